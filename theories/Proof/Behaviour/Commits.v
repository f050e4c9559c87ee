(** A redex is a commit step, as Spec/Behaviour.v says it of terms, exactly when
    its tokens are. *)
From Csp2ccs.Spec Require Import Behaviour.
From Csp2ccs.Proof Require Import Lists Pi.Subst Pi.Congruence Pi.Threads
  Net.Tokens Net.Countable Net.Rules Net.Realise Net.Simulation Net.Weights
  Locks.Claims Locks.Witness Behaviour.Runs Behaviour.Holdings
  Behaviour.Wellformed Behaviour.Balances Behaviour.Attempts.

Section Commits.
  Variables (cfg : setting) (source : csp).
  Hypothesis repaired : variant_of cfg = Repaired.

  (** The coordinator commits [e] when [m] meets [q]. *)
  Definition commit_step (st : state) (m q : token) (e : action) : Prop :=
    match coordinator_of cfg with
    | Central => exists a, m = Announce [] (Public e) a /\ alive st a
    | Decentral =>
        exists j a,
          m = Test j (ForTop (Public e) a) /\ q = LockIs (node_of a) true
    end.

  Lemma doomed_leads (st st' : state) (a : ann) :
    leads cfg st st' -> doomed st a -> doomed st' a.
  Proof. induction 1 as [? ? (? & ? & ? & ?)| |]; eauto using doomed_stays. Qed.

  Section Redex.
    Variables (W : world) (st : state) (seen rest : list token) (r : redex)
        (m q : token) (c : name) (e : action).
    Hypothesis reached : reach cfg source st seen.
    Hypothesis in_soup : Permutation (soup st) (m :: q :: rest).
    Hypothesis matched : matches cfg W (clock st) r m q rest.
    Hypothesis named : W c = concrete (event_chan (Public e)).

    Let world_sound : sound_world W (clock st) :=
      stands_world _ _ _ _ _ (matches_others _ _ _ _ _ _ _ matched).

    Lemma role_through (n : name) (d : chan) (R : role) :
      W n = concrete d -> has_role R n <-> chan_role d = R.
    Proof.
      intros Hn.
      rewrite <- concrete_role, <- Hn.
      unfold has_role.
      now rewrite (world_roles _ _ world_sound n : role_of _ = _).
    Qed.

    Lemma central_commit_iff :
      coordinator_of cfg = Central ->
      central_commit r c <->
      exists a, m = Announce [] (Public e) a /\ alive st a.
    Proof.
      intros Hcentral.
      destruct (matches_meets _ _ _ _ _ _ _ matched)
        as (Hmeets & Hchannel & Hvalues & Hkept).
      destruct (meets_rule cfg (clock st) _ _ Hmeets) as (out & d & Hrule).
      pose proof (firing _ _ _ _ _ _ _ in_soup Hrule) as Hfires.
      set (st' := State _ _) in Hfires.
      assert (Hafter : tracks cfg W (after r) st').
      { eapply matches_after; eassumption. }
      clearbody st'.
      pose proof (reach_fires _ _ _ _ _ _ _ _ reached Hfires) as Hreach'.
      destruct (fires_members _ _ _ _ _ _ Hfires) as [Hm Hq].
      unfold central_commit.
      rewrite (role_through _ _ _ Hchannel).
      split.
      - intros (Hrole & Hsingle & request & lock & verdict & U & Hsent &
                Hsteps & Hyes).
        rewrite Hsingle in Hkept.
        assert (exists c' a, m = Announce [] c' a) as (c' & a & Hannounce).
        { clear - Hrule Hrole Hkept.
          destruct Hrule; try discriminate; eauto. }
        rewrite Hannounce, Hsent in *.
        injection Hvalues as Hevent _ Hlock _.
        rewrite named in Hevent.
        apply concrete_injective, event_chan_injective in Hevent as <-.
        exists a.
        split; [reflexivity|].
        destruct (alive_or_doomed _ _ _ _ a reached) as [?|Hdoomed].
        { apply (soup_ok _ _ repaired _ _ _ reached Hm). }
        { assumption. }
        destruct (steps_leads _ _ _ _ Hsteps _ Hafter) as (st2 & Hleads & HU).
        destruct (reach_leads _ _ _ _ Hleads _ Hreach')
          as (seen2 & Hreach2 & _).
        destruct (instantiates_token _ _ _ true _ _ HU Hyes) as (o & Hin & Ho).
        { now apply (role_through _ _ _ Hlock). }
        rewrite Hlock in Ho.
        apply concrete_injective in Ho as [= <-].
        destruct (alive_not_doomed _ _ _ _ _ Hreach2 (yes_means_alive _ _ Hin)).
        eauto using doomed_leads, doomed_stays.
      - intros (a & Hannounce & Halive).
        rewrite Hannounce in *.
        destruct (fires_taking _ _ _ _ _ _ Hfires eq_refl)
          as (_ & _ & _ & Hlistener).
        rewrite Hlistener in *.
        split; [reflexivity|].
        split.
        { unfold kept in Hkept.
          rewrite Hcentral in Hkept.
          now destruct (replicated r). }
        destruct (values r) as [|c0 [|request [|lock [|verdict []]]]];
          try discriminate Hvalues.
        injection Hvalues as Hevent _ Hlock _.
        replace c0 with c
          by (apply (world_injective _ _ world_sound); now rewrite Hevent).
        destruct (sole_attempt_wins cfg source repaired st' (Public e) a)
          as (st1 & j & ? & ? & Hleads%drifts_leads & [_ Hyes]%fires_members &
              _).
        { eexists.
          eassumption. }
        { eapply take_sole_attempt, Halive.
          - eassumption.
          - eapply listening_attempts; unfold reachable; eauto. }
        destruct (leads_steps _ _ _ _ Hleads _ Hafter) as (U & Hsteps & HU).
        exists request, lock, verdict, U.
        repeat split; [assumption|].
        apply (says_instantiates _ _ _ _ _ _ true HU Hlock).
        eexists.
        split; [exact Hyes | eauto].
    Qed.

    Lemma decentral_commit_iff :
      coordinator_of cfg = Decentral ->
      (forall j K, In (Test j K) (soup st) -> In (Wait j K true) (soup st)) ->
      decentral_commit r c <->
      exists j a,
        m = Test j (ForTop (Public e) a) /\ q = LockIs (node_of a) true.
    Proof.
      intros Hdecentral Hwaits.
      destruct (matches_meets _ _ _ _ _ _ _ matched)
        as (Hmeets & Hchannel & Hvalues & _).
      destruct (meets_rule cfg (clock st) _ _ Hmeets) as (out & d & Hrule).
      pose proof matched as [_ Hinput Hothers].
      split.
      - intros (Hrole & Hyes & t & f & xs & verdict & R & Hsent & Hcong).
        rewrite Hyes in Hinput.
        apply (realises_lock _ _ true) in Hinput as (o & Hq & _);
          [|now rewrite (world_roles _ _ world_sound)].
        assert (exists j K, m = Test j K /\ tested K = NLock o)
          as (j & K & Hm & Htested).
        { clear - Hrule Hq.
          destruct Hrule; try discriminate; injection Hq as <- _; eauto. }
        rewrite Hm, Hsent in Hvalues.
        injection Hvalues as Ht _.
        destruct (stands_restrict _ _ _ _ _ _ _ Hothers Hcong)
          as (W' & [Hnames _] & (u & _ & _ & Hu & _)%stands_prime);
          [|exact I].
        cbn [subst fold_left] in Hu.
        rewrite !Hnames, Ht, named in Hu.
        destruct (realises_input _ _ (concrete (NTest j K true)) _ Hu)
          as [Hshape%listener_role Hsubject%concrete_injective].
        { do 2 eexists.
          now left. }
        rewrite <- Hsubject in Hshape.
        destruct Hshape as (? & ? & ? & ->).
        injection Hsubject as <- <- <-.
        destruct Hu as (rho & Hthread & _ & Hfacts).
        destruct K as [[]| | |c' a]; try discriminate Hthread.
        cbn [arm] in Hthread.
        rewrite Hdecentral in Hthread.
        injection Hthread as _ Hevent _ _.
        rewrite (proj1 (proj2 Hfacts)) in Hevent.
        apply concrete_injective, (event_chan_injective (Public e)) in Hevent
          as <-.
        injection Htested as <-.
        eauto.
      - intros (j & a & Hm & Hq).
        rewrite Hm, Hq in *.
        split; [now apply (role_through _ _ _ Hchannel)|].
        split.
        { apply (subst_injective _ _ _ (world_injective _ _ world_sound)).
          rewrite Hinput.
          apply (f_equal yes).
          now rewrite Hchannel. }
        destruct (values r) as [|t [|f []]]; try discriminate Hvalues.
        injection Hvalues as Ht _.
        assert (Hwait : In (Wait j (ForTop (Public e) a) true) (soup st)).
        { apply Hwaits.
          rewrite in_soup.
          now left. }
        rewrite in_soup in Hwait.
        destruct Hwait as [[=]|[[=]|Hwait]].
        destruct (token_exposed _ _ _ _ _ _ Hothers Hwait)
          as (xs & P & R & W' & Hcong & [Hnames _] &
              (rho & HP & Hsubject & _ & Hevent & _) & _ & _ &
              Hinj%stands_world%world_injective).
        cbn [arm] in HP.
        rewrite Hdecentral in HP.
        destruct P as [| | | | |t' [] []| |]; try discriminate HP.
        injection HP as Ht' Ha Hb (verdict & -> & _)%(subst_is_value _ _ true);
          [|assumption].
        exists t, f, xs, verdict, R.
        split; [reflexivity|].
        rewrite Hcong.
        cbn [subject] in Hsubject.
        assert (t' = shift_all xs t /\
                a0 = shift_all xs c /\
                b = shift_all xs c)
          as (-> & -> & ->).
        { repeat split;
            apply Hinj;
            rewrite Hnames;
            cbn [boolean] in *;
            congruence. }
        reflexivity.
    Qed.
  End Redex.

  (** A redex commits [e] exactly when its two tokens do. *)
  Theorem enacts_commits (st : state) (r : redex) (m q : token) (e : action) :
    reachable cfg source st ->
    enacts cfg outside st r m q ->
    commits (coordinator_of cfg) r e <-> commit_step st m q e.
  Proof.
    intros [seen Hreach] (W & rest & [Hnames _] & Hperm & Hmatch).
    unfold commits, commit_step.
    destruct (coordinator_of cfg) eqn:Hco;
      [eapply central_commit_iff | eapply decentral_commit_iff];
      eauto using wait_present;
      apply Hnames.
  Qed.

  (** [e] is what the step shows: the event that it commits, or else [Tau]. *)
  Definition labelled (st : state) (m q : token) (e : action) : Prop :=
    forall a, commit_step st m q (Visible a) <-> e = Visible a.

  Lemma commit_labelled (st : state) (m q : token) (e : action) :
    commit_step st m q e -> labelled st m q e.
  Proof.
    intros Hcommit a.
    split; [|now intros <-].
    unfold commit_step in *.
    destruct coordinator_of.
    - destruct Hcommit as (? & -> & _).
      now intros (? & [=] & _).
    - destruct Hcommit as (? & ? & -> & _).
      now intros (? & ? & [=] & _).
  Qed.

  Definition deciding : sort :=
    match coordinator_of cfg with
    | Central => Taking
    | Decentral => Granting
    end.

  Lemma undeciding_labelled (st : state) (m q : token) :
    sort_of m q <> deciding -> labelled st m q Tau.
  Proof.
    intros Hsort a.
    split; [|easy].
    unfold commit_step, deciding in *.
    destruct coordinator_of.
    - intros (? & -> & _).
      easy.
    - intros (? & ? & -> & ->).
      easy.
  Qed.

  (** Any term in state [st] has a run with this trace to one in state [st']. *)
  Definition runs_to (st : state) (trace : list event) (st' : state) : Prop :=
    reachable cfg source st' /\
    forall T,
      tracks cfg outside T st ->
      exists T',
        target_run (coordinator_of cfg) T trace T' /\ tracks cfg outside T' st'.

  Lemma runs_to_refl (st : state) : reachable cfg source st -> runs_to st [] st.
  Proof. split; eauto using target_run. Qed.

  Lemma runs_to_trans (st st1 st2 : state) (v w : list event) :
    runs_to st v st1 -> runs_to st1 w st2 -> runs_to st (v ++ w) st2.
  Proof.
    intros [_ Hfirst] [? Hsecond].
    split; [assumption|].
    intros T (T1 & ? & (T2 & ? & ?)%Hsecond)%Hfirst.
    eauto using target_run_app.
  Qed.

  Lemma fires_runs_to (st st' : state) (m q : token) (out : list token)
      (e : action) :
    reachable cfg source st ->
    fires cfg st m q out st' ->
    labelled st m q e ->
    runs_to st (trace_of e) st'.
  Proof.
    intros Hreach Hfires Hlabel.
    split.
    { eapply reachable_fires; eassumption. }
    intros T HT.
    destruct (fires_takes _ _ _ _ _ _ _ _ HT Hfires)
      as (r & T' & Henacts & Htakes & HT').
    exists T'.
    split; [|assumption].
    destruct e;
      [eapply target_silent | eapply target_visible];
      eauto using target_done;
      [intros a|];
      rewrite (enacts_commits _ _ _ _ _ Hreach Henacts), (Hlabel a); easy.
  Qed.

  Lemma drifts_run_to (st st' : state) :
    drifts cfg st st' -> reachable cfg source st -> runs_to st [] st'.
  Proof.
    induction 1
      as [st st' (m & q & out & Hfires & Hsort)|st|st st1 st2 _ IH1 _ IH2];
      intros Hreach.
    - apply (fires_runs_to _ _ _ _ _ Tau Hreach Hfires), undeciding_labelled.
      unfold deciding.
      destruct coordinator_of; congruence.
    - now apply runs_to_refl.
    - apply (runs_to_trans _ st1 _ [] []).
      + auto.
      + now apply IH2, IH1.
  Qed.
End Commits.
