(** The translation of a term falls apart into the tokens that [spawn] lists. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Source Pi.Subst Pi.Congruence Net.Tokens
  Net.Rules Net.Realise Net.Yields.
Import Reserved.

(** Proves an inequality between times. *)
Ltac timely := cbn -[Nat.mul]; unfold event, variable; lia.

(** Names the next restriction. *)
Ltac fresh_channel v := apply (yields_new _ v); [reflexivity | timely |].

(** Matches the parts of a product with tokens, as long as they are single
    threads. *)
Ltac threads :=
  repeat (apply yields_cons; [solve [thread]|]); try (apply yields_nil; timely).

Section Spawn.
  Variable cfg : setting.

  Lemma yields_route (o : operand) (sc : scope) (rho : env) (P : csp)
      (n : nat) :
    (forall n sc rho,
       in_scope rho sc ->
       yields cfg n (subst rho (translate cfg P)) (n + span P)
         (spawn cfg n sc P)) ->
    in_router rho o (site_of sc) ->
    names_calls rho (frames_of sc) ->
    n <= operand_time o ->
    yields cfg n
      (subst rho (route (operand_passes o) (translate cfg P) (destination o)))
      (1 + operand_time o + span P)
      (spawn cfg (1 + operand_time o) (below o sc) P ++
       [Router o (site_of sc)]).
  Proof.
    intros IH Hrouter Hcalls Hn.
    split_facts.
    fresh_channel (NAct (o :: site_of sc)).
    eapply yields_first.
    { apply IH.
      facts. }
    apply yields_cons.
    - thread.
      unfold side_ident in *.
      now destruct (on_right o).
    - apply yields_nil.
      timely.
  Qed.

  Lemma yields_hidden (H : list event) (h : hiding) (rho : env) (n m : nat)
      (P : pi) (out : list token) :
    names_events rho h ->
    (forall rho',
       names_events (override Event rho' rho) (hide_in cfg n H h) ->
       yields cfg (n + length H) (subst (override Event rho' rho) P) m out) ->
    yields cfg n (subst rho (restrict (restricted (variant_of cfg) H) P)) m out.
  Proof.
    unfold restricted, hide_in.
    intros [Htau Hevents] Hbody.
    destruct (variant_of cfg).
    - apply (yields_family cfg Event ev (fun j _ => NHidden j)); auto.
      { now intros a b [=]. }
      intros rho' Hnames.
      apply Hbody.
      split; [lookup|].
      intros a.
      etransitivity; [apply Hnames|].
      cbn [resolve].
      now destruct last_place.
    - apply (yields_later cfg n (n + length H) m m); try lia.
      erewrite subst_ext.
      + apply (Hbody rho).
        facts.
      + intros w.
        unfold override.
        now destruct role_beq.
  Qed.

  Lemma yields_sum (bs : list (event * csp)) (n : nat) (sc : scope)
      (rho : env) :
    in_scope rho sc ->
    yields cfg n (subst rho (translate cfg (Sum bs))) (n + span (Sum bs))
      (spawn cfg n sc (Sum bs)).
  Proof.
    intros Hscope.
    split_facts.
    set (u := RunningSum n bs sc).
    fresh_channel (NRequest (SumNode u)).
    fresh_channel (NLock (SumNode u)).
    apply (yields_places cfg Verdict s_ (fun i => NVerdict (Leaf u i))); auto.
    { intros a b Heq%(f_equal number).
      unfold s_, number in Heq.
      lia. }
    intros rho' Hverdicts.
    apply yields_cons; [thread|].
    rewrite (map_from_seq _ (0%N, Stop)).
    eapply yields_later;
      [apply (yields_each cfg (2 + n + length bs) _ _ _ _ 0) | timely..].
    intros i Hi%Hverdicts.
    apply yields_cons; [thread|].
    apply yields_last.
    fresh_channel (NRearm u i).
    threads.
  Qed.

  Lemma yields_synch (w : meeting) (rho : env) :
    in_meeting rho w ->
    rho @ left (N.of_nat (meeting_place w)) ~> NLeft w ->
    rho @ right (N.of_nat (meeting_place w)) ~> NSyn w [] ->
    yields cfg (chan_time (NNext w))
      (subst rho (synch (N.of_nat (meeting_place w)) (meeting_event w)))
      (S (chan_time (NNext w))) (meeting_tokens w).
  Proof.
    intros.
    split_facts.
    fresh_channel (NNext w).
    threads.
  Qed.

  (** The translation of [S], in any scope, is the threads of [spawn]. *)
  Theorem yields_spawn (S : csp) :
    forall (n : nat) (sc : scope) (rho : env),
      in_scope rho sc ->
      yields cfg n (subst rho (translate cfg S)) (n + span S)
        (spawn cfg n sc S).
  Proof.
    induction S as [| | |X|bs|P _ Q _|A P IHP Q IHQ|H P IH|g P IH|X group];
      intros n sc rho Hscope;
      [..|now apply yields_sum| | | | |];
      destruct Hscope as (Hact & [Htau Hevents] & Hcalls).
    - apply yields_nil.
      lia.
    - fresh_channel (NSpin n (site_of sc)).
      threads.
    - apply yields_one; [reflexivity | lia].
    - apply yields_one; [|lia].
      cbn.
      unfold carried.
      rewrite Hcalls.
      destruct (variant_of cfg); cbn; congruence.
    - fresh_channel (NChoice n P Q sc).
      threads.
    - cbn [spawn].
      set (first := 1 + n + length A + length A).
      set (second := 1 + first + span P).
      set (g := Gate n _ _).
      unfold translate.
      cbn [inner].
      rewrite app_comm_cons, restrict_app.
      fresh_channel (NBridge g (site_of sc)).
      apply (yields_places cfg Left left
               (fun i => NLeft (Meeting g (site_of sc) i)));
        auto;
        [now intros a b [=]|].
      intros lefts Hlefts.
      apply (yields_places cfg Right right
               (fun i => NSyn (Meeting g (site_of sc) i) []));
        auto;
        [now intros a b [=]|].
      intros rights Hrights.
      eapply yields_first;
        [ apply (yields_route (Operand g false first _));
          [exact IHP | facts | lookup | timely]
        | ].
      eapply yields_first;
        [ apply (yields_route (Operand g true second _));
          [exact IHQ | facts | lookup | timely]
        | ].
      apply (yields_first cfg (n + span (Parallel A P Q))); [|threads].
      rewrite (map_from_seq _ 0%N).
      eapply yields_later;
        [apply (yields_each cfg (1 + second + span Q) _ _ _ _ 0) | timely..].
      intros i Hi.
      apply (yields_synch (Meeting g (site_of sc) i));
        [facts; apply Hevents | now apply Hlefts | now apply Hrights].
    - cbn [spawn].
      set (g := Gate n _ _).
      fresh_channel (NBridge g (site_of sc)).
      apply (yields_first cfg (n + span (Hide H P))); [|threads].
      apply (yields_hidden H (hiding_of sc)); [facts|].
      intros rho' Hhidden.
      eapply yields_later;
        [ apply (yields_route (Operand g false (1 + n + length H) _));
          [exact IH | | lookup | reflexivity]
        | timely.. ].
      split; [lookup | split; [exact Hhidden | easy]].
    - cbn [spawn].
      set (w := Gate n _ _).
      fresh_channel (NBridge w (site_of sc)).
      eapply yields_first;
        [ apply (yields_route (Operand w false (1 + n) _));
          [exact IH | now facts | lookup | timely]
        | ].
      threads.
    - cbn [spawn].
      set (fr := Frame n _ _ _).
      unfold translate.
      cbn [inner].
      rewrite <- (map_map fst x_).
      apply (yields_family cfg Recursion x_
               (fun j Y => NCall j fr (frames_of sc) Y));
        auto;
        [now intros a b [=]|].
      intros rho' Hnames.
      rewrite length_map.
      assert (Hinner : forall Y,
                rho' @ x_ Y ~> call_chan (fr :: frames_of sc) Y).
      { intros Y.
        rewrite Hnames.
        cbn.
        now destruct last_place. }
      apply yields_cons.
      + cbn [realises].
        unfold send, carried.
        cbn [subst payload].
        f_equal; [apply Hinner|].
        destruct (variant_of cfg); [reflexivity|].
        cbn [map].
        now f_equal.
      + apply yields_all.
        intros d _.
        apply yields_one; [thread | lia].
  Qed.
End Spawn.
