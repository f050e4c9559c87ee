(** What an outline leaves out is in order: each Synch has one chain, along
    which each right announcement travels. This holds at whatever times the
    rules fire. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Multisets
  Net.Rules Net.Weights Locks.Ownership Behaviour.Balances Steps.Outline.

(** The servers that a token implies. *)
Definition backers (t : token) : list token :=
  match t with
  | LockIs o false => [Spent o]
  | NextLink y _ | LeftWait y _ => [NextServer y]
  | Pairer y n a k => [Forwarder y n a k; NextServer y]
  | Passed y n a k _ | OnSyn y ((n, a) :: k) _ => [Pairer y n a k]
  | _ => []
  end.

Fixpoint pairers (y : meeting) (k : chain) : list token :=
  match k with [] => [] | (n, a) :: k => Pairer y n a k :: pairers y k end.

(** [w], on the pairers of the Synch [y] alone. *)
Definition as_pairer (y : meeting) (w : token -> nat) (t : token) : nat :=
  match t with Pairer y' _ _ _ => only y y' * w t | _ => 0 end.

(** A weight for the chain of [y], read off the token at its end. *)
Definition at_end (y : meeting) (w : chain -> nat) (t : token) : nat :=
  match t with NextLink y' k | LeftWait y' k => only y y' * w k | _ => 0 end.

Definition as_synch (y : meeting) (t : token) : nat :=
  match t with NextServer y' => only y y' | _ => 0 end.

Record tidy (ts : list token) : Prop := {
  backed : forall t, In t ts -> incl (backers t) ts;
  answerable : forall w, total (will_send w) ts <= total (waits_on w) ts;
  chained : forall y w,
    total (as_pairer y w) ts =
    total (at_end y (fun k => total w (pairers y k))) ts;
  ended : forall y, total (at_end y (fun _ => 1)) ts = total (as_synch y) ts
}.

Section Keeping.
  Variable cfg : setting.

  Lemma spawn_tidy (S : csp) (n : nat) (sc : scope) : tidy (spawn cfg n sc S).
  Proof.
    apply spawn_by_pieces.
    - now split.
    - intros xs ys [] [].
      split; intros; rewrite ?total_app; auto using Nat.add_le_mono.
      apply in_app_or in H as [?|?]; auto using incl_appl, incl_appr.
    - destruct 1; (split; [|cbn; intros; lia..]); cbn; intros t Ht;
        intuition (subst; intros server; cbn; tauto).
  Qed.

  Lemma backers_serve (t u : token) :
    In u (backers t) -> kind_of (coordinator_of cfg) u = Server.
  Proof.
    destruct t; answers; try destruct k as [|[]]; cbn; intuition (now subst).
  Qed.

  Lemma rule_backed (n : nat) (m q t u : token) (out : list token) (d : nat) :
    rule cfg n m q out d ->
    In t out ->
    In u (backers t) ->
    In u out \/ u = q \/ In u (backers m) \/ In u (backers q).
  Proof.
    assert (Hspawn := fun S sc H => backed _ (spawn_tidy S n sc) t H u).
    destruct 1;
      unfold_rule cfg;
      try (intros [[? ->]|[[? ->]|[? ->]]]%routed_cases []);
      intros Ht;
      among_results Ht;
      (subst t; cbn [backers In]; now intuition auto) ||
      auto 7 with datatypes.
  Qed.

  (** Each firing keeps the tokens tidy. *)
  Theorem fires_tidy (st st' : state) (m q : token) (out : list token) :
    fires cfg st m q out st' -> tidy (soup st) -> tidy (soup st').
  Proof.
    intros Hfires [Hbacked Hanswers Hchained Hended].
    assert (Htotal := fun w => fires_total _ w _ _ _ _ _ Hfires).
    assert (exists d, rule cfg (clock st) m q out d) as [d Hrule].
    { destruct Hfires; eauto. }
    split.
    - intros t Ht u Hu.
      assert (In u out \/ In u (soup st)) as [Hnew|Hold].
      + destruct (fires_members _ _ _ _ _ _ Hfires) as [Hm Hq].
        destruct (fires_old _ _ _ _ _ _ _ Hfires Ht) as [Hnew|Hold].
        * destruct (rule_backed _ _ _ _ _ _ _ Hrule Hnew Hu) as [|[->|[|]]];
            auto; right; [now apply (Hbacked m) | now apply (Hbacked q)].
        * right.
          now apply (Hbacked t).
      + eapply fires_new; eassumption.
      + eauto using server_stays, backers_serve.
    - intros w.
      generalize (Hanswers w) (Htotal (will_send w)) (Htotal (waits_on w)).
      assert (Hspawn := fun S n sc => answerable _ (spawn_tidy S n sc) w).
      clear - Hrule Hspawn.
      destruct Hrule; weigh cfg; spawned Hspawn; answers;
        cbn [will_send waits_on]; lia.
    - intros y w.
      generalize (Hchained y w) (Htotal (as_pairer y w))
        (Htotal (at_end y (fun k => total w (pairers y k)))).
      assert (Hspawn := fun S n sc => chained _ (spawn_tidy S n sc) y w).
      clear - Hrule Hspawn.
      destruct Hrule; weigh cfg; spawned Hspawn;
        cbn [as_pairer at_end pairers total];
        try lia;
        destruct (only_cases y y0) as [[-> ->]|[_ ->]]; lia.
    - intros y.
      generalize (Hended y) (Htotal (as_synch y))
        (Htotal (at_end y (fun _ => 1))).
      assert (Hspawn := fun S n sc => ended _ (spawn_tidy S n sc) y).
      clear - Hrule Hspawn.
      destruct Hrule; weigh cfg; spawned Hspawn; cbn [as_synch at_end]; lia.
  Qed.
End Keeping.

Lemma tidy_wait (ts : list token) (n : nat) (K : tester) (v : bool) :
  tidy ts -> In (Test n K) ts \/ In (Answer n K v) ts -> In (Wait n K v) ts.
Proof.
  set (w := only (NTest n K v)).
  intros Htidy Hin.
  pose proof (answerable _ Htidy w).
  destruct (total_witness (waits_on w) ts) as (q & Hq & Hweight).
  - destruct Hin as [Hin|Hin], v; apply (total_in (will_send w)) in Hin;
      cbn in Hin; unfold w in *; rewrite only_same in Hin; lia.
  - destruct q; cbn in Hweight; try lia.
    now apply only_positive in Hweight as [= -> -> ->].
Qed.

(** * The one chain of a Synch *)

Definition begins_with (k K : chain) : Prop := exists later, K = later ++ k.

Lemma in_pairers (y : meeting) (t : token) (K : chain) :
  In t (pairers y K) <->
  exists n a k, t = Pairer y n a k /\ begins_with ((n, a) :: k) K.
Proof.
  induction K as [|[n a] K IH]; cbn.
  - split; [easy|].
    now intros (? & ? & ? & _ & [] & ?).
  - rewrite IH.
    split.
    + intros [<-|(n' & a' & k & -> & later & ->)]; do 3 eexists;
        (split; [reflexivity|]); [now exists [] | now exists ((n, a) :: later)].
    + intros (n' & a' & k & -> & [|link later] & [=]); subst; [auto|].
      right.
      exists n', a', k.
      split; [reflexivity | now exists later].
Qed.

Definition lefts (a : ann) (k : chain) : nat :=
  total (fun l => only a (snd l)) k.

Section Chain.
  Variables (ts : list token) (y : meeting).
  Hypothesis is_tidy : tidy ts.

  (** [K] is the chain of [y]. *)
  Definition is_chain (K : chain) : Prop :=
    (In (NextLink y K) ts \/ In (LeftWait y K) ts) /\
    forall w, total (as_pairer y w) ts = total w (pairers y K).

  Lemma chain_exists :
    total (only (NextServer y)) ts <= 1 ->
    In (NextServer y) ts ->
    exists K, is_chain K.
  Proof.
    intros Hsynch Hin%(total_in (as_synch y)).
    cbn in Hin.
    rewrite only_same, <- (ended _ is_tidy) in Hin.
    assert (Hone : total (at_end y (fun _ => 1)) ts <= 1).
    { rewrite (ended _ is_tidy), <- Hsynch.
      apply total_le.
      intros [] _; cbn; try lia.
      now rewrite (only_image NextServer) by congruence. }
    destruct (total_witness _ _ Hin) as (t & Ht & Hweight).
    assert (exists K, t = NextLink y K \/ t = LeftWait y K) as [K Hend].
    { destruct t; cbn in Hweight; try lia; rewrite Nat.mul_1_r in Hweight;
        apply only_positive in Hweight as <-; eauto. }
    exists K.
    split; [destruct Hend as [<- | <-]; auto|].
    intros w.
    rewrite (chained _ is_tidy).
    apply in_split in Ht as (xs & ys & Hts).
    rewrite Hts, <- Permutation_middle in Hone |- *.
    cbn [total] in *.
    rewrite (total_zero _ (xs ++ ys)).
    - destruct Hend as [-> | ->]; cbn; rewrite only_same; lia.
    - intros u Hu%(total_in (at_end y (fun _ => 1))).
      destruct u; try reflexivity; cbn in Hu |- *;
        replace (only y y0) with 0 by lia; reflexivity.
  Qed.

  Variable K : chain.
  Hypothesis the_chain : is_chain K.

  Lemma pairer_in_chain (n : nat) (a : ann) (k : chain) :
    In (Pairer y n a k) ts <-> begins_with ((n, a) :: k) K.
  Proof.
    transitivity (In (Pairer y n a k) (pairers y K)).
    2: { rewrite in_pairers.
         split; [now intros (? & ? & ? & [= -> -> ->] & ?) | eauto]. }
    rewrite !in_total, <- (proj2 the_chain).
    enough (total (only (Pairer y n a k)) ts =
            total (as_pairer y (only (Pairer y n a k))) ts) by lia.
    apply Nat.le_antisymm; apply total_le; intros t _;
      destruct (only_cases (Pairer y n a k) t) as [[<- Hone]|[_ Hnone]];
      try lia; try (cbn; rewrite !only_same; lia).
    destruct t; cbn; rewrite ?Hnone; lia.
  Qed.

  Lemma count_linked (a : ann) : count (Linked y a) (views ts) = lefts a K.
  Proof.
    set (w := fun t => match t with Pairer _ _ b _ => only a b | _ => 0 end).
    transitivity (total (as_pairer y w) ts).
    - unfold count.
      rewrite total_views.
      enough (Hsame : forall t,
                total (only (Linked y a)) (view t) = as_pairer y w t).
      { apply Nat.le_antisymm; apply total_le; intros; now rewrite Hsame. }
      assert (Hnone : forall y' k b,
                total (only (Linked y a)) (travelled y' k b) = 0).
      { intros.
        apply total_zero.
        intros z [<-|(l & <- & _)%in_map_iff]; now apply only_other. }
      intros []; answers; cbn [view]; rewrite ?Hnone; cbn;
        try now rewrite ?only_other by discriminate.
      unfold only.
      repeat destruct equal; try reflexivity; congruence.
    - rewrite (proj2 the_chain).
      clear.
      induction K as [|[n b] k IH]; cbn; [reflexivity | now rewrite IH].
  Qed.

  (** How far along the chain of [y] the right announcement [b] is. *)
  Definition position (b : ann) (t : token) : list chain :=
    match t with
    | OnSyn y' k b' => if equal (y, b) (y', b') then [k] else []
    | Passed y' n a k b' => if equal (y, b) (y', b') then [(n, a) :: k] else []
    | _ => []
    end.

  Lemma position_cases (b : ann) (t : token) (k : chain) :
    In k (position b t) ->
    t = OnSyn y k b \/
    exists n a k', t = Passed y n a k' b /\ k = (n, a) :: k'.
  Proof.
    destruct t; try easy; cbn; destruct equal as [[= <- <-]|]; try easy;
      intros [<-|[]]; eauto 6.
  Qed.

  Lemma position_in_chain (b : ann) (k : chain) :
    In k (flat_map (position b) ts) -> begins_with k K.
  Proof.
    destruct k as [|[n a] k].
    { exists K.
      now rewrite app_nil_r. }
    intros (t & Ht%(backed _ is_tidy) & Hk%position_cases)%in_flat_map.
    apply pairer_in_chain, Ht.
    destruct Hk as [->|(? & ? & ? & -> & [= -> -> ->])]; now left.
  Qed.

  Lemma count_positions (a b : ann) :
    count (Arrived y b) (views ts) =
    total (fun _ => 1) (flat_map (position b) ts) /\
    count (Paired y a b) (views ts) =
    total (lefts a) (flat_map (position b) ts).
  Proof.
    assert (Htravelled : forall y' k b',
              let here := if equal (y, b) (y', b') then [k] else [] in
              total (only (Arrived y b)) (travelled y' k b') =
              total (fun _ => 1) here /\
              total (only (Paired y a b)) (travelled y' k b') =
              total (lefts a) here).
    { intros y' k b'.
      unfold lefts.
      induction k as [|l k [IH1 IH2]]; cbn in *; unfold only in *;
        repeat destruct equal; cbn in *; try congruence; try lia;
        repeat destruct equal; try congruence; lia. }
    unfold count.
    clear - Htravelled.
    induction ts as [|t us [IH1 IH2]]; [easy|].
    cbn [views flat_map].
    fold (views us).
    rewrite !total_app, IH1, IH2.
    split; f_equal; destruct t; answers; try apply Htravelled; cbn;
      now rewrite ?only_other by discriminate.
  Qed.

  (** A pair is missing exactly if some right announcement has yet to pass the
      left one. *)
  Theorem pair_missing (a b : ann) :
    count (Paired y a b) (views ts) <
    count (Linked y a) (views ts) * count (Arrived y b) (views ts) <->
    exists k, In k (flat_map (position b) ts) /\ lefts a k < lefts a K.
  Proof.
    destruct (count_positions a b) as [-> ->].
    rewrite count_linked.
    generalize (position_in_chain b).
    generalize (flat_map (position b) ts).
    intros ks Hks.
    assert (Hslack : total (lefts a) ks +
                     total (fun k => lefts a K - lefts a k) ks =
                     lefts a K * total (fun _ => 1) ks).
    { induction ks as [|k ks IH]; cbn [total]; [lia|].
      assert (lefts a k <= lefts a K).
      { destruct (Hks k) as [later ->]; [now left|].
        unfold lefts.
        rewrite total_app.
        lia. }
      lapply IH; [lia | auto with datatypes]. }
    split.
    - intros Hless.
      destruct (total_witness (fun k => lefts a K - lefts a k) ks)
        as (k & ? & ?); [lia|].
      exists k.
      split; [assumption | lia].
    - intros (k & Hk%(total_in (fun k => lefts a K - lefts a k)) & ?).
      lia.
  Qed.
End Chain.
