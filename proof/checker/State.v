(** What the certificate declares, the marks' state at one point, and how one location is read and written. *)
From Pcc Require Export Types Paths Refusal.

Definition types := list (location * type).

Fixpoint lookup (l : location) (all : types) : option type :=
  match all with [] => None | (other, t) :: rest => if same_location l other then Some t else lookup l rest end.

Definition update (l : location) (t : type) (all : types) : types :=
  (l, t) :: filter (fun entry => negb (same_location l (fst entry))) all.

(** A location with no type is unknown. In the main program, no single site from [unborn] on has made its block. *)
Record marks := { known : types; held : list path; unborn : option Z }.

Record signature := {
  parameters : list type;
  zero_locals : list Z; (** The other locals whose initial 0 is needed. *)
  result_type : option type; (** None if it never returns. *)
  on_entry : types; (** The shared cells that it touches; those that it reads are fresh. *)
  on_exit : types; (** Those whose types it may change. The main program lists all tracked cells. *)
  stores : list location; (** Those that it may store to. *)
  is_kept : bool;
  is_removable : bool }.

Record declarations := { keeps_aborts : bool; sites : Z -> site; fixed : types; signatures : list (option signature) }.

Section Locations.
  Variable (D : declarations) (P : signature).

  Definition is_local (l : location) : bool := match l with Named (Local _) => true | _ => false end.
  Definition is_given {A} (o : option A) : bool := match o with Some _ => true | None => false end.

  Definition is_tracked (l : location) : bool :=
    is_local l || is_given (lookup l (on_exit P)) && negb (is_given (lookup l (fixed D))).

  Definition read (M : marks) (l : location) : option type :=
    if is_tracked l then lookup l (known M)
    else match lookup l (fixed D) with None => lookup l (on_entry P) | t => t end.

  Definition with_known (M : marks) (all : types) := Build_marks all (held M) (unborn M).
  Definition with_held (M : marks) (paths : list path) := Build_marks (known M) paths (unborn M).

  (** A fixed cell's type must cover the value; any other's takes it in. *)
  Definition widen (M : marks) (entry : location * type) : checked marks :=
    let (l, t) := entry in
    if is_tracked l then do old <- present (lookup l (known M)) UnknownVariable; Accept (with_known M (update l (join t old) (known M)))
    else do bound <- present (lookup l (fixed D)) PrivateCell;
         need is_within (stale_if false t) (stale_if false bound) else CellType; Accept M.

  (** Before a write that surely overwrites all that [l] stands for. *)
  Definition forget (M : marks) (l : location) : marks := with_known M (update l (typed [] true) (known M)).

  (** A procedure that may be removed stores only where its callers expect it, or where nothing is fresh. *)
  Definition may_store (l : location) : bool :=
    negb (is_removable P) || is_local l ||
    (if is_tracked l then is_among l (stores P) else match lookup l (fixed D) with Some t => negb (is_fresh t) | None => false end) ||
    match l with CellOf s _ => is_removed (sites D s) | _ => false end.

  (** Moves the staleness of the chosen paths to the cells that they may name. *)
  Definition settle (chosen : path -> bool) (M : marks) : checked marks :=
    do M1 <- in_turn widen M (map (fun l => (l, typed [] false)) (flat_map held_cells (filter chosen (held M))));
    Accept (with_held M1 (filter (fun h => negb (chosen h)) (held M))).

  Definition settle_all := settle (fun _ => true).

  Definition assign_to (to : option var) (t : type) (M : marks) : checked marks :=
    match to with
    | None => Accept M
    | Some x =>
      need may_store (Named x) else CallRemoved;
      do M <- settle (is_ended_by x) M;
      widen (forget M (Named x)) (Named x, t)
    end.

  Definition marks_within (M bound : marks) : bool :=
    forallb (fun entry => match lookup (fst entry) (known M) with Some t => is_within t (snd entry) | None => false end)
      (known bound) &&
    forallb (fun h => existsb (path_within h) (held bound)) (held M) &&
    match unborn M, unborn bound with Some a, Some b => a <=? b | None, None => true | _, _ => false end.

  (** Goes on in the state [bound], as at a join. *)
  Definition reach (bound M : marks) (why : refusal) : checked unit :=
    do M <- settle (fun h => negb (existsb (path_within h) (held bound))) M; require (marks_within M bound) why.

  Definition operand_type (M : marks) (e : expr) : checked type :=
    present (type_of (sites D) (fun x => read M (Named x)) e) UnknownVariable.

  (** The operands as they are passed on: a zeroed one is stale. *)
  Fixpoint operand_types (M : marks) (es : list expr) (zeroed : list bool) : checked (list type) :=
    match es with
    | [] => Accept []
    | e :: es => do t <- operand_type M e; do ts <- operand_types M es (tl zeroed); Accept (stale_if (hd false zeroed) t :: ts)
    end.
End Locations.

Fixpoint zero (es : list expr) (zeroed : list bool) : list expr :=
  match es with [] => [] | e :: es => (if hd false zeroed then Literal 0 else e) :: zero es (tl zeroed) end.
