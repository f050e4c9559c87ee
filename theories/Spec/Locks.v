(** The paper's claims about locks, requests and names, each as a property of a translation [T0]. *)
From Coq Require Export Relation_Operators.
From Csp2ccs.Spec Require Export Encoding.

Definition steps : pi -> pi -> Prop := clos_refl_trans pi step.

Definition has_role (r : role) (n : name) : Prop := role_of (ident_of n) = r.

(** [P] and [Q] stand unguarded and side by side in [T]. *)
Definition side_by_side (T P Q : pi) : Prop :=
  exists xs rest, T == restrict xs (Par P (Par Q rest)).

(** [U] has an unguarded [value] ([yes] or [no]) on its free name [l]. *)
Definition instantiates (U : pi) (value : name -> pi) (l : name) : Prop :=
  exists xs rest, U == restrict xs (Par (value (shift_all xs l)) rest).

Definition input_on (c : name) (P : pi) : Prop :=
  exists xs Q, P = Inp c xs Q \/ P = Rep c xs Q.

(** Every unguarded input on a lock is, to the letter, a [yes] or a [no]. So the claims below,
    which look for just those two terms, miss no instantiation. *)
Definition lock_inputs_answer (T0 : pi) : Prop :=
  forall T xs l P rest, steps T0 T -> has_role Lock l -> input_on l P ->
  T == restrict xs (Par P rest) -> P = yes l \/ P = no l.

Definition lock_unique (T0 : pi) : Prop :=
  forall T l, steps T0 T -> has_role Lock l -> ~ side_by_side T (yes l) (yes l).

Definition lock_exclusive (T0 : pi) : Prop :=
  forall T l, steps T0 T -> has_role Lock l ->
  ~ side_by_side T (yes l) (yes l) /\ ~ side_by_side T (yes l) (no l).

(** On names of role [r], no is never followed by yes. *)
Definition final_on (r : role) (T0 : pi) : Prop :=
  forall T l U U', steps T0 T -> role_of l = r -> T == New l U ->
  instantiates U no l -> steps U U' -> ~ instantiates U' yes l.

Definition lock_final : pi -> Prop := final_on Lock.

Definition request_unique (T0 : pi) : Prop :=
  forall T r P Q, steps T0 T -> has_role Request r -> input_on r P -> input_on r Q ->
  ~ side_by_side T P Q.

(** [sigma] merges no two events of [S]. *)
Definition injective_on (S : csp) (sigma : event -> event) : Prop :=
  forall a b, In a (events false S) -> In b (events false S) -> sigma a = sigma b -> a = b.

(** [renamed] is the translation of the source after renaming by [sigma]. *)
Definition name_invariant (sigma : event -> event) (T0 renamed : pi) : Prop :=
  renamed == rename_target sigma T0.
