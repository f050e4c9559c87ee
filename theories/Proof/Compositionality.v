(** The context of each operator in the inner layer, and two terms for which the
    repaired variant has none. *)
From Csp2ccs.Spec Require Import Compositional.
From Csp2ccs.Proof Require Import Lists Source.
Import Reserved.

(** * Building contexts *)

Definition in_product (Cs : list context) : context :=
  fold_right InPar (Fixed Nil) Cs.

Definition in_restrict (xs : list ident) (C : context) : context :=
  fold_right InNew C xs.

(** [C] in a product, with the terms [Ps] after it. *)
Definition before_all (C : context) (Ps : list pi) : context :=
  InPar C (Fixed (product Ps)).

Lemma fills_restrict (xs : list ident) (C : context) (Ps : list pi) (P : pi) :
  fills C Ps P -> fills (in_restrict xs C) Ps (restrict xs P).
Proof. induction xs; cbn; auto using fills_new. Qed.

Lemma fills_first (C : context) (Ps Qs : list pi) (P : pi) :
  fills C Ps P -> fills (before_all C Qs) Ps (product (P :: Qs)).
Proof.
  intros HC.
  rewrite <- (app_nil_r Ps).
  now apply fills_par, fills_fixed.
Qed.

Lemma fills_second (C : context) (Ps : list pi) (P Q : pi) :
  fills C Ps Q -> fills (InPar (Fixed P) C) Ps (Par P Q).
Proof. apply (fills_par _ _ []), fills_fixed. Qed.

Definition in_route (E : list action) (to : action -> pi) : context :=
  let passes := product (map (fun e => Match c (label e) (to e)) E) in
  InNew act (before_all Hole [Rep act [c; x; y; z] passes]).

Lemma fills_route (E : list action) (to : action -> pi) (P : pi) :
  fills (in_route E to) [P] (route E P to).
Proof. apply fills_new, fills_first, fills_hole. Qed.

Definition in_branch (i : N) (a : event) : context :=
  let on_yes := InPar (Fixed (send k [])) (before_all Hole [spent]) in
  let on_no := product [send k []; offer] in
  let arms := before_all (InInp t [] on_yes) [Inp f [] on_no] in
  let tests := in_restrict [t; f] (InPar (Fixed (send (s_ i) [t; f])) arms) in
  let loop := InPar (Fixed (send k [])) (before_all (InRep k [] tests) []) in
  InPar (Fixed (send act [ev a; r; l; s_ i])) (before_all (InNew k loop) []).

Lemma fills_branch (i : N) (a : event) (P : pi) :
  fills (in_branch i a) [P] (branch i a P).
Proof.
  apply fills_second, fills_first, fills_new.
  apply fills_second, fills_first, fills_rep, fills_restrict.
  apply fills_second, fills_first, fills_inp.
  apply fills_second, fills_first, fills_hole.
Qed.

(** * The context of an operator *)

(** [first] and [second] are what the routers above the operands pass. *)
Definition context_of (v : variant) (operator : csp)
    (first second : list action) : context :=
  match operator with
  | Stop | Success | Div | Var _ => Fixed (inner v [] operator)
  | Internal _ _ =>
      let option := InInp m [] Hole in
      InNew m (InPar option (before_all option [send m []]))
  | Sum bs =>
      in_restrict (r :: l :: map_from (fun i _ => s_ i) 0 bs)
        (InPar (Fixed offer)
           (in_product (map_from (fun i b => in_branch i (fst b)) 0 bs)))
  | Hide H _ =>
      let router := in_route first (fun e => up (conceal H e)) in
      InNew act' (before_all (in_restrict (restricted v H) router) [bridge])
  | Rename g _ =>
      let router := in_route first (fun e => product (map up (images g e))) in
      InNew act' (before_all router [bridge])
  | Parallel A _ _ =>
      let sides :=
        map_from (fun i _ => left i) 0 A ++ map_from (fun i _ => right i) 0 A in
      in_restrict (act' :: sides)
        (InPar (in_route first (to_side left A))
           (before_all (in_route second (to_side right A))
              [product (map_from synch 0 A); bridge]))
  | Rec X group =>
      let body := fun d => InRep (x_ (fst d)) (carried v) Hole in
      in_restrict (map (fun d => x_ (fst d)) group)
        (InPar (Fixed (send (x_ X) (carried v))) (in_product (map body group)))
  end.

(** The events that an operator mentions to its routers. *)
Definition mentions (operator : csp) : list event :=
  match operator with
  | Parallel A _ _ | Hide A _ => A
  | Rename g _ => map fst g
  | _ => []
  end.

(** What the router above the operand at place [i] passes. *)
Definition passed_at (v : variant) (all : list event) (S : csp)
    (i : nat) : list action :=
  passed v all (mentions S) (operands S) (nth i (operands S) Stop).

Lemma map_from_map {A B C : Type} (g : N -> B -> C) (h : A -> B)
    (items : list A) :
  forall n, map_from g n (map h items) = map_from (fun i a => g i (h a)) n items.
Proof. induction items; intros n; cbn; f_equal; auto. Qed.

(** Only the routers' lists depend on the operands. *)
Theorem inner_fills (v : variant) (all : list event) (S : csp) :
  fills
    (context_of v (operator_of S) (passed_at v all S 0) (passed_at v all S 1))
    (map (inner v all) (operands S)) (inner v all S).
Proof.
  destruct S as [| | |X|bs|P Q|A P Q|H P|g P|X group];
    try apply fills_fixed;
    cbn [operator_of context_of operands inner].
  - rewrite !map_from_map.
    apply fills_restrict, fills_second.
    generalize 0%N.
    induction bs as [|b bs IH]; intros n; [apply fills_fixed|].
    apply (fills_par _ _ [_]); [apply fills_branch | apply IH].
  - apply fills_new, (fills_par _ _ [_] [_]); [|apply fills_first];
      apply fills_inp, fills_hole.
  - apply fills_restrict, (fills_par _ _ [_] [_]); [|apply fills_first];
      apply fills_route.
  - apply fills_new, fills_first, fills_restrict, fills_route.
  - apply fills_new, fills_first, fills_route.
  - rewrite !map_map.
    apply fills_restrict, fills_second.
    induction group as [|d group IH]; [apply fills_fixed|].
    apply (fills_par _ _ [_]); [apply fills_rep, fills_hole | apply IH].
Qed.

(** * As printed *)

Lemma distinct_twice (front back : list event) :
  forall early seen,
    incl early seen ->
    distinct seen (distinct early front ++ back) = distinct seen (front ++ back).
Proof.
  induction front as [|a front IH]; intros early seen Hearly; [reflexivity|].
  cbn [distinct app].
  destruct (member_spec a early) as [Hin%Hearly|_]; cbn [distinct app].
  - destruct (member_spec a seen); [auto | contradiction].
  - destruct (member_spec a seen).
    + auto using incl_cons.
    + f_equal.
      auto with datatypes.
Qed.

Lemma map_from_ext_in {A B : Type} (g h : N -> A -> B) (items : list A) :
  (forall i a, In a items -> g i a = h i a) ->
  forall n, map_from g n items = map_from h n items.
Proof. induction items; cbn; intros Hsame n; f_equal; auto. Qed.

(** The printed variant never looks at the alphabet. *)
Lemma printed_ignores_alphabet (all : list event) (S : csp) :
  inner Printed all S = inner Printed [] S.
Proof.
  induction S as [| | | |bs IH| | | | |X g IH] using csp_induction;
    cbn [inner passed];
    try congruence.
  - erewrite map_from_ext_in with (g := fun i b => branch i (fst b) _).
    + reflexivity.
    + intros i b Hb.
      cbv beta.
      now rewrite IH.
  - erewrite map_ext_in with (f := fun d => Rep _ _ (inner _ all _)).
    + reflexivity.
    + intros d Hd.
      cbv beta.
      now rewrite IH.
Qed.

Theorem printed_compositional : compositional free_events (inner_layer Printed).
Proof.
  exists (fun operator free =>
            let E := map Visible (distinct [] (free ++ mentions operator)) in
            context_of Printed operator E E).
  intros S.
  unfold inner_layer, free_events.
  rewrite distinct_twice, printed_ignores_alphabet by easy.
  rewrite (map_ext _ (inner Printed [])) by auto using printed_ignores_alphabet.
  replace (mentions (operator_of S)) with (mentions S) by now destruct S.
  apply (inner_fills Printed []).
Qed.

(** * Repaired *)

Theorem repaired_compositional (all : list event) :
  compositional operand_events (inner Repaired all).
Proof.
  set (passes := fun (known : list (bool * list event)) i =>
         let (is_closed, written) := nth i known (true, []) in
         Tau :: map Visible (if is_closed then written else all)).
  exists (fun operator known =>
            context_of Repaired operator (passes known 0) (passes known 1)).
  intros S.
  pose proof (inner_fills Repaired all S) as Hfills.
  now destruct S.
Qed.

(** The number of matches in a term. A router has one for each event. *)
Fixpoint match_count (P : pi) : nat :=
  match P with
  | Nil | Tick | Out _ _ => 0
  | Par P Q => match_count P + match_count Q
  | New _ P | Inp _ _ P | Rep _ _ P => match_count P
  | Match _ _ P => 1 + match_count P
  end.

Lemma fills_count (C : context) :
  exists own, forall Ps P,
    fills C Ps P -> match_count P = own + list_sum (map match_count Ps).
Proof.
  induction C as [|Q|C [n IHC] D [n' IHD]|? ? [n IH]|? ? ? [n IH]|? ? ? [n IH]];
    [exists 0 | exists (match_count Q) | exists (n + n') | exists n..];
    inversion 1; subst; cbn; auto.
  rewrite map_app, list_sum_app, (IHC Ps0 P0), (IHD Qs Q) by assumption.
  lia.
Qed.

(** One context adds the same number of matches to whatever fills it. *)
Lemma same_context_count {K : Type} (known : list csp -> K)
    (translate : csp -> pi) (S S' : csp) :
  let inside := fun S => list_sum (map match_count (map translate (operands S))) in
  compositional known translate ->
  operator_of S = operator_of S' ->
  known (operands S) = known (operands S') ->
  match_count (translate S) + inside S' = match_count (translate S') + inside S.
Proof.
  intros inside [context_for Hfills] Hoperator Hknown.
  destruct (fills_count (context_for (operator_of S) (known (operands S))))
    as [own Hcount].
  rewrite (Hcount _ _ (Hfills S)).
  rewrite Hoperator, Hknown in Hcount.
  rewrite (Hcount _ _ (Hfills S')).
  unfold inside.
  lia.
Qed.

Local Definition once_only (a : event) : csp := Sum [(a, Stop)].

(** In [P |~| b -> STOP], where [P = a -> (P ||| STOP)], the router above the
    variable passes [b]. In [P] alone it does not. *)
Theorem repaired_needs_alphabet :
  ~ compositional operand_events (inner_layer Repaired).
Proof.
  set (P := Rec 0%N [(0%N, Sum [(0%N, Parallel [] (Var 0%N) Stop)])]).
  intros Hcompositional.
  discriminate (same_context_count _ _
                  (Internal P (once_only 1%N))
                  (Internal (once_only 0%N) (once_only 1%N))
                  Hcompositional eq_refl eq_refl).
Qed.

(** [a -> STOP ||| a -> STOP] and [a -> STOP ||| STOP] have the same free names,
    but the right-hand routers differ. *)
Theorem repaired_needs_operands (all : list event) :
  ~ compositional free_events (inner Repaired all).
Proof.
  intros Hcompositional.
  discriminate (same_context_count _ _
                  (Parallel [] (once_only 0%N) (once_only 0%N))
                  (Parallel [] (once_only 0%N) Stop)
                  Hcompositional eq_refl eq_refl).
Qed.
