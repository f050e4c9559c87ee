(** No derivative of the decentral translation of [before_e] is bisimilar to the
    translation of [after_e].

    One that were could reach both [b] and success, so its internal choice would
    be open. It could then reach [c] while losing [b] (DoomedStale.v), which the
    translation of [after_e] cannot match (DoomedFresh.v). *)
From Csp2ccs.Spec Require Import AsPrinted.
From Csp2ccs.Proof Require Import Lists Pi.Threads Net.Tokens Net.Rules
  Net.Weights Net.Simulation Locks.Claims Behaviour.Attempts Behaviour.Runs
  Behaviour.Correspondence Behaviour.Criteria Behaviour.Equivalences
  Errata.Search Errata.Scripts Errata.Stages Errata.DoomedSums
  Errata.DoomedFresh Errata.DoomedStale.
Import Cases DoomedCases.

Local Notation can := (can Decentral).

Local Lemma state_of (with_de : bool) (T : pi) :
  steps (encode Repaired Decentral (whole_source with_de)) T ->
  exists st,
    reachable (net with_de) (whole_source with_de) st /\
    tracks (net with_de) outside T st.
Proof.
  intros Hsteps.
  destruct (derivative_state _ _ _ (encode_tracks _ _ _) _ Hsteps)
    as (st & seen & Hreach & HT).
  exists st.
  split; [now exists seen | assumption].
Qed.

Local Lemma can_offer (with_de : bool) (T : pi) (st : state) (z : event) :
  reachable (net with_de) (whole_source with_de) st ->
  tracks (net with_de) outside T st ->
  can (Target T) (Offers z) <->
  exists st', leads (net with_de) st st' /\ grantable z st'.
Proof. exact (can_grantable (net with_de) _ eq_refl eq_refl T st z). Qed.

(** In the translation of [after_e], whatever can reach [c] can reach [b]. *)
Lemma fresh_keeps_b (T : pi) :
  steps (encode Repaired Decentral after_e) T ->
  can (Target T) (Offers c) ->
  can (Target T) (Offers b).
Proof.
  intros (st & Hreach & HT)%(state_of false).
  rewrite !(can_offer _ _ _ _ Hreach HT).
  intros (st1 & Hfirst & Hc).
  destruct (fresh_c_leads_to_b st1) as (st2 & Hsecond & Hb).
  - exact (reachable_leads _ _ _ _ Hfirst Hreach).
  - assumption.
  - exists st2.
    split; [exact (rt_trans _ _ _ _ _ Hfirst Hsecond) | assumption].
Qed.

(** A term that can reach both [b] and success has not made its choice. *)
Local Lemma still_open (T : pi) (st : state) (p : progress) :
  tracks (net true) outside T st ->
  at_stage true p st ->
  can (Target T) (Offers b) ->
  can (Target T) Succeeds ->
  p = Open.
Proof.
  intros HT Hstage Hb Hsucceeds.
  destruct p as [|n side]; [reflexivity | exfalso].
  apply (can_offer _ _ _ _ (stage_reachable _ _ _ _ _ Hstage) HT) in Hb
    as (st1 & Hto_b & j & top & Htest & _).
  pose proof (took_leads _ _ _ _ _ Hto_b Hstage) as Hstage1.
  destruct (attempt_started _ _ _ _ _ _ Hstage1 Htest) as [n' [= _ ->]].
  { now left. }
  destruct Hsucceeds as (P & (U & -> & Hsteps)%reaches_target & Hsuccess).
  destruct (steps_leads _ _ _ _ Hsteps _ HT) as (st2 & Hleads & HU).
  destruct (took_leads _ _ _ _ _ Hleads Hstage) as (seen & Hreach & _ & Hmade).
  destruct (success_token _ _ _ _ HU Hsuccess) as [site Hdone].
  apply (reach_seen _ _ _ _ Hreach), Hmade in Hdone; [|reflexivity].
  set (is_done := fun t => match t with Done _ => true | _ => false end).
  assert (Hnone : filter is_done (made true (Took n true)) = []) by reflexivity.
  apply (@in_nil _ (Done site)).
  now rewrite <- Hnone, filter_In.
Qed.

(** In that of [before_e], whatever can reach both [b] and success can go on to
    reach [c] but not [b]. *)
Lemma stale_loses_b (T : pi) :
  steps (encode Repaired Decentral before_e) T ->
  can (Target T) (Offers b) ->
  can (Target T) Succeeds ->
  exists U,
    steps T U /\ can (Target U) (Offers c) /\ ~ can (Target U) (Offers b).
Proof.
  intros (st & Hreach & HT)%(state_of true) Hb Hsucceeds.
  destruct (some_stage _ _ Hreach) as [p Hstage].
  rewrite (still_open _ _ _ HT Hstage Hb Hsucceeds) in Hstage.
  destruct (open_can_lose_b _ Hstage) as (st' & Hleads & Hc & Hlost).
  destruct (leads_steps _ _ _ _ Hleads _ HT) as (U & Hsteps & HU).
  exists U.
  rewrite !(can_offer _ _ _ _ (reachable_leads _ _ _ _ Hleads Hreach) HU).
  split; [assumption|].
  split.
  - exists st'.
    split; [apply rt_refl | assumption].
  - intros (later & Hlater & Hgrantable).
    exact (Hlost _ Hlater Hgrantable).
Qed.

(** So the two are never bisimilar. *)
Theorem no_derivative_is_fresh (T : pi) :
  steps (encode Repaired Decentral before_e) T ->
  ~ bisimilar Decentral (Target (encode Repaired Decentral after_e)) (Target T).
Proof.
  intros Hsteps Hbisimilar.
  assert (Hcan : forall obs, can (Source after_e) obs -> can (Target T) obs).
  { intros obs Hsource.
    apply (bisimilar_bisimulation _ _ _ Hbisimilar).
    now apply (faithful_can _ _ _ _ _ (encode_faithful _ after_e eq_refl)). }
  destruct (stale_loses_b T Hsteps) as (U & Hlater%steps_reaches & Hc & Hlost).
  { now apply Hcan, source_sometime. }
  { now apply Hcan, source_sometime. }
  apply bisimilar_symmetric in Hbisimilar.
  destruct (bisimilar_reaches _ _ _ Hlater _ Hbisimilar)
    as (P & (V & -> & Hfresh)%reaches_target & Hmatch).
  apply bisimilar_bisimulation in Hmatch as (_ & _ & Hsame).
  now apply Hlost, Hsame, (fresh_keeps_b _ Hfresh), Hsame.
Qed.
