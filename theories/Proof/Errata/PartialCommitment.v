(** The paper's example under the decentral coordinator, once the attempt on [o]
    holds the left lock.

    It lets go only if the right sum has been used. So the first commit is that
    attempt's, or one of the right sum alone, and after either the source cannot
    reach [y]. *)
From Csp2ccs.Spec Require Import AsPrinted.
From Csp2ccs.Proof Require Import Lists Source Pi.Threads Net.Tokens
  Net.Countable Net.Multisets Net.Rules Net.Weights Net.Simulation Net.Run
  Locks.Ownership Locks.Claims Behaviour.Holdings Behaviour.Derivation
  Behaviour.Reading Behaviour.Wellformed Behaviour.Attempts Behaviour.Tracking
  Behaviour.Runs Behaviour.Commits Behaviour.Mirror Behaviour.Correspondence
  Errata.Search.
Import Cases.

Local Definition cfg : setting :=
  setting_for Repaired Decentral partial_commitment.

Local Definition is_event (e : event) (c : ename) : bool :=
  match c with
  | Public (Visible e') => N.eqb e e'
  | _ => false
  end.

(** The coordinator takes only the listed events, and gets its yes only for the
    [granted] ones. *)
Local Definition only_for (events granted : list event)
    (right_locks : bool) : policy :=
  fun m _ =>
    match m with
    | Announce [] c _ => existsb (fun e => is_event e c) events
    | Test _ (ForTop c _) => existsb (fun e => is_event e c) granted
    | Test _ (ForRight _ _ _) => right_locks
    | _ => true
    end.

Local Definition halfway : state :=
  Eval vm_compute
    in play cfg [only_for [o] [] false] (start cfg partial_commitment).

Local Definition attempt_o : ann :=
  Eval vm_compute
    in snd (hd (Public Tau, Leaf (RunningSum 0 [] top_scope) 0)
              (attempts halfway)).
Local Definition left_sum : sum := Eval vm_compute in first attempt_o.
Local Definition right_sum : sum :=
  Eval vm_compute in last (sums attempt_o) left_sum.

(** The attempt on [o] has the left lock. *)
Local Definition grip (t : token) : nat :=
  match t with
  | Test _ (ForRight n l r) | Answer _ (ForRight n l r) _ =>
      only (node_of attempt_o) (SimNode n l r)
  | LockIs n true => only (node_of attempt_o) n
  | _ => 0
  end.

(** Both sums are on offer, and the attempt on [o] has the left one. *)
Local Definition undecided (st : state) : Prop :=
  holdings st =~ [Offering left_sum; Offering right_sum] /\
  0 < total grip (soup st).

(** The source has gone where it cannot reach [y]. *)
Local Definition past_y (st : state) : Prop :=
  exists S, stands_for cfg [] st S /\ ~ can Decentral (Source S) (Offers y).

Local Lemma read_both (st : state) (l r : leaf) :
  holdings st =~ [l; r] ->
  leaf_site l = sum_site left_sum ->
  leaf_site r = sum_site right_sum ->
  scoped [] (leaf_term l) &&
  scoped [] (leaf_term r) &&
  forallb (fun e => member e [o; x; p; y]) (events false (leaf_term l)) &&
  forallb (fun e => member e [o; p; q; z]) (events false (leaf_term r)) =
  true ->
  stands_for cfg [] st (Parallel [o; p] (leaf_term l) (leaf_term r)).
Proof.
  intros Hholdings Hl Hr [[Hclosed Hleft]%andb_true_iff Hright]%andb_true_iff.
  rewrite forallb_forall in Hleft, Hright.
  assert (Hin : forall e A, member e A = true -> In e A).
  { intros e A.
    now destruct (member_spec e A). }
  split.
  - split; [exact Hclosed|].
    intros e [?|[?%Hleft%Hin|?%Hright%Hin]%in_app_or]%(in_app_or [o; p]);
      cbn in *; tauto.
  - exists ([l] ++ [r]).
    split.
    2: { cbn.
         by_weights. }
    pose proof (reads_leaf l) as Hreads.
    pose proof (reads_leaf r) as Hreads'.
    rewrite Hl in Hreads.
    rewrite Hr in Hreads'.
    eapply reads_parallel;
      [..|exact Hreads | exact Hreads'];
      try reflexivity;
      (split; [now left|]);
      [intros e ?%Hleft%Hin | intros e ?%Hright%Hin]; right;
      now apply (in_map Visible [_; _; _; _]).
Qed.

Local Lemma grip_holds (t : token) :
  0 < grip t -> In (Offering left_sum) (holds t).
Proof.
  destruct t;
    try destruct K;
    answers;
    cbn [grip];
    try lia;
    intros Heq%only_positive;
    (injection Heq as <- <- <- || rewrite <- Heq);
    now left.
Qed.

(** Whichever attempt wins first, [y] is lost. *)
Local Lemma first_grant (st st' : state) (m q : token) (out : list token) :
  fires cfg st m q out st' ->
  sort_of m q = Granting ->
  undecided st ->
  past_y st'.
Proof.
  intros Hfires Hsort [Hholdings Hgrip].
  pose proof (fires_holdings _ _ _ _ _ _ Hfires) as Hchange.
  rewrite Hsort in Hchange.
  destruct Hchange as (j & c & won & -> & -> & Hchange),
    Hfires as [rest d Hperm _].
  set (st' := State _ _) in *.
  clearbody st'.
  rewrite Hperm in Hgrip.
  cbn [total grip] in Hgrip.
  destruct (only_cases (node_of attempt_o) (node_of won))
    as [[Hsame _]|[_ Hother]].
  - destruct won; [easy|].
    injection Hsame as <- <- <-.
    eexists.
    split.
    + apply (read_both _ (Chosen left_sum 0) (Chosen right_sum 0));
        try reflexivity.
      change (holdings st' ++ [Offering left_sum; Offering right_sum] =~
              holdings st ++ [Chosen left_sum 0; Chosen right_sum 0])
        in Hchange.
      by_weights.
    + now apply source_never.
  - destruct (total_witness grip rest) as (t & Ht & Hleft%grip_holds).
    { lia. }
    assert (Hrest : forall w, total w (offering won) <= w (Offering right_sum)).
    { intros w.
      specialize (Hholdings w).
      unfold holdings in Hholdings.
      rewrite total_flat_map, Hperm in Hholdings.
      cbn [total holds] in Hholdings.
      rewrite node_offering_of in Hholdings.
      apply (total_in w) in Hleft.
      apply (total_in (fun t => total w (holds t))) in Ht.
      lia. }
    assert (Hsome : forall part, 0 < total (fun _ => 1) (offering part)).
    { induction part; cbn; rewrite ?total_app; lia. }
    destruct won as [u i|n l r].
    2: { specialize (Hrest (fun _ => 1)).
         cbn in Hrest.
         rewrite total_app in Hrest.
         pose proof (Hsome l).
         pose proof (Hsome r).
         lia. }
    specialize (Hrest (only (Offering u))).
    cbn [offering total] in Hrest.
    rewrite only_same in Hrest.
    apply only_positive in Hrest as [= ->].
    eexists.
    split;
      [ apply (read_both _ (Offering left_sum) (Chosen right_sum i));
        [cbn [offering chosen] in Hchange; by_weights|..]
      | apply source_never ];
      now destruct i as [|[|[|[]]]].
Qed.

(** Until then, the attempt on [o] keeps the left lock. *)
Local Lemma undecided_fires (st st' : state) (m q : token) (out : list token) :
  reachable cfg partial_commitment st ->
  fires cfg st m q out st' ->
  sort_of m q <> Granting ->
  undecided st ->
  undecided st'.
Proof.
  intros [seen Hreach] Hfires Hsort [Hholdings Hgrip].
  destruct (fires_members _ _ _ _ _ _ Hfires) as [Hm _].
  split.
  - pose proof (fires_holdings _ _ _ _ _ _ Hfires) as Hchange.
    destruct (begins cfg m q) as [[[leaf sc] P]|] eqn:Hbegins.
    + assert (Hin : In leaf (holds m)) by now destruct sort_of.
      apply (in_holdings _ _ _ Hm), (alike_in _ _ _ Hholdings) in Hin.
      destruct m;
        try discriminate;
        [destruct K as [[]| | |], value | destruct q..];
        try discriminate;
        injection Hbegins as <- _ _;
        cbn in Hin;
        intuition discriminate.
    + assert (holdings st' =~ holdings st) by now destruct sort_of.
      by_weights.
  - pose proof (fires_total _ grip _ _ _ _ _ Hfires).
    apply (soup_ok cfg _ eq_refl _ _ _ Hreach) in Hm.
    enough (grip m + grip q <= total grip out).
    { rewrite total_app in *.
      cbn [total] in *.
      lia. }
    destruct Hfires as [rest d _ Hrule].
    clear - Hrule Hm Hsort Hreach Hholdings.
    destruct Hrule;
      answers;
      try easy;
      cbn [grip total testing];
      try lia;
      match goal with
      | |- context [only ?x ?n] =>
          destruct (only_cases x n) as [[Hsame _]|[_ ->]]; [exfalso | lia]
      end.
    + destruct a0; [easy|].
      injection Hsame as <- <- <-.
      destruct Hm as (_ & _ & _ & _ & Hordered).
      specialize
        (Hordered right_sum _ (or_intror (or_introl eq_refl)) (first_in _)).
      inversion Hordered as [|? ? ? Hnil].
      inversion Hnil.
    + destruct b0; [easy|].
      injection Hsame as <- <- <-.
      destruct Hm as (_ & _ & _ & _ & Hordered).
      specialize (Hordered _ left_sum (first_in _) (or_introl eq_refl)).
      inversion Hordered as [|? ? ? Hnil].
      inversion Hnil.
    + injection Hsame as <- <- <-.
      destruct Hm as [_ Hdead].
      eapply alive_not_doomed, dead_doomed, Hdead; try exact Hreach.
      intros u [<-|[]].
      apply (alike_in _ _ _ Hholdings).
      right.
      now left.
Qed.

Local Lemma never_y (st st' : state) :
  leads cfg st st' ->
  reachable cfg partial_commitment st ->
  undecided st ->
  reachable cfg partial_commitment st' /\ (undecided st' \/ past_y st').
Proof.
  intros Hleads Hreach Hundecided.
  induction Hleads
    as [|st1 st2 _ [Hreach1 Hbefore] (m & q & out & Hfires)]
         using clos_refl_trans_ind_left.
  { auto. }
  split.
  { eapply reachable_fires; eassumption. }
  destruct Hbefore as [?|(S & HS & Hnever)].
  - destruct (sort_of m q) eqn:Hsort;
      eauto using first_grant; left;
      eapply undecided_fires; eauto;
      congruence.
  - destruct (mirrors_fires cfg _ eq_refl _ _ _ _ _ S Hreach1 Hfires HS)
      as (e & S' & _ & Hreaches%answers_run%source_run_reaches & ?).
    right.
    exists S'.
    eauto using can_earlier.
Qed.

Local Lemma offers_after (T : pi) (st0 : state) (first last : event) :
  reachable cfg partial_commitment st0 ->
  tracks cfg outside T st0 ->
  let script :=
    [only_for [first] [first] (N.eqb first o); only_for [last] [] false] in
  let grant : policy :=
    fun m q =>
      match m, q with
      | Test _ (ForTop c _), LockIs _ true => is_event last c
      | _, _ => false
      end in
  negb (length (successors cfg grant (play cfg script st0)) =? 0) = true ->
  can Decentral (Target T) (Offers last).
Proof.
  intros [seen Hreach] HT script grant Hsome.
  pose proof (play_leads cfg script st0) as Hleads.
  generalize dependent (play cfg script st0).
  intros st Hsome Hleads.
  destruct (leads_steps _ _ _ _ Hleads _ HT) as (U & ?%steps_reaches & HU),
    (reach_leads _ _ _ _ Hleads _ Hreach) as (seen' & Hreach' & _).
  destruct (successors cfg grant st) as [|st' ?] eqn:Hnext; [easy|].
  destruct (successors_fire cfg grant st st')
    as (m & q & out & Hfires & Hgrant).
  { rewrite Hnext.
    now left. }
  destruct (fires_takes _ _ _ _ _ _ _ _ HU Hfires)
    as (r & U' & Henacts & Htakes & _).
  exists (Target U).
  split; [assumption|].
  exists r, U'.
  split; [assumption|].
  apply (enacts_commits cfg _ eq_refl _ _ _ _ _ (ex_intro _ _ Hreach') Henacts).
  destruct Hfires as [? ? _ Hrule].
  destruct Hrule; answers; try discriminate Hgrant.
  destruct c as [[|e]|]; try discriminate Hgrant.
  apply N.eqb_eq in Hgrant as <-.
  cbn.
  eauto.
Qed.

(** The translation reaches a term that can reach [x] and [z], but not [y]. *)
Theorem partial_commitment_reached :
  exists T,
    steps (encode Repaired Decentral partial_commitment) T /\
    can Decentral (Target T) (Offers x) /\
    can Decentral (Target T) (Offers z) /\
    ~ can Decentral (Target T) (Offers y).
Proof.
  assert (Hleads : leads cfg (start cfg partial_commitment) halfway).
  { apply (played _ [only_for [o] [] false]).
    vm_cast_no_check (eq_refl halfway). }
  destruct (leads_steps _ _ _ _ Hleads _
              (encode_tracks Repaired Decentral partial_commitment))
    as (T & Hsteps & HT).
  assert (Hreach : reachable cfg partial_commitment halfway).
  { destruct (reach_leads _ _ _ _ Hleads _ (reach_start _ partial_commitment))
      as (seen & Hseen & _).
    exact (ex_intro _ _ Hseen). }
  exists T.
  split; [assumption|].
  split.
  { apply (offers_after T _ o x Hreach HT).
    vm_cast_no_check (eq_refl true). }
  split.
  { apply (offers_after T _ q z Hreach HT).
    vm_cast_no_check (eq_refl true). }
  intros (P & (U & -> & Hlater)%reaches_target & r & U' & Htakes & Hcommit).
  destruct (steps_leads _ _ _ _ Hlater _ HT) as (st & Hleads' & HU).
  destruct (never_y _ _ Hleads' Hreach) as [Hreach' Hstate].
  { split.
    - replace (holdings halfway) with [Offering right_sum; Offering left_sum]
        by (vm_compute; reflexivity).
      by_weights.
    - apply Nat.ltb_lt.
      vm_compute.
      reflexivity. }
  clear Hleads HT Hreach Hleads'.
  assert (exists S, stands_for cfg [] st S /\ ~ source_barb S y)
    as (S & HS & Hno).
  { destruct Hstate as [[Hholdings _]|(S & ? & Hnever)].
    - eexists.
      split; [now apply (read_both _ _ _ Hholdings)|].
      now intros Hbarb%(source_shows_spec Decentral (Offers y)).
    - exists S.
      split; [assumption|].
      intros Hbarb.
      apply Hnever.
      exists (Source S).
      split; [apply rt_refl | assumption]. }
  destruct (related_takes Decentral partial_commitment U U' r S)
    as (e & S' & Hlabel & Hanswer & _).
  { now exists st. }
  { assumption. }
  apply Hlabel in Hcommit as ->.
  destruct Hanswer as [?|[[=] _]].
  apply Hno.
  now exists S'.
Qed.

(** No derivative of the source is like that. *)
Lemma source_has_no_partial_commitment (co : coordinator) (S' : csp) :
  reaches (Source partial_commitment) (Source S') ->
  can co (Source S') (Offers x) ->
  can co (Source S') (Offers z) ->
  can co (Source S') (Offers y).
Proof.
  intros [->|(S1 & Hfirst & Hrest)]%first_step Hx Hz.
  - now apply source_sometime.
  - apply (can_earlier _ _ _ _ Hrest) in Hx, Hz.
    exfalso.
    destruct Hfirst as [<-|[<-|[<-|[]]]];
      solve [now apply source_never in Hx | now apply source_never in Hz].
Qed.

Lemma partial_commitment_is_unmatched :
  exists T,
    steps (encode Repaired Decentral partial_commitment) T /\
    forall S',
      reaches (Source partial_commitment) (Source S') ->
      ~ forall o, can Decentral (Source S') o <-> can Decentral (Target T) o.
Proof.
  destruct partial_commitment_reached as (T & Hsteps & Hx & Hz & Hy).
  exists T.
  split; [assumption|].
  intros S' Hreaches Hsame.
  apply Hy, Hsame, source_has_no_partial_commitment; now try apply Hsame.
Qed.

Lemma partial_commitment_not_bisimilar :
  ~ bisimilar Decentral (Source partial_commitment)
    (Target (encode Repaired Decentral partial_commitment)).
Proof.
  intros (R & HR & Hstart).
  destruct partial_commitment_is_unmatched as (T & Hsteps & Hunmatched).
  edestruct (followed R partial_commitment) with (3 := Hsteps)
    as (S' & Hreaches & (_ & _ & Hsame)%HR).
  - intros P Q Q' (_ & Hfollows & _)%HR.
    apply Hfollows.
  - assumption.
  - exact (Hunmatched _ Hreaches Hsame).
Qed.
