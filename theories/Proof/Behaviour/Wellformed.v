(** What is true of each token that the repaired variant ever makes: its
    announcement belongs where it is, the servers that it will need exist, and
    it says no only for a sum that has been used. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Source Net.Tokens Net.Countable
  Net.Multisets Net.Rules Net.Weights Locks.Ownership Behaviour.Holdings
  Behaviour.Derivation.

Section Wellformed.
  (** The tokens that the run has seen. *)
  Variable known : token -> Prop.

  (** The routers, bridges and Synchs on the way up exist. *)
  Fixpoint site_ok (p : site) : Prop :=
    match p with
    | [] => True
    | o :: p =>
        let g := operand_gate o in
        gate_hiding g = [] /\
        known (Router o p) /\
        known (Bridge g p) /\
        (forall i,
           i < length (gate_set g) -> known (NextLink (Meeting g p i) [])) /\
        site_ok p
    end.

  Fixpoint frames_ok (frames : list frame) : Prop :=
    match frames with
    | [] => True
    | fr :: outer =>
        frame_hiding fr = [] /\
        (forall X P, In (X, P) (frame_group fr) -> known (Body fr outer X P)) /\
        frames_ok outer
    end.

  Definition scope_ok (sc : scope) : Prop :=
    hiding_of sc = [] /\ site_ok (site_of sc) /\ frames_ok (frames_of sc).

  Definition sum_ok (u : sum) : Prop :=
    scope_ok (sum_scope u) /\
    known (Idle (SumNode u)) /\
    forall i,
      i < length (sum_branches u) ->
      known (Announce (sum_site u) (Public (Visible (fst (branch_of u i))))
               (Leaf u i)).

  (** The sums and Sims of the announcement exist, in left-to-right order. *)
  Fixpoint ann_ok (a : ann) : Prop :=
    match a with
    | Leaf u i => sum_ok u /\ known (Rearm u i) /\ known (RearmServer u i)
    | Pair n a b =>
        ann_ok a /\
        ann_ok b /\
        known (Restart n a b) /\
        known (RestartServer n a b) /\
        forall u v, In u (sums a) -> In v (sums b) -> precedes u v
    end.

  (** [a] is a proper announcement of [c] at site [p]. *)
  Definition announces (p : site) (c : ename) (a : ann) : Prop :=
    (exists e, c = Public e /\ derives p e a) /\ site_ok p /\ ann_ok a.

  (** [a] is a proper announcement for the left or right side of the Synch
      [y]. *)
  Definition sided (y : meeting) (right : bool) (a : ann) : Prop :=
    exists o,
      operand_gate o = meeting_gate y /\
      on_right o = right /\
      derives (o :: meeting_site y) (Visible (meeting_event y)) a /\
      site_ok (o :: meeting_site y) /\
      ann_ok a /\
      member (meeting_event y) (gate_set (meeting_gate y)) = true /\
      known (NextLink y []).

  Fixpoint chain_ok (y : meeting) (k : chain) : Prop :=
    match k with
    | [] => True
    | (t, a) :: k => known (Pairer y t a k) /\ chain_ok y k
    end.

  (** The sum [u] has at some time been chosen. *)
  Definition won (u : sum) : Prop :=
    exists t i, known t /\ In (Chosen u i) (holds t).

  (** Some sum of the announcement has been chosen. *)
  Fixpoint dead (a : ann) : Prop :=
    match a with
    | Leaf u _ => won u
    | Pair _ a b => dead a \/ dead b
    end.

  Fixpoint all_won (a : ann) : Prop :=
    match a with
    | Leaf u _ => won u
    | Pair _ a b => all_won a /\ all_won b
    end.

  Definition node_dead (o : node) : Prop :=
    match o with
    | SumNode u => won u
    | SimNode _ a b => dead a \/ dead b
    end.

  Definition tester_ok (K : tester) : Prop :=
    match K with
    | ForVerdict a => ann_ok a
    | ForLeft n a b | ForRight n a b => ann_ok (Pair n a b)
    | ForTop c a => announces [] c a
    end.

  Definition answer_ok (K : tester) (v : bool) : Prop :=
    match K, v with
    | ForVerdict a, true => all_won a
    | (ForLeft _ a _ | ForRight _ _ a | ForTop _ a), false => dead a
    | _, _ => True
    end.

  (** The invariant, token by token. *)
  Definition ok (t : token) : Prop :=
    match t with
    | Announce p c a => announces p c a
    | Lifted g p c a => announces p c a /\ known (Bridge g p)
    | OnLeft y a => sided y false a
    | OnSyn y _ b => sided y true b
    | Passed y t a k b => sided y true b /\ known (Forwarder y t a k)
    | NextLink y k | LeftWait y k => known (NextServer y) /\ chain_ok y k
    | Pairer y t a k =>
        sided y false a /\ known (Forwarder y t a k) /\ chain_ok y k
    | Idle (SumNode u) => sum_ok u
    | Idle (SimNode n a b) | Restart n a b => ann_ok (Pair n a b)
    | Rearm u i => ann_ok (Leaf u i)
    | Test _ K => tester_ok K
    | Answer _ K v => tester_ok K /\ answer_ok K v
    | VerdictIs a v => ann_ok a /\ answer_ok (ForVerdict a) v
    | LockIs o false | Spent o => node_dead o
    | Ready => known ReadyServer
    | Choose _ _ _ sc => scope_ok sc
    | Spin n p => known (SpinServer n p)
    | Call frames _ p => site_ok p /\ frames_ok frames
    | Body fr frames X P =>
        frames_ok (fr :: frames) /\ In (X, P) (frame_group fr)
    | _ => True
    end.

  Lemma node_dead_of (a : ann) : node_dead (node_of a) <-> dead a.
  Proof. now destruct a. Qed.

  Lemma all_won_dead (a : ann) : all_won a -> dead a.
  Proof. induction a; cbn; tauto. Qed.

  Lemma chosen_won (t : token) (a : ann) :
    known t -> incl (chosen a) (holds t) -> all_won a.
  Proof.
    intros Ht.
    induction a as [u i|]; cbn.
    - intros Hin.
      exists t, i.
      auto with datatypes.
    - intros [? ?]%incl_app_inv.
      auto.
  Qed.

  Lemma routed_ok (o : operand) (p : site) (c : ename) (a : ann) :
    announces (o :: p) c a -> Forall ok (routed o p c a).
  Proof.
    intros ((e & -> & Hderives) & Hsite & Ha).
    pose proof Hsite as (Hhiding & _ & Hbridge & Hmeetings & Hp).
    apply Forall_flat_map, Forall_forall.
    intros e' _.
    unfold targets.
    rewrite Hhiding.
    cbn [resolve].
    destruct equal as [[= <-]|]; [|constructor].
    assert (Hlift : forall e',
              forwards o e e' -> ok (Lifted (operand_gate o) p (Public e') a)).
    { intros e' Hforwards.
      repeat split; eauto using derives_lift. }
    unfold forwards in Hlift.
    destruct (gate_operator (operand_gate o)) as [A late|H|f] eqn:Hoperator.
    - destruct e as [|x]; [auto|].
      pose proof (place_spec x A 0) as Hplace.
      destruct (place 0 x A); [|auto].
      destruct Hplace as (Hmember & i & -> & Hi & <-).
      rewrite N.add_0_l, Nnat.Nat2N.id.
      assert (Hsided : sided (Meeting (operand_gate o) p i) (on_right o) a).
      { exists o.
        unfold meeting_event, gate_set in *.
        cbn [meeting_gate meeting_place meeting_site].
        rewrite Hoperator in *.
        auto 10. }
      destruct (on_right o); auto.
    - auto.
    - apply Forall_map, Forall_forall.
      auto.
  Qed.

  Variable cfg : setting.
  Hypothesis repaired : variant_of cfg = Repaired.

  (** Proves [Forall P xs] equivalent to a conjunction, with a part for each
      part of [xs]. Rewriting does the same, but slowly. *)
  Ltac conjunction P xs :=
    lazymatch xs with
    | [] => constr:(Forall_nil_iff P)
    | ?x :: ?rest =>
        let Hrest := conjunction P rest in
        constr:(iff_trans (Forall_cons_iff P x rest)
                  (and_iff_compat_l (P x) Hrest))
    | ?front ++ ?rest =>
        let Hfront := conjunction P front in
        let Hrest := conjunction P rest in
        constr:(iff_trans (Forall_app P front rest)
                  (iff_trans (and_iff_compat_r _ Hfront)
                     (and_iff_compat_l _ Hrest)))
    | _ => constr:(iff_refl (Forall P xs))
    end.

  Ltac each_in H :=
    lazymatch type of H with
    | Forall ?P ?xs => let E := conjunction P xs in apply (proj1 E) in H
    end.

  Ltac each :=
    lazymatch goal with
    | |- Forall ?P ?xs => let E := conjunction P xs in apply (proj2 E)
    end.

  (** A term that is started in a proper scope gives proper tokens. *)
  Lemma spawn_ok (S : csp) :
    forall (n : nat) (sc : scope),
      Forall known (spawn cfg n sc S) ->
      scope_ok sc ->
      Forall ok (spawn cfg n sc S).
  Proof.
    induction S as [| | |X|bs|P _ Q _|A P IHP Q IHQ|H P IH|g P IH|X group];
      intros n sc Hknown Hsc;
      pose proof Hsc as (Hhiding & Hsite & Hframes);
      cbn [spawn] in *;
      each_in Hknown; each;
      try (cbn; tauto).
    - set (u := RunningSum n bs sc) in *.
      destruct Hknown as [Hidle Hbranches].
      rewrite Forall_flat_map, Forall_forall in *.
      setoid_rewrite in_seq in Hbranches.
      setoid_rewrite in_seq.
      unfold branch_tokens in *.
      cbn [sum_scope u] in *.
      rewrite Hhiding in *.
      assert (sum_ok u).
      { do 2 (split; [assumption|]).
        intros i Hi.
        eapply Forall_inv, Hbranches.
        cbn in Hi.
        lia. }
      split; [assumption|].
      intros i Hi.
      specialize (Hbranches i Hi).
      each_in Hbranches; each.
      cbn [ok].
      unfold announces.
      cbn [ann_ok].
      intuition auto.
      eexists.
      split; [reflexivity|].
      now apply (derives_leaf u).
    - destruct Hknown
        as ((HP & HleftRouter & _) & (HQ & HrightRouter & _) & Hmeetings &
            Hbridge & _).
      rewrite Forall_flat_map, Forall_forall in Hmeetings.
      setoid_rewrite in_seq in Hmeetings.
      repeat split;
        [apply IHP | apply IHQ|];
        try assumption;
        try (repeat split;
             try assumption;
             intros i Hi;
             eapply Forall_inv, Hmeetings;
             cbn in Hi; lia).
      apply Forall_flat_map, Forall_forall.
      intros i Hi%in_seq%Hmeetings.
      unfold meeting_tokens in *.
      each_in Hi; each.
      cbn; tauto.
    - repeat split.
      apply IH; [tauto|].
      unfold scope_ok.
      cbn.
      unfold hide_in in *.
      rewrite repaired in *.
      intuition lia.
    - repeat split.
      apply IH; [tauto|].
      unfold scope_ok.
      cbn.
      intuition lia.
    - destruct Hknown as [_ Hbodies].
      rewrite Forall_flat_map, Forall_forall in *.
      assert (frames_ok
                (Frame n group (site_of sc) (hiding_of sc) :: frames_of sc)).
      { repeat split; auto.
        intros Y P Hin.
        apply (Forall_inv (Hbodies _ Hin)). }
      split; [now split|].
      intros [Y P] Hin.
      now repeat apply Forall_cons.
  Qed.

  Hypothesis server_known : coordinator_of cfg = Central -> known ReadyServer.

  Lemma resume_ok : Forall ok (resume cfg).
  Proof.
    unfold resume.
    destruct coordinator_of; each; cbn; auto.
  Qed.

  (** Each rule keeps the invariant. *)
  Lemma rule_ok (n : nat) (m q : token) (out : list token) (d : nat) :
    rule cfg n m q out d ->
    known m ->
    Forall known out ->
    ok m ->
    ok q ->
    Forall ok out.
  Proof.
    destruct 1;
      unfold testing;
      intros Hm Hknown Hmessage Hreceiver;
      each_in Hknown; each;
      revert Hmessage Hreceiver;
      answers;
      try solve [cbn [ok tester_ok answer_ok];
                 rewrite ?node_dead_of;
                 cbn [ann_ok chain_ok node_dead all_won];
                 intuition auto using all_won_dead].
    - intros Hok _.
      now apply routed_ok.
    - intros Hright (Hleft & ? & _).
      pose proof Hleft
        as (l & Hlgate & ? & Ha & (Hhiding & _ & _ & _ & ?) & ? & Hx & _).
      pose proof Hright as (r & Hrgate & ? & Hb & _ & ? & _).
      assert (Hpair :
                derives (meeting_site y) (Visible (meeting_event y))
                  (Pair n a b)).
      { apply (derives_pair l r); congruence || assumption. }
      assert (ann_ok (Pair n a b)).
      { cbn.
        intuition eauto using derives_ordered. }
      cbn [ok].
      unfold announces, meeting_name.
      rewrite <- Hlgate, Hhiding.
      intuition eauto.
    - intros [(_ & _ & Ha) _] _.
      repeat split.
      + apply resume_ok.
      + assumption.
      + now apply (chosen_won _ _ Hm).
    - intros _ _.
      apply resume_ok.
    - intros [Hleaf Hwon] _.
      repeat apply conj; try apply Hleaf; try easy.
      apply spawn_ok; [tauto | apply Hleaf].
    - intros Hsc _.
      now apply spawn_ok.
    - intros Hsc _.
      now apply spawn_ok.
    - intros [Hsite _] [Hframes _].
      apply spawn_ok; [assumption|].
      unfold body_scope.
      rewrite repaired.
      split; [apply Hframes | now split].
  Qed.
End Wellformed.

Section Reachable.
  Variables (cfg : setting) (source : csp).
  Hypothesis repaired : variant_of cfg = Repaired.

  Lemma start_seen (st : state) (seen : list token) :
    reach cfg source st seen -> incl (coordinator_tokens cfg) seen.
  Proof. induction 1; now apply incl_appr. Qed.

  (** Every token that a run has ever had is proper. *)
  Theorem seen_ok (st : state) (seen : list token) (t : token) :
    reach cfg source st seen -> In t seen -> ok (fun t => In t seen) t.
  Proof.
    intros Hreach.
    revert t.
    apply Forall_forall.
    assert (Hserver : coordinator_of cfg = Central -> In ReadyServer seen).
    { intros Hco.
      apply (start_seen _ _ Hreach).
      unfold coordinator_tokens.
      rewrite Hco.
      cbn; auto. }
    assert (Hknown : Forall (fun t => In t seen) seen)
      by now apply Forall_forall.
    change (In ReadyServer seen)
      with ((fun t => In t seen) ReadyServer) in Hserver.
    revert Hserver Hknown.
    generalize (fun t => In t seen).
    intros known Hserver.
    induction Hreach as [|st seen m q out st' Hreach IH Hfires];
      intros [Hnew Hold]%Forall_app;
      apply Forall_app; split; auto.
    - now apply spawn_ok.
    - unfold coordinator_tokens.
      destruct coordinator_of; repeat apply Forall_cons; cbn; auto.
    - destruct (fires_members _ _ _ _ _ _ Hfires)
        as [Hm%(reach_seen _ _ _ _ Hreach) Hq%(reach_seen _ _ _ _ Hreach)].
      specialize (IH Hold).
      rewrite Forall_forall in IH, Hold.
      destruct Hfires.
      eapply rule_ok; eauto.
  Qed.

  Lemma soup_ok (st : state) (seen : list token) (t : token) :
    reach cfg source st seen -> In t (soup st) -> ok (fun t => In t seen) t.
  Proof.
    intros Hreach Hin.
    eapply seen_ok, reach_seen; eassumption.
  Qed.

  Lemma dead_doomed (st : state) (seen : list token) (a : ann) :
    reach cfg source st seen -> dead (fun t => In t seen) a -> doomed st a.
  Proof.
    intros Hreach.
    induction a as [u i|n a IHa b IHb].
    - intros (t & j & Ht & Hchosen%(total_in (picked u))).
      exists u.
      split; [now left|].
      apply (reach_never_falls _ _ _ _ _ _ Hreach (finished_never_falls cfg u))
        in Ht.
      unfold over.
      unfold finished at 1 in Ht.
      cbn in Hchosen.
      rewrite only_same in Hchosen.
      lia.
    - intros [(u & ? & ?)%IHa|(u & ? & ?)%IHb];
        exists u; cbn;
        auto with datatypes.
  Qed.

  (** A proper announcement is one or the other. *)
  Lemma alive_or_doomed (st : state) (seen : list token) (a : ann) :
    reach cfg source st seen ->
    ann_ok (fun t => In t seen) a ->
    alive st a \/ doomed st a.
  Proof.
    intros Hreach.
    induction a as [u i|n a IHa b IHb].
    - intros ((_ & [?|?]%(offered_or_over _ _ _ _ _ Hreach) & _) & _).
      + left.
        now intros v [<-|[]].
      + right.
        exists u.
        cbn; auto.
    - intros ([Ha|(u & ? & ?)]%IHa & [Hb|(v & ? & ?)]%IHb & _).
      + left.
        intros u [?|?]%in_app_or; auto.
      + right.
        eexists.
        cbn.
        eauto with datatypes.
      + right.
        eexists.
        cbn.
        eauto with datatypes.
      + right.
        eexists.
        cbn.
        eauto with datatypes.
  Qed.
End Reachable.
