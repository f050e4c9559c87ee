(** The invariant that ties a state to a source term, and how it lets each side follow the other.

    The decentral coordinator commits when its test gets a yes. The central one commits earlier,
    when it receives the announcement: nothing can then stop the attempt, so the source is one step
    ahead. *)
From Csp2ccs.Proof Require Export Behaviour.Tracking Behaviour.Commits.

Section Mirror.
  Variables (cfg : setting) (source : csp).
  Hypothesis repaired : variant_of cfg = Repaired.

  Local Notation reachable := (reachable cfg source).
  Local Notation goes := (goes cfg source).

  (** No attempt under way can succeed. *)
  Definition calm (st : state) (S : csp) : Prop := all_doomed st /\ stands_for cfg [] st S.
  Definition ahead (st : state) (S : csp) : Prop :=
    exists c a, solo st c a /\ stands_for cfg [a] st S.

  Definition mirrors (st : state) (S : csp) : Prop :=
    match coordinator_of cfg with Central => calm st S \/ ahead st S
      | Decentral => stands_for cfg [] st S end.

  (** Mirrors, with no partial commitment. *)
  Definition poised (st : state) (S : csp) : Prop :=
    match coordinator_of cfg with Central => calm st S \/ ahead st S | Decentral => calm st S end.

  Lemma calm_poised (st : state) (S : csp) : calm st S -> poised st S.
  Proof. unfold poised. destruct coordinator_of; auto. Qed.

  Lemma poised_mirrors (st : state) (S : csp) : poised st S -> mirrors st S.
  Proof. unfold poised, mirrors, calm. destruct coordinator_of; tauto. Qed.

  Lemma mirrors_stands_for (st : state) (S : csp) :
    mirrors st S -> exists debt, stands_for cfg debt st S.
  Proof. unfold mirrors. destruct coordinator_of; [intros [[_ ?]|(? & ? & _ & ?)]|]; eauto. Qed.

  Lemma no_attempts (st : state) : attempts st = [] -> all_doomed st.
  Proof. unfold all_doomed. now intros ->. Qed.

  Lemma start_calm : fits (alphabet cfg) source -> calm (start cfg source) source.
  Proof.
    split; [|now apply start_stands_for]. apply no_attempts, alike_nil. intros w. unfold attempts.
    rewrite total_flat_map.
    cbn [start soup]. weigh cfg; rewrite spawn_weightless by (now destruct 1); reflexivity.
  Qed.

  Lemma settled_calm (st : state) (S : csp) :
    reachable st -> settled cfg st -> mirrors st S -> calm st S.
  Proof.
    intros Hreach Hnone%(settled_attempts _ _ repaired _ Hreach). unfold mirrors.
    destruct coordinator_of.
    - intros [?|(c & a & [Hone _] & _)]; [assumption|]. rewrite Hnone in Hone.
      now specialize (Hone (fun _ => 1)).
    - split; auto using no_attempts.
  Qed.

  (** * The source follows the net *)

  Definition answers_with (e : action) (S S' : csp) : Prop :=
    transition S e S' \/ e = Tau /\ S' = S.

  Lemma silently_answers (steps : bool) (S S' : csp) : silently steps S S' -> answers_with Tau S S'.
  Proof. destruct steps; [now left | now right]. Qed.

  Lemma central_take (st st' : state) (out : list token) (c : ename) (a : ann) (S : csp) :
    coordinator_of cfg = Central -> reachable st ->
      fires cfg st (Announce [] c a) Listener out st' -> calm st S \/ ahead st S ->
    exists e S', labelled cfg st (Announce [] c a) Listener e /\ answers_with e S S' /\
      (calm st' S' \/ ahead st' S').
  Proof.
    intros Hco Hreach Hfires Hmirror. destruct (fires_members _ _ _ _ _ _ Hfires)
      as [Hm Hnone%(listening_attempts _ _ _ Hreach Hco)].
    destruct Hmirror as [[Hdoomed HS]|(? & ? & [Hone _] & _)];
      [|rewrite Hnone in Hone; now specialize (Hone (fun _ => 1))].
    assert (Hkeeps : forall debt S, stands_for cfg debt st S -> stands_for cfg debt st' S).
    { now intros debt S0 (S1 & <- & ?)%(stands_for_fires _ _ repaired _ _ _ _ _ _ _ Hreach Hfires).
        }
    destruct Hreach as [seen Hreach]. apply (soup_ok _ _ repaired _ _ _ Hreach) in Hm.
    destruct (alive_or_doomed _ _ _ _ a Hreach) as [Halive|Hdead]; [apply Hm|..].
    - destruct (stands_for_promise _ _ _ _ _ _ HS Hm Halive) as (e & S' & -> & ? & ?). exists e, S'.
      split; [apply commit_labelled; unfold commit_step; rewrite Hco; eauto|]. split; [now left|].
      right. exists (Public e), a. eauto using take_solo.
    - exists Tau, S. split; [|split; [now right | left; split; [|auto]]].
      + intros x. split; [|easy]. unfold commit_step. rewrite Hco. intros (? & [= _ <-] & Halive).
        destruct (alive_not_doomed _ _ _ _ _ Hreach Halive Hdead).
      + apply (all_doomed_fires _ _ _ _ _ _ Hfires Hdoomed). now intros ? ? [[= _ <-]|[]].
  Qed.

  Theorem mirrors_fires (st st' : state) (m q : token) (out : list token) (S : csp) :
    reachable st -> fires cfg st m q out st' -> mirrors st S ->
    exists e S', labelled cfg st m q e /\ answers_with e S S' /\ mirrors st' S'.
  Proof.
    intros Hreach Hfires. pose proof (undeciding_labelled cfg st m q) as Hsilent.
    pose proof (fun debt => stands_for_fires _ _ repaired debt _ _ _ _ _ S Hreach Hfires)
      as Hfollow.
    unfold mirrors, deciding in *. destruct (coordinator_of cfg) eqn:Hco.
    - assert (sort_of m q = Taking \/ sort_of m q <> Taking) as [Hsort|Hsort]
        by (destruct sort_of; auto; now right).
      { destruct (fires_taking _ _ _ _ _ _ Hfires Hsort) as (c & a & -> & ->). eapply central_take;
          eassumption. }
      intros [[Hdoomed HS]|(c & a & Hsolo & HS)].
      + apply Hfollow in HS as (S' & ?%silently_answers & ?);
          [|eapply all_doomed_no_grant; eassumption].
        exists Tau, S'. do 2 (split; [auto|]). left. split; [|assumption].
        apply (all_doomed_fires _ _ _ _ _ _ Hfires Hdoomed). now rewrite (taken_none _ _ Hsort).
      + destruct (solo_fires _ _ repaired _ _ _ _ _ _ _ Hreach Hfires Hsort Hsolo)
          as [(j & -> & -> & Hnone)|[Hgrant Hsolo']].
        * exists Tau, S. split; [auto|]. split; [now right|]. left.
          split; eauto using no_attempts, stands_for_pay.
        * apply Hfollow in HS as (S' & ?%silently_answers & ?); [|assumption]. exists Tau, S'.
          do 2 (split; [auto|]). right. now exists c, a.
    - assert (sort_of m q = Granting \/ sort_of m q <> Granting) as [Hsort|Hsort]
        by (destruct sort_of; auto; now right).
      + intros (j & e & a & S' & -> & ->
          & ? & ?)%(stands_for_grant _ _ repaired _ _ _ _ _ _ Hreach Hfires Hsort). exists e, S'.
        split; [apply commit_labelled; unfold commit_step; rewrite Hco; eauto | split;
          [now left | assumption]].
      + intros (S' & ?%silently_answers & ?)%Hfollow; eauto 6.
  Qed.

  (** * The net follows the source *)

  Lemma calm_settles (st : state) (S : csp) :
    reachable st -> calm st S -> exists st', goes st [] st' /\ settled cfg st' /\ calm st' S.
  Proof.
    intros Hreach [Hdoomed HS]. destruct (drift_on cfg st) as (st' & Hdrifts & Hend). exists st'.
    destruct (drifts_keep cfg source all_doomed) with (2 := Hdrifts) as [Hreach' Hdoomed'];
      try assumption.
    { intros ? m q ? ? _ Hfires Hplain ?. eapply all_doomed_fires;
        [eassumption..|]. rewrite (taken_none m q); [easy | congruence]. }
    split; [now apply drifts_goes|]. split; [|split; eauto using stands_for_drifts].
    destruct Hend as [?|(m & q & out & ? & Hfires & Hsort)]; [assumption|].
    now destruct (all_doomed_no_grant _ _ _ _ _ _ _ Hreach' Hfires).
  Qed.

  Lemma ahead_finishes (st : state) (S : csp) (c : ename) (a : ann) (e : action) :
    reachable st -> solo st c a -> stands_for cfg [a] st S ->
    (forall st1 j, labelled cfg st1 (Test j (ForTop c a)) (LockIs (node_of a) true) e) ->
    exists st', goes st (trace_of e) st' /\ calm st' S.
  Proof.
    intros Hreach Hsolo HS Hlabel. destruct (solo_wins _ _ repaired _ _ _ Hreach Hsolo)
      as (st1 & j & out & st2 & Hdrifts & Hfires & Hnone).
    pose proof (drifts_goes _ _ repaired _ _ Hdrifts Hreach) as Hgoes. exists st2. split.
    - apply (goes_on _ _ _ st1 _ [] _ Hgoes). eapply fires_goes; eauto. apply Hgoes.
    - split; eauto using no_attempts, stands_for_pay, stands_for_drifts.
  Qed.

  Theorem poised_settles (st : state) (S : csp) :
    reachable st -> poised st S -> exists st', goes st [] st' /\ settled cfg st' /\ calm st' S.
  Proof.
    intros Hreach. unfold poised. destruct (coordinator_of cfg) eqn:Hco;
      [intros [?|(c & a & Hsolo & HS)]|]; try now apply calm_settles.
    destruct (ahead_finishes _ _ _ _ Tau Hreach Hsolo HS) as (st1 & Hgoes & Hcalm).
    { intros. apply undeciding_labelled. unfold deciding. now rewrite Hco. }
    destruct (calm_settles _ _ (proj1 Hgoes) Hcalm) as (st2 & ? & ?). exists st2.
    split; [now apply (goes_on _ _ _ st1 _ [] [])|assumption].
  Qed.

  Theorem poised_follows (st : state) (S S' : csp) (e : action) :
    reachable st -> poised st S -> transition S e S' ->
      exists st', goes st (trace_of e) st' /\ calm st' S'.
  Proof.
    intros Hreach0 (st0 & Hgoes0 & Hsettled & Hdoomed & HS)%poised_settles Hstep; [|assumption].
    pose proof Hgoes0 as [Hreach _].
    enough (exists st', goes st0 (trace_of e) st' /\ calm st' S') as (st' & ? & ?)
      by (exists st'; split; [now apply (goes_on _ _ _ st0 _ [])|assumption]).
    destruct (source_step_ready _ _ repaired _ _ _ _ Hreach Hsettled HS Hstep)
      as (m & q & out & st1 & Hfires & [(-> & Hsort & HS')|(a & -> & -> & Halive & HS')]).
    - exists st1. split; [|split; [|assumption]].
      + eapply fires_goes; try eassumption. apply undeciding_labelled. unfold deciding.
        destruct coordinator_of; congruence.
      + apply (all_doomed_fires _ _ _ _ _ _ Hfires Hdoomed).
        rewrite (taken_none m q); [easy | congruence].
    - pose proof (take_solo _ _ _ _ _ _ Hfires
        (settled_attempts _ _ repaired _ Hreach Hsettled) Halive) as Hsolo.
      apply (stands_for_fires _ _ repaired _ _ _ _ _ _ _ Hreach Hfires) in HS' as (? & -> & HS');
        [|easy].
      assert (exists early late, trace_of e = trace_of early ++ trace_of late /\
        labelled cfg st0 (Announce [] (Public e) a) Listener early /\
                forall st j, labelled cfg st (Test j (ForTop (Public e) a))
                  (LockIs (node_of a) true) late) as (early & late & -> & Hearly & Hlate).
      { destruct (coordinator_of cfg) eqn:Hco; [exists e, Tau | exists Tau, e];
          (split; [now rewrite ?app_nil_r|]); split; intros;
          first [apply undeciding_labelled; unfold deciding; now rewrite Hco
            | apply commit_labelled; unfold commit_step; rewrite Hco; eauto]. }
      pose proof (fires_goes _ _ repaired _ _ _ _ _ _ Hreach Hfires Hearly) as Hgoes.
      destruct (ahead_finishes _ _ _ _ late (proj1 Hgoes) Hsolo HS' Hlate) as (st2 & ? & ?).
      eauto using goes_on.
  Qed.

  (** Where the source can do nothing, the net comes to an end without a word. *)
  Theorem stuck_halts (S : csp) : (forall e S', ~ transition S e S') -> forall st, reachable st ->
    stands_for cfg [] st S ->
    exists st', goes st [] st' /\ forall m q out st'', ~ fires cfg st' m q out st''.
  Proof.
    intros Hstuck st. induction (follows_well_founded cfg st) as [st _ IH]. intros Hreach HS.
    destruct (enabled_or_not cfg (fun _ => true) st) as [(m & q & out & st1 & Hfires & _)|Hnone].
    2: { exists st. split; [now apply goes_nowhere|]. intros m q out st' Hfires. destruct
      (fires_members _ _ _ _ _ _ Hfires).
         destruct Hfires as [? ? _ ?%rule_meets]. now discriminate (Hnone m q). }
    assert (Hgrant : sort_of m q <> Granting).
    { intros Hsort. destruct (stands_for_grant _ _ repaired _ _ _ _ _ _ Hreach Hfires Hsort HS)
        as (_ & ? & _ & ? & _ & _ & []%Hstuck & _). }
    destruct (stands_for_fires _ _ repaired _ _ _ _ _ _ _ Hreach Hfires Hgrant HS)
      as (S' & Hsilent & HS').
    assert ((sort_of m q = Plain \/ sort_of m q = Taking) /\ S' = S) as [Hsort ->]
      by (destruct sort_of; auto; [easy | now apply Hstuck in Hsilent]).
    destruct (IH st1) as (st' & ? & ?);
      [exists m, q, out; auto | eapply reachable_fires; eassumption | assumption|].
    exists st'. split; [|assumption]. apply (goes_on _ _ _ st1 _ [] []); [|assumption].
    apply (fires_goes _ _ repaired _ _ _ _ _ Tau Hreach Hfires). intros x. split; [|easy].
    unfold commit_step. destruct coordinator_of.
    - intros (a & -> & Halive). destruct Hreach as [seen Hreach], (fires_members _ _ _ _ _ _ Hfires)
        as [Hm%(soup_ok _ _ repaired _ _ _ Hreach) _].
      destruct (stands_for_promise _ _ _ _ _ _ HS Hm Halive) as (? & ? & _ & []%Hstuck & _).
    - now intros (? & ? & -> & ->).
  Qed.
End Mirror.
