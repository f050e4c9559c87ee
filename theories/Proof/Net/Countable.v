(** Tokens and channels can be numbered. That decides their equality, and makes
    a channel a name. *)
From Coq Require Import Cantor.
From Csp2ccs.Spec Require Import Csp Pi.
From Csp2ccs.Proof Require Import Lists Source Net.Tokens.

Inductive tree : Type := Tip (n : N) | Fork (a b : tree).

(** A type whose values can be written as trees, no two alike. *)
Class Countable (A : Type) : Type := {
  code : A -> tree;
  code_injective : forall a b, code a = code b -> a = b
}.

Definition tree_eq_dec (a b : tree) : {a = b} + {a <> b}.
Proof.
  decide equality.
  apply N.eq_dec.
Defined.

Definition equal {A : Type} `{Countable A} (a b : A) : {a = b} + {a <> b} :=
  match tree_eq_dec (code a) (code b) with
  | left same => left (code_injective a b same)
  | right differ => right (fun same => differ (f_equal code same))
  end.

Fixpoint tree_number (t : tree) : nat :=
  match t with
  | Tip n => 2 * N.to_nat n
  | Fork a b => 1 + 2 * to_nat (tree_number a, tree_number b)
  end.

Lemma tree_number_injective (a : tree) :
  forall b : tree, tree_number a = tree_number b -> a = b.
Proof.
  induction a as [n|a1 IH1 a2 IH2];
    intros [m|b1 b2];
    cbn [tree_number];
    intros Heq;
    try lia.
  - f_equal.
    lia.
  - assert (Hpair :
              to_nat (tree_number a1, tree_number a2) =
              to_nat (tree_number b1, tree_number b2)) by lia.
    apply (f_equal of_nat) in Hpair.
    rewrite !cancel_of_to in Hpair.
    injection Hpair.
    intros.
    f_equal; auto.
Qed.

Definition tagged (tag : N) {A : Type} `{Countable A} (a : A) : tree :=
  Fork (Tip tag) (code a).

Lemma tagged_injective {A B : Type} `{Countable A} `{Countable B} (i j : N)
    (a : A) (b : B) :
  tagged i a = tagged j b -> i = j /\ code a = code b.
Proof.
  intros Heq.
  now injection Heq.
Qed.

Definition same_tag (s t : tree) : bool :=
  match s, t with
  | Fork (Tip i) _, Fork (Tip j) _ => N.eqb i j
  | _, _ => true
  end.

(** Two constructors with different tags need no argument, which matters for a
    type with a thousand pairs of them. *)
Lemma by_same_tag (s t : tree) (claim : Prop) :
  (if same_tag s t then s = t -> claim else True) -> s = t -> claim.
Proof.
  intros Hsame ->.
  replace (same_tag t t) with true in Hsame; [auto|].
  destruct t as [|[]]; cbn; auto using N.eqb_refl.
Qed.

(** Proves that a code which tags the constructors of a type without recursion
    is injective. *)
Ltac by_tags :=
  intros a b;
  apply by_same_tag;
  destruct a, b;
  try exact I;
  intros [_ Hfields%code_injective]%tagged_injective;
  congruence.

#[export, refine] Instance tree_countable : Countable tree := { code t := t }.
Proof. auto. Defined.

#[export, refine] Instance N_countable : Countable N := { code := Tip }.
Proof. congruence. Defined.

#[export, refine] Instance nat_countable : Countable nat :=
  { code n := Tip (N.of_nat n) }.
Proof.
  intros a b [= Heq].
  lia.
Defined.

#[export, refine] Instance bool_countable : Countable bool :=
  { code b := Tip (if b then 1 else 0) }.
Proof. now intros [] []. Defined.

#[export, refine] Instance pair_countable (A B : Type) `{Countable A}
    `{Countable B} : Countable (A * B) :=
  { code p := Fork (code (fst p)) (code (snd p)) }.
Proof.
  intros [] [] [= ->%code_injective ->%code_injective].
  reflexivity.
Defined.

Definition forks (items : list tree) : tree := fold_right Fork (Tip 0) items.

Lemma forks_injective {A : Type} (g : A -> tree) (xs : list A) :
  forall ys : list A,
    (forall x, In x xs -> forall y, g x = g y -> x = y) ->
    forks (map g xs) = forks (map g ys) ->
    xs = ys.
Proof.
  induction xs as [|x xs IH]; intros [|y ys] Hinj; try easy.
  intros [= Hhead Htail].
  f_equal; auto with datatypes.
Qed.

#[export, refine] Instance list_countable (A : Type) `{Countable A} :
    Countable (list A) :=
  { code xs := forks (map code xs) }.
Proof.
  intros xs ys.
  apply forks_injective.
  intros x _.
  apply code_injective.
Defined.

Fixpoint csp_code (S : csp) : tree :=
  let named :=
    fun items =>
      forks (map (fun b => Fork (Tip (fst b)) (csp_code (snd b))) items) in
  match S with
  | Stop => tagged 0 0
  | Div => tagged 1 0
  | Success => tagged 2 0
  | Var X => tagged 3 X
  | Sum bs => tagged 4 (named bs)
  | Internal P Q => tagged 5 (csp_code P, csp_code Q)
  | Parallel A P Q => tagged 6 (A, csp_code P, csp_code Q)
  | Hide H P => tagged 7 (H, csp_code P)
  | Rename f P => tagged 8 (f, csp_code P)
  | Rec X g => tagged 9 (X, named g)
  end.

#[export, refine] Instance csp_countable : Countable csp :=
  { code := csp_code }.
Proof.
  induction a using csp_induction;
    intros other;
    apply by_same_tag;
    destruct other;
    try exact I;
    intros [_ Hfields%code_injective]%tagged_injective;
    try injection Hfields; intros;
    f_equal; auto.
  - eapply forks_injective;
      [|eassumption];
      intros [x P] Hin [y Q] [= -> Hcode];
      f_equal;
      now apply (H _ Hin).
  - eapply forks_injective;
      [|eassumption];
      intros [x P] Hin [y Q] [= -> Hcode];
      f_equal;
      now apply (H _ Hin).
Defined.

Fixpoint role_code (r : role) (roles : list role) : N :=
  match roles with
  | [] => 0
  | r' :: rest => if role_beq r r' then 0 else N.succ (role_code r rest)
  end.

Definition all_roles : list role :=
  [Event; Silent; Announcement; Argument; Request; Lock; Verdict; Retry; Loop;
   Left; Right; Next; Syn; Boolean; Once; Choice; Divergence; Recursion].

#[export, refine] Instance role_countable : Countable role :=
  { code r := Tip (role_code r all_roles) }.
Proof.
  pose (decode n := nth (N.to_nat n) all_roles Event).
  assert (Hback : forall r, r = decode (role_code r all_roles))
    by (intros []; reflexivity).
  intros a b Heq.
  rewrite (Hback a), (Hback b).
  congruence.
Defined.

#[export, refine] Instance name_countable : Countable name :=
  { code n := let 'Name (Id r i) k := n in tagged 0 (r, i, k) }.
Proof.
  intros [[]] [[]] [_ Hfields%code_injective]%tagged_injective.
  congruence.
Defined.

#[export, refine] Instance action_countable : Countable action :=
  { code e := match e with Tau => tagged 0 0 | Visible a => tagged 1 a end }.
Proof. by_tags. Defined.

#[export, refine] Instance ename_countable : Countable ename := {
  code c :=
    match c with
    | Public e => tagged 0 e
    | Private n => tagged 1 n
    end
}.
Proof. by_tags. Defined.

#[export, refine] Instance operator_countable : Countable operator := {
  code op :=
    match op with
    | Synchronise A n => tagged 0 (A, n)
    | Conceal H => tagged 1 H
    | Relabel f => tagged 2 f
    end
}.
Proof. by_tags. Defined.

#[export, refine] Instance gate_countable : Countable gate :=
  { code g := let (n, op, h) := g in tagged 0 (n, op, h) }.
Proof. by_tags. Defined.

#[export, refine] Instance operand_countable : Countable operand :=
  { code o := let (g, side, n, E) := o in tagged 0 (g, side, n, E) }.
Proof. by_tags. Defined.

#[export, refine] Instance frame_countable : Countable frame :=
  { code fr := let (n, g, p, h) := fr in tagged 0 (n, g, p, h) }.
Proof. by_tags. Defined.

#[export, refine] Instance scope_countable : Countable scope :=
  { code sc := let (p, h, frames) := sc in tagged 0 (p, h, frames) }.
Proof. by_tags. Defined.

#[export, refine] Instance sum_countable : Countable sum :=
  { code u := let (n, bs, sc) := u in tagged 0 (n, bs, sc) }.
Proof. by_tags. Defined.

#[export, refine] Instance meeting_countable : Countable meeting :=
  { code y := let (g, p, i) := y in tagged 0 (g, p, i) }.
Proof. by_tags. Defined.

Fixpoint ann_code (a : ann) : tree :=
  match a with
  | Leaf u i => tagged 0 (u, i)
  | Pair n a b => tagged 1 (n, ann_code a, ann_code b)
  end.

#[export, refine] Instance ann_countable : Countable ann :=
  { code := ann_code }.
Proof.
  induction a;
    intros [];
    intros [Htag Hfields]%tagged_injective;
    try discriminate Htag;
    apply code_injective in Hfields;
    injection Hfields; intros;
    f_equal; auto.
Defined.

#[export, refine] Instance node_countable : Countable node := {
  code o :=
    match o with
    | SumNode u => tagged 0 u
    | SimNode n a b => tagged 1 (n, a, b)
    end
}.
Proof. by_tags. Defined.

#[export, refine] Instance tester_countable : Countable tester := {
  code K :=
    match K with
    | ForVerdict a => tagged 0 a
    | ForLeft n a b => tagged 1 (n, a, b)
    | ForRight n a b => tagged 2 (n, a, b)
    | ForTop c a => tagged 3 (c, a)
    end
}.
Proof. by_tags. Defined.

Definition chan_code (c : chan) : tree :=
  match c with
  | Outer n => tagged 0 n
  | NHidden n => tagged 1 n
  | NAct p => tagged 2 p
  | NBridge g p => tagged 3 (g, p)
  | NLeft y => tagged 4 y
  | NSyn y k => tagged 5 (y, k)
  | NPassed y n a k => tagged 6 (y, n, a, k)
  | NNext y => tagged 7 y
  | NRequest o => tagged 8 o
  | NLock o => tagged 9 o
  | NVerdict a => tagged 10 a
  | NTest n K b => tagged 11 (n, K, b)
  | NRearm u i => tagged 12 (u, i)
  | NRestart n a b => tagged 13 (n, a, b)
  | NOnce => tagged 14 0
  | NChoice n P Q sc => tagged 15 (n, P, Q, sc)
  | NSpin n p => tagged 16 (n, p)
  | NCall n fr frames X => tagged 17 (n, fr, frames, X)
  end.

#[export, refine] Instance chan_countable : Countable chan :=
  { code := chan_code }.
Proof. by_tags. Defined.

Definition token_code (t : token) : tree :=
  match t with
  | Announce p c a => tagged 0 (p, c, a)
  | Lifted g p c a => tagged 1 (g, p, c, a)
  | OnLeft y a => tagged 2 (y, a)
  | OnSyn y k b => tagged 3 (y, k, b)
  | Passed y n a k b => tagged 4 (y, n, a, k, b)
  | NextLink y k => tagged 5 (y, k)
  | Req o => tagged 6 o
  | Test n K => tagged 7 (n, K)
  | Answer n K v => tagged 8 (n, K, v)
  | Rearm u i => tagged 9 (u, i)
  | Restart n a b => tagged 10 (n, a, b)
  | Ready => tagged 11 0
  | Choose n P Q sc => tagged 12 (n, P, Q, sc)
  | Spin n p => tagged 13 (n, p)
  | Call frames X p => tagged 14 (frames, X, p)
  | Router o p => tagged 15 (o, p)
  | Bridge g p => tagged 16 (g, p)
  | NextServer y => tagged 17 y
  | LeftWait y k => tagged 18 (y, k)
  | Pairer y n a k => tagged 19 (y, n, a, k)
  | Forwarder y n a k => tagged 20 (y, n, a, k)
  | Idle o => tagged 21 o
  | Spent o => tagged 22 o
  | LockIs o v => tagged 23 (o, v)
  | VerdictIs a v => tagged 24 (a, v)
  | Wait n K v => tagged 25 (n, K, v)
  | RearmServer u i => tagged 26 (u, i)
  | RestartServer n a b => tagged 27 (n, a, b)
  | ReadyServer => tagged 28 0
  | Listener => tagged 29 0
  | Option n P Q sc side => tagged 30 (n, P, Q, sc, side)
  | SpinServer n p => tagged 31 (n, p)
  | Body fr frames X P => tagged 32 (fr, frames, X, P)
  | Done p => tagged 33 p
  end.

#[export, refine] Instance token_countable : Countable token :=
  { code := token_code }.
Proof. by_tags. Defined.

(** The pi name of a channel. Its [passes] field holds the channel's time. *)
Definition concrete (c : chan) : name :=
  Name (Id (chan_role c) (N.of_nat (tree_number (code c)))) (chan_time c).

(** Distinct channels have distinct names. *)
Lemma concrete_injective (c d : chan) : concrete c = concrete d -> c = d.
Proof.
  intros Heq%(f_equal (fun n => number (ident_of n))).
  apply code_injective, tree_number_injective.
  unfold concrete in Heq.
  cbn [number ident_of] in Heq.
  lia.
Qed.

Lemma concrete_role (c : chan) : role_of (ident_of (concrete c)) = chan_role c.
Proof. reflexivity. Qed.

Lemma concrete_time (c : chan) : passes (concrete c) = chan_time c.
Proof. reflexivity. Qed.

#[global] Opaque concrete.
#[global] Arguments equal : simpl never.
