import Csp2ccs.Proof.Run.Witness

/-!
The lock invariants are not vacuous: both kinds of instantiation occur in a translation, for both
variants and both coordinators, and each claim is false of some term.
-/

set_option autoImplicit false
set_option maxRecDepth 100000

namespace Csp2ccs.Examples

open Reserved

/-- `a -> STOP [] b -> STOP` -/
def choice : csp := .Sum [(0, .Stop), (1, .Stop)]

theorem choice_closed : closed choice := rfl

/-- The coordinator takes an announcement and asks for its lock. Only the central one has `once`. -/
def attempt : List ident := [once, act, r]

/-- The lock says yes, and the branch that was announced hears of it. -/
def commit : List ident := [l, t, k, k, s_ 0, s_ 1, t]

theorem positive_instantiation_reachable (v : variant) (co : coordinator) :
    ∃ (T : pi) (l : ident) (U : pi), steps (encode v co choice) T ∧ role_of l = role.Lock ∧
      congruent T (pi.New l U) ∧ instantiates U yes (nearest l) :=
  Proof.reachable_by attempt l (by cases v <;> cases co <;> decide +kernel)

/-- One branch commits, and the attempt on the other comes too late. -/
theorem negative_instantiation_reachable (v : variant) (co : coordinator) :
    ∃ (T : pi) (l : ident) (U : pi), steps (encode v co choice) T ∧ role_of l = role.Lock ∧
      congruent T (pi.New l U) ∧ instantiates U no (nearest l) :=
  Proof.reachable_by (attempt ++ commit ++ attempt) l (by cases v <;> cases co <;> decide +kernel)

/-! ## Terms that break the claims -/

theorem both_in_product (P Q : pi) : side_by_side (product [P, Q]) P Q :=
  ⟨[], .Nil, congruent.congruent_refl _⟩

theorem two_yeses_are_not_unique : ¬ lock_unique (product [yes (nearest l), yes (nearest l)]) :=
  fun claim => claim _ (nearest l) (.rt_refl _) rfl (both_in_product _ _)

theorem yes_and_no_are_not_exclusive :
    ¬ lock_exclusive (product [yes (nearest l), no (nearest l)]) :=
  fun claim => (claim _ (nearest l) (.rt_refl _) rfl).2 (both_in_product _ _)

theorem offer_and_spent_are_two_inputs : ¬ request_unique (product [offer, spent]) :=
  fun claim => claim _ (nearest r) offer spent (.rt_refl _) rfl ⟨_, _, .inl rfl⟩ ⟨_, _, .inr rfl⟩
    (both_in_product _ _)

/-- A lock that has said no, while a request is on its way to an offer. -/
def relapse : pi := product [no (nearest l), send r [], offer]

theorem relapse_is_not_final : ¬ lock_final (pi.New l relapse) := by
  obtain ⟨U', later, same⟩ := Proof.run_leads [r] relapse
  obtain ⟨xs, rest, shape⟩ : instantiates (Proof.run [r] relapse) yes (nearest l) :=
    Proof.shows_instantiates (by decide +kernel)
  exact fun claim => claim _ l relapse U' (.rt_refl _) rfl (congruent.congruent_refl _)
    (Proof.shows_instantiates (by decide +kernel)) later ⟨xs, rest, Proof.chain same shape⟩

end Csp2ccs.Examples
