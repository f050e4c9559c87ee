(** What can be seen of sources and targets: commit steps, barbs, runs and the two equivalences. *)
From Csp2ccs.Spec Require Export Locks Redex.

(** * Commit steps *)

(** Central: the coordinator, which has the only single input on an announcement channel, receives
    an announcement of [c], and the lock in it will say yes. *)
Definition central_commit (r : redex) (c : name) : Prop :=
  has_role Announcement (channel r) /\ replicated r = false /\
  exists request lock verdict U,
    values r = [c; request; lock; verdict] /\ steps (after r) U /\ instantiates U yes lock.

(** Decentral: a test consumes a positive instantiation, and its yes-branch is the coordinator's
    [accept] for [c]. *)
Definition decentral_commit (r : redex) (c : name) : Prop :=
  has_role Lock (channel r) /\ input_of r = yes (channel r) /\
  exists t f xs verdict rest,
    values r = [t; f] /\
    others r == restrict xs
      (Par (Inp (shift_all xs t) [] (Match (shift_all xs c) (shift_all xs c) (yes verdict))) rest).

Definition commits (co : coordinator) (r : redex) (e : action) : Prop :=
  match co with Central => central_commit | Decentral => decentral_commit end
    r (shift_all (binders r) (label e)).

(** Not the paper's definition, which breaks its own theorem (finding 4). *)
Definition target_barb (co : coordinator) (T : pi) (a : event) : Prop :=
  exists r T', takes T r T' /\ commits co r (Visible a).

(** * Runs, with the visible events that they commit *)

Inductive source_run : csp -> list event -> csp -> Prop :=
| source_done S : source_run S [] S
| source_silent S S' trace S'' :
    transition S Tau S' -> source_run S' trace S'' -> source_run S trace S''
| source_visible S a S' trace S'' :
    transition S (Visible a) S' -> source_run S' trace S'' -> source_run S (a :: trace) S''.

Inductive target_run (co : coordinator) : pi -> list event -> pi -> Prop :=
| target_done T : target_run co T [] T
| target_silent T r T' trace T'' :
    takes T r T' -> (forall a, ~ commits co r (Visible a)) ->
    target_run co T' trace T'' -> target_run co T trace T''
| target_visible T r a T' trace T'' :
    takes T r T' -> commits co r (Visible a) ->
    target_run co T' trace T'' -> target_run co T (a :: trace) T''.

(** * The disjoint union of both calculi *)

Inductive process : Type := Source (S : csp) | Target (T : pi).

Inductive reduces : process -> process -> Prop :=
| source_reduces S S' : source_step S S' -> reduces (Source S) (Source S')
| target_reduces T T' : step T T' -> reduces (Target T) (Target T').

Definition reaches : process -> process -> Prop := clos_refl_trans process reduces.

Definition halted (P : process) : Prop := forall P', ~ reduces P P'.

(** [P] lies in a set that reductions need never leave. *)
Definition diverges (P : process) : Prop :=
  exists forever : process -> Prop,
    forever P /\ forall Q, forever Q -> exists Q', reduces Q Q' /\ forever Q'.

Inductive observation : Type := Succeeds | Offers (a : event).

Definition observes (co : coordinator) (P : process) (o : observation) : Prop :=
  match P, o with
  | Source P, Succeeds => source_success P
  | Source P, Offers a => source_barb P a
  | Target T, Succeeds => target_success T
  | Target T, Offers a => target_barb co T a
  end.

Definition can (co : coordinator) (P : process) (o : observation) : Prop :=
  exists P', reaches P P' /\ observes co P' o.

(** * Equivalences *)

Definition bisimulation (co : coordinator) (R : process -> process -> Prop) : Prop :=
  forall P Q, R P Q ->
    (forall P', reduces P P' -> exists Q', reaches Q Q' /\ R P' Q') /\
    (forall Q', reduces Q Q' -> exists P', reaches P P' /\ R P' Q') /\
    (forall o, can co P o <-> can co Q o).

Definition bisimilar (co : coordinator) (P Q : process) : Prop :=
  exists R, bisimulation co R /\ R P Q.

(** The paper asks for the same observations, which no relation can give (finding 3). It also asks
    for the first clause after single steps only; after any number of them is the usual, stronger
    form. *)
Definition coupled_simulation (co : coordinator) (R : process -> process -> Prop) : Prop :=
  forall P Q, R P Q ->
    (forall P', reaches P P' ->
       (exists Q', reaches Q Q' /\ R P' Q') /\ (exists Q', reaches Q Q' /\ R Q' P')) /\
    (forall o, can co P o -> can co Q o).

Definition coupled_similar (co : coordinator) (P Q : process) : Prop :=
  exists R, coupled_simulation co R /\ R P Q /\ R Q P.
