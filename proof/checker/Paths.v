(** Staleness that is held against a path, and not yet in the cells' types. *)
From Pcc Require Export Layouts.

(** The units from [low] up to [high] beyond an expression whose variables have not changed. They lie in [held_cells]. *)
Record path := { base : expr; low : Z; high : option Z; held_cells : list location }.

Scheme Equality for arithmetic.
Scheme Equality for comparison.

(** Floating operators are never found to be the same. *)
Definition same_unary (a b : unary) : bool :=
  match a, b with
  | Neg, Neg | Not, Not | Widen, Widen => true
  | Narrow m s, Narrow n t => (m =? n) && Bool.eqb s t
  | Window m, Window n => m =? n
  | _, _ => false
  end.

Definition same_binary (a b : binary) : bool :=
  match a, b with
  | Add, Add | Sub, Sub | And, And | Or, Or => true
  | Index m, Index n => m =? n
  | Compare c, Compare d => comparison_beq c d
  | Arithmetic c, Arithmetic d => arithmetic_beq c d
  | _, _ => false
  end.

Fixpoint same_expr (a b : expr) : bool :=
  match a, b with
  | Literal m, Literal n => m =? n
  | NilLiteral, NilLiteral => true
  | Var x, Var y => same_var x y
  | Unary o a, Unary p b => same_unary o p && same_expr a b
  | Binary o a c, Binary p b d => same_binary o p && same_expr a b && same_expr c d
  | _, _ => false
  end.

Fixpoint mentions (chosen : var -> bool) (e : expr) : bool :=
  match e with
  | Var x => chosen x
  | Unary _ a => mentions chosen a
  | Binary _ a b => mentions chosen a || mentions chosen b
  | _ => false
  end.

(** Inside an expression, the Rust checker tells variables apart only modulo 32. *)
Definition shares_bit (x y : var) : bool :=
  match x, y with Local i, Local j | Global i, Global j => i mod 32 =? j mod 32 | _, _ => false end.

Definition is_ended_by (x : var) (h : path) : bool :=
  match base h with Var y => same_var y x | e => mentions (shares_bit x) e end.

Definition ends_by (high bound : option Z) : bool :=
  match high, bound with _, None => true | Some a, Some b => a <=? b | None, _ => false end.

Definition path_within (h bound : path) : bool :=
  same_expr (base h) (base bound) && (low bound <=? low h) && ends_by (high h) (high bound) &&
  forallb (fun l => is_among l (held_cells bound)) (held_cells h).
