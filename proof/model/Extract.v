(** The checker and the semantics, in OCaml. Integers stay Coq's own. *)
From Coq Require Import Extraction ExtrOcamlBasic.
From Pcc Require Import Marks.

Extraction "proved.ml" rule_program run.
