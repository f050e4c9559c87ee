import Csp2ccs.Spec.Csp

/-! The target calculus: asynchronous pi with matching and success. -/

set_option autoImplicit false

namespace Csp2ccs

/-- The paper's table of reserved names. A restriction keeps its role wherever it moves. -/
inductive role : Type where
  | Event : role
  | Silent : role
  | Announcement : role
  | Argument : role
  | Request : role
  | Lock : role
  | Verdict : role
  | Retry : role
  | Loop : role
  | Left : role
  | Right : role
  | Next : role
  | Syn : role
  | Boolean : role
  | Once : role
  | Choice : role
  | Divergence : role
  | Recursion : role
  deriving DecidableEq

inductive ident : Type where
  | Id (kind : role) (index : Nat) : ident
  deriving DecidableEq

def role_of (x : ident) : role :=
  match x with
  | ident.Id kind _ => kind

def number (x : ident) : Nat :=
  match x with
  | ident.Id _ index => index

/-- An occurrence of an identifier says how many binders of that same identifier it passes over.
So the encoder can reuse names as the paper does, and substitution never captures. -/
inductive name : Type where
  | Name (x : ident) (binders : Nat) : name
  deriving DecidableEq

def ident_of (n : name) : ident :=
  match n with
  | name.Name x _ => x

def passes (n : name) : Nat :=
  match n with
  | name.Name _ binders => binders

def nearest (x : ident) : name := name.Name x 0

inductive pi : Type where
  | Nil : pi
  | Tick : pi
  | Par (P Q : pi) : pi
  | New (x : ident) (P : pi) : pi
  | Out (c : name) (values : List name) : pi
  | Inp (c : name) (xs : List ident) (P : pi) : pi
  | Rep (c : name) (xs : List ident) (P : pi) : pi
  | Match (a b : name) (P : pi) : pi
  deriving DecidableEq

def product (Ps : List pi) : pi := List.foldr pi.Par pi.Nil Ps
def restrict (xs : List ident) (P : pi) : pi := List.foldr pi.New P xs

/-! ## Substitution -/

def same_ident (x y : ident) : Bool := decide (x = y)

/-- What `n` is called under one more binder of `x`. -/
def shift (x : ident) (n : name) : name :=
  cond (same_ident x (ident_of n)) (name.Name x (passes n + 1)) n

def shift_all (xs : List ident) (n : name) : name :=
  List.foldl (fun (m : name) (x : ident) => shift x m) n xs

/-- Removes a binder of `x`: what it bound becomes `v`, and all else goes through `sigma`. -/
def bind (x : ident) (v : name) (sigma : name → name) (n : name) : name :=
  match same_ident x (ident_of n), passes n with
  | true, Nat.zero => v
  | true, Nat.succ k => sigma (name.Name x k)
  | false, _ => sigma n

def bind_all (xs : List ident) (vs : List name) (sigma : name → name) : name → name :=
  match xs, vs with
  | x :: xs', v :: vs' => bind_all xs' vs' (bind x v sigma)
  | _, _ => sigma

def under (sigma : name → name) (x : ident) : name → name :=
  bind x (nearest x) (fun n => shift x (sigma n))

def subst (sigma : name → name) (T : pi) : pi :=
  match T with
  | pi.Nil => pi.Nil
  | pi.Tick => pi.Tick
  | pi.Par P Q => pi.Par (subst sigma P) (subst sigma Q)
  | pi.New x P => pi.New x (subst (under sigma x) P)
  | pi.Out c vs => pi.Out (sigma c) (map sigma vs)
  | pi.Inp c xs P => pi.Inp (sigma c) xs (subst (List.foldl under sigma xs) P)
  | pi.Rep c xs P => pi.Rep (sigma c) xs (subst (List.foldl under sigma xs) P)
  | pi.Match a b P => pi.Match (sigma a) (sigma b) (subst sigma P)

def receive (xs : List ident) (vs : List name) (P : pi) : pi :=
  subst (bind_all xs vs (fun n => n)) P

/-- Takes the names under `New x (New y _)` to those under `New y (New x _)`. -/
def exchange (x y : ident) : name → name :=
  bind y (shift x (nearest y)) (bind x (nearest x) (fun n => shift x (shift y n)))

/-! ## Structural congruence and reduction -/

/-- The paper's rules, with alpha-conversion and the exchange of restrictions. None of them reaches
under a prefix. -/
inductive congruent : pi → pi → Prop where
  | congruent_refl (P : pi) : congruent P P
  | congruent_sym (P Q : pi) : congruent P Q → congruent Q P
  | congruent_trans (P Q R : pi) : congruent P Q → congruent Q R → congruent P R
  | congruent_par (P P' Q : pi) : congruent P P' → congruent (pi.Par P Q) (pi.Par P' Q)
  | congruent_new (x : ident) (P P' : pi) : congruent P P' → congruent (pi.New x P) (pi.New x P')
  | par_nil (P : pi) : congruent (pi.Par P pi.Nil) P
  | par_comm (P Q : pi) : congruent (pi.Par P Q) (pi.Par Q P)
  | par_assoc (P Q R : pi) : congruent (pi.Par P (pi.Par Q R)) (pi.Par (pi.Par P Q) R)
  | new_nil (x : ident) : congruent (pi.New x pi.Nil) pi.Nil
  | new_extrude (x : ident) (P Q : pi) :
    congruent (pi.Par P (pi.New x Q)) (pi.New x (pi.Par (subst (shift x) P) Q))
  | new_exchange (x y : ident) (P : pi) :
    congruent (pi.New x (pi.New y P)) (pi.New y (pi.New x (subst (exchange x y) P)))
  | new_alpha (x y : ident) (P : pi) :
    role_of x = role_of y →
    congruent (pi.New x P) (pi.New y (subst (bind x (nearest y) (shift y)) P))
  | match_same (a : name) (P : pi) : congruent (pi.Match a a P) P
  | match_distinct (a b : name) (P : pi) : a ≠ b → congruent (pi.Match a b P) pi.Nil

inductive step : pi → pi → Prop where
  | step_com (c : name) (xs : List ident) (vs : List name) (P : pi) :
    List.length xs = List.length vs → step (pi.Par (pi.Out c vs) (pi.Inp c xs P)) (receive xs vs P)
  | step_rep (c : name) (xs : List ident) (vs : List name) (P : pi) :
    List.length xs = List.length vs →
    step (pi.Par (pi.Rep c xs P) (pi.Out c vs)) (pi.Par (pi.Rep c xs P) (receive xs vs P))
  | step_par (P P' Q : pi) : step P P' → step (pi.Par P Q) (pi.Par P' Q)
  | step_new (x : ident) (P P' : pi) : step P P' → step (pi.New x P) (pi.New x P')
  | step_congruent (P P' Q Q' : pi) : congruent P P' → step P' Q' → congruent Q' Q → step P Q

def target_success (T : pi) : Prop := ∃ (R : pi), congruent T (pi.Par pi.Tick R)

/-! ## Renaming events -/

def rename_ident (sigma : Nat → Nat) (x : ident) : ident :=
  match role_of x with
  | role.Event => ident.Id role.Event (sigma (number x))
  | _ => x

def rename_name (sigma : Nat → Nat) (n : name) : name :=
  name.Name (rename_ident sigma (ident_of n)) (passes n)

/-- The paper's sigma'. Like `rename_source` it also renames hidden events, which only the printed
variant restricts; for an injective `sigma` that is an alpha-conversion. -/
def rename_target (sigma : Nat → Nat) (T : pi) : pi :=
  match T with
  | pi.Nil => pi.Nil
  | pi.Tick => pi.Tick
  | pi.Par P Q => pi.Par (rename_target sigma P) (rename_target sigma Q)
  | pi.New x P => pi.New (rename_ident sigma x) (rename_target sigma P)
  | pi.Out c vs => pi.Out (rename_name sigma c) (map (rename_name sigma) vs)
  | pi.Inp c xs P =>
    pi.Inp (rename_name sigma c) (map (rename_ident sigma) xs) (rename_target sigma P)
  | pi.Rep c xs P =>
    pi.Rep (rename_name sigma c) (map (rename_ident sigma) xs) (rename_target sigma P)
  | pi.Match a b P =>
    pi.Match (rename_name sigma a) (rename_name sigma b) (rename_target sigma P)

end Csp2ccs
