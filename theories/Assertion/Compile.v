(** Turns a term into a machine that is quick to run, as a hint says. *)
From Coq Require Import Relations.
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Assertion Require Import Behaviours Machine Terms Simulation.
From Csp2ccs.Assertion Require Import Group Operators Explore Quotient.

(** A wrong hint gives no machine, or a slow one, but never a wrong one. *)
Inductive hint : Type :=
(** Use the transition rules as they are. *)
| Walk
(** Compile the operands of a parallel. *)
| Beside (left right : hint)
(** Compile the operand of a hiding or a renaming. *)
| Under (operand : hint)
(** List all states once. *)
| Tabulate (inner : hint)
(** List them, and merge those of each block. *)
| Minimise (blocks : partition) (inner : hint).

Definition bind {A B : Type} (x : option A) (f : A -> option B) : option B :=
  match x with Some x => f x | None => None end.

Fixpoint compile (h : hint) (P : csp) : option machine :=
  match h, P with
  | Walk, _ => Some (walk_quickly P)
  | Beside l r, Parallel A P Q =>
      bind (compile l P) (fun M => option_map (beside A M) (compile r Q))
  | Under h, Hide H P => option_map (hiding H) (compile h P)
  | Under h, Rename f P => option_map (renaming f) (compile h P)
  | Tabulate h, _ =>
      bind (compile h P)
        (fun M => option_map (fun G => tabled G xH) (graph_of M))
  | Minimise blocks h, _ =>
      bind (compile h P) (fun M => bind (graph_of M) (minimised blocks))
  | _, _ => None
  end.

Lemma compile_interchangeable (h : hint) : forall (P : csp) (M : machine),
  compile h P = Some M -> interchangeable (walk P) M.
Proof.
  induction h as [| l IHl r IHr | h IH | h IH | blocks h IH]; intros P M;
    cbn [compile].
  - intros [= <-].
    apply walk_quickly_sound.
  - destruct P as [| | | | | | A P Q | | |]; try easy.
    destruct (compile l P) eqn:HP, (compile r Q) eqn:HQ; intros [= <-].
    auto using beside_sound.
  - destruct P as [| | | | | | | H P | f P |]; try easy.
    all: destruct (compile h P) eqn:HP; intros [= <-].
    all: auto using hiding_sound, renaming_sound.
  - destruct (compile h P) as [N |] eqn:HP; [cbn [bind] | easy].
    destruct (graph_of N) eqn:HG; intros [= <-].
    eapply rst_trans; [apply IH, HP | apply graph_of_sound, HG].
  - destruct (compile h P) as [N |] eqn:HP; [cbn [bind] | easy].
    destruct (graph_of N) eqn:HG; [intros HM%minimised_sound | easy].
    eapply rst_trans; [apply IH, HP |].
    eapply rst_trans; [apply graph_of_sound, HG | exact HM].
Qed.

Lemma alike_source (tick : event) (P : csp) (M : machine) :
  interchangeable (walk P) M ->
  alike (of_source tick P) (of_machine M (Some tick)).
Proof.
  intros []%(interchangeable_alike (Some tick)).
  destruct (walk_alike tick P).
  split; eapply within_trans; eassumption.
Qed.
