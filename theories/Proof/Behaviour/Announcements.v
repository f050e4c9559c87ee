(** In a stalled state every announcement has gone as far as it can: each left
    one has met each right one, and one that the coordinator could still commit
    is waiting for it. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Source Net.Tokens Net.Countable
  Net.Multisets Net.Rules Net.Weights Behaviour.Holdings Behaviour.Derivation
  Behaviour.Wellformed Behaviour.Progress.

Definition link (w : meeting * chain -> nat) (t : token) : nat :=
  match t with
  | NextLink y k | LeftWait y k | Pairer y _ _ k => w (y, k)
  | _ => 0
  end.

Section History.
  Variables (cfg : setting) (source : csp).

  (** A token that the run has seen is still there, or a rule has used it. *)
  Lemma seen_used (st : state) (seen : list token) (t : token) :
    reach cfg source st seen ->
    In t seen ->
    In t (soup st) \/
    exists n m q out d,
      rule cfg n m q out d /\ (t = m \/ t = q) /\ In q seen /\ incl out seen.
  Proof.
    induction 1 as [|st seen m q out st' Hreach IH Hfires]; [auto|].
    intros [Hnew|[Hold|(n & m' & q' & out' & d & ? & ? & ? & ?)]%IH]%in_app_or.
    - left.
      eapply fires_new; eassumption.
    - destruct (fires_members _ _ _ _ _ _ Hfires)
        as [_ Hq%(reach_seen _ _ _ _ Hreach)].
      destruct (fires_keeps _ _ _ _ _ _ _ Hfires Hold) as [?|Hused]; [auto|].
      destruct Hfires as [rest d _ Hrule].
      right.
      exists (clock st), m, q, out, d.
      intuition auto with datatypes.
    - right.
      exists n, m', q', out', d.
      auto 6 with datatypes.
  Qed.

  (** A Synch's chain never forks. *)
  Lemma one_link (st : state) (seen : list token) (y : meeting) (k : chain) :
    reach cfg source st seen -> total (link (only (y, k))) (soup st) <= 1.
  Proof.
    intros Hreach.
    set (time := match k with [] => chan_time (NNext y) | (n, _) :: _ => n end).
    enough (rises_at time 0 (total (link (only (y, k))) (soup st)) 0
              (clock st)).
    { unfold rises_at in *.
      lia. }
    apply (reach_rises_once _ _ _ _ _ _ Hreach).
    - now weigh cfg.
    - destruct 1 as [| | | | | | | | |y'];
        cbn [total link stamped branch_tokens meeting_tokens];
        try lia.
      generalize (only_cases (y, k) (y', [] : chain)).
      unfold chain.
      intros [[Hsame ->]|[_ ->]].
      + injection Hsame as -> ->.
        subst time.
        rewrite ?only_same.
        lia.
      + subst time.
        lia.
    - unfold rises_at.
      intros Hspawn.
      destruct 1;
        weigh cfg;
        spawned Hspawn;
        cbn [link];
        try lia;
        generalize (only_cases (y, k) (y0, (n, a) :: k0));
        unfold chain in *;
        (intros [[Hsame ->]|[_ ->]]; [injection Hsame as -> ->|]);
        subst time; lia.
  Qed.
End History.

Section Announcements.
  Variables (cfg : setting) (source : csp) (st : state) (seen : list token).
  Hypothesis repaired : variant_of cfg = Repaired.
  Hypothesis reached : reach cfg source st seen.
  Hypothesis is_stalled : stalled cfg st.

  Let ok_here (t : token) : In t seen -> ok (fun t => In t seen) t :=
    seen_ok _ _ repaired _ _ t reached.

  (** Finds the rule that used up a token which is not there any more. *)
  Ltac used Hseen :=
    let Hrule := fresh in
    let Hsame := fresh in
    destruct (seen_used _ _ _ _ _ reached Hseen)
      as [Hpresent|(? & ? & ? & ? & ? & Hrule & Hsame & Hpartner & Hout)];
    [ try solve
        [ destruct (none_served _ _ _ _ repaired reached _ is_stalled Hpresent
                      I)
        | destruct (no_left _ _ _ _ repaired reached _ _ is_stalled Hpresent) ]
    | destruct Hrule;
      destruct Hsame as [Hsame|Hsame];
      try discriminate Hsame;
      inversion Hsame; subst;
      clear Hsame ].

  (** The run has had an announcement of [e] at site [p]. *)
  Definition announced (p : site) (e : action) (a : ann) : Prop :=
    In (Announce p (Public e) a) seen.

  Lemma announced_targets (o : operand) (p : site) (e : action) (a : ann) :
    announced (o :: p) e a ->
    In e (operand_passes o) ->
    incl (targets o p e a) seen /\ gate_hiding (operand_gate o) = [].
  Proof.
    intros Hseen He.
    destruct (ok_here _ Hseen) as (_ & (Hhiding & _) & _).
    split; [|assumption].
    used Hseen.
    intros t Ht.
    apply Hout, in_flat_map.
    exists e.
    rewrite Hhiding.
    now destruct equal.
  Qed.

  (** An announcement that a gate forwards has reached the site above. *)
  Lemma announced_lift (o : operand) (p : site) (e e' : action) (a : ann) :
    announced (o :: p) e a ->
    In e (operand_passes o) ->
    forwards o e e' ->
    announced p e' a.
  Proof.
    intros Hannounced He Hforwards.
    destruct (announced_targets _ _ _ _ Hannounced He) as [Htargets Hhiding].
    assert (Hseen : In (Lifted (operand_gate o) p (Public e') a) seen).
    { apply Htargets.
      unfold targets, forwards in *.
      rewrite Hhiding.
      cbn [resolve].
      destruct gate_operator as [A late|H|f].
      - destruct Hforwards as [Hamong ->], e as [|x]; [now left|].
        pose proof (place_spec x A 0) as Hplace.
        destruct (place 0 x A).
        + cbn in Hamong.
          destruct Hplace.
          congruence.
        + now left.
      - subst.
        now left.
      - apply in_map_iff.
        eauto. }
    used Hseen.
    apply Hout.
    now left.
  Qed.

  Lemma right_meets_pairer (y : meeting) (t : nat) (a b : ann) (k : chain) :
    In (Pairer y t a k) seen ->
    In (OnSyn y k b) seen ->
    In (OnSyn y ((t, a) :: k) b) seen /\
    exists n, In (Announce (meeting_site y) (meeting_name y) (Pair n a b)) seen.
  Proof.
    intros Hpairer%(reach_server _ _ _ _ _ reached) Hseen; [|reflexivity].
    used Hseen.
    - assert (Hclash := is_stalled _ _ Hpresent Hpairer).
      discriminate Hclash.
      unfold meets, listens.
      cbn; auto.
    - apply (reach_server _ _ _ _ _ reached) in Hpartner; [|reflexivity].
      assert (t0 = t /\ a0 = a) as [-> ->].
      { pose proof (one_link _ _ _ _ y0 k0 reached) as Hone.
        apply in_split in Hpairer as (before & after & Hsoup).
        rewrite Hsoup in Hpartner, Hone.
        rewrite total_app in Hone.
        cbn in Hone.
        rewrite only_same in Hone.
        apply in_app_or in Hpartner as [Hin|[[= -> ->]|Hin]]; auto;
          apply (total_in (link (only (y0, k0)))) in Hin;
          cbn in Hin;
          rewrite only_same in Hin; lia. }
      split.
      2: { eexists.
           apply Hout.
           now left. }
      assert (Hpassed : In (Passed y0 t a k0 b0) seen).
      { apply Hout.
        cbn; auto. }
      clear Hout Hpartner.
      used Hpassed.
      apply Hout.
      now left.
  Qed.

  (** Each left announcement has met each right one of the same event. *)
  Lemma announced_pair (l r : operand) (p : site) (x : event) (a b : ann) :
    announced (l :: p) (Visible x) a ->
    announced (r :: p) (Visible x) b ->
    In (Visible x) (operand_passes l) ->
    In (Visible x) (operand_passes r) ->
    on_right l = false ->
    on_right r = true ->
    operand_gate r = operand_gate l ->
    member x (gate_set (operand_gate l)) = true ->
    exists n, announced p (Visible x) (Pair n a b).
  Proof.
    intros Ha Hb Hlpasses Hrpasses Hl Hr Hgate Hx.
    destruct (announced_targets _ _ _ _ Ha Hlpasses) as [Hleft Hhiding],
      (announced_targets _ _ _ _ Hb Hrpasses) as [Hright _].
    assert (exists y,
              meeting_site y = p /\
              meeting_name y = Public (Visible x) /\
              In (OnLeft y a) seen /\
              In (OnSyn y [] b) seen)
      as (y & <- & Hname & Hseen & Hstart).
    { unfold targets, gate_set in *.
      rewrite Hgate, Hl, Hr in *.
      destruct (gate_operator (operand_gate l)) as [A late| |] eqn:Hoperator;
        try easy.
      pose proof (place_spec x A 0) as Hplace.
      destruct (place 0 x A) as [j|]; [|congruence].
      destruct Hplace as (_ & i & Hj & _ & Hnth).
      exists (Meeting (operand_gate l) p (N.to_nat j)).
      repeat split; auto with datatypes.
      unfold meeting_name, meeting_event, gate_set.
      cbn.
      now rewrite Hhiding, Hoperator, Hj, N.add_0_l, Nnat.Nat2N.id, <- Hnth. }
    unfold announced.
    rewrite <- Hname.
    assert (exists t k, In (Pairer y t a k) seen) as (t & k & Hpairer).
    { used Hseen.
      do 2 eexists.
      apply Hout.
      now left. }
    apply (right_meets_pairer _ _ _ _ _ Hpairer).
    destruct (ok_here _ Hpairer) as (_ & _ & Hchain).
    clear Hpairer.
    induction k as [|[t' a'] k IH]; [assumption|].
    destruct Hchain.
    apply right_meets_pairer; auto.
  Qed.

  (** An announcement at the top that is still alive is waiting, or the
      coordinator's test of it is. *)
  Lemma announced_open (e : action) (a : ann) :
    announced [] e a ->
    alive st a ->
    In (Announce [] (Public e) a) (soup st) \/
    exists j, In (Test j (ForTop (Public e) a)) (soup st).
  Proof.
    intros Hseen Halive.
    destruct (seen_used _ _ _ _ _ reached Hseen) as [?|Hused]; [now left|].
    assert (exists j, In (Test j (ForTop (Public e) a)) seen) as [j Htest].
    { destruct Hused as (? & ? & ? & ? & ? & [] & [Hsame|Hsame] & _ & Hout);
        try discriminate Hsame.
      injection Hsame as <- <-.
      eexists.
      apply Hout.
      right.
      now left. }
    assert (In (Test j (ForTop (Public e) a)) (soup st) \/
            exists v, In (Answer j (ForTop (Public e) a) v) seen)
      as [?|[v Hanswer]];
      [|eauto|].
    { used Htest; [now left|].
      right.
      eexists.
      apply Hout.
      now left. }
    destruct (alive_not_doomed _ _ _ _ _ reached Halive).
    apply (dead_doomed _ _ _ _ _ reached).
    destruct v; [|apply (ok_here _ Hanswer)].
    now apply all_won_dead, (chosen_won _ _ _ Hanswer).
  Qed.
End Announcements.

(** In a settled state there is no such test. *)
Lemma announced_waits (cfg : setting) (source : csp) (st : state)
    (seen : list token) (e : action) (a : ann) :
  variant_of cfg = Repaired ->
  reach cfg source st seen ->
  settled cfg st ->
  announced seen [] e a ->
  alive st a ->
  In (Announce [] (Public e) a) (soup st).
Proof.
  intros Hrepaired Hreach Hsettled Hseen Halive.
  destruct (announced_open _ _ _ _ Hrepaired Hreach _ _ Hseen Halive)
    as [?|[j Htest]];
    [assumption|].
  destruct (all_resting _ _ _ _ Hrepaired Hreach Hsettled _ Htest).
Qed.
