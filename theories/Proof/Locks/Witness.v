(** From tokens back to instantiations in the term, for showing that one occurs. *)
From Csp2ccs.Proof Require Export Locks.Claims Pi.Equivariance.

Lemma subst_is_value (rho : env) (P : pi) (b : bool) (n : name) :
  injective rho -> subst rho P = value b n -> exists v, P = value b v /\ rho v = n.
Proof.
  intros Hinj HP. assert (exists v, rho v = n) as [v <-]
    by (destruct b, P; try discriminate HP; injection HP; eauto).
  rewrite <- subst_value in HP. eauto using subst_injective.
Qed.

Section Witness.
  Variable cfg : setting.

  Definition says (c : chan) (b : bool) (st : state) : Prop :=
    exists t, In t (soup st) /\ subject t = c /\
      ((exists o, t = LockIs o b) \/ exists a, t = VerdictIs a b).

  Lemma token_exposed (W : world) (n : nat) (T : pi) (ts : list token) (t : token) :
    stands cfg W n T ts -> In t ts ->
    exists xs P R W', T == restrict xs (Par P R) /\ inside W n xs W' /\
      realises cfg t (subst W' P) /\
      exists us, Permutation ts (t :: us) /\ stands cfg W' n R us.
  Proof.
    intros HT (before & after & ->)%in_split.
    apply (stands_permutation _ _ _ _ _ (t :: before ++ after)) in HT;
      [|symmetry; apply Permutation_middle].
    apply stands_normal in HT as (xs & Ps & W' & Hcong & Hinside & HW & Hall).
    inversion Hall as [|? P ? Rs]; subst.
    exists xs, P, (product Rs), W'. do 3 (split; [assumption|]). exists (before ++ after).
    split; [symmetry; apply Permutation_middle | now apply stands_product].
  Qed.

  Lemma says_exposed (W : world) (T : pi) (st : state) (c : chan) (b : bool) :
    tracks cfg W T st -> says c b st ->
    exists xs v R W', T == restrict xs (Par (value b v) R) /\ inside W (clock st) xs W' /\
      W' v = concrete c /\
      tracks cfg W' (Par (value b v) R) st.
  Proof.
    intros HT (t & Hin & <- & Hshape).
    destruct (token_exposed _ _ _ _ _ HT Hin)
      as (xs & P & R & W' & Hcong & Hinside & Ht & us & Hperm & HR).
    assert (HP : subst W' P = value b (concrete (subject t))) by now destruct Hshape
      as [[? ->]|[? ->]].
    apply subst_is_value in HP as (v & -> & Hv); [|eapply stands_world, HR].
    exists xs, v, R, W'. do 3 (split; [assumption|]).
    eapply stands_permutation; [eapply stands_cons; eassumption | now symmetry].
  Qed.

  Lemma says_instantiates (W : world) (U : pi) (st : state) (l : name) (c : chan) (b : bool) :
    tracks cfg W U st -> W l = concrete c -> says c b st -> instantiates U (value b) l.
  Proof.
    intros HU Hl
      (xs & v & R & W' & Hcong & [Hnames _] & Hv & HW%stands_world)%(says_exposed _ _ _ _ _ HU).
    exists xs, R. replace (shift_all xs l) with v; [assumption|]. apply (world_injective _ _ HW).
    congruence.
  Qed.

  (** A restricted channel says [b], and in a derivative [b']. *)
  Theorem says_then (T0 : pi) (st0 st st' : state) (c : chan) (b b' : bool) :
    tracks cfg outside T0 st0 -> leads cfg st0 st -> leads cfg st st' -> says c b st ->
      says c b' st' ->
    exists T l U U', steps T0 T /\ role_of l = chan_role c /\ T == New l U /\
      instantiates U (value b) l /\ steps U U' /\ instantiates U' (value b') l.
  Proof.
    intros HT0 Hfirst Hsecond Hsays Hsays'.
    destruct (leads_steps _ _ _ _ Hfirst _ HT0) as (T & Hsteps & HT).
    destruct (says_exposed _ _ _ _ _ HT Hsays) as (xs & v & R & W & Hcong & [Hnames _] & Hv & HB).
    destruct (leads_steps _ _ _ _ Hsecond _ HB) as (B' & Hsteps' & HB').
    destruct (binder_to_front xs v) as [[a ->]|(l & ys & sigma & Hinj & Hl & Hident & Hfront)].
    - rewrite Hnames in Hv. apply concrete_injective in Hv as <-.
      now destruct Hsays as (t & _ & Ht & [[? ->]|[? ->]]).
    - eexists T, l, _, _. split; [assumption|]. split; [|split; [now rewrite Hcong, Hfront|]].
      + rewrite <- concrete_role, <- Hv, <- Hident. symmetry.
        apply (world_roles _ _ (stands_world _ _ _ _ _ HB)).
      + split; [|split; [apply steps_moved; eassumption|]];
          (eapply instantiates_moved; [assumption | intros; apply subst_value | exact Hl
            | eapply says_instantiates; eassumption]).
  Qed.

  (** An unguarded input on a lock stands for a [LockIs] token, which is a [yes] or a [no]. *)
  Theorem inputs_answer (source : csp) (T0 : pi) :
    tracks cfg outside T0 (start cfg source) -> lock_inputs_answer T0.
  Proof.
    intros Hstart T xs l P rest Hsteps Hrole Hinput Hcong.
    destruct (derivative_state _ _ _ Hstart _ Hsteps) as (st & _ & _ & HT).
    destruct (stands_restrict _ _ _ _ _ _ _ HT Hcong) as (W & _ & Hinside).
    apply stands_prime in Hinside as (t & ts & _ & Ht & HW%stands_world);
      [|now destruct Hinput as (? & ? & [->| ->])].
    destruct (realises_input _ _ (W l) _ Ht) as [Hshape%listener_role Hl].
    { destruct Hinput as (ys & Q & [->| ->]); do 2 eexists; [now left | now right]. }
    assert (Hlock : chan_role (subject t) = Lock).
    { rewrite <- concrete_role, <- Hl, <- Hrole. apply (world_roles _ _ HW). }
    rewrite Hlock in Hshape. destruct Hshape as (o & b & ->).
    cbn [realises] in Ht. rewrite <- Hl, <- subst_value in Ht.
    apply subst_injective in Ht as ->; [|exact (world_injective _ _ HW)].
    destruct b; auto.
  Qed.
End Witness.
