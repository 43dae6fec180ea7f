(* Reads the annotations that compare/src/annotations.rs writes. *)

open Proved
open Sexp

let sum : t -> sum = function
  | List [ constant; List terms ] ->
    let add (rest : sum) : t -> sum = function List [ factor; atom ] -> add_term (z factor) (z atom) rest | _ -> malformed "term" in
    List.fold_left add (Const (z constant)) terms
  | _ -> malformed "sum"

let symbol : t -> symbol = function
  | Atom "not-nil" -> NotNil
  | List [ Atom "integer"; value ] -> Integer (sum value)
  | List [ Atom "pointer"; block; start; offset; reach; window; alive; writable ] ->
    Pointing
      { block = sum block; start = sum start; offset = sum offset; reach_of = sum reach; may_have_window = bool window;
        is_alive = bool alive; may_write = bool writable }
  | _ -> malformed "symbol"

let claim : t -> claim = function
  | Atom "never" -> Never
  | List [ Atom "is"; name; stated ] -> Is (Reader.var name, symbol stated)
  | List [ Atom "fact"; fact ] -> Fact (sum fact)
  | _ -> malformed "claim"

let source : t -> source = function
  | List [ Atom "value"; name; stride ] -> ValueOf (Reader.var name, z stride)
  | List [ Atom "block"; name ] -> BlockOf (Reader.var name)
  | List [ Atom "start"; name ] -> StartOf (Reader.var name)
  | List [ Atom "reach"; name ] -> ReachOf (Reader.var name)
  | _ -> malformed "source"

(* An option. None claims nothing. *)
let annotation : t -> annotation = function
  | List [] -> no_annotation
  | List [ List [ sources; claims ] ] -> { sources = list source sources; claims = list claim claims }
  | _ -> malformed "annotation"
