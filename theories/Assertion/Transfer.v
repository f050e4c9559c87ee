(** What the theorems about the encoding say of a translation's behaviour. *)
From Csp2ccs.Spec Require Import Assertions Criteria.
From Csp2ccs.Proof Require Pi.Congruence.
From Csp2ccs.Assertion Require Import Behaviours.

Lemma target_run_snoc (co : coordinator) (T T' : pi) (s : list event)
    (a : event) :
  target_run co T s T' ->
  target_barb co T' a ->
  exists T'', target_run co T (s ++ [a]) T''.
Proof.
  intros Hrun (r & T'' & Htakes & Hcommits).
  exists T''.
  induction Hrun; simpl; eauto using target_run.
Qed.

Lemma source_run_last (S S'' : csp) (s : list event) (a : event) :
  source_run S (s ++ [a]) S'' -> exists S', source_run S s S' /\
  source_barb S' a.
Proof.
  remember (s ++ [a]) as t eqn:Hsplit.
  intros Hrun.
  revert s Hsplit.
  induction Hrun as [S | S S1 t S'' Hstep _ IH | S b S1 t S'' Hstep _ IH];
    intros s Hsplit.
  - now destruct s.
  - destruct (IH s Hsplit) as (S' & Hrun & Hbarb).
    eauto using source_silent.
  - destruct s as [| c s]; injection Hsplit as -> Hsplit.
    + exists S.
      split; [apply source_done | now exists S1].
    + destruct (IH s Hsplit) as (S' & Hrun & Hbarb).
      eauto using source_visible.
Qed.

Lemma refusing_all_halts (co : coordinator) (T : pi) :
  target_stable co T -> (forall a, ~ target_barb co T a) -> halted (Target T).
Proof.
  intros Hstable Hnothing P Hreduces.
  inversion Hreduces as [| ? T' [r Htakes]%Congruence.step_iff_takes]; subst.
  apply (Hstable T').
  exists r.
  split; [assumption |].
  intros a Hcommits.
  apply (Hnothing a).
  now exists r, T'.
Qed.

Section Transfer.
  Variables (tick : event) (co : coordinator) (S : csp) (T0 : pi).
  Hypothesis Htraces : same_traces co S T0.
  Hypothesis Hlivelock : livelock_reflected co S T0.

  Let source : behaviour := of_source tick S.
  Let target : behaviour := of_target tick co T0.

  Lemma traces_agree (s : list event) : traces target s <-> traces source s.
  Proof.
    destruct (Htraces s) as [[Hforth Hback] _].
    split; intros [x Hrun].
    - destruct Hback as (S' & Hrun' & _); [now exists x | now exists S'].
    - destruct Hforth as (T & Hrun' & _); [now exists x | now exists T].
  Qed.

  Lemma divergences_reflected (s : list event) :
    divergences target s -> divergences source s.
  Proof.
    intros (s1 & s2 & T & -> & Hrun & Hspins).
    destruct (Hlivelock s1 T Hrun Hspins) as (S' & Hrun' & Hspins').
    now exists s1, s2, S'.
  Qed.

  Lemma deadlock_reflected (s : list event) :
    failures target s (fun _ => True) -> failures source s (fun _ => True).
  Proof.
    intros (T & Hrun & [[Hstable Hnothing] | [_ []]]); [| exact I].
    destruct (Htraces s) as (_ & _ & _ & Hback).
    destruct Hback as (S' & Hrun' & Hhalted).
    { exists T.
      eauto using refusing_all_halts. }
    assert (Hnone : forall e S'', ~ transition S' e S'').
    { intros e S'' Hstep.
      apply (Hhalted (Source S'')).
      constructor.
      now exists e. }
    exists S'.
    split; [assumption |].
    left.
    split.
    - exact (Hnone Tau).
    - intros a _ [S'' Hstep].
      exact (Hnone _ _ Hstep).
  Qed.

  Lemma target_within : same_failures co S T0 -> within target source.
  Proof.
    intros [_ Hfailures].
    split; [apply traces_agree | | apply divergences_reflected].
    intros s X (T & Hrun & [[Hstable Hrefuses] | [Htick Hnot]]).
    - destruct (Hfailures s T Hrun Hstable)
        as (S' & Hrun' & Hstable' & Hoffers).
      exists S'.
      split; [assumption |].
      left.
      split; [assumption |].
      intros a HX Ha%Hoffers.
      exact (Hrefuses a HX Ha).
    - destruct (proj1 (traces_agree _) (target_run_snoc _ _ _ _ _ Hrun Htick))
        as [S'' (S' & Hrun' & Hbarb)%source_run_last].
      exists S'.
      split; [assumption | now right].
  Qed.

  Lemma satisfies_without_failures (claim : assertion) :
    ignores_refusals claim = true ->
    satisfies tick source claim ->
    satisfies tick target claim.
  Proof.
    assert (Hcalm : divergence_free source -> divergence_free target).
    { intros Hfree s Hs%divergences_reflected.
      exact (Hfree s Hs). }
    destruct claim as [[] spec | m | | m | [] s]; try easy; intros _.
    - intros Hrefines s Hs%traces_agree.
      exact (Hrefines s Hs).
    - intros [Hlive Hfree].
      split; [| auto].
      intros s Hrunning Hs%deadlock_reflected.
      exact (Hlive s Hrunning Hs).
    - intros [Hs%traces_agree _].
      now split.
  Qed.
End Transfer.
