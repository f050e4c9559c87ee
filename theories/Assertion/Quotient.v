(** Checks a minimisation. Rust says which block each state is in, and gives it
    a rank. A silent move that stays in its block and lowers the rank is inert;
    a state with no such move must have all the moves of its block. That makes
    the blocks a branching bisimulation which keeps divergence. *)
From Coq Require Import Bool BinPos FMapPositive Lia Relations Wf_nat.
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Executable Require Import Transitions.
From Csp2ccs.Assertion Require Import Machine Simulation Explore.
Import PositiveMap (find, add, empty, mem).

Definition has_move (r : row) (m : action * positive) : bool :=
  existsb
    (fun k => if Pos.eqb (snd m) (snd k) then same_action (fst m) (fst k)
      else false)
    r.

Lemma has_move_sound (r : row) (m : action * positive) :
  has_move r m = true -> In m r.
Proof.
  intros (k & Hin & [Htarget%Pos.eqb_eq Haction]%andb_prop)%existsb_exists.
  destruct (same_action_spec (fst m) (fst k)); [| easy].
  now rewrite (injective_projections m k).
Qed.

Section Quotient.
  Context {S : Type} (G : graph S).
  Variables block rank : positive -> positive.

  Definition inert (n : positive) (m : action * positive) : bool :=
    is_silent m && Pos.eqb (block (snd m)) (block n) &&
    Pos.ltb (rank (snd m)) (rank n).

  Definition lifted (m : action * positive) : action * positive :=
    (fst m, block (snd m)).

  (** Each block takes its moves from its first state that has no inert one. *)
  Definition take_moves (Q : graph unit) (n : positive) : graph unit :=
    let r := row_at G n in
    if mem (block n) Q || existsb (inert n) r then Q
    else
      let keep m later := if has_move later m then later else m :: later in
      add (block n) (tt, fold_right keep [] (map lifted r)) Q.

  Variable Q : graph unit.

  Definition fits (n : positive) (entry : S * row) : bool :=
    let (r, moves) := (snd entry, row_at Q (block n)) in
    forallb (fun m => mem (snd m) G &&
      (inert n m || has_move moves (lifted m))) r &&
    if existsb (inert n) r then true
      else forallb (has_move (map lifted r)) moves.

  Hypothesis Hfits : all_entries fits G = true.

  Let big : machine := tabled G 1.
  Let small : machine := tabled Q (block 1).

  Lemma inert_spec (n n' : positive) (e : action) :
    inert n (e, n') = true ->
    e = Tau /\ block n' = block n /\ Pos.to_nat (rank n') < Pos.to_nat (rank n).
  Proof.
    intros [[Hsilent Hblock%Pos.eqb_eq]%andb_prop Hrank%Pos.ltb_lt]%andb_prop.
    destruct e; [simpl in *; repeat split; lia | easy].
  Qed.

  Lemma state_fits (n : positive) :
    mem n G = true ->
    (forall e n', moves_to big n e n' ->
       mem n' G = true /\
       (inert n (e, n') = true \/ moves_to small (block n) e (block n'))) /\
    (existsb (inert n) (row_at G n) = false ->
     forall e b, moves_to small (block n) e b ->
     exists n', moves_to big n e n' /\ block n' = b).
  Proof.
    rewrite PositiveMap.mem_find.
    unfold moves_to.
    simpl.
    unfold row_at at 1 3 5.
    destruct (find n G) as [[x r] |] eqn:Hfind; [intros _ | easy].
    apply (all_entries_sound _ _ _ _ Hfits), andb_prop in Hfind
      as [Hall Hbottom].
    simpl in *.
    rewrite forallb_forall in Hall.
    split.
    - intros e n' [Hpresent [Hinert
        | Hmove%has_move_sound]%orb_prop]%Hall%andb_prop;
        auto.
    - intros Hnone e b Hmove.
      rewrite Hnone, forallb_forall in Hbottom.
      apply Hbottom, has_move_sound, in_map_iff in Hmove
        as ([e' n'] & [= <- <-] & Hin).
      now exists n'.
  Qed.

  (** Inert moves lead to a state of the same block that has none. *)
  Lemma reaches_bottom (n : positive) :
    mem n G = true ->
    exists n0,
      silently big n n0 /\ mem n0 G = true /\ block n0 = block n /\
      existsb (inert n0) (row_at G n0) = false.
  Proof.
    induction n as [n IH] using
      (induction_ltof1 _ (fun n => Pos.to_nat (rank n))).
    intros Hn.
    destruct (existsb (inert n) (row_at G n)) eqn:Hinert.
    - apply existsb_exists in Hinert
        as ([e n'] & Hmove & (-> & Hblock & Hrank)%inert_spec).
      destruct (IH n' Hrank) as (n0 & Hsilent & Hn0 & Hblock' & Hbottom).
      { eapply (state_fits n Hn), Hmove. }
      exists n0.
      repeat split; [| assumption | congruence | assumption].
      now apply (silently_step big n n').
    - exists n.
      split; [apply (silently_done big) | auto].
  Qed.

  Lemma big_simulated : mem xH G = true -> simulated big small.
  Proof.
    intros Hfirst.
    exists (fun k n b =>
      mem n G = true /\ b = block n /\ k = Pos.to_nat (rank n)).
    eexists.
    split; [split | now repeat split].
    - intros k n b e n' (Hn & -> & ->) Hmove.
      apply (state_fits n Hn) in Hmove
        as [Hn' [(-> & Hblock & Hrank)%inert_spec | Hmove]].
      + right.
        eauto 6.
      + left.
        eexists _, (block n), (block n').
        split; [apply (silently_done small) | eauto].
    - intros k n b (Hn & -> & ->) Hstable.
      eexists _, (block n).
      repeat split; [apply (silently_done small) | assumption |].
      intros e [b' Hmove].
      apply (state_fits n Hn) in Hmove as (n' & Hmove & _); [now exists n' |].
      apply not_true_is_false.
      intros ([e' n'] & Hin & (-> & _)%inert_spec)%existsb_exists.
      apply Hstable.
      now exists n'.
  Qed.

  Lemma small_simulated : mem xH G = true -> simulated small big.
  Proof.
    intros Hfirst.
    exists (fun _ b n => mem n G = true /\ b = block n), 0.
    split; [split | now split].
    - intros k b n e b' [Hn ->] Hmove.
      destruct (reaches_bottom n Hn) as (n0 & Hsilent & Hn0 & Hblock & Hbottom).
      destruct (state_fits n0 Hn0) as [Hforth Hback].
      rewrite <- Hblock in Hmove.
      destruct (Hback Hbottom _ _ Hmove) as (n' & Hmove' & <-).
      left.
      exists 0, n0, n'.
      repeat split; auto.
      eapply Hforth, Hmove'.
    - intros k b n [Hn ->] _.
      destruct (reaches_bottom n Hn) as (n0 & Hsilent & Hn0 & <- & Hbottom).
      exists 0, n0.
      repeat split; [assumption .. |].
      intros e [n' Hmove].
      destruct (proj1 (state_fits n0 Hn0) _ _ Hmove) as [_ [Hinert | Hsmall]].
      + rewrite (proj2 (existsb_exists _ _)) in Hbottom; [easy | eauto].
      + now exists (block n').
  Qed.
End Quotient.

(** For the states 1, 2, ...: a block and a rank. *)
Definition partition : Type := list (N * N).

Fixpoint counted {A : Type} (n : positive) (items : list A) :
    list (positive * A) :=
  match items with [] => [] | x :: rest =>
    (n, x) :: counted (Pos.succ n) rest end.

Definition minimised {S : Type} (blocks : partition) (G : graph S) :
    option machine :=
  let listed := counted 1 blocks in
  let seat t '(n, (b, r)) := add n (N.succ_pos b, N.succ_pos r) t in
  let places := fold_left seat listed (empty _) in
  let place n := match find n places with Some p => p | None => (xH, xH) end in
  let block n := fst (place n) in
  let rank n := snd (place n) in
  let Q := fold_left (take_moves G block rank) (map fst listed) (empty _) in
  if mem xH G && all_entries (fits G block rank Q) G
  then Some (tabled Q (block xH))
  else None.

Theorem minimised_sound {S : Type} (blocks : partition) (G : graph S)
    (M : machine) :
  minimised blocks G = Some M -> interchangeable (tabled G 1) M.
Proof.
  unfold minimised.
  destruct (_ && _) eqn:Hchecks; [intros [= <-] | easy].
  apply andb_prop in Hchecks as [Hfirst Hfits].
  apply rst_step.
  split.
  - exact (big_simulated _ _ _ _ Hfits Hfirst).
  - exact (small_simulated _ _ _ _ Hfits Hfirst).
Qed.
