(** A translation and the net run in lock step. *)
From Csp2ccs.Spec Require Import Locks Redex.
From Csp2ccs.Proof Require Import Lists Pi.Subst Pi.Congruence Pi.Threads
  Net.Tokens Net.Countable Net.Rules Net.Realise Net.Yields Net.Spawn Net.React.

Section Simulation.
  Variable cfg : setting.

  (** At time [n], the threads of [T] are the [tokens]. *)
  Definition stands (W : world) (n : nat) (T : pi)
      (tokens : list token) : Prop :=
    exists C, shows W n T C /\ Forall2 (realises cfg) tokens C.

  Lemma stands_world (W : world) (n : nat) (T : pi) (ts : list token) :
    stands W n T ts -> sound_world W n.
  Proof. now intros (C & [HW _] & _). Qed.

  Lemma stands_congruent (W : world) (n : nat) (T T' : pi) (ts : list token) :
    stands W n T ts -> T == T' -> stands W n T' ts.
  Proof.
    intros (C & ? & ?) ?.
    exists C.
    eauto using shows_congruent.
  Qed.

  Lemma stands_permutation (W : world) (n : nat) (T : pi) (ts us : list token) :
    stands W n T ts -> Permutation ts us -> stands W n T us.
  Proof.
    intros (C & Hshows & Hts) Hperm.
    destruct (Permutation_Forall2 Hperm Hts) as (D & ? & ?).
    exists D.
    eauto using shows_permutation.
  Qed.

  Lemma stands_restrict (W : world) (n : nat) (T : pi) (xs : list ident)
      (B : pi) (ts : list token) :
    stands W n T ts ->
    T == restrict xs B ->
    exists W', inside W n xs W' /\ stands W' n B ts.
  Proof.
    intros HT Hcong.
    destruct (stands_congruent _ _ _ _ _ HT Hcong)
      as (C & (W' & ? & ?)%shows_restrict & ?).
    exists W'.
    split; [|exists C]; auto.
  Qed.

  Lemma stands_close (W W' : world) (n m : nat) (xs : list ident) (B : pi)
      (ts : list token) :
    inside W n xs W' ->
    n <= m ->
    stands W' m B ts ->
    stands W m (restrict xs B) ts.
  Proof.
    intros [_ Hclose] ? (C & ? & ?).
    exists C.
    auto.
  Qed.

  Lemma stands_prime (W : world) (n : nat) (P Q : pi) (ts : list token) :
    stands W n (Par P Q) ts ->
    prime P ->
    exists t rest,
      Permutation ts (t :: rest) /\
      realises cfg t (subst W P) /\
      stands W n Q rest.
  Proof.
    intros (C & Hshows & Hts) HP.
    destruct (shows_prime _ _ _ _ _ HP Hshows) as (D & Hperm & HQ).
    assert (Hflip : forall A B (R : A -> B -> Prop) xs ys,
              Forall2 R xs ys -> Forall2 (fun y x => R x y) ys xs).
    { induction 1; auto. }
    destruct (Permutation_Forall2 Hperm (Hflip _ _ _ _ _ Hts))
      as (us & Hus & Hall%Hflip).
    inversion Hall as [|t ? rest]; subst.
    exists t, rest.
    repeat split; auto.
    now exists D.
  Qed.

  Lemma stands_cons (W : world) (n : nat) (P Q : pi) (t : token)
      (ts : list token) :
    realises cfg t (subst W P) ->
    stands W n Q ts ->
    stands W n (Par P Q) (t :: ts).
  Proof.
    intros Ht (C & ? & ?).
    exists (subst W P :: C).
    split; [|auto].
    apply shows_cons.
    - eapply prime_subst, realises_prime, Ht.
    - assumption.
  Qed.

  Lemma stands_product (W : world) (n : nat) (ts : list token) (Ps : list pi) :
    sound_world W n ->
    Forall2 (fun t P => realises cfg t (subst W P)) ts Ps ->
    stands W n (product Ps) ts.
  Proof.
    intros HW.
    induction 1; [|now apply stands_cons].
    exists [].
    split; [now apply (shows_product W n []) | auto].
  Qed.

  Lemma stands_normal (W : world) (n : nat) (T : pi) (ts : list token) :
    stands W n T ts ->
    exists xs Ps W',
      T == restrict xs (product Ps) /\
      inside W n xs W' /\
      sound_world W' n /\
      Forall2 (fun t P => realises cfg t (subst W' P)) ts Ps.
  Proof.
    intros (C & (xs & Ps & W' & HT & _ & Hinside & HW & ->)%shows_normal & Hts).
    exists xs, Ps, W'.
    do 3 (split; [assumption|]).
    clear HT.
    revert ts Hts.
    induction Ps; intros ts Hts; inversion Hts; auto.
  Qed.

  (** * One step *)

  (** Inside its binders, the redex [r] is message [m] meeting [q], beside the
      tokens [rest]. *)
  Record matches (W : world) (n : nat) (r : redex) (m q : token)
      (rest : list token) : Prop := {
    matches_output : realises cfg m (subst W (output_of r));
    matches_input : realises cfg q (subst W (input_of r));
    matches_others : stands W n (others r) rest
  }.

  Lemma matches_meets (W : world) (n : nat) (r : redex) (m q : token)
      (rest : list token) :
    matches W n r m q rest ->
    meets cfg m q /\
    W (channel r) = concrete (subject m) /\
    map W (values r) = map concrete (payload cfg m) /\
    kept cfg q = if replicated r then [q] else [].
  Proof.
    intros [Hm%realises_kind Hq%realises_kind _].
    unfold meets, listens, kept, input_of in *.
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

  Lemma matches_after (W : world) (n : nat) (r : redex) (m q : token)
      (rest out : list token) (d : nat) :
    matches W n r m q rest ->
    rule cfg n m q out d ->
    length (parameters r) = length (values r) /\
    stands W (n + d) (after r) (out ++ kept cfg q ++ rest).
  Proof.
    intros Hmatch Hrule.
    destruct (matches_meets _ _ _ _ _ _ Hmatch) as (_ & _ & Hvalues & ->).
    destruct Hmatch as [_ Hq Hrest].
    pose proof (rule_accepts _ _ _ _ _ _ _ Hrule Hq) as Haccepts.
    rewrite <- Hvalues in Haccepts.
    assert (length (parameters r) = length (values r) /\
            yields cfg n
              (subst W (receive (parameters r) (values r) (continuation r)))
              (n + d) out)
      as [Hlength (C & HC & Hout)].
    { unfold input_of in Haccepts.
      destruct (replicated r), Haccepts as [Hlength Hyields];
        rewrite length_map in Hlength;
        now rewrite subst_receive. }
    assert (stands W n
              (if replicated r then Par (input_of r) (others r) else others r)
              ((if replicated r then [q] else []) ++ rest))
      as (D & HD & Hothers).
    { destruct (replicated r).
      - now apply stands_cons.
      - assumption. }
    split; [assumption|].
    exists (C ++ D).
    split.
    - eapply shows_unfolds; eassumption.
    - now apply Forall2_app.
  Qed.

  Lemma stands_before (W : world) (n : nat) (r : redex) (ts : list token) :
    stands W n (before r) ts ->
    exists m q rest, Permutation ts (m :: q :: rest) /\ matches W n r m q rest.
  Proof.
    intros (m & us & Hts & Hm &
            (q & rest & Hus & Hq & Hrest)%stands_prime)%stands_prime.
    - exists m, q, rest.
      split; [now rewrite Hts, Hus | now split].
    - unfold input_of.
      now destruct (replicated r).
    - exact I.
  Qed.

  Lemma threads_redex (W : world) (n : nat) (xs : list ident) (M Q R : pi)
      (m q : token) :
    sound_world W n ->
    realises cfg m (subst W M) ->
    realises cfg q (subst W Q) ->
    meets cfg m q ->
    exists r,
      binders r = xs /\ output_of r = M /\ input_of r = Q /\ others r = R.
  Proof.
    intros HW Hm%realises_kind Hq%realises_kind (Houtput & Hinput & Hsame).
    rewrite Houtput, Hsame in Hm.
    destruct M as [| | | |c vs| | |]; try discriminate Hm.
    injection Hm as Hc _.
    rewrite <- Hc in Hq.
    destruct Hinput as [Hkind|Hkind];
      rewrite Hkind in Hq;
      destruct Hq as (ys & B & Hq);
      destruct Q as [| | | | |c' zs K|c' zs K|];
      try discriminate Hq;
      injection Hq as ->%(world_injective _ _ HW) _ _.
    - exists (Redex xs c vs false zs K R).
      auto.
    - exists (Redex xs c vs true zs K R).
      auto.
  Qed.

  (** The threads of [T] are the tokens of [st]. *)
  Definition tracks (W : world) (T : pi) (st : state) : Prop :=
    stands W (clock st) T (soup st).

  (** The redex [r] of a term in state [st] is [m] meeting [q]. *)
  Definition enacts (W : world) (st : state) (r : redex) (m q : token) : Prop :=
    exists W' rest,
      inside W (clock st) (binders r) W' /\
      Permutation (soup st) (m :: q :: rest) /\
      matches W' (clock st) r m q rest.

  (** Each step of the term is a firing of the net. *)
  Theorem takes_fires (W : world) (T T' : pi) (r : redex) (st : state) :
    tracks W T st ->
    takes T r T' ->
    exists m q out st',
      enacts W st r m q /\ fires cfg st m q out st' /\ tracks W T' st'.
  Proof.
    intros HT (_ & Hbefore & Hafter).
    destruct (stands_restrict _ _ _ _ _ _ HT Hbefore)
      as (W' & Hinside & (m & q & rest & Hperm & Hmatch)%stands_before).
    destruct (meets_rule cfg (clock st) m q) as (out & d & Hrule).
    { eapply matches_meets, Hmatch. }
    eexists m, q, out, _.
    split; [now exists W', rest|].
    split.
    { econstructor; eassumption. }
    eapply stands_congruent.
    2: { symmetry; exact Hafter. }
    eapply stands_close.
    - exact Hinside.
    - cbn; lia.
    - eapply matches_after; eassumption.
  Qed.

  (** Each firing of the net is a step of the term. *)
  Theorem fires_takes (W : world) (T : pi) (st st' : state) (m q : token)
      (out : list token) :
    tracks W T st ->
    fires cfg st m q out st' ->
    exists r T', enacts W st r m q /\ takes T r T' /\ tracks W T' st'.
  Proof.
    intros HT [rest d Hperm Hrule].
    destruct (stands_normal _ _ _ _ (stands_permutation _ _ _ _ _ HT Hperm))
      as (xs & Ps & W' & Hcong & Hinside & HW & Hall).
    inversion Hall as [|? M ? ? Hm Hall']; subst.
    inversion Hall' as [|? Q ? Rs Hq Hrest]; subst.
    destruct (threads_redex W' _ xs M Q (product Rs) m q HW Hm Hq)
      as (r & <- & <- & <- & Hothers).
    { eapply rule_meets, Hrule. }
    assert (Hmatch : matches W' (clock st) r m q rest).
    { split; rewrite ?Hothers; auto using stands_product. }
    destruct (matches_after _ _ _ _ _ _ _ _ Hmatch Hrule) as [Hlength Hafter].
    exists r, (restrict (binders r) (after r)).
    split; [now exists W', rest|].
    split.
    - repeat split.
      + assumption.
      + unfold before.
        now rewrite Hothers.
      + reflexivity.
    - eapply stands_close.
      + exact Hinside.
      + cbn; lia.
      + exact Hafter.
  Qed.

  (** * Runs *)

  Definition moves (st st' : state) : Prop :=
    exists m q out, fires cfg st m q out st'.

  Definition leads : state -> state -> Prop := clos_refl_trans state moves.

  Lemma steps_leads (W : world) (T T' : pi) :
    steps T T' ->
    forall st, tracks W T st -> exists st', leads st st' /\ tracks W T' st'.
  Proof.
    induction 1 as [T T' [r Htakes]%step_iff_takes|T|T U T' _ IH1 _ IH2];
      intros st HT.
    - destruct (takes_fires _ _ _ _ _ HT Htakes)
        as (m & q & out & st' & _ & Hfires & HT').
      exists st'.
      split.
      + apply rt_step.
        now exists m, q, out.
      + assumption.
    - exists st.
      split; [apply rt_refl | assumption].
    - destruct (IH1 _ HT) as (st1 & ? & (st2 & ? & ?)%IH2).
      exists st2.
      split; [eapply rt_trans|]; eassumption.
  Qed.

  Lemma leads_steps (W : world) (st st' : state) :
    leads st st' ->
    forall T, tracks W T st -> exists T', steps T T' /\ tracks W T' st'.
  Proof.
    induction 1 as [st st' (m & q & out & Hfires)|st|st st1 st2 _ IH1 _ IH2];
      intros T HT.
    - destruct (fires_takes _ _ _ _ _ _ _ HT Hfires)
        as (r & T' & _ & Hstep%takes_step & HT').
      exists T'.
      split; [now apply rt_step | assumption].
    - exists T.
      split; [apply rt_refl | assumption].
    - destruct (IH1 _ HT) as (T1 & ? & (T2 & ? & ?)%IH2).
      exists T2.
      split; [eapply rt_trans|]; eassumption.
  Qed.
End Simulation.

(** The world of a whole translation, in which each free name stands for
    itself. *)
Definition outside : world := World (fun n => concrete (Outer n)) [].

Definition setting_for (v : variant) (co : coordinator) (S : csp) : setting :=
  Setting v co (distinct [] (events false S)).

(** A translation starts in the net's first state. *)
Theorem encode_tracks (v : variant) (co : coordinator) (S : csp) :
  let cfg := setting_for v co S in
  tracks cfg outside (encode v co S) (start cfg S).
Proof.
  intros cfg.
  assert (yields cfg 2 (subst outside (encode v co S)) (4 + span S)
            (soup (start cfg S)))
    as (C & HC & Hsoup).
  { destruct co;
      fresh_channel (NAct []);
      [ fresh_channel NOnce
      | apply (yields_later _ _ 4 _ (4 + span S)); [|timely..] ];
      (eapply yields_first; [apply (yields_spawn cfg); facts|]);
      cbn [coordinator_tokens coordinator_of cfg setting_for].
    - threads.
    - apply yields_cons; [now thread | threads]. }
  exists C.
  split; [|assumption].
  apply (shows_alone _ 2); [|exact HC].
  split; cbn; auto; try easy.
  now intros a b [=]%concrete_injective.
Qed.
