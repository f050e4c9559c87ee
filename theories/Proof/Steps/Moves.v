(** Each firing is a move of the outline, or leaves it as it is. And where the
    outline has a move, some firing makes it or leads there. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Multisets
  Net.Rules Net.Weights Net.Run Locks.Ownership Steps.Outline Steps.Diamond
  Steps.Chains.

Definition outline_of (ts : list token) (used : list nat) : outline :=
  views ts ++ map Used used.

Definition untimed (t : token) : token :=
  match t with
  | Test _ K => Test 0 K
  | Answer _ K v => Answer 0 K v
  | Wait _ K v => Wait 0 K v
  | _ => t
  end.

Definition move_of (m q : token) : option move :=
  match m, q with
  | OnLeft y a, _ => Some (Link y a)
  | OnSyn y _ b, Pairer _ _ a _ => Some (Combine y a b)
  | (Passed _ _ _ _ _ | NextLink _ _), _ | _, Spent _ => None
  | Test _ K, LockIs o false => Some (Refuse K o)
  | _, _ => Some (Fire (untimed m) (untimed q))
  end.

Lemma count_outline (z : item) (ts : list token) (used : list nat) :
  (forall i, z <> Used i) -> count z (outline_of ts used) = count z (views ts).
Proof.
  intros Hz.
  unfold count, outline_of.
  rewrite total_app, (total_zero _ (map _ _)); [lia|].
  intros ? (i & <- & _)%in_map_iff.
  now apply only_other.
Qed.

Lemma core_outline (w : token -> nat) (ts : list token) (used : list nat) :
  overlooks w -> total (core w) (outline_of ts used) = total w ts.
Proof.
  intros Hw.
  unfold outline_of.
  rewrite total_app, overlooked, (total_zero _ (map _ _)); [lia | | assumption].
  now intros ? (i & <- & _)%in_map_iff.
Qed.

Lemma used_outline (i : nat) (ts : list token) (used : list nat) :
  count (Used i) (outline_of ts used) = 0 <-> ~ In i used.
Proof.
  unfold count, outline_of.
  rewrite total_app, (views_lack (Used i) ts : _ -> total _ _ = _) by eauto.
  enough (In (Used i) (map Used used) <-> In i used) as <-
    by (rewrite in_total; lia).
  split; [now intros (j & [= ->] & ?)%in_map_iff | apply in_map].
Qed.

Lemma view_in (t : token) (z : item) (ts : list token) (used : list nat) :
  In t ts -> In z (view t) -> In z (outline_of ts used).
Proof.
  intros.
  apply in_or_app.
  left.
  apply in_flat_map.
  eauto.
Qed.

Lemma in_travelled (y : meeting) (k : chain) (b : ann) (z : item) :
  In z (travelled y k b) ->
  match z with Arrived _ _ | Paired _ _ _ => True | _ => False end.
Proof. now intros [<-|(l & <- & _)%in_map_iff]. Qed.

Lemma in_view (y : meeting) (a : ann) (t : token) :
  In (Linked y a) (view t) -> exists n k, t = Pairer y n a k.
Proof.
  destruct t; answers; try (now intros ?%in_travelled); try easy;
    intros [[= -> ->]|[]]; eauto.
Qed.

Lemma core_in (u : token) (ts : list token) (used : list nat) :
  In (Core u) (outline_of ts used) ->
  match u with
  | Test _ K => exists j, In (Test j K) ts
  | Answer _ K v => exists j, In (Answer j K v) ts
  | Wait _ _ _ => True
  | Req o => In u ts \/ In (LockIs o false) ts
  | _ => In u ts
  end.
Proof.
  intros [(t & Ht & Hu)%in_flat_map|(? & [=] & _)%in_map_iff]%in_app_or.
  destruct t; answers; try (now apply in_travelled in Hu); try easy;
    destruct Hu as [[= <-]|[]]; eauto.
Qed.

Section Moves.
  Variable cfg : setting.

  Lemma move_of_rule (n : nat) (m q : token) (out : list token) (d : nat) :
    rule cfg n m q out d ->
    match move_of m q with
    | Some x =>
        quiet cfg x = quiet_firing cfg m q /\
        duration cfg n x = d /\
        views (out ++ kept cfg q) ++ takes_of cfg x =~
        views [m; q] ++ makes cfg n x
    | None =>
        quiet_firing cfg m q = true /\
        d = 0 /\
        views (out ++ kept cfg q) =~ views [m; q]
    end.
  Proof.
    unfold views.
    destruct 1; answers; cbn [move_of untimed];
      (do 2 (split; [reflexivity|]));
      rewrite flat_map_app;
      cbn [takes_of makes outcome answered fst];
      unfold kept, views;
      cbn [kind_of];
      try destruct (coordinator_of cfg);
      cbn [flat_map view travelled map app snd testing];
      by_weights.
  Qed.

  Variables (ts : list token) (used : list nat).
  Hypothesis is_tidy : tidy ts.
  Hypothesis is_sound : sound_outline (outline_of ts used).

  Local Notation A := (outline_of ts used).

  Lemma synch_chain (y : meeting) :
    In (NextServer y) ts -> exists K, is_chain ts y K.
  Proof.
    apply chain_exists; [assumption|].
    rewrite <- (core_outline _ _ used (synch_overlooks y)).
    rewrite (synchs_dated _ is_sound).
    apply is_sound.
  Qed.

  Lemma combine_enabled (y : meeting) (t : nat) (a b : ann) (k : chain) :
    In (OnSyn y k b) ts -> In (Pairer y t a k) ts ->
    legal cfg A (Combine y a b).
  Proof.
    intros Hm Hq.
    destruct (synch_chain y) as [K HK].
    { apply (backed _ is_tidy _ Hq).
      cbn; auto. }
    cbn [legal].
    rewrite !count_outline by easy.
    apply (pair_missing _ _ is_tidy _ HK).
    exists k.
    split.
    - apply in_flat_map.
      exists (OnSyn y k b).
      split; [assumption|].
      cbn.
      destruct equal; [now left | easy].
    - destruct (proj1 (pairer_in_chain _ _ _ HK _ _ _) Hq) as [later ->].
      unfold lefts.
      rewrite total_app.
      cbn.
      rewrite only_same.
      lia.
  Qed.

  Lemma move_of_enabled (m q : token) (x : move) :
    In m ts -> In q ts -> meets cfg m q -> move_of m q = Some x ->
    enabled cfg A x.
  Proof.
    intros Hm Hq Hmeets.
    assert (Hbacker := fun t H =>
                         view_in t (Core t) _ used (backed _ is_tidy _ Hq t H)).
    pose proof (fun z => view_in _ z _ used Hm) as Hmessage.
    pose proof (fun z => view_in _ z _ used Hq) as Hreceiver.
    destruct (fire_rule cfg 0 _ _ Hmeets); answers; intros [= <-]; split;
      try (eapply combine_enabled; eassumption);
      try exact I;
      try exact eq_refl;
      try exact (conj Hmeets (conj eq_refl eq_refl));
      try (split; [unfold meets, listens; cbn; auto | now split]);
      cbn [needs];
      intros z Hz;
      repeat (destruct Hz as [<-|Hz];
              [ solve [ apply Hmessage; now left
                      | apply Hreceiver; now left
                      | apply Hbacker; now left ] | ]);
      destruct Hz.
  Qed.

  (** A firing at a time that is not in use is a move, or changes nothing. *)
  Theorem firing_moves (n : nat) (m q : token) (rest out : list token)
      (d : nat) :
    Permutation ts (m :: q :: rest) ->
    rule cfg n m q out d ->
    unused A n d ->
    let B := outline_of (out ++ kept cfg q ++ rest) (seq n d ++ used) in
    tidy (out ++ kept cfg q ++ rest) /\
    sound_outline B /\
    match move_of m q with
    | Some x => makes_move cfg A x n B
    | None => A =~ B
    end.
  Proof.
    intros Hperm Hrule Hunused B.
    pose proof (firing _ (State n ts) _ _ _ _ _ Hperm Hrule) as Hfires.
    split; [exact (fires_tidy _ _ _ _ _ _ Hfires is_tidy)|].
    destruct (fires_members _ _ _ _ _ _ Hfires) as [Hm Hq].
    assert (Hchange : B ++ views [m; q] =~
                      A ++ views (out ++ kept cfg q) ++ block n d).
    { intros w.
      unfold B, outline_of, block.
      rewrite map_app, !total_app, !total_views, Hperm, !total_app.
      cbn [total].
      lia. }
    clearbody B.
    pose proof (move_of_rule _ _ _ _ _ Hrule) as Hmove.
    destruct (move_of m q) as [x|] eqn:Hx.
    - destruct Hmove as (_ & <- & Hbalance).
      enough (makes_move cfg A x n B) by eauto using move_sound.
      split; [|assumption|].
      + eapply move_of_enabled, Hx; eauto using rule_meets.
      + intros w.
        generalize (Hchange w) (Hbalance w).
        rewrite !total_app.
        lia.
    - destruct Hmove as (_ & -> & Hbalance).
      assert (Halike : A =~ B).
      { intros w.
        generalize (Hchange w) (Hbalance w).
        rewrite !total_app.
        cbn [block seq map total].
        lia. }
      split; [|assumption].
      split; intros z; unfold count; rewrite <- !Halike; apply is_sound.
  Qed.

  (** * From moves to firings *)

  Definition can_fire (claim : token -> token -> Prop) : Prop :=
    exists m q, In m ts /\ In q ts /\ meets cfg m q /\ claim m q.

  Local Notation can_fire_quietly :=
    (can_fire (fun m q => quiet_firing cfg m q = true)).

  Ltac fire m q :=
    exists m, q;
    unfold meets, listens;
    cbn [kind_of subject];
    repeat split; auto.

  Lemma fire_possible (m q : token) :
    enabled cfg A (Fire m q) ->
    can_fire (fun m' q' => move_of m' q' = Some (Fire m q)).
  Proof.
    intros ((Hmeets & Hplain & Hview) & Hneeds).
    assert (Hq : In (Core q) A) by (apply Hneeds; cbn; auto).
    assert (Hm : In (Core m) A) by (apply Hneeds; cbn; auto).
    assert (Hidle : forall o, q = Idle o -> ~ In (LockIs o false) ts).
    { intros o -> Hno%(backed _ is_tidy).
      discriminate (spent_alone A is_sound o (Idle o)); auto.
      - apply (view_in (Spent o)); [apply Hno|]; now left.
      - unfold claims.
        cbn.
        rewrite only_same.
        lia. }
    apply core_in in Hm, Hq.
    clear Hneeds.
    destruct (fire_rule cfg 0 _ _ Hmeets); answers; try discriminate Hplain;
      try injection Hview as <-;
      match type of Hm with
      | exists _, _ => destruct Hm as [time Hm]
      | _ \/ _ => destruct Hm as [Hm|[]%Hidle]; [|reflexivity]
      | _ => idtac
      end;
      try assert (Hwait := tidy_wait _ _ _ _ is_tidy (or_intror Hm));
      do 2 eexists;
      (split; [exact Hm|]);
      (split; [exact Hwait || exact Hq|]);
      (split; [|reflexivity]);
      try exact Hmeets;
      unfold meets, listens; cbn; auto.
  Qed.

  Lemma combine_possible (y : meeting) (a b : ann) :
    legal cfg A (Combine y a b) -> can_fire_quietly.
  Proof.
    cbn [legal].
    rewrite !count_outline by easy.
    intros Hmissing.
    destruct (synch_chain y) as [K HK].
    { assert (In (Linked y a) (views ts)) as (t & Ht & Hview)%in_flat_map.
      { apply in_total.
        unfold count in Hmissing.
        destruct (total (only (Linked y a)) _); lia. }
      apply in_view in Hview as (n & k & ->).
      apply (backed _ is_tidy _ Ht).
      cbn; auto. }
    destruct (proj1 (pair_missing _ _ is_tidy _ HK _ _) Hmissing)
      as (k & Hk & Hless).
    destruct (position_in_chain _ _ is_tidy _ HK _ _ Hk) as [later Hlater].
    apply in_flat_map in Hk
      as (t & Ht & [->|(n & a' & k' & -> & _)]%position_cases).
    - destruct later as [|[n a'] later _] using rev_ind.
      { subst K.
        now apply Nat.lt_irrefl in Hless. }
      fire (OnSyn y k b) (Pairer y n a' k).
      apply (pairer_in_chain _ _ _ HK).
      exists later.
      now rewrite Hlater, <- app_assoc.
    - fire (Passed y n a' k' b) (Forwarder y n a' k').
      apply (backed _ is_tidy (Pairer y n a' k')); [|now left].
      apply (backed _ is_tidy _ Ht).
      now left.
  Qed.

  (** Where the outline has a quiet move, there is a quiet firing. *)
  Theorem quiet_possible (x : move) :
    enabled cfg A x -> quiet cfg x = true -> can_fire_quietly.
  Proof.
    destruct x as [m q|K o|y a|y a b].
    - intros (m' & q' & ? & ? & Hmeets & Hmove)%fire_possible Hquiet.
      exists m', q'.
      do 3 (split; [assumption|]).
      apply (fire_rule cfg 0), move_of_rule in Hmeets.
      rewrite Hmove in Hmeets.
      now rewrite <- (proj1 Hmeets).
    - intros [HK Hneeds] _.
      apply incl_cons_inv in Hneeds as [[j Htest]%core_in Hneeds].
      apply incl_cons_inv in Hneeds
        as [[Hasked|Hno]%core_in [Hspent%core_in _]%incl_cons_inv].
      + fire (Req o) (Spent o).
      + fire (Test j K) (LockIs o false).
    - intros [_ [Hleft%core_in Hneeds]%incl_cons_inv] _.
      apply incl_cons_inv in Hneeds as [Hsynch%core_in _].
      destruct (synch_chain y Hsynch) as (K & [Hlink|Hwait] & _).
      + fire (NextLink y K) (NextServer y).
      + fire (OnLeft y a) (LeftWait y K).
    - intros [Hlegal _] _.
      exact (combine_possible _ _ _ Hlegal).
  Qed.
End Moves.
