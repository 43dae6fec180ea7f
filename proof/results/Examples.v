(** The checker accepts real examples in which something is removed, and refuses their near misses. *)
From Pcc Require Import Verdicts.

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
