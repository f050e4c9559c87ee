(** A Synch receives left announcements one at a time. So two handshakes on one
    event are not distributable from the start: only one part of the term can
    have the message that opens the Synch. *)
From Csp2ccs.Spec Require Import Steps.
From Csp2ccs.Proof Require Import Lists Source Pi.Congruence Pi.Flat Pi.Threads
  Net.Tokens Net.Countable Net.Multisets Net.Rules Net.React Net.Simulation
  Errata.Scripts Steps.Loose Steps.Guards.
Import Cases StepCases.

(** The tokens of a term can be dealt out to its parts. *)
Lemma stands_apart (cfg : setting) (W : world) (n : nat) (P Q R rest : pi)
    (ts : list token) :
  stands cfg W n (Par P (Par Q (Par R rest))) ts ->
  exists xs ys zs others,
    Permutation ts (xs ++ ys ++ zs ++ others) /\
    stands cfg W n (Par P R) (xs ++ zs) /\
    stands cfg W n (Par Q R) (ys ++ zs) /\
    stands cfg W n R zs.
Proof.
  intros (E & [HW HE] & Hts).
  apply spread_par_inv in HE as (ns1 & C1 & E1 & HE & ? & HP & HE1).
  apply spread_par_inv in HE1 as (ns2 & C2 & E2 & HE1 & ? & HQ & HE2).
  apply spread_par_inv in HE2 as (ns3 & C3 & E3 & HE2 & ? & HR & _).
  rewrite <- HE1, <- HE2 in HE.
  destruct (Permutation_Forall2 (Permutation_sym HE) (Forall2_flip _ _ _ Hts))
    as (us & Hus & Hall%Forall2_flip).
  apply Forall2_app_inv_r in Hall as (xs & ? & ? & Hall & ->).
  apply Forall2_app_inv_r in Hall as (ys & ? & ? & Hall & ->).
  apply Forall2_app_inv_r in Hall as (zs & others & ? & _ & ->).
  exists xs, ys, zs, others.
  split; [assumption|].
  split; [exists (C1 ++ C3) | split; [exists (C2 ++ C3) | exists C3]];
    (split; [split|]); auto using Forall2_app.
  - apply (spread_par _ _ _ _ _ _ _ HP HR); intuition auto.
  - apply (spread_par _ _ _ _ _ _ _ HQ HR); intuition auto.
  - eapply spread_weaken; [exact HR | cbn; intuition auto | auto].
Qed.

(** On the way up from [p], an announcement of [a] comes to a Synch. *)
Fixpoint meets_synch (p : site) : Prop :=
  match p with
  | [] => False
  | o :: p =>
      gate_hiding (operand_gate o) = [] /\
      match gate_operator (operand_gate o) with
      | Synchronise A _ => member a A = true \/ meets_synch p
      | _ => False
      end
  end.

(** The tokens that there can be while no Synch is open. *)
Definition held_up (t : token) : Prop :=
  match t with
  | Announce p c _ | Lifted _ p c _ => c = Public (Visible a) /\ meets_synch p
  | OnLeft _ _ | OnSyn _ _ _ | Rearm _ _ | Test _ _ | Router _ _ | Bridge _ _
  | NextServer _ | Idle _ | Wait _ _ _ | RearmServer _ _ | Listener => True
  | _ => False
  end.

Lemma routed_held_up (o : operand) (p : site) (x : ann) :
  meets_synch (o :: p) -> Forall held_up (routed o p (Public (Visible a)) x).
Proof.
  intros [Hhiding Hsynch].
  apply Forall_flat_map, Forall_forall.
  intros e _.
  unfold targets.
  rewrite Hhiding.
  cbn [resolve].
  destruct equal as [[= <-]|]; [|constructor].
  destruct gate_operator as [A late| |]; try easy.
  pose proof (place_spec a A 0) as Hplace.
  destruct (place 0 a A); [destruct (on_right o)|]; repeat constructor.
  destruct Hsynch; congruence.
Qed.

Lemma leads_held_up (cfg : setting) (st st' : state) :
  leads cfg st st' -> Forall held_up (soup st) -> Forall held_up (soup st').
Proof.
  induction 1 as [st st' (m & q & out & Hfires)| |]; auto.
  rewrite !Forall_forall.
  intros Hall t [Hnew|?]%(fires_old _ _ _ _ _ _ _ Hfires); [|auto].
  destruct (fires_members _ _ _ _ _ _ Hfires) as [Hm%Hall Hq%Hall],
    Hfires as [rest d _ Hrule].
  revert t Hnew.
  apply Forall_forall.
  destruct Hrule; try (now destruct Hm); try (now destruct Hq);
    try (now repeat constructor).
  - destruct Hm as [-> ?].
    now apply routed_held_up.
  - now constructor.
Qed.

Definition opens (t : token) : nat :=
  match t with NextLink _ _ => 1 | _ => 0 end.

Lemma servers_open_nothing (cfg : setting) (W : world) (n : nat)
    (Ps : list pi) :
  Forall replicated_input Ps ->
  forall ts, stands cfg W n (product Ps) ts -> total opens ts = 0.
Proof.
  induction 1 as [|P Ps (c & xs & Q & ->) _ IH]; intros ts.
  - intros (C & [_ ->%spread_nil] & Hts).
    now inversion Hts.
  - intros (t & rest & -> & Ht & ?%IH)%stands_prime; [|exact I].
    now destruct t.
Qed.

(** A part that lacks the opening message cannot bring success about. *)
Lemma needs_opening (v : variant) (W : world) (n : nat) (xs : list ident)
    (P rest : pi) (ts : list token) (why : cause) (S' : csp) :
  let cfg := setting_for v Decentral two_handshakes in
  stands cfg W n P ts ->
  incl ts (soup (start cfg two_handshakes)) ->
  ~ ticked rest ->
  source_success S' ->
  simulates_alone xs P rest why S' ->
  0 < total opens ts.
Proof.
  intros cfg HP Hincl Hrest HS' (U & Hsteps & _ & _ & _ & Hsuccess).
  rewrite success_ticked, ticked_restrict in Hsuccess.
  destruct (Hsuccess HS') as [HU|?]; [|easy].
  destruct (total opens ts) eqn:Hnone; [exfalso | lia].
  destruct (steps_leads _ _ _ _ Hsteps (State n ts) HP)
    as (st & Hheld%leads_held_up & Hst).
  - apply success_ticked, (success_token _ _ _ _ Hst) in HU as [p Hdone].
    exact (proj1 (Forall_forall _ _) Hheld _ Hdone).
  - assert (Hstart : Forall (fun t => opens t = 0 -> held_up t)
                       (soup (start cfg two_handshakes))).
    { destruct v; vm_compute soup;
        repeat (apply Forall_cons; [now cbn; auto 6|]); constructor. }
    rewrite Forall_forall in *.
    intros t Ht.
    apply Hstart; [auto|].
    apply (total_in opens) in Ht.
    cbn [soup] in Ht.
    lia.
Qed.

Theorem handshakes_queue (v : variant) :
  ~ distributes_simulations two_handshakes (encode v Decentral two_handshakes).
Proof.
  set (cfg := setting_for v Decentral two_handshakes).
  assert (Hprefix : forall P, does (prefix a P) (BySums (Visible a)) [[]] P).
  { intros P.
    apply does_sum.
    now left. }
  intros Hdistributes.
  edestruct Hdistributes
    as (xs & P1 & P2 & shared & rest & Hcong & Hshared & Hfirst & Hsecond).
  { apply does_both; [apply does_left.. | ]; now try apply Hprefix. }
  { apply does_both; [apply does_right.. | ]; now try apply Hprefix. }
  { cbn.
    intuition congruence. }
  rewrite !product_app in Hcong.
  assert (Hquiet : ~ ticked (encode v Decentral two_handshakes))
    by (destruct v; cbn; tauto).
  rewrite (ticked_congruent _ _ Hcong), ticked_restrict in Hquiet.
  cbn [ticked] in Hquiet.
  destruct (stands_restrict _ _ _ _ _ _ _
              (encode_tracks v Decentral two_handshakes) Hcong)
    as (W & _ & (ts & us & zs & others & Hperm & Hts & Hus & Hzs)%stands_apart).
  apply (servers_open_nothing _ _ _ _ Hshared) in Hzs.
  assert (Hone : total opens (ts ++ us ++ zs ++ others) = 1).
  { rewrite <- Hperm.
    now destruct v. }
  enough (0 < total opens (ts ++ zs) /\ 0 < total opens (us ++ zs)).
  { rewrite !total_app in *.
    lia. }
  apply (fun H => stands_congruent _ _ _ _ _ _ H (symmetry (product_app _ _)))
    in Hts, Hus.
  assert (Hall := fun t => Permutation_in t (Permutation_sym Hperm)).
  split;
    [ refine (needs_opening v _ _ _ _ _ _ _ _ Hts _ _ _ Hfirst)
    | refine (needs_opening v _ _ _ _ _ _ _ _ Hus _ _ _ Hsecond) ];
    clear - Hall Hquiet;
    try (intros t Ht; apply Hall; rewrite !in_app_iff in *; tauto);
    rewrite ?(ticked_congruent _ _ (product_app _ _));
    cbn [ticked source_success];
    tauto.
Qed.
