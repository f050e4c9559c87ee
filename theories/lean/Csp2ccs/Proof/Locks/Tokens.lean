/-!
The tokens that threads pass around.

Each running sum and each Sim is an *owner*, with one lock, one request channel and one *live*
token. When it is done it *buries* that token: it gets a *grave* in exchange, and may hand out
any number of *notices* that it is dead.
-/

set_option autoImplicit false

namespace Csp2ccs.Proof

/-- How many tokens of each kind there are, by owner. -/
structure tokens : Type where
  lives : Nat → Nat
  graves : Nat → Nat
  notices : Nat → Nat

def just (o p : Nat) : Nat := cond (decide (p = o)) 1 0

theorem just_same (o : Nat) : just o o = 1 := by
  rw [just, decide_eq_true (Eq.refl o)]
  rfl

theorem just_other {o p : Nat} (distinct : p ≠ o) : just o p = 0 := by
  rw [just, decide_eq_false distinct]
  rfl

def nothing : tokens := ⟨fun _ => 0, fun _ => 0, fun _ => 0⟩
def live (o : Nat) : tokens := ⟨just o, fun _ => 0, fun _ => 0⟩
def grave (o : Nat) : tokens := ⟨fun _ => 0, just o, fun _ => 0⟩
def notice (o : Nat) : tokens := ⟨fun _ => 0, fun _ => 0, just o⟩

instance : Add tokens where
  add A B := ⟨fun o => A.lives o + B.lives o, fun o => A.graves o + B.graves o,
    fun o => A.notices o + B.notices o⟩

instance : LE tokens where
  le A B := ∀ (o : Nat),
    A.lives o ≤ B.lives o ∧ A.graves o ≤ B.graves o ∧ A.notices o ≤ B.notices o

variable {A B C F : tokens} {o : Nat}

theorem lives_add : (A + B).lives o = A.lives o + B.lives o := rfl
theorem graves_add : (A + B).graves o = A.graves o + B.graves o := rfl
theorem notices_add : (A + B).notices o = A.notices o + B.notices o := rfl

/-- Turns what is known of one owner's tokens into arithmetic. -/
scoped macro "count_tokens" : tactic =>
  `(tactic| try dsimp only [lives_add, graves_add, notices_add, nothing, live, grave, notice] at *)

/-- Proves `A ≤ B` by counting, from the listed facts of the same form. -/
scoped macro "tally" "[" facts:term,* "]" : tactic =>
  let facts := facts.getElems
  `(tactic| (
    intro owner
    ($[have := $facts owner];*)
    count_tokens
    refine ⟨?_, ?_, ?_⟩ <;> omega))

theorem within_self (A : tokens) : A ≤ A := by tally []

theorem within_trans (first : A ≤ B) (second : B ≤ C) : A ≤ C := by tally [first, second]

/-! ## What can exist at one time -/

/-- `o` has one live token or one grave at most, and is not both live and dead. -/
def lawful (A : tokens) (o : Nat) : Prop :=
  A.lives o + A.graves o ≤ 1 ∧ (A.lives o = 0 ∨ A.notices o = 0)

structure consistent (A : tokens) : Prop where
  each : ∀ (o : Nat), lawful A o
  finite : ∃ (bound : Nat), ∀ (o : Nat), bound ≤ o → A.lives o + A.graves o + A.notices o = 0

theorem nothing_consistent : consistent (nothing + nothing) :=
  ⟨fun _ => ⟨Nat.zero_le 1, .inl rfl⟩, 0, fun _ _ => rfl⟩

/-- Only the tokens of `o` have grown, and those lawfully. -/
theorem consistent.change (before : consistent A) (o : Nat) (here : lawful B o)
    (elsewhere : ∀ (p : Nat), p ≠ o →
      B.lives p ≤ A.lives p ∧ B.graves p ≤ A.graves p ∧ B.notices p ≤ A.notices p) :
    consistent B := by
  obtain ⟨each, bound, beyond⟩ := before
  refine ⟨fun p => ?_, bound + o + 1, fun p late => ?_⟩
  · by_cases same : p = o
    · exact same ▸ here
    · have fewer := elsewhere p same
      obtain ⟨single, dead | unnoticed⟩ := each p
      · exact ⟨by omega, .inl (by omega)⟩
      · exact ⟨by omega, .inr (by omega)⟩
  · have fewer := elsewhere p (by omega)
    have unborn := beyond p (by omega)
    omega

theorem consistent.part (whole : consistent A) (fewer : B ≤ A) : consistent B := by
  refine whole.change 0 ?_ fun p _ => fewer p
  have here := fewer 0
  obtain ⟨single, dead | unnoticed⟩ := whole.each 0
  · exact ⟨by omega, .inl (by omega)⟩
  · exact ⟨by omega, .inr (by omega)⟩

/-- An owner that is not live may hand out one more notice. -/
theorem consistent.announce (before : consistent A) (dead : grave o ≤ A ∨ notice o ≤ A) :
    consistent (A + notice o) := by
  obtain ⟨single, exclusive⟩ := before.each o
  have one := just_same o
  refine before.change o ⟨single, .inl ?_⟩ fun p distinct => ?_
  · rcases dead with sign | sign <;> (have here := sign o; count_tokens; omega)
  · have zero := just_other distinct
    count_tokens
    refine ⟨?_, ?_, ?_⟩ <;> omega

/-- No thread has what an owner's live token or grave rules out. -/
theorem consistent.one_holder (whole : consistent (A + B))
    (first : live o ≤ A ∨ grave o ≤ A) (second : live o ≤ B ∨ grave o ≤ B) : False := by
  have single := (whole.each o).1
  have one := just_same o
  rcases first with first | first <;> rcases second with second | second <;>
    (have := first o; have := second o; count_tokens; omega)

theorem consistent.not_live_and_dead (whole : consistent (A + B))
    (alive : live o ≤ A) (dead : notice o ≤ B) : False := by
  have exclusive := (whole.each o).2
  have one := just_same o
  have := alive o
  have := dead o
  count_tokens
  omega

/-! ## Exchanging tokens -/

/-- Whatever the others hold, `A` can be exchanged for tokens that satisfy `goal`. -/
def affords (A : tokens) (goal : tokens → Prop) : Prop :=
  ∀ (F : tokens), consistent (A + F) → ∃ (B : tokens), goal B ∧ consistent (B + F)

variable {goal first second : tokens → Prop}

theorem affords.now (holds : goal A) : affords A goal := fun _ whole => ⟨A, holds, whole⟩

theorem affords.andThen (start : affords A first)
    (rest : ∀ (B : tokens), first B → affords B goal) : affords A goal := by
  intro F whole
  obtain ⟨B, holds, whole⟩ := start F whole
  exact rest B holds F whole

theorem affords.imp (start : affords A first) (weaken : ∀ (B : tokens), first B → goal B) :
    affords A goal :=
  start.andThen fun B holds => .now (weaken B holds)

theorem affords.with_more (enough : affords A goal) (more : A ≤ B) : affords B goal :=
  fun F whole => enough F (whole.part (by tally [more]))

theorem affords.both (one : affords A first) (other : affords B second) :
    affords (A + B) fun C => ∃ (A' B' : tokens), A' + B' ≤ C ∧ first A' ∧ second B' := by
  intro F whole
  obtain ⟨A', first_holds, whole'⟩ := one (B + F) (whole.part (by tally []))
  obtain ⟨B', second_holds, whole''⟩ := other (A' + F) (whole'.part (by tally []))
  exact ⟨A' + B', ⟨A', B', within_self _, first_holds, second_holds⟩, whole''.part (by tally [])⟩

/-- There is always an owner that nobody has used. -/
theorem affords.new_owner (enough : ∀ (o : Nat), affords (live o + A) goal) : affords A goal := by
  intro F whole
  obtain ⟨o, beyond⟩ := whole.finite
  have unborn := beyond o (Nat.le_refl o)
  have one := just_same o
  refine enough o F (whole.change o ⟨?_, .inr ?_⟩ fun p distinct => ?_)
  · count_tokens; omega
  · count_tokens; omega
  · have zero := just_other distinct
    count_tokens
    refine ⟨?_, ?_, ?_⟩ <;> omega

theorem affords.bury (enough : affords (grave o + notice o + A) goal) :
    affords (live o + A) goal := by
  intro F whole
  have single := (whole.each o).1
  have one := just_same o
  refine enough F (whole.change o ⟨?_, .inl ?_⟩ fun p distinct => ?_)
  · count_tokens; omega
  · count_tokens; omega
  · have zero := just_other distinct
    count_tokens
    refine ⟨?_, ?_, ?_⟩ <;> omega

theorem affords.announce (dead : grave o ≤ A) (enough : affords (A + notice o) goal) :
    affords A goal := fun F whole =>
  enough F ((whole.announce (o := o) (.inl (by tally [dead]))).part (by tally []))

end Csp2ccs.Proof
