(** The unary operators on machines, with tables in place of lists. *)
From Coq Require Import Bool FMapPositive Relations.
From Csp2ccs.Spec Require Import Full.
From Csp2ccs.Assertion Require Import Machine Simulation Operators.
From Csp2ccs.Full Require Import Steps Terms Lockstep.

(** * Sets of actions *)

Definition action_set : Type := PositiveMap.t unit.

Definition set_of (actions : list action) : action_set :=
  fold_right (fun e => PositiveMap.add (action_key e) tt) (PositiveMap.empty _)
    actions.

Definition inside (set : action_set) (e : action) : bool :=
  if PositiveMap.find (action_key e) set then true else false.

Lemma inside_set_of (actions : list action) (e : action) :
  inside (set_of actions) e = existsb (is_action e) actions.
Proof.
  unfold inside.
  induction actions as [| f actions IH]; cbn [set_of fold_right existsb].
  - now rewrite PositiveMap.gempty.
  - rewrite find_action.
    change (Transitions.same_action e f) with (is_action e f).
    now destruct (is_action e f).
Qed.

Lemma inside_spec (actions : list action) (e : action) :
  inside (set_of actions) e = true <-> In e actions.
Proof.
  rewrite inside_set_of, existsb_exists.
  split.
  - intros (f & Hin & Hsame).
    now destruct (is_action_spec e f) as [-> |].
  - exists e.
    now destruct (is_action_spec e e).
Qed.

Definition event_set (A : list event) : action_set := set_of (map Visible A).

Lemma inside_events (A : list event) (e : action) :
  inside (event_set A) e = among A e.
Proof.
  unfold event_set.
  rewrite inside_set_of.
  destruct e; induction A as [| b A IH]; simpl in *; now rewrite ?IH.
Qed.

Section Unary.
  Variable tick : event.

  (** * The operators *)

  Definition prioritised {S : Type} (ranks : list (action_set * action_set))
      (ps : list (action * S)) : list (action * S) :=
    let pressed r := existsb (fun p => inside (snd r) (fst p)) ps in
    match filter pressed ranks with
    | [] => ps
    | blocked =>
        let free e := negb (existsb (fun r => inside (fst r) e) blocked) in
        filter (fun p => free (fst p)) ps
    end.

  Lemma prioritised_agrees {S : Type} (below : order) (ps : list (action * S)) :
    prioritised (map (fun r => (event_set (fst r), set_of (snd r))) below) ps =
    unary_steps tick (Priority below) ps.
  Proof.
    unfold prioritised.
    set (blocked := filter _ (map _ below)).
    transitivity (filter
      (fun p => negb (existsb (fun r => inside (fst r) (fst p)) blocked)) ps).
    { destruct blocked; [| reflexivity].
      induction ps; simpl in *; congruence. }
    apply filter_ext.
    intros [e x].
    f_equal.
    apply eq_true_iff_eq.
    unfold blocked.
    rewrite outranked_spec, existsb_exists.
    split.
    - intros (r & [([low high] & <- & Hin)%in_map_iff Hhigh]%filter_In & Hlow).
      apply existsb_exists in Hhigh as ([f y] & Hy & Hf%inside_spec).
      cbn [fst] in Hlow.
      rewrite inside_events in Hlow.
      now exists low, high, f, y.
    - intros (low & high & f & y & Hin & Hlow & Hf%inside_spec & Hy).
      exists (event_set low, set_of high).
      rewrite filter_In, in_map_iff, existsb_exists.
      cbn [fst snd].
      rewrite inside_events.
      repeat split; [now exists (low, high) | now exists (f, y) | assumption].
  Qed.

  Definition fast_unary {S : Type} (o : unary) :
      list (action * S) -> list (action * S) :=
    match o with
    | Hiding H =>
        let hidden := event_set H in
        map (fun p => if inside hidden (fst p) then (Tau, snd p) else p)
    | Renaming f =>
        let g := fast_images f in
        flat_map (fun p => map (fun e => (e, snd p)) (g (fst p)))
    | Restriction A =>
        let allowed := set_of (Tau :: map Visible (tick :: A)) in
        filter (fun p => inside allowed (fst p))
    | Priority below =>
        prioritised (map (fun r => (event_set (fst r), set_of (snd r))) below)
    | Chase => unary_steps tick Chase
    end.

  Lemma fast_unary_agrees {S : Type} (o : unary) (ps : list (action * S)) :
    fast_unary o ps = unary_steps tick o ps.
  Proof.
    destruct o as [H | f | A | below |]; cbn [fast_unary].
    - apply map_ext.
      intros [e x].
      unfold conceal.
      rewrite inside_events.
      simpl.
      now destruct (among H e).
    - apply flat_map_ext.
      intros p.
      now rewrite fast_images_agree.
    - apply filter_ext.
      intros [e x].
      rewrite <- inside_events.
      unfold event_set.
      rewrite !inside_set_of.
      now destruct e.
    - apply prioritised_agrees.
    - reflexivity.
  Qed.

  Definition operated (o : unary) (M : machine) : machine :=
    let apply := fast_unary o in {|
      states := states M;
      start := start M;
      next x := apply (next M x) |}.

  Lemma operated_moves (o : unary) (M : machine) (x y : state M) (e : action) :
    moves_to (operated o M) x e y <-> In (e, y) (unary_steps tick o (next M x)).
  Proof.
    unfold moves_to.
    simpl.
    now rewrite fast_unary_agrees.
  Qed.

  Lemma operated_relabelled (o : unary) (g : action -> list action)
      (M : machine) :
    relabelling tick o = Some g ->
    interchangeable (operated o M) (relabelled g M).
  Proof.
    intros Hg.
    apply lockstep_interchangeable.
    exists eq.
    split; [reflexivity |].
    intros x y <-.
    simpl.
    rewrite fast_unary_agrees, (relabelling_steps _ _ _ _ Hg).
    apply in_step_refl.
  Qed.

  (** * Congruence *)

  (** An event that yields to anything also yields to an internal step. Without
      that, a priority tells [(a -> P [] b -> Q)] from the same after a timeout
      that offers [a -> P]. *)
  Definition waits_for_stability (below : order) : bool :=
    forallb (fun r => existsb is_tau (snd r)) below.

  Section Priority.
    Variable below : order.
    Hypothesis Hwaits : waits_for_stability below = true.

    Let ranking : machine -> machine := operated (Priority below).

    Lemma ranking_moves (M : machine) (x y : state M) (e : action) :
      moves_to (ranking M) x e y <->
      moves_to M x e y /\ outranked below (next M x) e = false.
    Proof.
      unfold ranking.
      rewrite operated_moves.
      apply priority_step.
    Qed.

    Lemma ranking_silently (M : machine) (x y : state M) :
      silently M x y -> silently (ranking M) x y.
    Proof.
      apply (silently_map M (ranking M) (fun x => x)).
      intros.
      now rewrite ranking_moves, tau_not_outranked.
    Qed.

    (** What passes beside an internal step passes anywhere. *)
    Lemma urgent_action {A B : Type} (ms : list (action * A))
        (ks : list (action * B)) (x : A) (e : action) :
      In (Tau, x) ms ->
      outranked below ks e = true -> outranked below ms e = true.
    Proof.
      rewrite !outranked_spec.
      intros Htau (low & high & _ & _ & Hin & Hlow & _).
      unfold waits_for_stability in Hwaits.
      rewrite forallb_forall in Hwaits.
      destruct (proj1 (existsb_exists _ _) (Hwaits _ Hin)) as ([|] & Hf & [=]).
      now exists low, high, Tau, x.
    Qed.

    Lemma ranking_simulated (M N : machine) :
      simulated M N -> simulated (ranking M) (ranking N).
    Proof.
      intros (R & n0 & HR & Hstart).
      assert (Hrests : forall n x y, R n x y -> ~ enabled M x Tau ->
        exists m y1, silently N y y1 /\ R m x y1 /\
          (forall e, enabled N y1 e -> enabled M x e) /\
          forall e x', moves_to M x e x' ->
            exists k y', moves_to N y1 e y' /\ R k x' y').
      { intros n x y Hxy Hstable.
        destruct (settles _ _ _ HR _ _ _ Hxy Hstable)
          as (m & y1 & Hsilent & Hxy1 & Hless).
        exists m, y1.
        repeat split; try assumption.
        intros e x' Hmove.
        destruct (follows _ _ _ HR _ _ _ _ _ Hxy1 Hmove)
          as [(k & y2 & y' & Hlater & Hmove' & Hxy') | [-> _]].
        - destruct Hlater as [| y1 y3 y2 Hfirst _]; [eauto |].
          destruct Hstable.
          apply Hless.
          now exists y3.
        - destruct Hstable.
          now exists x'. }
      exists R, n0.
      split; [split | assumption].
      - intros n x y e x' Hxy [Hmove Hfree]%ranking_moves.
        destruct (is_silent_spec (next M x)) as [[z Htau] | Hstable].
        + destruct (follows _ _ _ HR _ _ _ _ _ Hxy Hmove)
            as [(m & y1 & y' & Hsilent & Hmove' & Hxy') | Hsits_out];
            [left | now right].
          exists m, y1, y'.
          rewrite ranking_moves.
          repeat split; auto using ranking_silently.
          apply not_true_is_false.
          intros Hblocked%(urgent_action _ _ _ _ Htau).
          congruence.
        + destruct (Hrests _ _ _ Hxy Hstable)
            as (m & y1 & Hsilent & _ & Hless & Hforth).
          destruct (Hforth _ _ Hmove) as (k & y' & Hmove' & Hxy').
          left.
          exists k, y1, y'.
          rewrite ranking_moves.
          repeat split; auto using ranking_silently.
          apply not_true_is_false.
          intros Hblocked%(outranked_by_actions _ _ _ (next M x));
            [congruence |].
          intros f z Hz.
          apply Hless.
          now exists z.
      - intros n x y Hxy Hstable.
        destruct (Hrests _ _ _ Hxy)
          as (m & y1 & Hsilent & Hxy1 & Hless & Hforth).
        { intros [x' Hmove].
          apply Hstable.
          exists x'.
          now rewrite ranking_moves, tau_not_outranked. }
        exists m, y1.
        repeat split; auto using ranking_silently.
        intros e [y' [Hmove Hfree]%ranking_moves].
        destruct (Hless e) as [x' Hmove']; [now exists y' |].
        exists x'.
        apply ranking_moves.
        split; [assumption |].
        apply not_true_is_false.
        intros Hblocked%(outranked_by_actions _ _ _ (next N y1));
          [congruence |].
        intros f z (_ & z' & Hz' & _)%Hforth.
        now exists z'.
    Qed.
  End Priority.

  (** Whether the operand may be minimised. *)
  Definition tolerant (o : unary) : bool :=
    match o with
    | Priority below => waits_for_stability below
    | Chase => false
    | _ => true
    end.

  Theorem operated_interchangeable (o : unary) (M N : machine) :
    tolerant o = true ->
    interchangeable M N -> interchangeable (operated o M) (operated o N).
  Proof.
    intros Htolerant HMN.
    destruct (relabelling tick o) as [g |] eqn:Hg.
    - eapply rst_trans; [apply operated_relabelled, Hg |].
      eapply rst_trans; [| apply rst_sym, operated_relabelled, Hg].
      apply relabelling_tau in Hg.
      apply interchangeable_under; auto using relabelled_simulated.
    - destruct o; try easy.
      apply interchangeable_under; auto using ranking_simulated.
  Qed.
End Unary.

Theorem operated_lockstep (D : script) (o : unary) (P : term) (M : machine) :
  lockstep (walker D P) M ->
  lockstep (walker D (Unary o P)) (operated (termination D) o M).
Proof.
  intros (R & Hstart & HR).
  exists (fun S x => exists Q, S = Unary o Q /\ R Q x).
  split; [now exists P |].
  intros S x (Q & -> & Hstep%HR%(unary_in_step (termination D) o)).
  simpl.
  rewrite fast_unary_agrees.
  apply in_step_flip, (in_step_retarget (fun x Q => R Q x));
    [now apply in_step_flip | eauto].
Qed.
