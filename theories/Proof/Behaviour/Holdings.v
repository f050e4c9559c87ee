(** The sequential parts of the source that a state stands for, and how each
    rule changes them. *)
From Csp2ccs.Spec Require Import Csp.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Multisets
  Net.Rules Net.Weights Locks.Ownership.

(** A sequential part of the source, where it runs. *)
Inductive leaf : Type :=
| Offering (u : sum)
| Chosen (u : sum) (i : nat) (* committed, while the verdict travels down *)
| Choosing (time : nat) (P Q : csp) (sc : scope)
| Spinning (time : nat) (p : site)
| Calling (frames : list frame) (X : variable) (p : site)
| Finished (p : site).

#[export, refine] Instance leaf_countable : Countable leaf := {
  code x :=
    match x with
    | Offering u => tagged 0 u
    | Chosen u i => tagged 1 (u, i)
    | Choosing n P Q sc => tagged 2 (n, P, Q, sc)
    | Spinning n p => tagged 3 (n, p)
    | Calling frames X p => tagged 4 (frames, X, p)
    | Finished p => tagged 5 p
    end
}.
Proof. by_tags. Defined.

(** The sums that an announcement combines. *)
Fixpoint sums (a : ann) : list sum :=
  match a with
  | Leaf u _ => [u]
  | Pair _ a b => sums a ++ sums b
  end.

Fixpoint offering (a : ann) : list leaf :=
  match a with
  | Leaf u _ => [Offering u]
  | Pair _ a b => offering a ++ offering b
  end.

Fixpoint chosen (a : ann) : list leaf :=
  match a with
  | Leaf u i => [Chosen u i]
  | Pair _ a b => chosen a ++ chosen b
  end.

Lemma offering_sums (a : ann) : offering a = map Offering (sums a).
Proof. induction a; cbn; rewrite ?map_app; congruence. Qed.

Definition node_offering (o : node) : list leaf :=
  match o with
  | SumNode u => [Offering u]
  | SimNode _ a b => offering a ++ offering b
  end.

Lemma node_offering_of (a : ann) : node_offering (node_of a) = offering a.
Proof. now destruct a. Qed.

(** The leaves that a token answers for. Each leaf is held by one token at a
    time. *)
Definition holds (t : token) : list leaf :=
  match t with
  | Idle (SumNode u) => [Offering u]
  | LockIs o true => node_offering o
  | Answer _ (ForLeft _ a _) true | Test _ (ForRight _ a _)
  | Answer _ (ForRight _ a _) false => offering a
  | Answer _ (ForRight _ a b) true => offering a ++ offering b
  | Answer _ (ForTop _ a) true => chosen a
  | VerdictIs a v | Answer _ (ForVerdict a) v =>
      if v then chosen a else offering a
  | Choose n P Q sc => [Choosing n P Q sc]
  | Spin n p => [Spinning n p]
  | Call frames X p => [Calling frames X p]
  | Done p => [Finished p]
  | _ => []
  end.

(** All the leaves of a state. *)
Definition holdings (st : state) : list leaf := flat_map holds (soup st).

Lemma in_holdings (st : state) (t : token) (x : leaf) :
  In t (soup st) -> In x (holds t) -> In x (holdings st).
Proof.
  intros.
  apply in_flat_map.
  eauto.
Qed.

(** What a firing means to the source. *)
Inductive sort : Type :=
| Taking (* the coordinator receives an announcement *)
| Granting (* its test consumes a yes *)
| Stepping (* a step on m, rep or x *)
| Plain.

Definition sort_of (m q : token) : sort :=
  match m with
  | Announce [] _ _ => Taking
  | Test _ (ForTop _ _) =>
      match q with LockIs _ true => Granting | _ => Plain end
  | Choose _ _ _ _ | Spin _ _ | Call _ _ _ => Stepping
  | _ => Plain
  end.

Lemma sort_is (s : sort) (m q : token) : sort_of m q = s \/ sort_of m q <> s.
Proof. destruct (sort_of m q), s; auto; now right. Qed.

Definition waits (x : leaf) : nat := match x with Chosen _ _ => 1 | _ => 0 end.

Section Holdings.
  Variables (cfg : setting) (source : csp).

  (** The leaf that a reaction gives up, and the term that it starts in its
      place. *)
  Definition begins (m q : token) : option (leaf * scope * csp) :=
    match m, q with
    | Answer _ (ForVerdict (Leaf u i)) true, _ =>
        Some (Chosen u i, sum_scope u, snd (branch_of u i))
    | Choose _ _ _ _, Option n P Q sc first =>
        Some (Choosing n P Q sc, sc, if first then P else Q)
    | Call visible X p, Body fr frames _ P =>
        Some (Calling visible X p, body_scope cfg fr frames p, P)
    | _, _ => None
    end.

  (** Only a grant, or the start of a term, changes the leaves of a state. *)
  Lemma fires_holdings (st st' : state) (m q : token) (out : list token) :
    fires cfg st m q out st' ->
    match sort_of m q, begins m q with
    | Granting, _ =>
        exists j c a,
          m = Test j (ForTop c a) /\
          q = LockIs (node_of a) true /\
          holdings st' ++ offering a =~ holdings st ++ chosen a
    | _, Some (x, sc, P) =>
        In x (holds m) /\
        holdings st' ++ [x] =~
        holdings st ++ flat_map holds (spawn cfg (clock st) sc P)
    | _, None => holdings st' =~ holdings st
    end.
  Proof.
    intros Hfires.
    assert (Htotal :=
              fun w =>
                fires_total cfg (fun t => total w (holds t)) _ _ _ _ _ Hfires).
    destruct Hfires as [rest d _ Hrule].
    set (st' := State _ _) in *.
    clearbody st'.
    destruct Hrule;
      answers;
      split_verdict;
      cbn [sort_of begins];
      try (do 3 eexists; do 2 (split; [reflexivity|]));
      try (split; [now left|]);
      intros w;
      specialize (Htotal w);
      revert Htotal;
      unfold holdings;
      rewrite ?total_app, !total_flat_map;
      weigh cfg;
      cbn [holds];
      rewrite ?node_offering_of;
      cbn [node_offering offering chosen total];
      rewrite ?total_app; lia.
  Qed.

  Lemma offering_stays (st st' : state) (m q : token) (out : list token)
      (u : sum) :
    fires cfg st m q out st' ->
    sort_of m q <> Granting ->
    In (Offering u) (holdings st) ->
    In (Offering u) (holdings st').
  Proof.
    intros Hchange%fires_holdings Hsort.
    rewrite !in_total.
    assert (Hbegins : forall x sc P,
              begins m q = Some (x, sc, P) -> only (Offering u) x = 0).
    { intros x sc P Hbegins.
      destruct (only_cases (Offering u) x) as [[<- _]|[_ ?]].
      - exfalso.
        destruct m;
          try discriminate;
          [destruct K as [[]| | |], value | destruct q..];
          discriminate.
      - assumption. }
    destruct (sort_of m q);
      try easy;
      (destruct (begins m q) as [[[x sc] P]|];
       [destruct Hchange as [_ Hchange]|]);
      specialize (Hchange (only (Offering u)));
      rewrite ?total_app in Hchange;
      cbn [total] in Hchange;
      rewrite ?(Hbegins _ _ _ eq_refl) in Hchange; lia.
  Qed.

  (** * A sum is on offer until it is over, and then never again *)

  Definition picked (u : sum) (x : leaf) : nat :=
    match x with Chosen v _ => only u v | _ => 0 end.

  Definition finished (u : sum) (t : token) : nat :=
    total (picked u) (holds t) +
    match t with Spent (SumNode v) => only u v | _ => 0 end.

  Lemma leaves_weighed (u : sum) (a : ann) :
    total (only (Offering u)) (offering a) = whole (only (SumNode u)) a /\
    total (picked u) (offering a) = 0 /\
    total (picked u) (chosen a) = whole (only (SumNode u)) a /\
    total (only (Offering u)) (chosen a) = 0.
  Proof.
    induction a; cbn; rewrite ?total_app.
    - rewrite (only_image Offering), (only_image SumNode),
        (only_other _ (Chosen _ _)) by congruence.
      lia.
    - rewrite only_other by discriminate.
      lia.
  Qed.

  Lemma sum_claims (u : sum) (t : token) :
    claims (only (SumNode u)) t =
    total (only (Offering u)) (holds t) + finished u t.
  Proof.
    unfold finished.
    destruct t;
      try reflexivity;
      try (destruct K as [[]| | |]);
      try (destruct o);
      answers;
      count_claims;
      cbn [holds node_offering offering chosen total picked];
      rewrite ?total_app;
      rewrite ?(only_image Offering), ?(only_image SumNode) by congruence;
      repeat match goal with
             | |- context [only ?x ?y] =>
                 rewrite (only_other x y) by discriminate
             end;
      try pose proof (leaves_weighed u a);
      try pose proof (leaves_weighed u b); lia.
  Qed.

  Lemma finished_never_falls (u : sum) : never_falls cfg (finished u).
  Proof.
    destruct 1;
      weigh cfg;
      answers;
      split_verdict;
      unfold finished;
      cbn [holds];
      rewrite ?node_offering_of;
      cbn [node_offering offering chosen total picked];
      rewrite ?total_app;
      try pose proof (leaves_weighed u a);
      try pose proof (leaves_weighed u b); lia.
  Qed.

  (** The sum [u] has been chosen. *)
  Definition over (st : state) (u : sum) : Prop :=
    0 < total (finished u) (soup st).

  (** All the sums of [a] are on offer, so an attempt on it can succeed. *)
  Definition alive (st : state) (a : ann) : Prop :=
    forall u, In u (sums a) -> In (Offering u) (holdings st).

  (** One of them is over, so it cannot. *)
  Definition doomed (st : state) (a : ann) : Prop :=
    exists u, In u (sums a) /\ over st u.

  Lemma state_claims (st : state) (u : sum) :
    total (claims (only (SumNode u))) (soup st) =
    total (only (Offering u)) (holdings st) + total (finished u) (soup st).
  Proof.
    unfold holdings.
    rewrite total_flat_map, <- total_add.
    apply Nat.le_antisymm; apply total_le; intros; now rewrite sum_claims.
  Qed.

  (** The two exclude each other, since a sum has one token. *)
  Lemma alive_not_doomed (st : state) (seen : list token) (a : ann) :
    reach cfg source st seen -> alive st a -> ~ doomed st a.
  Proof.
    intros Hreach Halive (u & Hu%Halive%in_total & Hover).
    pose proof (one_token _ _ (SumNode u) _ _ Hreach) as Hone.
    rewrite state_claims in Hone.
    unfold over in Hover.
    lia.
  Qed.

  Lemma offered_or_over (st : state) (seen : list token) (u : sum) :
    reach cfg source st seen ->
    In (Idle (SumNode u)) seen ->
    In (Offering u) (holdings st) \/ over st u.
  Proof.
    intros Hreach Hborn%(reach_never_falls _ _ (claims (only (SumNode u))) _ _ _
                           Hreach (claims_never_fall _ _)).
    rewrite state_claims in Hborn.
    unfold claims in Hborn.
    cbn in Hborn.
    rewrite only_same in Hborn.
    rewrite in_total.
    unfold over.
    lia.
  Qed.

  (** An announcement that is doomed stays so. *)
  Lemma doomed_stays (st st' : state) (m q : token) (out : list token)
      (a : ann) :
    fires cfg st m q out st' -> doomed st a -> doomed st' a.
  Proof.
    intros Hfires (u & Hu & Hover).
    exists u.
    split; [assumption|].
    pose proof
      (never_falls_fires _ _ _ _ _ _ _ (finished_never_falls u) Hfires).
    unfold over in *.
    lia.
  Qed.

  Lemma yes_means_alive (st : state) (a : ann) :
    In (LockIs (node_of a) true) (soup st) -> alive st a.
  Proof.
    intros Hin u Hu.
    apply (in_holdings _ _ _ Hin).
    cbn.
    rewrite node_offering_of, offering_sums.
    now apply in_map.
  Qed.
End Holdings.
