(** Prefixes and internal choice on machines: a first move into one of them. *)
From Coq Require Import BinPos Relations.
From Csp2ccs.Spec Require Import Full.
From Csp2ccs.Assertion Require Import Machine Simulation.
From Csp2ccs.Full Require Import Terms Lockstep Binary.

Definition idle : machine := {|
  states := numbers;
  start := xH;
  next _ := [] |}.

(** The states of both, side by side. *)
Definition union (M N : machine) : machine := {|
  states := sums (states M) (states N);
  start := inl (start M);
  next now :=
    match now with
    | inl x => retarget inl (next M x)
    | inr y => retarget inr (next N y)
    end |}.

Definition options : Type := list (action * machine).

Fixpoint all_of (ms : options) : machine :=
  match ms with [] => idle | (_, M) :: rest => union M (all_of rest) end.

Fixpoint entries (ms : options) : list (action * state (all_of ms)) :=
  match ms with
  | [] => []
  | (e, M) :: rest => (e, inl (start M)) :: retarget inr (entries rest)
  end.

Definition entered (M : machine) (firsts : list (action * state M)) :
    machine := {|
  states := sums numbers (states M);
  start := inl xH;
  next now :=
    retarget inr match now with inl _ => firsts | inr x => next M x end |}.

Definition menu (ms : options) : machine := entered (all_of ms) (entries ms).

(** * Congruence *)

Lemma all_of_simulated (ms ks : options) :
  in_step simulated ms ks ->
  exists R,
    simulation (all_of ms) (all_of ks) R /\
    in_step (fun x y => exists n, R n x y) (entries ms) (entries ks).
Proof.
  induction 1 as [| [e M] [e' N] ms ks [Hsame (R & n & HR & Hstart)] _
                    (Q & HQ & Hentries)].
  { exists (fun _ _ _ => False).
    split; [now split | constructor]. }
  simpl in Hsame, R, HR, Hstart.
  set (U := union M (all_of ms)).
  set (V := union N (all_of ks)).
  set (T n (p : state U) (q : state V) :=
    match p, q with
    | inl x, inl y => R n x y
    | inr x, inr y => Q n x y
    | _, _ => False
    end).
  exists T.
  split; [split |].
  - intros k [x | x] [y | y] f z; try easy.
    + now apply (embedded_follows M N U V inl inl R).
    + now apply (embedded_follows _ _ U V inr inr Q).
  - intros k [x | x] [y | y]; try easy.
    + now apply (embedded_settles M N U V inl inl R T).
    + now apply (embedded_settles _ _ U V inr inr Q T).
  - cbn [entries].
    constructor; [split; [assumption | now exists n] |].
    clear -Hentries.
    induction Hentries; now constructor.
Qed.

Lemma menu_simulated (ms ks : options) :
  in_step simulated ms ks -> simulated (menu ms) (menu ks).
Proof.
  intros (R & HR & Hentries)%all_of_simulated.
  set (T n (p : state (menu ms)) (q : state (menu ks)) :=
    match p, q with
    | inl _, inl _ => True
    | inr x, inr y => R n x y
    | _, _ => False
    end).
  exists T, 0.
  split; [split | exact I].
  - intros k [p | x] [q | y] e z; try easy.
    + intros _ (x & Hin & ->)%in_retarget.
      destruct (in_step_forth _ _ _ _ _ Hentries Hin) as (y & Hin' & n & Hxy).
      left.
      exists n, (inl q), (inr y).
      repeat split; [apply (silently_done (menu ks)) | | assumption].
      apply in_retarget.
      eauto.
    + now apply (embedded_follows _ _ (menu ms) (menu ks) inr inr R).
  - intros k [p | x] [q | y]; try easy.
    + intros _ _.
      exists 0, (inl q).
      repeat split; [apply (silently_done (menu ks)) |].
      intros e [z (y & Hin & _)%in_retarget].
      destruct (in_step_back _ _ _ _ _ Hentries Hin) as (x & Hin' & _).
      exists (inr x).
      apply in_retarget.
      eauto.
    + now apply (embedded_settles _ _ (menu ms) (menu ks) inr inr R T).
Qed.

Theorem menu_interchangeable (ms ks : options) :
  in_step interchangeable ms ks -> interchangeable (menu ms) (menu ks).
Proof.
  assert (Hsame : forall ms : options, in_step simulated ms ms).
  { induction ms0; constructor; auto using simulated_refl. }
  intros Hstep.
  change (interchangeable (menu ([] ++ ms)) (menu ([] ++ ks))).
  generalize ([] : options) as before.
  induction Hstep as [| [e M] [e' N] ms ks [Haction HMN] _ IH]; intros before.
  - apply rst_refl.
  - simpl in Haction, HMN.
    subst e'.
    apply rst_trans with (menu (before ++ (e, N) :: ms)).
    + apply (interchangeable_under (fun M => menu (before ++ (e, M) :: ms)));
        [| assumption].
      intros K L HKL.
      apply menu_simulated, Forall2_app; [apply Hsame |].
      constructor; [now split | apply Hsame].
    + specialize (IH (before ++ [(e, N)])).
      now rewrite <- !app_assoc in IH.
Qed.

(** * A machine as the menu of its first moves *)

Definition from (M : machine) (x : state M) : machine := {|
  states := states M;
  start := x;
  next := next M |}.

Theorem menu_lockstep (M : machine) (ms : options) :
  in_step (fun x => lockstep (from M x)) (next M (start M)) ms ->
  lockstep M (menu ms).
Proof.
  intros Hfirst.
  assert (exists R : state M -> state (all_of ms) -> Prop,
    (forall x y, R x y -> in_step R (next M x) (next (all_of ms) y)) /\
    in_step R (next M (start M)) (entries ms)) as (R & HR & Hentries).
  { induction Hfirst as [| [e x] [e' N] xs ms [Hsame (R & Hstart & HR)] _
                           (Q & HQ & Hentries)].
    { exists (fun _ _ => False).
      split; [easy | constructor]. }
    exists (fun x (p : state (union N (all_of ms))) =>
      match p with inl y => R x y | inr y => Q x y end).
    split.
    - intros z [y | y] Hzy.
      + apply (in_step_retarget R); [now apply HR | easy].
      + apply (in_step_retarget Q); [now apply HQ | easy].
    - cbn [entries].
      constructor; [now split |].
      clear -Hentries.
      induction Hentries; now constructor. }
  exists (fun x (p : state (menu ms)) =>
    match p with inl _ => x = start M | inr y => R x y end).
  split; [reflexivity |].
  intros x [p | y]; [intros -> | intros Hstep%HR].
  all: now apply (in_step_retarget R).
Qed.

Corollary menu_of_moves (M : machine) (ms : options) :
  in_step (fun x => interchangeable (from M x)) (next M (start M)) ms ->
  interchangeable M (menu ms).
Proof.
  intros Hfirst.
  apply rst_trans with (menu (retarget (from M) (next M (start M)))).
  - apply lockstep_interchangeable, menu_lockstep.
    apply (in_step_retarget eq); [apply in_step_refl |].
    intros x y <-.
    apply lockstep_refl.
  - apply menu_interchangeable.
    induction Hfirst; now constructor.
Qed.
