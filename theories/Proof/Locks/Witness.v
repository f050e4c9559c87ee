(** From tokens back to instantiations in the term, for showing that one
    occurs. *)
From Csp2ccs.Spec Require Import Locks.
From Csp2ccs.Proof Require Import Lists Pi.Congruence Pi.Threads Pi.Equivariance
  Net.Tokens Net.Countable Net.Rules Net.Realise Net.Simulation.

Section Witness.
  Variable cfg : setting.

  (** The lock or verdict [c] has an instantiation that answers [b]. *)
  Definition says (c : chan) (b : bool) (st : state) : Prop :=
    exists t,
      In t (soup st) /\
      subject t = c /\
      ((exists o, t = LockIs o b) \/ exists a, t = VerdictIs a b).

  (** The thread of any token can be brought to the front of the term. *)
  Lemma token_exposed (W : world) (n : nat) (T : pi) (ts : list token)
      (t : token) :
    stands cfg W n T ts ->
    In t ts ->
    exists xs P R W',
      T == restrict xs (Par P R) /\
      inside W n xs W' /\
      realises cfg t (subst W' P) /\
      exists us, Permutation ts (t :: us) /\ stands cfg W' n R us.
  Proof.
    intros HT (before & after & ->)%in_split.
    apply (stands_permutation _ _ _ _ _ (t :: before ++ after)) in HT.
    2: { symmetry.
         apply Permutation_middle. }
    apply stands_normal in HT as (xs & Ps & W' & Hcong & Hinside & HW & Hall).
    inversion Hall as [|? P ? Rs]; subst.
    exists xs, P, (product Rs), W'.
    do 3 (split; [assumption|]).
    exists (before ++ after).
    split.
    - symmetry.
      apply Permutation_middle.
    - now apply stands_product.
  Qed.

  Lemma says_exposed (W : world) (T : pi) (st : state) (c : chan) (b : bool) :
    tracks cfg W T st ->
    says c b st ->
    exists xs v R W',
      T == restrict xs (Par (value b v) R) /\
      inside W (clock st) xs W' /\
      W' v = concrete c /\
      tracks cfg W' (Par (value b v) R) st.
  Proof.
    intros HT (t & Hin & <- & Hshape).
    destruct (token_exposed _ _ _ _ _ HT Hin)
      as (xs & P & R & W' & Hcong & Hinside & Ht & us & Hperm & HR).
    assert (HP : subst W' P = value b (concrete (subject t)))
      by now destruct Hshape as [[? ->]|[? ->]].
    apply subst_is_value in HP as (v & -> & Hv); [|eapply stands_world, HR].
    exists xs, v, R, W'.
    do 3 (split; [assumption|]).
    eapply stands_permutation.
    - eapply stands_cons; eassumption.
    - now symmetry.
  Qed.

  Lemma says_instantiates (W : world) (U : pi) (st : state) (l : name)
      (c : chan) (b : bool) :
    tracks cfg W U st ->
    W l = concrete c ->
    says c b st ->
    instantiates U (value b) l.
  Proof.
    intros HU Hl (xs & v & R & W' & Hcong & [Hnames _] & Hv &
                  HW%stands_world)%(says_exposed _ _ _ _ _ HU).
    exists xs, R.
    replace (shift_all xs l) with v; [assumption|].
    apply (world_injective _ _ HW).
    congruence.
  Qed.

  (** A restricted channel says [b], and in a derivative [b']. *)
  Theorem says_then (T0 : pi) (st0 st st' : state) (c : chan) (b b' : bool) :
    tracks cfg outside T0 st0 ->
    leads cfg st0 st ->
    leads cfg st st' ->
    says c b st ->
    says c b' st' ->
    exists T l U U',
      steps T0 T /\
      role_of l = chan_role c /\
      T == New l U /\
      instantiates U (value b) l /\
      steps U U' /\
      instantiates U' (value b') l.
  Proof.
    intros HT0 Hfirst Hsecond Hsays Hsays'.
    destruct (leads_steps _ _ _ _ Hfirst _ HT0) as (T & Hsteps & HT).
    destruct (says_exposed _ _ _ _ _ HT Hsays)
      as (xs & v & R & W & Hcong & [Hnames _] & Hv & HB).
    destruct (leads_steps _ _ _ _ Hsecond _ HB) as (B' & Hsteps' & HB').
    destruct (binder_to_front xs v)
      as [[a ->]|(l & ys & sigma & Hinj & Hl & Hident & Hfront)].
    - rewrite Hnames in Hv.
      apply concrete_injective in Hv as <-.
      now destruct Hsays as (t & _ & Ht & [[? ->]|[? ->]]).
    - eexists T, l, _, _.
      split; [assumption|].
      split.
      + rewrite <- concrete_role, <- Hv, <- Hident.
        symmetry.
        apply (world_roles _ _ (stands_world _ _ _ _ _ HB)).
      + split; [now rewrite Hcong, Hfront|].
        split;
          [|split; [apply steps_moved; eassumption|]];
          (eapply instantiates_moved;
           [ assumption
           | intros; apply subst_value
           | exact Hl
           | eapply says_instantiates; eassumption ]).
  Qed.
End Witness.
