(* Answers one question a line: whether the proved checker derives a given program, or what a run shows. *)

open Proved
open Sexp

(* The encoding has no `skip` and no nested sequences, and spells the check of `@data` as that of a `@fill`. *)
let rec flat (c : stmt) (later : stmt) : stmt =
  match c with
  | Skip -> later
  | Seq (first, second) -> flat first (flat second later)
  | If (guard, one, other) -> Seq (If (guard, flat one Skip, flat other Skip), later)
  | While (guard, body) -> Seq (While (guard, flat body Skip), later)
  | Block body -> Seq (Block (flat body Skip), later)
  | Do (checked, None, Check (Data bytes), [ target ]) ->
    Seq (Do (checked, None, Check (Fill false), [ target; Literal Z0; Literal (len bytes) ]), later)
  | simple -> Seq (simple, later)

let bodies (p : program) : stmt list = List.map (fun body -> flat body Skip) (p.main :: p.procedures)

let rec refusal : refusal -> string = function
  | At (statement, why) -> Printf.sprintf "%s at statement %s" (refusal why) (show statement)
  | StaleOperand -> "StaleOperand" | StaleRead -> "StaleRead" | StaleOutput -> "StaleOutput"
  | UnknownVariable -> "UnknownVariable" | EffectRemoved -> "EffectRemoved" | JumpRemoved -> "JumpRemoved"
  | LoopRemoved -> "LoopRemoved" | CallRemoved -> "CallRemoved" | CheckRemoved -> "CheckRemoved"
  | GuardNotConstant -> "GuardNotConstant" | Leak -> "Leak" | SiteMismatch -> "SiteMismatch" | CellType -> "CellType"
  | PrivateCell -> "PrivateCell" | Invariant -> "Invariant" | Signature -> "Signature"
  | ProcedureRemoved -> "ProcedureRemoved" | NoPath -> "NoPath" | WrongRule -> "WrongRule" | NotProved -> "NotProved"
  | RangeInvariant -> "RangeInvariant" | NotBounded -> "NotBounded" | MayExpose -> "MayExpose"

let answer : t -> string = function
  | List [ Atom "check"; source; certificate; optimized ] -> (
    let expected = Reader.program optimized in
    match rule_program (Reader.program source) (Certificates.certificate source certificate) with
    | Refuse why -> "refused: " ^ refusal why
    | Accept derived ->
      let parts (p : program) = (p.inputs, p.outputs, bodies p) in
      if compare (parts derived) (parts expected) = 0 then "same" else "it derives another program")
  | List [ Atom "run"; program; fuel; arguments; bytes ] -> (
    let p = Reader.program program in
    try Runs.describe p (run p (nat fuel) (list z arguments) (list z bytes)) with Reader.Floating -> "floating")
  | _ -> malformed "question"

let () =
  try
    while true do print_endline (answer (parse (input_line stdin))) done
  with End_of_file -> ()
