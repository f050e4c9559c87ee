(** Strong bisimilarity of terms, which every operator but [Chase] keeps. *)
From Coq Require Import Bool Relations Setoid.
From Csp2ccs.Spec Require Import Full.
From Csp2ccs.Assertion Require Import Behaviours Machine Simulation.
From Csp2ccs.Full Require Import Steps Terms Lockstep.

Section Bisimilar.
  Variable D : script.

  Definition matches (R : term -> term -> Prop) (P Q : term) : Prop :=
    forall e P', becomes D P e P' -> exists Q', becomes D Q e Q' /\ R P' Q'.

  Definition transfers (R : term -> term -> Prop) (P Q : term) : Prop :=
    matches R P Q /\ matches (fun Q P => R P Q) Q P.

  Definition strongly_alike (P Q : term) : Prop :=
    exists R : term -> term -> Prop,
      R P Q /\ forall P Q, R P Q -> transfers R P Q.

  Lemma transfers_mono (R R' : term -> term -> Prop) (P Q : term) :
    (forall P Q, R P Q -> R' P Q) -> transfers R P Q -> transfers R' P Q.
  Proof.
    intros Hmono [Hforth Hback].
    split; [intros e P' (? & ? & ?)%Hforth | intros e Q' (? & ? & ?)%Hback].
    all: eauto.
  Qed.

  Lemma strongly_transfers (P Q : term) :
    strongly_alike P Q -> transfers strongly_alike P Q.
  Proof.
    intros (R & HPQ & HR).
    apply (transfers_mono R); [| now apply HR].
    intros P' Q' HPQ'.
    now exists R.
  Qed.

  Lemma strongly_refl (P : term) : strongly_alike P P.
  Proof.
    exists eq.
    split; [reflexivity |].
    intros Q ? <-.
    split; intros e Q' Hstep; now exists Q'.
  Qed.

  Lemma strongly_sym (P Q : term) : strongly_alike P Q -> strongly_alike Q P.
  Proof.
    intros (R & HPQ & HR).
    exists (fun Q P => R P Q).
    split; [assumption |].
    now intros Q' P' []%HR.
  Qed.

  Lemma strongly_trans (P Q S : term) :
    strongly_alike P Q -> strongly_alike Q S -> strongly_alike P S.
  Proof.
    intros (R & HPQ & HR) (T & HQS & HT).
    exists (fun P S => exists Q, R P Q /\ T Q S).
    split; [eauto |].
    intros P1 S1 (Q1 & [Hforth Hback]%HR & [Hforth' Hback']%HT).
    split.
    - intros e P2 (Q2 & (S2 & ? & ?)%Hforth' & ?)%Hforth.
      eauto.
    - intros e S2 (Q2 & (P2 & ? & ?)%Hback & ?)%Hback'.
      eauto.
  Qed.

  (** A relation need only lead back into itself, or into bisimilarity. *)
  Lemma strongly_by (R : term -> term -> Prop) :
    (forall P Q, R P Q ->
       transfers (fun P Q => R P Q \/ strongly_alike P Q) P Q) ->
    forall P Q, R P Q -> strongly_alike P Q.
  Proof.
    intros HR P Q HPQ.
    exists (fun P Q => R P Q \/ strongly_alike P Q).
    split; [now left |].
    intros P' Q' [HPQ' | HPQ'%strongly_transfers]; [now apply HR |].
    revert HPQ'.
    apply transfers_mono.
    now right.
  Qed.

  Lemma strongly_by_symmetry (R : term -> term -> Prop) :
    (forall P Q, R P Q -> R Q P) ->
    (forall P Q, R P Q ->
       matches (fun P Q => R P Q \/ strongly_alike P Q) P Q) ->
    forall P Q, R P Q -> strongly_alike P Q.
  Proof.
    intros Hsym HR.
    apply strongly_by.
    intros P Q HPQ.
    split; [now apply HR |].
    intros e Q' (P' & Hstep & [|])%(HR Q P (Hsym _ _ HPQ));
      eauto using strongly_sym.
  Qed.

  Lemma strongly_by_steps (P Q : term) :
    (forall e S, becomes D P e S <-> becomes D Q e S) -> strongly_alike P Q.
  Proof.
    intros Hsame.
    apply (strongly_by (fun P' Q' => P' = P /\ Q' = Q)); [| easy].
    intros ? ? [-> ->].
    split; intros e S Hstep%Hsame; eauto using strongly_refl.
  Qed.

  Lemma strongly_walkers (P Q : term) :
    strongly_alike P Q -> interchangeable (walker D P) (walker D Q).
  Proof.
    intros (R & HPQ & HR).
    apply (strongly_interchangeable (walker D P) (walker D Q) R HPQ).
    all: intros P1 Q1 e S [Hforth Hback]%HR.
    - apply Hforth.
    - apply Hback.
  Qed.

  Theorem strongly_same (P Q : term) :
    strongly_alike P Q -> same_behaviour (meaning D P) (meaning D Q).
  Proof.
    intros Halike%strongly_walkers%(interchangeable_alike None).
    apply same_behaviour_alike.
    eauto using alike_trans, alike_sym, walker_alike.
  Qed.

  (** * Congruence *)

  Theorem unary_strongly (o : unary) (P Q : term) :
    o <> Chase -> strongly_alike P Q -> strongly_alike (Unary o P) (Unary o Q).
  Proof.
    intros Ho HPQ.
    apply (strongly_by_symmetry (fun S T => exists P Q,
      S = Unary o P /\ T = Unary o Q /\ strongly_alike P Q)); [| | eauto].
    { intros S T (P1 & Q1 & ? & ? & ?%strongly_sym).
      eauto. }
    intros S T (P1 & Q1 & -> & -> & [Hforth Hback]%strongly_transfers).
    intros e S (P2 & Hstep & ->)%unary_becomes.
    enough (exists Q2,
      In (e, Q2) (unary_steps (termination D) o (steps_of D Q1)) /\
      strongly_alike P2 Q2) as (Q2 & ? & ?).
    { exists (Unary o Q2).
      rewrite unary_becomes.
      split; [| left]; eauto. }
    destruct (relabelling (termination D) o) as [g |] eqn:Hg.
    - rewrite (relabelled_step _ _ _ _ _ _ Hg) in Hstep.
      destruct Hstep as (f & (Q2 & ? & ?)%Hforth & ?).
      exists Q2.
      rewrite (relabelled_step _ _ _ _ _ _ Hg).
      eauto.
    - destruct o; try easy.
      apply priority_step in Hstep as [(Q2 & ? & ?)%Hforth Hfree].
      exists Q2.
      rewrite priority_step.
      repeat split; try assumption.
      apply not_true_is_false.
      intros Hblocked%(outranked_by_actions _ _ _ (steps_of D P1));
        [congruence |].
      intros f S (S' & ? & _)%Hback.
      now exists S'.
  Qed.

  Theorem binary_strongly (o : binary) (P P' Q Q' : term) :
    strongly_alike P P' -> strongly_alike Q Q' ->
    strongly_alike (Binary o P Q) (Binary o P' Q').
  Proof.
    intros HP HQ.
    apply (strongly_by_symmetry (fun S T => exists P P' Q Q',
      S = Binary o P Q /\ T = Binary o P' Q' /\
      strongly_alike P P' /\ strongly_alike Q Q')); [| | eauto 8].
    { intros S T (P1 & P2 & Q1 & Q2 & ? & ? & ?%strongly_sym & ?%strongly_sym).
      eauto 8. }
    clear.
    intros ? ? (P & P' & Q & Q' & -> & -> & HP & HQ) e S Hstep%binary_becomes.
    destruct (strongly_transfers _ _ HP) as [Hleft _].
    assert (Hright : forall e Q1,
      In (e, Q1) (if right_runs o then steps_of D Q else []) ->
      exists Q2, In (e, Q2) (if right_runs o then steps_of D Q' else []) /\
                 strongly_alike Q1 Q2).
    { destruct (right_runs o); [apply strongly_transfers, HQ | easy]. }
    destruct Hstep as [e P1 Q1 He (P2 & ? & ?)%Hleft (Q2 & ? & ?)%Hright
                      | e P1 He (P2 & ? & ?)%Hleft
                      | e Q1 He (Q2 & ? & ?)%Hright | Ho].
    all: eexists; rewrite binary_becomes; split.
    - apply step_together; eassumption.
    - eauto 9.
    - apply step_left; eassumption.
    - destruct (snd _); simpl; eauto 9.
    - apply step_right; eassumption.
    - destruct (right_stays o e); simpl; eauto 9.
    - now apply step_timeout.
    - now right.
  Qed.

  (** * External choice *)

  Definition choice : term -> term -> term := Binary (External []).

  Lemma choice_becomes (P Q S : term) (e : action) :
    becomes D (choice P Q) e S <->
    (exists P', becomes D P e P' /\ S = if is_tau e then choice P' Q else P') \/
    (exists Q', becomes D Q e Q' /\ S = if is_tau e then choice P Q' else Q').
  Proof.
    unfold choice.
    rewrite binary_becomes.
    split.
    - intros [[|] P' Q' [=] | f P' _ HP | f Q' _ HQ | [=]].
      + left.
        exists P'.
        now destruct f.
      + right.
        now exists Q'.
    - intros [(P' & HP & ->) | (Q' & HQ & ->)].
      + apply (step_left (termination D) choice id id (External []) P Q _
                 (steps_of D Q)) in HP; now destruct e.
      + apply (step_right (termination D) choice id id (External []) P Q
                 (steps_of D P)) in HQ; now destruct e.
  Qed.

  Theorem choice_commutes (P Q : term) :
    strongly_alike (choice P Q) (choice Q P).
  Proof.
    apply (strongly_by_symmetry (fun S T =>
      exists P Q, S = choice P Q /\ T = choice Q P)); [firstorder | | eauto].
    clear.
    intros ? ? (P & Q & -> & ->) e S.
    intros [(S' & Hstep & ->) | (S' & Hstep & ->)]%choice_becomes.
    all: eexists; rewrite choice_becomes; (split; [eauto |]).
    all: destruct (is_tau e); eauto using strongly_refl.
  Qed.

  Theorem choice_associates (P Q S : term) :
    strongly_alike (choice (choice P Q) S) (choice P (choice Q S)).
  Proof.
    apply (strongly_by (fun U V => exists P Q S,
      U = choice (choice P Q) S /\ V = choice P (choice Q S))); [| eauto].
    clear.
    intros U V (P & Q & S & -> & ->).
    split; intros e U.
    1: intros [(? & [(U' & Hstep & ->) | (U' & Hstep & ->)]%choice_becomes & ->)
              | (U' & Hstep & ->)]%choice_becomes.
    4: intros [(U' & Hstep & ->)
              | (? & [(U' & Hstep & ->) | (U' & Hstep & ->)]%choice_becomes
                 & ->)]%choice_becomes.
    all: eexists; rewrite choice_becomes; setoid_rewrite choice_becomes.
    all: (split; [eauto 7 |]); destruct (is_tau e); eauto 6 using strongly_refl.
  Qed.

  Theorem choice_of_stop (P : term) : strongly_alike (choice P STOP) P.
  Proof.
    apply (strongly_by (fun S P => S = choice P STOP)); [| reflexivity].
    clear.
    intros S P ->.
    split; intros e S.
    - intros [(P' & Hstep & ->) | (? & [] & _)]%choice_becomes.
      exists P'.
      destruct (is_tau e); auto using strongly_refl.
    - intros Hstep.
      eexists.
      rewrite choice_becomes.
      split; [eauto |].
      destruct (is_tau e); auto using strongly_refl.
  Qed.

  (** Not so if [P] has an internal step, which each copy takes by itself. *)
  Theorem choice_of_equals (P : term) :
    (forall P', ~ becomes D P Tau P') -> strongly_alike (choice P P) P.
  Proof.
    intros Hstable.
    apply strongly_by_steps.
    intros [| a] S; rewrite choice_becomes; simpl; firstorder congruence.
  Qed.

  (** * Hiding *)

  Lemma hiding_becomes (H : list event) (P S : term) (f : action) :
    becomes D (Unary (Hiding H) P) f S <->
    exists e P', becomes D P e P' /\ f = conceal H e /\ S = Unary (Hiding H) P'.
  Proof.
    rewrite unary_becomes.
    cbn [unary_steps].
    setoid_rewrite in_map_iff.
    split.
    - intros (P' & ([e P1] & [= <- <-] & Hstep) & ->).
      now exists e, P1.
    - intros (e & P' & Hstep & -> & ->).
      exists P'.
      split; [now exists (e, P') | reflexivity].
  Qed.

  Theorem hidings_merge (A B C : list event) (P : term) :
    (forall a, member a C = member a A || member a B) ->
    strongly_alike (Unary (Hiding A) (Unary (Hiding B) P)) (Unary (Hiding C) P).
  Proof.
    intros Hunion.
    assert (Hconceal : forall e, conceal C e = conceal A (conceal B e)).
    { intros [| a]; [reflexivity |].
      unfold conceal.
      simpl.
      rewrite Hunion.
      destruct (member a B); simpl; now destruct (member a A). }
    apply (strongly_by (fun S T => exists P,
      S = Unary (Hiding A) (Unary (Hiding B) P) /\ T = Unary (Hiding C) P));
      [| eauto].
    intros S T (Q & -> & ->).
    split; intros f S.
    - intros (? & ? & (e & Q' & Hstep & -> & ->)%hiding_becomes & -> & ->)
        %hiding_becomes.
      eexists.
      rewrite hiding_becomes, <- Hconceal.
      split; [| left]; eauto.
    - intros (e & Q' & Hstep & -> & ->)%hiding_becomes.
      eexists.
      rewrite hiding_becomes.
      setoid_rewrite hiding_becomes.
      split; [exists (conceal B e); eauto 8 | eauto].
  Qed.

  (** * Operators that do twice what they do once *)

  Definition only_blocks (o : unary) : bool :=
    match o with Restriction _ | Priority _ => true | _ => false end.

  Lemma blocking_twice (o : unary) (ps : list (action * term)) (e : action)
      (P : term) :
    only_blocks o = true ->
    let once := unary_steps (termination D) o in
    In (e, P) (once (once ps)) <-> In (e, P) (once ps).
  Proof.
    destruct o as [| | A | below |]; try easy; intros _; cbv zeta.
    - cbn [unary_steps].
      rewrite !filter_In.
      tauto.
    - rewrite !priority_step.
      split; [tauto | intros [Hin Hfree]].
      repeat split; try assumption.
      apply not_true_is_false.
      intros Hblocked%(outranked_by_actions _ _ _ ps); [congruence |].
      intros f Q [HQ _]%priority_step.
      now exists Q.
  Qed.

  Theorem blocked_once (o : unary) (P : term) :
    only_blocks o = true -> strongly_alike (Unary o (Unary o P)) (Unary o P).
  Proof.
    intros Ho.
    apply (strongly_by (fun S T => exists P, S = Unary o T /\ T = Unary o P));
      [| eauto].
    intros S T (Q & -> & ->).
    set (once := unary_steps (termination D) o (steps_of D Q)).
    assert (Hstep : in_step (fun Q' T => T = Unary o Q')
      (unary_steps (termination D) o once)
      (unary_steps (termination D) o (steps_of D (Unary o Q)))).
    { apply unary_in_step, (in_step_retarget eq); [apply in_step_refl |].
      now intros ? ? <-. }
    split; intros e S (Q1 & Hin & ->)%unary_becomes.
    - apply (in_step_back _ _ _ _ _ Hstep) in Hin as (Q2 & Hin & ->).
      apply (proj1 (blocking_twice _ _ _ _ Ho)) in Hin.
      exists (Unary o Q2).
      rewrite unary_becomes.
      split; [| left]; eauto.
    - apply (proj2 (blocking_twice _ _ _ _ Ho)) in Hin.
      apply (in_step_forth _ _ _ _ _ Hstep) in Hin as (T & Hin & ->).
      exists (Unary o (Unary o Q1)).
      rewrite unary_becomes.
      split; [| left]; eauto.
  Qed.
End Bisimilar.
