(** The checker and the semantics, in OCaml. Integers stay Coq's own. *)
From Coq Require Import Extraction ExtrOcamlBasic.
From Pcc Require Import Bound.

Extraction "proved.ml" verify verify_bound run.
