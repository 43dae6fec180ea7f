(* Reads the programs that compare/src/syntax.rs writes. *)

open Proved
open Sexp

exception Floating

(* The checker never calls these. They are shared so that programs can be compared. *)
let float_unary (_ : z) : z = raise Floating
let float_binary (_ : z) (_ : z) : z = raise Floating

let var : t -> var = function
  | List [ Atom "local"; index ] -> Local (z index)
  | List [ Atom "global"; index ] -> Global (z index)
  | _ -> malformed "variable"

let bits_of (name : string) : int = int_of_string (String.sub name 1 (String.length name - 1))

let unary : t -> unary = function
  | Atom "Neg" -> Neg
  | Atom "Not" -> Not
  | Atom "Widen" -> Widen
  | Atom name -> Narrow (z_of_int (bits_of name), name.[0] = 'I')
  | List [ Atom "window"; length ] -> Window (z length)
  | List [ Atom "float"; code ] -> FloatUnary (z code, float_unary)
  | _ -> malformed "operator"

let binaries : (string * binary) list =
  [ ("Add", Add); ("Sub", Sub); ("And", And); ("Or", Or) ]
  @ List.map (fun (name, c) -> (name, Compare c)) [ ("Eq", Eq0); ("Ne", Ne); ("Lt", Lt0); ("Le", Le); ("Gt", Gt0); ("Ge", Ge) ]
  @ List.map
      (fun (name, a) -> (name, Arithmetic a))
      [ ("Mul", Mul); ("Div", Div); ("Rem", Rem); ("BitAnd", BitAnd); ("BitOr", BitOr); ("BitXor", BitXor); ("Shl", Shl);
        ("Shr", Shr); ("UDiv", UDiv); ("URem", URem); ("UShr", UShr); ("ULt", ULt); ("ULe", ULe) ]

let binary : t -> binary = function
  | Atom name -> List.assoc name binaries
  | List [ Atom "index"; stride ] -> Index (z stride)
  | List [ Atom "float"; code ] -> FloatBinary (z code, float_binary)
  | _ -> malformed "operator"

let rec expr : t -> expr = function
  | Atom "nil" -> NilLiteral
  | Atom _ as number -> Literal (z number)
  | List [ Atom "apply"; o; a ] -> Unary (unary o, expr a)
  | List [ Atom "apply"; o; a; b ] -> Binary (binary o, expr a, expr b)
  | name -> Var (var name)

let access : t -> access = function
  | Atom "Cell" -> Cell
  | Atom "Pointer" -> Pointer
  | Atom name -> Number (z_of_int (bits_of name / 8), name.[0] = 'I')
  | _ -> malformed "access"

let rec op : t -> op = function
  | Atom name ->
    List.assoc name
      [ ("assign", Assign); ("cons", Cons); ("alloc", Alloc); ("size", Size); ("divisor", Divisor); ("Print", Print);
        ("Putc", Putc); ("PutError", PutError); ("copy", Copy); ("Assert", Assert); ("Exit", Exit); ("Getc", Ask Getc);
        ("ArgumentByte", Ask ArgumentByte); ("Time", Ask Time); ("Clock", Ask Clock); ("Flush", Ask Flush) ]
  | List [ Atom "constant"; bytes ] -> Constant (list z bytes)
  | List [ Atom "load"; a; offset ] -> Load (access a, z offset)
  | List [ Atom "store"; a; offset; volatile ] -> Store (access a, z offset, bool volatile)
  | List [ Atom "fill"; volatile ] -> Fill (bool volatile)
  | List [ Atom "data"; bytes ] -> Data (list z bytes)
  | List [ Atom "dispose"; offset ] -> Dispose (z offset)
  | List [ Atom "free"; takes_zero ] -> Free (bool takes_zero)
  | List [ Atom "check"; alone ] -> Check (op alone)
  | _ -> malformed "statement"

(* What is built beside a statement from the entries of its instructions. *)
type ('entry, 'tree) builder = {
  empty : 'tree;
  sequence : 'tree -> 'tree -> 'tree;
  node : head:'entry -> guard:'entry -> last:'entry -> 'tree -> 'tree -> 'tree;
}

(* The statements up to an `else` or `end`, and the instructions from that on. *)
let rec statements (b : ('e, 'n) builder) (code : (t * 'e) list) : stmt * 'n * (t * 'e) list =
  let finish (c : stmt) (head : 'e) (guard : 'e) (first : 'n) (second : 'n) (rest : (t * 'e) list) =
    let later, notes, after = statements b (List.tl rest) in
    (Seq (c, later), b.sequence (b.node ~head ~guard ~last:(snd (List.hd rest)) first second) notes, after)
  in
  match code with
  | [] | (Atom ("Else" | "End"), _) :: _ -> (Skip, b.empty, code)
  | (List [ Atom "If"; guard ], entry) :: rest ->
    let one, first, rest = statements b rest in
    let other, second, rest = statements b (if fst (List.hd rest) = Atom "Else" then List.tl rest else rest) in
    finish (If (expr guard, one, other)) entry entry first second rest
  | (Atom "Loop", head) :: (List [ Atom "While"; guard ], entry) :: rest ->
    let body, notes, rest = statements b rest in
    finish (While (expr guard, body)) head entry notes b.empty rest
  | (Atom "Block", entry) :: rest ->
    let body, notes, rest = statements b rest in
    finish (Block body) entry entry notes b.empty rest
  | (simple, entry) :: _ ->
    let c =
      match simple with
      | List [ Atom "Do"; checked; target; o; operands ] -> Do (bool checked, option var target, op o, list expr operands)
      | List [ Atom "Call"; target; callee; arguments ] -> Call (option var target, nat callee, list expr arguments)
      | List [ Atom "Break"; depth ] -> Break (nat depth)
      | List [ Atom "Continue"; depth ] -> Continue (nat depth)
      | List [ Atom "Return"; result ] -> Return (expr result)
      | _ -> malformed "statement"
    in
    finish c entry entry b.empty b.empty code

let body (code : t) : stmt =
  let nothing = { empty = (); sequence = (fun _ _ -> ()); node = (fun ~head:_ ~guard:_ ~last:_ _ _ -> ()) } in
  let c, (), _ = statements nothing (list (fun instruction -> (instruction, ())) code) in
  c

(* The procedures' items, and the main program's. *)
let split_main (all : 'a list) : 'a list * 'a =
  let reversed = List.rev all in
  (List.rev (List.tl reversed), List.hd reversed)

let program : t -> program = function
  | List [ inputs; outputs; bodies ] ->
    let procedures, main = split_main (list body bodies) in
    { inputs = list var inputs; outputs = list var outputs; procedures; main }
  | _ -> malformed "program"
