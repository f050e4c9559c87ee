import Csp2ccs.Proof.Run.Script

/-! Finds an instantiation in a derivative, by computation. -/

set_option autoImplicit false

namespace Csp2ccs.Proof

open congruent

variable {Q T : pi}

/-- What stands under `y`, once the first restriction of `y` is moved to the front of `T`. -/
def hoist (y : ident) (T : pi) : Option pi :=
  match T with
  | .New x P =>
    cond (same_ident x y) (some P) <|
      match hoist y P with
      | some Q => some (.New x (subst (exchange x y) Q))
      | none => none
  | _ => none

theorem hoist_congruent {y : ident} (found : hoist y T = some Q) : T ≅ .New y Q := by
  induction T generalizing Q with
  | New x P ih =>
    rw [hoist] at found
    cases same : same_ident x y with rw [same] at found
    | true =>
      cases found
      cases of_decide_eq_true same
      exact congruent_refl _
    | false =>
      cases outcome : hoist y P <;> rw [outcome] at found <;> cases found
      exact chain (congruent_new x _ _ (ih outcome)) (new_exchange _ _ _)
  | _ => cases found

def shows (value : name → pi) (l : name) (U : pi) : Bool :=
  let all := threads_of U
  Option.isSome <| first_of
    (fun choice => cond (decide (choice.1 = value (shift_all all.binders l))) (some ()) none)
    (choices all.threads)

theorem shows_instantiates {value : name → pi} {l : name} (found : shows value l T = true) :
    instantiates T value l := by
  rw [shows] at found
  generalize outcome : first_of _ _ = result at found
  cases result with
  | none => cases found
  | some _ =>
    obtain ⟨choice, same, found⟩ := first_of_source (choices_congruent _) outcome
    exact ⟨_, _, chain (threads_congruent T) (in_restrict _ ((of_some_when found).1 ▸ same))⟩

/-- After the `script`, the first restriction of `l` has an instantiation by `value`. -/
def finds (script : List ident) (l : ident) (value : name → pi) (T0 : pi) : Bool :=
  match hoist l (run script T0) with
  | some U => shows value (nearest l) U
  | none => false

theorem reachable_by (script : List ident) (l : ident) {value : name → pi} {T0 : pi}
    (found : finds script l value T0 = true) :
    ∃ (T : pi) (l' : ident) (U : pi),
      steps T0 T ∧ role_of l' = role_of l ∧ T ≅ .New l' U ∧ instantiates U value (nearest l') := by
  obtain ⟨T, reduces, same⟩ := run_leads script T0
  rw [finds] at found
  cases outcome : hoist l (run script T0) with rw [outcome] at found
  | none => cases found
  | some U =>
    exact ⟨T, l, U, reduces, rfl, chain same (hoist_congruent outcome), shows_instantiates found⟩

end Csp2ccs.Proof
