(** What a scripted run of the net shows about terms: which kind of steps it
    took, what cannot fire at its end, and which events are then on offer. *)
From Csp2ccs.Spec Require Import AsPrinted.
From Csp2ccs.Proof Require Import Lists Picks Pi.Congruence Pi.Threads
  Net.Tokens Net.Countable Net.Rules Net.React Net.Simulation Net.Run
  Behaviour.Holdings Behaviour.Termination Behaviour.Attempts Behaviour.Runs
  Behaviour.Commits.

Section Scripts.
  Variable cfg : setting.

  (** A run whose firings all satisfy [allowed]. *)
  Definition leads_by (allowed : token -> token -> Prop) :
      state -> state -> Prop :=
    clos_refl_trans state
      (fun st st' => exists m q out, fires cfg st m q out st' /\ allowed m q).

  Lemma leads_by_leads (allowed : token -> token -> Prop) (st st' : state) :
    leads_by allowed st st' -> leads cfg st st'.
  Proof.
    induction 1 as [st st' (m & q & out & Hfires & _)| |].
    - apply rt_step.
      now exists m, q, out.
    - apply rt_refl.
    - eapply rt_trans; eassumption.
  Qed.

  Lemma run_leads_by (allowed : token -> token -> Prop) (chosen : policy)
      (fuel : nat) :
    (forall m q, chosen m q = true -> allowed m q) ->
    forall st, leads_by allowed st (run cfg fuel chosen st).
  Proof.
    intros Hallowed.
    induction fuel as [|fuel IH]; intros st; cbn; [apply rt_refl|].
    destruct (successors cfg chosen st) as [|st' more] eqn:Hnext.
    { apply rt_refl. }
    destruct (successors_fire cfg chosen st st') as (m & q & out & Hfires & Hm).
    { rewrite Hnext.
      now left. }
    eapply rt_trans; [|apply IH].
    apply rt_step.
    exists m, q, out.
    auto.
  Qed.

  (** A script makes only the firings that its policies allow. *)
  Lemma play_leads_by (allowed : token -> token -> Prop)
      (script : list policy) :
    Forall (fun chosen : policy =>
              forall m q, chosen m q = true -> allowed m q) script ->
    forall st, leads_by allowed st (play cfg script st).
  Proof.
    induction 1 as [|chosen script Hchosen _ IH]; intros st; [apply rt_refl|].
    eapply rt_trans; [apply run_leads_by, Hchosen | apply IH].
  Qed.

  (** [successors] misses no firing. *)
  Lemma no_successors (chosen : policy) (st st' : state) (m q : token)
      (out : list token) :
    successors cfg chosen st = [] ->
    fires cfg st m q out st' ->
    chosen m q = false.
  Proof.
    intros Hnone [rest d Hperm (Hm & Hq & Hsame)%rule_meets].
    destruct (chosen m q) eqn:Hchosen; [exfalso | reflexivity].
    apply (picks_complete (sends cfg)) in Hperm as (others & Hfirst & Hperm).
    2: { unfold sends.
         now rewrite Hm. }
    set (wanted := fun q => chosen m q && hears cfg q (code (subject m))).
    apply (picks_complete wanted) in Hperm as (rest' & Hsecond & _).
    2: { unfold wanted, hears.
         rewrite Hchosen, Hsame.
         destruct Hq as [-> | ->]; now destruct tree_eq_dec. }
    assert (exists next, In next (successors cfg chosen st)) as [next Hnext].
    { eexists.
      apply in_flat_map.
      exists (m, others).
      split; [assumption | exact (in_map _ _ _ Hsecond)]. }
    now rewrite Hnone in Hnext.
  Qed.

  (** Messages that are no grants and no steps of the source can be fired until
      none of them has a receiver. *)
  Lemma runs_out (chosen : token -> bool) (st : state) :
    (forall m q, chosen m = true -> sort_of m q = Plain \/ sort_of m q = Taking) ->
    exists st',
      leads_by (fun m _ => chosen m = true) st st' /\
      forall m q,
        In m (soup st') -> In q (soup st') -> meets cfg m q -> chosen m = false.
  Proof.
    intros Hsorts.
    induction (follows_well_founded cfg st) as [st _ IH].
    destruct (enabled_or_not cfg chosen st)
      as [(m & q & out & st1 & Hfires & Hm)|Hnone].
    - destruct (IH st1) as (st' & Hleads & Hnone).
      { exists m, q, out.
        auto. }
      exists st'.
      split; [|assumption].
      eapply rt_trans; [apply rt_step | exact Hleads].
      now exists m, q, out.
    - exists st.
      split; [apply rt_refl | assumption].
  Qed.

  (** A term sends on a channel of some role only if its state has such a
      message. *)
  Lemma sends_on_token (W : world) (T : pi) (st : state) (r : role) :
    tracks cfg W T st ->
    sends_on r T ->
    exists m,
      In m (soup st) /\ sends cfg m = true /\ chan_role (subject m) = r.
  Proof.
    intros HT (xs & c & vs & rest & <- & Hcong).
    destruct (stands_restrict _ _ _ _ _ _ _ HT Hcong) as (W' & _ & Hinside).
    apply stands_prime in Hinside
      as (m & ts & Hperm & Hm%realises_kind & HW%stands_world); [|exact I].
    exists m.
    unfold sends.
    destruct (kind_of _ m); try destruct Hm as (? & ? & Hm); try discriminate.
    injection Hm as Hc _.
    rewrite Hperm, <- concrete_role, <- Hc.
    repeat split; [now left | apply (world_roles _ _ HW)].
  Qed.

  (** A term has success exactly when its state has a [Done]. *)
  Lemma success_token (W : world) (T : pi) (st : state) :
    tracks cfg W T st -> target_success T -> exists p, In (Done p) (soup st).
  Proof.
    intros HT [R Hcong].
    apply (stands_congruent _ _ _ _ _ _ HT), stands_prime in Hcong
      as (t & rest & Hperm & Ht%realises_kind & _); [|exact I].
    setoid_rewrite Hperm.
    destruct t; cbn in Ht |- *; eauto; try destruct (coordinator_of cfg);
      try destruct Ht as (? & ? & Ht);
      discriminate Ht.
  Qed.

  (** The channel of a redex has the role of its message's channel. *)
  Lemma enacts_role (W : world) (st : state) (r : redex) (m q : token) :
    enacts cfg W st r m q -> has_role (chan_role (subject m)) (channel r).
  Proof.
    intros (W' & rest & _ & _ & Hmatch).
    eapply role_through; [exact Hmatch | | reflexivity].
    eapply matches_meets, Hmatch.
  Qed.

  (** * Barbs under the decentral coordinator *)

  Variable source : csp.
  Hypothesis repaired : variant_of cfg = Repaired.
  Hypothesis decentral : coordinator_of cfg = Decentral.

  (** The coordinator's test for [e] stands beside its yes. *)
  Definition grantable (e : event) (st : state) : Prop :=
    exists j a,
      In (Test j (ForTop (Public (Visible e)) a)) (soup st) /\
      In (LockIs (node_of a) true) (soup st).

  Lemma barb_grantable (T : pi) (st : state) (e : event) :
    reachable cfg source st ->
    tracks cfg outside T st ->
    target_barb (coordinator_of cfg) T e <-> grantable e st.
  Proof.
    intros Hreach HT.
    split.
    - intros (r & T' & Htakes & Hcommit).
      destruct (takes_fires _ _ _ _ _ _ HT Htakes)
        as (m & q & out & st' & Henacts & Hfires%fires_members & _).
      apply (enacts_commits _ _ repaired _ _ _ _ _ Hreach Henacts) in Hcommit.
      unfold commit_step in Hcommit.
      rewrite decentral in Hcommit.
      destruct Hcommit as (j & a & -> & ->).
      now exists j, a.
    - intros (j & a & Htest & Hyes).
      destruct (meets_fires cfg _ _ _ Htest Hyes) as (out & st' & Hfires).
      { unfold meets, listens.
        cbn; auto. }
      destruct (fires_takes _ _ _ _ _ _ _ _ HT Hfires)
        as (r & T' & Henacts & Htakes & _).
      exists r, T'.
      split; [assumption|].
      apply (enacts_commits _ _ repaired _ _ _ _ _ Hreach Henacts).
      unfold commit_step.
      rewrite decentral.
      eauto.
  Qed.

  Lemma reachable_leads (st st' : state) :
    leads cfg st st' -> reachable cfg source st -> reachable cfg source st'.
  Proof.
    induction 1 as [? ? (? & ? & ? & ?)| |]; eauto using reachable_fires.
  Qed.

  Lemma can_grantable (T : pi) (st : state) (e : event) :
    reachable cfg source st ->
    tracks cfg outside T st ->
    can (coordinator_of cfg) (Target T) (Offers e) <->
    exists st', leads cfg st st' /\ grantable e st'.
  Proof.
    intros Hreach HT.
    split.
    - intros (P & (U & -> & Hsteps)%reaches_target & Hbarb).
      destruct (steps_leads _ _ _ _ Hsteps _ HT) as (st' & Hleads & HU).
      exists st'.
      split; [assumption|].
      apply (barb_grantable U); eauto using reachable_leads.
    - intros (st' & Hleads & Hgrantable).
      destruct (leads_steps _ _ _ _ Hleads _ HT) as (U & Hsteps & HU).
      exists (Target U).
      split; [now apply steps_reaches|].
      apply (barb_grantable U st'); eauto using reachable_leads.
  Qed.
End Scripts.
