(** Lengths of lists. The standard library renamed these lemmas in Coq 8.20, so
    neither of its names serves every prover. *)
From Coq Require Import List.

Lemma length_map {A B : Type} (f : A -> B) (items : list A) :
  length (map f items) = length items.
Proof. induction items; cbn; auto. Qed.

Lemma length_app {A : Type} (front back : list A) :
  length (front ++ back) = length front + length back.
Proof. induction front; cbn; auto. Qed.

Lemma length_seq (count : nat) :
  forall start : nat, length (seq start count) = count.
Proof. induction count; cbn; auto. Qed.
