(** Sites, their abstract cells, and abstract addresses. *)
From Pcc Require Export Semantics.

(** One repetition: each field is one cell, or an array of an inner layout. Cells are numbered depth first. *)
Inductive layout := NoFields | Field (bytes : Z) (rest : layout) | Array (bytes : Z) (inner rest : layout).

Inductive form := Tuple (fields : Z) | Repeats (l : layout).

Record site := { site_form : form; is_single : bool; is_removed : bool }.

(** An address in a region: a whole site, or an array that is [nested] in it and that its window does not leave. *)
Record address := { site_of : Z; first_cell : Z; region : form; nested : bool; offset_in : option Z }.

Inductive location := Named (x : var) | CellOf (site cell : Z).

Fixpoint stride (l : layout) : Z :=
  match l with NoFields => 0 | Field bytes rest | Array bytes _ rest => bytes + stride rest end.

Fixpoint cell_count (l : layout) : Z :=
  match l with NoFields => 0 | Field _ rest => 1 + cell_count rest | Array _ inner rest => cell_count inner + cell_count rest end.

Fixpoint cell_in (l : layout) (at_ : Z) : option Z :=
  match l with
  | NoFields => None
  | Field bytes rest => if at_ <? bytes then Some 0 else option_map (Z.add 1) (cell_in rest (at_ - bytes))
  | Array bytes inner rest =>
    if at_ <? bytes then cell_in inner (at_ mod stride inner)
    else option_map (Z.add (cell_count inner)) (cell_in rest (at_ - bytes))
  end.

Definition cell_at (f : form) (offset : Z) : option Z :=
  match f with
  | Tuple fields => if within 0 fields offset then Some offset else None
  | Repeats l => cell_in l (offset mod stride l)
  end.

Definition extent (f : form) : Z := match f with Tuple fields => fields | Repeats l => stride l end.
Definition cells (f : form) : Z := match f with Tuple fields => fields | Repeats l => cell_count l end.

Fixpoint arrays_are_sound (l : layout) : bool :=
  match l with
  | NoFields => true
  | Field _ rest => arrays_are_sound rest
  | Array _ inner rest => (0 <? stride inner) && arrays_are_sound inner && arrays_are_sound rest
  end.

(** The bytes of a cell that is a field of [l] itself, and in no array. *)
Fixpoint field_bytes (l : layout) (cell : Z) : option Z :=
  match l with
  | NoFields => None
  | Field bytes rest => if cell =? 0 then Some bytes else field_bytes rest (cell - 1)
  | Array _ inner rest => if cell <? cell_count inner then None else field_bytes rest (cell - cell_count inner)
  end.

Definition field_width (f : form) (cell : Z) : option Z :=
  match f with Tuple _ => Some 1 | Repeats l => field_bytes l cell end.

(** The innermost array that holds all [n] bytes from [start]: its first cell, its layout, and the offset in it. *)
Fixpoint enclosing (l : layout) (first start n : Z) : option (Z * layout * Z) :=
  match l with
  | NoFields => None
  | Field bytes rest => if start <? bytes then None else enclosing rest (first + 1) (start - bytes) n
  | Array bytes inner rest =>
    if start <? bytes then
      if start + n <=? bytes then
        let offset := start mod stride inner in
        match (if (0 <=? offset) && (offset + n <=? stride inner) then enclosing inner first offset n else None) with
        | None => Some (first, inner, offset)
        | deeper => deeper
        end
      else None
    else enclosing rest (first + cell_count inner) (start - bytes) n
  end.

Definition with_offset (a : address) (offset : option Z) : address :=
  Build_address (site_of a) (first_cell a) (region a) (nested a) offset.

Definition moved (a : address) (distance : Z) : address :=
  with_offset a (option_map (fun offset =>
    match region a with Tuple _ => offset + distance | Repeats l => (offset + distance) mod stride l end) (offset_in a)).

(** Moved by an unknown multiple of [step]. *)
Definition strided (a : address) (step : Z) : address :=
  match region a with Repeats l => if step mod stride l =? 0 then a else with_offset a None | _ => with_offset a None end.

Definition windowed (a : address) (n : Z) : address :=
  match region a, offset_in a with
  | Repeats l, Some start =>
    match (if (0 <=? start) && (start + n <=? stride l) then enclosing l (first_cell a) start n else None) with
    | Some (first, inner, offset) => Build_address (site_of a) first (Repeats inner) true (Some offset)
    | None => a
    end
  | _, _ => a
  end.

Definition in_site (sites : Z -> site) (s : Z) (offset : option Z) : address :=
  Build_address s 0 (site_form (sites s)) false offset.

Definition add_new {A} (eqb : A -> A -> bool) (a : A) (all : list A) := if existsb (eqb a) all then all else a :: all.

(** The cells, counted from the region's first, that [n] units at [distance] from [a] may touch. No [n] is any. *)
Definition lanes (a : address) (distance : Z) (n : option Z) : list Z :=
  let all _ := range 0 (cells (region a)) in
  match offset_in a, n with
  | Some offset, Some n =>
    if n <=? extent (region a) then
      fold_right (fun at_ found => match cell_at (region a) at_ with Some c => add_new Z.eqb c found | None => found end)
        [] (range (offset + distance) n)
    else all tt
  | _, _ => all tt
  end.

Definition lane (a : address) (cell : Z) : location := CellOf (site_of a) (first_cell a + cell).

Fixpoint same_layout (a b : layout) : bool :=
  match a, b with
  | NoFields, NoFields => true
  | Field m r, Field n s => (m =? n) && same_layout r s
  | Array m i r, Array n j s => (m =? n) && same_layout i j && same_layout r s
  | _, _ => false
  end.

Definition same_form (a b : form) : bool :=
  match a, b with Tuple m, Tuple n => m =? n | Repeats k, Repeats l => same_layout k l | _, _ => false end.

Definition same_var (x y : var) : bool :=
  match x, y with Local i, Local j | Global i, Global j => i =? j | _, _ => false end.

Definition same_location (a b : location) : bool :=
  match a, b with Named x, Named y => same_var x y | CellOf s c, CellOf t d => (s =? t) && (c =? d) | _, _ => false end.

Definition is_among (l : location) : list location -> bool := existsb (same_location l).

Definition is_some_of (n : Z) (o : option Z) : bool := match o with Some m => n =? m | None => false end.

Definition address_within (a bound : address) : bool :=
  (site_of a =? site_of bound) && (first_cell a =? first_cell bound) && Bool.eqb (nested a) (nested bound) &&
  match offset_in bound with Some offset => is_some_of offset (offset_in a) | None => true end &&
  same_form (region a) (region bound).
