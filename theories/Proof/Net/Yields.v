(** Rules for showing that a term falls apart into given tokens, one operator at
    a time. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Source Pi.Subst Pi.Congruence Pi.Flat
  Pi.Threads Net.Tokens Net.Countable Net.Rules Net.Realise.

Section Yields.
  Variable cfg : setting.

  Local Notation realises := (realises cfg).

  (** [P] falls apart into the threads of [out], between the times [n] and
      [m]. *)
  Definition yields (n : nat) (P : pi) (m : nat) (out : list token) : Prop :=
    exists C, unfolds n P m C /\ Forall2 realises out C.

  Lemma yields_later (n n' m m' : nat) (P : pi) (out : list token) :
    yields n' P m' out -> n <= n' -> m' <= m -> yields n P m out.
  Proof.
    intros (C & [? HP] & Hout) ? ?.
    exists C.
    repeat split; [lia | | assumption].
    eapply spread_weaken.
    - exact HP.
    - cbn; lia.
    - auto.
  Qed.

  Lemma yields_nil (n m : nat) : n <= m -> yields n Nil m [].
  Proof.
    exists [].
    repeat split; auto.
    now apply spread_nil.
  Qed.

  Lemma realises_prime (tok : token) (P : pi) : realises tok P -> prime P.
  Proof.
    destruct tok;
      cbn [Realise.realises];
      try destruct o;
      try (now intros ->);
      try (intros (rho & -> & _));
      try exact I;
      try (destruct value; now intros ->).
    unfold listener.
    now destruct (coordinator_of cfg).
  Qed.

  Lemma yields_one (n m : nat) (P : pi) (tok : token) :
    realises tok P -> n <= m -> yields n P m [tok].
  Proof.
    intros HP Hle.
    apply (yields_later n n m n); auto.
    exists [P].
    split.
    - eapply unfolds_prime, realises_prime, HP.
    - auto.
  Qed.

  Lemma yields_par (n j m : nat) (P Q : pi) (xs ys : list token) :
    yields n P j xs -> yields j Q m ys -> yields n (Par P Q) m (xs ++ ys).
  Proof.
    intros (C & ? & ?) (D & ? & ?).
    exists (C ++ D).
    eauto using unfolds_par, Forall2_app.
  Qed.

  Lemma yields_cons (n m : nat) (rho : env) (P : pi) (Ps : list pi)
      (tok : token) (out : list token) :
    realises tok (subst rho P) ->
    yields n (subst rho (product Ps)) m out ->
    yields n (subst rho (product (P :: Ps))) m (tok :: out).
  Proof.
    intros HP.
    apply (yields_par n n m _ _ [tok]).
    now apply yields_one.
  Qed.

  Lemma yields_first (j n m : nat) (rho : env) (P : pi) (Ps : list pi)
      (xs ys : list token) :
    yields n (subst rho P) j xs ->
    yields j (subst rho (product Ps)) m ys ->
    yields n (subst rho (product (P :: Ps))) m (xs ++ ys).
  Proof. apply yields_par. Qed.

  Lemma yields_last (n m : nat) (rho : env) (P : pi) (out : list token) :
    yields n (subst rho P) m out -> yields n (subst rho (product [P])) m out.
  Proof.
    intros HP.
    rewrite <- (app_nil_r out).
    now apply (yields_par n m), yields_nil.
  Qed.

  (** A restriction is named by a channel [v] of its role that is not yet
      made. *)
  Lemma yields_new (v : chan) (n m : nat) (rho : env) (w : ident) (P : pi)
      (out : list token) :
    chan_role v = role_of w ->
    n <= chan_time v ->
    yields (S (chan_time v)) (subst (bind w (concrete v) rho) P) m out ->
    yields n (subst rho (New w P)) m out.
  Proof.
    intros Hrole Hnew (C & HP & Hout).
    exists C.
    split; [|assumption].
    apply (unfolds_new _ _ _ _ (concrete v)); now rewrite ?concrete_time.
  Qed.

  Lemma yields_match (n m : nat) (a b : chan) (P : pi) (out : list token) :
    yields n P m out ->
    yields n (Match (concrete a) (concrete b) P) m
      (if equal a b then out else []).
  Proof.
    intros (C & [Hle HP] & Hout).
    destruct (equal a b) as [<-|Hne].
    - exists C.
      repeat split; auto.
      now apply spread_match.
    - exists [].
      repeat split; auto.
      apply spread_mismatch; auto using concrete_injective.
  Qed.

  (** A product whose parts restrict nothing. *)
  Lemma yields_all {A : Type} (n : nat) (rho : env) (g : A -> pi)
      (h : A -> list token) (items : list A) :
    (forall a, In a items -> yields n (subst rho (g a)) n (h a)) ->
    yields n (subst rho (product (map g items))) n (flat_map h items).
  Proof.
    induction items as [|a items IH]; intros Hall.
    - now apply yields_nil.
    - apply (yields_first n); auto with datatypes.
  Qed.

  (** A product whose parts restrict one name each. *)
  Lemma yields_each (n : nat) (rho : env) (g : nat -> pi)
      (h : nat -> list token) (count : nat) :
    forall from : nat,
      (forall i,
         i < from + count ->
         yields (n + i) (subst rho (g i)) (S (n + i)) (h i)) ->
      yields (n + from) (subst rho (product (map g (seq from count))))
        (n + from + count) (flat_map h (seq from count)).
  Proof.
    induction count as [|count IH]; intros from Hall.
    { apply yields_nil.
      lia. }
    eapply yields_first.
    { apply Hall.
      lia. }
    eapply yields_later.
    - apply (IH (S from)).
      intros.
      apply Hall.
      lia.
    - lia.
    - lia.
  Qed.

  (** [inner] on the names of role [R], and [outer] on the rest, in a form that
      computes. *)
  Definition override (R : role) (inner outer : env) : env :=
    fun n => if role_beq (role_of (ident_of n)) R then inner n else outer n.

  (** Restrictions on a family of identifiers of one role. *)
  Lemma yields_family (R : role) (mk : N -> ident) (fresh : nat -> N -> chan)
      (m : nat) (P : pi) (out : list token) :
    (forall a, role_of (mk a) = R) ->
    (forall a b, mk a = mk b -> a = b) ->
    (forall j a, chan_role (fresh j a) = R) ->
    forall (items : list N) (n : nat) (rho : env),
      (forall j a, n <= j -> chan_time (fresh j a) = j) ->
      (forall rho' : env,
         (forall a,
            rho' (mk a) =
            match last_place n a items with
            | Some j => concrete (fresh j a)
            | None => rho (mk a)
            end) ->
         yields (n + length items) (subst (override R rho' rho) P) m out) ->
      yields n (subst rho (restrict (map mk items) P)) m out.
  Proof.
    intros Hrole Hinj Hfresh.
    induction items as [|b items IH]; intros n rho Htime Hbody.
    - specialize (Hbody rho (fun _ => eq_refl)).
      rewrite Nat.add_0_r in Hbody.
      erewrite subst_ext; [exact Hbody|].
      intros w.
      unfold override.
      now destruct role_beq.
    - apply (yields_new (fresh n b)); rewrite ?Htime, ?Hrole; auto.
      apply IH.
      { intros.
        apply Htime.
        lia. }
      intros rho' Hnames.
      rewrite Nat.add_succ_comm.
      erewrite subst_ext; [apply (Hbody rho')|].
      + intros a.
        rewrite Hnames.
        cbn [last_place].
        destruct last_place; [reflexivity|].
        destruct (N.eqb_spec a b) as [->|Hne].
        * apply bind_bound.
        * unfold bind.
          cbn [nearest ident_of].
          now destruct (same_ident_spec (mk b) (mk a)) as [->%Hinj|].
      + intros w.
        unfold override, bind.
        destruct (same_ident_spec (mk b) (ident_of w)) as [<-|].
        * now rewrite Hrole, internal_role_dec_lb.
        * reflexivity.
  Qed.

  (** The same for a family with one identifier for each place of a list. *)
  Lemma yields_places {A : Type} (R : role) (mk : N -> ident)
      (fresh : nat -> chan) (items : list A) (n m : nat) (rho : env) (P : pi)
      (out : list token) :
    (forall a, role_of (mk a) = R) ->
    (forall a b, mk a = mk b -> a = b) ->
    (forall i, chan_role (fresh i) = R /\ chan_time (fresh i) = n + i) ->
    (forall rho' : env,
       (forall i, i < length items -> rho' @ mk (N.of_nat i) ~> fresh i) ->
       yields (n + length items) (subst (override R rho' rho) P) m out) ->
    yields n (subst rho (restrict (map_from (fun i _ => mk i) 0 items) P)) m
      out.
  Proof.
    intros Hrole Hinj Hfresh Hbody.
    replace (map_from (fun i _ => mk i) 0 items)
      with (map mk (map N.of_nat (seq 0 (length items))))
      by (destruct items as [|d];
          [reflexivity | now rewrite (map_from_seq _ d), map_map]).
    apply (yields_family R mk (fun j _ => fresh (j - n))); auto.
    - intros.
      apply Hfresh.
    - intros j _ Hj.
      rewrite (proj2 (Hfresh _)).
      lia.
    - intros rho' Hnames.
      rewrite length_map, length_seq.
      apply Hbody.
      intros i Hi.
      rewrite Hnames, (plus_n_O n) at 1.
      rewrite last_place_seq.
      destruct (Nat.ltb_spec i (0 + length items)); [|lia].
      cbn.
      do 2 f_equal.
      lia.
  Qed.
End Yields.

(** Unfolds what is known of environments into single equations. *)
Ltac unfold_facts :=
  unfold in_test, in_router, in_branch, in_sim, in_synch, in_meeting,
    in_coordinator, in_scope, names_calls, names_events, carries in *.

Ltac split_facts :=
  unfold_facts; repeat match goal with H : _ /\ _ |- _ => destruct H end.

(** A lookup passes binders of other identifiers by computation. *)
Ltac lookup :=
  first [ reflexivity
        | assumption
        | match goal with H : forall _, _ = _ |- _ = _ => exact (H _) end ].

(** Proves what a token asks of its environment. *)
Ltac facts := unfold_facts; repeat apply conj; try lookup.

(** Proves that an output realises a token. *)
Ltac message :=
  cbn [realises];
  unfold send;
  cbn [subst map payload triple];
  repeat (apply (f_equal2 Out) || apply (f_equal2 cons)); lookup.

(** Proves that a thread realises a token. *)
Ltac thread :=
  first [ eexists; split; [reflexivity | facts]
        | apply (f_equal yes); lookup
        | apply (f_equal no); lookup
        | message ].
