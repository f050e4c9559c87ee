(** Runs of a machine, given as the place of each move among those of its state,
    and what the end of one shows. *)
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Assertion Require Import Machine.

Definition path : Type := list N.

(** Keys tell equal states, since a look-up finds only what was recorded. *)
Definition same_key {S : Type} (K : keys S) (x y : S) : bool :=
  if recall K x (record K y tt (blank K)) then true else false.

Lemma same_key_sound {S : Type} (K : keys S) (x y : S) :
  same_key K x y = true -> x = y.
Proof.
  unfold same_key.
  destruct (recall K x _) eqn:Hfound; [intros _ | easy].
  apply recall_record in Hfound as [[-> _] | Hblank]; [reflexivity |].
  now rewrite recall_blank in Hblank.
Qed.

Section Witness.
  Variables (signal : option event) (M : machine).

  (** The trace of a path, and where it ends. *)
  Fixpoint replay (x : state M) (steps : path) :
      option (list event * state M) :=
    match steps with
    | [] => Some ([], x)
    | place :: rest =>
        match nth_error (next M x) (N.to_nat place) with
        | Some (Tau, y) => replay y rest
        | Some (Visible a, y) =>
            option_map (fun found => (a :: fst found, snd found))
              (replay y rest)
        | None => None
        end
    end.

  Lemma replay_sound (steps : path) : forall (x z : state M) (s : list event),
    replay x steps = Some (s, z) -> run M x s z.
  Proof.
    induction steps as [| place steps IH]; intros x z s; simpl.
    - intros [= <- <-].
      apply run_done.
    - destruct (nth_error _ _) as [[[| a] y] |] eqn:Hmove; [| | easy].
      all: apply nth_error_In in Hmove.
      + eauto using run_silent.
      + destruct (replay y steps) as [[t z'] |] eqn:Hrest; intros [= <- <-].
        eauto using run_visible.
  Qed.

  Definition trace_by (steps : path) : option (list event) :=
    option_map fst (replay (start M) steps).

  Lemma trace_by_sound (steps : path) (s : list event) :
    trace_by steps = Some s -> traces (of_machine M signal) s.
  Proof.
    unfold trace_by.
    destruct (replay _ steps) as [[t z] |] eqn:Hreplay; intros [= <-].
    exists z.
    eapply replay_sound, Hreplay.
  Qed.

  (** A trace, and the only events that are not refused after it. *)
  Definition failure_by (steps : path) : option (list event * list event) :=
    match replay (start M) steps with
    | Some (s, z) => option_map (pair s) (acceptance signal (next M z))
    | None => None
    end.

  Lemma failure_by_sound (steps : path) (s accepted : list event)
      (X : event -> Prop) :
    failure_by steps = Some (s, accepted) ->
    avoids X accepted ->
    failures (of_machine M signal) s X.
  Proof.
    unfold failure_by.
    destruct (replay _ steps) as [[t z] |] eqn:Hreplay; [| easy].
    destruct (acceptance _ _) as [A |] eqn:Haccepted; intros [= <- <-] Havoids.
    apply failures_by_acceptance.
    exists z, A.
    eauto using replay_sound.
  Qed.

  (** A trace after which [loop], of at least one move and all of them silent,
      leads back to the same state. *)
  Definition divergence_by (steps loop : path) : option (list event) :=
    match replay (start M) steps, loop with
    | Some (s, x), place :: rest =>
        match nth_error (next M x) (N.to_nat place) with
        | Some (Tau, y) =>
            match replay y rest with
            | Some ([], z) => if same_key (states M) z x then Some s else None
            | _ => None
            end
        | _ => None
        end
    | _, _ => None
    end.

  Lemma loop_spins (x y : state M) :
    moves_to M x Tau y -> run M y [] x -> spins M x.
  Proof.
    intros Hfirst Hback.
    exists (fun z => run M z [] x).
    split; [apply run_done |].
    intros z Hrun.
    inversion Hrun; subst; eauto.
  Qed.

  Lemma divergence_by_sound (steps loop : path) (s t : list event) :
    divergence_by steps loop = Some s ->
    divergences (of_machine M signal) (s ++ t).
  Proof.
    unfold divergence_by.
    destruct (replay _ steps) as [[s' x] |] eqn:Hreplay, loop as [| place rest];
      try easy.
    destruct (nth_error _ _) as [[[| a] y] |] eqn:Hfirst; try easy.
    destruct (replay y rest) as [[[| b u] z] |] eqn:Hloop; try easy.
    destruct (same_key _ z x) eqn:Hsame; intros [= <-].
    apply same_key_sound in Hsame as ->.
    apply nth_error_In in Hfirst.
    exists s', t, x.
    repeat split; [eapply replay_sound, Hreplay |].
    eapply loop_spins, replay_sound; eassumption.
  Qed.
End Witness.
