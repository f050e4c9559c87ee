(** The sums and announcements in the decentral translations of [before_e] and
    [after_e], which differ in the sum [d [] e] alone. *)
From Csp2ccs.Spec Require Import AsPrinted.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Multisets
  Net.Rules Net.Weights Net.Simulation Behaviour.Holdings Behaviour.Derivation
  Behaviour.Wellformed Behaviour.Attempts Errata.Layout Errata.Stages
  Errata.Requests.
Import Cases DoomedCases.

(** The internal choice is still open, or took one side at some time. *)
Inductive progress : Type := Open | Took (time : nat) (left_side : bool).

Section Sums.
  (** Whether the source is [before_e]. *)
  Variable with_de : bool.

  Definition partner : csp := if with_de then one_of [d; e] else Stop.
  Definition guarded : csp := Internal three_sums Success.
  Definition whole_source : csp := Parallel [d] guarded partner.
  Definition net : setting := setting_for Repaired Decentral whole_source.

  (** * The operands and sums, if [three_sums] is started at time [n] *)

  (** One side of [P [| A |] Q], as [spawn] makes it at time [n]. *)
  Definition side_of (n : nat) (A : list event) (P Q : csp) (right : bool) :
      operand :=
    let first := 1 + n + length A + length A in
    let second := 1 + first + span P in
    Operand (Gate n (Synchronise A (1 + second + span Q)) []) right
      (if right then second else first)
      (passing net A [P; Q] (if right then Q else P)).

  Definition outer : bool -> operand := side_of 4 [d] guarded partner.

  Definition middle (n : nat) : bool -> operand :=
    side_of n [a; b] (Parallel [d] (one_of [d; b]) (one_of [d; a]))
      (one_of [a; b; c]).

  Definition innermost (n : nat) : bool -> operand :=
    side_of (1 + operand_time (middle n false)) [d] (one_of [d; b])
      (one_of [d; a]).

  Definition sum_at (o : operand) (p : site) (events : list event) : sum :=
    RunningSum (1 + operand_time o) (map (fun z => (z, Stop)) events)
      (Scope (o :: p) [] []).

  (** Each sum is named after its events. *)
  Definition db (n : nat) : sum :=
    sum_at (innermost n false) [middle n false; outer false] [d; b].
  Definition da (n : nat) : sum :=
    sum_at (innermost n true) [middle n false; outer false] [d; a].
  Definition abc (n : nat) : sum :=
    sum_at (middle n true) [outer false] [a; b; c].
  Definition de : sum := sum_at (outer true) [] [d; e].

  Definition partner_layout : layout := if with_de then One de else Nothing.

  Definition whole_layout (n : nat) : layout :=
    Both (outer false) (outer true)
      (Both (middle n false) (middle n true)
         (Both (innermost n false) (innermost n true) (One (db n)) (One (da n)))
         (One (abc n)))
      partner_layout.

  (** * The stages of a run *)

  Definition inside : scope := Scope [outer false] [] [].
  Definition the_choice : token := Choose 8 three_sums Success inside.

  (** The tokens that have been started at a stage. *)
  Definition made (p : progress) : list token :=
    match p with
    | Open => []
    | Took n side => spawn net n inside (if side then three_sums else Success)
    end ++
    soup (start net whole_source).

  Definition at_stage (p : progress) : state -> Prop :=
    stage net whole_source
      (match p with Open => [the_choice] | Took _ _ => [] end) (made p).
End Sums.

Lemma made_sums (with_de : bool) (p : progress) :
  sums_among (made with_de p) =
  match p with
  | Took n true => members (whole_layout with_de n)
  | _ => members (partner_layout with_de)
  end.
Proof. now destruct with_de, p as [|n []]. Qed.

(** The announcements that can reach the coordinator. *)
Inductive top_announcement (with_de : bool) (n : nat) : event -> ann -> Prop :=
| top_a t :
    top_announcement with_de n a
      (Pair t (Leaf (da with_de n) 1) (Leaf (abc with_de n) 0))
| top_b t :
    top_announcement with_de n b
      (Pair t (Leaf (db with_de n) 1) (Leaf (abc with_de n) 1))
| top_c : top_announcement with_de n c (Leaf (abc with_de n) 2)
| top_d t t' :
    with_de = true ->
    top_announcement with_de n d
      (Pair t (Pair t' (Leaf (db with_de n) 0) (Leaf (da with_de n) 0))
         (Leaf (de with_de) 0))
| top_e : with_de = true -> top_announcement with_de n e (Leaf (de with_de) 1).

(** What a Sim that gets a request can combine. *)
Inductive working_sim (with_de : bool) (n : nat) : ann -> ann -> Prop :=
| sim_a : working_sim with_de n (Leaf (da with_de n) 1) (Leaf (abc with_de n) 0)
| sim_b : working_sim with_de n (Leaf (db with_de n) 1) (Leaf (abc with_de n) 1)
| sim_inner_d :
    with_de = true ->
    working_sim with_de n (Leaf (db with_de n) 0) (Leaf (da with_de n) 0)
| sim_outer_d t :
    with_de = true ->
    working_sim with_de n
      (Pair t (Leaf (db with_de n) 0) (Leaf (da with_de n) 0))
      (Leaf (de with_de) 0).

Section Runs.
  Variable with_de : bool.

  Local Notation cfg := (net with_de).
  Local Notation source := (whole_source with_de).
  Local Notation at_stage := (at_stage with_de).

  Lemma made_final (p : progress) (u : sum) :
    In u (sums_among (made with_de p)) -> final u.
  Proof.
    rewrite made_sums.
    intros Hin i.
    destruct with_de, p as [|n []]; repeat destruct Hin as [<-|Hin].
    all: now destruct i as [|[|[|[]]]].
  Qed.

  Lemma stays_at_stage (p : progress) (st st' : state) (m q : token)
      (out : list token) :
    fires cfg st m q out st' ->
    pending m = [] ->
    at_stage p st ->
    at_stage p st'.
  Proof. apply (stage_stays cfg source eq_refl), made_final. Qed.

  (** A choice that is made stays so. *)
  Lemma took_fires (n : nat) (side : bool) (st st' : state) (m q : token)
      (out : list token) :
    fires cfg st m q out st' ->
    at_stage (Took n side) st ->
    at_stage (Took n side) st'.
  Proof.
    intros Hfires Hstage.
    apply (stays_at_stage _ _ _ _ _ _ Hfires); [|assumption].
    destruct (fires_members _ _ _ _ _ _ Hfires) as [Hm _].
    destruct (pending m) as [|t more] eqn:Hpending; [reflexivity|].
    destruct (stage_pending _ _ _ _ _ m t Hstage Hm).
    rewrite Hpending.
    now left.
  Qed.

  Lemma took_leads (n : nat) (side : bool) (st st' : state) :
    leads cfg st st' -> at_stage (Took n side) st -> at_stage (Took n side) st'.
  Proof.
    induction 1 as [st st' (m & q & out & Hfires)| |]; eauto using took_fires.
  Qed.

  (** Each reachable state is at some stage. *)
  Theorem some_stage (st : state) :
    reachable cfg source st -> exists p, at_stage p st.
  Proof.
    intros [seen Hreach].
    induction Hreach as [|st seen m q out st' _ [[|n side] Hstage] Hfires].
    - exists Open, (soup (start cfg source)).
      split; [constructor|].
      split; [now destruct with_de | reflexivity].
    - destruct (pending m) eqn:Hpending; [eauto using stays_at_stage|].
      edestruct (stage_chooses cfg source) with (1 := Hfires) (3 := Hstage)
        as (n & side & Hnext).
      { congruence. }
      exists (Took n side).
      now destruct side.
    - eauto using took_fires.
  Qed.

  (** * The announcements of a run *)

  Lemma whole_offers (n : nat) :
    let on_db := Leaf (db with_de n) in
    let on_da := Leaf (da with_de n) in
    let on_abc := Leaf (abc with_de n) in
    let on_de := Leaf (de with_de) in
    offers (whole_layout with_de n) =
    [(c, on_abc 2); (b, Pair 0 (on_db 1) (on_abc 1));
     (a, Pair 0 (on_da 1) (on_abc 0))] ++
    if with_de
    then [(e, on_de 1); (d, Pair 0 (Pair 0 (on_db 0) (on_da 0)) (on_de 0))]
    else [].
  Proof. now destruct with_de. Qed.

  (** Those are all that the sums of the layout can announce. *)
  Theorem top_cases (n : nat) (known : token -> Prop) (name : ename)
      (top : ann) :
    (forall u,
       known (Idle (SumNode u)) -> In u (members (whole_layout with_de n))) ->
    announces known [] name top ->
    exists z, name = Public (Visible z) /\ top_announcement with_de n z top.
  Proof.
    intros Hsums ((action & -> & Hderives) & _ & Hok).
    destruct (offers_complete (whole_layout with_de n) [] action top)
      as (z & shape & Hin & -> & Hshape).
    { destruct with_de; repeat split; now do 2 eexists. }
    { assumption. }
    { intros u Hu.
      exact (Hsums _ (ann_sums_known _ _ _ Hok Hu)). }
    exists z.
    split; [reflexivity|].
    rewrite whole_offers in Hin.
    destruct with_de; repeat destruct Hin as [Hin|Hin]; try easy.
    all: apply pair_equal_spec in Hin as [<- <-]; cbn [shaped] in Hshape.
    all: decompose [ex and] Hshape; subst; now constructor.
  Qed.

  Section Started.
    Variables (n : nat) (st : state).
    Hypothesis started : at_stage (Took n true) st.

    (** The history of a state in which [three_sums] has been started. *)
    Lemma started_history :
      exists seen,
        reach cfg source st seen /\
        forall u,
          In (Idle (SumNode u)) seen <->
          In u (members (whole_layout with_de n)).
    Proof.
      destruct started as (seen & Hreach & _ & Hmade).
      exists seen.
      split; [assumption|].
      intros u.
      now rewrite Hmade, <- in_sums_among, made_sums.
    Qed.

    Lemma attempt_cases (j : nat) (name : ename) (top : ann) :
      In (Test j (ForTop name top)) (soup st) ->
      exists z, name = Public (Visible z) /\ top_announcement with_de n z top.
    Proof.
      destruct started_history as (seen & Hreach & Hsums).
      intros Hok%(soup_ok cfg _ eq_refl _ _ _ Hreach).
      apply (top_cases n _ _ _ (fun u => proj1 (Hsums u)) Hok).
    Qed.

    Lemma sim_cases (t : token) (time : nat) (l r : ann) :
      In t (soup st) ->
      requested t = Some (SimNode time l r) ->
      working_sim with_de n l r.
    Proof.
      destruct started_history as (seen & Hreach & Hsums).
      intros Hin%(reach_seen _ _ _ _ Hreach) Ht.
      destruct (requested_from_top _ _ _ _ Hreach _ _ Hin Ht)
        as (name & top & Hok%(seen_ok cfg _ eq_refl _ _ _ Hreach) & Hpart).
      destruct (top_cases n _ _ _ (fun u => proj1 (Hsums u)) Hok)
        as (z & _ & Htop).
      destruct Htop.
      all: cbn [part node_of] in Hpart; decompose [or] Hpart; try easy.
      all: match goal with
           | Hsame : SimNode _ _ _ = _ |- _ => injection Hsame as _ -> ->
           end.
      all: now constructor.
    Qed.
  End Started.

  (** An attempt on [b] or [c] shows that [three_sums] has been started. *)
  Lemma attempt_started (p : progress) (st : state) (j : nat) (z : event)
      (top : ann) :
    at_stage p st ->
    In (Test j (ForTop (Public (Visible z)) top)) (soup st) ->
    z = b \/ z = c ->
    exists n, p = Took n true.
  Proof.
    intros (seen & Hreach & _ & Hmade) Hin Hz.
    assert ((exists n, p = Took n true) \/
            sums_among (made with_de p) = members (partner_layout with_de))
      as [Hstarted|Hsums].
    { rewrite made_sums.
      destruct p as [|n []]; eauto. }
    { assumption. }
    assert (Hpartner : forall u,
              In (Idle (SumNode u)) seen ->
              In u (members (partner_layout with_de))).
    { intros u.
      now rewrite Hmade, <- in_sums_among, Hsums. }
    apply (soup_ok cfg _ eq_refl _ _ _ Hreach) in Hin.
    pose proof Hin as (_ & _ & Hok).
    pose proof (Hpartner _ (ann_sums_known _ _ _ Hok (first_in top))) as Hfirst.
    apply (top_cases 0) in Hin as (z' & [= <-] & Htop).
    - destruct Htop, Hz as [Hz|Hz]; try discriminate Hz.
      all: destruct with_de; now repeat destruct Hfirst as [Hfirst|Hfirst].
    - intros u Hu%Hpartner.
      now apply in_or_app, or_intror.
  Qed.
End Runs.
