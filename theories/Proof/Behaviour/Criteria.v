(** The quality criteria, from the correspondence between a translation and its
    source. *)
From Csp2ccs.Spec Require Import Criteria.
From Csp2ccs.Proof Require Import Lists Behaviour.Runs Behaviour.Correspondence
  Behaviour.Equivalences.

Section Criteria.
  Variables (co : coordinator) (source : csp).

  Local Notation related := (related co source).
  Local Notation faithful := (faithful co source).

  Lemma faithful_reaches (T : pi) (S : csp) (P : process) :
    faithful T S ->
    reaches (Source S) P ->
    exists S' T', P = Source S' /\ steps T T' /\ faithful T' S'.
  Proof.
    intros HT (S' & w & -> & Hrun)%reaches_source.
    destruct (faithful_run _ _ _ _ _ Hrun _ HT)
      as (T' & ?%target_run_steps & ?).
    eauto.
  Qed.

  Lemma related_reaches (T : pi) (S : csp) (P : process) :
    related T S ->
    reaches (Target T) P ->
    exists T' S',
      P = Target T' /\ reaches (Source S) (Source S') /\ related T' S'.
  Proof.
    intros HT (T' & -> & Hsteps)%reaches_target.
    destruct (related_steps _ _ _ _ Hsteps _ HT) as (S' & ?).
    eauto.
  Qed.

  Lemma related_can (T : pi) (S : csp) (o : observation) :
    related T S -> can co (Target T) o -> can co (Source S) o.
  Proof.
    intros HT (P & (T' & S' & -> & Hreaches & HT')%(related_reaches _ _ _ HT) &
               Hobserves).
    exists (Source S').
    split; [assumption|].
    destruct o as [|a].
    { now apply (related_success _ _ _ _ HT'). }
    destruct Hobserves as (r & U & Htakes & Hcommit).
    destruct (related_takes _ _ _ _ _ _ HT' Htakes)
      as (e & S1 & Hlabel & Hanswer & _).
    apply Hlabel in Hcommit as ->.
    destruct Hanswer as [?|[[=] _]].
    now exists S1.
  Qed.

  Lemma faithful_can (T : pi) (S : csp) (o : observation) :
    faithful T S -> can co (Source S) o -> can co (Target T) o.
  Proof.
    intros HT
      (P &
       (S' & T' & -> & Hsteps%steps_reaches & HT')%(faithful_reaches _ _ _ HT) &
       Hobserves).
    apply (can_earlier _ _ _ _ Hsteps).
    destruct o as [|a].
    - destruct (faithful_success _ _ _ _ HT' Hobserves)
        as (U & ?%target_run_steps%steps_reaches & ?).
      now exists (Target U).
    - destruct Hobserves
        as [S1 (U & Hrun & _)%(faithful_transition _ _ _ _ _ _ HT')].
      apply (run_offers _ _ _ _ _ Hrun).
      now left.
  Qed.

  (** The two sides can reach the same barbs and success. *)
  Lemma faithful_same_observations (T : pi) (S : csp) (o : observation) :
    faithful T S -> can co (Source S) o <-> can co (Target T) o.
  Proof.
    split.
    - now apply faithful_can.
    - now apply related_can, faithful_related.
  Qed.

  (** They have the same traces, and after each they agree on success and on
      halting. *)
  Lemma faithful_same_traces (T0 : pi) (S : csp) :
    faithful T0 S -> same_traces co S T0.
  Proof.
    intros HT0 trace.
    assert (Hagree : forall claim : process -> Prop,
              (forall T S,
                 related T S -> claim (Target T) -> claim (Source S)) ->
              (forall T S,
                 faithful T S ->
                 claim (Source S) ->
                 exists T', target_run co T [] T' /\ claim (Target T')) ->
              (exists S', source_run S trace S' /\ claim (Source S')) <->
              (exists T, target_run co T0 trace T /\ claim (Target T))).
    { intros claim Hsound Hcomplete.
      split.
      - intros (S' & Hrun & Hclaim).
        destruct (faithful_run _ _ _ _ _ Hrun _ HT0) as (T & ? & HT).
        destruct (Hcomplete _ _ HT Hclaim) as (T' & ? & ?).
        exists T'.
        rewrite <- (app_nil_r trace).
        eauto using target_run_app.
      - intros (T & Hrun & Hclaim).
        destruct (related_run _ _ _ _ _ Hrun _ (faithful_related _ _ _ _ HT0))
          as (S' & ? & ?).
        eauto. }
    split; [|split].
    - apply (Hagree (fun _ => True)); eauto using target_done.
    - apply (Hagree (fun P => observes co P Succeeds)).
      + apply related_success.
      + apply faithful_success.
    - apply Hagree.
      + apply related_halted.
      + apply faithful_halted.
  Qed.

  (** Under the central coordinator, [faithful] is a bisimulation. *)
  Lemma faithful_bisimilar (T : pi) (S : csp) :
    co = Central -> faithful T S -> bisimilar co (Source S) (Target T).
  Proof.
    intros Hco HT.
    exists (fun P Q =>
              exists S T, P = Source S /\ Q = Target T /\ faithful T S).
    split; [|eauto].
    clear S T HT.
    intros ? ? (S & T & -> & -> & HT).
    split; [|split].
    - intros P Hstep.
      destruct (faithful_reaches _ _ P HT)
        as (S' & T' & -> & ?%steps_reaches & ?).
      + now apply rt_step.
      + eauto 8.
    - intros Q Hstep.
      destruct (related_reaches T S Q)
        as (T' & S' & -> & ? & ?%central_faithful).
      + now apply faithful_related.
      + now apply rt_step.
      + eauto 8.
      + assumption.
    - intros o.
      now apply faithful_same_observations.
  Qed.

  (** [related] one way and [faithful] the other make a coupled simulation. *)
  Lemma faithful_coupled (T : pi) (S : csp) :
    faithful T S -> coupled_similar co (Source S) (Target T).
  Proof.
    intros HT.
    exists (fun P Q =>
              match P, Q with
              | Target T, Source S1 => related T S1
              | Source S1, Target T => exists T', steps T T' /\ faithful T' S1
              | _, _ => False
              end).
    split.
    2: { split.
         - exists T.
           split; [apply rt_refl | assumption].
         - now apply faithful_related. }
    clear S T HT.
    intros [S|T] [S1|T1]; try easy.
    - intros (T & Hsteps%steps_reaches & HT).
      split.
      2: { intros o ?.
           eapply can_earlier, faithful_can; eassumption. }
      intros P (S' & T' & -> & Hmore%steps_reaches &
                HT')%(faithful_reaches _ _ _ HT).
      split; exists (Target T'); (split; [eapply rt_trans; eassumption|]).
      + exists T'.
        split; [apply rt_refl | assumption].
      + now apply faithful_related.
    - intros HT.
      split.
      2: { intros o.
           now apply related_can. }
      intros P (T' & S' & -> & Hreaches & HT')%(related_reaches _ _ _ HT).
      split; [now exists (Source S')|].
      destruct (related_resolves _ _ _ _ HT') as (T2 & S2 & ? & ? & ?).
      exists (Source S2).
      split.
      + eapply rt_trans; eassumption.
      + eauto.
  Qed.
End Criteria.

(** A term that is faithful to [S] is equivalent to the fresh translation of
    [S]. *)
Lemma faithful_equivalent (co : coordinator) (source : csp) (T : pi) (S : csp) :
  faithful co source T S -> equivalent co (encode Repaired co S) T.
Proof.
  intros HT.
  pose proof (encode_faithful co S
                (related_closed _ _ _ _ (faithful_related _ _ _ _ HT)))
    as Hfresh.
  destruct co.
  - eapply bisimilar_transitive.
    + apply bisimilar_symmetric.
      eapply faithful_bisimilar; eauto.
    + eapply faithful_bisimilar; eauto.
  - eapply coupled_similar_transitive.
    + apply coupled_similar_symmetric.
      eapply faithful_coupled.
      eauto.
    + eapply faithful_coupled.
      eauto.
Qed.

Section OperationalCorrespondence.
  Variables (co : coordinator) (S : csp).
  Hypothesis is_closed : closed S.

  Let start : faithful co S (encode Repaired co S) S :=
    encode_faithful co S is_closed.

  Lemma is_complete : complete Repaired co S (encode Repaired co S).
  Proof.
    intros S' (? & T & [= <-] & ? &
               ?%faithful_equivalent)%(faithful_reaches _ _ _ _ _ start).
    eauto.
  Qed.

  Lemma is_weakly_sound : weakly_sound Repaired co S (encode Repaired co S).
  Proof.
    intros T Hsteps.
    destruct (related_steps _ _ _ _ Hsteps _ (faithful_related _ _ _ _ start))
      as (S1 & ? & (T' & S' & ? & ? & ?%faithful_equivalent)%related_resolves).
    exists S', T'.
    split.
    - eapply rt_trans; eassumption.
    - auto.
  Qed.

  Lemma is_sound : co = Central -> sound Repaired co S (encode Repaired co S).
  Proof.
    intros Hco T Hsteps.
    destruct (related_steps _ _ _ _ Hsteps _ (faithful_related _ _ _ _ start))
      as (S' & ? & Hequivalent%central_faithful%faithful_equivalent).
    - exists S'.
      split; [assumption|].
      now rewrite Hco in Hequivalent |- *.
    - assumption.
  Qed.
End OperationalCorrespondence.
