import Csp2ccs.Proof.Locks.Preservation
import Csp2ccs.Proof.Locks.Typing

/-! From the one token of each owner to the paper's claims about locks and requests. -/

set_option autoImplicit false

namespace Csp2ccs.Proof

variable {rho : name → channel} {T0 T P Q : pi} {R : tokens} {l : name} {o : Nat} {held : tokens}

/-- The names with the role of a lock or a request channel are used as such. -/
def honest (rho : name → channel) : Prop := ∀ (n : name), fits (role_of (ident_of n)) (rho n)

theorem honest.extend {x : ident} {c : channel} (outer : honest rho)
    (fitting : fits (role_of x) c) : honest (extend x c rho) := by
  intro ⟨y, k⟩
  by_cases same : x = y
  · subst same
    cases k with
    | zero => rwa [← nearest, extend_bound]
    | succ k => rw [← shift_same x k, extend_shifted, shift_same]; exact outer (name.Name x k)
  · rw [extend_other same]
    exact outer _

theorem honest.at {kind : role} (names : honest rho) (has : has_role kind l) : fits kind (rho l) :=
  has ▸ names l

theorem obeys_inside {xs : List ident} (names : honest rho)
    (fine : obeys false rho (restrict xs P) R) :
    ∃ (inside : name → channel), honest inside ∧ obeys false inside P R ∧
      ∀ (n : name), inside (shift_all xs n) = rho n := by
  induction xs generalizing rho with
  | nil => exact ⟨rho, names, fine, fun _ => rfl⟩
  | cons x xs ih =>
    obtain ⟨c, fitting, body⟩ := fine
    obtain ⟨inside, inner_names, core, outer⟩ := ih (names.extend fitting) body
    exact ⟨inside, inner_names, core, fun n => (outer (shift x n)).trans (extend_shifted x c rho n)⟩

theorem derivative_obeys (start : self_contained T0) (reduces : steps T0 T) :
    ∃ (rho : name → channel) (R : tokens), honest rho ∧ consistent R ∧ obeys false rho T R := by
  let rho : name → channel := fun n => usual (role_of (ident_of n))
  have known : agrees rho fun a => usual (role_of a) := fun a => by
    rw [use]
    cases varies (role_of a) <;> rfl
  have later := (start _ rho known).andThen fun _ fine => obeys_steps reduces fine.unguard
  obtain ⟨R, fine, whole⟩ := later nothing nothing_consistent
  exact ⟨rho, R, fun _ => usual_fits _, whole, fine⟩

/-- Two threads of a derivative hold tokens that can exist together. -/
theorem neighbours_obey (start : self_contained T0) (reduces : steps T0 T)
    (both : side_by_side T P Q) :
    ∃ (rho : name → channel) (A B : tokens),
      honest rho ∧ consistent (A + B) ∧ obeys false rho P A ∧ obeys false rho Q B := by
  obtain ⟨_, R, names, whole, fine⟩ := derivative_obeys start reduces
  obtain ⟨xs, rest, shape⟩ := both
  obtain ⟨rho, names, ⟨A, _, shared, first, B, _, shared', second, _⟩, _⟩ :=
    obeys_inside names ((obeys_congruent shape).mp fine)
  exact ⟨rho, A, B, names, whole.part (by tally [shared, shared']), first, second⟩

/-! ## What each input holds -/

theorem yes_is_live (is : rho l = .lock o held) (fine : obeys false rho (yes l) R) :
    live o ≤ R := by
  rcases is ▸ fine.1 with ⟨_, alive⟩ | ⟨⟨_, wrong⟩, _⟩
  · exact alive
  · exact absurd wrong (by decide)

theorem no_is_dead (is : rho l = .lock o held) (fine : obeys false rho (no l) R) :
    notice o ≤ R := by
  rcases is ▸ fine.1 with ⟨⟨_, wrong⟩, _⟩ | ⟨_, dead⟩
  · exact absurd wrong (by decide)
  · exact dead

theorem request_input_holds {r : name} (is : rho r = .request o) (listens : input_on r P)
    (fine : obeys false rho P R) : live o ≤ R ∨ grave o ≤ R := by
  obtain ⟨xs, body, rfl | rfl⟩ := listens
  · exact .inl (is ▸ fine.1 : may_wait (.request o) xs body R)
  · exact .inr (is ▸ fine.1 : may_serve (.request o) R)

theorem instantiation_obeys {value : name → pi} (names : honest rho)
    (fine : obeys false rho T R) (has : instantiates T value l) :
    ∃ (inside : name → channel) (n : name), inside n = rho l ∧ obeys false inside (value n) R := by
  obtain ⟨xs, rest, shape⟩ := has
  obtain ⟨inside, _, ⟨A, _, shared, first, _⟩, outer⟩ :=
    obeys_inside names ((obeys_congruent shape).mp fine)
  exact ⟨inside, _, outer l, first.with_more (by tally [shared])⟩

/-! ## The claims -/

theorem one_yes (start : self_contained T0) : lock_unique T0 := by
  intro T l reduces is_lock both
  obtain ⟨rho, A, B, names, whole, first, second⟩ := neighbours_obey start reduces both
  obtain ⟨o, held, is⟩ := names.at is_lock
  exact whole.one_holder (.inl (yes_is_live is first)) (.inl (yes_is_live is second))

theorem yes_stands_alone (start : self_contained T0) : lock_exclusive T0 := by
  refine fun T l reduces is_lock => ⟨one_yes start T l reduces is_lock, fun both => ?_⟩
  obtain ⟨rho, A, B, names, whole, first, second⟩ := neighbours_obey start reduces both
  obtain ⟨o, held, is⟩ := names.at is_lock
  exact whole.not_live_and_dead (yes_is_live is first) (no_is_dead is second)

/-- We keep a notice of our own while `U` runs, and meet it again beside the `yes`. -/
theorem no_is_final (start : self_contained T0) : lock_final T0 := by
  intro T l U U' reduces is_lock shape says_no later says_yes
  obtain ⟨rho, R, names, whole, fine⟩ := derivative_obeys start reduces
  obtain ⟨c, fitting, body⟩ := (obeys_congruent shape).mp fine
  have inner_names := names.extend fitting
  obtain ⟨o, held, is⟩ := inner_names.at (l := nearest l) is_lock
  obtain ⟨_, _, same, negative⟩ := instantiation_obeys inner_names body says_no
  have noted := whole.announce (.inr (no_is_dead (same.trans is) negative))
  obtain ⟨R', body', whole'⟩ := obeys_steps later body (notice o) noted
  obtain ⟨_, _, same, positive⟩ := instantiation_obeys inner_names body' says_yes
  exact whole'.not_live_and_dead (yes_is_live (same.trans is) positive) (within_self _)

theorem one_request_input (start : self_contained T0) : request_unique T0 := by
  intro T r P Q reduces is_request P_listens Q_listens both
  obtain ⟨rho, A, B, names, whole, first, second⟩ := neighbours_obey start reduces both
  obtain ⟨o, is⟩ := names.at is_request
  exact whole.one_holder (request_input_holds is P_listens first)
    (request_input_holds is Q_listens second)

theorem only_answers (start : self_contained T0) : lock_inputs_answer T0 := by
  intro T xs l P rest reduces is_lock listens shape
  obtain ⟨_, R, names, _, fine⟩ := derivative_obeys start reduces
  obtain ⟨rho, names, ⟨A, _, _, first, _⟩, _⟩ :=
    obeys_inside names ((obeys_congruent shape).mp fine)
  obtain ⟨o, held, is⟩ := names.at is_lock
  obtain ⟨ys, body, rfl | rfl⟩ := listens
  · rcases is ▸ first.1 with ⟨⟨rfl, rfl⟩, _⟩ | ⟨⟨rfl, rfl⟩, _⟩
    · exact .inl rfl
    · exact .inr rfl
  · exact False.elim (is ▸ first.1 : may_serve (.lock o held) A)

end Csp2ccs.Proof
