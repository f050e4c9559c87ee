(** What a model's own assertions mean, in the three standard models of CSP
    (Roscoe, Understanding Concurrent Systems, chapters 2 and 6). They are
    stated of a behaviour, which a source and a translation both have. *)
From Csp2ccs.Spec Require Export Labelled.

(** * Behaviours *)

Record behaviour : Type := Behaviour {
  traces : list event -> Prop;
  (** The stable failures: a trace, and a set of events refused after it. *)
  failures : list event -> (event -> Prop) -> Prop;
  (** The traces on which, or on a prefix of which, it can livelock. *)
  divergences : list event -> Prop }.

Section Observation.
  (** In the core calculus, termination is an event. *)
  Variable tick : event.
  Context {state : Type}.
  (** The states that it can be in after each trace, and what they can do. *)
  Variable after_trace : list event -> state -> Prop.
  Variables stable livelocks : state -> Prop.
  Variable offers : state -> event -> Prop.

  (** Nobody can hold termination back. So a state that can terminate may refuse
      all else, whether it is stable or not. *)
  Definition refuses (x : state) (X : event -> Prop) : Prop :=
    (stable x /\ forall a, X a -> ~ offers x a) \/ (offers x tick /\ ~ X tick).

  Definition observed : behaviour := {|
    traces s := exists x, after_trace s x;
    failures s X := exists x, after_trace s x /\ refuses x X;
    divergences s :=
      exists s1 s2 x, s = s1 ++ s2 /\ after_trace s1 x /\ livelocks x |}.
End Observation.

Definition of_source (tick : event) (S : csp) : behaviour :=
  observed tick (source_run S) source_stable source_livelocks source_barb.

Definition of_target (tick : event) (co : coordinator) (T : pi) : behaviour :=
  observed tick (target_run co T) (target_stable co) (target_livelocks co)
    (target_barb co).

(** * Refinement *)

Inductive model : Type := Traces | Failures | FailuresDivergences.

(** [spec [m= impl]. *)
Definition refines (m : model) (spec impl : behaviour) : Prop :=
  match m with
  | Traces => forall s, traces impl s -> traces spec s
  | Failures =>
      (forall s, traces impl s -> traces spec s) /\
      (forall s X, failures impl s X -> failures spec s X)
  | FailuresDivergences =>
      (forall s, divergences impl s -> divergences spec s) /\
      (forall s X, failures impl s X -> failures spec s X \/ divergences spec s)
  end.

(** * Properties *)

Definition divergence_free (B : behaviour) : Prop :=
  forall s, ~ divergences B s.

Definition deadlock_free (tick : event) (B : behaviour) : Prop :=
  forall s, ~ In tick s -> ~ failures B s (fun _ => True).

Definition deterministic (B : behaviour) : Prop :=
  forall s a, traces B (s ++ [a]) -> ~ failures B s (eq a).

(** On the way along [s], the next event is never refused. *)
Definition never_refuses (B : behaviour) (s : list event) : Prop :=
  forall s1 a s2, s = s1 ++ a :: s2 -> ~ failures B s1 (eq a).

(** * Assertions *)

Inductive assertion : Type :=
| Refines (m : model) (spec : csp)
| DeadlockFree (m : model)
| DivergenceFree
| Deterministic (m : model)
| HasTrace (m : model) (s : list event).

Definition satisfies (tick : event) (B : behaviour) (claim : assertion) :
    Prop :=
  match claim with
  | Refines m spec => refines m (of_source tick spec) B
  | DeadlockFree m =>
      deadlock_free tick B /\ (m = FailuresDivergences -> divergence_free B)
  | DivergenceFree => divergence_free B
  | Deterministic m =>
      deterministic B /\ (m = FailuresDivergences -> divergence_free B)
  | HasTrace m s =>
      traces B s /\ (m <> Traces -> never_refuses B s) /\
      (m = FailuresDivergences -> ~ divergences B s)
  end.

(** Those that ask of no state which events it refuses, short of all. A partial
    commitment, which refuses more than its source, cannot break them. *)
Definition ignores_refusals (claim : assertion) : bool :=
  match claim with
  | Refines Traces _ | HasTrace Traces _ | DeadlockFree _ | DivergenceFree =>
    true
  | _ => false
  end.
