(** The marks' rules for simple statements, one definition each, named as in the manual's table. *)
From Pcc Require Export State.

Inductive tag := Keep | Remove | CheckAlone.

(** What the certificate says of a simple statement. *)
Record choice := {
  tag_of : tag;
  zeroed : list bool; (** For each operand. *)
  holds_fields : list bool; (** For each field of a [cons]; for a store, its one entry. *)
  new_site : Z }.

(** What ranges show of a statement in the source. [Verdicts] says what that means. *)
Record verdict := { proved : bool; storable : bool; guard_is : option bool; bounded : bool; most_rounds : Z }.

(** What a rule gives: the state, the type of the result, and the fields of that result that are held. *)
Record effect := { after : marks; gives : type; holding : list (Z * list location) }.

Definition operand_of (ts : list type) (index : nat) : type := nth index ts (typed [IsInt 0] true).

(** Bytes keep no constant but 0, because a load need not have the width of the store. *)
Definition as_bytes (ks : list kind) : kind := if is_some_of 0 (constant ks) then IsInt 0 else IsScalar.

Definition as_stored (a : access) (ks : list kind) : list kind :=
  match a with Cell => ks | Number _ _ => [as_bytes ks] | Pointer => as_bytes ks :: map IsAddress (addresses ks) end.

Definition as_loaded (a : access) (ks : list kind) : list kind := match a with Number _ _ => [IsScalar] | _ => as_stored a ks end.

Definition is_cell (a : access) : bool := match a with Cell => true | _ => false end.

Section Rules.
  Variable (D : declarations) (P : signature) (removed : bool) (c : choice) (pointer : expr) (ts : list type).

  Let kinds_of index := kinds (operand_of ts index).
  Definition giving (M : marks) (t : type) := Accept (Build_effect M t []).
  Definition scalar := typed [IsScalar] true.

  Definition rule_assign (M : marks) : checked effect := giving M (operand_of ts 0).

  Definition read_all (M : marks) (ls : list location) : checked type :=
    do each_type <- each (fun l => present (read D P M l) PrivateCell) ls;
    Accept (typed (union (flat_map kinds each_type) []) (forallb is_fresh each_type)).

  Definition starts_from (h : path) : bool := same_expr (base h) pointer.

  Definition misses (distance n : Z) (ls : list location) (h : path) : bool :=
    starts_from h && (ends_by (high h) (Some distance) || (distance + n <=? low h)) ||
    forallb (fun l => negb (is_among l (held_cells h))) ls.

  (** The target is stale if a cell that it may read is, or is held. On the byte heap a kept load reads none such. *)
  Definition rule_load (a : access) (distance : Z) (M : marks) : checked effect :=
    let ls := touched (kinds_of 0) distance (Some (width a)) in
    do t <- read_all M ls;
    let fresh := is_fresh t && forallb (misses distance (width a) ls) (held M) in
    need removed || is_cell a || fresh else StaleRead;
    giving M (typed (as_loaded a (kinds t)) fresh).

  (** What is surely overwritten or released is no longer stale for an earlier reason. *)
  Definition clear (distance : Z) (n : option Z) (M : marks) : marks :=
    with_held M (filter (fun h => negb (starts_from h && (distance <=? low h) && ends_by (high h) (option_map (Z.add distance) n))) (held M)).

  (** A lone single cell that is covered whole is overwritten. *)
  Definition overwrite (ls : list location) (n : Z) (M : marks) : marks :=
    match ls with
    | [CellOf s cell] =>
      if is_single (sites D s) && (0 <? n) && is_some_of n (field_width (site_form (sites D s)) cell)
      then forget M (CellOf s cell) else M
    | _ => M
    end.

  Definition store_all (writes : types) (M : marks) : checked marks :=
    need forallb (fun entry => may_store D P (fst entry)) writes else CallRemoved; in_turn (widen D P) M writes.

  (** Removed, the targets are stale, or that is held against the path. *)
  Definition write_path (distance : Z) (n : option Z) (t : type) (M : marks) : checked effect :=
    let ls := touched (kinds_of 0) distance n in
    let is_held := hd false (holds_fields c) in
    let M := match n with Some w => overwrite ls w (clear distance n M) | None => M end in
    do M <- store_all (map (fun l => (l, typed (kinds t) (is_held || is_fresh t && negb removed))) ls) M;
    giving (with_held M (if is_held then Build_path pointer distance (option_map (Z.add distance) n) ls :: held M else held M)) scalar.

  Definition rule_store (a : access) (distance : Z) : marks -> checked effect :=
    write_path distance (Some (width a)) (typed (as_stored a (kinds_of 1)) (is_fresh (operand_of ts 1))).

  Definition rule_fill (n : option Z) (byte : kind) : marks -> checked effect := write_path 0 n (typed [byte] true).

  Definition are_alike (a b : address) : bool :=
    same_form (region a) (region b) && match offset_in a with Some offset => is_some_of offset (offset_in b) | None => false end.

  (** Each cell that a copy may write, with each cell that it may come from. *)
  Definition copied (n : option Z) (to from : address) : list (location * location) :=
    if are_alike to from then map (fun cell => (lane to cell, lane from cell)) (lanes to 0 n)
    else list_prod (map (lane to) (lanes to 0 n)) (map (lane from) (lanes from 0 n)).

  (** [IsNil] stands for the bytes of an address that moves in part. *)
  Definition rule_copy (M : marks) : checked effect :=
    do M <- settle_all D P M;
    let n := constant (kinds_of 2) in
    let pairs := flat_map (fun to => flat_map (copied n to) (addresses (kinds_of 1))) (addresses (kinds_of 0)) in
    do writes <- each (fun pair => do t <- present (read D P M (snd pair)) PrivateCell;
                                   Accept (fst pair, typed (IsNil :: kinds t) (is_fresh t && negb removed))) pairs;
    do M <- store_all writes M;
    giving M scalar.

  Definition rule_size (M : marks) : checked effect := giving M scalar.

  Definition new_address := in_site (sites D) (new_site c) (Some 0).

  (** The site has a cell for each of the block's [n] units. A single site makes one block of one element. *)
  Definition make_block (n : option Z) (writes : types) (holding : list (Z * list location)) (M : marks) : checked effect :=
    let s := sites D (new_site c) in
    let is_one_element := match n with Some n => n <=? extent (site_form s) | None => false end in
    need match site_form s with Tuple _ => is_one_element | Repeats l => (0 <? stride l) && arrays_are_sound l end else SiteMismatch;
    need removed || negb (is_removed s) else SiteMismatch;
    need negb (is_single s) || is_one_element && match unborn M with Some next => next <=? new_site c | None => false end else SiteMismatch;
    do M <- in_turn (widen D P) (Build_marks (known M) (held M) (if is_single s then Some (new_site c + 1) else unborn M)) writes;
    Accept (Build_effect M (typed [IsAddress new_address] true) holding).

  (** A zeroed or stale operand makes its cell stale, or that is held. A removed block leaves no cell stale. *)
  Definition rule_cons : marks -> checked effect :=
    let fields := range 0 (len ts) in
    let cells_of k := touched [IsAddress new_address] k (Some 1) in
    let is_held k := nth (Z.to_nat k) (holds_fields c) false in
    let field k := let t := operand_of ts (Z.to_nat k) in typed (kinds t) (removed || is_held k || is_fresh t) in
    make_block (Some (len ts)) (flat_map (fun k => map (fun l => (l, field k)) (cells_of k)) fields)
      (map (fun k => (k, cells_of k)) (filter is_held fields)).

  Definition rule_alloc (n : option Z) (contents : list kind) : marks -> checked effect :=
    make_block n (map (fun l => (l, typed contents true)) (touched [IsAddress new_address] 0 None)) [].

  (** Removed, every site that it may name is removed, so nothing leaks. *)
  Definition rule_release (distance : Z) (n : option Z) (M : marks) : checked effect :=
    need negb removed || forallb (fun a => is_removed (sites D (site_of a))) (addresses (kinds_of 0)) else Leak;
    need removed || negb (is_removable P) else CallRemoved;
    giving (clear distance n M) scalar.

  Definition rule_effect (M : marks) : checked effect := giving M scalar.

  Definition rule_for (o : op) : marks -> checked effect :=
    match o with
    | Assign => rule_assign
    | Load a distance => rule_load a distance
    | Store a distance _ => rule_store a distance
    | Fill _ => rule_fill (constant (kinds_of 2)) (as_bytes (kinds_of 1))
    | Data bytes => rule_fill (Some (len bytes)) IsScalar
    | Copy => rule_copy
    | Size => rule_size
    | Cons => rule_cons
    | Alloc => rule_alloc (constant (kinds_of 0)) [IsInt 0]
    | Constant bytes => rule_alloc (Some (len bytes)) [IsScalar]
    | Dispose distance => rule_release distance (Some 1)
    | Free _ => rule_release 0 None
    | Print | Putc | PutError | Ask _ | Assert | Exit | Divisor | Check _ => rule_effect
    end.
End Rules.

Definition is_effect (o : op) : bool := shows o || match o with Assert | Exit => true | _ => false end.
Definition has_check (o : op) : bool := match o with Assign | Cons | Constant _ | Print | Ask _ => false | _ => true end.

(** The operands that steer or show the run are fresh. The others are only passed on. *)
Definition steers_freshly (o : op) (ts : list type) : bool :=
  match o with Assign | Cons => true | Store Cell _ false => is_fresh (operand_of ts 0) | _ => forallb is_fresh ts end.

(** The value that a store or fill writes does not go into its check alone. *)
Definition writes_operand (o : op) : bool := match o with Store _ _ _ | Fill _ => true | _ => false end.
Definition checked_operands (o : op) (es : list expr) : list expr := zero es [false; writes_operand o].

Definition hold_fields (to : option var) (fields : list (Z * list location)) (M : marks) : checked marks :=
  match fields, to with
  | [], _ => Accept M
  | _, Some x => Accept (with_held M (map (fun field => Build_path (Var x) (fst field) (Some (fst field + 1)) (snd field)) fields ++ held M))
  | _, None => Refuse NoPath
  end.

Definition is_keep (t : tag) : bool := match t with Keep => true | _ => false end.

(** What a statement owes under its tag, and what is left of it. *)
Definition obligations D P (c : choice) (v : verdict) (to : option var) (o : op) (es : list expr) (ts : list type) (M : marks) :=
  let is_safe := negb (keeps_aborts D) || negb (has_check o) || proved v in
  need negb (is_effect o) || is_keep (tag_of c) else EffectRemoved;
  need negb (is_removable P) || negb (is_effect o) && is_safe else CallRemoved;
  match tag_of c with
  | Keep => need steers_freshly o ts else StaleOperand; Accept (Do (negb (proved v)) to o (zero es (zeroed c)))
  | Remove => need is_safe else CheckRemoved; Accept Skip
  | CheckAlone =>
    need negb (writes_operand o) || storable v || match o with Store Cell _ _ => true | _ => false end else CheckRemoved;
    do checked_types <- operand_types D P M (checked_operands o es) [];
    need forallb is_fresh checked_types else StaleOperand;
    Accept (Do true None (Check o) (checked_operands o es))
  end.

Definition simple_statement D P (c : choice) (v : verdict) (to : option var) (o : op) (es : list expr) (M : marks) :=
  let removed := negb (is_keep (tag_of c)) in
  do ts <- operand_types D P M es (zeroed c);
  do left_over <- obligations D P c v to o es ts M;
  do e <- rule_for D P removed c (hd (Literal 0) es) ts o M;
  do M <- assign_to D P to (stale_if removed (gives e)) (after e);
  do M <- hold_fields to (holding e) M;
  Accept (left_over, M).
