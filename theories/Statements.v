(** The paper's observations, lemmas and propositions that Theorems.v does not
    need, each settled as the paper states it. Spec/Steps.v has the definitions,
    and StatementExamples.v shows that they say something. *)
From Csp2ccs.Spec Require Export Steps.
From Csp2ccs.Proof Require Import Lists Behaviour.Equivalences.
From Csp2ccs.Proof Require Errata.Barbs Steps.Auxiliary Steps.Distribution
  Steps.Growth Steps.Guards Steps.Inner Steps.Lone Steps.NoConflicts Steps.Queue
  Steps.Unopposed.
Import Cases StepCases.

(** * The inner layer *)

(** obs:guardedSourceVsTarget. An occurrence that is guarded in the source is
    guarded in the translation, and one that is unguarded is unguarded. *)
Theorem guards_are_translated (v : variant) (all : list event) (P S : csp)
    (g : guarding) :
  subterm P g S -> part (inner v all P) g (inner v all S).
Proof. exact (Guards.subterm_part v all P S g). Qed.

(** It is false if only a prefix guards: [SUCCESS |~| STOP] has none. *)
Theorem prefixes_are_not_the_only_guards (v : variant) :
  ~ part (inner v [] Success) Unguarded (inner v [] (Internal Success Stop)).
Proof. now intros ?%Guards.unguarded_tick%Guards.inner_success. Qed.

(** obs:success *)
Theorem success_is_translated (v : variant) (S : csp) :
  source_success S <-> target_success (inner_layer v S).
Proof. exact (Guards.inner_success v _ S). Qed.

(** lem:reqLocks *)
Theorem inner_request_unique (v : variant) (S : csp) :
  request_unique (inner_layer v S).
Proof. exact (Inner.inner_request_unique v S). Qed.

(** lem:orderLeftAnn, without its premise on syn, syn' and next. The inner layer
    instantiates no lock (finding 6), so each free announcement is a barb. *)
Theorem inner_left_order_is_irrelevant (v : variant) (S : csp) (T T' : pi) :
  steps (inner_layer v S) T ->
  takes_left_announcement T T' ->
  printed_bisimilar announces_freely (Target T) (Target T').
Proof. exact (Inner.inner_left_bisimilar v _ S T T'). Qed.

(** * Auxiliary steps *)

(** lem:auxStepsCentral and lem:auxStepsDecentral, with our barbs. *)
Theorem auxiliary_steps_keep_the_state (co : coordinator) (S : csp)
    (T T' : pi) :
  closed S ->
  steps (encode Repaired co S) T ->
  auxiliary_step co T T' ->
  bisimilar co (Target T) (Target T').
Proof.
  destruct co.
  - apply Auxiliary.central_auxiliary_bisimilar.
  - intros _.
    apply Auxiliary.decentral_auxiliary_bisimilar.
Qed.

(** prop:orderLeftAnnCentral and prop:orderLeftAnnDecentral, with our barbs and
    without their premise on syn, syn' and next. *)
Theorem left_order_is_irrelevant (co : coordinator) (S : csp) (T T' : pi) :
  closed S ->
  steps (encode Repaired co S) T ->
  takes_left_announcement T T' ->
  bisimilar co (Target T) (Target T').
Proof.
  intros HS HT Hleft%(Auxiliary.left_is_auxiliary co).
  exact (auxiliary_steps_keep_the_state co S T T' HS HT Hleft).
Qed.

(** lem:numberStepsCentral and lem:numberStepsDecentral *)
Theorem auxiliary_steps_end (co : coordinator) (S : csp) (T : pi) :
  closed S -> steps (encode Repaired co S) T -> ends (auxiliary_step co) T.
Proof.
  destruct co.
  - apply Auxiliary.central_auxiliary_ends.
  - intros _.
    apply Auxiliary.decentral_auxiliary_ends.
Qed.

(** * Steps without conflicts *)

(** lem:noConflicts is false with our barbs. In the translation of [a -> STOP]
    no step has a conflict, and one of them loses the barb [a]. *)
Theorem finding_11_unopposed_steps_lose_barbs (co : coordinator) :
  ~ forall T,
      steps (encode Repaired co (prefix a Stop)) T ->
      keep_the_state (target_barb co) unopposed T.
Proof.
  intros Hlemma.
  apply (Lone.some_step_loses_the_barb co).
  intros T T' HT [r Htakes]%Congruence.step_iff_takes.
  destruct (Lone.all_unopposed _ _ _ _ _ HT Htakes) as [_ Hsame].
  apply (Hlemma T HT r T' Htakes), Auxiliary.printed_bisimilar_iff,
    bisimilar_bisimulation in Hsame.
  apply Hsame.
Qed.

(** It is false with the paper's barbs too, however they are made precise. *)
Theorem finding_11_with_printed_barbs (v : variant)
    (barb : pi -> event -> Prop) :
  needs_attempt barb ->
  (forall T e, open_test T e -> barb T e) ->
  ~ forall T,
      steps (encode v Central (prefix a Stop)) T ->
      keep_the_state barb unopposed T.
Proof.
  intros Hneeds Hcounts Hlemma.
  apply (Barbs.auxiliary_steps_lose_barb barb Hneeds v Hcounts).
  intros T T' HT (r & Htakes & _).
  apply (Hlemma T HT r T' Htakes), (Lone.all_unopposed _ _ _ _ _ HT Htakes).
Qed.

(** It holds of the steps that commit no visible event. *)
Theorem unopposed_steps_keep_the_state (co : coordinator) (S : csp) (T : pi) :
  steps (encode Repaired co S) T ->
  keep_the_state (target_barb co)
    (fun r => unopposed r /\ forall e, ~ commits co r (Visible e)) T.
Proof.
  intros HT r T' Htakes [[_ Hfree] Hsilent].
  apply Auxiliary.printed_bisimilar_iff.
  exact (Unopposed.unopposed_bisimilar co S T T' r HT Htakes Hfree Hsilent).
Qed.

(** prop:auxStepsForward, with our barbs. *)
Theorem forwarding_keeps_the_state (co : coordinator) (S : csp) (T : pi) :
  steps (encode Repaired co S) T ->
  keep_the_state (target_barb co) forwarding T.
Proof.
  intros HT r T' Htakes (? & ? & ?).
  apply (unopposed_steps_keep_the_state co S T HT r T' Htakes).
  split; [split; auto using NoConflicts.sole_conflict_free|].
  intros e []%Unopposed.commit_shape; auto.
Qed.

(** prop:auxStepsReq, with our barbs. *)
Theorem signalling_keeps_the_state (co : coordinator) (S : csp) (T : pi) :
  steps (encode Repaired co S) T ->
  keep_the_state (target_barb co) signalling T.
Proof.
  intros HT r T' Htakes (? & ? & ?).
  apply (unopposed_steps_keep_the_state co S T HT r T' Htakes).
  split; [split; auto using NoConflicts.sole_conflict_free|].
  intros e []%Unopposed.commit_shape; auto.
Qed.

(** The paper states those three of every target term, but defines barbs only
    for translations. Without barbs, all three hold of every term. *)
Theorem without_barbs_all_three_hold (T : pi) :
  keep_the_state no_barbs unopposed T /\
  keep_the_state no_barbs forwarding T /\
  keep_the_state no_barbs signalling T.
Proof.
  repeat split; intros r T' Htakes [_ Hkind];
    apply (NoConflicts.conflict_free_bisimilar _ _ _ _ Htakes);
    try easy;
    apply NoConflicts.sole_conflict_free;
    tauto.
Qed.

(** * Distributability of whole simulations (thm:distributability) *)

(** Two handshakes on one event share no prefix, but their simulations both need
    the one input of the Synch for left announcements. *)
Theorem finding_12_simulations_queue_at_a_synch (v : variant) :
  ~ distributes_simulations two_handshakes (encode v Decentral two_handshakes).
Proof. exact (Queue.handshakes_queue v). Qed.

(** Once the announcements have gone up, the rest of the simulations is
    distributable: from the coordinator's input to the continuations. *)
Theorem encoding_simulations_distributable (S : csp) :
  closed S -> simulations_distributable S (encode Repaired Decentral S).
Proof. exact (Distribution.are_distributable S). Qed.

(** * Cost *)

(** Under either coordinator and any schedule, [k] events of [P [| {a} |] P],
    where [P = a -> P], take at least [k (k + 1) / 2] reductions. *)
Theorem finding_13_runs_are_quadratic (co : coordinator) (n : nat)
    (trace : list event) (T : pi) :
  counted_run co (encode Repaired co endless_handshake) n trace T ->
  length trace * (1 + length trace) <= 2 * n.
Proof. exact (Growth.handshakes_cost co n trace T). Qed.
