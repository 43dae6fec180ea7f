(** What the verdicts of ranges claim of one run of the source. The marks assume this, and the range rules prove it. *)
From Pcc Require Export Marks.

Definition guard_holds (v : verdict) (guard : value) : Prop := forall b, guard_is v = Some b -> is_true guard = b.

Definition check_holds (v : verdict) (o : op) (vs : list value) (s : state) : Prop :=
  (proved v = true -> check o vs s = None) /\
  (storable v = true -> match o with
                        | Store a _ _ => check_stored a (operand vs 1) = None
                        | Fill _ => check_integer (operand vs 1) = None
                        | _ => True
                        end) /\
  (o = Assert -> guard_holds v (operand vs 0)).

(** Mirrors [loop]: the guard's verdict holds at each test, and [inside] at the start of each round. *)
Fixpoint hold_in_loop (v : verdict) (guard : expr) (body : state -> result) (inside : state -> Prop) (rounds : nat) (s : state) : Prop :=
  guard_holds v (value_of s guard) /\
  (is_true (value_of s guard) = true ->
   match rounds with
   | O => bounded v = false
   | S rounds => inside (step s) /\
                 (goes_round (fst (body (step s))) = true -> hold_in_loop v guard body inside rounds (snd (body (step s))))
   end).

(** The loop goes back to its head at most [n] times. *)
Inductive stops_within (guard : expr) (body : state -> result) (n : Z) (s : state) : Prop :=
  stops : 0 <= n -> (is_true (value_of s guard) = true -> goes_round (fst (body (step s))) = true ->
                     stops_within guard body (n - 1) (snd (body (step s)))) -> stops_within guard body n s.

(** Mirrors [exec]: each verdict holds whenever the run comes to its statement. *)
Fixpoint hold_in (rounds : nat) (call : callees) (in_callee : nat -> state -> Prop) (c : stmt) (ns : notes) (s : state) : Prop :=
  let v := verdict_of (own ns) in
  let hold := hold_in rounds call in_callee in
  match c with
  | Seq a b => hold a (first ns) s /\ (fst (exec rounds call a s) = Normal -> hold b (second ns) (snd (exec rounds call a s)))
  | Do _ _ o es => check_holds v o (map (value_of s) es) (step s)
  | If e a b => guard_holds v (value_of s e) /\ if is_true (value_of s e) then hold a (first ns) (step s) else hold b (second ns) (step s)
  | While e body => hold_in_loop v e (exec rounds call body) (hold body (first ns)) rounds s /\
                    (bounded v = true -> stops_within e (exec rounds call body) (most_rounds v) s)
  | Block body => hold body (first ns) s
  | Call _ callee es => in_callee callee (enter (map (value_of s) es) (step s))
  | _ => True
  end.

Section Run.
  Variable (p : program) (c : certificate) (fuel : nat).

  (** Mirrors [link]. *)
  Fixpoint hold_in_link (deeper : callees) (in_deeper : nat -> state -> Prop) (n : nat) : nat -> state -> Prop :=
    match n with
    | O => in_deeper
    | S last => fun index =>
      if Nat.eqb index last
      then hold_in fuel (link fuel (procedures p) deeper last) (hold_in_link deeper in_deeper last)
             (nth last (procedures p) Skip) (nth last (procedure_notes c) NoNotes)
      else hold_in_link deeper in_deeper last index
    end.

  (** Mirrors [calls]. *)
  Fixpoint hold_in_calls (depth : nat) : nat -> state -> Prop :=
    match depth with
    | O => hold_in_link (fun _ s => (Ends OutOfFuel, s)) (fun _ _ => True) (length (procedures p))
    | S depth => hold_in_link (calls fuel (procedures p) depth) (hold_in_calls depth) (length (procedures p))
    end.

  Definition verdicts_hold (arguments bytes : list Z) : Prop :=
    hold_in fuel (calls fuel (procedures p) fuel) (hold_in_calls fuel) (main p) (main_notes c)
      (give_inputs (inputs p) arguments (empty_state bytes)).
End Run.
