(** The repaired translation and its source follow each other, stated on terms
    alone. *)
From Csp2ccs.Spec Require Import Criteria.
From Csp2ccs.Proof Require Import Lists Source Pi.Congruence Pi.Threads
  Net.Tokens Net.Countable Net.Multisets Net.Rules Net.React Net.Simulation
  Locks.Claims Locks.Witness Behaviour.Holdings Behaviour.Reading
  Behaviour.Progress Behaviour.Termination Behaviour.Attempts Behaviour.Tracking
  Behaviour.Runs Behaviour.Commits Behaviour.Mirror.

Section Correspondence.
  Variables (co : coordinator) (source : csp).

  Let cfg : setting := setting_for Repaired co source.
  Let repaired : variant_of cfg = Repaired := eq_refl.

  (** [T] is in a reachable state of which [claim] holds with [S]. *)
  Definition in_state (claim : setting -> state -> csp -> Prop) (T : pi)
      (S : csp) : Prop :=
    exists st,
      reachable cfg source st /\ tracks cfg outside T st /\ claim cfg st S.

  (** [T] has committed the steps that lead to [S]. *)
  Definition related : pi -> csp -> Prop := in_state mirrors.

  (** And it can still do all that [S] can. *)
  Definition faithful : pi -> csp -> Prop := in_state mirrors_fully.

  Lemma faithful_related (T : pi) (S : csp) : faithful T S -> related T S.
  Proof.
    intros (st & ? & ? & ?%mirrors_fully_mirrors).
    now exists st.
  Qed.

  Lemma central_faithful (T : pi) (S : csp) :
    co = Central -> related T S -> faithful T S.
  Proof.
    intros Hco (st & ? & ? & Hmirrors).
    exists st.
    unfold mirrors, mirrors_fully in *.
    cbn in *.
    now rewrite Hco in * |- *.
  Qed.

  Lemma related_closed (T : pi) (S : csp) : related T S -> closed S.
  Proof. now intros (st & _ & _ & (debt & [? _] & _)%mirrors_stands_for). Qed.

  Lemma encode_level :
    closed source -> in_state source_level (encode Repaired co source) source.
  Proof.
    intros Hclosed.
    exists (start cfg source).
    split.
    { eexists.
      constructor. }
    split; [apply encode_tracks|].
    apply start_level; [reflexivity|].
    split; [assumption|].
    intros a Ha.
    now apply distinct_spec.
  Qed.

  (** A fresh translation is faithful to its source. *)
  Lemma encode_faithful :
    closed source -> faithful (encode Repaired co source) source.
  Proof.
    intros (st & ? & ? & ?%level_mirrors_fully)%encode_level.
    now exists st.
  Qed.

  (** * Target runs are source runs *)

  (** The source matches each step of the target, with the event that it
      commits. *)
  Theorem related_takes (T T' : pi) (r : redex) (S : csp) :
    related T S ->
    takes T r T' ->
    exists e S',
      (forall a, commits co r (Visible a) <-> e = Visible a) /\
      answers_with e S S' /\
      related T' S'.
  Proof.
    intros (st & Hreach & HT & Hmirrors) Htakes.
    destruct (takes_fires _ _ _ _ _ _ HT Htakes)
      as (m & q & out & st' & Henacts & Hfires & HT').
    destruct (mirrors_fires _ _ repaired _ _ _ _ _ _ Hreach Hfires Hmirrors)
      as (e & S' & Hlabel & ? & ?).
    exists e, S'.
    split.
    - intros a.
      rewrite <- (Hlabel a).
      apply (enacts_commits _ _ repaired _ _ _ _ _ Hreach Henacts).
    - split; [assumption|].
      exists st'.
      eauto using reachable_fires.
  Qed.

  (** So it matches each run. *)
  Theorem related_run (T T' : pi) (w : list event) :
    target_run co T w T' ->
    forall S, related T S -> exists S', source_run S w S' /\ related T' S'.
  Proof.
    induction 1
      as [|T r T1 w T' Htakes Hsilent _ IH|T r a T1 w T' Htakes Hcommit _ IH];
      intros S HS;
      [eauto using source_run|..];
      destruct (related_takes _ _ _ _ HS Htakes)
        as (e & S1 & Hlabel & Hfirst%answers_run & (S' & Hrest & ?)%IH);
      exists S';
      (split; [|assumption]);
      pose proof (source_run_app _ _ _ _ _ Hfirst Hrest) as Hrun.
    - destruct e as [|a]; [assumption|].
      destruct (Hsilent a).
      now apply Hlabel.
    - now apply Hlabel in Hcommit as ->.
  Qed.

  Lemma related_steps (T T' : pi) :
    steps T T' ->
    forall S,
      related T S -> exists S', reaches (Source S) (Source S') /\ related T' S'.
  Proof.
    induction 1 as [T T' [r Htakes]%step_iff_takes|T|T T1 T' _ IH1 _ IH2];
      intros S HS.
    - destruct (related_takes _ _ _ _ HS Htakes)
        as (e & S' & _ & ?%answers_run%source_run_reaches & ?).
      eauto.
    - exists S.
      split; [apply rt_refl | assumption].
    - destruct (IH1 _ HS) as (S1 & ? & (S' & ? & ?)%IH2).
      exists S'.
      split; [eapply rt_trans|]; eassumption.
  Qed.

  (** No deadlock: every partial commitment can be resolved. *)
  Theorem related_resolves (T : pi) (S : csp) :
    related T S ->
    exists T' S',
      steps T T' /\ reaches (Source S) (Source S') /\ faithful T' S'.
  Proof.
    intros (st & Hreach & HT & Hmirrors).
    destruct (settles cfg st) as (st' & Hleads & Hsettled).
    destruct (leads_steps _ _ _ _ Hleads _ HT) as (T' & Hsteps & HT').
    assert (exists S',
              reaches (Source S) (Source S') /\
              reachable cfg source st' /\
              mirrors cfg st' S')
      as (S' & ? & ? & ?).
    { clear HT' Hsettled.
      induction Hleads
        as [|st1 st2 _ (S1 & ? & Hreach1 & Hmirrors1) (m & q & out & Hfires)]
             using clos_refl_trans_ind_left.
      - exists S.
        split; [apply rt_refl | auto].
      - destruct (mirrors_fires _ _ repaired _ _ _ _ _ _ Hreach1 Hfires
                    Hmirrors1)
          as (e & S2 & _ & ?%answers_run%source_run_reaches & ?).
        exists S2.
        split.
        + eapply rt_trans; eassumption.
        + eauto using reachable_fires. }
    exists T', S'.
    do 2 (split; [assumption|]).
    exists st'.
    eauto using level_mirrors_fully, settled_level.
  Qed.

  (** The target can reach a term in which no test waits for a lock. *)
  Theorem related_answers (T : pi) (S : csp) :
    related T S ->
    exists T',
      steps T T' /\
      forall xs l vs rest,
        has_role Lock l -> ~ T' == restrict xs (Par (Out l vs) rest).
  Proof.
    intros (st & [seen Hreach] & HT & _).
    destruct (settles cfg st) as (st' & Hleads & Hsettled).
    destruct (leads_steps _ _ _ _ Hleads _ HT) as (T' & Hsteps & HT'),
      (reach_leads _ _ _ _ Hleads _ Hreach) as (seen' & Hreach' & _).
    exists T'.
    split; [assumption|].
    intros xs l vs rest Hrole Hcong.
    destruct (stands_restrict _ _ _ _ _ _ _ HT' Hcong)
      as (W & _ &
          (t & ts & Hperm & Ht%realises_kind & HW%stands_world)%stands_prime);
      [|exact I].
    destruct (kind_of _ t) eqn:Hkind;
      try (destruct Ht as (? & ? & Ht));
      try discriminate Ht.
    injection Ht as Hl _.
    assert (Hlock : chan_role (subject t) = Lock).
    { rewrite <- concrete_role, <- Hl, <- Hrole.
      apply (world_roles _ _ HW). }
    assert (Hin : In t (soup st')).
    { rewrite Hperm.
      now left. }
    destruct t;
      try discriminate;
      cbn [subject] in Hlock;
      rewrite ?call_chan_role in Hlock;
      try discriminate Hlock.
    - now destruct k.
    - now destruct (no_lock_test _ _ _ _ repaired Hreach' Hsettled _ _ Hin)
        as [? ->].
  Qed.

  (** * Source runs are target runs *)

  (** The target matches each transition of the source. *)
  Theorem faithful_transition (T : pi) (S S' : csp) (e : action) :
    faithful T S ->
    transition S e S' ->
    exists T', target_run co T (trace_of e) T' /\ faithful T' S'.
  Proof.
    intros (st & Hreach & HT & Hfully) Hstep.
    destruct (mirrors_fully_follows _ _ repaired _ _ _ _ Hreach Hfully Hstep)
      as (st' & [? Hruns] & ?%level_mirrors_fully).
    destruct (Hruns _ HT) as (T' & ? & ?).
    exists T'.
    split; [assumption | now exists st'].
  Qed.

  (** So it matches each run. *)
  Theorem faithful_run (S S' : csp) (w : list event) :
    source_run S w S' ->
    forall T, faithful T S -> exists T', target_run co T w T' /\ faithful T' S'.
  Proof.
    induction 1 as [|S S1 w S' Hstep _ IH|S a S1 w S' Hstep _ IH];
      intros T HT;
      [eauto using target_run|..];
      destruct (faithful_transition _ _ _ _ HT Hstep)
        as (T1 & Hfirst & (T' & Hrest & ?)%IH);
      exists T';
      (split; [apply (target_run_app _ _ _ _ _ _ Hfirst Hrest) | assumption]).
  Qed.

  Definition at_rest (cfg : setting) (st : state) (S : csp) : Prop :=
    settled cfg st /\ stands_for cfg [] st S.

  Lemma faithful_rests (T : pi) (S : csp) :
    faithful T S -> exists T', target_run co T [] T' /\ in_state at_rest T' S.
  Proof.
    intros (st & Hreach & HT & Hfully).
    destruct (mirrors_fully_settles _ _ repaired _ _ Hreach Hfully)
      as (st' & [? Hruns] & ? & _ & ?).
    destruct (Hruns _ HT) as (T' & ? & ?).
    exists T'.
    split; [assumption | now exists st'].
  Qed.

  (** * Success, halting and divergence *)

  (** The target has success only if the source has. *)
  Lemma related_success (T : pi) (S : csp) :
    related T S -> target_success T -> source_success S.
  Proof.
    intros (st & _ & HT & (debt & _ & L & Hreads & Halike)%mirrors_stands_for)
      [R Hcong].
    destruct (stands_prime _ _ _ _ _ _ (stands_congruent _ _ _ _ _ _ HT Hcong)
                I)
      as (t & rest & Hperm & Ht%realises_kind & _).
    assert (exists p, t = Done p) as [p ->].
    { destruct t; eauto;
        cbn in Ht;
        try destruct co;
        try destruct Ht as (? & ? & Ht);
        discriminate Ht. }
    apply (proj1 (reads_success _ _ _ Hreads) p),
      (held_in_reading _ _ _ _ Halike);
      [|easy].
    apply (in_holdings _ (Done p)).
    - rewrite Hperm.
      now left.
    - now left.
  Qed.

  (** Where the source has success, the target silently reaches it. *)
  Lemma faithful_success (T : pi) (S : csp) :
    faithful T S ->
    source_success S ->
    exists T', target_run co T [] T' /\ target_success T'.
  Proof.
    intros (T' & Hrun & st & [seen Hreach] & HT & Hsettled & _ & L & Hreads &
            Halike)%faithful_rests
      Hsuccess.
    exists T'.
    split; [assumption|].
    cbn in Halike.
    rewrite !app_nil_r in Halike.
    apply (reads_success _ _ _ Hreads) in Hsuccess
      as (x & Hx%(alike_in _ _ _ Halike) & Hshape).
    apply (settled_leaf _ _ _ _ repaired Hreach Hsettled) in Hx as [Hin Hwaits].
    destruct Hshape as [?|[p ->]]; [congruence|].
    destruct (token_exposed _ _ _ _ _ _ HT Hin)
      as (xs & [] & R & W & Hcong & _ & Htick & _);
      try discriminate Htick.
    exists (restrict xs R).
    now rewrite Hcong, restrict_extrude.
  Qed.

  (** The target halts only if the source does. *)
  Lemma related_halted (T : pi) (S : csp) :
    related T S -> halted (Target T) -> halted (Source S).
  Proof.
    intros (st & Hreach & HT & Hmirrors) Hhalted.
    assert (Hnone : forall m q out st', ~ fires cfg st m q out st').
    { intros m q out st'
        (r & T' & _ & Hstep%takes_step & _)%(fires_takes _ _ _ _ _ _ _ _ HT).
      apply (Hhalted (Target T')).
      now constructor. }
    assert (Hsettled : settled cfg st).
    { intros m q Hm Hq (? & ? & []%Hnone)%(meets_fires _ _ _ _ Hm Hq). }
    intros P Hreduces.
    inversion Hreduces as [? S' [e Hstep]|].
    destruct (settled_level _ _ repaired _ _ Hreach Hsettled Hmirrors)
      as [_ HS].
    destruct (source_step_ready _ _ repaired _ _ _ _ Hreach Hsettled HS Hstep)
      as (? & ? & ? & ? & []%Hnone & _).
  Qed.

  (** Where the source halts, the target silently does. *)
  Lemma faithful_halted (T : pi) (S : csp) :
    faithful T S ->
    halted (Source S) ->
    exists T', target_run co T [] T' /\ halted (Target T').
  Proof.
    intros (T1 & Hfirst & st & Hreach & HT & _ & HS)%faithful_rests Hhalted.
    destruct (stuck_halts cfg source repaired S) with (st := st)
      as (st' & [_ Hruns] & Hnone);
      try assumption.
    { intros e S' Hstep.
      apply (Hhalted (Source S')).
      constructor.
      now exists e. }
    destruct (Hruns _ HT) as (T' & Hrest & HT').
    exists T'.
    split.
    - apply (target_run_app _ _ _ _ _ _ Hfirst Hrest).
    - intros P Hreduces.
      inversion Hreduces as [|? ? [r Htakes]%step_iff_takes].
      destruct (takes_fires _ _ _ _ _ _ HT' Htakes)
        as (? & ? & ? & ? & _ & []%Hnone & _).
  Qed.

  (** A firing is a step of the source, or a descent in [follows]. *)
  Lemma steps_or_descends (st st' : state) (m q : token) (out : list token)
      (S : csp) :
    reachable cfg source st ->
    fires cfg st m q out st' ->
    stands_for cfg [] st S ->
    (exists e S', transition S e S' /\ stands_for cfg [] st' S') \/
    follows cfg st' st /\ stands_for cfg [] st' S.
  Proof.
    intros Hreach Hfires HS.
    destruct (sort_is Granting m q) as [Hsort|Hsort].
    - destruct (stands_for_grant _ _ repaired _ _ _ _ _ _ Hreach Hfires Hsort
                  HS)
        as (_ & e & _ & S' & _ & _ & HS').
      eauto.
    - destruct (ungranted_step _ _ repaired _ _ _ _ _ _ _ Hreach Hfires Hsort
                  HS)
        as [(S' & HS')|Hdescends];
        eauto.
  Qed.

  (** An endless run of the target holds endlessly many steps of the source,
      since [follows] is well founded. *)
  Theorem divergence_is_reflected :
    closed source -> divergence_reflected source (encode Repaired co source).
  Proof.
    intros (st0 & Hreach0 & HT0 & _ & HS0)%encode_level.
    intros (forever & Hstart & Hnext).
    exists (fun P =>
              exists S T,
                P = Source S /\
                forever (Target T) /\
                in_state (fun cfg => stands_for cfg []) T S).
    split.
    { exists source, (encode Repaired co source).
      do 2 (split; [easy|]).
      now exists st0. }
    intros P (S & T & -> & Hforever & st & Hreach & HT & HS).
    revert T Hforever Hreach HT HS.
    induction (follows_well_founded cfg st) as [st _ IH].
    intros T (Q & Hreduces & Hforever)%Hnext Hreach HT HS.
    inversion Hreduces as [|? T' [r Htakes]%step_iff_takes]; subst Q.
    destruct (takes_fires _ _ _ _ _ _ HT Htakes)
      as (m & q & out & st' & _ & Hfires & HT').
    pose proof (reachable_fires _ _ _ _ _ _ _ Hfires Hreach) as Hreach'.
    destruct (steps_or_descends _ _ _ _ _ _ Hreach Hfires HS)
      as [(e & S' & Hstep & HS')|[Hdescends HS']].
    - exists (Source S').
      split.
      + constructor.
        now exists e.
      + exists S', T'.
        do 2 (split; [easy|]).
        now exists st'.
    - eapply IH; eassumption.
  Qed.
End Correspondence.
