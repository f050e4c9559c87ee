/-!
The source calculus: the paper's CSP with success, where hiding takes a set, renaming takes a
relation and recursion is simultaneous.

Where Coq recurses through `map`, a function here has a companion for the list inside `Sum` and
`Rec`. The recursion is then structural, so the kernel can evaluate it.
-/

set_option autoImplicit false

namespace Csp2ccs

abbrev event : Type := Nat
abbrev «variable» : Type := Nat

inductive csp : Type where
  | Stop : csp
  | Div : csp
  | Success : csp
  | Var (X : Nat) : csp
  | Sum (branches : List (Nat × csp)) : csp
  | Internal (P Q : csp) : csp
  | Parallel (A : List Nat) (P Q : csp) : csp
  | Hide (H : List Nat) (P : csp) : csp
  | Rename (f : List (Nat × Nat)) (P : csp) : csp
  | Rec (X : Nat) (group : List (Nat × csp)) : csp

inductive action : Type where
  | Tau : action
  | Visible (a : Nat) : action

def map {A B : Type} (g : A → B) (items : List A) : List B :=
  match items with
  | [] => []
  | a :: rest => g a :: map g rest

def filter {A : Type} (keep : A → Bool) (items : List A) : List A :=
  match items with
  | [] => []
  | a :: rest => cond (keep a) (a :: filter keep rest) (filter keep rest)

def flat_map {A B : Type} (g : A → List B) (items : List A) : List B :=
  match items with
  | [] => []
  | a :: rest => g a ++ flat_map g rest

def keys {A : Type} (pairs : List (Nat × A)) : List Nat := map Prod.fst pairs

def member (a : Nat) (items : List Nat) : Bool :=
  match items with
  | [] => false
  | b :: rest => Nat.beq a b || member a rest

mutual
/-- Every variable of `S` is bound in `S` or is in `scope`, and each `Rec` starts at its own. -/
def «scoped» (scope : List Nat) (S : csp) : Bool :=
  match S with
  | csp.Stop => true
  | csp.Div => true
  | csp.Success => true
  | csp.Var X => member X scope
  | csp.Sum branches => scoped_all scope branches
  | csp.Internal P Q => «scoped» scope P && «scoped» scope Q
  | csp.Parallel _ P Q => «scoped» scope P && «scoped» scope Q
  | csp.Hide _ P => «scoped» scope P
  | csp.Rename _ P => «scoped» scope P
  | csp.Rec X group => member X (keys group) && scoped_all (keys group ++ scope) group

def scoped_all (scope : List Nat) (parts : List (Nat × csp)) : Bool :=
  match parts with
  | [] => true
  | (_, P) :: rest => «scoped» scope P && scoped_all scope rest
end

def closed (P : csp) : Prop := «scoped» [] P = true

mutual
/-- Replaces each free variable `X` by `value X`. Steps of closed terms insert closed terms only,
so nothing is captured. -/
def replace (value : Nat → csp) (S : csp) : csp :=
  match S with
  | csp.Stop => csp.Stop
  | csp.Div => csp.Div
  | csp.Success => csp.Success
  | csp.Var X => value X
  | csp.Sum branches => csp.Sum (replace_all value branches)
  | csp.Internal P Q => csp.Internal (replace value P) (replace value Q)
  | csp.Parallel A P Q => csp.Parallel A (replace value P) (replace value Q)
  | csp.Hide H P => csp.Hide H (replace value P)
  | csp.Rename f P => csp.Rename f (replace value P)
  | csp.Rec X group =>
    csp.Rec X (replace_all (fun Y => cond (member Y (keys group)) (csp.Var Y) (value Y)) group)

def replace_all (value : Nat → csp) (parts : List (Nat × csp)) : List (Nat × csp) :=
  match parts with
  | [] => []
  | (key, P) :: rest => (key, replace value P) :: replace_all value rest
end

def unfold_in (group : List (Nat × csp)) (P : csp) : csp :=
  replace (fun Y => cond (member Y (keys group)) (csp.Rec Y group) (csp.Var Y)) P

def among (A : List Nat) (e : action) : Bool :=
  match e with
  | action.Tau => false
  | action.Visible a => member a A

def conceal (H : List Nat) (e : action) : action := cond (among H e) action.Tau e

/-- An action that `f` does not mention stays as it is. -/
def images (f : List (Nat × Nat)) (e : action) : List action :=
  match e with
  | action.Tau => [action.Tau]
  | action.Visible a =>
    match filter (fun (pair : Nat × Nat) => Nat.beq a (Prod.fst pair)) f with
    | [] => [action.Visible a]
    | first :: rest => map (fun (pair : Nat × Nat) => action.Visible (Prod.snd pair)) (first :: rest)

inductive transition : csp → action → csp → Prop where
  | by_div : transition csp.Div action.Tau csp.Div
  | by_sum (branches : List (Nat × csp)) (a : Nat) (P : csp) :
    (a, P) ∈ branches → transition (csp.Sum branches) (action.Visible a) P
  | by_internal_left (P Q : csp) : transition (csp.Internal P Q) action.Tau P
  | by_internal_right (P Q : csp) : transition (csp.Internal P Q) action.Tau Q
  | by_left (A : List Nat) (P Q : csp) (e : action) (P' : csp) :
    transition P e P' → among A e = false →
    transition (csp.Parallel A P Q) e (csp.Parallel A P' Q)
  | by_right (A : List Nat) (P Q : csp) (e : action) (Q' : csp) :
    transition Q e Q' → among A e = false →
    transition (csp.Parallel A P Q) e (csp.Parallel A P Q')
  | by_both (A : List Nat) (P Q : csp) (e : action) (P' Q' : csp) :
    transition P e P' → transition Q e Q' → among A e = true →
    transition (csp.Parallel A P Q) e (csp.Parallel A P' Q')
  | by_hide (H : List Nat) (P : csp) (e : action) (P' : csp) :
    transition P e P' → transition (csp.Hide H P) (conceal H e) (csp.Hide H P')
  | by_rename (f : List (Nat × Nat)) (P : csp) (e e' : action) (P' : csp) :
    transition P e P' → e' ∈ images f e → transition (csp.Rename f P) e' (csp.Rename f P')
  | by_rec (X : Nat) (group : List (Nat × csp)) (P : csp) :
    (X, P) ∈ group → transition (csp.Rec X group) action.Tau (unfold_in group P)

/-- Rule Red: every transition, visible or not, is a reduction. -/
def source_step (P P' : csp) : Prop := ∃ (e : action), transition P e P'

def source_barb (P : csp) (a : Nat) : Prop := ∃ (P' : csp), transition P (action.Visible a) P'

def source_success (S : csp) : Prop :=
  match S with
  | csp.Success => True
  | csp.Parallel _ P Q => source_success P ∨ source_success Q
  | csp.Hide _ P => source_success P
  | csp.Rename _ P => source_success P
  | _ => False

def rename_pair (sigma : Nat → Nat) (pair : Nat × Nat) : Nat × Nat :=
  (sigma (Prod.fst pair), sigma (Prod.snd pair))

mutual
/-- Applies `sigma` to every event that is written in `S`, hidden or not. -/
def rename_source (sigma : Nat → Nat) (S : csp) : csp :=
  match S with
  | csp.Stop => csp.Stop
  | csp.Div => csp.Div
  | csp.Success => csp.Success
  | csp.Var X => csp.Var X
  | csp.Sum branches => csp.Sum (rename_all sigma sigma branches)
  | csp.Internal P Q => csp.Internal (rename_source sigma P) (rename_source sigma Q)
  | csp.Parallel A P Q =>
    csp.Parallel (map sigma A) (rename_source sigma P) (rename_source sigma Q)
  | csp.Hide H P => csp.Hide (map sigma H) (rename_source sigma P)
  | csp.Rename f P => csp.Rename (map (rename_pair sigma) f) (rename_source sigma P)
  | csp.Rec X group => csp.Rec X (rename_all sigma (fun Y => Y) group)

def rename_all (sigma : Nat → Nat) (on_key : Nat → Nat) (parts : List (Nat × csp)) :
    List (Nat × csp) :=
  match parts with
  | [] => []
  | (key, P) :: rest => (on_key key, rename_source sigma P) :: rename_all sigma on_key rest
end

end Csp2ccs
