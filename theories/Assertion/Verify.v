(** The checker for an assertion that is true. *)
From Coq Require Import Bool BinPos FMapPositive Relations.
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Proof Require Import Source.
From Csp2ccs.Assertion Require Import Behaviours Machine Simulation Explore.
From Csp2ccs.Assertion Require Import Monitor NormalForm Question.

Definition sees_failures (m : model) : bool :=
  match m with Traces => false | _ => true end.

Definition sees_divergences (m : model) : bool :=
  match m with FailuresDivergences => true | _ => false end.

Definition same_trace : list event -> list event -> bool := same_items N.eqb.

Lemma same_trace_sound (s t : list event) : same_trace s t = true -> s = t.
Proof.
  apply same_items_sound.
  intros a b _.
  apply N.eqb_eq.
Qed.

Section Verify.
  Variable signal : option event.

  (** * Deadlock and divergence *)

  Lemma calm_until_deadlock (ended : bool) (B : behaviour) :
    obeys (until_deadlock signal ended true) B -> divergence_free B.
  Proof.
    intros Hobeys s Hjudged%(obeys_divergences _ _ Hobeys); [| reflexivity].
    now rewrite judge_until_deadlock in Hjudged.
  Qed.

  Lemma live_until_deadlock (calm : bool) (B : behaviour) :
    obeys (until_deadlock signal false calm) B -> live signal B.
  Proof.
    intros Hobeys s Hrunning Hfailure.
    destruct (obeys_failures _ _ Hobeys _ _ _ Hfailure
      (judge_until_deadlock _ _ _ _))
      as ([| a accepted] & Hallowed & Havoids).
    - simpl in Hallowed.
      now rewrite Hrunning in Hallowed.
    - apply (Havoids a); simpl; auto.
  Qed.

  (** * Refinement and determinism *)

  (** Watches [M] with the monitor that the normal form of [spec] gives. *)
  Definition watch_by (spec : machine) (releasing calm : bool)
      (allowing : summary -> list event -> bool) (M : machine) : bool :=
    match graph_of spec with
    | Some G =>
        match normal_form G with
        | Some form =>
            watch signal (normal_monitor signal G form releasing calm allowing)
              M
        | None => false
        end
    | None => false
    end.

  Lemma watch_by_sound (spec M : machine) (releasing calm : bool)
      (allowing : summary -> list event -> bool) :
    watch_by spec releasing calm allowing M = true ->
    exists (G : graph (state spec)) form,
      within (of_machine (tabled G 1) signal) (of_machine spec signal) /\
      normal_form G = Some form /\
      obeys (normal_monitor signal G form releasing calm allowing)
        (of_machine M signal).
  Proof.
    unfold watch_by.
    destruct (graph_of spec) as [G |] eqn:HG; [| easy].
    destruct (normal_form G) as [form |] eqn:Hform; [| easy].
    intros Hobeys%watch_sound.
    exists G, form.
    split; [| now split].
    apply interchangeable_alike, graph_of_sound, HG.
  Qed.

  Definition allowing_in (m : model) : summary -> list event -> bool :=
    match m with Traces => fun _ _ => true | _ => refuses_no_more end.

  Lemma normal_form_refines {S : Type} (G : graph S)
      (form : graph (list positive)) (m : model) (B : behaviour) :
    normal_form G = Some form ->
    obeys (normal_monitor signal G form (sees_divergences m)
             (sees_divergences m) (allowing_in m)) B ->
    (forall s X, failures B s X -> traces B s) ->
    refines m (of_machine (tabled G 1) signal) B.
  Proof.
    set (W := normal_monitor _ _ _ _ _ _).
    set (A := of_machine _ _).
    intros Hform [Htraces Hfailures Hdivergences] Hhas_trace.
    pose proof (fun s => judge_means signal G form (sees_divergences m)
      (sees_divergences m) (allowing_in m) s Hform) as Hmeans.
    fold W in Hmeans.
    assert (Htrace : forall s, traces B s ->
      traces A s \/ sees_divergences m = true).
    { intros s Hallowed%Htraces.
      specialize (Hmeans s).
      destruct (judge W s); [easy | right; apply Hmeans |].
      left.
      eapply watching_traces, Hmeans. }
    assert (Hfailure : forall s X, m <> Traces -> failures B s X ->
      failures A s X \/ sees_divergences m = true /\ divergences A s).
    { intros s X Hm Hs.
      specialize (Hmeans s).
      specialize (Htraces s (Hhas_trace s X Hs)).
      specialize (Hfailures s X).
      destruct (judge W s) as [| | k]; [easy | now right | left].
      destruct (Hfailures k Hs eq_refl) as (accepted & Hallowed & Havoids).
      simpl in Hallowed.
      destruct (PositiveMap.find k _) eqn:Hfind; [| easy].
      eapply watching_failures; [eassumption .. | | eassumption].
      now destruct m. }
    destruct m; [| split ..].
    1, 2: now intros s [Hs | [=]]%Htrace.
    - now intros s X [Hs | [[=] _]]%Hfailure.
    - intros s Hreleased%Hdivergences; [| reflexivity].
      specialize (Hmeans s).
      rewrite Hreleased in Hmeans.
      apply Hmeans.
    - intros s X [Hs | [_ Hs]]%Hfailure; auto.
      discriminate.
  Qed.

  Lemma normal_form_deterministic {S : Type} (G : graph S)
      (form : graph (list positive)) (m : model) (B : behaviour) :
    normal_form G = Some form ->
    obeys (normal_monitor signal G form false (sees_divergences m)
             refuses_no_initial) B ->
    affirms signal B (Predictable m).
  Proof.
    set (W := normal_monitor _ _ _ _ _ _).
    intros Hform [Htraces Hfailures Hdivergences].
    assert (Hnever : forall s, judge W s <> Released).
    { intros s Hreleased.
      pose proof (judge_means signal G form false (sees_divergences m)
        refuses_no_initial s Hform) as Hmeans.
      fold W in Hmeans.
      rewrite Hreleased in Hmeans.
      now destruct Hmeans. }
    split.
    - intros s a Hallowed%Htraces Hs.
      rewrite judge_snoc in Hallowed.
      specialize (Hnever s).
      specialize (Hfailures s (eq a)).
      destruct (judge W s) as [| | k]; [easy | easy |].
      destruct (Hfailures k Hs eq_refl) as (accepted & Hall & Havoids).
      simpl in Hall.
      destruct (PositiveMap.find k _) eqn:Hfind; [| easy].
      apply (Havoids a); [| reflexivity].
      eapply subset_sound, react_initial; eassumption.
    - intros -> s Hs.
      exact (Hnever s (Hdivergences s eq_refl Hs)).
  Qed.

  (** * Having a trace *)

  Definition accepts_next (rest accepted : list event) : bool :=
    match rest with a :: _ => member a accepted | [] => true end.

  Lemma calm_along (may_finish : bool)
      (allowing : list event -> list event -> bool) (s : list event)
      (B : behaviour) :
    obeys (along may_finish true allowing s) B -> ~ divergences B s.
  Proof.
    intros Hobeys Hjudged%(obeys_divergences _ _ Hobeys); [| reflexivity].
    rewrite (judge_along _ _ _ s s []) in Hjudged by now rewrite app_nil_r.
    now destruct may_finish.
  Qed.

  Lemma accepting_along (calm : bool) (s : list event) (B : behaviour) :
    obeys (along true calm accepts_next s) B -> never_refuses B s.
  Proof.
    intros Hobeys s1 a s2 Hsplit Hfailure.
    destruct (obeys_failures _ _ Hobeys _ _ _ Hfailure
      (judge_along _ _ _ _ _ _ Hsplit))
      as (accepted & Hallowed & Havoids).
    apply (Havoids a); [| reflexivity].
    simpl in Hallowed.
    now destruct (member_spec a accepted).
  Qed.

  (** * The checker *)

  (** [performed] gives a trace that [M] is known to have, for [Performing]. *)
  Definition confirm (performed : machine -> option (list event)) (M : machine)
      (q : question machine) : bool :=
    match q with
    | Refining m spec =>
        watch_by spec (sees_divergences m) (sees_divergences m) (allowing_in m)
          M
    | Live m =>
        watch signal (until_deadlock signal false (sees_divergences m)) M
    | Calm => watch signal (until_deadlock signal true true) M
    | Predictable m =>
        watch_by M false (sees_divergences m) refuses_no_initial M
    | Performing m s =>
        match performed M with
        | Some t =>
            same_trace t s &&
            if negb (sees_failures m) then true
            else watch signal (along true (sees_divergences m) accepts_next s) M
        | None => false
        end
    end.

  Theorem confirm_sound (performed : machine -> option (list event))
      (M : machine) (q : question machine) :
    confirm performed M q = true ->
    (forall s, performed M = Some s -> traces (of_machine M signal) s) ->
    affirms signal (of_machine M signal) (of_machines signal q).
  Proof.
    intros Hconfirmed Hperformed.
    revert Hconfirmed.
    destruct q as [m spec | m | | m | m s];
      cbn [confirm of_machines about affirms].
    - intros (G & form & Hwithin & Hform & Hobeys)%watch_by_sound.
      eapply refines_trans; [apply within_refines, Hwithin |].
      apply (normal_form_refines _ _ _ _ Hform Hobeys).
      intros s X (x & Hrun & _).
      now exists x.
    - intros Hobeys%watch_sound.
      split.
      + eapply live_until_deadlock, Hobeys.
      + intros ->.
        eapply calm_until_deadlock, Hobeys.
    - intros Hobeys%watch_sound.
      eapply calm_until_deadlock, Hobeys.
    - intros (G & form & _ & Hform & Hobeys)%watch_by_sound.
      exact (normal_form_deterministic _ _ _ _ Hform Hobeys).
    - destruct (performed M) as [t |]; [| easy].
      intros [->%same_trace_sound Hpasses]%andb_prop.
      split; [now apply Hperformed | split].
      + destruct m; [easy | ..]; intros _;
          eapply accepting_along, watch_sound, Hpasses.
      + intros ->.
        eapply calm_along, watch_sound, Hpasses.
  Qed.
End Verify.
