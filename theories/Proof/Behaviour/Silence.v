(** Silent steps. Each is an internal step of the source, or one of finitely
    many that leave the source where it is. So a translation livelocks only if
    its source does, and comes to rest whenever its source is stable. *)
From Csp2ccs.Spec Require Import Labelled.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Multisets
  Net.Rules Net.Simulation Behaviour.Holdings Behaviour.Wellformed
  Behaviour.Termination Behaviour.Attempts Behaviour.Tracking Behaviour.Runs
  Behaviour.Commits Behaviour.Mirror Behaviour.Correspondence.

Section SilentInduction.
  Variables (cfg : setting) (source : csp).
  Hypothesis repaired : variant_of cfg = Repaired.

  Variables (S : csp) (claim : state -> Prop).

  (** The source matches a step to [st'] by an internal step, or it stays and
      [claim] is known of [st']. *)
  Definition moved_or_known (st' : state) : Prop :=
    (exists S', transition S Tau S' /\ mirrors cfg st' S') \/
    mirrors cfg st' S /\ claim st'.

  Hypothesis claim_step : forall st,
    reachable cfg source st ->
    mirrors cfg st S ->
    (forall m q out st',
       fires cfg st m q out st' ->
       (forall a, ~ commit_step cfg st m q (Visible a)) ->
       moved_or_known st') ->
    claim st.

  Lemma decentral_induction (st : state) :
    coordinator_of cfg = Decentral ->
    reachable cfg source st ->
    stands_for cfg [] st S ->
    claim st.
  Proof.
    intros Hco.
    induction (follows_well_founded cfg st) as [st _ IH].
    intros Hreach HS.
    apply claim_step;
      unfold moved_or_known, mirrors, commit_step;
      rewrite ?Hco;
      try assumption.
    intros m q out st' Hfires Hsilent.
    destruct (sort_is Granting m q) as [Hsort|Hsort].
    - destruct (stands_for_grant _ _ repaired _ _ _ _ _ _ Hreach Hfires Hsort
                  HS)
        as (j & [|e] & a & S' & -> & -> & Hstep & HS').
      + eauto.
      + destruct (Hsilent e).
        eauto.
    - destruct (ungranted_step _ _ repaired _ _ _ _ _ _ _ Hreach Hfires Hsort
                  HS)
        as [Hmoved|[Hfollows HS']];
        eauto using reachable_fires.
  Qed.

  Lemma level_induction (st : state) :
    coordinator_of cfg = Central ->
    reachable cfg source st ->
    source_level cfg st S ->
    claim st.
  Proof.
    intros Hco.
    induction (follows_well_founded cfg st) as [st _ IH].
    intros Hreach Hlevel.
    apply claim_step;
      unfold moved_or_known, mirrors, commit_step;
      rewrite ?Hco; auto.
    intros m q out st' Hfires Hsilent.
    destruct Hlevel as [Hdoomed HS].
    pose proof (all_doomed_no_grant _ _ _ _ _ _ _ Hreach Hfires Hdoomed)
      as Hsort.
    assert (all_doomed st' \/
            exists c a, m = Announce [] c a /\ q = Listener /\ alive st a)
      as [Hdoomed'|(c & a & -> & -> & Halive)].
    { pose proof (all_doomed_fires _ _ _ _ _ _ Hfires Hdoomed) as Hstays.
      destruct (sort_is Taking m q) as [Htaking|Hother].
      - destruct (fires_taking _ _ _ _ _ _ Hfires Htaking) as (c & a & -> & ->).
        destruct (fires_members _ _ _ _ _ _ Hfires) as [Hm _].
        destruct Hreach as [seen Hreach].
        apply (soup_ok _ _ repaired _ _ _ Hreach) in Hm as (_ & _ & Hok).
        destruct (alive_or_doomed _ _ _ _ a Hreach Hok); [eauto 6|].
        left.
        apply Hstays.
        now intros ? ? [[= _ <-]|[]].
      - left.
        apply Hstays.
        now rewrite (taken_none _ _ Hother). }
    - (* No attempt can succeed, as before. *)
      unfold source_level in *.
      destruct (ungranted_step _ _ repaired _ _ _ _ _ _ _ Hreach Hfires Hsort
                  HS)
        as [(S' & Hstep & HS')|[Hfollows HS']].
      + left.
        eauto.
      + right.
        split; [|apply IH]; eauto using reachable_fires.
    - (* The coordinator commits, so the event is a hidden one. *)
      destruct (fires_members _ _ _ _ _ _ Hfires) as [Hm Hq].
      apply (listening_attempts _ _ _ Hreach Hco) in Hq.
      pose proof Hreach as [seen Hseen].
      apply (soup_ok _ _ repaired _ _ _ Hseen) in Hm.
      destruct (stands_for_promise _ _ _ _ _ _ HS Hm Halive)
        as ([|e] & S' & -> & Hstep & HS').
      + apply (stands_for_fires _ _ repaired _ _ _ _ _ _ _ Hreach Hfires Hsort)
          in HS'
          as (? & -> & HS').
        left.
        exists S'.
        split; [assumption|].
        right.
        exists (Public Tau), a.
        eauto using take_sole_attempt.
      + destruct (Hsilent e).
        eauto.
  Qed.

  Lemma ahead_induction (st : state) :
    coordinator_of cfg = Central ->
    reachable cfg source st ->
    source_ahead cfg st S ->
    claim st.
  Proof.
    intros Hco.
    induction (follows_well_founded cfg st) as [st _ IH].
    intros Hreach Hahead.
    apply claim_step; unfold moved_or_known, mirrors; rewrite ?Hco; auto.
    intros m q out st' Hfires _.
    destruct Hahead as (c & a & Hsole & HS).
    pose proof (reachable_fires _ _ _ _ _ _ _ Hfires Hreach) as Hreach'.
    assert (Hbusy : sort_of m q <> Taking).
    { intros (? & ? & -> & ->)%(fires_taking _ _ _ _ _ _ Hfires).
      destruct (fires_members _ _ _ _ _ _ Hfires) as [_ Hq].
      destruct Hsole as [Hone _].
      rewrite (listening_attempts _ _ _ Hreach Hco Hq) in Hone.
      discriminate (Hone (fun _ => 1)). }
    destruct (sole_attempt_fires _ _ repaired _ _ _ _ _ _ _ Hreach Hfires Hbusy
                Hsole)
      as [(j & -> & -> & Hnone)|[Hsort Hsole']].
    - (* The one attempt gets its yes. *)
      assert (Hlevel : source_level cfg st' S)
        by (split; eauto using no_attempts, stands_for_pay).
      auto using level_induction.
    - unfold source_ahead in *.
      destruct (ungranted_step _ _ repaired _ _ _ _ _ _ _ Hreach Hfires Hsort
                  HS)
        as [(S' & Hstep & HS')|[Hfollows HS']].
      + left.
        eauto 7.
      + right.
        split; [|apply IH]; eauto.
  Qed.

  (** Induction along the silent steps that leave the source at [S]. *)
  Theorem silent_induction (st : state) :
    reachable cfg source st -> mirrors cfg st S -> claim st.
  Proof.
    intros Hreach.
    assert (coordinator_of cfg = Central \/ coordinator_of cfg = Decentral)
      as [Hco|Hco]
      by (destruct (coordinator_of cfg); auto).
    - unfold mirrors.
      rewrite Hco.
      intros [Hlevel|Hahead]; auto using level_induction, ahead_induction.
    - unfold mirrors.
      rewrite Hco.
      now apply decentral_induction.
  Qed.
End SilentInduction.

(** * Livelock *)

Section Livelock.
  Variables (co : coordinator) (source : csp).

  Let cfg : setting := setting_for Repaired co source.
  Let repaired : variant_of cfg = Repaired := eq_refl.

  (** An endless silent run of the target soon takes a step of the source. *)
  Lemma livelock_advances (T : pi) (S : csp) :
    related co source T S ->
    target_livelocks co T ->
    exists S' T',
      internal_step S S' /\ related co source T' S' /\ target_livelocks co T'.
  Proof.
    intros (st & Hreach & HT & Hmirrors).
    revert T HT.
    pattern st.
    apply (silent_induction cfg source repaired S); try assumption.
    clear st Hreach Hmirrors.
    intros st Hreach _ IH T HT (forever & Hnow & Hnext).
    destruct (Hnext T Hnow) as (T' & (r & Htakes & Hsilent) & Hlater).
    assert (Hlivelocks : target_livelocks co T') by now exists forever.
    destruct (takes_fires _ _ _ _ _ _ HT Htakes)
      as (m & q & out & st' & Henacts & Hfires & HT').
    destruct (IH _ _ _ _ Hfires) as [(S' & Hstep & HS')|[_ Hclaim]].
    - intros a.
      rewrite <- (enacts_commits _ _ repaired _ _ _ _ _ Hreach Henacts).
      apply Hsilent.
    - exists S', T'.
      repeat split; try assumption.
      exists st'.
      eauto using reachable_fires.
    - exact (Hclaim T' HT' Hlivelocks).
  Qed.

  (** So the target livelocks only if the source does. *)
  Theorem related_livelocks (T : pi) (S : csp) :
    related co source T S -> target_livelocks co T -> source_livelocks S.
  Proof.
    intros HT Hlivelocks.
    exists (fun S => exists T, related co source T S /\ target_livelocks co T).
    split; [eauto|].
    intros S1 (T1 & HT1 & Hlivelocks1).
    destruct (livelock_advances _ _ HT1 Hlivelocks1) as (S2 & T2 & ? & ? & ?).
    eauto.
  Qed.

  (** The target matches an internal step of the source by at least one step. *)
  Lemma faithful_internal_step (T : pi) (S S' : csp) :
    faithful co source T S ->
    internal_step S S' ->
    exists T1 T2 T',
      target_run co T [] T1 /\
      silent_step co T1 T2 /\
      target_run co T2 [] T' /\
      faithful co source T' S'.
  Proof.
    intros (T1 & Hfirst & st & Hreach & HT1 & Hsettled & HS)%faithful_rests.
    intros Hstep.
    destruct (source_step_ready _ _ repaired _ _ _ _ Hreach Hsettled HS Hstep)
      as (m & q & out & st1 & Hfires & Hcase).
    pose proof (settled_attempts _ _ repaired _ Hreach Hsettled) as Hnone.
    pose proof (reachable_fires _ _ _ _ _ _ _ Hfires Hreach) as Hreach1.
    assert (exists st',
              runs_to cfg source st1 [] st' /\ source_level cfg st' S')
      as (st' & [Hreach' Hruns] & Hlevel%level_mirrors_fully).
    { destruct Hcase as [(_ & Hsort & HS')|(a & -> & -> & Halive & HS')].
      - exists st1.
        split; [now apply runs_to_refl|].
        split; [|assumption].
        apply (all_doomed_fires _ _ _ _ _ _ Hfires (no_attempts _ Hnone)).
        rewrite (taken_none m q); [easy | congruence].
      - apply (stands_for_fires _ _ repaired _ _ _ _ _ _ _ Hreach Hfires)
          in HS' as (? & -> & HS'); [|easy].
        pose proof (take_sole_attempt _ _ _ _ _ _ Hfires Hnone Halive) as Hsole.
        apply (ahead_finishes _ _ repaired _ _ _ _ Tau Hreach1 Hsole HS').
        intros st2 j x.
        unfold commit_step.
        clear.
        destruct (coordinator_of cfg); firstorder discriminate. }
    destruct (fires_takes _ _ _ _ _ _ _ _ HT1 Hfires)
      as (r & T2 & Henacts & Htakes & (T' & Hlast & HT')%Hruns).
    exists T1, T2, T'.
    repeat split; [assumption | | assumption | now exists st'].
    exists r.
    split; [assumption|].
    intros x Hcommit%(enacts_commits cfg _ repaired _ _ _ _ _ Hreach Henacts).
    destruct Hcase as [(_ & Hsort & _)|(a & -> & -> & _)].
    - apply (undeciding_labelled cfg st m q) in Hcommit; [easy|].
      unfold deciding.
      destruct (coordinator_of cfg); congruence.
    - unfold commit_step in Hcommit.
      destruct (coordinator_of cfg).
      + now destruct Hcommit as (? & [=] & _).
      + now destruct Hcommit as (? & ? & [=] & _).
  Qed.

  (** So the target livelocks where the source does. *)
  Theorem faithful_livelocks (T : pi) (S : csp) :
    faithful co source T S -> source_livelocks S -> target_livelocks co T.
  Proof.
    intros HT (forever & Hnow & Hnext).
    exists (fun T =>
              exists T' S,
                target_run co T [] T' /\ faithful co source T' S /\ forever S).
    split; [exists T, S; auto using target_done|].
    clear T S HT Hnow.
    intros T (U & S & Hrun & HU & (S' & Hstep & Hlater)%Hnext).
    destruct (faithful_internal_step _ _ _ HU Hstep)
      as (T1 & T2 & T' & Hfirst & (r & Htakes & Hsilent) & Hlast & HT').
    pose proof (target_run_app _ _ _ _ _ _ Hrun Hfirst) as Hstart.
    inversion Hstart as [|? r0 T0 ? ? Htakes0 Hsilent0 Hrest|]; subst.
    - exists T2.
      split; [now exists r | eauto].
    - exists T0.
      split; [now exists r0|].
      exists T', S'.
      split; [|auto].
      apply (target_run_app _ _ _ _ _ [] Hrest).
      now apply (target_silent _ _ r T2).
  Qed.
End Livelock.

(** * Stable terms, under the central coordinator *)

Section Stability.
  Variable source : csp.

  Let cfg : setting := setting_for Repaired Central source.
  Let repaired : variant_of cfg = Repaired := eq_refl.

  (** The message commits no visible event when it is received. *)
  Definition uncommitting (st : state) (m : token) : bool :=
    match m with
    | Announce [] (Public (Visible _)) a =>
        negb (forallb (fun u => 0 <? total (only (Offering u)) (holdings st))
                (sums a))
    | _ => true
    end.

  Lemma uncommitting_spec (st : state) (m q : token) :
    uncommitting st m = false <-> exists e, commit_step cfg st m q (Visible e).
  Proof.
    split.
    - destruct m; try discriminate.
      destruct p, c as [[|e]|]; try discriminate.
      cbn [uncommitting].
      rewrite negb_false_iff, forallb_forall.
      intros Hoffered.
      exists e, a.
      split; [reflexivity|].
      now intros u Hu%Hoffered%Nat.ltb_lt%in_total.
    - intros (e & a & -> & Halive).
      apply negb_false_iff, forallb_forall.
      now intros u Hu%Halive%in_total%Nat.ltb_lt.
  Qed.

  (** Where the source is stable, the translation becomes so. *)
  Theorem related_stabilises (T : pi) (S : csp) :
    related Central source T S ->
    source_stable S ->
    exists T',
      target_run Central T [] T' /\
      target_stable Central T' /\
      related Central source T' S.
  Proof.
    intros (st & Hreach & HT & Hmirrors) Hstable.
    revert T HT.
    pattern st.
    apply (silent_induction cfg source repaired S); try assumption.
    clear st Hreach Hmirrors.
    intros st Hreach Hmirrors IH T HT.
    destruct (enabled_or_not cfg (uncommitting st) st)
      as [(m & q & out & st' & Hfires & Hm)|Hnone].
    - assert (Hsilent : forall a, ~ commit_step cfg st m q (Visible a)).
      { intros a Hcommit.
        rewrite (proj2 (uncommitting_spec st m q)) in Hm; [easy | eauto]. }
      destruct (IH _ _ _ _ Hfires Hsilent) as [(S' & []%Hstable & _)|[_ Hrest]].
      destruct (fires_takes _ _ _ _ _ _ _ _ HT Hfires)
        as (r & T1 & Henacts & Htakes & HT1).
      destruct (Hrest T1 HT1) as (T' & Hrun & Hend).
      exists T'.
      split; [|assumption].
      apply (target_silent _ _ r T1); try assumption.
      intros a Hcommit%(enacts_commits cfg _ repaired _ _ _ _ _ Hreach Henacts).
      exact (Hsilent a Hcommit).
    - exists T.
      split; [constructor|].
      split; [|now exists st].
      intros T' (r & Htakes & Hsilent).
      destruct (takes_fires _ _ _ _ _ _ HT Htakes)
        as (m & q & out & st' & Henacts & Hfires & _).
      destruct (fires_members _ _ _ _ _ _ Hfires) as [Hm Hq].
      destruct Hfires as [rest d _ Hmeets%rule_meets].
      apply (Hnone m q Hm Hq), (uncommitting_spec st m q) in Hmeets
        as [e Hcommit].
      apply (Hsilent e).
      now apply (enacts_commits cfg _ repaired _ _ _ _ _ Hreach Henacts).
  Qed.

  (** Where the translation is stable, the source is. *)
  Theorem related_stable (T : pi) (S : csp) :
    related Central source T S -> target_stable Central T -> source_stable S.
  Proof.
    intros HT%central_faithful Hstable S' Hstep; [|reflexivity].
    destruct (faithful_rests _ _ _ _ HT) as (T' & Hrun & Hrests).
    apply (stable_stays _ _ _ Hstable) in Hrun as ->.
    destruct Hrests as (st & Hreach & Htracks & Hsettled & HS).
    destruct (source_step_ready _ _ repaired _ _ _ _ Hreach Hsettled HS Hstep)
      as (m & q & out & st' & Hfires & Hcase).
    destruct (fires_takes _ _ _ _ _ _ _ _ Htracks Hfires)
      as (r & U & Henacts & Htakes & _).
    apply (Hstable U).
    exists r.
    split; [assumption|].
    intros e Hcommit%(enacts_commits cfg _ repaired _ _ _ _ _ Hreach Henacts).
    destruct Hcommit as (a & -> & _).
    now destruct Hcase as [(_ & [=] & _)|(? & [=] & _)].
  Qed.

  (** And then the two offer the same events. *)
  Theorem related_offers (T : pi) (S : csp) :
    related Central source T S ->
    target_stable Central T ->
    same_offers Central S T.
  Proof.
    intros HT Hstable a.
    split.
    - intros [S' Hstep].
      apply central_faithful in HT; [|reflexivity].
      destruct (faithful_transition _ _ _ _ _ _ HT Hstep) as (T' & Hrun & _).
      inversion Hrun as [|? r U ? ? Htakes Hsilent|? r ? U]; subst.
      + destruct (Hstable U).
        now exists r.
      + now exists r, U.
    - intros (r & U & Htakes & Hcommit).
      destruct (related_takes _ _ _ _ _ _ HT Htakes)
        as (e & S' & Hlabel & Hanswer & _).
      apply Hlabel in Hcommit as ->.
      destruct Hanswer as [Hstep|[[=] _]].
      now exists S'.
  Qed.
End Stability.
