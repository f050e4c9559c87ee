import Csp2ccs.Spec.Locks
import Csp2ccs.Proof.Lists

/-! Takes a term apart into its threads, by congruences of the calculus. -/

set_option autoImplicit false

namespace Csp2ccs.Proof

open congruent

variable {P P' Q Q' T : pi}

/-! ## Congruences -/

scoped infix:50 " ≅ " => congruent

theorem turn (same : P ≅ Q) : Q ≅ P := congruent_sym _ _ same

theorem chain (first : P ≅ Q) (second : Q ≅ T) : P ≅ T := congruent_trans _ _ _ first second

theorem in_first (Q : pi) (same : P ≅ P') : .Par P Q ≅ .Par P' Q := congruent_par _ _ _ same

theorem in_second (P : pi) (same : Q ≅ Q') : .Par P Q ≅ .Par P Q' :=
  chain (par_comm _ _) (chain (in_first _ same) (par_comm _ _))

theorem overtake (P Q T : pi) : .Par P (.Par Q T) ≅ .Par Q (.Par P T) :=
  chain (par_assoc _ _ _) (chain (in_first _ (par_comm _ _)) (turn (par_assoc _ _ _)))

theorem drop_nil (P : pi) : .Par .Nil P ≅ P := chain (par_comm _ _) (par_nil P)

theorem in_restrict (xs : List ident) (same : P ≅ Q) : restrict xs P ≅ restrict xs Q := by
  induction xs with
  | nil => exact same
  | cons x xs ih => exact congruent_new x _ _ ih

theorem step_in_restrict (xs : List ident) (one : step P Q) :
    step (restrict xs P) (restrict xs Q) := by
  induction xs with
  | nil => exact one
  | cons x xs ih => exact step.step_new x _ _ ih

theorem subst_product (sigma : name → name) (Ps : List pi) :
    subst sigma (product Ps) = product (map (subst sigma) Ps) := by
  induction Ps with
  | nil => rfl
  | cons P rest ih => exact congrArg (pi.Par _) ih

/-! ## Terms as lists of threads -/

structure soup : Type where
  binders : List ident
  threads : List pi

def soup.term (all : soup) : pi := restrict all.binders (product all.threads)

/-- Takes `pending` apart into threads beside those that are `done`, as far as `fuel` lasts. -/
def spread (fuel : Nat) (pending done : List pi) : soup :=
  match fuel, pending with
  | _, [] => ⟨[], done⟩
  | 0, P :: rest => ⟨[], product (P :: rest) :: done⟩
  | fuel + 1, P :: rest =>
    match P with
    | .Nil => spread fuel rest done
    | .Par P Q => spread fuel (P :: Q :: rest) done
    | .New x P =>
      let inside := spread fuel (P :: map (subst (shift x)) rest) (map (subst (shift x)) done)
      ⟨x :: inside.binders, inside.threads⟩
    | .Match a b P => cond (decide (a = b)) (spread fuel (P :: rest) done) (spread fuel rest done)
    | thread => spread fuel rest (thread :: done)
termination_by structural fuel

theorem spread_congruent (fuel : Nat) (pending done : List pi) :
    .Par (product pending) (product done) ≅ (spread fuel pending done).term := by
  induction fuel generalizing pending done with
  | zero => cases pending; exact drop_nil _; exact congruent_refl _
  | succ fuel ih =>
    rcases pending with _ | ⟨P, rest⟩
    · exact drop_nil _
    cases P with
    | Nil => exact chain (in_first _ (drop_nil _)) (ih rest done)
    | Par P Q =>
      exact chain (in_first _ (turn (par_assoc _ _ _))) (ih (P :: Q :: rest) done)
    | New x P =>
      refine chain (turn (par_assoc _ _ _)) (chain (par_comm _ _) (chain (new_extrude _ _ _) ?_))
      refine congruent_new x _ _ (chain (chain (par_comm _ _) ?_) (ih _ _))
      rw [subst, ← product, subst_product, subst_product]
      exact par_assoc _ _ _
    | Match a b P =>
      rw [spread]
      cases outcome : decide (a = b)
      · have erased := match_distinct a b P (of_decide_eq_false outcome)
        exact chain (in_first _ (chain (in_first _ erased) (drop_nil _))) (ih rest done)
      · cases of_decide_eq_true outcome
        exact chain (in_first _ (in_first _ (match_same a P))) (ih (P :: rest) done)
    | _ => exact chain (chain (turn (par_assoc _ _ _)) (overtake _ _ _)) (ih rest (_ :: done))

def fuel : Nat := 1000

def threads_of (T : pi) : soup := spread fuel [T] []

theorem threads_congruent (T : pi) : T ≅ (threads_of T).term :=
  chain (turn (chain (par_nil _) (par_nil T))) (spread_congruent fuel [T] [])

/-- Each thread, with the others. -/
def choices (threads : List pi) : List (pi × List pi) :=
  match threads with
  | [] => []
  | P :: rest => (P, rest) :: map (fun other => (other.1, P :: other.2)) (choices rest)

theorem choices_congruent (threads : List pi) :
    every (fun choice => product threads ≅ .Par choice.1 (product choice.2)) (choices threads) := by
  induction threads with
  | nil => trivial
  | cons P rest ih =>
    exact ⟨congruent_refl _,
      every_mapped (ih.imp fun _ same => chain (in_second P same) (overtake _ _ _))⟩

end Csp2ccs.Proof
