(** Checks that one graph simulates another. Rust lists the related pairs, each
    with how many silent moves the second may still sit out. *)
From Coq Require Import Bool BinPos FMapPositive Lia.
From Csp2ccs.Spec Require Import Full.
From Csp2ccs.Assertion Require Import Machine Simulation Explore NormalForm.
From Csp2ccs.Full Require Import Unary.

(** States count from 0. *)
Definition pairing : Type := list (N * N * N).

Section Similar.
  Context {S T : Type} (G : graph S) (H : graph T).

  Let K : keys (positive * positive) := pairs numbers numbers.

  Definition numbered_pair (p : N * N * N) : positive * positive :=
    (N.succ_pos (fst (fst p)), N.succ_pos (snd (fst p))).

  Definition ranks_of (listed : pairing) : dictionary K N :=
    fold_right (fun p => record K (numbered_pair p) (snd p)) (blank K) listed.

  Lemma ranks_listed (listed : pairing) (xy : positive * positive) (r : N) :
    recall K xy (ranks_of listed) = Some r ->
    exists p, In p listed /\ numbered_pair p = xy /\ snd p = r.
  Proof.
    induction listed as [| p listed IH]; cbn [ranks_of fold_right].
    - now rewrite recall_blank.
    - intros [[-> ->] | (q & ? & ?)%IH]%recall_record; simpl; eauto.
  Qed.

  Section Pair.
    Variables (ranks : dictionary K N) (fuel : nat).

    Definition related (x y : positive) : bool :=
      if recall K (x, y) ranks then true else false.

    Definition sits_out (y : positive) (r : N) (m : action * positive) : bool :=
      match fst m, recall K (snd m, y) ranks with
      | Tau, Some lower => N.ltb lower r
      | _, _ => false
      end.

    Definition pair_fits (x y : positive) (r : N) : bool :=
      let own := row_at G x in
      let later := closure H fuel [y] in
      let replies := index_of (flat_map (row_at H) later) in
      let answered m := existsb (related (snd m)) (under (fst m) replies) in
      let offered := set_of (map fst own) in
      let rests y' := forallb (fun m => inside offered (fst m)) (row_at H y') in
      forallb (fun m => if sits_out y r m then true else answered m) own &&
      if existsb is_silent own then true
      else existsb (fun y' => if related x y' then rests y' else false) later.

    Lemma later_silently (y y' : positive) :
      In y' (closure H fuel [y]) -> silently (tabled H 1) y y'.
    Proof.
      apply (closure_keeps H (silently (tabled H 1) y)).
      - intros n n' Hsilent Hmove.
        apply (silently_trans (tabled H 1) _ _ _ Hsilent).
        apply (silently_step (tabled H 1) _ _ _ Hmove), silently_done.
      - intros n [<- | []].
        apply (silently_done (tabled H 1)).
    Qed.

    Definition ranked_pair (n : nat) (x y : positive) : Prop :=
      exists r, recall K (x, y) ranks = Some r /\ n = N.to_nat r.

    Lemma related_ranked (x y : positive) :
      related x y = true -> exists n, ranked_pair n x y.
    Proof.
      unfold related, ranked_pair.
      destruct (recall K _ _); [eauto | easy].
    Qed.

    Lemma pairs_simulate :
      (forall x y r,
         recall K (x, y) ranks = Some r -> pair_fits x y r = true) ->
      simulation (tabled G 1) (tabled H 1) ranked_pair.
    Proof.
      intros Hfits.
      split.
      - intros n x y e x' (r & [Hmoves _]%Hfits%andb_prop & ->) Hmove.
        rewrite forallb_forall in Hmoves.
        apply Hmoves, orb_prop in Hmove as [Hsits | Hanswered].
        + right.
          unfold sits_out, ranked_pair in *.
          cbn [fst snd] in Hsits.
          destruct e; [| easy].
          revert Hsits.
          destruct (recall K _ ranks) as [lower |]; [intros Hsits | easy].
          apply N.ltb_lt in Hsits.
          split; [reflexivity |].
          exists (N.to_nat lower).
          split; [lia | eauto].
        + left.
          apply existsb_exists in Hanswered
            as (y' & (y1 & Hy1 & Hmove)%under_index%in_flat_map
                & [m Hxy']%related_ranked).
          exists m, y1, y'.
          auto using later_silently.
      - intros n x y (r & [_ Hrests]%Hfits%andb_prop & ->) Hstable.
        destruct (is_silent_spec (row_at G x)); [easy |].
        apply existsb_exists in Hrests
          as (y' & Hy' & [[m Hxy']%related_ranked Hless]%andb_prop).
        exists m, y'.
        repeat split; auto using later_silently.
        rewrite forallb_forall in Hless.
        intros e [z ([f x'] & Hf & Hin)%Hless%inside_spec%in_map_iff].
        simpl in Hf.
        exists x'.
        now subst.
    Qed.
  End Pair.

  Definition similar (listed : pairing) : bool :=
    let ranks := ranks_of listed in
    let fuel := PositiveMap.cardinal H in
    related ranks 1 1 &&
    forallb (fun p =>
      let (x, y) := numbered_pair p in pair_fits ranks fuel x y (snd p)) listed.

  Theorem similar_sound (listed : pairing) :
    similar listed = true -> simulated (tabled G 1) (tabled H 1).
  Proof.
    intros [[n Hstart]%related_ranked Hall]%andb_prop.
    exists (ranked_pair (ranks_of listed)), n.
    split; [| assumption].
    apply (pairs_simulate _ (PositiveMap.cardinal H)).
    rewrite forallb_forall in Hall.
    intros x y r (p & Hfits%Hall & Hp & <-)%ranks_listed.
    now rewrite Hp in Hfits.
  Qed.
End Similar.
