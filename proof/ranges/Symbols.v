(** What is known of a value in the source, the ranges of expressions, and what a guard settles. *)
From Pcc Require Export Facts Semantics.

(** An address reaches the [reach] units from [start] of its block, and lies [offset] beyond that start. *)
Record pointer := { block : sum; start : sum; offset : sum; reach_of : sum; may_have_window : bool; is_alive : bool; may_write : bool }.

Inductive symbol := Anything | NotNil | Integer (n : sum) | Pointing (p : pointer).

Definition least_integer := -9223372036854775808.
Definition greatest_integer := 9223372036854775807.

Definition lies_within (K : knowledge) (s : sum) (low high : Z) : bool := prove K (s -' Const low) && prove K (Const high -' s).

(** A new atom from [low] to [high], with more facts about it. *)
Definition some_integer (K : knowledge) (low high : Z) (more : sum -> list sum) : knowledge * symbol :=
  let a := atom (atoms K) in (assume_all (a -' Const low :: Const high -' a :: more a) (more_atoms 1 K), Integer a).

Definition any_integer (K : knowledge) := some_integer K least_integer greatest_integer.
Definition nothing_more (a : sum) : list sum := [].

(** A result is a sum only if it is shown not to wrap. *)
Definition rule_arithmetic (K : knowledge) (s : sum) : knowledge * symbol :=
  if lies_within K s least_integer greatest_integer then (K, Integer s) else any_integer K nothing_more.

Definition narrowed (bits : Z) (signed : bool) : option (Z * Z) :=
  match bits, signed with
  | 8, true => Some (-128, 127) | 8, false => Some (0, 255)
  | 16, true => Some (-32768, 32767) | 16, false => Some (0, 65535)
  | 32, true => Some (-2147483648, 2147483647) | 32, false => Some (0, 4294967295)
  | 64, true => Some (least_integer, greatest_integer)
  | _, _ => None
  end.

Definition some_narrowed (K : knowledge) (bits : Z) (signed : bool) : knowledge * symbol :=
  match narrowed bits signed with Some (low, high) => some_integer K low high nothing_more | None => (K, Anything) end.

(** A narrowing leaves a value alone only if it is shown to fit. *)
Definition rule_narrow (K : knowledge) (bits : Z) (signed : bool) (n : sum) : knowledge * symbol :=
  if match narrowed bits signed with Some (low, high) => lies_within K n low high | None => false end
  then (K, Integer n) else some_narrowed K bits signed.

Definition provided (premise : bool) (all : list sum) : list sum := if premise then all else [].

(** The facts about the result [r] of an operator that is not linear. *)
Definition rule_quotient (K : knowledge) (o : arithmetic) (a b r : sum) : list sum :=
  let quotient d := [a -' times d r; times d r +' Const (d - 1) -' a] in
  match o with
  | Div | UDiv => provided (prove K a && prove K (b -' Const 1)) (r :: a -' r :: match b with Const d => quotient d | _ => [] end)
  | Rem => provided (prove K (b -' Const 1)) (b -' Const 1 -' r :: b -' Const 1 +' r :: provided (prove K a) [r])
  | URem => provided (prove K (b -' Const 1)) [r; b -' Const 1 -' r]
  | Shr | UShr => match b with Const n => provided (within 0 64 n && prove K a) (r :: quotient (2 ^ n)) | _ => [] end
  | BitAnd => provided (prove K a) [r; a -' r] ++ provided (prove K b) [r; b -' r]
  | BitOr | BitXor =>
    match greatest K a, greatest K b with
    | Some m, Some n => let bound := 2 ^ (Z.log2 (Z.max m n) + 1) - 1 in
                        provided (prove K a && prove K b && (bound <=? greatest_integer)) [r; Const bound -' r]
    | _, _ => []
    end
  | Mul =>
    match greatest K a, greatest K b with
    | Some m, Some n => provided (prove K a && prove K b && (m * n <=? greatest_integer)) [r; Const (m * n) -' r]
    | _, _ => []
    end
  | ULt | ULe => [r; Const 1 -' r]
  | Shl => []
  end.

Definition is_nonzero (K : knowledge) (n : sum) : bool := prove K (n -' Const 1) || prove K (Const (-1) -' n).
Definition divides (o : arithmetic) : bool := match o with Div | Rem | UDiv | URem => true | _ => false end.

Definition as_linear (o : arithmetic) (a b : sum) : option sum :=
  match o, a, b with
  | Mul, _, Const n => Some (times n a)
  | Mul, Const n, _ => Some (times n b)
  | Shl, _, Const n => Some (times (2 ^ (n mod 64)) a)
  | _, _, _ => None
  end.

(** A result is [nil] unless its divisor is not 0. *)
Definition calculated (K : knowledge) (o : arithmetic) (a b : sum) : knowledge * symbol :=
  match as_linear o a b with
  | Some s => rule_arithmetic K s
  | None => if negb (divides o) || is_nonzero K b then any_integer K (rule_quotient K o a b) else (K, Anything)
  end.

Definition with_offset_sum (p : pointer) (s : sum) :=
  Build_pointer (block p) (start p) s (reach_of p) (may_have_window p) (is_alive p) (may_write p).

Definition lies_inside (K : knowledge) (p : pointer) (from n : sum) : bool := prove K from && prove K (reach_of p -' from -' n).

(** A moved address is still one if its offset surely fits. *)
Definition rule_move (K : knowledge) (p : pointer) (distance : sum) : knowledge * symbol :=
  let s := offset p +' distance in
  (K, if (if may_have_window p then lies_within K s (-32768) 32767 else lies_within K s (-2147483648) 2147483647) || lies_inside K p s (Const 0)
      then Pointing (with_offset_sum p s) else Anything).

(** A window must lie inside the reach of its address, and is then a reach of its own. *)
Definition rule_window (K : knowledge) (p : pointer) (n : Z) : symbol :=
  if within 0 32768 n && lies_inside K p (offset p) (Const n)
  then Pointing (Build_pointer (block p) (start p +' offset p) (Const 0) (Const n) true (is_alive p) (may_write p)) else Anything.

Definition unary_symbol (K : knowledge) (o : unary) (a : symbol) : knowledge * symbol :=
  match o, a with
  | Not, _ => some_integer K 0 1 nothing_more
  | Neg, Integer n => rule_arithmetic K (times (-1) n)
  | Narrow bits signed, Integer n => rule_narrow K bits signed n
  | FloatUnary _ _, Integer _ => any_integer K nothing_more
  | Window n, Pointing p => (K, rule_window K p n)
  | Widen, Pointing p => (K, if may_have_window p then NotNil else a)
  | Widen, _ => (K, a)
  | _, _ => (K, Anything)
  end.

(** Two sums that are ordered as the values are. *)
Definition comparable (K : knowledge) (a b : symbol) : option (sum * sum) :=
  match a, b with
  | Integer m, Integer n => Some (m, n)
  | Pointing p, Pointing q => if prove_equal K (block p) (block q) then Some (start p +' offset p, start q +' offset q) else None
  | _, _ => None
  end.

Definition binary_symbol (K : knowledge) (o : binary) (a b : symbol) : knowledge * symbol :=
  match o, a, b with
  | (And | Or | Compare _), _, _ => some_integer K 0 1 nothing_more
  | Add, Integer m, Integer n => rule_arithmetic K (m +' n)
  | Add, Pointing p, Integer n | Add, Integer n, Pointing p => rule_move K p n
  | Sub, Pointing p, Integer n => rule_move K p (times (-1) n)
  | Sub, _, _ => match comparable K a b with Some (m, n) => rule_arithmetic K (m -' n) | None => (K, Anything) end
  | Index stride, Pointing p, Integer n => rule_move K p (times stride n)
  | (Index _ | FloatBinary _ _), Integer _, Integer _ => any_integer K nothing_more
  | Arithmetic o, Integer m, Integer n => calculated K o m n
  | _, _, _ => (K, Anything)
  end.

Section Expressions.
  Variable (symbol_of : var -> symbol).

  Fixpoint evaluate (K : knowledge) (e : expr) : knowledge * symbol :=
    match e with
    | Literal n => (K, if (least_integer <=? n) && (n <=? greatest_integer) then Integer (Const n) else Anything)
    | NilLiteral => (K, Anything)
    | Var x => (K, symbol_of x)
    | Unary o a => let ra := evaluate K a in unary_symbol (fst ra) o (snd ra)
    | Binary o a b => let ra := evaluate K a in let rb := evaluate (fst ra) b in binary_symbol (fst rb) o (snd ra) (snd rb)
    end.

  Fixpoint evaluate_all (K : knowledge) (es : list expr) : knowledge * list symbol :=
    match es with
    | [] => (K, [])
    | e :: es => let r := evaluate K e in let rest := evaluate_all (fst r) es in (fst rest, snd r :: snd rest)
    end.

  Definition and_then (K : option knowledge) (next : knowledge -> option knowledge) := match K with Some K => next K | None => None end.

  Definition opposite (c : comparison) : comparison := match c with Eq => Ne | Ne => Eq | Lt => Ge | Ge => Lt | Le => Gt | Gt => Le end.

  Definition suppose_order (c : comparison) (m n : sum) (K : knowledge) : option knowledge :=
    match c with
    | Eq => and_then (suppose (m -' n) K) (suppose (n -' m))
    | Ne => if prove K (m -' n) then suppose (m -' n -' Const 1) K else if prove K (n -' m) then suppose (n -' m -' Const 1) K else Some K
    | Lt => suppose (n -' m -' Const 1) K
    | Le => suppose (n -' m) K
    | Gt => suppose (m -' n -' Const 1) K
    | Ge => suppose (m -' n) K
    end.

  (** What is below a natural number as unsigned is natural too. *)
  Definition suppose_unsigned (gap : Z) (m n : sum) (K : knowledge) : option knowledge :=
    if prove K n then and_then (suppose m K) (suppose (n -' m -' Const gap)) else Some K.

  Definition suppose_test (o : binary) (way : bool) (a b : symbol) (K : knowledge) : option knowledge :=
    match o, a, b with
    | Compare c, Pointing _, Integer _ => if Bool.eqb (holds c Datatypes.Gt) way then Some K else None
    | Compare c, _, _ => match comparable K a b with Some (m, n) => suppose_order (if way then c else opposite c) m n K | None => Some K end
    | Arithmetic ULt, Integer m, Integer n => if way then suppose_unsigned 1 m n K else suppose_unsigned 0 n m K
    | Arithmetic ULe, Integer m, Integer n => if way then suppose_unsigned 0 m n K else suppose_unsigned 1 n m K
    | _, _, _ => Some K
    end.

  Definition suppose_truth (way : bool) (a : symbol) (K : knowledge) : option knowledge :=
    match a with
    | Integer n => suppose_order (if way then Ne else Eq) n (Const 0) K
    | Pointing _ => if way then Some K else None
    | _ => Some K
    end.

  Definition is_test (o : binary) : bool := match o with Compare _ | Arithmetic (ULt | ULe) => true | _ => false end.
  Definition either (K : knowledge) (a b : option knowledge) := match a, b with None, one | one, None => one | _, _ => Some K end.

  (** What holds where [e] goes one way. [None] if it never does. *)
  Fixpoint rule_guard (e : expr) (way : bool) (K : knowledge) : option knowledge :=
    let as_value _ := let r := evaluate K e in suppose_truth way (snd r) (fst r) in
    match e with
    | Unary Not a => rule_guard a (negb way) K
    | Binary And a b => if way then and_then (rule_guard a way K) (rule_guard b way) else either K (rule_guard a way K) (rule_guard b way K)
    | Binary Or a b => if way then either K (rule_guard a way K) (rule_guard b way K) else and_then (rule_guard a way K) (rule_guard b way)
    | Binary o a b =>
      if is_test o then let ra := evaluate K a in let rb := evaluate (fst ra) b in suppose_test o way (snd ra) (snd rb) (fst rb)
      else as_value tt
    | _ => as_value tt
    end.
End Expressions.
