(** The one search behind every assertion: a machine runs beside a monitor,
    which follows its trace and judges what it refuses. *)
From Coq Require Import Bool BinPos.
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Assertion Require Import Behaviours Machine Explore Sweep.
From Csp2ccs.Assertion Require Import Livelock.

Inductive judgement (node : Type) : Type :=
(** The trace must not be possible. *)
| Forbidden
(** Anything goes from here on. *)
| Released
| Watching (n : node).
Arguments Forbidden {node}.
Arguments Released {node}.
Arguments Watching {node}.

Record monitor : Type := Monitor {
  node : Type;
  nodes : keys node;
  at_first : judgement node;
  react : node -> event -> judgement node;
  (** Whether a state may refuse all but these events. *)
  allows : node -> list event -> bool;
  forbids_livelock : bool }.

Section Watching.
  Variables (signal : option event) (W : monitor).

  Definition after_event (j : judgement (node W)) (a : event) :
      judgement (node W) :=
    match j with Watching n => react W n a | _ => j end.

  Definition judge (s : list event) : judgement (node W) :=
    fold_left after_event s (at_first W).

  Record obeys (B : behaviour) : Prop := {
    obeys_traces : forall s, traces B s -> judge s <> Forbidden;
    obeys_failures : forall s X n,
      failures B s X -> judge s = Watching n ->
      exists accepted, allows W n accepted = true /\ avoids X accepted;
    obeys_divergences : forall s,
      forbids_livelock W = true -> divergences B s -> judge s = Released }.

  Lemma obeys_within (B C : behaviour) : within B C -> obeys C -> obeys B.
  Proof.
    intros [] [].
    split; eauto.
  Qed.

  Lemma judge_snoc (s : list event) (a : event) :
    judge (s ++ [a]) = after_event (judge s) a.
  Proof. apply fold_left_app. Qed.

  Lemma stays_released (s : list event) :
    fold_left after_event s Released = Released.
  Proof. now induction s. Qed.

  Variable M : machine.

  (** [None] if a move is forbidden. One that releases is left out. *)
  Fixpoint watched_moves (n : node W) (moves : list (action * state M)) :
      option (list (action * (node W * state M))) :=
    match moves with
    | [] => Some []
    | (e, y) :: rest =>
        match watched_moves n rest,
              match e with Tau => Watching n | Visible a => react W n a end with
        | Some later, Watching n' => Some ((e, (n', y)) :: later)
        | later, Released => later
        | _, _ => None
        end
    end.

  Definition allowed (n : node W) (x_moves : list (action * state M)) : bool :=
    match acceptance signal x_moves with
    | Some accepted => allows W n accepted
    | None => true
    end.

  Definition watched (p : node W * state M) :
      option (list (action * (node W * state M))) :=
    let moves := next M (snd p) in
    if allowed (fst p) moves then watched_moves (fst p) moves else None.

  Definition watch : bool :=
    match at_first W with
    | Forbidden => false
    | Released => true
    | Watching n =>
        match sweep (pairs (nodes W) (states M)) watched (forbids_livelock W)
                (n, start M) with
        | Some G => if forbids_livelock W then none_spins G else true
        | None => false
        end
    end.

  Lemma watched_moves_spec (n : node W) (e : action) (y : state M)
      (moves : list (action * state M)) :
    In (e, y) moves ->
    forall found, watched_moves n moves = Some found ->
    match match e with Tau => Watching n | Visible a => react W n a end with
    | Forbidden => False
    | Released => True
    | Watching n' => In (e, (n', y)) found
    end.
  Proof.
    induction moves as [| [e1 y1] moves IH]; [easy |].
    intros [[= -> ->] | Hin] found; simpl.
    - destruct (watched_moves n moves), (match e with Tau => _ | _ => _ end);
        intros [= <-] || intros _; simpl; auto.
    - specialize (IH Hin).
      destruct (watched_moves n moves) as [later |].
      + specialize (IH later eq_refl).
        destruct (match e1 with Tau => _ | _ => _ end); intros [= <-]; auto.
        destruct (match e with Tau => _ | _ => _ end); simpl; auto.
      + now destruct (match e1 with Tau => _ | _ => _ end).
  Qed.

  Section Found.
    Variables (root : node W * state M) (G : graph (node W * state M)).
    Variable has : node W * state M -> positive -> Prop.
    Hypothesis HG : swept watched (forbids_livelock W) root has G.

    (** The search has been wherever the machine is under judgement [j]. *)
    Definition covered (x : state M) (j : judgement (node W)) : Prop :=
      match j with
      | Forbidden => False
      | Released => True
      | Watching n => exists k, has (n, x) k
      end.

    Lemma covered_state (x : state M) (n : node W) (k : positive) :
      has (n, x) k ->
      allowed n (next M x) = true /\
      (forall a y, moves_to M x (Visible a) y -> covered y (react W n a)) /\
      (forall y, moves_to M x Tau y ->
         exists k',
           has (n, y) k' /\
           (forbids_livelock W = true -> moves_to (tabled G 1) k Tau k')).
    Proof.
      intros (moves & Hwatched & Hforth)%(proj2 HG).
      unfold watched in Hwatched.
      simpl in Hwatched.
      destruct (allowed n (next M x)); [repeat split | easy].
      - intros a y Hmove.
        pose proof (watched_moves_spec n _ _ _ Hmove _ Hwatched) as Hin.
        simpl in Hin.
        destruct (react W n a); try assumption.
        apply Hforth in Hin as (k' & Hk' & _).
        now exists k'.
      - intros y Hmove.
        destruct (Hforth _ _ (watched_moves_spec n _ _ _ Hmove _ Hwatched))
          as (k' & Hk' & Hedge).
        exists k'.
        split; [assumption | intros Hforbids; now apply Hedge].
    Qed.

    Lemma covered_run (x y : state M) (s : list event) :
      run M x s y ->
      forall j, covered x j -> covered y (fold_left after_event s j).
    Proof.
      induction 1 as [| x x' s y Hmove _ IH | x a x' s y Hmove _ IH];
        intros j Hx; [assumption | |]; apply IH.
      all: destruct j as [| | n]; try assumption.
      all: destruct Hx as [k (_ & Hvisible & Hsilent)%covered_state].
      - apply Hsilent in Hmove as (k' & Hk' & _).
        now exists k'.
      - now apply Hvisible.
    Qed.

    Lemma covered_spins (x : state M) (n : node W) (k : positive) :
      forbids_livelock W = true ->
      has (n, x) k -> spins M x -> spins (tabled G 1) k.
    Proof.
      intros Hforbids Hk Hspins.
      exists (fun k => exists x, has (n, x) k /\ spins M x).
      split; [now exists x |].
      intros k1 (x1 & Hk1 & (y & Hmove & Hy)%spins_on).
      apply (covered_state _ _ _ Hk1) in Hmove as (k' & Hk' & Hmove).
      eauto 6.
    Qed.
  End Found.

  Theorem watch_sound : watch = true -> obeys (of_machine M signal).
  Proof.
    unfold watch.
    destruct (at_first W) as [| | n0] eqn:Hfirst; [easy | |].
    { intros _.
      split; intros s; unfold judge; now rewrite Hfirst, stays_released. }
    destruct (sweep _ _ _ _) as [G |] eqn:HG; [intros Hcalm | easy].
    apply sweep_sound in HG as [has HG].
    assert (Hcovered : forall s x, run M (start M) s x ->
      covered has x (judge s)).
    { intros s x Hrun.
      apply (covered_run _ _ _ HG _ _ _ Hrun).
      rewrite Hfirst.
      exists xH.
      apply HG. }
    split.
    - intros s [x Hx%Hcovered] Hforbidden.
      now rewrite Hforbidden in Hx.
    - intros s X n (x & accepted & Hx%Hcovered & Haccepted & Havoids)
        %failures_by_acceptance Hn.
      rewrite Hn in Hx.
      destruct Hx as [k [Hallowed _]%(covered_state _ _ _ HG)].
      unfold allowed in Hallowed.
      rewrite Haccepted in Hallowed.
      eauto.
    - intros s Hforbids (s1 & s2 & x & -> & Hx%Hcovered & Hspins).
      unfold judge.
      rewrite fold_left_app.
      fold (judge s1).
      destruct (judge s1) as [| | n]; [easy | apply stays_released |].
      destruct Hx as [k Hk].
      rewrite Hforbids in Hcalm.
      destruct (none_spins_sound G k Hcalm).
      eapply covered_spins; eassumption.
  Qed.
End Watching.

(** * Monitors that need no search of their own *)

(** A node for whether the process has terminated. *)
Definition phase (ended : bool) : positive := if ended then 2 else 1.

Definition is_signal (signal : option event) (a : event) : bool :=
  match signal with Some tick => N.eqb tick a | None => false end.

Definition until_deadlock (signal : option event) (ended calm : bool) :
    monitor := {|
  nodes := numbers;
  at_first := Watching (phase ended);
  react n a := Watching (if is_signal signal a then phase true else n);
  allows n accepted := if accepted then Pos.eqb n (phase true) else true;
  forbids_livelock := calm |}.

Lemma judge_until_deadlock (signal : option event) (ended calm : bool)
    (s : list event) :
  judge (until_deadlock signal ended calm) s =
  Watching (phase (ended || existsb (is_signal signal) s)).
Proof.
  induction s as [| a s IH] using rev_ind.
  - now rewrite orb_false_r.
  - rewrite judge_snoc, IH, existsb_app.
    simpl.
    now destruct (is_signal signal a); rewrite ?orb_true_r, ?orb_false_r.
Qed.

(** Follows the trace [s] and no other. Its node is the part that is left. *)
Section Along.
  Variable may_finish calm : bool.
  Variable allowing : list event -> list event -> bool.

  Definition left_with (rest : list event) : judgement (list event) :=
    if rest then if may_finish then Watching rest else Forbidden
    else Watching rest.

  Definition along (s : list event) : monitor := {|
    nodes :=
      lists (fun rest => Pos.of_succ_nat (length rest)) N.eqb
        (fun a b => proj1 (N.eqb_eq a b));
    at_first := left_with s;
    react rest a :=
      match rest with
      | b :: rest => if N.eqb a b then left_with rest else Released
      | [] => Released
      end;
    allows := allowing;
    forbids_livelock := calm |}.

  Lemma judge_along (s s1 s2 : list event) :
    s = s1 ++ s2 -> judge (along s) s1 = left_with s2.
  Proof.
    revert s2.
    induction s1 as [| a s1 IH] using rev_ind; intros s2 Hsplit.
    - now rewrite Hsplit.
    - rewrite <- app_assoc in Hsplit.
      rewrite judge_snoc, (IH _ Hsplit).
      simpl.
      now rewrite N.eqb_refl.
  Qed.
End Along.
