(** In the translation of [a -> STOP], no channel ever has two outputs or two
    inputs. So no step has a conflict, and yet the barb [a] goes away. *)
From Csp2ccs.Spec Require Import Steps.
From Csp2ccs.Proof Require Import Lists Picks Pi.Subst Pi.Congruence Pi.Threads
  Net.Tokens Net.Countable Net.Rules Net.Realise Net.React Net.Simulation
  Net.Run Locks.Claims Behaviour.Runs Behaviour.Correspondence
  Behaviour.Criteria Errata.Search.
Import Cases.

Section Lone.
  Variable cfg : setting.

  Definition use_of (t : token) : bool * chan := (sends cfg t, subject t).

  Fixpoint repeats (uses : list (bool * chan)) : bool :=
    match uses with
    | [] => false
    | u :: rest => if in_dec equal u rest then true else repeats rest
    end.

  (** Two tokens use a channel in the same way, or one uses a free name. *)
  Definition crowded (st : state) : bool :=
    repeats (map use_of (soup st)) ||
    existsb (fun t => match subject t with Outer _ => true | _ => false end)
      (soup st).

  Definition lone (st : state) : Prop :=
    NoDup (map use_of (soup st)) /\
    forall t n, In t (soup st) -> subject t <> Outer n.

  Lemma successors_complete (st st' : state) (ts : list token) :
    moves cfg st st' ->
    Permutation ts (soup st) ->
    exists us,
      In (State (clock st') us)
        (successors cfg (fun _ _ => true) (State (clock st) ts)) /\
      Permutation us (soup st').
  Proof.
    intros (m & q & out & [rest d -> Hrule]) Hperm.
    destruct (rule_meets _ _ _ _ _ _ Hrule) as (Hm & Hq & Hsame).
    apply (picks_complete (sends cfg)) in Hperm as (others & Hfirst & Hperm).
    2: { unfold sends.
         now rewrite Hm. }
    apply (picks_complete (fun q => hears cfg q (code (subject m)))) in Hperm
      as (rest' & Hsecond & Hperm).
    2: { unfold hears.
         rewrite Hsame.
         destruct Hq as [-> | ->]; now destruct tree_eq_dec. }
    exists (out ++ kept cfg q ++ rest').
    split; [|now rewrite Hperm].
    apply in_flat_map.
    exists (m, others).
    split; [assumption|].
    apply in_map_iff.
    exists (q, rest').
    cbn [clock].
    now rewrite (rule_outcome _ _ _ _ _ _ Hrule).
  Qed.

  Lemma never_crowded (fuel : nat) (st st' : state) :
    never (successors cfg (fun _ _ => true)) crowded fuel st = true ->
    leads cfg st st' ->
    lone st'.
  Proof.
    intros Hnever Hleads.
    assert (exists ts less,
              Permutation ts (soup st') /\
              never (successors cfg (fun _ _ => true)) crowded less
                (State (clock st') ts) = true)
      as (ts & less & Hperm & [[Hrepeats Hfree]%orb_false_iff _]%never_step).
    { induction Hleads as [|st1 st2 _ (ts & less & Hperm & Hnext) Hmoves]
        using clos_refl_trans_ind_left.
      - exists (soup st), fuel.
        now destruct st.
      - destruct (successors_complete _ _ _ Hmoves Hperm) as (us & Hin & ?).
        apply (never_step _ _ _ _ Hnext) in Hin as [? ?].
        eauto. }
    cbn [soup] in *.
    split.
    - rewrite <- Hperm.
      induction (map use_of ts) as [|u us IH]; [constructor|].
      cbn [repeats] in Hrepeats.
      destruct in_dec; [easy | constructor; auto].
    - intros t n Hin Houter.
      rewrite <- Hperm in Hin.
      apply not_true_iff_false in Hfree.
      apply Hfree, existsb_exists.
      exists t.
      now rewrite Houter.
  Qed.

  Lemma thread_use (t : token) (c : name) (P : pi) :
    realises cfg t P ->
    (input_on c P -> sends cfg t = false /\ concrete (subject t) = c) /\
    (forall vs, P = Out c vs -> sends cfg t = true /\ concrete (subject t) = c).
  Proof.
    intros Ht%realises_kind.
    unfold sends.
    destruct kind_of; try destruct Ht as (? & ? & Ht); subst P;
      (split; [intros (? & ? & [[=]|[=]]) | intros ? [=]]); auto.
  Qed.

  Lemma lone_threads (W : world) (U P Q : pi) (st : state) (c : name) :
    tracks cfg W U st ->
    lone st ->
    side_by_side U P Q ->
    ~ (input_on c P /\ input_on c Q \/
       exists vs ws, P = Out c vs /\ Q = Out c ws).
  Proof.
    intros HU [Hdistinct _] Hboth Hsame.
    destruct (side_by_side_tokens _ _ _ _ _ _ HU Hboth)
      as (W' & t & u & rest & _ & Hperm & [Ht Ht']%(thread_use _ (W' c)) &
          [Hu Hu']%(thread_use _ (W' c))).
    1, 2: now destruct Hsame
      as [[(? & ? & [-> | ->]) (? & ? & [-> | ->])]|(? & ? & -> & ->)].
    rewrite Hperm in Hdistinct.
    apply NoDup_cons_iff in Hdistinct as [[] _].
    left.
    assert (Hinput : forall R, input_on c R -> input_on (W' c) (subst W' R)).
    { unfold input_on.
      intros R (? & ? & [-> | ->]); cbn; eauto. }
    destruct Hsame as [[[? ?]%Hinput%Ht [? ?]%Hinput%Hu]|(vs & ws & -> & ->)];
      [|destruct (Ht' _ eq_refl), (Hu' _ eq_refl)];
      apply (f_equal2 pair); try apply concrete_injective; congruence.
  Qed.

  Lemma lone_unopposed (T T' : pi) (r : redex) (st : state) :
    tracks cfg outside T st ->
    (forall st', leads cfg st st' -> lone st') ->
    takes T r T' ->
    sole_input r /\ unopposed r.
  Proof.
    intros HT Hlone (_ & Hbefore & _).
    destruct (stands_restrict _ _ _ _ _ _ _ HT Hbefore)
      as (W & [Hnames _] & Hbody).
    assert (Hsole : sole_input r).
    { intros U ys P Q rest Hsteps HU HP HQ.
      destruct (steps_leads _ _ _ _ Hsteps _ Hbody) as (st' & ?%Hlone & Hlater).
      eapply (lone_threads _ _ P Q _ _ Hlater); [assumption | | eauto].
      now exists ys, rest. }
    split; [assumption | split].
    - intros c Hc.
      apply stands_before in Hbody
        as (m & q & rest & Hperm & (_ & Hchannel & _)%matches_meets).
      rewrite Hc, Hnames in Hchannel.
      apply (proj2 (Hlone _ (rt_refl _ _ _)) m c).
      + rewrite Hperm.
        now left.
      + now apply concrete_injective.
    - intros ys P (U & rest & Hsteps & HU).
      split; [intros xs Q HP _ | intros vs -> _ _]; exfalso.
      + apply (Hsole U ys (input_under ys r) P (Par (output_under ys r) rest)).
        * assumption.
        * now rewrite HU, !(par_swap (output_under ys r)).
        * unfold input_on, input_under, input_of.
          destruct (replicated r); cbn; eauto.
        * now exists xs, Q.
      + destruct (steps_leads _ _ _ _ Hsteps _ Hbody)
          as (st' & Hst'%Hlone & Hlater).
        eapply (lone_threads _ _ (output_under ys r) _ _
                  (shift_all ys (channel r)) Hlater Hst').
        * exists ys, (Par (input_under ys r) rest).
          now rewrite HU, (par_swap (input_under ys r)).
        * right.
          now do 2 eexists.
  Qed.
End Lone.

Theorem all_unopposed (v : variant) (co : coordinator) (T T' : pi) (r : redex) :
  steps (encode v co (prefix a Stop)) T ->
  takes T r T' ->
  sole_input r /\ unopposed r.
Proof.
  intros Hsteps.
  destruct (steps_leads _ _ _ _ Hsteps _ (encode_tracks v co _))
    as (st & Hleads & HT).
  apply (lone_unopposed _ _ _ _ _ HT).
  intros st' Hlater.
  refine (never_crowded _ 20 _ _ _ (rt_trans _ _ _ _ _ Hleads Hlater)).
  destruct v, co; now vm_compute.
Qed.

(** If each step kept the state, the barb [a] would stay within reach. *)
Theorem some_step_loses_the_barb (co : coordinator) :
  ~ forall T T',
      steps (encode Repaired co (prefix a Stop)) T ->
      step T T' ->
      can co (Target T) (Offers a) ->
      can co (Target T') (Offers a).
Proof.
  intros Hkept.
  pose proof (encode_faithful co (prefix a Stop) eq_refl) as Hstart.
  destruct (faithful_transition _ _ _ _ Stop (Visible a) Hstart)
    as (T & Hsteps%target_run_steps & HT).
  { apply by_sum.
    now left. }
  apply (source_never co (Offers a) Stop eq_refl),
    (faithful_same_observations _ _ _ _ _ HT).
  clear HT.
  induction Hsteps using clos_refl_trans_ind_left; [|eauto].
  now apply (faithful_can _ _ _ _ _ Hstart), source_sometime.
Qed.
