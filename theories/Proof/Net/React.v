(** Each rule of the net is what the pi threads of its two tokens reduce to. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Source Pi.Subst Net.Tokens Net.Countable
  Net.Rules Net.Realise Net.Yields Net.Spawn.

Section React.
  Variable cfg : setting.

  (** The thread of a token has the token's kind and channel. *)
  Lemma realises_kind (tok : token) (P : pi) :
    realises cfg tok P ->
    let own := concrete (subject tok) in
    match kind_of (coordinator_of cfg) tok with
    | Output => P = Out own (map concrete (payload cfg tok))
    | Input => exists xs B, P = Inp own xs B
    | Server => exists xs B, P = Rep own xs B
    | Inert => P = Tick
    end.
  Proof.
    destruct tok;
      cbn [realises kind_of]; auto;
      try destruct o;
      try (destruct value; intros ->; now do 2 eexists);
      intros (rho & -> & Hfacts);
      split_facts;
      unfold listener;
      destruct (coordinator_of cfg);
      do 2 eexists;
      (apply (f_equal3 Inp) || apply (f_equal3 Rep)); lookup.
  Qed.

  Lemma yields_test (K : tester) (lock : ident) (n m : nat) (rho : env) :
    role_of lock <> Boolean ->
    rho @ lock ~> tested K ->
    in_test cfg rho K ->
    2 + n <= m ->
    yields cfg n (subst rho (test lock (arm cfg K true) (arm cfg K false))) m
      (testing n K).
  Proof.
    intros Hrole Hlock HK Hm.
    fresh_channel (NTest n K true).
    fresh_channel (NTest n K false).
    apply yields_cons.
    - destruct lock as [[] ?]; try easy; thread.
    - do 2 (apply yields_cons;
            [ eexists; split;
              [reflexivity | split; [reflexivity|]];
              destruct K as [[]| | |];
              exact HK
            | ]).
      apply yields_nil.
      timely.
  Qed.

  Lemma names_label (rho : env) (h : hiding) (e : action) :
    names_events rho h -> rho @ label e ~> event_chan (resolve h e).
  Proof.
    intros [Htau Hevents].
    destruct e.
    - now destruct h as [|[]].
    - apply Hevents.
  Qed.

  Lemma yields_targets (o : operand) (p : site) (e : action) (a : ann)
      (rho : env) (n : nat) :
    in_router rho o p ->
    carries rho Reserved.x Reserved.y Reserved.z a ->
    yields cfg n (subst rho (destination o e)) n (targets o p e a).
  Proof.
    intros (Hbridge & Hevents & Hsides) (Hx & Hy & Hz).
    assert (Hup : forall e,
              yields cfg n (subst rho (up e)) n
                [Lifted (operand_gate o) p
                   (resolve (gate_hiding (operand_gate o)) e) a]).
    { intros e'.
      pose proof (names_label _ _ e' Hevents).
      apply yields_one.
      - unfold up.
        message.
      - lia. }
    unfold destination, targets, gate_set in *.
    destruct (gate_operator (operand_gate o)) as [A late|H|g]; auto.
    - destruct e as [|b]; cbn [to_side]; auto.
      pose proof (place_spec b A 0) as Hplace.
      destruct (place 0 b A); auto.
      destruct Hplace as (_ & i & -> & Hi%Hsides & _).
      rewrite N.add_0_l, Nnat.Nat2N.id.
      apply yields_one; [|lia].
      unfold side_chan in Hi.
      destruct (on_right o); message.
    - induction (images g e) as [|e' es IH].
      + now apply yields_nil.
      + now apply (yields_first cfg n n n _ _ _ [_]).
  Qed.

  (** The input [Q], given [vs], falls apart into [out]. *)
  Definition accepts (Q : pi) (vs : list name) (n m : nat)
      (out : list token) : Prop :=
    match Q with
    | Inp _ xs B | Rep _ xs B =>
        length xs = length vs /\ yields cfg n (receive xs vs B) m out
    | _ => False
    end.

  Lemma accepts_subst (rho : env) (Q : pi) (vs : list name) (n m : nat)
      (out : list token) :
    match Q with
    | Inp _ xs B | Rep _ xs B =>
        length xs = length vs /\
        yields cfg n (subst (bind_all xs vs rho) B) m out
    | _ => False
    end ->
    accepts (subst rho Q) vs n m out.
  Proof.
    destruct Q;
      try easy;
      intros [Hlength HB]; split;
      now rewrite ?receive_subst.
  Qed.

  Lemma accepts_value (b : bool) (lock : name) (j : nat) (K : tester)
      (n : nat) :
    accepts (value b lock)
      [concrete (NTest j K true); concrete (NTest j K false)] n (n + 0)
      [Answer j K b].
  Proof.
    destruct b; (split; [reflexivity | apply yields_one; [reflexivity | lia]]).
  Qed.

  Ltac start_test K :=
    apply (yields_test K); [discriminate | lookup | facts | timely].

  (** Each rule is right: the receiver's thread, given the payload, becomes the
      threads of the result. *)
  Theorem rule_accepts (n : nat) (msg q : token) (out : list token) (d : nat)
      (Q : pi) :
    rule cfg n msg q out d ->
    realises cfg q Q ->
    accepts Q (map concrete (payload cfg msg)) n (n + d) out.
  Proof.
    destruct 1;
      cbn [realises];
      try (intros ->; apply accepts_value);
      intros (rho & -> & Hfacts);
      apply accepts_subst.
    - split; [reflexivity|].
      rewrite Nat.add_0_r.
      apply yields_all.
      intros e _.
      destruct Hfacts as [_ Hrouter].
      set (rho' := bind_all _ _ rho).
      assert (Hinner : in_router rho' o p).
      { split_facts.
        facts.
        unfold side_ident in *.
        now destruct (on_right o). }
      cbn [subst].
      rewrite (names_label rho' _ e (proj1 (proj2 Hinner))).
      change (rho' Reserved.c) with (concrete (event_chan c)).
      set (c' := resolve _ e).
      assert (Hyields := yields_targets o p e a rho' n Hinner ltac:(facts)).
      apply (yields_match _ _ _ (event_chan c) (event_chan c')) in Hyields.
      destruct (equal c c') as [->|]; destruct equal as [Heq|]; try easy.
      now apply event_chan_injective in Heq.
    - split_facts.
      split; [reflexivity|].
      apply yields_one; [thread | lia].
    - split_facts.
      split; [reflexivity|].
      apply yields_one; [thread | lia].
    - split_facts.
      split; [reflexivity|].
      fresh_channel (NPassed y n a k).
      threads.
      apply yields_last.
      fresh_channel (NSyn y ((n, a) :: k)).
      threads.
    - split_facts.
      split; [reflexivity|].
      apply (yields_first cfg (n + 4) _ _ _ _ _ [_; _; _]); [|threads].
      fresh_channel (NRequest (SimNode n a b)).
      fresh_channel (NLock (SimNode n a b)).
      fresh_channel (NVerdict (Pair n a b)).
      threads.
      apply yields_last.
      fresh_channel (NRestart n a b).
      threads.
    - split_facts.
      split; [reflexivity|].
      apply yields_one; [thread | lia].
    - split_facts.
      split; [reflexivity|].
      apply yields_one; [thread | lia].
    - split_facts.
      split; [reflexivity|].
      start_test (ForVerdict (Leaf u i)).
    - split_facts.
      split; [reflexivity|].
      apply yields_one; [thread | lia].
    - split_facts.
      unfold listener.
      destruct (coordinator_of cfg) eqn:Hco at 1;
        (split;
         [reflexivity|];
         apply yields_cons;
         [thread|];
         apply yields_last;
         start_test (ForTop c a)).
    - split_facts.
      split; [reflexivity|].
      apply yields_one; [thread | lia].
    - split_facts.
      split; [reflexivity|].
      apply yields_cons; [thread|].
      apply yields_last.
      start_test (ForLeft t a b).
    - split_facts.
      split; [reflexivity|].
      apply yields_one; [thread | lia].
    - split_facts.
      split; [reflexivity|].
      apply yields_cons; [thread|].
      apply yields_last.
      start_test (ForRight t a b).
    - split_facts.
      split; [reflexivity|].
      threads.
    - split_facts.
      split; [reflexivity|].
      apply yields_cons; [thread|].
      apply yields_last.
      start_test (ForVerdict (Pair t a b)).
    - split_facts.
      split; [reflexivity|].
      threads.
    - destruct Hfacts as (_ & [_ Honce] & Hc & Hs).
      split; [reflexivity|].
      assert (Haccept :
                yields cfg n (subst rho accept) (n + 0) [VerdictIs a true]).
      { assert (Hyes :
                  yields cfg n (subst rho (yes Reserved.s)) (n + 0)
                    [VerdictIs a true]).
        { apply yields_one; [thread | lia]. }
        apply (yields_match _ _ _ (event_chan c) (event_chan c)) in Hyes.
        rewrite <- Hc in Hyes.
        now destruct equal. }
      unfold resume.
      cbn [arm bind_all].
      destruct (coordinator_of cfg); [|assumption].
      specialize (Honce eq_refl).
      apply yields_cons; [thread | now apply yields_last].
    - destruct Hfacts as (_ & [_ Honce] & _).
      split; [reflexivity|].
      unfold resume.
      cbn [arm bind_all].
      destruct (coordinator_of cfg).
      + specialize (Honce eq_refl).
        apply yields_one; [thread | lia].
      + apply yields_nil.
        lia.
    - split_facts.
      split; [reflexivity|].
      threads.
    - split_facts.
      split; [reflexivity|].
      threads.
    - split_facts.
      split; [reflexivity|].
      apply yields_cons; [thread|].
      eapply yields_first.
      + apply yields_spawn.
        facts.
      + threads.
    - split_facts.
      split; [reflexivity|].
      threads.
    - split; [reflexivity|].
      apply yields_spawn, Hfacts.
    - split; [reflexivity|].
      apply yields_one; [thread | lia].
    - split_facts.
      unfold body_scope.
      cbn [payload].
      destruct (variant_of cfg) eqn:Hvariant;
        (split; [reflexivity|]; apply yields_spawn; facts).
  Qed.
End React.
