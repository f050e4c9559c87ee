(** Support for generated obligations: checks that run fast on large terms, each proved to imply
    the plain statement. No statement of an obligation depends on this file, except through
    [renaming_by], which turns a table into a function. *)
From Coq Require Import Bool BinPos.
From Csp2ccs.Spec Require Export Locks.

(** * Tables indexed by events *)

Inductive table : Type := Empty | Fork (even : table) (entry : option event) (odd : table).

Fixpoint lookup (key : positive) (t : table) : option event :=
  match t with
  | Empty => None
  | Fork even entry odd =>
      match key with xH => entry | xO key => lookup key even | xI key => lookup key odd end
  end.

Fixpoint insert (key : positive) (value : event) (t : table) : table :=
  let '(even, entry, odd) :=
    match t with Empty => (Empty, None, Empty) | Fork even entry odd => (even, entry, odd) end in
  match key with
  | xH => Fork even (Some value) odd
  | xO key => Fork (insert key value even) entry odd
  | xI key => Fork even entry (insert key value odd)
  end.

Lemma lookup_insert (key other : positive) (value : event) (t : table) :
  lookup key (insert other value t) = if Pos.eqb key other then Some value else lookup key t.
Proof.
  revert other t.
  induction key as [key IH | key IH |]; intros [other | other |] [| even entry odd]; simpl;
    rewrite ?IH; try reflexivity; destruct key; reflexivity.
Qed.

(** * Renamings *)

(** The function that [pairs] lists; an event that is not listed stays as it is. *)
Definition renaming_by (pairs : list (event * event)) : event -> event :=
  let t := fold_right (fun pair => insert (N.succ_pos (fst pair)) (snd pair)) Empty pairs in
  fun a => match lookup (N.succ_pos a) t with Some b => b | None => a end.

Definition invertible (S : csp) (sigma : event -> event) : bool :=
  let written := events false S in
  let back := renaming_by (map (fun a => (sigma a, a)) written) in
  forallb (fun a => N.eqb (back (sigma a)) a) written.

Lemma injective_by_computation (S : csp) (sigma : event -> event) :
  invertible S sigma = true -> injective_on S sigma.
Proof.
  unfold invertible. rewrite forallb_forall. intros undone a b Ha Hb same.
  apply undone, N.eqb_eq in Ha. apply undone, N.eqb_eq in Hb. congruence.
Qed.

(** * The encoder, with a table in place of the linear search in [distinct] *)

Fixpoint unseen (seen : table) (items : list event) : list event :=
  match items with
  | [] => []
  | a :: rest =>
      let key := N.succ_pos a in
      if lookup key seen then unseen seen rest else a :: unseen (insert key a seen) rest
  end.

Definition table_of (items : list event) : table :=
  fold_right (fun a => insert (N.succ_pos a) a) Empty items.

Definition fast_distinct (seen items : list event) : list event := unseen (table_of seen) items.

Lemma member_table (a : event) (items : list event) :
  member a items = if lookup (N.succ_pos a) (table_of items) then true else false.
Proof.
  induction items as [| b items IH]; simpl; [destruct (N.succ_pos a); reflexivity |].
  rewrite lookup_insert. destruct (Pos.eqb_spec (N.succ_pos a) (N.succ_pos b)) as [same | other].
  - apply (f_equal Pos.pred_N) in same. rewrite !N.pos_pred_succ in same.
    now rewrite same, N.eqb_refl.
  - destruct (N.eqb_spec a b); [congruence | exact IH].
Qed.

Lemma fast_distinct_agrees (seen items : list event) :
  fast_distinct seen items = distinct seen items.
Proof.
  unfold fast_distinct. revert seen.
  induction items as [| a items IH]; intro seen; simpl; [reflexivity |].
  rewrite member_table, <- !IH. now destruct (lookup (N.succ_pos a) (table_of seen)).
Qed.

(** The text of [inner], abstracted over [distinct], so that the encoding is written only once. *)
Definition inner_using :
  (list event -> list event -> list event) -> variant -> list event -> csp -> pi :=
  ltac:(let text := eval cbv beta delta [inner passed] in inner in
        match eval pattern distinct in text with ?abstracted _ => exact abstracted end).

Lemma fast_inner_agrees (v : variant) (all : list event) :
  forall S, inner_using fast_distinct v all S = inner v all S.
Proof.
  fix IH 1. intros [| | | X | branches | P Q | A P Q | H P | g P | X group];
    cbn [inner_using inner]; fold (inner_using fast_distinct v all); unfold passed;
    rewrite ?fast_distinct_agrees, ?IH; try reflexivity.
  - do 3 f_equal. generalize 0%N.
    induction branches as [| [a P] branches rest]; intro i; cbn [map_from fst snd]; [reflexivity |].
    f_equal; [now rewrite IH | apply rest].
  - do 3 f_equal.
    induction group as [| [Y P] group rest]; cbn [map fst snd]; [reflexivity |].
    now rewrite IH, rest.
Qed.

(** * Equality of target terms *)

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
  | Match a1 a2 P, Match b1 b2 Q => same_name a1 b1 && same_name a2 b2 && same_pi P Q
  | _, _ => false
  end.

Lemma same_list_sound {A : Type} (same : A -> A -> bool) :
  (forall x y, same x y = true -> x = y) -> forall xs ys, same_list same xs ys = true -> xs = ys.
Proof.
  intros sound xs. induction xs as [| x xs IH]; intros [| y ys]; simpl; try easy.
  intros [head tail]%andb_prop. f_equal; auto.
Qed.

Lemma same_ident_sound (x y : ident) : same_ident x y = true -> x = y.
Proof.
  destruct x, y. intros [roles%internal_role_dec_bl numbers%N.eqb_eq]%andb_prop.
  simpl in *. congruence.
Qed.

Lemma same_name_sound (a b : name) : same_name a b = true -> a = b.
Proof.
  destruct a, b. intros [idents%same_ident_sound counts%PeanoNat.Nat.eqb_eq]%andb_prop.
  simpl in *. congruence.
Qed.

Lemma same_pi_sound (P Q : pi) : same_pi P Q = true -> P = Q.
Proof.
  revert Q. induction P; intros []; simpl; try easy; rewrite ?andb_true_iff; intro parts;
    decompose [and] parts; f_equal;
    eauto using same_list_sound, same_ident_sound, same_name_sound.
Qed.

(** * From computations to encodings *)

(** The layer that both coordinators share, so that it is computed once. *)
Definition inner_encoding (v : variant) (S : csp) : pi := inner v (distinct [] (events false S)) S.

Lemma inner_by_computation (v : variant) (S : csp) (P : pi) :
  same_pi P (inner_using fast_distinct v (fast_distinct [] (events false S)) S) = true ->
  P = inner_encoding v S.
Proof. rewrite fast_inner_agrees, fast_distinct_agrees. apply same_pi_sound. Qed.

Lemma encoding_by_layers {v : variant} {S : csp} {P : pi} :
  P = inner_encoding v S ->
  forall co T, T = match co with Central => central P | Decentral => decentral P end ->
  T = encode v co S.
Proof. intros -> co T ->. reflexivity. Qed.

(** Proves [a = b] by evaluating both sides, once, when the kernel checks [Qed]. *)
Ltac evaluate := match goal with |- _ = ?value => vm_cast_no_check (eq_refl value) end.
