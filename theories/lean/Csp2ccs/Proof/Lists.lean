import Csp2ccs.Spec.Encoding

/-! The list functions of the specification, and induction on sources. -/

set_option autoImplicit false

namespace Csp2ccs.Proof

variable {A B C : Type}

def every (claim : A → Prop) (items : List A) : Prop :=
  match items with
  | [] => True
  | a :: rest => claim a ∧ every claim rest

theorem every_of_members {claim : A → Prop} {items : List A}
    (members : ∀ (a : A), a ∈ items → claim a) : every claim items := by
  induction items with
  | nil => trivial
  | cons a rest ih => exact ⟨members a (.head _), ih fun b later => members b (.tail _ later)⟩

theorem every.imp {weak strong : A → Prop} {items : List A} (holds : every strong items)
    (weaken : ∀ (a : A), strong a → weak a) : every weak items := by
  induction items with
  | nil => trivial
  | cons a rest ih => exact ⟨weaken a holds.1, ih holds.2⟩

theorem every_append {claim : A → Prop} {front back : List A} :
    every claim (front ++ back) ↔ every claim front ∧ every claim back := by
  induction front with
  | nil => exact ⟨fun holds => ⟨trivial, holds⟩, And.right⟩
  | cons a rest ih => simp only [List.cons_append, every, ih, and_assoc]

theorem every_mapped {claim : B → Prop} {g : A → B} {items : List A}
    (holds : every (fun a => claim (g a)) items) : every claim (map g items) := by
  induction items with
  | nil => trivial
  | cons a rest ih => exact ⟨holds.1, ih holds.2⟩

theorem every_map {claim : B → Prop} {g : A → B} (always : ∀ (a : A), claim (g a))
    (items : List A) : every claim (map g items) :=
  every_mapped (every_of_members fun a _ => always a)

theorem every_map_from {claim : B → Prop} {g : Nat → A → B}
    (always : ∀ (i : Nat) (a : A), claim (g i a)) (i : Nat) (items : List A) :
    every claim (map_from g i items) := by
  induction items generalizing i with
  | nil => trivial
  | cons a rest ih => exact ⟨always i a, ih (i + 1)⟩

theorem every_filter {claim : A → Prop} (keep : A → Bool) {items : List A}
    (holds : every claim items) : every claim (filter keep items) := by
  induction items with
  | nil => trivial
  | cons a rest ih =>
    rw [filter]
    cases keep a
    · exact ih holds.2
    · exact ⟨holds.1, ih holds.2⟩

theorem length_map (g : A → B) (items : List A) :
    List.length (map g items) = List.length items := by
  induction items with
  | nil => rfl
  | cons a rest ih => exact congrArg Nat.succ ih

theorem map_map (g : B → C) (h : A → B) (items : List A) :
    map g (map h items) = map (fun a => g (h a)) items := by
  induction items with
  | nil => rfl
  | cons a rest ih => exact congrArg (List.cons _) ih

theorem map_append (g : A → B) (front back : List A) :
    map g (front ++ back) = map g front ++ map g back := by
  induction front with
  | nil => rfl
  | cons a rest ih => exact congrArg (List.cons _) ih

theorem map_congr {g h : A → B} {items : List A} (same : every (fun a => g a = h a) items) :
    map g items = map h items := by
  induction items with
  | nil => rfl
  | cons a rest ih => rw [map, map, same.1, ih same.2]

theorem map_map_from (g : B → C) (h : Nat → A → B) (i : Nat) (items : List A) :
    map g (map_from h i items) = map_from (fun j a => g (h j a)) i items := by
  induction items generalizing i with
  | nil => rfl
  | cons a rest ih => exact congrArg (List.cons _) (ih (i + 1))

theorem map_from_map (g : Nat → B → C) (h : A → B) (i : Nat) (items : List A) :
    map_from g i (map h items) = map_from (fun j a => g j (h a)) i items := by
  induction items generalizing i with
  | nil => rfl
  | cons a rest ih => exact congrArg (List.cons _) (ih (i + 1))

/-- Induction on a source, with a hypothesis for each branch of a sum and each body of a group. -/
theorem source_induction {claim : csp → Prop}
    (Stop : claim .Stop) (Div : claim .Div) (Success : claim .Success)
    (Var : ∀ X, claim (.Var X))
    (Sum : ∀ branches, every (fun part => claim part.2) branches → claim (.Sum branches))
    (Internal : ∀ P Q, claim P → claim Q → claim (.Internal P Q))
    (Parallel : ∀ A P Q, claim P → claim Q → claim (.Parallel A P Q))
    (Hide : ∀ H P, claim P → claim (.Hide H P))
    (Rename : ∀ g P, claim P → claim (.Rename g P))
    (Rec : ∀ X group, every (fun part => claim part.2) group → claim (.Rec X group))
    (S : csp) : claim S :=
  csp.rec (motive_1 := claim) (motive_2 := every fun part => claim part.2)
    (motive_3 := fun part => claim part.2)
    Stop Div Success Var Sum Internal Parallel Hide Rename Rec
    trivial (fun _ _ => And.intro) (fun _ _ holds => holds) S

end Csp2ccs.Proof
