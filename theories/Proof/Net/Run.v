(** Runs the net by computation, for examples and counterexamples. *)
From Csp2ccs.Spec Require Import Redex.
From Csp2ccs.Proof Require Import Lists Picks Net.Tokens Net.Countable Net.Rules
  Net.Simulation.

Section Run.
  Variable cfg : setting.

  Definition answered (n : nat) (K : tester) (v : bool) : list token * nat :=
    match K, v with
    | ForLeft t a b, true => (Req (node_of b) :: testing n (ForRight t a b), 2)
    | ForLeft t a b, false =>
        ([LockIs (SimNode t a b) false; Spent (SimNode t a b)], 0)
    | ForRight t a b, true =>
        (LockIs (SimNode t a b) true :: testing n (ForVerdict (Pair t a b)), 2)
    | ForRight t a b, false =>
        ([LockIs (SimNode t a b) false; VerdictIs a false;
          Spent (SimNode t a b)],
           0)
    | ForTop _ a, true => (resume cfg ++ [VerdictIs a true], 0)
    | ForTop _ _, false => (resume cfg, 0)
    | ForVerdict (Pair t a b), _ =>
        ([VerdictIs a v; VerdictIs b v;
          if v then Spent (SimNode t a b) else Restart t a b],
           0)
    | ForVerdict (Leaf u i), true =>
        let P := snd (branch_of u i) in
        (Rearm u i :: spawn cfg n (sum_scope u) P ++ [Spent (SumNode u)],
           span P)
    | ForVerdict (Leaf u i), false => ([Rearm u i; Idle (SumNode u)], 0)
    end.

  (** [rule] as a function. *)
  Definition outcome (n : nat) (m q : token) : list token * nat :=
    match m, q with
    | Announce _ c a, Router o p => (routed o p c a, 0)
    | Announce _ c a, _ => (Req (node_of a) :: testing n (ForTop c a), 2)
    | Lifted _ p c a, _ => ([Announce p c a], 0)
    | NextLink y k, _ => ([LeftWait y k], 0)
    | OnLeft y a, LeftWait _ k =>
        ([Pairer y n a k; NextLink y ((n, a) :: k); Forwarder y n a k], 2)
    | OnSyn y k b, Pairer _ t a _ =>
        ([Announce (meeting_site y) (meeting_name y) (Pair n a b);
          Restart n a b; RestartServer n a b; Passed y t a k b],
           4)
    | Passed y t a k b, _ => ([OnSyn y ((t, a) :: k) b], 0)
    | Restart t a b, _ => ([Idle (SimNode t a b)], 0)
    | Rearm u i, _ => (testing n (ForVerdict (Leaf u i)), 2)
    | Ready, _ => ([Listener], 0)
    | Req o, Spent _ => ([LockIs o false], 0)
    | Req (SumNode u), _ => ([LockIs (SumNode u) true], 0)
    | Req (SimNode t a b), _ =>
        (Req (node_of a) :: testing n (ForLeft t a b), 2)
    | Test j K, (LockIs _ v | VerdictIs _ v) => ([Answer j K v], 0)
    | Answer _ K v, _ => answered n K v
    | _, Option _ P Q sc first =>
        let R := if first then P else Q in (spawn cfg n sc R, span R)
    | Call _ _ p, Body fr frames _ P =>
        (spawn cfg n (body_scope cfg fr frames p) P, span P)
    | _, _ => ([m], 0)
    end.

  Lemma rule_outcome (n : nat) (m q : token) (out : list token) (d : nat) :
    rule cfg n m q out d -> outcome n m q = (out, d).
  Proof.
    destruct 1; try reflexivity.
    now destruct o.
  Qed.

  Definition sends (t : token) : bool :=
    match kind_of (coordinator_of cfg) t with
    | Output => true
    | _ => false
    end.

  Definition hears (q : token) (c : tree) : bool :=
    match kind_of (coordinator_of cfg) q with
    | Input | Server => if tree_eq_dec c (code (subject q)) then true else false
    | _ => false
    end.

  (** A choice of which reactions may fire. *)
  Definition policy : Type := token -> token -> bool.

  (** The states after each firing that the policy allows. *)
  Definition successors (allowed : policy) (st : state) : list state :=
    flat_map (fun '(m, others) =>
                let c := code (subject m) in
                map (fun '(q, rest) =>
                       let (out, d) := outcome (clock st) m q in
                       State (clock st + d) (out ++ kept cfg q ++ rest))
                  (picks (fun q => allowed m q && hears q c) others))
      (picks sends (soup st)).

  (** Each computed successor is a firing. *)
  Lemma successors_fire (allowed : policy) (st st' : state) :
    In st' (successors allowed st) ->
    exists m q out, fires cfg st m q out st' /\ allowed m q = true.
  Proof.
    intros ([m others] & [Hsends Hm]%picks_sound &
            ([q rest] & <- &
             [[? Hhears]%andb_true_iff Hq]%picks_sound)%in_map_iff)%in_flat_map.
    destruct (meets_rule cfg (clock st) m q) as (out & d & Hrule).
    { unfold meets, listens, sends, hears in *.
      destruct (kind_of _ m); try easy.
      destruct (kind_of _ q);
        try easy;
        destruct tree_eq_dec as [?%code_injective|]; auto; easy. }
    rewrite (rule_outcome _ _ _ _ _ Hrule).
    exists m, q, out.
    split; [|assumption].
    constructor; [now rewrite Hm, Hq | assumption].
  Qed.

  (** Fires what the policy allows until nothing is left, or the fuel is
      spent. *)
  Fixpoint run (fuel : nat) (allowed : policy) (st : state) : state :=
    match fuel, successors allowed st with
    | S fuel, st' :: _ => run fuel allowed st'
    | _, _ => st
    end.

  Lemma run_leads (fuel : nat) (allowed : policy) :
    forall st, leads cfg st (run fuel allowed st).
  Proof.
    induction fuel as [|fuel IH]; intros st; cbn; [apply rt_refl|].
    destruct (successors allowed st) as [|st' more] eqn:Hnext.
    { apply rt_refl. }
    destruct (successors_fire allowed st st') as (m & q & out & Hfires & _).
    { rewrite Hnext.
      now left. }
    eapply rt_trans.
    - apply rt_step.
      exists m, q, out.
      exact Hfires.
    - apply IH.
  Qed.

  (** Runs under each policy of the script in turn. *)
  Definition play (script : list policy) (st : state) : state :=
    fold_left (fun st allowed => run 300 allowed st) script st.

  (** A played script is a run of the net. *)
  Lemma play_leads (script : list policy) :
    forall st, leads cfg st (play script st).
  Proof.
    induction script as [|allowed script IH]; intros st; [apply rt_refl|].
    eapply rt_trans; [apply run_leads | apply IH].
  Qed.

  Lemma played (script : list policy) (st st' : state) :
    play script st = st' -> leads cfg st st'.
  Proof.
    intros <-.
    apply play_leads.
  Qed.
End Run.
