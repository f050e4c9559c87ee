(** The paper's definitions that we do not keep, and the terms on which they fail. No general
    theorem uses this file. *)
From Csp2ccs.Spec Require Export Criteria.

(** * The paper's equivalences, for any notion of translated barb *)

Section Equivalences.
  Variable barb : pi -> event -> Prop.

  Definition shown (P : process) (o : observation) : Prop :=
    match P, o with Target T, Offers a => barb T a | _, _ => observes Central P o end.

  Definition same_observations (P Q : process) : Prop :=
    forall o, (exists P', reaches P P' /\ shown P' o) <-> (exists Q', reaches Q Q' /\ shown Q' o).

  Definition printed_bisimilar (P Q : process) : Prop :=
    exists R : process -> process -> Prop, R P Q /\ forall P Q, R P Q ->
      (forall P', reduces P P' -> exists Q', reaches Q Q' /\ R P' Q') /\
      (forall Q', reduces Q Q' -> exists P', reaches P P' /\ R P' Q') /\
      same_observations P Q.

  Definition printed_coupled_similar (P Q : process) : Prop :=
    exists R : process -> process -> Prop, R P Q /\ R Q P /\ forall P Q, R P Q ->
      (forall P', reduces P P' ->
         (exists Q', reaches Q Q' /\ R P' Q') /\ (exists Q', reaches Q Q' /\ R Q' P')) /\
      same_observations P Q.
End Equivalences.

(** The second case of the paper's translated barbs: the central coordinator has consumed an
    announcement of [a], its test is unresolved, and the lock is positively instantiated. *)
Definition open_test (T : pi) (a : event) : Prop :=
  exists xs lock t f once verdict rest,
    let c := shift_all xs (Reserved.ev a) in
    has_role Lock lock /\
    T == restrict xs (product [Out lock [t; f]; yes lock;
                               Inp t [] (product [Out once []; Match c c (yes verdict)]); rest]).

(** The first case, less its condition on locks: an unguarded announcement of [a] on the free
    [act]. *)
Definition announces_freely (T : pi) (a : event) : Prop :=
  exists xs others rest,
    T == restrict xs
      (Par (Out (shift_all xs Reserved.act) (shift_all xs (Reserved.ev a) :: others)) rest).

Definition sends_on (r : role) (T : pi) : Prop :=
  exists xs c vs rest, has_role r c /\ T == restrict xs (Par (Out c vs) rest).

(** Some test of a lock may be unresolved: a question or an answer is under way. *)
Definition test_pending (T : pi) : Prop := sends_on Lock T \/ sends_on Boolean T.

(** However the paper's barbs are made precise, each needs an announcement or an unresolved test. *)
Definition needs_attempt (barb : pi -> event -> Prop) : Prop :=
  forall T a, barb T a -> sends_on Announcement T \/ test_pending T.

(** A step that is auxiliary by def:auxStepsCentral on account of its channel alone. *)
Definition plainly_auxiliary (T T' : pi) : Prop :=
  exists r, takes T r T' /\
    ~ In (role_of (ident_of (channel r))) [Announcement; Choice; Divergence; Recursion].

(** def:distributabilityPreservation, for a parallel composition and its two operands. *)
Definition distributes (equivalent : pi -> pi -> Prop) (translate : csp -> pi)
    (A : list event) (P Q : csp) : Prop :=
  exists xs T1 T2, translate (Parallel A P Q) == restrict xs (Par T1 T2) /\
    equivalent T1 (translate P) /\ equivalent T2 (translate Q).

(** [complete], with the equivalence that thm:operationalCorrespondenceDecentral names. *)
Definition complete_up_to_bisimilarity (v : variant) (co : coordinator) (S : csp)
    (T0 : pi) : Prop :=
  forall S', reaches (Source S) (Source S') ->
  exists T, steps T0 T /\ bisimilar co (Target (encode v co S')) (Target T).

(** Structural congruence, if its rules also held under prefixes. *)
Inductive congruent_everywhere : pi -> pi -> Prop :=
| at_top P Q : P == Q -> congruent_everywhere P Q
| in_turn P Q R : congruent_everywhere P Q -> congruent_everywhere Q R -> congruent_everywhere P R
| in_par P P' Q Q' :
    congruent_everywhere P P' -> congruent_everywhere Q Q' ->
      congruent_everywhere (Par P Q) (Par P' Q')
| in_new x P P' : congruent_everywhere P P' -> congruent_everywhere (New x P) (New x P')
| in_input c xs P P' : congruent_everywhere P P' -> congruent_everywhere (Inp c xs P) (Inp c xs P')
| in_replicated c xs P P' : congruent_everywhere P P' ->
  congruent_everywhere (Rep c xs P) (Rep c xs P').

(** * The counterexamples *)

Module Cases.
  Local Open Scope N_scope.
  Definition a : event := 0.
  Definition b : event := 1.
  Definition o : event := 2.
  Definition p : event := 3.
  Definition q : event := 4.
  Definition x : event := 5.
  Definition y : event := 6.
  Definition z : event := 7.
  Definition X : variable := 0.

  Definition prefix (e : event) (P : csp) : csp := Sum [(e, P)].

  (** [((a -> SUCCESS) \ {a}) ||| STOP] *)
  Definition hidden_under_parallel : csp := Parallel [] (Hide [a] (prefix a Success)) Stop.

  (** [P [| {a, b} |] (a -> b -> STOP)], where [P = a -> (P [| {b} |] STOP) [] b -> SUCCESS] *)
  Definition recursion_escapes : csp :=
    Parallel [a; b] (Rec X [(X, Sum [(a, Parallel [b] (Var X) Stop); (b, Success)])])
      (prefix a (prefix b Stop)).

  (** The paper's example E, with continuations that tell its three steps apart. *)
  Definition partial_commitment : csp :=
    Parallel [o; p] (Sum [(o, prefix x Stop); (p, prefix y Stop)])
      (Sum [(o, Stop); (p, Stop); (q, prefix z Stop)]).

  (** [a -> STOP [] b -> SUCCESS] *)
  Definition stop_or_succeed : csp := Sum [(a, Stop); (b, Success)].

  (** [STOP [| {a} |] (b -> SUCCESS)] *)
  Definition merged_names : csp := Parallel [a] Stop (prefix b Success).

  Definition merge (e : event) : event := if e =? b then a else e.

  (** [P = a -> (P [| {a} |] STOP)] *)
  Definition recursion_under_parallel : csp :=
    Rec X [(X, prefix a (Parallel [a] (Var X) Stop))].

  (** [(a -> STOP [] b -> STOP) [| {a} |] (a -> STOP)] *)
  Definition willing_partner : csp := Parallel [a] (Sum [(a, Stop); (b, Stop)]) (prefix a Stop).

  (** [P = a -> P [] b -> P] *)
  Definition either_forever : csp := Rec X [(X, Sum [(a, Var X); (b, Var X)])].

  (** [Q ||| DIV], where [Q = a -> Q |~| b -> Q] *)
  Definition fickle_forever : csp :=
    Parallel [] (Rec X [(X, Internal (prefix a (Var X)) (prefix b (Var X)))]) Div.

  (** [a -> (a -> STOP [] b -> STOP)] *)
  Definition choose_late : csp := prefix a (Sum [(a, Stop); (b, Stop)]).

  (** [a -> a -> STOP [] a -> b -> STOP] *)
  Definition choose_early : csp := Sum [(a, prefix a Stop); (a, prefix b Stop)].
End Cases.

(** Those of finding 8. They stand apart, so that [Import Cases] leaves [c], [d] and [e] free. *)
Module DoomedCases.
  Import Cases.
  Local Open Scope N_scope.
  Definition c : event := 8.
  Definition d : event := 9.
  Definition e : event := 10.

  (** A choice between these events, each followed by [STOP]. *)
  Definition one_of (events : list event) : csp := Sum (map (fun first => (first, Stop)) events).

  (** [((d [] b) [| {d} |] (d [] a)) [| {a, b} |] (a [] b [] c)] *)
  Definition three_sums : csp :=
    Parallel [a; b] (Parallel [d] (one_of [d; b]) (one_of [d; a])) (one_of [a; b; c]).

  (** [(three_sums |~| SUCCESS) [| {d} |] (d [] e)] *)
  Definition before_e : csp := Parallel [d] (Internal three_sums Success) (one_of [d; e]).

  (** [(three_sums |~| SUCCESS) [| {d} |] STOP] *)
  Definition after_e : csp := Parallel [d] (Internal three_sums Success) Stop.
End DoomedCases.
