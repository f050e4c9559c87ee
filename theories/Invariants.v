(** The paper's invariants, for every closed source, both variants and both
    coordinators. Spec/Locks.v defines the properties, and Examples.v shows that
    they say something. *)
From Csp2ccs.Spec Require Export Locks.
From Csp2ccs.Proof Require Locks.Claims NameInvariance.

(** Every input on a lock is a [yes] or a [no], so the next three claims
    overlook none. *)
Theorem encoding_lock_inputs_answer (v : variant) (co : coordinator) (S : csp) :
  closed S -> lock_inputs_answer (encode v co S).
Proof.
  intros _.
  exact (Claims.inputs_answer _ _ _ (Simulation.encode_tracks v co S)).
Qed.

(** A lock has at most one positive instantiation (lem:sumLocks 1, under either
    coordinator). *)
Theorem encoding_lock_unique (v : variant) (co : coordinator) (S : csp) :
  closed S -> lock_unique (encode v co S).
Proof.
  intros _ T l.
  exact (Claims.yes_stands_alone _ _ _ (Simulation.encode_tracks v co S) T l
           true).
Qed.

(** Beside a positive instantiation there is no other (lem:sumLocks 2). *)
Theorem encoding_lock_exclusive (v : variant) (co : coordinator) (S : csp) :
  closed S -> lock_exclusive (encode v co S).
Proof.
  intros _ T l.
  pose proof
    (Claims.yes_stands_alone _ _ _ (Simulation.encode_tracks v co S) T l)
    as Halone.
  split.
  - now apply (Halone true).
  - now apply (Halone false).
Qed.

(** A lock that has said no never says yes (lem:sumLocks 3). *)
Theorem encoding_lock_final (v : variant) (co : coordinator) (S : csp) :
  closed S -> lock_final (encode v co S).
Proof.
  intros _.
  exact (Claims.no_is_final _ _ _ (Simulation.encode_tracks v co S)).
Qed.

(** A request channel has at most one input (lem:reqLocks). *)
Theorem encoding_request_unique (v : variant) (co : coordinator) (S : csp) :
  closed S -> request_unique (encode v co S).
Proof.
  intros _.
  exact (Claims.one_request_input _ _ _ (Simulation.encode_tracks v co S)).
Qed.

(** Renaming before or after encoding is the same, if no events are merged
    (criterion 2). *)
Theorem encoding_name_invariant (v : variant) (co : coordinator) (S : csp)
    (sigma : event -> event) :
  injective_on S sigma ->
  name_invariant sigma (encode v co S) (encode v co (rename_source sigma S)).
Proof.
  intros Hinj.
  rewrite NameInvariance.encode_renamed by assumption.
  apply congruent_refl.
Qed.
