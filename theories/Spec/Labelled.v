(** Properties that look at events, of a source [S] and its translation [T0].
    The paper's criteria ignore which event a step commits, so on a recursive
    source they pass wrong translations that these reject (see Examples.v). *)
From Csp2ccs.Spec Require Export Behaviour.

(** * Silent steps, stable terms and livelock *)

Definition internal_step (S S' : csp) : Prop := transition S Tau S'.

(** A step of the target that commits no visible event. *)
Definition silent_step (co : coordinator) (T T' : pi) : Prop :=
  exists r, takes T r T' /\ forall a, ~ commits co r (Visible a).

Definition source_stable (S : csp) : Prop :=
  forall S', ~ internal_step S S'.

Definition target_stable (co : coordinator) (T : pi) : Prop :=
  forall T', ~ silent_step co T T'.

(** Each side can commit, in its next step, just the events that the other
    can. *)
Definition same_offers (co : coordinator) (S : csp) (T : pi) : Prop :=
  forall a, source_barb S a <-> target_barb co T a.

(** [x] lies in a set that [next] need never leave. *)
Definition endless {A : Type} (next : A -> A -> Prop) (x : A) : Prop :=
  exists forever : A -> Prop,
    forever x /\ forall y, forever y -> exists z, next y z /\ forever z.

Definition source_livelocks : csp -> Prop := endless internal_step.

Definition target_livelocks (co : coordinator) : pi -> Prop :=
  endless (silent_step co).

(** * Weak simulations *)

(** The target matches each run of the source, and [R] holds again. *)
Definition target_follows (co : coordinator) (R : csp -> pi -> Prop) : Prop :=
  forall S T trace S',
    R S T -> source_run S trace S' ->
    exists T', target_run co T trace T' /\ R S' T'.

(** The source matches each run of the target, and [R] holds again. *)
Definition source_follows (co : coordinator) (R : csp -> pi -> Prop) : Prop :=
  forall S T trace T',
    R S T -> target_run co T trace T' ->
    exists S', source_run S trace S' /\ R S' T'.

(** * The properties *)

Definition livelock_reflected (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  forall trace T,
    target_run co T0 trace T -> target_livelocks co T ->
    exists S', source_run S trace S' /\ source_livelocks S'.

Definition labelled_similar (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  (exists R, target_follows co R /\ R S T0) /\
  (exists R, source_follows co R /\ R S T0).

Definition labelled_bisimilar (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  exists R, target_follows co R /\ source_follows co R /\ R S T0.

Definition same_failures (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  (forall trace S',
     source_run S trace S' -> source_stable S' ->
     exists T,
       target_run co T0 trace T /\ target_stable co T /\ same_offers co S' T) /\
  (forall trace T,
     target_run co T0 trace T -> target_stable co T ->
     exists S',
       source_run S trace S' /\ source_stable S' /\ same_offers co S' T).
