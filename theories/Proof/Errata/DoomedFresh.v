(** In the decentral translation of [after_e], whatever can reach [c] can reach
    [b].

    To offer [c], the sum [a [] b [] c] must be saying yes to whoever tests it
    first. No attempt but that on [b] wants the sum [d [] b], so that one can
    always catch up and be the first. *)
From Csp2ccs.Spec Require Import AsPrinted.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Multisets
  Net.Rules Net.Weights Net.Simulation Locks.Ownership Behaviour.Holdings
  Behaviour.Derivation Behaviour.Wellformed Behaviour.Balances
  Behaviour.Progress Behaviour.Announcements Behaviour.Attempts Errata.Scripts
  Errata.Layout Errata.Stages Errata.Requests Errata.DoomedSums.
Import Cases DoomedCases.

Local Notation cfg := (net false).
Local Notation source := (whole_source false).

Section Fresh.
  Variable n : nat.

  Local Notation started := (at_stage false (Took n true)).
  Local Notation left_b := (Leaf (db false n) 1).
  Local Notation right_b := (Leaf (abc false n) 1).
  Local Notation abc_says_yes := (LockIs (SumNode (abc false n)) true).

  (** Unhurried messages leave the yes of [a [] b [] c] alone, since that is no
      Sim's left lock. *)
  Lemma yes_stays (st st' : state) :
    leads_by cfg (fun m _ => unhurried m = true) st st' ->
    started st /\ In abc_says_yes (soup st) ->
    started st' /\ In abc_says_yes (soup st').
  Proof.
    induction 1 as [st st' (m & q & out & Hfires & Hm)| |]; [|auto..].
    intros [Hstarted Hyes].
    split; [eauto using took_fires|].
    destruct (fires_keeps _ _ _ _ _ _ _ Hfires Hyes) as [Hstays|[<-|[<- _]]].
    - assumption.
    - now destruct Hfires as [rest time _ [Houtput _]%rule_meets].
    - destruct (fires_members _ _ _ _ _ _ Hfires) as [Hin _].
      apply lock_fires in Hfires as (j & K & -> & Htested & _).
      destruct K as [|t l r| |]; try discriminate.
      now destruct (sim_cases _ _ _ Hstarted _ t l r Hin eq_refl).
  Qed.

  (** * When they have run out, the attempt on [b] is at its last lock *)

  Section CaughtUp.
    Variables (st : state) (seen : list token).
    Hypothesis is_started : started st.
    Hypothesis reached : reach cfg source st seen.
    Hypothesis sums_seen :
      forall u,
        In (Idle (SumNode u)) seen <-> In u (members (whole_layout false n)).
    Hypothesis says_yes : In abc_says_yes (soup st).
    Hypothesis run_out : caught_up cfg st.

    Let is_stalled : stalled cfg st := caught_up_stalled _ _ run_out.

    (** Every commit would have ended [a [] b [] c]. *)
    Local Lemma nothing_doomed (any : ann) : ~ doomed st any.
    Proof.
      intros (u & _ & Hover).
      destruct (over_granted _ _ _ _ _ reached Hover)
        as (j & name & top & Hgrant & _).
      apply (alive_not_doomed _ _ _ _ right_b reached).
      { now apply yes_means_alive. }
      apply (dead_doomed _ _ _ _ _ reached).
      pose proof (chosen_won (fun t => In t seen) _ top Hgrant (incl_refl _))
        as Hwon.
      apply (seen_ok cfg _ eq_refl _ _ _ reached) in Hgrant as [Hok _].
      destruct (top_cases _ n _ _ _ (fun u => proj1 (sums_seen u)) Hok)
        as (z & _ & Htop).
      destruct Htop; try discriminate; apply Hwon.
    Qed.

    (** A Sim that said yes would hold [a [] b [] c], and none says no. *)
    Local Lemma no_sim_answers (t : nat) (l r : ann) (v : bool) :
      ~ In (LockIs (SimNode t l r) v) (soup st).
    Proof.
      intros Hin.
      destruct v.
      - discriminate (same_holder _ _ _ _ reached (SumNode (abc false n)) _ _
                        Hin says_yes).
        + destruct (sim_cases _ _ _ is_started _ t l r Hin eq_refl);
            try discriminate.
          all: count_claims; rewrite only_same; lia.
        + count_claims.
          rewrite only_same.
          lia.
      - apply (nothing_doomed (Pair t l r)), (dead_doomed _ _ _ _ _ reached).
        exact (soup_ok cfg _ eq_refl _ _ _ reached Hin).
    Qed.

    Local Lemma branch_announced (u : sum) (i : nat) :
      In u (members (whole_layout false n)) ->
      i < length (sum_branches u) ->
      announced seen (sum_site u) (Visible (fst (branch_of u i)))
        (Leaf u i).
    Proof.
      intros Hseen%sums_seen.
      apply (seen_ok cfg _ eq_refl _ _ _ reached Hseen).
    Qed.

    Local Lemma b_announced :
      exists t, announced seen [] (Visible b) (Pair t left_b right_b).
    Proof.
      pose proof (announced_lift cfg _ _ _ eq_refl reached is_stalled) as Hlift.
      destruct (announced_pair cfg _ _ _ eq_refl reached is_stalled
                  (middle false n false) (middle false n true)
                  [outer false false] b left_b right_b) as [t Hpair];
        try reflexivity.
      - apply (Hlift (innermost false n false) _ (Visible b)).
        + apply (branch_announced (db false n) 1); cbn; auto.
        + cbn; auto.
        + now split.
      - apply (branch_announced (abc false n) 1); cbn; auto.
      - cbn; auto.
      - cbn; auto.
      - exists t.
        apply (Hlift _ _ _ _ _ Hpair); [cbn; auto | now split].
    Qed.

    Local Lemma b_attempted :
      exists j t,
        In (Test j (ForTop (Public (Visible b)) (Pair t left_b right_b)))
          (soup st).
    Proof.
      destruct b_announced as [t Hannounced].
      destruct (announced_open cfg _ _ _ eq_refl reached _ _ Hannounced)
        as [Hwaiting|[j Htest]].
      - destruct (alive_or_doomed _ _ _ _ (Pair t left_b right_b) reached)
          as [Halive|[]%nothing_doomed]; [|assumption].
        apply (seen_ok cfg _ eq_refl _ _ _ reached Hannounced).
      - discriminate (run_out _ Listener Hwaiting).
        + apply (reach_server _ _ _ _ _ reached); [|reflexivity].
          apply (start_seen _ _ _ _ reached).
          now left.
        + unfold meets, listens.
          cbn; auto.
      - eauto.
    Qed.

    (** Only an attempt on [b] can be in the way of one for [d [] b]. *)
    Local Lemma b_passes_left (j t : nat) :
      In (Test j (ForLeft t left_b right_b)) (soup st) ->
      exists j' t', In (Test j' (ForRight t' left_b right_b)) (soup st).
    Proof.
      intros Htest.
      destruct (soup_ok cfg _ eq_refl _ _ _ reached Htest) as [Hok _].
      destruct (test_delayed cfg _ eq_refl _ _ reached is_stalled _ _ left_b
                  Hok Htest eq_refl)
        as [v Hin|t' l r Hin|j' t' l r _ Hsame|j' t' l r Hin [Hsame|Hholds]];
        try discriminate Hsame.
      - discriminate (run_out _ _ Htest Hin).
        unfold meets, listens.
        cbn [kind_of]; auto.
      - destruct (no_sim_answers _ _ _ _ Hin).
      - destruct (sim_cases _ _ _ is_started _ t' l r Hin eq_refl);
          try discriminate.
        + now apply whole_first in Hholds as [Hsame|[]].
        + eauto.
    Qed.

    Lemma b_at_last_lock :
      exists j t, In (Test j (ForRight t left_b right_b)) (soup st).
    Proof.
      destruct b_attempted as (j & t & Htest).
      destruct (soup_ok cfg _ eq_refl _ _ _ reached Htest) as (_ & _ & Hok).
      destruct (test_delayed cfg _ eq_refl _ _ reached is_stalled _ _ _
                  Hok Htest eq_refl)
        as [v Hin|t' l r Hin|j' t' l r Hin Hsame|j' t' l r Hin [Hsame|Hholds]].
      - destruct (no_sim_answers _ _ _ _ Hin).
      - destruct (no_sim_answers _ _ _ _ Hin).
      - injection Hsame as <- <- <-.
        exact (b_passes_left _ _ Hin).
      - injection Hsame as <- <- <-.
        eauto.
      - destruct (sim_cases _ _ _ is_started _ t' l r Hin eq_refl);
          try discriminate.
        all: cbn [whole] in Hholds; now rewrite only_other in Hholds.
    Qed.
  End CaughtUp.

  (** * From there it wins *)

  Lemma b_takes_last_lock (st : state) (j t : nat) :
    reachable cfg source st ->
    In (Test j (ForRight t left_b right_b)) (soup st) ->
    In abc_says_yes (soup st) ->
    exists st',
      leads cfg st st' /\
      In (LockIs (SimNode t left_b right_b) true) (soup st').
  Proof.
    set (K := ForRight t left_b right_b).
    intros Hreach Htest Hyes.
    destruct (meets_fires cfg _ _ _ Htest Hyes) as (out & st1 & Hfirst).
    { exact (rule_meets _ _ _ _ _ _ (on_right_lock cfg 0 j t _ right_b true)). }
    assert (Hanswer : In (Answer j K true) (soup st1)).
    { apply (fires_new _ _ _ _ _ _ Hfirst).
      apply lock_fires in Hfirst as (j' & K' & [= <- <-] & _ & ->).
      now left. }
    destruct (reachable_fires _ _ _ _ _ _ _ Hfirst Hreach) as [seen Hreach1].
    destruct (meets_fires cfg _ _ (Wait j K true) Hanswer)
      as (out' & st2 & Hsecond).
    { eapply wait_present; eauto. }
    { exact (rule_meets _ _ _ _ _ _ (on_right_yes cfg 0 j t _ _)). }
    exists st2.
    split.
    - apply rt_trans with st1; apply rt_step; do 3 eexists; eassumption.
    - apply (fires_new _ _ _ _ _ _ Hsecond).
      destruct Hsecond as [rest time _ Hrule].
      inversion Hrule.
      now left.
  Qed.

  (** Only the coordinator asks for the lock of that Sim. *)
  Lemma b_grantable (st : state) (t : nat) :
    started st ->
    In (LockIs (SimNode t left_b right_b) true) (soup st) ->
    grantable b st.
  Proof.
    intros Hstarted Hyes.
    destruct (stage_reachable _ _ _ _ _ Hstarted) as [seen Hreach].
    destruct (answer_awaited _ _ _ _ Hreach _ _ Hyes)
      as (j & K & Hin & Htested).
    destruct K as [|t' l r|t' l r|name top].
    - discriminate Htested.
    - now destruct (sim_cases _ _ _ Hstarted _ t' l r Hin eq_refl).
    - now destruct (sim_cases _ _ _ Hstarted _ t' l r Hin eq_refl).
    - exists j, top.
      injection Htested as Hnode.
      rewrite Hnode.
      destruct (attempt_cases _ _ _ Hstarted _ _ _ Hin) as (z & -> & Htop).
      now destruct Htop.
  Qed.

  Lemma yes_leads_to_b (st : state) :
    started st ->
    In abc_says_yes (soup st) ->
    exists st', leads cfg st st' /\ grantable b st'.
  Proof.
    intros Hstarted Hyes.
    destruct (catches_up cfg st) as (st1 & Hfirst & Hcaught_up).
    destruct (yes_stays _ _ Hfirst) as [Hstarted1 Hyes1]; [auto|].
    destruct (started_history _ _ _ Hstarted1) as (seen & Hreach & Hsums).
    destruct (b_at_last_lock st1 seen) as (j & t & Htest); try assumption.
    destruct (b_takes_last_lock st1 j t (ex_intro _ _ Hreach) Htest Hyes1)
      as (st2 & Hsecond & Hsim).
    exists st2.
    split.
    - exact (rt_trans _ _ _ _ _ (leads_by_leads _ _ _ _ Hfirst) Hsecond).
    - exact (b_grantable _ _ (took_leads _ _ _ _ _ Hsecond Hstarted1) Hsim).
  Qed.
End Fresh.

(** A state that offers [c] can go on to offer [b]. *)
Theorem fresh_c_leads_to_b (st : state) :
  reachable cfg source st ->
  grantable c st ->
  exists st', leads cfg st st' /\ grantable b st'.
Proof.
  intros [p Hstage]%some_stage (j & top & Htest & Hyes).
  destruct (attempt_started _ _ _ _ _ _ Hstage Htest) as [n ->]; [auto|].
  apply (yes_leads_to_b n _ Hstage).
  destruct (attempt_cases _ _ _ Hstage _ _ _ Htest) as (z & Hname & Htop).
  now destruct Htop.
Qed.
