(** Once the announcements have settled, two source steps that share nothing are
    simulated by two parts of the translation that share only servers. *)
From Csp2ccs.Spec Require Import Steps.
From Csp2ccs.Proof Require Import Lists Source SourceSteps Pi.Congruence
  Pi.Threads Net.Tokens Net.Countable Net.Multisets Net.Rules Net.Weights
  Net.Realise Net.React Net.Simulation Behaviour.Holdings Behaviour.Derivation
  Behaviour.Reading Behaviour.Wellformed Behaviour.Balances Behaviour.Progress
  Behaviour.Announcements Behaviour.Enabled Behaviour.Attempts
  Behaviour.Tracking Behaviour.Runs Behaviour.Correspondence Behaviour.Climb
  Behaviour.Distributable Steps.Attempt Steps.Alone.

(** [token_way], also for the tests of a branch. *)
Definition place_of (t : token) : option occurrence :=
  match t with
  | Test _ (ForVerdict a) | Wait _ (ForVerdict a) _ =>
      Some (way (sum_site (first a)))
  | _ => token_way t
  end.

Section Settled.
  Variables (source : csp) (st : state) (seen : list token).

  Let cfg : setting := setting_for Repaired Decentral source.
  Let repaired : variant_of cfg = Repaired := eq_refl.

  Hypothesis reached : reach cfg source st seen.
  Hypothesis is_settled : settled cfg st.

  Let at_rest : forall t, In t (soup st) -> resting t :=
    all_resting _ _ _ _ repaired reached is_settled.

  Lemma settled_calm : Forall calm (soup st).
  Proof.
    apply Forall_forall.
    intros t Ht.
    pose proof (at_rest _ Ht) as Hresting.
    destruct t; try destruct K; cbn in *; try tauto.
    destruct (total_witness (asks (only o)) (soup st))
      as (u & Hu%at_rest & Hasks).
    - rewrite (requests_balance _ _ _ _ reached).
      apply (total_in (serves (only o))) in Ht.
      cbn in Ht.
      rewrite only_same in Ht.
      lia.
    - destruct u; try destruct K; cbn in *; tauto || lia.
  Qed.

  Lemma tests_present (a : ann) :
    ann_ok (fun t => In t seen) a ->
    exists ts,
      verdict_tests false a ts /\
      NoDup ts /\
      forall t,
        In t ts ->
        In t (soup st) /\
        exists j u i, In u (sums a) /\ In t (awaiting j (Leaf u i)).
  Proof.
    induction a as [u i|n a IHa b IHb].
    - intros (_ & Hseen & _).
      destruct (branch_loop_present _ _ _ _ reached u i Hseen)
        as [Hbusy%at_rest|[[j Htest]|(? & ? & ? & Hbusy%at_rest)]];
        try now destruct Hbusy.
      exists (awaiting j (Leaf u i)).
      split; [constructor|].
      split; [repeat constructor; cbn; intuition discriminate|].
      intros t Ht.
      split; [|exists j, u, i; cbn; auto].
      destruct Ht as [<-|[<-|[]]]; eauto using wait_present.
    - intros ((xs & Hxs & ? & Hleft)%IHa & (ys & Hys & ? & Hright)%IHb & _ & _ &
              Hordered).
      exists (xs ++ ys).
      split; [exact (tests_pair false 0 n _ _ _ _ Hxs Hys)|].
      split.
      + apply NoDup_app_iff.
        repeat split; [assumption..|].
        intros t (_ & ? & u & ? & Hu & Ht)%Hleft
          (_ & ? & v & ? & Hv & Ht')%Hright.
        apply (precedes_irreflexive u), Hordered; [assumption|].
        cbn in Ht, Ht'.
        now replace u with v by intuition congruence.
      + intros t [(? & j & u & i & ? & ?)%Hleft|(? & j & u & i & ? &
          ?)%Hright]%in_app_or;
          (split; [assumption|]); exists j, u, i; cbn [sums];
            auto with datatypes.
  Qed.

  Definition is_server (t : token) : bool :=
    match kind_of Decentral t with Server => true | _ => false end.

  (** Beside the servers, these tokens can simulate the step alone. *)
  Definition enough_for (ticket : list token) (why : cause) (S' : csp) : Prop :=
    forall W xs servers frame P Rs,
      Permutation (soup st) ((ticket ++ servers) ++ frame) ->
      (forall t, In t (soup st) -> is_server t = true -> In t servers) ->
      inside outside (clock st) xs W ->
      stands cfg W (clock st) P (ticket ++ servers) ->
      Forall2 (fun t R => realises cfg t (subst W R)) frame Rs ->
      simulates_alone xs P (product Rs) why S'.

  (** The tokens of a ticket are there, at the occurrences [os]. *)
  Definition lies_at (os : list occurrence) (ticket : list token) : Prop :=
    NoDup ticket /\
    forall t,
      In t ticket ->
      In t (soup st) /\
      is_server t = false /\
      exists o, In o os /\ place_of t = Some o.

  Lemma attempt_ticket (e : action) (a : ann) (os : list occurrence)
      (S' : csp) :
    announced seen [] e a ->
    alive st a ->
    (forall u, In u (sums a) -> In (way (sum_site u)) os) ->
    stands_for cfg [a] st S' ->
    exists ticket, lies_at os ticket /\ enough_for ticket (BySums e) S'.
  Proof.
    intros Hannounced Halive Hos HS'.
    destruct (seen_ok _ _ repaired _ _ _ reached Hannounced) as (_ & _ & Hok).
    destruct (tests_present a Hok) as (ts & Hts & Hdistinct & Htests).
    exists (Announce [] (Public e) a :: idles a ++ ts).
    split; [split|].
    - constructor.
      + now intros [(? & [=] & _)%(in_idles _ _ _ Hok)
                   |(_ & ? & ? & ? & _ & [[=]|[[=]|[]]])%Htests]%in_app_or.
      + apply NoDup_app_iff.
        repeat split; [eapply idles_distinct, Hok | assumption|].
        intros t (? & -> & _)%(in_idles _ _ _ Hok)
          (_ & ? & ? & ? & _ & [[=]|[[=]|[]]])%Htests.
    - intros t [<-|[(part & -> & ? & Hpart)%(in_idles _ _ _ Hok)
                   |(? & j & u & i & ? & Ht)%Htests]%in_app_or].
      + split; [eapply announced_waits; eassumption | cbn;
          eauto using first_in].
      + split; [eapply alive_idle; try eassumption;
          now intros u ?%Hpart%Halive|].
        pose proof (Hos _ (Hpart _ (first_in part))).
        destruct part; cbn; eauto.
      + destruct Ht as [<-|[<-|[]]]; cbn; eauto 6.
    - intros W xs servers frame P Rs Hperm Hservers Hinside HP HRs.
      pose proof settled_calm as Hcalm.
      rewrite Hperm, !Forall_app in Hcalm.
      destruct (in_split Listener servers) as (us & vs & ->).
      { apply Hservers; [eapply listener_present; eassumption | reflexivity]. }
      rewrite <- Permutation_middle in Hcalm.
      eapply (attempt_alone source _ _ _ _ _ Hinside HRs P
        (State (clock st) _)).
      + split; [reflexivity | exact HP].
      + apply Hcalm.
      + exact Hts.
      + exists (us ++ vs).
        split; [cbn [soup]; by_weights | eapply Forall_inv_tail, Hcalm].
      + exists st.
        repeat (split; try assumption).
        now exists seen.
  Qed.

  (** Each step of the source has a ticket, at the occurrences that it uses. *)
  Lemma step_enough (S S' : csp) (why : cause) (os : list occurrence) :
    stands_for cfg [] st S ->
    does S why os S' ->
    exists ticket, lies_at os ticket /\ enough_for ticket why S'.
  Proof.
    intros (Hfits & L & Hreads & Halike) Hdoes.
    cbn in Halike.
    rewrite !app_nil_r in Halike.
    pose proof (transition_fits _ _ _ _ (does_transition _ _ _ _ Hdoes) Hfits)
      as Hfits'.
    assert (Hheld : incl L (holdings st)).
    { intros x.
      apply (alike_in _ _ _ Halike). }
    pose proof (step_prepared _ _ _ _ repaired reached is_settled _ _ _ Hreads
                  Hheld _ _ _ Hdoes) as Hprepared.
    assert ((exists e, why = BySums e) \/
            trace_for why = [] /\ by_leaf [] L why os S')
      as [[e ->]|[Htrace Hleaf]] by (destruct why; eauto).
    { destruct Hprepared as (a & Hannounced & (_ & L' & ? & ?) & Hsums).
      apply (attempt_ticket _ a); [assumption|..].
      - intros u Hu.
        now apply Hheld, Hsums.
      - now intros u (_ & o & ? & ->)%Hsums.
      - split; [assumption|].
        exists L'.
        split; [assumption | cbn; by_weights]. }
    destruct (leaf_step_ready _ _ repaired _ _ _ _ _ _ _ reached is_settled
      Hfits
                Hreads Halike Hfits' Hleaf)
      as (x & q & Hcause & (o & Ho & Hway) & Hm & Hq & Hmeets & Hsort & HS').
    cbn in Hway.
    subst o.
    exists (used_up cfg (leaf_token x) q).
    split.
    - destruct (meets_rule cfg 0 _ _ Hmeets) as (out & d & Hrule).
      clear - Hrule Hcause Ho Hm Hq.
      destruct x, why; try easy; inversion Hrule; subst;
        (split; [repeat constructor; cbn; intuition discriminate|]);
        cbn -[way]; intuition (subst; cbn -[way]; eauto).
    - intros W xs servers frame P Rs Hperm Hservers Hinside HP HRs.
      destruct (meets_fires cfg
                  (State (clock st) (used_up cfg (leaf_token x) q ++ servers))
                  (leaf_token x) q)
                    as (out & st' & Hfires); [now left | |easy|].
      { right.
        apply in_or_app.
        specialize (Hservers _ Hq).
        unfold kept, is_server in *.
        cbn [coordinator_of cfg setting_for].
        destruct kind_of; cbn; auto. }
      eapply (internal_alone source _ _ _ _ _ Hinside HRs P _ _ st), HS';
        try eassumption.
      + now split.
      + repeat (split; try assumption).
        now exists seen.
      + cbn [soup].
        rewrite <- Hperm.
        apply settled_calm.
  Qed.

  Theorem settled_distributes (T : pi) (S : csp) :
    tracks cfg outside T st ->
    stands_for cfg [] st S ->
    distributes_simulations S T.
  Proof.
    intros HT HS why os S1 why' os' S2
      (ts & [Hts Hwhere] & Hfirst)%(step_enough _ _ _ _ HS)
      (us & [Hus Hwhere'] & Hsecond)%(step_enough _ _ _ _ HS) Hapart.
    destruct (has_rest st (ts ++ us)) as [others Hperm].
    { apply has_distinct.
      - apply NoDup_app_iff.
        repeat split; auto.
        intros t (_ & _ & o & ? & ?)%Hwhere (_ & _ & o' & ? & ?)%Hwhere'.
        apply (Hapart o); congruence.
      - apply incl_app; intros t; [apply Hwhere | apply Hwhere']. }
    set (servers := filter is_server others).
    set (rest := filter (fun t => negb (is_server t)) others).
    assert (Hservers : forall t,
              In t (soup st) -> is_server t = true -> In t servers).
    { intros t Ht Hserver.
      rewrite Hperm, !in_app_iff in Ht.
      destruct Ht as [[(_ & ? & _)%Hwhere|(_ & ? & _)%Hwhere']|?];
        [congruence.. | now apply filter_In]. }
    assert (Hsoup : soup st =~ ts ++ us ++ servers ++ rest).
    { intros w.
      rewrite Hperm, !total_app, <- Nat.add_assoc.
      do 2 f_equal.
      clear.
      subst servers rest.
      induction others as [|t others IH]; cbn; [reflexivity|].
      destruct (is_server t); cbn; lia. }
    clear Hperm.
    destruct (stands_normal _ _ _ _ _
                (stands_permutation _ _ _ _ _ _ HT
                  (alike_permutation _ _ Hsoup)))
      as (xs & Ps & W & Hcong & Hinside & HW & Hall).
    apply Forall2_app_inv_l in Hall as (P1 & ? & HP1 & Hall & ->).
    apply Forall2_app_inv_l in Hall as (P2 & ? & HP2 & Hall & ->).
    apply Forall2_app_inv_l in Hall as (shared & Rs & Hshared & HRs & ->).
    exists xs, P1, P2, shared, Rs.
    split; [|split; [|split]].
    - assumption.
    - assert (Hkinds : Forall (fun t => is_server t = true) servers).
      { now apply Forall_forall; intros t [_ ?]%filter_In. }
      clear - Hshared Hkinds.
      induction Hshared as [|t P ? ? Ht%realises_kind]; inversion Hkinds; subst;
        constructor; [|auto].
      unfold is_server, replicated_input in *.
      cbn [coordinator_of cfg setting_for] in Ht.
      destruct kind_of; try discriminate.
      destruct Ht as (? & ? & Ht), P; try discriminate Ht; eauto.
    - apply (Hfirst W xs servers (us ++ rest));
        auto using Forall2_app, stands_product.
      apply alike_permutation.
      by_weights.
    - apply (Hsecond W xs servers (ts ++ rest));
        auto using Forall2_app, stands_product.
      apply alike_permutation.
      by_weights.
  Qed.
End Settled.

Theorem are_distributable (S : csp) :
  closed S -> simulations_distributable S (encode Repaired Decentral S).
Proof.
  intros Hstart%(encode_faithful Decentral) trace S' Hrun.
  destruct (faithful_run _ _ _ _ _ Hrun _ Hstart)
    as (T1 & Hfirst &
        (T & Hsecond & st & Hreach & HT & Hsettled & HS)%faithful_rests).
  pose proof Hreach as [seen Hseen].
  pose proof (settled_calm _ _ _ Hseen Hsettled) as Hcalm.
  exists T.
  split.
  { rewrite <- (app_nil_r trace).
    eapply target_run_app; eassumption. }
  split; [eapply calm_no_attempt; eassumption|].
  split; [eapply calm_faithful | eapply settled_distributes]; eassumption.
Qed.
