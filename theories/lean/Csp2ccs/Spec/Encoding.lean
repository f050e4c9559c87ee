import Csp2ccs.Spec.Pi

/-! The encoding, to be read beside the paper's three figures. -/

set_option autoImplicit false

namespace Csp2ccs

inductive variant : Type where
  | Printed : variant
  | Repaired : variant

inductive coordinator : Type where
  | Central : coordinator
  | Decentral : coordinator

/-! ## The renaming policy. `left i` and `right i` serve the event at place `i` of a set. -/

namespace Reserved
def ev (a : Nat) : ident := ident.Id role.Event a
def tau : ident := ident.Id role.Silent 0
def act : ident := ident.Id role.Announcement 0
def act' : ident := ident.Id role.Announcement 1
def c : ident := ident.Id role.Argument 0
def x : ident := ident.Id role.Argument 1
def y : ident := ident.Id role.Argument 2
def z : ident := ident.Id role.Argument 3
def r : ident := ident.Id role.Request 0
def rl : ident := ident.Id role.Request 1
def rr : ident := ident.Id role.Request 2
def l : ident := ident.Id role.Lock 0
def ll : ident := ident.Id role.Lock 1
def lr : ident := ident.Id role.Lock 2
def s : ident := ident.Id role.Verdict 0
def sl : ident := ident.Id role.Verdict 1
def sr : ident := ident.Id role.Verdict 2
def s_ (i : Nat) : ident := ident.Id role.Verdict (3 + i)
def l' : ident := ident.Id role.Retry 0
def k : ident := ident.Id role.Loop 0
def left (i : Nat) : ident := ident.Id role.Left i
def right (i : Nat) : ident := ident.Id role.Right i
def next : ident := ident.Id role.Next 0
def syn : ident := ident.Id role.Syn 0
def syn' : ident := ident.Id role.Syn 1
def t : ident := ident.Id role.Boolean 0
def f : ident := ident.Id role.Boolean 1
def once : ident := ident.Id role.Once 0
def m : ident := ident.Id role.Choice 0
def rep : ident := ident.Id role.Divergence 0
def x_ (X : Nat) : ident := ident.Id role.Recursion X
end Reserved

open Reserved

def label (e : action) : ident :=
  match e with
  | action.Tau => tau
  | action.Visible a => ev a

/-! ## Lists of events, in order of first occurrence -/

def map_from {A B : Type} (g : Nat → A → B) (i : Nat) (items : List A) : List B :=
  match items with
  | [] => []
  | a :: rest => g i a :: map_from g (i + 1) rest

def place (i : Nat) (a : Nat) (A : List Nat) : Option Nat :=
  match A with
  | [] => Option.none
  | b :: rest => cond (Nat.beq a b) (Option.some i) (place (i + 1) a rest)

def distinct (seen : List Nat) (items : List Nat) : List Nat :=
  match items with
  | [] => []
  | a :: rest => cond (member a seen) (distinct seen rest) (a :: distinct (a :: seen) rest)

def both_sides (pair : Nat × Nat) : List Nat := [Prod.fst pair, Prod.snd pair]

mutual
/-- The events written in `S`. The paper's free names leave out what a hiding binds. -/
def events (only_free : Bool) (S : csp) : List Nat :=
  match S with
  | csp.Stop => []
  | csp.Div => []
  | csp.Success => []
  | csp.Var _ => []
  | csp.Sum branches => events_all only_free true branches
  | csp.Internal P Q => events only_free P ++ events only_free Q
  | csp.Parallel A P Q => A ++ (events only_free P ++ events only_free Q)
  | csp.Hide H P =>
    cond only_free
      (filter (fun (a : Nat) => not (member a H)) (events only_free P))
      (H ++ events only_free P)
  | csp.Rename g P => flat_map both_sides g ++ events only_free P
  | csp.Rec _ group => events_all only_free false group

def events_all (only_free : Bool) (with_keys : Bool) (parts : List (Nat × csp)) : List Nat :=
  match parts with
  | [] => []
  | (key, P) :: rest =>
    cond with_keys [key] [] ++ (events only_free P ++ events_all only_free with_keys rest)
end

/-! ## Abbreviations. Lean gets no coercion from `ident` to `name`; the first three stand in. -/

def send (channel : ident) (values : List ident) : pi :=
  pi.Out (nearest channel) (map nearest values)
def input (channel : ident) (xs : List ident) (P : pi) : pi := pi.Inp (nearest channel) xs P
def serve (channel : ident) (xs : List ident) (P : pi) : pi := pi.Rep (nearest channel) xs P

def yes (lock : name) : pi := pi.Inp lock [t, f] (send t [])
def no (lock : name) : pi := pi.Inp lock [t, f] (send f [])
def test (lock : ident) (P Q : pi) : pi :=
  restrict [t, f] (product [send lock [t, f], input t [] P, input f [] Q])
def offer : pi := input r [] (yes (nearest l))
def spent : pi := serve r [] (no (nearest l))

/-! ## The inner layer -/

def route (E : List action) (P : pi) (onward : action → pi) : pi :=
  pi.New act (product [P, serve act [c, x, y, z]
    (product (map (fun (e : action) => pi.Match (nearest c) (nearest (label e)) (onward e)) E))])
def up (e : action) : pi := send act' [label e, x, y, z]
def bridge : pi := serve act' [c, x, y, z] (send act [c, x, y, z])

def to_side (side : Nat → ident) (A : List Nat) (e : action) : pi :=
  match e with
  | action.Tau => up action.Tau
  | action.Visible a =>
    match place 0 a A with
    | Option.some i => send (side i) [x, y, z]
    | Option.none => up (action.Visible a)

def sim : pi :=
  pi.New l' (product [send l' [], serve l' [] (input r [] (product [send rl [], test ll
    (product [send rr [], test lr
      (product [yes (nearest l), test s
        (product [yes (nearest sl), yes (nearest sr), spent])
        (product [no (nearest sl), no (nearest sr), send l' []])])
      (product [no (nearest l), no (nearest sl), spent])])
    (product [no (nearest l), spent])]))])

def synch (i : Nat) (a : Nat) : pi :=
  pi.New next (product [send next [right i], serve next [syn] (input (left i) [rl, ll, sl]
    (pi.New syn' (product [
      serve syn [rr, lr, sr] (product [
        restrict [r, l, s] (product [send act [ev a, r, l, s], sim]),
        send syn' [rr, lr, sr]]),
      pi.New syn (product [send next [syn], serve syn' [x, y, z] (send syn [x, y, z])])])))])

def branch (i : Nat) (a : Nat) (P : pi) : pi :=
  product [send act [ev a, r, l, s_ i],
    pi.New k (product [send k [], serve k [] (test (s_ i)
      (product [send k [], P, spent])
      (product [send k [], offer]))])]

/-- What the router above operand `P` passes, where `all` is all events of the whole source. As
printed, that is the free names of the `operands` and the events that the operator `mentions`. -/
def passed (v : variant) (all : List Nat) (mentions : List Nat) (operands : List csp) (P : csp) :
    List action :=
  match v with
  | variant.Printed =>
    map action.Visible (distinct [] (flat_map (events true) operands ++ mentions))
  | variant.Repaired =>
    action.Tau :: map action.Visible (cond («scoped» [] P) (distinct [] (events false P)) all)

/-- What a recursive call carries. -/
def carried (v : variant) : List ident :=
  match v with
  | variant.Printed => []
  | variant.Repaired => [act]

def restricted (v : variant) (H : List Nat) : List ident :=
  match v with
  | variant.Printed => map ev H
  | variant.Repaired => []

mutual
def inner (v : variant) (all : List Nat) (S : csp) : pi :=
  match S with
  | csp.Stop => pi.Nil
  | csp.Success => pi.Tick
  | csp.Div => pi.New rep (product [send rep [], serve rep [] (send rep [])])
  | csp.Internal P Q =>
    pi.New m (product [input m [] (inner v all P), input m [] (inner v all Q), send m []])
  | csp.Sum branches =>
    restrict (r :: l :: map_from (fun (i : Nat) (_a : Nat) => s_ i) 0 (keys branches))
      (product (offer :: map_from
        (fun (i : Nat) (b : Nat × pi) => branch i (Prod.fst b) (Prod.snd b))
        0 (inner_all v all branches)))
  | csp.Hide H P =>
    pi.New act' (product [
      restrict (restricted v H)
        (route (passed v all H [P] P) (inner v all P) (fun (e : action) => up (conceal H e))),
      bridge])
  | csp.Rename g P =>
    pi.New act' (product [
      route (passed v all (keys g) [P] P) (inner v all P)
        (fun (e : action) => product (map up (images g e))),
      bridge])
  | csp.Parallel A P Q =>
    restrict (act' :: (map_from (fun (i : Nat) (_a : Nat) => left i) 0 A ++
        map_from (fun (i : Nat) (_a : Nat) => right i) 0 A))
      (product [
        route (passed v all A [P, Q] P) (inner v all P) (to_side left A),
        route (passed v all A [P, Q] Q) (inner v all Q) (to_side right A),
        product (map_from synch 0 A),
        bridge])
  | csp.Rec X group =>
    restrict (map x_ (keys group))
      (product (send (x_ X) (carried v) :: map
        (fun (d : Nat × pi) => serve (x_ (Prod.fst d)) (carried v) (Prod.snd d))
        (inner_all v all group)))
  | csp.Var X => send (x_ X) (carried v)

def inner_all (v : variant) (all : List Nat) (parts : List (Nat × csp)) : List (Nat × pi) :=
  match parts with
  | [] => []
  | (key, P) :: rest => (key, inner v all P) :: inner_all v all rest
end

/-! ## The coordinators. The match `c = c` keeps the event in the term, which barbs need. -/

def accept : pi := pi.Match (nearest c) (nearest c) (yes (nearest s))

def central (P : pi) : pi :=
  restrict [act, once] (product [P, send once [], serve once [] (input act [c, r, l, s]
    (product [send r [], test l (product [send once [], accept]) (send once [])]))])

def decentral (P : pi) : pi :=
  pi.New act (product [P, serve act [c, r, l, s] (product [send r [], test l accept pi.Nil])])

def encode (v : variant) (co : coordinator) (S : csp) : pi :=
  match co with
  | coordinator.Central => central (inner v (distinct [] (events false S)) S)
  | coordinator.Decentral => decentral (inner v (distinct [] (events false S)) S)

end Csp2ccs
