(** The marks' rules for branches, loops, jumps and calls. *)
From Pcc Require Export Rules.

(** What the certificate says of one statement. Unlike the binary one, it spells out the state at each join. *)
Record note := {
  number : Z;
  choice_of : choice;
  verdict_of : verdict;
  claimed : option bool; (** The one way that the guard goes. *)
  drops_result : bool;
  at_head : option marks;
  at_exit : option marks (** None if the end of the construct is not reached. *) }.

(** A tree with the shape of the code. *)
Inductive notes := NoNotes | Notes (own : note) (first second : notes).

Definition no_verdict := Build_verdict false false None false 0.
Definition no_note := Build_note 0 (Build_choice Keep [] [] 0) no_verdict None false None None.
Definition own (n : notes) := match n with Notes own _ _ => own | _ => no_note end.
Definition first (n : notes) := match n with Notes _ first _ => first | _ => n end.
Definition second (n : notes) := match n with Notes _ _ second => second | _ => n end.

(** The open constructs, the innermost first. From inside one that is removed, no jump can leave it. *)
Record nesting := { is_inside_removed : bool; frames : list note; can_return : bool }.

(** The optimized statement, and the state after it if that point is reached. *)
Definition derived := checked (stmt * option marks).

Definition entry_marks (Q : signature) : marks :=
  let local i t := (Named (Local i), t) in
  let count := len (parameters Q) in
  Build_marks (map (fun i => local i (operand_of (parameters Q) (Z.to_nat i))) (range 0 count) ++
               map (fun i => local i (typed [IsInt 0] true)) (filter (Z.leb count) (zero_locals Q)) ++ on_entry Q) [] None.

Definition exit_marks (Q : signature) : marks := Build_marks (on_exit Q) [] None.

Section Control.
  Variable (D : declarations) (P : signature) (index : nat).

  Definition removes (K : nesting) (n : note) : bool := is_inside_removed K || negb (is_keep (tag_of (choice_of n))).

  Definition open (K : nesting) (n : note) : nesting :=
    if is_inside_removed K || negb (removes K n) then Build_nesting (is_inside_removed K) (n :: frames K) (can_return K)
    else Build_nesting true [n] false.

  Definition arrive (target : option marks) (M : option marks) : checked unit :=
    match M with Some M => do bound <- present target Invariant; reach D P bound M Invariant | None => Accept tt end.

  (** Confirms what is claimed of a guard, by its type or by the verdict of ranges. *)
  Definition guard (n : note) (e : expr) (M : marks) : checked type :=
    do t <- operand_type D P M e;
    need match claimed n with
         | Some b => is_always b (kinds t) || match guard_is (verdict_of n) with Some c => Bool.eqb b c | None => false end
         | None => true
         end else GuardNotConstant;
    Accept t.

  Definition may_go (n : note) (way : bool) : bool := match claimed n with Some b => Bool.eqb b way | None => true end.

  Definition if_entered (is_entered : bool) (inside : marks -> derived) (M : marks) : derived :=
    if is_entered then inside M else Accept (Skip, None).

  Definition close (K : nesting) (n : note) (kept : stmt) : derived := Accept (if removes K n then Skip else kept, at_exit n).

  Definition rule_simple (K : nesting) (n : note) (to : option var) (o : op) (es : list expr) (M : marks) : derived :=
    need negb (is_inside_removed K) || match tag_of (choice_of n) with Remove => true | _ => false end else WrongRule;
    do r <- simple_statement D P (choice_of n) (verdict_of n) to o es M;
    match o with
    | Exit => Accept (fst r, None)
    | Assert => do _ <- guard n (hd (Literal 0) es) M; Accept (fst r, if may_go n true then Some (snd r) else None)
    | _ => Accept (fst r, Some (snd r))
    end.

  (** Kept, the guard is fresh. Folded, a block takes its place, so that the jumps inside keep their depths. *)
  Definition rule_branch (K : nesting) (n : note) (e : expr) (one other : marks -> derived) (M : marks) : derived :=
    do t <- guard n e M;
    need removes K n || is_given (claimed n) || is_fresh t else StaleOperand;
    need negb (is_given (at_head n)) else WrongRule;
    do a <- if_entered (may_go n true) one M;
    do b <- if_entered (may_go n false) other M;
    do _ <- arrive (at_exit n) (snd a);
    do _ <- arrive (at_exit n) (snd b);
    close K n match claimed n with None => If e (fst a) (fst b) | Some true => Block (fst a) | Some false => Block (fst b) end.

  (** Removed, it is bounded or never entered, because removal must not make a program end. *)
  Definition rule_loop (K : nesting) (n : note) (e : expr) (body : marks -> derived) (M : marks) : derived :=
    do invariant <- present (at_head n) Invariant;
    do _ <- reach D P invariant M Invariant;
    do t <- guard n e invariant;
    need removes K n || is_fresh t else StaleOperand;
    need negb (removes K n || is_removable P) || negb (may_go n true) || bounded (verdict_of n) else LoopRemoved;
    do _ <- arrive (at_exit n) (if may_go n false then Some invariant else None);
    do b <- if_entered (may_go n true) body invariant;
    do _ <- arrive (at_head n) (snd b);
    close K n (While e (fst b)).

  Definition rule_block (K : nesting) (n : note) (body : marks -> derived) (M : marks) : derived :=
    need negb (is_given (at_head n)) else WrongRule;
    do b <- body M; do _ <- arrive (at_exit n) (snd b); close K n (Block (fst b)).

  Definition rule_jump (K : nesting) (jump : stmt) (target : note -> option marks) (depth : nat) (M : marks) : derived :=
    do frame <- present (nth_error (frames K) depth) JumpRemoved;
    do _ <- arrive (target frame) (Some M);
    Accept (jump, None).

  Definition leave_procedure (t : type) (M : marks) : checked unit :=
    do declared <- present (result_type P) Signature;
    need is_within t (stale_if false declared) else Signature;
    reach D P (exit_marks P) M CellType.

  Definition rule_return (K : nesting) (n : note) (e : expr) (M : marks) : derived :=
    need can_return K else JumpRemoved;
    do ts <- operand_types D P M [e] (zeroed (choice_of n));
    do _ <- leave_procedure (stale_if false (operand_of ts 0)) M;
    Accept (Return (hd e (zero [e] (zeroed (choice_of n)))), None).

  Definition is_passed (removed : bool) (t bound : type) : bool :=
    kinds_within (kinds t) (kinds bound) && (removed || negb (is_fresh bound) || is_fresh t).

  (** A shared cell after a call. Kept, it has the callee's mark; removed, it is stale if the callee stores to it. *)
  Definition after_call (Q : signature) (removed : bool) (M : marks) (l : location) (t : type) : type :=
    let before := match lookup l (known M) with Some old => mark_of old | None => Stale end in
    Build_type (kinds t)
      (if removed then if is_among l (stores Q) then Stale else before else match mark_of t with Inherited => before | m => m end).

  Definition rule_call (K : nesting) (n : note) (to : option var) (callee : nat) (es : list expr) (M : marks) : derived :=
    let removed := removes K n in
    do Q <- present (nth callee (signatures D) None) ProcedureRemoved;
    need removed || is_kept Q else ProcedureRemoved;
    need negb (removed || is_removable P) || is_removable Q && Nat.ltb callee index else CallRemoved;
    need negb (is_removable P) || forallb (fun l => is_among l (stores P)) (stores Q) else CallRemoved;
    do ts <- operand_types D P M es (zeroed (choice_of n));
    need (len ts =? len (parameters Q)) &&
         forallb (fun i => is_passed removed (operand_of ts (Z.to_nat i)) (operand_of (parameters Q) (Z.to_nat i))) (range 0 (len ts))
      else Signature;
    do M <- settle_all D P M;
    need forallb (fun entry => negb (is_local (fst entry)) &&
           match read D P M (fst entry) with Some t => is_passed removed t (snd entry) | None => false end) (on_entry Q) else StaleRead;
    need forallb (fun entry => negb (is_local (fst entry)) && is_tracked D P (fst entry)) (on_exit Q) else PrivateCell;
    let call := if removed then Skip else Call (if drops_result n then None else to) callee (zero es (zeroed (choice_of n))) in
    match result_type Q with
    | None => Accept (call, None)
    | Some t =>
      let M := with_known M (map (fun entry => (fst entry, after_call Q removed M (fst entry) (snd entry))) (on_exit Q) ++ known M) in
      do M <- assign_to D P to (stale_if (removed || drops_result n) t) M;
      Accept (call, Some M)
    end.

  (** Rule [unreachable] is the case of [Seq] whose first half does not go on, and [if_entered]. *)
  Fixpoint derive (K : nesting) (c : stmt) (ns : notes) (M : marks) : derived :=
    let n := own ns in
    at_statement (number n)
      match c with
      | Skip => Accept (Skip, Some M)
      | Seq a b =>
        do ra <- derive K a (first ns) M;
        do rb <- match snd ra with Some M => derive K b (second ns) M | None => Accept (Skip, None) end;
        Accept (Seq (fst ra) (fst rb), snd rb)
      | Do is_checked to o es => need is_checked else WrongRule; rule_simple K n to o es M
      | If e a b => rule_branch K n e (derive (open K n) a (first ns)) (derive (open K n) b (second ns)) M
      | While e body => rule_loop K n e (derive (open K n) body (first ns)) M
      | Block body => rule_block K n (derive (open K n) body (first ns)) M
      | Break depth => rule_jump K c at_exit depth M
      | Continue depth => rule_jump K c at_head depth M
      | Call to callee es => rule_call K n to callee es M
      | Return e => rule_return K n e M
      end.
End Control.
