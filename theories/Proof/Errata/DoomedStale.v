(** As long as its internal choice is open, the decentral translation of
    [before_e] can reach a state that offers [c] and can never offer [b], even
    if it has committed [e].

    The announcement of [d] by [d [] e] is still there when [three_sums] starts.
    The attempt on [a] locks [d [] a]. That on [d] locks [d [] b] and waits for
    [d [] a], which it will not get before [a [] b [] c] is over. *)
From Csp2ccs.Spec Require Import AsPrinted.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Multisets
  Net.Rules Net.Weights Net.Simulation Net.Run Locks.Ownership
  Behaviour.Holdings Behaviour.Derivation Behaviour.Wellformed
  Behaviour.Balances Behaviour.Progress Behaviour.Announcements
  Behaviour.Attempts Errata.Scripts Errata.Replay Errata.Layout Errata.Stages
  Errata.Requests Errata.DoomedSums.
Import Cases DoomedCases.

Local Notation cfg := (net true).
Local Notation source := (whole_source true).

(** * The announcement of [d] waits for a partner *)

Definition outer_gate : gate := operand_gate (outer true false).
Definition synch_d : meeting := Meeting outer_gate [] 0.

(** All the tokens that the run below needs. *)
Definition waiting_tokens : list token :=
  [the_choice true; Option 8 three_sums Success (inside true) true;
   Router (outer true false) []; Bridge outer_gate []; Listener;
   LeftWait synch_d []; OnSyn synch_d [] (Leaf (de true) 0)].

Section Waiting.
  Variables (st : state) (seen : list token).
  Hypothesis reached : reach cfg source st seen.
  Hypothesis is_stalled : stalled cfg st.
  Hypothesis only_de : forall u, In (Idle (SumNode u)) seen -> u = de true.

  Local Lemma seen_from_start : incl (soup (start cfg source)) seen.
  Proof.
    clear is_stalled only_de.
    induction reached; auto using incl_refl, incl_appr.
  Qed.

  (** No left announcement has come, since there is no sum on the left. *)
  Local Lemma no_pairer (t : nat) (l : ann) (k : chain) :
    ~ In (Pairer synch_d t l k) seen.
  Proof.
    intros [Hsided _]%(seen_ok cfg _ eq_refl _ _ _ reached).
    destruct Hsided as (side & _ & Hleft & Hderives & _ & Hok & _).
    pose proof (derives_within _ _ _ Hderives _ (first_in l)) as Hwithin.
    rewrite (only_de _ (ann_sums_known _ _ _ Hok (first_in l))) in Hwithin.
    now rewrite (within_same _ (outer true true) _ _ Hwithin (within_refl _))
      in Hleft.
  Qed.

  Local Lemma left_awaited : In (LeftWait synch_d []) (soup st).
  Proof.
    destruct (chain_end_present _ _ _ _ reached synch_d) as [k [Hin|Hin]].
    - apply seen_from_start.
      cbv; auto 20.
    - destruct (none_served cfg _ _ _ eq_refl reached _ is_stalled Hin I).
    - destruct k as [|[t l] k]; [assumption|].
      now apply (soup_ok cfg _ eq_refl _ _ _ reached) in Hin
        as (_ & []%no_pairer & _).
  Qed.

  Local Lemma right_waits : In (OnSyn synch_d [] (Leaf (de true) 0)) (soup st).
  Proof.
    destruct (announced_targets cfg _ _ _ eq_refl reached is_stalled
                (outer true true) [] (Visible d) (Leaf (de true) 0))
      as [Htargets _].
    { apply seen_from_start.
      cbv; auto 20. }
    { cbn; auto. }
    destruct (seen_used _ _ _ _ (OnSyn synch_d [] (Leaf (de true) 0)) reached)
      as [Hin|(n & m & q & out & time & Hrule & [<-| <-] & Hq & _)].
    - apply Htargets.
      now left.
    - assumption.
    - inversion Hrule; subst.
      destruct (no_pairer _ _ _ Hq).
    - inversion Hrule.
  Qed.

  Local Lemma stalled_waiting :
    In (the_choice true) (soup st) -> has st waiting_tokens.
  Proof.
    intros Hchoice.
    apply has_distinct.
    { repeat constructor; cbn [In]; intuition discriminate. }
    intros t Hin.
    repeat destruct Hin as [<-|Hin];
      eauto using option_present, left_awaited, right_waits.
    all: try (apply (reach_server _ _ _ _ _ reached); [|reflexivity]).
    all: try (apply seen_from_start; cbv; auto 20).
    destruct Hin.
  Qed.
End Waiting.

(** While the choice is open, routine work brings those tokens together. *)
Lemma open_waits (st : state) :
  at_stage true Open st ->
  exists st', leads cfg st st' /\ has st' waiting_tokens.
Proof.
  intros Hopen.
  destruct (catches_up cfg st) as (st' & Hleads & Hstalled%caught_up_stalled).
  exists st'.
  split; [exact (leads_by_leads _ _ _ _ Hleads)|].
  assert (at_stage true Open st') as (seen & Hreach & Hchoices & Hmade).
  { clear Hstalled.
    induction Hleads as [st st' (m & q & out & Hfires & Hm)| |]; [|auto..].
    apply (stays_at_stage _ _ _ _ _ _ _ Hfires); [|assumption].
    now destruct m. }
  apply (stalled_waiting _ _ Hreach Hstalled).
  - intros u Hu%Hmade; [|reflexivity].
    rewrite <- in_sums_among, made_sums in Hu.
    now destruct Hu as [<-|[]].
  - pose proof (proj2 (alike_in _ _ _ Hchoices) (or_introl eq_refl))
      as (t & Hin & Ht)%in_flat_map.
    destruct t; try easy; now destruct Ht as [<-|[]].
Qed.

(** * A state in which [b] is blocked *)

Section Blocked.
  Variable n : nat.

  Local Notation started := (at_stage true (Took n true)).
  Local Notation left_a := (Leaf (da true n) 1).
  Local Notation right_a := (Leaf (abc true n) 0).

  (** The attempt on [a] has the lock of [d [] a]. *)
  Inductive grip : token -> Prop :=
  | grip_test j t : grip (Test j (ForRight t left_a right_a))
  | grip_answer j t : grip (Answer j (ForRight t left_a right_a) true)
  | grip_yes t : grip (LockIs (SimNode t left_a right_a) true).

  (** The attempt on [d] has the lock of [d [] b], and wants that of
      [d [] a]. *)
  Definition stuck_test (j t : nat) : token :=
    Test j (ForRight t (Leaf (db true n) 0) (Leaf (da true n) 0)).

  (** Either [a [] b [] c] is over, or both attempts are in place. *)
  Definition blocked (st : state) : Prop :=
    doomed st right_a \/
    exists holder j t,
      grip holder /\ In holder (soup st) /\ In (stuck_test j t) (soup st).

  Section Firing.
    Variables (st st' : state) (m q holder : token) (out : list token).
    Hypothesis is_started : started st.
    Hypothesis fired : fires cfg st m q out st'.
    Hypothesis grips : grip holder.
    Hypothesis present : In holder (soup st).

    (** The attempt on [d] gets no answer while that on [a] has its grip. *)
    Lemma stuck_stays (j t : nat) :
      In (stuck_test j t) (soup st) -> In (stuck_test j t) (soup st').
    Proof.
      intros [Hstays|[<-|[<- [=]]]]%(fires_keeps _ _ _ _ _ _ _ fired);
        [assumption | exfalso].
      destruct (stage_reachable _ _ _ _ _ is_started) as [seen Hreach].
      destruct (fires_members _ _ _ _ _ _ fired) as [_ Hq].
      destruct (test_fires _ _ _ _ _ _ _ _ fired eq_refl) as (v & -> & _).
      assert (Hholds : 0 < claims (only (SumNode (da true n))) holder).
      { destruct grips; count_claims; rewrite only_same; lia. }
      destruct v.
      - assert (holder = LockIs (SumNode (da true n)) true) as ->.
        { apply (same_holder _ _ _ _ Hreach _ _ _ present Hq Hholds).
          count_claims.
          rewrite only_same.
          lia. }
        inversion grips.
      - apply (reach_seen _ _ _ _ Hreach), (no_means_spent _ _ _ _ _ Hreach)
          in Hq.
        assert (holder = Spent (SumNode (da true n))) as ->.
        { apply (same_holder _ _ _ _ Hreach _ _ _ present Hq Hholds).
          count_claims.
          rewrite only_same.
          lia. }
        inversion grips.
    Qed.

    (** And that lets go only when [a [] b [] c] is over. *)
    Lemma grip_stays :
      doomed st' right_a \/ exists next, grip next /\ In next (soup st').
    Proof.
      destruct (stage_reachable _ _ _ _ _ is_started) as [seen Hreach].
      destruct (fires_members _ _ _ _ _ _ fired) as [Hm Hq].
      pose proof (fires_new _ _ _ _ _ _ fired) as Hnew.
      destruct (fires_keeps _ _ _ _ _ _ _ fired present)
        as [Hstays|[<-|[<- Hinput]]].
      - eauto.
      - destruct grips as [j t|j t|t].
        + destruct (test_fires _ _ _ _ _ _ _ _ fired eq_refl) as ([] & -> & ->).
          * eauto using grip_answer, in_eq.
          * left.
            apply (doomed_stays _ _ _ _ _ _ _ fired).
            apply (dead_doomed _ _ _ _ _ Hreach).
            exact (soup_ok cfg _ eq_refl _ _ _ Hreach Hq).
        + right.
          eexists.
          split; [apply (grip_yes t) | apply Hnew].
          destruct fired as [rest time _ Hrule].
          inversion Hrule.
          now left.
        + now destruct fired as [rest time _ [Houtput _]%rule_meets].
      - destruct grips as [| |t]; try discriminate Hinput.
        destruct (lock_fires _ _ _ _ _ _ _ fired)
          as (j & K & -> & Htested & ->).
        destruct K as [|t' l r|t' l r|name top].
        + discriminate Htested.
        + now destruct (sim_cases _ _ _ is_started _ t' l r Hm eq_refl).
        + now destruct (sim_cases _ _ _ is_started _ t' l r Hm eq_refl).
        + left.
          exists (abc true n).
          split; [now left|].
          destruct top as [|t' l r]; [discriminate Htested|].
          injection Htested as -> -> ->.
          eapply Nat.lt_le_trans, total_in, Hnew, in_eq.
          unfold finished.
          cbn [holds chosen app total picked].
          rewrite only_same.
          lia.
    Qed.
  End Firing.

  (** Once blocked, always blocked. *)
  Lemma blocked_leads (st st' : state) :
    leads cfg st st' -> started st /\ blocked st -> started st' /\ blocked st'.
  Proof.
    induction 1 as [st st' (m & q & out & Hfires)| |]; [|auto..].
    intros [Hstarted Hblocked].
    split; [eauto using took_fires|].
    destruct Hblocked as [Hover|(holder & j & t & Hgrip & Hin & Hstuck)].
    { left.
      eauto using doomed_stays. }
    destruct (grip_stays _ _ _ _ _ _ Hstarted Hfires Hgrip Hin)
      as [Hover|(next & Hgrip' & Hin')]; [now left | right].
    exists next, j, t.
    eauto using stuck_stays.
  Qed.

  (** A grant of [b] needs both [d [] b] and [a [] b [] c]. *)
  Lemma blocked_not_b (st : state) :
    started st -> blocked st -> ~ grantable b st.
  Proof.
    intros Hstarted Hblocked (j & top & Htest & Hyes).
    destruct (stage_reachable _ _ _ _ _ Hstarted) as [seen Hreach].
    destruct (attempt_cases _ _ _ Hstarted _ _ _ Htest) as (z & Hname & Htop).
    destruct Htop; try discriminate Hname.
    destruct Hblocked as [Hover|(_ & j' & t' & _ & _ & Hstuck)].
    - apply (alive_not_doomed _ _ _ _ right_a Hreach); [|assumption].
      intros u Hu.
      apply (yes_means_alive _ _ Hyes).
      now right.
    - discriminate
        (same_holder _ _ _ _ Hreach (SumNode (db true n)) _ _ Hyes Hstuck).
      all: unfold stuck_test; count_claims; rewrite only_same; lia.
  Qed.
End Blocked.

(** * The run that blocks [b] *)

(** Passes announcements of these events only, and grants no last lock. *)
Definition attempting (events : list event) : policy :=
  fun m _ =>
    match m with
    | Announce _ (Public action) _ => among events action
    | Test _ (ForRight _ _ _ | ForTop _ _) | Rearm _ _ => false
    | _ => true
    end.

Definition blocking_plan : plan :=
  Eval vm_compute
    in find_plan cfg 100 [attempting [a]; attempting [c; d]]
         (State 100 waiting_tokens).

Lemma blocking_plan_legal : legal cfg blocking_plan waiting_tokens.
Proof.
  intros times.
  vm_compute.
  reflexivity.
Qed.

(** The tests that wait for a sum at their last lock, and all answers. *)
Definition telling (t : token) : bool :=
  match t with
  | Test _ (ForRight _ _ _ | ForTop _ (Leaf _ _)) | LockIs _ _ => true
  | _ => false
  end.

Lemma blocking_plan_ends (times : nat -> nat) :
  let n := times 0 in
  exists j1 t1 j2 j3 t3,
    filter telling (snd (replay cfg times blocking_plan waiting_tokens)) =
    [stuck_test n j1 t1;
     Test j2 (ForTop (Public (Visible c)) (Leaf (abc true n) 2));
     LockIs (SumNode (abc true n)) true;
     Test j3 (ForRight t3 (Leaf (da true n) 1) (Leaf (abc true n) 0))].
Proof.
  do 5 eexists.
  vm_compute.
  reflexivity.
Qed.

(** From the waiting tokens, the plan blocks [b] and offers [c]. *)
Lemma waiting_blocks (st : state) :
  reachable cfg source st ->
  has st waiting_tokens ->
  exists n st',
    leads cfg st st' /\
    at_stage true (Took n true) st' /\
    blocked n st' /\
    grantable c st'.
Proof.
  intros Hreach Hwaiting.
  destruct (replay_leads _ _ _ _ blocking_plan_legal Hwaiting)
    as (times & st' & Hleads & Hhas%has_in & _).
  destruct (blocking_plan_ends times) as (j1 & t1 & j2 & j3 & t3 & Hend).
  apply (incl_tran (incl_filter telling _)) in Hhas.
  rewrite Hend in Hhas.
  clear Hend.
  apply incl_cons_inv in Hhas as [Hstuck Hhas].
  apply incl_cons_inv in Hhas as [Htest Hhas].
  apply incl_cons_inv in Hhas as [Hyes Hhas].
  apply incl_cons_inv in Hhas as [Hgrip _].
  exists (times 0), st'.
  split; [assumption|].
  split; [|split].
  - apply (reachable_leads _ _ _ _ Hleads), some_stage in Hreach as [p Hstage].
    destruct (attempt_started _ _ _ _ _ _ Hstage Htest) as [n ->]; [auto|].
    destruct (attempt_cases _ _ _ Hstage _ _ _ Htest) as (z & [= <-] & Htop).
    enough (n = times 0) as <- by assumption.
    inversion Htop.
    lia.
  - right.
    eauto 6 using grip_test.
  - now exists j2, (Leaf (abc true (times 0)) 2).
Qed.

(** While the choice is open, the run can come to offer [c] and lose [b]. *)
Theorem open_can_lose_b (st : state) :
  at_stage true Open st ->
  exists st',
    leads cfg st st' /\
    grantable c st' /\
    forall later, leads cfg st' later -> ~ grantable b later.
Proof.
  intros Hopen.
  destruct (open_waits _ Hopen) as (st1 & Hfirst & Hwaiting).
  destruct (waiting_blocks st1)
    as (n & st2 & Hsecond & Hstarted & Hblocked & Hc).
  { exact (reachable_leads _ _ _ _ Hfirst (stage_reachable _ _ _ _ _ Hopen)). }
  { assumption. }
  exists st2.
  split; [exact (rt_trans _ _ _ _ _ Hfirst Hsecond)|].
  split; [assumption|].
  intros later Hlater.
  destruct (blocked_leads n _ _ Hlater) as [Hstarted' Hblocked']; [auto|].
  now apply (blocked_not_b n).
Qed.
