(** In a translation, a step without conflicts takes a barb away only by
    committing that event. *)
From Csp2ccs.Spec Require Import Steps.
From Csp2ccs.Proof Require Import Lists Pi.Subst Pi.Congruence Pi.Flat
  Pi.Threads Pi.Inversion Net.Tokens Net.Countable Net.Rules Net.Weights
  Net.Realise Net.React Net.Simulation Locks.Ownership Locks.Claims
  Locks.Witness Behaviour.Holdings Behaviour.Wellformed Behaviour.Attempts
  Behaviour.Commits Errata.Scripts Steps.Outline Steps.Auxiliary
  Steps.NoConflicts.

Lemma barb_congruent (co : coordinator) (T U : pi) (a : event) :
  T == U -> target_barb co T a -> target_barb co U a.
Proof.
  intros HT (r & T' & (? & ? & ?) & ?).
  exists r, T'.
  repeat split; try assumption.
  now rewrite <- HT.
Qed.

Section Unopposed.
  Variables (cfg : setting) (source : csp).
  Hypothesis repaired : variant_of cfg = Repaired.

  Local Notation reachable := (reachable cfg source).

  Lemma barb_tokens (T : pi) (st : state) (e : event) :
    reachable st ->
    tracks cfg outside T st ->
    target_barb (coordinator_of cfg) T e <->
    exists m q,
      In m (soup st) /\
      In q (soup st) /\
      meets cfg m q /\
      commit_step cfg st m q (Visible e).
  Proof.
    intros Hreach HT.
    split.
    - intros (r & T' & Htakes & Hcommit).
      destruct (takes_fires _ _ _ _ _ _ HT Htakes)
        as (m & q & out & st' & Henacts & [? ?]%fires_members & _).
      apply (enacts_commits _ _ repaired _ _ _ _ _ Hreach Henacts) in Hcommit.
      eauto 7 using enacts_meets.
    - intros (m & q & Hm & Hq & Hmeets & Hcommit).
      destruct (meets_fires cfg _ _ _ Hm Hq Hmeets) as (out & st' & Hfires).
      destruct (fires_takes _ _ _ _ _ _ _ _ HT Hfires)
        as (r & T' & Henacts & Htakes & _).
      exists r, T'.
      now rewrite (enacts_commits _ _ repaired _ _ _ _ _ Hreach Henacts).
  Qed.

  (** The channel and the values of a commit step tell its message. *)
  Lemma commit_message (st : state) (m m' q : token) (e : action) :
    commit_step cfg st m q e ->
    kind_of (coordinator_of cfg) m' = Output ->
    subject m' = subject m ->
    map concrete (payload cfg m') = map concrete (payload cfg m) ->
    m' = m.
  Proof.
    unfold commit_step.
    intros Hcommit Hkind Hsubject Hvalues.
    assert (Hpayload : payload cfg m' = payload cfg m).
    { revert Hvalues.
      generalize (payload cfg m).
      induction (payload cfg m') as [|c cs IH]; intros [|d ds] Hsame; try easy.
      f_equal.
      - exact (concrete_injective _ _ (f_equal (hd (concrete c)) Hsame)).
      - exact (IH _ (f_equal (@tl _) Hsame)). }
    pose proof (f_equal chan_role Hsubject) as Hrole.
    destruct (coordinator_of cfg);
      [destruct Hcommit as (a & -> & _) | destruct Hcommit as (j & a & -> & _)];
      destruct m'; try discriminate;
      cbn [subject] in Hrole;
      rewrite ?call_chan_role in Hrole;
      try discriminate Hrole.
    - injection Hsubject as ->.
      now injection Hpayload as ->%(event_chan_injective _ (Public e)) _ _ ->.
    - now injection Hpayload as -> -> _.
  Qed.

  Variables (W : world) (r : redex).
  Hypothesis unchallenged : conflict_free r.

  (** A message for the single input of [r] is the message of [r]. *)
  Lemma no_rival (n : nat) (R : pi) (m q rival : token) (rest : list token) :
    pending r R ->
    matches cfg W n (beside r R) m q rest ->
    In rival rest ->
    meets cfg rival q ->
    kept cfg q = [] ->
    map concrete (payload cfg m) = map concrete (payload cfg rival).
  Proof.
    intros Hpending Hmatch Hin Hmeets Hsingle.
    destruct (matches_meets _ _ _ _ _ _ _ Hmatch)
      as (Hfirst & Hchannel & Hvalues & Hkept).
    destruct Hmatch as [_ Hq Hrest].
    cbn in Hchannel, Hvalues, Hkept, Hrest.
    destruct (token_exposed _ _ _ _ _ _ Hrest Hin)
      as (ys & P & Y & W' & HR & [Hnames _] & HP%realises_kind & _ & _ &
          Hinj%stands_world%world_injective).
    assert (Hlength : length (map concrete (payload cfg rival)) =
                      length (map concrete (payload cfg m))).
    { apply (fire_rule cfg 0) in Hfirst, Hmeets.
      apply (rule_accepts _ _ _ _ _ _ _ Hfirst) in Hq as Hone.
      apply (rule_accepts _ _ _ _ _ _ _ Hmeets) in Hq.
      unfold input_of in Hq, Hone.
      destruct (replicated (beside r R)), Hq, Hone; congruence. }
    destruct Hmeets as (Hkind & _ & Hsame), Hfirst as (_ & _ & Hsame').
    rewrite Hkind in HP.
    destruct P as [| | | |c vs| | |]; try discriminate HP.
    injection HP as Hc Hvs.
    rewrite <- Hvalues, <- Hvs, !length_map in *.
    assert (Houtput : Out c vs = output_under ys r).
    { apply (proj2
        (unchallenged _ _ (pending_beside _ _ _ _ _ Hpending HR)) vs).
      - f_equal.
        apply Hinj.
        rewrite Hnames.
        congruence.
      - assumption.
      - destruct (replicated r); congruence. }
    injection Houtput as _ ->.
    rewrite map_map.
    now apply map_ext.
  Qed.

  (** If [r] is no commit step, it leaves each commit step as it is. *)
  Lemma commit_survives (st st' : state) (R : pi) (m q m' q' : token)
      (rest out : list token) (e : action) :
    reachable st ->
    pending r R ->
    Permutation (soup st) (m :: q :: rest) ->
    matches cfg W (clock st) (beside r R) m q rest ->
    fires cfg st m q out st' ->
    ~ commit_step cfg st m q e ->
    In m' (soup st) ->
    In q' (soup st) ->
    meets cfg m' q' ->
    commit_step cfg st m' q' e ->
    In m' (soup st') /\ In q' (soup st') /\ commit_step cfg st' m' q' e.
  Proof.
    intros Hreach Hpending Hperm Hmatch Hfires Hnone Hm' Hq' Hmeets' Hcommit.
    pose proof (proj1 (matches_meets _ _ _ _ _ _ _ Hmatch)) as Hmeets.
    destruct (fires_members _ _ _ _ _ _ Hfires) as [Hm Hq].
    assert (Hother : m' <> m).
    { intros ->.
      apply Hnone.
      unfold commit_step in *.
      destruct (coordinator_of cfg) eqn:Hco; [assumption|].
      destruct Hcommit as (j & a & -> & ->), Hreach as [seen Hreach].
      exists j, a.
      split; [reflexivity|].
      destruct (meets_rule cfg 0 _ _ Hmeets) as (out' & d & Hrule).
      inversion Hrule; subst.
      destruct v; [reflexivity|].
      destruct (spent_not_yes _ _ (node_of a) _ _ Hreach); [|assumption].
      eapply no_means_spent, reach_seen; eassumption. }
    assert (Hrest : In m' rest).
    { rewrite Hperm in Hm'.
      destruct Hm' as [?|[->|?]]; [congruence | | assumption].
      destruct Hmeets as (_ & [?|?] & _), Hmeets' as [? _]; congruence. }
    split; [|split].
    - destruct (fires_keeps _ _ _ _ _ _ _ Hfires Hm') as [?|[?|[_ ?]]];
        [assumption | easy|].
      destruct Hmeets' as [Hkind _].
      destruct (fires_keeps _ _ _ _ _ _ _ Hfires Hm') as [?|[?|[-> ?]]];
        congruence.
    - destruct (fires_keeps _ _ _ _ _ _ _ Hfires Hq') as [?|[->|[-> Hkind]]].
      + assumption.
      + destruct Hmeets as [? _], Hmeets' as (_ & [?|?] & _); congruence.
      + destruct Hother.
        symmetry.
        apply (commit_message _ _ _ _ _ Hcommit); [apply Hmeets|..].
        * destruct Hmeets as (_ & _ & ->), Hmeets' as (_ & _ & ->).
          reflexivity.
        * apply (no_rival _ _ _ _ _ _ Hpending Hmatch Hrest Hmeets').
          unfold kept.
          now rewrite Hkind.
    - unfold commit_step in *.
      destruct (coordinator_of cfg) eqn:Hco; [|assumption].
      destruct Hcommit as (a & -> & Halive).
      exists a.
      split; [reflexivity|].
      intros u Hu%Halive.
      apply (offering_stays _ _ _ _ _ _ _ Hfires); [|assumption].
      intros Hsort.
      pose proof (fires_holdings _ _ _ _ _ _ Hfires) as Hgrant.
      rewrite Hsort in Hgrant.
      destruct Hgrant as (j & c & b & -> & _).
      destruct (meets_rule cfg 0 _ _ Hmeets') as (out' & d & Hrule).
      inversion Hrule; subst.
      apply (listening_attempts _ _ _ Hreach Hco) in Hq'.
      apply (@in_nil _ (c, b)).
      rewrite <- Hq'.
      apply in_attempts.
      eauto.
  Qed.

  (** What commits later, with the same two threads, commits now. *)
  Lemma commit_earlier (st st' : state) (R : pi) (m q m' q' : token)
      (rest rest' : list token) (e : action) :
    reachable st ->
    leads cfg st st' ->
    In m (soup st) ->
    matches cfg W (clock st) r m q rest ->
    matches cfg W (clock st') (beside r R) m' q' rest' ->
    commit_step cfg st' m' q' e ->
    commit_step cfg st m q e.
  Proof.
    intros Hreach Hleads Hm Hmatch Hmatch' Hcommit.
    destruct (matches_meets _ _ _ _ _ _ _ Hmatch) as ([Hkind _] & Hc & Hvs & _),
      (matches_meets _ _ _ _ _ _ _ Hmatch') as (_ & Hc' & Hvs' & _).
    cbn [beside channel values] in Hc', Hvs'.
    assert (m = m') as ->.
    { apply (commit_message _ _ _ _ _ Hcommit Hkind);
        [apply concrete_injective|]; congruence. }
    unfold commit_step in *.
    destruct (coordinator_of cfg).
    - destruct Hcommit as (a & -> & Halive).
      exists a.
      split; [reflexivity|].
      destruct (reachable_leads _ _ _ _ Hleads Hreach) as [seen' Hreach'],
        Hreach as [seen Hreach].
      destruct (alive_or_doomed _ _ _ _ a Hreach) as [?|Hdoomed].
      + apply (soup_ok _ _ repaired _ _ _ Hreach Hm).
      + assumption.
      + destruct (alive_not_doomed _ _ _ _ _ Hreach' Halive).
        eapply doomed_leads; eassumption.
    - destruct Hcommit as (j & a & -> & ->).
      exists j, a.
      split; [reflexivity|].
      destruct Hmatch as [_ Hq _], Hmatch' as [_ Hyes _].
      change (subst W (input_of r) = value true (concrete (NLock (node_of a))))
        in Hyes.
      rewrite Hyes in Hq.
      now apply realises_lock in Hq as (o & -> & [= <-]%concrete_injective).
  Qed.
End Unopposed.

Theorem unopposed_bisimilar (co : coordinator) (S : csp) (T T' : pi)
    (r : redex) :
  steps (encode Repaired co S) T ->
  takes T r T' ->
  conflict_free r ->
  (forall a, ~ commits co r (Visible a)) ->
  bisimilar co (Target T) (Target T').
Proof.
  intros (st & seen & Hseen & HT)%(derivative_state _ _ _
                                     (encode_tracks Repaired co S))
    Htakes Hfree Hsilent.
  set (cfg := setting_for Repaired co S) in *.
  assert (Hreach : reachable cfg S st) by now exists seen.
  apply printed_bisimilar_iff,
    (conflict_free_bisimilar _ _ _ _ Htakes Hfree (barb_congruent co)).
  intros R a Hpending.
  pose proof Hpending as (B & Hsteps & HB).
  destruct (stands_restrict _ _ _ _ _ _ _ HT (proj1 (proj2 Htakes)))
    as (W & Hinside & Hbody).
  destruct (steps_leads _ _ _ _ Hsteps _ Hbody) as (st1 & Hleads & Hlater).
  pose proof (reachable_leads _ _ _ _ Hleads Hreach) as Hreach1.
  assert (Hclock : clock st <= clock st1).
  { clear - Hleads.
    induction Hleads as [? ? (? & ? & ? & [])| |]; cbn; lia. }
  apply (stands_congruent _ _ _ _ _ _ Hlater) in HB.
  destruct (stands_before _ _ _ _ _ Hbody) as (m & q & rest & Hperm & Hmatch),
    (stands_before _ _ _ _ _ HB) as (m1 & q1 & rest1 & Hperm1 & Hmatch1).
  destruct (meets_rule cfg (clock st1) m1 q1) as (out & d & Hrule).
  { eapply matches_meets, Hmatch1. }
  pose proof (firing _ _ _ _ _ _ _ Hperm1 Hrule) as Hfires.
  change co with (coordinator_of cfg).
  rewrite (barb_tokens cfg S eq_refl _ st1 a Hreach1
             (stands_close _ _ _ _ _ _ _ _ Hinside Hclock HB)),
    (barb_tokens cfg S eq_refl _ _ a
      (reachable_fires _ _ _ _ _ _ _ Hfires Hreach1)).
  2: { apply (stands_close _ _ _ _ _ _ _ _ Hinside); [cbn; lia|].
       eapply matches_after; eassumption. }
  intros (m' & q' & Hm' & Hq' & Hmeets & Hcommit).
  exists m', q'.
  destruct (commit_survives cfg S W r Hfree _ _ _ _ _ m' q' _ _
    (Visible a) Hreach1
              Hpending Hperm1 Hmatch1 Hfires) as (? & ? & ?); auto.
  intros Hnow.
  apply (Hsilent a), (enacts_commits cfg S eq_refl st r m q _ Hreach).
  - now exists W, rest.
  - eapply (commit_earlier cfg S eq_refl); try eassumption.
    rewrite Hperm.
    now left.
Qed.

(** A commit step carries values, and its input is not replicated. *)
Lemma commit_shape (co : coordinator) (r : redex) (e : action) :
  commits co r e -> ~ (replicated r = true \/ values r = []).
Proof.
  destruct co.
  - intros (_ & ? & ? & ? & ? & ? & ? & _) [?|?]; congruence.
  - unfold commits, decentral_commit, input_of.
    intros (_ & Hyes & ? & ? & ? & ? & ? & ? & _) [Hagain|?]; [|congruence].
    now rewrite Hagain in Hyes.
Qed.
