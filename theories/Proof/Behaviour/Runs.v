(** Runs and reductions of either calculus: how they compose, and how each gives
    the other. *)
From Csp2ccs.Spec Require Import Labelled.
From Csp2ccs.Proof Require Import Lists Pi.Congruence.

(** What an action adds to a trace. *)
Definition trace_of (e : action) : list event :=
  match e with Tau => [] | Visible a => [a] end.

Lemma can_earlier (co : coordinator) (P P' : process) (o : observation) :
  reaches P P' -> can co P' o -> can co P o.
Proof.
  intros Hreaches (Q & ? & ?).
  exists Q.
  split; [eapply rt_trans|]; eassumption.
Qed.

(** * Sources *)

(** [S] does [e], or [e] is silent and [S] stays. *)
Definition answers_with (e : action) (S S' : csp) : Prop :=
  transition S e S' \/ e = Tau /\ S' = S.

Lemma source_run_app (S S1 S2 : csp) (v w : list event) :
  source_run S v S1 -> source_run S1 w S2 -> source_run S (v ++ w) S2.
Proof. induction 1; cbn; eauto using source_run. Qed.

Lemma answers_run (e : action) (S S' : csp) :
  answers_with e S S' -> source_run S (trace_of e) S'.
Proof.
  intros [Hstep|[-> ->]].
  - destruct e.
    + cbn.
      eauto using source_run.
    + cbn.
      eauto using source_run.
  - cbn.
    eauto using source_run.
Qed.

Lemma source_run_reaches (S S' : csp) (w : list event) :
  source_run S w S' -> reaches (Source S) (Source S').
Proof.
  induction 1.
  - apply rt_refl.
  - eapply rt_trans.
    + apply rt_step.
      constructor; eexists.
      eassumption.
    + eassumption.
  - eapply rt_trans.
    + apply rt_step.
      constructor; eexists.
      eassumption.
    + eassumption.
Qed.

Lemma reaches_source (S : csp) (P : process) :
  reaches (Source S) P -> exists S' w, P = Source S' /\ source_run S w S'.
Proof.
  induction 1
    as [|P Q _ (S1 & v & -> & Hrun) Hstep] using clos_refl_trans_ind_left.
  { eauto using source_run. }
  inversion Hstep as [? S2 [e ?]|].
  eexists S2, _.
  split; [reflexivity|].
  eapply source_run_app, answers_run.
  - eassumption.
  - left.
    eassumption.
Qed.

(** * Targets *)

Lemma target_run_app (co : coordinator) (T U V : pi) (v w : list event) :
  target_run co T v U -> target_run co U w V -> target_run co T (v ++ w) V.
Proof. induction 1; cbn; eauto using target_run. Qed.

Lemma target_run_steps (co : coordinator) (T U : pi) (w : list event) :
  target_run co T w U -> steps T U.
Proof.
  induction 1.
  - apply rt_refl.
  - eapply rt_trans.
    + eapply rt_step, takes_step.
      eassumption.
    + eassumption.
  - eapply rt_trans.
    + eapply rt_step, takes_step.
      eassumption.
    + eassumption.
Qed.

Lemma steps_reaches (T T' : pi) : steps T T' -> reaches (Target T) (Target T').
Proof.
  induction 1.
  - apply rt_step.
    now constructor.
  - apply rt_refl.
  - eapply rt_trans; eassumption.
Qed.

Lemma reaches_target (T : pi) (P : process) :
  reaches (Target T) P -> exists T', P = Target T' /\ steps T T'.
Proof.
  induction 1
    as [|P Q _ (T1 & -> & Hsteps) Hstep] using clos_refl_trans_ind_left.
  { exists T.
    split; [reflexivity | apply rt_refl]. }
  inversion Hstep.
  eexists.
  split; [reflexivity|].
  eapply rt_trans; [|apply rt_step]; eassumption.
Qed.

(** An event in a trace is a barb that the term can reach. *)
Lemma run_offers (co : coordinator) (T T' : pi) (w : list event) (a : event) :
  target_run co T w T' -> In a w -> can co (Target T) (Offers a).
Proof.
  assert (Hearlier : forall T r T',
            takes T r T' ->
            can co (Target T') (Offers a) ->
            can co (Target T) (Offers a)).
  { intros ? ? ? Hstep%takes_step.
    now apply can_earlier, steps_reaches, rt_step. }
  induction 1 as [| |T r b T1 ? ? Htakes Hcommit].
  - easy.
  - eauto.
  - intros [->|?]; [|eauto].
    exists (Target T).
    split; [apply rt_refl | now exists r, T1].
Qed.

Lemma stable_stays (co : coordinator) (T T' : pi) :
  target_stable co T -> target_run co T [] T' -> T' = T.
Proof.
  intros Hstable Hrun.
  inversion Hrun as [|? r U ? ? Htakes Hsilent|]; [reflexivity|].
  destruct (Hstable U).
  now exists r.
Qed.

(** A relation that follows the target's steps relates each derivative to one of
    the source. *)
Lemma followed (R : process -> process -> Prop) (S : csp) (T0 T : pi) :
  (forall P Q Q',
     R P Q -> reduces Q Q' -> exists P', reaches P P' /\ R P' Q') ->
  R (Source S) (Target T0) ->
  steps T0 T ->
  exists S', reaches (Source S) (Source S') /\ R (Source S') (Target T).
Proof.
  intros Hfollows Hstart.
  induction 1
    as [|U V _ (S1 & Hfirst & HR) Hstep] using clos_refl_trans_ind_left.
  { exists S.
    split; [apply rt_refl | assumption]. }
  destruct (Hfollows _ _ _ HR (target_reduces _ _ Hstep)) as (P & Hsecond & ?).
  destruct (reaches_source _ _ Hsecond) as (S2 & _ & -> & _).
  exists S2.
  split; [eapply rt_trans|]; eassumption.
Qed.
