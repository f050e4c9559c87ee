(** Substitution in source terms, and what a transition preserves: it keeps a
    term closed and adds no events. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Source.

(** * Substitution *)

Lemma replace_scoped (P : csp) :
  forall (scope : list variable) (v : variable -> csp),
    scoped scope P = true ->
    (forall X, member X scope = true -> v X = Var X) ->
    replace v P = P.
Proof.
  induction P as [| | | |bs IH| | | | |X g IH] using csp_induction; cbn;
    intros scope v Hscoped Hv;
    rewrite ?andb_true_iff, ?forallb_forall in Hscoped; auto;
    f_equal;
    try solve [intuition eauto];
    rewrite <- map_id;
    apply map_ext_in;
    intros [a Q] Hin; cbn;
    f_equal.
  - apply (IH _ Hin scope _ (Hscoped _ Hin) Hv).
  - apply (IH _ Hin _ _ (proj2 Hscoped _ Hin)).
    intros Y.
    rewrite member_app.
    destruct (member Y (map fst g)); auto.
Qed.

Lemma replace_closed (P : csp) (v : variable -> csp) :
  closed P -> replace v P = P.
Proof.
  intros HP.
  now apply (replace_scoped P []).
Qed.

(** No substitution changes [P]. *)
Definition inert (P : csp) : Prop := forall v, replace v P = P.

(** Two substitutions make one, if the first inserts only inert terms. *)
Lemma replace_twice (P : csp) :
  forall outer first both : variable -> csp,
    (forall X,
       first X = Var X /\ both X = outer X \/
       inert (first X) /\ both X = first X) ->
    replace outer (replace first P) = replace both P.
Proof.
  induction P as [| | |X|bs IH| | | | |X g IH] using csp_induction; cbn;
    intros outer first both Hv;
    try (now f_equal; auto).
  - now destruct (Hv X) as [[-> ->]|[-> ->]].
  - rewrite map_map.
    f_equal.
    apply map_ext_in.
    intros b Hb.
    cbn.
    f_equal.
    auto.
  - rewrite map_fst_kept, map_map.
    f_equal.
    apply map_ext_in.
    intros d Hd.
    cbn.
    f_equal.
    apply (IH _ Hd).
    intros Y.
    destruct (member Y (map fst g)); auto.
Qed.

(** * Transitions keep a term closed and add no events *)

Lemma scoped_weaken (P : csp) :
  forall scope scope' : list variable,
    scoped scope P = true ->
    (forall X, member X scope = true -> member X scope' = true) ->
    scoped scope' P = true.
Proof.
  induction P as [| | | |bs IH| | | | |X g IH] using csp_induction; cbn;
    intros scope scope';
    rewrite ?andb_true_iff, ?forallb_forall;
    try solve [intuition eauto 2].
  - intros Hbranches Hmore b Hb.
    exact (IH _ Hb _ _ (Hbranches _ Hb) Hmore).
  - intros [? Hbodies] Hmore.
    split; [assumption|].
    intros d Hd.
    apply (IH _ Hd _ _ (Hbodies _ Hd)).
    intros Y.
    rewrite !member_app, !orb_true_iff.
    intuition auto.
Qed.

(** Substitution takes a well-scoped term to a well-scoped term. *)
Lemma scoped_replace (P : csp) :
  forall (scope scope' : list variable) (v : variable -> csp),
    scoped scope P = true ->
    (forall X, member X scope = true -> scoped scope' (v X) = true) ->
    scoped scope' (replace v P) = true.
Proof.
  induction P as [| | | |bs IH| | | | |X g IH] using csp_induction; cbn;
    intros scope scope' v;
    rewrite ?map_fst_kept, ?andb_true_iff, ?forallb_forall;
    try solve [intuition eauto 2].
  - intros Hbranches Hv ? (b & <- & Hb)%in_map_iff.
    cbn.
    eauto.
  - intros [? Hbodies] Hv.
    split; [assumption|].
    intros ? (d & <- & Hd)%in_map_iff.
    apply (IH _ Hd _ _ _ (Hbodies _ Hd)).
    intros Y.
    rewrite member_app.
    destruct (member Y (map fst g)) eqn:HY; cbn [scoped orb].
    + now rewrite member_app, HY.
    + intros HvY%Hv.
      apply (scoped_weaken _ _ _ HvY).
      intros Z HZ.
      rewrite member_app, HZ.
      apply orb_true_r.
Qed.

(** A derivative of a closed term is closed. *)
Lemma transition_closed (S : csp) (e : action) (S' : csp) :
  transition S e S' -> closed S -> closed S'.
Proof.
  unfold closed.
  induction 1 as [|bs a P Hin| | | | | | | |X g P Hin]; cbn;
    rewrite ?andb_true_iff;
    try tauto.
  - rewrite forallb_forall.
    intros Hall.
    apply (Hall _ Hin).
  - intros [_ Hbodies].
    apply (scoped_replace _ _ _ _ (proj1 (forallb_forall _ _) Hbodies _ Hin)).
    intros Y.
    rewrite app_nil_r at 1.
    intros HY.
    rewrite HY.
    cbn.
    now rewrite HY.
Qed.

Lemma events_replace (P : csp) (a : event) :
  forall v : variable -> csp,
    In a (events false (replace v P)) ->
    In a (events false P) \/ exists X, In a (events false (v X)).
Proof.
  induction P
    as [| | | |bs IH|P Q IHP IHQ|A P Q IHP IHQ|H P IH|f P IH|X g IH]
         using csp_induction;
    cbn;
    intros v;
    rewrite ?in_app_iff; eauto;
    try (specialize (IH v); tauto);
    try (specialize (IHP v); specialize (IHQ v); tauto);
    rewrite !in_flat_map.
  - intros (? & (b & <- & Hb)%in_map_iff & [Ha|[Ha|Ha]%(IH _ Hb)]); auto; left;
      exists b; cbn; auto.
  - intros (? & (d & <- & Hd)%in_map_iff & [Ha|[Y Ha]]%(IH _ Hd)).
    + eauto.
    + destruct member; [easy | eauto].
Qed.

(** A transition adds no events, and performs one that is written in the
    term. *)
Lemma transition_events (S : csp) (e : action) (S' : csp) :
  transition S e S' ->
  incl (events false S') (events false S) /\
  forall a, e = Visible a -> In a (events false S).
Proof.
  induction 1
    as [|bs a P Hin| | | | | |H P e P' _ [? IH]|f P e e' P' _ [? IH] He
       |X g P Hin];
    cbn;
    try solve [unfold incl in *;
               setoid_rewrite in_app_iff;
               try setoid_rewrite in_app_iff;
               intuition (auto; discriminate)].
  - now split.
  - split.
    + intros b Hb.
      apply in_flat_map.
      exists (a, P).
      cbn; auto.
    + intros b [= <-].
      apply in_flat_map.
      exists (a, P).
      cbn; auto.
  - split; [auto using incl_app_app, incl_refl|].
    unfold conceal.
    destruct among; [easy | auto with datatypes].
  - split; [auto using incl_app_app, incl_refl|].
    intros b ->.
    apply in_or_app.
    destruct e as [|a]; [now destruct He|].
    unfold images in He.
    destruct filter eqn:Hpairs in He.
    { destruct He as [He|[]].
      auto. }
    rewrite <- Hpairs in He.
    apply in_map_iff in He as (pair & [= <-] & [Hpair _]%filter_In).
    left.
    apply in_flat_map.
    exists pair.
    cbn; auto.
  - split; [|easy].
    intros a [Ha|[Y Ha]]%events_replace.
    + apply in_flat_map.
      now exists (X, P).
    + now destruct member.
Qed.

(** [S] is closed, and a router that passes [all] loses none of its events. *)
Definition fits (all : list event) (S : csp) : Prop :=
  closed S /\ incl (events false S) all.

Lemma transition_fits (all : list event) (S : csp) (e : action) (S' : csp) :
  transition S e S' -> fits all S -> fits all S'.
Proof.
  intros Hstep [? ?].
  split.
  { eapply transition_closed; eassumption. }
  eapply incl_tran.
  - eapply transition_events.
    eassumption.
  - eassumption.
Qed.

Lemma fits_parallel (all A : list event) (P Q : csp) :
  fits all (Parallel A P Q) -> fits all P /\ fits all Q.
Proof.
  now intros [[? ?]%andb_true_iff [_ [? ?]%incl_app_inv]%incl_app_inv].
Qed.

Lemma fits_hide (all H : list event) (P : csp) :
  fits all (Hide H P) -> fits all P.
Proof. now intros [? [_ ?]%incl_app_inv]. Qed.

Lemma fits_rename (all : list event) (f : list (event * event)) (P : csp) :
  fits all (Rename f P) -> fits all P.
Proof. now intros [? [_ ?]%incl_app_inv]. Qed.
