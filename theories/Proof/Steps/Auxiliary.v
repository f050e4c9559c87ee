(** Auxiliary steps keep the state, and come to an end. *)
From Csp2ccs.Spec Require Import Steps.
From Csp2ccs.Proof Require Import Lists Pi.Subst Pi.Congruence Pi.Flat
  Pi.Threads Net.Tokens Net.Countable Net.Multisets Net.Rules Net.Weights
  Net.Realise Net.React Net.Spawn Net.Yields Net.Simulation Locks.Ownership
  Locks.Claims Locks.Witness Behaviour.Holdings Behaviour.Wellformed
  Behaviour.Termination Behaviour.Attempts Behaviour.Tracking Behaviour.Runs
  Behaviour.Commits Behaviour.Mirror Behaviour.Correspondence
  Behaviour.Equivalences Behaviour.Criteria Errata.Scripts Errata.Dormant
  Steps.Outline Steps.Diamond Steps.Chains Steps.Moves Steps.Confluence.

(** With our barbs, the paper's bisimilarity is ours. *)
Lemma printed_bisimilar_iff (co : coordinator) (P Q : process) :
  printed_bisimilar (target_barb co) P Q <-> bisimilar co P Q.
Proof.
  assert (Hshown : forall P o, shown (target_barb co) P o <-> observes co P o).
  { now intros [] []. }
  unfold printed_bisimilar, bisimilar, bisimulation, same_observations, can.
  setoid_rewrite Hshown.
  split; intros (R & ? & ?); now exists R.
Qed.

Section Kinds.
  Variables (cfg : setting) (W : world) (st : state) (r : redex) (m q : token).
  Hypothesis enacted : enacts cfg W st r m q.

  Lemma enacts_meets : meets cfg m q.
  Proof.
    destruct enacted as (W' & rest & _ & _ & Hmatch).
    eapply matches_meets, Hmatch.
  Qed.

  Lemma stepping_simulates :
    sort_of m q = Stepping <-> simulates_internal_step r.
  Proof.
    unfold simulates_internal_step.
    rewrite (enacts_role _ _ _ _ _ _ enacted : role_of _ = _).
    destruct (fire_rule cfg 0 _ _ enacts_meets); answers;
      cbn [subject sort_of];
      rewrite ?call_chan_role;
      try destruct k;
      cbn; intuition discriminate.
  Qed.

  Lemma yes_consumed : (exists o, q = LockIs o true) <-> consumes_yes r.
  Proof.
    pose proof (enacts_role _ _ _ _ _ _ enacted) as Hrole.
    destruct enacted as (W' & rest & _ & _ & Hmatch).
    destruct (matches_meets _ _ _ _ _ _ _ Hmatch)
      as ((_ & _ & Hsame) & Hchannel & _).
    destruct Hmatch as [_ Hinput HW%stands_world].
    rewrite Hsame in *.
    split.
    - intros [o ->].
      split; [assumption|].
      apply (subst_injective _ _ _ (world_injective _ _ HW)).
      rewrite Hinput.
      apply (f_equal yes).
      now rewrite Hchannel.
    - intros [Hlock Hyes].
      rewrite Hyes in Hinput.
      apply (realises_lock _ _ true) in Hinput as (o & -> & _); [eauto|].
      now rewrite (world_roles _ _ HW).
  Qed.

  Lemma auxiliary_quiet :
    coordinator_of cfg = Decentral ->
    ~ simulation_step Decentral r ->
    quiet_firing cfg m q = true.
  Proof.
    unfold simulation_step, quiet_firing.
    rewrite <- stepping_simulates, <- yes_consumed.
    intros -> Hauxiliary.
    destruct (fire_rule cfg 0 _ _ enacts_meets); answers; try reflexivity;
      destruct Hauxiliary; eauto.
  Qed.

  Lemma left_quiet : has_role Left (channel r) -> quiet_firing cfg m q = true.
  Proof.
    unfold has_role.
    rewrite (enacts_role _ _ _ _ _ _ enacted : role_of _ = _).
    destruct (fire_rule cfg 0 _ _ enacts_meets); cbn [subject];
      rewrite ?call_chan_role; easy.
  Qed.
End Kinds.

Lemma left_is_auxiliary (co : coordinator) (T T' : pi) :
  takes_left_announcement T T' -> auxiliary_step co T T'.
Proof.
  intros (r & Htakes & Hleft).
  exists r.
  split; [assumption|].
  unfold simulation_step, simulates_internal_step, has_role in *.
  rewrite Hleft.
  intros [Hrole|Hrole]; [cbn in Hrole; intuition discriminate|].
  destruct co;
    [destruct Hrole as (e & Hrole & _) | destruct Hrole as [Hrole _]];
    unfold has_role in Hrole; congruence.
Qed.

(** * Signs *)

Lemma done_success (cfg : setting) (W : world) (T : pi) (st : state) :
  tracks cfg W T st -> target_success T <-> exists p, In (Done p) (soup st).
Proof.
  intros HT.
  split; [now apply (success_token cfg W)|].
  intros [p Hin].
  destruct (token_exposed _ _ _ _ _ _ HT Hin)
    as (xs & [] & R & W' & Hcong & _ & Htick & _);
    try discriminate Htick.
  exists (restrict xs R).
  now rewrite Hcong, restrict_extrude.
Qed.

Lemma done_sign (cfg : setting) (W : world) (T : pi) (n : nat) (ts : list token)
    (used : list nat) :
  tracks cfg W T (State n ts) ->
  target_success T <-> exists p, In (Core (Done p)) (outline_of ts used).
Proof.
  intros ->%done_success.
  split; intros [p Hin]; exists p.
  - apply (view_in _ _ _ _ Hin).
    now left.
  - exact (core_in _ _ _ Hin).
Qed.

(** No quiet move takes success, nor an announcement for the central
    coordinator. *)
Lemma quietly_lasts (cfg : setting) (A Z : outline) (t : token) :
  match t with
  | Done _ => True
  | Announce [] _ _ => coordinator_of cfg = Central
  | _ => False
  end ->
  quietly cfg A Z ->
  In (Core t) A ->
  In (Core t) Z.
Proof.
  intros Ht.
  apply quietly_keeps.
  intros B x Hlegal Hquiet Hin%takes_needed.
  destruct x as [m q| | |]; cbn in Hin;
    try (intuition idtac; injection H as <- || injection H0 as <-; easy).
  destruct Hlegal as (Hrule%(fire_rule cfg 0) & _).
  destruct Hrule, Hin as [[= <-]|[[= <-]|[]]]; try easy.
  cbn in Hquiet.
  now rewrite Ht in Hquiet.
Qed.

(** * The decentral coordinator *)

Section Decentral.
  Variables (v : variant) (S : csp).

  Let cfg : setting := setting_for v Decentral S.

  Definition grant (e : event) (a : ann) : move :=
    Fire (Test 0 (ForTop (Public (Visible e)) a)) (LockIs (node_of a) true).

  Let sign (o : observation) (A : outline) : Prop :=
    match o with
    | Succeeds => exists p, In (Core (Done p)) A
    | Offers e => exists a, enabled cfg A (grant e a)
    end.

  Lemma grant_sign (T : pi) (n : nat) (ts : list token) (used : list nat)
      (e : event) :
    tracks cfg outside T (State n ts) ->
    tidy ts ->
    target_barb Decentral T e <-> sign (Offers e) (outline_of ts used).
  Proof.
    intros HT Htidy.
    assert (Hcommits : forall r m q,
              enacts cfg outside (State n ts) r m q ->
              commits Decentral r (Visible e) <->
              exists j a,
                m = Test j (ForTop (Public (Visible e)) a) /\
                q = LockIs (node_of a) true).
    { intros r m q (W & rest & [Hnames _] & Hperm & Hmatch).
      eapply decentral_commit_iff;
        [exact Hperm | exact Hmatch | apply Hnames | reflexivity|].
      eauto using tidy_wait. }
    split.
    - intros (r & T' & Htakes & Hcommit).
      destruct (takes_fires _ _ _ _ _ _ HT Htakes)
        as (m & q & out & st' & Henacts & [Hm Hq]%fires_members & _).
      destruct (proj1 (Hcommits _ _ _ Henacts) Hcommit) as (j & a & -> & ->).
      exists a.
      split; [unfold legal, grant, meets, listens; cbn; auto|].
      intros z [<-|[<-|[]]];
        [apply (view_in _ _ _ _ Hm) | apply (view_in _ _ _ _ Hq)];
        now left.
    - intros (a & (Hmeets & _) &
              [[j Hm]%core_in [Hq%core_in _]%incl_cons_inv]%incl_cons_inv).
      destruct (meets_fires cfg (State n ts) _ _ Hm Hq Hmeets)
        as (out & st' & Hfires).
      destruct (fires_takes _ _ _ _ _ _ _ _ HT Hfires)
        as (r & T' & Henacts & Htakes & _).
      exists r, T'.
      split; [assumption|].
      apply (Hcommits _ _ _ Henacts).
      eauto.
  Qed.

  Theorem decentral_auxiliary_bisimilar (T T' : pi) :
    steps (encode v Decentral S) T ->
    auxiliary_step Decentral T T' ->
    bisimilar Decentral (Target T) (Target T').
  Proof.
    intros Hsteps (r & Htakes & Hauxiliary).
    pose proof (encode_tracks v Decentral S) as Hstart.
    destruct (steps_leads _ _ _ _ Hsteps _ Hstart) as (st & Hleads & HT).
    destruct (takes_fires _ _ _ _ _ _ HT Htakes)
      as (m & q & out & st' & Henacts & Hfires & HT').
    apply printed_bisimilar_iff.
    refine (quiet_bisimilar cfg outside _ (stands_world _ _ _ _ _ HT) _ sign _ _
              _ _ _ _ _ _ _ (le_n _) _ HT HT' Hfires _).
    - intros U n ts used [|e] HU Htidy _.
      + eapply done_sign, HU.
      + eapply grant_sign; eassumption.
    - intros A Z [|e] Hrun Hsound [x Hx]; exists x.
      + now apply (quietly_lasts cfg A).
      + now apply (quietly_enabled _ A).
    - apply (leads_orderly _ _ _ Hleads), spawn_orderly.
      intros t [<-|[]].
      cbn; auto.
    - eapply auxiliary_quiet; eauto.
  Qed.

  Theorem decentral_auxiliary_ends (T : pi) :
    steps (encode v Decentral S) T -> ends (auxiliary_step Decentral) T.
  Proof.
    intros (st & _ & _ & HT)%(derivative_state _ _ _
      (encode_tracks v Decentral S)).
    revert T HT.
    induction (follows_well_founded cfg st) as [st _ IH].
    intros T HT.
    constructor.
    intros T' (r & Htakes & Hauxiliary).
    destruct (takes_fires _ _ _ _ _ _ HT Htakes)
      as (m & q & out & st' & Henacts & Hfires & HT').
    apply (IH st'); [|assumption].
    exists m, q, out.
    split; [assumption|].
    eapply quiet_sort, auxiliary_quiet; eauto.
  Qed.
End Decentral.

(** * The central coordinator *)

Section Central.
  Variable source : csp.

  Let cfg : setting := setting_for Repaired Central source.
  Let repaired : variant_of cfg = Repaired := eq_refl.

  (** An auxiliary firing leaves the source where it is. It is a descent, unless
      it ends the one attempt that can succeed. *)
  Lemma central_stays (st st' : state) (r : redex) (m q : token)
      (out : list token) (S : csp) :
    reachable cfg source st ->
    enacts cfg outside st r m q ->
    ~ simulation_step Central r ->
    fires cfg st m q out st' ->
    (source_level cfg st S -> source_level cfg st' S /\ follows cfg st' st) /\
    (source_ahead cfg st S ->
     source_level cfg st' S \/ source_ahead cfg st' S /\ follows cfg st' st).
  Proof.
    intros Hreach Henacts Hauxiliary Hfires.
    assert (Hstays : forall debt,
              sort_of m q <> Granting ->
              stands_for cfg debt st S ->
              stands_for cfg debt st' S /\ follows cfg st' st).
    { intros debt Hsort HS.
      destruct (stands_for_fires _ _ repaired _ _ _ _ _ _ _ Hreach Hfires Hsort
        HS)
        as (S' & Hsame & HS').
      pose proof (stepping_simulates _ _ _ _ _ _ Henacts).
      unfold follows, simulation_step in *.
      destruct (sort_of m q) eqn:?; cbn in Hsame; subst; eauto 8; tauto. }
    destruct (fires_members _ _ _ _ _ _ Hfires) as [Hm Hq].
    split.
    - intros [Hdoomed HS].
      apply Hstays in HS as [? ?]; [|eapply all_doomed_no_grant; eassumption].
      repeat (split; [|assumption]).
      apply (all_doomed_fires _ _ _ _ _ _ Hfires Hdoomed).
      destruct m; try easy.
      destruct p; [|easy].
      intros ? ? [[= <- <-]|[]].
      pose proof Hreach as [seen Hseen].
      destruct (soup_ok _ _ repaired _ _ _ Hseen Hm) as ((e & -> & _) & _ & Ha).
      destruct (alive_or_doomed _ _ _ _ a Hseen Ha); [|assumption].
      destruct Hauxiliary.
      right.
      exists e.
      apply (enacts_commits _ _ repaired _ _ _ _ e Hreach Henacts).
      now exists a.
    - intros (c & a & Hsole & HS).
      destruct (sole_attempt_fires _ _ repaired _ _ _ _ _ c a Hreach Hfires)
        as [(j & -> & -> & Hnone)|[Hgrant Hsole']]; [|assumption|..].
      + intros (? & ? & _ & ->)%(fires_taking _ _ _ _ _ _ Hfires).
        destruct Hsole as [Hone _].
        rewrite (listening_attempts _ _ _ Hreach eq_refl Hq) in Hone.
        now specialize (Hone (fun _ => 1)).
      + left.
        split; eauto using no_attempts, stands_for_pay.
      + right.
        destruct (Hstays _ Hgrant HS).
        split; [now exists c, a | assumption].
  Qed.

  Lemma central_derivative (T : pi) :
    closed source ->
    steps (encode Repaired Central source) T ->
    exists S, faithful Central source T S.
  Proof.
    intros Hstart%(encode_faithful Central)%faithful_related Hsteps.
    destruct (related_steps _ _ _ _ Hsteps _ Hstart) as (S & _ & HT).
    eauto using central_faithful.
  Qed.

  Theorem central_auxiliary_bisimilar (T T' : pi) :
    closed source ->
    steps (encode Repaired Central source) T ->
    auxiliary_step Central T T' ->
    bisimilar Central (Target T) (Target T').
  Proof.
    intros Hclosed [S HS]%(central_derivative _ Hclosed) (r & Htakes & Haux).
    apply (bisimilar_transitive _ _ (Source S));
      [apply bisimilar_symmetric|];
      apply (faithful_bisimilar _ source); trivial.
    destruct HS as (st & Hreach & HT & Hmirrors).
    destruct (takes_fires _ _ _ _ _ _ HT Htakes)
      as (m & q & out & st' & Henacts & Hfires & HT').
    exists st'.
    split; [eapply reachable_fires; eassumption|].
    split; [assumption|].
    pose proof (central_stays _ _ _ _ _ _ S Hreach Henacts Haux Hfires).
    unfold mirrors_fully in *.
    cbn [coordinator_of setting_for] in *.
    tauto.
  Qed.

  Theorem central_auxiliary_ends (T : pi) :
    closed source ->
    steps (encode Repaired Central source) T ->
    ends (auxiliary_step Central) T.
  Proof.
    intros Hclosed
      (S & st & Hreach & HT & Hmirrors)%(central_derivative _ Hclosed).
    assert (Hlevel : forall st T,
              reachable cfg source st ->
              tracks cfg outside T st ->
              source_level cfg st S ->
              ends (auxiliary_step Central) T).
    { clear st T Hreach HT Hmirrors.
      intros st.
      induction (follows_well_founded cfg st) as [st _ IH].
      intros T Hreach HT HS.
      constructor.
      intros T' (r & Htakes & Haux).
      destruct (takes_fires _ _ _ _ _ _ HT Htakes)
        as (m & q & out & st' & Henacts & Hfires & HT').
      apply (central_stays _ _ _ _ _ _ S Hreach Henacts Haux Hfires) in HS
        as [? ?].
      apply (IH st'); eauto using reachable_fires. }
    destruct Hmirrors as [HS|HS]; [eauto|].
    revert T Hreach HT HS.
    induction (follows_well_founded cfg st) as [st _ IH].
    intros T Hreach HT HS.
    constructor.
    intros T' (r & Htakes & Haux).
    destruct (takes_fires _ _ _ _ _ _ HT Htakes)
      as (m & q & out & st' & Henacts & Hfires & HT').
    apply (central_stays _ _ _ _ _ _ S Hreach Henacts Haux Hfires) in HS
      as [?|[? ?]];
      [apply (Hlevel st') | apply (IH st')];
      eauto using reachable_fires.
  Qed.
End Central.
