(** One behaviour within another. *)
From Csp2ccs.Spec Require Import Assertions.

(** Whatever can be seen of [B] can be seen of [C]. *)
Record within (B C : behaviour) : Prop := {
  within_traces : forall s, traces B s -> traces C s;
  within_failures : forall s X, failures B s X -> failures C s X;
  within_divergences : forall s, divergences B s -> divergences C s }.

Definition alike (B C : behaviour) : Prop := within B C /\ within C B.

Lemma within_refl (B : behaviour) : within B B.
Proof. now split. Qed.

Lemma within_trans (A B C : behaviour) : within A B -> within B C -> within A C.
Proof.
  intros [] [].
  split; auto.
Qed.

Lemma within_refines (m : model) (B C : behaviour) :
  within B C -> refines m C B.
Proof.
  intros [].
  destruct m; simpl; auto.
Qed.

Lemma refines_trans (m : model) (A B C : behaviour) :
  refines m A B -> refines m B C -> refines m A C.
Proof.
  destruct m; simpl.
  - auto.
  - intros [] [].
    split; auto.
  - intros [Hdiverge Hfail] [Hdiverge' Hfail'].
    split; [auto |].
    intros s X [Hfailure | Hdivergence]%Hfail'; auto.
Qed.

Lemma alike_trans (A B C : behaviour) : alike A B -> alike B C -> alike A C.
Proof.
  intros [] [].
  split; eapply within_trans; eassumption.
Qed.

Lemma alike_sym (B C : behaviour) : alike B C -> alike C B.
Proof. now intros []. Qed.
