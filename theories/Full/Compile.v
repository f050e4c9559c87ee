(** Turns a term of full CSP into a machine that is quick to run, as a plan
    says. *)
From Coq Require Import Bool Relations.
From Csp2ccs.Spec Require Import Full.
From Csp2ccs.Assertion Require Import Behaviours Machine Simulation Explore.
From Csp2ccs.Assertion Require Import Quotient Compile Question.
From Csp2ccs.Full Require Import Steps Terms Lockstep Unary Binary Menu Tidy.

(** A wrong plan gives no machine, or a slow one, but never a wrong one. *)
Inductive plan : Type :=
(** Use the rules as they are. *)
| Plain
(** The same, and tidy each state. *)
| Tidily
(** Compile the body of a call. *)
| Inside (inner : plan)
(** Compile the operands of an operator. *)
| Around (operand : plan)
| Between (left right : plan)
| Among (branches : list plan)
(** List all states once. *)
| Listed (inner : plan)
(** List them, and merge those of each block. *)
| Merged (blocks : partition) (inner : plan).

(** Whether the machine has the moves of the term, in their order. *)
Fixpoint exact (p : plan) : bool :=
  match p with
  | Plain => true
  | Tidily | Merged _ _ => false
  | Inside p | Around p | Listed p => exact p
  | Between p q => exact p && exact q
  | Among ps => forallb exact ps
  end.

Section Each.
  Variable build : plan -> term -> option machine.

  Fixpoint build_each (ps : list plan) (moves : list (action * term)) :
      option options :=
    match ps, moves with
    | [], [] => Some []
    | p :: ps, (e, P) :: moves =>
        bind (build p P) (fun M =>
          option_map (cons (e, M)) (build_each ps moves))
    | _, _ => None
    end.

  Lemma build_each_sound (R : term -> machine -> Prop) (ps : list plan) :
    Forall (fun p => forall P M, build p P = Some M -> R P M) ps ->
    forall moves ms, build_each ps moves = Some ms -> in_step R moves ms.
  Proof.
    induction 1 as [| p ps Hp _ IH]; intros [| [e P] moves] ms; try easy; simpl.
    - intros [= <-].
      constructor.
    - destruct (build p P) eqn:HP, (build_each ps moves) eqn:Hrest;
        intros [= <-].
      constructor; [simpl; auto | now apply IH].
  Qed.
End Each.

Section Build.
  Variable D : script.

  Fixpoint build (p : plan) (P : term) : option machine :=
    match p, P with
    | Plain, _ => Some (walker D P)
    | Tidily, _ => Some (tidy_walker D P)
    | Inside p, Call X =>
        if guarded D (depth D) X then build p (body D X) else None
    | Around p, Unary o P =>
        if (if tolerant o then true else exact p)
        then option_map (operated (termination D) o) (build p P)
        else None
    | Between p q, Binary o P Q =>
        bind (build p P) (fun M =>
          option_map (combined (termination D) o M) (build q Q))
    | Among ps, _ => option_map menu (build_each build ps (steps_of D P))
    | Listed p, _ =>
        bind (build p P) (fun M =>
          option_map (fun G => tabled G xH) (graph_of M))
    | Merged blocks p, _ =>
        bind (build p P) (fun M => bind (graph_of M) (minimised blocks))
    | _, _ => None
    end.

  Lemma call_lockstep (X : N) :
    guarded D (depth D) X = true ->
    lockstep (walker D (Call X)) (walker D (body D X)).
  Proof.
    intros Hsame%call_steps.
    exists (fun P Q => steps_of D P = steps_of D Q).
    split; [assumption |].
    intros P Q Hsteps.
    simpl.
    rewrite Hsteps.
    clear.
    induction (steps_of D Q); now constructor.
  Qed.

  Lemma build_lockstep : forall (p : plan) (P : term) (M : machine),
    exact p = true -> build p P = Some M -> lockstep (walker D P) M.
  Proof.
    fix IH 1.
    intros [| | p | p | p q | ps | p | blocks p] P M Hexact;
      cbn [exact build] in *; try discriminate.
    - intros [= <-].
      apply lockstep_refl.
    - destruct P as [| | | X | | | |]; try discriminate.
      destruct (guarded D _ X) eqn:Hguarded; [| discriminate].
      intros HM%(IH p); [| assumption].
      exact (lockstep_trans _ _ _ (call_lockstep X Hguarded) HM).
    - destruct P as [| | | | | | o P |]; try discriminate.
      destruct (if tolerant o then _ else _), (build p P) eqn:HP; intros [= <-].
      now apply operated_lockstep, (IH p).
    - destruct P as [| | | | | | | o P Q]; try discriminate.
      apply andb_prop in Hexact as [].
      destruct (build p P) eqn:HP, (build q Q) eqn:HQ; intros [= <-].
      apply combined_lockstep; [apply (IH p) | apply (IH q)]; assumption.
    - destruct (build_each _ ps _) as [ms |] eqn:Hms; intros [= <-].
      apply menu_lockstep, (build_each_sound build _ ps); [| exact Hms].
      clear Hms.
      induction ps as [| p ps IHps]; constructor.
      all: apply andb_prop in Hexact as [Hp Hps].
      + intros Q N.
        exact (IH p Q N Hp).
      + exact (IHps Hps).
    - destruct (build p P) as [N |] eqn:HP; [cbn [bind] | discriminate].
      destruct (graph_of N) eqn:HG; intros [= <-].
      exact (lockstep_trans _ _ _ (IH p _ _ Hexact HP)
               (graph_of_lockstep _ _ HG)).
  Qed.

  Lemma unary_walker (o : unary) (P : term) :
    interchangeable (walker D (Unary o P))
      (operated (termination D) o (walker D P)).
  Proof. apply lockstep_interchangeable, operated_lockstep, lockstep_refl. Qed.

  Lemma binary_walker (o : binary) (P Q : term) (M N : machine) :
    interchangeable (walker D P) M ->
    interchangeable (walker D Q) N ->
    interchangeable (walker D (Binary o P Q)) (combined (termination D) o M N).
  Proof.
    intros HM HN.
    eapply rst_trans; [| apply combined_interchangeable; eassumption].
    apply lockstep_interchangeable, combined_lockstep; apply lockstep_refl.
  Qed.

  Theorem build_interchangeable : forall (p : plan) (P : term) (M : machine),
    build p P = Some M -> interchangeable (walker D P) M.
  Proof.
    fix IH 1.
    intros [| | p | p | p q | ps | p | blocks p] P M; cbn [build].
    - intros [= <-].
      apply rst_refl.
    - intros [= <-].
      apply tidy_walker_sound.
    - destruct P as [| | | X | | | |]; try discriminate.
      destruct (guarded D _ X) eqn:Hguarded; [intros HM%(IH p) | discriminate].
      eapply rst_trans; [| exact HM].
      now apply lockstep_interchangeable, call_lockstep.
    - destruct P as [| | | | | | o P |]; try discriminate.
      destruct (tolerant o) eqn:Htolerant.
      + destruct (build p P) eqn:HP; intros [= <-].
        eapply rst_trans; [apply unary_walker |].
        now apply operated_interchangeable, (IH p).
      + destruct (exact p) eqn:Hexact, (build p P) eqn:HP; intros [= <-].
        now apply lockstep_interchangeable, operated_lockstep,
          (build_lockstep p).
    - destruct P as [| | | | | | | o P Q]; try discriminate.
      destruct (build p P) eqn:HP, (build q Q) eqn:HQ; intros [= <-].
      exact (binary_walker o _ _ _ _ (IH p _ _ HP) (IH q _ _ HQ)).
    - destruct (build_each _ ps _) as [ms |] eqn:Hms; intros [= <-].
      apply (menu_of_moves (walker D P)), (build_each_sound build _ ps);
        [| exact Hms].
      clear Hms.
      induction ps as [| p ps IHps]; constructor; [exact (IH p) | exact IHps].
    - destruct (build p P) as [N |] eqn:HP; [cbn [bind] | discriminate].
      destruct (graph_of N) eqn:HG; intros [= <-].
      eapply rst_trans; [apply (IH p), HP | apply graph_of_sound, HG].
    - destruct (build p P) as [N |] eqn:HP; [cbn [bind] | discriminate].
      destruct (graph_of N) eqn:HG; [intros HM%minimised_sound | discriminate].
      eapply rst_trans; [apply (IH p), HP |].
      eapply rst_trans; [apply graph_of_sound, HG | exact HM].
  Qed.

  Corollary build_faithful (p : plan) : faithful None (meaning D) (build p).
  Proof.
    intros P M Halike%build_interchangeable%(interchangeable_alike None).
    exact (alike_trans _ _ _ (walker_alike D P) Halike).
  Qed.
End Build.
