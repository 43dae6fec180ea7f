(* S-expressions, and the numbers in them. *)

open Proved

type t = Atom of string | List of t list

let parse (line : string) : t =
  let at = ref 0 in
  let rec items (found : t list) : t list =
    if !at = String.length line then List.rev found
    else begin
      let start = !at in
      incr at;
      match line.[start] with
      | ' ' -> items found
      | ')' -> List.rev found
      | '(' ->
        let inner = items [] in
        items (List inner :: found)
      | _ ->
        while not (String.contains " ()" line.[!at]) do incr at done;
        items (Atom (String.sub line start (!at - start)) :: found)
    end
  in
  List.hd (items [])

let malformed (what : string) : 'a = failwith ("malformed " ^ what)

(* The bits are taken as unsigned, so that the least integer can be negated. *)
let rec positive (bits : int64) : positive =
  if bits = 1L then XH
  else
    let rest = positive (Int64.shift_right_logical bits 1) in
    if Int64.logand bits 1L = 1L then XI rest else XO rest

let z_of_int64 (n : int64) : z = if n = 0L then Z0 else if n > 0L then Zpos (positive n) else Zneg (positive (Int64.neg n))
let z_of_int (n : int) : z = z_of_int64 (Int64.of_int n)

let rec bits : positive -> int64 = function
  | XH -> 1L
  | XO rest -> Int64.shift_left (bits rest) 1
  | XI rest -> Int64.succ (Int64.shift_left (bits rest) 1)

let int64_of_z : z -> int64 = function Z0 -> 0L | Zpos p -> bits p | Zneg p -> Int64.neg (bits p)
let int_of_z (n : z) : int = Int64.to_int (int64_of_z n)
let show (n : z) : string = Int64.to_string (int64_of_z n)

let nat_of_int (n : int) : nat =
  let rec count (left : int) (so_far : nat) : nat = if left = 0 then so_far else count (left - 1) (S so_far) in
  count n O

let rec int_of_nat : nat -> int = function O -> 0 | S n -> 1 + int_of_nat n

let rec z_of_string (text : string) : z =
  match Int64.of_string_opt text with
  | Some n -> z_of_int64 n
  | None ->
    let last = String.length text - 1 in
    let digit = z_of_int (int_of_string (String.sub text last 1)) in
    (if text.[0] = '-' then Z.sub else Z.add) (Z.mul (z_of_int 10) (z_of_string (String.sub text 0 last))) digit

let z : t -> z = function Atom text -> z_of_string text | _ -> malformed "number"
let int (number : t) : int = int_of_z (z number)
let nat (number : t) : nat = nat_of_int (int number)
let bool : t -> bool = function Atom text -> bool_of_string text | _ -> malformed "truth"
let list (item : t -> 'a) : t -> 'a list = function List items -> List.rev (List.rev_map item items) | _ -> malformed "list"
let option (item : t -> 'a) (items : t) : 'a option = List.nth_opt (list item items) 0
