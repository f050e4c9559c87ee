(** Parallel, hiding and renaming on machines. Each agrees with the operator on
    terms, and keeps interchangeability: this is the congruence theorem that
    lets a subsystem be minimised by itself. *)
From Coq Require Import Bool FMapPositive Lia Relations.
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Obligation Require Import Table.
From Csp2ccs.Executable Require Import Transitions.
From Csp2ccs.Assertion Require Import Machine Terms Simulation.
Import PositiveMap (find, add, empty).

(** * Parallel *)

(** Adds [y] to the list at [key] if there is one, in a single descent. *)
Fixpoint push {Y : Type} (key : positive) (y : Y) (t : index Y) {struct t} :
    option (index Y) :=
  match t with
  | PositiveMap.Leaf _ => None
  | PositiveMap.Node l here r =>
      match key, here with
      | xO key, _ =>
          match push key y l with
          | Some l => Some (PositiveMap.Node l here r)
          | None => None
          end
      | xI key, _ =>
          match push key y r with
          | Some r => Some (PositiveMap.Node l here r)
          | None => None
          end
      | xH, Some ys => Some (PositiveMap.Node l (Some (y :: ys)) r)
      | xH, None => None
      end
  end.

Lemma push_spec {Y : Type} (y : Y) (t : index Y) : forall key,
  push key y t = option_map (fun ys => add key (y :: ys) t) (find key t).
Proof.
  induction t as [| l IHl here r IHr]; intros [key | key |]; simpl; try easy.
  - rewrite IHr.
    now destruct (find key r).
  - rewrite IHl.
    now destruct (find key l).
Qed.

(** An empty list for each shared event, and nothing for any other action. *)
Definition slots {Y : Type} (A : list event) : index Y :=
  fold_right (fun a => add (action_key (Visible a)) []) (empty _) A.

Lemma find_slots {Y : Type} (A : list event) (e : action) :
  find (action_key e) (@slots Y A) = if among A e then Some [] else None.
Proof.
  induction A as [| a A IH]; cbn [slots fold_right].
  - rewrite PositiveMap.gempty.
    now destruct e.
  - rewrite find_action.
    fold (@slots Y A).
    rewrite IH.
    destruct e as [| b]; [reflexivity |].
    simpl.
    now destruct (N.eqb b a).
Qed.

Section Pairing.
  Context {X Y : Type} (shared : index Y) (x : X) (y : Y).

  (** The moves that the right side makes alone, and the others by slot. *)
  Fixpoint sort_right (rights : list (action * Y)) :
      list (action * (X * Y)) * index Y :=
    match rights with
    | [] => ([], shared)
    | (e, y') :: rest =>
        let (alone, partners) := sort_right rest in
        match push (action_key e) y' partners with
        | Some partners => (alone, partners)
        | None => ((e, (x, y')) :: alone, partners)
        end
    end.

  Fixpoint add_left (partners : index Y) (lefts : list (action * X))
      (later : list (action * (X * Y))) : list (action * (X * Y)) :=
    match lefts with
    | [] => later
    | (e, x') :: rest =>
        let later := add_left partners rest later in
        match find (action_key e) partners with
        | Some ys => fold_right (fun y' => cons (e, (x', y'))) later ys
        | None => (e, (x', y)) :: later
        end
    end.

  Lemma add_left_spec (partners : index Y) (lefts : list (action * X))
      (later : list (action * (X * Y))) (e : action) (x' : X) (y' : Y) :
    In (e, (x', y')) (add_left partners lefts later) <->
    In (e, (x', y')) later \/
    In (e, x') lefts /\
    match find (action_key e) partners with
    | Some ys => In y' ys
    | None => y' = y
    end.
  Proof.
    induction lefts as [| [e1 x1] lefts IH]; simpl; [tauto |].
    rewrite pair_equal_spec.
    destruct (find (action_key e1) partners) as [ys |] eqn:Hfind.
    - assert (Hfold : forall rest,
        In (e, (x', y'))
          (fold_right (fun y' => cons (e1, (x1, y'))) rest ys) <->
        In (e, (x', y')) rest \/ e1 = e /\ x1 = x' /\ In y' ys).
      { clear.
        induction ys as [| y1 ys IH]; intros rest; simpl; [tauto |].
        rewrite IH, !pair_equal_spec.
        tauto. }
      rewrite Hfold, IH.
      clear IH Hfold.
      destruct (same_action_spec e1 e) as [<- |]; [rewrite Hfind |]; tauto.
    - simpl.
      rewrite IH, !pair_equal_spec.
      clear IH.
      destruct (same_action_spec e1 e) as [<- |]; [rewrite Hfind |]; intuition.
  Qed.
End Pairing.

Lemma sort_right_spec {X Y : Type} (A : list event) (x : X)
    (rights : list (action * Y)) :
  fst (sort_right (slots A) x rights) =
    map (fun m => (fst m, (x, snd m)))
      (filter (fun m => negb (among A (fst m))) rights) /\
  forall e,
    find (action_key e) (snd (sort_right (slots A) x rights)) =
    if among A e
    then Some (map snd (filter (fun m => same_action e (fst m)) rights))
    else None.
Proof.
  induction rights as [| [e1 y1] rights [IHalone IH]]; simpl.
  - split; [reflexivity | apply find_slots].
  - destruct (sort_right _ x rights) as [alone partners].
    simpl in *.
    rewrite push_spec, IH, IHalone.
    destruct (among A e1) eqn:He1; (split; [reflexivity |]); intros e; simpl.
    all: rewrite ?find_action, IH.
    all: destruct (same_action_spec e e1) as [-> |]; now rewrite ?He1.
Qed.

Definition beside (A : list event) (M N : machine) : machine :=
  let shared := slots A in {|
    states := pairs (states M) (states N);
    start := (start M, start N);
    next := fun '(x, y) =>
      let (alone, partners) := sort_right shared x (next N y) in
      add_left y partners (next M x) alone |}.

Lemma beside_moves (A : list event) (M N : machine) (x x' : state M)
    (y y' : state N) (e : action) :
  moves_to (beside A M N) (x, y) e (x', y') <->
  among A e = false /\ moves_to M x e x' /\ y' = y \/
  among A e = false /\ x' = x /\ moves_to N y e y' \/
  among A e = true /\ moves_to M x e x' /\ moves_to N y e y'.
Proof.
  unfold moves_to.
  simpl.
  destruct (sort_right_spec A x (next N y)) as [Halone Hpartners].
  destruct (sort_right _ _ _) as [alone partners].
  simpl in *.
  assert (Hright : In (e, (x', y')) alone <->
    among A e = false /\ x' = x /\ In (e, y') (next N y)).
  { rewrite Halone, in_map_iff.
    setoid_rewrite filter_In.
    split.
    - intros ([e1 y1] & [= <- <- <-] & Hin & Hprivate%negb_true_iff).
      auto.
    - intros (Hprivate & -> & Hin).
      exists (e, y').
      simpl.
      now rewrite Hprivate. }
  rewrite add_left_spec, Hpartners, Hright.
  clear Halone Hpartners Hright.
  destruct (among A e); [rewrite <- under_filter, under_index |];
    intuition discriminate.
Qed.

Lemma beside_silently (A : list event) (M N : machine) (x x' : state M)
    (y y' : state N) :
  silently M x x' -> silently N y y' -> silently (beside A M N) (x, y) (x', y').
Proof.
  intros Hleft Hright.
  apply (silently_trans (beside A M N) _ (x', y)).
  - revert Hleft.
    apply (silently_map M (beside A M N) (fun x => (x, y))).
    intros.
    apply beside_moves.
    auto.
  - revert Hright.
    apply (silently_map N (beside A M N) (fun y => (x', y))).
    intros.
    apply beside_moves.
    auto.
Qed.

Lemma beside_simulated (A : list event) (M M' N N' : machine) :
  simulated M M' -> simulated N N' -> simulated (beside A M N) (beside A M' N').
Proof.
  intros (R & n0 & HR & Hstart) (Q & k0 & HQ & Hstart').
  exists (fun total p q => exists n k,
    total = n + k /\ R n (fst p) (fst q) /\ Q k (snd p) (snd q)), (n0 + k0).
  split; [split | now exists n0, k0].
  - intros total [x y] [u v] e [x' y'] (n & k & -> & Hx & Hy).
    simpl in Hx, Hy.
    rewrite beside_moves.
    intros [(He & Hleft & ->) | [(He & -> & Hright) | (He & Hleft & Hright)]].
    + destruct (follows _ _ _ HR _ _ _ _ _ Hx Hleft)
        as [(m & u1 & u' & Hsilent & Hmove & Hx') | (-> & m & Hless & Hx')].
      * left.
        exists (m + k), (u1, v), (u', v).
        rewrite beside_moves.
        repeat split; [auto using beside_silently, silently_done | auto |].
        now exists m, k.
      * right.
        split; [reflexivity |].
        exists (m + k).
        split; [lia | now exists m, k].
    + destruct (follows _ _ _ HQ _ _ _ _ _ Hy Hright)
        as [(m & v1 & v' & Hsilent & Hmove & Hy') | (-> & m & Hless & Hy')].
      * left.
        exists (n + m), (u, v1), (u, v').
        rewrite beside_moves.
        repeat split; [auto using beside_silently, silently_done | auto |].
        now exists n, m.
      * right.
        split; [reflexivity |].
        exists (n + m).
        split; [lia | now exists n, m].
    + destruct (follows _ _ _ HR _ _ _ _ _ Hx Hleft)
        as [(m & u1 & u' & Hsilent & Hmove & Hx') | [-> _]]; [| easy].
      destruct (follows _ _ _ HQ _ _ _ _ _ Hy Hright)
        as [(j & v1 & v' & Hsilent' & Hmove' & Hy') | [-> _]]; [| easy].
      left.
      exists (m + j), (u1, v1), (u', v').
      rewrite beside_moves.
      repeat split; [now apply beside_silently | auto | now exists m, j].
  - intros total [x y] [u v] (n & k & _ & Hx & Hy) Hstable.
    simpl in Hx, Hy.
    destruct (settles _ _ _ HR _ _ _ Hx) as (m & u1 & Hsilent & Hx1 & Hleft).
    { intros [x' Hmove].
      apply Hstable.
      exists (x', y).
      apply beside_moves.
      auto. }
    destruct (settles _ _ _ HQ _ _ _ Hy) as (j & v1 & Hsilent' & Hy1 & Hright).
    { intros [y' Hmove].
      apply Hstable.
      exists (x, y').
      apply beside_moves.
      auto. }
    exists (m + j), (u1, v1).
    repeat split; [now apply beside_silently | now exists m, j |].
    intros e [[u' v'] Hmove].
    apply beside_moves in Hmove
      as [(He & Hu & _) | [(He & _ & Hv) | (He & Hu & Hv)]].
    + destruct (Hleft e) as [x' Hmove]; [now exists u' |].
      exists (x', y).
      apply beside_moves.
      auto.
    + destruct (Hright e) as [y' Hmove]; [now exists v' |].
      exists (x, y').
      apply beside_moves.
      auto.
    + destruct (Hleft e) as [x' Hmove]; [now exists u' |].
      destruct (Hright e) as [y' Hmove']; [now exists v' |].
      exists (x', y').
      apply beside_moves.
      auto.
Qed.

Theorem beside_sound (A : list event) (P Q : csp) (M N : machine) :
  interchangeable (walk P) M ->
  interchangeable (walk Q) N ->
  interchangeable (walk (Parallel A P Q)) (beside A M N).
Proof.
  intros HM HN.
  apply rst_trans with (beside A (walk P) (walk Q)).
  - apply (strongly_interchangeable (walk _) (beside A (walk P) (walk Q))
             (fun S p => S = Parallel A (fst p) (snd p))); [reflexivity | |].
    + intros S [P1 Q1] e S' -> Hstep%walk_moves.
      simpl in Hstep.
      inversion Hstep; subst; eexists (_, _); (split; [| reflexivity]);
        apply beside_moves; rewrite !walk_moves; auto.
    + intros S [P1 Q1] e [P2 Q2] -> Hmove%beside_moves.
      rewrite !walk_moves in Hmove.
      eexists.
      split; [apply walk_moves | reflexivity].
      simpl.
      intuition (subst; eauto using transition).
  - apply rst_trans with (beside A M (walk Q)).
    + apply (interchangeable_under (fun M => beside A M (walk Q)));
        auto using beside_simulated, simulated_refl.
    + apply (interchangeable_under (beside A M));
        auto using beside_simulated, simulated_refl.
Qed.

(** * Hiding and renaming *)

Definition relabelled (g : action -> list action) (M : machine) : machine := {|
  states := states M;
  start := start M;
  next x :=
    flat_map (fun m => map (fun e => (e, snd m)) (g (fst m))) (next M x) |}.

Lemma relabelled_moves (g : action -> list action) (M : machine)
    (x x' : state M) (e' : action) :
  moves_to (relabelled g M) x e' x' <->
  exists e, moves_to M x e x' /\ In e' (g e).
Proof.
  unfold moves_to.
  simpl.
  rewrite in_flat_map.
  split.
  - intros ([e y] & Hmove & (e1 & [= -> <-] & Hin)%in_map_iff).
    now exists e.
  - intros (e & Hmove & Hin).
    exists (e, x').
    split; [assumption |].
    apply in_map_iff.
    now exists e'.
Qed.

Lemma relabelled_simulated (g : action -> list action) (M N : machine) :
  g Tau = [Tau] -> simulated M N -> simulated (relabelled g M) (relabelled g N).
Proof.
  intros Htau (R & n0 & HR & Hstart).
  assert (Hkeeps : forall L x y,
    moves_to L x Tau y -> moves_to (relabelled g L) x Tau y).
  { intros L x y Hmove.
    apply relabelled_moves.
    exists Tau.
    rewrite Htau.
    simpl.
    auto. }
  pose proof (fun y y' =>
    silently_map N (relabelled g N) (fun y => y) y y' (Hkeeps N)) as Hsilently.
  exists R, n0.
  split; [split | assumption].
  - intros n x y e' x' Hxy (e & Hmove & Hin)%relabelled_moves.
    destruct (follows _ _ _ HR _ _ _ _ _ Hxy Hmove)
      as [(m & y1 & y' & Hsilent & Hmove' & Hxy') | [-> Hsits_out]].
    + left.
      exists m, y1, y'.
      rewrite relabelled_moves.
      eauto 6.
    + right.
      rewrite Htau in Hin.
      now destruct Hin as [<- | []].
  - intros n x y Hxy Hstable.
    destruct (settles _ _ _ HR _ _ _ Hxy) as (m & y1 & Hsilent & Hxy1 & Hless).
    { intros [x' Hmove].
      apply Hstable.
      exists x'.
      auto. }
    exists m, y1.
    repeat split; [auto .. |].
    intros e' [y' (e & Hmove & Hin)%relabelled_moves].
    destruct (Hless e) as [x' Hmove']; [now exists y' |].
    exists x'.
    apply relabelled_moves.
    eauto.
Qed.

(** For an [operator] on terms that only changes their actions, as [g] says. *)
Lemma relabelled_sound (operator : csp -> csp) (g : action -> list action)
    (P : csp) (M : machine) :
  g Tau = [Tau] ->
  (forall Q e' S, transition (operator Q) e' S <->
     exists e Q', transition Q e Q' /\ In e' (g e) /\ S = operator Q') ->
  interchangeable (walk P) M ->
  interchangeable (walk (operator P)) (relabelled g M).
Proof.
  intros Htau Hrule HM.
  apply rst_trans with (relabelled g (walk P)).
  - apply (strongly_interchangeable (walk _) (relabelled g (walk P))
             (fun S Q => S = operator Q)); [reflexivity | |].
    + intros S Q e' S' -> (e & Q' & Hstep & Hin & ->)%walk_moves%Hrule.
      exists Q'.
      split; [| reflexivity].
      apply relabelled_moves.
      exists e.
      now rewrite walk_moves.
    + intros S Q e' Q' -> (e & Hstep%walk_moves & Hin)%relabelled_moves.
      exists (operator Q').
      rewrite walk_moves, Hrule.
      eauto 6.
  - apply interchangeable_under; auto using relabelled_simulated.
Qed.

(** [among], with a table in place of a list. *)
Definition listed (A : table) (e : action) : bool :=
  match e with Tau => false | Visible a => has a A end.

Lemma listed_among (A : list event) (e : action) :
  listed (extend A Empty) e = among A e.
Proof.
  destruct e; [reflexivity | apply has_extend].
Qed.

Definition hiding (H : list event) : machine -> machine :=
  let hidden := extend H Empty in
  relabelled (fun e => if listed hidden e then [Tau] else [e]).

Theorem hiding_sound (H : list event) (P : csp) (M : machine) :
  interchangeable (walk P) M -> interchangeable (walk (Hide H P)) (hiding H M).
Proof.
  apply relabelled_sound; [reflexivity |].
  intros Q e' S.
  assert (Hconceal : forall e,
    (if listed (extend H Empty) e then [Tau] else [e]) = [conceal H e]).
  { intros e.
    unfold conceal.
    rewrite listed_among.
    now destruct (among H e). }
  setoid_rewrite Hconceal.
  simpl.
  split.
  - inversion 1; subst.
    eauto 7.
  - intros (e & Q' & Hstep & [<- | []] & ->).
    now apply by_hide.
Qed.

Definition fast_images (f : list (event * event)) : action -> list action :=
  let table := index_of (map (fun p => (Visible (fst p), Visible (snd p))) f) in
  fun e => match under e table with [] => [e] | found => found end.

Definition renaming (f : list (event * event)) : machine -> machine :=
  relabelled (fast_images f).

Lemma renaming_images (f : list (event * event)) (e : action) :
  under e (index_of (map (fun p => (Visible (fst p), Visible (snd p))) f)) =
  map (fun p => Visible (snd p))
    (filter (fun p => same_action e (Visible (fst p))) f).
Proof.
  rewrite under_filter.
  induction f as [| p f IH]; [reflexivity |].
  cbn -[same_action].
  destruct (same_action e _); simpl; now rewrite IH.
Qed.

Lemma fast_images_agree (f : list (event * event)) (e : action) :
  fast_images f e = images f e.
Proof.
  unfold fast_images.
  rewrite renaming_images.
  destruct e as [| a]; simpl.
  - now induction f.
  - set (pairs := filter _ f).
    change (filter _ f) with pairs.
    now destruct pairs.
Qed.

Theorem renaming_sound (f : list (event * event)) (P : csp) (M : machine) :
  interchangeable (walk P) M ->
  interchangeable (walk (Rename f P)) (renaming f M).
Proof.
  apply relabelled_sound; [apply fast_images_agree |].
  intros Q e' S.
  setoid_rewrite fast_images_agree.
  split.
  - inversion 1; subst.
    eauto.
  - intros (e & Q' & Hstep & Hin & ->).
    eapply by_rename; eassumption.
Qed.
