(** Each step that the source can take is ready in a settled state: as an
    announcement at the top, or as a message on m, rep or x. *)
From Csp2ccs.Spec Require Import Criteria.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Multisets
  Net.Rules Net.Weights Behaviour.Closure Behaviour.Holdings
  Behaviour.Derivation Behaviour.Reading Behaviour.Wellformed Behaviour.Progress
  Behaviour.Announcements.

Lemma synchronised_among (A : list event) (why : cause) :
  synchronised A why = among A (action_of why).
Proof. now destruct why. Qed.

Lemma transition_does (S : csp) (e : action) (S' : csp) :
  transition S e S' -> exists why os, does S why os S' /\ action_of why = e.
Proof.
  induction 1
    as [| | | |A P Q e P' _ (why & os & ? & <-)|A P Q e P' _ (why & os & ? & <-)
       |A P Q e P' Q' _ (why & os & ? & <-) _ (why' & os' & ? & Hsame) Hamong
       |H P e P' _ (why & os & ? & <-)|f P e e' P' _ (why & os & ? & <-) He|];
    try solve
      [do 2 eexists; split;
       [ econstructor; rewrite ?synchronised_among; eauto using transition
       | reflexivity ]].
  - assert (why' = why) as ->.
    { destruct why as [[]| | |], why'; cbn in *; congruence. }
    do 2 eexists.
    split.
    + apply does_both; rewrite ?synchronised_among; eassumption.
    + reflexivity.
  - do 2 eexists.
    split.
    + apply does_hide.
      eassumption.
    + now destruct why.
  - exists (match why with BySums _ => BySums e' | _ => why end), os.
    split.
    + eapply does_rename; [eassumption|].
      destruct why; try (now destruct He); cbn; auto using in_map.
    + destruct why; try (now destruct He); cbn; auto using in_map.
Qed.

Lemma uses_does (S : csp) (why : cause) (os : list occurrence) :
  uses S why os <-> exists S', does S why os S'.
Proof.
  split.
  - induction 1;
      repeat match goal with IH : exists _, _ |- _ => destruct IH end;
      eauto using does, transition.
  - intros [S' Hdoes].
    induction Hdoes; eauto using uses.
Qed.

Lemma does_transition (S : csp) (why : cause) (os : list occurrence)
    (S' : csp) :
  does S why os S' -> transition S (action_of why) S'.
Proof.
  induction 1 as [| | | | | | |H P why ? ? _ IH|f P why why' ? ? _ IH Hin];
    rewrite ?synchronised_among in *;
    eauto using transition.
  - apply (by_hide H) in IH.
    now destruct why.
  - eapply by_rename; [exact IH|].
    destruct why;
      [ now apply in_map_iff in Hin as (? & <- & ?)
      | destruct Hin as [<-|[]]; now left.. ].
Qed.

Definition leaf_cause (x : leaf) (why : cause) : Prop :=
  match x, why with
  | Choosing _ _ _ _, ByChoice | Spinning _ _, ByDivergence
  | Calling _ _ _, ByRecursion => True
  | _, _ => False
  end.

(** The site [inner] is at one of the occurrences [os] below [p]. *)
Definition located (p : site) (os : list occurrence) (inner : site) : Prop :=
  exists o, In o os /\ way inner = way p ++ o.

Lemma located_up (o : operand) (p inner : site) (os os' : list occurrence) :
  (forall rest, In rest os -> In (turn o ++ rest) os') ->
  located (o :: p) os inner ->
  located p os' inner.
Proof.
  intros Hos (rest & Hin%Hos & Hway).
  eexists.
  split; [exact Hin | now rewrite app_assoc].
Qed.

Lemma meaning_shape (frames : list frame) (X : variable) :
  meaning frames X = Stop \/ exists g, meaning frames X = Rec X g.
Proof.
  induction frames; cbn; [auto|].
  destruct member; eauto.
Qed.

Section Enabled.
  Variables (cfg : setting) (source : csp) (st : state) (seen : list token).
  Hypothesis repaired : variant_of cfg = Repaired.
  Hypothesis reached : reach cfg source st seen.
  Hypothesis is_settled : settled cfg st.

  Let is_stalled : stalled cfg st := settled_stalled _ _ is_settled.

  (** The step is on offer as an announcement. *)
  Definition by_announcement (p : site) (S : csp) (L : list leaf) (e : action)
      (os : list occurrence) (S' : csp) : Prop :=
    exists a,
      announced seen p e a /\
      performs p S L e a S' /\
      forall u, In u (sums a) -> In (Offering u) L /\ located p os (sum_site u).

  (** The step is the internal step of one leaf. *)
  Definition by_leaf (p : site) (L : list leaf) (why : cause)
      (os : list occurrence) (S' : csp) : Prop :=
    exists x S1,
      In x L /\
      leaf_cause x why /\
      located p os (leaf_site x) /\
      transition (leaf_term x) Tau S1 /\
      forall L1,
        reads (leaf_site x) S1 L1 ->
        exists L', reads p S' L' /\ L' ++ [x] =~ L ++ L1.

  Definition prepared (p : site) (S : csp) (L : list leaf) (why : cause)
      (os : list occurrence) (S' : csp) : Prop :=
    match why with
    | BySums e => by_announcement p S L e os S'
    | _ => by_leaf p L why os S'
    end.

  Lemma leaf_prepared (x : leaf) (why : cause) (os : list occurrence)
      (S' : csp) :
    In x (holdings st) ->
    does (leaf_term x) why os S' ->
    prepared (leaf_site x) (leaf_term x) [x] why os S'.
  Proof.
    intros [Htoken Hwaits]%(settled_leaf _ _ _ _ repaired reached is_settled)
      Hdoes.
    assert (Hhere : forall p, located p [[]] p).
    { exists [].
      rewrite app_nil_r.
      cbn; auto. }
    assert (Hleaf :
              leaf_cause x why ->
              os = [[]] ->
              by_leaf (leaf_site x) [x] why os S').
    { intros Hcause ->.
      exists x, S'.
      apply does_transition in Hdoes.
      repeat split; auto with datatypes.
      - now destruct x, why.
      - intros L1 ?.
        exists L1.
        split; [assumption | by_weights]. }
    destruct x as [u| | | |frames X p|];
      try discriminate Hwaits;
      cbn [leaf_term close replace] in Hdoes;
      try (destruct (meaning_shape frames X) as [Hshape|[g Hshape]];
           rewrite Hshape in Hdoes);
      inversion Hdoes as [|? a next Hin| | | | | | |]; subst;
      try now apply Hleaf.
    apply in_map_iff in Hin
      as (b & [= <- <-] & (i & Hi & <-)%(In_nth _ _ (0%N, Stop))).
    exists (Leaf u i).
    split.
    - now apply (soup_ok _ _ repaired _ _ _ reached Htoken).
    - split; [now apply leaf_performs|].
      intros v [<-|[]].
      split; [now left | apply Hhere].
  Qed.

  (** Lifts a step of one operand over its gate. [others] are the leaves of the
      other operand. *)
  Lemma prepared_lift (o : operand) (p : site) (P P' S S' : csp)
      (L L0 others : list leaf) (why why' : cause) (os os' : list occurrence) :
    prepared (o :: p) P L why os P' ->
    does P why os P' ->
    covers o P ->
    L0 =~ L ++ others ->
    (forall rest, In rest os -> In (turn o ++ rest) os') ->
    match why with
    | BySums e =>
        exists e',
          why' = BySums e' /\
          forwards o e e' /\
          forall a, performs (o :: p) P L e a P' -> performs p S L0 e' a S'
    | _ => why' = why
    end ->
    (forall L',
       covers o P' ->
       reads (o :: p) P' L' ->
       exists L0', reads p S' L0' /\ L0' =~ L' ++ others) ->
    prepared p S L0 why' os' S'.
  Proof.
    intros Hprepared Hstep%does_transition Hcovers Hleaves Hos Hwhy Hrebuild.
    destruct (covers_transition _ _ _ _ Hstep Hcovers) as [Hcovers' Hpasses].
    assert (Hincl : incl L L0).
    { intros x Hx.
      apply (alike_in _ _ _ Hleaves).
      auto with datatypes. }
    assert (Hleaf : by_leaf (o :: p) L why os P' -> by_leaf p L0 why os' S').
    { intros (x & S1 & ? & ? & ? & ? & Hreplace).
      exists x, S1.
      repeat split; eauto using located_up.
      intros L1 (L' & (L0' & ? & ?)%Hrebuild & ?)%Hreplace; [|assumption].
      exists L0'.
      split; [assumption | by_weights]. }
    destruct why; try (subst why'; now apply Hleaf).
    destruct Hwhy as (e' & -> & Hforwards & Hperforms),
      Hprepared as (a & Hannounced & ? & Hsums).
    exists a.
    split.
    - eapply announced_lift; eassumption.
    - split; [auto|].
      intros u [? ?]%Hsums.
      eauto using located_up.
  Qed.

  (** In a settled state, each step of the source is ready in one of those two
      ways. *)
  Theorem step_prepared (p : site) (S : csp) (L : list leaf) :
    reads p S L ->
    incl L (holdings st) ->
    forall why os S', does S why os S' -> prepared p S L why os S'.
  Proof.
    induction 1
      as [|x|o p H S L Hop Hcovers Hreads IH|o p f S L Hop Hcovers Hreads IH
         |l r p A late P Q L R Hop Hgate Hl Hr HcoversP HcoversQ HP IHP HQ IHQ];
      intros Hheld why os S' Hdoes.
    - easy.
    - apply leaf_prepared; auto with datatypes.
    - inversion Hdoes as [| | | | | | |? ? why0 ? P' Hinner|]; subst.
      apply (prepared_lift o p S P' _ _ L L [] why0 _ os); auto.
      + by_weights.
      + unfold turn.
        now rewrite Hop.
      + destruct why0; auto.
        exists (conceal H e).
        unfold forwards.
        rewrite Hop.
        eauto 6 using hide_performs.
      + intros L' ? ?.
        exists L'.
        split; [eauto using reads | by_weights].
    - inversion Hdoes as [| | | | | | | |? ? why0 ? ? P' Hinner Hin]; subst.
      apply (prepared_lift o p S P' _ _ L L [] why0 _ os); auto.
      + by_weights.
      + unfold turn.
        now rewrite Hop.
      + destruct why0; try now destruct Hin.
        apply in_map_iff in Hin as (e' & <- & He').
        exists e'.
        unfold forwards.
        rewrite Hop.
        eauto 6 using rename_performs.
      + intros L' ? ?.
        exists L'.
        split; [eauto using reads | by_weights].
    - apply incl_app_inv in Hheld as [HL HR].
      specialize (IHP HL).
      specialize (IHQ HR).
      pose proof (parallel_performs l r p A late P Q L R Hop Hgate Hl Hr
                    HcoversP HcoversQ HP HQ) as Hperforms.
      assert (Hturns : turn l = [false] /\ turn r = [true]).
      { unfold turn.
        now rewrite Hgate, Hop, Hl, Hr. }
      destruct Hturns as [Hlturn Hrturn].
      inversion Hdoes
        as [| | | |? ? ? ? os1 P' Hinner Hfree|? ? ? ? os1 Q' Hinner Hfree
           |? ? ? ? os1 os2 P' Q' HdoesP HdoesQ Hsync| |];
        subst.
      + apply (prepared_lift l p P P' _ _ L _ R why _ os1); auto.
        * easy.
        * rewrite Hlturn.
          apply in_map.
        * destruct why; auto.
          exists e.
          unfold forwards.
          rewrite Hop.
          intuition auto.
          now apply Hperforms.
        * intros L' ? ?.
          exists (L' ++ R).
          split.
          -- eapply (reads_parallel l r); eauto.
          -- easy.
      + apply (prepared_lift r p Q Q' _ _ R _ L why _ os1); auto.
        * by_weights.
        * rewrite Hrturn.
          apply in_map.
        * destruct why; auto.
          exists e.
          unfold forwards.
          rewrite Hgate, Hop.
          intuition auto.
          now apply Hperforms.
        * intros R' ? ?.
          exists (L ++ R').
          split.
          -- eapply (reads_parallel l r); eauto.
          -- by_weights.
      + destruct why as [[|x]| | |]; try discriminate Hsync.
        destruct (IHP _ _ _ HdoesP) as (a & Ha & HperformsP & HsumsP),
          (IHQ _ _ _ HdoesQ) as (b & Hb & HperformsQ & HsumsQ).
        destruct (announced_pair _ _ _ _ repaired reached is_stalled l r p x a
                    b) as [n Hpair];
          auto.
        { eapply covers_transition.
          - apply HperformsP.
          - assumption. }
        { eapply covers_transition.
          - apply HperformsQ.
          - assumption. }
        { unfold gate_set.
          now rewrite Hop. }
        exists (Pair n a b).
        split; [assumption|].
        split; [now apply Hperforms|].
        intros u [[? Hat]%HsumsP|[? Hat]%HsumsQ]%in_app_or;
          (split; [auto with datatypes|]);
          revert Hat;
          apply located_up;
          rewrite ?Hlturn, ?Hrturn;
          intros rest ?;
          apply in_or_app.
        * left.
          now apply (in_map (cons _)).
        * right.
          now apply (in_map (cons _)).
  Qed.
End Enabled.
