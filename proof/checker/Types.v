(** The type of a location: the kinds of value that it may hold in the source, and whether the optimized program agrees. *)
From Pcc Require Export Layouts.

Inductive kind := IsInt (n : Z) | IsNil | IsScalar (** Any integer, or [nil]. *) | IsAddress (a : address).

(** [Inherited], inside a procedure: fresh if it was at the call. *)
Inductive mark := Fresh | Inherited | Stale.

Record type := { kinds : list kind; mark_of : mark }.

Definition kind_within (k bound : kind) : bool :=
  match k, bound with
  | IsInt m, IsInt n => m =? n
  | IsNil, IsNil | (IsInt _ | IsNil | IsScalar), IsScalar => true
  | IsAddress a, IsAddress b => address_within a b
  | _, _ => false
  end.

Definition kinds_within (ks bound : list kind) : bool := forallb (fun k => existsb (kind_within k) bound) ks.

Definition is_int_kind (k : kind) : bool := match k with IsInt _ => true | _ => false end.

(** Two constants make any scalar. *)
Definition add_kind (k : kind) (ks : list kind) : list kind :=
  if existsb (kind_within k) ks then ks
  else let k := if is_int_kind k && existsb is_int_kind ks then IsScalar else k in
       k :: filter (fun other => negb (kind_within other k)) ks.

Definition union (a b : list kind) : list kind := fold_right add_kind b a.

Definition mark_within (m bound : mark) : bool :=
  match m, bound with Fresh, _ | _, Stale | Inherited, Inherited => true | _, _ => false end.

Definition is_within (t bound : type) : bool :=
  kinds_within (kinds t) (kinds bound) && mark_within (mark_of t) (mark_of bound).

Definition join (a b : type) : type :=
  Build_type (union (kinds a) (kinds b)) (if mark_within (mark_of a) (mark_of b) then mark_of b else mark_of a).

Definition is_fresh (t : type) : bool := match mark_of t with Fresh => true | _ => false end.
Definition typed (ks : list kind) (fresh : bool) : type := Build_type ks (if fresh then Fresh else Stale).
Definition stale_if (stale : bool) (t : type) : type := typed (kinds t) (is_fresh t && negb stale).

Definition addresses (ks : list kind) : list address := flat_map (fun k => match k with IsAddress a => [a] | _ => [] end) ks.

(** The one integer that a value may be, though it may be [nil] or an address too. *)
Definition constant (ks : list kind) : option Z :=
  let n := match find is_int_kind ks with Some (IsInt n) => n | _ => 0 end in
  if forallb (fun k => match k with IsInt m => m =? n | IsScalar => false | _ => true end) ks then Some n else None.

Definition kind_truth (k : kind) : option bool :=
  match k with IsInt n => Some (is_true (Int n)) | IsNil => Some false | IsScalar => None | IsAddress _ => Some true end.

Definition is_always (b : bool) (ks : list kind) : bool :=
  forallb (fun k => match kind_truth k with Some t => Bool.eqb t b | None => false end) ks.

(** * Expressions *)

Definition of_scalar (v : value) : list kind := match v with Int n => [IsInt n] | _ => [IsNil] end.
Definition of_truth (b : option bool) : list kind := match b with Some b => [IsInt (Z.b2z b)] | None => [IsScalar] end.

Definition unary_kinds (sites : Z -> site) (o : unary) (k : kind) : list kind :=
  match o, k with
  | Not, _ => of_truth (option_map negb (kind_truth k))
  | Widen, IsAddress a => [IsAddress (if nested a then in_site sites (site_of a) None else a)]
  | Widen, _ => [k]
  | Window n, IsAddress a => [IsNil; IsAddress (windowed a n)]
  | Window _, _ => [IsNil]
  | FloatUnary _ _, _ | _, IsScalar => [IsScalar]
  | _, IsInt n => of_scalar (apply_unary o (Int n))
  | _, _ => [IsNil]
  end.

Definition stepped (a : address) (count : kind) (step : Z) : list kind :=
  match count with
  | IsInt n => [IsNil; IsAddress (moved a (n * step))]
  | IsScalar => [IsNil; IsAddress (strided a step)]
  | _ => [IsNil]
  end.

Definition binary_kinds (o : binary) (j k : kind) : list kind :=
  match o with
  | And => of_truth match kind_truth j, kind_truth k with
           | Some false, _ | _, Some false => Some false | Some true, Some true => Some true | _, _ => None end
  | Or => of_truth match kind_truth j, kind_truth k with
          | Some true, _ | _, Some true => Some true | Some false, Some false => Some false | _, _ => None end
  | FloatBinary _ _ => [IsScalar]
  | Index step => match j with IsAddress a => stepped a k step | IsNil => [IsNil] | _ => [IsScalar] end
  | _ =>
    match j, k with
    | IsInt m, IsInt n => of_scalar (apply_binary o (Int m) (Int n))
    | IsAddress a, (IsInt _ | IsScalar) | (IsInt _ | IsScalar), IsAddress a =>
      match o, j with
      | Add, IsAddress _ => stepped a k 1
      | Add, _ => stepped a j 1
      | Sub, IsAddress _ => stepped a k (-1)
      | Compare c, IsAddress _ => of_truth (Some (holds c Datatypes.Gt))
      | Compare c, _ => of_truth (Some (holds c Datatypes.Lt))
      | _, _ => [IsNil]
      end
    | IsScalar, _ | _, IsScalar => [IsScalar]
    | IsAddress _, IsAddress _ => match o with Sub | Compare _ => [IsScalar] | _ => [IsNil] end
    | _, _ =>
      let sample k := match k with IsInt n => Int n | IsAddress _ => Address 0 0 None | _ => Nil end in
      of_scalar (apply_binary o (sample j) (sample k))
    end
  end.

(** A result is as stale as its stalest operand. There is none if a variable is unknown. *)
Fixpoint type_of (sites : Z -> site) (read : var -> option type) (e : expr) : option type :=
  match e with
  | Literal n => Some (typed [IsInt n] true)
  | NilLiteral => Some (typed [IsNil] true)
  | Var x => read x
  | Unary o a =>
    option_map (fun t => typed (union (flat_map (unary_kinds sites o) (kinds t)) []) (is_fresh t)) (type_of sites read a)
  | Binary o a b =>
    match type_of sites read a, type_of sites read b with
    | Some s, Some t =>
      let pairs := flat_map (fun j => flat_map (binary_kinds o j) (kinds t)) (kinds s) in
      Some (typed (union pairs []) (is_fresh s && is_fresh t))
    | _, _ => None
    end
  end.

(** The cells that [n] units at [distance] from a value may touch. *)
Definition touched (pointer : list kind) (distance : Z) (n : option Z) : list location :=
  flat_map (fun a => map (lane a) (lanes a distance n)) (addresses pointer).
