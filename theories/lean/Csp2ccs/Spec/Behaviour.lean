import Csp2ccs.Spec.Locks
import Csp2ccs.Spec.Redex

/-! What can be seen of sources and targets: commit steps, barbs, runs and the two equivalences. -/

set_option autoImplicit false

namespace Csp2ccs

/-! ## Commit steps -/

/-- Central: the coordinator, which has the only single input on an announcement channel, receives
an announcement of `c`, and the lock in it will say yes. -/
def central_commit (r : redex) (c : name) : Prop :=
  has_role role.Announcement (redex.channel r) ∧ redex.replicated r = false ∧
  ∃ (request lock verdict : name) (U : pi),
    redex.values r = [c, request, lock, verdict] ∧ steps (after r) U ∧ instantiates U yes lock

/-- Decentral: a test consumes a positive instantiation, and its yes-branch is the coordinator's
`accept` for `c`. -/
def decentral_commit (r : redex) (c : name) : Prop :=
  has_role role.Lock (redex.channel r) ∧ input_of r = yes (redex.channel r) ∧
  ∃ (t f : name) (xs : List ident) (verdict : name) (rest : pi),
    redex.values r = [t, f] ∧
    congruent (redex.others r) (restrict xs (pi.Par
      (pi.Inp (shift_all xs t) [] (pi.Match (shift_all xs c) (shift_all xs c) (yes verdict))) rest))

def commits (co : coordinator) (r : redex) (e : action) : Prop :=
  match co with
  | coordinator.Central => central_commit r (shift_all (redex.binders r) (nearest (label e)))
  | coordinator.Decentral => decentral_commit r (shift_all (redex.binders r) (nearest (label e)))

/-- Not the paper's definition, which breaks its own theorem. -/
def target_barb (co : coordinator) (T : pi) (a : Nat) : Prop :=
  ∃ (r : redex) (T' : pi), takes T r T' ∧ commits co r (action.Visible a)

/-! ## Runs, with the visible events that they commit -/

inductive source_run : csp → List Nat → csp → Prop where
  | source_done (S : csp) : source_run S [] S
  | source_silent (S S' : csp) (seen : List Nat) (S'' : csp) :
    transition S action.Tau S' → source_run S' seen S'' → source_run S seen S''
  | source_visible (S : csp) (a : Nat) (S' : csp) (seen : List Nat) (S'' : csp) :
    transition S (action.Visible a) S' → source_run S' seen S'' → source_run S (a :: seen) S''

inductive target_run (co : coordinator) : pi → List Nat → pi → Prop where
  | target_done (T : pi) : target_run co T [] T
  | target_silent (T : pi) (r : redex) (T' : pi) (seen : List Nat) (T'' : pi) :
    takes T r T' → (∀ (a : Nat), ¬ commits co r (action.Visible a)) →
    target_run co T' seen T'' → target_run co T seen T''
  | target_visible (T : pi) (r : redex) (a : Nat) (T' : pi) (seen : List Nat) (T'' : pi) :
    takes T r T' → commits co r (action.Visible a) →
    target_run co T' seen T'' → target_run co T (a :: seen) T''

/-! ## The disjoint union of both calculi -/

inductive process : Type where
  | Source (S : csp) : process
  | Target (T : pi) : process

inductive reduces : process → process → Prop where
  | source_reduces (S S' : csp) : source_step S S' → reduces (process.Source S) (process.Source S')
  | target_reduces (T T' : pi) : step T T' → reduces (process.Target T) (process.Target T')

def reaches : process → process → Prop := clos_refl_trans reduces

def halted (P : process) : Prop := ∀ (P' : process), ¬ reduces P P'

/-- `P` lies in a set that reductions need never leave. -/
def diverges (P : process) : Prop :=
  ∃ (forever : process → Prop),
    forever P ∧ ∀ (Q : process), forever Q → ∃ (Q' : process), reduces Q Q' ∧ forever Q'

inductive observation : Type where
  | Succeeds : observation
  | Offers (a : Nat) : observation

def observes (co : coordinator) (P : process) (o : observation) : Prop :=
  match P, o with
  | process.Source S, observation.Succeeds => source_success S
  | process.Source S, observation.Offers a => source_barb S a
  | process.Target T, observation.Succeeds => target_success T
  | process.Target T, observation.Offers a => target_barb co T a

def can (co : coordinator) (P : process) (o : observation) : Prop :=
  ∃ (P' : process), reaches P P' ∧ observes co P' o

/-! ## Equivalences -/

def bisimulation (co : coordinator) (R : process → process → Prop) : Prop :=
  ∀ (P Q : process), R P Q →
    (∀ (P' : process), reduces P P' → ∃ (Q' : process), reaches Q Q' ∧ R P' Q') ∧
    (∀ (Q' : process), reduces Q Q' → ∃ (P' : process), reaches P P' ∧ R P' Q') ∧
    (∀ (o : observation), can co P o ↔ can co Q o)

def bisimilar (co : coordinator) (P Q : process) : Prop :=
  ∃ (R : process → process → Prop), bisimulation co R ∧ R P Q

/-- The paper asks for the same observations, which no relation can give. It also asks for the
first clause after single steps only; after any number of them is the usual, stronger form. -/
def coupled_simulation (co : coordinator) (R : process → process → Prop) : Prop :=
  ∀ (P Q : process), R P Q →
    (∀ (P' : process), reaches P P' →
      (∃ (Q' : process), reaches Q Q' ∧ R P' Q') ∧ (∃ (Q' : process), reaches Q Q' ∧ R Q' P')) ∧
    (∀ (o : observation), can co P o → can co Q o)

def coupled_similar (co : coordinator) (P Q : process) : Prop :=
  ∃ (R : process → process → Prop), coupled_simulation co R ∧ R P Q ∧ R Q P

end Csp2ccs
