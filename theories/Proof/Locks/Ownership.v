(** Each sum and each Sim owns one token, which is always in exactly one place.

    A thread that has taken a Sim's token holds the tokens of everything that
    the Sim combines. *)
From Csp2ccs.Spec Require Import Csp.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Multisets
  Net.Rules Net.Weights.

(** The weight of all the nodes that [a] combines, its own included. *)
Fixpoint whole (w : node -> nat) (a : ann) : nat :=
  w (node_of a) +
  match a with
  | Leaf _ _ => 0
  | Pair _ a b => whole w a + whole w b
  end.

Definition whole_node (w : node -> nat) (o : node) : nat :=
  w o +
  match o with
  | SumNode _ => 0
  | SimNode _ a b => whole w a + whole w b
  end.

Lemma whole_node_of (w : node -> nat) (a : ann) :
  whole_node w (node_of a) = whole w a.
Proof. now destruct a. Qed.

(** The token of the node that the thread is a part of. *)
Definition own (w : node -> nat) (t : token) : nat :=
  match t with
  | Idle o | Spent o => w o
  | Restart n a b | Test _ (ForLeft n a b) | Answer _ (ForLeft n a b) _
  | Test _ (ForRight n a b) | Answer _ (ForRight n a b) _ => w (SimNode n a b)
  | Answer _ (ForVerdict a) _ => w (node_of a)
  | _ => 0
  end.

(** The tokens of nodes that have said yes and wait for their verdict. *)
Definition held (w : node -> nat) (t : token) : nat :=
  match t with
  | LockIs o true => whole_node w o
  | Answer _ (ForLeft _ a _) true | Test _ (ForRight _ a _)
  | Answer _ (ForRight _ a _) false | Answer _ (ForTop _ a) true
  | VerdictIs a _ => whole w a
  | Answer _ (ForRight _ a b) true | Answer _ (ForVerdict (Pair _ a b)) _ =>
      whole w a + whole w b
  | _ => 0
  end.

(** The weight of the nodes whose tokens [t] has. *)
Definition claims (w : node -> nat) (t : token) : nat := own w t + held w t.

(** Splits on every Boolean in the context. *)
Ltac answers := repeat match goal with v : bool |- _ => destruct v end.

Ltac split_verdict :=
  try match goal with |- context [ForVerdict ?a] => is_var a; destruct a end.

Ltac count_claims :=
  unfold claims;
  cbn [own held];
  rewrite ?whole_node_of;
  unfold whole_node;
  cbn [whole node_of].

Section Ownership.
  Variables (cfg : setting) (source : csp).

  (** No rule loses a node's token. *)
  Lemma claims_never_fall (w : node -> nat) : never_falls cfg (claims w).
  Proof. destruct 1; weigh cfg; answers; split_verdict; count_claims; lia. Qed.

  (** No rule copies one. Every claim about locks comes from this. *)
  Theorem one_token (o : node) (st : state) (seen : list token) :
    reach cfg source st seen -> total (claims (only o)) (soup st) <= 1.
  Proof.
    intros Hreach.
    enough (rises_at (node_time o) 0 (total (claims (only o)) (soup st)) 0
              (clock st)).
    { unfold rises_at in *.
      lia. }
    apply (reach_rises_once _ _ _ _ _ _ Hreach).
    - now weigh cfg.
    - destruct 1; cbn; try lia.
      destruct (only_cases o (SumNode u)) as [[-> ->]|[_ ->]]; cbn;
        rewrite ?only_same; lia.
    - unfold rises_at.
      intros Hspawn.
      destruct 1;
        weigh cfg;
        spawned Hspawn;
        answers;
        split_verdict;
        unfold claims in *;
        count_claims;
        try lia;
        destruct (only_cases o (SimNode n a b)) as [[-> ->]|[_ ->]]; cbn; lia.
  Qed.

  Lemma two_claims (o : node) (st : state) (seen : list token) (t u : token)
      (rest : list token) :
    reach cfg source st seen ->
    Permutation (soup st) (t :: u :: rest) ->
    claims (only o) t + claims (only o) u <= 1.
  Proof.
    intros Hone%(one_token o) Hperm.
    rewrite Hperm in Hone.
    cbn in Hone.
    lia.
  Qed.

  (** A lock says no only when its node is spent, which it then stays. *)
  Lemma no_means_spent (o : node) (st : state) (seen : list token) :
    reach cfg source st seen ->
    In (LockIs o false) seen ->
    In (Spent o) (soup st).
  Proof.
    assert (Hspawn : forall S n sc, ~ In (LockIs o false) (spawn cfg n sc S)).
    { apply (spawn_by_pieces cfg (fun xs => ~ In _ xs)).
      - easy.
      - intros ? ?.
        rewrite in_app_iff.
        tauto.
      - destruct 1; cbn; intuition discriminate. }
    induction 1 as [|st seen m q out st' _ IH Hfires];
      intros [Hin|Hin]%in_app_or.
    - now apply Hspawn in Hin.
    - unfold coordinator_tokens in Hin.
      destruct coordinator_of; cbn in Hin; intuition discriminate.
    - destruct Hfires as [rest d _ Hrule].
      cbn [soup].
      clear IH.
      revert Hin.
      destruct Hrule;
        unfold_rule cfg;
        intros Hin;
        among_results Hin;
        try discriminate Hin;
        try (now apply Hspawn in Hin);
        try (apply routed_cases in Hin as [[? ?]|[[? ?]|[? ?]]]; discriminate);
        injection Hin as <-;
        auto with datatypes.
    - eapply server_stays; eauto.
  Qed.

  (** The lock of a spent node does not say yes. *)
  Lemma spent_not_yes (o : node) (st : state) (seen : list token) :
    reach cfg source st seen ->
    In (Spent o) (soup st) ->
    ~ In (LockIs o true) (soup st).
  Proof.
    intros Hone%(one_token o) Hspent%(total_in (own (only o)))
      Hyes%(total_in (held (only o))).
    unfold claims in Hone.
    rewrite total_add in Hone.
    cbn in Hspent, Hyes.
    unfold whole_node in Hyes.
    rewrite only_same in *.
    lia.
  Qed.
End Ownership.
