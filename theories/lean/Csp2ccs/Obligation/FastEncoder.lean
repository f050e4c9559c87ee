import Csp2ccs.Proof.Lists

/-!
The encoder again, with faster versions of the functions that take quadratic time. A set of events
is one number, with a bit for each, because the kernel computes on large numbers in a single step.
-/

set_option autoImplicit false

namespace Csp2ccs.Proof

open Reserved

def bit (set a : Nat) : Nat := Nat.mod (Nat.div set (Nat.pow 2 a)) 2

theorem bit_zero (set : Nat) : bit set 0 = set % 2 := congrArg (· % 2) (Nat.div_one set)

theorem bit_succ (set a : Nat) : bit set (a + 1) = bit (set / 2) a := by
  show set / (2 ^ a * 2) % 2 = set / 2 / 2 ^ a % 2
  rw [Nat.div_div_eq_div_mul, Nat.mul_comm]

theorem bit_added {set a : Nat} (absent : bit set a = 0) (b : Nat) :
    bit (set + 2 ^ a) b = cond (Nat.beq b a) 1 (bit set b) := by
  induction a generalizing set b with
  | zero =>
    rw [bit_zero] at absent
    cases b with
    | zero => rw [bit_zero]; show (set + 1) % 2 = 1; omega
    | succ b => rw [bit_succ, bit_succ, show (set + 2 ^ 0) / 2 = set / 2 by omega]; rfl
  | succ a ih =>
    rw [bit_succ] at absent
    show bit (set + 2 ^ a * 2) b = _
    generalize 2 ^ a = power at ih
    cases b with
    | zero => rw [bit_zero, bit_zero]; show _ = set % 2; omega
    | succ b =>
      rw [bit_succ, bit_succ, show (set + power * 2) / 2 = set / 2 + power by omega]
      exact ih absent b

noncomputable def unseen : List Nat → Nat → List Nat :=
  List.rec (fun _ => []) fun a _ later seen =>
    Bool.rec (a :: later (Nat.add seen (Nat.pow 2 a))) (later seen) (Nat.beq (bit seen a) 1)

theorem unseen_agrees (items : List Nat) {set : Nat} {seen : List Nat}
    (same : ∀ (a : Nat), bit set a = cond (member a seen) 1 0) :
    unseen items set = distinct seen items := by
  induction items generalizing set seen with
  | nil => rfl
  | cons a rest ih =>
    show Bool.rec (motive := fun _ => List Nat)
      (a :: unseen rest (set + 2 ^ a)) (unseen rest set) (Nat.beq (bit set a) 1) = _
    have here := same a
    rw [distinct, here]
    cases present : member a seen with
    | true => exact ih same
    | false =>
      rw [present] at here
      refine congrArg (List.cons a) (ih fun b => ?_)
      rw [bit_added here, same, member]
      cases Nat.beq b a <;> rfl

theorem unseen_is_distinct (items : List Nat) : unseen items 0 = distinct [] items :=
  unseen_agrees items fun a => congrArg (· % 2) (Nat.zero_div (2 ^ a))

mutual
/-- All events written in `S`, followed by `later`. -/
def events_before (S : csp) (later : List Nat) : List Nat :=
  match S with
  | .Stop | .Div | .Success | .Var _ => later
  | .Sum branches => all_events_before true branches later
  | .Internal P Q => events_before P (events_before Q later)
  | .Parallel A P Q => A ++ events_before P (events_before Q later)
  | .Hide H P => H ++ events_before P later
  | .Rename g P => flat_map both_sides g ++ events_before P later
  | .Rec _ group => all_events_before false group later
termination_by structural S

def all_events_before (with_keys : Bool) (parts : List (Nat × csp)) (later : List Nat) : List Nat :=
  match parts with
  | [] => later
  | (key, P) :: rest =>
    cond with_keys [key] [] ++ events_before P (all_events_before with_keys rest later)
termination_by structural parts
end

theorem events_before_agrees (S : csp) :
    ∀ (later : List Nat), events_before S later = events false S ++ later := by
  have of_parts {parts : List (Nat × csp)} (with_keys : Bool) (later : List Nat)
      (each : every (fun part => ∀ later, events_before part.2 later = events false part.2 ++ later)
        parts) :
      all_events_before with_keys parts later = events_all false with_keys parts ++ later := by
    induction parts with
    | nil => rfl
    | cons part rest ih =>
      obtain ⟨key, P⟩ := part
      simp only [all_events_before, events_all, each.1, ih each.2, List.append_assoc]
  induction S using source_induction with intro later
  | Stop | Div | Success | Var _ => rfl
  | Sum _ each | Rec _ _ each => exact of_parts _ later each
  | Internal _ _ first second | Parallel _ _ _ first second =>
    simp only [events_before, events, first, second, List.append_assoc]
  | Hide H P ih => rw [events_before, ih]; exact (List.append_assoc H _ later).symm
  | Rename _ _ ih => simp only [events_before, events, ih, List.append_assoc]

noncomputable def fast_alphabet (S : csp) : List Nat := unseen (events_before S []) 0

theorem fast_alphabet_agrees (S : csp) : fast_alphabet S = distinct [] (events false S) := by
  rw [fast_alphabet, events_before_agrees, List.append_nil, unseen_is_distinct]

noncomputable def fast_passed (v : variant) (all mentions : List Nat) (operands : List csp)
    (P : csp) : List action :=
  match v with
  | .Printed => map action.Visible (unseen (flat_map (events true) operands ++ mentions) 0)
  | .Repaired => .Tau :: map action.Visible (cond («scoped» [] P) (fast_alphabet P) all)

theorem fast_passed_agrees (v : variant) : fast_passed v = passed v := by
  funext all mentions operands P
  cases v <;> simp only [fast_passed, passed, unseen_is_distinct, fast_alphabet_agrees]

/-- Differs from `inner` only on the operators that stand above all prefixes. The large routers
are there. -/
noncomputable def fast_inner (v : variant) (all : List Nat) (S : csp) : pi :=
  match S with
  | .Hide H P =>
    pi.New act' (product [
      restrict (restricted v H)
        (route (fast_passed v all H [P] P) (fast_inner v all P) fun e => up (conceal H e)),
      bridge])
  | .Rename g P =>
    pi.New act' (product [
      route (fast_passed v all (keys g) [P] P) (fast_inner v all P)
        fun e => product (map up (images g e)),
      bridge])
  | .Parallel A P Q =>
    restrict (act' :: (map_from (fun i _ => left i) 0 A ++ map_from (fun i _ => right i) 0 A))
      (product [
        route (fast_passed v all A [P, Q] P) (fast_inner v all P) (to_side left A),
        route (fast_passed v all A [P, Q] Q) (fast_inner v all Q) (to_side right A),
        product (map_from synch 0 A),
        bridge])
  | other => inner v all other
termination_by structural S

theorem fast_inner_agrees (v : variant) (all : List Nat) (S : csp) :
    fast_inner v all S = inner v all S := by
  induction S using source_induction with
  | Hide _ _ ih | Rename _ _ ih => simp only [fast_inner, inner, fast_passed_agrees, ih]
  | Parallel _ _ _ first second => simp only [fast_inner, inner, fast_passed_agrees, first, second]
  | _ => rfl

end Csp2ccs.Proof
