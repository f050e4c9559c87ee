(** Runs a part of a state whose times are not known.

    A plan says by position which tokens react. It is found by a run with
    made-up times, and then checked with variables for the times. *)
From Csp2ccs.Spec Require Import Locks Redex.
From Csp2ccs.Proof Require Import Lists Picks Net.Tokens Net.Countable
  Net.Multisets Net.Rules Net.Weights Net.Simulation Net.Run.

Section Replay.
  Variable cfg : setting.

  Definition receives (q : token) : bool :=
    match kind_of (coordinator_of cfg) q with
    | Input | Server => true
    | _ => false
    end.

  (** For each reaction, which of the messages meets which of the receivers. *)
  Definition plan : Type := list (nat * nat).

  Definition pick_pair (i j : nat) (ts : list token) :
      option (token * token * list token) :=
    match nth_error (picks (sends cfg) ts) i with
    | Some (m, others) =>
        match nth_error (picks receives others) j with
        | Some (q, rest) => Some (m, q, rest)
        | None => None
        end
    | None => None
    end.

  (** The pairs that react, the [k]th at time [times k], and the tokens that are
      left. *)
  Fixpoint replay (times : nat -> nat) (steps : plan) (ts : list token) :
      list (token * token) * list token :=
    match steps with
    | [] => ([], ts)
    | (i, j) :: steps =>
        match pick_pair i j ts with
        | None => ([], ts)
        | Some (m, q, rest) =>
            let next := fst (outcome cfg (times 0) m q) ++ kept cfg q ++ rest in
            let later := replay (fun k => times (S k)) steps next in
            ((m, q) :: fst later, snd later)
        end
    end.

  (** Whatever the times, each pair is on one channel. *)
  Definition legal (steps : plan) (ts : list token) : Prop :=
    forall times,
      let pairs := fst (replay times steps ts) in
      map (fun mq => subject (fst mq)) pairs =
      map (fun mq => subject (snd mq)) pairs.

  Lemma pair_fires (i j : nat) (ts rest : list token) (m q : token)
      (st : state) :
    pick_pair i j ts = Some (m, q, rest) ->
    subject m = subject q ->
    has st ts ->
    exists st',
      moves cfg st st' /\
      has st' (fst (outcome cfg (clock st) m q) ++ kept cfg q ++ rest).
  Proof.
    unfold pick_pair.
    destruct (nth_error _ i) as [[m' others]|] eqn:Hm; [|easy].
    destruct (nth_error _ j) as [[q' rest']|] eqn:Hq; [|easy].
    intros [= -> -> ->] Hsame [frame Hperm]%has_rest.
    apply nth_error_In, picks_sound in Hm as [Hsends Hts], Hq as [Hhears Hrest].
    rewrite Hts, Hrest in Hperm.
    destruct (meets_rule cfg (clock st) m q) as (out & d & Hrule).
    { unfold meets, listens, sends, receives in *.
      destruct (kind_of _ m), (kind_of _ q); auto; discriminate. }
    eexists.
    split.
    - exists m, q, out.
      exact (firing _ _ _ _ _ _ _ Hperm Hrule).
    - rewrite (rule_outcome _ _ _ _ _ _ Hrule).
      intros w.
      cbn [soup fst].
      fold (rest ++ frame).
      rewrite !total_app.
      lia.
  Qed.

  (** A state that has the tokens can follow a legal plan. *)
  Theorem replay_leads (steps : plan) :
    forall ts st,
      legal steps ts ->
      has st ts ->
      exists times st',
        leads cfg st st' /\
        has st' (snd (replay times steps ts)) /\
        (fst (replay times steps ts) <> [] ->
         exists st1, moves cfg st st1 /\ leads cfg st1 st').
  Proof.
    unfold legal.
    induction steps as [|[i j] steps IH]; intros ts st Hlegal Hhas;
      cbn [replay] in *;
      [|destruct (pick_pair i j ts) as [[[m q] rest]|] eqn:Hpair];
      try (exists (fun _ => 0), st; split; [apply rt_refl | easy]).
    set (from_now := fun times k => match k with 0 => clock st | S k => times k end).
    destruct (pair_fires _ _ _ _ _ _ st Hpair) as (st1 & Hmoves & Hhas1).
    { now injection (Hlegal (fun _ => 0)). }
    { assumption. }
    apply IH in Hhas1 as (times & st' & Hleads & Hhas' & _).
    - exists (from_now times), st'.
      split; [|eauto].
      eapply rt_trans; [apply rt_step|]; eassumption.
    - intros times.
      exact (f_equal (@tl _) (Hlegal (from_now times))).
  Qed.

  (** * Finding a plan. Nothing rests on this part. *)

  Definition numbered {A : Type} (items : list A) : list (nat * A) :=
    combine (seq 0 (length items)) items.

  Definition choices (allowed : policy) (ts : list token) : plan :=
    flat_map (fun '(i, (m, others)) =>
                let on := code (subject m) in
                flat_map (fun '(j, (q, _)) =>
                            if allowed m q && hears cfg q on then [(i, j)]
                            else [])
                  (numbered (picks receives others)))
      (numbered (picks (sends cfg) ts)).

  (** Follows each policy of the script as far as it goes. *)
  Fixpoint find_plan (fuel : nat) (script : list policy) (st : state) : plan :=
    match fuel, script with
    | S fuel, allowed :: later =>
        match choices allowed (soup st) with
        | [] => find_plan fuel later st
        | step :: _ =>
            let next := snd (replay (fun _ => clock st) [step] (soup st)) in
            step :: find_plan fuel script (State (50 + clock st) next)
        end
    | _, _ => []
    end.
End Replay.

Lemma has_in (st : state) (ts : list token) : has st ts -> incl ts (soup st).
Proof.
  intros [rest Hperm]%has_rest t Ht.
  rewrite Hperm.
  auto with datatypes.
Qed.
