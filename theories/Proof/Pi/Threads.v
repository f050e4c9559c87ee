(** The flat machine's view of a term: which threads it shows, and how a step
    changes them. *)
From Csp2ccs.Spec Require Import Pi.
From Csp2ccs.Proof Require Import Lists Pi.Subst Pi.Congruence Pi.Flat.

(** The values of a term's free names, and those among them that stand for
    restrictions around it. *)
Record world : Type := World { value_of :> name -> name; opened : list name }.

(** [v] can name a restriction: it was made before [clock], and is not in
    use. *)
Definition available (W : world) (clock : nat) (v : name) : Prop :=
  0 < passes v < clock /\ ~ In v (opened W).

(** Distinct names have distinct values of their own role, all made before
    [clock]. *)
Record sound_world (W : world) (clock : nat) : Prop := {
  world_injective : injective W;
  world_roles : forall a, role_of_name (W a) = role_of_name a;
  world_values : forall a, passes (W a) = 0 \/ In (W a) (opened W);
  world_past : forall v, In v (opened W) -> passes v < clock;
  world_clock : 2 <= clock
}.

(** In world [W], [T] is the multiset [threads], under names made before
    [clock]. *)
Definition shows (W : world) (clock : nat) (T : pi)
    (threads : list pi) : Prop :=
  sound_world W clock /\ spread (available W clock) (subst W T) threads.

Lemma number_unused (used : list name) :
  exists i, forall v, In v used -> (number (ident_of v) < i)%N.
Proof.
  induction used as [|w used [i Hi]]; [now exists 0%N|].
  exists (N.succ (number (ident_of w)) + i)%N.
  intros v [->|Hin%Hi]; lia.
Qed.

Lemma world_apart (W : world) (clock : nat) :
  sound_world W clock -> apart W (available W clock).
Proof.
  intros [Hinj _ Hvalues _ Hclock].
  split; [assumption|..].
  - intros a [? ?].
    destruct (Hvalues a); [lia | tauto].
  - intros r used.
    destruct (number_unused (opened W ++ used)) as [i Hi].
    exists (Name (Id r i) 1).
    repeat split; cbn;
      try lia;
      intros Hin;
      specialize (Hi (Name (Id r i) 1));
      rewrite in_app_iff in Hi;
      cbn in Hi;
      intuition lia.
Qed.

Lemma world_later (W : world) (n m : nat) :
  sound_world W n -> n <= m -> sound_world W m.
Proof.
  intros [? ? ? Hpast ?] ?.
  split; auto; [intros v Hv%Hpast|]; lia.
Qed.

(** What a term shows depends only on its class under congruence. *)
Lemma shows_congruent (W : world) (n : nat) (T T' : pi) (C : list pi) :
  shows W n T C -> T == T' -> shows W n T' C.
Proof.
  intros [HW HT] Hcong.
  split; [assumption|].
  apply (spread_congruent _ _ Hcong); auto using world_apart.
Qed.

Lemma shows_permutation (W : world) (n : nat) (T : pi) (C D : list pi) :
  shows W n T C -> Permutation C D -> shows W n T D.
Proof.
  intros [HW HT] Hperm.
  split; eauto using spread_weaken.
Qed.

(** [W'] is [W] inside the restrictions [xs]. *)
Definition inside (W : world) (n : nat) (xs : list ident) (W' : world) : Prop :=
  (forall a, W' (shift_all xs a) = W a) /\
  forall m B C, n <= m -> shows W' m B C -> shows W m (restrict xs B) C.

(** Going inside restrictions changes the world and keeps the threads. *)
Lemma shows_restrict (xs : list ident) :
  forall (W : world) (n : nat) (B : pi) (C : list pi),
    shows W n (restrict xs B) C ->
    exists W', inside W n xs W' /\ shows W' n B C.
Proof.
  induction xs as [|x xs IH]; intros W n B C Hshows; [now exists W|].
  destruct Hshows as [HW (v & Hrole & Hv & HB)%spread_subst_new].
  destruct (IH (World (bind x v W) (v :: opened W)) n B C)
    as (W' & [Hnames Hclose] & Hshows).
  - split.
    + split; cbn; try apply HW.
      * apply (apart_bind _ _ x v (world_apart _ _ HW) Hv).
      * intros a.
        split_name x a; resolve_binds; [assumption|].
        rewrite (world_roles _ _ HW).
        unfold role_of_name.
        now rewrite shift_ident.
      * intros a.
        split_name x a; resolve_binds; [tauto|].
        destruct (world_values _ _ HW x0); tauto.
      * intros w [<-|Hw]; [apply Hv | now apply HW].
    + eapply spread_weaken; [exact HB | | auto].
      unfold available.
      cbn.
      intuition congruence.
  - exists W'.
    split; [split|assumption].
    + intros a.
      change (W' (shift_all xs (shift x a)) = W a).
      rewrite Hnames.
      apply bind_shift.
    + intros m B' C' Hlater [_ HB']%Hclose; [|assumption].
      split; [eauto using world_later|].
      apply spread_subst_new.
      exists v.
      destruct Hv.
      repeat split; auto; try lia.
      eapply spread_weaken; [exact HB' | | auto].
      unfold available.
      cbn.
      intuition congruence.
Qed.

(** A thread that stands beside a term is one of those that the whole shows. *)
Lemma shows_prime (W : world) (n : nat) (P Q : pi) (C : list pi) :
  prime P ->
  shows W n (Par P Q) C ->
  exists D, Permutation C (subst W P :: D) /\ shows W n Q D.
Proof.
  intros HP%(prime_subst W)
    [HW (ms & C1 & D & Hperm & Hms & ->%spread_prime & HQ)%spread_par_inv].
  - exists D.
    split; [now symmetry|].
    split; eauto using spread_weaken.
  - assumption.
Qed.

(** [P] falls apart into [threads], with new names from the time between [n] and
    [m]. *)
Definition unfolds (n : nat) (P : pi) (m : nat) (threads : list pi) : Prop :=
  n <= m /\ spread (fun v => n <= passes v < m) P threads.

Lemma unfolds_prime (n : nat) (P : pi) : prime P -> unfolds n P n [P].
Proof.
  intros HP.
  split; [lia | now apply spread_prime].
Qed.

Lemma unfolds_par (n k m : nat) (P Q : pi) (C D : list pi) :
  unfolds n P k C -> unfolds k Q m D -> unfolds n (Par P Q) m (C ++ D).
Proof.
  intros [? HP] [? HQ].
  split; [lia|].
  apply (spread_par _ _ _ _ _ _ _ HP HQ); lia.
Qed.

Lemma unfolds_new (n m : nat) (rho : name -> name) (x : ident) (v : name)
    (P : pi) (C : list pi) :
  role_of_name v = role_of x ->
  n <= passes v ->
  unfolds (S (passes v)) (subst (bind x v rho) P) m C ->
  unfolds n (subst rho (New x P)) m C.
Proof.
  intros Hrole Hnew [? HP].
  split; [lia|].
  apply spread_subst_new.
  exists v.
  repeat split; auto.
  eapply spread_weaken; [exact HP | | auto].
  cbn.
  intros w Hw.
  split; [|intros ->]; lia.
Qed.

(** A term that unfolds with new names adds its threads to those shown. *)
Lemma shows_unfolds (W : world) (n m : nat) (P Q : pi) (C D : list pi) :
  unfolds n (subst W P) m C -> shows W n Q D -> shows W m (Par P Q) (C ++ D).
Proof.
  intros [Hlater HP] [HW HQ].
  split; [eauto using world_later|].
  apply (spread_par _ _ _ _ _ _ _ HP HQ); unfold available; [|intuition lia].
  pose proof (world_clock _ _ HW).
  intros v Hv.
  repeat split; try lia.
  intros Hin%(world_past _ _ HW).
  lia.
Qed.

Lemma shows_cons (W : world) (n : nat) (P Q : pi) (C : list pi) :
  prime P -> shows W n Q C -> shows W n (Par P Q) (subst W P :: C).
Proof.
  intros HP.
  now apply (shows_unfolds _ _ _ _ _ [_]), unfolds_prime, prime_subst.
Qed.

Lemma shows_product (W : world) (n : nat) (Ps : list pi) :
  sound_world W n ->
  Forall prime Ps ->
  shows W n (product Ps) (map (subst W) Ps).
Proof.
  intros HW.
  induction 1.
  - split; [assumption | now apply spread_nil].
  - now apply shows_cons.
Qed.

Lemma shows_alone (W : world) (n m : nat) (P : pi) (C : list pi) :
  sound_world W n -> unfolds n (subst W P) m C -> shows W m P C.
Proof.
  intros HW HP.
  rewrite <- (app_nil_r C).
  eapply shows_congruent; [|apply par_nil].
  now apply (shows_unfolds _ _ _ _ _ _ _ HP), (shows_product W n []).
Qed.

Lemma shows_product_inv (W : world) (n : nat) (Ps : list pi) :
  Forall prime Ps ->
  forall C, shows W n (product Ps) C -> Permutation C (map (subst W) Ps).
Proof.
  induction 1 as [|P Ps HP _ IH]; intros C.
  - now intros [_ ->%spread_nil].
  - intros (D & -> & HD%IH)%shows_prime.
    + now constructor.
    + assumption.
Qed.

(** The threads can be written out in any order. *)
Lemma shows_normal (W : world) (n : nat) (T : pi) (C : list pi) :
  shows W n T C ->
  exists xs Ps W',
    T == restrict xs (product Ps) /\
    Forall prime Ps /\
    inside W n xs W' /\
    sound_world W' n /\
    C = map (subst W') Ps.
Proof.
  intros Hshows.
  destruct (normal_form T) as (xs & Ps & HT & HPs).
  destruct (shows_restrict _ _ _ _ _ (shows_congruent _ _ _ _ _ Hshows HT))
    as (W' & Hinside & HB).
  destruct (Permutation_map_inv _ _ (shows_product_inv _ _ _ HPs _ HB))
    as (Qs & -> & Hperm).
  exists xs, Qs, W'.
  rewrite <- (product_permutation _ _ Hperm).
  split; [assumption|].
  split.
  - eapply Permutation_Forall; eassumption.
  - split; [assumption|].
    split; [apply HB | reflexivity].
Qed.
