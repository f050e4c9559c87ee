(** Counting tokens. An invariant is an inequality between weighted sums that each rule keeps. *)
From Coq Require Import Morphisms.
From Csp2ccs.Proof Require Export Net.Rules.

Fixpoint total {A : Type} (w : A -> nat) (items : list A) : nat :=
  match items with [] => 0 | a :: rest => w a + total w rest end.

Section Total.
  Context {A : Type}.
  Implicit Types (w : A -> nat) (xs ys : list A).

  Lemma total_app w xs ys : total w (xs ++ ys) = total w xs + total w ys.
  Proof. induction xs; cbn; lia. Qed.

  #[export] Instance total_permutation w : Proper (@Permutation A ==> eq) (total w).
  Proof. intros xs ys. induction 1; cbn; lia. Qed.

  Lemma total_in w (a : A) xs : In a xs -> w a <= total w xs.
  Proof. induction xs; cbn; [easy|]. intros [->|?%IHxs]; lia. Qed.

  Lemma total_witness w xs : 0 < total w xs -> exists a, In a xs /\ 0 < w a.
  Proof.
    induction xs as [|a xs IH]; cbn; [lia|]. intros Hpos. destruct (w a) eqn:Ha.
    - destruct (IH Hpos) as (b & ? & ?). eauto.
    - exists a. split; [auto | lia].
  Qed.

  Lemma total_le w w' xs : (forall a, In a xs -> w a <= w' a) -> total w xs <= total w' xs.
  Proof. induction xs; cbn; intros Hle; [lia|]. apply Nat.add_le_mono; auto. Qed.

  Lemma total_zero w xs : (forall a, In a xs -> w a = 0) -> total w xs = 0.
  Proof. induction xs; cbn; intros Hzero; [lia|]. rewrite Hzero, IHxs; auto. Qed.

  Lemma total_add w w' xs : total (fun a => w a + w' a) xs = total w xs + total w' xs.
  Proof. induction xs; cbn; lia. Qed.

  Lemma total_flat_map {B : Type} w (g : B -> list A) (items : list B) :
    total w (flat_map g items) = total (fun b => total w (g b)) items.
  Proof. induction items; cbn; rewrite ?total_app; lia. Qed.
End Total.

(** Weighs [a] as one and all else as nothing. *)
Definition only {A : Type} `{Countable A} (a b : A) : nat := if equal a b then 1 else 0.

Lemma only_same {A : Type} `{Countable A} (a : A) : only a a = 1.
Proof. unfold only. now destruct equal. Qed.

Lemma only_cases {A : Type} `{Countable A} (a b : A) :
  a = b /\ only a b = 1 \/ a <> b /\ only a b = 0.
Proof. unfold only. destruct equal; auto. Qed.

Lemma only_positive {A : Type} `{Countable A} (a b : A) : 0 < only a b -> a = b.
Proof. destruct (only_cases a b) as [[? _]|[_ ->]]; [auto | lia]. Qed.

#[global] Arguments only : simpl never.

Lemma routed_cases (o : operand) (p : site) (c : ename) (a : ann) (t : token) :
  In t (routed o p c a) ->
  (exists e, t = Lifted (operand_gate o) p e a) \/
  (exists i, t = OnSyn (Meeting (operand_gate o) p i) [] a) \/
    (exists i, t = OnLeft (Meeting (operand_gate o) p i) a).
Proof.
  intros (e & _ & Hin)%in_flat_map. destruct equal; [|easy]. unfold targets in Hin.
  destruct gate_operator.
  - destruct (match e with Tau => _ | _ => _ end); [destruct (on_right o)|]; destruct Hin
      as [<-|[]]; eauto.
  - destruct Hin as [<-|[]]; eauto.
  - apply in_map_iff in Hin as (? & <- & _); eauto.
Qed.

Lemma routed_weightless (w : token -> nat) (o : operand) (p : site) (c : ename) (a : ann) :
  (forall e, w (Lifted (operand_gate o) p e a) = 0) ->
  (forall i, w (OnSyn (Meeting (operand_gate o) p i) [] a) = 0) ->
  (forall i, w (OnLeft (Meeting (operand_gate o) p i) a) = 0) -> total w (routed o p c a) = 0.
Proof. intros. apply total_zero. now intros t [[? ->]|[[? ->]|[? ->]]]%routed_cases. Qed.

(** Splits a claim about one rule into arithmetic on single tokens. *)
Ltac weigh cfg :=
  unfold kept, resume, testing, coordinator_tokens;
  cbn [kind_of]; destruct (coordinator_of cfg) eqn:?;
  repeat (progress cbn [total app] || rewrite total_app); rewrite ?routed_weightless by reflexivity.

Section Laws.
  Variable cfg : setting.

  Lemma spawn_le (w w' : token -> nat) : (forall xs, piece xs -> total w xs <= total w' xs) ->
    forall S n sc, total w (spawn cfg n sc S) <= total w' (spawn cfg n sc S).
  Proof.
    apply (spawn_by_pieces cfg (fun xs => total w xs <= total w' xs)); [auto|]. intros.
    rewrite !total_app. lia.
  Qed.

  Lemma spawn_weightless (w : token -> nat) (S : csp) (n : nat) (sc : scope) :
    (forall xs, piece xs -> total w xs = 0) -> total w (spawn cfg n sc S) = 0.
  Proof.
    intros Hpieces. apply (spawn_by_pieces cfg (fun xs => total w xs = 0)); auto. intros.
    rewrite total_app. lia.
  Qed.

  Lemma fires_total (w : token -> nat) (st st' : state) (m q : token) (out : list token) :
    fires cfg st m q out st' ->
    total w (soup st') + total w [m; q] = total w (soup st) + total w (out ++ kept cfg q).
  Proof. intros [rest d -> _]. cbn. rewrite !total_app. lia. Qed.

  Lemma fires_members (st st' : state) (m q : token) (out : list token) :
    fires cfg st m q out st' -> In m (soup st) /\ In q (soup st).
  Proof. intros [rest d -> _]. cbn. auto. Qed.

  Lemma fires_old (st st' : state) (m q t : token) (out : list token) :
    fires cfg st m q out st' -> In t (soup st') -> In t out \/ In t (soup st).
  Proof.
    intros [rest d -> _]. cbn. rewrite !in_app_iff. unfold kept. destruct kind_of; cbn; tauto.
  Qed.

  Lemma fires_keeps (st st' : state) (m q t : token) (out : list token) :
    fires cfg st m q out st' -> In t (soup st) ->
    In t (soup st') \/ t = m \/ t = q /\ kind_of (coordinator_of cfg) q = Input.
  Proof.
    intros [rest d -> (_ & [Hq|Hq] & _)%rule_meets]; cbn; unfold kept; rewrite Hq, !in_app_iff; cbn;
      intuition auto.
  Qed.

  Lemma server_stays (st st' : state) (m q t : token) (out : list token) :
    fires cfg st m q out st' -> kind_of (coordinator_of cfg) t = Server -> In t (soup st) ->
      In t (soup st').
  Proof.
    intros Hfires Hkind [?|[->|[-> ?]]]%(fires_keeps _ _ _ _ _ _ Hfires);
      [assumption | | congruence].
    destruct Hfires as [? ? _ [? _]%rule_meets]. congruence.
  Qed.

  (** No rule adds more to [w] than to [w']. *)
  Definition outweighs (w' w : token -> nat) : Prop :=
    forall n m q out d, rule cfg n m q out d ->
    total w (out ++ kept cfg q) + total w' [m; q] <= total w' (out ++ kept cfg q) + total w [m; q].

  Lemma outweighs_fires (w' w : token -> nat) (st st' : state) (m q : token) (out : list token) :
    outweighs w' w -> fires cfg st m q out st' ->
    total w (soup st') + total w' (soup st) <= total w' (soup st') + total w (soup st).
  Proof.
    intros Hlaw Hfires. pose proof (fires_total w _ _ _ _ _ Hfires).
    pose proof (fires_total w' _ _ _ _ _ Hfires).
    destruct Hfires as [? ? _ ?%Hlaw]. lia.
  Qed.

  Definition never_falls (w : token -> nat) : Prop :=
    forall n m q out d, rule cfg n m q out d -> total w [m; q] <= total w (out ++ kept cfg q).

  Lemma never_falls_fires (w : token -> nat) (st st' : state) (m q : token) (out : list token) :
    never_falls w -> fires cfg st m q out st' -> total w (soup st) <= total w (soup st').
  Proof.
    intros Hlaw Hfires. pose proof (fires_total w _ _ _ _ _ Hfires).
    destruct Hfires as [? ? _ ?%Hlaw]. lia.
  Qed.

  (** [w] rises only once, by one, when the clock passes [time]. *)
  Definition rises_at (time : nat) (before after n m : nat) : Prop :=
    after <= before \/ after <= 1 + before /\ n <= time < m.

  Definition stamped (time : nat) (t : token) : nat :=
    match t with
    | Idle (SumNode u) => only time (sum_time u)
    | NextLink y [] => only time (chan_time (NNext y))
    | _ => 0
    end.

  Lemma spawn_stamps (time : nat) (S : csp) : forall (n : nat) (sc : scope),
    rises_at time 0 (total (stamped time) (spawn cfg n sc S)) n (n + span S).
  Proof.
    unfold rises_at. induction S; intros n sc; cbn [spawn span];
      repeat (progress cbn [total stamped operand_time] || rewrite total_app || rewrite
        total_flat_map);
      repeat match goal with
             | IH : forall n sc, total _ (spawn cfg n sc ?P) <= 0 \/
               _ |- context [spawn cfg ?n ?sc ?P] => specialize (IH n sc)
             end; try lia.
    - rewrite total_zero by reflexivity. cbn. destruct (only_cases time n); lia.
    - cbn [meeting_tokens total stamped chan_time meeting_gate gate_operator meeting_place].
      match goal with |- context [only time (?late + _)] => set (first := late) in * end.
      assert (Hmeetings : forall count,
                 rises_at time 0 (total (fun i => only time (first + i) + (0 + 0)) (seq 0 count))
                   first (first + count)).
      { unfold rises_at. induction count; [auto|]. rewrite seq_S, total_app. cbn [total].
        destruct (only_cases time (first + (0 + count))); lia. }
      specialize (Hmeetings (length A)). unfold rises_at in Hmeetings. lia.
    - rewrite total_zero by reflexivity. auto.
  Qed.

  (** * Reachable states, with every token that the run has seen *)

  Variable source : csp.

  Inductive reach : state -> list token -> Prop :=
  | reach_start : reach (start cfg source) (soup (start cfg source))
  | reach_fires st seen m q out st' : reach st seen -> fires cfg st m q out st' ->
    reach st' (out ++ seen).

  Lemma reach_seen (st : state) (seen : list token) : reach st seen -> incl (soup st) seen.
  Proof.
    induction 1 as [|? ? ? ? ? ? _ IH Hfires]; [easy|].
    intros t [?|?]%(fires_old _ _ _ _ _ _ Hfires); auto with datatypes.
  Qed.

  Lemma fires_new (st st' : state) (m q : token) (out : list token) :
    fires cfg st m q out st' -> incl out (soup st').
  Proof. intros [rest d _ _]. now apply incl_appl. Qed.

  Lemma reach_server (st : state) (seen : list token) (t : token) :
    reach st seen -> In t seen -> kind_of (coordinator_of cfg) t = Server -> In t (soup st).
  Proof.
    induction 1 as [|? ? ? ? ? ? _ IH Hfires]; [easy|].
    intros [Hin|Hin]%in_app_or Hkind; [eapply fires_new | eapply server_stays]; eauto.
  Qed.

  Lemma reach_outweighs (w' w : token -> nat) (st : state) (seen : list token) :
    reach st seen -> outweighs w' w -> total w (soup (start cfg source))
      <= total w' (soup (start cfg source)) ->
    total w (soup st) <= total w' (soup st).
  Proof.
    intros Hreach Hlaw Hstart. induction Hreach as [|? ? ? ? ? ? _ IH Hfires]; [assumption|].
    apply (outweighs_fires _ _ _ _ _ _ _ Hlaw) in Hfires. lia.
  Qed.

  Lemma reach_never_falls (w : token -> nat) (st : state) (seen : list token) (t : token) :
    reach st seen -> never_falls w -> In t seen -> w t <= total w (soup st).
  Proof.
    intros Hreach Hlaw. induction Hreach as [|? ? ? ? ? ? _ IH Hfires]; [apply total_in|].
    intros [Hin|Hin%IH]%in_app_or; [eapply total_in, fires_new; eassumption|].
    apply (never_falls_fires _ _ _ _ _ _ Hlaw) in Hfires. lia.
  Qed.

  Lemma reach_rises_once (w : token -> nat) (time : nat) (st : state) (seen : list token) :
    reach st seen -> total w (coordinator_tokens cfg) = 0 ->
    (forall xs, piece xs -> total w xs <= total (stamped time) xs) ->
    ((forall S n sc, rises_at time 0 (total w (spawn cfg n sc S)) n (n + span S)) ->
     forall n m q out d, rule cfg n m q out d ->
       rises_at time (total w [m; q]) (total w (out ++ kept cfg q)) n (n + d)) ->
    rises_at time 0 (total w (soup st)) 0 (clock st).
  Proof.
    intros Hreach Hcoordinator Hpieces Hlaw.
    assert (Hspawn : forall S n sc, rises_at time 0 (total w (spawn cfg n sc S)) n (n + span S)).
    { intros S n sc. pose proof (spawn_le _ _ Hpieces S n sc). pose proof
        (spawn_stamps time S n sc). unfold rises_at in *. lia. }
    specialize (Hlaw Hspawn). unfold rises_at in *. induction Hreach as [|? ? ? ? ? ? _ IH Hfires].
    - cbn [start soup clock]. rewrite total_app. specialize (Hspawn source 4 top_scope). lia.
    - pose proof (fires_total w _ _ _ _ _ Hfires). destruct Hfires as [? ? _ ?%Hlaw]. cbn [clock].
      lia.
  Qed.
End Laws.

(** Brings in what [Hspawn] says of the term that the goal starts, if it starts one. *)
Ltac spawned Hspawn :=
  try match goal with |- context [spawn _ ?n ?sc ?S] => pose proof (Hspawn S n sc) end.
