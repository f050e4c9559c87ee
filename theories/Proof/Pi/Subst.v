(** The algebra of substitutions. *)
From Csp2ccs.Spec Require Import Pi.
From Csp2ccs.Proof Require Import Lists.

Lemma same_ident_spec (x y : ident) : reflect (x = y) (same_ident x y).
Proof.
  apply iff_reflect.
  unfold same_ident.
  rewrite andb_true_iff, N.eqb_eq.
  split.
  - intros ->.
    auto using internal_role_dec_lb.
  - destruct x, y.
    cbn.
    intros [Hrole ->].
    now rewrite (internal_role_dec_bl _ _ Hrole).
Qed.

Lemma same_ident_refl (x : ident) : same_ident x x = true.
Proof. now destruct (same_ident_spec x x). Qed.

Definition name_eq_dec (a b : name) : {a = b} + {a <> b}.
Proof. repeat decide equality. Defined.

Lemma bind_bound (x : ident) (v : name) (sigma : name -> name) :
  bind x v sigma x = v.
Proof.
  unfold bind.
  cbn.
  now rewrite same_ident_refl.
Qed.

Lemma bind_shift (x : ident) (v : name) (sigma : name -> name) (n : name) :
  bind x v sigma (shift x n) = sigma n.
Proof.
  destruct n as [y k].
  unfold bind, shift.
  cbn.
  destruct (same_ident_spec x y) as [->|Hne]; cbn.
  - now rewrite same_ident_refl.
  - now destruct (same_ident_spec x y).
Qed.

(** Under a binder of [x], a name is that binder's or comes from outside. *)
Lemma bound_or_shifted (x : ident) (n : name) :
  n = x \/ exists n', n = shift x n'.
Proof.
  destruct n as [y k].
  destruct (same_ident_spec x y) as [<-|Hne].
  - destruct k as [|k]; [now left|].
    right.
    exists (Name x k).
    unfold shift.
    cbn.
    now rewrite same_ident_refl.
  - right.
    exists (Name y k).
    unfold shift.
    cbn.
    now destruct (same_ident_spec x y).
Qed.

Lemma shift_ident (x : ident) (n : name) : ident_of (shift x n) = ident_of n.
Proof.
  unfold shift.
  now destruct (same_ident_spec x (ident_of n)).
Qed.

(** Splits on whether the name [n] is bound by the nearest [x]. *)
Ltac split_name x n := destruct (bound_or_shifted x n) as [->|[? ->]].

(** Evaluates substitutions on names that [split_name] has analysed. *)
Ltac resolve_binds :=
  unfold under; repeat (rewrite bind_bound || rewrite bind_shift).

Lemma unders_ext (xs : list ident) :
  forall sigma rho : name -> name,
    (forall n, sigma n = rho n) ->
    forall n, fold_left under xs sigma n = fold_left under xs rho n.
Proof.
  induction xs as [|x xs IH]; cbn; intros sigma rho Hsame.
  - exact Hsame.
  - apply IH.
    intros n.
    split_name x n; resolve_binds; congruence.
Qed.

(** A substitution acts only through its values. *)
Lemma subst_ext (P : pi) :
  forall sigma rho : name -> name,
    (forall n, sigma n = rho n) -> subst sigma P = subst rho P.
Proof.
  induction P; cbn;
    intros sigma rho Hsame;
    f_equal;
    auto using map_ext, unders_ext.
  apply IHP, (unders_ext [x]), Hsame.
Qed.

Lemma unders_compose (xs : list ident) :
  forall (sigma rho : name -> name) (n : name),
    fold_left under xs sigma (fold_left under xs rho n) =
    fold_left under xs (fun n => sigma (rho n)) n.
Proof.
  induction xs as [|x xs IH]; cbn; intros sigma rho n; [reflexivity|].
  rewrite IH.
  apply unders_ext.
  intros a.
  split_name x a; now resolve_binds.
Qed.

(** Two substitutions in turn are their composition. *)
Lemma subst_compose (P : pi) :
  forall sigma rho : name -> name,
    subst sigma (subst rho P) = subst (fun n => sigma (rho n)) P.
Proof.
  induction P; cbn;
    intros sigma rho;
    f_equal;
    auto using map_map;
    rewrite IHP;
    apply subst_ext;
    try apply unders_compose.
  apply (unders_compose [x]).
Qed.

Lemma unders_id (xs : list ident) :
  forall sigma : name -> name,
    (forall n, sigma n = n) -> forall n, fold_left under xs sigma n = n.
Proof.
  induction xs as [|x xs IH]; cbn; intros sigma Hid; [exact Hid|].
  apply IH.
  intros n.
  split_name x n; resolve_binds; congruence.
Qed.

Lemma subst_id (P : pi) :
  forall sigma : name -> name, (forall n, sigma n = n) -> subst sigma P = P.
Proof.
  induction P; cbn; intros sigma Hid; f_equal; auto using unders_id.
  - apply IHP, (unders_id [x]), Hid.
  - now rewrite (map_ext _ _ Hid), map_id.
Qed.

Lemma bind_all_unders (xs : list ident) :
  forall (vs : list name) (sigma rho tau : name -> name),
    length xs = length vs ->
    (forall n, sigma (rho n) = tau n) ->
    forall n,
      bind_all xs vs sigma (fold_left under xs rho n) = bind_all xs vs tau n.
Proof.
  induction xs as [|x xs IH];
    intros [|v vs] sigma rho tau Hlength Hsame;
    try discriminate; cbn; auto.
  apply IH; [now injection Hlength|].
  intros n.
  split_name x n; now resolve_binds.
Qed.

(** Receiving in a substituted body extends the substitution. *)
Lemma receive_subst (xs : list ident) (vs : list name) (rho : name -> name)
    (P : pi) :
  length xs = length vs ->
  receive xs vs (subst (fold_left under xs rho) P) =
  subst (bind_all xs vs rho) P.
Proof.
  intros Hlength.
  unfold receive.
  rewrite subst_compose.
  now apply subst_ext, bind_all_unders.
Qed.

Lemma bind_all_compose (xs : list ident) :
  forall (vs : list name) (sigma rho tau : name -> name),
    (forall n, sigma (rho n) = tau n) ->
    forall n, sigma (bind_all xs vs rho n) = bind_all xs (map sigma vs) tau n.
Proof.
  induction xs as [|x xs IH]; intros [|v vs] sigma rho tau Hsame; cbn; auto.
  apply IH.
  intros n.
  split_name x n; now resolve_binds.
Qed.

(** Substitution commutes with receiving. *)
Lemma subst_receive (xs : list ident) (vs : list name) (rho : name -> name)
    (P : pi) :
  length xs = length vs ->
  subst rho (receive xs vs P) =
  receive xs (map rho vs) (subst (fold_left under xs rho) P).
Proof.
  intros Hlength.
  rewrite receive_subst by now rewrite length_map.
  unfold receive.
  rewrite subst_compose.
  now apply subst_ext, bind_all_compose.
Qed.

Lemma subst_restrict (xs : list ident) :
  forall (sigma : name -> name) (P : pi),
    subst sigma (restrict xs P) =
    restrict xs (subst (fold_left under xs sigma) P).
Proof.
  induction xs as [|x xs IH]; cbn; intros; [reflexivity|].
  f_equal.
  apply IH.
Qed.

Lemma subst_product (sigma : name -> name) (Ps : list pi) :
  subst sigma (product Ps) = product (map (subst sigma) Ps).
Proof.
  induction Ps as [|P Ps IH]; cbn; [reflexivity|].
  f_equal.
  apply IH.
Qed.

Definition injective (rho : name -> name) : Prop :=
  forall a b, rho a = rho b -> a = b.

Lemma shift_injective (x : ident) : injective (shift x).
Proof.
  intros a b Heq.
  apply (f_equal (bind x x (fun n => n))) in Heq.
  now rewrite !bind_shift in Heq.
Qed.

Lemma shift_not_bound (x : ident) (n : name) : shift x n <> x.
Proof.
  unfold shift.
  destruct (same_ident_spec x (ident_of n)) as [_|Hne]; [discriminate|].
  intros ->.
  now apply Hne.
Qed.

Lemma bind_injective (x : ident) (v : name) (rho : name -> name) :
  injective rho -> (forall n, rho n <> v) -> injective (bind x v rho).
Proof.
  intros Hinj Hfresh a b.
  split_name x a; split_name x b; resolve_binds; intros Heq; auto.
  - now destruct (Hfresh _ (eq_sym Heq)).
  - now destruct (Hfresh _ Heq).
  - f_equal.
    auto.
Qed.

Lemma unders_injective (xs : list ident) :
  forall rho : name -> name,
    injective rho -> injective (fold_left under xs rho).
Proof.
  induction xs as [|x xs IH]; cbn; intros rho Hinj; [exact Hinj|].
  apply IH, bind_injective.
  - intros a b Heq.
    eapply Hinj, shift_injective, Heq.
  - intros.
    apply shift_not_bound.
Qed.

(** An injective substitution is injective on terms. *)
Lemma subst_injective (P : pi) :
  forall (Q : pi) (rho : name -> name),
    injective rho -> subst rho P = subst rho Q -> P = Q.
Proof.
  induction P;
    intros [] rho Hinj Heq;
    try discriminate;
    try reflexivity;
    injection Heq; intros; subst;
    f_equal;
    eauto using unders_injective.
  - eapply IHP; [|eassumption].
    now apply (unders_injective [_]).
  - clear Heq.
    revert values0 H.
    induction values; intros [|] Hmap; try discriminate; auto.
    injection Hmap.
    intros.
    f_equal; auto.
Qed.

Lemma exchange_injective (x y : ident) : injective (exchange x y).
Proof.
  assert (Hback : forall n, exchange y x (exchange x y n) = n).
  { intros n.
    unfold exchange.
    destruct (bound_or_shifted y n) as [->|[n' ->]].
    - now resolve_binds.
    - split_name x n'.
      + now resolve_binds.
      + now resolve_binds. }
  intros a b Heq.
  now rewrite <- (Hback a), Heq.
Qed.

Lemma unders_shift_all (xs : list ident) :
  forall (sigma : name -> name) (a : name),
    fold_left under xs sigma (shift_all xs a) = shift_all xs (sigma a).
Proof.
  induction xs as [|x xs IH]; intros sigma a; [reflexivity|].
  etransitivity.
  - apply (IH (under sigma x) (shift x a)).
  - now resolve_binds.
Qed.

Lemma shift_all_app (xs ys : list ident) (a : name) :
  shift_all (xs ++ ys) a = shift_all ys (shift_all xs a).
Proof. apply fold_left_app. Qed.
