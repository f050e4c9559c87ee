(** Under the decentral coordinator an attempt can take all its locks without touching anything
    else. *)
From Csp2ccs.Proof Require Export Behaviour.Commits.

#[export, refine] Instance token_countable : Countable token :=
  { code t := match t with
    | Announce p c a => tagged 0 (p, c, a) | Lifted g p c a => tagged 1 (g, p, c, a)
      | OnLeft y a => tagged 2 (y, a)
    | OnSyn y k b => tagged 3 (y, k, b) | Passed y n a k b => tagged 4 (y, n, a, k, b)
      | NextLink y k => tagged 5 (y, k)
    | Req o => tagged 6 o | Test n K => tagged 7 (n, K) | Answer n K v => tagged 8 (n, K, v)
      | Rearm u i => tagged 9 (u, i)
    | Restart n a b => tagged 10 (n, a, b) | Ready => tagged 11 0
      | Choose n P Q sc => tagged 12 (n, P, Q, sc)
    | Spin n p => tagged 13 (n, p) | Call frames X p => tagged 14 (frames, X, p)
      | Router o p => tagged 15 (o, p)
    | Bridge g p => tagged 16 (g, p) | NextServer y => tagged 17 y
      | LeftWait y k => tagged 18 (y, k)
    | Pairer y n a k => tagged 19 (y, n, a, k) | Forwarder y n a k => tagged 20 (y, n, a, k)
      | Idle o => tagged 21 o
    | Spent o => tagged 22 o | LockIs o v => tagged 23 (o, v) | VerdictIs a v => tagged 24 (a, v)
    | Wait n K v => tagged 25 (n, K, v) | RearmServer u i => tagged 26 (u, i)
      | RestartServer n a b => tagged 27 (n, a, b)
    | ReadyServer => tagged 28 0 | Listener => tagged 29 0
      | Option n P Q sc side => tagged 30 (n, P, Q, sc, side)
    | SpinServer n p => tagged 31 (n, p) | Body fr frames X P => tagged 32 (fr, frames, X, P)
      | Done p => tagged 33 p
    end }.
Proof. by_tags. Defined.

(** The state has these tokens, counting repeats. *)
Definition has (st : state) (ts : list token) : Prop := forall w, total w ts <= total w (soup st).

Lemma has_rest (st : state) (ts : list token) :
  has st ts -> exists rest, Permutation (soup st) (ts ++ rest).
Proof.
  unfold has. generalize (soup st). induction ts as [|t ts IH]; intros us Hhas; [now exists us|].
  assert (In t us) as (xs & ys & ->)%in_split.
  { apply in_total. specialize (Hhas (only t)). cbn in Hhas. rewrite only_same in Hhas. lia. }
  destruct (IH (xs ++ ys)) as [rest Hrest];
    [|exists rest; cbn; now rewrite <- Hrest, Permutation_middle].
  intros w. specialize (Hhas w). rewrite total_app in *. cbn in Hhas. lia.
Qed.

Lemma has_distinct (st : state) (ts : list token) : NoDup ts -> incl ts (soup st) -> has st ts.
Proof.
  unfold has. intros Hdistinct. generalize (soup st).
  induction Hdistinct as [|t ts Hnew _ IH]; intros us Hincl w; cbn; [lia|].
  apply incl_cons_inv in Hincl as [(xs & ys & ->)%in_split Hincl]. rewrite <- Permutation_middle.
  cbn.
  apply Nat.add_le_mono_l, IH. intros u Hu. pose proof (Hincl _ Hu) as Hin.
  rewrite <- Permutation_middle in Hin. now destruct Hin as [->|].
Qed.

Fixpoint idles (a : ann) : list token := Idle (node_of a) :: match a with Leaf _ _ => []
  | Pair _ a b => idles a ++ idles b end.

Definition node_sums (o : node) : list sum :=
  match o with SumNode u => [u] | SimNode _ a b => sums a ++ sums b end.

Lemma node_sums_of (a : ann) : node_sums (node_of a) = sums a.
Proof. now destruct a. Qed.

Lemma in_idles (known : token -> Prop) (a : ann) (t : token) : ann_ok known a -> In t (idles a) ->
  exists part, t = Idle (node_of part) /\ ann_ok known part /\ incl (sums part) (sums a).
Proof.
  induction a as [u i|n a IHa b IHb]; intros Hok [<-|Hin]; eauto using incl_refl; [easy|].
  apply in_app_or in Hin as [(part & ? & ? & ?)%IHa|(part & ? & ? & ?)%IHb]; try apply Hok;
    exists part; cbn; auto with datatypes.
Qed.

Lemma idles_distinct (known : token -> Prop) (a : ann) : ann_ok known a -> NoDup (idles a).
Proof.
  assert (Hsums : forall a o, ann_ok known a -> In (Idle o) (idles a) ->
    incl (node_sums o) (sums a)).
  { intros b o Hok (part & [= ->] & _ & ?)%(in_idles _ _ _ Hok). now rewrite node_sums_of. }
  induction a as [u i|n a IHa b IHb]; [now repeat constructor|].
  intros (Ha & Hb & _ & _ & Hordered).
  assert (Hapart : forall u, In u (sums a) -> ~ In u (sums b))
    by (intros u ? ?; now apply (precedes_irreflexive u), Hordered).
  constructor; [|apply NoDup_app_iff; repeat split; auto].
  - intros [[_ Hin]%Hsums%incl_app_inv|[Hin _]%Hsums%incl_app_inv]%in_app_or; try assumption;
      [apply (Hapart (first b)) | apply (Hapart (first a))]; auto using first_in.
  - intros t (part & -> & _ & Hleft)%(in_idles _ _ _ Ha) Hright%(Hsums _ _ Hb).
    rewrite node_sums_of in Hright.
    apply (Hapart (first part)); auto using first_in.
Qed.

Section Climb.
  Variable cfg : setting.

  Definition unseen : state -> state -> Prop :=
    clos_refl_trans state (fun st st' => exists m q out, fires cfg st m q out st' /\
      sort_of m q <> Granting).

  (** Without a commit, the state can come to have these tokens. *)
  Definition gets (st : state) (ts : list token) : Prop := exists st', unseen st st' /\ has st' ts.

  Lemma gets_fewer (st : state) (ts us : list token) :
    gets st ts -> (forall w, total w us <= total w ts) -> gets st us.
  Proof.
    intros (st' & ? & Hhas) Hfewer. exists st'. split; [assumption|]. intros w. now rewrite Hfewer.
  Qed.

  Lemma gets_fire (st : state) (m q : token) (frame : list token) (out : nat -> list token)
      (d : nat) :
    (forall n, rule cfg n m q (out n) d) -> sort_of m q <> Granting -> gets st (m :: q :: frame) ->
    exists n, gets st (out n ++ frame).
  Proof.
    intros Hrule Hsort (st1 & Hunseen & [rest Hperm]%has_rest). cbn [app] in Hperm.
    eexists (clock st1), _. split.
    - eapply rt_trans; [exact Hunseen|]. apply rt_step. do 3 eexists.
      split; [exact (firing _ _ _ _ _ _ _ Hperm (Hrule _)) | assumption].
    - intros w. cbn [soup]. rewrite !total_app. lia.
  Qed.

  Ltac rearrange Hgets := apply (gets_fewer _ _ _ Hgets); intros w; unfold testing;
    repeat (progress cbn [total app idles node_of] || rewrite total_app); lia.

  Theorem climb (a : ann) : forall (st : state) (frame : list token),
    gets st (Req (node_of a) :: idles a ++ frame) -> gets st (LockIs (node_of a) true :: frame).
  Proof.
    induction a as [u i|t a IHa b IHb]; intros st frame Hgets.
    - now apply (gets_fire _ _ _ _ _ _ (fun n => on_sum_request cfg n u)) in Hgets as [_ ?].
    - cbn [idles node_of app] in Hgets.
      apply (gets_fire _ _ _ _ _ _ (fun n => on_sim_request cfg n t a b)) in Hgets as [j Hgets];
        [|easy].
      set (K := ForLeft t a b) in *.
      assert (Hleft : gets st (LockIs (node_of a) true :: Test j K :: Wait j K true :: idles b
        ++ frame)) by (apply IHa; rearrange Hgets).
      destruct (gets_fire st _ _ (Wait j K true :: idles b ++ frame) _ _ (fun n =>
        on_left_lock cfg n j t a b true)) as [_ Hanswer];
        [easy | subst K; rearrange Hleft|].
      apply (gets_fire _ _ _ _ _ _ (fun n => on_left_yes cfg n j t a b)) in Hanswer as [k Hnext];
        [|easy].
      set (K' := ForRight t a b) in *.
      assert (Hright : gets st (LockIs (node_of b) true :: Test k K' :: Wait k K' true :: frame))
        by (apply IHb; rearrange Hnext).
      destruct (gets_fire st _ _ (Wait k K' true :: frame) _ _ (fun n =>
        on_right_lock cfg n k t a b true)) as [_ Hanswer];
        [easy | subst K'; rearrange Hright|].
      apply (gets_fire _ _ _ _ _ _ (fun n => on_right_yes cfg n k t a b)) in Hanswer as [? Hyes];
        [|easy]. rearrange Hyes.
  Qed.

  Lemma unseen_server (st st' : state) (t : token) :
    unseen st st' -> kind_of (coordinator_of cfg) t = Server -> In t (soup st) -> In t (soup st').
  Proof. induction 1 as [? ? (? & ? & ? & ? & _)| |]; eauto using server_stays. Qed.

  Theorem attempt_ready (st : state) (c : ename) (a : ann) (frame : list token) :
    coordinator_of cfg = Decentral -> In Listener (soup st) -> ~ In Listener frame ->
    gets st (Announce [] c a :: idles a ++ frame) ->
      exists j, gets st (Test j (ForTop c a) :: LockIs (node_of a) true :: frame).
  Proof.
    intros Hco Hlistener Hframe (st1 & Hunseen & [rest Hperm]%has_rest).
    apply (unseen_server _ _ _ Hunseen) in Hlistener; [|now rewrite Hco].
    assert (Hidles : ~ In Listener (idles a))
      by (clear; induction a; cbn; rewrite ?in_app_iff; intuition discriminate).
    assert (Hrest : In Listener rest) by (rewrite Hperm in Hlistener; cbn in Hlistener;
      rewrite !in_app_iff in Hlistener; now intuition idtac).
    destruct (gets_fire st _ _ (idles a ++ frame) _ _ (fun n => on_take cfg n c a)) as [j Htaken];
      [easy | |].
    - exists st1. split; [assumption|]. intros w. rewrite Hperm. apply (total_in w) in Hrest. cbn.
      rewrite !total_app. lia.
    - exists j. assert (Hyes : gets st (LockIs (node_of a) true :: Test j (ForTop c a) :: frame))
        by (apply climb; rearrange Htaken).
      rearrange Hyes.
  Qed.
End Climb.
