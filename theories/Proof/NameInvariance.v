(** Encoding commutes, as an equality, with any renaming that merges no events
    of the source. *)
From Csp2ccs.Spec Require Import Locks.
From Csp2ccs.Proof Require Import Lists Source.

Lemma map_from_commutes {A B : Type} (g g' : N -> A -> B) (h : A -> A)
    (k : B -> B) (items : list A) :
  (forall i a, In a items -> g' i (h a) = k (g i a)) ->
  forall n, map_from g' n (map h items) = map k (map_from g n items).
Proof. induction items; cbn; intros Hsame n; f_equal; auto. Qed.

Lemma scoped_renamed (sigma : event -> event) (S : csp) :
  forall scope, scoped scope (rename_source sigma S) = scoped scope S.
Proof.
  induction S as [| | | |bs IH| | | | |X g IH] using csp_induction;
    intros scope; cbn;
    try congruence.
  - apply forallb_map_in.
    intros b Hb.
    now apply IH.
  - rewrite map_map.
    f_equal.
    apply forallb_map_in.
    intros d Hd.
    now apply IH.
Qed.

Section Renaming.
  Variables (sigma : event -> event) (domain : list event).
  Hypothesis merges_nothing :
    forall a b, In a domain -> In b domain -> sigma a = sigma b -> a = b.

  Let source : csp -> csp := rename_source sigma.
  Let target : pi -> pi := rename_target sigma.

  Definition rename_action (e : action) : action :=
    match e with Tau => Tau | Visible a => Visible (sigma a) end.

  Definition in_domain (e : action) : Prop :=
    match e with Tau => True | Visible a => In a domain end.

  Lemma eqb_renamed (a b : event) :
    In a domain -> In b domain -> N.eqb (sigma a) (sigma b) = N.eqb a b.
  Proof.
    intros.
    destruct (N.eqb_spec a b) as [->|].
    - apply N.eqb_refl.
    - apply N.eqb_neq.
      auto.
  Qed.

  Lemma member_renamed (a : event) (A : list event) :
    In a domain -> incl A domain -> member (sigma a) (map sigma A) = member a A.
  Proof.
    intros Ha.
    induction A; cbn; [easy|].
    intros [? ?]%incl_cons_inv.
    f_equal; auto using eqb_renamed.
  Qed.

  Lemma place_renamed (a : event) (A : list event) :
    In a domain ->
    incl A domain ->
    forall n, place n (sigma a) (map sigma A) = place n a A.
  Proof.
    intros Ha.
    induction A; cbn; [easy|].
    intros [? ?]%incl_cons_inv n.
    now rewrite eqb_renamed, IHA.
  Qed.

  Lemma distinct_renamed (items : list event) :
    forall seen,
      incl seen domain ->
      incl items domain ->
      distinct (map sigma seen) (map sigma items) =
      map sigma (distinct seen items).
  Proof.
    induction items as [|a items IH]; [easy|].
    intros seen Hseen [Ha Hitems]%incl_cons_inv.
    cbn [map distinct].
    rewrite member_renamed by assumption.
    destruct (member a seen); [auto|].
    cbn.
    f_equal.
    apply (IH (a :: seen)); auto using incl_cons.
  Qed.

  Lemma part_in_domain {A : Type} (g : A -> list event) (items : list A)
      (a : A) :
    incl (flat_map g items) domain -> In a items -> incl (g a) domain.
  Proof.
    intros Hall Ha e He.
    apply Hall, in_flat_map.
    eauto.
  Qed.

  Ltac parts :=
    repeat match goal with
           | H : incl (_ ++ _) _ |- _ => apply incl_app_inv in H as [? ?]
           end.

  (** The events of the renamed term are the renamed events. *)
  Lemma events_renamed (only_free : bool) (S : csp) :
    incl (events false S) domain ->
    events only_free (source S) = map sigma (events only_free S).
  Proof.
    induction S as [| | | |bs IH| | |H P IH| |X g IH] using csp_induction; cbn;
      intros Hdomain; parts;
      fold source;
      rewrite ?map_app, ?map_flat_map, ?flat_map_map;
      try (repeat f_equal; now auto).
    - apply flat_map_ext_in.
      intros b Hb.
      cbn.
      f_equal.
      apply (IH _ Hb).
      now apply (part_in_domain _ _ _ Hdomain), incl_cons_inv in Hb.
    - rewrite IH by assumption.
      destruct only_free; [|now rewrite map_app].
      assert (Hfree : incl (events true P) domain)
        by eauto using incl_tran, free_events_written.
      clear IH.
      induction (events true P) as [|a items IH]; [reflexivity|].
      apply incl_cons_inv in Hfree as [? ?].
      cbn.
      rewrite member_renamed, IH by assumption.
      now destruct (member a H).
    - apply flat_map_ext_in.
      intros d Hd.
      apply (IH _ Hd), (part_in_domain _ _ _ Hdomain Hd).
  Qed.

  Lemma target_product (Ps : list pi) :
    target (product Ps) = product (map target Ps).
  Proof. induction Ps; cbn; f_equal; auto. Qed.

  Lemma target_restrict (xs : list ident) (P : pi) :
    target (restrict xs P) = restrict (map (rename_ident sigma) xs) (target P).
  Proof. induction xs; cbn; f_equal; auto. Qed.

  Lemma up_renamed (e : action) : up (rename_action e) = target (up e).
  Proof. now destruct e. Qed.

  Lemma to_side_renamed (side : N -> ident) (A : list event) (e : action) :
    (forall i, rename_ident sigma (side i) = side i) ->
    incl A domain ->
    in_domain e ->
    to_side side (map sigma A) (rename_action e) = target (to_side side A e).
  Proof.
    intros Hside HA He.
    destruct e as [|a]; [reflexivity|].
    cbn.
    rewrite place_renamed by assumption.
    destruct place; [|reflexivity].
    cbn.
    unfold rename_name at 1.
    cbn.
    now rewrite Hside.
  Qed.

  Lemma images_renamed (g : list (event * event)) (e : action) :
    incl (map fst g) domain ->
    in_domain e ->
    images (map (fun pair => (sigma (fst pair), sigma (snd pair))) g)
      (rename_action e) =
    map rename_action (images g e).
  Proof.
    intros Hg He.
    destruct e as [|a]; [reflexivity|].
    cbn.
    set (both :=
           fun pair : event * event => (sigma (fst pair), sigma (snd pair))).
    match goal with
    | |- match ?renamed with _ => _ end =
        map _ (match ?original with _ => _ end) =>
        set (found := renamed); set (pairs := original)
    end.
    replace found with (map both pairs).
    - destruct pairs; [reflexivity|].
      cbn.
      now rewrite !map_map.
    - subst found pairs.
      induction g as [|pair g IH]; [reflexivity|].
      apply incl_cons_inv in Hg as [? ?].
      cbn.
      rewrite eqb_renamed, <- IH by assumption.
      now destruct N.eqb.
  Qed.

  Variables (v : variant) (all : list event).
  Hypothesis all_in_domain : incl all domain.

  Lemma passed_renamed (mentions : list event) (operands : list csp) (P : csp) :
    incl mentions domain ->
    incl (flat_map (events false) operands) domain ->
    In P operands ->
    passed v (map sigma all) (map sigma mentions) (map source operands)
      (source P) =
    map rename_action (passed v all mentions operands P) /\
    forall e, In e (passed v all mentions operands P) -> in_domain e.
  Proof.
    intros Hmentions Hoperands HP%(part_in_domain _ _ _ Hoperands).
    unfold passed.
    destruct v.
    - assert (Hfree :
                incl (flat_map (events true) operands ++ mentions) domain).
      { apply incl_app; [|assumption].
        intros a (Q & HQ & Ha%free_events_written)%in_flat_map.
        now apply (part_in_domain _ _ _ Hoperands HQ). }
      split.
      + rewrite flat_map_map,
          (flat_map_ext_in _ (fun Q => map sigma (events true Q)))
          by (intros; eapply events_renamed, part_in_domain; eassumption).
        now rewrite <- map_flat_map, <- map_app, (distinct_renamed _ []),
          !map_map.
      + intros e (a & <- & [Ha _]%distinct_spec)%in_map_iff.
        now apply Hfree.
    - unfold source at 1.
      rewrite scoped_renamed, events_renamed, (distinct_renamed _ []) by easy.
      destruct (scoped [] P);
        (split; [cbn; now rewrite !map_map|]);
        intros e [<-|(a & <- & Ha)%in_map_iff]; cbn; auto.
      apply distinct_spec in Ha.
      now apply HP.
  Qed.

  Lemma route_renamed (mentions : list event) (operands : list csp) (P : csp)
      (T : pi) (to to' : action -> pi) :
    incl mentions domain ->
    incl (flat_map (events false) operands) domain ->
    In P operands ->
    (forall e, in_domain e -> to' (rename_action e) = target (to e)) ->
    route (passed v (map sigma all) (map sigma mentions) (map source operands)
             (source P))
      (target T) to' =
    target (route (passed v all mentions operands P) T to).
  Proof.
    intros Hmentions Hoperands HP Hto.
    destruct (passed_renamed _ _ _ Hmentions Hoperands HP) as [-> Hpassed].
    unfold route.
    cbn [target rename_target product fold_right].
    do 4 f_equal.
    fold target.
    change (fold_right Par Nil) with product.
    rewrite target_product, !map_map.
    f_equal.
    apply map_ext_in.
    intros e He.
    rewrite Hto by auto.
    now destruct e.
  Qed.

  (** The inner layer commutes with the renaming. *)
  Lemma inner_renamed (S : csp) :
    incl (events false S) domain ->
    inner v (map sigma all) (source S) = target (inner v all S).
  Proof.
    induction S
      as [| | | |bs IH|P Q IHP IHQ|A P Q IHP IHQ|H P IH|g P IH|X g IH]
           using csp_induction;
      cbn [events];
      intros Hdomain; parts;
      try reflexivity;
      cbn [source rename_source inner];
      fold source.
    - now destruct v.
    - rewrite target_restrict, target_product.
      cbn [map].
      repeat f_equal; apply map_from_commutes; [reflexivity|].
      intros i b Hb.
      cbn [fst snd].
      rewrite (IH _ Hb); [reflexivity|].
      now apply (part_in_domain _ _ _ Hdomain), incl_cons_inv in Hb.
    - now rewrite IHP, IHQ.
    - rewrite target_restrict, target_product, IHP, IHQ by assumption.
      cbn [map].
      rewrite map_app, target_product.
      assert (incl (flat_map (events false) [P; Q]) domain).
      { cbn.
        auto using incl_app, incl_nil_l. }
      repeat f_equal;
        try (now apply map_from_commutes);
        apply (route_renamed A [P; Q]);
        cbn [In];
        auto using to_side_renamed.
    - rewrite IH by assumption.
      change (target (New ?x (product [?R; ?B])))
        with (New x (product [target R; B])).
      rewrite target_restrict.
      do 4 f_equal.
      { destruct v; cbn; now rewrite ?map_map. }
      apply (route_renamed H [P]);
        cbn [In flat_map];
        auto using incl_app, incl_nil_l.
      intros [|a] Ha; [reflexivity|].
      unfold conceal.
      cbn.
      rewrite member_renamed by assumption.
      now destruct member.
    - assert (incl (map fst g) domain).
      { intros a (pair & <- & Hpair)%in_map_iff.
        eapply (part_in_domain _ _ _ H Hpair).
        now left. }
      rewrite IH by assumption.
      change (target (New ?x (product [?R; ?B])))
        with (New x (product [target R; B])).
      do 3 f_equal.
      replace (map fst (map _ g)) with (map sigma (map fst g))
        by now rewrite !map_map.
      apply (route_renamed (map fst g) [P]);
        cbn [In flat_map];
        auto using incl_app, incl_nil_l.
      intros e He.
      rewrite images_renamed, target_product, !map_map by assumption.
      f_equal.
      apply map_ext, up_renamed.
    - rewrite target_restrict, target_product.
      cbn [map].
      rewrite !map_map.
      do 3 f_equal; [now destruct v|].
      apply map_ext_in.
      intros d Hd.
      cbn [fst snd].
      rewrite (IH _ Hd) by apply (part_in_domain _ _ _ Hdomain Hd).
      now destruct v.
  Qed.
End Renaming.

(** So does the whole encoding, since the coordinators name no event. *)
Theorem encode_renamed (v : variant) (co : coordinator) (S : csp)
    (sigma : event -> event) :
  injective_on S sigma ->
  encode v co (rename_source sigma S) = rename_target sigma (encode v co S).
Proof.
  intros Hinj.
  unfold encode.
  rewrite (events_renamed _ _ Hinj), (distinct_renamed _ _ Hinj _ []),
    (inner_renamed _ _ Hinj);
    try easy.
  - now destruct co.
  - now intros a [Ha _]%distinct_spec.
Qed.
