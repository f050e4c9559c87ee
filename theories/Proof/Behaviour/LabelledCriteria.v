(** The properties of Spec/Labelled.v, from the correspondence between a
    translation and its source. *)
From Csp2ccs.Spec Require Import Labelled.
From Csp2ccs.Proof Require Import Lists Behaviour.Runs Behaviour.Correspondence
  Behaviour.Silence.

Section LabelledCriteria.
  Variables (source S : csp) (T0 : pi).

  Lemma faithful_is_followed (co : coordinator) :
    target_follows co (fun S T => faithful co source T S).
  Proof.
    intros S1 T trace S2 HT Hrun.
    exact (faithful_run _ _ _ _ _ Hrun _ HT).
  Qed.

  Lemma related_is_followed (co : coordinator) :
    source_follows co (fun S T => related co source T S).
  Proof.
    intros S1 T trace T' HT Hrun.
    exact (related_run _ _ _ _ _ Hrun _ HT).
  Qed.

  Theorem faithful_livelock_reflected (co : coordinator) :
    faithful co source T0 S -> livelock_reflected co S T0.
  Proof.
    intros HT0%faithful_related trace T Hrun Hlivelocks.
    destruct (related_run _ _ _ _ _ Hrun _ HT0) as (S' & Hmatch & HT).
    eauto using related_livelocks.
  Qed.

  Theorem faithful_livelock_preserved (co : coordinator) (trace : list event)
      (S' : csp) :
    faithful co source T0 S ->
    source_run S trace S' ->
    source_livelocks S' ->
    exists T, target_run co T0 trace T /\ target_livelocks co T.
  Proof.
    intros HT0 Hrun Hlivelocks.
    destruct (faithful_run _ _ _ _ _ Hrun _ HT0) as (T & Hmatch & HT).
    eauto using faithful_livelocks.
  Qed.

  (** The two simulations differ in the partial commitments. *)
  Theorem faithful_labelled_similar (co : coordinator) :
    faithful co source T0 S -> labelled_similar co S T0.
  Proof.
    intros HT0.
    split.
    - exists (fun S T => faithful co source T S).
      auto using faithful_is_followed.
    - exists (fun S T => related co source T S).
      auto using related_is_followed, faithful_related.
  Qed.

  (** The central coordinator has none, so one relation serves for both. *)
  Theorem faithful_labelled_bisimilar :
    faithful Central source T0 S -> labelled_bisimilar Central S T0.
  Proof.
    intros HT0.
    exists (fun S T => faithful Central source T S).
    repeat split; auto using faithful_is_followed.
    intros S1 T trace T' HT%faithful_related Hrun.
    destruct (related_run _ _ _ _ _ Hrun _ HT) as (S' & Hmatch & HT').
    eauto using central_faithful.
  Qed.

  Theorem faithful_same_failures :
    faithful Central source T0 S -> same_failures Central S T0.
  Proof.
    intros HT0.
    split.
    - intros trace S' Hrun Hstable.
      destruct (faithful_run _ _ _ _ _ Hrun _ HT0)
        as (T & Hfirst & HT%faithful_related).
      destruct (related_stabilises _ _ _ HT Hstable)
        as (T' & Hsecond & Hrests & HT').
      exists T'.
      rewrite <- (app_nil_r trace).
      eauto using target_run_app, related_offers.
    - intros trace T Hrun Hstable.
      apply faithful_related in HT0.
      destruct (related_run _ _ _ _ _ Hrun _ HT0) as (S' & Hmatch & HT).
      eauto 6 using related_stable, related_offers.
  Qed.
End LabelledCriteria.
