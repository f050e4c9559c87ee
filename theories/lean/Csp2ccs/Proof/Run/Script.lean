import Csp2ccs.Proof.Run.Threads

/-!
Runs a term by a script, so that the kernel can find a derivative by computation. Each function
comes with a proof that it makes only steps of the calculus.
-/

set_option autoImplicit false

namespace Csp2ccs.Proof

open congruent

variable {P Q T : pi}

/-- The first result that `attempt` gives on an item. -/
def first_of {A B : Type} (attempt : A → Option B) (items : List A) : Option B :=
  match items with
  | [] => none
  | a :: rest =>
    match attempt a with
    | some result => some result
    | none => first_of attempt rest

theorem first_of_source {A B : Type} {attempt : A → Option B} {claim : A → Prop} {items : List A}
    {result : B} (holds : every claim items) (found : first_of attempt items = some result) :
    ∃ (a : A), claim a ∧ attempt a = some result := by
  induction items with
  | nil => cases found
  | cons a rest ih =>
    rw [first_of] at found
    cases outcome : attempt a with rw [outcome] at found
    | none => exact ih holds.2 found
    | some _ => exact ⟨a, holds.1, outcome.trans found⟩

/-! ## Steps -/

/-- What `sender` and `receiver` become, if they meet on a channel called `subject`. -/
def react (subject : ident) (sender receiver : pi) : Option pi :=
  let meet (c d : name) (xs : List ident) (values : List name) : Bool :=
    decide (ident_of c = subject ∧ c = d ∧ List.length xs = List.length values)
  match sender, receiver with
  | .Out c values, .Inp d xs P => cond (meet c d xs values) (some (receive xs values P)) none
  | .Out c values, .Rep d xs P =>
    cond (meet c d xs values) (some (.Par receiver (receive xs values P))) none
  | _, _ => none

theorem of_some_when {A : Type} {claim : Prop} [Decidable claim] {a b : A}
    (found : cond (decide claim) (some a) none = some b) : claim ∧ a = b := by
  cases outcome : decide claim with rw [outcome] at found
  | false => cases found
  | true => exact ⟨of_decide_eq_true outcome, Option.some.inj found⟩

theorem react_steps {subject : ident} (found : react subject P Q = some T) : step (.Par P Q) T := by
  cases P with
  | Out c values =>
    cases Q with
    | Inp d xs body =>
      obtain ⟨⟨_, rfl, arity⟩, rfl⟩ := of_some_when found
      exact step.step_com c xs values body arity
    | Rep d xs body =>
      obtain ⟨⟨_, rfl, arity⟩, rfl⟩ := of_some_when found
      exact step.step_congruent _ _ _ _ (par_comm _ _) (step.step_rep c xs values body arity)
        (congruent_refl _)
    | _ => cases found
  | _ => cases found

/-- The first step of `threads` on a channel called `subject`. -/
def fire (subject : ident) (threads : List pi) : Option soup :=
  first_of (fun sender =>
    first_of (fun receiver =>
      match react subject sender.1 receiver.1 with
      | some result => some (spread fuel [result] receiver.2)
      | none => none) (choices sender.2)) (choices threads)

theorem fire_steps {subject : ident} {threads : List pi} {after : soup}
    (found : fire subject threads = some after) : step (product threads) after.term := by
  obtain ⟨sender, one, found⟩ := first_of_source (choices_congruent threads) found
  obtain ⟨receiver, other, found⟩ := first_of_source (choices_congruent sender.2) found
  cases outcome : react subject sender.1 receiver.1 with rw [outcome] at found
  | none => cases found
  | some result =>
    cases found
    exact step.step_congruent _ _ _ _ (chain one (chain (in_second _ other) (par_assoc _ _ _)))
      (step.step_par _ _ _ (react_steps outcome))
      (chain (in_first _ (turn (par_nil _))) (spread_congruent fuel [result] receiver.2))

/-- Takes one step on each channel of the `script`, where there is one. -/
def play (script : List ident) (now : soup) : soup :=
  match script with
  | [] => now
  | subject :: rest =>
    match fire subject now.threads with
    | some next => play rest ⟨now.binders ++ next.binders, next.threads⟩
    | none => play rest now

theorem restrict_append (xs ys : List ident) (P : pi) :
    restrict (xs ++ ys) P = restrict xs (restrict ys P) := by
  induction xs with
  | nil => rfl
  | cons x xs ih => exact congrArg (pi.New x) ih

/-- `T` reduces, in any number of steps, to a term congruent to `U`. -/
def leads (T U : pi) : Prop := ∃ (T' : pi), steps T T' ∧ T' ≅ U

theorem play_leads (script : List ident) (now : soup) (start : T ≅ now.term) :
    leads T (play script now).term := by
  induction script generalizing now T with
  | nil => exact ⟨T, .rt_refl T, start⟩
  | cons subject rest ih =>
    rw [play]
    cases outcome : fire subject now.threads with
    | none => exact ih now start
    | some next =>
      have one : step T (restrict now.binders next.term) :=
        step.step_congruent _ _ _ _ start (step_in_restrict _ (fire_steps outcome))
          (congruent_refl _)
      obtain ⟨T', later, same⟩ := ih (T := restrict now.binders next.term)
        ⟨now.binders ++ next.binders, next.threads⟩
        (by rw [soup.term, soup.term, restrict_append]; exact congruent_refl _)
      exact ⟨T', .rt_trans _ _ _ (.rt_step _ _ one) later, same⟩

/-- What `T` has become after the `script`. -/
def run (script : List ident) (T : pi) : pi := (play script (threads_of T)).term

theorem run_leads (script : List ident) (T : pi) : leads T (run script T) :=
  play_leads script _ (threads_congruent T)

end Csp2ccs.Proof
