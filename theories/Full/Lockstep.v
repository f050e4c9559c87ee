(** Two machines that list the same moves in the same order. This is finer than
    strong bisimilarity, and every operator keeps it, [Chase] too. *)
From Coq Require Import Bool BinPos FMapPositive Relations.
From Csp2ccs.Spec Require Import Full.
From Csp2ccs.Assertion Require Import Machine Simulation Explore.
From Csp2ccs.Full Require Import Steps.

(** * Lists of moves *)

Definition in_step {A B : Type} (R : A -> B -> Prop) :
    list (action * A) -> list (action * B) -> Prop :=
  Forall2 (fun m k => fst m = fst k /\ R (snd m) (snd k)).

Definition retarget {A B : Type} (f : A -> B) :
    list (action * A) -> list (action * B) :=
  map (fun m => (fst m, f (snd m))).

Lemma in_retarget {A B : Type} (f : A -> B) (ms : list (action * A))
    (e : action) (y : B) :
  In (e, y) (retarget f ms) <-> exists x, In (e, x) ms /\ y = f x.
Proof.
  unfold retarget.
  rewrite in_map_iff.
  split.
  - intros ([e' x] & [= <- <-] & Hin).
    now exists x.
  - intros (x & Hin & ->).
    now exists (e, x).
Qed.

Section Lists.
  Context {A B : Type} (R : A -> B -> Prop).
  Variables (ms : list (action * A)) (ks : list (action * B)).

  Lemma in_step_forth (e : action) (x : A) :
    in_step R ms ks -> In (e, x) ms -> exists y, In (e, y) ks /\ R x y.
  Proof.
    induction 1 as [| [e1 x1] [e2 y] ? ? [Hsame HR] _ IH]; simpl in *.
    - easy.
    - subst e2.
      intros [[= <- <-] | (? & ? & ?)%IH]; eauto.
  Qed.

  Lemma in_step_flip : in_step R ms ks -> in_step (fun y x => R x y) ks ms.
  Proof. induction 1; constructor; intuition. Qed.

  Lemma in_step_map {A' B' : Type} (R' : A' -> B' -> Prop)
      (f : action * A -> action * A') (g : action * B -> action * B') :
    in_step R ms ks ->
    (forall e x y, R x y ->
       fst (f (e, x)) = fst (g (e, y)) /\
       R' (snd (f (e, x))) (snd (g (e, y)))) ->
    in_step R' (map f ms) (map g ks).
  Proof.
    intros Hstep Hmaps.
    induction Hstep as [| [e x] [e' y] ? ? [Hsame HR] _ IH]; simpl in *.
    - constructor.
    - subst e'.
      constructor; auto.
  Qed.

  Lemma in_step_flat_map {A' B' : Type} (R' : A' -> B' -> Prop)
      (f : action * A -> list (action * A'))
      (g : action * B -> list (action * B')) :
    in_step R ms ks ->
    (forall e x y, R x y -> in_step R' (f (e, x)) (g (e, y))) ->
    in_step R' (flat_map f ms) (flat_map g ks).
  Proof.
    intros Hstep Hmaps.
    induction Hstep as [| [e x] [e' y] ? ? [Hsame HR] _ IH]; simpl in *.
    - constructor.
    - subst e'.
      apply Forall2_app; [now apply Hmaps | assumption].
  Qed.

  Lemma in_step_filter (f : action * A -> bool) (g : action * B -> bool) :
    in_step R ms ks ->
    (forall e x y, f (e, x) = g (e, y)) ->
    in_step R (filter f ms) (filter g ks).
  Proof.
    intros Hstep Htests.
    induction Hstep as [| [e x] [e' y] ? ? [Hsame HR] _ IH]; simpl in *.
    - constructor.
    - subst e'.
      rewrite (Htests e x y).
      destruct (g (e, y)); [now constructor | assumption].
  Qed.

  Lemma in_step_retarget {B' : Type} (R' : A -> B' -> Prop) (g : B -> B') :
    in_step R ms ks ->
    (forall x y, R x y -> R' x (g y)) -> in_step R' ms (retarget g ks).
  Proof. induction 1; constructor; simpl; intuition. Qed.
End Lists.

Lemma in_step_back {A B : Type} (R : A -> B -> Prop) (ms : list (action * A))
    (ks : list (action * B)) (e : action) (y : B) :
  in_step R ms ks -> In (e, y) ks -> exists x, In (e, x) ms /\ R x y.
Proof.
  intros Hstep%in_step_flip.
  now apply (in_step_forth _ _ _ _ _ Hstep).
Qed.

Lemma in_step_refl {A : Type} (ms : list (action * A)) : in_step eq ms ms.
Proof. induction ms; now constructor. Qed.

(** * The rules look only at actions *)

Lemma outranked_by_actions {A B : Type} (below : order) (e : action)
    (ms : list (action * A)) (ks : list (action * B)) :
  (forall f x, In (f, x) ms -> exists y, In (f, y) ks) ->
  outranked below ms e = true -> outranked below ks e = true.
Proof.
  rewrite !outranked_spec.
  intros Hless (low & high & f & x & Hin & Hlow & Hf & [y Hy]%Hless).
  now exists low, high, f, y.
Qed.

Lemma unary_in_step {A B : Type} (tick : event) (o : unary)
    (R : A -> B -> Prop) (ms : list (action * A)) (ks : list (action * B)) :
  in_step R ms ks ->
  in_step R (unary_steps tick o ms) (unary_steps tick o ks).
Proof.
  intros Hstep.
  destruct o as [H | f | X | below |]; cbn [unary_steps].
  - now apply (in_step_map R).
  - apply (in_step_flat_map R); [assumption |].
    intros e x y HR.
    simpl.
    induction (images f e); now constructor.
  - now apply in_step_filter.
  - apply in_step_filter; [assumption |].
    intros e x y.
    simpl.
    f_equal.
    apply eq_true_iff_eq.
    split; apply outranked_by_actions; intros f z Hin.
    + destruct (in_step_forth _ _ _ _ _ Hstep Hin) as (? & ? & _); eauto.
    + destruct (in_step_back _ _ _ _ _ Hstep Hin) as (? & ? & _); eauto.
  - generalize Hstep.
    generalize ms at 1 3, ks at 1 3.
    induction Hstep as [| m k ? ? [Hsame HR] _ IH]; cbn [List.find]; [easy |].
    rewrite Hsame.
    destruct (is_tau (fst k)); [now repeat constructor | exact IH].
Qed.

Lemma binary_in_step {L R W L' R' W' : Type} (tick : event) (o : binary)
    (RL : L -> L' -> Prop) (RR : R -> R' -> Prop) (RW : W -> W' -> Prop)
    (both : L -> R -> W) (left : L -> W) (right : R -> W)
    (both' : L' -> R' -> W') (left' : L' -> W') (right' : R' -> W')
    (P : L) (Q : R) (x : L') (y : R') (ps : list (action * L))
    (qs : list (action * R)) (xs : list (action * L'))
    (ys : list (action * R')) :
  (forall P Q x y, RL P x -> RR Q y -> RW (both P Q) (both' x y)) ->
  (forall P x, RL P x -> RW (left P) (left' x)) ->
  (forall Q y, RR Q y -> RW (right Q) (right' y)) ->
  RL P x -> RR Q y -> in_step RL ps xs -> in_step RR qs ys ->
  in_step RW (binary_steps tick both left right o P Q ps qs)
    (binary_steps tick both' left' right' o x y xs ys).
Proof.
  intros Hboth Hleft Hright HP HQ Hps Hqs.
  repeat apply Forall2_app.
  - apply (in_step_flat_map RL); [assumption |].
    intros e P' x' HP'.
    destruct (among _ e).
    + apply (in_step_map RR); [now apply in_step_filter | simpl; auto].
    + destruct (left_rule tick o e) as [f []]; repeat constructor; simpl; auto.
  - apply (in_step_map RR); [now apply in_step_filter |].
    intros e Q' y' HQ'.
    destruct (right_stays o e); simpl; auto.
  - destruct o; repeat constructor; simpl; auto.
Qed.

(** * Machines *)

Definition lockstep (M N : machine) : Prop :=
  exists R : state M -> state N -> Prop,
    R (start M) (start N) /\
    forall x y, R x y -> in_step R (next M x) (next N y).

Lemma lockstep_refl (M : machine) : lockstep M M.
Proof.
  exists eq.
  split; [reflexivity |].
  intros x y <-.
  apply in_step_refl.
Qed.

Lemma lockstep_trans (L M N : machine) :
  lockstep L M -> lockstep M N -> lockstep L N.
Proof.
  intros (R & Hstart & HR) (Q & Hstart' & HQ).
  exists (fun x z => exists y, R x y /\ Q y z).
  split; [eauto |].
  intros x z (y & Hxy%HR & Hyz%HQ).
  revert Hyz.
  generalize (next N z).
  induction Hxy as [| m k ? ? [] _ IH]; intros zs Hyz.
  all: inversion_clear Hyz as [| ? ? ? ? [] ?]; constructor.
  - split; [congruence | eauto].
  - now apply IH.
Qed.

Lemma lockstep_interchangeable (M N : machine) :
  lockstep M N -> interchangeable M N.
Proof.
  intros (R & Hstart & HR).
  apply (strongly_interchangeable M N R Hstart); intros x y e z Hstep%HR.
  - now apply in_step_forth.
  - now apply in_step_back.
Qed.

Lemma graph_of_lockstep (M : machine) (G : graph (state M)) :
  graph_of M = Some G -> lockstep M (tabled G 1).
Proof.
  intros [Hroot Hrows]%explore_sound.
  exists (numbered G).
  split; [exact Hroot |].
  intros x n [r Hfind].
  simpl.
  unfold row_at.
  rewrite Hfind.
  now destruct (Hrows _ _ _ Hfind) as (? & [= <-] & ?).
Qed.
