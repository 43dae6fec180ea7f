(* Answers one question a line: whether the proved checker derives a given program, or what a run shows. *)

open Proved
open Sexp

let by_width (a : access) : access = Number (width a, true)

(* The encoding has no `skip` and no nested sequences, spells the check of `@data` as that of a `@fill`, and keeps only
   the width of an access that is checked alone. *)
let rec flat (c : stmt) (later : stmt) : stmt =
  match c with
  | Skip -> later
  | Seq (first, second) -> flat first (flat second later)
  | If (guard, one, other) -> Seq (If (guard, flat one Skip, flat other Skip), later)
  | While (guard, body) -> Seq (While (guard, flat body Skip), later)
  | Block body -> Seq (Block (flat body Skip), later)
  | Do (checked, None, Check (Data bytes), [ target ]) ->
    Seq (Do (checked, None, Check (Fill false), [ target; Literal Z0; Literal (len bytes) ]), later)
  | Do (checked, None, Check (Load (a, distance)), es) -> Seq (Do (checked, None, Check (Load (by_width a, distance)), es), later)
  | Do (checked, None, Check (Store (a, distance, _)), es) -> Seq (Do (checked, None, Check (Store (by_width a, distance, false)), es), later)
  | simple -> Seq (simple, later)

let bodies (p : program) : stmt list = List.map (fun body -> flat body Skip) (p.procedures @ [ p.main ])

let rec refusal : refusal -> string = function
  | At (statement, why) -> Printf.sprintf "%s at statement %s" (refusal why) (show statement)
  | StaleOperand -> "StaleOperand" | StaleRead -> "StaleRead" | StaleOutput -> "StaleOutput"
  | UnknownVariable -> "UnknownVariable" | EffectRemoved -> "EffectRemoved" | JumpRemoved -> "JumpRemoved"
  | LoopRemoved -> "LoopRemoved" | CallRemoved -> "CallRemoved" | CheckRemoved -> "CheckRemoved"
  | GuardNotConstant -> "GuardNotConstant" | Leak -> "Leak" | SiteMismatch -> "SiteMismatch" | CellType -> "CellType"
  | PrivateCell -> "PrivateCell" | Invariant -> "Invariant" | Signature -> "Signature"
  | ProcedureRemoved -> "ProcedureRemoved" | NoPath -> "NoPath" | WrongRule -> "WrongRule" | NotProved -> "NotProved"
  | RangeInvariant -> "RangeInvariant" | NotBounded -> "NotBounded"

let is_same (expected : program) (derived : program) : bool =
  let parts (p : program) = (p.inputs, p.outputs, bodies p) in
  compare (parts derived) (parts expected) = 0

(* Where two lists of flat bodies part, by counting the statements before that. *)
let first_difference (ours : stmt list) (theirs : stmt list) : string =
  let rec listed (c : stmt) : stmt list =
    match c with
    | Skip -> []
    | Seq (first, second) -> listed first @ listed second
    | If (guard, one, other) -> (If (guard, Skip, Skip) :: listed one) @ listed other
    | While (guard, body) -> While (guard, Skip) :: listed body
    | Block body -> Block Skip :: listed body
    | simple -> [ simple ]
  in
  let rec alike : stmt list * stmt list -> int = function a :: ours, b :: theirs when compare a b = 0 -> 1 + alike (ours, theirs) | _ -> 0 in
  Printf.sprintf "its statement %d on" (1 + alike (List.concat_map listed ours, List.concat_map listed theirs))

(* The checks that stay, are proved by the Rust checker, and meet the condition. *)
let rec proved_checks (counts : Search.node -> bool) : Search.tree -> int = function
  | Leaf -> 0
  | Node n ->
    let is_proved = n.note.choice_of.tag_of = Keep && n.note.verdict_of.proved in
    Bool.to_int (is_proved && counts n) + proved_checks counts n.one + proved_checks counts n.other

(* First the whole checker, with the verdicts that its range rules confirm. If those are too few, the marks alone. *)
let check (source : program) ((guess, marks) : Search.guess * ((Search.node -> verdict) -> certificate)) (expected : program) : string =
  Search.weaken source guess;
  let confirmed = marks (fun n -> n.verdict) and ranges = Search.certificate guess in
  match verify source confirmed ranges with
  | Accept derived when is_same expected derived -> "same"
  | _ -> (
    match (rule_ranges source confirmed ranges, rule_program source (marks (fun n -> n.note.verdict_of))) with
    | Refuse why, _ -> "its ranges are refused: " ^ refusal why
    | _, Refuse why -> "refused: " ^ refusal why
    | _, Accept derived when is_same expected derived ->
      let trees = guess.main_body :: List.map (fun (p : Search.procedure) -> p.body) (Array.to_list guess.callees) in
      let lacking = List.fold_left (fun sum tree -> sum + proved_checks (fun n -> not n.verdict.proved) tree) 0 trees in
      Printf.sprintf "same given verdicts %d" lacking
    | _, Accept derived -> "it derives another program, from " ^ first_difference (bodies derived) (bodies expected))

let answer : t -> string = function
  | List [ Atom "check"; source; certificate; optimized ] ->
    check (Reader.program source) (Certificates.certificate source certificate) (Reader.program optimized)
  | List [ Atom "run"; program; fuel; arguments; bytes ] -> (
    let p = Reader.program program in
    try Runs.describe p (run p (nat fuel) (list z arguments) (list z bytes)) with Reader.Floating -> "floating")
  | _ -> malformed "question"

let () =
  try
    while true do print_endline (answer (parse (input_line stdin))) done
  with End_of_file -> ()
