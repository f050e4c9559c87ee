(** Two source steps that share nothing have target steps that share nothing. *)
From Csp2ccs.Spec Require Import Criteria.
From Csp2ccs.Proof Require Import Lists Pi.Congruence Pi.Threads Net.Tokens
  Net.Countable Net.Multisets Net.Rules Net.Weights Net.Realise Net.Simulation
  Behaviour.Holdings Behaviour.Derivation Behaviour.Reading Behaviour.Wellformed
  Behaviour.Progress Behaviour.Announcements Behaviour.Enabled
  Behaviour.Attempts Behaviour.Tracking Behaviour.Runs Behaviour.Commits
  Behaviour.Correspondence Behaviour.Climb.

Section Redexes.
  Variable cfg : setting.

  (** What a reaction uses up. *)
  Definition used_up (m q : token) : list token :=
    m :: if kept cfg q then [q] else [].

  Lemma redex_among (W : world) (n : nat) (xs : list ident) (m q : token)
      (others : list token) (C Os : list pi) :
    sound_world W n ->
    meets cfg m q ->
    In q (used_up m q ++ others) ->
    Forall2 (fun t P => realises cfg t (subst W P)) (used_up m q) C ->
    Forall2 (fun t P => realises cfg t (subst W P)) others Os ->
    exists r rest,
      binders r = xs /\
      consumed r == product C /\
      before r == product (C ++ Os) /\
      Permutation (used_up m q ++ others) (m :: q :: rest) /\
      matches cfg W n r m q rest.
  Proof.
    intros HW Hmeets Hq HC HOs.
    assert (Hredex : forall M Q Rs rest,
              realises cfg m (subst W M) ->
              realises cfg q (subst W Q) ->
              Forall2 (fun t P => realises cfg t (subst W P)) rest Rs ->
              exists r,
                binders r = xs /\
                before r = product (M :: Q :: Rs) /\
                matches cfg W n r m q rest /\
                consumed r = if kept cfg q then Par M Q else M).
    { intros M Q Rs rest HM HQ HRs.
      destruct (threads_redex _ _ _ xs M Q (product Rs) _ _ HW HM HQ Hmeets)
        as (r & ? & <- & <- & Hothers).
      assert (Hmatch : matches cfg W n r m q rest).
      { split; rewrite ?Hothers; auto using stands_product. }
      exists r.
      unfold before, consumed.
      rewrite Hothers.
      do 3 (split; [easy|]).
      destruct (matches_meets _ _ _ _ _ _ _ Hmatch) as (_ & _ & _ & ->).
      now destruct (replicated r). }
    unfold used_up in *.
    inversion HC as [|? M ? C' HM HC']; subst.
    destruct (kept cfg q).
    - inversion HC' as [|? Q ? ? HQ Hnil].
      inversion Hnil; subst.
      destruct (Hredex _ _ _ _ HM HQ HOs) as (r & ? & Hbefore & ? & Hconsumed).
      exists r, others.
      rewrite Hbefore, Hconsumed.
      split; [assumption|].
      split.
      + cbn.
        now rewrite par_nil.
      + easy.
    - inversion HC'; subst.
      cbn [app] in Hq.
      destruct Hq as [->|(ts & us & ->)%in_split].
      { destruct Hmeets as (? & [?|?] & _); congruence. }
      apply Forall2_app_inv_l in HOs as (Ps & Qs & HPs & HQs & ->).
      inversion HQs as [|? Q ? Rs HQ HRs]; subst.
      destruct (Hredex _ _ _ _ HM HQ (Forall2_app HPs HRs))
        as (r & ? & Hbefore & ? & Hconsumed).
      exists r, (ts ++ us).
      rewrite Hbefore, Hconsumed.
      split; [assumption|].
      split.
      { cbn.
        now rewrite par_nil. }
      split.
      + apply product_permutation.
        cbn.
        now rewrite <- Permutation_middle.
      + split; [|assumption].
        cbn.
        now rewrite <- Permutation_middle.
  Qed.

  (** Two reactions that use up different tokens are independent redexes. *)
  Theorem two_redexes (W : world) (T : pi) (st : state) (m q m' q' : token) :
    tracks cfg W T st ->
    has st (used_up m q ++ used_up m' q') ->
    In q (soup st) ->
    In q' (soup st) ->
    meets cfg m q ->
    meets cfg m' q' ->
    exists r r',
      enacts cfg W st r m q /\ enacts cfg W st r' m' q' /\ independent T r r'.
  Proof.
    intros HT [rest Hperm]%has_rest Hq Hq' Hmeets Hmeets'.
    rewrite <- app_assoc in Hperm.
    destruct (stands_normal _ _ _ _ _ (stands_permutation _ _ _ _ _ _ HT Hperm))
      as (xs & Ps & W' & Hcong & Hinside & HW & Hall).
    apply Forall2_app_inv_l in Hall
      as (C & ? & HC & (C' & Rs & HC' & HRs & ->)%Forall2_app_inv_l & ->).
    pose proof Hperm as Hperm'.
    rewrite Permutation_app_swap_app in Hperm'.
    rewrite Hperm in Hq.
    rewrite Hperm' in Hq'.
    destruct (redex_among _ _ xs _ _ _ _ _ HW Hmeets Hq HC
                (Forall2_app HC' HRs))
      as (r & ts & Hxs & Heats & Hbefore & Hts & Hmatch).
    destruct (redex_among _ _ xs _ _ _ _ _ HW Hmeets' Hq' HC'
                (Forall2_app HC HRs))
      as (r' & us & Hxs' & Heats' & Hbefore' & Hus & Hmatch').
    rewrite (product_permutation _ _ (Permutation_app_swap_app _ _ _))
      in Hbefore'.
    assert (Htakes : forall r m q ts,
              binders r = xs ->
              before r == product (C ++ C' ++ Rs) ->
              meets cfg m q ->
              matches cfg W' (clock st) r m q ts ->
              exists U, takes T r U).
    { intros r0 m0 q0 ts0 <- Hsame (out & d & Hrule)%(meets_rule _ (clock st))
        Hmatch0.
      eexists.
      split.
      - eapply matches_after; eassumption.
      - split; [now rewrite Hsame | reflexivity]. }
    exists r, r'.
    split.
    { exists W', ts.
      now rewrite Hxs, Hperm. }
    split.
    { exists W', us.
      now rewrite Hxs', Hperm'. }
    do 2 (split; [eauto|]).
    split; [congruence|].
    split; [now rewrite Hbefore'|].
    exists (product Rs).
    now rewrite Hbefore, Heats, Heats', !product_app.
  Qed.
End Redexes.

(** The way to the sequential part of the source that a token belongs to. *)
Definition token_way (t : token) : option (list bool) :=
  match t with
  | Announce _ _ a | Idle (SimNode _ a _) | Test _ (ForTop _ a)
  | LockIs (SimNode _ a _) _ => Some (way (sum_site (first a)))
  | Idle (SumNode u) | LockIs (SumNode u) _ => Some (way (sum_site u))
  | Choose _ _ _ sc | Option _ _ _ sc _ => Some (way (site_of sc))
  | Spin _ p | Call _ _ p => Some (way p)
  | _ => None
  end.

Section Distributable.
  Variables (cfg : setting) (source : csp).
  Hypothesis repaired : variant_of cfg = Repaired.
  Hypothesis decentral : coordinator_of cfg = Decentral.

  (** The reaction of [m] and [q] is the one that simulates a step with this
      cause. *)
  Definition stands_in_for (m q : token) (why : cause) : Prop :=
    match why with
    | BySums e =>
        exists j a,
          m = Test j (ForTop (Public e) a) /\ q = LockIs (node_of a) true
    | ByChoice => chan_role (subject m) = Choice
    | ByDivergence => chan_role (subject m) = Divergence
    | ByRecursion => chan_role (subject m) = Recursion
    end.

  (** From the tokens [ticket] alone, the step for [why] can be made ready. *)
  Definition suffices_for (st : state) (ticket : list token)
      (why : cause) : Prop :=
    forall frame,
      ~ In Listener frame ->
      can_gather cfg st (ticket ++ frame) ->
      exists m q,
        can_gather cfg st (used_up cfg m q ++ frame) /\
        ~ In Listener (used_up cfg m q) /\
        meets cfg m q /\
        stands_in_for m q why /\
        (kept cfg q <> [] -> In q (soup st)).

  (** Each step of the source has tokens that suffice for it, all at the
      occurrences that it uses. *)
  Lemma step_ticket (st : state) (S : csp) (why : cause)
      (os : list occurrence) :
    reachable cfg source st ->
    settled cfg st ->
    stands_for cfg [] st S ->
    uses S why os ->
    exists ticket,
      NoDup ticket /\
      suffices_for st ticket why /\
      forall t,
        In t ticket ->
        In t (soup st) /\ exists o, In o os /\ token_way t = Some o.
  Proof.
    intros [seen Hreach] Hsettled (_ & L & Hreads & Halike)
      [S' Hdoes]%uses_does.
    cbn in Halike.
    rewrite !app_nil_r in Halike.
    assert (Hheld : incl L (holdings st)).
    { intros x.
      apply (alike_in _ _ _ Halike). }
    pose proof (step_prepared _ _ _ _ repaired Hreach Hsettled _ _ _ Hreads
                  Hheld _ _ _ Hdoes) as Hprepared.
    assert ((exists e, why = BySums e) \/ by_leaf [] L why os S')
      as [[e ->]|Hleaf].
    - destruct why; eauto.
    - destruct Hprepared as (a & Hannounced & _ & Hsums).
      destruct (seen_ok _ _ repaired _ _ _ Hreach Hannounced) as (_ & _ & Hok).
      exists (Announce [] (Public e) a :: idles a).
      split; [|split].
      + constructor.
        * now intros (? & [=] & _)%(in_idles _ _ _ Hok).
        * eapply idles_distinct, Hok.
      + intros frame Hframe [j Hgather]%attempt_ready.
        2: { assumption. }
        2: { eapply listener_present; eassumption. }
        2: { assumption. }
        exists (Test j (ForTop (Public e) a)), (LockIs (node_of a) true).
        unfold meets, listens.
        cbn.
        intuition (eauto; discriminate).
      + assert (Hpart : forall part,
                  incl (sums part) (sums a) ->
                  alive st part /\ In (way (sum_site (first part))) os).
        { intros part Hpart.
          split.
          - intros u Hu.
            now apply Hheld, Hsums, Hpart.
          - now destruct (Hsums _ (Hpart _ (first_in part)))
              as (_ & o & ? & ->). }
        intros t [<-|(part & -> & ? & [? ?]%Hpart)%(in_idles _ _ _ Hok)].
        * destruct (Hpart a (incl_refl _)).
          split.
          -- eapply announced_waits; eassumption.
          -- eauto.
        * split.
          -- eapply alive_idle; eassumption.
          -- destruct part; eauto.
    - destruct Hleaf as (x & S1 & Hx & Hcause & (o & Ho & Hway) & Hstep & _).
      cbn in Hway.
      subst o.
      destruct (settled_leaf _ _ _ _ repaired Hreach Hsettled x (Hheld _ Hx))
        as [Hm _].
      destruct (leaf_receiver _ _ repaired _ _ _ _ _ Hreach Hm Hcause Hstep)
        as (q & Hq & Hmeets & _).
      destruct (meets_rule cfg 0 _ _ Hmeets) as (out & d & Hrule).
      exists (used_up cfg (leaf_token x) q).
      assert (NoDup (used_up cfg (leaf_token x) q) /\
              stands_in_for (leaf_token x) q why /\
              forall t,
                In t (used_up cfg (leaf_token x) q) ->
                (t = leaf_token x \/ t = q) /\
                token_way t = Some (way (leaf_site x)))
        as (? & ? & Htokens).
      { clear - Hrule Hcause.
        destruct x, why;
          try easy;
          inversion Hrule; subst;
          cbn -[call_chan];
          (split; [repeat constructor; cbn; intuition discriminate|]);
          (split; [auto using call_chan_role|]);
          intuition (subst; auto). }
      split; [assumption|].
      split.
      + intros frame _ Hgather.
        exists (leaf_token x), q.
        split; [assumption|].
        split; [now intros [_ ?]%Htokens | auto].
      + intros t [[-> | ->] ?]%Htokens; eauto.
  Qed.

  Lemma enacts_simulates (st : state) (r : redex) (m q : token) (why : cause) :
    reachable cfg source st ->
    enacts cfg outside st r m q ->
    stands_in_for m q why ->
    simulates (coordinator_of cfg) r why.
  Proof.
    intros Hreach Henacts Hwhy.
    assert (Hrole : has_role (chan_role (subject m)) (channel r)).
    { destruct Henacts as (W & rest & _ & _ & Hmatch).
      eapply role_through.
      - exact Hmatch.
      - eapply matches_meets, Hmatch.
      - reflexivity. }
    destruct why; cbn in Hwhy |- *; try now rewrite <- Hwhy.
    apply (enacts_commits _ _ repaired _ _ _ _ _ Hreach Henacts).
    unfold commit_step.
    now rewrite decentral.
  Qed.

  (** Steps at different occurrences have disjoint tickets, so both can be made
      ready at once. *)
  Theorem both_ready (T : pi) (st : state) (S : csp) (why why' : cause)
      (os os' : list occurrence) :
    reachable cfg source st ->
    tracks cfg outside T st ->
    settled cfg st ->
    stands_for cfg [] st S ->
    uses S why os ->
    uses S why' os' ->
    (forall o, In o os -> ~ In o os') ->
    exists T' r r',
      target_run (coordinator_of cfg) T [] T' /\
      simulates (coordinator_of cfg) r why /\
      simulates (coordinator_of cfg) r' why' /\
      independent T' r r'.
  Proof.
    intros Hreach HT Hsettled HS
      (ts & Hts & Hsuffices & Hwhere)%(step_ticket _ _ _ _ Hreach Hsettled HS)
      (us & Hus & Hsuffices' & Hwhere')%(step_ticket _ _ _ _ Hreach Hsettled HS)
      Hapart.
    destruct (Hsuffices us)
      as (m & q & Hgather & Hlistener & Hmeets & Hwhy & Hserver).
    - now intros (_ & ? & _ & ?)%Hwhere'.
    - exists st.
      split; [apply rt_refl|].
      apply has_distinct.
      2: { apply incl_app; intros t.
           - apply Hwhere.
           - apply Hwhere'. }
      apply NoDup_app_iff.
      repeat split; auto.
      intros t (_ & o & ? & ?)%Hwhere (_ & o' & ? & ?)%Hwhere'.
      apply (Hapart o); congruence.
    - destruct (Hsuffices' _ Hlistener)
        as (m' & q' & Hgather' & _ & Hmeets' & Hwhy' & Hserver').
      { apply (gather_fewer _ _ _ _ Hgather).
        intros w.
        now rewrite Permutation_app_comm. }
      destruct (gather_fewer _ _ _ (used_up cfg m q ++ used_up cfg m' q')
                  Hgather')
        as (st' & Hungranted & Hhas).
      { intros w.
        now rewrite Permutation_app_comm. }
      destruct (ungranted_runs_to _ _ _ _ repaired decentral Hungranted Hreach)
        as [Hreach' Hruns],
        (Hruns _ HT) as (T' & Hrun & HT').
      assert (Hthere : forall m0 q0,
                incl (used_up cfg m0 q0)
                  (used_up cfg m q ++ used_up cfg m' q') ->
                (kept cfg q0 <> [] -> In q0 (soup st)) ->
                In q0 (soup st')).
      { intros m0 q0 Hincl Hold.
        destruct (has_rest _ _ Hhas) as [rest Hperm].
        unfold used_up at 1, kept in Hincl.
        unfold kept in Hold.
        destruct (kind_of _ q0) eqn:Hkind;
          try (rewrite Hperm;
               apply in_or_app; left;
               apply Hincl; cbn;
               now auto).
        now apply (ungranted_server _ _ _ _ Hungranted Hkind), Hold. }
      destruct (two_redexes _ _ _ _ _ _ _ _ HT' Hhas) as (r & r' & ? & ? & ?);
        eauto using incl_appl, incl_appr, incl_refl.
      exists T', r, r'.
      eauto 6 using enacts_simulates.
  Qed.
End Distributable.

(** Follow the source to its derivative, settle, and make both steps ready. *)
Theorem is_distributable (S : csp) :
  closed S -> distributable Decentral S (encode Repaired Decentral S).
Proof.
  intros Hstart%(encode_faithful Decentral) trace S' why os why' os' Hrun Huses
    Huses' Hapart.
  destruct (faithful_run _ _ _ _ _ Hrun _ Hstart)
    as (T1 & Hfirst &
        (T2 & Hsecond & st & Hreach & HT & Hsettled & HS)%faithful_rests).
  destruct (both_ready (setting_for Repaired Decentral S) S eq_refl eq_refl _ _
              _ _ _ _ _ Hreach HT Hsettled HS Huses Huses' Hapart)
    as (T & r & r' & Hthird & ?).
  exists T, r, r'.
  split; [|assumption].
  rewrite <- (app_nil_r trace).
  apply (target_run_app _ _ _ _ _ _ Hfirst
           (target_run_app _ _ _ _ _ _ Hsecond Hthird)).
Qed.
