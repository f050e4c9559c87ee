import Csp2ccs.Spec.Locks
import Csp2ccs.Obligation.Equality
import Csp2ccs.Obligation.FastEncoder

/-!
Support for generated obligations: tests that the kernel can evaluate on large terms, each proved
to imply a plain statement. Of all this, only `renaming_by` occurs in an obligation's statement.
-/

set_option autoImplicit false

namespace Csp2ccs

open Proof

theorem closed_by_computation (S : csp) (test : «scoped» [] S = true) : closed S := test

/-! ## Encodings -/

/-- The layer that both coordinators share, so that it is computed once. -/
def inner_encoding (v : variant) (S : csp) : pi := inner v (distinct [] (events false S)) S

theorem inner_by_computation {v : variant} {S : csp} {P : pi}
    (test : same_pi P (fast_inner v (fast_alphabet S) S) = true) :
    P = inner_encoding v S := by
  rw [fast_inner_agrees, fast_alphabet_agrees] at test
  exact same_pi_sound _ _ test

def coordinated (co : coordinator) (P : pi) : pi :=
  match co with
  | coordinator.Central => central P
  | coordinator.Decentral => decentral P

theorem encoding_by_layers {v : variant} {co : coordinator} {S : csp} {P T : pi}
    (inside : P = inner_encoding v S) (outside : T = coordinated co P) : T = encode v co S := by
  subst inside outside
  cases co <;> rfl

/-! ## Renamings -/

/-- The function that `pairs` lists; an event that is not listed stays as it is. -/
def renaming_by (pairs : List (Nat × Nat)) (a : Nat) : Nat :=
  match pairs with
  | [] => a
  | (old, image) :: rest => cond (Nat.beq a old) image (renaming_by rest a)

noncomputable def fast_renaming (pairs : List (Nat × Nat)) (a : Nat) : Nat :=
  List.rec a (fun pair _ later => Bool.rec later pair.2 (Nat.beq a pair.1)) pairs

theorem fast_renaming_agrees (pairs : List (Nat × Nat)) :
    fast_renaming pairs = renaming_by pairs := by
  funext a
  induction pairs with
  | nil => rfl
  | cons pair rest ih =>
    show Bool.rec (motive := fun _ => Nat) (fast_renaming rest a) pair.2 (Nat.beq a pair.1) =
      cond (Nat.beq a pair.1) pair.2 (renaming_by rest a)
    rw [ih]
    cases Nat.beq a pair.1 <;> rfl

theorem renamed_by_computation {S S' : csp} (pairs : List (Nat × Nat))
    (test : S' = rename_source (fast_renaming pairs) S) :
    S' = rename_source (renaming_by pairs) S :=
  fast_renaming_agrees pairs ▸ test

noncomputable def invertible (S : csp) (sigma : Nat → Nat) : Bool :=
  let back := fast_renaming (map (fun a => (sigma a, a)) (fast_alphabet S))
  same_list Nat.beq (map (fun a => back (sigma a)) (events_before S [])) (events_before S [])

theorem Proof.fixed_by_map {g : Nat → Nat} {items : List Nat} (same : map g items = items) {a : Nat}
    (item : a ∈ items) : g a = a := by
  induction item with
  | head rest => exact (List.cons.inj same).1
  | tail _ _ ih => exact ih (List.cons.inj same).2

theorem injective_by_computation {S : csp} (pairs : List (Nat × Nat))
    (test : invertible S (fast_renaming pairs) = true) : injective_on S (renaming_by pairs) := by
  rw [fast_renaming_agrees] at test
  intro a first b second same
  have undone := same_list_sound (fun _ _ => Nat.eq_of_beq_eq_true) _ _ test
  rw [events_before_agrees, List.append_nil] at undone
  rw [← fixed_by_map undone first, ← fixed_by_map undone second, same]

/-- For a renaming that `encoding_name_invariant` does not cover. -/
theorem name_invariant_by_computation (sigma : Nat → Nat) (T0 renamed : pi)
    (same : renamed = rename_target sigma T0) : name_invariant sigma T0 renamed :=
  same ▸ congruent.congruent_refl renamed

/-! ## Audits

`#guard_msgs` can only ask for an exact list of axioms. So an audit starts from a proof that uses
both of the permitted ones, and adds the theorems in question. -/

theorem audit_with {claim : Prop} (_ : claim) (others : True) : True := others

theorem permitted_axioms : True := audit_with @propext (audit_with @Quot.sound.{1} trivial)

end Csp2ccs
