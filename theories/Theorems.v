(** What the repaired encoding does, for every closed source. Spec/Labelled.v
    defines the first four properties, and Spec/Criteria.v the paper's. Errata.v
    shows why those cannot be had as printed, and Invariants.v, which this file
    exports, has the claims about locks and names. *)
From Csp2ccs Require Export Spec.Criteria Spec.Labelled Invariants.
From Csp2ccs.Proof Require Behaviour.Criteria Behaviour.Distributable
  Behaviour.Serial.
From Csp2ccs.Proof Require Behaviour.LabelledCriteria Errata.PartialCommitment.

Section Theorems.
  Import Behaviour.Correspondence Behaviour.Criteria Behaviour.Distributable
    Behaviour.LabelledCriteria.

  (** * Event for event *)

  (** If after some trace the translation can take silent steps for ever, then
      after that trace the source can take internal steps for ever. *)
  Theorem encoding_livelock_reflected (co : coordinator) (S : csp) :
    closed S -> livelock_reflected co S (encode Repaired co S).
  Proof.
    intros HS.
    exact (faithful_livelock_reflected _ _ _ _ (encode_faithful co S HS)).
  Qed.

  (** Source and translation weakly simulate each other. *)
  Theorem encoding_labelled_similar (co : coordinator) (S : csp) :
    closed S -> labelled_similar co S (encode Repaired co S).
  Proof.
    intros HS.
    exact (faithful_labelled_similar _ _ _ _ (encode_faithful co S HS)).
  Qed.

  (** Under the central coordinator they are weakly bisimilar. *)
  Theorem encoding_labelled_bisimilar (S : csp) :
    closed S -> labelled_bisimilar Central S (encode Repaired Central S).
  Proof.
    intros HS.
    exact (faithful_labelled_bisimilar _ _ _ (encode_faithful Central S HS)).
  Qed.

  (** And after each trace their stable states offer the same sets of events. *)
  Theorem encoding_same_failures (S : csp) :
    closed S -> same_failures Central S (encode Repaired Central S).
  Proof.
    intros HS.
    exact (faithful_same_failures _ _ _ (encode_faithful Central S HS)).
  Qed.

  (** * The paper's theorems for both coordinators *)

  (** The source can reach success exactly when its translation can
      (thm:successSensitiveness). *)
  Theorem encoding_success_sensitive (co : coordinator) (S : csp) :
    closed S -> success_sensitive co S (encode Repaired co S).
  Proof.
    intros HS.
    exact (faithful_same_observations _ _ _ _ _ (encode_faithful co S HS)).
  Qed.

  (** They reach the same barbs (thm:respectsBarbs). *)
  Theorem encoding_barbs_respected (co : coordinator) (S : csp) :
    closed S -> barbs_respected co S (encode Repaired co S).
  Proof.
    intros HS a.
    exact (faithful_same_observations _ _ _ _ _ (encode_faithful co S HS)).
  Qed.

  (** The translation can reduce for ever only if the source can
      (thm:divergenceReflection). *)
  Theorem encoding_divergence_reflected (co : coordinator) (S : csp) :
    closed S -> divergence_reflected S (encode Repaired co S).
  Proof. exact (divergence_is_reflected co S). Qed.

  (** Each run of one side is matched by a run of the other that commits the
      same events, and after those events they agree on success and on
      halting. *)
  Theorem encoding_same_traces (co : coordinator) (S : csp) :
    closed S -> same_traces co S (encode Repaired co S).
  Proof.
    intros HS.
    exact (faithful_same_traces _ _ _ _ (encode_faithful co S HS)).
  Qed.

  (** Locks do not deadlock: the translation can always reach a term in which no
      test of a lock is waiting (the argument inside
      thm:operationalCorrespondenceDecentral). *)
  Theorem locks_never_deadlock (co : coordinator) (S : csp) (T : pi) :
    closed S ->
    steps (encode Repaired co S) T ->
    exists T',
      steps T T' /\
      forall xs l vs rest,
        has_role Lock l -> ~ T' == restrict xs (Par (Out l vs) rest).
  Proof.
    intros Hstart%(encode_faithful co)%faithful_related Hsteps.
    destruct (related_steps _ _ _ _ Hsteps _ Hstart) as (S' & _ & HT).
    exact (related_answers _ _ _ _ HT).
  Qed.

  (** The translation can follow the source to any derivative
      (thm:operationalCorrespondence). *)
  Theorem encoding_complete (co : coordinator) (S : csp) :
    closed S -> complete Repaired co S (encode Repaired co S).
  Proof. exact (is_complete co S). Qed.

  (** Whatever the translation has begun, it can end at a derivative of the
      source (thm:operationalCorrespondenceDecentral). *)
  Theorem encoding_weakly_sound (co : coordinator) (S : csp) :
    closed S -> weakly_sound Repaired co S (encode Repaired co S).
  Proof. exact (is_weakly_sound co S). Qed.

  (** Source and translation are coupled similar (end of the de-central
      section). *)
  Theorem encoding_coupled_similar (co : coordinator) (S : csp) :
    closed S -> coupled_similar co (Source S) (Target (encode Repaired co S)).
  Proof.
    intros HS.
    exact (faithful_coupled _ _ _ _ (encode_faithful co S HS)).
  Qed.

  (** * The central coordinator *)

  (** The translation is always at a derivative of the source
      (thm:operationalCorrespondenceCentral). *)
  Theorem encoding_sound (S : csp) :
    closed S -> sound Repaired Central S (encode Repaired Central S).
  Proof.
    intros HS.
    exact (is_sound Central S HS eq_refl).
  Qed.

  (** Source and translation are bisimilar (end of the central section). *)
  Theorem encoding_bisimilar (S : csp) :
    closed S ->
    bisimilar Central (Source S) (Target (encode Repaired Central S)).
  Proof.
    intros HS.
    exact (faithful_bisimilar _ _ _ _ eq_refl (encode_faithful Central S HS)).
  Qed.

  (** It takes one step at a time, even for [a -> STOP ||| b -> STOP] (end of
      the central section). *)
  Theorem central_is_not_distributable (v : variant) (a b : event) :
    let S := Parallel [] (Sum [(a, Stop)]) (Sum [(b, Stop)]) in
    ~ distributable Central S (encode v Central S).
  Proof. exact (Serial.two_sums_not_distributable v a b). Qed.

  (** * The decentral coordinator *)

  (** Source steps that share nothing have target steps that share nothing
      (thm:distributability). *)
  Theorem encoding_distributable (S : csp) :
    closed S -> distributable Decentral S (encode Repaired Decentral S).
  Proof. exact (is_distributable S). Qed.

  (** On the paper's example a partial commitment keeps the two from being
      bisimilar. *)
  Theorem decentral_is_not_bisimilar :
    let E := AsPrinted.Cases.partial_commitment in
    ~ bisimilar Decentral (Source E) (Target (encode Repaired Decentral E)).
  Proof. exact PartialCommitment.partial_commitment_not_bisimilar. Qed.
End Theorems.
