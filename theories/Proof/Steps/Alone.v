(** A part of a term runs alone, while the rest stands still. *)
From Csp2ccs.Spec Require Import Steps.
From Csp2ccs.Proof Require Import Lists Pi.Subst Pi.Congruence Pi.Flat
  Pi.Threads Net.Tokens Net.Countable Net.Multisets Net.Rules Net.Realise
  Net.React Net.Simulation Locks.Ownership Locks.Claims Behaviour.Holdings
  Behaviour.Reading Behaviour.Attempts Behaviour.Tracking Behaviour.Runs
  Behaviour.Commits Behaviour.Mirror Behaviour.Correspondence
  Behaviour.Criteria Errata.Scripts Steps.Auxiliary Steps.Attempt.

Section Alone.
  Variable source : csp.

  Let cfg : setting := setting_for Repaired Decentral source.
  Let repaired : variant_of cfg = Repaired := eq_refl.

  (** * States without an attempt *)

  Lemma calm_no_attempt (T : pi) (st : state) :
    tracks cfg outside T st -> Forall calm (soup st) -> no_attempt T.
  Proof.
    rewrite Forall_forall.
    intros HT Hcalm.
    assert (Hsends : forall r, In r [Request; Lock; Boolean] -> ~ sends_on r T).
    { intros r Hr (m & Hm%Hcalm & Hsends & <-)%(sends_on_token _ _ _ _ _ HT).
      destruct m; try destruct K; try easy; cbn [subject] in Hr;
        rewrite ?call_chan_role in Hr; try destruct k;
        cbn in Hr; intuition discriminate. }
    split; [|split].
    - apply Hsends; cbn; auto.
    - intros [?%Hsends|?%Hsends]; cbn; auto.
    - intros (xs & c & P & rest & Hrole & HP & Hcong).
      destruct (stands_restrict _ _ _ _ _ _ _ HT Hcong)
        as (W & _ & (t & ts & Hperm & Ht & HW%stands_world)%stands_prime).
      2: { now destruct HP as (? & ? & [-> | ->]). }
      destruct (realises_input _ _ (W c) _ Ht) as [Hlistens Hc].
      { unfold input_on.
        destruct HP as (? & ? & [-> | ->]); cbn; eauto. }
      assert (Hverdict : chan_role (subject t) = Verdict).
      { rewrite <- concrete_role, <- Hc, <- Hrole.
        apply (world_roles _ _ HW). }
      assert (Hquiet : calm t) by (apply Hcalm; rewrite Hperm; now left).
      destruct t; try easy; try (now destruct Hlistens);
        cbn [subject] in Hverdict;
        rewrite ?call_chan_role in Hverdict;
        try destruct k; easy.
  Qed.

  Lemma calm_faithful (T : pi) (st : state) (S : csp) :
    reachable cfg source st ->
    tracks cfg outside T st ->
    Forall calm (soup st) ->
    stands_for cfg [] st S ->
    equivalent Decentral (encode Repaired Decentral S) T /\
    (source_success S -> target_success T).
  Proof.
    rewrite Forall_forall.
    intros Hreach HT Hcalm HS.
    split.
    - apply (faithful_equivalent _ source).
      exists st.
      repeat (split; [assumption|]).
      split; [|assumption].
      now intros c a [j []%Hcalm]%in_attempts.
    - destruct HS as (_ & L & Hreads & Halike).
      cbn in Halike.
      rewrite !app_nil_r in Halike.
      intros (x & (t & Ht & Hx)%(alike_in _ _ _ Halike)%in_flat_map &
              Hshape)%(reads_success _ _ _ Hreads).
      apply (done_success _ _ _ _ HT).
      pose proof (Hcalm _ Ht).
      destruct t; try destruct K; try destruct o; try easy;
        destruct Hx as [<-|[]], Hshape as [?|[? ?]]; try easy; eauto.
  Qed.

  (** * A part and its frame *)

  Variables (W : world) (birth : nat) (xs : list ident) (frame : list token)
      (Rs : list pi).
  Hypothesis opened : inside outside birth xs W.
  Hypothesis framed : Forall2 (fun t P => realises cfg t (subst W P)) frame Rs.

  Definition whole_term (P : pi) : pi := restrict xs (Par P (product Rs)).

  Definition whole_state (st : state) : state :=
    State (clock st) (soup st ++ frame).

  Lemma stands_beside (W' : world) (n : nat) (P : pi) (ts us : list token)
      (Qs : list pi) :
    stands cfg W' n P ts ->
    Forall2 (fun t Q => realises cfg t (subst W' Q)) us Qs ->
    stands cfg W' n (Par P (product Qs)) (ts ++ us).
  Proof.
    intros HP.
    induction 1 as [|t Q us Qs Ht _ IH].
    - rewrite app_nil_r.
      apply (stands_congruent _ _ _ _ _ _ HP).
      now rewrite par_nil.
    - eapply stands_permutation, Permutation_middle.
      eapply stands_congruent, par_swap.
      now apply stands_cons.
  Qed.

  (** With the frame, [st] is the reachable state [whole]. *)
  Definition embeds (st whole : state) : Prop :=
    reachable cfg source whole /\
    clock whole = clock st /\
    Permutation (soup whole) (soup st ++ frame).

  Definition part_in (P : pi) (st : state) : Prop :=
    birth <= clock st /\ tracks cfg W P st.

  Lemma whole_tracks (P : pi) (st whole : state) :
    part_in P st -> embeds st whole -> tracks cfg outside (whole_term P) whole.
  Proof.
    intros [Hlater HP] (_ & Hclock & Hperm).
    unfold tracks.
    rewrite Hclock.
    eapply stands_permutation; [|symmetry; exact Hperm].
    now apply (stands_close _ _ _ _ _ _ _ _ opened Hlater), stands_beside.
  Qed.

  Lemma whole_fires (st st' whole : state) (m q : token) (out : list token) :
    embeds st whole ->
    fires cfg st m q out st' ->
    fires cfg whole m q out (whole_state st') /\ embeds st' (whole_state st').
  Proof.
    intros (Hreach & Hclock & Hwhole) Hfires.
    enough (fires cfg whole m q out (whole_state st')).
    { repeat split; eauto using reachable_fires. }
    destruct Hfires as [rest d Hperm Hrule].
    unfold whole_state.
    cbn [clock soup].
    rewrite <- !app_assoc, <- Hclock in *.
    constructor; [|assumption].
    now rewrite Hwhole, Hperm.
  Qed.

  (** [P] goes on to the state [st] by itself, and the whole shows [trace]. *)
  Definition goes_alone (P : pi) (trace : list event) (st : state) : Prop :=
    exists P',
      steps P P' /\
      target_run Decentral (whole_term P) trace (whole_term P') /\
      part_in P' st /\
      exists whole, embeds st whole.

  Lemma fires_alone (P : pi) (st st' whole : state) (m q : token)
      (out : list token) (e : action) :
    part_in P st ->
    embeds st whole ->
    fires cfg st m q out st' ->
    labelled cfg whole m q e ->
    goes_alone P (trace_of e) st'.
  Proof.
    intros [Hlater HP] Hembeds Hfires Hlabel.
    pose proof Hembeds as (Hreach & Hclock & Hwhole).
    destruct (fires_takes _ _ _ _ _ _ _ _ HP Hfires)
      as (r & P' & (W' & rest & [Hnames Hclose] & Hperm & [Hm Hq Hrest]) &
          Htakes & HP').
    set (big := Redex (xs ++ binders r) (channel r) (values r) (replicated r)
                  (parameters r) (continuation r)
                  (Par (others r)
                     (product (map (subst (shift_all (binders r))) Rs)))).
    assert (Hbig : takes (whole_term P) big (whole_term P')).
    { destruct Htakes as (Htune & Hbefore & Hafter).
      unfold whole_term.
      repeat split; [assumption|..]; cbn [binders big];
        rewrite restrict_app; apply restrict_proper;
        [rewrite Hbefore | rewrite Hafter];
        rewrite par_comm, restrict_extrude, par_comm, subst_product;
        apply restrict_proper;
        unfold before, after, input_of; cbn;
        destruct (replicated r);
        now rewrite <- !par_assoc. }
    assert (Henacts : enacts cfg outside whole big m q).
    { exists W', (rest ++ frame).
      rewrite Hclock.
      split; [split|split;
        [now rewrite Hwhole, Hperm | split; [assumption..|]]].
      - intros a.
        cbn [binders big].
        rewrite shift_all_app, Hnames.
        apply opened.
      - intros n B C Hn HB.
        cbn [binders big].
        rewrite restrict_app.
        apply opened; [cbn in Hn; lia | now apply Hclose].
      - apply stands_beside; [assumption|].
        clear - framed Hnames.
        induction framed; constructor; [|auto].
        now rewrite subst_compose, (subst_ext _ _ _ Hnames). }
    assert (Hcommits : forall e,
              commits Decentral big e <-> commit_step cfg whole m q e)
      by exact (fun e => enacts_commits _ _ repaired _ _ _ _ e Hreach Henacts).
    exists P'.
    split; [eapply rt_step, takes_step, Htakes|].
    split.
    - destruct e; [eapply target_silent | eapply target_visible];
        eauto using target_done; [intros a|];
        rewrite (Hcommits (Visible a)), (Hlabel a); easy.
    - split; [split; [destruct Hfires; cbn; lia | assumption]|].
      eexists.
      eapply whole_fires; eassumption.
  Qed.

  Lemma goes_on (P : pi) (v w : list event) (st st' : state) :
    goes_alone P v st ->
    (forall P' whole, part_in P' st -> embeds st whole -> goes_alone P' w st')
      ->
    goes_alone P (v ++ w) st'.
  Proof.
    intros (P1 & ? & ? & Hpart & whole & Hembeds) Hnext.
    destruct (Hnext _ _ Hpart Hembeds) as (P2 & ? & ? & ?).
    exists P2.
    split; [eapply rt_trans; eassumption | eauto using target_run_app].
  Qed.

  Lemma undeciding_alone (st st' : state) :
    leads_by cfg undeciding st st' ->
    forall P whole, part_in P st -> embeds st whole -> goes_alone P [] st'.
  Proof.
    induction 1
      as [st st' (m & q & out & Hfires & Hsort)|st|st st1 st2 _ IH1 _ IH2];
      intros P whole HP Hembeds.
    - apply (fires_alone _ _ _ _ _ _ _ Tau HP Hembeds Hfires),
        undeciding_labelled.
      destruct Hsort as [-> | ->]; discriminate.
    - exists P.
      split; [apply rt_refl | eauto using target_done].
    - apply (goes_on _ [] [] st1); eauto.
  Qed.

  (** With the frame, [st] stands for [S]. *)
  Definition part_for (debt : list ann) (st : state) (S : csp) : Prop :=
    exists whole, embeds st whole /\ stands_for cfg debt whole S.

  Lemma undeciding_stands (debt : list ann) (st st' : state) (S : csp) :
    leads_by cfg undeciding st st' -> part_for debt st S -> part_for debt st' S.
  Proof.
    induction 1 as [st st' (m & q & out & Hlocal & Hsort)| |]; auto.
    intros (whole & Hembeds & HS).
    destruct (whole_fires _ _ _ _ _ _ Hembeds Hlocal) as [Hfires Hnext].
    eexists.
    split; [exact Hnext|].
    apply (stands_for_fires _ _ repaired _ _ _ _ _ _ _ (proj1 Hembeds) Hfires)
      in HS as (S' & Hsame & HS');
      destruct Hsort as [Hsort|Hsort]; rewrite Hsort in *; try easy;
      now rewrite <- Hsame.
  Qed.

  Lemma ends_alone (P : pi) (why : cause) (st : state) (S : csp) :
    goes_alone P (trace_for why) st ->
    Forall calm (soup st ++ frame) ->
    part_for [] st S ->
    simulates_alone xs P (product Rs) why S.
  Proof.
    intros (U & Hsteps & Hrun & Hpart & _) Hcalm (whole & Hembeds & HS).
    pose proof (whole_tracks _ _ _ Hpart Hembeds) as HT.
    destruct Hembeds as (Hreach & _ & Hperm).
    rewrite <- Hperm in Hcalm.
    exists U.
    do 2 (split; [assumption|]).
    split; [eapply calm_no_attempt | eapply calm_faithful]; eassumption.
  Qed.

  (** An attempt runs alone. *)
  Theorem attempt_alone (P : pi) (st : state) (e : action) (a : ann)
      (ts : list token) (S : csp) :
    part_in P st ->
    Forall calm frame ->
    verdict_tests false a ts ->
    consists st (Announce [] (Public e) a :: Listener :: Climb.idles a ++ ts) ->
    part_for [a] st S ->
    simulates_alone xs P (product Rs) (BySums e) S.
  Proof.
    intros HP Hframe Hts Hconsists HS.
    destruct (whole_attempt cfg _ _ _ _ eq_refl Hts Hconsists)
      as (j & st1 & out & st2 & st3 & Hfirst & Hgrant & Hsecond & Hcalm).
    apply (ends_alone _ _ st3); [|now apply Forall_app|].
    - replace (trace_for (BySums e)) with (([] ++ trace_of e) ++ [])
        by now destruct e.
      destruct HS as (whole & Hembeds & _).
      apply (goes_on _ _ _ st2); [|now apply undeciding_alone].
      apply (goes_on _ _ _ st1); [eapply undeciding_alone; eassumption|].
      intros P1 whole1 HP1 Hembeds1.
      apply (fires_alone _ _ _ _ _ _ _ _ HP1 Hembeds1 Hgrant), commit_labelled.
      now exists j, a.
    - destruct (undeciding_stands _ _ _ _ Hfirst HS) as (whole & Hembeds & ?).
      destruct (whole_fires _ _ _ _ _ _ Hembeds Hgrant).
      apply (undeciding_stands _ _ _ _ Hsecond).
      eexists.
      eauto using stands_for_pay.
  Qed.

  (** So does an internal step. *)
  Theorem internal_alone (P : pi) (st st' whole : state) (m q : token)
      (out : list token) (why : cause) (S : csp) :
    part_in P st ->
    embeds st whole ->
    Forall calm (soup st ++ frame) ->
    fires cfg st m q out st' ->
    sort_of m q = Stepping ->
    trace_for why = [] ->
    (forall next, fires cfg whole m q out next -> stands_for cfg [] next S) ->
    simulates_alone xs P (product Rs) why S.
  Proof.
    intros HP Hembeds [Hcalm Hframe]%Forall_app Hfires Hsort Htrace HS.
    apply (ends_alone _ _ st').
    - rewrite Htrace.
      apply (fires_alone _ _ _ _ _ _ _ Tau HP Hembeds Hfires),
        undeciding_labelled.
      now rewrite Hsort.
    - apply Forall_app.
      split; [|assumption].
      rewrite Forall_forall in *.
      intros t [Hnew|?]%(fires_old _ _ _ _ _ _ _ Hfires); [|auto].
      revert t Hnew.
      apply Forall_forall.
      destruct Hfires as [? ? _ Hrule].
      destruct Hrule; answers; try discriminate Hsort;
        try apply spawn_calm.
      now repeat constructor.
    - destruct (whole_fires _ _ _ _ _ _ Hembeds Hfires).
      eexists.
      eauto.
  Qed.
End Alone.
