(** Who is waiting for whom: each message that needs a single receiver has one,
    or will get one. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Multisets
  Net.Rules Net.Weights Locks.Ownership Behaviour.Wellformed.

(** A test that waits for a lock. *)
Definition asks (w : node -> nat) (t : token) : nat :=
  match t with
  | Test _ (ForLeft _ a _ | ForRight _ _ a | ForTop _ a) => w (node_of a)
  | _ => 0
  end.

(** A request, the work that it causes in a Sim, or its answer. *)
Definition serves (w : node -> nat) (t : token) : nat :=
  match t with
  | Req o | LockIs o _ => w o
  | Test _ (ForLeft n a b | ForRight n a b)
  | Answer _ (ForLeft n a b | ForRight n a b) _ => w (SimNode n a b)
  | _ => 0
  end.

Definition on_sims (w : node -> nat) (o : node) : nat :=
  match o with SumNode _ => 0 | _ => w o end.

Definition expects_verdict (w : node -> nat) (t : token) : nat :=
  match t with
  | Test _ (ForVerdict a) => w (node_of a)
  | _ => 0
  end.

Definition branch_loop (w : ann -> nat) (t : token) : nat :=
  match t with
  | Rearm u i | Test _ (ForVerdict (Leaf u i))
  | Answer _ (ForVerdict (Leaf u i)) _ => w (Leaf u i)
  | _ => 0
  end.

Definition chain_end (w : meeting * chain -> nat) (t : token) : nat :=
  match t with
  | NextLink y k | LeftWait y k => w (y, k)
  | _ => 0
  end.

Definition will_send (w : chan -> nat) (t : token) : nat :=
  match t with
  | Test n K => w (NTest n K true) + w (NTest n K false)
  | Answer n K v => w (NTest n K v)
  | _ => 0
  end.

Definition waits_on (w : chan -> nat) (t : token) : nat :=
  match t with Wait n K v => w (NTest n K v) | _ => 0 end.

Definition chooser (w : chan -> nat) (t : token) : nat :=
  match t with Choose _ _ _ _ => w (subject t) | _ => 0 end.

Definition alternative (side : bool) (w : chan -> nat) (t : token) : nat :=
  match t with
  | Option _ _ _ _ b => if Bool.eqb side b then w (subject t) else 0
  | _ => 0
  end.

(** The central coordinator's one thread, in each of its forms. *)
Definition turn_token (t : token) : nat :=
  match t with
  | Ready | Listener | Test _ (ForTop _ _) | Answer _ (ForTop _ _) _ => 1
  | _ => 0
  end.

Section Balances.
  Variables (cfg : setting) (source : csp) (st : state) (seen : list token).
  Hypothesis reached : reach cfg source st seen.

  Lemma balanced_by_rules (w' w : token -> nat) :
    total w (coordinator_tokens cfg) = 0 ->
    (forall xs, piece xs -> total w xs <= total w' xs) ->
    ((forall S n sc,
        total w (spawn cfg n sc S) <= total w' (spawn cfg n sc S)) ->
     outweighs cfg w' w) ->
    total w (soup st) <= total w' (soup st).
  Proof.
    intros Hcoordinator Hpieces Hlaw.
    pose proof (spawn_le cfg _ _ Hpieces) as Hspawn.
    apply (reach_outweighs _ _ _ _ _ _ reached (Hlaw Hspawn)).
    cbn [start soup].
    rewrite !total_app.
    specialize (Hspawn source 4 top_scope).
    lia.
  Qed.

  Ltac balance simplify :=
    apply balanced_by_rules;
    [ now weigh cfg
    | destruct 1; cbn; lia
    | intros Hspawn;
      destruct 1;
      weigh cfg;
      spawned Hspawn;
      answers;
      split_verdict;
      simplify; (apply le_n || lia) ].

  (** Each test of a lock has its own request, or the answer to it. *)
  Lemma requests_balance (w : node -> nat) :
    total (asks w) (soup st) = total (serves w) (soup st).
  Proof. apply Nat.le_antisymm; balance ltac:(cbn [asks serves]). Qed.

  (** A Sim that has said yes is waiting for its verdict. *)
  Lemma verdicts_balance (w : node -> nat) :
    total (held (on_sims w)) (soup st) <=
    total (expects_verdict (on_sims w)) (soup st).
  Proof.
    balance ltac :
      (cbn [held expects_verdict];
       rewrite ?whole_node_of;
       unfold whole_node;
       cbn [whole node_of on_sims]).
  Qed.

  (** A test's answer finds its branch. *)
  Lemma answers_balance (w : chan -> nat) :
    total (will_send w) (soup st) <= total (waits_on w) (soup st).
  Proof. balance ltac:(cbn [will_send waits_on]). Qed.

  Lemma choices_balance (side : bool) (w : chan -> nat) :
    total (chooser w) (soup st) <= total (alternative side w) (soup st).
  Proof.
    destruct side; balance ltac:(cbn [chooser alternative Bool.eqb subject]).
  Qed.

  (** The central coordinator does one thing at a time. *)
  Lemma one_turn :
    coordinator_of cfg = Central -> total turn_token (soup st) = 1.
  Proof.
    intros Hcentral.
    assert (Hspawn : forall S n sc, total turn_token (spawn cfg n sc S) = 0).
    { intros.
      apply spawn_weightless.
      now destruct 1. }
    induction reached as [|? ? ? ? ? ? Hreach IH Hfires].
    - cbn [start soup].
      weigh cfg; now rewrite Hspawn.
    - specialize (IH Hreach).
      pose proof (fires_total _ turn_token _ _ _ _ _ Hfires) as Htotal.
      destruct Hfires as [rest d _ Hrule].
      set (after := total turn_token (soup (State _ _))) in *.
      clearbody after.
      revert Htotal.
      destruct Hrule;
        weigh cfg;
        try discriminate Hcentral;
        rewrite ?Hspawn;
        cbn [turn_token]; lia.
  Qed.

  Lemma wait_present (t : token) (n : nat) (K : tester) (v : bool) :
    In t (soup st) ->
    t = Test n K \/ t = Answer n K v ->
    In (Wait n K v) (soup st).
  Proof.
    intros Hin%(total_in (will_send (only (NTest n K v)))) Ht.
    pose proof (answers_balance (only (NTest n K v))).
    destruct (total_witness (waits_on (only (NTest n K v))) (soup st))
      as (q & Hq & Hweight).
    - destruct Ht as [-> | ->], v; cbn in Hin; rewrite only_same in Hin; lia.
    - destruct q; cbn in Hweight; try lia.
      now apply only_positive in Hweight as [= -> -> ->].
  Qed.

  Lemma option_present (n : nat) (P Q : csp) (sc : scope) (side : bool) :
    In (Choose n P Q sc) (soup st) -> In (Option n P Q sc side) (soup st).
  Proof.
    set (w := only (NChoice n P Q sc)).
    intros Hin%(total_in (chooser w)).
    pose proof (choices_balance side w).
    destruct (total_witness (alternative side w) (soup st))
      as (q & Hq & Hweight).
    - unfold w at 1 in Hin.
      cbn in Hin.
      rewrite only_same in Hin.
      lia.
    - destruct q; cbn in Hweight; try lia.
      destruct (eqb_spec side first) as [->|]; [|lia].
      now apply only_positive in Hweight as [= -> -> -> ->].
  Qed.

  Lemma chain_end_present (y : meeting) :
    In (NextLink y []) seen ->
    exists k, In (NextLink y k) (soup st) \/ In (LeftWait y k) (soup st).
  Proof.
    set (w := chain_end (fun link => only y (fst link))).
    intros Hseen.
    apply (reach_never_falls _ _ w _ _ _ reached) in Hseen.
    2: { destruct 1; weigh cfg; cbn; lia. }
    destruct (total_witness w (soup st)) as (q & Hq & Hweight).
    - unfold w at 1 in Hseen.
      cbn in Hseen.
      rewrite only_same in Hseen.
      lia.
    - destruct q;
        cbn in Hweight;
        try lia;
        apply only_positive in Hweight as ->; eauto.
  Qed.

  Lemma branch_loop_present (u : sum) (i : nat) :
    In (Rearm u i) seen ->
    In (Rearm u i) (soup st) \/
    (exists j, In (Test j (ForVerdict (Leaf u i))) (soup st)) \/
    exists j K v, In (Answer j K v) (soup st).
  Proof.
    set (w := branch_loop (only (Leaf u i))).
    intros Hseen.
    apply (reach_never_falls _ _ w _ _ _ reached) in Hseen.
    2: { destruct 1; weigh cfg; split_verdict; cbn; lia. }
    destruct (total_witness w (soup st)) as (q & Hq & Hweight).
    - unfold w at 1 in Hseen.
      cbn in Hseen.
      rewrite only_same in Hseen.
      lia.
    - destruct q;
        try destruct K as [[]| | |];
        cbn in Hweight;
        try lia;
        apply only_positive in Hweight as [= -> ->];
        eauto 6.
  Qed.

  Lemma node_token_present (a : ann) :
    ann_ok (fun t => In t seen) a ->
    exists t, In t (soup st) /\ 0 < claims (only (node_of a)) t.
  Proof.
    intros Ha.
    apply total_witness.
    assert (exists t, In t seen /\ claims (only (node_of a)) t = 1)
      as (t & Ht & Hclaims).
    { destruct a as [u i|n a b].
      - exists (Idle (SumNode u)).
        split.
        + apply Ha.
        + unfold claims.
          cbn.
          now rewrite only_same.
      - exists (Restart n a b).
        split.
        + apply Ha.
        + unfold claims.
          cbn.
          now rewrite only_same. }
    apply (reach_never_falls _ _ _ _ _ _ reached
             (claims_never_fall cfg (only (node_of a)))) in Ht.
    lia.
  Qed.
End Balances.
