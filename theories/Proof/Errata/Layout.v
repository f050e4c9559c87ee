(** Lists the announcements that some sums in parallel can ever make. *)
From Csp2ccs.Spec Require Import Csp.
From Csp2ccs.Proof Require Import Lists Net.Tokens Behaviour.Holdings
  Behaviour.Derivation.

(** Running sums, put together by running parallel operators. *)
Inductive layout : Type :=
| Nothing
| One (u : sum)
| Both (l r : operand) (x y : layout).

Fixpoint members (t : layout) : list sum :=
  match t with
  | Nothing => []
  | One u => [u]
  | Both _ _ x y => members x ++ members y
  end.

(** The layout stands at site [p]. *)
Fixpoint laid_out (p : site) (t : layout) : Prop :=
  match t with
  | Nothing => True
  | One u => sum_site u = p
  | Both l r x y =>
      (exists A late, gate_operator (operand_gate l) = Synchronise A late) /\
      operand_gate r = operand_gate l /\
      on_right l = false /\
      on_right r = true /\
      laid_out (l :: p) x /\
      laid_out (r :: p) y
  end.

(** Each announcement with its event. All Sims have the time 0. *)
Fixpoint offers (t : layout) : list (event * ann) :=
  match t with
  | Nothing => []
  | One u =>
      map (fun i => (fst (branch_of u i), Leaf u i))
        (seq 0 (length (sum_branches u)))
  | Both l _ x y =>
      let A := gate_set (operand_gate l) in
      filter (fun '(e, _) => negb (member e A)) (offers x ++ offers y) ++
      flat_map (fun '((e, a), (e', b)) =>
                  if member e A && N.eqb e e' then [(e, Pair 0 a b)] else [])
        (list_prod (offers x) (offers y))
  end.

(** [a] is [shape], but for the times of its Sims. *)
Fixpoint shaped (shape a : ann) : Prop :=
  match shape with
  | Leaf _ _ => a = shape
  | Pair _ x y => exists n l r, a = Pair n l r /\ shaped x l /\ shaped y r
  end.

Lemma members_within (t : layout) (u : sum) :
  forall p, laid_out p t -> In u (members t) -> within p (sum_site u).
Proof.
  induction t as [|v|l r x IHx y IHy]; intros p.
  - easy.
  - intros <- [->|[]].
    apply within_refl.
  - intros (_ & _ & _ & _ & Hx & Hy) [Hin|Hin]%in_app_or; eauto using within_up.
Qed.

(** An announcement from an operand has all its sums on that side. *)
Lemma one_side (l r o : operand) (x y : layout) (p : site) (e : action)
    (a : ann) :
  laid_out p (Both l r x y) ->
  derives (o :: p) e a ->
  incl (sums a) (members x ++ members y) ->
  o = l /\ incl (sums a) (members x) \/ o = r /\ incl (sums a) (members y).
Proof.
  intros (_ & _ & Hl & Hr & Hx & Hy) Hderives Hsums.
  assert (Hside : forall u,
            In u (sums a) ->
            o = l /\ In u (members x) \/ o = r /\ In u (members y)).
  { intros u Hu.
    pose proof (derives_within _ _ _ Hderives _ Hu) as Hwithin.
    destruct (in_app_or _ _ _ (Hsums _ Hu));
      eauto 6 using within_same, members_within. }
  destruct (Hside _ (first_in a)) as [[-> _]|[-> _]]; [left | right].
  all: split; [reflexivity|].
  all: intros u [[Ho Hin]|[Ho Hin]]%Hside; congruence.
Qed.

(** [offers] misses nothing that the transition rules allow. *)
Theorem offers_complete (t : layout) :
  forall (p : site) (e : action) (a : ann),
    laid_out p t ->
    derives p e a ->
    incl (sums a) (members t) ->
    exists z shape, In (z, shape) (offers t) /\ e = Visible z /\ shaped shape a.
Proof.
  induction t as [|u|l r x IHx y IHy]; intros p e a Hlaid Hderives Hsums.
  - destruct (Hsums _ (first_in a)).
  - assert (Hnot_below : forall o e' b, derives (o :: p) e' b -> u <> first b).
    { intros o e' b Hb ->.
      apply (within_strict o p).
      rewrite <- Hlaid at 2.
      exact (derives_within _ _ _ Hb _ (first_in b)). }
    destruct (Hsums _ (first_in a)) as [Hfirst|[]].
    destruct Hderives as [v i Hi|o p e e' a Ha _|l r p z n a b Ha].
    + exists (fst (branch_of v i)), (Leaf v i).
      split; [|easy].
      rewrite Hfirst.
      apply (in_map (fun i => (fst (branch_of v i), Leaf v i))), in_seq.
      cbn.
      lia.
    + destruct (Hnot_below _ _ _ Ha Hfirst).
    + destruct (Hnot_below _ _ _ Ha Hfirst).
  - pose proof Hlaid as ((A & late & Hop) & Hgate & Hl & Hr & Hx & Hy).
    cbn [offers members] in *.
    destruct Hderives
      as [u i Hi|o p e e' a Ha Hforwards|l' r' p z n a b Ha Hb Hl' Hr' _ Hz].
    + exfalso.
      destruct (in_app_or _ _ _ (Hsums u (or_introl eq_refl))) as [Hin|Hin].
      * exact (within_strict _ _ (members_within _ _ _ Hx Hin)).
      * exact (within_strict _ _ (members_within _ _ _ Hy Hin)).
    + assert (operand_gate o = operand_gate l /\
              exists z shape,
                In (z, shape) (offers x ++ offers y) /\
                e = Visible z /\
                shaped shape a)
        as (Hsame & z & shape & Hin & -> & Hshape).
      { destruct (one_side _ _ _ _ _ _ _ _ Hlaid Ha Hsums)
          as [[-> Hside]|[-> Hside]].
        - destruct (IHx _ _ _ Hx Ha Hside) as (z & shape & Hin & Hrest).
          eauto 8 using in_or_app.
        - destruct (IHy _ _ _ Hy Ha Hside) as (z & shape & Hin & Hrest).
          eauto 8 using in_or_app. }
      unfold forwards, gate_set in *.
      rewrite Hsame, Hop in *.
      destruct Hforwards as [Hfree ->].
      exists z, shape.
      split; [|easy].
      apply in_or_app, or_introl, filter_In.
      split; [assumption | now apply negb_true_iff].
    + apply incl_app_inv in Hsums as [Hleft Hright].
      destruct (one_side _ _ _ _ _ _ _ _ Hlaid Ha Hleft) as [[-> Hax]|[-> _]];
        [|congruence].
      destruct (one_side _ _ _ _ _ _ _ _ Hlaid Hb Hright) as [[-> _]|[-> Hby]];
        [congruence|].
      destruct (IHx _ _ _ Hx Ha Hax) as (z1 & sa & Hina & [= <-] & Hsa).
      destruct (IHy _ _ _ Hy Hb Hby) as (z2 & sb & Hinb & [= <-] & Hsb).
      exists z, (Pair 0 sa sb).
      split; [|cbn; eauto 7].
      apply in_or_app, or_intror, in_flat_map.
      exists ((z, sa), (z, sb)).
      split; [now apply in_prod|].
      rewrite Hz, N.eqb_refl.
      now left.
Qed.
