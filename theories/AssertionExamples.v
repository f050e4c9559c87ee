(** Evidence that Spec/Assertions.v means what the textbooks do, that each of
    its assertions can fail, and that the checker refuses wrong hints. *)
From Csp2ccs Require Import Obligation Assertions.
From Csp2ccs Require Errata.
From Csp2ccs.Assertion Require Import Behaviours.

(** * Laws *)

Theorem refinement_is_reflexive (m : model) (B : behaviour) : refines m B B.
Proof. apply within_refines, within_refl. Qed.

Theorem refinement_is_transitive (m : model) (A B C : behaviour) :
  refines m A B -> refines m B C -> refines m A C.
Proof. apply refines_trans. Qed.

Lemma internal_step_refines (tick : event) (m : model) (P P' : csp) :
  transition P Tau P' -> refines m (of_source tick P) (of_source tick P').
Proof.
  intros Hstep.
  apply within_refines.
  split; simpl.
  - intros s (Q & Hrun).
    eauto using source_silent.
  - intros s X (Q & Hrun & Hrefuses).
    eauto using source_silent.
  - intros s (s1 & s2 & Q & -> & Hrun & Hspins).
    eauto 7 using source_silent.
Qed.

Theorem choice_is_refined_by_both (tick : event) (m : model) (P Q : csp) :
  refines m (of_source tick (Internal P Q)) (of_source tick P) /\
  refines m (of_source tick (Internal P Q)) (of_source tick Q).
Proof.
  split; apply internal_step_refines; constructor.
Qed.

Theorem div_is_least (tick : event) (B : behaviour) :
  refines FailuresDivergences (of_source tick Div) B.
Proof.
  assert (Hall : forall s, divergences (of_source tick Div) s).
  { intros s.
    exists [], s, Div.
    repeat split; [apply source_done |].
    exists (eq Div).
    split; [reflexivity |].
    intros P <-.
    exists Div.
    split; [apply by_div | reflexivity]. }
  split; auto.
Qed.

(** * Examples *)

Local Open Scope N_scope.

Definition tick : event := 0.
Definition a : event := 1.
Definition b : event := 2.

Definition a_stop : csp := Sum [(a, Stop)].
Definition skip : csp := Sum [(tick, Stop)].
Definition skip_or_a : csp := Sum [(tick, Stop); (a, Stop)].

Definition true_of (P : csp) : assertion -> Prop :=
  satisfies tick (of_source tick P).

Ltac verified steps :=
  apply (assertion_verified _ _ _ Walk Walk steps); evaluate.
Ltac refuted why := apply (assertion_refuted _ _ _ Walk why); evaluate.

(** The three models differ: [STOP] refuses what [a -> STOP] does not, and only
    the last model sees a divergence. *)
Example traces_are_not_failures :
  true_of Stop (Refines Traces a_stop) /\
  ~ true_of Stop (Refines Failures a_stop).
Proof. split; [verified (@nil N) | refuted (Refuses [])]. Qed.

Example failures_are_not_divergences :
  true_of Div (Refines Failures a_stop) /\
  ~ true_of Div (Refines FailuresDivergences a_stop).
Proof. split; [verified (@nil N) | refuted (Diverges [] [0])]. Qed.

Example a_trace_too_many : ~ true_of a_stop (Refines Traces Stop).
Proof. refuted (Performs [0]). Qed.

(** Termination is no deadlock, and may refuse all else. *)
Example skip_is_deadlock_free :
  true_of skip (DeadlockFree FailuresDivergences) /\
  ~ true_of a_stop (DeadlockFree Failures).
Proof. split; [verified (@nil N) | refuted (Refuses [0])]. Qed.

Example skip_refines_its_choice : true_of skip (Refines Failures skip_or_a).
Proof. verified (@nil N). Qed.

Example a_choice_of_skip_is_not_deterministic :
  true_of a_stop (Deterministic FailuresDivergences) /\
  ~ true_of skip_or_a (Deterministic Failures).
Proof. split; [verified (@nil N) | refuted (Wavers [] [1])]. Qed.

(** The step that unfolds a guarded recursion is no divergence. *)
Example only_unguarded_recursion_diverges :
  true_of (Rec 0 [(0, Sum [(a, Var 0)])]) DivergenceFree /\
  ~ true_of (Rec 0 [(0, Var 0)]) DivergenceFree.
Proof. split; [verified (@nil N) | refuted (Diverges [] [0])]. Qed.

Example a_trace_that_can_be_refused :
  let P := Internal a_stop Stop in
  true_of P (HasTrace Traces [a]) /\
  ~ true_of P (HasTrace Failures [a]) /\
  ~ true_of P (HasTrace Traces [b]).
Proof.
  split; [verified [0; 0] | split; [refuted (Refuses [1]) | refuted Lacks]].
Qed.

(** * What the decentral translation does not keep *)

(** [(a -> STOP [] b -> STOP) [| {a} |] a -> STOP] is deterministic and refines
    itself. Its decentral translation can refuse [b] (finding 10). *)
Example decentral_does_not_keep_refusals :
  let S := AsPrinted.Cases.willing_partner in
  let ending := 99 in
  let B := of_target ending Decentral (encode Repaired Decentral S) in
  satisfies ending (of_source ending S) (Deterministic FailuresDivergences) /\
  ~ satisfies ending B (Refines Failures S) /\
  ~ satisfies ending B (Refines FailuresDivergences S) /\
  ~ satisfies ending B (Deterministic Failures).
Proof.
  intros S ending B.
  set (refused := AsPrinted.Cases.b).
  assert (Hsource : satisfies ending (of_source ending S)
                      (Deterministic FailuresDivergences))
    by verified (@nil N).
  assert (Hperforms : traces (of_source ending S) [refused]).
  { apply Terms.walk_alike.
    now apply (trace_by_sound _ (Terms.walk S) [1]). }
  assert (Hrefuses : failures B [] (eq refused)).
  { destruct Errata.finding_10_decentral_refuses_more
      as [(T & Hrun & Hstable & Hoffers) _].
    exists T.
    split; [exact Hrun | left; split; [exact Hstable |]].
    now intros e <- [=]%Hoffers. }
  split; [exact Hsource |].
  destruct Hsource as [Hone Hcalm].
  split; [| split].
  - intros [_ Hrefines].
    exact (Hone [] _ Hperforms (Hrefines _ _ Hrefuses)).
  - intros [_ Hrefines].
    destruct (Hrefines _ _ Hrefuses) as [Hfailure | Hdivergence].
    + exact (Hone [] _ Hperforms Hfailure).
    + exact (Hcalm eq_refl _ Hdivergence).
  - intros [Hone' _].
    refine (Hone' [] refused _ Hrefuses).
    apply (Transfer.traces_agree ending Decentral S); [| exact Hperforms].
    now apply Theorems.encoding_same_traces.
Qed.

(** * Wrong hints *)

(** The states of [a -> STOP |~| STOP] are the choice, [STOP] and [a -> STOP].
    Were they one block, or [STOP] in that of [a -> STOP], it could not stop. *)
Example a_wrong_minimisation_is_refused :
  let P := Internal a_stop Stop in
  compile (Minimise [(0, 1); (1, 0); (2, 0)] Walk) P <> None /\
  compile (Minimise [(0, 1); (1, 0); (1, 0)] Walk) P = None /\
  compile (Minimise [(0, 2); (0, 1); (0, 0)] Walk) P = None.
Proof. now vm_compute. Qed.

(** No ranks make a divergence inert. *)
Example a_minimisation_keeps_divergence :
  verify tick (Rec 0 [(0, Var 1); (1, Var 0)]) DivergenceFree
    (Minimise [(0, 1); (0, 0)] Walk) Walk [] = false.
Proof. evaluate. Qed.
