(** For each definition of Spec/Steps.v, something that meets it and something
    that fails it. Statements.v has those that are findings. *)
From Csp2ccs Require Import Statements.
From Csp2ccs.Proof Require Import Lists Pi.Congruence Net.Tokens Net.Rules
  Net.Simulation Net.Run Behaviour.Runs Behaviour.Attempts
  Behaviour.Correspondence Behaviour.Criteria Behaviour.Equivalences
  Errata.Scripts Errata.Search Steps.Auxiliary Steps.Lone.
Import Cases StepCases.

(** * Guards *)

Example a_prefix_guards :
  subterm Success Guarded (prefix a Success) /\
  ~ subterm Success Unguarded (prefix a Success).
Proof.
  split; [|now inversion 1].
  apply (subterm_behind _ _ _ _ (subterm_here _)).
  now left.
Qed.

(** * Classes of steps *)

(** A message and a receiver that a script leads to are a step. *)
Lemma scripted_step (co : coordinator) (S : csp) (script : list policy)
    (wanted : policy) :
  let cfg := setting_for Repaired co S in
  successors cfg wanted (play cfg script (start cfg S)) <> [] ->
  exists T r T' m q,
    steps (encode Repaired co S) T /\
    takes T r T' /\
    wanted m q = true /\
    has_role (chan_role (subject m)) (channel r).
Proof.
  intros cfg Hsome.
  destruct (leads_steps cfg outside _ _ (play_leads _ script _) _
              (encode_tracks Repaired co S)) as (T & ? & HT).
  destruct (successors _ _ _) as [|st more] eqn:Hnext; [easy|].
  edestruct (successors_fire cfg wanted) as (m & q & out & Hfires & ?).
  { rewrite Hnext.
    now left. }
  destruct (fires_takes _ _ _ _ _ _ _ _ HT Hfires)
    as (r & T' & ?%enacts_role & ? & _).
  now exists T, r, T', m, q.
Qed.

(** A handshake has a step on a left announcement, which is auxiliary. *)
Example left_steps_occur (co : coordinator) :
  exists T T',
    steps (encode Repaired co willing_partner) T /\
    takes_left_announcement T T' /\
    auxiliary_step co T T'.
Proof.
  set (is_left := fun m _ : token =>
         match m with OnLeft _ _ => true | _ => false end).
  destruct (scripted_step co willing_partner
              [fun m q => negb (is_left m q)] is_left)
    as (T & r & T' & m & q & ? & ? & ? & ?).
  { destruct co; vm_compute; discriminate. }
  destruct m; try discriminate.
  assert (takes_left_announcement T T') by now exists r.
  eauto 6 using left_is_auxiliary.
Qed.

(** Not every step is auxiliary, since some step changes the state. *)
Example simulation_steps_occur (co : coordinator) :
  ~ forall T T',
      steps (encode Repaired co (prefix a Stop)) T ->
      step T T' ->
      auxiliary_step co T T'.
Proof.
  intros Hall.
  apply (some_step_loses_the_barb co).
  intros T T' HT Hauxiliary%(Hall _ _ HT).
  apply (auxiliary_steps_keep_the_state co (prefix a Stop) _ _ eq_refl HT),
    bisimilar_bisimulation in Hauxiliary.
  apply Hauxiliary.
Qed.

(** [once<> | *once().once<>] *)
Definition idling : redex :=
  Redex [] Reserved.once [] true [] (send Reserved.once []) Nil.

(** A coordinator that idled like that would take auxiliary steps for ever. *)
Example idling_never_ends (co : coordinator) :
  ~ ends (auxiliary_step co) (before idling).
Proof.
  assert (Hagain : auxiliary_step co (before idling) (before idling)).
  { exists idling.
    split; [now repeat split|].
    intros [Hrole|Hrole]; [cbn in Hrole; intuition discriminate|].
    destruct co; [now destruct Hrole as (? & ? & _) | now destruct Hrole]. }
  intros Hends.
  induction Hends as [T _ IH].
  exact (IH T Hagain Hagain).
Qed.

(** * Conflicts *)

(** The step of [m<> | m().SUCCESS | m().0] that succeeds. *)
Definition choosing : redex :=
  Redex [Reserved.m] Reserved.m [] false [] Tick (Inp Reserved.m [] Nil).

Example a_choice_has_a_conflict :
  ~ conflict_free choosing /\ ~ sole_input choosing.
Proof.
  assert (Hconflict : ~ conflict_free choosing).
  { intros Hfree.
    destruct (Hfree [] (Inp Reserved.m [] Nil)) as [Hsame _].
    - exists (before choosing), Nil.
      split; [apply rt_refl|].
      cbn.
      now rewrite par_nil.
    - discriminate (Hsame [] Nil); auto. }
  split; [assumption|].
  auto using NoConflicts.sole_conflict_free.
Qed.

Example a_free_channel_is_observable : ~ unobservable idling.
Proof. now intros Hhidden; apply (Hhidden Reserved.once). Qed.

(** In the translation of [a -> STOP], the coordinator's step on [once] both
    forwards and signals, and has no conflict. *)
Example forwarding_occurs :
  exists T r T',
    steps (encode Repaired Central (prefix a Stop)) T /\
    takes T r T' /\
    forwarding r /\
    signalling r /\
    unopposed r.
Proof.
  set (r := Redex [Reserved.act; Reserved.once] Reserved.once [] true []
              (Realise.listener (setting_for Repaired Central Stop))
              (inner_layer Repaired (prefix a Stop))).
  assert (Htakes : takes (encode Repaired Central (prefix a Stop)) r
                     (restrict (binders r) (after r))).
  { repeat split; [|reflexivity].
    apply (restrict_proper [Reserved.act; Reserved.once]).
    cbn [product fold_right].
    now rewrite par_nil, par_comm, <- par_assoc. }
  destruct (all_unopposed _ _ _ _ _ (rt_refl _ _ _) Htakes) as [? [? ?]].
  do 3 eexists.
  split; [apply rt_refl|].
  split; [exact Htakes|].
  unfold forwarding, signalling, unopposed.
  auto 7.
Qed.

(** * Distributability *)

Example a_request_is_an_attempt : ~ no_attempt (send Reserved.r []).
Proof.
  intros [[] _].
  exists [], Reserved.r, [], Nil.
  split; [reflexivity | symmetry; apply par_nil].
Qed.

(** The translation of [STOP] does not do for [a -> STOP]. *)
Example nothing_is_not_distributable :
  ~ simulations_distributable (prefix a Stop) (encode Repaired Decentral Stop).
Proof.
  intros Hall.
  destruct (Hall [a] Stop) as (T & Hrun & _).
  { eapply source_visible; [apply by_sum; now left | constructor]. }
  apply (source_never Decentral (Offers a) Stop eq_refl),
    (faithful_same_observations _ _ _ _ _
      (encode_faithful Decentral Stop eq_refl)),
    (run_offers _ _ _ _ _ Hrun).
  now left.
Qed.

(** * Cost *)

Lemma run_counted (co : coordinator) (T0 T T' : pi) (w : list event) :
  target_run co T w T' ->
  forall n v, counted_run co T0 n v T ->
    exists k, counted_run co T0 k (v ++ w) T'.
Proof.
  induction 1 as [|? ? ? ? ? ? ? _ IH|? ? e w ? ? ? ? _ IH]; intros n v Hrun.
  - rewrite app_nil_r.
    eauto.
  - eauto using counted_silent.
  - rewrite (app_assoc v [e] _ : v ++ e :: _ = _).
    eauto using counted_visible.
Qed.

(** The lower bound is not for want of long runs. *)
Example handshakes_go_on (co : coordinator) (k : nat) :
  exists n T,
    counted_run co (encode Repaired co endless_handshake) n (repeat a k) T.
Proof.
  assert (Hrun : source_run endless_handshake (repeat a k) endless_handshake).
  { induction k as [|k IH]; [constructor|].
    eapply source_silent; [apply by_left; [apply by_rec; now left | easy]|].
    eapply source_silent; [apply by_right; [apply by_rec; now left | easy]|].
    eapply source_visible; [|exact IH].
    apply by_both; [apply by_sum; now left.. | easy]. }
  destruct (faithful_run _ _ _ _ _ Hrun _
              (encode_faithful co endless_handshake eq_refl)) as (T & HT & _).
  destruct (run_counted _ _ _ _ _ HT _ _ (counted_start _ _)).
  eauto.
Qed.
