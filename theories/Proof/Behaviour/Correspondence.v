(** The repaired translation and its source follow each other, stated on terms alone. *)
From Csp2ccs.Proof Require Export Behaviour.Mirror.

Lemma source_run_app (S S1 S2 : csp) (v w : list event) :
  source_run S v S1 -> source_run S1 w S2 -> source_run S (v ++ w) S2.
Proof. induction 1; cbn; eauto using source_run. Qed.

Lemma answers_run (e : action) (S S' : csp) : answers_with e S S' -> source_run S (trace_of e) S'.
Proof. intros [Hstep|[-> ->]]; [destruct e|]; cbn; eauto using source_run. Qed.

Lemma source_run_reaches (S S' : csp) (w : list event) :
  source_run S w S' -> reaches (Source S) (Source S').
Proof.
  induction 1; [apply rt_refl | eapply rt_trans; [apply rt_step; constructor; eexists|];
    eassumption..].
Qed.

Lemma reaches_source (S : csp) (P : process) :
  reaches (Source S) P -> exists S' w, P = Source S' /\ source_run S w S'.
Proof.
  induction 1 as [|P Q _ (S1 & v & -> & Hrun) Hstep] using clos_refl_trans_ind_left;
    [eauto using source_run|].
  inversion Hstep as [? S2 [e ?]|]. eexists S2, _. split; [reflexivity|].
  eapply source_run_app, answers_run; [|left]; eassumption.
Qed.

Lemma steps_reaches (T T' : pi) : steps T T' -> reaches (Target T) (Target T').
Proof.
  induction 1; [apply rt_step; now constructor | apply rt_refl | eapply rt_trans; eassumption].
Qed.

Lemma reaches_target (T : pi) (P : process) :
  reaches (Target T) P -> exists T', P = Target T' /\ steps T T'.
Proof.
  induction 1 as [|P Q _ (T1 & -> & Hsteps) Hstep] using clos_refl_trans_ind_left;
    [exists T; split; [reflexivity | apply rt_refl]|].
  inversion Hstep. eexists. split; [reflexivity|]. eapply rt_trans; [|apply rt_step]; eassumption.
Qed.

Section Correspondence.
  Variables (co : coordinator) (source : csp).

  Let cfg : setting := setting_for Repaired co source.
  Let repaired : variant_of cfg = Repaired := eq_refl.

  Definition tied (claim : setting -> state -> csp -> Prop) (T : pi) (S : csp) : Prop :=
    exists st, reachable cfg source st /\ tracks cfg outside T st /\ claim cfg st S.

  (** [T] has committed the steps that lead to [S]. *)
  Definition related : pi -> csp -> Prop := tied mirrors.

  (** And it can still do all that [S] can. *)
  Definition faithful : pi -> csp -> Prop := tied poised.

  Lemma faithful_related (T : pi) (S : csp) : faithful T S -> related T S.
  Proof. intros (st & ? & ? & ?%poised_mirrors). now exists st. Qed.

  Lemma central_faithful (T : pi) (S : csp) : co = Central -> related T S -> faithful T S.
  Proof.
    intros Hco (st & ? & ? & Hmirrors). exists st. unfold mirrors, poised in *. cbn in *.
    now rewrite Hco in * |- *.
  Qed.

  Lemma related_closed (T : pi) (S : csp) : related T S -> closed S.
  Proof. now intros (st & _ & _ & (debt & [? _] & _)%mirrors_stands_for). Qed.

  Lemma encode_calm : closed source -> tied calm (encode Repaired co source) source.
  Proof.
    intros Hclosed. exists (start cfg source). split; [eexists; constructor|].
    split; [apply encode_tracks|].
    apply start_calm; [reflexivity|]. split; [assumption|]. intros a Ha. now apply distinct_spec.
  Qed.

  Lemma encode_faithful : closed source -> faithful (encode Repaired co source) source.
  Proof. intros (st & ? & ? & ?%calm_poised)%encode_calm. now exists st. Qed.

  (** * Target runs are source runs *)

  Theorem related_takes (T T' : pi) (r : redex) (S : csp) : related T S -> takes T r T' ->
    exists e S', (forall a, commits co r (Visible a) <-> e = Visible a) /\ answers_with e S S' /\
      related T' S'.
  Proof.
    intros (st & Hreach & HT & Hmirrors) Htakes.
    destruct (takes_fires _ _ _ _ _ _ HT Htakes) as (m & q & out & st' & Henacts & Hfires & HT').
    destruct (mirrors_fires _ _ repaired _ _ _ _ _ _ Hreach Hfires Hmirrors)
      as (e & S' & Hlabel & ? & ?). exists e, S'.
    split; [intros a; rewrite <- (Hlabel a);
      apply (enacts_commits _ _ repaired _ _ _ _ _ Hreach Henacts)|].
    split; [assumption|]. exists st'. eauto using reachable_fires.
  Qed.

  Theorem related_run (T T' : pi) (w : list event) : target_run co T w T' ->
    forall S, related T S -> exists S', source_run S w S' /\ related T' S'.
  Proof.
    induction 1 as [|T r T1 w T' Htakes Hsilent _ IH|T r a T1 w T' Htakes Hcommit _ IH];
      intros S HS; [eauto using source_run|..];
      destruct (related_takes _ _ _ _ HS Htakes)
        as (e & S1 & Hlabel & Hfirst%answers_run & (S' & Hrest & ?)%IH);
      exists S'; (split; [|assumption]); pose proof (source_run_app _ _ _ _ _ Hfirst Hrest) as Hrun.
    - destruct e as [|a]; [assumption|]. destruct (Hsilent a). now apply Hlabel.
    - now apply Hlabel in Hcommit as ->.
  Qed.

  Lemma related_steps (T T' : pi) : steps T T' -> forall S, related T S ->
    exists S', reaches (Source S) (Source S') /\ related T' S'.
  Proof.
    induction 1 as [T T' [r Htakes]%step_iff_takes|T|T T1 T' _ IH1 _ IH2]; intros S HS.
    - destruct (related_takes _ _ _ _ HS Htakes)
        as (e & S' & _ & ?%answers_run%source_run_reaches & ?). eauto.
    - exists S. split; [apply rt_refl | assumption].
    - destruct (IH1 _ HS) as (S1 & ? & (S' & ? & ?)%IH2). exists S'.
      split; [eapply rt_trans|]; eassumption.
  Qed.

  (** No deadlock: every partial commitment can be resolved. *)
  Theorem related_resolves (T : pi) (S : csp) : related T S ->
    exists T' S', steps T T' /\ reaches (Source S) (Source S') /\ faithful T' S'.
  Proof.
    intros (st & Hreach & HT & Hmirrors). destruct (settles cfg st) as (st' & Hleads & Hsettled).
    destruct (leads_steps _ _ _ _ Hleads _ HT) as (T' & Hsteps & HT').
    assert (exists S', reaches (Source S) (Source S') /\ reachable cfg source st' /\
      mirrors cfg st' S') as (S' & ? & ? & ?).
    { clear HT' Hsettled. induction Hleads
        as [|st1 st2 _ (S1 & ? & Hreach1 & Hmirrors1) (m & q & out & Hfires)] using
        clos_refl_trans_ind_left.
      - exists S. split; [apply rt_refl | auto].
      - destruct (mirrors_fires _ _ repaired _ _ _ _ _ _ Hreach1 Hfires Hmirrors1)
          as (e & S2 & _ & ?%answers_run%source_run_reaches & ?).
        exists S2. split; [eapply rt_trans; eassumption | eauto using reachable_fires]. }
    exists T', S'. do 2 (split; [assumption|]). exists st'. eauto using calm_poised, settled_calm.
  Qed.

  Theorem related_answers (T : pi) (S : csp) : related T S ->
    exists T', steps T T' /\ forall xs l vs rest, has_role Lock l ->
      ~ T' == restrict xs (Par (Out l vs) rest).
  Proof.
    intros (st & [seen Hreach] & HT & _). destruct (settles cfg st) as (st' & Hleads & Hsettled).
    destruct (leads_steps _ _ _ _ Hleads _ HT)
      as (T' & Hsteps & HT'), (reach_leads _ _ _ _ Hleads _ Hreach) as (seen' & Hreach' & _).
    exists T'. split; [assumption|]. intros xs l vs rest Hrole Hcong.
    destruct (stands_restrict _ _ _ _ _ _ _ HT' Hcong)
      as (W & _ & (t & ts & Hperm & Ht%realises_kind & HW%stands_world)%stands_prime); [|exact I].
    destruct (kind_of _ t) eqn:Hkind; try (destruct Ht as (? & ? & Ht)); try discriminate Ht.
    injection Ht as Hl _.
    assert (Hlock : chan_role (subject t) = Lock)
      by (rewrite <- concrete_role, <- Hl, <- Hrole; apply (world_roles _ _ HW)).
    assert (Hin : In t (soup st')) by (rewrite Hperm; now left).
    destruct t; try discriminate; cbn [subject] in Hlock; rewrite ?call_chan_role in Hlock;
      try discriminate Hlock; [now destruct k|].
    now destruct (no_lock_test _ _ _ _ repaired Hreach' Hsettled _ _ Hin) as [? ->].
  Qed.

  (** * Source runs are target runs *)

  Theorem faithful_transition (T : pi) (S S' : csp) (e : action) :
    faithful T S -> transition S e S' -> exists T', target_run co T (trace_of e) T' /\
      faithful T' S'.
  Proof.
    intros (st & Hreach & HT & Hpoised) Hstep.
    destruct (poised_follows _ _ repaired _ _ _ _ Hreach Hpoised Hstep)
      as (st' & [? Hgoes] & ?%calm_poised).
    destruct (Hgoes _ HT) as (T' & ? & ?). exists T'. split; [assumption | now exists st'].
  Qed.

  Theorem faithful_run (S S' : csp) (w : list event) : source_run S w S' ->
    forall T, faithful T S -> exists T', target_run co T w T' /\ faithful T' S'.
  Proof.
    induction 1 as [|S S1 w S' Hstep _ IH|S a S1 w S' Hstep _ IH]; intros T HT;
      [eauto using target_run|..];
      destruct (faithful_transition _ _ _ _ HT Hstep) as (T1 & Hfirst & (T' & Hrest & ?)%IH);
      exists T'; (split; [apply (target_run_app _ _ _ _ _ _ Hfirst Hrest) | assumption]).
  Qed.

  Definition at_rest (cfg : setting) (st : state) (S : csp) : Prop :=
    settled cfg st /\ stands_for cfg [] st S.

  Lemma faithful_rests (T : pi) (S : csp) : faithful T S ->
    exists T', target_run co T [] T' /\ tied at_rest T' S.
  Proof.
    intros (st & Hreach & HT & Hpoised).
    destruct (poised_settles _ _ repaired _ _ Hreach Hpoised) as (st' & [? Hgoes] & ? & _ & ?).
    destruct (Hgoes _ HT) as (T' & ? & ?). exists T'. split; [assumption | now exists st'].
  Qed.

  (** * Success, halting and divergence *)

  Lemma related_success (T : pi) (S : csp) : related T S -> target_success T -> source_success S.
  Proof.
    intros (st & _ & HT & (debt & _ & L & Hreads & Halike)%mirrors_stands_for) [R Hcong].
    destruct (stands_prime _ _ _ _ _ _ (stands_congruent _ _ _ _ _ _ HT Hcong) I)
      as (t & rest & Hperm & Ht%realises_kind & _).
    assert (exists p, t = Done p) as [p ->].
    { destruct t; eauto; cbn in Ht; try destruct co; try destruct Ht as (? & ? & Ht);
        discriminate Ht. }
    apply (proj1 (reads_success _ _ _ Hreads) p), (held_in_reading _ _ _ _ Halike); [|easy].
    apply (in_holdings _ (Done p)); [rewrite Hperm|]; now left.
  Qed.

  Lemma faithful_success (T : pi) (S : csp) :
    faithful T S -> source_success S -> exists T', target_run co T [] T' /\ target_success T'.
  Proof.
    intros (T' & Hrun & st & [seen Hreach] & HT & Hsettled & _ & L & Hreads & Halike)%faithful_rests
      Hsuccess.
    exists T'. split; [assumption|]. cbn in Halike. rewrite !app_nil_r in Halike.
    apply (reads_success _ _ _ Hreads) in Hsuccess as (x & Hx%(alike_in _ _ _ Halike) & Hshape).
    apply (settled_leaf _ _ _ _ repaired Hreach Hsettled) in Hx as [Hin Hwaits].
    destruct Hshape as [?|[p ->]]; [congruence|].
    destruct (token_exposed _ _ _ _ _ _ HT Hin) as (xs & [] & R & W & Hcong & _ & Htick & _);
      try discriminate Htick.
    exists (restrict xs R). now rewrite Hcong, restrict_extrude.
  Qed.

  Lemma related_halted (T : pi) (S : csp) : related T S -> halted (Target T) -> halted (Source S).
  Proof.
    intros (st & Hreach & HT & Hmirrors) Hhalted.
    assert (Hnone : forall m q out st', ~ fires cfg st m q out st').
    { intros m q out st' (r & T' & _ & Hstep%takes_step & _)%(fires_takes _ _ _ _ _ _ _ _ HT). apply
        (Hhalted (Target T')). now constructor. }
    assert (Hsettled : settled cfg st)
      by (intros m q Hm Hq (? & ? & []%Hnone)%(meets_fires _ _ _ _ Hm Hq)).
    intros P Hreduces. inversion Hreduces as [? S' [e Hstep]|].
    destruct (settled_calm _ _ repaired _ _ Hreach Hsettled Hmirrors) as [_ HS].
    destruct (source_step_ready _ _ repaired _ _ _ _ Hreach Hsettled HS Hstep)
      as (? & ? & ? & ? & []%Hnone & _).
  Qed.

  Lemma faithful_halted (T : pi) (S : csp) : faithful T S -> halted (Source S) ->
    exists T', target_run co T [] T' /\ halted (Target T').
  Proof.
    intros (T1 & Hfirst & st & Hreach & HT & _ & HS)%faithful_rests Hhalted.
    destruct (stuck_halts cfg source repaired S) with (st := st) as (st' & [_ Hgoes] & Hnone);
      try assumption.
    { intros e S' Hstep. apply (Hhalted (Source S')). constructor. now exists e. }
    destruct (Hgoes _ HT) as (T' & Hrest & HT'). exists T'.
    split; [apply (target_run_app _ _ _ _ _ _ Hfirst Hrest)|].
    intros P Hreduces. inversion Hreduces as [|? ? [r Htakes]%step_iff_takes].
    destruct (takes_fires _ _ _ _ _ _ HT' Htakes) as (? & ? & ? & ? & _ & []%Hnone & _).
  Qed.

  Theorem divergence_is_reflected : closed source ->
    divergence_reflected source (encode Repaired co source).
  Proof.
    intros (st0 & Hreach0 & HT0 & _ & HS0)%encode_calm (forever & Hstart & Hnext).
    exists (fun P => exists S T, P = Source S /\ forever (Target T) /\
      tied (fun cfg => stands_for cfg []) T S).
    split; [exists source, (encode Repaired co source); do 2 (split; [easy|]); now exists st0|].
    intros P (S & T & -> & Hforever & st & Hreach & HT & HS). revert T Hforever Hreach HT HS.
    induction (follows_well_founded cfg st) as [st _ IH].
    intros T (Q & Hreduces & Hforever)%Hnext Hreach HT HS.
    inversion Hreduces as [|? T' [r Htakes]%step_iff_takes]; subst Q.
    destruct (takes_fires _ _ _ _ _ _ HT Htakes) as (m & q & out & st' & _ & Hfires & HT').
    pose proof (reachable_fires _ _ _ _ _ _ _ Hfires Hreach) as Hreach'.
    assert ((exists e S', transition S e S' /\ stands_for cfg [] st' S') \/ follows cfg st' st /\
      stands_for cfg [] st' S)
      as [(e & S' & ? & ?)|[? ?]]; [|exists (Source S'); split; [constructor; now exists e|]
        | eapply IH; eassumption].
    - pose proof (stands_for_fires _ _ repaired [] _ _ _ _ _ S Hreach Hfires) as Hfollow.
      destruct (sort_of m q) eqn:Hsort.
      2: { destruct (stands_for_grant _ _ repaired _ _ _ _ _ _ Hreach Hfires Hsort HS)
        as (_ & ? & _ & ? & _ & _ & ?). eauto. }
      all: destruct Hfollow as (S' & Hsilent & ?); try easy; cbn in Hsilent; subst; eauto; right;
        (split; [exists m, q, out|]); auto.
    - exists S', T'. do 2 (split; [easy|]). now exists st'.
  Qed.
End Correspondence.
