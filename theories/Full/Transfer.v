(** From a model to the translation of its core term. *)
From Csp2ccs.Spec Require Import Full Criteria.
From Csp2ccs.Assertion Require Import Behaviours Transfer.

Section Transfer.
  Variables (co : coordinator) (S : csp) (T0 : pi).
  Hypothesis Htraces : same_traces co S T0.
  Hypothesis Hlivelock : livelock_reflected co S T0.

  Let source : behaviour := source_meaning S.
  Let target : behaviour := target_meaning co T0.

  (** Traces, divergences and deadlocks do not depend on which event is
      termination, so the lemmas of Assertion/Transfer.v serve with any. *)
  Let any : event := 0%N.

  Lemma meanings_share_traces (s : list event) :
    traces target s <-> traces source s.
  Proof. exact (traces_agree any co S T0 Htraces s). Qed.

  Lemma target_meaning_within : same_failures co S T0 -> within target source.
  Proof.
    intros [_ Hfailures].
    split; [apply meanings_share_traces | |].
    - intros s X (T & Hrun & Hstable & Hrefuses).
      destruct (Hfailures s T Hrun Hstable)
        as (S' & Hrun' & Hstable' & Hoffers).
      exists S'.
      repeat split; [assumption .. |].
      intros a HX Ha%Hoffers.
      exact (Hrefuses a HX Ha).
    - exact (divergences_reflected any co S T0 Hlivelock).
  Qed.

  Lemma meets_without_failures (D : script) (c : claim) :
    blind_to_refusals c = true -> meets D source c -> meets D target c.
  Proof.
    assert (Hcalm : divergence_free source -> divergence_free target).
    { intros Hfree s Hs.
      exact (Hfree s (divergences_reflected any co S T0 Hlivelock s Hs)). }
    destruct c as [[] spec | m | | m | [] s]; try easy; intros _.
    - intros Hrefines s Hs%meanings_share_traces.
      exact (Hrefines s Hs).
    - intros [Hlive Hfree].
      split; [| auto].
      intros s (T & Hrun & Hrefuses).
      destruct (deadlock_reflected any co S T0 Htraces s)
        as (S' & Hrun' & [Hdead | [_ []]]); [| | exact I].
      + exists T.
        split; [assumption | now left].
      + apply (Hlive s).
        now exists S'.
    - intros [Hs%meanings_share_traces _].
      now split.
  Qed.
End Transfer.
