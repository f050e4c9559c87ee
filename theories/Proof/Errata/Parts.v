(** What a part of a term can do, the whole can. *)
From Csp2ccs.Spec Require Import Behaviour.
From Csp2ccs.Proof Require Import Lists Pi.Congruence Behaviour.Runs.

Lemma steps_in_context (xs : list ident) (T P P' Q : pi) :
  T == restrict xs (Par P Q) ->
  steps P P' ->
  exists T', steps T T' /\ T' == restrict xs (Par P' Q).
Proof.
  intros HT.
  induction 1 as [|P1 P2 _ (T1 & Hsteps & HT1) Hstep]
    using clos_refl_trans_ind_left.
  - exists T.
    split; [apply rt_refl | assumption].
  - exists (restrict xs (Par P2 Q)).
    split; [|reflexivity].
    apply (rt_trans _ _ _ _ _ Hsteps), rt_step.
    eapply step_congruent; [exact HT1 | | reflexivity].
    now apply step_restrict, step_par.
Qed.

Theorem part_succeeds (co : coordinator) (xs : list ident) (T P Q : pi) :
  T == restrict xs (Par P Q) ->
  can co (Target P) Succeeds ->
  can co (Target T) Succeeds.
Proof.
  intros HT (? & (P' & -> & Hsteps)%reaches_target & R & HR).
  destruct (steps_in_context _ _ _ _ _ HT Hsteps) as (T' & Hwhole & HT').
  exists (Target T').
  split; [now apply steps_reaches|].
  exists (restrict xs (Par R Q)).
  rewrite HT', HR, restrict_extrude.
  cbn [subst].
  now rewrite par_assoc.
Qed.
