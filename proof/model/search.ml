(* Finds a range certificate for the proved checker: it starts from all that the Rust checker knew, and drops each claim
   and verdict that the proved rules do not confirm. Nothing here is trusted, because `verify` checks the result. *)

open Proved

(* A tree with the shape of the code. *)
type tree = Leaf | Node of node

and node = {
  note : note;
  mutable verdict : verdict;
  head : annotation ref;
  exit : annotation ref;
  one : tree;
  other : tree;
}

type procedure = { before : annotation ref; after : annotation ref; written : z list; mutable tidy : bool; body : tree }

(* `main` has no contract, so only its body counts. *)
type guess = { callees : procedure array; main_body : tree; mutable has_changed : bool }

let rec notes (verdict : node -> verdict) : tree -> notes = function
  | Leaf -> NoNotes
  | Node n -> Notes ({ n.note with verdict_of = verdict n }, notes verdict n.one, notes verdict n.other)

let rec annotations : tree -> annotations = function
  | Leaf -> NoAnnotations
  | Node n -> Annotations (!(n.head), !(n.exit), annotations n.one, annotations n.other)

let rec longest : tree -> z = function
  | Leaf -> Z0
  | Node n -> Z.max n.verdict.most_rounds (Z.max (longest n.one) (longest n.other))

let contract (p : procedure) : contract =
  { requires = !(p.before); ensures = !(p.after); writes = (fun g -> List.mem g p.written); is_tidy = p.tidy; body_of = NoAnnotations }

let certificate (g : guess) : range_certificate =
  let all = Array.to_list g.callees in
  { contracts = List.map (fun p -> { (contract p) with body_of = annotations p.body }) all;
    written_globals = List.sort_uniq compare (List.concat_map (fun p -> p.written) all);
    main_annotations = annotations g.main_body;
    longest_loop = List.fold_left (fun most p -> Z.max most (longest p.body)) (longest g.main_body) all }

let prune (g : guess) (a : annotation ref) (r : ranges) : unit =
  let holding = List.filter (shows_claim r.knows r.symbol_of (atom_sums !a r)) !a.claims in
  if List.compare_lengths holding !a.claims <> 0 then begin
    a := { !a with claims = holding };
    g.has_changed <- true
  end

let is_accepted : 'a checked -> bool = function Accept _ -> true | Refuse _ -> false
let reached : ranges option checked -> ranges option = function Accept r -> r | Refuse _ -> None
let outside_loop (r : ranges) : ranges = with_counters r (List.tl r.counters)

(* Goes through a body as `follow` does. `own` is None in the main program. *)
let weaken_body (g : guess) (own : procedure option) (body : stmt) (tree : tree) (start : ranges) : ranges option =
  let promised () : contract = Option.fold ~none:no_contract ~some:contract own in
  let untidy () : unit = Option.iter (fun p -> if p.tidy then (p.tidy <- false; g.has_changed <- true)) own in
  let test_guard (n : node) (e : expr) (r : ranges) : unit =
    if not (is_accepted (confirm_guard n.verdict r e)) then n.verdict <- { n.verdict with guard_is = None }
  in
  let simple (n : node) (target : var option) (o : op) (es : expr list) (r : ranges) : ranges option =
    let attempt () = simple_ranges (promised ()) n.verdict target o es r in
    match attempt () with
    | Accept next -> next
    | Refuse _ ->
      let k, all = evaluate_all r.symbol_of r.knows es in
      let proved = n.verdict.proved && rule_check k o all and storable = n.verdict.storable && is_storable o (argument all (S O)) in
      n.verdict <- { n.verdict with proved; storable };
      if o = Assert then test_guard n (List.hd es) r;
      if not (is_accepted (attempt ())) then untidy ();
      reached (attempt ())
  in
  let call (target : var option) (callee : nat) (es : expr list) (r : ranges) : ranges option =
    let p = g.callees.(Sexp.int_of_nat callee) and k, all = evaluate_all r.symbol_of r.knows es in
    prune g p.before (entering (contract p) r k all);
    if not p.tidy then untidy ();
    let alone = { contracts = [ { (contract p) with requires = no_annotation } ]; written_globals = []; main_annotations = NoAnnotations; longest_loop = Z0 } in
    reached (call_ranges alone (promised ()) target O es r)
  in
  let rec go (jumps : ((ranges -> unit) * (ranges -> unit)) list) (c : stmt) (tree : tree) (r : ranges) : ranges option =
    match tree with
    | Leaf -> Some r
    | Node n -> (
      let leave = prune g n.exit and loops = length r.counters in
      let part jumps (c : stmt) (tree : tree) (at_end : ranges -> unit) (start : ranges option) : unit =
        Option.iter at_end (Option.bind start (go jumps c tree))
      in
      let resume () = adopt no_knowledge loops !(n.exit) in
      match c with
      | Skip -> Some r
      | Seq (a, b) -> Option.bind (go jumps a n.one r) (go jumps b n.other)
      | Do (_, target, o, es) -> simple n target o es r
      | Call (target, callee, es) -> call target callee es r
      | If (e, a, b) ->
        test_guard n e r;
        part ((leave, leave) :: jumps) a n.one leave (branch r e true);
        part ((leave, leave) :: jumps) b n.other leave (branch r e false);
        resume ()
      | Block inner ->
        part ((leave, leave) :: jumps) inner n.one leave (Some r);
        resume ()
      | While (e, inner) ->
        let back (r : ranges) : unit =
          if Option.is_none (count_down n.verdict r) then n.verdict <- { n.verdict with bounded = false };
          Option.iter (prune g n.head) (count_down no_verdict r)
        in
        let from_loop (jump : ranges -> unit) (r : ranges) : unit = jump (outside_loop r) in
        let jumps = (from_loop leave, back) :: List.map (fun (a, b) -> (from_loop a, from_loop b)) jumps in
        prune g n.head (with_counters r (Const n.verdict.most_rounds :: r.counters));
        Option.bind (adopt no_knowledge (S loops) !(n.head)) (fun r ->
            test_guard n e r;
            Option.iter (from_loop leave) (branch r e false);
            part jumps inner n.one back (branch r e true);
            resume ())
      | Break depth -> fst (List.nth jumps (Sexp.int_of_nat depth)) r; None
      | Continue depth -> snd (List.nth jumps (Sexp.int_of_nat depth)) r; None
      | Return e -> Option.iter (fun p -> prune g p.after (returning r e)) own; None)
  in
  go [] body tree start

let rec weaken (source : program) (g : guess) : unit =
  g.has_changed <- false;
  (match start_ranges source with Accept r -> ignore (weaken_body g None source.main g.main_body r) | Refuse _ -> ());
  let procedure (body : stmt) (p : procedure) : unit =
    let at_end = Option.bind (adopt no_knowledge O !(p.before)) (weaken_body g (Some p) body p.body) in
    Option.iter (fun r -> prune g p.after (returning r (Literal Z0))) at_end
  in
  (* Callers come first, since most of what is dropped flows from them. *)
  List.iter2 procedure (List.rev source.procedures) (List.rev (Array.to_list g.callees));
  if g.has_changed then weaken source g
