(** Terms whose outlines can quietly come together are bisimilar. So a quiet
    firing does not change the state of a term, though it may fix the order of
    two left announcements for ever. *)
From Csp2ccs.Spec Require Import AsPrinted.
From Csp2ccs.Proof Require Import Lists Pi.Congruence Pi.Threads Net.Tokens
  Net.Countable Net.Multisets Net.Rules Net.Weights Net.Simulation
  Locks.Ownership Behaviour.Holdings Behaviour.Termination Behaviour.Attempts
  Behaviour.Runs Behaviour.Balances Steps.Outline Steps.Diamond Steps.Chains
  Steps.Moves Steps.Loose.

Lemma two_tokens (cfg : setting) (ts : list token) (m q : token) :
  In m ts ->
  In q ts ->
  meets cfg m q ->
  exists rest, Permutation ts (m :: q :: rest).
Proof.
  intros Hm Hq
    (out & st & [rest d Hperm _])%(meets_fires cfg (State 0 ts) _ _ Hm
                                                Hq).
  now exists rest.
Qed.

Section Orderly.
  Variable cfg : setting.

  (** What the proof needs to know of a state. *)
  Definition orderly (st : state) : Prop :=
    tidy (soup st) /\ sound_outline (outline_of (soup st) (seq 0 (clock st))).

  Lemma sound_alike (A B : outline) :
    A =~ B -> sound_outline A -> sound_outline B.
  Proof.
    intros Halike Hsound.
    split; intros z; unfold count; rewrite <- !Halike; apply Hsound.
  Qed.

  Lemma clock_unused (ts : list token) (n d : nat) :
    unused (outline_of ts (seq 0 n)) n d.
  Proof.
    intros i Hi.
    rewrite used_outline, in_seq.
    lia.
  Qed.

  Lemma leads_orderly (st st' : state) :
    leads cfg st st' -> orderly st -> orderly st'.
  Proof.
    induction 1 as [st st' (m & q & out & [rest d Hperm Hrule])| |]; auto.
    intros [Htidy Hsound].
    destruct (firing_moves _ _ _ Htidy Hsound _ _ _ _ _ _ Hperm Hrule)
      as (Htidy' & Hsound' & _); [apply clock_unused|].
    split; [assumption|].
    refine (sound_alike _ _ _ Hsound').
    unfold outline_of.
    cbn [soup clock].
    rewrite seq_app, !map_app.
    cbn [Nat.add].
    by_weights.
  Qed.

  (** A term that has just been started is orderly, with or without a
      coordinator. *)
  Lemma spawn_orderly (S : csp) (n : nat) (sc : scope) (more : list token) :
    incl more [Ready; ReadyServer; Listener] ->
    orderly (State (n + span S) (spawn cfg n sc S ++ more)).
  Proof.
    intros Hmore.
    assert (Hnothing : forall w,
              w Ready = 0 -> w ReadyServer = 0 -> w Listener = 0 ->
              total w (spawn cfg n sc S ++ more) = total w (spawn cfg n sc S)).
    { intros w ? ? ?.
      rewrite total_app, (total_zero _ more); [lia|].
      now intros t [<-|[<-|[<-|[]]]]%Hmore. }
    assert (Htimes : forall i,
              count (Used i) (outline_of (spawn cfg n sc S ++ more)
                                (seq 0 (n + span S))) =
              count (Used i) (block 0 (n + span S))).
    { intros i.
      unfold outline_of, count.
      now rewrite total_app, (views_lack (Used i) _ : _ -> total _ _ = _)
        by eauto. }
    assert (Hlater : forall i,
              count (Used i) (block n (span S)) <=
              count (Used i) (block 0 (n + span S)) <= 1).
    { intros i.
      destruct (count_block_cases i n (span S)),
        (count_block_cases i 0 (n + span S)); lia. }
    split; cbn [soup clock].
    - destruct (spawn_tidy cfg S n sc) as [Hbacked].
      split; [|intros; now rewrite !Hnothing..].
      intros t [?|[<-|[<-|[<-|[]]]]%Hmore]%in_app_or; try easy.
      auto using incl_appl.
    - split; intros z; rewrite ?Htimes.
      + apply Hlater.
      + rewrite core_outline, Hnothing, spawn_nodes by
          (reflexivity || apply claims_overlooks).
        apply Hlater.
      + rewrite core_outline, Hnothing, spawn_synchs by
          (apply synch_overlooks || now apply only_other).
        apply Hlater.
      + rewrite count_outline by easy.
        apply views_lack; eauto.
      + rewrite core_outline, Hnothing, spawn_asks_nothing by
          (reflexivity || apply asks_overlooks).
        lia.
  Qed.
End Orderly.

Section Confluence.
  Variables (cfg : setting) (W : world) (birth : nat).
  Hypothesis sound : sound_world W birth.

  Local Notation quietly := (quietly cfg).

  Definition runs_as (T : pi) (ts : list token) (used : list nat) : Prop :=
    loosely cfg W birth T ts used /\
    tidy ts /\
    sound_outline (outline_of ts used).

  (** The outline of [T] can quietly become [Z]. *)
  Definition heads_for (T : pi) (Z : outline) : Prop :=
    exists ts used, runs_as T ts used /\ quietly (outline_of ts used) Z.

  (** [Z'] lies quietly beyond [Z]. *)
  Definition beyond (Z Z' : outline) : Prop :=
    forall A, quietly A Z -> quietly A Z'.

  Lemma heads_beyond (T : pi) (Z Z' : outline) :
    heads_for T Z -> beyond Z Z' -> heads_for T Z'.
  Proof.
    intros (ts & used & ? & ?) ?.
    exists ts, used.
    auto.
  Qed.

  Lemma runs_on (T T' : pi) (ts rest out : list token) (used : list nat)
      (m q : token) (n d : nat) :
    runs_as T ts used ->
    Permutation ts (m :: q :: rest) ->
    comes_of cfg W birth m q rest used T' ->
    rule cfg n m q out d ->
    unused (outline_of ts used) n d ->
    let us := out ++ kept cfg q ++ rest in
    runs_as T' us (seq n d ++ used) /\
    match move_of m q with
    | Some x =>
        makes_move cfg (outline_of ts used) x n
          (outline_of us (seq n d ++ used))
    | None => outline_of ts used =~ outline_of us (seq n d ++ used)
    end.
  Proof.
    intros (_ & Htidy & Hsound) Hperm HT' Hrule Hunused.
    destruct (firing_moves _ _ _ Htidy Hsound _ _ _ _ _ _ Hperm Hrule Hunused)
      as (? & ? & ?).
    split; [split|]; auto.
    apply HT'; [assumption|].
    now intros i Hi%Hunused%used_outline.
  Qed.

  (** A firing can be timed so that the term still heads for [Z], or for what
      the same move makes of [Z]. *)
  Lemma pursue (T T' : pi) (ts rest : list token) (used : list nat)
      (m q : token) (Z : outline) :
    runs_as T ts used ->
    quietly (outline_of ts used) Z ->
    Permutation ts (m :: q :: rest) ->
    meets cfg m q ->
    comes_of cfg W birth m q rest used T' ->
    exists n out d Z',
      let us := out ++ kept cfg q ++ rest in
      rule cfg n m q out d /\
      runs_as T' us (seq n d ++ used) /\
      quietly (outline_of us (seq n d ++ used)) Z' /\
      if quiet_firing cfg m q then beyond Z Z'
      else exists x, quiet cfg x = false /\ makes_move cfg Z x n Z'.
  Proof.
    intros HT HZ Hperm Hmeets HT'.
    pose proof (fun n => fire_rule cfg n _ _ Hmeets) as Hrule.
    pose proof (fun n => move_of_rule _ _ _ _ _ _ (Hrule n)) as Hkind.
    pose proof (fun n => runs_on _ _ _ _ _ _ _ _ _ _ HT Hperm HT' (Hrule n))
      as Hnext.
    destruct HT as (_ & Htidy & Hsound), (move_of m q) as [x|] eqn:Hx.
    - destruct (strip _ _ _ x HZ Hsound) as (n & Hunused & Hlater).
      { eapply move_of_enabled, Hx; try assumption; rewrite Hperm; cbn; auto. }
      destruct (Hkind n) as (<- & Hduration & _).
      rewrite Hduration in Hunused.
      destruct (Hnext n Hunused) as [Hruns [[-> ?]|(Z' & Hmove & ?)]%Hlater].
      + do 3 eexists.
        exists Z.
        split; [apply (Hrule n) | now unfold beyond].
      + do 3 eexists.
        exists Z'.
        split; [apply (Hrule n)|].
        do 2 (split; [assumption|]).
        destruct (quiet cfg x) eqn:Hquiet; [|eauto].
        intros A HA.
        eapply quietly_then; eassumption.
    - destruct (Hkind 0) as (-> & Hinstant & _), (Hnext 0) as [Hruns Halike].
      { intros i.
        lia. }
      do 3 eexists.
      exists Z.
      split; [apply (Hrule 0)|].
      unfold beyond.
      eauto using quietly_alike.
  Qed.

  Lemma quiet_sort (m q : token) :
    quiet_firing cfg m q = true ->
    sort_of m q = Plain \/ sort_of m q = Taking.
  Proof.
    destruct m; auto; try easy; [destruct p | destruct K, q; answers]; auto;
      easy.
  Qed.

  Lemma quiet_or_not (ts : list token) :
    can_fire cfg ts (fun m q => quiet_firing cfg m q = true) \/
    ~ can_fire cfg ts (fun m q => quiet_firing cfg m q = true).
  Proof.
    set (good := fun m q => meets cfg m q /\ quiet_firing cfg m q = true).
    destruct (some_or_none (fun m => exists q, In q ts /\ good m q)
                (fun m => forall q, In q ts -> ~ good m q) ts)
      as [(m & ? & q & ?)|Hnone].
    - intros m.
      apply some_or_none.
      intros q.
      unfold good, meets, listens.
      destruct (quiet_firing cfg m q); [|right; now intros [_ ?]].
      destruct (equal (subject m) (subject q)); [|tauto].
      destruct (kind_of _ m); try (right; intuition discriminate).
      destruct (kind_of _ q); auto 6; right; intuition discriminate.
    - left.
      now exists m, q.
    - right.
      intros (m & q & Hm & Hq & Hgood).
      exact (Hnone m Hm q Hq Hgood).
  Qed.

  (** By making all its quiet firings, a term arrives where it is heading. *)
  Theorem arrives (T : pi) (Z : outline) :
    heads_for T Z ->
    exists T' ts used Z',
      steps T T' /\
      runs_as T' ts used /\
      outline_of ts used =~ Z' /\
      beyond Z Z'.
  Proof.
    intros (ts & used & HT & HZ).
    change ts with (soup (State 0 ts)) in HT, HZ.
    revert T used Z HT HZ.
    induction (follows_at_any_time_well_founded cfg (State 0 ts)) as [st _ IH].
    intros T used Z HT HZ.
    destruct (quiet_or_not (soup st))
      as [(m & q & Hm & Hq & Hmeets & Hquiet)|Hnone].
    - destruct (two_tokens _ _ _ _ Hm Hq Hmeets) as [rest Hperm].
      destruct (loose_firing _ _ _ sound _ _ _ _ _ _ (proj1 HT) Hperm Hmeets)
        as (T1 & Hstep & HT1).
      destruct (pursue _ _ _ _ _ _ _ _ HT HZ Hperm Hmeets HT1)
        as (n & out & d & Z1 & Hrule & Hruns & HZ1 & Hbeyond).
      rewrite Hquiet in Hbeyond.
      edestruct (IH (State (n + d) (out ++ kept cfg q ++ rest)))
        as (T' & us & used' & Z' & ? & ? & ? & ?); [|eassumption..|].
      { exists n, m, q, out.
        split; [now constructor | now apply quiet_sort]. }
      exists T', us, used', Z'.
      split; [eapply rt_trans; [apply rt_step|]; eassumption|].
      unfold beyond in *.
      auto.
    - exists T, (soup st), used, Z.
      split; [apply rt_refl|].
      split; [assumption|].
      split; [|easy].
      inversion HZ as [|? x ? ? ? [Henabled _ _] Hquiet]; [assumption|].
      destruct Hnone, HT as (_ & Htidy & Hsound).
      exact (quiet_possible _ _ _ Htidy Hsound _ Henabled Hquiet).
  Qed.

  Definition converge (T U : pi) : Prop :=
    exists Z, heads_for T Z /\ heads_for U Z.

  Theorem converge_follows (T T' U : pi) :
    converge T U -> step T T' -> exists U', steps U U' /\ converge T' U'.
  Proof.
    intros (Z0 & HT &
      (U1 & us & taken & Z & Hsteps & HU & Halike & Hbeyond)%arrives)
      Hstep.
    destruct (heads_beyond _ _ _ HT Hbeyond) as (ts & used & Hruns & HZ).
    destruct (loose_step _ _ _ sound _ _ _ _ (proj1 Hruns) Hstep)
      as (m & q & rest & Hperm & Hmeets & HT').
    destruct (pursue _ _ _ _ _ _ _ _ Hruns HZ Hperm Hmeets HT')
      as (n & out & d & Z' & _ & Hruns' & HZ' & Hsort).
    enough (exists U', steps U1 U' /\ heads_for U' Z') as (U' & ? & ?).
    { exists U'.
      split; [eapply rt_trans; eassumption|].
      exists Z'.
      split; [do 2 eexists|]; eauto. }
    destruct (quiet_firing cfg m q).
    { exists U1.
      split; [apply rt_refl|].
      exists us, taken.
      auto using quietly_done. }
    destruct Hsort as ([m0 q0| | |] & Hloud & Hmove); try discriminate Hloud.
    apply (move_alike _ _ (outline_of us taken)) in Hmove; [|by_weights].
    pose proof HU as (Hloose & Htidy & Hsound).
    destruct (fire_possible cfg _ _ Htidy Hsound m0 q0)
      as (m' & q' & Hm' & Hq' & Hmeets' & Hsame); [apply Hmove|].
    destruct (two_tokens _ _ _ _ Hm' Hq' Hmeets') as [rest' Hperm'].
    destruct (loose_firing _ _ _ sound _ _ _ _ _ _ Hloose Hperm' Hmeets')
      as (U' & Hstep' & HU').
    pose proof (fire_rule cfg n _ _ Hmeets') as Hrule.
    pose proof (move_of_rule _ _ _ _ _ _ Hrule) as Hkind.
    pose proof (runs_on _ _ _ _ _ _ _ _ _ _ HU Hperm' HU' Hrule) as Hnext.
    rewrite Hsame in Hkind, Hnext.
    destruct Hkind as (_ & Hduration & _), Hmove as [_ Hunused Hbalance].
    rewrite Hduration in Hunused.
    destruct (Hnext Hunused) as [Hruns'' [_ _ Hbalance']].
    exists U'.
    split; [now apply rt_step|].
    do 2 eexists.
    split; [exact Hruns''|].
    constructor.
    intros w.
    generalize (Hbalance w) (Hbalance' w).
    rewrite !(total_app w _ (takes_of _ _)).
    lia.
  Qed.

  Lemma converge_steps (T T' : pi) :
    steps T T' ->
    forall U, converge T U -> exists U', steps U U' /\ converge T' U'.
  Proof.
    induction 1 as [T T' Hstep|T|T T1 T' _ IH1 _ IH2]; intros U HU.
    - eapply converge_follows; eassumption.
    - exists U.
      split; [apply rt_refl | assumption].
    - destruct (IH1 _ HU) as (U1 & ? & (U' & ? & ?)%IH2).
      exists U'.
      split; [eapply rt_trans|]; eassumption.
  Qed.

  (** * Observations *)

  (** Each observation is a sign in the outline, which quiet moves keep. *)
  Variables (barb : pi -> event -> Prop)
      (sign : observation -> outline -> Prop).
  Hypothesis sign_shown : forall T n ts used o,
    tracks cfg W T (State n ts) ->
    tidy ts ->
    sound_outline (outline_of ts used) ->
    shown barb (Target T) o <-> sign o (outline_of ts used).
  Hypothesis sign_stays : forall A Z o,
    quietly A Z -> sound_outline A -> sign o A -> sign o Z.

  Lemma quietly_sound (A Z : outline) :
    quietly A Z -> sound_outline A -> sound_outline Z.
  Proof. induction 1; eauto using sound_alike, move_sound. Qed.

  Lemma converge_shows (T U : pi) (o : observation) :
    converge T U ->
    (exists P, reaches (Target T) P /\ shown barb P o) ->
    exists Q, reaches (Target U) Q /\ shown barb Q o.
  Proof.
    intros Hconverge (P & (T' & -> & Hsteps)%reaches_target & Hshown).
    destruct (converge_steps _ _ Hsteps _ Hconverge)
      as (U1 & Hfirst & Z0 & HT &
          (U' & us & taken & Z & Hsecond & HU & Halike & Hbeyond)%arrives).
    destruct (heads_beyond _ _ _ HT Hbeyond) as (ts & used & Hruns & HZ).
    destruct Hruns as ([n HT']%(loosely_tracks _ _ _ sound) & Htidy & Hsound),
      HU as ([k HU']%(loosely_tracks _ _ _ sound) & Htidy' & Hsound').
    exists (Target U').
    split; [eapply steps_reaches, rt_trans; eassumption|].
    apply (sign_shown _ _ _ _ _ HU' Htidy' Hsound'), (sign_stays Z).
    - constructor.
      by_weights.
    - eapply quietly_sound; eassumption.
    - now apply (sign_stays _ _ _ HZ Hsound), (sign_shown _ _ _ _ _ HT').
  Qed.

  Theorem converge_bisimilar (T U : pi) :
    converge T U -> printed_bisimilar barb (Target T) (Target U).
  Proof.
    assert (Hflip : forall T U, converge T U -> converge U T).
    { intros ? ? (Z & ? & ?).
      now exists Z. }
    intros Hconverge.
    exists (fun P Q => exists T U, P = Target T /\ Q = Target U /\
      converge T U).
    split; [eauto|].
    clear T U Hconverge.
    intros ? ? (T & U & -> & -> & Hconverge).
    split; [|split].
    - inversion 1 as [|? T' Hstep]; subst.
      destruct (converge_follows _ _ _ Hconverge Hstep)
        as (U' & ?%steps_reaches & ?).
      eauto 8.
    - inversion 1 as [|? U' Hstep]; subst.
      destruct (converge_follows _ _ _ (Hflip _ _ Hconverge) Hstep)
        as (T' & ?%steps_reaches & ?%Hflip).
      eauto 8.
    - split; apply converge_shows; auto.
  Qed.

  (** A quiet firing does not change the state. *)
  Theorem quiet_bisimilar (T T' : pi) (st st' : state) (m q : token)
      (out : list token) :
    birth <= clock st ->
    orderly st ->
    tracks cfg W T st ->
    tracks cfg W T' st' ->
    fires cfg st m q out st' ->
    quiet_firing cfg m q = true ->
    printed_bisimilar barb (Target T) (Target T').
  Proof.
    intros Hlater Horderly HT HT' Hfires Hquiet.
    assert (Horderly' : orderly st').
    { apply (leads_orderly cfg st); [|assumption].
      apply rt_step.
      now exists m, q, out. }
    apply converge_bisimilar.
    exists (outline_of (soup st') (seq 0 (clock st'))).
    split.
    - exists (soup st), (seq 0 (clock st)).
      split; [split; [now apply tracks_loosely | assumption]|].
      destruct Hfires as [rest d Hperm Hrule], Horderly as [Htidy Hsound].
      destruct (firing_moves _ _ _ Htidy Hsound _ _ _ _ _ _ Hperm Hrule)
        as (_ & _ & Hmove); [apply clock_unused|].
      pose proof (move_of_rule _ _ _ _ _ _ Hrule) as Hkind.
      cbn [soup clock].
      assert (Hsame : forall ts,
                outline_of ts (seq (clock st) d ++ seq 0 (clock st)) =~
                outline_of ts (seq 0 (clock st + d))).
      { intros ts.
        unfold outline_of.
        rewrite seq_app, !map_app.
        cbn [Nat.add].
        intros w.
        rewrite !total_app.
        lia. }
      destruct (move_of m q) as [x|].
      + apply (quietly_move _ _ _ _ _ _ Hmove); [|now constructor].
        now rewrite (proj1 Hkind).
      + constructor.
        intros w.
        now rewrite Hmove, Hsame.
    - exists (soup st'), (seq 0 (clock st')).
      split; [split; [|assumption] | now constructor].
      apply tracks_loosely; [|assumption].
      destruct Hfires.
      cbn; lia.
  Qed.
End Confluence.
