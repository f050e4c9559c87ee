import Csp2ccs.Spec.Pi

/-!
Names under a binder. Each is either the one that the binder binds or a shifted outer name, and all
that the proofs need of substitution follows from that.
-/

set_option autoImplicit false

namespace Csp2ccs.Proof

variable {V W : Type}

theorem same_ident_self (x : ident) : same_ident x x = true := decide_eq_true rfl

theorem same_ident_distinct {x y : ident} (distinct : x ≠ y) : same_ident x y = false :=
  decide_eq_false distinct

theorem shift_same (x : ident) (k : Nat) : shift x (name.Name x k) = name.Name x (k + 1) := by
  rw [shift, ident_of, same_ident_self]
  rfl

theorem shift_other {x y : ident} (distinct : x ≠ y) (k : Nat) :
    shift x (name.Name y k) = name.Name y k := by
  rw [shift, ident_of, same_ident_distinct distinct]
  rfl

theorem bound_or_shifted (x : ident) (n : name) : n = nearest x ∨ ∃ outer, n = shift x outer := by
  obtain ⟨y, k⟩ := n
  by_cases same : x = y
  · subst same
    cases k with
    | zero => exact .inl rfl
    | succ k => exact .inr ⟨name.Name x k, (shift_same x k).symm⟩
  · exact .inr ⟨name.Name y k, (shift_other same k).symm⟩

/-! ## Giving names a meaning -/

/-- `bind`, for meanings of any type. -/
def extend (x : ident) (v : V) (rho : name → V) (n : name) : V :=
  match same_ident x (ident_of n), passes n with
  | true, Nat.zero => v
  | true, Nat.succ k => rho (name.Name x k)
  | false, _ => rho n

def extend_all (xs : List ident) (vs : List V) (rho : name → V) : name → V :=
  match xs, vs with
  | x :: xs', v :: vs' => extend_all xs' vs' (extend x v rho)
  | _, _ => rho

theorem bind_is_extend (x : ident) (v : name) (sigma : name → name) :
    bind x v sigma = extend x v sigma := rfl

theorem extend_bound (x : ident) (v : V) (rho : name → V) : extend x v rho (nearest x) = v := by
  simp only [extend, nearest, ident_of, passes, same_ident_self]

theorem extend_other {x y : ident} (distinct : x ≠ y) (v : V) (rho : name → V) (k : Nat) :
    extend x v rho (name.Name y k) = rho (name.Name y k) := by
  simp only [extend, ident_of, same_ident_distinct distinct]

theorem extend_shifted (x : ident) (v : V) (rho : name → V) (n : name) :
    extend x v rho (shift x n) = rho n := by
  obtain ⟨y, k⟩ := n
  by_cases same : x = y
  · subst same
    simp only [shift_same, extend, ident_of, passes, same_ident_self]
  · rw [shift_other same, extend_other same]

theorem apply_extend (g : V → W) (x : ident) (v : V) (rho : name → V) :
    (fun n => g (extend x v rho n)) = extend x (g v) (fun n => g (rho n)) := by
  funext n
  rcases bound_or_shifted x n with rfl | ⟨outer, rfl⟩
  · rw [extend_bound, extend_bound]
  · rw [extend_shifted, extend_shifted]

theorem extend_under (x : ident) (v : V) (rho : name → V) (sigma : name → name) :
    (fun n => extend x v rho (under sigma x n)) = extend x v (fun n => rho (sigma n)) := by
  simp only [under, bind_is_extend, apply_extend (extend x v rho), extend_bound, extend_shifted]

theorem extend_all_under (xs : List ident) (vs : List V) (rho : name → V) (sigma : name → name)
    (arity : List.length xs = List.length vs) :
    (fun n => extend_all xs vs rho (List.foldl under sigma xs n)) =
      extend_all xs vs (fun n => rho (sigma n)) := by
  induction xs generalizing vs rho sigma with
  | nil => rfl
  | cons x xs ih =>
    cases vs with
    | nil => exact Nat.noConfusion arity
    | cons v vs =>
      simp only [extend_all, List.foldl]
      rw [ih vs _ _ (Nat.succ.inj arity), extend_under]

theorem apply_bind_all (rho : name → V) (xs : List ident) (vs : List name) (sigma : name → name) :
    (fun n => rho (bind_all xs vs sigma n)) =
      extend_all xs (map rho vs) (fun n => rho (sigma n)) := by
  induction xs generalizing vs sigma with
  | nil => rfl
  | cons x xs ih =>
    cases vs with
    | nil => rfl
    | cons v vs =>
      simp only [bind_all, map, extend_all]
      rw [ih, bind_is_extend, apply_extend]

theorem extend_exchange (x y : ident) (v w : V) (rho : name → V) :
    (fun n => extend x v (extend y w rho) (exchange x y n)) = extend y w (extend x v rho) := by
  simp only [exchange, bind_is_extend, apply_extend (extend x v (extend y w rho)), extend_bound,
    extend_shifted]

theorem extend_alpha (x y : ident) (v : V) (rho : name → V) :
    (fun n => extend y v rho (bind x (nearest y) (shift y) n)) = extend x v rho := by
  simp only [bind_is_extend, apply_extend (extend y v rho), extend_bound, extend_shifted]

/-! ## The substitutions of structural congruence keep names apart -/

def injective (sigma : name → name) : Prop := ∀ (a b : name), sigma a = sigma b → a = b

theorem shift_injective (x : ident) : injective (shift x) := by
  intro a b same
  have back := congrArg (extend x a (fun n => n)) same
  rwa [extend_shifted, extend_shifted] at back

theorem shifted_not_bound (x : ident) (n : name) : shift x n ≠ nearest x := by
  intro same
  have back := congrArg (extend x true (fun _ => false)) same
  rw [extend_shifted, extend_bound] at back
  exact Bool.noConfusion back

theorem bind_injective (x : ident) {v : name} {sigma : name → name}
    (apart : injective sigma) (new : ∀ (n : name), sigma n ≠ v) : injective (bind x v sigma) := by
  intro a b
  rcases bound_or_shifted x a with rfl | ⟨a, rfl⟩ <;>
    rcases bound_or_shifted x b with rfl | ⟨b, rfl⟩
  · exact fun _ => rfl
  all_goals simp only [bind_is_extend, extend_bound, extend_shifted]
  · exact fun same => absurd same.symm (new b)
  · exact fun same => absurd same (new a)
  · exact fun same => congrArg (shift x) (apart a b same)

theorem under_injective (x : ident) {sigma : name → name} (apart : injective sigma) :
    injective (under sigma x) :=
  bind_injective x (fun a b same => apart a b (shift_injective x _ _ same))
    (fun n => shifted_not_bound x (sigma n))

theorem alpha_injective (x y : ident) : injective (bind x (nearest y) (shift y)) :=
  bind_injective x (shift_injective y) (shifted_not_bound y)

theorem exchange_injective (x y : ident) : injective (exchange x y) := by
  refine bind_injective y (under_injective x (shift_injective y)) fun n => ?_
  rcases bound_or_shifted x n with rfl | ⟨n, rfl⟩
  · rw [bind_is_extend, extend_bound]
    exact (shifted_not_bound x _).symm
  · rw [bind_is_extend, extend_shifted]
    exact fun same => shifted_not_bound y n (shift_injective x _ _ same)

/-! ## Substitution leaves bound names alone -/

theorem under_is_bound (sigma : name → name) (x : ident) (n : name) :
    under sigma x n = nearest x ↔ n = nearest x := by
  rcases bound_or_shifted x n with rfl | ⟨n, rfl⟩
  · rw [under, bind_is_extend, extend_bound]
  · simp only [under, bind_is_extend, extend_shifted, shifted_not_bound]

theorem under_is_shifted {sigma : name → name} {m : name} (x : ident)
    (fixed : ∀ (n : name), sigma n = m ↔ n = m) (n : name) :
    under sigma x n = shift x m ↔ n = shift x m := by
  rcases bound_or_shifted x n with rfl | ⟨n, rfl⟩
  · rw [under, bind_is_extend, extend_bound]
  · rw [under, bind_is_extend, extend_shifted]
    exact ⟨fun same => congrArg _ ((fixed n).mp (shift_injective x _ _ same)),
      fun same => congrArg _ ((fixed n).mpr (shift_injective x _ _ same))⟩

end Csp2ccs.Proof
