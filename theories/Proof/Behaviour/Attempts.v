(** The coordinator's open attempts. One that is alone and alive is bound to
    win. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Rules
  Net.Simulation Net.Multisets Net.Weights Locks.Ownership Behaviour.Holdings
  Behaviour.Wellformed Behaviour.Balances Behaviour.Progress
  Behaviour.Termination.

Definition attempt_of (t : token) : list (ename * ann) :=
  match t with Test _ (ForTop c a) => [(c, a)] | _ => [] end.

Definition taken (m : token) : list (ename * ann) :=
  match m with Announce [] c a => [(c, a)] | _ => [] end.

(** The announcements that the coordinator has received, and whose tests have no
    answer yet. *)
Definition attempts (st : state) : list (ename * ann) :=
  flat_map attempt_of (soup st).

Lemma in_attempts (st : state) (c : ename) (a : ann) :
  In (c, a) (attempts st) <-> exists j, In (Test j (ForTop c a)) (soup st).
Proof.
  unfold attempts.
  rewrite in_flat_map.
  split.
  2: { intros [j Hin].
       eexists.
       split; [exact Hin | now left]. }
  intros (t & Hin & Ht).
  destruct t; try easy.
  destruct K; try easy.
  destruct Ht as [[= -> ->]|[]].
  eauto.
Qed.

Lemma taken_none (m q : token) : sort_of m q <> Taking -> taken m = [].
Proof.
  destruct m; try reflexivity.
  now destruct p.
Qed.

Section Attempts.
  Variables (cfg : setting) (source : csp).
  Hypothesis repaired : variant_of cfg = Repaired.

  (** Some run of the translation leads to [st]. *)
  Definition reachable (st : state) : Prop :=
    exists seen, reach cfg source st seen.

  Lemma reachable_fires (st st' : state) (m q : token) (out : list token) :
    fires cfg st m q out st' -> reachable st -> reachable st'.
  Proof.
    intros Hfires [seen Hreach].
    eexists.
    econstructor; eassumption.
  Qed.

  Lemma meets_fires (st : state) (m q : token) :
    In m (soup st) ->
    In q (soup st) ->
    meets cfg m q ->
    exists out st', fires cfg st m q out st'.
  Proof.
    intros (xs & ys & Hsoup)%in_split Hq Hmeets.
    destruct (meets_rule cfg (clock st) _ _ Hmeets) as (out & d & Hrule).
    assert (Hperm : Permutation (soup st) (m :: xs ++ ys)).
    { rewrite Hsoup.
      symmetry.
      apply Permutation_middle. }
    rewrite Hperm in Hq.
    destruct Hq as [->|(xs' & ys' & Hrest)%in_split].
    - destruct Hmeets as (? & [?|?] & _); congruence.
    - eexists out, _.
      apply (firing _ _ _ _ _ (xs' ++ ys')); [|eassumption].
      now rewrite Hperm, Hrest, <- Permutation_middle.
  Qed.

  (** Whether one of the [chosen] messages can fire is decidable. *)
  Lemma enabled_or_not (chosen : token -> bool) (st : state) :
    (exists m q out st', fires cfg st m q out st' /\ chosen m = true) \/
    forall m q,
      In m (soup st) -> In q (soup st) -> meets cfg m q -> chosen m = false.
  Proof.
    destruct (some_or_none
                (fun m =>
                   exists q, In q (soup st) /\ meets cfg m q /\ chosen m = true)
                (fun m =>
                   forall q,
                     In q (soup st) -> meets cfg m q -> chosen m = false)
                (soup st))
      as [(m & Hm & q & Hq & Hmeets & ?)|Hnone].
    - intros m.
      apply some_or_none.
      intros q.
      unfold meets, listens.
      destruct (chosen m); [|auto].
      destruct (equal (subject m) (subject q)); [|tauto].
      destruct (kind_of _ m); try (right; intuition discriminate).
      destruct (kind_of _ q); auto 6; right; intuition discriminate.
    - destruct (meets_fires _ _ _ Hm Hq Hmeets) as (out & st' & Hfires).
      left.
      now exists m, q, out, st'.
    - eauto.
  Qed.

  (** An attempt opens when the coordinator receives, and closes when its test
      is answered. *)
  Lemma fires_attempts (st st' : state) (m q : token) (out : list token) :
    fires cfg st m q out st' ->
    attempts st' ++ attempt_of m =~ attempts st ++ taken m.
  Proof.
    intros Hfires w.
    pose proof
      (fires_total cfg (fun t => total w (attempt_of t)) _ _ _ _ _ Hfires)
      as Htotal.
    destruct Hfires as [rest d _ Hrule].
    set (st' := State _ _) in *.
    clearbody st'.
    revert Htotal.
    unfold attempts.
    rewrite !total_app, !total_flat_map.
    destruct Hrule;
      weigh cfg;
      rewrite ?spawn_weightless by (destruct 1; reflexivity);
      cbn [attempt_of taken total]; lia.
  Qed.

  Lemma settled_attempts (st : state) :
    reachable st -> settled cfg st -> attempts st = [].
  Proof.
    intros [seen Hreach] Hsettled.
    destruct (attempts st) as [|[c a]] eqn:Hattempts; [reflexivity|].
    destruct (proj1 (in_attempts st c a))
      as [j []%(all_resting _ _ _ _ repaired Hreach Hsettled)].
    rewrite Hattempts.
    now left.
  Qed.

  Lemma listening_attempts (st : state) :
    reachable st ->
    coordinator_of cfg = Central ->
    In Listener (soup st) ->
    attempts st = [].
  Proof.
    intros [seen Hreach] Hcentral (xs & ys & Hsoup)%in_split.
    pose proof (one_turn _ _ _ _ Hreach Hcentral) as Hone.
    rewrite Hsoup, total_app in Hone.
    cbn in Hone.
    destruct (attempts st) as [|[c a]] eqn:Hattempts; [reflexivity|].
    destruct (proj1 (in_attempts st c a)) as [j Hin].
    - rewrite Hattempts.
      now left.
    - rewrite Hsoup in Hin.
      apply in_app_or in Hin as [Hin|[[=]|Hin]];
        apply (total_in turn_token) in Hin;
        cbn in Hin; lia.
  Qed.

  Lemma fires_taking (st st' : state) (m q : token) (out : list token) :
    fires cfg st m q out st' ->
    sort_of m q = Taking ->
    exists c a, m = Announce [] c a /\ q = Listener.
  Proof.
    intros [rest d _ []]; answers; try discriminate.
    eauto.
  Qed.

  (** * Steps that decide nothing *)

  (** A firing that neither the coordinator nor the source decides. *)
  Definition drift (st st' : state) : Prop :=
    exists m q out, fires cfg st m q out st' /\ sort_of m q = Plain.

  Definition drifts : state -> state -> Prop := clos_refl_trans state drift.

  Lemma drifts_keep (claim : state -> Prop) :
    (forall st m q out st',
       reachable st ->
       fires cfg st m q out st' ->
       sort_of m q = Plain ->
       claim st ->
       claim st') ->
    forall st st',
      drifts st st' -> reachable st -> claim st -> reachable st' /\ claim st'.
  Proof.
    intros Hkeep.
    induction 1 as [? ? (? & ? & ? & ? & ?)| |];
      intuition eauto using reachable_fires.
  Qed.

  Lemma drifts_leads (st st' : state) : drifts st st' -> leads cfg st st'.
  Proof.
    induction 1 as [? ? (m & q & out & ? & _)| |].
    - apply rt_step.
      now exists m, q, out.
    - apply rt_refl.
    - eapply rt_trans; eassumption.
  Qed.

  (** Drifting ends in a settled state, or in one with a grant ready. *)
  Lemma drift_on (st : state) :
    exists st',
      drifts st st' /\
      (settled cfg st' \/
       exists m q out st'',
         fires cfg st' m q out st'' /\ sort_of m q = Granting).
  Proof.
    induction (follows_well_founded cfg st) as [st _ IH].
    destruct (enabled_or_not internal st)
      as [(m & q & out & st1 & Hfires & Hinternal)|Hsettled].
    2: { exists st.
         split; [apply rt_refl | now left]. }
    assert (Hsort : sort_of m q = Plain \/ sort_of m q = Granting).
    { destruct m; auto;
        try easy;
        [destruct p | destruct K, q; answers]; auto; easy. }
    destruct Hsort as [Hplain|Hgrant].
    2: { exists st.
         split; [apply rt_refl | eauto 8]. }
    destruct (IH st1) as (st' & Hdrifts & ?).
    { exists m, q, out.
      auto. }
    exists st'.
    split; [|assumption].
    eapply rt_trans.
    - apply rt_step.
      exists m, q, out.
      eauto.
    - assumption.
  Qed.

  (** Whatever attempts are under way, they can all be finished. *)
  Theorem settles (st : state) :
    exists st', leads cfg st st' /\ settled cfg st'.
  Proof.
    set (count := fun st => total (fun _ => 1) (attempts st)).
    enough (Hbounded : forall n st,
              count st < n -> exists st', leads cfg st st' /\ settled cfg st')
      by apply (Hbounded _ _ (le_n _)).
    clear st.
    induction n as [|n IH]; [lia|].
    intros st Hn.
    destruct (drift_on st) as (st1 & Hdrifts & Hend).
    assert (count st1 <= count st).
    { clear - Hdrifts.
      induction Hdrifts
        as [? ? (m & q & out & Hcount%fires_attempts & Hsort)| |];
        try lia.
      specialize (Hcount (fun _ => 1)).
      rewrite (taken_none m q), !total_app in Hcount by congruence.
      cbn in Hcount.
      unfold count.
      lia. }
    apply drifts_leads in Hdrifts.
    destruct Hend as [?|(m & q & out & st2 & Hfires & Hsort)]; [eauto|].
    destruct (IH st2) as (st' & ? & ?).
    - pose proof (fires_holdings _ _ _ _ _ _ Hfires) as Hgrant.
      rewrite Hsort in Hgrant.
      destruct Hgrant as (j & c & a & -> & _).
      pose proof (fires_attempts _ _ _ _ _ Hfires (fun _ => 1)) as Hcount.
      rewrite !total_app in Hcount.
      cbn in Hcount.
      unfold count in *.
      lia.
    - exists st'.
      split; [|assumption].
      eapply rt_trans; [eassumption|].
      eapply rt_trans.
      + apply rt_step.
        exists m, q, out.
        eassumption.
      + eassumption.
  Qed.

  (** * Attempts whose outcome is certain *)

  (** No open attempt can succeed. *)
  Definition all_doomed (st : state) : Prop :=
    forall c a, In (c, a) (attempts st) -> doomed st a.

  (** The only open attempt is on [a], which is alive. *)
  Definition sole_attempt (st : state) (c : ename) (a : ann) : Prop :=
    attempts st =~ [(c, a)] /\ alive st a.

  Lemma no_attempts (st : state) : attempts st = [] -> all_doomed st.
  Proof.
    unfold all_doomed.
    now intros ->.
  Qed.

  Lemma all_doomed_fires (st st' : state) (m q : token) (out : list token) :
    fires cfg st m q out st' ->
    all_doomed st ->
    (forall c a, In (c, a) (taken m) -> doomed st a) ->
    all_doomed st'.
  Proof.
    intros Hfires Hdoomed Htaken c a Hin.
    apply (doomed_stays _ _ _ _ _ _ _ Hfires).
    assert (Hold : In (c, a) (attempts st ++ taken m)).
    { apply (alike_in _ _ _ (fires_attempts _ _ _ _ _ Hfires)).
      auto with datatypes. }
    apply in_app_or in Hold as [?|?]; eauto.
  Qed.

  Lemma all_doomed_no_grant (st st' : state) (m q : token) (out : list token) :
    reachable st ->
    fires cfg st m q out st' ->
    all_doomed st ->
    sort_of m q <> Granting.
  Proof.
    intros [seen Hreach] Hfires Hdoomed Hsort.
    pose proof (fires_holdings _ _ _ _ _ _ Hfires) as Hgrant.
    rewrite Hsort in Hgrant.
    destruct Hgrant as (j & c & a & -> & -> & _),
      (fires_members _ _ _ _ _ _ Hfires) as [Hm Hq%yes_means_alive].
    apply (alive_not_doomed _ _ _ _ _ Hreach Hq), (Hdoomed c), in_attempts.
    eauto.
  Qed.

  (** A sole attempt stays so until it gets its yes. *)
  Lemma sole_attempt_fires (st st' : state) (m q : token) (out : list token)
      (c : ename) (a : ann) :
    reachable st ->
    fires cfg st m q out st' ->
    sort_of m q <> Taking ->
    sole_attempt st c a ->
    (exists j,
       m = Test j (ForTop c a) /\
       q = LockIs (node_of a) true /\
       attempts st' = []) \/
    sort_of m q <> Granting /\ sole_attempt st' c a.
  Proof.
    intros [seen Hreach] Hfires Hsort [Hattempts Halive].
    pose proof (fires_attempts _ _ _ _ _ Hfires) as Hchange.
    rewrite (taken_none _ _ Hsort) in Hchange.
    destruct (fires_members _ _ _ _ _ _ Hfires) as [Hm Hq].
    assert ((exists j c' a' v,
               m = Test j (ForTop c' a') /\ q = LockIs (node_of a') v) \/
            attempt_of m = [] /\ sort_of m q <> Granting)
      as [(j & c' & a' & v & -> & ->)|[Hnone Hgrant]].
    - destruct Hfires as [? ? _ Hrule].
      clear - Hrule.
      destruct Hrule; try (right; split; [reflexivity | discriminate]).
      left.
      now exists j, c, a, v.
    - destruct (proj1 (alike_in (c', a') _ _ Hattempts)) as [[= <- <-]|[]].
      { apply in_attempts.
        eauto. }
      destruct v.
      + left.
        exists j.
        repeat split.
        apply alike_nil.
        cbn [attempt_of] in Hchange.
        by_weights.
      + destruct (alive_not_doomed _ _ _ _ _ Hreach Halive).
        apply (dead_doomed _ _ _ _ _ Hreach), node_dead_of,
          (soup_ok _ _ repaired _ _ _ Hreach Hq).
    - right.
      rewrite Hnone in Hchange.
      repeat split; [assumption | by_weights|].
      intros u Hu.
      eapply offering_stays; eauto.
  Qed.

  Lemma take_sole_attempt (st st' : state) (out : list token) (c : ename)
      (a : ann) :
    fires cfg st (Announce [] c a) Listener out st' ->
    attempts st = [] ->
    alive st a ->
    sole_attempt st' c a.
  Proof.
    intros Hfires Hnone Halive.
    pose proof (fires_attempts _ _ _ _ _ Hfires) as Hchange.
    rewrite Hnone in Hchange.
    cbn in Hchange.
    split; [by_weights|].
    intros u Hu.
    eapply offering_stays; eauto.
    discriminate.
  Qed.

  (** And it does get it. *)
  Theorem sole_attempt_wins (st : state) (c : ename) (a : ann) :
    reachable st ->
    sole_attempt st c a ->
    exists st1 j out st2,
      drifts st st1 /\
      fires cfg st1 (Test j (ForTop c a)) (LockIs (node_of a) true) out st2 /\
      attempts st2 = [].
  Proof.
    intros Hreach Hsole.
    destruct (drift_on st) as (st1 & Hdrifts & Hend).
    destruct (drifts_keep (fun st => sole_attempt st c a)) with (2 := Hdrifts)
      as [Hreach1 Hsole1];
      try assumption.
    { intros ? m q ? ? Hr Hfires Hplain
        [(? & -> & -> & _)|[_ ?]]%(sole_attempt_fires _ _ _ _ _ _ _ Hr Hfires);
        easy || congruence. }
    destruct Hend
      as [Hnone%settled_attempts|(m & q & out & st2 & Hfires & Hsort)].
    - destruct Hsole1 as [Hone _].
      rewrite Hnone in Hone.
      now specialize (Hone (fun _ => 1)).
    - assumption.
    - destruct (sole_attempt_fires _ _ _ _ _ c a Hreach1 Hfires)
        as [(j & -> & -> & ?)|[? _]];
        try congruence.
      eauto 8.
  Qed.
End Attempts.
