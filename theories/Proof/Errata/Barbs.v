(** Counterexamples to three steps of the paper's proof that rest on its
    translated barbs. *)
From Csp2ccs.Spec Require Import AsPrinted.
From Csp2ccs.Proof Require Import Lists Pi.Subst Pi.Congruence Pi.Flat
  Pi.Threads Net.Tokens Net.Rules Net.Weights Net.Spawn Net.Simulation Net.Run
  Behaviour.Attempts Behaviour.Runs Errata.Scripts Errata.OpenTest.
From Csp2ccs.Executable Require Import Machine.
Import Cases.

(** * The inner layer, before any step *)

(** The unguarded outputs of a term are among the threads that it loads. *)
Lemma output_loaded (T rest : pi) (xs : list ident) (c : name) (vs : list name) :
  T == restrict xs (Par (Out c vs) rest) ->
  exists W : world,
    In (Out (W c) (map W vs)) (threads (load T)) /\
    role_of_name (W c) = role_of_name c /\
    forall n, W (shift_all xs n) = free_names n.
Proof.
  intros Hcong%(shows_congruent _ _ _ _ _ (load_runs T)).
  apply shows_restrict in Hcong as (W & [Hnames _] & Hshows).
  apply shows_prime in Hshows as (D & Hperm & HW & _); [|exact I].
  exists W.
  rewrite Hperm.
  repeat split; [now left | apply (world_roles _ _ HW) | assumption].
Qed.

(** An output on the free [act], or one that belongs to a test. *)
Definition may_be_barb (P : pi) : bool :=
  match P with
  | Out c _ =>
      if name_eq_dec c (free_names Reserved.act) then true
      else role_beq (role_of_name c) Lock || role_beq (role_of_name c) Boolean
  | _ => false
  end.

Theorem no_barb_loaded (T : pi) (e : event) :
  existsb may_be_barb (threads (load T)) = false ->
  ~ (announces_freely T e \/ test_pending T).
Proof.
  intros Hnone Hbarb.
  apply diff_true_false.
  rewrite <- Hnone.
  symmetry.
  apply existsb_exists.
  destruct Hbarb
    as [(xs & vs & rest & Hcong)
       |[(xs & c & vs & rest & Hc & Hcong)|(xs & c & vs & rest & Hc & Hcong)]];
    apply output_loaded in Hcong as (W & Hin & Hrole & Hnames);
    (eexists; split; [exact Hin|]);
    unfold may_be_barb.
  - now rewrite Hnames.
  - rewrite Hrole, (Hc : role_of_name c = _).
    now destruct name_eq_dec.
  - rewrite Hrole, (Hc : role_of_name c = _).
    now destruct name_eq_dec.
Qed.

(** * Terms that show nothing *)

(** The token is neither success, nor a message that a barb could rest on. *)
Definition mute (cfg : setting) (t : token) : bool :=
  match t with Done _ => false | _ => true end &&
  match chan_role (subject t) with
  | Announcement | Lock | Boolean => negb (sends cfg t)
  | _ => true
  end.

Section Barbs.
  Variable barb : pi -> event -> Prop.
  Hypothesis modest : needs_attempt barb.

  Lemma mute_shows_nothing (cfg : setting) (T : pi) (st : state)
      (o : observation) :
    tracks cfg outside T st ->
    forallb (mute cfg) (soup st) = true ->
    ~ shown barb (Target T) o.
  Proof.
    rewrite forallb_forall.
    intros HT Hmute.
    destruct o as [|e].
    - now intros [p Hdone%Hmute]%(success_token _ _ _ _ HT).
    - intros [Hout|[Hout|Hout]]%modest;
        apply (sends_on_token _ _ _ _ _ HT) in Hout
          as (m & Hm%Hmute & Hsends & Hrole);
        unfold mute in Hm;
        now rewrite Hrole, Hsends, andb_false_r in Hm.
  Qed.

  (** No derivative of [P] has a barb or success. *)
  Definition shows_nothing (P : process) : Prop :=
    forall P' o, reaches P P' -> ~ shown barb P' o.

  Lemma nothing_bisimilar (P Q : process) :
    shows_nothing P -> shows_nothing Q -> printed_bisimilar barb P Q.
  Proof.
    assert (Hstays : forall P P',
              shows_nothing P -> reduces P P' -> shows_nothing P').
    { intros P0 P1 Hnothing Hstep P2 o Hlater.
      apply Hnothing.
      eapply rt_trans; [apply rt_step|]; eassumption. }
    intros HP HQ.
    exists (fun P Q => shows_nothing P /\ shows_nothing Q).
    split; [auto|].
    clear P Q HP HQ.
    intros P Q [HP HQ].
    split; [|split].
    - intros P' Hstep.
      exists Q.
      split; [apply rt_refl | eauto].
    - intros Q' Hstep.
      exists P.
      split; [apply rt_refl | eauto].
    - intros o.
      split; intros (R & Hreaches & Hshown).
      + destruct (HP _ _ Hreaches Hshown).
      + destruct (HQ _ _ Hreaches Hshown).
  Qed.

  (** All that the central translations of [DIV] and [STOP] ever have. *)
  Definition idling (t : token) : Prop :=
    match t with
    | Spin _ _ | SpinServer _ _ | Ready | ReadyServer | Listener => True
    | _ => False
    end.

  Lemma leads_idling (cfg : setting) (st st' : state) :
    leads cfg st st' -> Forall idling (soup st) -> Forall idling (soup st').
  Proof.
    induction 1 as [st st' (m & q & out & Hfires)| |]; auto.
    rewrite !Forall_forall.
    intros Hall t [Hnew|Hold]%(fires_old _ _ _ _ _ _ _ Hfires); [|auto].
    destruct (fires_members _ _ _ _ _ _ Hfires) as [Hm%Hall _].
    destruct Hfires as [rest d _ Hrule].
    destruct Hrule; try contradiction; now destruct Hnew as [<-|[]].
  Qed.

  Lemma idle_shows_nothing (v : variant) (S : csp) (T : pi) :
    S = Div \/ S = Stop ->
    steps (encode v Central S) T ->
    shows_nothing (Target T).
  Proof.
    intros HS Hfirst P o (U & -> & Hsecond)%reaches_target.
    pose proof (rt_trans _ _ _ _ _ Hfirst Hsecond) as Hsteps.
    destruct (steps_leads _ _ _ _ Hsteps _ (encode_tracks v Central S))
      as (st & Hidling%leads_idling & HU).
    - apply (mute_shows_nothing _ _ _ _ HU), forallb_forall.
      intros t Ht%(proj1 (Forall_forall _ _) Hidling).
      now destruct t.
    - destruct HS as [-> | ->]; repeat constructor.
  Qed.

  (** The translation of [DIV] takes a simulation step to a term that is
      bisimilar to the translation of [STOP]. *)
  Theorem div_simulates_stop (v : variant) :
    exists r T,
      takes (encode v Central Div) r T /\
      has_role Divergence (channel r) /\
      printed_bisimilar barb (Target (encode v Central Stop)) (Target T).
  Proof.
    set (cfg := setting_for v Central Div).
    destruct (meets_fires cfg (start cfg Div) (Spin 4 []) (SpinServer 4 []))
      as (out & st & Hfires);
      try (unfold meets, listens; cbn; now auto).
    destruct (fires_takes _ _ _ _ _ _ _ _ (encode_tracks v Central Div) Hfires)
      as (r & T & Hrole%enacts_role & Htakes & _).
    exists r, T.
    do 2 (split; [assumption|]).
    apply nothing_bisimilar.
    - apply (idle_shows_nothing v Stop); [now right | apply rt_refl].
    - apply (idle_shows_nothing v Div); [now left|].
      eapply rt_step, takes_step, Htakes.
  Qed.

  (** * Auxiliary steps *)

  Definition auxiliary_message (m : token) : bool :=
    match chan_role (subject m) with
    | Announcement | Choice | Divergence | Recursion => false
    | _ => true
    end.

  (** If each auxiliary step kept a term's class, a run of them would keep what
      it can reach. *)
  Lemma auxiliary_run (cfg : setting) (T0 : pi) (st st' : state) :
    (forall T T',
       steps T0 T ->
       plainly_auxiliary T T' ->
       printed_bisimilar barb (Target T) (Target T')) ->
    leads_by cfg (fun m _ => auxiliary_message m = true) st st' ->
    forall T,
      steps T0 T ->
      tracks cfg outside T st ->
      exists T',
        steps T0 T' /\
        tracks cfg outside T' st' /\
        same_observations barb (Target T) (Target T').
  Proof.
    intros Hlemma.
    induction 1 as [st st' (m & q & out & Hfires & Hm)|st|st st1 st2 _ IH1 _ IH2];
      intros T Hsteps HT.
    - destruct (fires_takes _ _ _ _ _ _ _ _ HT Hfires)
        as (r & T' & Hrole%enacts_role & Htakes & HT').
      exists T'.
      split; [eapply rt_trans, rt_step, takes_step; eassumption|].
      split; [assumption|].
      destruct (Hlemma T T' Hsteps) as (R & HR & Hbisimulation).
      + exists r.
        split; [assumption|].
        rewrite Hrole.
        unfold auxiliary_message in Hm.
        intros [Hr|[Hr|[Hr|[Hr|[]]]]]; now rewrite <- Hr in Hm.
      + apply (Hbisimulation _ _ HR).
    - now exists T.
    - destruct (IH1 _ Hsteps HT) as (T1 & Hsteps1 & HT1 & Hfirst).
      destruct (IH2 _ Hsteps1 HT1) as (T2 & Hsteps2 & HT2 & Hsecond).
      exists T2.
      do 2 (split; [assumption|]).
      intros o.
      now rewrite (Hfirst o).
  Qed.

  Lemma stuck_shows_nothing (cfg : setting) (T : pi) (st : state) :
    tracks cfg outside T st ->
    successors cfg (fun _ _ => true) st = [] ->
    forallb (mute cfg) (soup st) = true ->
    shows_nothing (Target T).
  Proof.
    intros HT Hstuck Hmute P o Hreaches%clos_rt_rt1n.
    destruct Hreaches as [|Q P Hstep _].
    - exact (mute_shows_nothing _ _ _ _ HT Hmute).
    - inversion Hstep as [|? T' [r Htakes]%step_iff_takes].
      destruct (takes_fires _ _ _ _ _ _ HT Htakes)
        as (m & q & out & st' & _ & Hfires & _).
      discriminate (no_successors _ _ _ _ _ _ _ Hstuck Hfires).
  Qed.

  Let cfg (v : variant) : setting := setting_for v Central (prefix a Stop).

  (** The coordinator has taken [a], and the sum offers its yes. *)
  Let testing_a (v : variant) : state :=
    play (cfg v) [fun m _ => match m with Test _ _ => false | _ => true end]
      (start (cfg v) (prefix a Stop)).

  Let finish : list policy := [fun m _ => auxiliary_message m].

  Lemma testing_a_open (v : variant) (T : pi) :
    tracks (cfg v) outside T (testing_a v) -> open_test T a.
  Proof.
    intros HT.
    set (u := RunningSum 4 [(a, Stop)] top_scope).
    set (K := ForTop (Public (Visible a)) (Leaf u 0)).
    destruct (has_rest (testing_a v)
                [Test 10 K; LockIs (SumNode u) true; Wait 10 K true])
      as [rest Hperm].
    - apply has_distinct; [repeat constructor; cbn; intuition discriminate|].
      intros t [<-|[<-|[<-|[]]]]; destruct v; vm_compute; auto 12.
    - exact (tokens_open_test (cfg v) _ _ _ _ _ _ eq_refl HT Hperm).
  Qed.

  (** In the translation of [a -> STOP], auxiliary steps lead from an open test
      to a term that shows nothing. *)
  Theorem auxiliary_steps_lose_barb (v : variant) :
    (forall T e, open_test T e -> barb T e) ->
    ~ forall T T',
        steps (encode v Central (prefix a Stop)) T ->
        plainly_auxiliary T T' ->
        printed_bisimilar barb (Target T) (Target T').
  Proof.
    intros Hcounts Hlemma.
    destruct (leads_steps (cfg v) outside _ (testing_a v) (play_leads _ _ _) _
                (encode_tracks v Central (prefix a Stop))) as (T & Hsteps & HT).
    destruct (auxiliary_run (cfg v) _ (testing_a v)
                (play (cfg v) finish (testing_a v)) Hlemma) with (T := T)
      as (T' & _ & HT' & Hsame); try assumption.
    { apply play_leads_by.
      now repeat constructor. }
    destruct (proj1 (Hsame (Offers a))) as (P & Hreaches & Hshown).
    { exists (Target T).
      split; [apply rt_refl | apply Hcounts, (testing_a_open v), HT]. }
    revert Hreaches Hshown.
    apply (stuck_shows_nothing _ _ _ HT'); destruct v; now vm_compute.
  Qed.
End Barbs.
