(** From the one token of each node to the paper's claims about locks and
    requests. *)
From Csp2ccs.Spec Require Import Locks.
From Csp2ccs.Proof Require Import Lists Pi.Subst Pi.Congruence Pi.Flat
  Pi.Threads Net.Tokens Net.Countable Net.Rules Net.Realise Net.React
  Net.Simulation Net.Multisets Net.Weights Locks.Ownership.

Section Claims.
  Variables (cfg : setting) (source : csp).

  Lemma reach_leads (st st' : state) :
    leads cfg st st' ->
    forall seen,
      reach cfg source st seen ->
      exists seen', reach cfg source st' seen' /\ incl seen seen'.
  Proof.
    induction 1 as [st st' (m & q & out & Hfires)|st|st st1 st2 _ IH1 _ IH2];
      intros seen Hreach.
    - exists (out ++ seen).
      split.
      + econstructor; eassumption.
      + now apply incl_appr.
    - now exists seen.
    - destruct (IH1 _ Hreach) as (? & (? & ? & ?)%IH2 & ?).
      eauto using incl_tran.
  Qed.

  Lemma realises_input (t : token) (c : name) (P : pi) :
    realises cfg t P ->
    input_on c P ->
    listens cfg t /\ c = concrete (subject t).
  Proof.
    intros Ht%realises_kind (xs & Q & Hinput).
    unfold listens.
    destruct kind_of;
      try (destruct Ht as (? & ? & Ht));
      subst P;
      destruct Hinput as [[=]|[=]]; auto.
  Qed.

  (** The role of a channel tells which tokens can listen on it. *)
  Lemma listener_role (t : token) :
    listens cfg t ->
    match chan_role (subject t) with
    | Lock => exists o b, t = LockIs o b
    | Request => exists o, t = Idle o \/ t = Spent o
    | Boolean => exists n K b, t = Wait n K b
    | _ => True
    end.
  Proof.
    destruct t;
      try (intros [[=]|[=]]; fail);
      intros _;
      cbn [subject];
      rewrite ?call_chan_role; cbn; eauto.
    now destruct k.
  Qed.

  Lemma realises_lock (t : token) (b : bool) (l : name) :
    realises cfg t (value b l) ->
    role_of_name l = Lock ->
    exists o, t = LockIs o b /\ l = concrete (NLock o).
  Proof.
    intros Ht Hrole.
    destruct (realises_input _ l _ Ht) as [Hlistens%listener_role ->].
    { destruct b; do 2 eexists; now left. }
    unfold role_of_name in Hrole.
    rewrite concrete_role in Hrole.
    rewrite Hrole in Hlistens.
    destruct Hlistens as (o & b' & ->).
    exists o.
    now destruct b, b'.
  Qed.

  (** Two threads of a term are two tokens of its state. *)
  Lemma side_by_side_tokens (W : world) (T P Q : pi) (st : state) :
    tracks cfg W T st ->
    side_by_side T P Q ->
    prime P ->
    prime Q ->
    exists W' t u rest,
      sound_world W' (clock st) /\
      Permutation (soup st) (t :: u :: rest) /\
      realises cfg t (subst W' P) /\
      realises cfg u (subst W' Q).
  Proof.
    intros HT (xs & R & Hcong) HP HQ.
    destruct (stands_restrict _ _ _ _ _ _ _ HT Hcong) as (W' & _ & HB).
    apply stands_prime in HB
      as (t & ts & Hts & Ht &
          (u & rest & Hrest & Hu & HW%stands_world)%stands_prime);
      auto.
    exists W', t, u, rest.
    rewrite Hts, Hrest.
    auto.
  Qed.

  (** An instantiation of a lock is a [LockIs] token. *)
  Lemma instantiates_token (W : world) (U : pi) (b : bool) (l : name)
      (st : state) :
    tracks cfg W U st ->
    instantiates U (value b) l ->
    has_role Lock l ->
    exists o, In (LockIs o b) (soup st) /\ W l = concrete (NLock o).
  Proof.
    intros HU (xs & R & Hcong) Hrole.
    destruct (stands_restrict _ _ _ _ _ _ _ HU Hcong) as (W' & [Hnames _] & HB).
    apply stands_prime in HB as (t & ts & Hts & Ht & _); [|apply value_prime].
    rewrite subst_value, Hnames in Ht.
    apply realises_lock in Ht as (o & -> & Hl).
    - exists o.
      rewrite Hts.
      now split; [left|].
    - now rewrite (world_roles _ _ (stands_world _ _ _ _ _ HU)).
  Qed.

  Variable T0 : pi.
  Hypothesis tracks_start : tracks cfg outside T0 (start cfg source).

  (** Each derivative of the translation is in a reachable state. *)
  Lemma derivative_state (T : pi) :
    steps T0 T ->
    exists st seen, reach cfg source st seen /\ tracks cfg outside T st.
  Proof.
    intros Hsteps.
    destruct (steps_leads _ _ _ _ Hsteps _ tracks_start) as (st & Hleads & HT).
    destruct (reach_leads _ _ Hleads _ (reach_start _ _)) as (seen & ? & _).
    eauto.
  Qed.

  (** Two instantiations, one of them positive, would need the node's token
      twice. *)
  Lemma yes_stands_alone (T : pi) (l : name) (b : bool) :
    steps T0 T -> has_role Lock l -> ~ side_by_side T (yes l) (value b l).
  Proof.
    intros (st & seen & Hreach & HT)%derivative_state Hrole Hboth.
    destruct (side_by_side_tokens _ _ _ _ _ HT Hboth I (value_prime _ _))
      as (W & t & u & rest & HW & Hperm & Ht & Hu).
    rewrite subst_value in Hu.
    assert (Hlock : role_of_name (W l) = Lock)
      by now rewrite (world_roles _ _ HW).
    apply (realises_lock _ true) in Ht as (o & -> & Hl); [|assumption].
    apply realises_lock in Hu as (o' & -> & Hl'); [|assumption].
    rewrite Hl in Hl'.
    apply concrete_injective in Hl' as [= <-].
    destruct b.
    - pose proof (two_claims _ _ o _ _ _ _ _ Hreach Hperm) as Hone.
      cbn in Hone.
      unfold whole_node in Hone.
      rewrite only_same in Hone.
      lia.
    - apply (spent_not_yes _ _ o _ _ Hreach).
      + eapply no_means_spent, reach_seen; try exact Hreach.
        rewrite Hperm.
        cbn; auto.
      + rewrite Hperm.
        cbn; auto.
  Qed.

  (** A no comes from a spent node, and that never says yes. *)
  Lemma no_is_final : lock_final T0.
  Proof.
    intros T l U U' (st & seen & Hreach & HT)%derivative_state Hrole Hcong Hno
      Hsteps Hyes.
    destruct (stands_restrict _ _ _ _ [l] _ _ HT Hcong) as (W & _ & HU).
    destruct (steps_leads _ _ _ _ Hsteps _ HU) as (st' & Hleads & HU').
    destruct (reach_leads _ _ Hleads _ Hreach) as (seen' & Hreach' & Hseen).
    destruct (instantiates_token _ _ false _ _ HU Hno Hrole)
      as (o & Hfalse & Hl).
    destruct (instantiates_token _ _ true _ _ HU' Hyes Hrole)
      as (o' & Htrue & Hl').
    rewrite Hl in Hl'.
    apply concrete_injective in Hl' as [= <-].
    apply (spent_not_yes _ _ o _ _ Hreach'); [|assumption].
    apply (no_means_spent _ _ _ _ _ Hreach'), Hseen,
      (reach_seen _ _ _ _ Hreach), Hfalse.
  Qed.

  (** Each input on a request channel has the node's token. *)
  Lemma one_request_input : request_unique T0.
  Proof.
    intros T r P Q (st & seen & Hreach & HT)%derivative_state Hrole HP HQ Hboth.
    assert (Hprime : forall R, input_on r R -> prime R)
      by now intros R (? & ? & [->| ->]).
    destruct (side_by_side_tokens _ _ _ _ _ HT Hboth)
      as (W & t & u & rest & HW & Hperm & Ht & Hu);
      auto.
    assert (Hnode : forall R t,
              input_on r R ->
              realises cfg t (subst W R) ->
              exists o, W r = concrete (NRequest o) /\ claims (only o) t = 1).
    { intros R t' HR [Hlistens%listener_role Hr]%(realises_input _ (W r)).
      - rewrite <- concrete_role, <- Hr in Hlistens.
        fold (role_of_name (W r)) in Hlistens.
        rewrite (world_roles _ _ HW) in Hlistens.
        unfold role_of_name in Hlistens.
        rewrite Hrole in Hlistens.
        destruct Hlistens as (o & [->| ->]);
          exists o;
          unfold claims; cbn;
          now rewrite only_same.
      - destruct HR as (? & ? & [->| ->]); do 2 eexists.
        + now left.
        + now right. }
    destruct (Hnode _ _ HP Ht) as (o & Hr & ?),
      (Hnode _ _ HQ Hu) as (o' & Hr' & ?).
    rewrite Hr in Hr'.
    apply concrete_injective in Hr' as [= <-].
    pose proof (two_claims _ _ o _ _ _ _ _ Hreach Hperm).
    lia.
  Qed.

  (** An unguarded input on a lock stands for a [LockIs] token, which is a [yes]
      or a [no]. *)
  Theorem inputs_answer : lock_inputs_answer T0.
  Proof.
    intros T xs l P rest Hsteps Hrole Hinput Hcong.
    destruct (derivative_state _ Hsteps) as (st & _ & _ & HT).
    destruct (stands_restrict _ _ _ _ _ _ _ HT Hcong) as (W & _ & Hinside).
    apply stands_prime in Hinside as (t & ts & _ & Ht & HW%stands_world);
      [|now destruct Hinput as (? & ? & [->| ->])].
    destruct (realises_input _ (W l) _ Ht) as [Hshape%listener_role Hl].
    { destruct Hinput as (ys & Q & [->| ->]); do 2 eexists.
      - now left.
      - now right. }
    assert (Hlock : chan_role (subject t) = Lock).
    { rewrite <- concrete_role, <- Hl, <- Hrole.
      apply (world_roles _ _ HW). }
    rewrite Hlock in Hshape.
    destruct Hshape as (o & b & ->).
    cbn [realises] in Ht.
    rewrite <- Hl, <- subst_value in Ht.
    apply subst_injective in Ht as ->.
    - destruct b; auto.
    - exact (world_injective _ _ HW).
  Qed.
End Claims.
