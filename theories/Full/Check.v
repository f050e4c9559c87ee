(** The checkers, for assertions about terms of full CSP. *)
From Csp2ccs.Spec Require Import Full.
From Csp2ccs.Assertion Require Import Behaviours Machine Question Witness.
From Csp2ccs.Assertion Require Import Simulation Verify Refute.
From Csp2ccs.Assertion Require Compile.
From Csp2ccs.Full Require Import Terms Compile.

Definition posed (c : claim) : question term :=
  match c with
  | Refinement m spec => Refining m spec
  | DeadlockFreedom m => Live m
  | DivergenceFreedom => Calm
  | Determinism m => Predictable m
  | Trace m s => Performing m s
  end.

Section Check.
  Variable D : script.

  Lemma meets_affirms (B : behaviour) (c : claim) :
    meets D B c <-> affirms None B (about (meaning D) (posed c)).
  Proof.
    destruct c; try reflexivity.
    enough (never_stops B <-> live None B) by (simpl; tauto).
    split; intros Hlive s; [intros _ |]; apply Hlive.
    now induction s.
  Qed.

  Lemma meets_within (B C : behaviour) (c : claim) :
    within B C ->
    (forall s, traces C s -> traces B s) ->
    meets D C c -> meets D B c.
  Proof.
    rewrite !meets_affirms.
    apply affirms_within.
  Qed.

  (** [p] compiles [P], and [spec_plan] a specification. [steps] perform the
      trace of [Trace] on that machine. *)
  Definition confirmed (P : term) (c : claim) (p spec_plan : plan)
      (steps : path) : bool :=
    on_machines (confirm None (fun M => trace_by M steps)) (build D p)
      (build D spec_plan) P (posed c).

  Theorem confirmed_sound (P : term) (c : claim) (p spec_plan : plan)
      (steps : path) :
    confirmed P c p spec_plan steps = true -> asserts D P c.
  Proof.
    intros (M & q & Hconfirmed & _ & Hsame)
      %(on_machines_sound None (meaning D)); [| apply build_faithful ..].
    apply meets_affirms, Hsame, (confirm_sound _ _ _ _ Hconfirmed).
    apply trace_by_sound.
  Qed.

  (** The same of a core term, for when that is too unlike its model to be
      compared with it. *)
  Definition confirmed_of_core (S : csp) (c : claim)
      (h : Assertion.Compile.hint) (spec_plan : plan) : bool :=
    let compile either :=
      match either with
      | inl T => Assertion.Compile.compile h T
      | inr P => build D spec_plan P
      end in
    match with_spec (fun P => Some (inr P)) (posed c) with
    | Some q =>
        on_machines (confirm None (fun _ => None)) compile compile (inl S) q
    | None => false
    end.

  Theorem confirmed_of_core_sound (S : csp) (c : claim)
      (h : Assertion.Compile.hint) (spec_plan : plan) :
    confirmed_of_core S c h spec_plan = true -> meets D (source_meaning S) c.
  Proof.
    unfold confirmed_of_core.
    set (compile either := match either with inl _ => _ | inr _ => _ end).
    set (denotes either :=
      match either with inl T => source_meaning T | inr P => meaning D P end).
    assert (Hfaithful : faithful None denotes compile).
    { intros [T | P] M; [| apply build_faithful].
      intros Halike%Assertion.Compile.compile_interchangeable
        %(interchangeable_alike None).
      exact (alike_trans _ _ _ (walk_meaning T) Halike). }
    destruct (with_spec _ _) as [q |] eqn:Hq; [| easy].
    intros (M & q' & Hconfirmed & _ & Hsame)%(on_machines_sound None denotes);
      [| assumption ..].
    apply confirm_sound, Hsame in Hconfirmed; [| easy].
    apply meets_affirms.
    now destruct c; injection Hq as <-.
  Qed.

  Definition contradicted (P : term) (c : claim) (p spec_plan : plan)
      (why : counterexample) : bool :=
    on_machines (contradict None why) (build D p) (build D spec_plan) P
      (posed c).

  Theorem contradicted_sound (P : term) (c : claim) (p spec_plan : plan)
      (why : counterexample) :
    contradicted P c p spec_plan why = true -> ~ asserts D P c.
  Proof.
    intros (M & q & Hcontradicted%contradict_sound & _ & Hsame)
      %(on_machines_sound None (meaning D)); [| apply build_faithful ..].
    unfold asserts.
    now rewrite meets_affirms, <- Hsame.
  Qed.
End Check.
