(** Facts about lists, and the parts of the standard library that all proofs
    use. *)
From Coq Require Export Bool Lia List PeanoNat Permutation.
From Coq Require Export Morphisms Operators_Properties Relation_Operators
  Setoid.
Export ListNotations.

(** * Lengths *)

(** Coq 8.20 renamed these three, so neither standard name serves every
    prover. *)
Lemma length_map {A B : Type} (f : A -> B) (items : list A) :
  length (map f items) = length items.
Proof. induction items; cbn; auto. Qed.

Lemma length_app {A : Type} (front back : list A) :
  length (front ++ back) = length front + length back.
Proof. induction front; cbn; auto. Qed.

Lemma length_seq (count : nat) :
  forall start : nat, length (seq start count) = count.
Proof. induction count; cbn; auto. Qed.

(** * Maps *)

Lemma map_flat_map {A B C : Type} (g : B -> C) (h : A -> list B)
    (items : list A) :
  map g (flat_map h items) = flat_map (fun a => map g (h a)) items.
Proof. induction items; cbn; now rewrite ?map_app, ?IHitems. Qed.

Lemma flat_map_map {A B C : Type} (g : B -> list C) (h : A -> B)
    (items : list A) :
  flat_map g (map h items) = flat_map (fun a => g (h a)) items.
Proof. induction items; cbn; congruence. Qed.

Lemma flat_map_ext_in {A B : Type} (g h : A -> list B) (items : list A) :
  (forall a, In a items -> g a = h a) -> flat_map g items = flat_map h items.
Proof. induction items; cbn; intros Hsame; f_equal; auto. Qed.

Lemma forallb_map_in {A : Type} (g g' : A -> bool) (h : A -> A)
    (items : list A) :
  (forall a, In a items -> g' (h a) = g a) ->
  forallb g' (map h items) = forallb g items.
Proof. induction items; cbn; intros Hsame; f_equal; auto. Qed.

Lemma map_fst_kept {A B : Type} (g : A * B -> B) (items : list (A * B)) :
  map fst (map (fun d => (fst d, g d)) items) = map fst items.
Proof. now rewrite map_map. Qed.

(** * Membership *)

(** Two lists together have no repeats if each has none and they share
    nothing. *)
Lemma NoDup_app_iff {X : Type} (xs ys : list X) :
  NoDup (xs ++ ys) <-> NoDup xs /\ NoDup ys /\ forall v, In v xs -> ~ In v ys.
Proof.
  induction xs as [|x xs IH]; cbn.
  - split.
    + repeat split; auto using NoDup_nil.
    + tauto.
  - rewrite !NoDup_cons_iff, IH, in_app_iff.
    firstorder congruence.
Qed.

(** A choice for each item gives one for the whole list, without excluded
    middle. *)
Lemma some_or_none {A : Type} (P Q : A -> Prop) (items : list A) :
  (forall a, P a \/ Q a) ->
  (exists a, In a items /\ P a) \/ forall a, In a items -> Q a.
Proof.
  intros Hdecide.
  induction items as [|a items [(b & ? & ?)|Hnone]].
  { now right. }
  { left.
    eauto with datatypes. }
  destruct (Hdecide a).
  - left.
    eauto with datatypes.
  - right.
    intros b [<-|?]; auto.
Qed.

(** In a strict order, only the empty list has a later item for each of its
    items. *)
Lemma no_last {A : Type} (R : A -> A -> Prop) :
  (forall a, ~ R a a) ->
  (forall a b c, R a b -> R b c -> R a c) ->
  forall items,
    (forall a, In a items -> exists b, In b items /\ R a b) -> items = [].
Proof.
  intros Hirreflexive Htransitive.
  induction items as [|x items IH]; [reflexivity|].
  intros Hnext.
  exfalso.
  destruct (Hnext x (or_introl eq_refl)) as (y & [<-|Hy] & Hxy).
  - now apply (Hirreflexive x).
  - rewrite IH in Hy; [easy|].
    intros a Ha.
    destruct (Hnext a (or_intror Ha)) as (b & [<-|Hb] & Hab); eauto.
Qed.
