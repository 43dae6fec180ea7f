(** Values and expressions, as the manual's "Values" and "Expressions" give them. *)
From Pcc Require Export Tables.

(** A window is the offset of its start, and its length. Blocks are numbered by age. *)
Inductive value := Nil | Int (n : Z) | Address (block offset : Z) (window : option (Z * Z)).

Inductive var := Local (index : Z) | Global (index : Z).

(** A floating operator carries its meaning, so the theorems hold whatever that is. *)
Inductive unary :=
| Neg | Not | Narrow (bits : Z) (signed : bool) | Window (length : Z) | Widen
| FloatUnary (code : Z) (meaning : Z -> Z).

Inductive comparison := Eq | Ne | Lt | Le | Gt | Ge.

Inductive arithmetic :=
| Mul | Div | Rem | BitAnd | BitOr | BitXor | Shl | Shr | UDiv | URem | UShr | ULt | ULe.

Inductive binary :=
| Add | Sub | Index (stride : Z) | And | Or | Compare (c : comparison) | Arithmetic (a : arithmetic)
| FloatBinary (code : Z) (meaning : Z -> Z -> Z).

Inductive expr :=
| Literal (n : Z) | NilLiteral | Var (x : var) | Unary (o : unary) (a : expr) | Binary (o : binary) (a b : expr).

Definition fits (bits : Z) (signed : bool) (n : Z) : bool :=
  let size := Z.shiftl 1 bits in within (if signed then - Z.div2 size else 0) size n.

(** The low bits, extended with the sign or with zeros. The first case only saves time. *)
Definition narrow (bits : Z) (signed : bool) (n : Z) : Z :=
  let size := Z.shiftl 1 bits in
  let least := if signed then - Z.div2 size else 0 in
  if within least size n then n else least + Z.land (n - least) (size - 1).

Definition wrap := narrow 64 true.
Definition unsigned := narrow 64 false.
Definition truth (b : bool) : value := Int (Z.b2z b).

Definition is_true (v : value) : bool := match v with Nil | Int 0 => false | _ => true end.

(** [None] is the [nil] of a zero divisor. *)
Definition calculate (o : arithmetic) (a b : Z) : option Z :=
  let dividing n := if b =? 0 then None else Some n in
  match o with
  | Mul => Some (a * b)
  | Div => dividing (Z.quot a b)
  | Rem => dividing (Z.rem a b)
  | BitAnd => Some (Z.land a b)
  | BitOr => Some (Z.lor a b)
  | BitXor => Some (Z.lxor a b)
  | Shl => Some (Z.shiftl a (b mod 64))
  | Shr => Some (Z.shiftr a (b mod 64))
  | UDiv => dividing (unsigned a / unsigned b)
  | URem => dividing (unsigned a mod unsigned b)
  | UShr => Some (Z.shiftr (unsigned a) (b mod 64))
  | ULt => Some (Z.b2z (unsigned a <? unsigned b))
  | ULe => Some (Z.b2z (unsigned a <=? unsigned b))
  end.

Definition order (a b : value) : Datatypes.comparison :=
  match a, b with
  | Nil, Nil => Datatypes.Eq
  | Int m, Int n => m ?= n
  | Address p i _, Address q j _ => if p =? q then i ?= j else p ?= q
  | Nil, _ | Int _, Address _ _ _ => Datatypes.Lt
  | _, _ => Datatypes.Gt
  end.

Definition holds (c : comparison) (order : Datatypes.comparison) : bool :=
  match c, order with
  | (Eq | Le | Ge), Datatypes.Eq | (Ne | Lt | Le), Datatypes.Lt | (Ne | Gt | Ge), Datatypes.Gt => true
  | _, _ => false
  end.

(** The offset must fit 32 signed bits, and its distance from a window's start 16. *)
Definition may_point (offset : Z) (window : option (Z * Z)) : bool :=
  fits 32 true offset && match window with Some (start, _) => fits 16 true (offset - start) | None => true end.

Definition point (block offset : Z) (window : option (Z * Z)) : value :=
  if may_point offset window then Address block offset window else Nil.

(** Whether the [n] units from [offset] lie in the window. *)
Definition allows (window : option (Z * Z)) (offset n : Z) : bool :=
  match window with Some (start, length) => (start <=? offset) && (offset + n <=? start + length) | None => true end.

Definition apply_unary (o : unary) (a : value) : value :=
  match o, a with
  | Not, _ => truth (negb (is_true a))
  | Neg, Int n => Int (wrap (- n))
  | Narrow bits signed, Int n => Int (narrow bits signed n)
  | FloatUnary _ meaning, Int n => Int (wrap (meaning n))
  | Window length, Address p i window => if allows window i length then Address p i (Some (i, length)) else Nil
  | Widen, Address p i _ => Address p i None
  | Widen, _ => a
  | _, _ => Nil
  end.

Definition apply_binary (o : binary) (a b : value) : value :=
  match o, a, b with
  | And, _, _ => truth (is_true a && is_true b)
  | Or, _, _ => truth (is_true a || is_true b)
  | Compare c, _, _ => truth (holds c (order a b))
  | Add, Int m, Int n => Int (wrap (m + n))
  | Add, Address p i window, Int n | Add, Int n, Address p i window => point p (i + n) window
  | Sub, Int m, Int n => Int (wrap (m - n))
  | Sub, Address p i window, Int n => point p (i - n) window
  | Sub, Address p i _, Address q j _ => if p =? q then Int (wrap (i - j)) else Nil
  | Index stride, Int m, Int n => Int (wrap (m + n * stride))
  | Index stride, Address p i window, Int n => point p (i + n * stride) window
  | Arithmetic o, Int m, Int n => match calculate o m n with Some n => Int (wrap n) | None => Nil end
  | FloatBinary _ meaning, Int m, Int n => Int (wrap (meaning m n))
  | _, _, _ => Nil
  end.

Fixpoint eval (variable : var -> value) (e : expr) : value :=
  match e with
  | Literal n => Int n
  | NilLiteral => Nil
  | Var x => variable x
  | Unary o a => apply_unary o (eval variable a)
  | Binary o a b => apply_binary o (eval variable a) (eval variable b)
  end.
