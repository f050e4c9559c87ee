(** Lists as multisets, compared by weighted sums so that [lia] does the
    bookkeeping. *)
From Csp2ccs.Proof Require Import Lists Net.Countable.

(** The sum of the weights [w] of the items. *)
Fixpoint total {A : Type} (w : A -> nat) (items : list A) : nat :=
  match items with [] => 0 | a :: rest => w a + total w rest end.

Section Total.
  Context {A : Type}.
  Implicit Types (w : A -> nat) (xs ys : list A).

  Lemma total_app w xs ys : total w (xs ++ ys) = total w xs + total w ys.
  Proof. induction xs; cbn; lia. Qed.

  #[export] Instance total_permutation w :
    Proper (@Permutation A ==> eq) (total w).
  Proof.
    intros xs ys.
    induction 1; cbn; lia.
  Qed.

  Lemma total_in w (a : A) xs : In a xs -> w a <= total w xs.
  Proof.
    induction xs; cbn; [easy|].
    intros [->|?%IHxs]; lia.
  Qed.

  (** A positive total has an item of positive weight. *)
  Lemma total_witness w xs : 0 < total w xs -> exists a, In a xs /\ 0 < w a.
  Proof.
    induction xs as [|a xs IH]; cbn; [lia|].
    intros Hpos.
    destruct (w a) eqn:Ha.
    - destruct (IH Hpos) as (b & ? & ?).
      eauto.
    - exists a.
      split; [auto | lia].
  Qed.

  Lemma total_le w w' xs :
    (forall a, In a xs -> w a <= w' a) -> total w xs <= total w' xs.
  Proof.
    induction xs; cbn; intros Hle; [lia|].
    apply Nat.add_le_mono; auto.
  Qed.

  Lemma total_zero w xs : (forall a, In a xs -> w a = 0) -> total w xs = 0.
  Proof.
    induction xs; cbn; intros Hzero; [lia|].
    rewrite Hzero, IHxs; auto.
  Qed.

  Lemma total_add w w' xs :
    total (fun a => w a + w' a) xs = total w xs + total w' xs.
  Proof. induction xs; cbn; lia. Qed.

  Lemma total_flat_map {B : Type} w (g : B -> list A) (items : list B) :
    total w (flat_map g items) = total (fun b => total w (g b)) items.
  Proof. induction items; cbn; rewrite ?total_app; lia. Qed.
End Total.

(** Weighs [a] as one and all else as nothing. *)
Definition only {A : Type} `{Countable A} (a b : A) : nat :=
  if equal a b then 1 else 0.

Lemma only_same {A : Type} `{Countable A} (a : A) : only a a = 1.
Proof.
  unfold only.
  now destruct equal.
Qed.

Lemma only_cases {A : Type} `{Countable A} (a b : A) :
  a = b /\ only a b = 1 \/ a <> b /\ only a b = 0.
Proof.
  unfold only.
  destruct equal; auto.
Qed.

Lemma only_positive {A : Type} `{Countable A} (a b : A) : 0 < only a b -> a = b.
Proof.
  destruct (only_cases a b) as [[? _]|[_ ->]].
  - auto.
  - lia.
Qed.

#[global] Arguments only : simpl never.

Lemma only_image {A B : Type} `{Countable A} `{Countable B} (g : A -> B)
    (a b : A) :
  (g a = g b -> a = b) -> only (g a) (g b) = only a b.
Proof.
  intros Hinj.
  unfold only.
  destruct (equal (g a) (g b)), (equal a b); subst; tauto.
Qed.

Lemma only_other {A : Type} `{Countable A} (a b : A) : a <> b -> only a b = 0.
Proof.
  unfold only.
  now destruct equal.
Qed.

(** Equal as multisets, in the form that arithmetic can check. *)
Definition alike {A : Type} (xs ys : list A) : Prop :=
  forall w, total w xs = total w ys.
Infix "=~" := alike (at level 70).

Lemma in_total {A : Type} `{Countable A} (a : A) (xs : list A) :
  In a xs <-> 0 < total (only a) xs.
Proof.
  split.
  - intros Hin%(total_in (only a)).
    rewrite only_same in Hin.
    lia.
  - now intros (b & Hb & ->%only_positive)%total_witness.
Qed.

Lemma alike_in {A : Type} `{Countable A} (a : A) (xs ys : list A) :
  xs =~ ys -> In a xs <-> In a ys.
Proof.
  intros Halike.
  now rewrite !in_total, Halike.
Qed.

(** Proves an equation between multisets from those in the context. *)
Ltac by_weights :=
  let w := fresh "w" in
  intros w;
  repeat match goal with
         | H : _ =~ _ |- _ => first [specialize (H w) | clear H]
         end;
  repeat (progress cbn [total app] in * || rewrite total_app in * ); lia.

Lemma alike_nil {A : Type} (xs : list A) : xs =~ [] -> xs = [].
Proof.
  intros Hnone.
  specialize (Hnone (fun _ => 1)).
  now destruct xs.
Qed.
