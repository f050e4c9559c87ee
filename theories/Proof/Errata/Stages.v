(** Knows all the sums of a run, for a source in which each prefix is followed
    by [STOP]. Only a choice or a call can then start a new one. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Multisets
  Net.Rules Net.Weights Behaviour.Holdings Behaviour.Wellformed
  Behaviour.Attempts.

(** The messages that start a term, verdicts aside. *)
Definition pending (t : token) : list token :=
  match t with
  | Choose _ _ _ _ | Call _ _ _ => [t]
  | _ => []
  end.

(** The tokens that show a sum or success to have been started. *)
Definition origin (t : token) : bool :=
  match t with
  | Idle (SumNode _) | Done _ => true
  | _ => false
  end.

Definition sums_among (ts : list token) : list sum :=
  flat_map (fun t => match t with Idle (SumNode u) => [u] | _ => [] end) ts.

Lemma in_sums_among (u : sum) (ts : list token) :
  In u (sums_among ts) <-> In (Idle (SumNode u)) ts.
Proof.
  unfold sums_among.
  rewrite in_flat_map.
  split.
  - intros (t & Hin & Hu).
    destruct t; try easy.
    destruct o; [|easy].
    now destruct Hu as [<-|[]].
  - intros Hin.
    exists (Idle (SumNode u)).
    split; [assumption | now left].
Qed.

Lemma ann_sums_known (known : token -> Prop) (a : ann) (u : sum) :
  ann_ok known a -> In u (sums a) -> known (Idle (SumNode u)).
Proof.
  induction a as [v i|n l IHl r IHr].
  - intros Hok [<-|[]].
    apply Hok.
  - intros (Hl & Hr & _) [Hin|Hin]%in_app_or; auto.
Qed.

(** Nothing follows a branch of [u]. *)
Definition final (u : sum) : Prop := forall i, snd (branch_of u i) = Stop.

Section Stages.
  Variables (cfg : setting) (source : csp).
  Hypothesis repaired : variant_of cfg = Repaired.

  (** The run has started the sums and successes among [made] and no others, and
      the [choices] are yet to be made. *)
  Definition stage (choices made : list token) (st : state) : Prop :=
    exists seen,
      reach cfg source st seen /\
      flat_map pending (soup st) =~ choices /\
      forall t, origin t = true -> In t seen <-> In t made.

  Lemma stage_reachable (choices made : list token) (st : state) :
    stage choices made st -> reachable cfg source st.
  Proof.
    intros (seen & Hreach & _).
    now exists seen.
  Qed.

  Lemma stage_pending (choices made : list token) (st : state) (m t : token) :
    stage choices made st -> In m (soup st) -> In t (pending m) -> In t choices.
  Proof.
    intros (_ & _ & Hchoices & _) Hm Ht.
    apply (alike_in _ _ _ Hchoices), in_flat_map.
    eauto.
  Qed.

  Lemma fires_pending (st st' : state) (m q : token) (out : list token) :
    fires cfg st m q out st' ->
    flat_map pending (soup st') ++ pending m =~
    flat_map pending (soup st) ++ flat_map pending out.
  Proof.
    intros Hfires w.
    pose proof
      (fires_total cfg (fun t => total w (pending t)) _ _ _ _ _ Hfires)
      as Htotal.
    assert (Hq : pending q = []) by now destruct Hfires as [rest d _ []].
    revert Htotal.
    unfold kept.
    rewrite !total_app, !total_flat_map.
    destruct kind_of; cbn [total]; rewrite Hq; cbn [total]; lia.
  Qed.

  Lemma rule_starts_nothing (known : token -> Prop) (n : nat) (m q t : token)
      (out : list token) (d : nat) :
    rule cfg n m q out d ->
    ok known m ->
    pending m = [] ->
    (forall u, known (Idle (SumNode u)) -> final u) ->
    In t out ->
    pending t = [] /\ (origin t = true -> known t).
  Proof.
    intros Hrule Hok Hm Hfinal.
    destruct Hrule; try discriminate Hm; unfold resume.
    all: try (rewrite Hfinal by apply Hok).
    all: try (intros [[? ->]|[[? ->]|[? ->]]]%routed_cases; easy).
    all: destruct (coordinator_of cfg); cbn [In app testing spawn]; intros Hin.
    all: repeat destruct Hin as [<-|Hin]; try contradiction.
    all: split; [reflexivity | intros Horigin].
    all: discriminate Horigin || apply Hok.
  Qed.

  (** A firing that is no choice and no call stays at the stage. *)
  Lemma stage_stays (choices made : list token) (st st' : state) (m q : token)
      (out : list token) :
    (forall u, In u (sums_among made) -> final u) ->
    fires cfg st m q out st' ->
    pending m = [] ->
    stage choices made st ->
    stage choices made st'.
  Proof.
    intros Hfinal Hfires Hm (seen & Hreach & Hchoices & Hmade).
    assert (Hout : forall t,
              In t out -> pending t = [] /\ (origin t = true -> In t seen)).
    { destruct (fires_members _ _ _ _ _ _ Hfires) as [Hin _].
      apply (soup_ok _ _ repaired _ _ _ Hreach) in Hin.
      destruct Hfires as [rest d _ Hrule].
      intros t.
      apply (rule_starts_nothing _ _ _ _ _ _ _ Hrule Hin Hm).
      intros u Hu.
      now apply Hfinal, in_sums_among, Hmade. }
    exists (out ++ seen).
    split; [econstructor; eassumption|].
    split.
    - intros w.
      pose proof (fires_pending _ _ _ _ _ Hfires w) as Hchange.
      rewrite Hm, !total_app, Hchoices, (total_flat_map _ _ out) in Hchange.
      rewrite (total_zero _ out) in Hchange.
      + cbn in Hchange.
        lia.
      + now intros t [-> _]%Hout.
    - intros t Ht.
      rewrite in_app_iff, <- (Hmade t Ht).
      specialize (Hout t).
      tauto.
  Qed.

  (** A sole choice leads to the stage that has one of its two sides. *)
  Lemma stage_chooses (made : list token) (st st' : state) (m q : token)
      (out : list token) (time : nat) (P Q : csp) (sc : scope) :
    fires cfg st m q out st' ->
    pending m <> [] ->
    stage [Choose time P Q sc] made st ->
    exists (n : nat) (side : bool),
      let new := spawn cfg n sc (if side then P else Q) in
      stage (flat_map pending new) (new ++ made) st'.
  Proof.
    intros Hfires Hm Hstage.
    destruct (fires_members _ _ _ _ _ _ Hfires) as [Hin _].
    destruct (stage_pending _ _ _ m m Hstage Hin) as [<-|[]].
    { destruct m; cbn; auto. }
    assert (exists side : bool,
              out = spawn cfg (clock st) sc (if side then P else Q))
      as [side Hout].
    { destruct Hfires as [rest d _ Hrule].
      inversion Hrule.
      eauto. }
    exists (clock st), side.
    rewrite <- Hout.
    destruct Hstage as (seen & Hreach & Hchoices & Hmade).
    exists (out ++ seen).
    split; [econstructor; eassumption|].
    split.
    - pose proof (fires_pending _ _ _ _ _ Hfires) as Hchange.
      cbn [pending] in Hchange.
      by_weights.
    - intros t Ht.
      now rewrite !in_app_iff, (Hmade t Ht).
  Qed.
End Stages.
