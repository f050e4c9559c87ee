(** A recursion through a hiding, a restriction or a priority, or by internal
    steps through a choice, wraps each round in one more operator. Tidying makes
    its states finitely many. *)
From Coq Require Import Bool Relations.
From Csp2ccs.Spec Require Import Full.
From Csp2ccs.Proof Require Import Source.
From Csp2ccs.Assertion Require Import Machine Simulation.
From Csp2ccs.Full Require Import Steps Terms Lockstep Bisimilar.

Section Tidy.
  Variable D : script.

  Definition hidden_once (A : list event) (P : term) : term :=
    match P with
    | Unary (Hiding B) Q =>
        Unary (Hiding (B ++ filter (fun a => negb (member a B)) A)) Q
    | _ => Unary (Hiding A) P
    end.

  Lemma hidden_once_alike (A : list event) (P : term) :
    strongly_alike D (Unary (Hiding A) P) (hidden_once A P).
  Proof.
    destruct P as [| | | | | | [B | | | |] Q |]; try apply strongly_refl.
    apply hidings_merge.
    intros a.
    apply eq_true_iff_eq.
    rewrite orb_true_iff, <- !(reflect_iff _ _ (member_spec _ _)).
    rewrite in_app_iff, filter_In.
    destruct (member_spec a B); simpl; tauto.
  Qed.

  Definition applied_once (o : unary) (P : term) : term :=
    match P with
    | Unary o' _ => if only_blocks o && same_unary o o' then P else Unary o P
    | _ => Unary o P
    end.

  Lemma applied_once_alike (o : unary) (P : term) :
    strongly_alike D (Unary o P) (applied_once o P).
  Proof.
    destruct P as [| | | | | | o' Q |]; try apply strongly_refl.
    simpl.
    destruct (_ && _) eqn:Hsame; [| apply strongly_refl].
    apply andb_prop in Hsame as [Ho <-%same_unary_sound].
    now apply blocked_once.
  Qed.

  (** Choices nest to the right. Is [P] one of the operands? *)
  Fixpoint offered (P Q : term) : bool :=
    match Q with
    | Binary (External []) Q1 Q2 =>
        if identical P Q1 then true else offered P Q2
    | _ => identical P Q
    end.

  Definition without_tau (P : term) : bool :=
    negb (has_step (steps_of D P) Tau).

  Lemma offered_again (P Q : term) :
    without_tau P = true -> offered P Q = true ->
    strongly_alike D (choice P Q) Q.
  Proof.
    intros Hstable%negb_true_iff.
    assert (Htwice : strongly_alike D (choice P P) P).
    { apply choice_of_equals.
      intros P' Hstep.
      now rewrite (proj2 (has_step_spec _ _) (ex_intro _ P' Hstep))
        in Hstable. }
    induction Q as [| | | | | | | [[|] | | | | |] Q1 _ Q2 IH];
      try now intros <-%identical_sound.
    cbn [offered].
    intros Hoffered.
    eapply strongly_trans; [apply strongly_sym, choice_associates |].
    destruct (identical P Q1) eqn:Hsame.
    - apply identical_sound in Hsame as <-.
      apply binary_strongly; [assumption | apply strongly_refl].
    - eapply strongly_trans.
      { apply binary_strongly; [apply choice_commutes | apply strongly_refl]. }
      eapply strongly_trans; [apply choice_associates |].
      apply binary_strongly; [apply strongly_refl | now apply IH].
  Qed.

  Definition one_more (P Q : term) : term :=
    if identical P STOP then Q
    else if identical Q STOP then P
    else if (if offered P Q then without_tau P else false) then Q
    else choice P Q.

  Lemma one_more_alike (P Q : term) :
    strongly_alike D (choice P Q) (one_more P Q).
  Proof.
    unfold one_more.
    destruct (identical P STOP) eqn:HP.
    { apply identical_sound in HP as ->.
      eapply strongly_trans; [apply choice_commutes | apply choice_of_stop]. }
    destruct (identical Q STOP) eqn:HQ.
    { apply identical_sound in HQ as ->.
      apply choice_of_stop. }
    destruct (offered P Q) eqn:Hoffered, (without_tau P) eqn:Hstable;
      auto using offered_again, strongly_refl.
  Qed.

  Fixpoint joined (P Q : term) : term :=
    match P with
    | Binary (External []) P1 P2 => one_more P1 (joined P2 Q)
    | _ => one_more P Q
    end.

  Lemma joined_alike (P Q : term) : strongly_alike D (choice P Q) (joined P Q).
  Proof.
    induction P as [| | | | | | | [[|] | | | | |] P1 _ P2 IH];
      try apply one_more_alike.
    eapply strongly_trans; [apply choice_associates |].
    eapply strongly_trans; [| apply one_more_alike].
    apply binary_strongly; [apply strongly_refl | exact IH].
  Qed.

  (** Only what runs, and nothing whose order of steps is seen. *)
  Fixpoint tidy (P : term) : term :=
    match P with
    | Unary Chase _ => P
    | Unary (Hiding A) P => hidden_once A (tidy P)
    | Unary o P => applied_once o (tidy P)
    | Binary (External []) P Q => joined (tidy P) (tidy Q)
    | Binary o P Q => Binary o (tidy P) (if right_runs o then tidy Q else Q)
    | _ => P
    end.

  Lemma tidy_alike (P : term) : strongly_alike D P (tidy P).
  Proof.
    induction P as [| | | | | | o P IH | o P IHP Q IHQ];
      try apply strongly_refl.
    - destruct o; cbn [tidy]; try apply strongly_refl.
      1: eapply strongly_trans; [| apply hidden_once_alike].
      2-4: eapply strongly_trans; [| apply applied_once_alike].
      all: now apply unary_strongly.
    - destruct o as [[|] | | | | |]; cbn [tidy right_runs].
      1: eapply strongly_trans; [| apply joined_alike].
      all: apply binary_strongly; auto using strongly_refl.
  Qed.

  Definition tidy_walker (P : term) : machine := {|
    states := term_keys;
    start := P;
    next Q := retarget tidy (steps_of D Q) |}.

  Theorem tidy_walker_sound (P : term) :
    interchangeable (walker D P) (tidy_walker P).
  Proof.
    apply (strongly_interchangeable (walker D P) (tidy_walker P)
             (strongly_alike D)); [apply strongly_refl | |].
    all: intros Q S e T [Hforth Hback]%strongly_transfers.
    - intros (S' & Hstep & Halike)%Hforth.
      exists (tidy S').
      split; [apply in_retarget |]; eauto using strongly_trans, tidy_alike.
    - intros (S' & (Q' & Hstep & Halike)%Hback & ->)%in_retarget.
      eauto using strongly_trans, tidy_alike.
  Qed.
End Tidy.
