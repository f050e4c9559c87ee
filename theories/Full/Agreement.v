(** Checks that a core term behaves as a term of full CSP: operator by operator
    where both have the same shape, and by search below that. *)
From Coq Require Import Bool BinPos FMapPositive Relations Setoid.
From Csp2ccs.Spec Require Import Full.
From Csp2ccs.Executable Require Import Transitions.
From Csp2ccs.Assertion Require Import Behaviours Machine Terms Simulation.
From Csp2ccs.Assertion Require Import Operators Explore Compile.
From Csp2ccs.Full Require Import Steps Terms Lockstep Unary Binary Menu.
From Csp2ccs.Full Require Import Compile Similar Layers.

Inductive comparison : Type :=
(** List the states of both. Each simulates the other. *)
| Searched (p : plan) (h : hint) (forth back : pairing)
(** Go on with the body of a call. *)
| Unfolded (inner : comparison)
(** Go on after the model's only step, an internal one. *)
| Stepped (inner : comparison)
(** Go on with the left side of a [Sequence], which never terminates. *)
| Unending (inner : comparison)
(** Move the core term's hiding inwards. *)
| Pushed (inner : comparison)
(** Both are parallels. *)
| Paired (left right : comparison)
(** The model, or both, have an operator that only changes actions. *)
| Peeled (of_core : bool) (inner : comparison)
(** Both have the same first steps. *)
| Branched (targets : list comparison).

(** * Alphabets

    The two terms list only the events that matter to each, so their sets are
    compared on the actions that the operands have. *)

Definition confined (M : machine) (actions : list action) : Prop :=
  forall x e y, moves_to M x e y -> In e actions.

Fixpoint unseen (seen : action_set) (actions : list action) : list action :=
  match actions with
  | [] => []
  | e :: rest =>
      if inside seen e then unseen seen rest
      else e :: unseen (PositiveMap.add (action_key e) tt seen) rest
  end.

Definition once_each : list action -> list action := unseen (set_of []).

Lemma once_each_complete (actions : list action) :
  incl actions (once_each actions).
Proof.
  enough (Hall : forall seen e,
    In e actions -> In e seen \/ In e (unseen (set_of seen) actions))
    by now intros e [[] |]%(Hall []).
  induction actions as [| f rest IH]; [easy |].
  intros seen e Hin.
  cbn [unseen].
  destruct (inside _ f) eqn:Hf, Hin as [<- | Hin]; simpl; auto.
  - left.
    now apply inside_spec.
  - destruct (IH (f :: seen) e Hin) as [[|] |]; auto.
Qed.

Definition actions_of {S : Type} (G : graph S) : list action :=
  let of_state entry := map fst (snd (snd entry)) in
  once_each (flat_map of_state (PositiveMap.elements G)).

Lemma tabled_confined {S : Type} (G : graph S) :
  confined (tabled G 1) (actions_of G).
Proof.
  intros x e y.
  unfold moves_to.
  simpl.
  unfold row_at.
  destruct (PositiveMap.find x G) as [[s r] |] eqn:Hfind; [intros Hin | easy].
  apply once_each_complete, in_flat_map.
  exists (x, (s, r)).
  split; [now apply PositiveMap.elements_correct | exact (in_map fst _ _ Hin)].
Qed.

Definition of_both (A : list event) (lefts rights : list action) :
    list action :=
  let (shared, partnered) := (event_set A, set_of rights) in
  filter (fun e => if inside shared e then inside partnered e else true) lefts
  ++ filter (fun e => negb (inside shared e)) rights.

Lemma beside_confined (A : list event) (M N : machine)
    (lefts rights : list action) :
  confined M lefts -> confined N rights ->
  confined (beside A M N) (of_both A lefts rights).
Proof.
  intros HM HN [x y] e [x' y'] Hmove%beside_moves.
  unfold of_both.
  rewrite in_app_iff, !filter_In, inside_events.
  destruct Hmove as [(-> & ? & _) | [(-> & _ & ?) | (-> & ? & ?)]];
    rewrite ?inside_spec; eauto.
Qed.

Lemma by_same_moves (M : machine) (moves : state M -> list (action * state M)) :
  (forall x e y, moves_to M x e y <-> In (e, y) (moves x)) ->
  interchangeable M (Machine (state M) (states M) (start M) moves).
Proof.
  intros Hsame.
  apply (strongly_interchangeable M (Machine _ _ _ moves) eq);
    [reflexivity | |].
  all: intros x ? e y <- Hmove%Hsame; eauto.
Qed.

Definition share_alike (A B : list event) (actions : list action) : bool :=
  let (A, B) := (event_set A, event_set B) in
  forallb (fun e => Bool.eqb (inside A e) (inside B e)) actions.

Lemma beside_alike (A B : list event) (M N : machine)
    (lefts rights : list action) :
  confined M lefts -> confined N rights ->
  share_alike A B (lefts ++ rights) = true ->
  interchangeable (beside B M N) (beside A M N).
Proof.
  unfold share_alike.
  rewrite forallb_forall.
  intros HM HN Hall.
  apply (by_same_moves (beside B M N) (next (beside A M N))).
  intros [x y] e [x' y'].
  change (In _ _) with (moves_to (beside A M N) (x, y) e (x', y')).
  rewrite !beside_moves.
  assert (Hsame : moves_to M x e x' \/ moves_to N y e y' ->
    among A e = among B e).
  { intros Hmove.
    rewrite <- !inside_events.
    apply eqb_prop, Hall, in_app_iff.
    destruct Hmove; eauto. }
  clear Hall.
  intuition congruence.
Qed.

Definition included (es fs : list action) : bool :=
  forallb (fun e => existsb (is_action e) fs) es.

Lemma included_sound (es fs : list action) :
  included es fs = true -> incl es fs.
Proof.
  unfold included.
  rewrite forallb_forall.
  intros Hall e Hin%Hall.
  now rewrite <- inside_set_of, inside_spec in Hin.
Qed.

Definition relabel_alike (g h : action -> list action) (actions : list action) :
    bool :=
  forallb (fun e =>
    let (es, fs) := (g e, h e) in included es fs && included fs es) actions.

Lemma relabelled_alike (g h : action -> list action) (M : machine)
    (actions : list action) :
  confined M actions ->
  relabel_alike g h actions = true ->
  interchangeable (relabelled h M) (relabelled g M).
Proof.
  unfold relabel_alike.
  rewrite forallb_forall.
  intros HM Hall.
  apply (by_same_moves (relabelled h M) (next (relabelled g M))).
  intros x f y.
  change (In _ _) with (moves_to (relabelled g M) x f y).
  rewrite !relabelled_moves.
  split; intros (e & Hmove & Hin); exists e.
  all: destruct (andb_prop _ _ (Hall e (HM _ _ _ Hmove)))
    as [?%included_sound ?%included_sound]; auto.
Qed.

Lemma menu_confined (ms : options) (actions : list action) :
  Forall (fun m => In (fst m) actions /\ confined (snd m) actions) ms ->
  confined (menu ms) actions.
Proof.
  intros Hall.
  assert (confined (all_of ms) actions /\
          forall e x, In (e, x) (entries ms) -> In e actions) as [Hrest Hfirst].
  { induction Hall as [| [f M] ms [Hf HM] _ [IH IHfirst]]; [now split | split].
    - intros [x | x] e y (z & Hmove & _)%in_retarget; eauto.
    - intros e x [[= <- _] | (z & Hin & _)%in_retarget]; eauto. }
  intros [p | x] e y (z & Hmove & _)%in_retarget; eauto.
Qed.

(** * Steps that lowering leaves out *)

Lemma only_silent (M : machine) (y : state M) :
  next M (start M) = [(Tau, y)] -> interchangeable M (from M y).
Proof.
  intros Honly.
  assert (Hfirst : moves_to M (start M) Tau y).
  { unfold moves_to.
    rewrite Honly.
    now left. }
  assert (Hsettles : silently M (start M) y) by eauto using silently.
  apply rst_step.
  split.
  - exists (fun n x z => x = z \/ n = 1 /\ x = start M /\ z = y), 1.
    split; [split | auto].
    + intros n x z e x' [<- | (-> & -> & ->)] Hmove.
      * left.
        exists 0, x, x'.
        repeat split; [apply (silently_done (from M y)) | auto ..].
      * right.
        unfold moves_to in Hmove.
        rewrite Honly in Hmove.
        destruct Hmove as [[= <- <-] | []].
        split; [reflexivity | exists 0; auto].
    + intros n x z [<- | (_ & -> & _)] Hstable.
      * exists 0, x.
        repeat split; [apply (silently_done (from M y)) | auto ..].
      * destruct Hstable.
        now exists y.
  - exists (fun _ x z => silently M z x), 0.
    split; [split | exact Hsettles].
    + intros n x z e x' Hsilent Hmove.
      left.
      exists 0, x, x'.
      auto using silently_done.
    + intros n x z Hsilent _.
      exists 0, x.
      auto using silently_done.
Qed.

Lemma never_followed (tick : event) (M N : machine) (actions : list action) :
  confined M actions ->
  existsb (is_tick tick) actions = false ->
  interchangeable (switched tick Sequence M N) M.
Proof.
  intros HM Hticks.
  assert (Hrule : forall x e y,
    moves_to M x e y -> left_rule tick Sequence e = (e, Stays)).
  { intros x e y Hin%HM.
    cbn [left_rule].
    destruct (is_tick tick e) eqn:He; [| reflexivity].
    rewrite (proj2 (existsb_exists _ _)) in Hticks; [easy | eauto]. }
  apply (strongly_interchangeable (switched tick Sequence M N) M
           (fun z x => z = together M N x (start N))); [reflexivity | |].
  - intros z x e z' -> [? ? ? _ _ [] | f y _ Hmove | ? ? _ [] | [=]]
      %together_moves.
    rewrite (Hrule _ _ _ Hmove).
    now exists y.
  - intros z x e y -> Hmove.
    eexists.
    split; [apply together_moves | reflexivity].
    pose proof (step_left tick (together M N) (left_alone M N) (right_alone M N)
      Sequence x (start N) (next M x) [] e y) as Hstep.
    rewrite (Hrule _ _ _ Hmove) in Hstep.
    apply Hstep; [now destruct e | assumption].
Qed.

(** * The checker *)

Definition unchanged (e : action) : list action := [e].

Lemma relabelled_unchanged (M : machine) :
  interchangeable M (relabelled unchanged M).
Proof.
  apply (by_same_moves M (next (relabelled unchanged M))).
  intros x f y.
  change (In _ _) with (moves_to (relabelled unchanged M) x f y).
  rewrite relabelled_moves.
  split; [exists f; simpl; auto | now intros (e & Hmove & [<- | []])].
Qed.

Section Each.
  Variable compare : comparison -> term -> csp -> option (list action).

  Fixpoint compare_each (cs : list comparison) (ps : list (action * term))
      (ss : list (action * csp)) : option (list action) :=
    match cs, ps, ss with
    | [], [], [] => Some []
    | c :: cs, (e, P) :: ps, (f, T) :: ss =>
        if is_action e f
        then bind (compare c P T) (fun actions =>
               option_map (app (e :: actions)) (compare_each cs ps ss))
        else None
    | _, _, _ => None
    end.
End Each.

Section Agreement.
  Variable D : script.

  Definition model_layer (P : term) : option ((action -> list action) * term) :=
    match P with
    | Unary o Q => option_map (fun g => (g, Q)) (relabelling (termination D) o)
    | _ => None
    end.

  Definition searched (M N : machine) (forth back : pairing) :
      option (list action) :=
    bind (graph_of M) (fun G => bind (graph_of N) (fun H =>
      if similar G H forth && similar H G back then Some (actions_of G)
      else None)).

  (** If the two agree, the actions that they can have. *)
  Fixpoint compare (c : comparison) (P : term) (S : csp) :
      option (list action) :=
    match c, P, S with
    | Searched p h forth back, _, _ =>
        bind (build D p P) (fun M =>
          bind (compile h S) (fun N => searched M N forth back))
    | Unfolded c, Call X, _ =>
        if guarded D (depth D) X then compare c (body D X) S else None
    | Stepped c, _, _ =>
        match steps_of D P with [(Tau, Q)] => compare c Q S | _ => None end
    | Unending c, Binary Sequence P _, _ =>
        bind (compare c P S) (fun actions =>
          if existsb (is_tick (termination D)) actions then None
          else Some actions)
    | Pushed c, _, _ => bind (pushed S) (compare c P)
    | Paired l r, Binary (Sharing A) P Q, Parallel B T U =>
        bind (compare l P T) (fun lefts => bind (compare r Q U) (fun rights =>
          if share_alike (termination D :: A) B (lefts ++ rights)
          then Some (of_both (termination D :: A) lefts rights)
          else None))
    | Peeled of_core c, _, _ =>
        bind (model_layer P) (fun '(g, P) =>
        bind (if of_core then core_layer S else Some (unchanged, S))
          (fun '(h, T) =>
        bind (compare c P T) (fun actions =>
          if relabel_alike g h actions
          then Some (once_each (flat_map g actions))
          else None)))
    | Branched cs, _, _ =>
        option_map once_each
          (compare_each compare cs (steps_of D P) (transitions S))
    | _, _, _ => None
    end.

  Definition agree_on (P : term) (S : csp) (actions : list action) : Prop :=
    exists M,
      interchangeable (walker D P) M /\ interchangeable (walk S) M /\
      confined M actions.

  Lemma searched_sound (P : term) (S : csp) (M N : machine)
      (forth back : pairing) (actions : list action) :
    interchangeable (walker D P) M -> interchangeable (walk S) N ->
    searched M N forth back = Some actions -> agree_on P S actions.
  Proof.
    unfold searched.
    intros HM HN.
    destruct (graph_of M) as [G |] eqn:HG, (graph_of N) as [H |] eqn:HH;
      cbn [bind]; try discriminate.
    destruct (_ && _) eqn:Hsimilar; intros [= <-].
    apply andb_prop in Hsimilar as [?%similar_sound ?%similar_sound].
    exists (tabled G 1).
    repeat split; [| | apply tabled_confined].
    - eapply rst_trans; [exact HM | now apply graph_of_sound].
    - eapply rst_trans; [exact HN |].
      eapply rst_trans; [apply graph_of_sound, HH | now apply rst_step].
  Qed.

  Lemma model_layer_sound (P Q : term) (g : action -> list action)
      (M : machine) :
    model_layer P = Some (g, Q) ->
    interchangeable (walker D Q) M ->
    interchangeable (walker D P) (relabelled g M).
  Proof.
    destruct P as [| | | | | | o P |]; try easy.
    simpl.
    destruct (relabelling _ o) as [g' |] eqn:Hg; intros [= -> ->] HM.
    eapply rst_trans; [apply unary_walker |].
    eapply rst_trans; [| apply operated_relabelled, Hg].
    apply operated_interchangeable; [now destruct o | assumption].
  Qed.

  Lemma peeled_sound (of_core : bool) (P Q : term) (S T : csp)
      (g h : action -> list action) (actions : list action) :
    model_layer P = Some (g, Q) ->
    (if of_core then core_layer S else Some (unchanged, S)) = Some (h, T) ->
    agree_on Q T actions ->
    relabel_alike g h actions = true ->
    agree_on P S (once_each (flat_map g actions)).
  Proof.
    intros Hg Hh (M & HQ & HT & HM) Halike.
    exists (relabelled g M).
    repeat split.
    - eapply model_layer_sound; eassumption.
    - eapply rst_trans; [| eapply relabelled_alike; eassumption].
      destruct of_core; [eapply core_layer_sound; eassumption |].
      injection Hh as <- <-.
      eapply rst_trans; [exact HT | apply relabelled_unchanged].
    - intros x f y (e & Hmove & Hin)%relabelled_moves.
      apply once_each_complete, in_flat_map.
      eauto.
  Qed.

  Lemma branched_sound (cs : list comparison) (P : term) (S : csp)
      (actions : list action) :
    Forall (fun c => forall P S actions,
      compare c P S = Some actions -> agree_on P S actions) cs ->
    compare_each compare cs (steps_of D P) (transitions S) = Some actions ->
    agree_on P S (once_each actions).
  Proof.
    intros Hcs Hall.
    enough (exists ms : options,
      in_step (fun Q => interchangeable (walker D Q)) (steps_of D P) ms /\
      in_step (fun T => interchangeable (walk T)) (transitions S) ms /\
      forall more, incl actions more ->
        Forall (fun m => In (fst m) more /\ confined (snd m) more) ms)
      as (ms & HP & HS & Hms).
    { exists (menu ms).
      repeat split; [now apply menu_of_moves .. |].
      apply menu_confined, Hms, once_each_complete. }
    revert actions Hall.
    generalize (steps_of D P) as ps, (transitions S) as ss.
    induction Hcs as [| c cs Hc _ IH]; intros [| [e Q] ps] [| [f T] ss] actions;
      try discriminate; cbn [compare_each].
    { exists [].
      repeat constructor. }
    destruct (is_action_spec e f) as [<- |]; [| discriminate].
    destruct (compare c Q T) eqn:Hfirst, (compare_each _ cs ps ss) eqn:Hrest;
      intros [= <-].
    apply Hc in Hfirst as (M & HQ & HT & HM).
    apply IH in Hrest as (ms & Hps & Hss & Hms).
    exists ((e, M) :: ms).
    repeat split; [now constructor .. |].
    intros more [He [Hown Hlater]%incl_app_inv]%incl_cons_inv.
    constructor; [split | auto]; [assumption |].
    intros x a y Hmove%HM.
    auto.
  Qed.

  Lemma compare_sound : forall (c : comparison) (P : term) (S : csp)
      (actions : list action),
    compare c P S = Some actions -> agree_on P S actions.
  Proof.
    fix IH 1.
    intros [p h forth back | c | c | c | c | l r | of_core c | cs] P S actions;
      cbn [compare].
    - destruct (build D p P) eqn:HP, (compile h S) eqn:HS; try discriminate.
      apply searched_sound;
        eauto using build_interchangeable, compile_interchangeable.
    - destruct P as [| | | X | | | |]; try discriminate.
      destruct (guarded D _ X) eqn:Hguarded; [| discriminate].
      intros (M & HP & HS)%(IH c).
      exists M.
      split; [eapply rst_trans; [| exact HP] | exact HS].
      now apply lockstep_interchangeable, call_lockstep.
    - destruct (steps_of D P) as [| [[|] Q] [|]] eqn:Hsteps; try discriminate.
      intros (M & HQ & HS)%(IH c).
      exists M.
      split; [eapply rst_trans; [| exact HQ] | exact HS].
      now apply (only_silent (walker D P) Q).
    - destruct P as [| | | | | | | [| | | | |] P Q]; try discriminate.
      destruct (compare c P S) as [own |] eqn:Hown; [cbn [bind] | discriminate].
      destruct (existsb _ own) eqn:Hticks; intros [= <-].
      apply (IH c) in Hown as (M & HP & HS & HM).
      exists M.
      split; [| now split].
      eapply rst_trans; [apply binary_walker; [exact HP | apply rst_refl] |].
      now apply (never_followed _ M _ own).
    - destruct (pushed S) as [T |] eqn:HT; [cbn [bind] | discriminate].
      intros (M & HP & HS & HM)%(IH c).
      exists M.
      repeat split; [assumption | | assumption].
      eapply rst_trans; [apply pushed_sound, HT | exact HS].
    - destruct P as [| | | | | | | [| | | | | A] P Q]; try discriminate.
      destruct S as [| | | | | | B S T | | |]; try discriminate.
      destruct (compare l P S) as [lefts |] eqn:Hl,
        (compare r Q T) as [rights |] eqn:Hr; cbn [bind];
        try discriminate.
      destruct (share_alike _ _ _) eqn:Halike; [| discriminate].
      apply (IH l) in Hl as (M & HP & HS & HM).
      apply (IH r) in Hr as (N & HQ & HT & HN).
      intros Hactions.
      replace actions with (of_both (termination D :: A) lefts rights)
        by congruence.
      exists (beside (termination D :: A) M N).
      repeat split; [| | now apply beside_confined].
      + now apply (binary_walker D (Sharing A)).
      + eapply rst_trans; [apply beside_sound; eassumption |].
        eapply beside_alike; eassumption.
    - destruct (model_layer P) as [[g Q] |] eqn:Hg; [| discriminate].
      destruct (if of_core then _ else _) as [[h T] |] eqn:Hh; [| discriminate].
      cbn [bind].
      destruct (compare c Q T) eqn:Hinner; [cbn [bind] | discriminate].
      destruct (relabel_alike _ _ _) eqn:Halike; intros [= <-].
      exact (peeled_sound _ _ _ _ _ _ _ _ Hg Hh (IH c _ _ _ Hinner) Halike).
    - destruct (compare_each _ cs _ _) eqn:Hall; intros [= <-].
      apply (branched_sound cs); [| assumption].
      clear Hall.
      induction cs as [| c cs IHcs]; constructor; [exact (IH c) | exact IHcs].
  Qed.

  Definition compared (P : term) (S : csp) (c : comparison) : bool :=
    if compare c P S then true else false.

  Theorem compared_sound (P : term) (S : csp) (c : comparison) :
    compared P S c = true -> lowering_agrees D P S.
  Proof.
    unfold compared.
    destruct (compare c P S) eqn:Hcompared; [intros _ | easy].
    apply compare_sound in Hcompared as (M & HP & HS & _).
    apply (interchangeable_alike None) in HP, HS.
    apply same_behaviour_alike.
    apply (alike_trans _ (of_machine M None)).
    - exact (alike_trans _ _ _ (walker_alike D P) HP).
    - exact (alike_sym _ _ (alike_trans _ _ _ (walk_meaning S) HS)).
  Qed.
End Agreement.
