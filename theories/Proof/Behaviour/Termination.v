(** Between two steps of the source, the translation takes finitely many.

    Announcements only move up, so they are ranked by depth. Attempts are paid
    for in advance, aborted ones too. A verdict that reaches its sum starts new
    work, and is ranked above all else. *)
From Csp2ccs.Spec Require Import Csp.
From Csp2ccs.Proof Require Import Lists Lexicographic Net.Tokens Net.Multisets
  Net.Rules Net.Weights Behaviour.Holdings.

(** Announcements fall in level as they move up towards the coordinator. *)
Definition level (t : token) : nat :=
  match t with
  | Announce p _ _ => 1 + 4 * length p
  | Lifted _ p _ _ => 2 + 4 * length p
  | OnSyn y _ _ | Passed y _ _ _ _ | Pairer y _ _ _ =>
      3 + 4 * length (meeting_site y)
  | OnLeft y _ | NextLink y _ => 4 + 4 * length (meeting_site y)
  | _ => 0
  end.

Fixpoint verdict_cost (a : ann) : nat :=
  match a with
  | Leaf _ _ => 2
  | Pair _ a b => 4 + verdict_cost a + verdict_cost b
  end.

Fixpoint request_cost (a : ann) : nat :=
  match a with
  | Leaf _ _ => 1
  | Pair _ a b => 6 + verdict_cost a + request_cost a + request_cost b
  end.

Definition node_cost (o : node) : nat :=
  match o with
  | SumNode _ => 1
  | SimNode n a b => request_cost (Pair n a b)
  end.

Lemma node_cost_of (a : ann) : node_cost (node_of a) = request_cost a.
Proof. now destruct a. Qed.

Definition answer_cost (K : tester) : nat :=
  match K with
  | ForVerdict a => verdict_cost a
  | ForRight _ a _ => 2 + verdict_cost a
  | ForLeft _ a b => 4 + verdict_cost a + request_cost b
  | ForTop _ a => 3 + verdict_cost a
  end.

(** [links] bounds the length of the chains that right announcements travel
    along. *)
Definition cost (links : nat) (t : token) : nat :=
  match t with
  | Announce _ _ _ | Lifted _ _ _ _ | NextLink _ _ | Rearm _ _ | Restart _ _ _
  | Ready => 1
  | OnLeft _ _ => 2
  | OnSyn _ k _ => 2 * (links - length k)
  | Passed _ _ _ k _ => 1 + 2 * (links - S (length k))
  | Req o => node_cost o
  | Test _ (ForVerdict _) => 0
  | Test _ K => 1 + answer_cost K
  | Answer _ K _ => answer_cost K
  | VerdictIs a _ => 1 + verdict_cost a
  | _ => 0
  end.

Definition chain_length (t : token) : nat :=
  match t with Pairer _ _ _ k => S (length k) | _ => 0 end.

Definition at_level (j : nat) (w : token -> nat) (t : token) : nat :=
  if level t =? j then w t else 0.

(** What is left to do at level [j]. *)
Definition work (j : nat) (st : state) : nat :=
  total (at_level j (cost (total (at_level j chain_length) (soup st))))
    (soup st).

Definition waiting (st : state) : nat := total waits (holdings st).

Section Termination.
  Variable cfg : setting.

  Lemma routed_lower (j : nat) (w : token -> nat) (o : operand) (p : site)
      (c : ename) (a : ann) :
    4 + 4 * length p < j -> total (at_level j w) (routed o p c a) = 0.
  Proof.
    intros Hj.
    apply routed_weightless; intros;
      unfold at_level;
      cbn [level meeting_site];
      match goal with |- context [?x =? j] => destruct (Nat.eqb_spec x j) end;
      lia.
  Qed.

  (** A rule does work at its message's level, and makes none above it. *)
  Lemma rule_works (n : nat) (m q : token) (out : list token)
      (d j links : nat) :
    rule cfg n m q out d ->
    begins cfg m q = None ->
    sort_of m q <> Stepping ->
    level m <= j ->
    total (at_level j chain_length) (out ++ kept cfg q) =
    total (at_level j chain_length) [m; q] /\
    (at_level j chain_length q <= links ->
     total (at_level j (cost links)) (out ++ kept cfg q) +
     at_level j (fun _ => 1) m <=
     total (at_level j (cost links)) [m; q]).
  Proof.
    destruct 1;
      try discriminate;
      try (cbn; congruence);
      try (is_var o; assert (0 < node_cost o) by (destruct o; cbn; lia));
      intros _ _;
      cbn [level length];
      intros Hj;
      unfold_rule cfg;
      rewrite ?routed_lower by lia;
      unfold at_level;
      cbn [level cost chain_length length answer_cost];
      rewrite ?node_cost_of;
      cbn [node_cost request_cost verdict_cost];
      repeat match goal with
             | |- context [?x =? j] => destruct (Nat.eqb_spec x j)
             end;
      lia.
  Qed.

  Lemma fires_works (st st' : state) (m q : token) (out : list token) :
    fires cfg st m q out st' ->
    begins cfg m q = None ->
    sort_of m q <> Stepping ->
    smaller work st' st.
  Proof.
    intros Hfires Hbegins Hsort.
    assert (Hlevel : forall j,
              level m <= j ->
              work j st' + at_level j (fun _ => 1) m <= work j st).
    { intros j Hj.
      unfold work.
      set (links := total (at_level j chain_length) (soup st)).
      pose proof (fires_total _ (at_level j chain_length) _ _ _ _ _ Hfires).
      pose proof (fires_total _ (at_level j (cost links)) _ _ _ _ _ Hfires).
      destruct (fires_members _ _ _ _ _ _ Hfires)
        as [_ Hq%(total_in (at_level j chain_length))].
      destruct Hfires as [rest d _ Hrule].
      destruct (rule_works _ _ _ _ _ j links Hrule Hbegins Hsort Hj).
      replace (total (at_level j chain_length) (soup (State _ _))) with links
        by lia.
      lia. }
    exists (level m).
    split.
    - specialize (Hlevel _ (le_n _)).
      unfold at_level in Hlevel.
      rewrite Nat.eqb_refl in Hlevel.
      lia.
    - intros j Hj.
      specialize (Hlevel j).
      lia.
  Qed.

  Lemma work_accessible (st : state) : Acc (smaller work) st.
  Proof.
    apply (smaller_accessible _ (S (total level (soup st)))).
    intros j Hj.
    apply total_zero.
    intros t Ht%(total_in level).
    unfold at_level at 1.
    destruct (Nat.eqb_spec (level t) j); lia.
  Qed.

  (** [st] goes on to [st'] by a step that is no step of the source. *)
  Definition follows (st' st : state) : Prop :=
    exists m q out,
      fires cfg st m q out st' /\ (sort_of m q = Plain \/ sort_of m q = Taking).

  Lemma plain_begins (m q : token) (x : leaf) (sc : scope) (P : csp) :
    begins cfg m q = Some (x, sc, P) ->
    sort_of m q = Stepping /\ waits x = 0 \/ sort_of m q = Plain /\ waits x = 1.
  Proof.
    destruct m;
      try discriminate;
      [destruct K as [[]| | |], value | destruct q..];
      try discriminate;
      intros [= <- _ _]; auto.
  Qed.

  (** The same, if the clock may be set anew before each firing. *)
  Definition follows_at_any_time (st' st : state) : Prop :=
    exists n, follows st' (State n (soup st)).

  (** There is no endless run without a grant or a step of the source. *)
  Theorem follows_at_any_time_well_founded : well_founded follows_at_any_time.
  Proof.
    enough (Hbounded : forall n st,
              waiting st < n -> Acc follows_at_any_time st).
    { intros st.
      apply (Hbounded _ _ (le_n _)). }
    induction n as [|n IHn]; [lia|].
    intros st.
    induction (work_accessible st) as [st _ IH].
    intros Hn.
    constructor.
    intros st' (time & m & q & out & Hfires & Hsort).
    pose proof (fires_holdings _ _ _ _ _ _ Hfires) as Hchange.
    change (holdings (State time (soup st))) with (holdings st) in Hchange.
    unfold waiting in *.
    destruct (begins cfg m q) as [[[x sc] P]|] eqn:Hbegins.
    - apply IHn.
      apply plain_begins in Hbegins as [[Hstepping _]|[Hplain Hx]].
      { destruct Hsort; congruence. }
      rewrite Hplain in Hchange.
      destruct Hchange as [_ Hchange].
      specialize (Hchange waits).
      rewrite !total_app, total_flat_map, spawn_weightless in Hchange
        by now destruct 1.
      cbn [total] in Hchange.
      lia.
    - apply IH.
      + apply (fires_works _ _ _ _ _ Hfires Hbegins).
        destruct Hsort; congruence.
      + destruct Hsort as [Hsort|Hsort];
          rewrite Hsort in Hchange;
          now rewrite Hchange.
  Qed.

  Corollary follows_well_founded : well_founded follows.
  Proof.
    intros st.
    induction (follows_at_any_time_well_founded st) as [[n ts] _ IH].
    constructor.
    intros st' Hfollows.
    apply IH.
    now exists n.
  Qed.
End Termination.
