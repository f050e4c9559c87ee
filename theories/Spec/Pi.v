(** The target calculus: asynchronous pi with matching and success. *)
From Coq Require Export List BinNat.
Export ListNotations.

(** The paper's table of reserved names. A restriction keeps its role wherever it moves. *)
Inductive role : Type :=
| Event | Silent | Announcement | Argument | Request | Lock | Verdict | Retry | Loop
| Left | Right | Next | Syn | Boolean | Once | Choice | Divergence | Recursion.

Record ident : Type := Id { role_of : role; number : N }.

(** An occurrence of an identifier says how many binders of that same identifier it passes over.
    So the encoder can reuse names as the paper does, and substitution never captures. *)
Record name : Type := Name { ident_of : ident; passes : nat }.

Definition nearest (x : ident) : name := Name x 0.
Coercion nearest : ident >-> name.

Inductive pi : Type :=
| Nil
| Tick
| Par (P Q : pi)
| New (x : ident) (P : pi)
| Out (c : name) (values : list name)
| Inp (c : name) (parameters : list ident) (P : pi)
| Rep (c : name) (parameters : list ident) (P : pi)
| Match (a b : name) (P : pi).

Definition product (Ps : list pi) : pi := fold_right Par Nil Ps.
Definition restrict (xs : list ident) (P : pi) : pi := fold_right New P xs.

(** * Substitution *)

Scheme Equality for role.

Definition same_ident (x y : ident) : bool :=
  role_beq (role_of x) (role_of y) && N.eqb (number x) (number y).

(** What [n] is called under one more binder of [x]. *)
Definition shift (x : ident) (n : name) : name :=
  if same_ident x (ident_of n) then Name x (S (passes n)) else n.

Definition shift_all (xs : list ident) (n : name) : name := fold_left (fun n x => shift x n) xs n.

(** Removes a binder of [x]: what it bound becomes [v], and all else goes through [sigma]. *)
Definition bind (x : ident) (v : name) (sigma : name -> name) (n : name) : name :=
  if same_ident x (ident_of n)
  then match passes n with O => v | S k => sigma (Name x k) end
  else sigma n.

Fixpoint bind_all (xs : list ident) (vs : list name) (sigma : name -> name) : name -> name :=
  match xs, vs with
  | x :: xs, v :: vs => bind_all xs vs (bind x v sigma)
  | _, _ => sigma
  end.

Definition under (sigma : name -> name) (x : ident) : name -> name :=
  bind x x (fun n => shift x (sigma n)).

Fixpoint subst (sigma : name -> name) (P : pi) : pi :=
  match P with
  | Nil | Tick => P
  | Par P Q => Par (subst sigma P) (subst sigma Q)
  | New x P => New x (subst (under sigma x) P)
  | Out c vs => Out (sigma c) (map sigma vs)
  | Inp c xs P => Inp (sigma c) xs (subst (fold_left under xs sigma) P)
  | Rep c xs P => Rep (sigma c) xs (subst (fold_left under xs sigma) P)
  | Match a b P => Match (sigma a) (sigma b) (subst sigma P)
  end.

Definition receive (xs : list ident) (vs : list name) (P : pi) : pi :=
  subst (bind_all xs vs (fun n => n)) P.

(** Takes the names under [New x (New y _)] to those under [New y (New x _)]. *)
Definition exchange (x y : ident) : name -> name :=
  bind y (shift x y) (bind x x (fun n => shift x (shift y n))).

(** * Structural congruence and reduction *)

Reserved Notation "P == Q" (at level 70).

(** The paper's rules, with alpha-conversion and the exchange of restrictions. None of them reaches
    under a prefix: see finding 7 in Errata.v. *)
Inductive congruent : pi -> pi -> Prop :=
| congruent_refl P : P == P
| congruent_sym P Q : P == Q -> Q == P
| congruent_trans P Q R : P == Q -> Q == R -> P == R
| congruent_par P P' Q : P == P' -> Par P Q == Par P' Q
| congruent_new x P P' : P == P' -> New x P == New x P'
| par_nil P : Par P Nil == P
| par_comm P Q : Par P Q == Par Q P
| par_assoc P Q R : Par P (Par Q R) == Par (Par P Q) R
| new_nil x : New x Nil == Nil
| new_extrude x P Q : Par P (New x Q) == New x (Par (subst (shift x) P) Q)
| new_exchange x y P : New x (New y P) == New y (New x (subst (exchange x y) P))
| new_alpha x y P : role_of x = role_of y -> New x P == New y (subst (bind x y (shift y)) P)
| match_same a P : Match a a P == P
| match_distinct a b P : a <> b -> Match a b P == Nil
where "P == Q" := (congruent P Q).

Inductive step : pi -> pi -> Prop :=
| step_com c xs vs P :
    length xs = length vs -> step (Par (Out c vs) (Inp c xs P)) (receive xs vs P)
| step_rep c xs vs P :
    length xs = length vs -> step (Par (Rep c xs P) (Out c vs)) (Par (Rep c xs P) (receive xs vs P))
| step_par P P' Q : step P P' -> step (Par P Q) (Par P' Q)
| step_new x P P' : step P P' -> step (New x P) (New x P')
| step_congruent P P' Q Q' : P == P' -> step P' Q' -> Q' == Q -> step P Q.

Definition target_success (T : pi) : Prop := exists R, T == Par Tick R.

(** * Renaming events *)

Definition rename_ident (sigma : N -> N) (x : ident) : ident :=
  match role_of x with Event => Id Event (sigma (number x)) | _ => x end.

Definition rename_name (sigma : N -> N) (n : name) : name :=
  Name (rename_ident sigma (ident_of n)) (passes n).

(** The paper's sigma'. Like [rename_source] it also renames hidden events, which only the printed
    variant restricts; for an injective [sigma] that is an alpha-conversion. *)
Fixpoint rename_target (sigma : N -> N) (P : pi) : pi :=
  match P with
  | Nil | Tick => P
  | Par P Q => Par (rename_target sigma P) (rename_target sigma Q)
  | New x P => New (rename_ident sigma x) (rename_target sigma P)
  | Out c vs => Out (rename_name sigma c) (map (rename_name sigma) vs)
  | Inp c xs P => Inp (rename_name sigma c) (map (rename_ident sigma) xs) (rename_target sigma P)
  | Rep c xs P => Rep (rename_name sigma c) (map (rename_ident sigma) xs) (rename_target sigma P)
  | Match a b P => Match (rename_name sigma a) (rename_name sigma b) (rename_target sigma P)
  end.
