(** The checker accepts real examples in which something is removed, and refuses their near misses. *)
From Pcc Require Import Bound.

Definition x := Local 0.
Definition p := Local 1.
Definition q := Local 2.
Definition sequence : list stmt -> stmt := fold_right Seq Skip.
Definition in_sequence : list notes -> notes := fold_right (Notes no_note) NoNotes.
Definition simply := Do true.

Definition with_tag (t : tag) (holds : list bool) (site : Z) (v : verdict) : notes :=
  Notes (Build_note 0 (Build_choice t [] holds site) v None false None None) NoNotes NoNotes.
Definition kept := NoNotes.
Definition removed := with_tag Remove [] 0 no_verdict.
Definition at_site (t : tag) (site : Z) := with_tag t [] site no_verdict.
Definition any (fresh : bool) := typed [IsScalar] fresh.

(** * A list that nothing reads, built in a loop

    [input x; output x; p := nil; while x > 0 do { p := cons(x, p); x := x - 1 }] *)
Definition counting (start body : stmt) : program :=
  Build_program [x] [x] [] (sequence [
    start;
    While (Binary (Compare Gt) (Var x) (Literal 0))
      (sequence [body; simply (Some x) Assign [Binary Sub (Var x) (Literal 1)]])]).

Definition unread_list := counting (simply (Some p) Assign [NilLiteral]) (simply (Some p) Cons [Var x; Var p]).

Definition list_certificate (decrement : notes) : certificate :=
  let sites _ := Build_site (Tuple 2) false true in
  let node := [IsNil; IsAddress (in_site sites 1 (Some 0))] in
  let invariant := Some (Build_marks [(Named x, any true); (Named p, typed node false)] [] (Some 0)) in
  let loop := Build_note 0 (Build_choice Keep [] [] 0) no_verdict None false invariant invariant in
  Build_certificate (Build_declarations false sites [(CellOf 1 0, any true); (CellOf 1 1, typed node true)] []) 2 [] []
    (in_sequence [removed; Notes loop (in_sequence [at_site Remove 1; decrement]) NoNotes]).

Example the_list_goes : rule_program unread_list (list_certificate kept) = Accept (counting Skip Skip).
Proof. vm_compute. reflexivity. Qed.

Example the_counter_stays : rule_program unread_list (list_certificate removed) = Refuse (At 0 Invariant).
Proof. vm_compute. reflexivity. Qed.

Example it_saves_steps_and_blocks :
  map (fun program => let (how, s) := run program 10 [3] [] in (how, steps s, blocks s)) [unread_list; counting Skip Skip]
  = [(Finished, 11, 3); (Finished, 7, 0)].
Proof. vm_compute. reflexivity. Qed.

(** * A field that a procedure writes and nothing reads, where aborts are kept

    [proc note(x) { @i32[x + 4] := 7 }  p := alloc(8) @layout (4, 4); @i32[p] := 65; note(p); q := @i32[p]; putc(q)] *)
Definition i32 := Number 4 true.

Definition with_note (body : stmt) : program :=
  Build_program [] [] [body] (sequence [
    simply (Some p) Alloc [Literal 8];
    simply None (Store i32 0 false) [Var p; Literal 65];
    Call None 0 [Var p];
    simply (Some q) (Load i32 0) [Var p];
    simply None Putc [Var q]]).

Definition unread_field (offset : Z) := with_note (simply None (Store i32 offset false) [Var x; Literal 7]).

Definition field_certificate (store : notes) : certificate :=
  let sites _ := Build_site (Repeats (Field 4 (Field 4 NoFields))) true false in
  let note := Build_signature [typed [IsAddress (in_site sites 1 (Some 0))] true] [] (Some (any true)) [] [] [] true false in
  Build_certificate (Build_declarations true sites [(CellOf 1 0, any true); (CellOf 1 1, any false)] [Some note]) 2 [] [store]
    (in_sequence [at_site Keep 1]).

Definition check_alone := with_tag CheckAlone [] 0 (Build_verdict false true None false 0).

Example only_its_check_stays : rule_program (unread_field 4) (field_certificate check_alone)
  = Accept (with_note (simply None (Check (Store i32 4 false)) [Var x; Literal 0])).
Proof. vm_compute. reflexivity. Qed.

Example a_proved_store_goes_whole :
  rule_program (unread_field 4) (field_certificate (with_tag Remove [] 0 (Build_verdict true true None false 0))) = Accept (with_note Skip).
Proof. vm_compute. reflexivity. Qed.

Example an_unproved_one_does_not : rule_program (unread_field 4) (field_certificate removed) = Refuse (At 0 CheckRemoved).
Proof. vm_compute. reflexivity. Qed.

Example nor_one_that_overlaps_what_is_read : rule_program (unread_field 3) (field_certificate check_alone) = Refuse (At 0 CellType).
Proof. vm_compute. reflexivity. Qed.

Example a_store_past_the_end_aborts : fst (run (unread_field 5) 0 [] []) = Aborted OutOfBounds.
Proof. vm_compute. reflexivity. Qed.

(** * Ranges prove a store, and that its loop ends, so both go

    [p := alloc(8); x := 0; while x < limit do { @i8[p + x] := 1; x := x + 1 }; putc(65)] *)
Definition filling (limit : Z) : program :=
  Build_program [] [] [] (sequence [
    simply (Some p) Alloc [Literal 8];
    simply (Some x) Assign [Literal 0];
    While (Binary (Compare Lt) (Var x) (Literal limit)) (sequence [
      simply None (Store (Number 1 true) 0 false) [Binary Add (Var p) (Var x); Literal 1];
      simply (Some x) Assign [Binary Add (Var x) (Literal 1)]]);
    simply None Putc [Literal 65]]).

Definition is_proved := Build_verdict true true None false 0.

Definition filling_marks (rounds : Z) : certificate :=
  let sites _ := Build_site (Repeats (Field 1 NoFields)) false true in
  let invariant := Some (Build_marks [(Named x, any false); (Named p, typed [IsAddress (in_site sites 1 (Some 0))] false)] [] (Some 0)) in
  let loop := Build_note 0 (Build_choice Remove [] [] 0) (Build_verdict false false None true rounds) None false invariant invariant in
  Build_certificate (Build_declarations true sites [(CellOf 1 0, any false)] []) 2 [] []
    (in_sequence [with_tag Remove [] 1 is_proved; removed; Notes loop (in_sequence [with_tag Remove [] 0 is_proved; removed]) NoNotes;
                  with_tag Keep [] 0 is_proved]).

(** At the loop's head [p] is the start of 8 bytes, [x] is natural, and the loop may go round [limit - x] times more. *)
Definition filling_ranges (limit : Z) : range_certificate :=
  let counter := atom 1 in let index := atom 2 in
  let array := Build_pointer (atom 3) (Const 0) (Const 0) (Const 8) false true true in
  let head := Build_annotation [ValueOf x 1; BlockOf p]
    [Is x (Integer index); Is p (Pointing array); Fact index; Fact (counter +' index -' Const limit)] in
  let later rest := Annotations no_annotation no_annotation NoAnnotations rest in
  let loop := Annotations head no_annotation NoAnnotations NoAnnotations in
  Build_range_certificate [] [] (later (later (Annotations no_annotation no_annotation loop NoAnnotations))) limit.

Example the_loop_goes_and_so_does_the_last_check : verify (filling 8) (filling_marks 8) (filling_ranges 8)
  = Accept (Build_program [] [] [] (sequence [Skip; Skip; Skip; Do false None Putc [Literal 65]])).
Proof. vm_compute. reflexivity. Qed.

Example one_round_more_is_not_proved : verify (filling 9) (filling_marks 9) (filling_ranges 9) = Refuse (At 0 NotProved).
Proof. vm_compute. reflexivity. Qed.

Example and_would_abort : fst (run (filling 9) 10 [] []) = Aborted OutOfBounds.
Proof. vm_compute. reflexivity. Qed.

Example a_run_stays_within_its_bound :
  (verify_bound (filling 8) (filling_marks 8) (filling_ranges 8), steps (snd (run (filling 8) 9 [] []))) = (Accept 29, 28).
Proof. vm_compute. reflexivity. Qed.

Example a_smaller_bound_is_refused : verify_bound (filling 8) (filling_marks 7) (filling_ranges 8) = Refuse (At 0 RangeInvariant).
Proof. vm_compute. reflexivity. Qed.
