(** The marks' rules for procedures and for the main program. They take the verdicts of ranges for granted. *)
From Pcc Require Export Control.

Record certificate := {
  declared : declarations;
  site_count : nat;
  tracked : list location; (** The globals and cells that are not fixed, and the main program's locals that start at 0. *)
  procedure_notes : list notes;
  main_notes : notes }.

Definition rule_procedure (D : declarations) (index : nat) (body : stmt) (ns : notes) : checked stmt :=
  match nth index (signatures D) None with
  | None => Accept Skip
  | Some P =>
    do r <- derive D P index (Build_nesting (negb (is_kept P)) [] true) body ns (entry_marks P);
    do _ <- match snd r with Some M => leave_procedure D P (typed [IsInt 0] true) M | None => Accept tt end;
    Accept (if is_kept P then fst r else Skip)
  end.

Section Program.
  Variable (p : program) (c : certificate).
  Let D := declared c.

  Definition initial_type (l : location) : type := typed match l with Named _ => [IsInt 0] | _ => [] end true.
  Definition initial_types : types := map (fun l => (l, initial_type l)) (tracked c).
  Definition main_signature : signature := Build_signature [] [] None [] initial_types [] true false.

  (** There are no blocks, variables are 0, and inputs are any integers. *)
  Definition begin_program : checked marks :=
    need forallb (fun entry => kinds_within (kinds (initial_type (fst entry))) (kinds (snd entry))) (fixed D) else CellType;
    in_turn (fun M x => assign_to D main_signature (Some x) scalar M) (Build_marks initial_types [] (Some 0)) (inputs p).

  Definition shown_locations (shown_sites : list Z) : list location :=
    map Named (outputs p) ++ flat_map (fun s => map (CellOf s) (range 0 (cells (site_form (sites D s))))) shown_sites.

  Definition sites_named (M : marks) (l : location) : list Z :=
    match read D main_signature M l with Some t => map site_of (addresses (kinds t)) | None => [] end.

  (** The outputs are fresh, and so is every cell of every block that they reach. *)
  Definition end_program (M : marks) : checked unit :=
    do M <- settle_all D main_signature M;
    let grow found := fold_right (add_new Z.eqb) found (flat_map (sites_named M) (shown_locations found)) in
    let shown_sites := Nat.iter (site_count c) grow [] in
    require (forallb (fun l => match read D main_signature M l with Some t => is_fresh t | None => false end &&
                               forallb (fun s => existsb (Z.eqb s) shown_sites) (sites_named M l)) (shown_locations shown_sites))
      StaleOutput.

  Definition rule_program : checked program :=
    let count := length (procedures p) in
    do bodies <- each (fun i => rule_procedure D i (nth i (procedures p) Skip) (nth i (procedure_notes c) NoNotes)) (seq 0 count);
    do M <- begin_program;
    do r <- derive D main_signature count (Build_nesting false [] false) (main p) (main_notes c) M;
    do _ <- match snd r with Some M => end_program M | None => Accept tt end;
    Accept (Build_program (inputs p) (outputs p) bodies (fst r)).
End Program.
