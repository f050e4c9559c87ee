(** What the checkers decide, whatever the calculus and whichever the reading of
    termination. *)
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Assertion Require Import Behaviours Machine Monitor.

(** Over the behaviours or the machines that a specification can be. *)
Inductive question (S : Type) : Type :=
| Refining (m : model) (spec : S)
| Live (m : model)
| Calm
| Predictable (m : model)
| Performing (m : model) (s : list event).
Arguments Refining {S}.
Arguments Live {S}.
Arguments Calm {S}.
Arguments Predictable {S}.
Arguments Performing {S}.

Definition live (signal : option event) (B : behaviour) : Prop :=
  forall s,
    existsb (is_signal signal) s = false -> ~ failures B s (fun _ => True).

Definition affirms (signal : option event) (B : behaviour)
    (q : question behaviour) : Prop :=
  match q with
  | Refining m spec => refines m spec B
  | Live m => live signal B /\ (m = FailuresDivergences -> divergence_free B)
  | Calm => divergence_free B
  | Predictable m =>
      deterministic B /\ (m = FailuresDivergences -> divergence_free B)
  | Performing m s =>
      traces B s /\ (m <> Traces -> never_refuses B s) /\
      (m = FailuresDivergences -> ~ divergences B s)
  end.

(** [None] if the specification has no [S'] to stand for it. *)
Definition with_spec {S S' : Type} (f : S -> option S') (q : question S) :
    option (question S') :=
  match q with
  | Refining m spec => option_map (Refining m) (f spec)
  | Live m => Some (Live m)
  | Calm => Some Calm
  | Predictable m => Some (Predictable m)
  | Performing m s => Some (Performing m s)
  end.

Definition about {S : Type} (f : S -> behaviour) (q : question S) :
    question behaviour :=
  match q with
  | Refining m spec => Refining m (f spec)
  | Live m => Live m
  | Calm => Calm
  | Predictable m => Predictable m
  | Performing m s => Performing m s
  end.

(** Taking away failures and divergences keeps every answer. *)
Lemma affirms_within (signal : option event) (B C : behaviour)
    (q : question behaviour) :
  within B C ->
  (forall s, traces C s -> traces B s) ->
  affirms signal C q ->
  affirms signal B q.
Proof.
  intros Hwithin Hsame.
  destruct q as [m spec | m | | m | m s]; simpl.
  1: intros Hrefines; exact (refines_trans m _ C _ Hrefines
                               (within_refines m _ _ Hwithin)).
  all: destruct Hwithin as [Htraces Hfailures Hdivergences].
  all: unfold live, divergence_free, deterministic, never_refuses, not.
  all: intuition eauto.
Qed.

(** * Questions about what compiles to machines *)

Section Compiled.
  Context {S : Type} (signal : option event) (denotes : S -> behaviour).

  Definition of_machines : question machine -> question behaviour :=
    about (fun M => of_machine M signal).

  Definition faithful (compile : S -> option machine) : Prop :=
    forall P M, compile P = Some M -> alike (denotes P) (of_machine M signal).

  (** Runs [check] on the machines for a process and for a question. *)
  Definition on_machines (check : machine -> question machine -> bool)
      (compile compile_spec : S -> option machine) (P : S) (q : question S) :
      bool :=
    match compile P, with_spec compile_spec q with
    | Some M, Some q => check M q
    | _, _ => false
    end.

  Lemma on_machines_sound (check : machine -> question machine -> bool)
      (compile compile_spec : S -> option machine) (P : S) (q : question S) :
    faithful compile ->
    faithful compile_spec ->
    on_machines check compile compile_spec P q = true ->
    exists M q',
      check M q' = true /\ alike (denotes P) (of_machine M signal) /\
      (affirms signal (of_machine M signal) (of_machines q') <->
       affirms signal (denotes P) (about denotes q)).
  Proof.
    unfold on_machines.
    intros Hprocess Hspec.
    destruct (compile P) as [M |] eqn:HM; [| easy].
    destruct (with_spec _ q) as [q' |] eqn:Hq; [intros Hcheck | easy].
    exists M, q'.
    split; [assumption | split; [auto |]].
    destruct (Hprocess _ _ HM) as [Hforth Hback].
    transitivity (affirms signal (denotes P) (of_machines q')).
    { split; apply affirms_within; auto; apply within_traces; assumption. }
    destruct q as [m spec | | | |]; simpl in Hq.
    2-5: now injection Hq as <-.
    destruct (compile_spec spec) as [N |] eqn:HN; [injection Hq as <- | easy].
    destruct (Hspec _ _ HN).
    split; apply refines_trans; now apply within_refines.
  Qed.
End Compiled.
