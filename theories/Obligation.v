(** Support for generated obligations: computations that are fast on large
    terms, each proved to imply a plain statement. Of all this, only
    [renaming_by] occurs in an obligation's statement. *)
From Csp2ccs.Spec Require Export Locks.
From Csp2ccs.Obligation Require Import Table FastEncoder Equality.

(** Proves [a = b] by evaluating both sides, once, when the kernel checks
    [Qed]. *)
Ltac evaluate :=
  match goal with |- _ = ?value => vm_cast_no_check (eq_refl value) end.

Lemma closed_by_computation (S : csp) : fast_scoped [] S = true -> closed S.
Proof. now rewrite fast_scoped_agrees. Qed.

(** * Encodings *)

(** The layer that both coordinators share, so that it is computed once. *)
Definition inner_encoding (v : variant) (S : csp) : pi :=
  inner v (distinct [] (events false S)) S.

Lemma inner_by_computation (v : variant) (S : csp) (P : pi) :
  same_pi P (fast_inner v (fast_distinct [] (fast_events false S)) S) = true ->
  P = inner_encoding v S.
Proof.
  rewrite fast_inner_agrees, fast_distinct_agrees, fast_events_agrees.
  apply same_pi_sound.
Qed.

Lemma encoding_by_layers {v : variant} {S : csp} {P : pi} :
  P = inner_encoding v S ->
  forall co T,
    T =
    match co with
    | Central => central P
    | Decentral => decentral P
    end ->
    T = encode v co S.
Proof.
  intros -> co T ->.
  reflexivity.
Qed.

(** * Renamings *)

(** The function that [pairs] lists; an event that is not listed stays as it
    is. *)
Definition renaming_by (pairs : list (event * event)) : event -> event :=
  let t := fold_right (fun pair => insert (fst pair) (snd pair)) Empty pairs in
  fun a => match lookup a t with Some b => b | None => a end.

Definition invertible (S : csp) (sigma : event -> event) : bool :=
  let written := fast_events false S in
  let back := renaming_by (map (fun a => (sigma a, a)) written) in
  forallb (fun a => N.eqb (back (sigma a)) a) written.

Lemma injective_by_computation (S : csp) (sigma : event -> event) :
  invertible S sigma = true -> injective_on S sigma.
Proof.
  unfold invertible.
  rewrite fast_events_agrees, forallb_forall.
  intros undone a b Ha Hb same.
  apply undone, N.eqb_eq in Ha.
  apply undone, N.eqb_eq in Hb.
  congruence.
Qed.
