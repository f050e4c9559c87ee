(** The checkers, for assertions about core terms. *)
From Coq Require Import Bool.
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Proof Require Import Source.
From Csp2ccs.Assertion Require Import Behaviours Machine Terms Compile.
From Csp2ccs.Assertion Require Import Monitor Question Witness Verify Refute.

Definition asked (claim : assertion) : question csp :=
  match claim with
  | Refines m spec => Refining m spec
  | DeadlockFree m => Live m
  | DivergenceFree => Calm
  | Deterministic m => Predictable m
  | HasTrace m s => Performing m s
  end.

Section Core.
  Variable tick : event.

  Lemma satisfies_affirms (B : behaviour) (claim : assertion) :
    satisfies tick B claim <->
    affirms (Some tick) B (about (of_source tick) (asked claim)).
  Proof.
    destruct claim; try reflexivity.
    assert (Hrunning : forall s,
      existsb (is_signal (Some tick)) s = false <-> ~ In tick s).
    { intros s.
      change (existsb _ s) with (member tick s).
      now destruct (member_spec tick s). }
    simpl.
    unfold live.
    now setoid_rewrite Hrunning.
  Qed.

  (** Taking away failures and divergences keeps every assertion. *)
  Lemma satisfies_within (B C : behaviour) (claim : assertion) :
    within B C ->
    (forall s, traces C s -> traces B s) ->
    satisfies tick C claim ->
    satisfies tick B claim.
  Proof.
    rewrite !satisfies_affirms.
    apply affirms_within.
  Qed.

  Lemma compile_faithful (h : hint) :
    faithful (Some tick) (of_source tick) (compile h).
  Proof.
    intros P M HM.
    eapply alike_source, compile_interchangeable, HM.
  Qed.

  (** [h] compiles [P], and [spec_hint] a specification. [steps] perform the
      trace of [HasTrace], by the plain rules. *)
  Definition verify (P : csp) (claim : assertion) (h spec_hint : hint)
      (steps : path) : bool :=
    on_machines (confirm (Some tick) (fun _ => trace_by (walk P) steps))
      (compile h) (compile spec_hint) P (asked claim).

  Theorem verify_sound (P : csp) (claim : assertion) (h spec_hint : hint)
      (steps : path) :
    verify P claim h spec_hint steps = true ->
    satisfies tick (of_source tick P) claim.
  Proof.
    intros (M & q & Hconfirmed & [Hwithin _] & Hsame)
      %(on_machines_sound (Some tick) (of_source tick));
      [| apply compile_faithful ..].
    apply satisfies_affirms, Hsame, (confirm_sound _ _ _ _ Hconfirmed).
    intros s Hs%(trace_by_sound (Some tick)).
    apply Hwithin, walk_alike, Hs.
  Qed.

  (** [h] compiles the specification, or the process that [Lacks] a trace. A run
      follows the plain rules. *)
  Definition refute (P : csp) (claim : assertion) (h : hint)
      (why : counterexample) : bool :=
    on_machines (contradict (Some tick) why)
      (compile match why with Lacks => h | _ => Walk end) (compile h) P
      (asked claim).

  Theorem refute_sound (P : csp) (claim : assertion) (h : hint)
      (why : counterexample) :
    refute P claim h why = true -> ~ satisfies tick (of_source tick P) claim.
  Proof.
    intros (M & q & Hcontradicted%contradict_sound & _ & Hsame)
      %(on_machines_sound (Some tick) (of_source tick));
      [| apply compile_faithful ..].
    now rewrite satisfies_affirms, <- Hsame.
  Qed.
End Core.
