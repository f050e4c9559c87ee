(** Evidence that Spec/Full.v means what the textbooks and FDR do, that its
    assertions can fail, and that the checkers refuse wrong plans. The laws are
    those of Roscoe, Understanding Concurrent Systems, and hold in every script.
    *)
From Coq Require Import Bool Relations.
From Csp2ccs Require Import Obligation Models.
From Csp2ccs.Assertion Require Import Behaviours Machine Simulation.
From Csp2ccs.Full Require Import Steps Terms Bisimilar Embedding.

Section Laws.
  Variable D : script.

  Let tick : event := termination D.

  Local Notation "P === Q" := (same_behaviour (meaning D P) (meaning D Q))
    (at level 70).

  Definition prefix (a : event) (P : term) : term := Offer [(a, P)].

  Lemma by_equal_steps (P Q : term) : steps_of D P = steps_of D Q -> P === Q.
  Proof.
    intros Hsame.
    apply strongly_same, strongly_by_steps.
    unfold becomes.
    now rewrite Hsame.
  Qed.

  Lemma by_internal_step (P Q : term) :
    (forall e S, becomes D P e S <-> e = Tau /\ S = Q) -> P === Q.
  Proof.
    intros Honly.
    assert (Hstep : becomes D P Tau Q) by now apply Honly.
    assert (Hruns : forall s S,
      performs D P s S -> performs D Q s S \/ s = [] /\ S = P).
    { inversion 1 as [| ? ? ? ? Hfirst | ? ? ? ? ? Hfirst]; subst; auto.
      all: apply Honly in Hfirst as [? ->]; auto; discriminate. }
    apply same_behaviour_alike.
    split; split; simpl.
    - intros s (S & [| [-> _]]%Hruns); eauto using performs_nothing.
    - intros s X (S & [| [_ ->]]%Hruns & Hstable & ?); [eauto |].
      now destruct (Hstable Q).
    - intros s (s1 & s2 & S & -> & [| [-> ->]]%Hruns & Hspins); [eauto 6 |].
      apply (spins_on (walker D P)) in Hspins as (S & [_ ->]%Honly & ?).
      exists [], s2, Q.
      auto using performs_nothing.
    - intros s (S & ?); eauto using performs_tau.
    - intros s X (S & ? & ?); eauto using performs_tau.
    - intros s (s1 & s2 & S & ? & ? & ?); eauto 7 using performs_tau.
  Qed.

  Lemma by_one_step (P Q : term) : steps_of D P = [(Tau, Q)] -> P === Q.
  Proof.
    intros Hsteps.
    apply by_internal_step.
    unfold becomes.
    rewrite Hsteps.
    simpl.
    intuition congruence.
  Qed.

  (** * Choice *)

  Theorem external_commutes (P Q : term) : choice P Q === choice Q P.
  Proof. apply strongly_same, choice_commutes. Qed.

  Theorem external_associates (P Q R : term) :
    choice (choice P Q) R === choice P (choice Q R).
  Proof. apply strongly_same, choice_associates. Qed.

  Theorem external_unit (P : term) : choice P STOP === P.
  Proof. apply strongly_same, choice_of_stop. Qed.

  Theorem external_step (a b : event) (P Q : term) :
    choice (prefix a P) (prefix b Q) === Offer [(a, P); (b, Q)].
  Proof. now apply by_equal_steps. Qed.

  Theorem internal_commutes (P Q : term) : Either [P; Q] === Either [Q; P].
  Proof.
    apply strongly_same, strongly_by_steps.
    unfold becomes.
    simpl.
    tauto.
  Qed.

  Theorem internal_idempotent (P : term) : Either [P; P] === P.
  Proof.
    apply by_internal_step.
    unfold becomes.
    simpl.
    intuition congruence.
  Qed.

  Theorem internal_is_refined (m : model) (Ps : list term) (P : term) :
    In P Ps -> asserts D P (Refinement m (Either Ps)).
  Proof.
    intros Hstep%(in_map (pair Tau)).
    change (becomes D (Either Ps) Tau P) in Hstep.
    apply within_refines.
    split; simpl.
    - intros s (S & ?); eauto using performs_tau.
    - intros s X (S & ? & ?); eauto using performs_tau.
    - intros s (s1 & s2 & S & ? & ? & ?); eauto 7 using performs_tau.
  Qed.

  Theorem divergence_is_least (P : term) :
    asserts D P (Refinement FailuresDivergences DIV).
  Proof.
    assert (Hall : forall s, divergences (meaning D DIV) s).
    { intros s.
      exists [], s, DIV.
      repeat split; [apply performs_nothing |].
      exists (eq DIV).
      split; [reflexivity |].
      intros Q <-.
      exists DIV.
      split; [now left | reflexivity]. }
    split; auto.
  Qed.

  (** * Parallel and hiding *)

  Theorem parallel_commutes (A : list event) (P Q : term) :
    Binary (Sharing A) P Q === Binary (Sharing A) Q P.
  Proof.
    apply strongly_same, (strongly_by_symmetry D (fun S T => exists P Q,
      S = Binary (Sharing A) P Q /\ T = Binary (Sharing A) Q P));
      [firstorder | | eauto].
    intros ? ? (P1 & Q1 & -> & ->) e S.
    intros [f P2 Q2 Hf HP HQ | f P2 Hf HP | f Q2 Hf HQ | [=]]%binary_becomes.
    all: eexists; split; [apply binary_becomes | left; simpl; eauto].
    - now apply step_together.
    - now apply (step_right _ _ id id (Sharing A)).
    - now apply (step_left _ _ id id (Sharing A)).
  Qed.

  Theorem parallel_ends_together (A : list event) (a : event) (P : term) :
    member a (tick :: A) = true -> a <> tick ->
    Binary (Sharing A) (prefix a P) SKIP === STOP.
  Proof.
    intros Hshared Hother%N.eqb_neq.
    apply by_equal_steps.
    unfold steps_of, tick in *.
    cbn -[member].
    rewrite Hshared, Hother.
    simpl.
    now rewrite N.eqb_refl.
  Qed.

  Theorem hiding_combines (A B : list event) (P : term) :
    Unary (Hiding A) (Unary (Hiding B) P) === Unary (Hiding (A ++ B)) P.
  Proof.
    apply strongly_same, hidings_merge.
    intros a.
    apply existsb_app.
  Qed.

  Theorem hiding_step (H : list event) (a : event) (P : term) :
    member a H = true -> Unary (Hiding H) (prefix a P) === Unary (Hiding H) P.
  Proof.
    intros Hhidden.
    apply by_one_step.
    unfold steps_of.
    simpl.
    unfold conceal.
    simpl.
    now rewrite Hhidden.
  Qed.

  (** * Handing over *)

  Theorem sequence_unit (P : term) : Binary Sequence SKIP P === P.
  Proof.
    apply by_one_step.
    unfold steps_of.
    cbn.
    now rewrite N.eqb_refl.
  Qed.

  Theorem sequence_zero (P : term) : Binary Sequence STOP P === STOP.
  Proof. now apply by_equal_steps. Qed.

  Theorem sequence_step (a : event) (P Q : term) :
    tick <> a ->
    Binary Sequence (prefix a P) Q === prefix a (Binary Sequence P Q).
  Proof.
    intros Hother%N.eqb_neq.
    apply by_equal_steps.
    unfold steps_of, tick in *.
    cbn.
    now rewrite Hother.
  Qed.

  Theorem timeout_unit (P : term) : Binary Timeout STOP P === P.
  Proof. now apply by_one_step. Qed.

  Theorem interrupt_step (a b : event) (P Q : term) :
    tick <> a ->
    Binary (Interrupt []) (prefix a P) (prefix b Q) ===
    Offer [(a, Binary (Interrupt []) P (prefix b Q)); (b, Q)].
  Proof.
    intros Hother%N.eqb_neq.
    apply by_equal_steps.
    unfold steps_of, tick in *.
    cbn.
    now rewrite Hother.
  Qed.

  Theorem exception_step (A : list event) (a : event) (P Q : term) :
    member a A = true -> Binary (Exception A) (prefix a P) Q === prefix a Q.
  Proof.
    intros Hthrown.
    apply by_equal_steps.
    unfold steps_of.
    cbn -[member].
    now rewrite Hthrown.
  Qed.

  Theorem call_is_body (X : N) :
    guarded D (depth D) X = true -> Call X === body D X.
  Proof. now intros ?%call_steps; apply by_equal_steps. Qed.
End Laws.

(** * The core

    A core term, read operator by operator, keeps its behaviour. *)

Theorem full_agrees_with_core (D : script) (name : csp -> N)
    (named : csp -> Prop) (S : csp) :
  defines_recursions D name named ->
  embeddable D named S ->
  lowering_agrees D (embed name S) S.
Proof. intros. now apply (embedding_agrees D name named). Qed.

(** * Examples *)

Local Open Scope N_scope.

Definition tick : event := 0.
Definition a : event := 1.
Definition b : event := 2.
Definition c : event := 3.
Definition d : event := 4.

Definition LOOP : term := Call 0.
Definition COIN : term := Call 1.
Definition SPIN : term := Call 2.
Definition HIDING : term := Call 3.

Definition examples : script :=
  defining tick
    [(0, Either [prefix a LOOP]);
     (1, Either [Offer [(a, COIN); (d, COIN)]; Offer [(b, COIN); (c, COIN)]]);
     (2, choice (prefix a STOP) (Either [STOP; SPIN]));
     (3, Unary (Hiding [b]) (prefix a (prefix b HIDING)))]
    (fun _ => STOP).

Ltac confirm_by p := apply (claim_confirmed _ _ _ p Plain []); evaluate.
Ltac contradict_by p why :=
  apply (claim_contradicted _ _ _ p Plain why); evaluate.

(** The premises of [full_agrees_with_core] can be met. *)
Example recursion_agrees :
  lowering_agrees examples LOOP (Rec 0 [(0, Sum [(a, Var 0)])]).
Proof.
  set (S := Rec _ _).
  apply (full_agrees_with_core examples (fun _ => 0) (eq S) S);
    [| now constructor].
  split; [easy |].
  intros ? <-.
  split; [reflexivity |].
  intros e S' [[= _ <-] | []]%Transitions.transitions_complete.
  constructor; intros x P [[= <- <-] | []]; [easy | now constructor].
Qed.

Example termination_is_deadlock :
  ~ asserts examples (prefix a SKIP) (DeadlockFreedom Failures).
Proof. contradict_by Plain (Refuses [0; 0]). Qed.

Example termination_can_be_refused :
  asserts examples (choice (prefix a STOP) SKIP) (Determinism Failures) /\
  ~ asserts examples SKIP (Refinement Failures (choice (prefix a STOP) SKIP)).
Proof. split; [confirm_by Plain | contradict_by Plain (Refuses [])]. Qed.

(** Each copy of [COIN] chooses by itself, and together they offer all four
    events. Then [c] yields to [a] and [d] to [b], which the partner refuses. *)
Definition judged (P : term) : term :=
  Binary (Sharing [a; b])
    (Unary (Priority (ranked tick [[b]; [d]]))
       (Unary (Priority (ranked tick [[a]; [c]])) P))
    STOP.

Theorem priority_tells_a_choice_of_equals :
  same_behaviour (meaning examples (choice COIN COIN)) (meaning examples COIN)
  /\ asserts examples (judged COIN) (DeadlockFreedom Failures)
  /\ ~ asserts examples (judged (choice COIN COIN)) (DeadlockFreedom Failures).
Proof.
  split; [| split; [confirm_by Plain | contradict_by Plain (Refuses [0; 1])]].
  assert (Hboth : forall m,
    asserts examples (choice COIN COIN) (Refinement m COIN) /\
    asserts examples COIN (Refinement m (choice COIN COIN))).
  { intros []; split; confirm_by Plain. }
  destruct (Hboth Failures) as [[] []], (Hboth FailuresDivergences) as [[] []].
  split; [| split]; split; auto.
Qed.

Example chase_takes_the_first :
  let P := Unary Chase (Either [prefix a STOP; prefix b STOP]) in
  asserts examples P (Refinement FailuresDivergences (prefix a STOP)) /\
  ~ asserts examples P (Trace Traces [b]).
Proof. split; [confirm_by Plain | contradict_by Plain Lacks]. Qed.

Example recursion_through_operators :
  asserts examples HIDING (DeadlockFreedom FailuresDivergences) /\
  ~ asserts examples SPIN DivergenceFreedom.
Proof.
  split; [confirm_by Tidily | contradict_by Tidily (Diverges [2] [3])].
Qed.

(** * Wrong plans *)

(** The first state is merged with the second, which offers more. *)
Definition hesitant : term :=
  Binary Timeout (prefix a STOP) (Offer [(a, STOP); (b, STOP)]).
Definition merging : plan := Merged [(0, 1); (0, 0); (1, 0)] Plain.

Example no_merging_where_it_shows :
  let builds o := if build examples (Around merging) (Unary o hesitant)
                  then true else false in
  builds (Priority (ranked tick [[b]; [a]])) = true /\
  builds (Priority [([a], [Visible b])]) = false /\
  builds Chase = false.
Proof. now vm_compute. Qed.

Example no_merging_of_unlike_states :
  build examples (Merged [(0, 0); (0, 0)] Plain) (prefix a STOP) = None.
Proof. now vm_compute. Qed.

(** A lowering that loses a branch, or adds an internal choice, fails. *)
Example lowering_can_disagree :
  let P := Offer [(a, STOP); (b, STOP)] in
  let pairs := [(0, 0, 0); (1, 1, 0)] in
  let how := Searched Plain Walk pairs pairs in
  compared examples P (Sum [(b, Stop); (a, Stop)]) how = true /\
  compared examples P (Sum [(a, Stop)]) how = false /\
  ~ lowering_agrees examples P (Sum [(a, Stop)]).
Proof.
  intros P pairs how.
  do 2 (split; [now vm_compute|]).
  intros [Htraces _].
  destruct (proj1 (Htraces [b])) as [S Hrun].
  - exists STOP.
    apply (performs_event _ _ b STOP); [right; now left | constructor].
  - inversion Hrun as [| ? ? ? ? Hstep | ? ? ? ? ? Hstep]; subst.
    all: apply Transitions.transitions_complete in Hstep as [[=] | []].
Qed.
