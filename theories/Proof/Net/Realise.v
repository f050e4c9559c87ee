(** The pi thread that each token stands for: a part of the encoding, with values for its free names. *)
From Csp2ccs.Proof Require Export Pi.Threads Net.Rules.
Import Reserved.

Definition env : Type := name -> name.

Notation "rho @ x ~> v" := (rho (nearest x) = concrete v) (at level 70, x at next level).

Definition value (b : bool) : name -> pi := if b then yes else no.

Definition boolean (b : bool) : ident := if b then t else f.

Definition triple (a : ann) : list chan := [NRequest (node_of a); NLock (node_of a); NVerdict a].

Definition carries (rho : env) (request lock verdict : ident) (a : ann) : Prop :=
  rho @ request ~> NRequest (node_of a) /\ rho @ lock ~> NLock (node_of a) /\ rho @ verdict ~> NVerdict a.

Definition names_events (rho : env) (h : hiding) : Prop :=
  rho @ tau ~> Outer tau /\ forall a, rho @ ev a ~> event_chan (resolve h (Visible a)).

Definition names_calls (rho : env) (frames : list frame) : Prop := forall X, rho @ x_ X ~> call_chan frames X.

Definition in_scope (rho : env) (sc : scope) : Prop :=
  rho @ act ~> NAct (site_of sc) /\ names_events rho (hiding_of sc) /\ names_calls rho (frames_of sc).

Definition in_meeting (rho : env) (y : meeting) : Prop :=
  rho @ act ~> NAct (meeting_site y) /\ rho @ ev (meeting_event y) ~> event_chan (meeting_name y).

Definition in_synch (rho : env) (y : meeting) : Prop :=
  in_meeting rho y /\ rho @ next ~> NNext y /\ rho @ left (N.of_nat (meeting_place y)) ~> NLeft y.

Definition in_sim (rho : env) (n : nat) (a b : ann) : Prop :=
  carries rho r l s (Pair n a b) /\ carries rho rl ll sl a /\ carries rho rr lr sr b /\
  rho @ l' ~> NRestart n a b.

Definition in_branch (rho : env) (u : sum) (i : nat) : Prop :=
  carries rho r l (s_ (N.of_nat i)) (Leaf u i) /\ rho @ k ~> NRearm u i /\ in_scope rho (sum_scope u).

Definition side_ident (o : operand) : N -> ident := if on_right o then right else left.
Definition side_chan (o : operand) (y : meeting) : chan := if on_right o then NSyn y [] else NLeft y.

Definition in_router (rho : env) (o : operand) (p : site) : Prop :=
  let g := operand_gate o in
  rho @ act' ~> NBridge g p /\ names_events rho (gate_hiding g) /\
  forall i, i < length (gate_set g) -> rho @ side_ident o (N.of_nat i) ~> side_chan o (Meeting g p i).

Definition destination (o : operand) : action -> pi :=
  match gate_operator (operand_gate o) with
  | Synchronise A _ => to_side (side_ident o) A
  | Conceal H => fun e => up (conceal H e)
  | Relabel g => fun e => product (map up (images g e))
  end.

Definition forwarder : pi := Rep syn' [x; y; z] (send syn [x; y; z]).

Definition pairer (a : event) : pi :=
  Rep syn [rr; lr; sr] (product [restrict [r; l; s] (product [send act [ev a; r; l; s]; sim]); send syn' [rr; lr; sr]]).

Definition left_wait (y : meeting) : pi :=
  Inp (left (N.of_nat (meeting_place y))) [rl; ll; sl]
    (New syn' (product [pairer (meeting_event y); New syn (product [send next [syn]; forwarder])])).

Definition sim_verdict (b : bool) : pi :=
  if b then product [yes sl; yes sr; spent] else product [no sl; no sr; send l' []].

Definition sim_right (b : bool) : pi :=
  if b then product [yes l; test s (sim_verdict true) (sim_verdict false)] else product [no l; no sl; spent].

Definition sim_left (b : bool) : pi :=
  if b then product [send rr []; test lr (sim_right true) (sim_right false)] else product [no l; spent].

Definition sim_idle : pi := Inp r [] (product [send rl []; test ll (sim_left true) (sim_left false)]).

Section Realise.
  Variable cfg : setting.

  Definition translate : csp -> pi := inner (variant_of cfg) (alphabet cfg).

  Definition arm (K : tester) (b : bool) : pi :=
    match K with
    | ForVerdict (Leaf u i) =>
        if b then product [send k []; translate (snd (branch_of u i)); spent] else product [send k []; offer]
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
    rho @ act ~> NAct [] /\ (coordinator_of cfg = Central -> rho @ once ~> NOnce).

  Definition in_test (rho : env) (K : tester) : Prop :=
    match K with
    | ForVerdict (Leaf u i) => in_branch rho u i
    | ForVerdict (Pair n a b) | ForLeft n a b | ForRight n a b => in_sim rho n a b
    | ForTop e a => in_coordinator rho /\ rho @ c ~> event_chan e /\ rho @ s ~> NVerdict a
    end.

  Definition attempt : pi :=
    let K := ForTop (Public Tau) (Leaf (RunningSum 0 [] top_scope) 0) in
    product [send r []; test l (arm K true) (arm K false)].

  Definition listener : pi :=
    match coordinator_of cfg with Central => Inp | Decentral => Rep end act [c; r; l; s] attempt.

  Definition payload (m : token) : list chan :=
    match m with
    | Announce _ e a | Lifted _ _ e a => event_chan e :: triple a
    | OnLeft _ a | OnSyn _ _ a | Passed _ _ _ _ a => triple a
    | NextLink y links => [NSyn y links]
    | Test n K => [NTest n K true; NTest n K false]
    | Call _ _ p => match variant_of cfg with Printed => [] | Repaired => [NAct p] end
    | _ => []
    end.

  Definition instance (P template : pi) (facts : env -> Prop) : Prop :=
    exists rho, P = subst rho template /\ facts rho.

  Definition realises (tok : token) (P : pi) : Prop :=
    let own := subject tok in
    match tok with
    | Done _ => P = Tick
    | LockIs _ b | VerdictIs _ b => P = value b (concrete own)
    | Router o p =>
        instance P (Rep act [c; x; y; z] (product (map (fun e => Match c (label e) (destination o e)) (operand_passes o))))
          (fun rho => rho @ act ~> own /\ in_router rho o p)
    | Bridge g p => instance P bridge (fun rho => rho @ act' ~> own /\ rho @ act ~> NAct p)
    | NextServer w => instance P (Rep next [syn] (left_wait w)) (fun rho => in_synch rho w)
    | LeftWait w links => instance P (left_wait w) (fun rho => in_synch rho w /\ rho @ syn ~> NSyn w links)
    | Pairer w n a links =>
        instance P (pairer (meeting_event w))
          (fun rho => rho @ syn ~> own /\ rho @ syn' ~> NPassed w n a links /\ in_meeting rho w /\
                      carries rho rl ll sl a)
    | Forwarder w n a links =>
        instance P forwarder (fun rho => rho @ syn' ~> own /\ rho @ syn ~> NSyn w ((n, a) :: links))
    | Idle (SumNode u) => instance P offer (fun rho => rho @ r ~> own /\ rho @ l ~> NLock (SumNode u))
    | Idle (SimNode n a b) => instance P sim_idle (fun rho => in_sim rho n a b)
    | Spent o => instance P spent (fun rho => rho @ r ~> own /\ rho @ l ~> NLock o)
    | Wait _ K b =>
        instance P (Inp (boolean b) [] (arm K b)) (fun rho => rho @ (boolean b) ~> own /\ in_test rho K)
    | RearmServer u i =>
        let K := ForVerdict (Leaf u i) in
        instance P (Rep k [] (test (s_ (N.of_nat i)) (arm K true) (arm K false))) (fun rho => in_branch rho u i)
    | RestartServer n a b => instance P (Rep l' [] sim_idle) (fun rho => in_sim rho n a b)
    | ReadyServer => instance P (Rep once [] listener) (fun rho => in_coordinator rho /\ rho @ once ~> own)
    | Listener => instance P listener in_coordinator
    | Option _ Q R sc first =>
        instance P (Inp m [] (translate (if first then Q else R))) (fun rho => rho @ m ~> own /\ in_scope rho sc)
    | SpinServer _ _ => instance P (Rep rep [] (send rep [])) (fun rho => rho @ rep ~> own)
    | Body fr frames X Q =>
        instance P (Rep (x_ X) (carried (variant_of cfg)) (translate Q))
          (fun rho => in_scope rho (Scope (frame_site fr) (frame_hiding fr) (fr :: frames)))
    | _ => P = Out (concrete own) (map concrete (payload tok))
    end.

  (** [P] falls apart into the threads of [out], between the times [n] and [m]. *)
  Definition yields (n : nat) (P : pi) (m : nat) (out : list token) : Prop :=
    exists C, unfolds n P m C /\ Forall2 realises out C.

  Lemma yields_later (n n' m m' : nat) (P : pi) (out : list token) :
    yields n' P m' out -> n <= n' -> m' <= m -> yields n P m out.
  Proof.
    intros (C & [? HP] & Hout) ? ?. exists C. repeat split; [lia | | assumption].
    eapply spread_weaken; [exact HP | cbn; lia | auto].
  Qed.

  Lemma yields_nil (n m : nat) : n <= m -> yields n Nil m [].
  Proof. exists []. repeat split; auto. now apply spread_nil. Qed.

  Lemma realises_prime (tok : token) (P : pi) : realises tok P -> prime P.
  Proof.
    destruct tok; cbn [realises]; try destruct o; try (now intros ->); try (intros (rho & -> & _));
      try exact I; try (destruct value0; now intros ->).
    unfold listener. now destruct (coordinator_of cfg).
  Qed.

  Lemma yields_one (n m : nat) (P : pi) (tok : token) : realises tok P -> n <= m -> yields n P m [tok].
  Proof.
    intros HP Hle. apply (yields_later n n m n); auto. exists [P].
    split; [eapply unfolds_prime, realises_prime, HP | auto].
  Qed.

  Lemma yields_par (n j m : nat) (P Q : pi) (xs ys : list token) :
    yields n P j xs -> yields j Q m ys -> yields n (Par P Q) m (xs ++ ys).
  Proof. intros (C & ? & ?) (D & ? & ?). exists (C ++ D). eauto using unfolds_par, Forall2_app. Qed.

  Lemma yields_cons (n m : nat) (rho : env) (P : pi) (Ps : list pi) (tok : token) (out : list token) :
    realises tok (subst rho P) -> yields n (subst rho (product Ps)) m out ->
    yields n (subst rho (product (P :: Ps))) m (tok :: out).
  Proof. intros HP. apply (yields_par n n m _ _ [tok]). now apply yields_one. Qed.

  Lemma yields_first (j n m : nat) (rho : env) (P : pi) (Ps : list pi) (xs ys : list token) :
    yields n (subst rho P) j xs -> yields j (subst rho (product Ps)) m ys ->
    yields n (subst rho (product (P :: Ps))) m (xs ++ ys).
  Proof. apply yields_par. Qed.

  Lemma yields_last (n m : nat) (rho : env) (P : pi) (out : list token) :
    yields n (subst rho P) m out -> yields n (subst rho (product [P])) m out.
  Proof. intros HP. rewrite <- (app_nil_r out). now apply (yields_par n m), yields_nil. Qed.

  Lemma yields_new (v : chan) (n m : nat) (rho : env) (w : ident) (P : pi) (out : list token) :
    chan_role v = role_of w -> n <= chan_time v ->
    yields (S (chan_time v)) (subst (bind w (concrete v) rho) P) m out -> yields n (subst rho (New w P)) m out.
  Proof.
    intros Hrole Hnew (C & HP & Hout). exists C. split; [|assumption].
    apply (unfolds_new _ _ _ _ (concrete v)); now rewrite ?concrete_time.
  Qed.

  Lemma yields_match (n m : nat) (a b : chan) (P : pi) (out : list token) :
    yields n P m out -> yields n (Match (concrete a) (concrete b) P) m (if equal a b then out else []).
  Proof.
    intros (C & [Hle HP] & Hout). destruct (equal a b) as [<-|Hne].
    - exists C. repeat split; auto. now apply spread_match.
    - exists []. repeat split; auto. apply spread_mismatch; auto using concrete_injective.
  Qed.

  (** A product whose parts restrict nothing. *)
  Lemma yields_all {A : Type} (n : nat) (rho : env) (g : A -> pi) (h : A -> list token) (items : list A) :
    (forall a, In a items -> yields n (subst rho (g a)) n (h a)) ->
    yields n (subst rho (product (map g items))) n (flat_map h items).
  Proof.
    induction items as [|a items IH]; intros Hall; [now apply yields_nil|].
    apply (yields_first n); auto with datatypes.
  Qed.

  (** A product whose parts restrict one name each. *)
  Lemma yields_each (n : nat) (rho : env) (g : nat -> pi) (h : nat -> list token) (count : nat) : forall from : nat,
    (forall i, i < from + count -> yields (n + i) (subst rho (g i)) (S (n + i)) (h i)) ->
    yields (n + from) (subst rho (product (map g (seq from count)))) (n + from + count) (flat_map h (seq from count)).
  Proof.
    induction count as [|count IH]; intros from Hall; [apply yields_nil; lia|].
    eapply yields_first; [apply Hall; lia|].
    eapply yields_later; [apply (IH (S from)); intros; apply Hall|..]; lia.
  Qed.

  (** [inner] on the names of role [R], and [outer] on the rest, in a form that computes. *)
  Definition override (R : role) (inner outer : env) : env :=
    fun n => if role_beq (role_of (ident_of n)) R then inner n else outer n.

  (** Restrictions on a family of identifiers of one role. *)
  Lemma yields_family (R : role) (mk : N -> ident) (fresh : nat -> N -> chan) (m : nat) (P : pi) (out : list token) :
    (forall a, role_of (mk a) = R) -> (forall a b, mk a = mk b -> a = b) ->
    (forall j a, chan_role (fresh j a) = R) ->
    forall (items : list N) (n : nat) (rho : env),
    (forall j a, n <= j -> chan_time (fresh j a) = j) ->
    (forall rho' : env,
       (forall a, rho' (mk a) = match last_place n a items with Some j => concrete (fresh j a) | None => rho (mk a) end) ->
       yields (n + length items) (subst (override R rho' rho) P) m out) ->
    yields n (subst rho (restrict (map mk items) P)) m out.
  Proof.
    intros Hrole Hinj Hfresh. induction items as [|b items IH]; intros n rho Htime Hbody.
    - specialize (Hbody rho (fun _ => eq_refl)). rewrite Nat.add_0_r in Hbody.
      erewrite subst_ext; [exact Hbody|]. intros w. unfold override. now destruct role_beq.
    - apply (yields_new (fresh n b)); rewrite ?Htime, ?Hrole; auto. apply IH; [intros; apply Htime; lia|].
      intros rho' Hnames. rewrite Nat.add_succ_comm. erewrite subst_ext; [apply (Hbody rho')|].
      + intros a. rewrite Hnames. cbn [last_place]. destruct last_place; [reflexivity|].
        destruct (N.eqb_spec a b) as [->|Hne]; [apply bind_bound|].
        unfold bind. cbn [nearest ident_of]. now destruct (same_ident_spec (mk b) (mk a)) as [->%Hinj|].
      + intros w. unfold override, bind. destruct (same_ident_spec (mk b) (ident_of w)) as [<-|]; [|reflexivity].
        now rewrite Hrole, internal_role_dec_lb.
  Qed.

  Lemma last_place_seq (n i count : nat) : forall from : nat,
    last_place (n + from) (N.of_nat i) (map N.of_nat (seq from count))
    = if (from <=? i) && (i <? from + count) then Some (n + i) else None.
  Proof.
    induction count as [|count IH]; intros from; cbn [seq map last_place]; rewrite <- ?Nat.add_succ_r, ?IH;
      repeat match goal with
             | |- context [?a <=? ?b] => destruct (Nat.leb_spec a b)
             | |- context [?a <? ?b] => destruct (Nat.ltb_spec a b)
             | |- context [N.eqb ?a ?b] => destruct (N.eqb_spec a b)
             end; cbn [andb]; try reflexivity; try f_equal; lia.
  Qed.

  (** The same for a family with one identifier for each place of a list. *)
  Lemma yields_places {A : Type} (R : role) (mk : N -> ident) (fresh : nat -> chan) (items : list A)
      (n m : nat) (rho : env) (P : pi) (out : list token) :
    (forall a, role_of (mk a) = R) -> (forall a b, mk a = mk b -> a = b) ->
    (forall i, chan_role (fresh i) = R /\ chan_time (fresh i) = n + i) ->
    (forall rho' : env, (forall i, i < length items -> rho' @ mk (N.of_nat i) ~> fresh i) ->
       yields (n + length items) (subst (override R rho' rho) P) m out) ->
    yields n (subst rho (restrict (map_from (fun i _ => mk i) 0 items) P)) m out.
  Proof.
    intros Hrole Hinj Hfresh Hbody.
    replace (map_from (fun i _ => mk i) 0 items) with (map mk (map N.of_nat (seq 0 (length items))))
      by (destruct items as [|d]; [reflexivity | now rewrite (map_from_seq _ d), map_map]).
    apply (yields_family R mk (fun j _ => fresh (j - n))); auto.
    - intros; apply Hfresh.
    - intros j _ Hj. rewrite (proj2 (Hfresh _)). lia.
    - intros rho' Hnames. rewrite map_length, seq_length. apply Hbody. intros i Hi.
      rewrite Hnames, (plus_n_O n) at 1. rewrite last_place_seq.
      destruct (Nat.ltb_spec i (0 + length items)); [|lia]. cbn. do 2 f_equal. lia.
  Qed.
End Realise.

(** Unfolds what is known of environments into single equations. *)
Ltac unfold_facts :=
  unfold in_test, in_router, in_branch, in_sim, in_synch, in_meeting, in_coordinator, in_scope, names_calls,
    names_events, carries in *.

Ltac split_facts := unfold_facts; repeat match goal with H : _ /\ _ |- _ => destruct H end.

(** A lookup passes binders of other identifiers by computation. *)
Ltac lookup :=
  first [reflexivity | assumption | match goal with H : forall _, _ = _ |- _ = _ => exact (H _) end].

Ltac facts := unfold_facts; repeat apply conj; try lookup.

Ltac message :=
  cbn [realises]; unfold send; cbn [subst map payload triple];
  repeat (apply (f_equal2 Out) || apply (f_equal2 cons)); lookup.

Ltac thread :=
  first [ eexists; split; [reflexivity | facts]
        | apply (f_equal yes); lookup | apply (f_equal no); lookup
        | message ].
