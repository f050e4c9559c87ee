(** A test for equality of target terms. *)
From Coq Require Import Bool.
From Csp2ccs.Spec Require Export Pi.

Fixpoint same_list {A : Type} (same : A -> A -> bool) (xs ys : list A) : bool :=
  match xs, ys with
  | [], [] => true
  | x :: xs, y :: ys => same x y && same_list same xs ys
  | _, _ => false
  end.

Definition same_name (a b : name) : bool :=
  same_ident (ident_of a) (ident_of b) && Nat.eqb (passes a) (passes b).

Fixpoint same_pi (P Q : pi) : bool :=
  match P, Q with
  | Nil, Nil | Tick, Tick => true
  | Par P1 P2, Par Q1 Q2 => same_pi P1 Q1 && same_pi P2 Q2
  | New x P, New y Q => same_ident x y && same_pi P Q
  | Out a xs, Out b ys => same_name a b && same_list same_name xs ys
  | Inp a xs P, Inp b ys Q | Rep a xs P, Rep b ys Q =>
      same_name a b && same_list same_ident xs ys && same_pi P Q
  | Match a1 a2 P, Match b1 b2 Q =>
      same_name a1 b1 && same_name a2 b2 && same_pi P Q
  | _, _ => false
  end.

Lemma same_list_sound {A : Type} (same : A -> A -> bool) :
  (forall x y, same x y = true -> x = y) ->
  forall xs ys, same_list same xs ys = true -> xs = ys.
Proof.
  intros sound xs.
  induction xs as [| x xs IH]; intros [| y ys]; simpl; try easy.
  intros [head tail]%andb_prop.
  f_equal; auto.
Qed.

Lemma same_ident_sound (x y : ident) : same_ident x y = true -> x = y.
Proof.
  destruct x, y.
  intros [roles%internal_role_dec_bl numbers%N.eqb_eq]%andb_prop.
  simpl in *.
  congruence.
Qed.

Lemma same_name_sound (a b : name) : same_name a b = true -> a = b.
Proof.
  destruct a, b.
  intros [idents%same_ident_sound counts%PeanoNat.Nat.eqb_eq]%andb_prop.
  simpl in *.
  congruence.
Qed.

Lemma same_pi_sound (P Q : pi) : same_pi P Q = true -> P = Q.
Proof.
  revert Q.
  induction P;
    intros []; simpl;
    try easy;
    rewrite ?andb_true_iff;
    intro parts;
    decompose [and] parts;
    f_equal;
    eauto using same_list_sound, same_ident_sound, same_name_sound.
Qed.
