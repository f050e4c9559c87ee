(** Two sources that can always still reach [a] and [b], and nothing else. The
    paper's criteria cannot tell the translation of one from that of the other,
    and the labelled properties can. *)
From Csp2ccs.Spec Require Import AsPrinted Labelled.
From Csp2ccs.Proof Require Import Lists Behaviour.Runs Behaviour.Correspondence
  Behaviour.Criteria Behaviour.Silence Errata.Search.
From Csp2ccs.Executable Require Import Transitions.
Import Cases.

(** * Terms that always reach the same barbs *)

Definition always_both (P : process) : Prop :=
  forall P' o,
    reaches P P' -> can Central P' o <-> o = Offers a \/ o = Offers b.

Lemma always_both_later (P P' : process) :
  always_both P -> reaches P P' -> always_both P'.
Proof.
  intros HP Hfirst P2 o Hsecond.
  apply HP.
  eapply rt_trans; eassumption.
Qed.

(** Any two such terms are bisimilar, since neither need ever move. *)
Lemma always_both_bisimilar (P Q : process) :
  always_both P -> always_both Q -> bisimilar Central P Q.
Proof.
  intros HP HQ.
  exists (fun P Q => always_both P /\ always_both Q).
  split; [|auto].
  clear.
  intros P Q [HP HQ].
  split; [|split].
  - intros P' Hstep%(rt_step process).
    exists Q.
    split; [apply rt_refl | eauto using always_both_later].
  - intros Q' Hstep%(rt_step process).
    exists P.
    split; [apply rt_refl | eauto using always_both_later].
  - intros o.
    now rewrite (HP P o (rt_refl _ _ _)), (HQ Q o (rt_refl _ _ _)).
Qed.

Lemma always_both_coupled (P Q : process) :
  always_both P -> always_both Q -> coupled_similar Central P Q.
Proof.
  intros HP HQ.
  exists (fun P Q => always_both P /\ always_both Q).
  split; [|auto].
  clear.
  intros P Q [HP HQ].
  split.
  - intros P' Hreaches.
    split; exists Q; (split; [apply rt_refl | eauto using always_both_later]).
  - intros o.
    now rewrite (HP P o (rt_refl _ _ _)), (HQ Q o (rt_refl _ _ _)).
Qed.

Lemma always_both_encoded (S : csp) :
  closed S ->
  always_both (Source S) ->
  always_both (Target (encode Repaired Central S)).
Proof.
  intros HT%(encode_faithful Central)%faithful_related HS P o Hreaches.
  destruct (related_reaches _ _ _ _ _ HT Hreaches)
    as (T' & S' & -> & Hmatch & HT'%central_faithful); [|reflexivity].
  rewrite <- (faithful_same_observations _ _ _ _ _ HT').
  now apply HS.
Qed.

(** * Sources with a few states *)

Definition a_or_b (e : event) : Prop := e = a \/ e = b.

(** The transitions of [S] are internal, [a] or [b], and stay in [states]; [S]
    has no success, and can reach both barbs. *)
Definition circles (states : list csp) (S : csp) : Prop :=
  (forall e S',
     In (e, S') (transitions S) ->
     In S' states /\ (e = Tau \/ e = Visible a \/ e = Visible b)) /\
  succeeds S = false /\
  sometime derivatives (source_shows (Offers a)) 20 S = true /\
  sometime derivatives (source_shows (Offers b)) 20 S = true.

Section Circle.
  Variable states : list csp.
  Hypothesis all_circle : Forall (circles states) states.

  Let circling : forall S, In S states -> circles states S :=
    proj1 (Forall_forall _ _) all_circle.

  Lemma circle_run (S S' : csp) (trace : list event) :
    source_run S trace S' -> In S states -> In S' states /\ Forall a_or_b trace.
  Proof.
    induction 1 as [|S S1 trace S' Hstep _ IH|S e S1 trace S' Hstep _ IH];
      [auto|..];
      intros [Hnext _]%circling;
      apply transitions_complete, Hnext in Hstep as [[HS' Htrace]%IH He].
    - auto.
    - split; [assumption|].
      constructor; [|assumption].
      unfold a_or_b.
      intuition congruence.
  Qed.

  Lemma circle_reaches (S : csp) (P : process) :
    In S states -> reaches (Source S) P -> exists S', P = Source S' /\ In S' states.
  Proof.
    intros HS (S' & trace & -> & [HS' _]%circle_run)%reaches_source; eauto.
  Qed.

  Lemma circle_no_success (S : csp) : In S states -> ~ source_success S.
  Proof.
    intros (_ & Hfails & _)%circling Hsuccess%(source_shows_spec Central Succeeds).
    cbn in Hsuccess.
    congruence.
  Qed.

  Lemma circle_goes_on (S : csp) :
    In S states -> exists S', source_step S S' /\ In S' states.
  Proof.
    intros (Hnext & _ & Ha & _)%circling.
    apply sometime_step in Ha.
    unfold derivatives, source_shows in Ha.
    destruct (transitions S) as [|[e S'] more] eqn:Hsteps.
    - now destruct Ha as [[=]|(? & [] & _)].
    - exists S'.
      split; [exists e; apply transitions_sound; rewrite Hsteps|apply (Hnext e)];
        now left.
  Qed.

  Lemma circle_not_halted (S : csp) : In S states -> ~ halted (Source S).
  Proof.
    intros (S' & Hstep & _)%circle_goes_on Hhalted.
    now apply (Hhalted (Source S')), source_reduces.
  Qed.

  Lemma circle_diverges (S : csp) : In S states -> diverges (Source S).
  Proof.
    intros HS.
    exists (fun P => exists S, P = Source S /\ In S states).
    split; [eauto|].
    intros P (S1 & -> & (S2 & Hstep & HS2)%circle_goes_on).
    exists (Source S2).
    split; [now constructor | eauto].
  Qed.

  Lemma circle_always_both (S : csp) : In S states -> always_both (Source S).
  Proof.
    intros HS P o (S1 & -> & HS1)%(circle_reaches _ _ HS).
    split.
    - intros (P & (S2 & -> & HS2)%(circle_reaches _ _ HS1) & Hshows).
      destruct o as [|e]; [now apply circle_no_success in HS2|].
      destruct Hshows as [S3 [_ He]%transitions_complete%(circling _ HS2)].
      intuition congruence.
    - destruct (circling _ HS1) as (_ & _ & Ha & Hb).
      intros [-> | ->]; now apply source_sometime.
  Qed.
End Circle.

(** * The two sources *)

Definition either_states : list csp :=
  either_forever :: derivatives either_forever.

Definition fickle_states : list csp :=
  let deciding := hd Stop (derivatives fickle_forever) in
  fickle_forever :: derivatives deciding.

Local Ltac check_circle :=
  repeat apply Forall_cons; try apply Forall_nil;
  (split; [|now vm_compute]);
  intros e S' Hin; vm_compute in Hin |- *;
  repeat destruct Hin as [[= <- <-]|Hin]; auto 7; contradiction.

Lemma either_circles : Forall (circles either_states) either_states.
Proof. check_circle. Qed.

Lemma fickle_circles : Forall (circles fickle_states) fickle_states.
Proof. check_circle. Qed.

(** Takes the transition at place [i] of the list. *)
Lemma take_transition (i : nat) (S S1 S' : csp) (e : action)
    (trace : list event) :
  nth_error (transitions S) i = Some (e, S1) ->
  source_run S1 trace S' ->
  source_run S (trace_of e ++ trace) S'.
Proof.
  intros Hstep%nth_error_In%transitions_sound.
  apply source_run_app, answers_run.
  now left.
Qed.

Local Ltac take i e := eapply (take_transition i _ _ _ e); [reflexivity|].

Lemma either_runs (trace : list event) :
  Forall a_or_b trace -> source_run either_forever trace either_forever.
Proof.
  induction 1 as [|e trace [-> | ->] _ IH]; [constructor|..].
  - take 0 Tau.
    now take 0 (Visible a).
  - take 0 Tau.
    now take 1 (Visible b).
Qed.

Lemma fickle_runs (trace : list event) :
  Forall a_or_b trace -> source_run fickle_forever trace fickle_forever.
Proof.
  induction 1 as [|e trace [-> | ->] _ IH]; [constructor|..].
  - do 2 take 0 Tau.
    now take 0 (Visible a).
  - take 0 Tau.
    take 1 Tau.
    now take 0 (Visible b).
Qed.

Local Notation wrong := (encode Repaired Central fickle_forever).

Lemma wrong_faithful : faithful Central fickle_forever wrong fickle_forever.
Proof. now apply encode_faithful. Qed.

Lemma either_always_both : always_both (Source either_forever).
Proof. apply (circle_always_both _ either_circles), in_eq. Qed.

Lemma wrong_always_both : always_both (Target wrong).
Proof.
  apply always_both_encoded; [reflexivity|].
  apply (circle_always_both _ fickle_circles), in_eq.
Qed.

(** * What the wrong translation has *)

Lemma either_diverges : diverges (Source either_forever).
Proof. apply (circle_diverges _ either_circles), in_eq. Qed.

Lemma wrong_same_traces : same_traces Central either_forever wrong.
Proof.
  intros trace.
  destruct (faithful_same_traces _ _ _ _ wrong_faithful trace)
    as (Htraces & Hsuccess & Hhalts).
  pose proof (fun S' Hrun =>
                circle_run _ either_circles _ S' trace Hrun (in_eq _ _))
    as Heither.
  pose proof (fun S' Hrun =>
                circle_run _ fickle_circles _ S' trace Hrun (in_eq _ _))
    as Hfickle.
  cbv beta zeta in *.
  rewrite <- Htraces, <- Hsuccess, <- Hhalts.
  repeat split.
  - intros (S' & [_ Htrace]%Heither & _).
    eauto using fickle_runs.
  - intros (S' & [_ Htrace]%Hfickle & _).
    eauto using either_runs.
  - now intros (S' & [HS'%(circle_no_success _ either_circles) _]%Heither & ?).
  - now intros (S' & [HS'%(circle_no_success _ fickle_circles) _]%Hfickle & ?).
  - now intros (S' & [HS'%(circle_not_halted _ either_circles) _]%Heither & ?).
  - now intros (S' & [HS'%(circle_not_halted _ fickle_circles) _]%Hfickle & ?).
Qed.

(** Each derivative of the one side is bisimilar to each of the other. *)
Lemma wrong_matches_all (S : csp) (T : pi) :
  reaches (Source either_forever) (Source S) ->
  steps wrong T ->
  bisimilar Central (Target (encode Repaired Central S)) (Target T).
Proof.
  intros HS HT%steps_reaches.
  apply always_both_bisimilar.
  - apply always_both_encoded.
    + apply (circle_reaches _ either_circles _ _ (in_eq _ _)) in HS.
      now destruct HS as (? & [= <-] & [<-|[<-|[]]]).
    + exact (always_both_later _ _ either_always_both HS).
  - exact (always_both_later _ _ wrong_always_both HT).
Qed.

(** * What it lacks *)

Lemma div_livelocks (P : csp) : source_livelocks (Parallel [] P Div).
Proof.
  exists (eq (Parallel [] P Div)).
  split; [reflexivity|].
  intros S <-.
  eexists.
  split; [|reflexivity].
  now apply by_right; constructor.
Qed.

Lemma unfolded_stable : source_stable (hd Stop (derivatives either_forever)).
Proof. now intros S [[=]|[[=]|[]]]%transitions_complete. Qed.

Lemma either_no_livelock (S : csp) : In S either_states -> ~ source_livelocks S.
Proof.
  intros HS (forever & Hnow & Hnext).
  destruct (Hnext _ Hnow) as (S1 & Hfirst & (S2 & Hsecond & _)%Hnext).
  destruct HS as [<-|[<-|[]]].
  - apply transitions_complete in Hfirst as [[= <-]|[]].
    exact (unfolded_stable _ Hsecond).
  - exact (unfolded_stable _ Hfirst).
Qed.

Theorem wrong_livelocks : ~ livelock_reflected Central either_forever wrong.
Proof.
  intros Hreflected.
  destruct (Hreflected [] wrong) as (S & Hrun & Hlivelocks).
  - constructor.
  - apply (faithful_livelocks _ _ _ _ wrong_faithful), div_livelocks.
  - apply (circle_run _ either_circles) in Hrun as [HS _]; [|apply in_eq].
    exact (either_no_livelock _ HS Hlivelocks).
Qed.

(** It is never stable. *)
Theorem wrong_failures : ~ same_failures Central either_forever wrong.
Proof.
  intros [Hmatched _].
  edestruct (Hmatched []) as (T & Hrun & Hstable & _);
    [|exact unfolded_stable|].
  { take 0 Tau.
    constructor. }
  destruct (related_run _ _ _ _ _ Hrun _ (faithful_related _ _ _ _ wrong_faithful))
    as (S & Hmatch & HT).
  apply (circle_run _ fickle_circles) in Hmatch as [HS _]; [|apply in_eq].
  apply (related_stable _ _ _ HT Hstable S).
  repeat destruct HS as [<-|HS]; try contradiction; now apply by_right; constructor.
Qed.

(** A source that has chosen [a] does not begin with [b]. *)
Lemma chosen_a (P S' : csp) (trace : list event) :
  ~ source_run (Parallel [] (prefix a P) Div) (b :: trace) S'.
Proof.
  remember (Parallel _ _ _) as S eqn:HS.
  remember (b :: trace) as whole_trace eqn:Htrace.
  induction 1 as [|S S1 ? ? Hstep _ IH|S e S1 ? ? Hstep _ _]; [easy|..];
    subst S;
    apply transitions_complete in Hstep as [[=]|[[=]|[]]]; subst; now auto.
Qed.

(** It can silently refuse [b]. *)
Theorem wrong_not_bisimilar : ~ labelled_bisimilar Central either_forever wrong.
Proof.
  intros (R & Hforth & Hback & Hstart).
  edestruct (faithful_run Central fickle_forever fickle_forever)
    with (w := @nil event) (2 := wrong_faithful) as (T & Hrun & HT).
  { do 2 take 0 Tau.
    apply source_done. }
  destruct (Hback _ _ _ _ Hstart Hrun) as (S & Hmatch & HR).
  apply (circle_run _ either_circles) in Hmatch as [HS _]; [|apply in_eq].
  destruct (Hforth S T [b] either_forever HR) as (T' & Hb & _).
  { destruct HS as [<-|[<-|[]]]; [take 0 Tau|]; take 1 (Visible b); constructor. }
  destruct (related_run _ _ _ _ _ Hb _ (faithful_related _ _ _ _ HT))
    as (S' & Hwrong & _).
  exact (chosen_a _ _ _ Hwrong).
Qed.

(** * Choosing too early *)

Lemma first_event (S S' : csp) (e : event) (trace : list event) :
  source_stable S ->
  source_run S (e :: trace) S' ->
  exists S1, In (Visible e, S1) (transitions S) /\ source_run S1 trace S'.
Proof.
  intros Hstable.
  inversion 1 as [|? S1 ? ? Hstep|]; subst.
  - destruct (Hstable S1 Hstep).
  - eauto using transitions_complete.
Qed.

Lemma sum_stable (branches : list (event * csp)) : source_stable (Sum branches).
Proof. now inversion 1. Qed.

Theorem early_not_similar (co : coordinator) :
  ~ labelled_similar co choose_late (encode Repaired co choose_early).
Proof.
  intros [(R & Hforth & Hstart) _].
  set (both := Sum [(a, Stop); (b, Stop)]).
  destruct (Hforth _ _ [a] both Hstart) as (T & Hrun & HR).
  { take 0 (Visible a).
    constructor. }
  pose proof (encode_faithful co choose_early eq_refl) as H0%faithful_related.
  destruct (related_run _ _ _ _ _ Hrun _ H0) as (S & Hmatch & HT).
  assert (Hoffers : forall e, a_or_b e -> exists S', source_run S [e] S').
  { intros e He.
    destruct (Hforth both T [e] Stop HR) as (T' & Hnext & _).
    - destruct He as [-> | ->]; [take 0 (Visible a) | take 1 (Visible b)];
        constructor.
    - destruct (related_run _ _ _ _ _ Hnext _ HT) as (S' & Hevent & _).
      eauto. }
  apply first_event in Hmatch as (S1 & HS1 & Hrest); [|apply sum_stable].
  destruct HS1 as [[= <-]|[[= <-]|[]]];
    (inversion Hrest as [|? ? ? ? Hstep|]; subst; [|now inversion Hstep]);
    [destruct (Hoffers b) as [S' Hevent] | destruct (Hoffers a) as [S' Hevent]];
    unfold a_or_b; auto;
    apply first_event in Hevent as (? & [[=]|[]] & _); apply sum_stable.
Qed.
