(** Searches that settle what a small, terminating term can do. Running out of
    fuel proves nothing. *)
From Csp2ccs.Spec Require Import Behaviour.
From Csp2ccs.Proof Require Import Lists Pi.Congruence Pi.Threads
  Behaviour.Runs.
From Csp2ccs.Executable Require Import Machine Transitions.

Section Search.
  Context {A : Type}.
  Variables (next : A -> list A) (found : A -> bool).

  (** Every path ends within [fuel] steps, and [found] is false all along. *)
  Fixpoint never (fuel : nat) (a : A) : bool :=
    match fuel with
    | O => false
    | S fuel => negb (found a) && forallb (never fuel) (next a)
    end.

  (** Depth first. *)
  Fixpoint sometime (fuel : nat) (a : A) : bool :=
    match fuel with
    | O => false
    | S fuel =>
        if found a then true
        else fold_right (fun b (rest : unit -> bool) _ =>
                           if sometime fuel b then true else rest tt)
               (fun _ => false) (next a) tt
    end.

  Lemma never_step (fuel : nat) (a : A) :
    never fuel a = true ->
    found a = false /\
    forall b, In b (next a) -> exists less, never less b = true.
  Proof.
    destruct fuel; [easy|].
    cbn.
    rewrite andb_true_iff, negb_true_iff, forallb_forall.
    intros [? ?].
    eauto.
  Qed.

  Lemma sometime_step (fuel : nat) (a : A) :
    sometime (S fuel) a = true ->
    found a = true \/ exists b, In b (next a) /\ sometime fuel b = true.
  Proof.
    cbn.
    destruct (found a); [auto|].
    intros Hsome.
    right.
    induction (next a) as [|b bs IH]; [easy|].
    cbn in Hsome.
    destruct (sometime fuel b) eqn:Hb.
    - eauto with datatypes.
    - destruct (IH Hsome) as (? & ? & ?).
      eauto with datatypes.
  Qed.
End Search.

(** * Sources *)

Fixpoint succeeds (S : csp) : bool :=
  match S with
  | Success => true
  | Parallel _ P Q => succeeds P || succeeds Q
  | Hide _ P | Rename _ P => succeeds P
  | _ => false
  end.

Definition source_shows (o : observation) (S : csp) : bool :=
  match o with
  | Succeeds => succeeds S
  | Offers a =>
      existsb (fun step => same_action (Visible a) (fst step)) (transitions S)
  end.

Definition derivatives (S : csp) : list csp := map snd (transitions S).

Lemma source_shows_spec (co : coordinator) (o : observation) (S : csp) :
  source_shows o S = true <-> observes co (Source S) o.
Proof.
  destruct o as [|a]; cbn -[same_action].
  - induction S; cbn; rewrite ?orb_true_iff; intuition discriminate.
  - rewrite existsb_exists.
    split.
    + intros ([e S'] & ?%transitions_sound & Hsame).
      destruct (same_action_spec (Visible a) e) as [<-|Hne].
      * now exists S'.
      * cbn [fst] in Hsame.
        now destruct (same_action_spec (Visible a) e).
    + intros [S' ?%transitions_complete].
      exists (Visible a, S').
      split; [assumption | apply N.eqb_refl].
Qed.

(** What a finished search of the source does not find cannot be reached. *)
Lemma source_never (co : coordinator) (o : observation) (S : csp) :
  never derivatives (source_shows o) 20 S = true -> ~ can co (Source S) o.
Proof.
  generalize 20.
  intros fuel Hnever (P & Hreaches & Hobserves).
  assert (exists S' less,
            P = Source S' /\ never derivatives (source_shows o) less S' = true)
    as (S' & less & -> & [Hnot _]%never_step).
  { clear Hobserves.
    induction Hreaches
      as [|P Q _ (S1 & less & -> & [_ Hnext]%never_step) Hstep]
           using clos_refl_trans_ind_left.
    - eauto.
    - inversion Hstep as [? S2 [e Hin%transitions_complete]|].
      destruct (Hnext _ (in_map snd _ _ Hin)).
      eauto. }
  apply source_shows_spec in Hobserves.
  congruence.
Qed.

(** What it finds can. *)
Lemma source_sometime (co : coordinator) (o : observation) (S : csp) :
  sometime derivatives (source_shows o) 20 S = true -> can co (Source S) o.
Proof.
  generalize 20.
  intros fuel.
  revert S.
  induction fuel as [|fuel IH]; [easy|].
  intros S [Hshows
           |(? & ([e S'] & <- & ?%transitions_sound)%in_map_iff &
             Hcan%IH)]%sometime_step.
  - exists (Source S).
    split; [apply rt_refl | now apply source_shows_spec].
  - eapply can_earlier, Hcan.
    apply rt_step.
    constructor.
    now exists e.
Qed.

Lemma first_step (S S' : csp) :
  reaches (Source S) (Source S') ->
  S' = S \/ exists S1, In S1 (derivatives S) /\ reaches (Source S1) (Source S').
Proof.
  intros Hreaches%clos_rt_rt1n.
  inversion Hreaches as [|P ? Hstep Hrest%clos_rt1n_rt]; [auto|].
  inversion Hstep as [? S1 [e Hin%transitions_complete]|]; subst.
  right.
  exists S1.
  split; [apply (in_map snd _ _ Hin) | assumption].
Qed.

(** * Targets *)

Definition ticks (M : machine) : bool :=
  existsb (fun P => match P with Tick => true | _ => false end) (threads M).

Lemma ticks_spec (T : pi) (M : machine) :
  runs T M -> ticks M = true <-> target_success T.
Proof.
  intros HT.
  unfold ticks.
  rewrite existsb_exists.
  split.
  - intros ([] & (xs & ys & Hthreads)%in_split & Htick); try discriminate Htick.
    unfold runs in HT.
    rewrite Hthreads in HT.
    destruct (shows_normal _ _ _ _
                (shows_permutation _ _ _ _ _ HT
                   (Permutation_sym (Permutation_middle _ _ _))))
      as (zs & [|[] Ps] & W & Hcong & _ & _ & _ & Hsame);
      try discriminate Hsame.
    exists (restrict zs (product Ps)).
    now rewrite Hcong, restrict_extrude.
  - intros [R Hcong].
    destruct (shows_prime _ _ Tick _ _ I (shows_congruent _ _ _ _ _ HT Hcong))
      as (D & Hperm & _).
    exists Tick.
    rewrite Hperm.
    cbn; auto.
Qed.

(** If no path of the machine has success, the term cannot succeed. *)
Lemma target_never (co : coordinator) (T : pi) :
  never machine_steps ticks 20 (load T) = true -> ~ can co (Target T) Succeeds.
Proof.
  generalize 20.
  intros fuel Hnever (P & (T' & -> & Hsteps)%reaches_target & Hsuccess).
  assert (exists M less, runs T' M /\ never machine_steps ticks less M = true)
    as (M & less & HM & [Hnot _]%never_step).
  { clear Hsuccess.
    induction Hsteps
      as [|U V _ (M & less & HM & [_ Hnext]%never_step) Hstep]
           using clos_refl_trans_ind_left.
    - eauto using load_runs.
    - destruct (machine_follows _ _ _ HM Hstep) as (M' & [? ?]%Hnext & ?).
      eauto. }
  apply (ticks_spec _ _ HM) in Hsuccess.
  congruence.
Qed.

(** If one has, it can. *)
Lemma target_sometime (co : coordinator) (T : pi) :
  sometime machine_steps ticks 200 (load T) = true ->
  can co (Target T) Succeeds.
Proof.
  generalize 200 (load T) (load_runs T).
  intros fuel.
  revert T.
  induction fuel as [|fuel IH]; [easy|].
  intros T M HM
    [Hticks
    |(M' & (T' & Hstep & HM')%(machine_leads _ _ _ HM) & Hsome)]%sometime_step.
  - exists (Target T).
    split.
    + apply rt_refl.
    + now apply (ticks_spec _ _ HM).
  - eapply can_earlier, IH.
    + apply steps_reaches, rt_step.
      eassumption.
    + eassumption.
    + eassumption.
Qed.
