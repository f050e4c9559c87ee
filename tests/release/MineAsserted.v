(** A user's file, written in an export with assertions that 9f63c7a made. It
    leans on the components, the lemmas with their statements, and the
    library. *)
From Csp2ccs Require Import Obligation Assertions.
From Model.P_MAIN Require Import Original Components Asserted.
From Model.P_KIND Require Original Asserted.

Lemma source_is_client_beside_server :
  source = Hide [e0_think] (Parallel [e1_ask; e2_grant; e3_deny] CLIENT SERVER).
Proof. exact source_by_components. Qed.

Lemma main_never_diverges : satisfies tick (of_source tick MAIN) DivergenceFree.
Proof. rewrite <- source_by_components. exact assert_MAIN_divergence_free. Qed.

Check central_assert_MAIN_divergence_free :
  satisfies tick (of_target tick Central central_translation) DivergenceFree.
Check decentral_assert_MAIN_divergence_free :
  satisfies tick (of_target tick Decentral decentral_translation)
    DivergenceFree.
Check assert_not_KIND_T_MAIN :
  ~ satisfies tick (of_source tick source) (Refines Traces specification2).
Check refuted_MAIN_deadlock_free_F :
  ~ satisfies tick (of_source tick source) (DeadlockFree Failures).
Check refuted_MAIN_has_trace_T_ask_ask :
  ~ satisfies tick (of_source tick source) (HasTrace Traces [e1_ask; e1_ask]).
Check P_KIND.Asserted.assert_MAIN_T_KIND.
Check all_assertions.

(** An assertion of the user's own, proved as the generated ones are. *)
Lemma client_never_diverges :
  satisfies tick (of_source tick CLIENT) DivergenceFree.
Proof. apply (assertion_verified _ _ _ Walk Walk []). evaluate. Qed.
