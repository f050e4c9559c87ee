(** The paper concludes that its inner layer is compositional. That is so as
    printed. Our repair keeps it only relative to a fixed alphabet.
    Spec/Compositional.v has the definitions. *)
From Csp2ccs.Spec Require Export Compositional.
From Csp2ccs.Proof Require Compositionality.

(** Each operator has a context that depends on the free names of its operands,
    and on nothing else. *)
Theorem printed_is_compositional :
  compositional free_events (inner_layer Printed).
Proof. exact Compositionality.printed_compositional. Qed.

(** For the repaired variant the context depends on an alphabet that is fixed
    beforehand, and on each operand's events and whether it is closed. *)
Theorem repaired_is_compositional_over (alphabet : list event) :
  compositional operand_events (inner Repaired alphabet).
Proof. exact (Compositionality.repaired_compositional alphabet). Qed.

(** If each term brings its own alphabet, there is no such context: a router
    above a variable lists events from outside its operand. *)
Theorem repaired_is_not_compositional :
  ~ compositional operand_events (inner_layer Repaired).
Proof. exact Compositionality.repaired_needs_alphabet. Qed.

(** Nor do the free names of all operands together suffice, since each router
    lists the events of its own. *)
Theorem repaired_needs_more_than_free_names (alphabet : list event) :
  ~ compositional free_events (inner Repaired alphabet).
Proof. exact (Compositionality.repaired_needs_operands alphabet). Qed.
