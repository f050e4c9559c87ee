(** No deadlock among locks: when the protocol has nothing left to do, no
    attempt is under way. A Sim takes its left lock first, so a blocked test
    waits for one that lies further right. *)
From Coq Require Import Wf_nat.
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Multisets
  Net.Rules Net.Weights Locks.Ownership Behaviour.Holdings Behaviour.Derivation
  Behaviour.Wellformed Behaviour.Balances.

(** The first sum of a part is among the sums of the whole. *)
Lemma whole_first (a b : ann) :
  0 < whole (only (node_of a)) b -> In (first a) (sums b).
Proof.
  induction b as [u i|n b1 IH1 b2 IH2]; cbn [whole].
  - rewrite Nat.add_0_r.
    intros Heq%only_positive.
    destruct a; [|easy].
    injection Heq as ->.
    now left.
  - destruct (only_cases (node_of a) (node_of (Pair n b1 b2)))
      as [[Heq _]|[_ ->]];
      intros Hpositive;
      apply in_or_app.
    + destruct a; [easy|].
      injection Heq as -> -> ->.
      left.
      apply (first_in b1).
    + destruct (whole _ b1).
      * right.
        apply IH2.
        lia.
      * left.
        apply IH1.
        lia.
Qed.

(** The protocol's own messages: all but those that the coordinator takes, and
    those on m, rep and x. *)
Definition internal (m : token) : bool :=
  match m with
  | Announce [] _ _ | Choose _ _ _ _ | Spin _ _ | Call _ _ _ => false
  | _ => true
  end.

(** Those of them that settle no race: all but the tests that take the last lock
    of a Sim or of an attempt. *)
Definition routine (m : token) : bool :=
  match m with
  | Test _ (ForRight _ _ _ | ForTop _ _) => false
  | _ => internal m
  end.

Section Progress.
  Variables (cfg : setting) (source : csp) (st : state) (seen : list token).
  Hypothesis repaired : variant_of cfg = Repaired.
  Hypothesis reached : reach cfg source st seen.

  Let known : token -> Prop := fun t => In t seen.

  Lemma present_ok (t : token) : In t (soup st) -> ok known t.
  Proof. now apply (soup_ok cfg source). Qed.

  (** Refutes the goal by a message [m] and a receiver [q], which [Hstuck]
      rules out. *)
  Ltac clash Hstuck m q :=
    exfalso;
    apply diff_true_false;
    apply (Hstuck m q);
    [assumption | | unfold meets, listens; cbn; auto];
    try assumption;
    try (apply (reach_server _ _ _ _ _ reached); [tauto | reflexivity]).

  (** * Stalled states *)

  (** No routine message has a receiver. *)
  Definition stalled : Prop :=
    forall m q,
      In m (soup st) -> In q (soup st) -> meets cfg m q -> routine m = false.

  (** No message of the protocol has a receiver. *)
  Definition settled : Prop :=
    forall m q,
      In m (soup st) -> In q (soup st) -> meets cfg m q -> internal m = false.

  Lemma settled_stalled : settled -> stalled.
  Proof.
    intros Hsettled m q Hm Hq Hmeets%Hsettled; [|assumption..].
    now destruct m.
  Qed.

  (** The messages that always have a receiver. *)
  Definition served (t : token) : Prop :=
    match t with
    | Announce (_ :: _) _ _ | Lifted _ _ _ _ | Passed _ _ _ _ _ | NextLink _ _
    | Restart _ _ _ | Rearm _ _ | Ready | Answer _ _ _ => True
    | _ => False
    end.

  Lemma none_served (t : token) : stalled -> In t (soup st) -> ~ served t.
  Proof.
    intros Hstalled Hin Hserved.
    pose proof (present_ok _ Hin) as Hok.
    destruct t; try easy; cbn in Hok; unfold announces in Hok.
    - destruct p as [|o p]; [easy|].
      cbn in Hok.
      clash Hstalled (Announce (o :: p) c a) (Router o p).
    - clash Hstalled (Lifted g p c a) (Bridge g p).
    - clash Hstalled (Passed y time a k b) (Forwarder y time a k).
    - clash Hstalled (NextLink y k) (NextServer y).
    - clash Hstalled (Answer time K value) (Wait time K value).
      eapply wait_present; eauto.
    - clash Hstalled (Rearm u i) (RearmServer u i).
    - clash Hstalled (Restart time a b) (RestartServer time a b).
    - clash Hstalled Ready ReadyServer.
  Qed.

  Lemma no_left (y : meeting) (a : ann) :
    stalled -> ~ In (OnLeft y a) (soup st).
  Proof.
    intros Hstalled Hin.
    destruct (present_ok _ Hin) as (_ & _ & _ & _ & _ & _ & _ & Hseen).
    destruct (chain_end_present _ _ _ _ reached y Hseen) as (k & [Hlink|Hwait]).
    - exact (none_served _ Hstalled Hlink I).
    - clash Hstalled (OnLeft y a) (LeftWait y k).
  Qed.

  Lemma no_verdict (a : ann) (v : bool) :
    stalled -> ~ In (VerdictIs a v) (soup st).
  Proof.
    intros Hstalled Hin.
    assert (exists j, In (Test j (ForVerdict a)) (soup st)) as [j Htest].
    { destruct a as [u i|n a b].
      - destruct (present_ok _ Hin) as [(_ & Hseen & _) _].
        destruct (branch_loop_present _ _ _ _ reached u i Hseen)
          as [Hbusy|[?|(? & ? & ? & Hbusy)]].
        + destruct (none_served _ Hstalled Hbusy I).
        + assumption.
        + destruct (none_served _ Hstalled Hbusy I).
      - set (w := only (SimNode n a b)).
        pose proof (verdicts_balance _ _ _ _ reached w).
        apply (total_in (held (on_sims w))) in Hin.
        cbn [held whole node_of on_sims] in Hin.
        unfold w at 1 in Hin.
        rewrite only_same in Hin.
        destruct (total_witness (expects_verdict (on_sims w)) (soup st))
          as (t & Ht & Hweight).
        + lia.
        + destruct t; try destruct K as [[]| | |]; cbn in Hweight; try lia.
          apply only_positive in Hweight as [= -> -> ->].
          eauto. }
    clash Hstalled (Test j (ForVerdict a)) (VerdictIs a v).
  Qed.

  (** * Settled states *)

  Hypothesis is_settled : settled.

  Let is_stalled : stalled := settled_stalled is_settled.

  Lemma no_lock (o : node) (v : bool) : ~ In (LockIs o v) (soup st).
  Proof.
    intros Hin.
    destruct (total_witness (asks (only o)) (soup st)) as (t & Ht & Hweight).
    - rewrite (requests_balance _ _ _ _ reached).
      apply (total_in (serves (only o))) in Hin.
      cbn in Hin.
      rewrite only_same in Hin.
      lia.
    - destruct t; cbn in Hweight; try lia.
      assert (Htested : tested K = NLock o).
      { destruct K; try lia; now apply only_positive in Hweight as ->. }
      clash is_settled (Test time K) (LockIs o v).
  Qed.

  Ltac absent Hin :=
    solve [ destruct (none_served _ is_stalled Hin I)
          | now apply (no_verdict _ _ is_stalled) in Hin
          | now apply no_lock in Hin ].

  (** A waiting test of a lock is held up by a Sim that waits for a lock further
      right. *)
  Lemma blocked_further_right (a : ann) :
    forall (j : nat) (K : tester),
      ann_ok known a ->
      In (Test j K) (soup st) ->
      tested K = NLock (node_of a) ->
      exists j' n a' b',
        In (Test j' (ForRight n a' b')) (soup st) /\
        precedes (first a) (first b').
  Proof.
    induction a as [a IH] using (induction_ltof1 _ (fun a => length (sums a))).
    intros j K Ha Htest Htested.
    assert (Hworking : forall j' K' n l r,
              In (Test j' K') (soup st) ->
              K' = ForLeft n l r \/ K' = ForRight n l r ->
              0 < only (node_of a) (SimNode n l r) ->
              exists j' n a' b',
                In (Test j' (ForRight n a' b')) (soup st) /\
                precedes (first a) (first b')).
    { intros j' K' n l r Hin HK Heq%only_positive.
      destruct a; [easy|].
      injection Heq as -> -> ->.
      destruct HK as [-> | ->].
      - apply (IH l) in Hin; [assumption | | apply Ha | reflexivity].
        unfold ltof.
        cbn.
        rewrite length_app.
        pose proof (first_in r).
        destruct (sums r).
        + easy.
        + cbn; lia.
      - exists j', n, l, r.
        split; [assumption|].
        apply Ha; [apply (first_in l) | apply first_in]. }
    destruct (total_witness (serves (only (node_of a))) (soup st))
      as (t & Ht & Hweight).
    { rewrite <- (requests_balance _ _ _ _ reached).
      apply (total_in (asks (only (node_of a)))) in Htest.
      destruct K;
        try discriminate Htested;
        injection Htested as Hnode;
        cbn in Htest;
        rewrite Hnode, only_same in Htest; lia. }
    destruct t; try absent Ht; cbn in Hweight; try lia.
    2: { destruct K0; try lia; eauto. }
    apply only_positive in Hweight as <-.
    destruct (node_token_present _ _ _ _ reached a Ha)
      as (t & Hholder & Hclaims).
    unfold claims in Hclaims.
    destruct t;
      try absent Hholder;
      cbn [own held] in Hclaims;
      try lia;
      rewrite ?Nat.add_0_r in Hclaims.
    - destruct K0 as [|n l r|n l r|]; rewrite ?Nat.add_0_r in Hclaims; try lia.
      { eauto. }
      destruct (only (node_of a) (SimNode n l r)) eqn:Hown.
      + exists time, n, l, r.
        split; [assumption|].
        apply (present_ok _ Hholder); auto using whole_first, first_in.
      + apply (Hworking _ _ n l r Hholder); [auto | lia].
    - apply only_positive in Hclaims as <-.
      clash is_settled (Req (node_of a)) (Idle (node_of a)).
    - apply only_positive in Hclaims as <-.
      clash is_settled (Req (node_of a)) (Spent (node_of a)).
  Qed.

  (** There is no rightmost such test, so there is none at all. *)
  Theorem no_lock_test (j : nat) (K : tester) :
    In (Test j K) (soup st) -> exists a, K = ForVerdict a.
  Proof.
    set (blocked :=
           flat_map (fun t =>
                       match t with
                       | Test _ (ForRight _ _ b) => [first b]
                       | _ => []
                       end)
             (soup st)).
    assert (Hblocked : forall j n a b,
              In (Test j (ForRight n a b)) (soup st) -> In (first b) blocked).
    { intros.
      apply in_flat_map.
      eexists.
      split; [eassumption | now left]. }
    assert (Hnone : blocked = []).
    { apply (no_last precedes precedes_irreflexive precedes_transitive).
      intros u (t & Ht & Hu)%in_flat_map.
      destruct t; try easy.
      destruct K0 as [| |n a b|]; try easy.
      destruct Hu as [<-|[]].
      edestruct
        (blocked_further_right b _ _ (proj1 (proj2 (present_ok _ Ht))) Ht)
        as (? & ? & ? & ? & ? & ?);
        eauto. }
    rewrite Hnone in Hblocked.
    intros Hin.
    pose proof (present_ok _ Hin) as Hok.
    destruct K as [a|n a b|n b a|c a];
      [eauto|..];
      (edestruct (blocked_further_right a _ _ ltac:(apply Hok) Hin)
         as (? & ? & ? & ? & []%Hblocked & _);
       reflexivity).
  Qed.

  (** The tokens that a settled state can have. *)
  Definition resting (t : token) : Prop :=
    match t with
    | OnLeft _ _ | VerdictIs _ _ | LockIs _ _
    | Test _ (ForLeft _ _ _ | ForRight _ _ _ | ForTop _ _) => False
    | _ => ~ served t
    end.

  (** A settled state has only tokens that wait for the coordinator or for a
      step of the source. *)
  Theorem all_resting (t : token) : In t (soup st) -> resting t.
  Proof.
    intros Hin.
    pose proof (none_served _ is_stalled Hin).
    destruct t; try assumption; try absent Hin.
    - now apply (no_left _ _ is_stalled) in Hin.
    - now apply no_lock_test in Hin as [a ->].
  Qed.

  Lemma listener_present : In Listener (soup st).
  Proof.
    destruct (coordinator_of cfg) eqn:Hco.
    - destruct (total_witness turn_token (soup st)) as (t & Hin & Hweight).
      + rewrite (one_turn _ _ _ _ reached Hco).
        lia.
      + pose proof (all_resting _ Hin) as Hresting.
        destruct t; try destruct K; cbn in *; try lia; tauto.
    - apply (reach_server _ _ _ _ _ reached); [|now rewrite Hco].
      apply (start_seen _ _ _ _ reached).
      unfold coordinator_tokens.
      rewrite Hco.
      now left.
  Qed.

  (** The token through which a settled state has a leaf. *)
  Definition leaf_token (x : leaf) : token :=
    match x with
    | Offering u | Chosen u _ => Idle (SumNode u)
    | Choosing n P Q sc => Choose n P Q sc
    | Spinning n p => Spin n p
    | Calling frames X p => Call frames X p
    | Finished p => Done p
    end.

  Lemma settled_leaf (x : leaf) :
    In x (holdings st) -> In (leaf_token x) (soup st) /\ waits x = 0.
  Proof.
    intros (t & Hin & Hx)%in_flat_map.
    pose proof (all_resting _ Hin) as Hresting.
    destruct t;
      try destruct K;
      try destruct o;
      cbn in Hresting, Hx;
      try tauto;
      now destruct Hx as [<-|[]].
  Qed.

  (** The node of an announcement that is alive is ready for a request. *)
  Lemma alive_idle (a : ann) :
    ann_ok known a -> alive st a -> In (Idle (node_of a)) (soup st).
  Proof.
    intros Ha Halive.
    destruct (node_token_present _ _ _ _ reached a Ha) as (t & Hin & Hclaims).
    pose proof (all_resting _ Hin) as Hresting.
    unfold claims in Hclaims.
    destruct t;
      try destruct K;
      cbn in Hresting, Hclaims;
      try lia;
      try tauto;
      rewrite Nat.add_0_r in Hclaims;
      apply only_positive in Hclaims as <-.
    - assumption.
    - destruct (alive_not_doomed _ _ _ _ _ reached Halive).
      apply (dead_doomed _ _ _ _ _ reached), node_dead_of, (present_ok _ Hin).
  Qed.
End Progress.
