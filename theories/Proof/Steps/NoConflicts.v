(** In any term, a step that nothing is in conflict with commutes with all
    others. So it keeps the state, unless it takes a barb away. *)
From Csp2ccs.Spec Require Import Steps.
From Csp2ccs.Proof Require Import Lists Pi.Subst Pi.Congruence Pi.Inversion
  Behaviour.Runs Steps.Guards.

(** The same redex, with [R] for its surroundings. *)
Definition beside (r : redex) (R : pi) : redex :=
  Redex (binders r) (channel r) (values r) (replicated r) (parameters r)
    (continuation r) R.

Lemma beside_takes (r : redex) (R : pi) :
  in_tune r ->
  takes (restrict (binders r) (before (beside r R))) (beside r R)
    (restrict (binders r) (after (beside r R))).
Proof. now repeat split. Qed.

Lemma meeting_step (r : redex) (R : pi) :
  in_tune r ->
  step (Par (output_of r) (Par (input_of r) R))
    (Par (received r) (Par (product (left_of r)) R)).
Proof.
  intros Htune.
  apply (takes_step _ (Redex [] (channel r) (values r) (replicated r)
                         (parameters r) (continuation r) R)).
  repeat split; [assumption | reflexivity|].
  now rewrite after_parts.
Qed.

Lemma same_halves (r r' : redex) :
  output_of r = output_of r' ->
  input_of r = input_of r' ->
  received r = received r' /\ left_of r = left_of r'.
Proof.
  unfold received, left_of, input_of.
  intros [= _ ->] Hinput.
  destruct (replicated r), (replicated r'); now inversion Hinput.
Qed.

Lemma before_under (r : redex) (ys : list ident) (R Y : pi) :
  R == restrict ys Y ->
  before (beside r R) ==
  restrict ys (Par (output_under ys r) (Par (input_under ys r) Y)).
Proof.
  intros HR.
  change (before (beside r R)) with (Par (output_of r) (Par (input_of r) R)).
  now rewrite HR, !restrict_extrude.
Qed.

Lemma after_under (r : redex) (ys : list ident) (R Y : pi) :
  in_tune r ->
  R == restrict ys Y ->
  let r' := rename_redex (shift_all ys) r in
  after (beside r R) ==
  restrict ys (Par (received r') (Par (product (left_of r')) Y)).
Proof.
  intros Htune HR.
  destruct (rename_redex_parts (shift_all ys) r)
    as (_ & _ & Hleft & _ & Hreceived).
  cbn zeta.
  rewrite after_parts, Hleft, (Hreceived Htune).
  change (Par (received (beside r R)) _)
    with (Par (received r) (Par (product (left_of r)) R)).
  now rewrite HR, !restrict_extrude, subst_product.
Qed.

Lemma take_one {A : Type} (a : A) (items : list A) :
  In a items -> exists rest, Permutation items (a :: rest).
Proof.
  intros (xs & ys & ->)%in_split.
  exists (xs ++ ys).
  now rewrite <- Permutation_middle.
Qed.

(** How a redex [M | Q] can lie among the threads [M0 | Q0 | Rs]. *)
Lemma overlap_cases (r r0 : redex) (Rs rest : list pi) :
  Permutation (output_of r0 :: input_of r0 :: Rs)
    (output_of r :: input_of r :: rest) ->
  (output_of r = output_of r0 \/ In (output_of r) Rs) /\
  (input_of r = input_of r0 \/ In (input_of r) Rs).
Proof.
  intros Hperm.
  assert (Hapart : forall r r', output_of r <> input_of r').
  { intros ? r'.
    unfold input_of.
    now destruct (replicated r'). }
  split.
  - destruct (Permutation_in (output_of r) (Permutation_sym Hperm))
      as [?|[[]%eq_sym%Hapart|?]]; cbn; auto.
  - destruct (Permutation_in (input_of r) (Permutation_sym Hperm))
      as [[]%Hapart|[?|?]]; cbn; auto.
Qed.

Section NoConflicts.
  Variable r : redex.
  Hypothesis tuned : in_tune r.
  Hypothesis unchallenged : conflict_free r.

  (** The surroundings of [r] can become [R] while [r] waits. *)
  Definition pending (R : pi) : Prop :=
    exists B, steps (before r) B /\ B == before (beside r R).

  Lemma pending_beside (R P Y : pi) (ys : list ident) :
    pending R -> R == restrict ys (Par P Y) -> comes_beside r ys P.
  Proof.
    intros (B & Hsteps & HB) HR.
    exists B, Y.
    split; [assumption|].
    now rewrite HB, (before_under _ _ _ _ HR).
  Qed.

  (** Any step is [r] itself, or leaves [r] waiting and can also follow it. *)
  Lemma pending_step (R B' : pi) :
    pending R ->
    step (before (beside r R)) B' ->
    B' == after (beside r R) \/
    exists R',
      B' == before (beside r R') /\
      step (after (beside r R)) (after (beside r R')).
  Proof.
    intros Hpending Hstep.
    destruct (normal_form R) as (ys & Rs & HR & HRs).
    pose proof (after_under r _ _ _ tuned HR) as Hafter.
    destruct (rename_redex_parts (shift_all ys) r) as (Hout & Hin & _).
    fold (output_under ys r) in Hout.
    fold (input_under ys r) in Hin.
    set (r0 := rename_redex (shift_all ys) r) in *.
    cbn zeta in Hafter.
    destruct (step_of_normal_form ys (output_of r0 :: input_of r0 :: Rs) B')
      as (r1 & rest & Hperm & Htune & HB').
    { now repeat constructor; [apply input_prime|]. }
    { eapply step_congruent; [|exact Hstep | reflexivity].
      now rewrite (before_under _ _ _ _ HR), Hout, Hin. }
    assert (Hbeside : forall P, In P Rs -> comes_beside r ys P).
    { intros P [more Hmore]%take_one.
      apply (pending_beside R P (product more) _ Hpending).
      now rewrite HR, (product_permutation _ _ Hmore). }
    assert (Hsame :
              output_of r1 = output_of r0 ->
              input_of r1 = input_of r0 ->
              B' == after (beside r R)).
    { intros Hm Hq.
      rewrite Hm, Hq in Hperm.
      do 2 apply Permutation_cons_inv in Hperm.
      destruct (same_halves _ _ Hm Hq) as [Hreceived Hleft].
      now rewrite HB', Hafter, Hreceived, Hleft, product_app,
        (product_permutation _ _ Hperm). }
    assert (Hother : forall Y,
              Par (received r1) (product (left_of r1 ++ rest)) ==
              Par (output_of r0) (Par (input_of r0) Y) ->
              step (Par (product (left_of r0)) (product Rs))
                (Par (product (left_of r0)) Y) ->
              exists R',
                B' == before (beside r R') /\
                step (after (beside r R)) (after (beside r R'))).
    { intros Y HY Hlater.
      exists (restrict ys Y).
      split.
      - now rewrite HB', HY, (before_under _ ys _ Y), Hout, Hin by reflexivity.
      - eapply step_congruent;
          [exact Hafter | | symmetry; now apply after_under].
        apply step_restrict.
        eapply step_congruent; [apply par_comm | | apply par_comm].
        now apply step_par. }
    destruct (overlap_cases _ _ _ _ Hperm) as [[Hm|Hm] [Hq|Hq]]; [auto|..].
    - left.
      apply (Hsame Hm).
      rewrite Hin.
      injection Hm as Hchannel Hvalues.
      apply (proj1 (unchallenged _ _ (Hbeside _ Hq)) (parameters r1)
               (continuation r1)).
      + unfold input_of.
        rewrite Hchannel.
        destruct (replicated r1); auto.
      + now rewrite Htune, Hvalues, length_map.
    - assert (replicated r1 = replicated r /\
              channel r1 = shift_all ys (channel r) /\
              parameters r1 = parameters r)
                as (Hagain & Hchannel & Hparameters).
      { unfold input_of in Hq.
        cbn in Hq.
        destruct (replicated r1), (replicated r); now inversion Hq. }
      destruct (replicated r) eqn:Hreplicated.
      + right.
        apply take_one in Hm as [more Hmore].
        assert (Hrest : Permutation (output_of r0 :: more) rest).
        { apply (@Permutation_cons_inv _ _ _ (input_of r1)),
            (@Permutation_cons_inv _ _ _ (output_of r1)).
          rewrite <- Hperm, Hmore, Hq.
          exact (Permutation_app_tail _ (Permutation_rev [_; _; _])) . }
        assert (Hleft : left_of r1 = [input_of r0] /\
          left_of r0 = [input_of r0]).
        { unfold left_of.
          now rewrite Hagain, Hq, (Hreplicated : replicated r0 = _). }
        pose proof (meeting_step r1 (product more) Htune) as Hmeeting.
        destruct Hleft as [Hleft1 Hleft0].
        rewrite Hleft1, Hq in Hmeeting.
        apply (Hother (Par (received r1) (product more))).
        * rewrite <- (product_permutation _ _ (Permutation_app_head _ Hrest)),
            Hleft1.
          cbn.
          now rewrite !(par_swap (received r1)), (par_swap (input_of r0)).
        * rewrite Hleft0.
          eapply step_congruent; [|exact Hmeeting | apply par_swap].
          rewrite (product_permutation _ _ Hmore).
          cbn.
          now rewrite par_nil, par_swap.
      + left.
        apply Hsame; [|assumption].
        rewrite Hout.
        apply (proj2 (unchallenged _ _ (Hbeside _ Hm)) (values r1)).
        * now rewrite <- Hchannel.
        * now rewrite <- Htune, Hparameters.
        * assumption.
    - right.
      apply take_one in Hm as [us Hus].
      rewrite Hus in Hq.
      destruct Hq as [Hq|[more Hmore]%take_one].
      { unfold input_of in Hq.
        now destruct (replicated r1). }
      rewrite Hmore in Hus.
      assert (Hrest : Permutation (output_of r0 :: input_of r0 :: more) rest).
      { apply (Permutation_app_inv_l [output_of r1; input_of r1]).
        cbn [app].
        rewrite <- Hperm, Hus.
        apply (Permutation_app_swap_app [_; _] [_; _]). }
      apply (Hother
        (Par (received r1) (Par (product (left_of r1)) (product more)))).
      + rewrite product_app, <- (product_permutation _ _ Hrest).
        cbn [product fold_right].
        now rewrite !(par_swap (fold_right Par Nil (left_of r1))),
          !(par_swap (received r1) (_ r0)).
      + eapply step_congruent; [apply par_comm | | apply par_comm].
        apply step_par.
        eapply step_congruent;
          [apply (product_permutation _ _ Hus) | | reflexivity].
        now apply meeting_step.
  Qed.

  Variable barb : pi -> event -> Prop.
  Hypothesis barb_congruent : forall T U a, T == U -> barb T a -> barb U a.
  Hypothesis barb_kept : forall R a,
    pending R ->
    barb (restrict (binders r) (before (beside r R))) a ->
    barb (restrict (binders r) (after (beside r R))) a.

  (** [U] is [T], or is what [r] makes of [T]. *)
  Definition ahead_by (T U : pi) : Prop :=
    T == U \/
    exists R,
      pending R /\
      T == restrict (binders r) (before (beside r R)) /\
      U == restrict (binders r) (after (beside r R)).

  Lemma step_from (T U T' : pi) : T == U -> step T T' -> step U T'.
  Proof.
    intros HT Hstep.
    eapply step_congruent; [symmetry; exact HT | exact Hstep | reflexivity].
  Qed.

  Lemma ahead_forth (T U T' : pi) :
    ahead_by T U -> step T T' -> exists U', steps U U' /\ ahead_by T' U'.
  Proof.
    intros [Hsame|(R & Hpending & HT & HU)] Hstep.
    { exists T'.
      split; [eapply rt_step, step_from; eassumption | now left]. }
    apply (step_from _ _ _ HT), step_under_restrictions in Hstep
      as (B' & Hstep & HT').
    destruct (pending_step _ _ Hpending Hstep) as [Hdone|(R' & HB' & Hlater)].
    - exists U.
      split; [apply rt_refl | left].
      now rewrite HT', HU, Hdone.
    - exists (restrict (binders r) (after (beside r R'))).
      split.
      { apply rt_step, (step_from _ _ _ (symmetry HU)).
        now apply step_restrict. }
      right.
      exists R'.
      split; [|now rewrite HT', HB'].
      destruct Hpending as (B & Hsteps & HB).
      exists B'.
      split; [|assumption].
      eapply rt_trans, rt_step, step_from, Hstep; [eassumption | now symmetry].
  Qed.

  Lemma ahead_back (T U U' : pi) : ahead_by T U -> step U U' -> steps T U'.
  Proof.
    intros [Hsame|(R & _ & HT & HU)] Hstep.
    - eapply rt_step, step_from, Hstep.
      now symmetry.
    - eapply rt_trans; apply rt_step; [|exact Hstep].
      now apply (takes_step _ (beside r R)).
  Qed.

  Lemma ahead_steps (T T' : pi) :
    steps T T' -> forall U, ahead_by T U -> exists U', steps U U' /\
    ahead_by T' U'.
  Proof.
    induction 1 as [T T' Hstep|T|T T1 T' _ IH1 _ IH2]; intros U HU.
    - eapply ahead_forth; eassumption.
    - exists U.
      split; [apply rt_refl | assumption].
    - destruct (IH1 _ HU) as (U1 & ? & (U' & ? & ?)%IH2).
      exists U'.
      split; [eapply rt_trans|]; eassumption.
  Qed.

  Lemma ahead_shows (T U : pi) (o : observation) :
    ahead_by T U -> shown barb (Target T) o -> shown barb (Target U) o.
  Proof.
    destruct o as [|a]; cbn; rewrite ?success_ticked;
      intros [Hsame|(R & Hpending & HT & HU)]; [..|symmetry in HU]; eauto.
    - now apply ticked_congruent.
    - rewrite (ticked_congruent _ _ HT), (ticked_congruent _ _ HU),
        !ticked_restrict.
      unfold before, after, input_of.
      cbn.
      destruct (replicated r); cbn; tauto.
  Qed.

  Theorem ahead_bisimilar (T U : pi) :
    ahead_by T U -> printed_bisimilar barb (Target T) (Target U).
  Proof.
    intros Hahead.
    exists (fun P Q => exists T U, P = Target T /\ Q = Target U /\
      ahead_by T U).
    split; [eauto|].
    clear T U Hahead.
    intros ? ? (T & U & -> & -> & Hahead).
    split; [|split; [|split]].
    - inversion 1 as [|? T' Hstep]; subst.
      destruct (ahead_forth _ _ _ Hahead Hstep) as (U' & ?%steps_reaches & ?).
      eauto 8.
    - inversion 1 as [|? U' Hstep]; subst.
      exists (Target U').
      split; [eapply steps_reaches, ahead_back; eassumption|].
      exists U', U'.
      now repeat split; left.
    - intros (P & (T' & -> & Hsteps)%reaches_target & Hshown).
      destruct (ahead_steps _ _ Hsteps _ Hahead) as (U' & ?%steps_reaches & ?).
      eauto using ahead_shows.
    - intros (P & (U' & -> & Hsteps%clos_rt_rt1n)%reaches_target & Hshown).
      destruct Hsteps as [|U1 U' Hstep Hsteps%clos_rt1n_rt].
      2: { exists (Target U').
           split; [|assumption].
           eapply steps_reaches, rt_trans, Hsteps.
           eapply ahead_back; eassumption. }
      destruct Hahead as [Hsame|(R & _ & HT & HU)].
      + exists (Target T).
        split; [apply rt_refl|].
        apply (ahead_shows U); [now left | assumption].
      + exists (Target U).
        split; [|assumption].
        now apply steps_reaches, rt_step, (takes_step _ (beside r R)).
  Qed.
End NoConflicts.

Theorem conflict_free_bisimilar (barb : pi -> event -> Prop) (T T' : pi)
    (r : redex) :
  takes T r T' ->
  conflict_free r ->
  (forall T U a, T == U -> barb T a -> barb U a) ->
  (forall R a,
     pending r R ->
     barb (restrict (binders r) (before (beside r R))) a ->
     barb (restrict (binders r) (after (beside r R))) a) ->
  printed_bisimilar barb (Target T) (Target T').
Proof.
  intros (Htune & HT & HT') Hfree Hcongruent Hkept.
  apply (ahead_bisimilar r); try assumption.
  right.
  exists (others r).
  split; [|now split].
  exists (before r).
  split; [apply rt_refl | reflexivity].
Qed.

(** The only input on a channel has no conflict, if it is replicated or receives
    nothing. *)
Lemma sole_conflict_free (r : redex) :
  sole_input r -> replicated r = true \/ values r = [] -> conflict_free r.
Proof.
  intros Hsole Hkind ys P (U & rest & Hsteps & HU).
  split.
  - intros xs Q HP _.
    destruct (Hsole U ys (input_under ys r) P (Par (output_under ys r) rest)).
    + assumption.
    + now rewrite HU, !(par_swap (output_under ys r)).
    + unfold input_under, input_of, input_on.
      destruct (replicated r); cbn; eauto.
    + now exists xs, Q.
  - unfold output_under, output_of.
    intros vs -> Hlength Hsingle.
    destruct Hkind as [?|Hnone]; [congruence|].
    rewrite Hnone in *.
    now destruct vs.
Qed.
