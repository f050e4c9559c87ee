(** When one machine may stand in for another: a weak simulation that also
    answers for stable states and for livelock. *)
From Coq Require Import Relations Wf_nat.
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Assertion Require Import Behaviours Machine.

Section Simulation.
  Variables M N : machine.

  (** [R n x y]: [y] can do what [x] can, and may sit out up to [n] of its
      silent steps. *)
  Variable R : nat -> state M -> state N -> Prop.

  Definition answers (n : nat) (y : state N) (e : action) (x' : state M) :
      Prop :=
    (exists m y1 y', silently N y y1 /\ moves_to N y1 e y' /\ R m x' y') \/
    (e = Tau /\ exists m, m < n /\ R m x' y).

  Record simulation : Prop := {
    follows : forall n x y e x', R n x y -> moves_to M x e x' ->
    answers n y e x';
    settles : forall n x y,
      R n x y -> ~ enabled M x Tau ->
      exists m y',
        silently N y y' /\ R m x y' /\
        forall e, enabled N y' e -> enabled M x e }.

  Hypothesis Hsimulation : simulation.

  Lemma simulation_run (x x' : state M) (s : list event) :
    run M x s x' ->
    forall n y, R n x y -> exists m y', run N y s y' /\ R m x' y'.
  Proof.
    induction 1 as [x | x x1 s x' Hmove _ IH | x a x1 s x' Hmove _ IH];
      intros n y HR.
    - eauto using run_done.
    - destruct (follows Hsimulation _ _ _ _ _ HR Hmove)
        as [(m & y1 & y2 & Hsilent & Hmove' & HR') | (_ & m & _ & HR')].
      + destruct (IH _ _ HR') as (k & y' & Hrun & HR'').
        eauto 6 using silently_before, run_silent.
      + exact (IH _ _ HR').
    - destruct (follows Hsimulation _ _ _ _ _ HR Hmove)
        as [(m & y1 & y2 & Hsilent & Hmove' & HR') | [[=] _]].
      destruct (IH _ _ HR') as (k & y' & Hrun & HR'').
      eauto 6 using silently_before, run_visible.
  Qed.

  (** [y] cannot sit out for ever. *)
  Lemma simulation_spins (n : nat) (x : state M) (y : state N) :
    R n x y -> spins M x -> spins N y.
  Proof.
    set (ahead y :=
      exists n x y', silently N y y' /\ R n x y' /\ spins M x).
    assert (Hgoes_on : forall n x y,
      R n x y -> spins M x -> exists z, moves_to N y Tau z /\ ahead z).
    { clear n x y.
      induction n as [n IH] using lt_wf_ind.
      intros x y HR (x' & Hmove & Hspins)%spins_on.
      destruct (follows Hsimulation _ _ _ _ _ HR Hmove)
        as [(m & y1 & y2 & Hsilent & Hmove' & HR') | (_ & m & Hless & HR')].
      - destruct Hsilent as [y | y z y1 Hfirst Hrest].
        + exists y2.
          split; [assumption |].
          exists m, x', y2.
          auto using silently_done.
        + exists z.
          split; [assumption |].
          exists m, x', y2.
          eauto 6 using silently_trans, silently.
      - exact (IH m Hless x' y HR' Hspins). }
    intros HR Hspins.
    exists ahead.
    split.
    - exists n, x, y.
      auto using silently_done.
    - intros z (m & x' & z' & [| ? z1 ? Hfirst Hrest] & HR' & Hspins').
      + eapply Hgoes_on; eassumption.
      + exists z1.
        split; [assumption |].
        unfold ahead.
        eauto 6.
  Qed.

  Lemma simulation_within (signal : option event) (n : nat) :
    R n (start M) (start N) ->
    within (of_machine M signal) (of_machine N signal).
  Proof.
    intros Hstart.
    pose proof (fun s x Hrun => simulation_run _ x s Hrun _ _ Hstart) as Hruns.
    split; simpl.
    - intros s (x & (m & y & Hrun & _)%Hruns).
      now exists y.
    - intros s X (x & (m & y & Hrun & HR)%Hruns & Hrefuses).
      destruct Hrefuses
        as [[Hstable Hnot] | (tick & -> & [x' Htick] & Hnot)].
      + destruct (settles Hsimulation _ _ _ HR Hstable)
          as (k & y' & Hsilent & _ & Hless).
        exists y'.
        split; [eauto using silently_after |].
        left.
        split; [auto |].
        intros a HX Ha%Hless.
        exact (Hnot a HX Ha).
      + destruct (follows Hsimulation _ _ _ _ _ HR Htick)
          as [(k & y1 & y2 & Hsilent & Hmove & _) | [[=] _]].
        exists y1.
        split; [eauto using silently_after |].
        right.
        exists tick.
        repeat split; [now exists y2 | assumption].
    - intros s (s1 & s2 & x & -> & (m & y & Hrun & HR)%Hruns & Hspins).
      exists s1, s2, y.
      eauto using simulation_spins.
  Qed.
End Simulation.

Definition simulated (M N : machine) : Prop :=
  exists R n, simulation M N R /\ R n (start M) (start N).

(** Chains of simulations, so that no two have to be composed. *)
Definition interchangeable : machine -> machine -> Prop :=
  clos_refl_sym_trans machine (fun M N => simulated M N /\ simulated N M).

Theorem interchangeable_alike (signal : option event) (M N : machine) :
  interchangeable M N -> alike (of_machine M signal) (of_machine N signal).
Proof.
  induction 1 as [M N Hboth | M | M N _ [] | M L N _ [] _ []].
  - destruct Hboth as [(R & n & HR & Hstart) (R' & n' & HR' & Hstart')].
    split; eapply simulation_within; eassumption.
  - split; apply within_refl.
  - now split.
  - split; eapply within_trans; eassumption.
Qed.

(** An operator that keeps simulations keeps interchangeability. *)
Lemma interchangeable_under (f : machine -> machine) (M N : machine) :
  (forall M N, simulated M N -> simulated (f M) (f N)) ->
  interchangeable M N ->
  interchangeable (f M) (f N).
Proof.
  intros Hkeeps.
  induction 1 as [M N [] | M | M N _ IH | M L N _ IH _ IH'].
  - apply rst_step.
    auto.
  - apply rst_refl.
  - now apply rst_sym.
  - eapply rst_trans; eassumption.
Qed.

(** * Strong bisimilarity *)

Section Strong.
  Variables (M N : machine) (R : state M -> state N -> Prop).
  Hypothesis Hstart : R (start M) (start N).
  Hypothesis Hforth : forall x y e x',
    R x y -> moves_to M x e x' -> exists y', moves_to N y e y' /\ R x' y'.
  Hypothesis Hback : forall x y e y',
    R x y -> moves_to N y e y' -> exists x', moves_to M x e x' /\ R x' y'.

  Lemma strongly_simulated : simulated M N.
  Proof.
    exists (fun _ => R), 0.
    split; [split | assumption].
    - intros n x y e x' HR Hmove.
      destruct (Hforth _ _ _ _ HR Hmove) as (y' & Hmove' & HR').
      left.
      exists 0, y, y'.
      auto using silently_done.
    - intros n x y HR _.
      exists 0, y.
      repeat split; [apply silently_done | assumption |].
      intros e [y' Hmove].
      destruct (Hback _ _ _ _ HR Hmove) as (x' & Hmove' & _).
      now exists x'.
  Qed.
End Strong.

Lemma simulated_refl (M : machine) : simulated M M.
Proof.
  apply (strongly_simulated M M eq); intros; subst; eauto.
Qed.

Lemma strongly_interchangeable (M N : machine)
    (R : state M -> state N -> Prop) :
  R (start M) (start N) ->
  (forall x y e x',
     R x y -> moves_to M x e x' -> exists y', moves_to N y e y' /\ R x' y') ->
  (forall x y e y',
     R x y -> moves_to N y e y' -> exists x', moves_to M x e x' /\ R x' y') ->
  interchangeable M N.
Proof.
  intros Hstart Hforth Hback.
  apply rst_step.
  split.
  - now apply (strongly_simulated M N R).
  - apply (strongly_simulated N M (fun y x => R x y)); eauto.
Qed.
