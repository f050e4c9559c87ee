(** The encoder again, with faster versions of the functions that take quadratic
    time. *)
From Csp2ccs.Spec Require Export Encoding.
From Csp2ccs.Obligation Require Import Table.

Fixpoint unseen (seen : table) (items : list event) : list event :=
  match items with
  | [] => []
  | a :: rest =>
      if has a seen then unseen seen rest
      else a :: unseen (insert a a seen) rest
  end.

Definition fast_distinct (seen items : list event) : list event :=
  unseen (extend seen Empty) items.

Lemma fast_distinct_agrees (seen items : list event) :
  fast_distinct seen items = distinct seen items.
Proof.
  unfold fast_distinct.
  revert seen.
  induction items as [| a items IH]; intro seen; simpl; [reflexivity |].
  now rewrite has_extend, <- !IH.
Qed.

Fixpoint scoped_in (scope : table) (P : csp) : bool :=
  match P with
  | Stop | Div | Success => true
  | Var X => has X scope
  | Sum branches => forallb (fun b => scoped_in scope (snd b)) branches
  | Internal P Q | Parallel _ P Q => scoped_in scope P && scoped_in scope Q
  | Hide _ P | Rename _ P => scoped_in scope P
  | Rec X group =>
      let inner := extend (map fst group) scope in
      member X (map fst group) &&
      forallb (fun d => scoped_in inner (snd d)) group
  end.

Definition fast_scoped (scope : list variable) (P : csp) : bool :=
  scoped_in (extend scope Empty) P.

Lemma fast_scoped_agrees : forall P scope, fast_scoped scope P = scoped scope P.
Proof.
  unfold fast_scoped.
  fix IH 1.
  intros [| | | X | branches | P Q | A P Q | H P | g P | X group] scope; simpl;
    rewrite ?IH;
    try reflexivity.
  - apply has_extend.
  - induction branches as [| [a P] branches rest]; simpl.
    + reflexivity.
    + now rewrite IH, rest.
  - f_equal.
    unfold extend.
    rewrite <- fold_right_app.
    unfold variable in *.
    set (inner := _ ++ scope).
    clearbody inner.
    induction group as [| [Y P] group rest]; simpl; [reflexivity |].
    f_equal; [apply IH | exact rest].
Qed.

(** The events of [P], followed by [later]. *)
Fixpoint events_before (only_free : bool) (P : csp)
    (later : list event) : list event :=
  match P with
  | Stop | Div | Success | Var _ => later
  | Sum branches =>
      fold_right (fun b rest => fst b :: events_before only_free (snd b) rest)
        later branches
  | Internal P Q => events_before only_free P (events_before only_free Q later)
  | Parallel A P Q =>
      A ++ events_before only_free P (events_before only_free Q later)
  | Hide H P =>
      if only_free
      then filter (fun a => negb (member a H)) (events_before only_free P []) ++
           later
      else H ++ events_before only_free P later
  | Rename g P =>
      flat_map (fun pair => [fst pair; snd pair]) g ++
      events_before only_free P later
  | Rec _ group =>
      fold_right (fun d => events_before only_free (snd d)) later group
  end.

Definition fast_events (only_free : bool) (P : csp) : list event :=
  events_before only_free P [].

Lemma events_before_agrees (only_free : bool) :
  forall P later, events_before only_free P later = events only_free P ++ later.
Proof.
  fix IH 1.
  intros [| | | X | branches | P Q | A P Q | H P | g P | X group] later; simpl;
    rewrite ?IH, <- ?app_assoc;
    try reflexivity.
  - induction branches as [| [a P] branches rest]; simpl; [reflexivity |].
    now rewrite IH, rest, app_assoc.
  - clear IH.
    destruct only_free; now rewrite ?app_nil_r, <- ?app_assoc.
  - induction group as [| [Y P] group rest]; simpl; [reflexivity |].
    now rewrite IH, rest, app_assoc.
Qed.

Lemma fast_events_agrees (only_free : bool) (P : csp) :
  fast_events only_free P = events only_free P.
Proof.
  unfold fast_events.
  rewrite events_before_agrees.
  apply app_nil_r.
Qed.

Fixpoint places (i : N) (A : list event) : table :=
  match A with
  | [] => Empty
  | a :: rest => insert a i (places (N.succ i) rest)
  end.

Definition fast_to_side (side : N -> ident) (A : list event) : action -> pi :=
  let t := places 0 A in
  fun e =>
    match e with
    | Tau => up e
    | Visible a =>
        match lookup a t with
        | Some i => send (side i) [Reserved.x; Reserved.y; Reserved.z]
        | None => up e
        end
    end.

Lemma places_agrees (a : event) (A : list event) (i : N) :
  lookup a (places i A) = place i a A.
Proof.
  revert i.
  induction A as [| b A IH]; intro i; simpl.
  - apply lookup_empty.
  - now rewrite lookup_insert, IH.
Qed.

Lemma fast_to_side_agrees (E : list action) (P : pi) (side : N -> ident)
    (A : list event) :
  route E P (fast_to_side side A) = route E P (to_side side A).
Proof.
  unfold route.
  erewrite map_ext; [reflexivity |].
  intros [| a]; simpl; now rewrite ?places_agrees.
Qed.

(** The text of [inner] with those four functions replaced, so that it is
    written only once. *)
Definition fast_inner : variant -> list event -> csp -> pi :=
  ltac :
    (let text := eval cbv beta delta [inner passed] in
     inner
       in match eval pattern distinct, scoped, events, to_side in text with
          | ?abstracted _ _ _ _ =>
              let fast := eval cbv beta in
              (abstracted fast_distinct fast_scoped fast_events fast_to_side)
                in exact fast
          end).

Lemma fast_inner_agrees (v : variant) (all : list event) :
  forall S, fast_inner v all S = inner v all S.
Proof.
  fix IH 1.
  intros [| | | X | branches | P Q | A P Q | H P | g P | X group];
    cbn [fast_inner inner];
    fold (fast_inner v all);
    unfold passed;
    cbn [flat_map];
    rewrite ?fast_to_side_agrees, ?fast_distinct_agrees, ?fast_scoped_agrees,
      ?fast_events_agrees, ?IH;
    try reflexivity.
  - do 3 f_equal.
    generalize 0%N.
    induction branches as [| [a P] branches rest];
      intro i;
      cbn [map_from fst snd].
    + reflexivity.
    + f_equal; [now rewrite IH | apply rest].
  - do 3 f_equal.
    induction group as [| [Y P] group rest]; cbn [map fst snd].
    + reflexivity.
    + now rewrite IH, rest.
Qed.
