(** A run of [endless_handshake] takes quadratically many steps.

    Each handshake pairs a new left announcement with a new right one. The left
    ones stay in the Synch's chain for ever, and a right one must pass all that
    are ahead of its partner. So of any two handshakes, the right announcement
    of one has also been paired with the left announcement of the other. *)
From Csp2ccs.Spec Require Import Steps.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Multisets
  Net.Rules Net.Weights Net.Simulation Locks.Ownership Behaviour.Holdings
  Behaviour.Derivation Behaviour.Wellformed Behaviour.Attempts Behaviour.Commits
  Steps.Outline Steps.Chains Steps.Moves Steps.Confluence Steps.Auxiliary.
Import StepCases.

(** * Counting pairs *)

Definition pairs_made (z : item) : nat :=
  match z with Paired _ _ _ => 1 | _ => 0 end.

Lemma total_swap {X Y : Type} (w : X -> Y -> nat) (xs : list X) (ys : list Y) :
  total (fun x => total (w x) ys) xs =
  total (fun y => total (fun x => w x y) xs) ys.
Proof.
  induction xs as [|x xs IH]; cbn; [now rewrite total_zero|].
  now rewrite total_add, IH.
Qed.

Lemma at_most_one {X Y : Type} (g : X -> Y) (w : X -> nat) (xs : list X) :
  NoDup (map g xs) ->
  (forall x, w x <= 1) ->
  (forall x x', 0 < w x -> 0 < w x' -> g x = g x') ->
  total w xs <= 1.
Proof.
  intros Hdistinct Hsmall Hsame.
  induction xs as [|x xs IH]; cbn; [lia|].
  apply NoDup_cons_iff in Hdistinct as [Hnew ?%IH].
  destruct (Nat.eq_0_gt_0_cases (w x)) as [|Hx]; [lia|].
  destruct (Nat.eq_0_gt_0_cases (total w xs))
    as [|(x' & Hin & Hx')%total_witness]; [specialize (Hsmall x); lia|].
  destruct Hnew.
  rewrite (Hsame _ _ Hx Hx').
  now apply in_map.
Qed.

(** If of any two handshakes one has met the other's left half, [n] of them make
    [n (n + 1) / 2] pairs. *)
Lemma many_pairs (y : meeting) (A : outline) (done : list (ann * ann)) :
  NoDup (map fst done) ->
  NoDup (map snd done) ->
  (forall h h',
     In h done ->
     In h' done ->
     0 < count (Paired y (fst h) (snd h')) A +
         count (Paired y (fst h') (snd h)) A) ->
  length done * (1 + length done) <= 2 * total pairs_made A.
Proof.
  set (met := fun h h' : ann * ann => count (Paired y (fst h) (snd h')) A).
  intros Hlefts Hrights Hmet.
  transitivity (2 * total (fun h => total (met h) done) done).
  - clear Hlefts Hrights.
    change (forall h h', In h done -> In h' done -> 0 < met h h' + met h' h)
      in Hmet.
    clearbody met.
    induction done as [|h done IH]; cbn [total length]; [lia|].
    rewrite total_add.
    assert (length done <= total (met h) done + total
      (fun h' => met h' h) done).
    { rewrite <- total_add.
      transitivity (total (fun _ => 1) done);
        [clear; induction done; cbn; lia|].
      apply total_le.
      intros h' Hin.
      apply Hmet; cbn; auto. }
    pose proof (Hmet h h (in_eq _ _) (in_eq _ _)).
    lapply IH; [lia | auto with datatypes].
  - apply Nat.mul_le_mono_l.
    clear Hmet.
    unfold met, count.
    transitivity
      (total (fun h => total (fun z =>
                total (fun h' => only (Paired y (fst h) (snd h')) z) done) A)
                  done).
    { apply total_le.
      intros h _.
      now rewrite (total_swap (fun h' => only (Paired y (fst h) (snd h')))). }
    rewrite total_swap.
    apply total_le.
    intros z _.
    destruct (Nat.eq_0_gt_0_cases (pairs_made z)) as [Hnone|Hone].
    { rewrite total_zero; [lia|].
      intros h _.
      apply total_zero.
      intros h' _.
      apply only_other.
      now intros <-. }
    apply (Nat.le_trans _ 1); [|assumption].
    apply (at_most_one fst _ _ Hlefts).
    + intros h.
      apply (at_most_one snd _ _ Hrights).
      * intros h'.
        destruct (only_cases (Paired y (fst h) (snd h')) z); lia.
      * intros ? ? ?%only_positive ?%only_positive.
        congruence.
    + intros ? ? (? & _ & ?%only_positive)%total_witness
        (? & _ & ?%only_positive)%total_witness.
      congruence.
Qed.

(** The one parallel operator of the source, and its one Synch. *)
Definition the_gate : gate := Gate 4 (Synchronise [Cases.a] 11) [].
Definition the_synch : meeting := Meeting the_gate [] 0.

Section Growth.
  Variable co : coordinator.

  Let cfg : setting := setting_for Repaired co endless_handshake.
  Let repaired : variant_of cfg = Repaired := eq_refl.

  Local Notation reach := (reach cfg endless_handshake).

  (** * The tokens of this source *)

  Definition side (p : site) : Prop :=
    exists o, p = [o] /\ operand_gate o = the_gate.

  (** The announcement is a pair that the one Synch has made. *)
  Definition made (seen : list token) (x : ann) : Prop :=
    exists n l r t k, x = Pair n l r /\ In (Passed the_synch t l k r) seen.

  Definition expected (seen : list token) (t : token) : Prop :=
    match t with
    | Idle (SumNode u) => sum_branches u = [(Cases.a, Var Cases.X)] /\
      side (sum_site u)
    | Body _ _ _ P => P = Cases.prefix Cases.a (Var Cases.X)
    | Call _ _ p => side p
    | Announce [] _ x | Test _ (ForTop _ x) => made seen x
    | Announce p c _ => side p /\ c = Public (Visible Cases.a)
    | OnSyn y _ _ | Passed y _ _ _ _ => y = the_synch
    | Lifted _ _ _ _ | Choose _ _ _ _ => False
    | _ => True
    end.

  Lemma expected_later (seen more : list token) (t : token) :
    expected seen t -> expected (more ++ seen) t.
  Proof.
    assert (Hmade : forall x, made seen x -> made (more ++ seen) x).
    { intros x (n & l & r & j & k & ? & ?).
      exists n, l, r, j, k.
      auto with datatypes. }
    destruct t; cbn; auto; [destruct p | destruct K]; auto.
  Qed.

  Lemma all_expected (st : state) (seen : list token) :
    reach st seen -> forall t, In t seen -> expected seen t.
  Proof.
    induction 1 as [|st seen m q out st' Hreach IH Hfires].
    { apply Forall_forall.
      generalize (soup (start cfg endless_handshake)) at 1.
      intros seen.
      destruct co; repeat constructor; now eexists. }
    intros t [Hnew|?]%in_app_or; [|auto using expected_later].
    destruct (fires_members _ _ _ _ _ _ Hfires) as [Hm Hq].
    pose proof (soup_ok _ _ repaired _ _ _ Hreach Hm) as Hok.
    pose proof (soup_ok _ _ repaired _ _ _ Hreach Hq) as Hok'.
    apply (reach_seen _ _ _ _ Hreach), IH in Hm, Hq.
    destruct Hfires as [rest d _ Hrule].
    revert t Hnew.
    apply Forall_forall.
    destruct Hrule; try (now destruct Hm); unfold resume;
      try (now destruct (coordinator_of cfg); repeat constructor).
    - destruct Hm as [(o' & [= <- ->] & Hgate) ->].
      apply Forall_flat_map, Forall_forall.
      intros e _.
      unfold targets.
      rewrite Hgate.
      cbn [resolve gate_hiding the_gate].
      destruct equal as [[= <-]|]; [|constructor].
      cbn.
      destruct (on_right o); repeat constructor.
    - cbn in Hm.
      subst.
      repeat constructor.
      do 5 eexists.
      split; [reflexivity | cbn; auto].
    - repeat constructor.
      now apply (expected_later _ _ (Test 0 (ForTop c a))).
    - destruct Hok as [((_ & [Hbranches ?]%IH & _) & _) _].
      unfold branch_of.
      rewrite Hbranches.
      destruct i as [|[]]; now repeat constructor.
    - destruct Hok as [((_ & [? ?]%IH & _) & _) _].
      now repeat constructor.
    - cbn in Hm, Hq.
      subst P.
      destruct Hok' as [[Hhiding _] _], Hm as (o & -> & ?).
      cbn.
      rewrite Hhiding.
      repeat constructor; now exists o.
  Qed.

  (** * The pairs of a state *)

  Definition met (st : state) (l r : ann) : nat :=
    count (Paired the_synch l r) (views (soup st)).

  (** A firing keeps every pair, and makes one at most. *)
  Lemma rule_pairs (w : item -> nat) (n : nat) (m q : token) (out : list token)
      (d : nat) :
    (forall z, w z <= pairs_made z) ->
    rule cfg n m q out d ->
    let paired := fun t => total w (view t) in
    total paired [m; q] <= total paired (out ++ kept cfg q) <=
    1 + total paired [m; q].
  Proof.
    intros Hw.
    assert (Hnone : forall z, pairs_made z = 0 -> w z = 0).
    { intros z.
      specialize (Hw z).
      lia. }
    cbn zeta.
    destruct 1; answers; weigh cfg;
      rewrite ?routed_weightless by (intros; cbn; now rewrite Hnone);
      rewrite ?spawn_weightless by (destruct 1; cbn; now rewrite !Hnone);
      cbn [view travelled total map snd];
      rewrite ?(Hnone (Core _)), ?(Hnone (Linked _ _)) by reflexivity;
      try lia;
      specialize (Hw (Paired y a b)); cbn in Hw; lia.
  Qed.

  Lemma made_met (st : state) (seen : list token) (n : nat) (l r : ann) :
    reach st seen -> made seen (Pair n l r) -> 0 < met st l r.
  Proof.
    intros Hreach (? & ? & ? & t & k & [= _ <- <-] & Hin).
    unfold met, count.
    rewrite total_views.
    apply (reach_never_falls _ _
      (fun t => total (only (Paired the_synch l r)) (view t))
             _ _ _ Hreach) in Hin.
    - cbn [view travelled map total snd] in Hin.
      rewrite only_same in Hin.
      lia.
    - intros ? ? ? ? ? Hrule.
      apply (rule_pairs (only (Paired the_synch l r))) in Hrule; [apply Hrule|].
      intros z.
      destruct (only_cases (Paired the_synch l r) z)
        as [[<- ->]|[_ ->]]; cbn; lia.
  Qed.

  Lemma reach_orderly (st : state) (seen : list token) :
    reach st seen -> orderly st /\ In (NextServer the_synch) (soup st).
  Proof.
    induction 1 as [|st seen m q out st' _ [? ?] Hfires]; split.
    - apply spawn_orderly.
      destruct co; intros t; cbn; tauto.
    - cbn; auto 10.
    - apply (leads_orderly cfg st); [|assumption].
      apply rt_step.
      now exists m, q, out.
    - eapply server_stays; eauto.
  Qed.

  (** Two right announcements travel along the same chain. *)
  Lemma met_across (st : state) (seen : list token) (l r l' r' : ann) :
    reach st seen ->
    0 < met st l r ->
    0 < met st l' r' ->
    0 < met st l r' + met st l' r.
  Proof.
    intros [[Htidy Hsound] Hsynch]%reach_orderly.
    destruct (synch_chain _ _ Htidy Hsound _ Hsynch) as [K HK].
    unfold met.
    rewrite !(fun l r => proj2 (count_positions (soup st) the_synch l r)).
    intros (k & Hk & Hl)%total_witness (k' & Hk' & Hl')%total_witness.
    pose proof (total_in (lefts l') _ _ Hk).
    pose proof (total_in (lefts l) _ _ Hk').
    destruct (position_in_chain _ _ Htidy _ HK _ _ Hk) as [later ->],
      (position_in_chain _ _ Htidy _ HK _ _ Hk')
        as [later' (between & [[_ ->]|[_ ->]])%app_eq_app];
      unfold lefts in *;
      rewrite total_app in *;
      lia.
  Qed.

  (** * The handshakes so far *)

  (** The handshake is over, or the central coordinator is bound to finish
      it. *)
  Definition decided (st : state) (h : ann * ann) : Prop :=
    doomed st (fst h) /\ doomed st (snd h) \/
    co = Central /\ exists c n, sole_attempt st c (Pair n (fst h) (snd h)).

  Lemma grant_dooms (st st' : state) (seen out : list token) (j n : nat)
      (c : ename) (l r : ann) :
    reach st seen ->
    fires cfg st (Test j (ForTop c (Pair n l r))) (LockIs (SimNode n l r) true)
      out st' ->
    doomed st' l /\ doomed st' r.
  Proof.
    intros Hreach Hfires.
    pose proof (reach_fires _ _ _ _ _ _ _ _ Hreach Hfires) as Hreach'.
    assert (all_won (fun t => In t (out ++ seen)) (Pair n l r)) as [? ?].
    { apply (chosen_won _ (Answer j (ForTop c (Pair n l r)) true)); [|easy].
      destruct Hfires as [? ? _ Hrule].
      inversion Hrule.
      now left. }
    split; now apply (dead_doomed _ _ _ _ _ Hreach'), all_won_dead.
  Qed.

  Lemma decided_stays (st st' : state) (seen out : list token) (m q : token)
      (h : ann * ann) :
    reach st seen -> fires cfg st m q out st' -> decided st h -> decided st' h.
  Proof.
    intros Hreach Hfires [[? ?]|(Hco & c & n & Hsole)].
    { left.
      eauto using doomed_stays. }
    assert (Hreachable : reachable cfg endless_handshake st) by now exists seen.
    destruct (sole_attempt_fires _ _ repaired _ _ _ _ _ c
                (Pair n (fst h) (snd h)) Hreachable Hfires)
      with (2 := Hsole) as [(j & -> & -> & _)|[_ ?]].
    - intros (? & ? & _ & ->)%(fires_taking _ _ _ _ _ _ Hfires).
      destruct Hsole as [Hone _], (fires_members _ _ _ _ _ _ Hfires) as [_ Hq].
      rewrite (listening_attempts _ _ _ Hreachable Hco Hq) in Hone.
      now specialize (Hone (fun _ => 1)).
    - left.
      eapply grant_dooms; eassumption.
    - right.
      eauto.
  Qed.

  (** A commit step is a handshake of two announcements that no earlier one has
      used. *)
  Lemma commit_is_new (st st' : state) (seen out : list token) (m q : token)
      (e : action) :
    reach st seen ->
    fires cfg st m q out st' ->
    commit_step cfg st m q e ->
    exists n l r,
      made seen (Pair n l r) /\
      decided st' (l, r) /\
      forall h, decided st h -> fst h <> l /\ snd h <> r.
  Proof.
    intros Hreach Hfires Hcommit.
    destruct (fires_members _ _ _ _ _ _ Hfires) as [Hm Hq].
    apply (reach_seen _ _ _ _ Hreach), (all_expected _ _ Hreach) in Hm.
    assert (exists n l r,
              made seen (Pair n l r) /\
              decided st' (l, r) /\
              alive st (Pair n l r) /\
              (co = Central -> attempts st = []))
      as (n & l & r & ? & ? & Halive & Hnone).
    { unfold commit_step in Hcommit.
      destruct (coordinator_of cfg) eqn:Hco; cbn in Hco.
      - destruct Hcommit as (x & -> & Halive),
          (fires_taking _ _ _ _ _ _ Hfires eq_refl) as (_ & _ & _ & ->).
        pose proof Hm as (n & l & r & _ & _ & -> & _).
        apply (listening_attempts cfg endless_handshake) in Hq;
          [|now exists seen | assumption].
        exists n, l, r.
        repeat split; auto.
        right.
        eauto 6 using take_sole_attempt.
      - destruct Hcommit as (j & x & -> & ->).
        pose proof Hm as (n & l & r & _ & _ & -> & _).
        exists n, l, r.
        repeat split; [assumption | | now apply yes_means_alive | congruence].
        left.
        eapply grant_dooms; eassumption. }
    exists n, l, r.
    do 2 (split; [assumption|]).
    intros h [[(u & ? & ?) (v & ? & ?)]|(Hco & c & k & Hone & _)].
    - split; intros <-; apply (alive_not_doomed _ _ _ _ _ Hreach Halive);
        [exists u | exists v]; cbn; auto with datatypes.
    - rewrite (Hnone Hco) in Hone.
      now specialize (Hone (fun _ => 1)).
  Qed.

  (** After [n] steps, with [events] handshakes. *)
  Definition account (st : state) (n events : nat) : Prop :=
    exists seen done,
      reach st seen /\
      total pairs_made (views (soup st)) <= n /\
      length done = events /\
      NoDup (map fst done) /\
      NoDup (map snd done) /\
      forall h,
        In h done -> decided st h /\
        exists t, made seen (Pair t (fst h) (snd h)).

  Lemma account_fires (st st' : state) (m q : token) (out : list token)
      (n events : nat) :
    account st n events ->
    fires cfg st m q out st' ->
    account st' (1 + n) events /\
    forall e, commit_step cfg st m q e -> account st' (1 + n) (1 + events).
  Proof.
    intros (seen & done & Hreach & Hpairs & <- & Hlefts & Hrights & Hdone)
      Hfires.
    pose proof (reach_fires _ _ _ _ _ _ _ _ Hreach Hfires) as Hreach'.
    assert (total pairs_made (views (soup st')) <= 1 + n).
    { rewrite total_views in *.
      pose proof (fires_total _ (fun t => total pairs_made (view t)) _ _ _ _ _
                    Hfires).
      destruct Hfires as [? ? _ Hrule%(rule_pairs pairs_made)]; [|easy].
      cbn zeta in Hrule.
      lia. }
    assert (Hmade :=
      fun x => expected_later seen out (Announce [] (Public Tau) x)).
    assert (Hdone' : forall h,
              In h done ->
              decided st' h /\
              exists t, made (out ++ seen) (Pair t (fst h) (snd h))).
    { intros h (? & t & ?%Hmade)%Hdone.
      eauto using decided_stays. }
    split; [now exists (out ++ seen), done|].
    intros e (t & l & r & ?%Hmade & ? &
      Hnew)%(commit_is_new _ _ _ _ _ _ _ Hreach
                                                Hfires).
    exists (out ++ seen), ((l, r) :: done).
    do 3 (split; [easy|]).
    split; [|split; [|intros h [<-|?]; eauto]];
      (constructor; [|assumption]);
      now intros (h & ? & [[? ?]%Hnew _]%Hdone)%in_map_iff.
  Qed.

  Theorem handshakes_cost (n : nat) (trace : list event) (T : pi) :
    counted_run co (encode Repaired co endless_handshake) n trace T ->
    length trace * (1 + length trace) <= 2 * n.
  Proof.
    intros Hrun.
    assert (exists st, tracks cfg outside T st /\ account st n (length trace))
      as (st & _ & seen & done & Hreach & Hpairs & <- & Hlefts & Hrights &
        Hdone).
    { induction Hrun
        as [|n trace T r T' _ (st & HT & Haccount) Htakes _
           |n trace T r e T' _ (st & HT & Haccount) Htakes Hcommit].
      { exists (start cfg endless_handshake).
        split; [apply encode_tracks|].
        eexists _, [].
        split; [constructor|].
        split; [now destruct co | now repeat constructor]. }
      all: destruct (takes_fires _ _ _ _ _ _ HT Htakes)
        as (m & q & out & st' & Henacts & Hfires & HT');
        destruct (account_fires _ _ _ _ _ _ _ Haccount Hfires) as [? Hmore];
        exists st';
        split;
        auto.
      rewrite length_app, (Nat.add_comm _ 1).
      destruct Haccount as (seen & _ & Hreach & _).
      apply (Hmore (Visible e)),
        (enacts_commits _ _ repaired _ _ _ _ _
          (ex_intro _ seen Hreach) Henacts),
        Hcommit. }
    rewrite (many_pairs the_synch (views (soup st)) _ Hlefts Hrights); [lia|].
    intros h h' (_ & t & ?)%Hdone (_ & t' & ?)%Hdone.
    eapply met_across; eauto using made_met.
  Qed.
End Growth.
