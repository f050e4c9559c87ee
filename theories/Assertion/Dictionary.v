(** Tables whose keys are states. A look-up may miss an entry, which costs time,
    but never finds one that was not made. *)
From Coq Require Import Bool BinPos FMapPositive.
From Csp2ccs.Spec Require Import Csp.

Record keys (K : Type) : Type := Keys {
  dictionary : Type -> Type;
  blank : forall V, dictionary V;
  recall : forall V, K -> dictionary V -> option V;
  record : forall V, K -> V -> dictionary V -> dictionary V;
  recall_blank : forall V x, recall V x (blank V) = None;
  recall_record : forall V x y v w d,
    recall V x (record V y v d) = Some w ->
    x = y /\ w = v \/ recall V x d = Some w }.
Arguments Keys {K}.
Arguments dictionary {K}.
Arguments blank {K} _ {V}.
Arguments recall {K} _ {V}.
Arguments record {K} _ {V}.

Lemma find_add (V : Type) (p q : positive) (v w : V) (d : PositiveMap.t V) :
  PositiveMap.find p (PositiveMap.add q v d) = Some w ->
  p = q /\ w = v \/ PositiveMap.find p d = Some w.
Proof.
  rewrite PositiveMapAdditionalFacts.gsspec.
  destruct (PositiveMap.E.eq_dec p q); intuition congruence.
Qed.

Definition numbers : keys positive :=
  Keys PositiveMap.t PositiveMap.empty PositiveMap.find PositiveMap.add
    PositiveMap.gempty find_add.

(** * Pairs: a table of tables *)

Section Pairs.
  Context {A B : Type} (KA : keys A) (KB : keys B).

  Let nested (V : Type) : Type := dictionary KA (dictionary KB V).

  Definition recall_pair (V : Type) (p : A * B) (d : nested V) : option V :=
    let (a, b) := p in
    match recall KA a d with Some inner => recall KB b inner | None => None end.

  Definition record_pair (V : Type) (p : A * B) (v : V) (d : nested V) :
      nested V :=
    let (a, b) := p in
    let inner := match recall KA a d with Some e => e | None => blank KB end in
    record KA a (record KB b v inner) d.

  Lemma recall_pair_blank (V : Type) (p : A * B) :
    recall_pair V p (blank KA) = None.
  Proof.
    destruct p.
    simpl.
    now rewrite recall_blank.
  Qed.

  Lemma recall_record_pair (V : Type) (p q : A * B) (v w : V) (d : nested V) :
    recall_pair V p (record_pair V q v d) = Some w ->
    p = q /\ w = v \/ recall_pair V p d = Some w.
  Proof.
    destruct p as [a b], q as [a' b'].
    simpl.
    destruct (recall KA a (record _ _ _ _)) as [inner |] eqn:Hinner; [| easy].
    apply recall_record in Hinner as [[<- ->] | ->]; [| now right].
    intros [[<- <-] | Hold]%recall_record; [now left | right].
    destruct (recall KA a d); [assumption |].
    now rewrite recall_blank in Hold.
  Qed.

  Definition pairs : keys (A * B) :=
    Keys nested (fun _ => blank KA) recall_pair record_pair
      recall_pair_blank recall_record_pair.
End Pairs.

(** * Sums: a table for each side *)

Section Sums.
  Context {A B : Type} (KA : keys A) (KB : keys B).

  Let sides (V : Type) : Type := (dictionary KA V * dictionary KB V)%type.

  Definition recall_sum (V : Type) (x : A + B) (d : sides V) : option V :=
    match x with
    | inl a => recall KA a (fst d)
    | inr b => recall KB b (snd d)
    end.

  Definition record_sum (V : Type) (x : A + B) (v : V) (d : sides V) :
      sides V :=
    match x with
    | inl a => (record KA a v (fst d), snd d)
    | inr b => (fst d, record KB b v (snd d))
    end.

  Lemma recall_sum_blank (V : Type) (x : A + B) :
    recall_sum V x (blank KA, blank KB) = None.
  Proof. destruct x; apply recall_blank. Qed.

  Lemma recall_record_sum (V : Type) (x y : A + B) (v w : V) (d : sides V) :
    recall_sum V x (record_sum V y v d) = Some w ->
    x = y /\ w = v \/ recall_sum V x d = Some w.
  Proof.
    destruct x, y; simpl; auto.
    all: intros [[-> ->] |]%recall_record; auto.
  Qed.

  Definition sums : keys (A + B) :=
    Keys sides (fun _ => (blank KA, blank KB)) recall_sum record_sum
      recall_sum_blank recall_record_sum.
End Sums.

(** * Anything else: a list for each digest *)

Section Hashed.
  Context {K : Type} (digest : K -> positive) (same : K -> K -> bool).
  Hypothesis same_sound : forall x y, same x y = true -> x = y.

  Let buckets (V : Type) : Type := PositiveMap.t (list (K * V)).

  Definition bucket {V : Type} (x : K) (d : buckets V) : list (K * V) :=
    match PositiveMap.find (digest x) d with Some b => b | None => [] end.

  Definition recall_hashed (V : Type) (x : K) (d : buckets V) : option V :=
    option_map snd (find (fun entry => same x (fst entry)) (bucket x d)).

  Definition record_hashed (V : Type) (x : K) (v : V) (d : buckets V) :
      buckets V :=
    PositiveMap.add (digest x) ((x, v) :: bucket x d) d.

  Lemma recall_hashed_blank (V : Type) (x : K) :
    recall_hashed V x (PositiveMap.empty _) = None.
  Proof.
    unfold recall_hashed, bucket.
    now rewrite PositiveMap.gempty.
  Qed.

  Lemma recall_record_hashed (V : Type) (x y : K) (v w : V) (d : buckets V) :
    recall_hashed V x (record_hashed V y v d) = Some w ->
    x = y /\ w = v \/ recall_hashed V x d = Some w.
  Proof.
    unfold recall_hashed, record_hashed, bucket.
    rewrite PositiveMapAdditionalFacts.gsspec.
    destruct (PositiveMap.E.eq_dec _ _) as [-> |]; [simpl | now right].
    destruct (same x y) eqn:Hsame; [| now right].
    intros [= <-].
    auto.
  Qed.

  Definition hashed : keys K :=
    Keys buckets (fun _ => PositiveMap.empty _) recall_hashed record_hashed
      recall_hashed_blank recall_record_hashed.
End Hashed.

Section Lists.
  Context {A : Type} (same_item : A -> A -> bool).

  Fixpoint same_items (xs ys : list A) : bool :=
    match xs, ys with
    | [], [] => true
    | x :: xs, y :: ys => if same_item x y then same_items xs ys else false
    | _, _ => false
    end.

  Lemma same_items_sound (xs : list A) :
    (forall x y, In x xs -> same_item x y = true -> x = y) ->
    forall ys, same_items xs ys = true -> xs = ys.
  Proof.
    induction xs as [| x xs IH]; intros Hsound [| y ys]; simpl in *; try easy.
    intros [Hhead Htail]%andb_prop.
    f_equal; auto.
  Qed.
End Lists.

Definition lists {A : Type} (digest : list A -> positive)
    (same : A -> A -> bool)
      (same_sound : forall x y, same x y = true -> x = y) :
    keys (list A) :=
  hashed digest (same_items same)
    (fun xs => same_items_sound same xs (fun x y _ => same_sound x y)).
