(** The decentral translation of [(a -> STOP [] b -> STOP) [| {a} |] a -> STOP],
    once the attempt on [a] has both locks. The term is stable, and refuses
    [b]. *)
From Csp2ccs.Spec Require Import AsPrinted Labelled.
From Csp2ccs.Proof Require Import Lists Pi.Threads Net.Tokens Net.Rules
  Net.Simulation Net.Run Locks.Ownership Behaviour.Attempts Behaviour.Commits
  Behaviour.Climb Errata.Scripts.
From Csp2ccs.Executable Require Import Transitions.
Import Cases.

Local Definition cfg : setting :=
  setting_for Repaired Decentral willing_partner.

Local Definition is_a (c : ename) : bool :=
  match c with
  | Public (Visible e) => N.eqb e a
  | _ => false
  end.

(** Everything but a grant, and the take of an event that is not [wanted]. *)
Local Definition taking (wanted : ename -> bool) : policy :=
  fun m _ =>
    match m with
    | Announce [] c _ => wanted c
    | Test _ (ForTop _ _) => false
    | _ => true
    end.

Local Definition script : list policy := [taking is_a; taking (fun _ => true)].

Local Definition a_locked : state :=
  Eval vm_compute in play cfg script (start cfg willing_partner).

Local Definition grants_a : policy :=
  fun m q =>
    match m, q with
    | Test _ (ForTop c _), LockIs _ true => is_a c
    | _, _ => false
    end.

Local Lemma grants_a_commits (st st' : state) (m q : token) (out : list token) :
  fires cfg st m q out st' ->
  grants_a m q = true ->
  forall e, commit_step cfg st m q (Visible e) <-> e = a.
Proof.
  intros [rest d _ Hrule] Hgrant e.
  destruct Hrule; answers; try discriminate Hgrant.
  destruct c as [[|e']|]; try discriminate Hgrant.
  apply N.eqb_eq in Hgrant as ->.
  split.
  - now intros (? & ? & [=] & _).
  - intros ->.
    cbn; eauto.
Qed.

(** A state in which a grant of [a], and nothing else, can fire. *)
Local Lemma offers_only_a (T : pi) (st : state) :
  reachable cfg willing_partner st ->
  tracks cfg outside T st ->
  successors cfg (fun m q => negb (grants_a m q)) st = [] ->
  length (successors cfg grants_a st) <> 0 ->
  target_stable Decentral T /\ forall e, target_barb Decentral T e <-> e = a.
Proof.
  intros Hreach HT Hnothing_else Hsome.
  assert (Hcommits : forall r T' e,
            takes T r T' -> commits Decentral r (Visible e) <-> e = a).
  { intros r T' e Htakes.
    destruct (takes_fires _ _ _ _ _ _ HT Htakes)
      as (m & q & out & st' & Henacts & Hfires & _).
    rewrite (enacts_commits cfg _ eq_refl _ _ _ _ _ Hreach Henacts).
    apply (grants_a_commits _ _ _ _ _ Hfires), negb_false_iff.
    exact (no_successors _ _ _ _ _ _ _ Hnothing_else Hfires). }
  split; [|split].
  - intros T' (r & Htakes & Hsilent).
    now apply (Hsilent a), (Hcommits r T').
  - intros (r & T' & Htakes & Hcommit).
    now apply (Hcommits r T').
  - intros ->.
    destruct (successors cfg grants_a st) as [|st' ?] eqn:Hnext; [easy|].
    destruct (successors_fire cfg grants_a st st') as (m & q & out & Hfires & _).
    { rewrite Hnext.
      now left. }
    destruct (fires_takes _ _ _ _ _ _ _ _ HT Hfires) as (r & T' & _ & Htakes & _).
    exists r, T'.
    split; [|apply (Hcommits r T')]; easy.
Qed.

Theorem refusal_reached :
  exists T,
    target_run Decentral (encode Repaired Decentral willing_partner) [] T /\
    target_stable Decentral T /\
    forall e, target_barb Decentral T e <-> e = a.
Proof.
  assert (Hrun : ungranted cfg (start cfg willing_partner) a_locked).
  { replace a_locked with (play cfg script (start cfg willing_partner))
      by (vm_compute; reflexivity).
    apply play_leads_by.
    repeat apply Forall_cons; [.. | apply Forall_nil].
    all: intros m q; destruct m; try easy; cbn.
    all: repeat match goal with |- context [match ?x with _ => _ end] =>
           destruct x; try easy
         end. }
  apply (ungranted_runs_to cfg willing_partner _ _ eq_refl eq_refl)
    in Hrun as [Hreach Hruns]; [|eexists; constructor].
  destruct (Hruns _ (encode_tracks Repaired Decentral willing_partner))
    as (T & Hrun & HT).
  exists T.
  split; [assumption|].
  apply (offers_only_a _ _ Hreach HT); now vm_compute.
Qed.

(** The source has no internal step, and offers [b]. *)
Lemma source_offers_b (S : csp) :
  source_run willing_partner [] S -> exists S', transition S (Visible b) S'.
Proof.
  inversion 1 as [|? S1 ? ? Hstep%transitions_complete|]; subst.
  - eexists.
    apply transitions_sound.
    right.
    now left.
  - now destruct Hstep as [[=]|[[=]|[]]].
Qed.

Theorem refusal_breaks_failures :
  ~ same_failures Decentral willing_partner
      (encode Repaired Decentral willing_partner).
Proof.
  intros [_ Hmatched].
  destruct refusal_reached as (T & Hrun & Hstable & Hoffers).
  destruct (Hmatched _ _ Hrun Hstable) as (S & Hb%source_offers_b & _ & Hsame).
  now apply Hsame, Hoffers in Hb.
Qed.

Theorem refusal_breaks_bisimilarity :
  ~ labelled_bisimilar Decentral willing_partner
      (encode Repaired Decentral willing_partner).
Proof.
  intros (R & Hforth & Hback & Hstart).
  destruct refusal_reached as (T & Hrun & Hstable & Hoffers).
  destruct (Hback _ _ _ _ Hstart Hrun) as (S & [S' Hb]%source_offers_b & HR).
  destruct (Hforth S T [b] S' HR) as (T' & Hmatch & _).
  { eauto using source_run. }
  inversion Hmatch as [|? r U ? ? Htakes Hsilent|? r ? U]; subst.
  - apply (Hstable U).
    now exists r.
  - enough (b = a) by easy.
    apply Hoffers.
    now exists r, U.
Qed.
