(** A term of full CSP as a machine, whose states are its derivatives. *)
From Coq Require Import Bool BinPos Setoid.
From Csp2ccs.Spec Require Import Full.
From Csp2ccs.Assertion Require Import Behaviours Machine Terms.
From Csp2ccs.Full Require Import Steps.

Definition same_events : list event -> list event -> bool := same_items N.eqb.

Lemma same_events_sound (A B : list event) : same_events A B = true -> A = B.
Proof.
  apply same_items_sound.
  intros a b _.
  apply N.eqb_eq.
Qed.

Definition same_ranks (r s : list event * list action) : bool :=
  same_events (fst r) (fst s) && same_items is_action (snd r) (snd s).

Definition same_unary (o o' : unary) : bool :=
  match o, o' with
  | Hiding A, Hiding B | Restriction A, Restriction B => same_events A B
  | Renaming f, Renaming g => same_items same_event_pair f g
  | Priority r, Priority s => same_items same_ranks r s
  | Chase, Chase => true
  | _, _ => false
  end.

Lemma same_unary_sound (o o' : unary) : same_unary o o' = true -> o = o'.
Proof.
  destruct o, o'; try easy; simpl; intros Hsame; f_equal; revert Hsame.
  1, 3: apply same_events_sound.
  all: apply same_items_sound; intros p q _ [Hfirst Hsecond]%andb_prop.
  all: apply injective_projections.
  1, 2: now apply N.eqb_eq.
  - now apply same_events_sound.
  - revert Hsecond.
    apply same_items_sound.
    intros e f _.
    now destruct (is_action_spec e f).
Qed.

Definition same_binary (o o' : binary) : bool :=
  match o, o' with
  | External A, External B | Interrupt A, Interrupt B
  | Exception A, Exception B | Sharing A, Sharing B => same_events A B
  | Sequence, Sequence | Timeout, Timeout => true
  | _, _ => false
  end.

Lemma same_binary_sound (o o' : binary) : same_binary o o' = true -> o = o'.
Proof. destruct o, o'; try easy; now intros ->%same_events_sound. Qed.

(** [if] and not [&&], which would evaluate both sides. *)
Fixpoint identical (P Q : term) : bool :=
  match P, Q with
  | STOP, STOP | SKIP, SKIP | DIV, DIV => true
  | Call X, Call Y => N.eqb X Y
  | Offer bs, Offer cs =>
      same_items (fun b c =>
        if N.eqb (fst b) (fst c) then identical (snd b) (snd c) else false)
        bs cs
  | Either Ps, Either Qs => same_items identical Ps Qs
  | Unary o P, Unary o' Q => if identical P Q then same_unary o o' else false
  | Binary o P1 P2, Binary o' Q1 Q2 =>
      if identical P1 Q1
      then if identical P2 Q2 then same_binary o o' else false
      else false
  | _, _ => false
  end.

Lemma identical_sound : forall P Q : term, identical P Q = true -> P = Q.
Proof.
  fix IH 1.
  intros [| | | X | bs | Ps | o P | o P1 P2]
    [| | | Y | cs | Qs | o' Q | o' Q1 Q2];
    try discriminate; try reflexivity; simpl.
  - now intros ->%N.eqb_eq.
  - intros Hsame.
    f_equal.
    revert cs Hsame.
    induction bs as [| [a P] bs IHbs]; intros [| [b Q] cs]; try easy; simpl.
    now intros [[->%N.eqb_eq <-%(IH P)]%andb_prop <-%IHbs]%andb_prop.
  - intros Hsame.
    f_equal.
    revert Qs Hsame.
    induction Ps as [| P Ps IHPs]; intros [| Q Qs]; try easy; simpl.
    now intros [<-%(IH P) <-%IHPs]%andb_prop.
  - now intros [<-%(IH P) ->%same_unary_sound]%andb_prop.
  - now intros [<-%(IH P1) [<-%(IH P2) ->%same_binary_sound]%andb_prop]
      %andb_prop.
Qed.

(** Looks at each operand and prefix, and at two branches of [depth] choices. *)
Fixpoint fingerprint (depth : nat) (P : term) (key : positive) {struct P} :
    positive :=
  match P, depth with
  | Call X, _ => prepend (N.succ_pos X) key
  | Unary _ P, _ => fingerprint depth P key
  | Binary _ P Q, _ => fingerprint depth P (fingerprint depth Q key)
  | Offer [(a, P)], _ => prepend (N.succ_pos a) (fingerprint depth P key)
  | Offer ((a, P) :: (_, Q) :: _), S depth =>
      prepend (N.succ_pos a) (fingerprint depth P (fingerprint 0 Q key))
  | Either [P], S depth => fingerprint depth P key
  | Either (P :: Q :: _), S depth =>
      fingerprint depth P (fingerprint depth Q key)
  | _, _ => xO key
  end.

Definition term_keys : keys term :=
  hashed (fun P => fingerprint 3 P 1) identical identical_sound.

Definition walker (D : script) (P : term) : machine := {|
  states := term_keys;
  start := P;
  next := steps_of D |}.

Lemma walker_run (D : script) (P Q Q' : term) (s : list event) :
  run (walker D P) Q s Q' <-> performs D Q s Q'.
Proof.
  split; induction 1.
  - apply performs_nothing.
  - eapply performs_tau; eassumption.
  - eapply performs_event; eassumption.
  - apply run_done.
  - eapply run_silent; eassumption.
  - eapply run_visible; eassumption.
Qed.

Lemma refusing_when_stable (M : machine) (x : state M) (X : event -> Prop) :
  refusing M None x X <->
  (forall y, ~ moves_to M x Tau y) /\
  forall a, X a -> ~ enabled M x (Visible a).
Proof.
  split.
  - intros [[Hstable Hnot] | (? & [=] & _)].
    firstorder.
  - left.
    firstorder.
Qed.

Lemma walker_alike (D : script) (P : term) :
  alike (meaning D P) (of_machine (walker D P) None).
Proof.
  split; split; cbn -[walker]; setoid_rewrite walker_run.
  all: try setoid_rewrite refusing_when_stable.
  all: easy.
Qed.

Lemma walk_meaning (S : csp) :
  alike (source_meaning S) (of_machine (walk S) None).
Proof.
  split; split; cbn -[walk]; setoid_rewrite walk_run.
  all: try setoid_rewrite refusing_when_stable.
  all: unfold enabled, spins, endless.
  all: try setoid_rewrite walk_moves.
  all: easy.
Qed.

Lemma same_behaviour_alike (B C : behaviour) : same_behaviour B C <-> alike B C.
Proof.
  split.
  - intros (Htraces & Hfailures & Hdivergences).
    split; split; intros;
      now apply Htraces || apply Hfailures || apply Hdivergences.
  - intros [[] []].
    repeat split; auto.
Qed.
