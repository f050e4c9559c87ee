(** Reading a source term off the leaves of a state. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Source SourceSteps Net.Tokens
  Net.Multisets Net.Rules Behaviour.Closure Behaviour.Holdings
  Behaviour.Derivation.

Definition leaf_site (x : leaf) : site :=
  match x with
  | Offering u | Chosen u _ => sum_site u
  | Choosing _ _ _ sc => site_of sc
  | Spinning _ p | Calling _ _ p | Finished p => p
  end.

Definition leaf_term (x : leaf) : csp :=
  match x with
  | Offering u => close (frames_of (sum_scope u)) (Sum (sum_branches u))
  | Chosen u i => close (frames_of (sum_scope u)) (snd (branch_of u i))
  | Choosing _ P Q sc => close (frames_of sc) (Internal P Q)
  | Spinning _ _ => Div
  | Calling frames X _ => meaning frames X
  | Finished _ => Success
  end.

(** The router of [o] passes whatever [S] can ever do. *)
Definition covers (o : operand) (S : csp) : Prop :=
  In Tau (operand_passes o) /\
  forall a, In a (events false S) -> In (Visible a) (operand_passes o).

Lemma covers_transition (o : operand) (S : csp) (e : action) (S' : csp) :
  transition S e S' -> covers o S -> covers o S' /\ In e (operand_passes o).
Proof.
  intros [Hfewer He]%transition_events [Htau Hevents].
  split; [split | destruct e]; auto.
Qed.

(** [reads p S L]: the leaves [L], put together by the gates below [p], spell
    the term [S]. *)
Inductive reads : site -> csp -> list leaf -> Prop :=
| reads_stop p : reads p Stop []
| reads_leaf x : reads (leaf_site x) (leaf_term x) [x]
| reads_hide o p H S L :
    gate_operator (operand_gate o) = Conceal H ->
    covers o S ->
    reads (o :: p) S L ->
    reads p (Hide H S) L
| reads_rename o p f S L :
    gate_operator (operand_gate o) = Relabel f ->
    covers o S ->
    reads (o :: p) S L ->
    reads p (Rename f S) L
| reads_parallel l r p A late P Q L R :
    gate_operator (operand_gate l) = Synchronise A late ->
    operand_gate r = operand_gate l ->
    on_right l = false ->
    on_right r = true ->
    covers l P ->
    covers r Q ->
    reads (l :: p) P L ->
    reads (r :: p) Q R ->
    reads p (Parallel A P Q) (L ++ R).

Lemma reads_within (p : site) (S : csp) (L : list leaf) :
  reads p S L -> forall x, In x L -> within p (leaf_site x).
Proof.
  induction 1;
    intros y;
    [easy | intros [<-|[]]; apply within_refl | | | intros [?|?]%in_app_or];
    eauto using within_up.
Qed.

Lemma reads_fits (all : list event) (p : site) (S : csp) (L : list leaf) :
  reads p S L -> fits all S -> forall x, In x L -> fits all (leaf_term x).
Proof.
  induction 1; intros Hfits y.
  - easy.
  - now intros [<-|[]].
  - eauto using fits_hide.
  - eauto using fits_rename.
  - apply fits_parallel in Hfits as [? ?].
    intros [?|?]%in_app_or; auto.
Qed.

Section Spawn.
  Variable cfg : setting.
  Hypothesis repaired : variant_of cfg = Repaired.

  Lemma passing_covers (g : gate) (side : bool) (n : nat)
      (mentions : list event) (operands : list csp) (frames : list frame)
      (P : csp) :
    fits (alphabet cfg) (close frames P) ->
    covers (Operand g side n (passing cfg mentions operands P))
      (close frames P).
  Proof.
    intros [_ Hevents].
    unfold covers, passing, passed.
    rewrite repaired.
    split; [now left|].
    intros a Ha.
    right.
    apply in_map.
    destruct (scoped [] P) eqn:Hclosed; [|auto].
    unfold close in Ha.
    rewrite replace_closed in Ha by assumption.
    now apply distinct_spec.
  Qed.

  Lemma holds_none {A : Type} (g : A -> list token) (items : list A) :
    (forall a, flat_map holds (g a) = []) ->
    flat_map holds (flat_map g items) = [].
  Proof.
    intros Hnone.
    induction items; cbn; now rewrite ?flat_map_app, ?Hnone.
  Qed.

  (** The tokens of a started term spell that term. *)
  Theorem spawn_reads (S : csp) :
    forall (n : nat) (sc : scope),
      fits (alphabet cfg) (close (frames_of sc) S) ->
      reads (site_of sc) (close (frames_of sc) S)
        (flat_map holds (spawn cfg n sc S)).
  Proof.
    induction S as [| | |X|bs|P _ Q _|A P IHP Q IHQ|H P IH|g P IH|X group];
      intros n sc Hfits;
      cbn [spawn];
      rewrite ?flat_map_app;
      cbn [flat_map holds app];
      rewrite ?holds_none, ?app_nil_r by reflexivity.
    - constructor.
    - apply (reads_leaf (Spinning _ _)).
    - apply (reads_leaf (Finished _)).
    - apply (reads_leaf (Calling _ _ _)).
    - apply (reads_leaf (Offering (RunningSum n bs sc))).
    - apply (reads_leaf (Choosing n P Q sc)).
    - apply fits_parallel in Hfits as [HP HQ].
      eapply reads_parallel;
        [..|apply (IHP _ (below _ sc)), HP | apply (IHQ _ (below _ sc)), HQ];
        try reflexivity;
        now apply passing_covers.
    - apply fits_hide in Hfits.
      eapply reads_hide;
        [..|apply (IH _ (below _ sc)), Hfits];
        [reflexivity | now apply passing_covers].
    - apply fits_rename in Hfits.
      eapply reads_rename;
        [..|apply (IH _ (below _ sc)), Hfits];
        [reflexivity | now apply passing_covers].
    - set (fr := Frame _ _ _ _).
      replace (close _ _) with (meaning (fr :: frames_of sc) X).
      { apply (reads_leaf (Calling (fr :: frames_of sc) X (site_of sc))). }
      destruct Hfits as [[Hmember _]%andb_true_iff _].
      rewrite map_fst_kept in Hmember.
      cbn [meaning frame_group fr].
      now rewrite Hmember.
  Qed.
End Spawn.

(** One internal transition, or none. *)
Definition silently (steps : bool) (S S' : csp) : Prop :=
  if steps then transition S Tau S' else S' = S.

Lemma silently_covers (steps : bool) (o : operand) (S S' : csp) :
  silently steps S S' -> covers o S -> covers o S'.
Proof.
  destruct steps.
  - apply covers_transition.
  - now intros ->.
Qed.

Lemma silently_fits (steps : bool) (all : list event) (S S' : csp) :
  silently steps S S' -> fits all S -> fits all S'.
Proof.
  destruct steps.
  - apply transition_fits.
  - now intros ->.
Qed.

(** When one leaf takes an internal step, or none, so does the whole term. *)
Lemma reads_replace (steps : bool) (x : leaf) (S1 : csp) (L1 : list leaf)
    (p : site) (S : csp) (L : list leaf) :
  silently steps (leaf_term x) S1 ->
  reads (leaf_site x) S1 L1 ->
  reads p S L ->
  In x L ->
  exists S' L', silently steps S S' /\ reads p S' L' /\ L' ++ [x] =~ L ++ L1.
Proof.
  intros Hstep Hnew.
  induction 1
    as [|y|o p H S L ? ? _ IH|o p f S L ? ? _ IH
       |l r p A late P Q L R ? ? ? ? ? ? ? IHP ? IHQ].
  - easy.
  - intros [->|[]].
    exists S1, L1.
    repeat split; auto.
    by_weights.
  - intros (S' & L' & HS & ? & ?)%IH.
    exists (Hide H S'), L'.
    repeat split; eauto using reads, silently_covers.
    destruct steps.
    + apply (by_hide _ _ Tau), HS.
    + now rewrite HS.
  - intros (S' & L' & HS & ? & ?)%IH.
    exists (Rename f S'), L'.
    repeat split; eauto using reads, silently_covers.
    destruct steps.
    + apply (by_rename _ _ Tau); cbn; auto.
    + now rewrite HS.
  - intros [(S' & L' & HS & ? & ?)%IHP|(S' & L' & HS & ? & ?)%IHQ]%in_app_or;
      [ exists (Parallel A S' Q), (L' ++ R)
      | exists (Parallel A P S'), (L ++ L') ];
      (split; [destruct steps; [now constructor | now rewrite HS]|]);
      (split;
       [eapply (reads_parallel l r); eauto using silently_covers | by_weights]).
Qed.

(** [S] does [e] by the announcement [a], whose sums go from offering to
    chosen. *)
Definition performs (p : site) (S : csp) (L : list leaf) (e : action) (a : ann)
    (S' : csp) : Prop :=
  transition S e S' /\
  exists L', reads p S' L' /\ L' ++ offering a =~ L ++ chosen a.

Lemma leaf_performs (u : sum) (i : nat) :
  i < length (sum_branches u) ->
  performs (sum_site u) (leaf_term (Offering u)) [Offering u]
    (Visible (fst (branch_of u i))) (Leaf u i) (leaf_term (Chosen u i)).
Proof.
  intros Hi.
  split.
  - constructor.
    apply in_map_iff.
    exists (branch_of u i).
    split; [reflexivity | now apply nth_In].
  - exists [Chosen u i].
    split.
    + apply (reads_leaf (Chosen u i)).
    + cbn.
      by_weights.
Qed.

Section Performs.
  Variables (o : operand) (p : site) (P P' : csp) (L : list leaf) (e : action)
      (a : ann).
  Hypothesis covered : covers o P.
  Hypothesis performed : performs (o :: p) P L e a P'.

  Lemma still_covered : covers o P'.
  Proof.
    eapply covers_transition.
    - apply performed.
    - assumption.
  Qed.

  Lemma hide_performs (H : list event) :
    gate_operator (operand_gate o) = Conceal H ->
    performs p (Hide H P) L (conceal H e) a (Hide H P').
  Proof.
    pose proof still_covered.
    destruct performed as (? & L' & ? & ?).
    split; eauto using transition, reads.
  Qed.

  Lemma rename_performs (f : list (event * event)) (e' : action) :
    gate_operator (operand_gate o) = Relabel f ->
    In e' (images f e) ->
    performs p (Rename f P) L e' a (Rename f P').
  Proof.
    pose proof still_covered.
    destruct performed as (? & L' & ? & ?).
    split; eauto using transition, reads.
  Qed.
End Performs.

Section PerformsParallel.
  Variables (l r : operand) (p : site) (A : list event) (late : nat) (P Q : csp)
      (L R : list leaf).
  Hypothesis operator : gate_operator (operand_gate l) = Synchronise A late.
  Hypothesis same_gate : operand_gate r = operand_gate l.
  Hypotheses (is_left : on_right l = false) (is_right : on_right r = true).
  Hypotheses (left_covered : covers l P) (right_covered : covers r Q).
  Hypotheses (left_reads : reads (l :: p) P L)
      (right_reads : reads (r :: p) Q R).

  Lemma parallel_performs (e : action) :
    (forall a P',
       performs (l :: p) P L e a P' ->
       among A e = false ->
       performs p (Parallel A P Q) (L ++ R) e a (Parallel A P' Q)) /\
    (forall b Q',
       performs (r :: p) Q R e b Q' ->
       among A e = false ->
       performs p (Parallel A P Q) (L ++ R) e b (Parallel A P Q')) /\
    (forall n a b P' Q',
       performs (l :: p) P L e a P' ->
       performs (r :: p) Q R e b Q' ->
       among A e = true ->
       performs p (Parallel A P Q) (L ++ R) e (Pair n a b) (Parallel A P' Q')).
  Proof.
    split;
      [|split]; intros;
      repeat match goal with
             | H : performs _ _ _ _ _ _ |- _ =>
                 pose proof
                   (fun covered => still_covered _ _ _ _ _ _ _ covered H);
                 destruct H as (? & ? & ? & ?)
             end;
      (split; [now constructor|]);
      eexists;
      (split;
       [ eapply (reads_parallel l r); eauto
       | cbn [offering chosen]; by_weights ]).
  Qed.
End PerformsParallel.

(** An announcement whose sums are all on offer is a transition of the
    source. *)
Theorem reads_commit (p : site) (S : csp) (L : list leaf) :
  reads p S L ->
  forall e a,
    derives p e a ->
    (forall u, In u (sums a) -> In (Offering u) L) ->
    exists S', performs p S L e a S'.
Proof.
  assert (Hsame : forall o o' p S L e a,
            reads (o :: p) S L ->
            derives (o' :: p) e a ->
            forall u, In u (sums a) -> In (Offering u) L -> o' = o).
  { intros o o' p' S' L' e a Hreads Hderives u Hu Hin.
    exact (within_same _ _ _ _ (derives_within _ _ _ Hderives _ Hu)
             (reads_within _ _ _ Hreads _ Hin)). }
  assert (Hnested : forall o S L u,
            reads (o :: sum_site u) S L -> ~ In (Offering u) L).
  { intros o S' L' u Hreads Hin.
    exact (within_strict _ _ (reads_within _ _ _ Hreads _ Hin)). }
  induction 1
    as [|x|o p H S L Hop ? Hreads IH|o p f S L Hop ? Hreads IH
       |l r p A late P Q L R Hop Hgate Hl Hr ? ? HP IHP HQ IHQ];
    intros e a Hderives Halive;
    pose proof (Halive _ (first_in a)) as Hfirst.
  - easy.
  - destruct Hfirst as [->|[]].
    inversion Hderives as [u i Hi|o ? e0 ? ? Hinner|l r ? x n a1 a2 Hinner];
      subst.
    + eexists.
      now apply leaf_performs.
    + destruct (within_strict _ _ (derives_within _ _ _ Hinner _ (first_in _))).
    + destruct (within_strict _ _ (derives_within _ _ _ Hinner _ (first_in _))).
  - destruct Hderives
      as [u i Hi|o' p e e' a Hinner Hforwards|l r p x n a b Hinner _ _ _ _ Hx];
      [now apply Hnested in Hreads|..];
      destruct (Hsame _ _ _ _ _ _ _ Hreads Hinner _ (first_in _) Hfirst);
      unfold forwards, gate_set in *;
      rewrite Hop in *;
      [subst|easy].
    destruct (IH _ _ Hinner Halive) as [S' ?].
    eauto using hide_performs.
  - destruct Hderives
      as [u i Hi|o' p e e' a Hinner Hforwards|l r p x n a b Hinner _ _ _ _ Hx];
      [now apply Hnested in Hreads|..];
      destruct (Hsame _ _ _ _ _ _ _ Hreads Hinner _ (first_in _) Hfirst);
      unfold forwards, gate_set in *;
      rewrite Hop in *;
      [|easy].
    destruct (IH _ _ Hinner Halive) as [S' ?].
    eauto using rename_performs.
  - assert (Hside : forall o e b,
              derives (o :: p) e b ->
              incl (sums b) (sums a) ->
              o = l /\ (forall u, In u (sums b) -> In (Offering u) L) \/
              o = r /\ (forall u, In u (sums b) -> In (Offering u) R)).
    { intros o e' b Hb Hpart.
      assert (Hone : forall u,
                In u (sums b) ->
                o = l /\ In (Offering u) L \/ o = r /\ In (Offering u) R).
      { intros u Hu.
        destruct (in_app_or _ _ _ (Halive _ (Hpart _ Hu))).
        - left.
          eauto.
        - right.
          eauto. }
      destruct (Hone _ (first_in b)) as [[-> _]|[-> _]].
      - left.
        split; [reflexivity|].
        intros u [[? ?]|[? ?]]%Hone; congruence.
      - right.
        split; [reflexivity|].
        intros u [[? ?]|[? ?]]%Hone; congruence. }
    destruct (parallel_performs l r p A late P Q L R) with (e := e)
      as (Hleft & Hright & Hboth);
      try assumption.
    destruct Hderives
      as [u i Hi|o p e e' a Hinner Hforwards
         |l' r' p x n a b Ha Hb Hl' Hr' _ Hx].
    + apply in_app_or in Hfirst as [Hin|Hin];
        now eapply Hnested in Hin;
        [|eassumption].
    + unfold forwards in Hforwards.
      destruct (Hside _ _ _ Hinner (incl_refl _)) as [[-> Hhere]|[-> Hhere]];
        rewrite ?Hgate, Hop in Hforwards;
        destruct Hforwards as [? ->].
      * destruct (IHP _ _ Hinner Hhere).
        eauto.
      * destruct (IHQ _ _ Hinner Hhere).
        eauto.
    + destruct (Hside _ _ _ Ha) as [[-> HL]|[-> _]].
      { now apply incl_appl. }
      2: { congruence. }
      destruct (Hside _ _ _ Hb) as [[-> _]|[-> HR]].
      { now apply incl_appr. }
      { congruence. }
      unfold gate_set in Hx.
      rewrite Hop in Hx.
      destruct (IHP _ _ Ha HL), (IHQ _ _ Hb HR).
      eauto.
Qed.

(** A term has success by a finished leaf, unless a verdict is still on its
    way. *)
Lemma reads_success (p : site) (S : csp) (L : list leaf) :
  reads p S L ->
  (forall q, In (Finished q) L -> source_success S) /\
  (source_success S ->
   exists x, In x L /\ (waits x = 1 \/ exists q, x = Finished q)).
Proof.
  induction 1 as [|x| | |? ? ? ? ? ? ? ? ? ? ? ? ? ? ? _ [? IHP] _ [? IHQ]];
    try assumption.
  - easy.
  - split; [now intros q [->|[]]|].
    intros Hsuccess.
    exists x.
    split; [now left|].
    destruct x; eauto; try easy.
    exfalso.
    cbn in Hsuccess.
    induction frames; cbn in Hsuccess; [easy|].
    destruct member; auto.
  - split.
    + intros q [?|?]%in_app_or; cbn; eauto.
    + intros [(x & ? & ?)%IHP|(x & ? & ?)%IHQ]; eauto with datatypes.
Qed.
