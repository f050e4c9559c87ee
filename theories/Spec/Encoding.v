(** The encoding, to be read beside the paper's three figures. *)
From Csp2ccs.Spec Require Export Csp Pi.

Inductive variant : Type := Printed | Repaired.
Inductive coordinator : Type := Central | Decentral.

(** The renaming policy. [left i] and [right i] serve the event at place [i] of a set. *)
Module Reserved.
  Definition ev (a : event) : ident := Id Event a.
  Definition tau : ident := Id Silent 0.
  Definition act : ident := Id Announcement 0.
  Definition act' : ident := Id Announcement 1.
  Definition c : ident := Id Argument 0.
  Definition x : ident := Id Argument 1.
  Definition y : ident := Id Argument 2.
  Definition z : ident := Id Argument 3.
  Definition r : ident := Id Request 0.
  Definition rl : ident := Id Request 1.
  Definition rr : ident := Id Request 2.
  Definition l : ident := Id Lock 0.
  Definition ll : ident := Id Lock 1.
  Definition lr : ident := Id Lock 2.
  Definition s : ident := Id Verdict 0.
  Definition sl : ident := Id Verdict 1.
  Definition sr : ident := Id Verdict 2.
  Definition s_ (i : N) : ident := Id Verdict (3 + i).
  Definition l' : ident := Id Retry 0.
  Definition k : ident := Id Loop 0.
  Definition left (i : N) : ident := Id Left i.
  Definition right (i : N) : ident := Id Right i.
  Definition next : ident := Id Next 0.
  Definition syn : ident := Id Syn 0.
  Definition syn' : ident := Id Syn 1.
  Definition t : ident := Id Boolean 0.
  Definition f : ident := Id Boolean 1.
  Definition once : ident := Id Once 0.
  Definition m : ident := Id Choice 0.
  Definition rep : ident := Id Divergence 0.
  Definition x_ (X : variable) : ident := Id Recursion X.
End Reserved.
Import Reserved.

Definition label (e : action) : ident := match e with Tau => tau | Visible a => ev a end.

(** * Lists of events, in order of first occurrence *)

Definition map_from {A B : Type} (g : N -> A -> B) : N -> list A -> list B :=
  fix go i items := match items with [] => [] | a :: rest => g i a :: go (N.succ i) rest end.

Fixpoint place (i : N) (a : event) (A : list event) : option N :=
  match A with [] => None | b :: rest => if N.eqb a b then Some i else place (N.succ i) a rest end.

Fixpoint distinct (seen items : list event) : list event :=
  match items with
  | [] => []
  | a :: rest => if member a seen then distinct seen rest else a :: distinct (a :: seen) rest
  end.

(** The events written in [P]. The paper's free names leave out what a hiding binds. *)
Fixpoint events (only_free : bool) (P : csp) : list event :=
  match P with
  | Stop | Div | Success | Var _ => []
  | Sum branches => flat_map (fun b => fst b :: events only_free (snd b)) branches
  | Internal P Q => events only_free P ++ events only_free Q
  | Parallel A P Q => A ++ events only_free P ++ events only_free Q
  | Hide H P =>
      if only_free then filter (fun a => negb (member a H)) (events only_free P)
      else H ++ events only_free P
  | Rename g P => flat_map (fun pair => [fst pair; snd pair]) g ++ events only_free P
  | Rec _ group => flat_map (fun d => events only_free (snd d)) group
  end.

(** * Abbreviations *)

Definition send (channel : name) (values : list ident) : pi := Out channel (map nearest values).
Definition yes (lock : name) : pi := Inp lock [t; f] (send t []).
Definition no (lock : name) : pi := Inp lock [t; f] (send f []).
Definition test (lock : ident) (P Q : pi) : pi :=
  restrict [t; f] (product [send lock [t; f]; Inp t [] P; Inp f [] Q]).
Definition offer : pi := Inp r [] (yes l).
Definition spent : pi := Rep r [] (no l).

(** * The inner layer *)

Definition route (E : list action) (P : pi) (to : action -> pi) : pi :=
  New act (product [P; Rep act [c; x; y; z] (product (map (fun e => Match c (label e) (to e)) E))]).
Definition up (e : action) : pi := send act' [label e; x; y; z].
Definition bridge : pi := Rep act' [c; x; y; z] (send act [c; x; y; z]).

Definition to_side (side : N -> ident) (A : list event) (e : action) : pi :=
  match e with
  | Tau => up e
  | Visible a => match place 0 a A with Some i => send (side i) [x; y; z] | None => up e end
  end.

Definition sim : pi :=
  New l' (product [send l' []; Rep l' [] (Inp r [] (product [send rl []; test ll
    (product [send rr []; test lr
      (product [yes l; test s
        (product [yes sl; yes sr; spent])
        (product [no sl; no sr; send l' []])])
      (product [no l; no sl; spent])])
    (product [no l; spent])]))]).

Definition synch (i : N) (a : event) : pi :=
  New next (product [send next [right i];
    Rep next [syn] (Inp (left i) [rl; ll; sl] (New syn' (product [
    Rep syn [rr; lr; sr] (product [
      restrict [r; l; s] (product [send act [ev a; r; l; s]; sim]);
      send syn' [rr; lr; sr]]);
    New syn (product [send next [syn]; Rep syn' [x; y; z] (send syn [x; y; z])])])))]).

Definition branch (i : N) (a : event) (P : pi) : pi :=
  product [send act [ev a; r; l; s_ i];
    New k (product [send k []; Rep k [] (test (s_ i)
      (product [send k []; P; spent])
      (product [send k []; offer]))])].

Section Inner.
  Variable v : variant.
  (** All events of the whole source. *)
  Variable all : list event.

  (** What the router above operand [P] passes. As printed, that is the free names of the operator's
      [operands] and the events that the operator [mentions] (finding 1). *)
  Definition passed (mentions : list event) (operands : list csp) (P : csp) : list action :=
    match v with
    | Printed => map Visible (distinct [] (flat_map (events true) operands ++ mentions))
    | Repaired => Tau :: map Visible (if scoped [] P then distinct [] (events false P) else all)
    end.

  (** What a recursive call carries (finding 2). *)
  Definition carried : list ident := match v with Printed => [] | Repaired => [act] end.

  Definition restricted (H : list event) : list ident :=
    match v with Printed => map ev H | Repaired => [] end.

  Fixpoint inner (S : csp) : pi :=
    match S with
    | Stop => Nil
    | Success => Tick
    | Div => New rep (product [send rep []; Rep rep [] (send rep [])])
    | Internal P Q => New m (product [Inp m [] (inner P); Inp m [] (inner Q); send m []])
    | Sum branches =>
        restrict (r :: l :: map_from (fun i _ => s_ i) 0 branches)
          (product (offer :: map_from (fun i b => branch i (fst b) (inner (snd b))) 0 branches))
    | Hide H P =>
        New act' (product [
          restrict (restricted H) (route (passed H [P] P) (inner P) (fun e => up (conceal H e)));
          bridge])
    | Rename g P =>
        New act' (product [
          route (passed (map fst g) [P] P) (inner P) (fun e => product (map up (images g e)));
          bridge])
    | Parallel A P Q =>
        restrict (act' :: map_from (fun i _ => left i) 0 A ++ map_from (fun i _ => right i) 0 A)
          (product [
            route (passed A [P; Q] P) (inner P) (to_side left A);
            route (passed A [P; Q] Q) (inner Q) (to_side right A);
            product (map_from synch 0 A);
            bridge])
    | Rec X group =>
        restrict (map (fun d => x_ (fst d)) group)
          (product (send (x_ X) carried
                    :: map (fun d => Rep (x_ (fst d)) carried (inner (snd d))) group))
    | Var X => send (x_ X) carried
    end.
End Inner.

(** * The coordinators. The match [c = c] keeps the event in the term, which barbs need. *)

Definition accept : pi := Match c c (yes s).

Definition central (P : pi) : pi :=
  restrict [act; once] (product [P; send once []; Rep once [] (Inp act [c; r; l; s]
    (product [send r []; test l (product [send once []; accept]) (send once [])]))]).

Definition decentral (P : pi) : pi :=
  New act (product [P; Rep act [c; r; l; s] (product [send r []; test l accept Nil])]).

Definition encode (v : variant) (co : coordinator) (S : csp) : pi :=
  let P := inner v (distinct [] (events false S)) S in
  match co with Central => central P | Decentral => decentral P end.
