(** The pi thread that each token stands for: a part of the encoding, with
    values for its free names. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Pi.Subst Pi.Congruence Net.Tokens
  Net.Countable Net.Rules.
Import Reserved.

(** Values for the free names of a part of the encoding. *)
Definition env : Type := name -> name.

Notation "rho @ x ~> v" := (rho (nearest x) = concrete v)
  (at level 70, x at next level).

(** The instantiation of a lock or verdict that answers [b]. *)
Definition value (b : bool) : name -> pi := if b then yes else no.

Lemma subst_value (rho : env) (b : bool) (l : name) :
  subst rho (value b l) = value b (rho l).
Proof. now destruct b. Qed.

Lemma value_prime (b : bool) (l : name) : prime (value b l).
Proof. now destruct b. Qed.

Lemma subst_is_value (rho : env) (P : pi) (b : bool) (n : name) :
  injective rho ->
  subst rho P = value b n ->
  exists v, P = value b v /\ rho v = n.
Proof.
  intros Hinj HP.
  assert (exists v, rho v = n) as [v <-].
  { destruct b, P; try discriminate HP; injection HP; eauto. }
  rewrite <- subst_value in HP.
  eauto using subst_injective.
Qed.

Definition boolean (b : bool) : ident := if b then t else f.

Definition triple (a : ann) : list chan :=
  [NRequest (node_of a); NLock (node_of a); NVerdict a].

(** The three identifiers name the request, lock and verdict of [a]. *)
Definition carries (rho : env) (request lock verdict : ident)
    (a : ann) : Prop :=
  rho @ request ~> NRequest (node_of a) /\
  rho @ lock ~> NLock (node_of a) /\
  rho @ verdict ~> NVerdict a.

Definition names_events (rho : env) (h : hiding) : Prop :=
  rho @ tau ~> Outer tau /\
  forall a, rho @ ev a ~> event_chan (resolve h (Visible a)).

Definition names_calls (rho : env) (frames : list frame) : Prop :=
  forall X, rho @ x_ X ~> call_chan frames X.

Definition in_scope (rho : env) (sc : scope) : Prop :=
  rho @ act ~> NAct (site_of sc) /\
  names_events rho (hiding_of sc) /\
  names_calls rho (frames_of sc).

Definition in_meeting (rho : env) (y : meeting) : Prop :=
  rho @ act ~> NAct (meeting_site y) /\
  rho @ ev (meeting_event y) ~> event_chan (meeting_name y).

Definition in_synch (rho : env) (y : meeting) : Prop :=
  in_meeting rho y /\
  rho @ next ~> NNext y /\
  rho @ left (N.of_nat (meeting_place y)) ~> NLeft y.

Definition in_sim (rho : env) (n : nat) (a b : ann) : Prop :=
  carries rho r l s (Pair n a b) /\
  carries rho rl ll sl a /\
  carries rho rr lr sr b /\
  rho @ l' ~> NRestart n a b.

Definition in_branch (rho : env) (u : sum) (i : nat) : Prop :=
  carries rho r l (s_ (N.of_nat i)) (Leaf u i) /\
  rho @ k ~> NRearm u i /\
  in_scope rho (sum_scope u).

Definition side_ident (o : operand) : N -> ident :=
  if on_right o then right else left.

Definition side_chan (o : operand) (y : meeting) : chan :=
  if on_right o then NSyn y [] else NLeft y.

Definition in_router (rho : env) (o : operand) (p : site) : Prop :=
  let g := operand_gate o in
  rho @ act' ~> NBridge g p /\
  names_events rho (gate_hiding g) /\
  forall i,
    i < length (gate_set g) ->
    rho @ side_ident o (N.of_nat i) ~> side_chan o (Meeting g p i).

Definition destination (o : operand) : action -> pi :=
  match gate_operator (operand_gate o) with
  | Synchronise A _ => to_side (side_ident o) A
  | Conceal H => fun e => up (conceal H e)
  | Relabel g => fun e => product (map up (images g e))
  end.

Definition forwarder : pi := Rep syn' [x; y; z] (send syn [x; y; z]).

Definition pairer (a : event) : pi :=
  Rep syn [rr; lr; sr]
    (product [restrict [r; l; s] (product [send act [ev a; r; l; s]; sim]);
              send syn' [rr; lr; sr]]).

Definition left_wait (y : meeting) : pi :=
  Inp (left (N.of_nat (meeting_place y))) [rl; ll; sl]
    (New syn' (product [pairer (meeting_event y);
                        New syn (product [send next [syn]; forwarder])])).

Definition sim_verdict (b : bool) : pi :=
  if b then product [yes sl; yes sr; spent]
  else product [no sl; no sr; send l' []].

Definition sim_right (b : bool) : pi :=
  if b then product [yes l; test s (sim_verdict true) (sim_verdict false)]
  else product [no l; no sl; spent].

Definition sim_left (b : bool) : pi :=
  if b then product [send rr []; test lr (sim_right true) (sim_right false)]
  else product [no l; spent].

Definition sim_idle : pi :=
  Inp r [] (product [send rl []; test ll (sim_left true) (sim_left false)]).

Section Realise.
  Variable cfg : setting.

  Definition translate : csp -> pi := inner (variant_of cfg) (alphabet cfg).

  (** The branch of test [K] that runs on the answer [b]. *)
  Definition arm (K : tester) (b : bool) : pi :=
    match K with
    | ForVerdict (Leaf u i) =>
        if b then product [send k []; translate (snd (branch_of u i)); spent]
        else product [send k []; offer]
    | ForVerdict (Pair _ _ _) => sim_verdict b
    | ForLeft _ _ _ => sim_left b
    | ForRight _ _ _ => sim_right b
    | ForTop _ _ =>
        match coordinator_of cfg with
        | Central => if b then product [send once []; accept] else send once []
        | Decentral => if b then accept else Nil
        end
    end.

  Definition in_coordinator (rho : env) : Prop :=
    rho @ act ~> NAct [] /\
    (coordinator_of cfg = Central -> rho @ once ~> NOnce).

  Definition in_test (rho : env) (K : tester) : Prop :=
    match K with
    | ForVerdict (Leaf u i) => in_branch rho u i
    | ForVerdict (Pair n a b) | ForLeft n a b | ForRight n a b =>
        in_sim rho n a b
    | ForTop e a =>
        in_coordinator rho /\ rho @ c ~> event_chan e /\ rho @ s ~> NVerdict a
    end.

  Definition attempt : pi :=
    let K := ForTop (Public Tau) (Leaf (RunningSum 0 [] top_scope) 0) in
    product [send r []; test l (arm K true) (arm K false)].

  Definition listener : pi :=
    match coordinator_of cfg with
    | Central => Inp
    | Decentral => Rep
    end act [c; r; l; s] attempt.

  (** The values that a message sends. *)
  Definition payload (m : token) : list chan :=
    match m with
    | Announce _ e a | Lifted _ _ e a => event_chan e :: triple a
    | OnLeft _ a | OnSyn _ _ a | Passed _ _ _ _ a => triple a
    | NextLink y links => [NSyn y links]
    | Test n K => [NTest n K true; NTest n K false]
    | Call _ _ p =>
        match variant_of cfg with
        | Printed => []
        | Repaired => [NAct p]
        end
    | _ => []
    end.

  (** [P] is [template] with values of which [facts] hold. *)
  Definition instance (P template : pi) (facts : env -> Prop) : Prop :=
    exists rho, P = subst rho template /\ facts rho.

  (** [P] is the pi thread that [tok] stands for. *)
  Definition realises (tok : token) (P : pi) : Prop :=
    let own := subject tok in
    match tok with
    | Done _ => P = Tick
    | LockIs _ b | VerdictIs _ b => P = value b (concrete own)
    | Router o p =>
        instance P
          (Rep act [c; x; y; z]
             (product (map (fun e => Match c (label e) (destination o e))
                         (operand_passes o))))
          (fun rho => rho @ act ~> own /\ in_router rho o p)
    | Bridge g p =>
        instance P bridge (fun rho => rho @ act' ~> own /\ rho @ act ~> NAct p)
    | NextServer w =>
        instance P (Rep next [syn] (left_wait w)) (fun rho => in_synch rho w)
    | LeftWait w links =>
        instance P (left_wait w)
          (fun rho => in_synch rho w /\ rho @ syn ~> NSyn w links)
    | Pairer w n a links =>
        instance P (pairer (meeting_event w))
          (fun rho =>
             rho @ syn ~> own /\
             rho @ syn' ~> NPassed w n a links /\
             in_meeting rho w /\
             carries rho rl ll sl a)
    | Forwarder w n a links =>
        instance P forwarder
          (fun rho =>
             rho @ syn' ~> own /\ rho @ syn ~> NSyn w ((n, a) :: links))
    | Idle (SumNode u) =>
        instance P offer
          (fun rho => rho @ r ~> own /\ rho @ l ~> NLock (SumNode u))
    | Idle (SimNode n a b) => instance P sim_idle (fun rho => in_sim rho n a b)
    | Spent o =>
        instance P spent (fun rho => rho @ r ~> own /\ rho @ l ~> NLock o)
    | Wait _ K b =>
        instance P (Inp (boolean b) [] (arm K b))
          (fun rho => rho @ (boolean b) ~> own /\ in_test rho K)
    | RearmServer u i =>
        let K := ForVerdict (Leaf u i) in
        instance P
          (Rep k [] (test (s_ (N.of_nat i)) (arm K true) (arm K false)))
          (fun rho => in_branch rho u i)
    | RestartServer n a b =>
        instance P (Rep l' [] sim_idle) (fun rho => in_sim rho n a b)
    | ReadyServer =>
        instance P (Rep once [] listener)
          (fun rho => in_coordinator rho /\ rho @ once ~> own)
    | Listener => instance P listener in_coordinator
    | Option _ Q R sc first =>
        instance P (Inp m [] (translate (if first then Q else R)))
          (fun rho => rho @ m ~> own /\ in_scope rho sc)
    | SpinServer _ _ =>
        instance P (Rep rep [] (send rep [])) (fun rho => rho @ rep ~> own)
    | Body fr frames X Q =>
        instance P (Rep (x_ X) (carried (variant_of cfg)) (translate Q))
          (fun rho =>
             in_scope rho
               (Scope (frame_site fr) (frame_hiding fr) (fr :: frames)))
    | _ => P = Out (concrete own) (map concrete (payload tok))
    end.
End Realise.
