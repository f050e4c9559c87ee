(** The paper's lemmas on the inner layer alone. *)
From Csp2ccs.Spec Require Import Steps.
From Csp2ccs.Proof Require Import Lists Pi.Subst Pi.Congruence Pi.Flat
  Pi.Threads Net.Tokens Net.Countable Net.Rules Net.Realise Net.React
  Net.Simulation Locks.Claims Locks.Witness Errata.Dormant Errata.Parts
  Steps.Outline Steps.Moves Steps.Confluence Steps.Auxiliary.

(** What the inner layer does alone, it also does under a coordinator. *)
Theorem inner_request_unique (v : variant) (S : csp) :
  request_unique (inner_layer v S).
Proof.
  intros T r P Q Hsteps Hrole HP HQ (xs & rest & HT).
  destruct (steps_in_context [Reserved.act] (encode v Decentral S) _ _ _
              (congruent_refl _) Hsteps) as (U & Hwhole & HU).
  apply (one_request_input _ _ _ (encode_tracks v Decentral S) U r P Q Hwhole
           Hrole HP HQ).
  eexists ([Reserved.act] ++ xs), _.
  rewrite HU, HT, restrict_app.
  apply restrict_proper.
  rewrite par_comm, restrict_extrude.
  apply restrict_proper.
  now rewrite par_swap, (par_swap _ Q).
Qed.

Lemma same_output (c d : name) (vs ws : list name) :
  Out c vs = Out d ws -> c = d /\ vs = ws.
Proof. now intros [= -> ->]. Qed.

Section Inner.
  Variables (v : variant) (all : list event).

  Let cfg : setting := Setting v Central all.

  Let sign (o : observation) (A : outline) : Prop :=
    match o with
    | Succeeds => exists p, In (Core (Done p)) A
    | Offers e => exists a, In (Core (Announce [] (Public (Visible e)) a)) A
    end.

  Lemma free_announcement (T : pi) (st : state) (e : event) :
    tracks cfg with_act T st ->
    announces_freely T e <->
    exists a, In (Announce [] (Public (Visible e)) a) (soup st).
  Proof.
    intros HT.
    split.
    - intros (xs & vs & rest & Hcong).
      destruct (stands_restrict _ _ _ _ _ _ _ HT Hcong)
        as (W & [Hnames _] &
          (m & ts & Hperm & Hm%realises_kind & _)%stands_prime);
        [|exact I].
      cbn [subst map] in Hm.
      rewrite !Hnames in Hm.
      destruct (kind_of _ m) eqn:Hkind; try destruct Hm as (? & ? & Hm);
        try discriminate Hm.
      assert (NAct [] = subject m /\
              hd (nearest Reserved.act) (map concrete (payload cfg m)) =
              concrete (event_chan (Public (Visible e))))
        as [Hact Hvalues].
      { apply same_output in Hm as [?%concrete_injective <-].
        now split. }
      destruct m; try discriminate Hkind; try destruct K; try discriminate Hact.
      2: { apply (f_equal chan_role) in Hact.
           cbn [subject] in Hact.
           now rewrite call_chan_role in Hact. }
      injection Hact as <-.
      apply concrete_injective, (event_chan_injective c (Public (Visible e)))
        in Hvalues as ->.
      exists a.
      rewrite Hperm.
      now left.
    - intros [a Hin].
      destruct (token_exposed _ _ _ _ _ _ HT Hin)
        as (xs & P & R & W & Hcong & [Hnames _] & HP & _ & _ &
            Hinj%stands_world%world_injective).
      destruct P as [| | | |c [|x vs]| | |]; try discriminate HP.
      injection HP as Hc Hx _.
      exists xs, vs, R.
      replace (shift_all xs Reserved.act) with c
        by (apply Hinj; now rewrite Hnames).
      now replace (shift_all xs (Reserved.ev e)) with x
        by (apply Hinj; now rewrite Hnames).
  Qed.

  (** The order of left announcements does not matter to the inner layer. *)
  Theorem inner_left_bisimilar (S : csp) (T T' : pi) :
    steps (inner v all S) T ->
    takes_left_announcement T T' ->
    printed_bisimilar announces_freely (Target T) (Target T').
  Proof.
    intros Hsteps (r & Htakes & Hleft).
    destruct (steps_leads _ _ _ _ Hsteps _ (inner_tracks v all S))
      as (st & Hleads & HT).
    destruct (takes_fires _ _ _ _ _ _ HT Htakes)
      as (m & q & out & st' & Henacts & Hfires & HT').
    refine (quiet_bisimilar cfg with_act _
      (stands_world _ _ _ _ _ HT) _ sign _ _
              _ _ _ _ _ _ _ (le_n _) _ HT HT' Hfires _).
    - intros U n ts used [|e] HU _ _; [eapply done_sign, HU|].
      cbn [shown].
      rewrite (free_announcement _ _ _ HU).
      split; intros [a Hin]; exists a; [|exact (core_in _ _ _ Hin)].
      apply (view_in _ _ _ _ Hin).
      now left.
    - intros A Z [|e] Hrun _ [x Hx]; exists x; now apply (quietly_lasts cfg A).
    - apply (leads_orderly _ _ _ Hleads).
      rewrite <- (app_nil_r (spawn _ _ _ _)).
      apply spawn_orderly, incl_nil_l.
    - eapply left_quiet; eassumption.
  Qed.
End Inner.
