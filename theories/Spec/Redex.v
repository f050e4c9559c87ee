(** A step with its parts named, so that claims can speak of which step is taken.
    [step_iff_takes] shows that these are exactly the steps. *)
From Csp2ccs.Spec Require Export Pi.

Record redex : Type := Redex {
  binders : list ident;
  channel : name;
  values : list name;
  replicated : bool;
  parameters : list ident;
  continuation : pi;
  others : pi }.

Definition output_of (r : redex) : pi := Out (channel r) (values r).

Definition input_of (r : redex) : pi :=
  (if replicated r then Rep else Inp) (channel r) (parameters r) (continuation r).

Definition before (r : redex) : pi := Par (output_of r) (Par (input_of r) (others r)).

Definition after (r : redex) : pi :=
  Par (receive (parameters r) (values r) (continuation r))
      (if replicated r then Par (input_of r) (others r) else others r).

Definition takes (T : pi) (r : redex) (T' : pi) : Prop :=
  length (parameters r) = length (values r) /\
  T == restrict (binders r) (before r) /\ T' == restrict (binders r) (after r).
