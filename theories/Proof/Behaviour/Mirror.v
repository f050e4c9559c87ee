(** The invariant that ties a state to a source term, and how it lets each side
    follow the other.

    The decentral coordinator commits when its test gets a yes. The central one
    commits earlier, when it receives the announcement: nothing can then stop
    the attempt, so the source is one step ahead. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists SourceSteps Net.Tokens Net.Multisets
  Net.Rules Net.Weights Behaviour.Holdings Behaviour.Reading
  Behaviour.Wellformed Behaviour.Progress Behaviour.Termination
  Behaviour.Attempts Behaviour.Tracking Behaviour.Runs Behaviour.Commits.

Section Mirror.
  Variables (cfg : setting) (source : csp).
  Hypothesis repaired : variant_of cfg = Repaired.

  Local Notation reachable := (reachable cfg source).
  Local Notation runs_to := (runs_to cfg source).

  (** No attempt under way can succeed. *)
  Definition source_level (st : state) (S : csp) : Prop :=
    all_doomed st /\ stands_for cfg [] st S.

  (** One attempt is bound to succeed, and [S] has already taken its step. *)
  Definition source_ahead (st : state) (S : csp) : Prop :=
    exists c a, sole_attempt st c a /\ stands_for cfg [a] st S.

  (** The invariant: [S] is where the commit steps so far have led the
      source. *)
  Definition mirrors (st : state) (S : csp) : Prop :=
    match coordinator_of cfg with
    | Central => source_level st S \/ source_ahead st S
    | Decentral => stands_for cfg [] st S
    end.

  (** Mirrors, with no partial commitment. *)
  Definition mirrors_fully (st : state) (S : csp) : Prop :=
    match coordinator_of cfg with
    | Central => source_level st S \/ source_ahead st S
    | Decentral => source_level st S
    end.

  Lemma level_mirrors_fully (st : state) (S : csp) :
    source_level st S -> mirrors_fully st S.
  Proof.
    unfold mirrors_fully.
    destruct coordinator_of; auto.
  Qed.

  Lemma mirrors_fully_mirrors (st : state) (S : csp) :
    mirrors_fully st S -> mirrors st S.
  Proof.
    unfold mirrors_fully, mirrors, source_level.
    destruct coordinator_of; tauto.
  Qed.

  Lemma mirrors_stands_for (st : state) (S : csp) :
    mirrors st S -> exists debt, stands_for cfg debt st S.
  Proof.
    unfold mirrors.
    destruct coordinator_of.
    - intros [[_ ?]|(? & ? & _ & ?)].
      + eauto.
      + eauto.
    - eauto.
  Qed.

  Lemma start_level :
    fits (alphabet cfg) source -> source_level (start cfg source) source.
  Proof.
    split; [|now apply start_stands_for].
    apply no_attempts, alike_nil.
    intros w.
    unfold attempts.
    rewrite total_flat_map.
    cbn [start soup].
    weigh cfg; rewrite spawn_weightless by (now destruct 1); reflexivity.
  Qed.

  Lemma settled_level (st : state) (S : csp) :
    reachable st ->
    settled cfg st ->
    mirrors st S ->
    source_level st S.
  Proof.
    intros Hreach Hnone%(settled_attempts _ _ repaired _ Hreach).
    unfold mirrors.
    destruct coordinator_of.
    - intros [?|(c & a & [Hone _] & _)]; [assumption|].
      rewrite Hnone in Hone.
      now specialize (Hone (fun _ => 1)).
    - split; auto using no_attempts.
  Qed.

  (** * The source follows the net *)

  Lemma silently_answers (steps : bool) (S S' : csp) :
    silently steps S S' -> answers_with Tau S S'.
  Proof. destruct steps; [now left | now right]. Qed.

  (** The central coordinator receives: the source steps if the announcement is
      alive, and else stays. *)
  Lemma central_take (st st' : state) (out : list token) (c : ename) (a : ann)
      (S : csp) :
    coordinator_of cfg = Central ->
    reachable st ->
    fires cfg st (Announce [] c a) Listener out st' ->
    source_level st S \/ source_ahead st S ->
    exists e S',
      labelled cfg st (Announce [] c a) Listener e /\
      answers_with e S S' /\
      (source_level st' S' \/ source_ahead st' S').
  Proof.
    intros Hco Hreach Hfires Hmirror.
    destruct (fires_members _ _ _ _ _ _ Hfires)
      as [Hm Hnone%(listening_attempts _ _ _ Hreach Hco)].
    destruct Hmirror as [[Hdoomed HS]|(? & ? & [Hone _] & _)].
    2: { rewrite Hnone in Hone.
         now specialize (Hone (fun _ => 1)). }
    assert (Hkeeps : forall debt S,
              stands_for cfg debt st S -> stands_for cfg debt st' S).
    { now intros debt S0 (S1 & <- & ?)%(stands_for_fires _ _ repaired _ _ _ _ _
                                          _ _ Hreach Hfires). }
    destruct Hreach as [seen Hreach].
    apply (soup_ok _ _ repaired _ _ _ Hreach) in Hm.
    destruct (alive_or_doomed _ _ _ _ a Hreach) as [Halive|Hdead].
    - apply Hm.
    - destruct (stands_for_promise _ _ _ _ _ _ HS Hm Halive)
        as (e & S' & -> & ? & ?).
      exists e, S'.
      split.
      { apply commit_labelled.
        unfold commit_step.
        rewrite Hco.
        eauto. }
      split; [now left|].
      right.
      exists (Public e), a.
      eauto using take_sole_attempt.
    - exists Tau, S.
      split.
      + intros x.
        split; [|easy].
        unfold commit_step.
        rewrite Hco.
        intros (? & [= _ <-] & Halive).
        destruct (alive_not_doomed _ _ _ _ _ Hreach Halive Hdead).
      + split; [now right|].
        left.
        split; [|auto].
        apply (all_doomed_fires _ _ _ _ _ _ Hfires Hdoomed).
        now intros ? ? [[= _ <-]|[]].
  Qed.

  (** The source matches each firing, by the event that it commits or
      silently. *)
  Theorem mirrors_fires (st st' : state) (m q : token) (out : list token)
      (S : csp) :
    reachable st ->
    fires cfg st m q out st' ->
    mirrors st S ->
    exists e S', labelled cfg st m q e /\ answers_with e S S' /\ mirrors st' S'.
  Proof.
    intros Hreach Hfires.
    pose proof (undeciding_labelled cfg st m q) as Hsilent.
    pose proof
      (fun debt => stands_for_fires _ _ repaired debt _ _ _ _ _ S Hreach Hfires)
      as Hfollow.
    unfold mirrors, deciding in *.
    destruct (coordinator_of cfg) eqn:Hco.
    - assert (sort_of m q = Taking \/ sort_of m q <> Taking) as [Hsort|Hsort].
      { destruct sort_of; auto; now right. }
      { destruct (fires_taking _ _ _ _ _ _ Hfires Hsort) as (c & a & -> & ->).
        eapply central_take; eassumption. }
      intros [[Hdoomed HS]|(c & a & Hsole & HS)].
      + apply Hfollow in HS as (S' & ?%silently_answers & ?).
        2: { eapply all_doomed_no_grant; eassumption. }
        exists Tau, S'.
        do 2 (split; [auto|]).
        left.
        split; [|assumption].
        apply (all_doomed_fires _ _ _ _ _ _ Hfires Hdoomed).
        now rewrite (taken_none _ _ Hsort).
      + destruct (sole_attempt_fires _ _ repaired _ _ _ _ _ _ _ Hreach Hfires
                    Hsort Hsole)
          as [(j & -> & -> & Hnone)|[Hgrant Hsole']].
        * exists Tau, S.
          split; [auto|].
          split; [now right|].
          left.
          split; eauto using no_attempts, stands_for_pay.
        * apply Hfollow in HS as (S' & ?%silently_answers & ?); [|assumption].
          exists Tau, S'.
          do 2 (split; [auto|]).
          right.
          now exists c, a.
    - assert (sort_of m q = Granting \/ sort_of m q <> Granting)
        as [Hsort|Hsort].
      + destruct sort_of; auto; now right.
      + intros (j & e & a & S' & -> & -> & ? & ?)%(stands_for_grant _ _ repaired
                                                     _ _ _ _ _ _ Hreach Hfires
                                                     Hsort).
        exists e, S'.
        split.
        * apply commit_labelled.
          unfold commit_step.
          rewrite Hco.
          eauto.
        * split; [now left | assumption].
      + intros (S' & ?%silently_answers & ?)%Hfollow; eauto 6.
  Qed.

  (** * The net follows the source *)

  Lemma level_settles (st : state) (S : csp) :
    reachable st ->
    source_level st S ->
    exists st', runs_to st [] st' /\ settled cfg st' /\ source_level st' S.
  Proof.
    intros Hreach [Hdoomed HS].
    destruct (drift_on cfg st) as (st' & Hdrifts & Hend).
    exists st'.
    destruct (drifts_keep cfg source all_doomed) with (2 := Hdrifts)
      as [Hreach' Hdoomed'];
      try assumption.
    { intros ? m q ? ? _ Hfires Hplain ?.
      eapply all_doomed_fires; [eassumption..|].
      rewrite (taken_none m q); [easy | congruence]. }
    split; [now apply drifts_run_to|].
    split.
    - destruct Hend as [?|(m & q & out & ? & Hfires & Hsort)]; [assumption|].
      now destruct (all_doomed_no_grant _ _ _ _ _ _ _ Hreach' Hfires).
    - split; eauto using stands_for_drifts.
  Qed.

  Lemma ahead_finishes (st : state) (S : csp) (c : ename) (a : ann)
      (e : action) :
    reachable st ->
    sole_attempt st c a ->
    stands_for cfg [a] st S ->
    (forall st1 j,
       labelled cfg st1 (Test j (ForTop c a)) (LockIs (node_of a) true) e) ->
    exists st', runs_to st (trace_of e) st' /\ source_level st' S.
  Proof.
    intros Hreach Hsole HS Hlabel.
    destruct (sole_attempt_wins _ _ repaired _ _ _ Hreach Hsole)
      as (st1 & j & out & st2 & Hdrifts & Hfires & Hnone).
    pose proof (drifts_run_to _ _ repaired _ _ Hdrifts Hreach) as Hruns.
    exists st2.
    split.
    - apply (runs_to_trans _ _ _ st1 _ [] _ Hruns).
      eapply fires_runs_to; eauto.
      apply Hruns.
    - split; eauto using no_attempts, stands_for_pay, stands_for_drifts.
  Qed.

  (** Without a partial commitment, the net can settle silently and leave the
      source where it is. *)
  Theorem mirrors_fully_settles (st : state) (S : csp) :
    reachable st ->
    mirrors_fully st S ->
    exists st', runs_to st [] st' /\ settled cfg st' /\ source_level st' S.
  Proof.
    intros Hreach.
    unfold mirrors_fully.
    destruct (coordinator_of cfg) eqn:Hco; [|now apply level_settles].
    intros [?|(c & a & Hsole & HS)].
    { now apply level_settles. }
    destruct (ahead_finishes _ _ _ _ Tau Hreach Hsole HS)
      as (st1 & Hruns & Hlevel).
    { intros.
      apply undeciding_labelled.
      unfold deciding.
      now rewrite Hco. }
    destruct (level_settles _ _ (proj1 Hruns) Hlevel) as (st2 & ? & ?).
    exists st2.
    split.
    - now apply (runs_to_trans _ _ _ st1 _ [] []).
    - assumption.
  Qed.

  (** And then it can match each transition of the source. *)
  Theorem mirrors_fully_follows (st : state) (S S' : csp) (e : action) :
    reachable st ->
    mirrors_fully st S ->
    transition S e S' ->
    exists st', runs_to st (trace_of e) st' /\ source_level st' S'.
  Proof.
    intros Hreach0
      (st0 & Hruns0 & Hsettled & Hdoomed & HS)%mirrors_fully_settles Hstep;
      [|assumption].
    pose proof Hruns0 as [Hreach _].
    enough (exists st', runs_to st0 (trace_of e) st' /\ source_level st' S')
      as (st' & ? & ?).
    { exists st'.
      split.
      - now apply (runs_to_trans _ _ _ st0 _ []).
      - assumption. }
    destruct (source_step_ready _ _ repaired _ _ _ _ Hreach Hsettled HS Hstep)
      as (m & q & out & st1 & Hfires &
          [(-> & Hsort & HS')|(a & -> & -> & Halive & HS')]).
    - exists st1.
      split.
      + eapply fires_runs_to; try eassumption.
        apply undeciding_labelled.
        unfold deciding.
        destruct coordinator_of; congruence.
      + split; [|assumption].
        apply (all_doomed_fires _ _ _ _ _ _ Hfires Hdoomed).
        rewrite (taken_none m q); [easy | congruence].
    - pose proof (take_sole_attempt _ _ _ _ _ _ Hfires
                    (settled_attempts _ _ repaired _ Hreach Hsettled) Halive)
        as Hsole.
      apply (stands_for_fires _ _ repaired _ _ _ _ _ _ _ Hreach Hfires) in HS'
        as (? & -> & HS');
        [|easy].
      assert (exists early late,
                trace_of e = trace_of early ++ trace_of late /\
                labelled cfg st0 (Announce [] (Public e) a) Listener early /\
                forall st j,
                  labelled cfg st (Test j (ForTop (Public e) a))
                    (LockIs (node_of a) true) late)
        as (early & late & -> & Hearly & Hlate).
      { destruct (coordinator_of cfg) eqn:Hco;
          [exists e, Tau | exists Tau, e];
          (split; [now rewrite ?app_nil_r|]); split; intros;
          first [ apply undeciding_labelled; unfold deciding; now rewrite Hco
                | apply commit_labelled;
                  unfold commit_step;
                  rewrite Hco; eauto ]. }
      pose proof (fires_runs_to _ _ repaired _ _ _ _ _ _ Hreach Hfires Hearly)
        as Hruns.
      destruct (ahead_finishes _ _ _ _ late (proj1 Hruns) Hsole HS' Hlate)
        as (st2 & ? & ?).
      eauto using runs_to_trans.
  Qed.

  (** Where the source can do nothing, the net comes to an end without a
      word. *)
  Theorem stuck_halts (S : csp) :
    (forall e S', ~ transition S e S') ->
    forall st,
      reachable st ->
      stands_for cfg [] st S ->
      exists st',
        runs_to st [] st' /\ forall m q out st'', ~ fires cfg st' m q out st''.
  Proof.
    intros Hstuck st.
    induction (follows_well_founded cfg st) as [st _ IH].
    intros Hreach HS.
    destruct (enabled_or_not cfg (fun _ => true) st)
      as [(m & q & out & st1 & Hfires & _)|Hnone].
    2: { exists st.
         split; [now apply runs_to_refl|].
         intros m q out st' Hfires.
         destruct (fires_members _ _ _ _ _ _ Hfires).
         destruct Hfires as [? ? _ ?%rule_meets].
         now discriminate (Hnone m q). }
    assert (Hgrant : sort_of m q <> Granting).
    { intros Hsort.
      destruct (stands_for_grant _ _ repaired _ _ _ _ _ _ Hreach Hfires Hsort
                  HS)
        as (_ & ? & _ & ? & _ & _ & []%Hstuck & _). }
    destruct (stands_for_fires _ _ repaired _ _ _ _ _ _ _ Hreach Hfires Hgrant
                HS)
      as (S' & Hsilent & HS').
    assert ((sort_of m q = Plain \/ sort_of m q = Taking) /\ S' = S)
      as [Hsort ->].
    { destruct sort_of; auto.
      - easy.
      - now apply Hstuck in Hsilent. }
    destruct (IH st1) as (st' & ? & ?).
    { exists m, q, out.
      auto. }
    { eapply reachable_fires; eassumption. }
    { assumption. }
    exists st'.
    split; [|assumption].
    apply (runs_to_trans _ _ _ st1 _ [] []); [|assumption].
    apply (fires_runs_to _ _ repaired _ _ _ _ _ Tau Hreach Hfires).
    intros x.
    split; [|easy].
    unfold commit_step.
    destruct coordinator_of.
    - intros (a & -> & Halive).
      destruct Hreach as [seen Hreach],
        (fires_members _ _ _ _ _ _ Hfires)
          as [Hm%(soup_ok _ _ repaired _ _ _ Hreach) _].
      destruct (stands_for_promise _ _ _ _ _ _ HS Hm Halive)
        as (? & ? & _ & []%Hstuck & _).
    - now intros (? & ? & -> & ->).
  Qed.
End Mirror.
