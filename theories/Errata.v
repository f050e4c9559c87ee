(** Where the paper is wrong. docs/errata.md explains each finding and its
    repair, and Spec/AsPrinted.v has the terms and the paper's own
    definitions. *)
From Csp2ccs.Spec Require Export AsPrinted Labelled.
From Csp2ccs.Proof Require Import Lists Pi.Congruence Behaviour.Runs
  Behaviour.Equivalences Errata.Search Errata.Dormant Errata.OpenTest
  Errata.PartialCommitment.
From Csp2ccs.Proof Require Behaviour.Criteria Errata.Barbs
  Errata.DoomedAttempt Errata.Escape Errata.Parts Errata.Refusal.
Import Cases.

(** * Finding 1: a hidden event gets lost under the next operator *)

Theorem finding_1_hidden_events_get_lost (co : coordinator) :
  ~ success_sensitive co hidden_under_parallel
    (encode Printed co hidden_under_parallel).
Proof.
  intros [Hcomplete _].
  eapply (target_never co), Hcomplete, source_sometime.
  - destruct co.
    + now vm_compute.
    + now vm_compute.
  - now vm_compute.
Qed.

(** * Finding 2: a recursive call escapes the operators around it *)

Theorem finding_2_recursion_escapes (co : coordinator) :
  ~ success_sensitive co recursion_escapes
    (encode Printed co recursion_escapes).
Proof.
  intros [_ Hsound].
  eapply (source_never co), Hsound, target_sometime.
  - now vm_compute.
  - destruct co.
    + now vm_compute.
    + now vm_compute.
Qed.

(** The source stops after one [a], and the translation runs for ever. *)
Theorem finding_2_recursion_diverges (co : coordinator) :
  ~ divergence_reflected recursion_under_parallel
    (encode Printed co recursion_under_parallel).
Proof.
  intros Hreflected.
  apply (Escape.source_ends 10 recursion_under_parallel).
  - now vm_compute.
  - apply Hreflected, Escape.escape_diverges.
Qed.

(** * Finding 3: coupled simulation cannot demand equal barbs, even of the
    repaired encoding *)

(** The partial commitment of the paper's example reaches [x] and [z] but not
    [y], and no derivative of the source does. *)
Theorem finding_3_equal_barbs_are_too_much :
  ~ printed_coupled_similar (target_barb Decentral) (Source partial_commitment)
    (Target (encode Repaired Decentral partial_commitment)).
Proof.
  intros (R & _ & Hstart & HR).
  destruct partial_commitment_is_unmatched as (T & Hsteps & Hunmatched).
  edestruct (followed (fun P Q => R Q P) partial_commitment) with (3 := Hsteps)
    as (S' & Hreaches & [_ Hsame]%HR).
  { intros P Q Q' [Hfollows _]%HR.
    apply Hfollows. }
  { assumption. }
  apply (Hunmatched _ Hreaches).
  intros e.
  specialize (Hsame e).
  assert (Hshown : forall P,
            shown (target_barb Decentral) P e <-> observes Decentral P e).
  { now intros []; destruct e. }
  now setoid_rewrite Hshown in Hsame.
Qed.

(** * Finding 4: no notion of barb that counts an open test gives the central
    bisimulation *)

Theorem finding_4_open_tests_are_no_barbs (v : variant)
    (barb : pi -> event -> Prop) :
  (forall T e, open_test T e -> barb T e) ->
  ~ printed_bisimilar barb (Source stop_or_succeed)
    (Target (encode v Central stop_or_succeed)).
Proof.
  intros Hcounts (R & Hstart & HR).
  destruct open_test_reached as (T & Hsteps & Hopen%Hcounts & Hfails).
  edestruct (followed R stop_or_succeed) with (3 := Hsteps)
    as (S' & Hreaches & (_ & _ & Hsame)%HR).
  { intros P Q Q' (_ & Hfollows & _)%HR.
    apply Hfollows. }
  { now destruct v. }
  destruct (proj2 (Hsame (Offers a))) as (P & Hlater & Hbarb).
  { exists (Target T).
    split; [apply rt_refl | assumption]. }
  destruct (reaches_source _ _ Hlater) as (S2 & _ & -> & _),
    (first_step _ _ Hreaches) as [->|(S1 & Hfirst & Hrest)].
  - destruct (source_sometime Central Succeeds stop_or_succeed eq_refl)
      as (P & ? & ?).
    destruct (proj1 (Hsame Succeeds)) as (Q & ? & ?).
    + exists P.
      now destruct P.
    + apply Hfails.
      exists Q.
      now destruct Q.
  - apply (source_never Central (Offers a) S1).
    + now destruct Hfirst as [<-|[<-|[]]].
    + exists (Source S2).
      split; [eapply rt_trans|]; eassumption.
Qed.

(** * Finding 5: name invariance fails for a renaming that merges names *)

(** The two sides differ in success, so no success-sensitive equivalence relates
    them. *)
Lemma merged_names_differ_in_success (v : variant) (co : coordinator) :
  can co (Target (rename_target merge (encode v co merged_names))) Succeeds /\
  ~ can co (Target (encode v co (rename_source merge merged_names))) Succeeds.
Proof.
  split.
  - apply target_sometime.
    destruct v, co; now vm_compute.
  - apply target_never.
    destruct v, co; now vm_compute.
Qed.

Theorem finding_5_merged_names (v : variant) (co : coordinator) :
  ~ bisimilar co (Target (encode v co (rename_source merge merged_names)))
    (Target (rename_target merge (encode v co merged_names))).
Proof.
  intros (_ & _ & Hsame)%bisimilar_bisimulation.
  destruct (merged_names_differ_in_success v co) as [Hsucceeds Hfails].
  apply Hfails, Hsame, Hsucceeds.
Qed.

(** * Finding 6: lem:sumLocks is vacuous, since the inner layer alone
    instantiates no lock *)

Lemma finding_6_inner_layer_has_no_instantiation (v : variant)
    (all : list event) (S : csp) (T : pi) :
  steps (inner v all S) T ->
  forall xs l rest,
    has_role Lock l ->
    ~ T == restrict xs (Par (yes l) rest) /\
    ~ T == restrict xs (Par (no l) rest).
Proof.
  intros Hsteps xs l rest Hrole.
  split;
    [ apply (inner_is_dormant v all S T xs true)
    | apply (inner_is_dormant v all S T xs false) ];
    assumption.
Qed.

(** * Finding 7: under a prefix, the match rules would erase every router, and
    the event in [accept] *)

Lemma finding_7_routers_would_vanish (E : list action) (P : pi)
    (to : action -> pi) :
  congruent_everywhere (route E P to) (route [] P to).
Proof.
  apply in_new, in_par, in_par; try now apply at_top.
  apply in_replicated, at_top.
  induction E as [|e E IH]; [reflexivity|].
  cbn [map product fold_right].
  rewrite match_distinct, nil_par by now destruct e.
  exact IH.
Qed.

Lemma finding_7_event_would_vanish :
  congruent_everywhere (test Reserved.l accept Nil)
    (test Reserved.l (yes Reserved.s) Nil).
Proof.
  apply in_new, in_new, in_par, in_par; try now apply at_top.
  apply in_input, at_top, match_same.
Qed.

(** * Finding 8: the decentral encoding is not complete up to bisimilarity *)

(** [before_e] becomes [after_e], but its translation keeps an announcement of
    [d] from the sum that is gone. So each derivative that can still go either
    way can reach [c] while losing [b], and the translation of [after_e]
    cannot. *)
Theorem finding_8_not_complete_up_to_bisimilarity :
  let S := DoomedCases.before_e in
  closed S /\
  ~ complete_up_to_bisimilarity Repaired Decentral S
      (encode Repaired Decentral S).
Proof.
  split; [reflexivity|].
  intros Hcomplete.
  destruct (Hcomplete DoomedCases.after_e) as (T & Hsteps & Hbisimilar).
  - apply rt_step, source_reduces.
    exists (Visible DoomedCases.e).
    apply by_right; [apply by_sum; cbn; auto | reflexivity].
  - exact (DoomedAttempt.no_derivative_is_fresh T Hsteps Hbisimilar).
Qed.

(** Both the coordinator and the equivalence are to blame: with either of them
    changed, the same source has the property. *)
Example finding_8_is_sharp :
  let S := DoomedCases.before_e in
  complete_up_to_bisimilarity Repaired Central S (encode Repaired Central S) /\
  complete Repaired Decentral S (encode Repaired Decentral S).
Proof.
  split.
  - exact (Criteria.is_complete Central DoomedCases.before_e eq_refl).
  - exact (Criteria.is_complete Decentral DoomedCases.before_e eq_refl).
Qed.

(** * Finding 9: distributability, as the paper defines it, is false *)

(** No part of the translation of [a -> SUCCESS [| {a} |] STOP] can succeed, but
    the translation of its left operand can. *)
Theorem finding_9_parts_are_not_translations (v : variant) (co : coordinator)
    (equivalent : pi -> pi -> Prop) :
  (forall T U,
     equivalent T U -> can co (Target U) Succeeds -> can co (Target T) Succeeds) ->
  ~ distributes equivalent (encode v co) [a] (prefix a Success) Stop.
Proof.
  intros Hrespects (xs & T1 & T2 & Hparts & Hleft & _).
  eapply (target_never co), (Parts.part_succeeds co _ _ _ _ Hparts),
    (Hrespects _ _ Hleft), target_sometime.
  - destruct v, co; now vm_compute.
  - destruct v, co; now vm_compute.
Qed.

(** * Finding 10: the decentral translation refuses more than its source *)

(** Before any event, it can be stable and offer [a] alone. The source offers
    [b] as well. *)
Theorem finding_10_decentral_refuses_more :
  let T0 := encode Repaired Decentral willing_partner in
  (exists T,
     target_run Decentral T0 [] T /\
     target_stable Decentral T /\
     forall e, target_barb Decentral T e <-> e = a) /\
  ~ same_failures Decentral willing_partner T0 /\
  ~ labelled_bisimilar Decentral willing_partner T0.
Proof.
  exact (conj Refusal.refusal_reached
           (conj Refusal.refusal_breaks_failures
              Refusal.refusal_breaks_bisimilarity)).
Qed.

(** * Three steps of the paper's proof *)

(** obs:transBarbs. [a -> STOP ||| STOP] has a barb. Its inner layer has not yet
    passed the announcement up, and has no test under way. *)
Theorem barbs_are_not_translated_at_once (v : variant) :
  let S := Parallel [] (prefix a Stop) Stop in
  source_barb S a /\
  ~ (announces_freely (inner v [a] S) a \/ test_pending (inner v [a] S)).
Proof.
  split.
  - eexists.
    apply by_left; [apply by_sum; now left | reflexivity].
  - apply Barbs.no_barb_loaded.
    destruct v; now vm_compute.
Qed.

(** lem:sourceVsSimStep, from right to left. The translation of [DIV] has a
    simulation step to a term that is bisimilar to the translation of [STOP],
    but [DIV] has no step to [STOP]. *)
Theorem simulation_steps_do_not_fix_the_source_step (v : variant)
    (barb : pi -> event -> Prop) :
  needs_attempt barb ->
  (exists r T,
     takes (encode v Central Div) r T /\
     has_role Divergence (channel r) /\
     printed_bisimilar barb (Target (encode v Central Stop)) (Target T)) /\
  ~ source_step Div Stop.
Proof.
  intros Hbarb.
  split; [now apply Barbs.div_simulates_stop |].
  intros [e Hstep].
  inversion Hstep.
Qed.

(** lem:auxStepsCentral, with the paper's barbs. In the translation of
    [a -> STOP], the auxiliary steps that resolve a test lose the barb [a]. *)
Theorem auxiliary_steps_change_printed_barbs (v : variant)
    (barb : pi -> event -> Prop) :
  needs_attempt barb ->
  (forall T e, open_test T e -> barb T e) ->
  ~ forall T T',
      steps (encode v Central (prefix a Stop)) T ->
      plainly_auxiliary T T' ->
      printed_bisimilar barb (Target T) (Target T').
Proof.
  intros Hbarb.
  now apply Barbs.auxiliary_steps_lose_barb.
Qed.

(** The two premises can be met together. *)
Example open_tests_need_an_attempt : needs_attempt open_test.
Proof.
  intros T e (xs & lock & t & f & once & verdict & rest & Hlock & Hcong).
  right.
  left.
  eexists xs, lock, _, _.
  split; [exact Hlock | exact Hcong].
Qed.
