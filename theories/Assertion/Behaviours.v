(** One behaviour within another, and the assertions that this keeps. *)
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

(** Taking away failures and divergences keeps every assertion. *)
Lemma satisfies_within (tick : event) (B C : behaviour) (claim : assertion) :
  within B C ->
  (forall s, traces C s -> traces B s) ->
  satisfies tick C claim ->
  satisfies tick B claim.
Proof.
  intros Hwithin Hsame.
  destruct claim as [m spec | m | | m | m s]; simpl.
  1: intros Hrefines; exact (refines_trans m _ C _ Hrefines
                               (within_refines m _ _ Hwithin)).
  all: destruct Hwithin as [Htraces Hfailures Hdivergences].
  all: unfold deadlock_free, divergence_free, deterministic, never_refuses, not.
  all: intuition eauto.
Qed.
