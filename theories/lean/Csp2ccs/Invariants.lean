import Csp2ccs.Proof.Locks.Claims
import Csp2ccs.Proof.Locks.Translation
import Csp2ccs.Proof.Renaming.Translation

/-!
The paper's invariants, for every closed source, both variants and both coordinators.
Spec/Locks.lean defines the properties, and Examples.lean shows that they say something.
-/

set_option autoImplicit false

namespace Csp2ccs

/-- A lock has at most one positive instantiation (lem:sumLocks 1, under either coordinator). -/
theorem encoding_lock_unique (v : variant) (co : coordinator) (S : csp) :
    closed S → lock_unique (encode v co S) :=
  fun _ => Proof.one_yes (Proof.encode_typed v co S)

/-- Beside a positive instantiation there is no other (lem:sumLocks 2). -/
theorem encoding_lock_exclusive (v : variant) (co : coordinator) (S : csp) :
    closed S → lock_exclusive (encode v co S) :=
  fun _ => Proof.yes_stands_alone (Proof.encode_typed v co S)

/-- A lock that has said no never says yes (lem:sumLocks 3). -/
theorem encoding_lock_final (v : variant) (co : coordinator) (S : csp) :
    closed S → lock_final (encode v co S) :=
  fun _ => Proof.no_is_final (Proof.encode_typed v co S)

/-- A request channel has at most one input (lem:reqLocks). -/
theorem encoding_request_unique (v : variant) (co : coordinator) (S : csp) :
    closed S → request_unique (encode v co S) :=
  fun _ => Proof.one_request_input (Proof.encode_typed v co S)

/-- Every input on a lock is a `yes` or a `no`, so the claims above miss none. -/
theorem encoding_lock_inputs_answer (v : variant) (co : coordinator) (S : csp) :
    closed S → lock_inputs_answer (encode v co S) :=
  fun _ => Proof.only_answers (Proof.encode_typed v co S)

/-- Renaming before or after encoding is the same, if no events are merged (criterion 2). -/
theorem encoding_name_invariant (v : variant) (co : coordinator) (S : csp) (sigma : Nat → Nat) :
    injective_on S sigma →
    name_invariant sigma (encode v co S) (encode v co (rename_source sigma S)) := by
  intro injective
  rw [Proof.encode_renamed v co injective]
  exact congruent.congruent_refl _

end Csp2ccs
