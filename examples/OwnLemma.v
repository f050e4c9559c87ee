(** A lemma of one's own about paper.csp, carried over to its translation.
    Export that model, copy this file to model/ there, and run make. *)
From Csp2ccs Require Import Theorems.
From Model.P_MAIN Require Import Original Components Obligations.

(** About a component. *)
Lemma P5_succeeds_after_z : source_run P5 [e5_z] Success.
Proof.
  apply source_visible with (S' := Success).
  - apply by_sum. simpl. auto.
  - apply source_done.
Qed.

(** What a right operand does without its partner, the two can do. *)
Lemma run_on_the_right (A : list event) (P Q Q' : csp) (trace : list event) :
  source_run Q trace Q' ->
  (forall a, In a trace -> member a A = false) ->
  source_run (Parallel A P Q) trace (Parallel A P Q').
Proof.
  induction 1 as [| Q Q1 trace Q' Hstep _ IH | Q a Q1 trace Q' Hstep _ IH];
    intros Halone.
  - apply source_done.
  - eapply source_silent; [apply by_right | apply IH]; eauto.
  - simpl in Halone.
    eapply source_visible; [apply by_right | apply IH]; simpl; eauto.
Qed.

(** About the model. *)
Lemma model_succeeds_after_q_z :
  exists S, source_run source [e4_q; e5_z] S /\ source_success S.
Proof.
  rewrite source_by_components.
  eexists. split.
  - apply run_on_the_right.
    + eapply source_visible; [| exact P5_succeeds_after_z].
      apply by_sum. simpl. auto.
    + now intros a [<- | [<- | []]].
  - now right.
Qed.

(** About the pi term that the Rust encoder produced. *)
Theorem translation_succeeds_after_q_z :
  exists T,
    target_run Decentral decentral_translation [e4_q; e5_z] T /\
    target_success T.
Proof.
  destruct (decentral_same_traces [e4_q; e5_z]) as (_ & Hsuccess & _).
  apply Hsuccess, model_succeeds_after_q_z.
Qed.

Print Assumptions translation_succeeds_after_q_z.
