(** Structural congruence: normal forms, and every step is a redex in a
    context. *)
From Csp2ccs.Spec Require Import Redex.
From Csp2ccs.Proof Require Import Lists Pi.Subst.

#[export] Instance congruent_equivalence : Equivalence congruent.
Proof.
  split.
  - exact congruent_refl.
  - exact congruent_sym.
  - exact congruent_trans.
Qed.

#[export] Instance par_proper :
  Proper (congruent ==> congruent ==> congruent) Par.
Proof.
  intros P P' HP Q Q' HQ.
  transitivity (Par P' Q); [now apply congruent_par|].
  rewrite (par_comm P' Q), (par_comm P' Q').
  now apply congruent_par.
Qed.

#[export] Instance new_proper (x : ident) :
  Proper (congruent ==> congruent) (New x).
Proof. exact (congruent_new x). Qed.

#[export] Instance restrict_proper (xs : list ident) :
  Proper (congruent ==> congruent) (restrict xs).
Proof.
  intros P Q HPQ.
  induction xs; cbn; auto using congruent_new.
Qed.

Lemma nil_par (P : pi) : Par Nil P == P.
Proof. now rewrite par_comm, par_nil. Qed.

Lemma par_swap (P Q R : pi) : Par P (Par Q R) == Par Q (Par P R).
Proof. now rewrite !par_assoc, (par_comm P Q). Qed.

Lemma product_app (Ps Qs : list pi) :
  product (Ps ++ Qs) == Par (product Ps) (product Qs).
Proof.
  induction Ps as [|P Ps IH]; cbn.
  - now rewrite nil_par.
  - rewrite <- par_assoc.
    now apply par_proper.
Qed.

Lemma product_permutation (Ps Qs : list pi) :
  Permutation Ps Qs -> product Ps == product Qs.
Proof.
  induction 1; cbn.
  - reflexivity.
  - now apply par_proper.
  - apply par_swap.
  - etransitivity; eassumption.
Qed.

Lemma restrict_app (xs ys : list ident) (P : pi) :
  restrict (xs ++ ys) P = restrict xs (restrict ys P).
Proof. apply fold_right_app. Qed.

(** Scope extrusion over a list of restrictions. *)
Lemma restrict_extrude (xs : list ident) :
  forall P Q : pi,
    Par P (restrict xs Q) == restrict xs (Par (subst (shift_all xs) P) Q).
Proof.
  induction xs as [|x xs IH]; intros P Q.
  - cbn.
    now rewrite subst_id.
  - cbn [restrict fold_right].
    rewrite new_extrude.
    apply congruent_new.
    rewrite (IH _ Q), subst_compose.
    reflexivity.
Qed.

(** A thread: a term that congruence cannot take apart. *)
Definition prime (P : pi) : Prop :=
  match P with
  | Tick | Out _ _ | Inp _ _ _ | Rep _ _ _ => True
  | _ => False
  end.

Lemma prime_subst (sigma : name -> name) (P : pi) :
  prime (subst sigma P) <-> prime P.
Proof. now destruct P. Qed.

Lemma primes_subst (sigma : name -> name) (Ps : list pi) :
  Forall prime Ps -> Forall prime (map (subst sigma) Ps).
Proof.
  induction 1; constructor.
  - now apply prime_subst.
  - assumption.
Qed.

(** Every term is congruent to a product of threads under restrictions. *)
Lemma normal_form (T : pi) :
  exists xs Ps, T == restrict xs (product Ps) /\ Forall prime Ps.
Proof.
  assert (Hprime : forall P,
            prime P ->
            exists xs Ps, P == restrict xs (product Ps) /\ Forall prime Ps).
  { intros P HP.
    exists [], [P].
    split.
    - symmetry.
      apply par_nil.
    - auto. }
  induction T
    as [| |P (xs & Ps & HP & HPs) Q (ys & Qs & HQ & HQs)
       |x P (xs & Ps & HP & HPs)| | | |a b P IH];
    try (now apply Hprime).
  - now exists [], [].
  - eexists (xs ++ ys), (map (subst _) Ps ++ map (subst _) Qs).
    split.
    + rewrite HP, HQ, par_comm, restrict_extrude, restrict_app.
      apply restrict_proper.
      rewrite subst_restrict, par_comm, restrict_extrude, !subst_product,
        product_app.
      reflexivity.
    + apply Forall_app.
      auto using primes_subst.
  - exists (x :: xs), Ps.
    split; [now apply congruent_new | assumption].
  - destruct (name_eq_dec a b) as [<-|Hne].
    + now setoid_rewrite match_same.
    + exists [], [].
      split; [now apply match_distinct | constructor].
Qed.

Lemma step_restrict (xs : list ident) (P P' : pi) :
  step P P' -> step (restrict xs P) (restrict xs P').
Proof. induction xs; cbn; auto using step_new. Qed.

Lemma takes_step (T : pi) (r : redex) (T' : pi) : takes T r T' -> step T T'.
Proof.
  intros (Hlength & Hbefore & Hafter).
  eapply step_congruent.
  { exact Hbefore. }
  2: { symmetry; exact Hafter. }
  apply step_restrict.
  unfold before, after, input_of, output_of.
  destruct (replicated r).
  - eapply step_congruent.
    + rewrite par_swap.
      apply par_assoc.
    + apply step_par, step_rep, Hlength.
    + now rewrite <- par_assoc, par_swap.
  - eapply step_congruent.
    + apply par_assoc.
    + apply step_par, step_com, Hlength.
    + reflexivity.
Qed.

(** The steps of a term are exactly its redexes. *)
Theorem step_iff_takes (T T' : pi) : step T T' <-> exists r, takes T r T'.
Proof.
  split.
  2: { intros [r Htakes].
       eapply takes_step, Htakes. }
  induction 1
    as [c xs vs P Hlength|c xs vs P Hlength|P P' Q _ [r (Hlength & HP & HP')]
       |x P P' _ [r (Hlength & HP & HP')]
       |P P' Q Q' HP _ [r (Hlength & HP' & HQ')] HQ].
  - exists (Redex [] c vs false xs P Nil).
    repeat split.
    + assumption.
    + unfold before, after.
      cbn.
      now rewrite par_nil.
    + unfold before, after.
      cbn.
      now rewrite par_nil.
  - exists (Redex [] c vs true xs P Nil).
    repeat split.
    + assumption.
    + unfold before, after.
      cbn.
      rewrite par_nil.
      apply par_comm.
    + unfold before, after.
      cbn.
      rewrite par_nil.
      apply par_comm.
  - destruct r as [ys c vs again xs B R].
    exists (Redex ys c vs again xs B (Par R (subst (shift_all ys) Q))).
    repeat split; [assumption|..].
    + rewrite HP, par_comm, restrict_extrude.
      apply restrict_proper.
      rewrite par_comm.
      unfold before.
      cbn.
      now rewrite <- !par_assoc.
    + rewrite HP', par_comm, restrict_extrude.
      apply restrict_proper.
      rewrite par_comm.
      unfold after.
      cbn.
      destruct again; now rewrite <- !par_assoc.
  - destruct r as [ys c vs again xs B R].
    exists (Redex (x :: ys) c vs again xs B R).
    repeat split.
    + assumption.
    + now apply congruent_new.
    + now apply congruent_new.
  - exists r.
    repeat split.
    + assumption.
    + now rewrite HP.
    + now rewrite <- HQ.
Qed.
