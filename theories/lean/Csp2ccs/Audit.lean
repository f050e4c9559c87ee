import Csp2ccs.Examples
import Csp2ccs.Invariants
import Csp2ccs.Obligation

/-! The build fails here if a theorem rests on any axiom but `propext` and `Quot.sound`. -/

namespace Csp2ccs

theorem library_audit : True :=
  audit_with @encoding_lock_unique <|
  audit_with @encoding_lock_exclusive <|
  audit_with @encoding_lock_final <|
  audit_with @encoding_request_unique <|
  audit_with @encoding_lock_inputs_answer <|
  audit_with @encoding_name_invariant <|
  audit_with @closed_by_computation <|
  audit_with @inner_by_computation <|
  audit_with @encoding_by_layers <|
  audit_with @renamed_by_computation <|
  audit_with @injective_by_computation <|
  audit_with @name_invariant_by_computation <|
  audit_with @Examples.choice_closed <|
  audit_with @Examples.positive_instantiation_reachable <|
  audit_with @Examples.negative_instantiation_reachable <|
  audit_with @Examples.two_yeses_are_not_unique <|
  audit_with @Examples.yes_and_no_are_not_exclusive <|
  audit_with @Examples.offer_and_spent_are_two_inputs <|
  audit_with @Examples.relapse_is_not_final <|
  permitted_axioms

/-- info: 'Csp2ccs.library_audit' depends on axioms: [propext, Quot.sound] -/
#guard_msgs (whitespace := lax) in
#print axioms library_audit

end Csp2ccs
