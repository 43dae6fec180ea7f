(** Sums over atoms, which stand for integers of a run; intervals and facts about them; and witnesses. Nothing here wraps. *)
From Pcc Require Export Tables.

Inductive sum := Const (n : Z) | Term (factor atom : Z) (rest : sum).

Fixpoint add_term (factor atom : Z) (s : sum) : sum :=
  match s with
  | Const _ => if factor =? 0 then s else Term factor atom s
  | Term k a rest => if a =? atom then if k + factor =? 0 then rest else Term (k + factor) a rest else Term k a (add_term factor atom rest)
  end.

Fixpoint add_constant (n : Z) (s : sum) : sum :=
  match s with Const m => Const (m + n) | Term k a rest => Term k a (add_constant n rest) end.

Fixpoint plus (s t : sum) : sum := match s with Const n => add_constant n t | Term k a rest => add_term k a (plus rest t) end.
Fixpoint times (n : Z) (s : sum) : sum := match s with Const m => Const (n * m) | Term k a rest => Term (n * k) a (times n rest) end.
Fixpoint divide (s : sum) (n : Z) : sum := match s with Const m => Const (m / n) | Term k a rest => Term (k / n) a (divide rest n) end.
Fixpoint terms (s : sum) : list (Z * Z) := match s with Const _ => [] | Term k a rest => (k, a) :: terms rest end.
Definition atom (a : Z) : sum := Term 1 a (Const 0).

Notation "s +' t" := (plus s t) (at level 50, left associativity).
Notation "s -' t" := (plus s (times (-1) t)) (at level 50, left associativity).

(** The atoms below [atoms] are in use. Each fact is at least 0. *)
Record knowledge := { atoms : Z; lows : table (option Z); highs : table (option Z); facts : list sum }.

Definition no_knowledge := Build_knowledge 0 (everywhere None) (everywhere None) [].
Definition more_atoms (n : Z) (K : knowledge) := Build_knowledge (atoms K + n) (lows K) (highs K) (facts K).

(** The least value that intervals allow. *)
Fixpoint least (K : knowledge) (s : sum) : option Z :=
  match s with
  | Const n => Some n
  | Term k a rest =>
    match get (if 0 <? k then lows K else highs K) a, least K rest with Some m, Some n => Some (k * m + n) | _, _ => None end
  end.

Definition greatest (K : knowledge) (s : sum) : option Z := option_map Z.opp (least K (times (-1) s)).

Definition is_evident (K : knowledge) (goal : sum) : bool := match least K goal with Some n => 0 <=? n | None => false end.

(** The multiples of the goal and of a fact that cancel an atom. *)
Definition multiples (goal fact : sum) : option (Z * Z) :=
  hd_error (flat_map (fun g => flat_map (fun f => if snd g =? snd f then if 0 <? fst g * fst f then [(fst f, fst g)] else [] else [])
                                 (terms fact)) (terms goal)).

(** A goal is at least 0 if intervals show it, or if some multiple of it, less a multiple of a fact, is above minus that
    multiple. The binary certificate names the facts; this tries them. *)
Fixpoint rule_witness (depth : nat) (K : knowledge) (goal : sum) : bool :=
  if is_evident K goal then true else
  match depth with
  | O => false
  | S depth =>
    existsb (fun fact => match multiples goal fact with
                         | Some (scale, count) =>
                           let scale := Z.max 1 (Z.abs scale) in
                           rule_witness depth K (times scale goal +' Const (scale - 1) -' times (Z.abs count) fact)
                         | None => false
                         end) (facts K)
  end.

Definition prove : knowledge -> sum -> bool := rule_witness 3.
Definition prove_equal (K : knowledge) (s t : sum) : bool := prove K (s -' t) && prove K (t -' s).

(** Divides a fact by the common divisor of its factors, which rounds its constant down. *)
Definition tighten (fact : sum) : sum :=
  let d := fold_right (fun term => Z.gcd (fst term)) 0 (terms fact) in
  match fact -' times d (divide fact d) with Const rest => if (1 <? d) && (rest <? d) then divide fact d else fact | _ => fact end.

Definition bound_term (fact : sum) (K : knowledge) (term : Z * Z) : knowledge :=
  let (k, a) := term in
  let improve (better : Z -> Z -> Z) all n := set all a (Some match get all a with Some old => better old n | None => n end) in
  match greatest K (fact -' times k (atom a)) with
  | Some rest =>
    if 0 <? k then Build_knowledge (atoms K) (improve Z.max (lows K) (- (rest / k))) (highs K) (facts K)
    else if k <? 0 then Build_knowledge (atoms K) (lows K) (improve Z.min (highs K) (rest / - k)) (facts K) else K
  | None => K
  end.

(** From here on [fact] is at least 0, which bounds each of its atoms. *)
Definition rule_assume (K : knowledge) (fact : sum) : knowledge :=
  let fact := tighten fact in
  let K := fold_left (bound_term fact) (terms fact) K in
  match fact with Term _ _ (Term _ _ _) => Build_knowledge (atoms K) (lows K) (highs K) (fact :: facts K) | _ => K end.

Definition assume_all : list sum -> knowledge -> knowledge := fold_left rule_assume.

(** [None] if it cannot be. *)
Definition suppose (fact : sum) (K : knowledge) : option knowledge :=
  if prove K (Const (-1) -' fact) then None else Some (rule_assume K fact).

Fixpoint substitute (values : Z -> sum) (s : sum) : sum :=
  match s with Const n => Const n | Term k a rest => times k (values a) +' substitute values rest end.

Fixpoint is_over (n : Z) (s : sum) : bool := match s with Const _ => true | Term _ a rest => within 0 n a && is_over n rest end.
