(** Writes model.ml: the encoder, the source transitions and the flat machine, as Coq defines them. *)
From Coq Require Import Extraction ExtrOcamlBasic ExtrOcamlNatInt.
From Csp2ccs Require Import Spec.Encoding Executable.Machine Executable.Transitions.

Extraction "model.ml" encode transitions load enabled react machine_steps BinNat.N.of_nat BinNat.N.to_nat.
