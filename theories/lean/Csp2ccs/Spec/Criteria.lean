import Csp2ccs.Spec.Behaviour

/-! The paper's quality criteria, each as a property of a source `S` and its translation `T0`. -/

set_option autoImplicit false

namespace Csp2ccs

def success_sensitive (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  can co (process.Source S) observation.Succeeds ↔ can co (process.Target T0) observation.Succeeds

def barbs_respected (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  ∀ (a : Nat), can co (process.Source S) (observation.Offers a) ↔
    can co (process.Target T0) (observation.Offers a)

def divergence_reflected (S : csp) (T0 : pi) : Prop :=
  diverges (process.Target T0) → diverges (process.Source S)

def agree_on (co : coordinator) (S : csp) (T0 : pi) (seen : List Nat) (claim : process → Prop) :
    Prop :=
  (∃ (S' : csp), source_run S seen S' ∧ claim (process.Source S')) ↔
  (∃ (T : pi), target_run co T0 seen T ∧ claim (process.Target T))

def same_traces (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  ∀ (seen : List Nat),
    agree_on co S T0 seen (fun _ => True) ∧
    agree_on co S T0 seen (fun P => observes co P observation.Succeeds) ∧
    agree_on co S T0 seen halted

/-! ## Operational correspondence -/

/-- Bisimilarity is too much to ask of the decentral coordinator. -/
def equivalent (co : coordinator) (T T' : pi) : Prop :=
  match co with
  | coordinator.Central => bisimilar co (process.Target T) (process.Target T')
  | coordinator.Decentral => coupled_similar co (process.Target T) (process.Target T')

def complete (v : variant) (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  ∀ (S' : csp), reaches (process.Source S) (process.Source S') →
    ∃ (T : pi), steps T0 T ∧ equivalent co (encode v co S') T

def sound (v : variant) (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  ∀ (T : pi), steps T0 T →
    ∃ (S' : csp), reaches (process.Source S) (process.Source S') ∧
      bisimilar co (process.Target (encode v co S')) (process.Target T)

def weakly_sound (v : variant) (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  ∀ (T : pi), steps T0 T →
    ∃ (S' : csp) (T' : pi), reaches (process.Source S) (process.Source S') ∧ steps T T' ∧
      equivalent co (encode v co S') T'

/-! ## Distributability -/

inductive cause : Type where
  | BySums (e : action) : cause
  | ByChoice : cause
  | ByDivergence : cause
  | ByRecursion : cause

/-- The way down to an unguarded subterm: `true` goes right at a parallel. -/
abbrev occurrence : Type := List Bool

def synchronised (A : List Nat) (why : cause) : Bool :=
  match why with
  | cause.BySums e => among A e
  | _ => false

def concealed (H : List Nat) (why : cause) : cause :=
  match why with
  | cause.BySums e => cause.BySums (conceal H e)
  | _ => why

def renamed (f : List (Nat × Nat)) (why : cause) : List cause :=
  match why with
  | cause.BySums e => map cause.BySums (images f e)
  | _ => [why]

/-- The transition rules again, recording what a step uses and not where it leads. -/
inductive uses : csp → cause → List occurrence → Prop where
  | uses_div : uses csp.Div cause.ByDivergence [[]]
  | uses_sum (branches : List (Nat × csp)) (a : Nat) (P : csp) :
    (a, P) ∈ branches → uses (csp.Sum branches) (cause.BySums (action.Visible a)) [[]]
  | uses_internal (P Q : csp) : uses (csp.Internal P Q) cause.ByChoice [[]]
  | uses_rec (X : Nat) (group : List (Nat × csp)) (P : csp) :
    (X, P) ∈ group → uses (csp.Rec X group) cause.ByRecursion [[]]
  | uses_left (A : List Nat) (P Q : csp) (why : cause) (os : List occurrence) :
    uses P why os → synchronised A why = false →
    uses (csp.Parallel A P Q) why (map (List.cons false) os)
  | uses_right (A : List Nat) (P Q : csp) (why : cause) (os : List occurrence) :
    uses Q why os → synchronised A why = false →
    uses (csp.Parallel A P Q) why (map (List.cons true) os)
  | uses_both (A : List Nat) (P Q : csp) (why : cause) (os os' : List occurrence) :
    uses P why os → uses Q why os' → synchronised A why = true →
    uses (csp.Parallel A P Q) why (map (List.cons false) os ++ map (List.cons true) os')
  | uses_hide (H : List Nat) (P : csp) (why : cause) (os : List occurrence) :
    uses P why os → uses (csp.Hide H P) (concealed H why) os
  | uses_rename (f : List (Nat × Nat)) (P : csp) (why why' : cause) (os : List occurrence) :
    uses P why os → why' ∈ renamed f why → uses (csp.Rename f P) why' os

def simulates (co : coordinator) (r : redex) (why : cause) : Prop :=
  match why with
  | cause.BySums e => commits co r e
  | cause.ByChoice => has_role role.Choice (redex.channel r)
  | cause.ByDivergence => has_role role.Divergence (redex.channel r)
  | cause.ByRecursion => has_role role.Recursion (redex.channel r)

def consumed (r : redex) : pi :=
  cond (redex.replicated r) (output_of r) (pi.Par (output_of r) (input_of r))

/-- Both are steps of `T`, and what the one consumes stands beside what the other consumes. -/
def independent (T : pi) (r r' : redex) : Prop :=
  (∃ (U : pi), takes T r U) ∧ (∃ (U : pi), takes T r' U) ∧ redex.binders r = redex.binders r' ∧
  congruent (before r) (before r') ∧
  ∃ (rest : pi), congruent (before r) (pi.Par (consumed r) (pi.Par (consumed r') rest))

def distributable (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  ∀ (seen : List Nat) (S' : csp) (why : cause) (os : List occurrence) (why' : cause)
    (os' : List occurrence),
    source_run S seen S' → uses S' why os → uses S' why' os' →
    (∀ (o : occurrence), o ∈ os → ¬ (o ∈ os')) →
    ∃ (T : pi) (r r' : redex),
      target_run co T0 seen T ∧ simulates co r why ∧ simulates co r' why' ∧ independent T r r'

end Csp2ccs
