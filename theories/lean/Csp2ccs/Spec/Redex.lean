import Csp2ccs.Spec.Pi

/-! A step with its parts named, so that claims can speak of which step is taken. -/

set_option autoImplicit false

namespace Csp2ccs

structure redex : Type where
  binders : List ident
  channel : name
  values : List name
  replicated : Bool
  parameters : List ident
  continuation : pi
  others : pi

def output_of (r : redex) : pi := pi.Out (redex.channel r) (redex.values r)

def input_of (r : redex) : pi :=
  cond (redex.replicated r)
    (pi.Rep (redex.channel r) (redex.parameters r) (redex.continuation r))
    (pi.Inp (redex.channel r) (redex.parameters r) (redex.continuation r))

def before (r : redex) : pi := pi.Par (output_of r) (pi.Par (input_of r) (redex.others r))

def after (r : redex) : pi :=
  pi.Par (receive (redex.parameters r) (redex.values r) (redex.continuation r))
    (cond (redex.replicated r) (pi.Par (input_of r) (redex.others r)) (redex.others r))

def takes (T : pi) (r : redex) (T' : pi) : Prop :=
  List.length (redex.parameters r) = List.length (redex.values r) ∧
  congruent T (restrict (redex.binders r) (before r)) ∧
  congruent T' (restrict (redex.binders r) (after r))

end Csp2ccs
