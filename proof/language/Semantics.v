(** Statements, procedures and runs. With [Values] and [Memory], this is the specification. *)
From Pcc Require Export Memory.

(** [If], [While] and [Block] each count as a construct in the depth of a jump. A statement that is not [checked] has
    lost its check, as the engines run one that is proved; a source has none. *)
Inductive stmt :=
| Skip
| Seq (first second : stmt)
| Do (checked : bool) (to : option var) (o : op) (operands : list expr)
| If (guard : expr) (first second : stmt)
| While (guard : expr) (body : stmt)
| Block (body : stmt)
| Break (depth : nat)
| Continue (depth : nat)
| Call (to : option var) (procedure : nat) (arguments : list expr)
| Return (result : expr).

Record program := { inputs : list var; outputs : list var; procedures : list stmt; main : stmt }.

Inductive outcome :=
| Normal | Breaks (depth : nat) | Continues (depth : nat) | Returns (v : value) | Ends (how : ending).

Definition result := (outcome * state)%type.

(** What the procedures do, each from a state that holds its arguments. *)
Definition callees := nat -> state -> result.

Definition value_of (s : state) : expr -> value := eval (variable s).

Definition execute (checked : bool) (to : option var) (o : op) (vs : list value) (s : state) : result :=
  match check o vs s with
  | Some why => (Ends (if checked then Aborted why else Fault), s)
  | None =>
    match perform o vs s with
    | Gives v s => (Normal, assign to v (show o vs s))
    | Stops how => (Ends how, s)
    end
  end.

(** The end of a construct. *)
Definition leave (r : result) : result :=
  (match fst r with
   | Breaks O | Continues O => Normal
   | Breaks (S depth) => Breaks depth
   | Continues (S depth) => Continues depth
   | other => other
   end, snd r).

Definition goes_round (o : outcome) : bool := match o with Normal | Continues O => true | _ => false end.

Fixpoint loop (guard : expr) (body : state -> result) (rounds : nat) (s : state) : result :=
  if is_true (value_of s guard) then
    match rounds with
    | O => (Ends OutOfFuel, step s)
    | S rounds => let r := body (step s) in if goes_round (fst r) then loop guard body rounds (snd r) else leave r
    end
  else (Normal, step s).

Definition with_locals (s : state) (l : table value) : state := with_variables s l (globals s).

Definition enter (arguments : list value) (s : state) : state :=
  with_locals s (set_from (everywhere (Int 0)) 0 arguments).

Definition come_back (to : option var) (caller : state) (r : result) : result :=
  match fst r with
  | Ends _ => r
  | o => (Normal, assign to (match o with Returns v => v | _ => Int 0 end) (with_locals (snd r) (locals caller)))
  end.

Fixpoint exec (rounds : nat) (call : callees) (c : stmt) (s : state) : result :=
  match c with
  | Skip => (Normal, s)
  | Seq first second =>
    let r := exec rounds call first s in match fst r with Normal => exec rounds call second (snd r) | _ => r end
  | Do checked to o operands => execute checked to o (map (value_of s) operands) (step s)
  | If guard first second =>
    leave (if is_true (value_of s guard) then exec rounds call first (step s) else exec rounds call second (step s))
  | While guard body => loop guard (exec rounds call body) rounds s
  | Block body => leave (exec rounds call body s)
  | Break depth => (Breaks depth, step s)
  | Continue depth => (Continues depth, step s)
  | Call to procedure arguments => come_back to s (call procedure (enter (map (value_of s) arguments) (step s)))
  | Return result => (Returns (value_of s result), step s)
  end.

(** The first [n] procedures, each of which calls the earlier ones directly, and the others through [deeper]. *)
Fixpoint link (rounds : nat) (bodies : list stmt) (deeper : callees) (n : nat) : callees :=
  match n with
  | O => deeper
  | S last =>
    let earlier := link rounds bodies deeper last in
    fun index => if Nat.eqb index last then exec rounds earlier (nth last bodies Skip) else earlier index
  end.

Fixpoint calls (rounds : nat) (bodies : list stmt) (depth : nat) : callees :=
  let deeper := match depth with O => fun _ s => (Ends OutOfFuel, s) | S depth => calls rounds bodies depth end in
  link rounds bodies deeper (length bodies).

Definition empty_state (bytes : list Z) : state :=
  let zeros := everywhere (Int 0) in
  Build_state zeros zeros 0 (everywhere (Build_shape 0 false false [])) (everywhere zeros) bytes [] 0.

Fixpoint give_inputs (xs : list var) (ns : list Z) (s : state) : state :=
  match xs with [] => s | x :: xs => give_inputs xs (tl ns) (assign (Some x) (Int (wrap (hd 0 ns))) s) end.

(** [fuel] bounds the rounds of each loop, and the depth of recursion; code with neither needs none. A run that does
    not end is [OutOfFuel] with all fuel, and shows more and more of its events. *)
Definition run (p : program) (fuel : nat) (arguments bytes : list Z) : ending * state :=
  let r := exec fuel (calls fuel (procedures p) fuel) (main p) (give_inputs (inputs p) arguments (empty_state bytes)) in
  (match fst r with Ends how => how | _ => Finished end, snd r).
