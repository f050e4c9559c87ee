(** The few dozen shapes of thread that a translation ever runs, and the
    channels that they use.

    A channel is named by what it is for and by the time at which it was made.
    So a message and a receiver on the same channel agree on everything that a
    rule needs to know about them. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists.

(** * Where a thread stands *)

(** The events that enclosing hidings restrict, innermost first. Empty in the
    repaired variant. *)
Definition hiding : Type := list (nat * list event).

(** An event as an announcement carries it: public, or restricted by a hiding of
    the printed variant. *)
Inductive ename : Type := Public (e : action) | Private (time : nat).

(** [late] is the time at which the channels of the operator's Synchs begin. *)
Inductive operator : Type :=
| Synchronise (A : list event) (late : nat)
| Conceal (H : list event)
| Relabel (f : list (event * event)).

(** A running parallel, hiding or renaming. *)
Record gate : Type := Gate {
  gate_time : nat;
  gate_operator : operator;
  gate_hiding : hiding
}.

(** One side of a gate, with the events that its router passes. *)
Record operand : Type := Operand {
  operand_gate : gate;
  on_right : bool;
  operand_time : nat;
  operand_passes : list action
}.

(** The way up to the coordinator. *)
Definition site : Type := list operand.

(** A running [Rec]. *)
Record frame : Type := Frame {
  frame_time : nat;
  frame_group : list (variable * csp);
  frame_site : site;
  frame_hiding : hiding
}.

(** All that a term's free names depend on: its site, and the hidings and
    recursions around it. *)
Record scope : Type := Scope {
  site_of : site;
  hiding_of : hiding;
  frames_of : list frame
}.

(** * Announcements *)

(** A running external choice. *)
Record sum : Type := RunningSum {
  sum_time : nat;
  sum_branches : list (event * csp);
  sum_scope : scope
}.

Definition branch_of (u : sum) (i : nat) : event * csp :=
  nth i (sum_branches u) (0%N, Stop).

(** A branch of a sum, or the two announcements that a Sim combines. *)
Inductive ann : Type :=
| Leaf (u : sum) (i : nat)
| Pair (time : nat) (a b : ann).

(** The owner of a lock and a request channel. *)
Inductive node : Type := SumNode (u : sum) | SimNode (time : nat) (a b : ann).

Definition node_of (a : ann) : node :=
  match a with
  | Leaf u _ => SumNode u
  | Pair n a b => SimNode n a b
  end.

Definition node_time (o : node) : nat :=
  match o with SumNode u => sum_time u | SimNode n _ _ => n end.

(** The Synch for one place in a gate's set. *)
Record meeting : Type := Meeting {
  meeting_gate : gate;
  meeting_site : site;
  meeting_place : nat
}.

(** The left announcements that a Synch has received, latest first. *)
Definition chain : Type := list (nat * ann).

(** Who runs a test: a branch or Sim for its verdict, a Sim for its left or
    right lock, or the coordinator. *)
Inductive tester : Type :=
| ForVerdict (a : ann)
| ForLeft (time : nat) (a b : ann)
| ForRight (time : nat) (a b : ann)
| ForTop (c : ename) (a : ann).

(** * Threads *)

(** One constructor for each shape of thread. [realises] gives its pi term. *)
Inductive token : Type :=
(* outputs *)
| Announce (p : site) (c : ename) (a : ann)
| Lifted (g : gate) (p : site) (c : ename) (a : ann)
| OnLeft (y : meeting) (a : ann)
| OnSyn (y : meeting) (k : chain) (b : ann)
| Passed (y : meeting) (time : nat) (a : ann) (k : chain) (b : ann)
| NextLink (y : meeting) (k : chain)
| Req (o : node)
| Test (time : nat) (K : tester)
| Answer (time : nat) (K : tester) (value : bool)
| Rearm (u : sum) (i : nat)
| Restart (time : nat) (a b : ann)
| Ready
| Choose (time : nat) (P Q : csp) (sc : scope)
| Spin (time : nat) (p : site)
| Call (frames : list frame) (X : variable) (p : site)
(* inputs *)
| Router (o : operand) (p : site)
| Bridge (g : gate) (p : site)
| NextServer (y : meeting)
| LeftWait (y : meeting) (k : chain)
| Pairer (y : meeting) (time : nat) (a : ann) (k : chain)
| Forwarder (y : meeting) (time : nat) (a : ann) (k : chain)
| Idle (o : node)
| Spent (o : node)
| LockIs (o : node) (value : bool)
| VerdictIs (a : ann) (value : bool)
| Wait (time : nat) (K : tester) (value : bool)
| RearmServer (u : sum) (i : nat)
| RestartServer (time : nat) (a b : ann)
| ReadyServer
| Listener
| Option (time : nat) (P Q : csp) (sc : scope) (first : bool)
| SpinServer (time : nat) (p : site)
| Body (fr : frame) (frames : list frame) (X : variable) (P : csp)
(* success *)
| Done (p : site).

(** A [Server] is a replicated input, and success is [Inert]. *)
Inductive kind : Type := Output | Input | Server | Inert.

Definition kind_of (co : coordinator) (t : token) : kind :=
  match t with
  | LeftWait _ _ | Idle _ | LockIs _ _ | VerdictIs _ _ | Wait _ _ _
  | Option _ _ _ _ _ => Input
  | Router _ _ | Bridge _ _ | NextServer _ | Pairer _ _ _ _ | Forwarder _ _ _ _
  | Spent _ | RearmServer _ _ | RestartServer _ _ _ | ReadyServer
  | SpinServer _ _ | Body _ _ _ _ => Server
  | Listener => match co with Central => Input | Decentral => Server end
  | Done _ => Inert
  | _ => Output
  end.

(** * Channels *)

(** Every channel of a run. [Outer] are the free names, and each other stands
    for one restriction. *)
Inductive chan : Type :=
| Outer (n : name)
| NHidden (time : nat)
| NAct (p : site)
| NBridge (g : gate) (p : site)
| NLeft (y : meeting)
| NSyn (y : meeting) (k : chain)
| NPassed (y : meeting) (time : nat) (a : ann) (k : chain)
| NNext (y : meeting)
| NRequest (o : node)
| NLock (o : node)
| NVerdict (a : ann)
| NTest (time : nat) (K : tester) (value : bool)
| NRearm (u : sum) (i : nat)
| NRestart (time : nat) (a b : ann)
| NOnce
| NChoice (time : nat) (P Q : csp) (sc : scope)
| NSpin (time : nat) (p : site)
| NCall (time : nat) (fr : frame) (frames : list frame) (X : variable).

(** Of several restrictions on one identifier, the last one counts. *)
Fixpoint last_place (n : nat) (a : N) (items : list N) : option nat :=
  match items with
  | [] => None
  | b :: rest =>
      match last_place (S n) a rest with
      | None => if N.eqb a b then Some n else None
      | found => found
      end
  end.

Lemma last_place_member (a : N) (items : list N) :
  forall n : nat, member a items = if last_place n a items then true else false.
Proof.
  induction items as [|b items IH]; intros n; [reflexivity|].
  cbn.
  fold (member a items).
  rewrite (IH (S n)).
  now destruct last_place, N.eqb.
Qed.

Lemma last_place_seq (n i count : nat) :
  forall from : nat,
    last_place (n + from) (N.of_nat i) (map N.of_nat (seq from count)) =
    if (from <=? i) && (i <? from + count) then Some (n + i) else None.
Proof.
  induction count as [|count IH];
    intros from;
    cbn [seq map last_place];
    rewrite <- ?Nat.add_succ_r, ?IH;
    repeat match goal with
           | |- context [?a <=? ?b] => destruct (Nat.leb_spec a b)
           | |- context [?a <? ?b] => destruct (Nat.ltb_spec a b)
           | |- context [N.eqb ?a ?b] => destruct (N.eqb_spec a b)
           end;
    cbn [andb];
    try reflexivity;
    try f_equal; lia.
Qed.

(** The name that [e] has under the hidings [h]. *)
Fixpoint resolve (h : hiding) (e : action) : ename :=
  match h, e with
  | (n, H) :: outer, Visible a =>
      match last_place n a H with
      | Some j => Private j
      | None => resolve outer e
      end
  | _, _ => Public e
  end.

Definition event_chan (c : ename) : chan :=
  match c with
  | Public e => Outer (label e)
  | Private n => NHidden n
  end.

Lemma event_chan_injective (e e' : ename) :
  event_chan e = event_chan e' -> e = e'.
Proof. destruct e as [[]|], e' as [[]|]; now intros [=]; subst. Qed.

(** The channel of [X] in the innermost recursion that binds it. *)
Fixpoint call_chan (frames : list frame) (X : variable) : chan :=
  match frames with
  | [] => Outer (Reserved.x_ X)
  | fr :: outer =>
      match last_place (frame_time fr) X (map fst (frame_group fr)) with
      | Some j => NCall j fr outer X
      | None => call_chan outer X
      end
  end.

Lemma call_chan_cases (frames : list frame) (X : variable) :
  call_chan frames X = Outer (Reserved.x_ X) \/
  exists j fr outer, call_chan frames X = NCall j fr outer X.
Proof.
  induction frames as [|fr frames IH]; cbn; [auto|].
  destruct last_place; eauto.
Qed.

Definition gate_set (g : gate) : list event :=
  match gate_operator g with Synchronise A _ => A | _ => [] end.

Definition meeting_event (y : meeting) : event :=
  nth (meeting_place y) (gate_set (meeting_gate y)) 0%N.

Definition meeting_name (y : meeting) : ename :=
  resolve (gate_hiding (meeting_gate y)) (Visible (meeting_event y)).

Definition tested (K : tester) : chan :=
  match K with
  | ForVerdict a => NVerdict a
  | ForLeft _ a _ | ForRight _ _ a | ForTop _ a => NLock (node_of a)
  end.

(** The channel on which a token sends or listens. *)
Definition subject (t : token) : chan :=
  match t with
  | Announce p _ _ => NAct p
  | Router o p => NAct (o :: p)
  | Listener | Done _ => NAct []
  | Lifted g p _ _ | Bridge g p => NBridge g p
  | OnLeft y _ | LeftWait y _ => NLeft y
  | OnSyn y k _ | Pairer y _ _ k => NSyn y k
  | Passed y n a k _ | Forwarder y n a k => NPassed y n a k
  | NextLink y _ | NextServer y => NNext y
  | Req o | Idle o | Spent o => NRequest o
  | Test _ K => tested K
  | LockIs o _ => NLock o
  | VerdictIs a _ => NVerdict a
  | Answer n K value | Wait n K value => NTest n K value
  | Rearm u i | RearmServer u i => NRearm u i
  | Restart n a b | RestartServer n a b => NRestart n a b
  | Ready | ReadyServer => NOnce
  | Choose n P Q sc | Option n P Q sc _ => NChoice n P Q sc
  | Spin n p | SpinServer n p => NSpin n p
  | Call frames X _ => call_chan frames X
  | Body fr frames X _ => call_chan (fr :: frames) X
  end.

Definition chan_role (c : chan) : role :=
  match c with
  | Outer n => role_of (ident_of n)
  | NHidden _ => Event
  | NAct _ | NBridge _ _ => Announcement
  | NLeft _ => Left
  | NSyn _ [] => Right
  | NSyn _ _ | NPassed _ _ _ _ => Syn
  | NNext _ => Next
  | NRequest _ => Request
  | NLock _ => Lock
  | NVerdict _ => Verdict
  | NTest _ _ _ => Boolean
  | NRearm _ _ => Loop
  | NRestart _ _ _ => Retry
  | NOnce => Once
  | NChoice _ _ _ _ => Choice
  | NSpin _ _ => Divergence
  | NCall _ _ _ _ => Recursion
  end.

Lemma call_chan_role (frames : list frame) (X : variable) :
  chan_role (call_chan frames X) = Recursion.
Proof. now destruct (call_chan_cases frames X) as [->|(? & ? & ? & ->)]. Qed.

(** When the channel is made. Times count the restrictions in the order in which
    they are written. *)
Definition chan_time (c : chan) : nat :=
  match c with
  | Outer _ => 0
  | NAct [] => 2
  | NOnce => 3
  | NAct (o :: _) => operand_time o
  | NBridge g _ => gate_time g
  | NLeft y => S (gate_time (meeting_gate y)) + meeting_place y
  | NSyn y [] =>
      S (gate_time (meeting_gate y)) + length (gate_set (meeting_gate y)) +
      meeting_place y
  | NNext y =>
      match gate_operator (meeting_gate y) with
      | Synchronise _ late => late + meeting_place y
      | _ => 0
      end
  | NRequest o => node_time o
  | NLock o => S (node_time o)
  | NVerdict (Leaf u i) => 2 + sum_time u + i
  | NRearm u i => 2 + sum_time u + length (sum_branches u) + i
  | NVerdict (Pair n _ _) => 2 + n
  | NRestart n _ _ => 3 + n
  | NSyn _ ((n, _) :: _) | NTest n _ false => S n
  | NHidden n | NPassed _ n _ _ | NTest n _ true | NChoice n _ _ _ | NSpin n _
  | NCall n _ _ _ => n
  end.
