(** A quiet move of an outline commutes with every other move. So a move that is
    enabled stays so along any quiet run, unless that run makes it. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Multisets
  Net.Rules Net.Weights Net.Run Locks.Ownership Behaviour.Balances
  Steps.Outline.

Lemma total_two {A : Type} (w : A -> nat) (a b : A) (items : list A) :
  In a items -> In b items -> a <> b -> w a + w b <= total w items.
Proof.
  intros (xs & ys & ->)%in_split Hb Hne.
  rewrite <- Permutation_middle in Hb |- *.
  destruct Hb as [|?%(total_in w)]; cbn; [easy | lia].
Qed.

Lemma take_out (taken A : outline) :
  NoDup taken -> incl taken A -> exists rest, rest ++ taken =~ A.
Proof.
  intros Hdistinct.
  revert A.
  induction Hdistinct as [|z taken Hnew _ IH]; intros A Hincl.
  { exists A.
    by_weights. }
  apply incl_cons_inv in Hincl as [(xs & ys & ->)%in_split Hincl].
  destruct (IH (xs ++ ys)) as [rest Hrest].
  - intros u Hu.
    pose proof (Hincl _ Hu) as Hin.
    rewrite <- Permutation_middle in Hin.
    now destruct Hin as [->|].
  - exists rest.
    by_weights.
Qed.

Section Diamond.
  Variable cfg : setting.

  Local Notation enabled := (enabled cfg).
  Local Notation makes_move := (makes_move cfg).
  Local Notation takes_of := (takes_of cfg).

  Section Conflicts.
    Variable A : outline.
    Hypothesis sound : sound_outline A.

    (** Two tokens that both claim a node are the same. *)
    Lemma one_claimant (o : node) (t u : token) :
      In (Core t) A ->
      In (Core u) A ->
      0 < claims (only o) t ->
      0 < claims (only o) u ->
      t = u.
    Proof.
      intros Ht Hu ? ?.
      destruct (equal t u) as [|Hne]; [assumption|].
      pose proof (total_two (core (claims (only o))) _ _ _ Ht Hu) as Htwo.
      pose proof (nodes_dated _ sound o).
      pose proof (times_once _ sound (node_time o)).
      cbn [core] in Htwo.
      lapply Htwo; [lia | congruence].
    Qed.

    Ltac claimed :=
      count_claims; try split_verdict; cbn [whole node_of];
      rewrite ?only_same; lia.

    Lemma whole_own (a : ann) : 0 < whole (only (node_of a)) a.
    Proof. destruct a; cbn; rewrite only_same; lia. Qed.

    (** A quiet firing has its channel to itself, but for other messages to a
        server. *)
    Lemma quiet_channel (m q t : token) :
      enabled A (Fire m q) ->
      quiet_firing cfg m q = true ->
      In (Core t) A ->
      subject t = subject m ->
      (listens cfg t -> t = q) /\
      (kind_of (coordinator_of cfg) t = Output ->
       view t = [Core t] -> kept cfg q = [] -> t = m).
    Proof.
      intros ((Hrule%(fire_rule cfg 0) & Hplain & Hview) & Hneeds) Hquiet Ht.
      assert (Hq : In (Core q) A) by (apply Hneeds; cbn; auto).
      clear Hneeds.
      unfold listens, kept, quiet_firing in *.
      destruct Hrule; try discriminate; answers; try discriminate;
        destruct t; try destruct K;
        cbn [subject tested];
        try (intros Hother; discriminate Hother);
        try (intros Hrole%(f_equal chan_role);
             rewrite call_chan_role in Hrole;
             discriminate Hrole);
        intros [=]; subst;
        (split; [intros Hkind | intros Hkind Hsame Hlinear]);
        try reflexivity;
        try (destruct (coordinator_of cfg); cbn in *;
             solve [intuition discriminate | congruence]);
        try (eapply one_claimant; [assumption.. | |]; unfold claims;
          cbn [own held];
             first [apply whole_own | rewrite Nat.add_0_r, only_same; lia]).
    Qed.

    Lemma spent_alone (o : node) (t : token) :
      In (Core (Spent o)) A -> In (Core t) A -> 0 < claims (only o) t ->
      t = Spent o.
    Proof.
      intros Hspent Ht Hclaims.
      apply (one_claimant o); try assumption.
      claimed.
    Qed.

    (** Two tests of a spent lock have a request each. *)
    Lemma two_requests (K K' : tester) (o : node) :
      enabled A (Refuse K o) ->
      enabled A (Refuse K' o) ->
      K <> K' ->
      2 <= count (Core (Req o)) A.
    Proof.
      intros [HK Hneeds] [HK' Hneeds'] Hne.
      assert (Hasks : forall K,
                tested K = NLock o -> asks (only o) (Test 0 K) = 1).
      { intros [] [= <-]; apply only_same. }
      pose proof (total_two (core (asks (only o))) (Core (Test 0 K))
                    (Core (Test 0 K')) A) as Htwo.
      cbn [core] in Htwo.
      rewrite !Hasks in Htwo by assumption.
      etransitivity.
      { apply Htwo; [apply Hneeds | apply Hneeds' | congruence]; now left. }
      rewrite (tests_served _ sound).
      apply total_le.
      intros [t| | | |] Ht; cbn [core]; try lia.
      assert (Hnone : claims (only o) t = 0 \/ t = Spent o).
      { destruct (claims (only o) t) eqn:Hclaims; [auto | right].
        apply spent_alone; [apply Hneeds; cbn; auto | assumption | lia]. }
      destruct Hnone as [Hnone| ->]; [|cbn; lia].
      revert Hnone.
      destruct t; try destruct K0; answers; count_claims; cbn [serves]; try lia.
      - now rewrite (only_image (fun o => Core (Req o))) by congruence.
      - destruct (only_cases o o0) as [[<- _]|[_ ->]]; [|lia].
        apply in_total in Ht.
        pose proof (no_is_asked _ sound o).
        unfold count in *.
        lia.
    Qed.

    Lemma firing_apart (m q : token) (y : move) (z : item) :
      enabled A (Fire m q) ->
      enabled A y ->
      (forall m' q', y <> Fire m' q') ->
      In z (needs (Fire m q)) ->
      ~ In z (needs y).
    Proof.
      intros ((Hrule%(fire_rule cfg 0) & Hplain & _) & Hneeds) [Hlegal Hneeds']
        Hy Hz Hz'.
      assert (Hq : In (Core q) A) by (apply Hneeds; cbn; auto).
      destruct y as [m' q'|K o|y a|]; [now apply (Hy m' q')|..|easy].
      - assert (Hspent : 0 < claims (only o) q -> q = Spent o).
        { apply spent_alone; [apply Hneeds'; cbn; auto | assumption]. }
        clear - Hrule Hplain Hz Hz' Hspent Hlegal.
        destruct Hrule; answers; try discriminate Hplain;
          destruct Hz as [<-|[<-|[]]], Hz' as [[=]|[[=]|[[=]|[]]]]; subst;
          try discriminate Hlegal;
          try injection Hlegal as <-;
          discriminate Hspent;
          unfold claims; cbn [own held]; unfold whole_node;
          rewrite only_same; lia.
      - clear - Hrule Hplain Hz Hz'.
        destruct Hrule; try discriminate Hplain;
          destruct Hz as [<-|[<-|[]]], Hz' as [[=]|[[=]|[]]].
    Qed.

    (** What one of two moves takes and the other needs is there twice. *)
    Theorem no_conflict (x y : move) (z : item) :
      enabled A x ->
      enabled A y ->
      quiet cfg x = true ->
      x <> y ->
      In z (needs x) ->
      In z (needs y) ->
      In z (takes_of x) \/ In z (takes_of y) ->
      2 <= count z A.
    Proof.
      intros Hx Hy Hquiet Hne Hzx Hzy Htaken.
      destruct x as [m q|K o|w a|], y as [m' q'|K' o'|w' a'|]; try easy;
        try (now destruct (firing_apart _ _ _ z Hx Hy));
        try (now destruct (firing_apart _ _ _ z Hy Hx)).
      - exfalso.
        pose proof Hx as (((Hm & Hq & Hsame) & _) & _).
        pose proof Hy as (((Hm' & Hq' & Hsame') & _ & Hview) & Hneeds).
        assert (Hchannel : subject m' = subject m).
        { destruct Hzx as [<-|[<-|[]]], Hzy
            as [[= <-]|[[= <-]|[]]]; congruence. }
        assert (q' = q) as ->.
        { apply (quiet_channel m q q'); auto; [|congruence].
          apply Hneeds; cbn; auto. }
        apply Hne.
        f_equal.
        cbn [Outline.takes_of] in Htaken.
        destruct (kept cfg q) eqn:Hkept.
        + symmetry.
          apply (quiet_channel m q m'); auto with datatypes.
          apply Hneeds; cbn; auto.
        + destruct Hq, Htaken as [[<-|[]]|[<-|[]]],
            Hzx as [[=]|[[=]|[]]], Hzy as [[=]|[[=]|[]]]; congruence.
      - pose proof Hx as [HK _].
        pose proof Hy as [HK' _].
        cbn [legal] in HK, HK'.
        destruct Hzx as [<-|[<-|[<-|[]]]], Hzy as [[=]|[[=]|[[=]|[]]]]; subst.
        + congruence.
        + apply (two_requests K K'); congruence.
        + cbn in Htaken.
          intuition discriminate.
      - cbn in Hzx, Hzy.
        intuition congruence.
      - cbn in Hzx, Hzy.
        intuition congruence.
      - cbn in Hzx, Hzy, Htaken.
        intuition congruence.
    Qed.
  End Conflicts.

  Lemma takes_distinct (A : outline) (x : move) :
    legal cfg A x -> NoDup (takes_of x).
  Proof.
    destruct x; cbn [legal Outline.takes_of]; try destruct (kept cfg q);
      intros Hlegal; repeat constructor; cbn; try (intuition discriminate).
    destruct Hlegal as ((? & [?|?] & _) & _); intuition congruence.
  Qed.

  Lemma taken_once (A : outline) (x : move) (z : item) :
    legal cfg A x ->
    count z (takes_of x) = 0 \/ In z (takes_of x) /\ count z (takes_of x) = 1.
  Proof.
    unfold count.
    intros Hdistinct%takes_distinct.
    induction Hdistinct as [|u us Hnew _ IH]; cbn; [auto|].
    destruct (only_cases z u) as [[-> ->]|[_ ->]]; intuition lia.
  Qed.

  (** An enabled move can be made at any time that is not in use. *)
  Lemma move_exists (A : outline) (x : move) (n : nat) :
    enabled A x -> unused A n (duration cfg n x) ->
    exists B, makes_move A x n B.
  Proof.
    intros Henabled Hunused.
    destruct (take_out (takes_of x) A) as [rest Hrest].
    - eapply takes_distinct, Henabled.
    - eapply incl_tran; [apply takes_needed | apply Henabled].
    - exists (rest ++ makes cfg n x ++ block n (duration cfg n x)).
      split; [assumption.. | by_weights].
  Qed.

  Lemma only_combine_pairs (A : outline) (x : move) (n : nat) (y : meeting)
      (a b : ann) :
    legal cfg A x ->
    x <> Combine y a b ->
    count (Paired y a b) (makes cfg n x) = 0.
  Proof.
    unfold count.
    destruct x as [m q| | |]; cbn [legal makes total];
      try (intros; now rewrite !only_other by congruence).
    intros (Hrule%(fire_rule cfg n) & Hplain & _) _.
    rewrite total_views.
    destruct Hrule; answers; try discriminate Hplain;
      unfold_rule cfg;
      rewrite ?routed_weightless, ?spawn_weightless
        by (intros []; cbn; now rewrite ?only_other by discriminate) ||
           (intros ? []; cbn; now rewrite ?only_other by discriminate);
      cbn [view total];
      now rewrite ?only_other by discriminate.
  Qed.

  Lemma stays_enabled (A B : outline) (x y : move) (n : nat) :
    sound_outline A ->
    makes_move A x n B ->
    enabled A y ->
    quiet cfg x = true \/ quiet cfg y = true ->
    x <> y ->
    enabled B y.
  Proof.
    intros Hsound Hmove Hy Hquiet Hne.
    pose proof (move_enabled _ _ _ _ _ Hmove) as Hx.
    assert (Hcount := fun z => move_count _ z _ _ _ _ Hmove).
    split.
    - destruct Hy as [Hlegal _], y as [| | |y a b]; try exact Hlegal.
      cbn [legal] in *.
      pose proof (Hcount (Paired y a b)) as Hpairs.
      pose proof (Hcount (Linked y a)) as Hlefts.
      pose proof (Hcount (Arrived y b)) as Hrights.
      rewrite takes_core, count_block in Hpairs, Hlefts, Hrights by easy.
      rewrite (only_combine_pairs A) in Hpairs by (apply Hx || assumption).
      apply (Nat.lt_le_trans _ (count (Linked y a) A * count (Arrived y b) A));
        [|apply Nat.mul_le_mono]; lia.
    - intros z Hz.
      pose proof (proj1 (in_total _ _) (proj2 Hy _ Hz)).
      apply in_total.
      specialize (Hcount z).
      destruct (taken_once A x z (proj1 Hx)) as [?|[Htaken ?]].
      { unfold count in *; lia. }
      enough (2 <= count z A) by (unfold count in *; lia).
      pose proof (takes_needed _ _ _ Htaken).
      destruct Hquiet;
        [apply (no_conflict A Hsound x y) | apply (no_conflict A Hsound y x)];
        auto.
  Qed.

  Lemma unused_earlier (A B : outline) (x : move) (n k d : nat) :
    makes_move A x n B -> unused B k d -> unused A k d.
  Proof.
    intros Hmove Hunused i Hi%Hunused.
    rewrite (move_times _ _ _ _ _ _ Hmove) in Hi.
    lia.
  Qed.

  (** If [y] can follow [x], then [x] can follow [y], with the same result. *)
  Theorem diamond (A A1 A2 B : outline) (x y : move) (n k : nat) :
    sound_outline A ->
    quiet cfg x = true ->
    x <> y ->
    makes_move A x n A1 ->
    makes_move A1 y k B ->
    makes_move A y k A2 ->
    makes_move A2 x n B.
  Proof.
    intros Hsound Hquiet Hne Hx Hxy Hy.
    split.
    - apply (stays_enabled A _ y _ k); auto.
      apply Hx.
    - intros i Hi.
      rewrite (move_times _ _ _ _ _ _ Hy), (move_unused _ _ _ _ _ Hx i Hi).
      destruct (count_block_cases i k (duration cfg k y))
        as [[Hclash%(move_unused _ _ _ _ _ Hxy) _]|[_ ?]]; [|assumption].
      rewrite (move_times _ _ _ _ _ _ Hx) in Hclash.
      destruct (count_block_cases i n (duration cfg n x)); lia.
    - destruct Hx as [_ _ ?], Hxy as [_ _ ?], Hy as [_ _ ?].
      by_weights.
  Qed.

  (** * Quiet runs *)

  Inductive quietly : outline -> outline -> Prop :=
  | quietly_done A Z : A =~ Z -> quietly A Z
  | quietly_move A x n B Z :
      makes_move A x n B -> quiet cfg x = true -> quietly B Z -> quietly A Z.

  Lemma enabled_alike (A A' : outline) (x : move) :
    A =~ A' -> enabled A x -> enabled A' x.
  Proof.
    intros Halike [Hlegal Hneeds].
    split.
    - destruct x; try exact Hlegal.
      unfold legal, count.
      now rewrite <- !Halike.
    - now intros z Hz%Hneeds%(alike_in _ _ _ Halike).
  Qed.

  Lemma move_alike (A A' B : outline) (x : move) (n : nat) :
    A =~ A' -> makes_move A x n B -> makes_move A' x n B.
  Proof.
    intros Halike [Henabled Hunused Hbalance].
    split; [eapply enabled_alike; eassumption | | by_weights].
    intros i Hi%Hunused.
    unfold count.
    now rewrite <- Halike.
  Qed.

  Lemma quietly_alike (A A' Z : outline) :
    A =~ A' -> quietly A Z -> quietly A' Z.
  Proof.
    intros Halike Hrun.
    destruct Hrun; [constructor; by_weights|].
    eauto using quietly_move, move_alike.
  Qed.

  Lemma quietly_then (A Z Z' : outline) (x : move) (n : nat) :
    quietly A Z -> makes_move Z x n Z' -> quiet cfg x = true -> quietly A Z'.
  Proof.
    induction 1 as [A Z Halike|]; [|eauto using quietly_move].
    intros Hmove Hquiet.
    apply (quietly_move _ x n Z'); [|assumption | now constructor].
    apply (move_alike Z); [by_weights | assumption].
  Qed.

  Lemma time_unused (A : outline) :
    exists n, forall k d, n <= k -> unused A k d.
  Proof.
    exists (total (fun z => match z with Used i => S i | _ => 0 end) A).
    intros k d Hk i Hi.
    apply total_zero.
    intros z Hz%(total_in (fun z => match z with Used i => S i | _ => 0 end)).
    apply only_other.
    intros <-.
    lia.
  Qed.

  (** There is a time for [y] at which it keeps [A] on the way to [Z]: either
      the run has made it then, or [Z] can. *)
  Theorem strip (A Z : outline) (y : move) :
    quietly A Z ->
    sound_outline A ->
    enabled A y ->
    exists k,
      unused A k (duration cfg k y) /\
      forall A',
        makes_move A y k A' ->
        quiet cfg y = true /\ quietly A' Z \/
        exists Z', makes_move Z y k Z' /\ quietly A' Z'.
  Proof.
    induction 1 as [A Z Halike|A x n B Z Hmove Hquiet Hrest IH];
      intros Hsound Hy.
    { destruct (time_unused A) as [k Hk].
      exists k.
      split; [auto|].
      intros A' Hmove.
      right.
      exists A'.
      split; [eapply move_alike; eassumption | now constructor]. }
    destruct (move_eq_dec x y) as [->|Hne].
    { exists n.
      split; [apply Hmove|].
      intros A' [_ _ Hbalance].
      left.
      split; [assumption|].
      apply (quietly_alike B); [|assumption].
      destruct Hmove as [_ _ ?].
      by_weights. }
    assert (Hstill : enabled B y) by eauto using stays_enabled.
    destruct (IH (move_sound _ _ _ _ _ Hmove Hsound) Hstill)
      as (k & Hunused & Hlater).
    exists k.
    split; [eapply unused_earlier; eassumption|].
    intros A' Hfirst.
    destruct (move_exists _ _ _ Hstill Hunused) as [B' Hsecond].
    pose proof (diamond _ _ _ _ _ _ _ _ Hsound Hquiet Hne Hmove Hsecond Hfirst).
    destruct (Hlater _ Hsecond) as [[? ?]|(Z' & ? & ?)];
      eauto using quietly_move.
  Qed.

  (** A move that is not quiet stays enabled along a quiet run. *)
  Lemma quietly_enabled (A Z : outline) (y : move) :
    quietly A Z ->
    sound_outline A ->
    quiet cfg y = false ->
    enabled A y ->
    enabled Z y.
  Proof.
    induction 1 as [|A x n B Z Hmove Hquiet _ IH]; intros Hsound Hy Henabled.
    - eapply enabled_alike; eassumption.
    - apply IH; [eapply move_sound; eassumption | assumption|].
      apply (stays_enabled A _ x _ n); auto.
      congruence.
  Qed.

  (** What no quiet move takes stays. *)
  Lemma quietly_keeps (A Z : outline) (z : item) :
    (forall B x, legal cfg B x -> quiet cfg x = true -> ~ In z (takes_of x)) ->
    quietly A Z ->
    In z A ->
    In z Z.
  Proof.
    intros Hlasting.
    induction 1 as [A Z Halike|A x n B Z Hmove Hquiet _ IH].
    { apply (alike_in _ _ _ Halike). }
    intros Hin%in_total.
    apply IH, in_total.
    pose proof (move_count _ z _ _ _ _ Hmove).
    destruct Hmove as [[Hlegal _] _ _].
    destruct (taken_once A x z Hlegal) as [?|[[]%(Hlasting A) _]]; auto.
    unfold count in *.
    lia.
  Qed.
End Diamond.
