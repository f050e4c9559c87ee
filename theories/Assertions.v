(** A model's own assertions: a checker that is sound, and what its verdicts say
    of the translation. Spec/Assertions.v has the definitions, and
    AssertionExamples.v tries them out. *)
From Csp2ccs Require Export Spec.Assertions.
From Csp2ccs Require Theorems.
From Csp2ccs.Assertion Require Transfer.
From Csp2ccs.Assertion Require Export Quotient Compile Witness Verify Refute.
From Csp2ccs.Assertion Require Export Core.

(** * The checker *)

(** Whatever the hints, an assertion that passes is true. *)
Theorem assertion_verified (tick : event) (S : csp) (claim : assertion)
    (h spec_hint : hint) (steps : path) :
  verify tick S claim h spec_hint steps = true ->
  satisfies tick (of_source tick S) claim.
Proof. exact (verify_sound tick S claim h spec_hint steps). Qed.

(** And one with a counterexample that passes is false. *)
Theorem assertion_refuted (tick : event) (S : csp) (claim : assertion)
    (h : hint) (why : counterexample) :
  refute tick S claim h why = true ->
  ~ satisfies tick (of_source tick S) claim.
Proof. exact (refute_sound tick S claim h why). Qed.

(** * From a source to its translation *)

(** The central translation satisfies every assertion that its source does. *)
Theorem central_keeps_assertions (tick : event) (S : csp) (claim : assertion) :
  closed S ->
  satisfies tick (of_source tick S) claim ->
  satisfies tick (of_target tick Central (encode Repaired Central S)) claim.
Proof.
  intros HS.
  pose proof (Theorems.encoding_same_traces Central S HS) as Htraces.
  apply satisfies_within.
  - apply Transfer.target_within;
      auto using Theorems.encoding_livelock_reflected,
        Theorems.encoding_same_failures.
  - intros s.
    now apply Transfer.traces_agree.
Qed.

(** The decentral one keeps trace refinement, [has trace] in the traces model,
    and freedom from deadlock and from divergence. *)
Theorem decentral_keeps_assertions (tick : event) (S : csp)
    (claim : assertion) :
  ignores_refusals claim = true ->
  closed S ->
  satisfies tick (of_source tick S) claim ->
  satisfies tick (of_target tick Decentral (encode Repaired Decentral S)) claim.
Proof.
  intros Hclaim HS.
  apply Transfer.satisfies_without_failures;
    auto using Theorems.encoding_same_traces,
      Theorems.encoding_livelock_reflected.
Qed.
