import Csp2ccs.Spec.Pi

/-!
Tests for equality of terms, for the kernel to evaluate. They use the recursors directly, which it
reduces several times faster than it does a derived `DecidableEq`.
-/

set_option autoImplicit false

namespace Csp2ccs.Proof

variable {A : Type}

noncomputable def both (first second : Bool) : Bool := Bool.rec false second first

theorem both_true {first second : Bool} (holds : both first second = true) :
    first = true ∧ second = true := by
  cases first
  · exact Bool.noConfusion holds
  · exact ⟨rfl, holds⟩

noncomputable def same_list (same : A → A → Bool) : List A → List A → Bool :=
  List.rec (List.rec true fun _ _ _ => false) fun a _ same_rest =>
    List.rec false fun b rest _ => both (same a b) (same_rest rest)

theorem same_list_sound {same : A → A → Bool} (sound : ∀ (a b : A), same a b = true → a = b)
    (xs ys : List A) (holds : same_list same xs ys = true) : xs = ys := by
  induction xs generalizing ys with
  | nil => cases ys; rfl; exact Bool.noConfusion holds
  | cons a xs ih =>
    cases ys with
    | nil => exact Bool.noConfusion holds
    | cons b ys => rw [sound a b (both_true holds).1, ih ys (both_true holds).2]

/-! ## Target terms -/

noncomputable def same_id : ident → ident → Bool :=
  ident.rec fun kind i => ident.rec fun kind' j => both (decide (kind = kind')) (Nat.beq i j)

theorem same_id_sound : ∀ (x y : ident), same_id x y = true → x = y
  | ⟨_, _⟩, ⟨_, _⟩, holds => by
    rw [of_decide_eq_true (both_true holds).1, Nat.eq_of_beq_eq_true (both_true holds).2]

noncomputable def same_name : name → name → Bool :=
  name.rec fun x i => name.rec fun y j => both (same_id x y) (Nat.beq i j)

theorem same_name_sound : ∀ (a b : name), same_name a b = true → a = b
  | ⟨x, _⟩, ⟨y, _⟩, holds => by
    rw [same_id_sound x y (both_true holds).1, Nat.eq_of_beq_eq_true (both_true holds).2]

noncomputable def same_pi : pi → pi → Bool :=
  pi.rec
    (Nil := fun | .Nil => true | _ => false)
    (Tick := fun | .Tick => true | _ => false)
    (Par := fun _ _ same_first same_second => fun
      | .Par P Q => both (same_first P) (same_second Q)
      | _ => false)
    (New := fun x _ same_body => fun
      | .New y P => both (same_id x y) (same_body P)
      | _ => false)
    (Out := fun c values => fun
      | .Out d others => both (same_name c d) (same_list same_name values others)
      | _ => false)
    (Inp := fun c xs _ same_body => fun
      | .Inp d ys P => both (both (same_name c d) (same_list same_id xs ys)) (same_body P)
      | _ => false)
    (Rep := fun c xs _ same_body => fun
      | .Rep d ys P => both (both (same_name c d) (same_list same_id xs ys)) (same_body P)
      | _ => false)
    (Match := fun a b _ same_body => fun
      | .Match a' b' P => both (both (same_name a a') (same_name b b')) (same_body P)
      | _ => false)

theorem same_pi_sound (P Q : pi) (holds : same_pi P Q = true) : P = Q := by
  induction P generalizing Q with cases Q <;> try exact Bool.noConfusion holds
  | Nil | Tick => rfl
  | Par _ _ first second => rw [first _ (both_true holds).1, second _ (both_true holds).2]
  | New _ _ body => rw [same_id_sound _ _ (both_true holds).1, body _ (both_true holds).2]
  | Out _ _ =>
    obtain ⟨subject, values⟩ := both_true holds
    rw [same_name_sound _ _ subject, same_list_sound same_name_sound _ _ values]
  | Inp _ _ _ body | Rep _ _ _ body =>
    obtain ⟨subject, parameters⟩ := both_true (both_true holds).1
    rw [same_name_sound _ _ subject, same_list_sound same_id_sound _ _ parameters,
      body _ (both_true holds).2]
  | Match _ _ _ body =>
    obtain ⟨one, other⟩ := both_true (both_true holds).1
    rw [same_name_sound _ _ one, same_name_sound _ _ other, body _ (both_true holds).2]

end Csp2ccs.Proof
