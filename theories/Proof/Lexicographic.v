(** The lexicographic order on sequences of numbers that are zero from some
    place on, with the last place the most significant, is well founded. *)
From Csp2ccs.Proof Require Import Lists.

Section Lexicographic.
  Context {A : Type}.
  Variable size : nat -> A -> nat.

  (** [x] is less than [y] at some place, and at no higher place is it
      greater. *)
  Definition smaller (x y : A) : Prop :=
    exists k, size k x < size k y /\ forall j, k < j -> size j x <= size j y.

  (** There is no endless descent from a sequence that is zero from [depth]
      on. *)
  Lemma smaller_accessible (depth : nat) (x : A) :
    (forall j, depth <= j -> size j x = 0) -> Acc smaller x.
  Proof.
    set (within :=
           fun D x y =>
             exists k,
               k < D /\
               size k x < size k y /\
               forall j, k < j < D -> size j x <= size j y).
    assert (Hwithin : forall D, well_founded (within D)).
    { induction D as [|D IH].
      { constructor; intros ? (? & ? & _); lia. }
      enough (Hbounded : forall n y, size D y < n -> Acc (within (S D)) y).
      { intros y.
        apply (Hbounded _ _ (le_n _)). }
      induction n as [|n IHn]; [lia|].
      intros y.
      induction (IH y) as [y _ IHy].
      intros Hy.
      constructor.
      intros z (k & Hk & Hless & Habove).
      destruct (Nat.eq_dec k D) as [->|Hne].
      { apply IHn.
        lia. }
      apply IHy.
      - exists k.
        repeat split; try lia; intros; apply Habove; lia.
      - specialize (Habove D).
        lia. }
    induction (Hwithin depth x) as [x _ IH].
    intros Hzero.
    constructor.
    intros y (k & Hless & Habove).
    assert (k < depth).
    { specialize (Hzero k).
      lia. }
    apply IH.
    - exists k.
      repeat split; auto.
      intros.
      apply Habove.
      lia.
    - intros j Hj.
      specialize (Hzero j).
      specialize (Habove j).
      lia.
  Qed.
End Lexicographic.
