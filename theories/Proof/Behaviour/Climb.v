(** Under the decentral coordinator an attempt can take all its locks without
    touching anything else. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Rules Net.Multisets
  Net.Weights Behaviour.Holdings Behaviour.Derivation Behaviour.Wellformed
  Behaviour.Attempts Behaviour.Commits.

(** The tokens of the nodes that [a] combines, each ready for a request. *)
Fixpoint idles (a : ann) : list token :=
  Idle (node_of a) ::
  match a with
  | Leaf _ _ => []
  | Pair _ a b => idles a ++ idles b
  end.

Definition node_sums (o : node) : list sum :=
  match o with
  | SumNode u => [u]
  | SimNode _ a b => sums a ++ sums b
  end.

Lemma node_sums_of (a : ann) : node_sums (node_of a) = sums a.
Proof. now destruct a. Qed.

Lemma in_idles (known : token -> Prop) (a : ann) (t : token) :
  ann_ok known a ->
  In t (idles a) ->
  exists part,
    t = Idle (node_of part) /\ ann_ok known part /\ incl (sums part) (sums a).
Proof.
  induction a as [u i|n a IHa b IHb];
    intros Hok [<-|Hin];
    eauto using incl_refl.
  - easy.
  - apply in_app_or in Hin as [(part & ? & ? & ?)%IHa|(part & ? & ? & ?)%IHb];
      try apply Hok;
      exists part; cbn;
      auto with datatypes.
Qed.

Lemma idles_distinct (known : token -> Prop) (a : ann) :
  ann_ok known a -> NoDup (idles a).
Proof.
  assert (Hsums : forall a o,
            ann_ok known a ->
            In (Idle o) (idles a) ->
            incl (node_sums o) (sums a)).
  { intros b o Hok (part & [= ->] & _ & ?)%(in_idles _ _ _ Hok).
    now rewrite node_sums_of. }
  induction a as [u i|n a IHa b IHb].
  { now repeat constructor. }
  intros (Ha & Hb & _ & _ & Hordered).
  assert (Hapart : forall u, In u (sums a) -> ~ In u (sums b)).
  { intros u ? ?.
    now apply (precedes_irreflexive u), Hordered. }
  constructor.
  - intros [[_ Hin]%Hsums%incl_app_inv|[Hin _]%Hsums%incl_app_inv]%in_app_or;
      try assumption;
      [apply (Hapart (first b)) | apply (Hapart (first a))];
      auto using first_in.
  - apply NoDup_app_iff.
    repeat split; auto.
    intros t (part & -> & _ & Hleft)%(in_idles _ _ _ Ha) Hright%(Hsums _ _ Hb).
    rewrite node_sums_of in Hright.
    apply (Hapart (first part)); auto using first_in.
Qed.

Section Climb.
  Variable cfg : setting.

  (** A run in which the coordinator's tests get no yes. *)
  Definition ungranted : state -> state -> Prop :=
    clos_refl_trans state
      (fun st st' =>
         exists m q out, fires cfg st m q out st' /\ sort_of m q <> Granting).

  (** Without a commit, the state can come to have these tokens. *)
  Definition can_gather (st : state) (ts : list token) : Prop :=
    exists st', ungranted st st' /\ has st' ts.

  Lemma gather_fewer (st : state) (ts us : list token) :
    can_gather st ts ->
    (forall w, total w us <= total w ts) ->
    can_gather st us.
  Proof.
    intros (st' & ? & Hhas) Hfewer.
    exists st'.
    split; [assumption|].
    intros w.
    now rewrite Hfewer.
  Qed.

  Lemma gather_fire (st : state) (m q : token) (frame : list token)
      (out : nat -> list token) (d : nat) :
    (forall n, rule cfg n m q (out n) d) ->
    sort_of m q <> Granting ->
    can_gather st (m :: q :: frame) ->
    exists n, can_gather st (out n ++ frame).
  Proof.
    intros Hrule Hsort (st1 & Hungranted & [rest Hperm]%has_rest).
    cbn [app] in Hperm.
    eexists (clock st1), _.
    split.
    - eapply rt_trans; [exact Hungranted|].
      apply rt_step.
      do 3 eexists.
      split.
      + exact (firing _ _ _ _ _ _ _ Hperm (Hrule _)).
      + assumption.
    - intros w.
      cbn [soup].
      rewrite !total_app.
      lia.
  Qed.

  Ltac rearrange Hgather :=
    apply (gather_fewer _ _ _ Hgather);
    intros w;
    unfold testing;
    repeat (progress cbn [total app idles node_of] || rewrite total_app); lia.

  (** A request climbs through idle nodes and comes back as a yes, whatever else
      is in the [frame]. *)
  Theorem request_says_yes (a : ann) :
    forall (st : state) (frame : list token),
      can_gather st (Req (node_of a) :: idles a ++ frame) ->
      can_gather st (LockIs (node_of a) true :: frame).
  Proof.
    induction a as [u i|t a IHa b IHb]; intros st frame Hgather.
    - now apply (gather_fire _ _ _ _ _ _ (fun n => on_sum_request cfg n u))
        in Hgather as [_ ?].
    - cbn [idles node_of app] in Hgather.
      apply (gather_fire _ _ _ _ _ _ (fun n => on_sim_request cfg n t a b))
        in Hgather as [j Hgather];
        [|easy].
      set (K := ForLeft t a b) in *.
      assert (Hleft :
                can_gather st (LockIs (node_of a) true :: Test j K ::
                               Wait j K true :: idles b ++ frame)).
      { apply IHa.
        rearrange Hgather. }
      destruct (gather_fire st _ _ (Wait j K true :: idles b ++ frame) _ _
                  (fun n => on_left_lock cfg n j t a b true)) as [_ Hanswer].
      { easy. }
      { subst K.
        rearrange Hleft. }
      apply (gather_fire _ _ _ _ _ _ (fun n => on_left_yes cfg n j t a b))
        in Hanswer as [k Hnext];
        [|easy].
      set (K' := ForRight t a b) in *.
      assert (Hright :
                can_gather st (LockIs (node_of b) true :: Test k K' ::
                               Wait k K' true :: frame)).
      { apply IHb.
        rearrange Hnext. }
      destruct (gather_fire st _ _ (Wait k K' true :: frame) _ _
                  (fun n => on_right_lock cfg n k t a b true)) as [_ Hanswer].
      { easy. }
      { subst K'.
        rearrange Hright. }
      apply (gather_fire _ _ _ _ _ _ (fun n => on_right_yes cfg n k t a b))
        in Hanswer as [? Hyes].
      + rearrange Hyes.
      + easy.
  Qed.

  Lemma ungranted_server (st st' : state) (t : token) :
    ungranted st st' ->
    kind_of (coordinator_of cfg) t = Server ->
    In t (soup st) ->
    In t (soup st').
  Proof.
    induction 1 as [? ? (? & ? & ? & ? & _)| |]; eauto using server_stays.
  Qed.

  (** So an announcement with idle nodes can be brought to the point of
      commit. *)
  Theorem attempt_ready (st : state) (c : ename) (a : ann)
      (frame : list token) :
    coordinator_of cfg = Decentral ->
    In Listener (soup st) ->
    ~ In Listener frame ->
    can_gather st (Announce [] c a :: idles a ++ frame) ->
    exists j,
      can_gather st (Test j (ForTop c a) :: LockIs (node_of a) true :: frame).
  Proof.
    intros Hco Hlistener Hframe (st1 & Hungranted & [rest Hperm]%has_rest).
    apply (ungranted_server _ _ _ Hungranted) in Hlistener; [|now rewrite Hco].
    assert (Hidles : ~ In Listener (idles a)).
    { clear.
      induction a; cbn; rewrite ?in_app_iff; intuition discriminate. }
    assert (Hrest : In Listener rest).
    { rewrite Hperm in Hlistener.
      cbn in Hlistener.
      rewrite !in_app_iff in Hlistener.
      now intuition idtac. }
    destruct (gather_fire st _ _ (idles a ++ frame) _ _
                (fun n => on_take cfg n c a)) as [j Htaken].
    - easy.
    - exists st1.
      split; [assumption|].
      intros w.
      rewrite Hperm.
      apply (total_in w) in Hrest.
      cbn.
      rewrite !total_app.
      lia.
    - exists j.
      assert (Hyes :
                can_gather st
                  (LockIs (node_of a) true :: Test j (ForTop c a) :: frame)).
      { apply request_says_yes.
        rearrange Htaken. }
      rearrange Hyes.
  Qed.
End Climb.

(** Under the decentral coordinator, a run without a grant is silent. *)
Lemma ungranted_runs_to (cfg : setting) (source : csp) (st st' : state) :
  variant_of cfg = Repaired ->
  coordinator_of cfg = Decentral ->
  ungranted cfg st st' ->
  reachable cfg source st ->
  runs_to cfg source st [] st'.
Proof.
  intros Hrepaired Hdecentral.
  induction 1
    as [st st' (m & q & out & Hfires & Hsort)|st|st st1 st2 _ IH1 _ IH2];
    intros Hreach.
  - apply (fires_runs_to _ _ Hrepaired _ _ _ _ _ Tau Hreach Hfires),
      undeciding_labelled.
    unfold deciding.
    now rewrite Hdecentral.
  - now apply runs_to_refl.
  - apply (runs_to_trans _ _ _ st1 _ [] []).
    + auto.
    + now apply IH2, IH1.
Qed.
