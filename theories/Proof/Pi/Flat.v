(** A term read as a multiset of threads, which congruence does not change.

    Each restriction is replaced by a name of its role. We are free to choose
    that name, and use [passes] as its age: 0 for free names, 1 for names that
    only congruence introduces, and the time of allocation for the rest. *)
From Csp2ccs.Spec Require Import Pi.
From Csp2ccs.Proof Require Import Lists Pi.Subst Pi.Congruence.

Definition role_of_name (n : name) : role := role_of (ident_of n).

(** The body of [New x P], with [v] for the restricted name. *)
Definition open (x : ident) (v : name) (P : pi) : pi :=
  subst (bind x v (fun n => n)) P.

Lemma open_subst (x : ident) (v : name) (rho : name -> name) (P : pi) :
  open x v (subst (under rho x) P) = subst (bind x v rho) P.
Proof. now apply (receive_subst [x] [v]). Qed.

(** [flat P ns Ps]: with the names [ns] for its restrictions, [P] has the
    threads [Ps]. *)
Inductive flat : pi -> list name -> list pi -> Prop :=
| flat_nil : flat Nil [] []
| flat_prime P : prime P -> flat P [] [P]
| flat_par P Q ns ms Ps Qs :
    flat P ns Ps -> flat Q ms Qs -> flat (Par P Q) (ns ++ ms) (Ps ++ Qs)
| flat_new x P v ns Ps :
    role_of_name v = role_of x ->
    flat (open x v P) ns Ps ->
    flat (New x P) (v :: ns) Ps
| flat_match a P ns Ps : flat P ns Ps -> flat (Match a a P) ns Ps
| flat_mismatch a b P : a <> b -> flat (Match a b P) [] [].

(** [P] is the multiset [threads], under distinct names that are [allowed]. *)
Definition spread (allowed : name -> Prop) (P : pi)
    (threads : list pi) : Prop :=
  exists ns Ps,
    flat P ns Ps /\
    Permutation Ps threads /\
    NoDup ns /\
    forall v, In v ns -> allowed v.

Lemma spread_weaken (A B : name -> Prop) (P : pi) (C D : list pi) :
  spread A P C ->
  (forall v, A v -> B v) ->
  Permutation C D ->
  spread B P D.
Proof.
  intros (ns & Ps & ? & ? & ? & ?) ? ?.
  exists ns, Ps.
  repeat split; auto.
  now transitivity C.
Qed.

Lemma spread_nil (A : name -> Prop) (C : list pi) : spread A Nil C <-> C = [].
Proof.
  split.
  - intros (ns & Ps & Hflat & Hperm & _).
    inversion Hflat; subst.
    + now apply Permutation_nil.
    + easy.
  - intros ->.
    exists [], [].
    now repeat constructor.
Qed.

Lemma spread_prime (A : name -> Prop) (P : pi) (C : list pi) :
  prime P -> spread A P C <-> C = [P].
Proof.
  intros HP.
  split.
  - intros (ns & Ps & Hflat & Hperm & _).
    inversion Hflat; subst; try easy.
    now apply Permutation_length_1_inv.
  - intros ->.
    exists [], [P].
    now repeat constructor.
Qed.

Lemma spread_match (A : name -> Prop) (a : name) (P : pi) (C : list pi) :
  spread A (Match a a P) C <-> spread A P C.
Proof.
  split;
    intros (ns & Ps & Hflat & Hrest);
    exists ns, Ps; split;
    auto using flat_match.
  now inversion Hflat.
Qed.

Lemma spread_mismatch (A : name -> Prop) (a b : name) (P : pi) (C : list pi) :
  a <> b -> spread A (Match a b P) C <-> C = [].
Proof.
  intros Hne.
  split.
  - intros (ns & Ps & Hflat & Hperm & _).
    inversion Hflat; subst; try easy.
    now apply Permutation_nil.
  - intros ->.
    exists [], [].
    split.
    + now apply flat_mismatch.
    + now repeat constructor.
Qed.

Lemma spread_new (A : name -> Prop) (x : ident) (P : pi) (C : list pi) :
  spread A (New x P) C <->
  exists v,
    role_of_name v = role_of x /\
    A v /\
    spread (fun w => A w /\ w <> v) (open x v P) C.
Proof.
  split.
  - intros (ns & Ps & Hflat & Hperm & Hdistinct & Hallowed).
    inversion Hflat; subst; [easy|].
    inversion Hdistinct; subst.
    exists v.
    repeat split; auto with datatypes.
    exists ns0, Ps.
    repeat split; auto with datatypes.
    congruence.
  - intros (v & Hrole & Hv & ns & Ps & Hflat & Hperm & Hdistinct & Hallowed).
    exists (v :: ns), Ps.
    repeat split; auto using flat_new.
    + constructor.
      * intros Hin%Hallowed.
        tauto.
      * assumption.
    + intros w [<-|Hin%Hallowed]; tauto.
Qed.

(** Terms that use disjoint names spread side by side. *)
Lemma spread_par (A B U : name -> Prop) (P Q : pi) (C D : list pi) :
  spread A P C ->
  spread B Q D ->
  (forall v, A v -> U v /\ ~ B v) ->
  (forall v, B v -> U v) ->
  spread U (Par P Q) (C ++ D).
Proof.
  intros (ns & Ps & HP & ? & ? & HA) (ms & Qs & HQ & ? & ? & HB) HAU HBU.
  exists (ns ++ ms), (Ps ++ Qs).
  repeat split; auto using flat_par, Permutation_app.
  - apply NoDup_app_iff.
    repeat split; auto.
    intros v Hn%HA%HAU Hm%HB.
    tauto.
  - intros v [Hn%HA%HAU|Hm%HB]%in_app_or; [tauto | auto].
Qed.

Lemma spread_par_inv (U : name -> Prop) (P Q : pi) (E : list pi) :
  spread U (Par P Q) E ->
  exists ms C D,
    Permutation (C ++ D) E /\
    (forall v, In v ms -> U v) /\
    spread (fun v => U v /\ ~ In v ms) P C /\
    spread (fun v => In v ms) Q D.
Proof.
  intros (ns & Ps & Hflat & Hperm & Hdistinct & Hallowed).
  inversion Hflat; subst; [easy|].
  apply NoDup_app_iff in Hdistinct as (? & ? & ?).
  exists ms, Ps0, Qs.
  repeat split; auto with datatypes.
  - exists ns0, Ps0.
    auto 8 with datatypes.
  - exists ms, Qs.
    auto 8 with datatypes.
Qed.

Lemma spread_comm (U : name -> Prop) (P Q : pi) (E : list pi) :
  spread U (Par P Q) E -> spread U (Par Q P) E.
Proof.
  intros (ms & C & D & Hperm & Hms & HP & HQ)%spread_par_inv.
  eapply spread_weaken.
  - eapply (spread_par _ _ U _ _ _ _ HQ HP).
    + firstorder.
    + firstorder.
  - auto.
  - now rewrite Permutation_app_comm.
Qed.

Lemma spread_assoc (U : name -> Prop) (P Q R : pi) (E : list pi) :
  spread U (Par P (Par Q R)) E -> spread U (Par (Par P Q) R) E.
Proof.
  intros (ns & Ps & Hflat & Hrest).
  exists ns, Ps.
  split; [|exact Hrest].
  inversion Hflat as [| |? ? ? ? ? ? HP HQR| | |]; subst; [easy|].
  inversion HQR; subst; [easy|].
  rewrite !app_assoc.
  auto using flat_par.
Qed.

Lemma spread_par_nil (U : name -> Prop) (P : pi) (E : list pi) :
  spread U (Par P Nil) E <-> spread U P E.
Proof.
  split.
  - intros (ms & C & D & Hperm & _ & HP & ->%spread_nil)%spread_par_inv.
    rewrite app_nil_r in Hperm.
    eapply spread_weaken.
    + exact HP.
    + now cbn.
    + exact Hperm.
  - intros HP.
    rewrite <- (app_nil_r E).
    apply (spread_par U (fun _ => False)).
    + assumption.
    + now apply spread_nil.
    + auto.
    + easy.
Qed.

Lemma spread_extrude (U : name -> Prop) (x : ident) (P Q P' : pi)
    (E : list pi) :
  (forall v, open x v P' = P) ->
  spread U (Par P (New x Q)) E <-> spread U (New x (Par P' Q)) E.
Proof.
  intros Hopen.
  rewrite spread_new.
  unfold open in *.
  cbn [subst].
  split.
  - intros (ms & C & D & Hperm & Hms & HP &
            (v & Hrole & Hv & HQ)%spread_new)%spread_par_inv.
    exists v.
    rewrite Hopen.
    repeat split; auto.
    eapply spread_weaken;
      [ eapply (spread_par _ _ _ _ _ _ _ HP HQ)
      | intros w Hw; exact Hw
      | exact Hperm ];
      cbn;
      firstorder congruence.
  - intros (v & Hrole & Hv &
            (ms & C & D & Hperm & Hms & HP & HQ)%spread_par_inv).
    rewrite Hopen in HP.
    eapply spread_weaken; [|intros w Hw; exact Hw | exact Hperm].
    eapply (spread_par _ (fun w => w = v \/ In w ms));
      [exact HP | | cbn; tauto | firstorder congruence].
    apply spread_new.
    exists v.
    repeat split; auto.
    eapply spread_weaken; [exact HQ | firstorder | auto].
Qed.

(** [rho] gives the free names distinct values, outside a supply [U] that never
    runs out. *)
Record apart (rho : name -> name) (U : name -> Prop) : Prop := {
  apart_injective : injective rho;
  apart_outside : forall a, ~ U (rho a);
  apart_supply : forall r used,
    exists v, role_of_name v = r /\ U v /\ ~ In v used
}.

Lemma apart_without (rho : name -> name) (U : name -> Prop) (ms : list name) :
  apart rho U -> apart rho (fun v => U v /\ ~ In v ms).
Proof.
  intros [Hinj Hout Hsupply].
  split; [assumption | firstorder|].
  intros r used.
  destruct (Hsupply r (ms ++ used)) as (v & ? & ? & Hv).
  rewrite in_app_iff in Hv.
  exists v.
  tauto.
Qed.

Lemma apart_bind (rho : name -> name) (U : name -> Prop) (x : ident)
    (v : name) :
  apart rho U -> U v -> apart (bind x v rho) (fun w => U w /\ w <> v).
Proof.
  intros [Hinj Hout Hsupply] Hv.
  split.
  - apply bind_injective; [assumption|].
    intros n <-.
    now apply (Hout n).
  - intros a.
    split_name x a; resolve_binds; firstorder.
  - intros r used.
    destruct (Hsupply r (v :: used)) as (w & ? & ? & Hw).
    exists w.
    cbn in Hw.
    intuition congruence.
Qed.

Lemma spread_subst_new (A : name -> Prop) (rho : name -> name) (x : ident)
    (P : pi) (C : list pi) :
  spread A (subst rho (New x P)) C <->
  exists v,
    role_of_name v = role_of x /\
    A v /\
    spread (fun w => A w /\ w <> v) (subst (bind x v rho) P) C.
Proof.
  cbn [subst].
  rewrite spread_new.
  now setoid_rewrite open_subst.
Qed.

Lemma spread_exchange (U : name -> Prop) (rho : name -> name) (x y : ident)
    (P Q : pi) (C : list pi) :
  (forall v w,
     subst (bind y w (bind x v rho)) P = subst (bind x v (bind y w rho)) Q) ->
  spread U (subst rho (New x (New y P))) C ->
  spread U (subst rho (New y (New x Q))) C.
Proof.
  intros Hsame (v & Hv & HUv &
                (w & Hw & [HUw Hne] & HP)%spread_subst_new)%spread_subst_new.
  apply spread_subst_new.
  exists w.
  repeat split; auto.
  apply spread_subst_new.
  exists v.
  repeat split; auto.
  rewrite <- Hsame.
  eapply spread_weaken.
  - exact HP.
  - cbn; tauto.
  - auto.
Qed.

(** Congruent terms have the same multisets of threads. *)
Theorem spread_congruent (P Q : pi) :
  P == Q ->
  forall rho U C,
    apart rho U -> spread U (subst rho P) C <-> spread U (subst rho Q) C.
Proof.
  induction 1
    as [| |P Q R _ IH1 _ IH2|P P' Q _ IH|x P P' _ IH| | | | | |x y P|x y P Hrole
       | |a b P Hne];
    intros rho U C Hapart.
  - reflexivity.
  - symmetry; auto.
  - rewrite IH1, IH2; easy.
  - cbn.
    split;
      intros (ms & D & E & Hperm & Hms & HP & HQ)%spread_par_inv;
      (apply IH in HP; [|now apply apart_without]);
      (eapply spread_weaken;
       [apply (spread_par _ _ U _ _ _ _ HP HQ) | auto | exact Hperm]);
      auto.
  - rewrite !spread_subst_new.
    split;
      intros (v & ? & ? & HP);
      exists v;
      repeat split; auto;
      apply IH in HP;
      auto using apart_bind.
  - apply spread_par_nil.
  - split; apply spread_comm.
  - cbn.
    split; [apply spread_assoc|].
    intros HC.
    now do 2 apply spread_comm, spread_assoc in HC; apply spread_comm in HC.
  - rewrite spread_subst_new.
    cbn.
    setoid_rewrite spread_nil.
    split; [now intros (v & _ & _ & ->)|].
    intros ->.
    destruct (apart_supply _ _ Hapart (role_of x) []) as (v & ? & ? & _).
    now exists v.
  - cbn.
    apply spread_extrude.
    intros v.
    rewrite open_subst, subst_compose.
    apply subst_ext.
    intros n.
    apply bind_shift.
  - assert (Hsame : forall v w,
              subst (bind y w (bind x v rho)) P =
              subst (bind x v (bind y w rho)) (subst (exchange x y) P)).
    { intros v w.
      rewrite subst_compose.
      apply subst_ext.
      intros n.
      unfold exchange.
      destruct (bound_or_shifted y n) as [->|[n' ->]].
      - now resolve_binds.
      - split_name x n'.
        + now resolve_binds.
        + now resolve_binds. }
    split; apply spread_exchange; auto.
  - rewrite !spread_subst_new, Hrole.
    assert (Hsame : forall v,
              subst (bind y v rho) (subst (bind x y (shift y)) P) =
              subst (bind x v rho) P).
    { intros v.
      rewrite subst_compose.
      apply subst_ext.
      intros n.
      split_name x n; now resolve_binds. }
    now setoid_rewrite Hsame.
  - apply spread_match.
  - cbn.
    rewrite spread_nil.
    apply spread_mismatch.
    now intros Heq%(apart_injective _ _ Hapart).
Qed.
