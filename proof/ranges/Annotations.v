(** What the certificate says of one point, how the checker shows that, and how it goes on from there. *)
From Pcc Require Export Checks Layouts.

Inductive claim := Never | Is (x : var) (s : symbol) | Fact (f : sum).

(** Where an atom of an annotation takes its value from. *)
Inductive source := ValueOf (x : var) (stride : Z) | BlockOf (x : var) | StartOf (x : var) | ReachOf (x : var).

(** Atom 0 is [first_block]. The next are the [counters], and the others follow [sources]. *)
Record annotation := { sources : list source; claims : list claim }.

Record ranges := {
  knows : knowledge;
  symbol_of : var -> symbol;
  names : list var; (** The variables that were assigned last. It only guides which facts are kept. *)
  first_block : sum; (** The number of blocks at the procedure's start. *)
  counters : list sum (** For each open loop, the innermost first: how often it may yet go back to its head. *) }.

Definition with_symbols (R : ranges) K symbols := Build_ranges K symbols (names R) (first_block R) (counters R).
Definition with_knowledge (R : ranges) (K : knowledge) := with_symbols R K (symbol_of R).
Definition with_counters (R : ranges) all := Build_ranges (knows R) (symbol_of R) (names R) (first_block R) all.

Definition source_sum (symbol_of : var -> symbol) (from : source) : sum :=
  match from, symbol_of match from with ValueOf x _ | BlockOf x | StartOf x | ReachOf x => x end with
  | ValueOf _ stride, Integer n => divide n stride
  | ValueOf _ stride, Pointing p => divide (offset p) stride
  | BlockOf _, Pointing p => block p
  | StartOf _, Pointing p => start p
  | ReachOf _, Pointing p => reach_of p
  | _, _ => Const 0
  end.

Definition map_symbol (f : sum -> sum) (s : symbol) : symbol :=
  match s with
  | Integer n => Integer (f n)
  | Pointing p => Pointing (Build_pointer (f (block p)) (f (start p)) (f (offset p)) (f (reach_of p)) (may_have_window p) (is_alive p) (may_write p))
  | _ => s
  end.

Definition shows_claim (K : knowledge) (symbol_of : var -> symbol) (values : list sum) (c : claim) : bool :=
  let here := substitute (fun a => nth (Z.to_nat a) values (Const 0)) in
  let same stated actual := is_over (len values) stated && prove_equal K (here stated) actual in
  match c with
  | Never => false
  | Fact f => is_over (len values) f && prove K (here f)
  | Is x stated =>
    match stated, symbol_of x with
    | Anything, _ | NotNil, (NotNil | Integer _ | Pointing _) => true
    | Integer m, Integer n => same m n
    | Pointing p, Pointing q =>
      implb (may_have_window q) (may_have_window p) && implb (is_alive p) (is_alive q) && implb (may_write p) (may_write q) &&
      same (block p) (block q) && same (start p) (start q) && same (offset p) (offset q) && same (reach_of p) (reach_of q)
    | _, _ => false
    end
  end.

Definition atom_sums (A : annotation) (R : ranges) : list sum := first_block R :: counters R ++ map (source_sum (symbol_of R)) (sources A).

Definition rule_join (A : annotation) (R : ranges) : bool := forallb (shows_claim (knows R) (symbol_of R) (atom_sums A R)) (claims A).

(** Adds an annotation inside so many loops, in new atoms, to what is known. [None] if no run comes there. *)
Definition adopt (K : knowledge) (loops : nat) (A : annotation) : option ranges :=
  let anew := substitute (fun a => atom (atoms K + a)) in
  let symbols := flat_map (fun c => match c with Is x s => [(x, map_symbol anew s)] | _ => [] end) (claims A) in
  if existsb (fun c => match c with Never => true | _ => false end) (claims A) then None
  else Some (Build_ranges
    (assume_all (flat_map (fun c => match c with Fact f => [anew f] | _ => [] end) (claims A))
       (more_atoms (1 + Z.of_nat loops + len (sources A)) K))
    (fun x => match find (fun entry => same_var x (fst entry)) symbols with Some entry => snd entry | None => Anything end)
    (map fst symbols) (atom (atoms K)) (map atom (count_from (atoms K + 1) loops))).
