(** The state of a run, and what each simple statement checks and does.

    One memory serves both heaps. A block is a row of units, each of which holds a value. On the heap of cells a unit is
    a cell. On the byte heap it is a byte: an integer below 256; or an address, which fills an aligned group of 8 units;
    or [Nil], for what is left of an address that was copied in part.

    Addresses have no numbers here. A run that could tell a number, or make an address of one, is [Unmodelled]. *)
From Pcc Require Export Values.

Inductive access := Cell | Number (bytes : Z) (signed : bool) | Pointer.

Inductive question := Getc | ArgumentByte | Time | Clock | Flush.

Inductive op :=
| Assign
| Cons | Alloc | Constant (bytes : list Z)
| Load (a : access) (offset : Z)
| Store (a : access) (offset : Z) (volatile : bool)
| Fill (volatile : bool) | Data (bytes : list Z) | Copy | Size
| Dispose (offset : Z) | Free (takes_zero : bool)
| Print | Putc | PutError | Ask (q : question) | Assert | Exit
| Divisor
| Check (alone : op).

Inductive cause :=
| NotAnAddress | NotAnInteger | OutOfBounds | Ended | Disposed | NotABlockStart | NegativeSize | ReadOnly
| DivisionByZero | Assertion.

Inductive ending :=
| Finished
| Exited (status : Z)
| Aborted (why : cause)
| OutOfFuel
| Fault (** A check that was left out would have failed. *)
| Unmodelled (** The bytes of an address are taken as a number or the reverse, or a block is beyond the limit. *).

Record shape := { size : Z; is_live : bool; is_writable : bool; disposed : list Z }.

Record state := {
  locals : table value;
  globals : table value;
  blocks : Z; (** How many were made. *)
  shapes : table shape;
  units : table (table value);
  input : list Z; (** What the host will answer to each question, in order. *)
  shown : list (op * list value); (** Each input, output and volatile store with its operands, the latest first. *)
  steps : Z }.

Definition with_variables (s : state) l g :=
  Build_state l g (blocks s) (shapes s) (units s) (input s) (shown s) (steps s).
Definition with_heap (s : state) n sh u := Build_state (locals s) (globals s) n sh u (input s) (shown s) (steps s).
Definition with_streams (s : state) i sh :=
  Build_state (locals s) (globals s) (blocks s) (shapes s) (units s) i sh (steps s).
Definition step (s : state) :=
  Build_state (locals s) (globals s) (blocks s) (shapes s) (units s) (input s) (shown s) (steps s + 1).

Definition variable (s : state) (x : var) : value :=
  match x with Local i => get (locals s) i | Global i => get (globals s) i end.

Definition assign (to : option var) (v : value) (s : state) : state :=
  match to with
  | Some (Local i) => with_variables s (set (locals s) i v) (globals s)
  | Some (Global i) => with_variables s (locals s) (set (globals s) i v)
  | None => s
  end.

Definition unit_at (s : state) (block offset : Z) : value := get (get (units s) block) offset.

Definition write (block offset : Z) (contents : list value) (s : state) : state :=
  with_heap s (blocks s) (shapes s) (set (units s) block (set_from (get (units s) block) offset contents)).

(** A new block of [n] units, which hold [contents] and then 0. *)
Definition make (n : Z) (writable : bool) (contents : list value) (s : state) : state :=
  with_heap s (blocks s + 1) (set (shapes s) (blocks s) (Build_shape n true writable []))
    (set (units s) (blocks s) (set_from (everywhere (Int 0)) 0 contents)).

Definition reshape (block : Z) (change : shape -> shape) (s : state) : state :=
  with_heap s (blocks s) (set (shapes s) block (change (get (shapes s) block))) (units s).

Definition ended (b : shape) := Build_shape (size b) false (is_writable b) (disposed b).
Definition without (offset : Z) (b : shape) :=
  Build_shape (size b) (is_live b && (len (disposed b) + 1 <? size b)) (is_writable b) (offset :: disposed b).

Definition width (a : access) : Z := match a with Cell => 1 | Number bytes _ => bytes | Pointer => 8 end.

Definition operand (vs : list value) (index : nat) : value := nth index vs (Int 0).

(** * Checks: each gives why the statement aborts, if it does *)

Definition unless (condition : bool) (why : cause) : option cause := if condition then None else Some why.
Definition next_check (a b : option cause) := match a with None => b | _ => a end.
Infix "&>" := next_check (at level 61, right associativity).

Definition check_block (s : state) (writes : bool) (p : value) (more : shape -> Z -> option (Z * Z) -> option cause) :=
  match p with
  | Address block offset window =>
    let b := get (shapes s) block in
    unless (is_live b) Ended &> unless (implb writes (is_writable b)) ReadOnly &> more b offset window
  | _ => Some NotAnAddress
  end.

Definition check_span (s : state) (writes : bool) (p : value) (distance n : Z) :=
  check_block s writes p (fun b offset window =>
    let start := offset + distance in
    unless (allows window start n && (0 <=? start) && (start + n <=? size b)) OutOfBounds &>
    unless (negb (existsb (within start n) (disposed b))) Disposed).

Definition check_start (s : state) (writes : bool) (p : value) :=
  check_block s writes p (fun _ offset _ => unless (offset =? 0) NotABlockStart).

Definition check_integer (v : value) := match v with Int _ => None | _ => Some NotAnInteger end.

Definition check_count (v : value) (positive : Z -> option cause) :=
  match v with Int n => unless (0 <=? n) NegativeSize &> if n =? 0 then None else positive n | _ => Some NotAnInteger end.

Definition check_stored (a : access) (v : value) :=
  match a, v with Cell, _ | Pointer, Address _ _ _ => None | _, _ => check_integer v end.

(** A bad value is met after the window and the block's start, and before the block's end. *)
Definition check_store (s : state) (a : access) (p : value) (distance : Z) (v : value) :=
  match check_stored a v with
  | None => check_span s true p distance (width a)
  | bad => check_block s true p (fun _ offset window =>
             unless (allows window (offset + distance) (width a) && (0 <=? offset + distance)) OutOfBounds) &> bad
  end.

Fixpoint check (o : op) (vs : list value) (s : state) : option cause :=
  let a := operand vs 0 in let b := operand vs 1 in let c := operand vs 2 in
  match o with
  | Assign | Cons | Constant _ | Print | Ask _ => None
  | Alloc => check_count a (fun _ => None)
  | Load access distance => check_span s false a distance (width access)
  | Store access distance _ => check_store s access a distance b
  | Fill _ => check_integer b &> check_count c (check_span s true a 0)
  | Data bytes => check_span s true a 0 (len bytes)
  | Copy => check_count c (fun n => check_span s false b 0 n &> check_span s true a 0 n)
  | Size => check_start s false a
  | Dispose distance => check_span s true a distance 1
  | Free takes_zero => match a, takes_zero with Int 0, true => None | _, _ => check_start s true a end
  | Putc | PutError | Exit => check_integer a
  | Assert => unless (is_true a) Assertion
  | Divisor => match a with Int n => unless (negb (n =? 0)) DivisionByZero | _ => Some DivisionByZero end
  | Check alone => check alone vs s
  end.

(** * What a statement does once its check has passed *)

Definition is_integer (v : value) : bool := match v with Int _ => true | _ => false end.
Definition is_address (v : value) : bool := match v with Address _ _ _ => true | _ => false end.
Definition integer (v : value) : Z := match v with Int n => n | _ => 0 end.

Definition byte (n : Z) : value := Int (Z.land n 255).
Definition little_endian (bytes : list value) : Z := fold_right (fun b rest => integer b + 256 * rest) 0 bytes.

(** No address has a smaller number, so a [Pointer] load leaves such an integer as it is. *)
Definition first_number := 4294967296.

(** The value that the units at [start] give, and the units that a value gives. [None] is unmodelled. *)
Definition decode (a : access) (start : Z) (contents : list value) : option value :=
  let number bytes signed :=
    if forallb is_integer contents then Some (Int (narrow (8 * bytes) signed (little_endian contents))) else None in
  match a with
  | Cell => Some (operand contents 0)
  | Number bytes signed => number bytes signed
  | Pointer => if (start mod 8 =? 0) && forallb is_address contents then Some (operand contents 0)
               else if narrow 64 true (little_endian contents) <? first_number then number 8 true else None
  end.

Definition encode (a : access) (start : Z) (v : value) : option (list value) :=
  match a, v with
  | Cell, _ => Some [v]
  | _, Int n => Some (map (fun k => byte (Z.shiftr n (8 * k))) (range 0 (width a)))
  | _, _ => if start mod 8 =? 0 then Some (map (fun _ => v) (range 0 (width a))) else None
  end.

(** Whether unit [k] of a copy of [n] survives: it is a plain byte, or its group moves whole to an aligned place. *)
Definition survives (to from n k : Z) (v : value) : bool :=
  is_integer v || ((to - from) mod 8 =? 0) && within 0 (n - 7) (k - (to + k) mod 8).

Definition gives_byte (q : question) : bool := match q with Getc | ArgumentByte => true | _ => false end.
Definition answer (q : question) (n : Z) : Z := if gives_byte q then if n <? 0 then -1 else Z.land n 255 else wrap n.

Definition largest_block := 2147418112.

Inductive done := Gives (v : value) (s : state) | Stops (why : ending).

Definition allocate (n : Z) (writable : bool) (contents : list value) (s : state) : done :=
  if n <=? largest_block then Gives (Address (blocks s) 0 None) (make n writable contents s) else Stops Unmodelled.

Definition perform (o : op) (vs : list value) (s : state) : done :=
  let a := operand vs 0 in let b := operand vs 1 in let n := integer (operand vs 2) in
  let nothing := Gives (Int 0) in
  match o, a with
  | Assign, _ => Gives a s
  | Cons, _ => allocate (len vs) true vs s
  | Alloc, _ => allocate (integer a) true [] s
  | Constant bytes, _ => allocate (len bytes) false (map byte bytes) s
  | Load access distance, Address p i _ =>
    match decode access (i + distance) (map (unit_at s p) (range (i + distance) (width access))) with
    | Some v => Gives v s
    | None => Stops Unmodelled
    end
  | Store access distance _, Address p i _ =>
    match encode access (i + distance) b with
    | Some contents => nothing (write p (i + distance) contents s)
    | None => Stops Unmodelled
    end
  | Fill _, Address p i _ => nothing (write p i (map (fun _ => byte (integer b)) (range 0 n)) s)
  | Data bytes, Address p i _ => nothing (write p i (map byte bytes) s)
  | Copy, Address p i _ =>
    match b with
    | Address q j _ =>
      let is_moved k := survives i j n k (unit_at s q (j + k)) in
      nothing (write p i (map (fun k => if is_moved k then unit_at s q (j + k) else Nil) (range 0 n)) s)
    | _ => nothing s
    end
  | Size, Address p _ _ => Gives (Int (size (get (shapes s) p))) s
  | Dispose distance, Address p i _ => nothing (reshape p (without (i + distance)) s)
  | Free _, Address p _ _ => nothing (reshape p ended s)
  | Ask q, _ => Gives (Int (answer q (hd (-1) (input s)))) (with_streams s (tl (input s)) (shown s))
  | Exit, _ => Stops (Exited (Z.land (integer a) 255))
  | _, _ => nothing s
  end.

Definition shows (o : op) : bool :=
  match o with Print | Putc | PutError | Ask _ => true | Store _ _ volatile | Fill volatile => volatile | _ => false end.

Definition show (o : op) (vs : list value) (s : state) : state :=
  if shows o then with_streams s (input s) ((o, vs) :: shown s) else s.

Lemma check_store_passes s a p distance v :
  check_store s a p distance v = None <-> check_span s true p distance (width a) = None /\ check_stored a v = None.
Proof. unfold check_store. destruct (check_stored a v); [destruct (check_block _ _ _ _)|]; simpl; intuition congruence. Qed.
