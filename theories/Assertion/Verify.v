(** The checker for an assertion that is true. *)
From Coq Require Import Bool BinPos FMapPositive Relations.
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Proof Require Import Source.
From Csp2ccs.Assertion Require Import Behaviours Machine Terms Simulation.
From Csp2ccs.Assertion Require Import Explore Compile Monitor NormalForm.
From Csp2ccs.Assertion Require Import Witness.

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
  Variable tick : event.

  Definition passes (h : hint) (P : csp) (W : monitor) : bool :=
    match compile h P with Some M => watch tick W M | None => false end.

  Lemma passes_sound (h : hint) (P : csp) (W : monitor) :
    passes h P W = true -> obeys W (of_source tick P).
  Proof.
    unfold passes.
    destruct (compile h P) as [M |] eqn:HM; [| easy].
    intros Hobeys%watch_sound.
    revert Hobeys.
    apply obeys_within, alike_source, (compile_interchangeable h), HM.
  Qed.

  (** * Deadlock and divergence *)

  Lemma calm_until_deadlock (ended : bool) (B : behaviour) :
    obeys (until_deadlock tick ended true) B -> divergence_free B.
  Proof.
    intros Hobeys s Hjudged%(obeys_divergences _ _ Hobeys); [| reflexivity].
    now rewrite judge_until_deadlock in Hjudged.
  Qed.

  Lemma live_until_deadlock (calm : bool) (B : behaviour) :
    obeys (until_deadlock tick false calm) B -> deadlock_free tick B.
  Proof.
    intros Hobeys s Hrunning Hfailure.
    destruct (obeys_failures _ _ Hobeys _ _ _ Hfailure
      (judge_until_deadlock _ _ _ _))
      as ([| a accepted] & Hallowed & Havoids).
    - simpl in Hallowed.
      now destruct (member_spec tick s).
    - apply (Havoids a); simpl; auto.
  Qed.

  (** * Refinement and determinism *)

  (** Applies [use] to the monitor that the normal form of [P] gives. *)
  Definition with_normal_form (h : hint) (P : csp) (releasing calm : bool)
      (allowing : summary -> list event -> bool) (use : monitor -> bool) :
        bool :=
    match compile h P with
    | Some M =>
        match graph_of M with
        | Some G =>
            match normal_form G with
            | Some form =>
              use (normal_monitor tick G form releasing calm allowing)
            | None => false
            end
        | None => false
        end
    | None => false
    end.

  Lemma with_normal_form_sound (h : hint) (P : csp) (releasing calm : bool)
      (allowing : summary -> list event -> bool) (use : monitor -> bool) :
    with_normal_form h P releasing calm allowing use = true ->
    exists S (G : graph S) form,
      within (of_machine (tabled G 1) tick) (of_source tick P) /\
      normal_form G = Some form /\
      use (normal_monitor tick G form releasing calm allowing) = true.
  Proof.
    unfold with_normal_form.
    destruct (compile h P) as [M |] eqn:HM; [| easy].
    destruct (graph_of M) as [G |] eqn:HG; [| easy].
    destruct (normal_form G) as [form |] eqn:Hform; [intros Huse | easy].
    exists _, G, form.
    split; [| now split].
    apply alike_source.
    eapply rst_trans;
      [eapply compile_interchangeable, HM | apply graph_of_sound, HG].
  Qed.

  Definition allowing_in (m : model) : summary -> list event -> bool :=
    match m with Traces => fun _ _ => true | _ => refuses_no_more end.

  Lemma normal_form_refines {S :
    Type} (G : graph S) (form : graph (list positive))
      (m : model) (B : behaviour) :
    normal_form G = Some form ->
    obeys (normal_monitor tick G form (sees_divergences m) (sees_divergences m)
             (allowing_in m)) B ->
    (forall s X, failures B s X -> traces B s) ->
    refines m (of_machine (tabled G 1) tick) B.
  Proof.
    set (W := normal_monitor _ _ _ _ _ _).
    set (A := of_machine _ _).
    intros Hform [Htraces Hfailures Hdivergences] Hhas_trace.
    pose proof (fun s => judge_means tick G form (sees_divergences m)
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
    obeys (normal_monitor tick G form false (sees_divergences m)
             refuses_no_initial) B ->
    satisfies tick B (Deterministic m).
  Proof.
    set (W := normal_monitor _ _ _ _ _ _).
    intros Hform [Htraces Hfailures Hdivergences].
    assert (Hnever : forall s, judge W s <> Released).
    { intros s Hreleased.
      pose proof (judge_means tick G form false (sees_divergences m)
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

  (** [h] compiles [P], and [spec_hint] a specification. [steps] perform the
      trace of [HasTrace]. *)
  Definition verify (P : csp) (claim : assertion) (h spec_hint : hint)
      (steps : path) : bool :=
    match claim with
    | Refines m spec =>
        with_normal_form spec_hint spec (sees_divergences m)
          (sees_divergences m)
          (allowing_in m) (passes h P)
    | DeadlockFree m =>
      passes h P (until_deadlock tick false (sees_divergences m))
    | DivergenceFree => passes h P (until_deadlock tick true true)
    | Deterministic m =>
        with_normal_form h P false (sees_divergences m) refuses_no_initial
          (passes h P)
    | HasTrace m s =>
        match trace_by P steps with
        | Some t =>
            same_trace t s &&
            if negb (sees_failures m) then true
            else passes h P (along true (sees_divergences m) accepts_next s)
        | None => false
        end
    end.

  Theorem verify_sound (P : csp) (claim : assertion) (h spec_hint : hint)
      (steps : path) :
    verify P claim h spec_hint steps = true ->
    satisfies tick (of_source tick P) claim.
  Proof.
    destruct claim as [m spec | m | | m | m s]; cbn [verify].
    - intros (S & G & form & Hwithin & Hform & Hobeys%passes_sound)
        %with_normal_form_sound.
      eapply refines_trans; [apply within_refines, Hwithin |].
      apply (normal_form_refines _ _ _ _ Hform Hobeys).
      intros s X (P' & Hrun & _).
      now exists P'.
    - intros Hobeys%passes_sound.
      split.
      + eapply live_until_deadlock, Hobeys.
      + intros ->.
        eapply calm_until_deadlock, Hobeys.
    - intros Hobeys%passes_sound.
      eapply calm_until_deadlock, Hobeys.
    - intros (S & G & form & _ & Hform & Hobeys%passes_sound)
        %with_normal_form_sound.
      exact (normal_form_deterministic _ _ _ _ Hform Hobeys).
    - destruct (trace_by P steps) as [t |] eqn:Htrace; [| easy].
      intros [->%same_trace_sound Hpasses]%andb_prop.
      split; [eapply trace_by_sound, Htrace | split].
      + destruct m; [easy | ..]; intros _;
          eapply accepting_along, passes_sound, Hpasses.
      + intros ->.
        eapply calm_along, passes_sound, Hpasses.
  Qed.
End Verify.
