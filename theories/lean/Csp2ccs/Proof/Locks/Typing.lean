import Csp2ccs.Proof.Locks.Protocol

/-!
Rules for showing that a term obeys the protocol, one for each way in which the encoding builds
terms. The encoding writes only `nearest` names, so a context need only speak of identifiers.
-/

set_option autoImplicit false

namespace Csp2ccs.Proof

open Reserved

/-! ## Contexts -/

abbrev context : Type := ident → channel

/-- The roles whose names are not all used alike. -/
def varies (kind : role) : Bool :=
  match kind with
  | .Argument | .Request | .Lock | .Verdict | .Retry | .Boolean => true
  | _ => false

def use (G : context) (a : ident) : channel := cond (varies (role_of a)) (G a) (usual (role_of a))

def assign (G : context) (a : ident) (kind : channel) : context :=
  fun b => cond (same_ident a b) kind (G b)

def assign_all (G : context) (xs : List ident) (kinds : List channel) : context :=
  match xs, kinds with
  | a :: xs', kind :: kinds' => assign_all (assign G a kind) xs' kinds'
  | _, _ => G

def suits (a : ident) (kind : channel) : Prop :=
  varies (role_of a) = true ∨ kind = usual (role_of a)

def all_suit (xs : List ident) (kinds : List channel) : Prop :=
  match xs, kinds with
  | a :: xs', kind :: kinds' => suits a kind ∧ all_suit xs' kinds'
  | _, _ => True

def agrees (rho : name → channel) (G : context) : Prop := ∀ (a : ident), rho (nearest a) = use G a

variable {G : context} {rho : name → channel} {a : ident} {kind : channel} {P Q : pi}
  {xs : List ident} {R A B : tokens} {o : Nat}

theorem agrees.extend (outer : agrees rho G) (suitable : suits a kind) :
    agrees (extend a kind rho) (assign G a kind) := by
  intro b
  by_cases same : a = b
  · subst same
    rw [extend_bound, use, assign, same_ident_self]
    rcases suitable with free | rfl
    · rw [free]; rfl
    · cases varies (role_of a) <;> rfl
  · rw [nearest, extend_other same, use, assign, same_ident_distinct same]
    exact outer b

theorem agrees.extend_all {kinds : List channel} (outer : agrees rho G)
    (suitable : all_suit xs kinds) : agrees (extend_all xs kinds rho) (assign_all G xs kinds) := by
  induction xs generalizing kinds rho G with
  | nil => exact outer
  | cons a xs ih =>
    cases kinds with
    | nil => exact outer
    | cons kind kinds => exact ih (outer.extend suitable.1) suitable.2

/-- With the tokens `R`, perhaps after an exchange, `P` obeys the protocol in the context `G`. -/
def typed (G : context) (P : pi) (R : tokens) : Prop :=
  ∀ (rho : name → channel), agrees rho G → affords R (obeys true rho P)

/-- `P` needs no token, and uses no lock, request or verdict channel from outside. -/
def self_contained (P : pi) : Prop := ∀ (G : context), typed G P nothing

namespace typed

/-! ## Tokens -/

theorem with_more (fine : typed G P A) (more : A ≤ B) : typed G P B :=
  fun rho known => (fine rho known).with_more more

theorem for_free (fine : typed G P nothing) : typed G P R := fine.with_more (by tally [])

theorem new_owner (fine : ∀ (o : Nat), typed G P (live o)) : typed G P nothing :=
  fun rho known => affords.new_owner fun o => fine o rho known

theorem bury (o : Nat) (A : tokens) (fine : typed G P (grave o + notice o + A))
    (enough : live o + A ≤ R := by tally []) : typed G P R :=
  fun rho known => (affords.bury (fine rho known)).with_more enough

/-! ## Composition -/

theorem nil : typed G .Nil R := fun _ _ => .now trivial

theorem tick : typed G .Tick R := fun _ _ => .now trivial

/-- The first component gets `A`, and the others `B`. -/
theorem share {rest : List pi} (A B : tokens) (first : typed G P A)
    (others : typed G (product rest) B) (enough : A + B ≤ R := by tally []) :
    typed G (product (P :: rest)) R :=
  fun rho known => ((first rho known).both (others rho known)).with_more enough

/-- The first component needs no token. -/
theorem beside {rest : List pi} (first : typed G P nothing) (others : typed G (product rest) R) :
    typed G (product (P :: rest)) R :=
  share nothing R first others

theorem last (only : typed G P R) : typed G (product [P]) R := share R nothing only nil

theorem all {Ps : List pi} (each : every (fun P => typed G P nothing) Ps) :
    typed G (product Ps) nothing := by
  induction Ps with
  | nil => exact nil
  | cons P rest ih => exact beside each.1 (ih each.2)

theorem guard {one other : name} (fine : typed G P R) : typed G (.Match one other P) R :=
  fun rho known => (fine rho known).imp fun _ body _ => body

/-! ## Restriction -/

theorem new (kind : channel) (fitting : fits (role_of a) kind)
    (fine : typed (assign G a kind) P R) (suitable : suits a kind := by exact .inl rfl) :
    typed G (.New a P) R :=
  fun _ known => (fine _ (known.extend suitable)).imp fun _ body => ⟨kind, fitting, body⟩

theorem new_usual (fine : typed (assign G a (usual (role_of a))) P R) : typed G (.New a P) R :=
  new _ (usual_fits _) fine (.inr rfl)

/-- The request channel and the lock of the owner `o`. -/
theorem new_lock (o : Nat) (held : tokens)
    (fine : typed (assign (assign G r (.request o)) l (.lock o held)) (restrict xs P) R) :
    typed G (restrict (r :: l :: xs) P) R :=
  new (.request o) ⟨o, rfl⟩ (new (.lock o held) ⟨o, held, rfl⟩ fine)

/-! ## Messages -/

theorem message {values : List ident} (fine : carries (use G a) (map (use G) values) R) :
    typed G (send a values) R := by
  intro rho known
  apply affords.now
  simpa only [send, obeys, map_map, known _] using fine

theorem signal (is : use G a = .signal R) : typed G (send a []) R :=
  message (is ▸ .signal (within_self R))

theorem ask (is : use G a = .request o) : typed G (send a []) nothing := message (is ▸ .request)

/-! ## Inputs -/

/-- `P` is typed with `R` and the tokens of any message on a channel of this `kind`. -/
def handles (G : context) (kind : channel) (xs : List ident) (P : pi) (R : tokens) : Prop :=
  ∀ (kinds : List channel) (M : tokens), carries kind kinds M →
    all_suit xs kinds ∧ typed (assign_all G xs kinds) P (R + M)

theorem listen (is : use G a = kind) (may : may_wait kind xs P R) (body : handles G kind xs P R) :
    typed G (input a xs P) R := by
  intro rho known
  rw [← is, ← known a] at may body
  refine .now ⟨may, fun kinds M _ arrives => ?_⟩
  obtain ⟨suitable, fine⟩ := body kinds M arrives
  exact fine _ (known.extend_all suitable)

theorem replicate (is : use G a = kind) (may : may_serve kind R)
    (body : handles G kind xs P (allowance kind)) : typed G (serve a xs P) R := by
  intro rho known
  rw [← is, ← known a] at may body
  refine .now ⟨may, fun kinds M _ arrives => ?_⟩
  obtain ⟨suitable, fine⟩ := body kinds M arrives
  exact fine _ (known.extend_all suitable)

theorem handles_signal (fine : typed G P A) : handles G (.signal A) [] P nothing
  | _, _, .signal load => ⟨trivial, fine.with_more (by tally [load])⟩

theorem handles_request (fine : typed G P R) : handles G (.request o) [] P R :=
  fun _ _ _ => ⟨trivial, fine.with_more (by tally [])⟩

theorem on_signal (is : use G a = .signal A) (fine : typed G P A) :
    typed G (input a [] P) nothing :=
  listen is trivial (handles_signal fine)

theorem on_each_signal (is : use G a = .signal A) (fine : typed G P A) :
    typed G (serve a [] P) nothing :=
  replicate is trivial (handles_signal fine)

theorem on_request (is : use G a = .request o) (fine : typed G P (live o)) :
    typed G (input a [] P) (live o) :=
  listen is (within_self _) (handles_request fine)

theorem handles_announcement {request lock verdict : ident}
    (fine : ∀ (e : channel) (o : Nat) (held : tokens),
      typed (assign_all G [c, request, lock, verdict] [e, .request o, .lock o held, .verdict held])
        P nothing)
    (free : every (fun a => varies (role_of a) = true) [request, lock, verdict] := by
      exact ⟨rfl, rfl, rfl, trivial⟩) :
    handles G .announcer [c, request, lock, verdict] P nothing
  | _, _, .announcer =>
    ⟨⟨.inl rfl, .inl free.1, .inl free.2.1, .inl free.2.2.1, trivial⟩, (fine _ _ _).for_free⟩

theorem handles_relayed {request lock verdict : ident}
    (fine : ∀ (o : Nat) (held : tokens),
      typed (assign_all G [request, lock, verdict] [.request o, .lock o held, .verdict held])
        P nothing)
    (free : every (fun a => varies (role_of a) = true) [request, lock, verdict] := by
      exact ⟨rfl, rfl, rfl, trivial⟩) :
    handles G .relay [request, lock, verdict] P nothing
  | _, _, .relay => ⟨⟨.inl free.1, .inl free.2.1, .inl free.2.2.1, trivial⟩, (fine _ _).for_free⟩

theorem handles_link (fine : typed (assign G syn .relay) P nothing) :
    handles G .link [syn] P nothing
  | _, _, .link => ⟨⟨.inr rfl, trivial⟩, fine.for_free⟩

theorem handles_call (v : variant) (fine : self_contained P) :
    handles G .caller (carried v) P nothing := by
  intro kinds M arrives
  refine ⟨?_, (fine _).for_free⟩
  cases v <;> cases arrives <;> first | exact ⟨.inr rfl, trivial⟩ | trivial

/-! ## Booleans -/

variable {held : tokens}

theorem lock_yes (is : use G a = .lock o held) (alive : live o ≤ held) :
    typed G (yes (nearest a)) held :=
  listen is (.inl ⟨⟨rfl, rfl⟩, alive⟩) fun
    | _, _, .lock on_yes _ => ⟨⟨.inl rfl, .inl rfl, trivial⟩, message (.signal on_yes)⟩

theorem lock_no (is : use G a = .lock o held) : typed G (no (nearest a)) (notice o) :=
  listen is (.inr ⟨⟨rfl, rfl⟩, within_self _⟩) fun
    | _, _, .lock _ on_no =>
      ⟨⟨.inl rfl, .inl rfl, trivial⟩, message (.signal (by tally [on_no]))⟩

theorem verdict_yes (is : use G a = .verdict held) : typed G (yes (nearest a)) held :=
  listen is trivial fun
    | _, _, .verdict on_yes _ => ⟨⟨.inl rfl, .inl rfl, trivial⟩, message (.signal on_yes)⟩

theorem verdict_no (is : use G a = .verdict held) : typed G (no (nearest a)) held :=
  listen is trivial fun
    | _, _, .verdict _ on_no => ⟨⟨.inl rfl, .inl rfl, trivial⟩, message (.signal on_no)⟩

/-- The context of the two branches of a test, which get `Y` and `N`. -/
abbrev testing (G : context) (Y N : tokens) : context :=
  assign (assign G t (.signal Y)) f (.signal N)

/-- The tester's own tokens travel with its question, and come back to the branch that is taken. -/
theorem test {Y N : tokens} (question : carries (use (testing G Y N) a) [.signal Y, .signal N] R)
    (on_yes : typed (testing G Y N) P Y) (on_no : typed (testing G Y N) Q N) :
    typed G (Csp2ccs.test a P Q) R :=
  new (.signal Y) trivial <| new (.signal N) trivial <|
    share R nothing (message question) (beside (on_signal rfl on_yes) (last (on_signal rfl on_no)))

theorem test_lock (held : tokens) (is : use (testing G (held + R) R) a = .lock o held)
    (on_yes : typed (testing G (held + R) R) P (held + R))
    (on_no : typed (testing G (held + R) R) Q R) : typed G (Csp2ccs.test a P Q) R :=
  test (is ▸ .lock (within_self _) (within_self _)) on_yes on_no

theorem test_verdict (held : tokens) (is : use (testing G held held) a = .verdict held)
    (on_yes : typed (testing G held held) P held) (on_no : typed (testing G held held) Q held) :
    typed G (Csp2ccs.test a P Q) nothing :=
  test (is ▸ .verdict (by tally []) (by tally [])) on_yes on_no

end typed

theorem self_contained.restrict (fine : self_contained P) (xs : List ident) :
    self_contained (restrict xs P) := by
  induction xs with
  | nil => exact fine
  | cons a xs ih => exact fun _ => .new_usual (ih _)

end Csp2ccs.Proof
