(** What is unguarded in a source is unguarded in its translation, success
    included. *)
From Csp2ccs.Spec Require Import Steps.
From Csp2ccs.Proof Require Import Lists Source Pi.Subst Pi.Congruence.

(** * Success, read off the syntax *)

Fixpoint ticked (P : pi) : Prop :=
  match P with
  | Tick => True
  | Par P Q => ticked P \/ ticked Q
  | New _ P => ticked P
  | Match a b P => a = b /\ ticked P
  | _ => False
  end.

Lemma ticked_subst (P : pi) :
  forall sigma, injective sigma -> ticked (subst sigma P) <-> ticked P.
Proof.
  induction P; intros sigma Hinj; cbn; try reflexivity.
  - now rewrite IHP1, IHP2.
  - now apply IHP, (unders_injective [x]).
  - rewrite IHP by assumption.
    split; intros [? ?]; subst; auto.
Qed.

Lemma ticked_congruent (P Q : pi) : P == Q -> ticked P <-> ticked Q.
Proof.
  induction 1; cbn;
    rewrite ?ticked_subst
      by auto using shift_injective, exchange_injective, bind_injective,
           shift_not_bound;
    tauto.
Qed.

Lemma ticked_restrict (xs : list ident) (P : pi) :
  ticked (restrict xs P) <-> ticked P.
Proof. now induction xs. Qed.

Lemma ticked_product (Ps : list pi) : ticked (product Ps) <-> Exists ticked Ps.
Proof.
  induction Ps as [|P Ps IH]; [now rewrite Exists_nil|].
  now rewrite Exists_cons, <- IH.
Qed.

Lemma success_ticked (T : pi) : target_success T <-> ticked T.
Proof.
  split; [intros [R ->%ticked_congruent]; now left|].
  induction T as [| |P IHP Q IHQ|x P IH| | | |a b P IH]; cbn; try easy.
  - exists Nil.
    now rewrite par_nil.
  - intros [[R HR]%IHP|[R HR]%IHQ]; eexists; rewrite HR.
    + now rewrite <- par_assoc.
    + apply par_swap.
  - intros [R HR]%IH.
    exists (New x R).
    now rewrite HR, new_extrude.
  - intros [-> [R HR]%IH].
    exists R.
    now rewrite match_same.
Qed.

Lemma unticked {A : Type} (g : N -> A -> pi) (items : list A) :
  (forall i a, ~ ticked (g i a)) ->
  forall i, ~ ticked (product (map_from g i items)).
Proof. induction items; cbn; firstorder. Qed.

Theorem inner_success (v : variant) (all : list event) (S : csp) :
  source_success S <-> target_success (inner v all S).
Proof.
  rewrite success_ticked.
  induction S as [| | |X|bs|P _ Q _|A P IHP Q IHQ|H P IH|g P IH|X group];
    cbn [inner source_success];
    rewrite ?ticked_restrict;
    try (cbn; rewrite ?ticked_restrict; cbn; tauto).
  - split; [easy|].
    intros [[]|Hbranch].
    revert Hbranch.
    apply unticked.
    cbn; tauto.
  - assert (~ ticked (product (map_from synch 0 A))).
    { apply unticked.
      cbn; tauto. }
    cbn [product fold_right ticked route bridge] in *.
    tauto.
  - split; [easy|].
    intros [[]|(P & (d & <- & _)%in_map_iff & [])%ticked_product%Exists_exists].
Qed.

(** * Guards *)

Lemma part_restrict (P Q : pi) (g : guarding) (xs : list ident) :
  part P g Q -> part P g (restrict xs Q).
Proof. induction xs; cbn; auto using part_new. Qed.

Lemma part_product (P Q : pi) (g : guarding) (Qs : list pi) :
  In Q Qs -> part P g Q -> part P g (product Qs).
Proof.
  induction Qs; [easy|].
  intros [->|?]; cbn; auto using part_left, part_right.
Qed.

Lemma in_map_from {A B : Type} (g : N -> A -> B) (a : A) (items : list A) :
  In a items -> forall i, exists j, In (g j a) (map_from g i items).
Proof.
  induction items as [|b items IH]; [easy|].
  intros [->|Hin] i; cbn; [eauto|].
  destruct (IH Hin (N.succ i)).
  eauto.
Qed.

Theorem subterm_part (v : variant) (all : list event) (P S : csp)
    (g : guarding) :
  subterm P g S -> part (inner v all P) g (inner v all S).
Proof.
  induction 1 as [|g Q S _ IH HQ|g Q S _ IH HQ]; [constructor|..];
    destruct S; try easy; cbn [inner]; cbn in HQ.
  - apply part_restrict.
    destruct HQ as [<- | <-]; [|apply part_right];
      now apply part_left, part_new, part_left.
  - subst.
    now apply part_new, part_left, part_restrict, part_new, part_left.
  - subst.
    now apply part_new, part_left, part_new, part_left.
  - apply in_map_iff in HQ as (b & <- & Hb).
    apply part_restrict, part_right.
    destruct (in_map_from
      (fun i b => branch i (fst b) (inner v all (snd b))) _ _
                Hb 0%N) as [i Hi].
    apply (part_product _ _ _ _ Hi), part_right, part_left, part_new,
      part_right,
      part_left, (part_replicated _ Guarded), part_restrict, part_right,
      part_left, (part_input _ g).
    now apply part_right, part_left.
  - apply part_new.
    destruct HQ as [<- | <-]; [|apply part_right];
      now apply part_left, (part_input _ g).
  - apply in_map_iff in HQ as (d & <- & Hd).
    apply part_restrict, part_right.
    eapply part_product; [exact (in_map _ _ _ Hd)|].
    now apply (part_replicated _ g).
Qed.

Lemma unguarded_tick (T : pi) : part Tick Unguarded T -> target_success T.
Proof.
  rewrite success_ticked.
  remember Unguarded as g.
  induction 1; cbn; auto; discriminate.
Qed.
