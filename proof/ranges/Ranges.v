(** The range rules for statements and procedures. They confirm the verdicts in the marks' notes, and read nothing else there. *)
From Pcc Require Export Verdicts Annotations.

(** A tree with the shape of the code: what holds at the head and at the end of each construct. *)
Inductive annotations := NoAnnotations | Annotations (head exit : annotation) (first second : annotations).

Definition no_annotation := Build_annotation [] [].
Definition head_of (t : annotations) := match t with Annotations head _ _ _ => head | _ => no_annotation end.
Definition exit_of (t : annotations) := match t with Annotations _ exit _ _ => exit | _ => no_annotation end.
Definition first_of (t : annotations) := match t with Annotations _ _ first _ => first | _ => t end.
Definition second_of (t : annotations) := match t with Annotations _ _ _ second => second | _ => t end.

(** In [ensures], every local stands for the result. A tidy procedure ends only blocks that it made. *)
Record contract := { requires : annotation; ensures : annotation; writes : Z -> bool; is_tidy : bool; body_of : annotations }.

Definition no_contract := Build_contract no_annotation no_annotation (fun _ => true) false NoAnnotations.

Record range_certificate := {
  contracts : list contract;
  written_globals : list Z;
  main_annotations : annotations;
  longest_loop : Z (** No bounded loop goes back to its head more often. *) }.

Definition is_none {A} (o : option A) : bool := match o with None => true | _ => false end.

(** What a jump to some point must show. *)
Definition target := ranges -> bool.

Section Ranges.
  Variable (c : range_certificate) (Q : contract).

  Definition contract_of (callee : nat) : contract := nth callee (contracts c) no_contract.

  Definition comes (to : target) (R : option ranges) : checked unit :=
    require match R with Some R => to R | None => true end RangeInvariant.

  Definition branch (R : ranges) (e : expr) (way : bool) : option ranges :=
    option_map (with_knowledge R) (rule_guard (symbol_of R) e way (knows R)).

  Definition confirm_guard (v : verdict) (R : ranges) (e : expr) : checked unit :=
    require match guard_is v with Some way => is_none (branch R e (negb way)) | None => true end NotProved.

  Definition rule_define (to : option var) (s : symbol) (R : ranges) : checked ranges :=
    match to with
    | None => Accept R
    | Some x =>
      need match x with Global g => writes Q g | Local _ => true end else Signature;
      Accept (Build_ranges (knows R) (fun y => if same_var y x then s else symbol_of R y) (x :: names R) (first_block R) (counters R))
    end.

  Definition simple_ranges (v : verdict) (to : option var) (o : op) (es : list expr) (R : ranges) : checked (option ranges) :=
    let r := evaluate_all (symbol_of R) (knows R) es in
    let K := fst r in let all := snd r in let a := argument all 0 in
    need negb (proved v) || rule_check K o all else NotProved;
    need negb (storable v) || is_storable o (argument all 1) else NotProved;
    do _ <- match o with Assert => confirm_guard v R (hd (Literal 0) es) | _ => Accept tt end;
    need negb (releases o a) || negb (is_tidy Q) || match a with Pointing p => prove K (block p -' first_block R) | _ => false end
      else Signature;
    match (match o with
           | Exit => None
           | Assert | Divisor => rule_guard (symbol_of R) (hd (Literal 0) es) true K
           | _ => Some (assume_all (rule_passed o a) K)
           end) with
    | None => Accept None
    | Some K1 =>
      let result := result_symbol K1 (first_block R) (map (symbol_of R) (firstn 12 (names R))) o all in
      let symbols := if releases o a then fun x => rule_release K a (symbol_of R x) else symbol_of R in
      do R <- rule_define to (snd result) (with_symbols R (fst result) symbols); Accept (Some R)
    end.

  (** What the caller will see. *)
  Definition returning (R : ranges) (e : expr) : ranges :=
    let r := evaluate (symbol_of R) (knows R) e in
    Build_ranges (fst r) (fun x => match x with Local _ => snd r | _ => symbol_of R x end) [] (first_block R) [].

  (** What the callee will see. *)
  Definition entering (T : contract) (R : ranges) (K : knowledge) (arguments : list symbol) : ranges :=
    let passed x := match x with Local i => if 0 <=? i then argument arguments (Z.to_nat i) else Anything | _ => symbol_of R x end in
    let named := flat_map (fun from => match from with BlockOf x => [passed x] | _ => [] end) (sources (requires T)) in
    let count := count_blocks K (first_block R) named in
    Build_ranges (fst count) passed [] (snd count) [].

  (** The arguments and globals meet the callee's contract. Afterwards nothing else is known of what it may write or end. *)
  Definition call_ranges (to : option var) (callee : nat) (es : list expr) (R : ranges) : checked (option ranges) :=
    do T <- present (nth_error (contracts c) callee) Signature;
    let r := evaluate_all (symbol_of R) (knows R) es in
    need rule_join (requires T) (entering T R (fst r) (snd r)) else Signature;
    need implb (is_tidy Q) (is_tidy T) && forallb (fun g => implb (writes T g) (writes Q g)) (written_globals c) else Signature;
    match adopt (fst r) 0 (ensures T) with
    | None => Accept None
    | Some later =>
      let kept x := unless_spared (fun _ => is_tidy T) (symbol_of R x) in
      let symbols x := match x with Global g => if writes T g then symbol_of later x else kept x | _ => kept x end in
      do R <- rule_define to (symbol_of later (Local 0)) (with_symbols R (knows later) symbols); Accept (Some R)
    end.

  Definition if_reached (R : option ranges) (go : ranges -> checked (option ranges)) := match R with Some R => go R | None => Accept None end.

  (** A loop's counter starts at its bound, and falls by 1 on each way back. A bounded loop's is positive there. The
      invariant ties it to the program's variables, as in [n - i <= counter]: that is the measure. *)
  Definition count_down (v : verdict) (R : ranges) : option ranges :=
    match counters R with
    | n :: outer => if negb (bounded v) || prove (knows R) (n -' Const 1) then Some (with_counters R (n -' Const 1 :: outer)) else None
    | [] => None
    end.

  Definition rule_measure (v : verdict) (head : annotation) : target :=
    fun R => match count_down v R with Some R => rule_join head R | None => false end.

  Definition from_loop (to : target) : target := fun R => to (with_counters R (tl (counters R))).

  (** [open] has, for each open construct, the target of a [break] and that of a [continue]. *)
  Fixpoint follow (open : list (target * target)) (s : stmt) (ns : notes) (t : annotations) (R : ranges) : checked (option ranges) :=
    let v := verdict_of (own ns) in
    let exit := rule_join (exit_of t) in
    let loops := length (counters R) in
    let resume _ := Accept (adopt no_knowledge loops (exit_of t)) in
    let jump (which : target * target -> target) depth :=
      do frame <- present (nth_error open depth) WrongRule; do _ <- comes (which frame) (Some R); Accept None in
    at_statement (number (own ns))
      match s with
      | Skip => Accept (Some R)
      | Seq a b => do R <- follow open a (first ns) (first_of t) R; if_reached R (follow open b (second ns) (second_of t))
      | Do _ to o es => simple_ranges v to o es R
      | If e a b =>
        do _ <- confirm_guard v R e;
        do Ra <- if_reached (branch R e true) (follow ((exit, exit) :: open) a (first ns) (first_of t)); do _ <- comes exit Ra;
        do Rb <- if_reached (branch R e false) (follow ((exit, exit) :: open) b (second ns) (second_of t)); do _ <- comes exit Rb;
        resume tt
      | While e body =>
        let back := rule_measure v (head_of t) in
        let open := (from_loop exit, back) :: map (fun frame => (from_loop (fst frame), from_loop (snd frame))) open in
        need negb (bounded v) || within 0 (longest_loop c + 1) (most_rounds v) else NotBounded;
        need rule_join (head_of t) (with_counters R (Const (most_rounds v) :: counters R)) else RangeInvariant;
        if_reached (adopt no_knowledge (S loops) (head_of t)) (fun R =>
          do _ <- confirm_guard v R e;
          do _ <- comes (from_loop exit) (branch R e false);
          do Rb <- if_reached (branch R e true) (follow open body (first ns) (first_of t));
          do _ <- comes back Rb;
          resume tt)
      | Block body => do Rb <- follow ((exit, exit) :: open) body (first ns) (first_of t) R; do _ <- comes exit Rb; resume tt
      | Break depth => jump fst depth
      | Continue depth => jump snd depth
      | Call to callee es => call_ranges to callee es R
      | Return e => need rule_join (ensures Q) (returning R e) else Signature; Accept None
      end.
End Ranges.

Section Program.
  Variable (p : program) (notes_ : certificate) (c : range_certificate).

  (** A procedure writes only globals that are listed, so that a call can compare the two contracts. *)
  Definition listed (Q : contract) : contract :=
    Build_contract (requires Q) (ensures Q) (fun g => writes Q g && existsb (Z.eqb g) (written_globals c)) (is_tidy Q) (body_of Q).

  Definition count := length (procedures p).
  Definition settled :=
    Build_range_certificate (map (fun i => listed (contract_of c i)) (seq 0 count)) (written_globals c) (main_annotations c) (longest_loop c).

  Definition procedure_ranges (index : nat) : checked unit :=
    let Q := contract_of settled index in
    do R <- if_reached (adopt no_knowledge 0 (requires Q))
              (follow settled Q [] (nth index (procedures p) Skip) (nth index (procedure_notes notes_) NoNotes) (body_of Q));
    comes (fun R => rule_join (ensures Q) (returning R (Literal 0))) R.

  (** Variables start at 0, and inputs at any integer. *)
  Definition start_ranges : checked ranges :=
    in_turn (fun R x => let r := any_integer (knows R) nothing_more in rule_define no_contract (Some x) (snd r) (with_knowledge R (fst r)))
      (Build_ranges no_knowledge (fun _ => Integer (Const 0)) [] (Const 0) []) (inputs p).

  Definition rule_ranges : checked unit :=
    do _ <- each procedure_ranges (seq 0 count);
    do R <- start_ranges;
    do _ <- follow settled no_contract [] (main p) (main_notes notes_) (main_annotations c) R;
    Accept tt.
End Program.

(** The whole checker. *)
Definition verify (p : program) (marks : certificate) (ranges : range_certificate) : checked program :=
  do _ <- rule_ranges p marks ranges; rule_program p marks.
