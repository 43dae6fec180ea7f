(** Each statement's obligations: what must be shown for its check to pass, and what is known once it has. *)
From Pcc Require Export Symbols.

Definition argument (all : list symbol) (index : nat) : symbol := nth index all (Integer (Const 0)).

Definition spans (K : knowledge) (writes : bool) (a : symbol) (distance : Z) (n : sum) : bool :=
  match a with
  | Pointing p => is_alive p && implb writes (may_write p) && lies_inside K p (offset p +' Const distance) n
  | _ => false
  end.

Definition starts (K : knowledge) (writes : bool) (a : symbol) : bool :=
  match a with
  | Pointing p => is_alive p && implb writes (may_write p) && prove_equal K (start p +' offset p) (Const 0)
  | _ => false
  end.

Definition counts (K : knowledge) (a : symbol) (positive : sum -> bool) : bool :=
  match a with Integer n => prove K n && (prove K (times (-1) n) || positive n) | _ => false end.

Definition is_an_integer (a : symbol) : bool := match a with Integer _ => true | _ => false end.

Definition is_storable (o : op) (a : symbol) : bool :=
  match o, a with
  | Store Cell _ _, _ | Store Pointer _ _, (NotNil | Pointing _) => true
  | (Store _ _ _ | Fill _), _ => is_an_integer a
  | _, _ => true
  end.

Fixpoint rule_check (K : knowledge) (o : op) (all : list symbol) : bool :=
  let a := argument all 0 in let b := argument all 1 in let c := argument all 2 in
  match o with
  | Assign | Cons | Constant _ | Print | Ask _ => true
  | Alloc => counts K a (fun _ => true)
  | Load access distance => spans K false a distance (Const (width access))
  | Store access distance _ => spans K true a distance (Const (width access)) && is_storable o b
  | Fill _ => is_storable o b && counts K c (spans K true a 0)
  | Data bytes => spans K true a 0 (Const (len bytes))
  | Copy => counts K c (fun n => spans K false b 0 n && spans K true a 0 n)
  | Size => starts K false a
  | Dispose distance => spans K true a distance (Const 1)
  | Free takes_zero => match a with Integer n => takes_zero && prove_equal K n (Const 0) | _ => starts K true a end
  | Putc | PutError | Exit => is_an_integer a
  | Assert => false
  | Divisor => match a with Integer n => is_nonzero K n | _ => false end
  | Check alone => rule_check K alone all
  end.

(** The run has gone on, so an access lay inside the reach of its address. *)
Definition rule_passed (o : op) (a : symbol) : list sum :=
  match o, a with
  | (Load access distance | Store access distance _ | Check (Load access distance | Store access distance _)), Pointing p =>
    [offset p +' Const distance; reach_of p -' offset p -' Const (distance + width access)]
  | _, _ => []
  end.

(** A new atom for the number of blocks so far, which is above these. *)
Definition count_blocks (K : knowledge) (first_block : sum) (older : list symbol) : knowledge * sum :=
  let a := atom (atoms K) in
  (assume_all (a -' first_block :: flat_map (fun s => match s with Pointing p => [a -' block p -' Const 1] | _ => [] end) older) (more_atoms 1 K), a).

(** The new block has the length of its size. *)
Definition rule_allocate (K : knowledge) (first_block : sum) (older : list symbol) (n : sum) (writable : bool) : knowledge * symbol :=
  let r := count_blocks (assume_all [n; Const largest_block -' n] K) first_block older in
  (fst r, Pointing (Build_pointer (snd r) (Const 0) (Const 0) n false true writable)).

(** What a statement gives its target. Nothing is known of what memory holds. *)
Definition result_symbol (K : knowledge) (first_block : sum) (older : list symbol) (o : op) (all : list symbol) : knowledge * symbol :=
  match o, argument all 0 with
  | Assign, a => (K, a)
  | Cons, _ => rule_allocate K first_block older (Const (len all)) true
  | Alloc, Integer n => rule_allocate K first_block older n true
  | Constant bytes, _ => rule_allocate K first_block older (Const (len bytes)) false
  | Load (Number bytes signed) _, _ => some_narrowed K (8 * bytes) signed
  | Ask q, _ => if gives_byte q then some_integer K (-1) 255 nothing_more else any_integer K nothing_more
  | _, _ => (K, Anything)
  end.

Definition releases (o : op) (a : symbol) : bool := match o with Free _ | Dispose _ => negb (is_an_integer a) | _ => false end.

Definition unless_spared (is_spared : pointer -> bool) (a : symbol) : symbol :=
  match a with
  | Pointing p => Pointing (Build_pointer (block p) (start p) (offset p) (reach_of p) (may_have_window p) (is_alive p && is_spared p) (may_write p))
  | _ => a
  end.

(** Every address that may name the block may have ended. *)
Definition rule_release (K : knowledge) (released : symbol) : symbol -> symbol :=
  unless_spared (fun q => match released with Pointing p => is_nonzero K (block q -' block p) | _ => false end).
