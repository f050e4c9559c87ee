(** Full CSP, as FDR means it: the operators of CSPM over numbered events, and
    what an assertion says of them. Compare Roscoe, Understanding Concurrent
    Systems, chapters 9 and 20.

    Termination is an event, [tick], which can be refused. A term that stands
    for a model has it in no set and no renaming. *)
From Coq Require Import Bool FMapPositive.
From Csp2ccs.Spec Require Export Assertions.

(** * Syntax *)

(** In each pair, the events on the left yield to the actions on the right. *)
Definition order : Type := list (list event * list action).

Inductive unary : Type :=
| Hiding (H : list event)
| Renaming (f : list (event * event))
| Restriction (A : list event)  (* blocks the events outside [A] *)
| Priority (below : order)
| Chase.

Inductive binary : Type :=
| External (A : list event)     (* [P [+ A +] Q]; [P [] Q] if [A] is empty *)
| Sequence                      (* [P ; Q] *)
| Timeout                       (* [P [> Q] *)
| Interrupt (A : list event)    (* [P /+ A +\ Q]; [P /\ Q] if [A] is empty *)
| Exception (A : list event)    (* [P [| A |> Q] *)
| Sharing (A : list event).     (* [P [| A |] Q] *)

Inductive term : Type :=
| STOP
| SKIP
| DIV
| Call (X : N)
| Offer (branches : list (event * term))  (* [a -> P [] b -> Q [] ...] *)
| Either (options : list term)            (* [P |~| Q |~| ...] *)
| Unary (o : unary) (P : term)
| Binary (o : binary) (P Q : term).

(** * Steps

    They are listed in order, because [Chase] takes the first. *)

Section Operators.
  Variable tick : event.
  (** What an operand, the other operand and the whole become. The rules look
      only at actions; in [steps_with] all three are [term]. *)
  Context {L R W : Type}.

  Definition is_action (e f : action) : bool :=
    match e, f with
    | Tau, Tau => true
    | Visible a, Visible b => N.eqb a b
    | _, _ => false
    end.

  Definition is_tau : action -> bool := is_action Tau.
  Definition is_tick : action -> bool := is_action (Visible tick).

  Definition has_step (ps : list (action * L)) (e : action) : bool :=
    existsb (fun p => is_action e (fst p)) ps.

  Definition outranked (below : order) (ps : list (action * L)) (e : action) :
      bool :=
    existsb (fun '(low, high) => among low e && existsb (has_step ps) high)
      below.

  (** From the steps [ps] of the operand. The operator stays after each. *)
  Definition unary_steps (o : unary) (ps : list (action * L)) :
      list (action * L) :=
    match o with
    | Hiding H => map (fun p => (conceal H (fst p), snd p)) ps
    | Renaming f =>
        flat_map (fun p => map (fun e => (e, snd p)) (images f (fst p))) ps
    | Restriction A =>
        filter (fun p => is_tau (fst p) || among (tick :: A) (fst p)) ps
    | Priority below => filter (fun p => negb (outranked below ps (fst p))) ps
    | Chase =>
        match List.find (fun p => is_tau (fst p)) ps with
        | Some first => [first]
        | None => ps
        end
    end.

  (** The events that need both operands. They keep the operator. *)
  Definition shared (o : binary) : list event :=
    match o with
    | External A | Interrupt A => A
    | Sharing A => tick :: A
    | Sequence | Timeout | Exception _ => []
    end.

  Definition right_runs (o : binary) : bool :=
    match o with Sequence | Timeout | Exception _ => false | _ => true end.

  (** After a step of one operand alone, the operator stays, or that operand
      goes on by itself, or the right one takes over. *)
  Inductive effect : Type := Stays | Wins | Yields.

  Definition left_rule (o : binary) (e : action) : action * effect :=
    match o with
    | External _ | Timeout => (e, if is_tau e then Stays else Wins)
    | Sequence => if is_tick e then (Tau, Yields) else (e, Stays)
    | Interrupt _ => (e, if is_tick e then Wins else Stays)
    | Exception A => (e, if among A e then Yields else Stays)
    | Sharing _ => (e, Stays)
    end.

  Definition right_stays (o : binary) (e : action) : bool :=
    match o with Sharing _ => true | _ => is_tau e end.

  Variables (both : L -> R -> W) (only_left : L -> W) (only_right : R -> W).

  (** From the operands [P] and [Q], and their steps [ps] and [qs]. *)
  Definition binary_steps (o : binary) (P : L) (Q : R)
      (ps : list (action * L)) (qs : list (action * R)) : list (action * W) :=
    flat_map (fun '(e, P') =>
      if among (shared o) e
      then map (fun q => (e, both P' (snd q)))
             (filter (fun q => is_action e (fst q)) qs)
      else match left_rule o e with
           | (f, Stays) => [(f, both P' Q)]
           | (f, Wins) => [(f, only_left P')]
           | (f, Yields) => [(f, only_right Q)]
           end) ps ++
    map (fun '(e, Q') =>
           (e, if right_stays o e then both P Q' else only_right Q'))
      (filter (fun q => negb (among (shared o) (fst q))) qs) ++
    match o with Timeout => [(Tau, only_right Q)] | _ => [] end.
End Operators.

(** [called X] are the steps of a call. *)
Fixpoint steps_with (tick : event) (called : N -> list (action * term))
    (P : term) : list (action * term) :=
  match P with
  | STOP => []
  | SKIP => [(Visible tick, STOP)]
  | DIV => [(Tau, DIV)]
  | Call X => called X
  | Offer branches => map (fun b => (Visible (fst b), snd b)) branches
  | Either options => map (pair Tau) options
  | Unary o P =>
      map (fun p => (fst p, Unary o (snd p)))
        (unary_steps tick o (steps_with tick called P))
  | Binary o P Q =>
      binary_steps tick (Binary o) id id o P Q (steps_with tick called P)
        (if right_runs o then steps_with tick called Q else [])
  end.

(** [prioritise(P, <X0, X1, ...>)]. Internal steps and termination have the rank
    of [X0], and an event has the first rank that holds it. *)
Fixpoint ranked_under (high : list action) (ranks : list (list event)) :
    order :=
  match ranks with
  | [] => []
  | X :: lower =>
      let low := filter (fun a => negb (existsb (is_action (Visible a)) high)) X
      in (low, high) :: ranked_under (high ++ map Visible low) lower
  end.

Definition ranked (tick : event) (ranks : list (list event)) : order :=
  ranked_under (Tau :: Visible tick :: map Visible (hd [] ranks)) (tl ranks).

(** * Named definitions *)

Record script : Type := Script {
  termination : event;
  body : N -> term;
  (** More calls than this inside each other, with no step between them, are
      an unguarded recursion. *)
  depth : nat }.

(** A call has the steps of its body. Unguarded recursion diverges. *)
Fixpoint unfolded (D : script) (n : nat) (X : N) : list (action * term) :=
  match n with
  | O => [(Tau, DIV)]
  | S n => steps_with (termination D) (unfolded D n) (body D X)
  end.

Definition steps_of (D : script) : term -> list (action * term) :=
  steps_with (termination D) (unfolded D (depth D)).

(** The script that has these definitions, and for any other name [others]. *)
Definition defining (tick : event) (definitions : list (N * term))
    (others : N -> term) : script :=
  let enter d := PositiveMap.add (N.succ_pos (fst d)) (snd d) in
  let table := fold_right enter (PositiveMap.empty term) definitions in
  let body X :=
    match PositiveMap.find (N.succ_pos X) table with
    | Some P => P
    | None => others X
    end in
  Script tick body (length definitions).

(** * Behaviour *)

(** As [observed], where termination is an event like any other: only a stable
    state refuses anything. *)
Definition seen {state : Type} (after_trace : list event -> state -> Prop)
    (stable livelocks : state -> Prop) (offers : state -> event -> Prop) :
    behaviour := {|
  traces s := exists x, after_trace s x;
  failures s X :=
    exists x, after_trace s x /\ stable x /\ forall a, X a -> ~ offers x a;
  divergences s :=
    exists s1 s2 x, s = s1 ++ s2 /\ after_trace s1 x /\ livelocks x |}.

Section Meaning.
  Variable D : script.

  Definition becomes (P : term) (e : action) (P' : term) : Prop :=
    In (e, P') (steps_of D P).

  Inductive performs : term -> list event -> term -> Prop :=
  | performs_nothing P : performs P [] P
  | performs_tau P Q s P' :
      becomes P Tau Q -> performs Q s P' -> performs P s P'
  | performs_event P a Q s P' :
      becomes P (Visible a) Q -> performs Q s P' -> performs P (a :: s) P'.

  Definition meaning (P : term) : behaviour :=
    seen (performs P) (fun Q => forall Q', ~ becomes Q Tau Q')
      (endless (fun Q => becomes Q Tau))
      (fun Q a => exists Q', becomes Q (Visible a) Q').
End Meaning.

Definition source_meaning (S : csp) : behaviour :=
  seen (source_run S) source_stable source_livelocks source_barb.

Definition target_meaning (co : coordinator) (T : pi) : behaviour :=
  seen (target_run co T) (target_stable co) (target_livelocks co)
    (target_barb co).

Definition same_behaviour (B C : behaviour) : Prop :=
  (forall s, traces B s <-> traces C s) /\
  (forall s X, failures B s X <-> failures C s X) /\
  (forall s, divergences B s <-> divergences C s).

(** The core term [S] has the traces, failures and divergences of [P]. *)
Definition lowering_agrees (D : script) (P : term) (S : csp) : Prop :=
  same_behaviour (meaning D P) (source_meaning S).

(** * Assertions *)

Inductive claim : Type :=
| Refinement (m : model) (spec : term)
| DeadlockFreedom (m : model)
| DivergenceFreedom
| Determinism (m : model)
| Trace (m : model) (s : list event).

(** A process that has terminated is deadlocked. *)
Definition never_stops (B : behaviour) : Prop :=
  forall s, ~ failures B s (fun _ => True).

Definition meets (D : script) (B : behaviour) (c : claim) : Prop :=
  match c with
  | Refinement m spec => refines m (meaning D spec) B
  | DeadlockFreedom m =>
      never_stops B /\ (m = FailuresDivergences -> divergence_free B)
  | DivergenceFreedom => divergence_free B
  | Determinism m =>
      deterministic B /\ (m = FailuresDivergences -> divergence_free B)
  | Trace m s =>
      traces B s /\ (m <> Traces -> never_refuses B s) /\
      (m = FailuresDivergences -> ~ divergences B s)
  end.

Definition asserts (D : script) (P : term) (c : claim) : Prop :=
  meets D (meaning D P) c.

(** As [ignores_refusals]. *)
Definition blind_to_refusals (c : claim) : bool :=
  match c with
  | Refinement Traces _ | Trace Traces _ | DeadlockFreedom _
  | DivergenceFreedom => true
  | _ => false
  end.
