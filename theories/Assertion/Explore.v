(** A search that numbers every reachable state, and its result as a machine. *)
From Coq Require Import BinPos FMapPositive.
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Assertion Require Import Machine Simulation.
Import PositiveMap (find, add, empty).

Definition row : Type := list (action * positive).

(** For each number, a state and its moves. *)
Definition graph (S : Type) : Type := PositiveMap.t (S * row).

Section Search.
  Context {S : Type} (K : keys S).

  (** [None] for a state that must not be reached. *)
  Variable expand : S -> option (list (action * S)).

  Record frontier : Type := Frontier {
    (** The states that were met, with their numbers. *)
    met : dictionary K positive;
    fresh : positive;
    pending : list (S * positive) }.

  Definition meet (x : S) (f : frontier) : positive * frontier :=
    match recall K x (met f) with
    | Some n => (n, f)
    | None =>
        let n := fresh f in
        (n, Frontier (record K x n (met f)) (Pos.succ n) ((x, n) :: pending f))
    end.

  (** The last move is met first. Rust's hints rely on this order. *)
  Fixpoint meet_all (moves : list (action * S)) (f : frontier) :
      row * frontier :=
    match moves with
    | [] => ([], f)
    | (e, x) :: rest =>
        let (later, f) := meet_all rest f in
        let (n, f) := meet x f in
        ((e, n) :: later, f)
    end.

  Inductive stage : Type :=
  | Searching (f : frontier) (G : graph S)
  | Found (G : graph S)
  | Failed.

  Definition visit (f : frontier) (G : graph S) : stage :=
    match pending f with
    | [] => Found G
    | (x, n) :: rest =>
        match find n G, expand x with
        | None, Some moves =>
            let (r, f) := meet_all moves (Frontier (met f) (fresh f) rest) in
            Searching f (add n (x, r) G)
        | _, _ => Failed
        end
    end.

  Section Repeated.
    Variable step : frontier -> graph S -> stage.

    (** Up to [2 ^ depth] steps. *)
    Fixpoint visits (depth : nat) (f : frontier) (G : graph S) : stage :=
      match depth with
      | O => step f G
      | Datatypes.S depth =>
          match visits depth f G with
          | Searching f G => visits depth f G
          | ended => ended
          end
      end.

    Definition starting (x : S) : frontier :=
      snd (meet x (Frontier (blank K) 1 [])).

    Definition search (depth : nat) (x : S) : option (graph S) :=
      match visits depth (starting x) (empty _) with
      | Found G => Some G
      | _ => None
      end.

    Lemma search_keeps (sound : stage -> Prop) (depth : nat) (x : S)
        (G : graph S) :
      (forall f G, sound (Searching f G) -> sound (step f G)) ->
      sound (Searching (starting x) (empty _)) ->
      search depth x = Some G -> sound (Found G).
    Proof.
      intros Hstep.
      assert (Hvisits : forall f G,
        sound (Searching f G) -> sound (visits depth f G)).
      { induction depth as [| depth IH]; [exact Hstep |].
        intros f H Hsound%IH.
        cbn [visits].
        destruct (visits depth f H); auto. }
      intros Hsound%Hvisits.
      unfold search.
      destruct (visits depth _ _); now intros [= <-].
    Qed.
  End Repeated.

  (** * What it finds *)

  Definition numbered (G : graph S) (x : S) (n : positive) : Prop :=
    exists r, find n G = Some (x, r).

  (** [r] is [moves], with each state replaced by a number that it [has]. *)
  Definition mirrors (has : S -> positive -> Prop) :
      list (action * S) -> row -> Prop :=
    Forall2 (fun m k => fst m = fst k /\ has (snd m) (snd k)).

  Definition rows_mirror (has : S -> positive -> Prop) (G : graph S) : Prop :=
    forall n x r, find n G = Some (x, r) ->
    exists moves, expand x = Some moves /\ mirrors has moves r.

  Definition explored (x : S) (G : graph S) : Prop :=
    numbered G x 1 /\ rows_mirror (numbered G) G.

  Lemma mirrors_mono (has has' : S -> positive -> Prop)
      (moves : list (action * S)) (r : row) :
    (forall x n, has x n -> has' x n) -> mirrors has moves r ->
    mirrors has' moves r.
  Proof.
    induction 2; constructor; intuition.
  Qed.

  (** [x] has been given the number [n]. It is pending, or else [done]. *)
  Definition given (done : S -> positive -> Prop) (f : frontier) (x : S)
      (n : positive) : Prop :=
    In (x, n) (pending f) \/ done x n.

  Definition met_given (done : S -> positive -> Prop) (f : frontier) : Prop :=
    forall x n, recall K x (met f) = Some n -> given done f x n.

  Lemma meet_sound (done : S -> positive -> Prop) (x : S) (f f' : frontier)
      (n : positive) :
    meet x f = (n, f') ->
    met_given done f ->
    met_given done f' /\ given done f' x n /\ incl (pending f) (pending f').
  Proof.
    unfold meet.
    intros Hmeet Hmet.
    destruct (recall K x (met f)) eqn:Hknown; injection Hmeet as <- <-.
    - auto using incl_refl.
    - unfold met_given, given in *.
      simpl.
      repeat split; auto with datatypes.
      intros y m [[-> ->] | []%Hmet]%recall_record; auto.
  Qed.

  Lemma meet_all_sound (done : S -> positive -> Prop) (f : frontier)
      (moves : list (action * S)) :
    met_given done f ->
    forall r f', meet_all moves f = (r, f') ->
    met_given done f' /\ mirrors (given done f') moves r /\
    incl (pending f) (pending f').
  Proof.
    intros Hmet.
    induction moves as [| [e x] moves IH]; simpl; intros r f'.
    - intros [= <- <-].
      repeat split; [assumption | constructor | easy].
    - destruct (meet_all moves f) as [later f1], (meet x f1)
        as [n f2] eqn:Hmeet.
      intros [= <- <-].
      destruct (IH _ _ eq_refl) as (Hmet1 & Hlater & Hgrows).
      destruct (meet_sound done _ _ _ _ Hmeet Hmet1) as (Hmet2 & Hx & Hgrows').
      repeat split; [assumption | | eapply incl_tran; eassumption].
      constructor; [now split |].
      revert Hlater.
      apply mirrors_mono.
      unfold given.
      intuition.
  Qed.

  Definition sound_stage (root : S) (s : stage) : Prop :=
    match s with
    | Searching f G =>
        met_given (numbered G) f /\ given (numbered G) f root 1 /\
        rows_mirror (given (numbered G) f) G
    | Found G => explored root G
    | Failed => True
    end.

  Lemma rows_mirror_mono (has has' : S -> positive -> Prop) (G : graph S) :
    (forall x n, has x n -> has' x n) -> rows_mirror has G ->
    rows_mirror has' G.
  Proof.
    intros Hmono Hrows n x r (moves & Hexpand & Hmirrors)%Hrows.
    eauto using mirrors_mono.
  Qed.

  Lemma visit_sound (root : S) (f : frontier) (G : graph S) :
    sound_stage root (Searching f G) -> sound_stage root (visit f G).
  Proof.
    intros (Hmet & Hroot & Hrows).
    unfold visit.
    destruct (pending f) as [| [x n] rest] eqn:Hpending.
    { assert (Hdone : forall y m, given (numbered G) f y m -> numbered G y m).
      { unfold given.
        rewrite Hpending.
        now intros y m [[] |]. }
      split; eauto using rows_mirror_mono. }
    destruct (find n G) eqn:Hnew; [easy |].
    destruct (expand x) as [moves |] eqn:Hexpand; [| easy].
    set (f0 := Frontier (met f) (fresh f) rest).
    destruct (meet_all moves f0) as [r f'] eqn:Hmeet.
    set (G' := add n (x, r) G).
    assert (Hkept : forall y m,
      given (numbered G) f y m -> given (numbered G') f0 y m).
    { unfold given, numbered, G'.
      rewrite Hpending.
      intros y m [[[= <- <-] | Hrest] | [r' Hfind]]; [right | now left | right].
      - exists r.
        apply PositiveMap.gss.
      - exists r'.
        rewrite PositiveMap.gso; congruence. }
    destruct (meet_all_sound (numbered G') f0 moves) with (2 := Hmeet)
      as (Hmet' & Hmirrors & Hgrows).
    { intros y m Hknown.
      apply Hkept, Hmet, Hknown. }
    assert (Hkept' : forall y m,
      given (numbered G) f y m -> given (numbered G') f' y m).
    { intros y m [Hin | Hdone]%Hkept; [left | right]; auto. }
    repeat split; auto.
    intros m y r'.
    unfold G' at 1.
    rewrite PositiveMapAdditionalFacts.gsspec.
    destruct (PositiveMap.E.eq_dec m n).
    - intros [= <- <-].
      eauto.
    - now apply (rows_mirror_mono _ _ G Hkept').
  Qed.

  Lemma first_frontier (done : S -> positive -> Prop) (x : S) :
    met_given done (starting x) /\ given done (starting x) x 1.
  Proof.
    destruct (meet_sound done x (Frontier (blank K) 1 []) (starting x) 1)
      as (Hmet & Hx & _); [| | now split].
    - unfold starting, meet.
      simpl.
      now rewrite recall_blank.
    - intros y m.
      simpl.
      now rewrite recall_blank.
  Qed.

  Definition explore : S -> option (graph S) := search visit 40.

  Theorem explore_sound (x : S) (G : graph S) :
    explore x = Some G -> explored x G.
  Proof.
    apply (search_keeps visit (sound_stage x)); [apply visit_sound |].
    split; [| split]; try apply first_frontier.
    intros n y r.
    now rewrite PositiveMap.gempty.
  Qed.

  (** * Following a graph *)

  Definition row_at (G : graph S) (n : positive) : row :=
    match find n G with Some (_, r) => r | None => [] end.

  Lemma explored_moves (root x : S) (G : graph S) (n : positive) :
    explored root G ->
    numbered G x n ->
    exists moves,
      expand x = Some moves /\
      (forall e y, In (e, y) moves ->
         exists m, In (e, m) (row_at G n) /\ numbered G y m) /\
      (forall e m, In (e, m) (row_at G n) ->
         exists y, In (e, y) moves /\ numbered G y m).
  Proof.
    intros [_ Hrows] [r Hfind].
    unfold row_at.
    rewrite Hfind.
    destruct (Hrows _ _ _ Hfind) as (moves & Hexpand & Hmirrors).
    exists moves.
    split; [assumption |].
    clear Hfind Hexpand.
    induction Hmirrors as [| [e y] [e' m] moves r [Hsame Hy] _ [IH IH']];
      [now split |].
    simpl in *.
    subst e'.
    split.
    - intros e1 y1 [[= <- <-] | (m1 & ? & ?)%IH]; eauto.
    - intros e1 m1 [[= <- <-] | (y1 & ? & ?)%IH']; eauto.
  Qed.
End Search.

(** Unfolded on unknown states, it has [2 ^ 40] parts. *)
Global Opaque explore.

(** * Tables *)

(** A graph that has forgotten its states. *)
Definition tabled {S : Type} (G : graph S) (first : positive) : machine := {|
  states := numbers;
  start := first;
  next := row_at G |}.

Definition graph_of (M : machine) : option (graph (state M)) :=
  explore (states M) (fun x => Some (next M x)) (start M).

Theorem graph_of_sound (M : machine) (G : graph (state M)) :
  graph_of M = Some G -> interchangeable M (tabled G 1).
Proof.
  intros HG%explore_sound.
  apply (strongly_interchangeable M (tabled G 1) (numbered G)); [apply HG | |].
  all: intros x n e y Hx.
  all: destruct (explored_moves _ _ _ _ _ HG Hx)
    as (? & [= <-] & Hforth & Hback).
  - apply Hforth.
  - apply Hback.
Qed.

Definition all_entries {A : Type} (test : positive -> A -> bool)
    (entries : PositiveMap.t A) : bool :=
  forallb (fun p => test (fst p) (snd p)) (PositiveMap.elements entries).

Lemma all_entries_sound {A : Type} (test : positive -> A -> bool)
    (entries : PositiveMap.t A) (n : positive) (x : A) :
  all_entries test entries = true -> find n entries = Some x -> test n x = true.
Proof.
  unfold all_entries.
  rewrite forallb_forall.
  intros Hall Hfind%PositiveMap.elements_correct.
  exact (Hall _ Hfind).
Qed.
