(** The ways to take one item out of a list. *)
From Csp2ccs.Proof Require Import Lists.

(** Each wanted item, with the list that is left without it. *)
Fixpoint picks {A : Type} (wanted : A -> bool) (items : list A) :
    list (A * list A) :=
  match items with
  | [] => []
  | a :: rest =>
      (if wanted a then [(a, rest)] else []) ++
      map (fun pick => (fst pick, a :: snd pick)) (picks wanted rest)
  end.

Lemma picks_sound {A : Type} (wanted : A -> bool) (items : list A) :
  forall (a : A) (rest : list A),
    In (a, rest) (picks wanted items) ->
    wanted a = true /\ Permutation items (a :: rest).
Proof.
  induction items as [|b items IH]; intros a rest; [easy|].
  intros [Hfirst|([a' rest'] & [= <- <-] & [? ->]%IH)%in_map_iff]%in_app_or.
  - destruct (wanted b) eqn:Hb; [|easy].
    now destruct Hfirst as [[= <- <-]|[]].
  - auto using perm_swap.
Qed.

(** Any way of taking a wanted item out is listed, up to the order of the
    rest. *)
Lemma picks_complete {A : Type} (wanted : A -> bool) (items : list A) (a : A)
    (rest : list A) :
  wanted a = true ->
  Permutation items (a :: rest) ->
  exists others, In (a, others) (picks wanted items) /\ Permutation others rest.
Proof.
  intros Ha Hperm.
  assert (In a items) as (xs & ys & ->)%in_split.
  { rewrite Hperm.
    now left. }
  exists (xs ++ ys).
  split.
  2: { symmetry.
       eapply Permutation_cons_app_inv.
       symmetry; exact Hperm. }
  clear Hperm.
  induction xs as [|x xs IH]; cbn.
  { rewrite Ha.
    now left. }
  apply in_or_app.
  right.
  apply in_map_iff.
  now exists (a, xs ++ ys).
Qed.
