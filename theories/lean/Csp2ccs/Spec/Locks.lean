import Csp2ccs.Spec.Encoding

/-! The paper's claims about locks, requests and names, each as a property of a translation `T0`. -/

set_option autoImplicit false

namespace Csp2ccs

inductive clos_refl_trans {A : Type} (R : A → A → Prop) : A → A → Prop where
  | rt_step (a b : A) : R a b → clos_refl_trans R a b
  | rt_refl (a : A) : clos_refl_trans R a a
  | rt_trans (a b c : A) : clos_refl_trans R a b → clos_refl_trans R b c → clos_refl_trans R a c

def steps : pi → pi → Prop := clos_refl_trans step

def has_role (r : role) (n : name) : Prop := role_of (ident_of n) = r

/-- `P` and `Q` stand unguarded and side by side in `T`. -/
def side_by_side (T P Q : pi) : Prop :=
  ∃ (xs : List ident) (rest : pi), congruent T (restrict xs (pi.Par P (pi.Par Q rest)))

/-- `U` has an unguarded `value` (`yes` or `no`) on its free name `l`. -/
def instantiates (U : pi) (value : name → pi) (l : name) : Prop :=
  ∃ (xs : List ident) (rest : pi), congruent U (restrict xs (pi.Par (value (shift_all xs l)) rest))

def input_on (c : name) (P : pi) : Prop :=
  ∃ (xs : List ident) (Q : pi), P = pi.Inp c xs Q ∨ P = pi.Rep c xs Q

/-- Every unguarded input on a lock is, to the letter, a `yes` or a `no`. So the claims below,
which look for just those two terms, miss no instantiation. -/
def lock_inputs_answer (T0 : pi) : Prop :=
  ∀ (T : pi) (xs : List ident) (l : name) (P rest : pi), steps T0 T → has_role role.Lock l →
    input_on l P → congruent T (restrict xs (pi.Par P rest)) → P = yes l ∨ P = no l

def lock_unique (T0 : pi) : Prop :=
  ∀ (T : pi) (l : name), steps T0 T → has_role role.Lock l → ¬ side_by_side T (yes l) (yes l)

def lock_exclusive (T0 : pi) : Prop :=
  ∀ (T : pi) (l : name), steps T0 T → has_role role.Lock l →
    ¬ side_by_side T (yes l) (yes l) ∧ ¬ side_by_side T (yes l) (no l)

/-- On names of role `r`, no is never followed by yes. -/
def final_on (r : role) (T0 : pi) : Prop :=
  ∀ (T : pi) (l : ident) (U U' : pi), steps T0 T → role_of l = r → congruent T (pi.New l U) →
    instantiates U no (nearest l) → steps U U' → ¬ instantiates U' yes (nearest l)

def lock_final : pi → Prop := final_on role.Lock

def request_unique (T0 : pi) : Prop :=
  ∀ (T : pi) (r : name) (P Q : pi), steps T0 T → has_role role.Request r →
    input_on r P → input_on r Q → ¬ side_by_side T P Q

/-- `sigma` merges no two events of `S`. -/
def injective_on (S : csp) (sigma : Nat → Nat) : Prop :=
  ∀ (a : Nat), a ∈ events false S → ∀ (b : Nat), b ∈ events false S → sigma a = sigma b → a = b

/-- `renamed` is the translation of the source after renaming by `sigma`. -/
def name_invariant (sigma : Nat → Nat) (T0 renamed : pi) : Prop :=
  congruent renamed (rename_target sigma T0)

end Csp2ccs
