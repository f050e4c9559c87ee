(** A source term as a machine, whose states are its derivatives. *)
From Coq Require Import Bool BinPos.
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Proof Require Import Source.
From Csp2ccs.Executable Require Import Transitions.
From Csp2ccs.Assertion Require Import Behaviours Machine.

Definition same_event_pair (p q : event * event) : bool :=
  N.eqb (fst p) (fst q) && N.eqb (snd p) (snd q).

(** [if] and not [&&], which would evaluate both sides. *)
Fixpoint same_term (P Q : csp) : bool :=
  let same_entry (b c : N * csp) :=
    if N.eqb (fst b) (fst c) then same_term (snd b) (snd c) else false in
  match P, Q with
  | Stop, Stop | Div, Div | Success, Success => true
  | Var X, Var Y => N.eqb X Y
  | Sum bs, Sum cs => same_items same_entry bs cs
  | Internal P1 P2, Internal Q1 Q2 =>
      if same_term P1 Q1 then same_term P2 Q2 else false
  | Parallel A P1 P2, Parallel B Q1 Q2 =>
      if same_term P1 Q1
      then if same_term P2 Q2 then same_items N.eqb A B else false
      else false
  | Hide A P, Hide B Q => if same_term P Q then same_items N.eqb A B else false
  | Rename f P, Rename g Q =>
      if same_term P Q then same_items same_event_pair f g else false
  | Rec X g, Rec Y h => if N.eqb X Y then same_items same_entry g h else false
  | _, _ => false
  end.

Lemma same_term_sound (P Q : csp) : same_term P Q = true -> P = Q.
Proof.
  assert (Hevents : forall A B, same_items N.eqb A B = true -> A = B).
  { intros A.
    apply same_items_sound.
    intros a b _.
    apply N.eqb_eq. }
  assert (Hentries : forall bs,
    (forall b, In b bs -> forall Q, same_term (snd b) Q = true -> snd b = Q) ->
    forall cs,
      same_items (fun b c => N.eqb (fst b) (fst c) && same_term (snd b) (snd c))
        bs cs = true -> bs = cs).
  { intros bs IH.
    apply same_items_sound.
    intros b c Hb [Hfirst%N.eqb_eq Hsecond%(IH b Hb)]%andb_prop.
    now apply injective_projections. }
  revert Q.
  induction P using csp_induction; intros []; simpl; try easy.
  - now intros ->%N.eqb_eq.
  - intros Hsame.
    f_equal.
    now apply Hentries.
  - intros []%andb_prop.
    f_equal; auto.
  - intros [? []%andb_prop]%andb_prop.
    f_equal; auto.
  - intros []%andb_prop.
    f_equal; auto.
  - intros [? Hpairs]%andb_prop.
    f_equal; auto.
    revert Hpairs.
    apply same_items_sound.
    intros p q _ [Hfirst%N.eqb_eq Hsecond%N.eqb_eq]%andb_prop.
    now apply injective_projections.
  - intros [->%N.eqb_eq Hsame]%andb_prop.
    f_equal.
    now apply Hentries.
Qed.

Fixpoint prepend (bits key : positive) : positive :=
  match bits with
  | xH => xI key
  | xO bits => xO (prepend bits key)
  | xI bits => xI (prepend bits key)
  end.

(** Looks at each operand that runs, and [depth] prefixes into it. *)
Fixpoint digest (depth : nat) (P : csp) (key : positive) {struct P} :
    positive :=
  match P, depth with
  | Parallel _ P Q, _ => digest depth P (digest depth Q key)
  | Hide _ P, _ | Rename _ P, _ => xO (digest depth P key)
  | Var X, _ | Rec X _, _ => prepend (N.succ_pos X) key
  | Internal P Q, S depth => digest depth P (digest depth Q key)
  | Sum ((a, P) :: _), S depth => prepend (N.succ_pos a) (digest depth P key)
  | _, _ => xI key
  end.

Definition walk (P : csp) : machine := {|
  states := hashed (fun P => digest 4 P 1) same_term same_term_sound;
  start := P;
  next := transitions |}.

Lemma walk_moves (P Q Q' : csp) (e : action) :
  moves_to (walk P) Q e Q' <-> transition Q e Q'.
Proof.
  split; [apply transitions_sound | apply transitions_complete].
Qed.

Lemma walk_run (P Q Q' : csp) (s : list event) :
  run (walk P) Q s Q' <-> source_run Q s Q'.
Proof.
  split; induction 1.
  - apply source_done.
  - eapply source_silent; [eapply walk_moves |]; eassumption.
  - eapply source_visible; [eapply walk_moves |]; eassumption.
  - apply run_done.
  - eapply run_silent; [eapply walk_moves |]; eassumption.
  - eapply run_visible; [eapply walk_moves |]; eassumption.
Qed.

Lemma walk_alike (tick : event) (P : csp) :
  alike (of_machine (walk P) (Some tick)) (of_source tick P).
Proof.
  assert (Hsignal : forall test : event -> Prop,
    (exists a, Some tick = Some a /\ test a) <-> test tick).
  { split; [now intros (a & [= <-] & Ha) | eauto]. }
  assert (Hstable : forall Q, ~ enabled (walk P) Q Tau <-> source_stable Q).
  { unfold enabled, source_stable, internal_step.
    setoid_rewrite walk_moves.
    firstorder. }
  assert (Hoffers : forall Q a,
    enabled (walk P) Q (Visible a) <-> source_barb Q a).
  { unfold enabled, source_barb.
    now setoid_rewrite walk_moves. }
  assert (Hspins : forall Q, spins (walk P) Q <-> source_livelocks Q).
  { unfold spins, source_livelocks, endless, internal_step.
    now setoid_rewrite walk_moves. }
  split; split; cbn -[walk]; unfold refuses, refusing.
  all: setoid_rewrite walk_run.
  all: try setoid_rewrite Hsignal.
  all: try setoid_rewrite Hstable.
  all: try setoid_rewrite Hoffers.
  all: try setoid_rewrite Hspins.
  all: easy.
Qed.
