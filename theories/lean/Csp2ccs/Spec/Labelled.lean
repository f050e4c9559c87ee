import Csp2ccs.Spec.Behaviour

/-!
Properties that look at events, of a source `S` and its translation `T0`. The paper's criteria
ignore which event a step commits, so on a recursive source they pass wrong translations that these
reject.
-/

set_option autoImplicit false

namespace Csp2ccs

/-! ## Silent steps, stable terms and livelock -/

def internal_step (S S' : csp) : Prop := transition S action.Tau S'

/-- A step of the target that commits no visible event. -/
def silent_step (co : coordinator) (T T' : pi) : Prop :=
  ∃ (r : redex), takes T r T' ∧ ∀ (a : Nat), ¬ commits co r (action.Visible a)

def source_stable (S : csp) : Prop := ∀ (S' : csp), ¬ internal_step S S'

def target_stable (co : coordinator) (T : pi) : Prop := ∀ (T' : pi), ¬ silent_step co T T'

/-- Each side can commit, in its next step, just the events that the other can. -/
def same_offers (co : coordinator) (S : csp) (T : pi) : Prop :=
  ∀ (a : Nat), source_barb S a ↔ target_barb co T a

/-- `x` lies in a set that `next` need never leave. -/
def endless {A : Type} (next : A → A → Prop) (x : A) : Prop :=
  ∃ (forever : A → Prop), forever x ∧ ∀ (y : A), forever y → ∃ (z : A), next y z ∧ forever z

def source_livelocks : csp → Prop := endless internal_step

def target_livelocks (co : coordinator) : pi → Prop := endless (silent_step co)

/-! ## Weak simulations -/

/-- The target matches each run of the source, and `R` holds again. -/
def target_follows (co : coordinator) (R : csp → pi → Prop) : Prop :=
  ∀ (S : csp) (T : pi) (trace : List Nat) (S' : csp), R S T → source_run S trace S' →
    ∃ (T' : pi), target_run co T trace T' ∧ R S' T'

/-- The source matches each run of the target, and `R` holds again. -/
def source_follows (co : coordinator) (R : csp → pi → Prop) : Prop :=
  ∀ (S : csp) (T : pi) (trace : List Nat) (T' : pi), R S T → target_run co T trace T' →
    ∃ (S' : csp), source_run S trace S' ∧ R S' T'

/-! ## The properties -/

def livelock_reflected (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  ∀ (trace : List Nat) (T : pi), target_run co T0 trace T → target_livelocks co T →
    ∃ (S' : csp), source_run S trace S' ∧ source_livelocks S'

def labelled_similar (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  (∃ (R : csp → pi → Prop), target_follows co R ∧ R S T0) ∧
  (∃ (R : csp → pi → Prop), source_follows co R ∧ R S T0)

def labelled_bisimilar (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  ∃ (R : csp → pi → Prop), target_follows co R ∧ source_follows co R ∧ R S T0

def same_failures (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  (∀ (trace : List Nat) (S' : csp), source_run S trace S' → source_stable S' →
    ∃ (T : pi), target_run co T0 trace T ∧ target_stable co T ∧ same_offers co S' T) ∧
  (∀ (trace : List Nat) (T : pi), target_run co T0 trace T → target_stable co T →
    ∃ (S' : csp), source_run S trace S' ∧ source_stable S' ∧ same_offers co S' T)

end Csp2ccs
