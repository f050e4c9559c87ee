(** Counting tokens. An invariant is an inequality between weighted sums that
    each rule keeps. *)
From Csp2ccs.Spec Require Import Csp.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Multisets
  Net.Rules.

Lemma routed_weightless (w : token -> nat) (o : operand) (p : site) (c : ename)
    (a : ann) :
  (forall e, w (Lifted (operand_gate o) p e a) = 0) ->
  (forall i, w (OnSyn (Meeting (operand_gate o) p i) [] a) = 0) ->
  (forall i, w (OnLeft (Meeting (operand_gate o) p i) a) = 0) ->
  total w (routed o p c a) = 0.
Proof.
  intros.
  apply total_zero.
  now intros t [[? ->]|[[? ->]|[? ->]]]%routed_cases.
Qed.

(** The state has these tokens, counting repeats. *)
Definition has (st : state) (ts : list token) : Prop :=
  forall w, total w ts <= total w (soup st).

Lemma has_rest (st : state) (ts : list token) :
  has st ts -> exists rest, Permutation (soup st) (ts ++ rest).
Proof.
  unfold has.
  generalize (soup st).
  induction ts as [|t ts IH]; intros us Hhas; [now exists us|].
  assert (In t us) as (xs & ys & ->)%in_split.
  { apply in_total.
    specialize (Hhas (only t)).
    cbn in Hhas.
    rewrite only_same in Hhas.
    lia. }
  destruct (IH (xs ++ ys)) as [rest Hrest].
  2: { exists rest.
       cbn.
       now rewrite <- Hrest, Permutation_middle. }
  intros w.
  specialize (Hhas w).
  rewrite total_app in *.
  cbn in Hhas.
  lia.
Qed.

Lemma has_distinct (st : state) (ts : list token) :
  NoDup ts -> incl ts (soup st) -> has st ts.
Proof.
  unfold has.
  intros Hdistinct.
  generalize (soup st).
  induction Hdistinct as [|t ts Hnew _ IH]; intros us Hincl w; cbn.
  { lia. }
  apply incl_cons_inv in Hincl as [(xs & ys & ->)%in_split Hincl].
  rewrite <- Permutation_middle.
  cbn.
  apply Nat.add_le_mono_l, IH.
  intros u Hu.
  pose proof (Hincl _ Hu) as Hin.
  rewrite <- Permutation_middle in Hin.
  now destruct Hin as [->|].
Qed.

(** Splits on the coordinator only where it matters, as it does to few rules. *)
Ltac unfold_rule cfg :=
  unfold kept, resume, testing, coordinator_tokens;
  cbn [kind_of];
  try match goal with
      | |- context [coordinator_of cfg] => destruct (coordinator_of cfg) eqn:?
      end;
  cbn [total app];
  repeat match goal with
         | |- context [total _ (_ ++ _)] => rewrite !total_app; cbn [total app]
         end.

(** Splits a claim about one rule into arithmetic on single tokens. *)
Ltac weigh cfg :=
  unfold_rule cfg;
  try match goal with
      | |- context [routed] => rewrite !routed_weightless by reflexivity
      end.

(** One case for each part of the list in [Hin : In t results]. *)
Ltac among_results Hin :=
  repeat match type of Hin with
         | In _ [] => contradiction Hin
         | In _ (_ :: _) => destruct Hin as [Hin|Hin]
         | In _ (_ ++ _) => apply in_app_or in Hin as [Hin|Hin]
         end.

Section Laws.
  Variable cfg : setting.

  Lemma spawn_le (w w' : token -> nat) :
    (forall xs, piece xs -> total w xs <= total w' xs) ->
    forall S n sc, total w (spawn cfg n sc S) <= total w' (spawn cfg n sc S).
  Proof.
    apply (spawn_by_pieces cfg (fun xs => total w xs <= total w' xs)).
    - auto.
    - intros.
      rewrite !total_app.
      lia.
  Qed.

  Lemma spawn_weightless (w : token -> nat) (S : csp) (n : nat) (sc : scope) :
    (forall xs, piece xs -> total w xs = 0) -> total w (spawn cfg n sc S) = 0.
  Proof.
    intros Hpieces.
    apply (spawn_by_pieces cfg (fun xs => total w xs = 0)); auto.
    intros.
    rewrite total_app.
    lia.
  Qed.

  (** The books balance: a firing changes a total by what it makes less what it
      takes. *)
  Lemma fires_total (w : token -> nat) (st st' : state) (m q : token)
      (out : list token) :
    fires cfg st m q out st' ->
    total w (soup st') + total w [m; q] =
    total w (soup st) + total w (out ++ kept cfg q).
  Proof.
    intros [rest d -> _].
    cbn.
    rewrite !total_app.
    lia.
  Qed.

  (** No rule adds more to [w] than to [w']. *)
  Definition outweighs (w' w : token -> nat) : Prop :=
    forall n m q out d,
      rule cfg n m q out d ->
      total w (out ++ kept cfg q) + total w' [m; q] <=
      total w' (out ++ kept cfg q) + total w [m; q].

  Lemma outweighs_fires (w' w : token -> nat) (st st' : state) (m q : token)
      (out : list token) :
    outweighs w' w ->
    fires cfg st m q out st' ->
    total w (soup st') + total w' (soup st) <=
    total w' (soup st') + total w (soup st).
  Proof.
    intros Hlaw Hfires.
    pose proof (fires_total w _ _ _ _ _ Hfires).
    pose proof (fires_total w' _ _ _ _ _ Hfires).
    destruct Hfires as [? ? _ ?%Hlaw].
    lia.
  Qed.

  Definition never_falls (w : token -> nat) : Prop :=
    forall n m q out d,
      rule cfg n m q out d -> total w [m; q] <= total w (out ++ kept cfg q).

  Lemma never_falls_fires (w : token -> nat) (st st' : state) (m q : token)
      (out : list token) :
    never_falls w ->
    fires cfg st m q out st' ->
    total w (soup st) <= total w (soup st').
  Proof.
    intros Hlaw Hfires.
    pose proof (fires_total w _ _ _ _ _ Hfires).
    destruct Hfires as [? ? _ ?%Hlaw].
    lia.
  Qed.

  (** [w] rises only once, by one, when the clock passes [time]. *)
  Definition rises_at (time : nat) (before after n m : nat) : Prop :=
    after <= before \/ after <= 1 + before /\ n <= time < m.

  (** Marks the tokens that own [time]. *)
  Definition stamped (time : nat) (t : token) : nat :=
    match t with
    | Idle (SumNode u) => only time (sum_time u)
    | NextLink y [] => only time (chan_time (NNext y))
    | _ => 0
    end.

  (** A started term has at most one token for each time, and only within its
      span. *)
  Lemma spawn_stamps (time : nat) (S : csp) :
    forall (n : nat) (sc : scope),
      rises_at time 0 (total (stamped time) (spawn cfg n sc S)) n (n + span S).
  Proof.
    unfold rises_at.
    induction S;
      intros n sc;
      cbn [spawn span];
      repeat (progress cbn [total stamped operand_time] ||
              rewrite total_app ||
              rewrite total_flat_map);
      repeat match goal with
             | IH : forall n sc,
                   total _ (spawn cfg n sc ?P) <= 0 \/ _ |-
                   context [spawn cfg ?n ?sc ?P] => specialize (IH n sc)
             end;
      try lia.
    - rewrite total_zero by reflexivity.
      cbn.
      destruct (only_cases time n); lia.
    - cbn [meeting_tokens total stamped chan_time meeting_gate gate_operator
             meeting_place].
      match goal with
      | |- context [only time (?late + _)] => set (first := late) in *
      end.
      assert (Hmeetings : forall count,
                rises_at time 0
                  (total (fun i => only time (first + i) + (0 + 0))
                     (seq 0 count)) first (first + count)).
      { unfold rises_at.
        induction count; [auto|].
        rewrite seq_S, total_app.
        cbn [total].
        destruct (only_cases time (first + (0 + count))); lia. }
      specialize (Hmeetings (length A)).
      unfold rises_at in Hmeetings.
      lia.
    - rewrite total_zero by reflexivity.
      auto.
  Qed.

  (** * Reachable states, with every token that the run has seen *)

  Variable source : csp.

  (** [reach st seen]: a run leads to [st], and [seen] lists every token that it
      has had. *)
  Inductive reach : state -> list token -> Prop :=
  | reach_start : reach (start cfg source) (soup (start cfg source))
  | reach_fires st seen m q out st' :
      reach st seen -> fires cfg st m q out st' -> reach st' (out ++ seen).

  Lemma reach_seen (st : state) (seen : list token) :
    reach st seen -> incl (soup st) seen.
  Proof.
    induction 1 as [|? ? ? ? ? ? _ IH Hfires]; [easy|].
    intros t [?|?]%(fires_old _ _ _ _ _ _ _ Hfires); auto with datatypes.
  Qed.

  Lemma reach_server (st : state) (seen : list token) (t : token) :
    reach st seen ->
    In t seen ->
    kind_of (coordinator_of cfg) t = Server ->
    In t (soup st).
  Proof.
    induction 1 as [|? ? ? ? ? ? _ IH Hfires]; [easy|].
    intros [Hin|Hin]%in_app_or Hkind;
      [eapply fires_new | eapply server_stays]; eauto.
  Qed.

  (** An inequality that holds at the start, and that each rule keeps, holds
      always. *)
  Lemma reach_outweighs (w' w : token -> nat) (st : state) (seen : list token) :
    reach st seen ->
    outweighs w' w ->
    total w (soup (start cfg source)) <= total w' (soup (start cfg source)) ->
    total w (soup st) <= total w' (soup st).
  Proof.
    intros Hreach Hlaw Hstart.
    induction Hreach as [|? ? ? ? ? ? _ IH Hfires]; [assumption|].
    apply (outweighs_fires _ _ _ _ _ _ _ Hlaw) in Hfires.
    lia.
  Qed.

  (** A weight that no rule lowers is at least that of any token ever seen. *)
  Lemma reach_never_falls (w : token -> nat) (st : state) (seen : list token)
      (t : token) :
    reach st seen ->
    never_falls w ->
    In t seen ->
    w t <= total w (soup st).
  Proof.
    intros Hreach Hlaw.
    induction Hreach as [|? ? ? ? ? ? _ IH Hfires]; [apply total_in|].
    intros [Hin|Hin%IH]%in_app_or.
    - eapply total_in, fires_new; eassumption.
    - apply (never_falls_fires _ _ _ _ _ _ Hlaw) in Hfires.
      lia.
  Qed.

  (** A weight that only rises as the clock passes [time] is never more than
      one. *)
  Lemma reach_rises_once (w : token -> nat) (time : nat) (st : state)
      (seen : list token) :
    reach st seen ->
    total w (coordinator_tokens cfg) = 0 ->
    (forall xs, piece xs -> total w xs <= total (stamped time) xs) ->
    ((forall S n sc,
        rises_at time 0 (total w (spawn cfg n sc S)) n (n + span S)) ->
     forall n m q out d,
       rule cfg n m q out d ->
       rises_at time (total w [m; q]) (total w (out ++ kept cfg q)) n
         (n + d)) ->
    rises_at time 0 (total w (soup st)) 0 (clock st).
  Proof.
    intros Hreach Hcoordinator Hpieces Hlaw.
    assert (Hspawn : forall S n sc,
              rises_at time 0 (total w (spawn cfg n sc S)) n (n + span S)).
    { intros S n sc.
      pose proof (spawn_le _ _ Hpieces S n sc).
      pose proof (spawn_stamps time S n sc).
      unfold rises_at in *.
      lia. }
    specialize (Hlaw Hspawn).
    unfold rises_at in *.
    induction Hreach as [|? ? ? ? ? ? _ IH Hfires].
    - cbn [start soup clock].
      rewrite total_app.
      specialize (Hspawn source 4 top_scope).
      lia.
    - pose proof (fires_total w _ _ _ _ _ Hfires).
      destruct Hfires as [? ? _ ?%Hlaw].
      cbn [clock].
      lia.
  Qed.
End Laws.

(** Brings in what [Hspawn] says of the term that the goal starts, if it starts
    one. *)
Ltac spawned Hspawn :=
  try match goal with
      | |- context [spawn _ ?n ?sc ?S] => pose proof (Hspawn S n sc)
      end.
