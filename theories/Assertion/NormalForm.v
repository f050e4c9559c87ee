(** A specification as a monitor, whose node is a set of the states that the
    specification can be in. Soundness needs only that each of them is one. *)
From Coq Require Import Bool BinPos FMapPositive.
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Proof Require Import Source.
From Csp2ccs.Assertion Require Import Machine Explore Livelock Monitor.
Import PositiveMap (find, add, empty, mem).

Definition subset (A B : list event) : bool := forallb (fun a => member a B) A.

Lemma subset_sound (A B : list event) : subset A B = true -> incl A B.
Proof.
  unfold subset.
  rewrite forallb_forall.
  intros Hall a Hmember%Hall.
  now destruct (member_spec a B).
Qed.

Section NormalForm.
  Context {S : Type} (signal : option event) (G : graph S).

  Let spec : machine := tabled G 1.

  (** * Sets of states *)

  Fixpoint gather (fuel : nat) (found : PositiveMap.t unit) (n : positive) :
      PositiveMap.t unit :=
    match fuel, mem n found with
    | Datatypes.S fuel, false =>
        fold_left (gather fuel) (silent_targets G n) (add n tt found)
    | _, _ => found
    end.

  (** What silent moves lead to, in an order that depends on the set alone. *)
  Definition closure (fuel : nat) (seeds : list positive) : list positive :=
    map fst (PositiveMap.elements (fold_left (gather fuel) seeds (empty _))).

  Lemma closure_keeps (kept : positive -> Prop) (fuel : nat)
      (seeds : list positive) :
    (forall n n', kept n -> moves_to spec n Tau n' -> kept n') ->
    (forall n, In n seeds -> kept n) ->
    forall n, In n (closure fuel seeds) -> kept n.
  Proof.
    intros Hsilent.
    set (good found := forall n, find n found = Some tt -> kept n).
    assert (Hgather : forall fuel seeds found,
      (forall n, In n seeds -> kept n) ->
      good found -> good (fold_left (gather fuel) seeds found)).
    { clear fuel seeds.
      induction fuel as [| fuel IHfuel].
      all: induction seeds as [| n seeds IH]; intros found Hseeds Hgood.
      all: simpl in *; auto.
      apply IH; [auto |].
      destruct (mem n found); [assumption |].
      apply IHfuel.
      - intros n' Hmove%silent_targets_spec.
        eauto.
      - intros m.
        rewrite PositiveMapAdditionalFacts.gsspec.
        destruct (PositiveMap.E.eq_dec m n) as [-> |]; auto. }
    intros Hseeds n
      ([m []] & <- & Hfind%PositiveMap.elements_complete)%in_map_iff.
    revert Hfind.
    apply Hgather; [assumption |].
    intros k.
    now rewrite PositiveMap.gempty.
  Qed.

  Lemma closure_sound (fuel : nat) (seeds : list positive) (s : list event) :
    (forall n, In n seeds -> run spec xH s n) ->
    forall n, In n (closure fuel seeds) -> run spec xH s n.
  Proof.
    apply closure_keeps.
    intros n n' Hrun Hmove.
    apply (silently_after spec _ n _ _ Hrun).
    apply (silently_step spec _ _ _ Hmove), silently_done.
  Qed.

  Definition set_moves (fuel : nat) (members : list positive) :
      list (action * list positive) :=
    let moves := flat_map (row_at G) members in
    let targets := index_of moves in
    let events :=
      index_of (map (fun a => (Visible a, a)) (visible_events moves)) in
    let move_on a := (Visible a, closure fuel (under (Visible a) targets)) in
    map (fun entry => move_on (hd 0%N (snd entry)))
      (PositiveMap.elements events).

  Lemma set_moves_sound (fuel : nat) (members targets : list positive)
      (s : list event) (a : event) :
    (forall n, In n members -> run spec xH s n) ->
    In (Visible a, targets) (set_moves fuel members) ->
    forall n, In n targets -> run spec xH (s ++ [a]) n.
  Proof.
    intros Hmembers (entry & [= Hevent <-] & _)%in_map_iff.
    rewrite Hevent.
    apply closure_sound.
    intros n (m & Hm & Hmove)%under_index%in_flat_map.
    apply (run_snoc spec _ m); auto.
  Qed.

  Definition sets : keys (list positive) :=
    lists (fun members => fold_left Pos.add members xH) Pos.eqb Peqb_true_eq.

  Definition normal_form : option (graph (list positive)) :=
    let fuel := PositiveMap.cardinal G in
    explore sets (fun members => Some (set_moves fuel members))
      (closure fuel [xH]).

  (** * The monitor *)

  (** What is asked of a set again and again. *)
  Record summary : Type := Summary {
    members : list positive;
    successors : index positive;
    initials : list event;
    acceptances : list (list event);
    can_livelock : bool }.

  Definition summarise (spin : positive -> bool) (entry : list positive * row) :
      summary :=
    let (set, r) := entry in
    let accepting n :=
      match acceptance signal (row_at G n) with
      | Some A => [A]
      | None => []
      end in
    Summary set (index_of r) (visible_events r) (flat_map accepting set)
      (existsb spin set).

  Variable form : graph (list positive).
  (** Whether a livelock of the specification releases, and one of the
      implementation is forbidden. *)
  Variables releasing calm : bool.
  Variable allowing : summary -> list event -> bool.

  Definition summaries : PositiveMap.t summary :=
    PositiveMap.map (summarise (spinning G)) form.

  Definition enter (known : PositiveMap.t summary) (k : positive) :
      judgement positive :=
    match find k known with
    | Some about =>
        if members about then Forbidden
        else if releasing && can_livelock about then Released
        else Watching k
    | None => Forbidden
    end.

  Definition normal_monitor : monitor :=
    let known := summaries in {|
      nodes := numbers;
      at_first := enter known 1;
      react k a :=
        match find k known with
        | Some about =>
            match under (Visible a) (successors about) with
            | k' :: _ => enter known k'
            | [] => Forbidden
            end
        | None => Forbidden
        end;
      allows k accepted :=
        match find k known with
        | Some about => allowing about accepted
        | None => false
        end;
      forbids_livelock := calm |}.

  Lemma find_summaries (k : positive) :
    find k summaries = option_map (summarise (spinning G)) (find k form).
  Proof. apply PositiveMap.gmapi. Qed.

  (** What the monitor's judgement of [s] says of the specification. *)
  Definition means (s : list event) (j : judgement positive) : Prop :=
    match j with
    | Forbidden => True
    | Released => releasing = true /\ divergences (of_machine spec signal) s
    | Watching k =>
        exists set,
          numbered form set k /\ set <> [] /\
          forall n, In n set -> run spec xH s n
    end.

  Lemma enter_means (s : list event) (set : list positive) (k : positive) :
    numbered form set k ->
    (forall n, In n set -> run spec xH s n) ->
    means s (enter summaries k).
  Proof.
    intros [r Hfind] Hset.
    unfold enter.
    rewrite find_summaries, Hfind.
    cbn [option_map summarise members can_livelock].
    destruct set as [| n0 rest] eqn:Hlisted; [easy |].
    rewrite <- Hlisted in *.
    destruct (releasing && _) eqn:Hreleases.
    - apply andb_prop in Hreleases
        as [Hreleasing (n & Hn & Hspins%spinning_sound)%existsb_exists].
      split; [assumption |].
      exists s, [], n.
      rewrite app_nil_r.
      auto.
    - exists set.
      repeat split; [now exists r | congruence | assumption].
  Qed.

  Theorem judge_means (s : list event) :
    normal_form = Some form -> means s (judge normal_monitor s).
  Proof.
    intros Hform%explore_sound.
    induction s as [| a s IH] using rev_ind.
    { apply (enter_means _ _ _ (proj1 Hform)), closure_sound.
      intros n [<- | []].
      apply (run_done spec). }
    rewrite judge_snoc.
    destruct (judge normal_monitor s) as [| | k]; [easy | |].
    - destruct IH as (Hreleasing & s1 & s2 & n & -> & Hn).
      split; [assumption |].
      exists s1, (s2 ++ [a]), n.
      now rewrite app_assoc.
    - destruct IH as (set & Hk & _ & Hset).
      destruct (explored_moves _ _ _ _ _ Hform Hk) as (? & [= <-] & _ & Hback).
      destruct Hk as [r Hfind].
      unfold row_at in Hback.
      simpl.
      rewrite find_summaries.
      rewrite Hfind in *.
      simpl.
      destruct (under (Visible a) (index_of r)) as [| k' others] eqn:Hunder;
        [easy |].
      destruct (Hback (Visible a) k') as (targets & Hmove & Hk').
      { apply under_index.
        rewrite Hunder.
        now left. }
      apply (enter_means _ _ _ Hk').
      eapply set_moves_sound; eassumption.
  Qed.

  Lemma watching_traces (s : list event) (k : positive) :
    means s (Watching k) -> traces (of_machine spec signal) s.
  Proof.
    intros ([| n rest] & _ & Hsome & Hset); [easy |].
    exists n.
    apply Hset.
    now left.
  Qed.

  (** For refinement: the specification can refuse as much. *)
  Definition refuses_no_more (about : summary) (accepted : list event) : bool :=
    existsb (fun A => subset A accepted) (acceptances about).

  Lemma watching_failures (s : list event) (k : positive) (about : summary)
      (accepted : list event) (X : event -> Prop) :
    means s (Watching k) ->
    find k summaries = Some about ->
    refuses_no_more about accepted = true ->
    avoids X accepted ->
    failures (of_machine spec signal) s X.
  Proof.
    intros (set & [r Hfind] & _ & Hset).
    rewrite find_summaries, Hfind.
    intros [= <-] (A & (n & Hn & HA)%in_flat_map & Hless%subset_sound)
      %existsb_exists Havoids.
    apply failures_by_acceptance.
    exists n, A.
    simpl.
    destruct (acceptance signal (row_at G n)); [| easy].
    destruct HA as [-> | []].
    repeat split; [auto |].
    intros a Ha.
    auto.
  Qed.

  (** For determinism: nothing is refused that the monitor would let happen. *)
  Definition refuses_no_initial (about : summary) : list event -> bool :=
    subset (initials about).

  Lemma react_initial (k : positive) (about : summary) (a : event) :
    find k summaries = Some about ->
    react normal_monitor k a <> Forbidden ->
    In a (initials about).
  Proof.
    intros Habout.
    simpl.
    rewrite Habout.
    rewrite find_summaries in Habout.
    destruct (find k form) as [[set r] |]; [injection Habout as <- | easy].
    simpl.
    destruct (under (Visible a) (index_of r)) as [| k' others] eqn:Hunder;
      [easy |].
    intros _.
    apply visible_events_spec.
    exists k'.
    apply under_index.
    rewrite Hunder.
    now left.
  Qed.
End NormalForm.
