(** Bisimilarity and coupled similarity are symmetric and transitive. *)
From Csp2ccs.Spec Require Import Behaviour.
From Csp2ccs.Proof Require Import Lists.

Section Equivalences.
  Variable co : coordinator.

  (** Bisimilarity is itself a bisimulation. *)
  Lemma bisimilar_bisimulation : bisimulation co (bisimilar co).
  Proof.
    intros P Q (R & HR & HPQ).
    destruct (HR _ _ HPQ) as (Hforth & Hback & ?).
    split.
    - intros P' (Q' & ? & ?)%Hforth.
      exists Q'.
      split; [|exists R]; auto.
    - split; [|assumption].
      intros Q' (P' & ? & ?)%Hback.
      exists P'.
      split; [|exists R]; auto.
  Qed.

  Lemma bisimilar_symmetric (P Q : process) :
    bisimilar co P Q -> bisimilar co Q P.
  Proof.
    intros HPQ.
    exists (fun Q P => bisimilar co P Q).
    split; [|assumption].
    intros ? ? (? & ? & Hcan)%bisimilar_bisimulation.
    split; [assumption|].
    split; [assumption|].
    split; apply Hcan.
  Qed.

  Lemma bisimilar_reaches (P P' : process) :
    reaches P P' ->
    forall Q, bisimilar co P Q -> exists Q', reaches Q Q' /\ bisimilar co P' Q'.
  Proof.
    induction 1 as [P P' Hstep|P|P P1 P' _ IH1 _ IH2]; intros Q HPQ.
    - now apply (bisimilar_bisimulation _ _ HPQ).
    - exists Q.
      split; [apply rt_refl | assumption].
    - destruct (IH1 _ HPQ) as (Q1 & ? & (Q' & ? & ?)%IH2).
      exists Q'.
      split; [eapply rt_trans|]; eassumption.
  Qed.

  Lemma bisimilar_transitive (P Q U : process) :
    bisimilar co P Q -> bisimilar co Q U -> bisimilar co P U.
  Proof.
    intros HPQ HQU.
    exists (fun P U => exists Q, bisimilar co P Q /\ bisimilar co Q U).
    split; [|eauto].
    clear.
    intros P U (Q & HPQ & HQU).
    destruct (bisimilar_bisimulation _ _ HPQ) as (Hforth & _ & Hfirst),
      (bisimilar_bisimulation _ _ HQU) as (_ & Hback & Hsecond).
    split; [|split].
    - intros P' (Q' & Hreaches & ?)%Hforth.
      destruct (bisimilar_reaches _ _ Hreaches _ HQU) as (U' & ? & ?).
      eauto.
    - intros U' (Q' & Hreaches & ?)%Hback.
      destruct (bisimilar_reaches _ _ Hreaches _ (bisimilar_symmetric _ _ HPQ))
        as (P' & ? & ?%bisimilar_symmetric).
      eauto.
    - intros o.
      now rewrite Hfirst.
  Qed.

  Lemma coupled_similar_symmetric (P Q : process) :
    coupled_similar co P Q -> coupled_similar co Q P.
  Proof.
    intros (R & ? & ? & ?).
    now exists R.
  Qed.

  Lemma coupled_similar_transitive (P Q U : process) :
    coupled_similar co P Q -> coupled_similar co Q U -> coupled_similar co P U.
  Proof.
    set (below := fun P Q => exists R, coupled_simulation co R /\ R P Q).
    intros (R1 & ? & ? & ?) (R2 & ? & ? & ?).
    exists (fun P U => exists Q, below P Q /\ below Q U).
    split.
    2: { unfold below.
         split; exists Q; eauto 6. }
    clear.
    intros P U (Q & (R1 & HR1 & HPQ) & R2 & HR2 & HQU).
    destruct (HR1 _ _ HPQ) as [Hfirst ?], (HR2 _ _ HQU) as [Hsecond ?].
    split; [|auto].
    intros P' [(Q1 & [(U1 & ? & ?) _]%Hsecond & ?)
                 (Q2 & [_ (U2 & ? & ?)]%Hsecond & ?)]%Hfirst.
    unfold below.
    split;
      [exists U1 | exists U2];
      (split; [assumption|]);
      [exists Q1 | exists Q2];
      eauto 6.
  Qed.
End Equivalences.
