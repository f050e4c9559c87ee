(** Which announcements belong at a site, and the left-to-right order of the
    sums in them. *)
From Csp2ccs.Spec Require Import Csp.
From Csp2ccs.Proof Require Import Lists Net.Tokens Behaviour.Holdings.

(** A gate passes [e] from this operand on, as [e'], with no partner. *)
Definition forwards (o : operand) (e e' : action) : Prop :=
  match gate_operator (operand_gate o) with
  | Conceal H => e' = conceal H e
  | Relabel f => In e' (images f e)
  | Synchronise A _ => among A e = false /\ e' = e
  end.

Definition sum_site (u : sum) : site := site_of (sum_scope u).

(** [derives p e a]: the transition rules let the sums of [a] do [e] together at
    site [p]. *)
Inductive derives : site -> action -> ann -> Prop :=
| derives_leaf u i :
    i < length (sum_branches u) ->
    derives (sum_site u) (Visible (fst (branch_of u i))) (Leaf u i)
| derives_lift o p e e' a :
    derives (o :: p) e a -> forwards o e e' -> derives p e' a
| derives_pair l r p x n a b :
    derives (l :: p) (Visible x) a ->
    derives (r :: p) (Visible x) b ->
    on_right l = false ->
    on_right r = true ->
    operand_gate r = operand_gate l ->
    member x (gate_set (operand_gate l)) = true ->
    derives p (Visible x) (Pair n a b).

(** [inner] is [p], or a site below it. *)
Definition within (p inner : site) : Prop := exists more, inner = more ++ p.

Lemma within_refl (p : site) : within p p.
Proof. now exists []. Qed.

Lemma within_up (o : operand) (p inner : site) :
  within (o :: p) inner -> within p inner.
Proof.
  intros [more ->].
  exists (more ++ [o]).
  now rewrite <- app_assoc.
Qed.

Lemma within_same (o o' : operand) (p inner : site) :
  within (o :: p) inner -> within (o' :: p) inner -> o = o'.
Proof.
  intros [more ->] [more' Heq].
  change (more ++ [o] ++ p = more' ++ [o'] ++ p) in Heq.
  rewrite !app_assoc in Heq.
  now apply app_inv_tail, app_inj_tail in Heq.
Qed.

Lemma within_strict (o : operand) (p : site) : ~ within (o :: p) p.
Proof.
  intros [more Heq%(f_equal (@length _))].
  rewrite length_app in Heq.
  cbn in Heq.
  lia.
Qed.

Lemma derives_within (p : site) (e : action) (a : ann) :
  derives p e a -> forall u, In u (sums a) -> within p (sum_site u).
Proof.
  induction 1; cbn; intros v.
  - intros [<-|[]].
    apply within_refl.
  - eauto using within_up.
  - intros [?|?]%in_app_or.
    + eauto using within_up.
    + eauto using within_up.
Qed.

Fixpoint first (a : ann) : sum :=
  match a with Leaf u _ => u | Pair _ a _ => first a end.

Lemma first_in (a : ann) : In (first a) (sums a).
Proof. induction a; cbn; auto with datatypes. Qed.

Definition turn (o : operand) : list bool :=
  match gate_operator (operand_gate o) with
  | Synchronise _ _ => [on_right o]
  | _ => []
  end.

(** The turns at parallel operators, from the coordinator down. *)
Fixpoint way (p : site) : list bool :=
  match p with [] => [] | o :: p => way p ++ turn o end.

Lemma way_within (p inner : site) :
  within p inner -> exists more, way inner = way p ++ more.
Proof.
  intros [pre ->].
  induction pre as [|o pre [more IH]].
  - exists [].
    now rewrite app_nil_r.
  - exists (more ++ turn o).
    cbn.
    now rewrite IH, app_assoc.
Qed.

Inductive leftwards : list bool -> list bool -> Prop :=
| leftwards_here xs ys : leftwards (false :: xs) (true :: ys)
| leftwards_later b xs ys : leftwards xs ys -> leftwards (b :: xs) (b :: ys).

(** [u] stands to the left of [v] in the source. *)
Definition precedes (u v : sum) : Prop :=
  leftwards (way (sum_site u)) (way (sum_site v)).

Lemma precedes_irreflexive (u : sum) : ~ precedes u u.
Proof.
  unfold precedes.
  induction (way (sum_site u)); inversion 1; auto.
Qed.

Lemma precedes_transitive (u v w : sum) :
  precedes u v -> precedes v w -> precedes u w.
Proof.
  unfold precedes.
  intros Hfirst.
  generalize (way (sum_site w)).
  induction Hfirst; inversion 1; subst; constructor; auto.
Qed.

(** In a pair, the left sums all precede the right ones. *)
Lemma derives_ordered (p : site) (e : action) (n : nat) (a b : ann) :
  derives p e (Pair n a b) ->
  forall u v, In u (sums a) -> In v (sums b) -> precedes u v.
Proof.
  remember (Pair n a b) as both eqn:Hboth.
  induction 1 as [| |l r p x ? ? ? Ha _ Hb _ Hl Hr Hgate Hx].
  { easy. }
  { auto. }
  injection Hboth as -> -> ->.
  unfold precedes.
  intros u v [? ->]%(derives_within _ _ _ Ha)%way_within
    [? ->]%(derives_within _ _ _ Hb)%way_within.
  cbn [way].
  unfold turn, gate_set in *.
  rewrite Hgate, Hl, Hr.
  destruct gate_operator; try easy.
  induction (way p); now constructor.
Qed.
