import Csp2ccs.Spec.Locks
import Csp2ccs.Proof.Renaming.Events

/-! Encoding a renamed source gives, to the letter, the renamed encoding. -/

set_option autoImplicit false

namespace Csp2ccs.Proof

open Reserved

variable {sigma : Nat → Nat} {known : Nat → Prop} {alphabet : List Nat}

/-! ## The abbreviations -/

theorem product_renamed (Ps : List pi) :
    rename_target sigma (product Ps) = product (map (rename_target sigma) Ps) := by
  induction Ps with
  | nil => rfl
  | cons P rest ih => exact congrArg (pi.Par _) ih

theorem restrict_renamed (xs : List ident) (P : pi) :
    rename_target sigma (restrict xs P) =
      restrict (map (rename_ident sigma) xs) (rename_target sigma P) := by
  induction xs with
  | nil => rfl
  | cons a rest ih => exact congrArg (pi.New _) ih

theorem up_renamed (e : action) : rename_target sigma (up e) = up (rename_action sigma e) := by
  cases e <;> rfl

theorem call_renamed (v : variant) (X : Nat) :
    rename_target sigma (send (x_ X) (carried v)) = send (x_ X) (carried v) := by
  cases v <;> rfl

theorem restricted_renamed (v : variant) (H : List Nat) :
    map (rename_ident sigma) (restricted v H) = restricted v (map sigma H) := by
  cases v
  · simp only [restricted, map_map]; rfl
  · rfl

theorem to_side_renamed {side : Nat → ident} {A : List Nat} {e : action}
    (apart : separates sigma known) (items : every known A) (item : known_action known e)
    (fixed : ∀ (i : Nat), rename_target sigma (send (side i) [x, y, z]) = send (side i) [x, y, z]) :
    to_side side (map sigma A) (rename_action sigma e) =
      rename_target sigma (to_side side A e) := by
  cases e with
  | Tau => rfl
  | Visible a =>
    simp only [to_side, rename_action, place_renamed apart item items]
    cases place 0 a A with
    | none => rfl
    | some i => exact (fixed i).symm

theorem route_renamed {E E' : List action} {P P' : pi} {onward onward' : action → pi}
    (passes : every (known_action known) E ∧ E' = map (rename_action sigma) E)
    (operand : P' = rename_target sigma P)
    (sends : ∀ (e : action), known_action known e →
      onward' (rename_action sigma e) = rename_target sigma (onward e)) :
    route E' P' onward' = rename_target sigma (route E P onward) := by
  have cases_agree :
      product (map (fun e => .Match (nearest c) (nearest (label e)) (onward' e)) E') =
        rename_target sigma
          (product (map (fun e => .Match (nearest c) (nearest (label e)) (onward e)) E)) := by
    rw [passes.2, product_renamed, map_map, map_map]
    refine congrArg product (map_congr (passes.1.imp fun e item => ?_))
    rw [sends e item]
    cases e <;> rfl
  rw [route, cases_agree, operand]
  rfl

/-! ## The inner layer -/

abbrev commutes (v : variant) (sigma : Nat → Nat) (alphabet : List Nat) (S : csp) : Prop :=
  inner v (map sigma alphabet) (rename_source sigma S) = rename_target sigma (inner v alphabet S)

theorem parts_renamed {v : variant} {with_keys : Bool} {parts : List (Nat × csp)}
    (on_key : Nat → Nat)
    (each : every (fun part => written known part.2 → commutes v sigma alphabet part.2) parts)
    (items : every known (events_all false with_keys parts)) :
    inner_all v (map sigma alphabet) (rename_all sigma on_key parts) =
      map (fun part => (on_key part.1, rename_target sigma part.2))
        (inner_all v alphabet parts) := by
  induction parts with
  | nil => rfl
  | cons part rest ih =>
    obtain ⟨key, P⟩ := part
    simp only [events_all, every_append] at items
    simp only [rename_all, inner_all, map, each.1 items.2.1, ih each.2 items.2.2]

theorem inner_renamed (v : variant) (apart : separates sigma known) (whole : every known alphabet)
    (S : csp) : written known S → commutes v sigma alphabet S := by
  induction S using source_induction with intro items
  | Stop | Div | Success => rfl
  | Var X => exact (call_renamed v X).symm
  | Sum branches each =>
    simp only [commutes, rename_source, inner, parts_renamed sigma each items, keys_renamed,
      restrict_renamed, product_renamed, map, map_map_from, map_from_map]
    rfl
  | Rec X group each =>
    simp only [commutes, rename_source, inner, parts_renamed _ each items, variables_renamed,
      restrict_renamed, product_renamed, map, map_map]
    cases v <;> rfl
  | Internal P Q first second =>
    obtain ⟨in_first, in_second⟩ := every_append.mp items
    simp only [commutes, rename_source, inner, first in_first, second in_second]
    rfl
  | Parallel A P Q first second =>
    simp only [written, events, every_append] at items
    obtain ⟨shared, in_first, in_second⟩ := items
    have passes {own : csp} := passed_renamed (operands := [P, Q]) (P := own) v apart whole shared
      ⟨in_first, in_second, trivial⟩
    have left_route := route_renamed (passes in_first) (first in_first)
      fun _ item => to_side_renamed (side := left) apart shared item fun _ => rfl
    have right_route := route_renamed (passes in_second) (second in_second)
      fun _ item => to_side_renamed (side := right) apart shared item fun _ => rfl
    simp only [commutes, rename_source, inner, restrict_renamed, product_renamed, map, map_append,
      map_map_from, map_from_map, ← left_route, ← right_route]
    rfl
  | Hide H P operand =>
    obtain ⟨hidden, below⟩ := every_append.mp items
    have routed := route_renamed
      (onward := fun e => up (conceal H e)) (onward' := fun e => up (conceal (map sigma H) e))
      (passed_renamed (operands := [P]) v apart whole hidden ⟨below, trivial⟩ below) (operand below)
      fun _ item => by rw [conceal_renamed apart item hidden, up_renamed]
    simp only [commutes, rename_source, inner, rename_target, product_renamed, restrict_renamed,
      restricted_renamed, map, ← routed]
    rfl
  | Rename g P operand =>
    obtain ⟨pairs, below⟩ := every_append.mp items
    obtain ⟨domain, olds⟩ := every_key pairs
    have routed := route_renamed (onward := fun e => product (map up (images g e)))
      (onward' := fun e => product (map up (images (map (rename_pair sigma) g) e)))
      (passed_renamed (operands := [P]) v apart whole domain ⟨below, trivial⟩ below) (operand below)
      fun _ item => by
        simp only [images_renamed apart item olds, product_renamed, map_map, up_renamed]
    simp only [commutes, rename_source, inner, rename_target, product_renamed, map, ← routed]
    simp only [keys, map_map]
    rfl

theorem encode_renamed (v : variant) (co : coordinator) {S : csp}
    (injective : injective_on S sigma) :
    encode v co (rename_source sigma S) = rename_target sigma (encode v co S) := by
  have apart : separates sigma (· ∈ events false S) := fun a b first second =>
    injective a first b second
  have items : written (· ∈ events false S) S := every_of_members fun _ member => member
  have same_alphabet : distinct [] (events false (rename_source sigma S)) =
      map sigma (distinct [] (events false S)) := by
    rw [events_renamed apart false S items]
    exact distinct_renamed (seen := []) apart trivial items
  have same_inner := inner_renamed v apart (every_distinct items []) S items
  cases co <;> (simp only [encode, same_alphabet, same_inner]; rfl)

end Csp2ccs.Proof
