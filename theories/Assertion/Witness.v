(** Runs of a source term, given as the place of each step among the term's
    [transitions], and what the end of one shows. *)
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Executable Require Import Transitions.
From Csp2ccs.Assertion Require Import Behaviours Machine Terms.

Definition path : Type := list N.

(** The trace of a path, and where it ends. *)
Fixpoint replay (P : csp) (steps : path) : option (list event * csp) :=
  match steps with
  | [] => Some ([], P)
  | place :: rest =>
      match nth_error (transitions P) (N.to_nat place) with
      | Some (Tau, P') => replay P' rest
      | Some (Visible a, P') =>
          option_map (fun found => (a :: fst found, snd found)) (replay P' rest)
      | None => None
      end
  end.

Lemma replay_sound (steps : path) : forall (P P' : csp) (s : list event),
  replay P steps = Some (s, P') -> source_run P s P'.
Proof.
  induction steps as [| place steps IH]; intros P P' s; simpl.
  - intros [= <- <-].
    apply source_done.
  - destruct (nth_error _ _) as [[[| a] Q] |] eqn:Hstep; [| | easy].
    all: apply nth_error_In, transitions_sound in Hstep.
    + eauto using source_silent.
    + destruct (replay Q steps) as [[t Q'] |] eqn:Hrest; intros [= <- <-].
      eauto using source_visible.
Qed.

Definition trace_by (P : csp) (steps : path) : option (list event) :=
  option_map fst (replay P steps).

Lemma trace_by_sound (tick : event) (P : csp) (steps : path) (s : list event) :
  trace_by P steps = Some s -> traces (of_source tick P) s.
Proof.
  unfold trace_by.
  destruct (replay P steps) as [[t P'] |] eqn:Hreplay;
    intros [= <-].
  exists P'.
  eapply replay_sound, Hreplay.
Qed.

(** A trace, and the only events that are not refused after it. *)
Definition failure_by (tick : event) (P : csp) (steps : path) :
    option (list event * list event) :=
  match replay P steps with
  | Some (s, P') => option_map (pair s) (acceptance tick (transitions P'))
  | None => None
  end.

Lemma failure_by_sound (tick : event) (P : csp) (steps : path)
    (s accepted : list event) (X : event -> Prop) :
  failure_by tick P steps = Some (s, accepted) ->
  avoids X accepted ->
  failures (of_source tick P) s X.
Proof.
  unfold failure_by.
  destruct (replay P steps) as [[t P'] |] eqn:Hreplay; [| easy].
  destruct (acceptance _ _) as [A |] eqn:Haccepted; intros [= <- <-] Havoids.
  apply (walk_alike tick P), failures_by_acceptance.
  exists P', A.
  repeat split; [| assumption ..].
  eapply walk_run, replay_sound, Hreplay.
Qed.

(** A trace after which [loop], of at least one step and all of them internal,
    leads back to the same term. *)
Definition divergence_by (P : csp) (steps loop : path) : option (list event) :=
  match replay P steps, loop with
  | Some (s, Q), place :: rest =>
      match nth_error (transitions Q) (N.to_nat place) with
      | Some (Tau, Q1) =>
          match replay Q1 rest with
          | Some ([], Q') => if same_term Q' Q then Some s else None
          | _ => None
          end
      | _ => None
      end
  | _, _ => None
  end.

Lemma loop_livelocks (Q Q1 : csp) :
  transition Q Tau Q1 -> source_run Q1 [] Q -> source_livelocks Q.
Proof.
  intros Hfirst Hback.
  exists (fun R => source_run R [] Q).
  split; [apply source_done |].
  intros R Hrun.
  inversion Hrun; subst; eauto.
Qed.

Lemma divergence_by_sound (tick : event) (P : csp) (steps loop : path)
    (s t : list event) :
  divergence_by P steps loop = Some s ->
  divergences (of_source tick P) (s ++ t).
Proof.
  unfold divergence_by.
  destruct (replay P steps) as [[s' Q] |] eqn:Hreplay, loop as [| place rest];
    try easy.
  destruct (nth_error _ _) as [[[| a] Q1] |] eqn:Hfirst; try easy.
  destruct (replay Q1 rest) as [[[| b u] Q'] |] eqn:Hloop; try easy.
  destruct (same_term Q' Q) eqn:Hsame; intros [= <-].
  apply same_term_sound in Hsame as ->.
  apply nth_error_In, transitions_sound in Hfirst.
  exists s', t, Q.
  repeat split; [eapply replay_sound, Hreplay |].
  eapply loop_livelocks, replay_sound; eassumption.
Qed.
