import Csp2ccs.Spec.Locks

/-! Support for generated obligations. -/

set_option autoImplicit false

namespace Csp2ccs

/-- The function that `pairs` lists; an event that is not listed stays as it is. -/
def renaming_by (pairs : List (Nat × Nat)) (a : Nat) : Nat :=
  match pairs with
  | [] => a
  | (old, image) :: rest => cond (Nat.beq a old) image (renaming_by rest a)

theorem name_invariant_by_computation (sigma : Nat → Nat) (T0 renamed : pi)
    (same : renamed = rename_target sigma T0) : name_invariant sigma T0 renamed :=
  Eq.mp (congrArg (congruent renamed) same) (congruent.congruent_refl renamed)

end Csp2ccs
