(** Injective substitutions keep congruence and steps, so any restriction can be
    brought to the front. *)
From Csp2ccs.Spec Require Import Locks.
From Csp2ccs.Proof Require Import Lists Pi.Subst Pi.Congruence.

(** Congruence survives an injective substitution. Any other could make a failed
    match succeed. *)
Lemma congruent_subst (P Q : pi) :
  P == Q -> forall sigma, injective sigma -> subst sigma P == subst sigma Q.
Proof.
  induction 1; intros sigma Hinj; cbn [subst]; try solve [constructor; auto].
  - eapply congruent_trans; eauto.
  - apply congruent_new, IHcongruent, (unders_injective [x]), Hinj.
  - rewrite new_extrude, !subst_compose.
    erewrite (subst_ext P); [reflexivity|].
    intros n.
    cbn.
    now resolve_binds.
  - rewrite new_exchange, !subst_compose.
    erewrite (subst_ext P); [reflexivity|].
    intros n.
    unfold exchange.
    destruct (bound_or_shifted y n) as [->|[n' ->]].
    + now resolve_binds.
    + split_name x n'.
      * now resolve_binds.
      * now resolve_binds.
  - rewrite (new_alpha x y), !subst_compose by assumption.
    erewrite (subst_ext P); [reflexivity|].
    intros n.
    split_name x n; now resolve_binds.
Qed.

(** So does a step. *)
Lemma step_subst (P Q : pi) :
  step P Q ->
  forall sigma, injective sigma -> step (subst sigma P) (subst sigma Q).
Proof.
  induction 1;
    intros sigma Hinj;
    cbn [subst];
    rewrite ?subst_receive by assumption.
  - apply step_com.
    now rewrite length_map.
  - apply step_rep.
    now rewrite length_map.
  - auto using step_par.
  - apply step_new, IHstep, (unders_injective [x]), Hinj.
  - eauto using step_congruent, congruent_subst.
Qed.

(** A name under the restrictions [xs] is free, or its restriction can be made
    the outermost. *)
Lemma binder_to_front (xs : list ident) :
  forall v : name,
    (exists a, v = shift_all xs a) \/
    exists x ys sigma,
      injective sigma /\
      sigma v = shift_all ys (nearest x) /\
      ident_of v = x /\
      forall B, restrict xs B == New x (restrict ys (subst sigma B)).
Proof.
  assert (Hident : forall ys a, ident_of (shift_all ys a) = ident_of a).
  { induction ys as [|y ys IH]; intros a; [reflexivity|].
    etransitivity.
    - apply (IH (shift y a)).
    - apply shift_ident. }
  induction xs as [|x0 xs IH]; intros v.
  { left.
    now exists v. }
  destruct (IH v) as [[a ->]|(x & ys & sigma & Hinj & Hv & Hx & Hfront)].
  - destruct (bound_or_shifted x0 a) as [->|[a' ->]].
    2: { left.
         now exists a'. }
    right.
    exists x0, xs, (fun n => n).
    repeat split; [easy | apply Hident|].
    intros B.
    now rewrite subst_id.
  - right.
    exists x, (x0 :: ys),
      (fun n => fold_left under ys (exchange x0 x) (sigma n)).
    repeat split; auto.
    + intros a b Heq.
      eapply Hinj, unders_injective, Heq.
      apply exchange_injective.
    + rewrite Hv, unders_shift_all.
      unfold exchange.
      now rewrite bind_bound.
    + intros B.
      cbn [restrict fold_right].
      rewrite (Hfront B), new_exchange, subst_restrict, subst_compose.
      reflexivity.
Qed.

Lemma steps_moved (ys : list ident) (sigma : name -> name) (B B' : pi) :
  injective sigma ->
  steps B B' ->
  steps (restrict ys (subst sigma B)) (restrict ys (subst sigma B')).
Proof.
  intros Hinj.
  induction 1.
  - apply rt_step.
    auto using step_restrict, step_subst.
  - apply rt_refl.
  - eapply rt_trans; eassumption.
Qed.

Lemma instantiates_moved (ys : list ident) (sigma : name -> name) (B : pi)
    (answer : name -> pi) (v l : name) :
  injective sigma ->
  (forall rho n, subst rho (answer n) = answer (rho n)) ->
  sigma v = shift_all ys l ->
  instantiates B answer v ->
  instantiates (restrict ys (subst sigma B)) answer l.
Proof.
  intros Hinj Hanswer Hv (zs & rest & HB).
  eexists (ys ++ zs), _.
  rewrite (congruent_subst _ _ HB _ Hinj), subst_restrict, restrict_app,
    shift_all_app.
  cbn [subst].
  now rewrite Hanswer, unders_shift_all, Hv.
Qed.
