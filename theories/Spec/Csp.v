(** The source calculus: the paper's CSP with success, where hiding takes a set, renaming takes a
    relation and recursion is simultaneous. *)
From Coq Require Export List BinNat.
Export ListNotations.

Definition event : Type := N.
Definition variable : Type := N.

Inductive csp : Type :=
| Stop
| Div
| Success
| Var (X : variable)
| Sum (branches : list (event * csp))
| Internal (P Q : csp)
| Parallel (A : list event) (P Q : csp)
| Hide (H : list event) (P : csp)
| Rename (f : list (event * event)) (P : csp)
| Rec (X : variable) (group : list (variable * csp)).

Inductive action : Type := Tau | Visible (a : event).

Definition member (a : N) (A : list N) : bool := existsb (N.eqb a) A.

(** Every variable of [P] is bound in [P] or is in [scope], and each [Rec] starts at its own. *)
Fixpoint scoped (scope : list variable) (P : csp) : bool :=
  match P with
  | Stop | Div | Success => true
  | Var X => member X scope
  | Sum branches => forallb (fun b => scoped scope (snd b)) branches
  | Internal P Q | Parallel _ P Q => scoped scope P && scoped scope Q
  | Hide _ P | Rename _ P => scoped scope P
  | Rec X group =>
      let inner := map fst group ++ scope in
      member X (map fst group) && forallb (fun d => scoped inner (snd d)) group
  end.

Definition closed (P : csp) : Prop := scoped [] P = true.

(** Replaces each free variable [X] by [value X]. Steps of closed terms insert closed terms only,
    so nothing is captured. *)
Fixpoint replace (value : variable -> csp) (P : csp) : csp :=
  match P with
  | Stop | Div | Success => P
  | Var X => value X
  | Sum branches => Sum (map (fun b => (fst b, replace value (snd b))) branches)
  | Internal P Q => Internal (replace value P) (replace value Q)
  | Parallel A P Q => Parallel A (replace value P) (replace value Q)
  | Hide H P => Hide H (replace value P)
  | Rename f P => Rename f (replace value P)
  | Rec X group =>
      let inner := fun Y => if member Y (map fst group) then Var Y else value Y in
      Rec X (map (fun d => (fst d, replace inner (snd d))) group)
  end.

Definition unfold_in (group : list (variable * csp)) (P : csp) : csp :=
  replace (fun Y => if member Y (map fst group) then Rec Y group else Var Y) P.

Definition among (A : list event) (e : action) : bool :=
  match e with Tau => false | Visible a => member a A end.

Definition conceal (H : list event) (e : action) : action := if among H e then Tau else e.

(** An action that [f] does not mention stays as it is. *)
Definition images (f : list (event * event)) (e : action) : list action :=
  match e with
  | Tau => [Tau]
  | Visible a =>
      match filter (fun pair => N.eqb a (fst pair)) f with
      | [] => [e]
      | pairs => map (fun pair => Visible (snd pair)) pairs
      end
  end.

Inductive transition : csp -> action -> csp -> Prop :=
| by_div : transition Div Tau Div
| by_sum branches a P : In (a, P) branches -> transition (Sum branches) (Visible a) P
| by_internal_left P Q : transition (Internal P Q) Tau P
| by_internal_right P Q : transition (Internal P Q) Tau Q
| by_left A P Q e P' :
    transition P e P' -> among A e = false -> transition (Parallel A P Q) e (Parallel A P' Q)
| by_right A P Q e Q' :
    transition Q e Q' -> among A e = false -> transition (Parallel A P Q) e (Parallel A P Q')
| by_both A P Q e P' Q' :
    transition P e P' -> transition Q e Q' -> among A e = true ->
    transition (Parallel A P Q) e (Parallel A P' Q')
| by_hide H P e P' : transition P e P' -> transition (Hide H P) (conceal H e) (Hide H P')
| by_rename f P e e' P' :
    transition P e P' -> In e' (images f e) -> transition (Rename f P) e' (Rename f P')
| by_rec X group P : In (X, P) group -> transition (Rec X group) Tau (unfold_in group P).

(** Rule Red: every transition, visible or not, is a reduction. *)
Definition source_step (P P' : csp) : Prop := exists e, transition P e P'.

Definition source_barb (P : csp) (a : event) : Prop := exists P', transition P (Visible a) P'.

Fixpoint source_success (P : csp) : Prop :=
  match P with
  | Success => True
  | Parallel _ P Q => source_success P \/ source_success Q
  | Hide _ P | Rename _ P => source_success P
  | _ => False
  end.

(** Applies [sigma] to every event that is written in [P], hidden or not. *)
Fixpoint rename_source (sigma : event -> event) (P : csp) : csp :=
  match P with
  | Stop | Div | Success | Var _ => P
  | Sum branches => Sum (map (fun b => (sigma (fst b), rename_source sigma (snd b))) branches)
  | Internal P Q => Internal (rename_source sigma P) (rename_source sigma Q)
  | Parallel A P Q => Parallel (map sigma A) (rename_source sigma P) (rename_source sigma Q)
  | Hide H P => Hide (map sigma H) (rename_source sigma P)
  | Rename f P =>
      Rename (map (fun pair => (sigma (fst pair), sigma (snd pair))) f) (rename_source sigma P)
  | Rec X group => Rec X (map (fun d => (fst d, rename_source sigma (snd d))) group)
  end.
