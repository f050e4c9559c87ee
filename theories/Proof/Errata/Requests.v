(** Locks work for the coordinator only: what is requested or chosen is a part
    of an announcement that has reached the top. And what a test of a lock waits
    for, once all routine work is done. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Multisets
  Net.Rules Net.Weights Locks.Ownership Behaviour.Holdings Behaviour.Wellformed
  Behaviour.Balances Behaviour.Progress Errata.Scripts.

(** The node [o] is that of [a], or one that [a] combines. *)
Fixpoint part (o : node) (a : ann) : Prop :=
  o = node_of a \/
  match a with
  | Leaf _ _ => False
  | Pair _ l r => part o l \/ part o r
  end.

Lemma part_self (a : ann) : part (node_of a) a.
Proof. destruct a; now left. Qed.

Lemma part_sides (n : nat) (l r a : ann) :
  part (SimNode n l r) a -> part (node_of l) a /\ part (node_of r) a.
Proof.
  induction a as [u i|t x IHx y IHy]; cbn [part node_of].
  - now intros [[=]|[]].
  - intros [[= _ -> ->]|Hbelow]; [auto using part_self | tauto].
Qed.

(** The node that a token requests, works for, or answers for. *)
Definition requested (t : token) : option node :=
  match t with
  | Req o | LockIs o _ => Some o
  | Test _ (ForLeft n a b | ForRight n a b)
  | Answer _ (ForLeft n a b | ForRight n a b) _ => Some (SimNode n a b)
  | _ => None
  end.

Section Requests.
  Variables (cfg : setting) (source : csp).
  Hypothesis repaired : variant_of cfg = Repaired.

  Lemma spawn_requests_nothing (S : csp) (n : nat) (sc : scope) (t : token) :
    In t (spawn cfg n sc S) -> requested t = None.
  Proof.
    revert t.
    apply Forall_forall, spawn_by_pieces.
    - constructor.
    - intros xs ys Hxs Hys.
      now apply Forall_app.
    - destruct 1; repeat constructor.
  Qed.

  (** A request comes from the coordinator, or from one for a whole. *)
  Lemma rule_requests (n : nat) (m q t : token) (out : list token) (d : nat)
      (o : node) :
    rule cfg n m q out d ->
    In t out ->
    requested t = Some o ->
    (exists c a, m = Announce [] c a /\ part o a) \/
    exists o', requested m = Some o' /\ forall a, part o' a -> part o a.
  Proof.
    intros Hrule Hin Ht.
    assert (Hspawn : forall S sc, ~ In t (spawn cfg n sc S)).
    { intros S sc Hnone%spawn_requests_nothing.
      congruence. }
    destruct Hrule; unfold resume in Hin; destruct (coordinator_of cfg).
    all: try (apply routed_cases in Hin as [[? ->]|[[? ->]|[? ->]]]; easy).
    all: cbn [In app testing] in Hin; rewrite ?in_app_iff in Hin.
    all: repeat destruct Hin as [Hin|Hin].
    all: try solve [destruct Hin | destruct (Hspawn _ _ Hin)].
    all: subst t; try discriminate Ht; injection Ht as <-.
    all: try solve [left; eauto using part_self].
    all: right; eexists; split; [reflexivity|].
    all: intros top Hpart; try exact Hpart; apply (part_sides _ _ _ _ Hpart).
  Qed.

  (** So each is for a part of an announcement at the top. *)
  Theorem requested_from_top (st : state) (seen : list token) :
    reach cfg source st seen ->
    forall t o,
      In t seen ->
      requested t = Some o ->
      exists c a, In (Announce [] c a) seen /\ part o a.
  Proof.
    induction 1 as [|st seen m q out st' Hreach IH Hfires];
      intros t o [Hin|Hin]%in_app_or Ht.
    - apply spawn_requests_nothing in Hin.
      congruence.
    - unfold coordinator_tokens in Hin.
      destruct coordinator_of; repeat destruct Hin as [<-|Hin]; easy.
    - destruct (fires_members _ _ _ _ _ _ Hfires) as [Hm _].
      apply (reach_seen _ _ _ _ Hreach) in Hm.
      destruct Hfires as [rest d _ Hrule].
      destruct (rule_requests _ _ _ _ _ _ _ Hrule Hin Ht)
        as [(c & a & -> & Hpart)|(o' & Hwhole & Hparts)].
      + exists c, a.
        auto using in_or_app.
      + destruct (IH _ _ Hm Hwhole) as (c & a & Htop & Hpart).
        exists c, a.
        auto using in_or_app.
    - destruct (IH _ _ Hin Ht) as (c & a & Htop & Hpart).
      exists c, a.
      auto using in_or_app.
  Qed.

  (** Only a grant ends a sum. *)
  Lemma rule_finishes (n : nat) (m q : token) (out : list token) (d : nat)
      (u : sum) :
    rule cfg n m q out d ->
    total (finished u) (out ++ kept cfg q) <= total (finished u) [m; q] \/
    exists j c a, out = [Answer j (ForTop c a) true] /\ In u (sums a).
  Proof.
    intros Hrule.
    destruct (sort_is Granting m q) as [Hsort|Hsort].
    - assert (exists j c a,
                m = Test j (ForTop c a) /\
                q = LockIs (node_of a) true /\
                out = [Answer j (ForTop c a) true])
        as (j & c & a & -> & -> & ->).
      { destruct Hrule; answers; try discriminate Hsort; eauto 6. }
      destruct (whole (only (SumNode u)) a) eqn:Hweight.
      + left.
        destruct (leaves_weighed u a) as (_ & _ & Hchosen & _).
        cbn -[only].
        lia.
      + right.
        exists j, c, a.
        split; [reflexivity|].
        apply (whole_first (Leaf u 0)).
        cbn [node_of].
        lia.
    - left.
      destruct Hrule; answers; try (now destruct Hsort); split_verdict.
      all: weigh cfg; rewrite ?spawn_weightless by (now destruct 1).
      all: unfold finished; cbn [holds]; rewrite ?node_offering_of.
      all: cbn [node_offering offering chosen total picked].
      all: rewrite ?total_app; lia.
  Qed.

  (** So a sum that is over is in an announcement that has been granted. *)
  Theorem over_granted (st : state) (seen : list token) (u : sum) :
    reach cfg source st seen ->
    over st u ->
    exists j c a, In (Answer j (ForTop c a) true) seen /\ In u (sums a).
  Proof.
    unfold over.
    induction 1 as [|st seen m q out st' _ IH Hfires].
    - cbn [start soup].
      weigh cfg; rewrite spawn_weightless by (now destruct 1); cbn; lia.
    - intros Hover.
      pose proof (fires_total _ (finished u) _ _ _ _ _ Hfires) as Htotal.
      destruct Hfires as [rest d _ Hrule].
      destruct (rule_finishes _ _ _ _ _ u Hrule)
        as [Hsame|(j & c & a & -> & Hu)].
      + destruct IH as (j & c & a & Hgrant & Hu); [lia|].
        eauto 7 using in_or_app.
      + exists j, c, a.
        split; [now left | assumption].
  Qed.

  (** * Tests and their locks *)

  Lemma test_fires (st st' : state) (j : nat) (K : tester) (o : node)
      (q : token) (out : list token) :
    fires cfg st (Test j K) q out st' ->
    tested K = NLock o ->
    exists v, q = LockIs o v /\ out = [Answer j K v].
  Proof.
    intros [rest d _ Hrule].
    inversion Hrule; intros [= <-]; eauto.
  Qed.

  Lemma lock_fires (st st' : state) (m : token) (o : node) (v : bool)
      (out : list token) :
    fires cfg st m (LockIs o v) out st' ->
    exists j K, m = Test j K /\ tested K = NLock o /\ out = [Answer j K v].
  Proof.
    intros [rest d _ Hrule].
    inversion Hrule; now do 2 eexists.
  Qed.

  Variables (st : state) (seen : list token).
  Hypothesis reached : reach cfg source st seen.

  (** Only one thread has the token of a node. *)
  Lemma same_holder (o : node) (t t' : token) :
    In t (soup st) ->
    In t' (soup st) ->
    0 < claims (only o) t ->
    0 < claims (only o) t' ->
    t = t'.
  Proof.
    intros (front & back & Hsoup)%in_split Hin Ht Ht'.
    pose proof (one_token _ _ o _ _ reached) as Hone.
    rewrite Hsoup, <- Permutation_middle in Hin, Hone.
    destruct Hin as [Hsame|Hin%(total_in (claims (only o)))]; [assumption|].
    cbn [total] in Hone.
    lia.
  Qed.

  (** Each answer has a test that waits for it. *)
  Lemma answer_awaited (o : node) (v : bool) :
    In (LockIs o v) (soup st) ->
    exists j K, In (Test j K) (soup st) /\ tested K = NLock o.
  Proof.
    intros Hin%(total_in (serves (only o))).
    cbn in Hin.
    rewrite only_same, <- (requests_balance _ _ _ _ reached) in Hin.
    destruct (total_witness _ _ Hin) as (t & Ht & Hweight).
    destruct t; try easy.
    eexists _, K.
    split; [exact Ht|].
    destruct K; try easy; now apply only_positive in Hweight as ->.
  Qed.

  (** Why a test of the lock of [o] may have to wait. *)
  Inductive delay (o : node) : Prop :=
  | answered_already v : In (LockIs o v) (soup st) -> delay o
  | sim_says_yes n l r : In (LockIs (SimNode n l r) true) (soup st) -> delay o
  | wants_left j n l r :
      In (Test j (ForLeft n l r)) (soup st) -> o = SimNode n l r -> delay o
  | wants_right j n l r :
      In (Test j (ForRight n l r)) (soup st) ->
      o = SimNode n l r \/ 0 < whole (only o) l ->
      delay o.

  Hypothesis is_stalled : stalled cfg st.

  (** Whoever has the token of [o] gives such a reason, or takes requests. *)
  Lemma holder_delays (o : node) (t : token) :
    In t (soup st) ->
    0 < claims (only o) t ->
    delay o \/ t = Idle o \/ t = Spent o.
  Proof.
    intros Hin Hclaims.
    pose proof (none_served _ _ _ _ repaired reached _ is_stalled Hin) as Hrest.
    revert Hin Hclaims.
    unfold claims.
    destruct t; try (now destruct Hrest); cbn [own held]; try lia.
    - destruct K as [a|n l r|n l r|c a]; intros Hin Hclaims; try lia; left.
      + apply (wants_left _ _ _ _ _ Hin), only_positive.
        lia.
      + apply (wants_right _ _ _ _ _ Hin).
        destruct (only_cases o (SimNode n l r)) as [[Hsame _]|[_ Hother]].
        * now left.
        * right.
          lia.
    - rewrite Nat.add_0_r.
      intros _ <-%only_positive.
      auto.
    - rewrite Nat.add_0_r.
      intros _ <-%only_positive.
      auto.
    - answers; [|lia].
      match goal with |- In (LockIs ?o' _) _ -> _ => destruct o' end.
      + unfold whole_node.
        rewrite Nat.add_0_r.
        intros Hin ->%only_positive.
        left.
        exact (answered_already _ _ Hin).
      + intros Hin _.
        left.
        exact (sim_says_yes _ _ _ _ Hin).
    - now intros []%(no_verdict _ _ _ _ repaired reached _ _ is_stalled).
  Qed.

  (** In a stalled state, each test of a lock waits for one of these reasons. *)
  Theorem test_delayed (j : nat) (K : tester) (a : ann) :
    ann_ok (fun t => In t seen) a ->
    In (Test j K) (soup st) ->
    tested K = NLock (node_of a) ->
    delay (node_of a).
  Proof.
    intros Ha Htest Htested.
    destruct (total_witness (serves (only (node_of a))) (soup st))
      as (t & Hin & Hserves).
    { rewrite <- (requests_balance _ _ _ _ reached).
      apply (total_in (asks (only (node_of a)))) in Htest.
      destruct K; try discriminate Htested; injection Htested as Hnode.
      all: cbn [asks] in Htest; now rewrite Hnode, only_same in Htest. }
    pose proof (none_served _ _ _ _ repaired reached _ is_stalled Hin) as Hrest.
    clear j K Htest Htested.
    destruct t; try (now destruct Hrest); try easy.
    - apply only_positive in Hserves as <-.
      destruct (node_token_present _ _ _ _ reached a Ha)
        as (q & Hq & [Hdelay|Hready]%(holder_delays _ _ Hq)).
      { assumption. }
      discriminate (is_stalled _ _ Hin Hq).
      unfold meets, listens.
      destruct Hready as [-> | ->]; cbn; auto.
    - destruct K; try easy; apply only_positive in Hserves.
      + eauto using wants_left.
      + eauto using wants_right.
    - apply only_positive in Hserves as <-.
      eauto using answered_already.
  Qed.
End Requests.

(** * Doing all the routine work *)

(** The messages that settle no race: the routine ones, and announcements. *)
Definition unhurried (m : token) : bool :=
  match m with
  | Announce _ _ _ => true
  | _ => routine m
  end.

(** None of them has a receiver. *)
Definition caught_up (cfg : setting) (st : state) : Prop :=
  forall m q,
    In m (soup st) -> In q (soup st) -> meets cfg m q -> unhurried m = false.

Lemma caught_up_stalled (cfg : setting) (st : state) :
  caught_up cfg st -> stalled cfg st.
Proof.
  intros Hcaught_up m q Hm Hq Hmeets.
  specialize (Hcaught_up m q Hm Hq Hmeets).
  now destruct m.
Qed.

Lemma catches_up (cfg : setting) (st : state) :
  exists st',
    leads_by cfg (fun m _ => unhurried m = true) st st' /\ caught_up cfg st'.
Proof.
  apply runs_out.
  intros m q.
  destruct m; try discriminate; cbn; auto.
  - destruct p; auto.
  - destruct K; auto; discriminate.
Qed.
