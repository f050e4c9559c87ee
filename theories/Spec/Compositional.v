(** Compositionality, the paper's first criterion, of the inner layer. *)
From Csp2ccs.Spec Require Export Encoding.

(** The translation before a coordinator is put around it. *)
Definition inner_layer (v : variant) (S : csp) : pi :=
  inner v (distinct [] (events false S)) S.

(** * Operators and operands *)

Definition operands (S : csp) : list csp :=
  match S with
  | Stop | Div | Success | Var _ => []
  | Sum branches => map snd branches
  | Internal P Q | Parallel _ P Q => [P; Q]
  | Hide _ P | Rename _ P => [P]
  | Rec _ group => map snd group
  end.

(** The outermost operator with its parameters, and [Stop] for each operand. *)
Definition operator_of (S : csp) : csp :=
  match S with
  | Stop | Div | Success | Var _ => S
  | Sum branches => Sum (map (fun b => (fst b, Stop)) branches)
  | Internal _ _ => Internal Stop Stop
  | Parallel A _ _ => Parallel A Stop Stop
  | Hide H _ => Hide H Stop
  | Rename f _ => Rename f Stop
  | Rec X group => Rec X (map (fun d => (fst d, Stop)) group)
  end.

(** * Contexts of the target *)

Inductive context : Type :=
| Hole
| Fixed (P : pi)
| InPar (C D : context)
| InNew (x : ident) (C : context)
| InInp (c : name) (parameters : list ident) (C : context)
| InRep (c : name) (parameters : list ident) (C : context).

(** [fills C Ps T]: [T] is [C] with the terms [Ps] in its holes, each once and
    from left to right. *)
Inductive fills : context -> list pi -> pi -> Prop :=
| fills_hole P : fills Hole [P] P
| fills_fixed P : fills (Fixed P) [] P
| fills_par C D Ps Qs P Q :
    fills C Ps P -> fills D Qs Q -> fills (InPar C D) (Ps ++ Qs) (Par P Q)
| fills_new x C Ps P : fills C Ps P -> fills (InNew x C) Ps (New x P)
| fills_inp c xs C Ps P : fills C Ps P -> fills (InInp c xs C) Ps (Inp c xs P)
| fills_rep c xs C Ps P : fills C Ps P -> fills (InRep c xs C) Ps (Rep c xs P).

(** * The criterion *)

(** A term is translated by putting the translations of its operands into a
    context, which depends only on the operator and on what is [known] of the
    operands. *)
Definition compositional {K : Type} (known : list csp -> K)
    (translate : csp -> pi) : Prop :=
  exists context_for : csp -> K -> context,
    forall S,
      fills (context_for (operator_of S) (known (operands S)))
        (map translate (operands S)) (translate S).

(** What the paper lets a context know: the free names of all operands together.
    A router lists them, so we keep them in order of first occurrence. *)
Definition free_events (Ps : list csp) : list event :=
  distinct [] (flat_map (events true) Ps).

(** What a repaired router needs to know of each operand: whether it is closed,
    and the events that are written in it. *)
Definition operand_events (Ps : list csp) : list (bool * list event) :=
  map (fun P => (scoped [] P, distinct [] (events false P))) Ps.
