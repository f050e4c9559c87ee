(** A term follows the net also when the rules fire at times that are new but
    out of order. *)
From Csp2ccs.Spec Require Import Locks Redex.
From Csp2ccs.Proof Require Import Lists Pi.Subst Pi.Congruence Pi.Flat
  Pi.Threads Pi.Inversion Net.Tokens Net.Countable Net.Rules Net.Realise
  Net.React Net.Simulation.

Lemma Forall2_flip {X Y : Type} (R : X -> Y -> Prop) (xs : list X)
    (ys : list Y) :
  Forall2 R xs ys -> Forall2 (fun y x => R x y) ys xs.
Proof. induction 1; auto. Qed.

Section Loose.
  Variables (cfg : setting) (W : world) (birth : nat).
  Hypothesis sound : sound_world W birth.

  Definition made_at (used : list nat) (v : name) : Prop :=
    0 < passes v /\ In (passes v) used /\ ~ In v (opened W).

  (** The threads of [T] are the tokens [ts], under names of the times
      [used]. *)
  Definition loosely (T : pi) (ts : list token) (used : list nat) : Prop :=
    incl (seq 0 birth) used /\
    exists C, spread (made_at used) (subst W T) C /\
      Forall2 (realises cfg) ts C.

  Lemma tracks_loosely (T : pi) (st : state) :
    birth <= clock st ->
    tracks cfg W T st ->
    loosely T (soup st) (seq 0 (clock st)).
  Proof.
    intros Hlater (C & [_ HC] & Hts).
    split.
    - intros i.
      rewrite !in_seq.
      lia.
    - exists C.
      split; [|assumption].
      eapply spread_weaken; [exact HC | | auto].
      unfold made_at.
      intros v [? ?].
      rewrite in_seq.
      intuition lia.
  Qed.

  Lemma loosely_tracks (T : pi) (ts : list token) (used : list nat) :
    loosely T ts used -> exists n, tracks cfg W T (State n ts).
  Proof.
    intros (_ & C & HC & Hts).
    exists (birth + S (list_max used)), C.
    split; [|assumption].
    split; [apply (world_later _ _ _ sound); cbn; lia|].
    eapply spread_weaken; [exact HC | | auto].
    intros v (? & Hin & ?).
    apply (proj1 (Forall_forall _ _) (proj1 (list_max_le _ _) (le_n _))) in Hin.
    split; [cbn; lia | assumption].
  Qed.

  Lemma made_apart (used : list nat) :
    incl (seq 0 birth) used -> apart W (made_at used).
  Proof.
    intros Hold.
    destruct (world_apart _ _ sound) as [Hinj _ Hsupply].
    split; [assumption|..].
    - intros a (? & _ & ?).
      destruct (world_values _ _ sound a); [lia | tauto].
    - intros role taken.
      destruct (Hsupply role taken) as (v & ? & [? ?] & ?).
      exists v.
      repeat split; try tauto.
      apply Hold, in_seq.
      lia.
  Qed.

  (** [T] is what comes of [m] meeting [q] beside [rest], at any new time. *)
  Definition comes_of (m q : token) (rest : list token) (used : list nat)
      (T : pi) : Prop :=
    forall n out d,
      rule cfg n m q out d ->
      (forall i, n <= i < n + d -> ~ In i used) ->
      loosely T (out ++ kept cfg q ++ rest) (seq n d ++ used).

  Lemma redex_meets (r : redex) (m q : token) :
    realises cfg m (output_of r) ->
    realises cfg q (input_of r) ->
    meets cfg m q /\
    values r = map concrete (payload cfg m) /\
    Forall2 (realises cfg) (kept cfg q) (left_of r).
  Proof.
    intros Hm%realises_kind Hinput.
    pose proof (realises_kind _ _ _ Hinput) as Hq.
    unfold meets, listens, kept, left_of.
    unfold input_of in Hq.
    destruct (kind_of _ m);
      try (destruct Hm as (? & ? & Hm));
      try discriminate Hm.
    injection Hm as Hchannel Hvalues.
    destruct (kind_of _ q), (replicated r);
      try (destruct Hq as (? & ? & Hq));
      try discriminate Hq;
      injection Hq as Hsubject _ _;
      repeat split; auto;
      apply concrete_injective;
      congruence.
  Qed.

  Lemma redex_accepts (r : redex) (n : nat) (m q : token) (out : list token)
      (d : nat) :
    realises cfg m (output_of r) ->
    realises cfg q (input_of r) ->
    rule cfg n m q out d ->
    in_tune r /\ Yields.yields cfg n (received r) (n + d) out.
  Proof.
    intros Hm Hq Hrule.
    destruct (redex_meets _ _ _ Hm Hq) as (_ & Hvalues & _).
    pose proof (rule_accepts _ _ _ _ _ _ _ Hrule Hq) as Haccepts.
    rewrite <- Hvalues in Haccepts.
    unfold input_of in Haccepts.
    now destruct (replicated r).
  Qed.

  Lemma result_comes_of (r : redex) (m q : token) (rest : list token)
      (Rs : list pi) (used : list nat) (T : pi) :
    incl (seq 0 birth) used ->
    realises cfg m (output_of r) ->
    realises cfg q (input_of r) ->
    Forall2 (realises cfg) rest Rs ->
    results_in W (made_at used) r Rs T ->
    comes_of m q rest used T.
  Proof.
    intros Hold Hm Hq Hrest Hresult n out d Hrule Hnew.
    destruct (redex_meets _ _ _ Hm Hq) as (_ & _ & Hkept),
      (redex_accepts _ _ _ _ _ _ Hm Hq Hrule) as (_ & D & [_ HD] & Hout).
    assert (Hyoung : forall v,
              n <= passes v < n + d -> 0 < passes v /\ ~ In v (opened W)).
    { intros v Hv%Hnew.
      assert (~ passes v < birth) by (intros ?; apply Hv, Hold, in_seq; lia).
      pose proof (world_clock _ _ sound).
      split; [lia | now intros ?%(world_past _ _ sound)]. }
    split; [now apply incl_appr|].
    exists (D ++ left_of r ++ Rs).
    split; [|auto using Forall2_app].
    eapply spread_weaken; [apply Hresult, HD | | auto]; cbn.
    - intros v Hv.
      split; [intros (_ & ? & _); now apply (Hnew _ Hv)|].
      intros a <-.
      apply Hyoung in Hv.
      destruct (world_values _ _ sound a); [lia | tauto].
    - unfold made_at.
      intros v [Hv|?]; rewrite in_app_iff, in_seq; [|tauto].
      pose proof (Hyoung _ Hv).
      tauto.
  Qed.

  (** Each step of the term is a firing. *)
  Theorem loose_step (T T' : pi) (ts : list token) (used : list nat) :
    loosely T ts used ->
    step T T' ->
    exists m q rest,
      Permutation ts (m :: q :: rest) /\
      meets cfg m q /\
      comes_of m q rest used T'.
  Proof.
    intros (Hold & C & HC & Hts) [r Htakes]%step_iff_takes.
    destruct (takes_threads _ _ _ _ _ _ (made_apart _ Hold) HC Htakes)
      as (W' & Rs & Hperm & Hresult).
    destruct (rename_redex_parts W' r) as (Houtput & Hinput & _).
    rewrite <- Houtput, <- Hinput in Hperm.
    destruct (Permutation_Forall2 Hperm (Forall2_flip _ _ _ Hts))
      as (us & Hus & Hall%Forall2_flip).
    inversion Hall as [|m ? ? ? Hm Hmore]; subst.
    inversion Hmore as [|q ? rest ? Hq Hrest]; subst.
    exists m, q, rest.
    split; [assumption|].
    split; [apply (redex_meets _ _ _ Hm Hq) | eauto using result_comes_of].
  Qed.

  (** Each firing is a step of the term. *)
  Theorem loose_firing (T : pi) (ts rest : list token) (used : list nat)
      (m q : token) :
    loosely T ts used ->
    Permutation ts (m :: q :: rest) ->
    meets cfg m q ->
    exists T', step T T' /\ comes_of m q rest used T'.
  Proof.
    intros (Hold & C & HC & Hts) Hperm Hmeets.
    destruct (Permutation_Forall2 Hperm Hts) as (D & HD & Hall).
    inversion Hall as [|? M ? ? Hm Hmore]; subst.
    inversion Hmore as [|? Q ? Rs Hq Hrest]; subst.
    assert (exists r, M = output_of r /\ Q = input_of r) as (r & -> & ->).
    { apply realises_kind in Hm, Hq.
      destruct Hmeets as (Houtput & Hinput & Hsame).
      rewrite Houtput, Hsame in Hm.
      destruct Hinput as [Hkind|Hkind];
        rewrite Hkind in Hq;
        destruct Hq as (xs & B & ->);
        [ eexists (Redex [] _ _ false xs B Nil)
        | eexists (Redex [] _ _ true xs B Nil) ];
        (split; [exact Hm | reflexivity]). }
    destruct (meets_rule cfg 0 _ _ Hmeets) as (out & d & Hrule).
    destruct (threads_take W (made_at used) T r Rs) as (T' & ? & ?).
    - now apply made_apart.
    - eauto using spread_weaken.
    - apply (redex_accepts _ _ _ _ _ _ Hm Hq Hrule).
    - eauto using result_comes_of.
  Qed.
End Loose.
