(** Tables indexed by numbers, with look-up in logarithmic time. *)
From Coq Require Import BinPos.
From Csp2ccs.Spec Require Export Csp.

Inductive table : Type :=
| Empty
| Fork (even : table) (entry : option N) (odd : table).

Fixpoint descend (path : positive) (t : table) : option N :=
  match t with
  | Empty => None
  | Fork even entry odd =>
      match path with
      | xH => entry
      | xO path => descend path even
      | xI path => descend path odd
      end
  end.

Fixpoint plant (path : positive) (value : N) (t : table) : table :=
  let '(even, entry, odd) :=
    match t with
    | Empty => (Empty, None, Empty)
    | Fork even entry odd => (even, entry, odd)
    end in
  match path with
  | xH => Fork even (Some value) odd
  | xO path => Fork (plant path value even) entry odd
  | xI path => Fork even entry (plant path value odd)
  end.

Definition lookup (key : N) (t : table) : option N :=
  descend (N.succ_pos key) t.

Definition insert (key value : N) (t : table) : table :=
  plant (N.succ_pos key) value t.

Lemma descend_plant (path other : positive) (value : N) (t : table) :
  descend path (plant other value t) =
  if Pos.eqb path other then Some value else descend path t.
Proof.
  revert other t.
  induction path as [path IH | path IH |];
    intros [other | other |] [| even entry odd]; simpl;
    rewrite ?IH;
    try reflexivity;
    destruct path;
    reflexivity.
Qed.

Lemma lookup_empty (key : N) : lookup key Empty = None.
Proof.
  unfold lookup.
  now destruct (N.succ_pos key).
Qed.

Lemma lookup_insert (key other value : N) (t : table) :
  lookup key (insert other value t) =
  if N.eqb key other then Some value else lookup key t.
Proof.
  unfold lookup, insert.
  rewrite descend_plant.
  destruct (Pos.eqb_spec (N.succ_pos key) (N.succ_pos other))
    as [same | different].
  - apply (f_equal Pos.pred_N) in same.
    rewrite !N.pos_pred_succ in same.
    now rewrite same, N.eqb_refl.
  - destruct (N.eqb_spec key other).
    + congruence.
    + reflexivity.
Qed.

(** * Tables as sets *)

Definition has (key : N) (t : table) : bool :=
  if lookup key t then true else false.

Definition extend (keys : list N) (t : table) : table :=
  fold_right (fun key => insert key key) t keys.

Lemma has_extend (key : N) (keys : list N) :
  has key (extend keys Empty) = member key keys.
Proof.
  unfold has.
  induction keys as [| other keys IH]; simpl.
  - now rewrite lookup_empty.
  - rewrite lookup_insert.
    now destruct (N.eqb key other).
Qed.
