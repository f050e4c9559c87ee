import Csp2ccs.Proof.Lists
import Csp2ccs.Proof.Names
import Csp2ccs.Proof.Locks.Tokens

/-!
The protocol: what each kind of channel carries, who may listen on it, and what it is for a term to
obey all that with the tokens that it holds.
-/

set_option autoImplicit false

namespace Csp2ccs.Proof

/-- What a name is used for. -/
inductive channel : Type where
  /-- An empty message, which hands over `load`. -/
  | signal (load : tokens)
  | request (owner : Nat)
  /-- Its yes hands over `held`: the live tokens of the owner and of all that the owner combines. -/
  | lock (owner : Nat) (held : tokens)
  /-- Its yes and its no both hand `held` back. -/
  | verdict (held : tokens)
  /-- Carries an event, with the request channel, lock and verdict channel of one owner. -/
  | announcer
  /-- The same without the event. -/
  | relay
  /-- Carries a relay. -/
  | link
  /-- Carries an announcer, or nothing in the printed variant. -/
  | caller

/-- `carries c values M`: a message of `values` on `c` is in order if it holds the tokens `M`. -/
inductive carries : channel → List channel → tokens → Prop where
  | signal {load M : tokens} : load ≤ M → carries (.signal load) [] M
  | request {o : Nat} {M : tokens} : carries (.request o) [] M
  | lock {o : Nat} {held Y N M : tokens} :
    Y ≤ held + M → N ≤ M → carries (.lock o held) [.signal Y, .signal N] M
  | verdict {held Y N M : tokens} :
    Y ≤ held + M → N ≤ held + M → carries (.verdict held) [.signal Y, .signal N] M
  | announcer {e : channel} {o : Nat} {held M : tokens} :
    carries .announcer [e, .request o, .lock o held, .verdict held] M
  | relay {o : Nat} {held M : tokens} : carries .relay [.request o, .lock o held, .verdict held] M
  | link {M : tokens} : carries .link [.relay] M
  | bare_call {M : tokens} : carries .caller [] M
  | call {M : tokens} : carries .caller [.announcer] M

/-- Parameters `xs` and body `P` are those of a `yes` (if `reply` is `t`) or a `no` (if `f`). -/
def answers (reply : ident) (xs : List ident) (P : pi) : Prop :=
  xs = [Reserved.t, Reserved.f] ∧ P = send reply []

/-- What a single input must hold. This and `may_serve` are the lock invariants. -/
def may_wait (c : channel) (xs : List ident) (P : pi) (R : tokens) : Prop :=
  match c with
  | .request o => live o ≤ R
  | .lock o _ =>
    (answers Reserved.t xs P ∧ live o ≤ R) ∨ (answers Reserved.f xs P ∧ notice o ≤ R)
  | _ => True

/-- What a replicated input must hold. -/
def may_serve (c : channel) (R : tokens) : Prop :=
  match c with
  | .request o => grave o ≤ R
  | .lock _ _ => False
  | _ => True

/-- What a replicated input can give to each of its copies. -/
def allowance (c : channel) : tokens :=
  match c with
  | .request o => notice o
  | _ => nothing

/-- The claims find locks and request channels by their role, so those two roles must not lie. -/
def fits (kind : role) (c : channel) : Prop :=
  match kind with
  | .Lock => ∃ (o : Nat) (held : tokens), c = .lock o held
  | .Request => ∃ (o : Nat), c = .request o
  | _ => True

def usual (kind : role) : channel :=
  match kind with
  | .Lock => .lock 0 nothing
  | .Request => .request 0
  | .Announcement => .announcer
  | .Left | .Right | .Syn => .relay
  | .Next => .link
  | .Recursion => .caller
  | _ => .signal nothing

theorem usual_fits (kind : role) : fits kind (usual kind) := by
  cases kind with
  | Lock => exact ⟨_, _, rfl⟩
  | Request => exact ⟨_, rfl⟩
  | _ => trivial

/-- `T` obeys the protocol with the tokens `R`, when `rho` says what its free names are for.

Under a prefix (`guarded`) a substitution may still make any match succeed, so each one counts.
Elsewhere a failed match is congruent to 0, and so must not count. -/
def obeys (guarded : Bool) (rho : name → channel) (T : pi) (R : tokens) : Prop :=
  match T with
  | .Nil => True
  | .Tick => True
  | .Par P Q => ∃ (A B : tokens), A + B ≤ R ∧ obeys guarded rho P A ∧ obeys guarded rho Q B
  | .New x P => ∃ (c : channel), fits (role_of x) c ∧ obeys guarded (extend x c rho) P R
  | .Out c values => carries (rho c) (map rho values) R
  | .Inp c xs P =>
    may_wait (rho c) xs P R ∧
    ∀ (values : List channel) (M : tokens), List.length xs = List.length values →
      carries (rho c) values M → affords (R + M) (obeys true (extend_all xs values rho) P)
  | .Rep c xs P =>
    may_serve (rho c) R ∧
    ∀ (values : List channel) (M : tokens), List.length xs = List.length values →
      carries (rho c) values M →
      affords (allowance (rho c) + M) (obeys true (extend_all xs values rho) P)
  | .Match a b P => guarded = true ∨ a = b → obeys guarded rho P R
termination_by structural T

/-! ## Spare tokens do no harm -/

variable {guarded : Bool} {rho : name → channel} {c : channel} {T : pi} {A B : tokens}

theorem carries.with_more {values : List channel} (fine : carries c values A) (more : A ≤ B) :
    carries c values B := by
  cases fine with
  | signal load => exact .signal (within_trans load more)
  | lock on_yes on_no => exact .lock (by tally [on_yes, more]) (within_trans on_no more)
  | verdict on_yes on_no => exact .verdict (by tally [on_yes, more]) (by tally [on_no, more])
  | _ => constructor

theorem may_wait.with_more {xs : List ident} (may : may_wait c xs T A) (more : A ≤ B) :
    may_wait c xs T B := by
  cases c with
  | request o => exact within_trans may more
  | lock o held =>
    rcases may with ⟨shape, holds⟩ | ⟨shape, holds⟩
    · exact .inl ⟨shape, within_trans holds more⟩
    · exact .inr ⟨shape, within_trans holds more⟩
  | _ => trivial

theorem may_serve.with_more (may : may_serve c A) (more : A ≤ B) : may_serve c B := by
  cases c with
  | request o => exact within_trans may more
  | _ => exact may

theorem obeys.with_more (fine : obeys guarded rho T A) (more : A ≤ B) : obeys guarded rho T B := by
  induction T generalizing rho with
  | Nil | Tick => trivial
  | Par P Q _ _ =>
    obtain ⟨A₁, A₂, shared, parts⟩ := fine
    exact ⟨A₁, A₂, within_trans shared more, parts⟩
  | New x P ih =>
    obtain ⟨c, fitting, body⟩ := fine
    exact ⟨c, fitting, ih body⟩
  | Out c values => exact carries.with_more fine more
  | Inp c xs P _ =>
    exact ⟨may_wait.with_more fine.1 more, fun values M arity message =>
      affords.with_more (fine.2 values M arity message) (by tally [more])⟩
  | Rep c xs P _ => exact ⟨may_serve.with_more fine.1 more, fine.2⟩
  | Match a b P ih => exact fun passes => ih (fine passes)

theorem obeys.unguard (fine : obeys true rho T A) : obeys false rho T A := by
  induction T generalizing rho A with
  | Par P Q ihP ihQ =>
    obtain ⟨A₁, A₂, shared, first, second⟩ := fine
    exact ⟨A₁, A₂, shared, ihP first, ihQ second⟩
  | New x P ih =>
    obtain ⟨c, fitting, body⟩ := fine
    exact ⟨c, fitting, ih body⟩
  | Match a b P ih => exact fun _ => ih (fine (.inl rfl))
  | _ => exact fine

end Csp2ccs.Proof
