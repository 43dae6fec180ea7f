(* Reads the certificates that compare/src/certificate.rs writes. *)

open Proved
open Sexp

let layouts (all : t) : layout array =
  let table = Array.make (List.length (list Fun.id all)) NoFields in
  let add (field : t) (rest : layout) : layout =
    match field with
    | List [ bytes; List [] ] -> Field (z bytes, rest)
    | List [ bytes; List [ inner ] ] -> Array (z bytes, table.(int inner), rest)
    | _ -> malformed "field"
  in
  List.iteri (fun index fields -> table.(index) <- List.fold_right add (list Fun.id fields) NoFields) (list Fun.id all);
  table

let form (layouts : layout array) : t -> form = function
  | List [ Atom "tuple"; fields ] -> Tuple (z fields)
  | List [ Atom "layout"; index ] -> Repeats layouts.(int index)
  | _ -> malformed "form"

let location : t -> location = function
  | List [ Atom "cell"; site; index ] -> CellOf (z site, z index)
  | name -> Named (Reader.var name)

let kind (layouts : layout array) : t -> kind = function
  | Atom "nil" -> IsNil
  | Atom "any" -> IsScalar
  | List [ site; first; region; nested; offset ] ->
    IsAddress { site_of = z site; first_cell = z first; region = form layouts region; nested = bool nested; offset_in = option z offset }
  | number -> IsInt (z number)

let type_ (layouts : layout array) : t -> type0 = function
  | List [ Atom mark; kinds ] ->
    { kinds = list (kind layouts) kinds; mark_of = List.assoc mark [ ("fresh", Fresh); ("inherited", Inherited); ("stale", Stale) ] }
  | _ -> malformed "type"

let types (layouts : layout array) : t -> types =
  list (function List [ at; value ] -> (location at, type_ layouts value) | _ -> malformed "entry")

let path : t -> path = function
  | List [ base; low; high; cells ] -> { base = Reader.expr base; low = z low; high = option z high; held_cells = list location cells }
  | _ -> malformed "path"

let marks (layouts : layout array) : t -> marks = function
  | List [ known; held; unborn ] -> { known = types layouts known; held = list path held; unborn = option z unborn }
  | _ -> malformed "state"

let note (layouts : layout array) : t -> note * annotation = function
  | List [ number; Atom tag; zeroed; holds; site; proved; storable; guard; bounded; rounds; claimed; drops; state; known ] ->
    let tag_of = List.assoc tag [ ("keep", Keep); ("remove", Remove); ("check", CheckAlone) ] in
    ( { number = z number;
        choice_of = { tag_of; zeroed = list bool zeroed; holds_fields = list bool holds; new_site = z site };
        verdict_of = { proved = bool proved; storable = bool storable; guard_is = option bool guard; bounded = bool bounded; most_rounds = z rounds };
        claimed = option bool claimed; drops_result = bool drops; at_head = option (marks layouts) state; at_exit = None },
      Claims.annotation known )
  | _ -> malformed "note"

let tree (layouts : layout array) (code : t) (entries : t) : Search.tree =
  let make (note : note) (head : annotation) (exit : annotation) (one : Search.tree) (other : Search.tree) : Search.tree =
    Node { note; verdict = note.verdict_of; head = ref head; exit = ref exit; one; other }
  in
  let node ~head:((head, on_entry) : note * annotation) ~guard:((guard, _) : note * annotation) ~last:((last, on_exit) : note * annotation) =
    let verdict_of = { head.verdict_of with guard_is = guard.verdict_of.guard_is } in
    make { head with verdict_of; claimed = guard.claimed; at_exit = last.at_head } on_entry on_exit
  in
  let builder = { Reader.empty = Search.Leaf; sequence = make no_note no_annotation no_annotation; node } in
  let _, tree, _ = Reader.statements builder (List.combine (list Fun.id code) (list (note layouts) entries)) in
  tree

let signature (layouts : layout array) : t -> signature = function
  | List [ parameters; zeros; result; entry; exit; stores; kept; removable ] ->
    { parameters = list (type_ layouts) parameters; zero_locals = list z zeros; result_type = option (type_ layouts) result;
      on_entry = types layouts entry; on_exit = types layouts exit; stores = list location stores; is_kept = bool kept;
      is_removable = bool removable }
  | _ -> malformed "signature"

let site (layouts : layout array) : t -> site = function
  | List [ shape; single; removed ] -> { site_form = form layouts shape; is_single = bool single; is_removed = bool removed }
  | _ -> malformed "site"

let procedure (contract : t) (body : Search.tree) : Search.procedure =
  match contract with
  | List [ requires; ensures; written ] ->
    { before = ref (Claims.annotation requires); after = ref (Claims.annotation ensures); written = list z written; tidy = true; body }
  | _ -> malformed "contract"

(* The guess at ranges, and the marks with the verdicts that a function picks from it. *)
let certificate (source : t) (certificate : t) : Search.guess * ((Search.node -> verdict) -> certificate) =
  match (source, certificate) with
  | List [ _; _; List bodies ], List [ keeps_aborts; all; sites; fixed; signatures; tracked; List entries; List contracts ] ->
    let layouts = layouts all in
    let sites = Array.of_list (list (site layouts) sites) in
    let trees, main_body = Reader.split_main (List.map2 (tree layouts) bodies entries) in
    let declared =
      { keeps_aborts = bool keeps_aborts; sites = (fun index -> sites.(int_of_z index)); fixed = types layouts fixed;
        signatures = list (option (signature layouts)) signatures }
    in
    ( { callees = Array.of_list (List.map2 procedure contracts trees); main_body; has_changed = false },
      fun verdict ->
        { declared; site_count = nat_of_int (Array.length sites); tracked = list location tracked;
          procedure_notes = List.map (Search.notes verdict) trees; main_notes = Search.notes verdict main_body } )
  | _ -> malformed "certificate"
