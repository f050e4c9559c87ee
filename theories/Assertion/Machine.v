(** Transition systems that can be run. A source term is one, and so is each
    faster form that the checker puts in its place. *)
From Coq Require Import Bool BinPos FMapPositive Setoid.
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Proof Require Import Source.
From Csp2ccs.Executable Require Import Transitions.
From Csp2ccs.Assertion Require Export Dictionary.

(** * Moves by their action *)

Definition action_key (e : action) : positive :=
  match e with Tau => 1 | Visible N0 => 2 | Visible (Npos p) => xI p end.

Definition index (A : Type) : Type := PositiveMap.t (list A).

Definition under {A : Type} (e : action) (moves : index A) : list A :=
  match PositiveMap.find (action_key e) moves with
  | Some found => found
  | None => []
  end.

Fixpoint index_of {A : Type} (moves : list (action * A)) : index A :=
  match moves with
  | [] => PositiveMap.empty _
  | (e, x) :: rest =>
      let later := index_of rest in
      PositiveMap.add (action_key e) (x :: under e later) later
  end.

Lemma find_action {A : Type} (e e' : action) (v : A) (t : PositiveMap.t A) :
  PositiveMap.find (action_key e) (PositiveMap.add (action_key e') v t) =
  if same_action e e' then Some v else PositiveMap.find (action_key e) t.
Proof.
  destruct (same_action_spec e e') as [<- | Hother].
  - apply PositiveMap.gss.
  - apply PositiveMap.gso.
    destruct e as [| []], e' as [| []]; simpl; congruence.
Qed.

Lemma under_filter {A : Type} (e : action) (moves : list (action * A)) :
  under e (index_of moves) =
  map snd (filter (fun m => same_action e (fst m)) moves).
Proof.
  induction moves as [| [e' y] moves IH]; simpl; unfold under at 1.
  - now rewrite PositiveMap.gempty.
  - rewrite find_action.
    destruct (same_action_spec e e') as [<- |]; [now rewrite IH | exact IH].
Qed.

Lemma under_index {A : Type} (e : action) (x : A) (moves : list (action * A)) :
  In x (under e (index_of moves)) <-> In (e, x) moves.
Proof.
  rewrite under_filter, in_map_iff.
  setoid_rewrite filter_In.
  split.
  - intros ([e' y] & <- & Hin & Hsame).
    simpl in *.
    now destruct (same_action_spec e e') as [-> |].
  - intros Hin.
    exists (e, x).
    simpl.
    now destruct (same_action_spec e e).
Qed.

(** * Machines *)

Record machine : Type := Machine {
  state : Type;
  states : keys state;
  start : state;
  next : state -> list (action * state) }.

Section Runs.
  Variable M : machine.

  Definition moves_to (x : state M) (e : action) (y : state M) : Prop :=
    In (e, y) (next M x).

  Definition enabled (x : state M) (e : action) : Prop :=
    exists y, moves_to x e y.

  Definition spins : state M -> Prop := endless (fun x => moves_to x Tau).

  Inductive run : state M -> list event -> state M -> Prop :=
  | run_done x : run x [] x
  | run_silent x y s z : moves_to x Tau y -> run y s z -> run x s z
  | run_visible x a y s z :
      moves_to x (Visible a) y -> run y s z -> run x (a :: s) z.

  Inductive silently : state M -> state M -> Prop :=
  | silently_done x : silently x x
  | silently_step x y z : moves_to x Tau y -> silently y z -> silently x z.

  (** [signal] is termination, where nobody can hold that back. *)
  Definition refusing (signal : option event) (x : state M)
      (X : event -> Prop) : Prop :=
    (~ enabled x Tau /\ forall a, X a -> ~ enabled x (Visible a)) \/
    exists tick, signal = Some tick /\ enabled x (Visible tick) /\ ~ X tick.

  Definition of_machine (signal : option event) : behaviour := {|
    traces s := exists x, run (start M) s x;
    failures s X := exists x, run (start M) s x /\ refusing signal x X;
    divergences s :=
      exists s1 s2 x, s = s1 ++ s2 /\ run (start M) s1 x /\ spins x |}.

  Lemma run_app (x y z : state M) (s t : list event) :
    run x s y -> run y t z -> run x (s ++ t) z.
  Proof.
    induction 1; simpl; eauto using run.
  Qed.

  Lemma silently_before (x y z : state M) (s : list event) :
    silently x y -> run y s z -> run x s z.
  Proof.
    induction 1; eauto using run.
  Qed.

  Lemma silently_after (x y z : state M) (s : list event) :
    run x s y -> silently y z -> run x s z.
  Proof.
    intros Hrun Hsilent.
    rewrite <- (app_nil_r s).
    eauto using run_app, silently_before, run_done.
  Qed.

  Lemma silently_trans (x y z : state M) :
    silently x y -> silently y z -> silently x z.
  Proof.
    induction 1; eauto using silently.
  Qed.

  Lemma run_snoc (x y z : state M) (s : list event) (a : event) :
    run x s y -> moves_to y (Visible a) z -> run x (s ++ [a]) z.
  Proof.
    eauto using run_app, run.
  Qed.

  Lemma run_prefix (x z : state M) (s t : list event) :
    run x (s ++ t) z -> exists y, run x s y.
  Proof.
    remember (s ++ t) as u eqn:Hsplit.
    intros Hrun.
    revert s Hsplit.
    induction Hrun as [x | x y u z Hmove _ IH | x a y u z Hmove _ IH];
      intros [| b s] Hsplit; try (exists x; apply run_done); try easy.
    - destruct (IH _ Hsplit) as [y' Hrun].
      eauto using run_silent.
    - injection Hsplit as <- [y' Hrun]%IH.
      eauto using run_visible.
  Qed.

  Lemma spins_on (x : state M) :
    spins x -> exists y, moves_to x Tau y /\ spins y.
  Proof.
    intros (forever & Hx & Hclosed).
    destruct (Hclosed x Hx) as (y & Hmove & Hy).
    exists y.
    split; [assumption |].
    now exists forever.
  Qed.
End Runs.

(** A map that keeps silent steps keeps silent runs. *)
Lemma silently_map (M N : machine) (f : state M -> state N) (x y : state M) :
  (forall x y, moves_to M x Tau y -> moves_to N (f x) Tau (f y)) ->
  silently M x y ->
  silently N (f x) (f y).
Proof.
  induction 2; eauto using silently.
Qed.

(** * Acceptances *)

Definition visible_events {A : Type} (moves : list (action * A)) : list event :=
  flat_map (fun m => match fst m with Visible a => [a] | Tau => [] end) moves.

Definition is_silent {A : Type} (move : action * A) : bool :=
  match fst move with Tau => true | Visible _ => false end.

(** The events that a state with these moves cannot refuse. [None] if it
    refuses nothing, not even the empty set. *)
Definition acceptance {A : Type} (signal : option event)
    (moves : list (action * A)) : option (list event) :=
  let offered := visible_events moves in
  let if_stable := if existsb is_silent moves then None else Some offered in
  match signal with
  | Some tick => if member tick offered then Some [tick] else if_stable
  | None => if_stable
  end.

Definition avoids (X : event -> Prop) (accepted : list event) : Prop :=
  forall a, In a accepted -> ~ X a.

Lemma visible_events_spec {A : Type} (moves : list (action * A)) (a : event) :
  In a (visible_events moves) <-> exists y, In (Visible a, y) moves.
Proof.
  unfold visible_events.
  rewrite in_flat_map.
  split.
  - intros ([[| b] y] & Hmove & Hin); simpl in Hin; [easy |].
    destruct Hin as [-> | []].
    now exists y.
  - intros [y Hmove].
    exists (Visible a, y).
    simpl.
    auto.
Qed.

Lemma is_silent_spec {A : Type} (moves : list (action * A)) :
  reflect (exists y, In (Tau, y) moves) (existsb is_silent moves).
Proof.
  apply iff_reflect.
  rewrite existsb_exists.
  split.
  - intros [y Hmove].
    now exists (Tau, y).
  - intros ([[| a] y] & Hmove & Hsilent); [now exists y | easy].
Qed.

Lemma refusing_by_acceptance (M : machine) (signal : option event)
    (x : state M) (X : event -> Prop) :
  refusing M signal x X <->
  exists accepted,
    acceptance signal (next M x) = Some accepted /\ avoids X accepted.
Proof.
  pose proof (visible_events_spec (next M x)) as Hoffered.
  assert (Hstable : (~ enabled M x Tau /\
      forall a, X a -> ~ enabled M x (Visible a)) <->
    exists A, acceptance None (next M x) = Some A /\ avoids X A).
  { unfold acceptance, avoids, enabled, moves_to.
    setoid_rewrite <- Hoffered.
    destruct (is_silent_spec (next M x)); split.
    - easy.
    - now intros (A & [=] & _).
    - intros [_ Hnot].
      eexists.
      split; [reflexivity |].
      intros a Ha HX.
      exact (Hnot a HX Ha).
    - intros (A & [= <-] & Hnot).
      split; [assumption |].
      intros a HX Ha.
      exact (Hnot a Ha HX). }
  unfold refusing.
  destruct signal as [tick |].
  2: rewrite <- Hstable; split; [now intros [| (? & [=] & _)] | now left].
  unfold acceptance at 1.
  destruct (member_spec tick (visible_events (next M x))) as [Hin | Hout].
  - apply Hoffered in Hin.
    split.
    + intros Hrefuses.
      exists [tick].
      split; [reflexivity |].
      intros a [<- | []] HX.
      destruct Hrefuses as [[_ Hnot] | (? & [= <-] & _ & Hnot)];
        [exact (Hnot _ HX Hin) | auto].
    + intros (A & [= <-] & Havoids).
      right.
      exists tick.
      repeat split; [assumption | apply Havoids; now left].
  - etransitivity; [| exact Hstable].
    split; [| now left].
    now intros [| (? & [= <-] & Hin%Hoffered & _)].
Qed.

(** A machine's failures are told by the acceptances of its states. *)
Lemma failures_by_acceptance (M : machine) (signal : option event)
    (s : list event) (X : event -> Prop) :
  failures (of_machine M signal) s X <->
  exists x accepted,
    run M (start M) s x /\
    acceptance signal (next M x) = Some accepted /\ avoids X accepted.
Proof.
  simpl.
  setoid_rewrite refusing_by_acceptance.
  firstorder.
Qed.
