(** The checker for an assertion that is false. *)
From Coq Require Import Bool.
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Proof Require Import Source.
From Csp2ccs.Assertion Require Import Machine Monitor NormalForm.
From Csp2ccs.Assertion Require Import Question Witness Verify.

Inductive counterexample : Type :=
(** A trace that the specification lacks. *)
| Performs (steps : path)
(** A state that refuses too much. *)
| Refuses (steps : path)
| Diverges (steps loop : path)
(** A state that refuses an event, and a run that performs it instead. *)
| Wavers (refusing performing : path)
(** The process lacks the trace that it is said to have. *)
| Lacks.

(** What follows [s] in [t], if [t] starts with it. *)
Fixpoint remainder (s t : list event) : option (list event) :=
  match s, t with
  | [], _ => Some t
  | a :: s, b :: t => if N.eqb a b then remainder s t else None
  | _, [] => None
  end.

Lemma remainder_sound (s : list event) : forall t rest,
  remainder s t = Some rest -> t = s ++ rest.
Proof.
  induction s as [| a s IH]; intros [| b t] rest; simpl; try congruence.
  destruct (N.eqb_spec a b) as [<- |]; [now intros <-%IH | easy].
Qed.

Section Refute.
  Variable signal : option event.

  (** * What a process cannot do *)

  Definition anything (_ _ : list event) : bool := true.

  Definition lacks_trace (M : machine) (s : list event) : bool :=
    watch signal (along false false anything s) M.

  Lemma lacks_trace_sound (M : machine) (s : list event) :
    lacks_trace M s = true -> ~ traces (of_machine M signal) s.
  Proof.
    intros Hobeys%watch_sound Hs.
    apply (obeys_traces _ _ Hobeys s Hs).
    apply (judge_along false _ _ s s []).
    now rewrite app_nil_r.
  Qed.

  (** At the end of the trace, something beyond [accepted] is accepted. *)
  Definition accepts_more (accepted rest own : list event) : bool :=
    if rest then existsb (fun a => negb (member a accepted)) own else true.

  Lemma accepts_more_sound (calm : bool) (accepted s : list event)
      (B : behaviour) :
    obeys (along true calm (accepts_more accepted) s) B ->
    ~ failures B s (fun a => ~ In a accepted).
  Proof.
    intros Hobeys Hfailure.
    destruct (obeys_failures _ _ Hobeys s _ [] Hfailure)
      as (own & (a & Ha & Hbeyond)%existsb_exists & Havoids).
    - apply (judge_along true _ _ s s []).
      now rewrite app_nil_r.
    - apply (Havoids a Ha).
      now destruct (member_spec a accepted).
  Qed.

  (** * The checker *)

  Definition holds_of {A : Type} (found : option A) (test : A -> bool) : bool :=
    match found with Some x => test x | None => false end.

  Lemma holds_of_sound {A : Type} (found : option A) (test : A -> bool) :
    holds_of found test = true -> exists x, found = Some x /\ test x = true.
  Proof.
    destruct found; [eauto | easy].
  Qed.

  (** After [s], the next event of [t] is not among [accepted]. *)
  Definition refuses_next (t : list event) (failure : list event * list event) :
      bool :=
    match remainder (fst failure) t with
    | Some (a :: _) => negb (member a (snd failure))
    | _ => false
    end.

  Lemma refuses_next_sound (M : machine) (steps : path) (t : list event) :
    holds_of (failure_by signal M steps) (refuses_next t) = true ->
    exists s a rest,
      t = s ++ a :: rest /\ failures (of_machine M signal) s (eq a).
  Proof.
    intros ([s accepted] & Hfailure & Hnext)%holds_of_sound.
    unfold refuses_next in Hnext.
    cbn [fst snd] in Hnext.
    destruct (remainder s t) as [[| a rest] |] eqn:Hrest; try easy.
    exists s, a, rest.
    split; [now apply remainder_sound |].
    apply (failure_by_sound _ _ _ _ _ _ Hfailure).
    intros b Hb <-.
    now destruct (member_spec a accepted).
  Qed.

  Definition refutes_refinement (m : model) (spec M : machine)
      (why : counterexample) : bool :=
    let calm := sees_divergences m in
    match why with
    | Performs steps =>
        negb calm && holds_of (trace_by M steps) (lacks_trace spec)
    | Refuses steps =>
        sees_failures m &&
        holds_of (failure_by signal M steps) (fun '(s, accepted) =>
          watch signal (along true calm (accepts_more accepted) s) spec)
    | Diverges steps loop =>
        calm &&
        holds_of (divergence_by M steps loop) (fun s =>
          watch signal (along true true anything s) spec)
    | _ => false
    end.

  Lemma refutes_refinement_sound (m : model) (spec M : machine)
      (why : counterexample) :
    refutes_refinement m spec M why = true ->
    ~ refines m (of_machine spec signal) (of_machine M signal).
  Proof.
    destruct why as [steps | steps | steps loop | |]; try easy.
    all: intros [Hm (found & Hfound & Hspec)%holds_of_sound]%andb_prop Hrefines.
    - apply (trace_by_sound signal) in Hfound.
      apply (lacks_trace_sound _ _ Hspec).
      destruct m; [apply Hrefines, Hfound .. | easy].
    - destruct found as [s accepted].
      apply watch_sound in Hspec.
      apply (failure_by_sound _ _ _ _ _ (fun a => ~ In a accepted)) in Hfound;
        [| now intros a Ha].
      destruct m; [easy | ..]; apply Hrefines in Hfound.
      + exact (accepts_more_sound _ _ _ _ Hspec Hfound).
      + destruct Hfound as [Hfailure | Hdivergence].
        * exact (accepts_more_sound _ _ _ _ Hspec Hfailure).
        * exact (calm_along _ _ _ _ Hspec Hdivergence).
    - destruct m; try easy.
      apply (divergence_by_sound signal _ _ _ _ []) in Hfound.
      rewrite app_nil_r in Hfound.
      apply watch_sound, calm_along in Hspec.
      apply Hspec, Hrefines, Hfound.
  Qed.

  Definition contradict (why : counterexample) (M : machine)
      (q : question machine) : bool :=
    match q, why with
    | Refining m spec, _ => refutes_refinement m spec M why
    | Live _, Refuses steps =>
        holds_of (failure_by signal M steps) (fun '(s, accepted) =>
          if accepted then negb (existsb (is_signal signal) s) else false)
    | Predictable _, Wavers refusing performing =>
        holds_of (trace_by M performing) (fun t =>
          holds_of (failure_by signal M refusing) (refuses_next t))
    | Calm, Diverges steps loop =>
        holds_of (divergence_by M steps loop) (fun _ => true)
    | (Live m | Predictable m), Diverges steps loop =>
        sees_divergences m &&
        holds_of (divergence_by M steps loop) (fun _ => true)
    | Performing _ t, Lacks => lacks_trace M t
    | Performing m t, Refuses steps =>
        sees_failures m && holds_of (failure_by signal M steps) (refuses_next t)
    | Performing m t, Diverges steps loop =>
        sees_divergences m &&
        holds_of (divergence_by M steps loop) (fun s =>
          holds_of (remainder s t) (fun _ => true))
    | _, _ => false
    end.

  Theorem contradict_sound (why : counterexample) (M : machine)
      (q : question machine) :
    contradict why M q = true ->
    ~ affirms signal (of_machine M signal) (of_machines signal q).
  Proof.
    assert (Hdiverges : forall steps loop,
      holds_of (divergence_by M steps loop) (fun _ => true) = true ->
      ~ divergence_free (of_machine M signal)).
    { intros steps loop (s & Hs & _)%holds_of_sound Hfree.
      exact (Hfree _ (divergence_by_sound signal _ _ _ _ [] Hs)). }
    destruct q as [m spec | m | | m | m t];
      cbn [contradict of_machines about affirms].
    - apply refutes_refinement_sound.
    - destruct why as [| steps | steps loop | |]; try easy.
      + intros ([s []] & Hfailure & Hrunning)%holds_of_sound [Hfree _];
          [| easy].
        apply (Hfree s).
        * now apply negb_true_iff.
        * now apply (failure_by_sound _ _ _ _ _ _ Hfailure).
      + destruct m; try easy.
        intros Hnot%Hdiverges [_ Hfree].
        auto.
    - destruct why; try easy.
      apply Hdiverges.
    - destruct why as [| | steps loop | refusing performing |]; try easy.
      + destruct m; try easy.
        intros Hnot%Hdiverges [_ Hfree].
        auto.
      + intros (t & Ht%(trace_by_sound signal) & Hrefuses)%holds_of_sound
          [Hone _].
        apply refuses_next_sound in Hrefuses as (s & a & rest & -> & Hfailure).
        apply (Hone s a); [| assumption].
        destruct Ht as [z Hrun].
        apply (run_prefix M _ z _ rest).
        now rewrite <- app_assoc.
    - destruct why as [| steps | steps loop | |]; try easy.
      + intros [Hm (s & a & rest & Ht & Hfailure)%refuses_next_sound]%andb_prop.
        intros (_ & Haccepts & _).
        refine (Haccepts _ s a rest Ht Hfailure).
        now destruct m.
      + destruct m; try easy.
        intros (s & Hs & (rest & ->%remainder_sound & _)%holds_of_sound)
          %holds_of_sound (_ & _ & Hcalm).
        exact (Hcalm eq_refl (divergence_by_sound signal _ _ _ _ rest Hs)).
      + intros Hnot%lacks_trace_sound [Ht _].
        auto.
  Qed.
End Refute.
