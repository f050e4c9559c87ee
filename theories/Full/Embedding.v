(** A core term read as a term of full CSP has the same steps. *)
From Coq Require Import Bool.
From Csp2ccs.Spec Require Import Full.
From Csp2ccs.Executable Require Import Transitions.
From Csp2ccs.Assertion Require Import Behaviours Machine Terms Simulation.
From Csp2ccs.Full Require Import Steps Terms Bisimilar.

Section Embedding.
  Variable D : script.
  (** The number of the definition that stands for each recursion. *)
  Variable name : csp -> N.

  Fixpoint embed (S : csp) : term :=
    match S with
    | Stop | Success | Var _ => STOP
    | Div => DIV
    | Sum branches => Offer (map (fun b => (fst b, embed (snd b))) branches)
    | Internal P Q => Either [embed P; embed Q]
    | Parallel A P Q => Binary (Sharing A) (embed P) (embed Q)
    | Hide H P => Unary (Hiding H) (embed P)
    | Rename f P => Unary (Renaming f) (embed P)
    | Rec _ _ => Call (name S)
    end.

  Variable named : csp -> Prop.

  (** Its recursions are [named], and it never uses the event of termination,
      which the core does not have. *)
  Inductive embeddable : csp -> Prop :=
  | embeds_stop : embeddable Stop
  | embeds_success : embeddable Success
  | embeds_div : embeddable Div
  | embeds_sum branches :
      (forall a P, In (a, P) branches -> a <> termination D) ->
      (forall a P, In (a, P) branches -> embeddable P) ->
      embeddable (Sum branches)
  | embeds_internal P Q :
      embeddable P -> embeddable Q -> embeddable (Internal P Q)
  | embeds_parallel A P Q :
      embeddable P -> embeddable Q -> embeddable (Parallel A P Q)
  | embeds_hide H P : embeddable P -> embeddable (Hide H P)
  | embeds_rename f P :
      ~ In (termination D) (map snd f) -> embeddable P ->
      embeddable (Rename f P)
  | embeds_rec X group : named (Rec X group) -> embeddable (Rec X group).

  (** The core unfolds a recursion in an internal step, so its definition is an
      internal choice of what it unfolds to. *)
  Definition defines_recursions : Prop :=
    depth D <> 0 /\
    forall S, named S ->
      body D (name S) = Either (map (fun m => embed (snd m)) (transitions S)) /\
      forall e S', transition S e S' -> embeddable S'.

  Hypothesis Hdefines : defines_recursions.

  Lemma stays_embeddable (S S' : csp) (e : action) :
    transition S e S' -> embeddable S ->
    embeddable S' /\ e <> Visible (termination D).
  Proof.
    induction 1 as [| bs a P Hin | | | | | | H P e P' _ IH
                   | f P e e' P' _ IH Hin | X group P Hin];
      intros HS; inversion HS; subst.
    1, 3-7: intuition (auto using embeddable; discriminate).
    - split; [eauto |].
      intros [= ->].
      firstorder.
    - unfold conceal.
      destruct (among H e); intuition (auto using embeddable; discriminate).
    - destruct IH as [HP' He]; [assumption |].
      split; [now constructor | intros ->].
      destruct e as [| a]; simpl in Hin; [now destruct Hin |].
      destruct (filter (fun q => N.eqb a (fst q)) f) eqn:Hpairs;
        [now destruct Hin as [| []] |].
      change (In (Visible (termination D))
        (map (fun q : event * event => Visible (snd q)) (p :: l))) in Hin.
      rewrite <- Hpairs in Hin.
      apply in_map_iff in Hin as ([old new] & [= ->] & [Hin _]%filter_In).
      now apply (in_map snd) in Hin.
    - split; [| easy].
      eapply Hdefines; [eassumption | now apply by_rec].
  Qed.

  Lemma shares_as_core (A : list event) (S S' : csp) (e : action) :
    embeddable S -> transition S e S' ->
    among (shared (termination D) (Sharing A)) e = among A e.
  Proof.
    intros HS [_ He]%stays_embeddable; [| assumption].
    destruct e as [| a]; [reflexivity | simpl].
    now destruct (N.eqb_spec a (termination D)) as [-> |].
  Qed.

  Lemma recursion_becomes (X : variable) (group : list (variable * csp))
      (e : action) (T : term) :
    named (Rec X group) ->
    becomes D (embed (Rec X group)) e T <->
    exists S', transition (Rec X group) e S' /\ T = embed S'.
  Proof.
    destruct Hdefines as [Hdepth Hbodies].
    intros [Hbody _]%Hbodies.
    unfold becomes, steps_of.
    cbn [embed steps_with].
    destruct (depth D); [easy |].
    cbn [unfolded].
    rewrite Hbody.
    cbn [steps_with].
    rewrite map_map, in_map_iff.
    split.
    - intros ([f S'] & [= <- <-] & Hstep%transitions_sound).
      exists S'.
      now inversion Hstep; subst.
    - intros (S' & Hstep & ->).
      exists (e, S').
      split; [now inversion Hstep | now apply transitions_complete].
  Qed.

  Lemma embed_forth (S S' : csp) (e : action) :
    transition S e S' -> embeddable S -> becomes D (embed S) e (embed S').
  Proof.
    induction 1 as [| bs a P Hin | | | A P Q e P' HP IH He | A P Q e Q' HQ IH He
                   | A P Q e P' Q' HP IHP HQ IHQ He | H P e P' _ IH
                   | f P e e' P' _ IH Hin | X group P Hin];
      intros HS; inversion_clear HS.
    1, 3, 4: unfold becomes; simpl; now auto.
    - unfold becomes, steps_of.
      simpl.
      rewrite map_map.
      exact (in_map (fun b => (Visible (fst b), embed (snd b))) _ _ Hin).
    - apply binary_becomes, (step_left _ _ id id (Sharing A)); [| now apply IH].
      now rewrite (shares_as_core A P P').
    - apply binary_becomes, (step_right _ _ id id (Sharing A));
        [| now apply IH].
      now rewrite (shares_as_core A Q Q').
    - apply binary_becomes, step_together; [| now apply IHP | now apply IHQ].
      now rewrite (shares_as_core A P P').
    - apply hiding_becomes.
      exists e, (embed P').
      auto.
    - apply unary_becomes.
      exists (embed P').
      rewrite (relabelled_step _ _ (images f)) by reflexivity.
      split; [exists e | reflexivity].
      split; [now apply IH | assumption].
    - apply recursion_becomes; eauto using by_rec.
  Qed.

  Lemma embed_back (S : csp) :
    embeddable S ->
    forall e T, becomes D (embed S) e T ->
    exists S', transition S e S' /\ T = embed S'.
  Proof.
    induction 1 as [| | | bs _ _ _ | P Q _ _ _ _ | A P Q HP IHP HQ IHQ
                   | H P _ IH | f P _ _ IH | X group Hnamed]; intros e T.
    1, 2: easy.
    - intros [[= <- <-] | []].
      exists Div.
      auto using by_div.
    - intros (? & [= <- <-] & ([a P] & <- & Hin)%in_map_iff)%in_map_iff.
      exists P.
      auto using by_sum.
    - intros [[= <- <-] | [[= <- <-] | []]]; eauto using transition.
    - intros [f P1 Q1 Hf (P' & HP' & ->)%IHP (Q' & HQ' & ->)%IHQ
             | f P1 Hf (P' & HP' & ->)%IHP | f Q1 Hf (Q' & HQ' & ->)%IHQ | [=]]
        %binary_becomes.
      + rewrite (shares_as_core A P P') in Hf by assumption.
        exists (Parallel A P' Q').
        auto using by_both.
      + rewrite (shares_as_core A P P') in Hf by assumption.
        exists (Parallel A P' Q).
        auto using by_left.
      + rewrite (shares_as_core A Q Q') in Hf by assumption.
        exists (Parallel A P Q').
        auto using by_right.
    - intros (f & ? & (P' & HP' & ->)%IH & -> & ->)%hiding_becomes.
      exists (Hide H P').
      auto using by_hide.
    - intros (P1 & Hstep & ->)%unary_becomes.
      rewrite (relabelled_step _ _ (images f)) in Hstep by reflexivity.
      destruct Hstep as (e' & (P' & HP' & ->)%IH & Hin).
      exists (Rename f P').
      eauto using by_rename.
    - now apply recursion_becomes.
  Qed.

  Theorem embedding_agrees (S : csp) :
    embeddable S -> lowering_agrees D (embed S) S.
  Proof.
    intros HS.
    apply same_behaviour_alike.
    apply (alike_trans _ _ _ (walker_alike D _)), alike_sym.
    apply (alike_trans _ _ _ (walk_meaning S)), interchangeable_alike.
    apply (strongly_interchangeable (walk S) (walker D (embed S))
             (fun S T => embeddable S /\ T = embed S)); [easy | |].
    - intros S1 T e S2 [HS1 ->] Hstep%walk_moves.
      exists (embed S2).
      repeat split;
        [now apply embed_forth | eapply stays_embeddable; eassumption].
    - intros S1 T e T' [HS1 ->] (S2 & Hstep & ->)%embed_back; [| assumption].
      exists S2.
      repeat split;
        [now apply walk_moves | eapply stays_embeddable; eassumption].
  Qed.
End Embedding.
