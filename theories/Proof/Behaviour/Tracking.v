(** The source term that a state stands for takes a transition whenever the net
    decides on one. *)
From Csp2ccs.Spec Require Import Criteria.
From Csp2ccs.Proof Require Import Lists Source SourceSteps Net.Tokens
  Net.Countable Net.Multisets Net.Rules Net.Weights Locks.Ownership
  Behaviour.Closure Behaviour.Holdings Behaviour.Reading Behaviour.Wellformed
  Behaviour.Balances Behaviour.Progress Behaviour.Announcements
  Behaviour.Enabled Behaviour.Termination Behaviour.Attempts.

Definition stepping (s : sort) : bool :=
  match s with Stepping => true | _ => false end.

Section Tracking.
  Variables (cfg : setting) (source : csp).
  Hypothesis repaired : variant_of cfg = Repaired.

  (** [st] stands for [S] once the announcements in [debt] have been
      committed. *)
  Definition stands_for (debt : list ann) (st : state) (S : csp) : Prop :=
    fits (alphabet cfg) S /\
    exists L,
      reads [] S L /\
      L ++ flat_map offering debt =~ holdings st ++ flat_map chosen debt.

  Lemma start_stands_for :
    fits (alphabet cfg) source -> stands_for [] (start cfg source) source.
  Proof.
    intros Hfits.
    split; [assumption|].
    pose proof (spawn_reads cfg repaired source 4 top_scope) as Hreads.
    unfold close in Hreads.
    rewrite replace_closed in Hreads by apply Hfits.
    eexists.
    split; [now apply Hreads|].
    unfold holdings.
    cbn [start soup].
    rewrite flat_map_app.
    unfold coordinator_tokens.
    destruct coordinator_of; cbn; by_weights.
  Qed.

  Lemma rule_begins (known : token -> Prop) (n : nat) (m q : token)
      (out : list token) (d : nat) (x : leaf) (sc : scope) (P : csp) :
    rule cfg n m q out d ->
    ok known q ->
    begins cfg m q = Some (x, sc, P) ->
    site_of sc = leaf_site x /\
    (forall u, x <> Offering u) /\
    silently (stepping (sort_of m q)) (leaf_term x) (close (frames_of sc) P).
  Proof.
    destruct 1
      as [| | | | | | | | | | | | | | | | | | | | | | | | | | |t Q R ? side|
         |visible X p fr frames Y Q Hsame];
      try discriminate;
      intros Hok [= <- <- <-];
      repeat split;
      try easy.
    - destruct side; constructor.
    - unfold body_scope.
      now rewrite repaired.
    - destruct Hok as [_ Hin].
      assert (Hmember : member Y (map fst (frame_group fr)) = true).
      { destruct (member_spec Y (map fst (frame_group fr))) as [|[]].
        - reflexivity.
        - apply (in_map fst _ _ Hin). }
      cbn [call_chan] in Hsame.
      pose proof Hmember as Hplace.
      rewrite (last_place_member _ _ (frame_time fr)) in Hplace.
      destruct last_place; [|easy].
      destruct (call_chan_meaning visible X)
        as [[Hchan _]|(j & fr' & outer & _ & _ & Hchan & _ & _ & Hmeaning)];
        rewrite Hchan in Hsame.
      { easy. }
      injection Hsame as _ -> -> ->.
      cbn [silently stepping sort_of leaf_term].
      rewrite Hmeaning.
      apply meaning_transition; eauto.
  Qed.

  Lemma held_in_reading (debt : list ann) (st : state) (L : list leaf)
      (x : leaf) :
    L ++ flat_map offering debt =~ holdings st ++ flat_map chosen debt ->
    In x (holdings st) ->
    (forall u, x <> Offering u) ->
    In x L.
  Proof.
    intros Halike Hin Hshape.
    destruct (in_app_or _ _ _
                (proj2 (alike_in x _ _ Halike) ltac:(auto with datatypes)))
      as [?|Hdebt].
    { assumption. }
    apply in_flat_map in Hdebt as (a & _ & Ha).
    rewrite offering_sums in Ha.
    apply in_map_iff in Ha as (u & <- & _).
    now destruct (Hshape u).
  Qed.

  (** Every firing but a grant is an internal step of the source, or leaves it
      as it is. *)
  Theorem stands_for_fires (debt : list ann) (st st' : state) (m q : token)
      (out : list token) (S : csp) :
    reachable cfg source st ->
    fires cfg st m q out st' ->
    sort_of m q <> Granting ->
    stands_for debt st S ->
    exists S', silently (stepping (sort_of m q)) S S' /\ stands_for debt st' S'.
  Proof.
    intros [seen Hreach] Hfires Hsort (Hfits & L & Hreads & Halike).
    pose proof (fires_holdings _ _ _ _ _ _ Hfires) as Hchange.
    destruct (fires_members _ _ _ _ _ _ Hfires)
      as [Hm Hq%(soup_ok _ _ repaired _ _ _ Hreach)].
    assert (Hreplace : forall x S1 L1,
              In x (holds m) ->
              (forall u, x <> Offering u) ->
              silently (stepping (sort_of m q)) (leaf_term x) S1 ->
              (fits (alphabet cfg) S1 -> reads (leaf_site x) S1 L1) ->
              holdings st' ++ [x] =~ holdings st ++ L1 ->
              exists S',
                silently (stepping (sort_of m q)) S S' /\
                stands_for debt st' S').
    { intros x S1 L1 Hx Hshape Hstep Hnew ?.
      assert (Hin : In x L) by eauto using held_in_reading, in_holdings.
      destruct (reads_replace _ x S1 L1 [] S L Hstep) as (S' & L' & ? & ? & ?);
        eauto using silently_fits, reads_fits.
      exists S'.
      split; [assumption|].
      split; [eauto using silently_fits|].
      exists L'.
      split; [assumption | by_weights]. }
    destruct Hfires as [rest d _ Hrule].
    set (st' := State _ _) in *.
    clearbody st'.
    destruct (begins cfg m q) as [[[x sc] P]|] eqn:Hbegins.
    - destruct (rule_begins _ _ _ _ _ _ _ _ _ Hrule Hq Hbegins)
        as (Hsite & ? & Hstep).
      eapply (Hreplace x _ _).
      + destruct sort_of; contradiction || exact (proj1 Hchange).
      + assumption.
      + exact Hstep.
      + rewrite <- Hsite.
        now apply spawn_reads.
      + destruct sort_of; contradiction || exact (proj2 Hchange).
    - assert (holdings st' =~ holdings st) by now destruct sort_of.
      destruct (stepping (sort_of m q)) eqn:Hstepping.
      2: { exists S.
           repeat split; try apply Hfits; exists L; split.
           - assumption.
           - by_weights. }
      assert (exists t p, m = Spin t p) as (t & p & ->).
      { clear - Hrule Hbegins Hstepping.
        destruct Hrule; answers; try discriminate; eauto. }
      apply (Hreplace (Spinning t p) Div [Spinning t p]).
      + now left.
      + easy.
      + constructor.
      + intros _.
        apply (reads_leaf (Spinning t p)).
      + by_weights.
  Qed.

  (** A step that grants nothing is a step of the source, or a descent in the
      well-founded order [follows]. *)
  Lemma ungranted_step (debt : list ann) (st st' : state) (m q : token)
      (out : list token) (S : csp) :
    reachable cfg source st ->
    fires cfg st m q out st' ->
    sort_of m q <> Granting ->
    stands_for debt st S ->
    (exists S', transition S Tau S' /\ stands_for debt st' S') \/
    follows cfg st' st /\ stands_for debt st' S.
  Proof.
    intros Hreach Hfires Hsort HS.
    destruct (stands_for_fires _ _ _ _ _ _ _ Hreach Hfires Hsort HS)
      as (S' & Hsilent & HS').
    unfold follows.
    destruct (sort_of m q) eqn:Hcase; cbn in Hsilent; subst; eauto 9.
    contradiction.
  Qed.

  (** An announcement at the top that is alive is a transition of the source. *)
  Lemma stands_for_promise (st : state) (S : csp) (c : ename) (a : ann)
      (known : token -> Prop) :
    stands_for [] st S ->
    announces known [] c a ->
    alive st a ->
    exists e S', c = Public e /\ transition S e S' /\ stands_for [a] st S'.
  Proof.
    intros (Hfits & L & Hreads & Halike) ((e & -> & Hderives) & _) Halive.
    cbn in Halike.
    rewrite !app_nil_r in Halike.
    destruct (reads_commit _ _ _ Hreads _ _ Hderives)
      as (S' & Hstep & L' & ? & ?).
    { intros u Hu.
      now apply (alike_in _ _ _ Halike), Halive. }
    exists e, S'.
    do 2 (split; [easy|]).
    split; [eauto using transition_fits|].
    exists L'.
    split; [assumption|].
    cbn.
    by_weights.
  Qed.

  (** The grant of an announcement pays the debt for it. *)
  Lemma stands_for_pay (st st' : state) (S : csp) (j : nat) (c : ename)
      (a : ann) (out : list token) :
    fires cfg st (Test j (ForTop c a)) (LockIs (node_of a) true) out st' ->
    stands_for [a] st S ->
    stands_for [] st' S.
  Proof.
    intros (? & ? & ? & [= _ _ <-] & _ & ?)%fires_holdings
      (Hfits & L & Hreads & Halike).
    split; [assumption|].
    exists L.
    split; [assumption|].
    cbn [flat_map] in *.
    by_weights.
  Qed.

  (** With no debt, a grant is a transition of the source. *)
  Theorem stands_for_grant (st st' : state) (m q : token) (out : list token)
      (S : csp) :
    reachable cfg source st ->
    fires cfg st m q out st' ->
    sort_of m q = Granting ->
    stands_for [] st S ->
    exists j e a S',
      m = Test j (ForTop (Public e) a) /\
      q = LockIs (node_of a) true /\
      transition S e S' /\
      stands_for [] st' S'.
  Proof.
    intros [seen Hreach] Hfires Hsort HS.
    pose proof (fires_holdings _ _ _ _ _ _ Hfires) as Hgrant.
    rewrite Hsort in Hgrant.
    destruct Hgrant as (j & c & a & -> & -> & _),
      (fires_members _ _ _ _ _ _ Hfires)
        as [Hm%(soup_ok _ _ repaired _ _ _ Hreach) Hq%yes_means_alive].
    destruct (stands_for_promise _ _ _ _ _ HS Hm Hq) as (e & S' & -> & ? & ?).
    exists j, e, a, S'.
    eauto using stands_for_pay.
  Qed.

  Lemma stands_for_drifts (debt : list ann) (st st' : state) (S : csp) :
    drifts cfg st st' ->
    reachable cfg source st ->
    stands_for debt st S ->
    stands_for debt st' S.
  Proof.
    intros Hdrifts Hreach HS.
    apply (drifts_keep cfg source (fun st => stands_for debt st S))
      with (2 := Hdrifts);
      try assumption.
    intros ? m q ? ? Hr Hfires Hplain
      (S' & Hsame & ?)%(stands_for_fires _ _ _ _ _ _ _ Hr Hfires).
    - rewrite Hplain in Hsame.
      now rewrite <- Hsame.
    - congruence.
  Qed.

  (** * The other way: a step of the source is ready in a settled state *)

  Lemma leaf_receiver (st : state) (seen : list token) (x : leaf) (why : cause)
      (S1 : csp) :
    reach cfg source st seen ->
    In (leaf_token x) (soup st) ->
    leaf_cause x why ->
    transition (leaf_term x) Tau S1 ->
    exists q,
      In q (soup st) /\
      meets cfg (leaf_token x) q /\
      sort_of (leaf_token x) q = Stepping /\
      match begins cfg (leaf_token x) q with
      | Some (y, sc, P) =>
          y = x /\ site_of sc = leaf_site x /\ S1 = close (frames_of sc) P
      | None => S1 = leaf_term x
      end.
  Proof.
    intros Hreach Hin Hcause Hstep.
    pose proof (soup_ok _ _ repaired _ _ _ Hreach Hin) as Hok.
    unfold meets, listens.
    destruct x as [| |n P Q sc|n p|frames X p|];
      try easy;
      cbn [leaf_token leaf_term] in *.
    - inversion Hstep.
      + exists (Option n P Q sc true).
        split.
        * eapply option_present; eassumption.
        * cbn; auto 6.
      + exists (Option n P Q sc false).
        split.
        * eapply option_present; eassumption.
        * cbn; auto 6.
    - exists (SpinServer n p).
      split; [now apply (reach_server _ _ _ _ _ Hreach)|].
      inversion Hstep.
      cbn; auto 6.
    - destruct (call_chan_meaning frames X)
        as [[_ Hmeaning]
           |(j & fr & outer & inner & Hframes & Hchan & Hchan' & Hmember &
             Hmeaning)];
        rewrite Hmeaning in Hstep.
      { easy. }
      apply meaning_transition in Hstep as (_ & P & HP & ->); [|assumption].
      exists (Body fr outer X P).
      split.
      + apply (reach_server _ _ _ _ _ Hreach); [|reflexivity].
        destruct Hok as [_ Hok].
        rewrite Hframes in Hok.
        clear - Hok HP.
        induction inner.
        * now apply Hok.
        * apply IHinner, Hok.
      + cbn [subject begins].
        rewrite Hchan, Hchan'.
        unfold body_scope.
        rewrite repaired.
        cbn; auto 7.
  Qed.

  (** The internal step of a leaf is one firing. *)
  Lemma leaf_step_ready (st : state) (seen : list token) (S S' : csp)
      (L : list leaf) (why : cause) (os : list occurrence) :
    reach cfg source st seen ->
    settled cfg st ->
    fits (alphabet cfg) S ->
    reads [] S L ->
    L =~ holdings st ->
    fits (alphabet cfg) S' ->
    by_leaf [] L why os S' ->
    exists x q,
      leaf_cause x why /\
      located [] os (leaf_site x) /\
      In (leaf_token x) (soup st) /\
      In q (soup st) /\
      meets cfg (leaf_token x) q /\
      sort_of (leaf_token x) q = Stepping /\
      forall out st', fires cfg st (leaf_token x) q out st' ->
        stands_for [] st' S'.
  Proof.
    intros Hreach Hsettled Hfits Hreads Halike Hfits'
      (x & S1 & Hx & Hcause & Hlocated & Hstep & Hreplace).
    destruct (settled_leaf _ _ _ _ repaired Hreach Hsettled x) as [Hm _].
    { now apply (alike_in _ _ _ Halike). }
    destruct (leaf_receiver _ _ _ _ _ Hreach Hm Hcause Hstep)
      as (q & Hq & Hmeets & Hsort & Hbegins).
    exists x, q.
    do 6 (split; [assumption|]).
    intros out st' Hfires%fires_holdings.
    split; [assumption|].
    rewrite Hsort in Hfires.
    assert (exists L1,
              reads (leaf_site x) S1 L1 /\
              holdings st' ++ [x] =~ holdings st ++ L1)
      as (L1 & (L' & ? & ?)%Hreplace & ?).
    { destruct begins as [[[y sc] P]|].
      - destruct Hbegins as (-> & <- & ->).
        eexists.
        split.
        + apply spawn_reads; eauto using transition_fits, reads_fits.
        + apply Hfires.
      - subst S1.
        exists [x].
        split; [constructor | by_weights]. }
    exists L'.
    split; [assumption|].
    cbn.
    by_weights.
  Qed.

  (** In a settled state, each transition of the source has a firing that starts
      it. *)
  Theorem source_step_ready (st : state) (S S' : csp) (e : action) :
    reachable cfg source st ->
    settled cfg st ->
    stands_for [] st S ->
    transition S e S' ->
    exists m q out st',
      fires cfg st m q out st' /\
      (e = Tau /\ sort_of m q = Stepping /\ stands_for [] st' S' \/
       exists a,
         m = Announce [] (Public e) a /\
         q = Listener /\
         alive st a /\
         stands_for [a] st S').
  Proof.
    intros [seen Hreach] Hsettled (Hfits & L & Hreads & Halike) Hstep.
    cbn in Halike.
    rewrite !app_nil_r in Halike.
    pose proof (transition_fits _ _ _ _ Hstep Hfits) as Hfits'.
    apply transition_does in Hstep as (why & os & Hdoes & <-).
    assert (Hheld : incl L (holdings st)).
    { intros x.
      apply (alike_in _ _ _ Halike). }
    pose proof (step_prepared _ _ _ _ repaired Hreach Hsettled _ _ _ Hreads
                  Hheld _ _ _ Hdoes) as Hprepared.
    assert ((exists e, why = BySums e) \/
            action_of why = Tau /\ by_leaf [] L why os S')
      as [[e ->]|[-> Hleaf]].
    - destruct why; eauto.
    - destruct Hprepared as (a & Hannounced & (_ & L' & ? & ?) & Hsums).
      assert (Halive : alive st a).
      { intros u Hu.
        now apply Hheld, Hsums. }
      destruct (meets_fires cfg st (Announce [] (Public e) a) Listener)
        as (out & st' & Hfires).
      { eapply announced_waits; eassumption. }
      { eapply listener_present; eassumption. }
      { unfold meets, listens.
        cbn.
        destruct coordinator_of; auto. }
      do 4 eexists.
      split; [exact Hfires|].
      right.
      exists a.
      do 3 (split; [easy|]).
      split; [assumption|].
      exists L'.
      split; [assumption|].
      cbn.
      by_weights.
    - destruct (leaf_step_ready _ _ _ _ _ _ _ Hreach Hsettled Hfits Hreads
        Halike
                  Hfits' Hleaf)
        as (x & q & _ & _ & Hm & Hq & Hmeets & Hsort & Hafter).
      destruct (meets_fires _ _ _ _ Hm Hq Hmeets) as (out & st' & Hfires).
      do 4 eexists.
      split; [exact Hfires | eauto].
  Qed.
End Tracking.
