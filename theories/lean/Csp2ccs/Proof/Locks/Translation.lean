import Csp2ccs.Proof.Locks.Typing

/-! Every translation obeys the protocol. The lemmas follow Spec/Encoding.lean, term by term. -/

set_option autoImplicit false

namespace Csp2ccs.Proof

open Reserved typed

variable {G : context} {P : pi} {o : Nat} {held : tokens}

/-! ## Owners -/

theorem offer_typed (request : use G r = .request o) (lock : use G l = .lock o (live o)) :
    typed G offer (live o) :=
  on_request request (lock_yes lock (within_self _))

theorem spent_typed (request : use G r = .request o) (lock : use G l = .lock o held) :
    typed G spent (grave o) :=
  replicate request (within_self _) (handles_request (lock_no lock))

theorem branch_typed (i a : Nat) (request : G r = .request o) (lock : G l = .lock o (live o))
    (verdict : G (s_ i) = .verdict (live o)) (continuation : self_contained P) :
    typed G (branch i a P) nothing := by
  refine beside (message ?announces) (last (new_usual (beside (signal rfl) (last ?loop))))
  case announces =>
    show carries .announcer [_, G r, G l, G (s_ i)] nothing
    rw [request, lock, verdict]
    exact .announcer
  refine on_each_signal (A := nothing) rfl (test_verdict (live o) verdict ?commits ?aborts)
  case commits =>
    refine beside (signal rfl) (beside (continuation _) (last (bury o nothing ?_)))
    exact with_more (spent_typed (o := o) request lock) (by tally [])
  case aborts => exact beside (signal rfl) (last (offer_typed request lock))

/-- A Sim's lock holds its own token and all that the two locks under it hold. -/
theorem sim_typed {left_owner right_owner : Nat} {L R : tokens}
    (request : G r = .request o) (lock : G l = .lock o (R + (L + live o)))
    (verdict : G s = .verdict (R + (L + live o)))
    (left_request : G rl = .request left_owner) (left_lock : G ll = .lock left_owner L)
    (left_verdict : G sl = .verdict L)
    (right_request : G rr = .request right_owner) (right_lock : G lr = .lock right_owner R)
    (right_verdict : G sr = .verdict R) : typed G sim (live o) := by
  refine new (.signal (live o)) trivial (share (live o) nothing (signal rfl) (last ?_))
  refine on_each_signal (A := live o) rfl (on_request request ?_)
  refine beside (ask left_request) (last (test_lock L left_lock ?_ ?left_refuses))
  case left_refuses =>
    refine bury o nothing ?_
    exact share (notice o) (grave o) (lock_no lock) (last (spent_typed request lock))
  refine beside (ask right_request) (last (test_lock R right_lock ?_ ?right_refuses))
  case right_refuses =>
    refine bury o L (share (notice o) (L + grave o) (lock_no lock) ?_)
    exact share L (grave o) (verdict_no left_verdict) (last (spent_typed request lock))
  refine share (R + (L + live o)) nothing (lock_yes lock (by tally [])) ?_
  refine last (test_verdict _ verdict ?commits ?aborts)
  case commits =>
    refine bury o (L + R) (share L (R + grave o) (verdict_yes left_verdict) ?_)
    exact share R (grave o) (verdict_yes right_verdict) (last (spent_typed request lock))
  case aborts =>
    refine share L (R + live o) (verdict_no left_verdict) ?_
    exact share R (live o) (verdict_no right_verdict) (last (signal rfl))

/-! ## Sums -/

theorem restrict_verdicts {R : tokens} {xs : List ident} (kind : channel)
    (verdicts : every (fun a => role_of a = .Verdict) xs)
    (fine : ∀ (G' : context), every (fun a => G' a = kind) xs →
      (∀ (a : ident), role_of a ≠ .Verdict ∨ G a = kind → G' a = G a) → typed G' P R) :
    typed G (restrict xs P) R := by
  induction xs generalizing G with
  | nil => exact fine G trivial fun _ _ => rfl
  | cons a xs ih =>
    have assigned : assign G a kind a = kind := by rw [assign, same_ident_self]; rfl
    have kept (b : ident) (other : role_of b ≠ .Verdict ∨ G b = kind) :
        assign G a kind b = G b := by
      by_cases same : a = b
      · subst same
        rw [assigned, other.resolve_left fun wrong => wrong verdicts.1]
      · rw [assign, same_ident_distinct same]; rfl
    refine new kind (by rw [verdicts.1]; trivial) ?_ (.inl (by rw [verdicts.1]; rfl))
    refine ih verdicts.2 fun G' later unchanged => fine G' ⟨?_, later⟩ fun b other => ?_
    · exact (unchanged a (.inr assigned)).trans assigned
    · rw [unchanged b (kept b other ▸ other), kept b other]

theorem branches_typed (v : variant) (alphabet : List Nat) {branches : List (Nat × csp)} (i : Nat)
    (request : G r = .request o) (lock : G l = .lock o (live o))
    (verdicts : every (fun a => G a = .verdict (live o))
      (map_from (fun j _ => s_ j) i (keys branches)))
    (continuations : every (fun part => self_contained (inner v alphabet part.2)) branches) :
    typed G (product (map_from (fun j b => branch j b.1 b.2) i (inner_all v alphabet branches)))
      nothing := by
  induction branches generalizing i with
  | nil => exact nil
  | cons first rest ih =>
    exact beside (branch_typed i first.1 request lock verdicts.1 continuations.1)
      (ih (i + 1) verdicts.2 continuations.2)

theorem sum_typed (v : variant) (alphabet : List Nat) {branches : List (Nat × csp)}
    (continuations : every (fun part => self_contained (inner v alphabet part.2)) branches) :
    self_contained (inner v alphabet (.Sum branches)) := by
  refine fun G => new_owner fun o => new_lock o (live o) ?_
  refine restrict_verdicts (.verdict (live o)) (every_map_from (fun _ _ => by rfl) _ _) ?_
  intro G' verdicts unchanged
  have request : G' r = .request o := unchanged r (.inl (by decide))
  have lock : G' l = .lock o (live o) := unchanged l (.inl (by decide))
  exact share (live o) nothing (offer_typed request lock)
    (branches_typed v alphabet 0 request lock verdicts continuations)

/-! ## Routing -/

/-- `P` does nothing but pass on the announcement in `x`, `y` and `z`. -/
def forwards (P : pi) : Prop :=
  ∀ (G : context) (e : channel) (o : Nat) (held : tokens),
    typed (assign_all G [c, x, y, z] [e, .request o, .lock o held, .verdict held]) P nothing

theorem up_forwards (e : action) : forwards (up e) := fun _ _ _ _ => message .announcer

theorem to_side_forwards {side : Nat → ident} (relays : ∀ G i, use G (side i) = .relay)
    (A : List Nat) (e : action) : forwards (to_side side A e) := by
  cases e with
  | Tau => exact up_forwards _
  | Visible a =>
    rw [to_side]
    cases place 0 a A with
    | none => exact up_forwards _
    | some i => exact fun _ _ _ _ => message (relays _ i ▸ .relay)

theorem route_typed (E : List action) {onward : action → pi} (operand : self_contained P)
    (passes : ∀ (e : action), forwards (onward e)) : self_contained (route E P onward) := by
  refine fun G => new_usual (beside (operand _) (last ?_))
  refine replicate (kind := .announcer) rfl trivial ?_
  refine handles_announcement fun _ _ _ => all (every_map (fun e => ?_) E)
  exact guard (passes e _ _ _ _)

theorem bridge_typed : typed G bridge nothing :=
  replicate (kind := .announcer) rfl trivial (handles_announcement fun _ _ _ => message .announcer)

theorem synch_typed (i a : Nat) : typed G (synch i a) nothing := by
  refine new_usual (beside (message .link) (last ?_))
  refine replicate (kind := .link) rfl trivial (handles_link ?_)
  refine listen (kind := .relay) rfl trivial (handles_relayed fun _ L => ?_)
  refine new_usual (beside ?pairs (last ?chains))
  case pairs =>
    refine replicate (kind := .relay) rfl trivial (handles_relayed fun _ R => ?_)
    refine beside (new_owner fun o => ?_) (last (message .relay))
    refine new_lock o (R + (L + live o)) (new (.verdict (R + (L + live o))) trivial ?_)
    exact beside (message .announcer) (last (sim_typed rfl rfl rfl rfl rfl rfl rfl rfl rfl))
  case chains =>
    refine new_usual (beside (message .link) (last ?_))
    exact replicate (kind := .relay) rfl trivial (handles_relayed fun _ _ => message .relay)

/-! ## Recursion -/

theorem call_typed (v : variant) (X : Nat) : typed G (send (x_ X) (carried v)) nothing := by
  cases v with
  | Printed => exact message .bare_call
  | Repaired => exact message .call

theorem bodies_typed (v : variant) (alphabet : List Nat) {group : List (Nat × csp)}
    (bodies : every (fun part => self_contained (inner v alphabet part.2)) group) :
    typed G (product (map (fun d => serve (x_ d.1) (carried v) d.2) (inner_all v alphabet group)))
      nothing := by
  induction group with
  | nil => exact nil
  | cons first rest ih =>
    exact beside (replicate (kind := .caller) rfl trivial (handles_call v bodies.1)) (ih bodies.2)

/-! ## The two layers -/

theorem inner_typed (v : variant) (alphabet : List Nat) (S : csp) :
    self_contained (inner v alphabet S) := by
  induction S using source_induction with
  | Stop => exact fun _ => nil
  | Success => exact fun _ => tick
  | Div =>
    exact fun _ =>
      new_usual (beside (signal rfl) (last (on_each_signal (A := nothing) rfl (signal rfl))))
  | Var X => exact fun _ => call_typed v X
  | Sum branches continuations => exact sum_typed v alphabet continuations
  | Internal P Q first second =>
    exact fun _ => new_usual <|
      beside (on_signal rfl (first _)) (beside (on_signal rfl (second _)) (last (signal rfl)))
  | Parallel A P Q first second =>
    refine self_contained.restrict (fun _ => ?_) _
    refine beside (route_typed _ first (to_side_forwards (fun _ _ => rfl) A) _) ?_
    refine beside (route_typed _ second (to_side_forwards (fun _ _ => rfl) A) _) ?_
    exact beside (all (every_map_from synch_typed 0 A)) (last bridge_typed)
  | Hide H P operand =>
    refine fun _ => new_usual (beside ?_ (last bridge_typed))
    exact (route_typed _ operand fun _ => up_forwards _).restrict _ _
  | Rename g P operand =>
    refine fun _ => new_usual (beside (route_typed _ operand ?_ _) (last bridge_typed))
    exact fun _ _ _ _ _ => all (every_map (fun e => up_forwards e _ _ _ _) _)
  | Rec X group bodies =>
    exact self_contained.restrict
      (fun _ => beside (call_typed v X) (bodies_typed v alphabet bodies)) _

theorem central_typed (layer : self_contained P) : typed G (central P) nothing := by
  refine new_usual (new_usual (beside (layer _) (beside (signal rfl) (last ?_))))
  refine on_each_signal (A := nothing) rfl (listen (kind := .announcer) rfl trivial ?_)
  refine handles_announcement fun _ o held => beside (ask (o := o) rfl) (last ?_)
  refine test_lock (o := o) held rfl ?_ (signal rfl)
  exact beside (signal rfl) (last (guard (verdict_yes rfl)))

theorem decentral_typed (layer : self_contained P) : typed G (decentral P) nothing := by
  refine new_usual (beside (layer _) (last (replicate (kind := .announcer) rfl trivial ?_)))
  refine handles_announcement fun _ o held => beside (ask (o := o) rfl) (last ?_)
  exact test_lock (o := o) held rfl (guard (verdict_yes rfl)) nil

theorem encode_typed (v : variant) (co : coordinator) (S : csp) :
    self_contained (encode v co S) := by
  cases co with
  | Central => exact fun _ => central_typed (inner_typed v _ S)
  | Decentral => exact fun _ => decentral_typed (inner_typed v _ S)

end Csp2ccs.Proof
