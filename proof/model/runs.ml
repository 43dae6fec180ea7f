(* Describes a run as compare/src/judge.rs does. *)

open Proved

let show = Sexp.show
let listed (items : string list) : string = "(" ^ String.concat " " items ^ ")"

(* Numbers blocks in the order first met. *)
type numbering = { numbers : (z, int) Hashtbl.t; met : z Queue.t }

let numbering () : numbering = { numbers = Hashtbl.create 16; met = Queue.create () }

let value (blocks : numbering) : value -> string = function
  | Nil -> "nil"
  | Int n -> show n
  | Address (block, offset, _) ->
    if not (Hashtbl.mem blocks.numbers block) then begin
      Hashtbl.add blocks.numbers block (Hashtbl.length blocks.numbers);
      Queue.add block blocks.met
    end;
    Printf.sprintf "%d+%s" (Hashtbl.find blocks.numbers block) (show offset)

let low_bytes (count : z) : value -> value = function
  | Int n -> Int (narrow (Z.mul (Sexp.z_of_int 8) count) false n)
  | other -> other

let event (blocks : numbering) ((o, operands) : op * value list) : string list =
  let nth (index : int) : value = List.nth operands index and one = Sexp.z_of_int 1 in
  let volatile (distance : z) (length : z) (stored : value) : string list =
    let place = match nth 0 with Address (block, offset, _) -> value blocks (Address (block, Z.add offset distance, None)) | _ -> "" in
    [ Printf.sprintf "volatile %s %s %s" place (show length) (value blocks stored) ]
  in
  match o with
  | Putc -> [ "out " ^ value blocks (low_bytes one (nth 0)) ]
  | PutError -> [ "error " ^ value blocks (low_bytes one (nth 0)) ]
  | Print ->
    let line = (if is_address (nth 0) then "address" else value blocks (nth 0)) ^ "\n" in
    List.of_seq (Seq.map (fun c -> Printf.sprintf "out %d" (Char.code c)) (String.to_seq line))
  | Store (Cell, distance, _) -> volatile distance one (nth 1)
  | Store (access, distance, _) -> volatile distance (width access) (low_bytes (width access) (nth 1))
  | Fill _ -> if nth 2 = Int Z0 then [] else volatile Z0 (integer (nth 2)) (low_bytes one (nth 1))
  | _ -> [ "read" ]

let outputs (names : var list) (s : state) : string =
  let blocks = numbering () in
  let values = listed (List.map (fun x -> value blocks (variable s x)) names) in
  let rec reached () : string list =
    match Queue.take_opt blocks.met with
    | None -> []
    | Some block ->
      let shape = get s.shapes block in
      let cell (offset : z) : string = if List.mem offset shape.disposed then "disposed" else value blocks (unit_at s block offset) in
      let cells = listed (if shape.is_live then List.map cell (range Z0 shape.size0) else []) in
      cells :: reached ()
  in
  values ^ " " ^ listed (reached ())

let cause : cause -> string = function
  | NotAnAddress -> "not-an-address"
  | NotAnInteger -> "not-an-integer"
  | OutOfBounds -> "out-of-bounds"
  | Ended -> "ended"
  | Disposed -> "disposed"
  | NotABlockStart -> "not-a-block-start"
  | NegativeSize -> "negative-size"
  | ReadOnly -> "read-only"
  | DivisionByZero -> "division-by-zero"
  | Assertion -> "assertion"

let describe (p : program) ((how, s) : ending * state) : string =
  let told (ending : string) : string =
    let events = listed (List.concat_map (event (numbering ())) (List.rev s.shown)) in
    Printf.sprintf "%s after %s %s %s" ending (show s.steps) events (outputs (if how = Finished then p.outputs else []) s)
  in
  let asks_host : op * value list -> bool = function Ask q, _ -> q <> Getc | _ -> false in
  match how with
  | _ when List.exists asks_host s.shown -> "asks"
  | Finished -> told "exit 0"
  | Exited status -> told ("exit " ^ show status)
  | Aborted why -> told (cause why)
  | OutOfFuel -> told "out of fuel"
  | Fault -> told "a proved check fails"
  | Unmodelled -> "unmodelled"
