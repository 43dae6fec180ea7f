(** Rule [bound]: the most steps that a run takes, given how often each loop goes round. *)
From Pcc Require Export Ranges.

(** The most steps that are left once a statement has ended in each way. *)
Record remaining := { after_end : Z; after_break : nat -> Z; after_continue : nat -> Z }.

Definition then_ (n : Z) (K : remaining) := Build_remaining n (after_break K) (after_continue K).

(** Inside a construct, with [back] left on the way to its head. *)
Definition inside (back : Z) (K : remaining) :=
  Build_remaining back (fun depth => match depth with O => after_end K | S depth => after_break K depth end)
    (fun depth => match depth with O => back | S depth => after_continue K depth end).

(** A way that is given this many is left out of a maximum. Any number would be sound. *)
Definition ignored := - 2 ^ 80.
Definition all_ignored := Build_remaining ignored (fun _ => ignored) (fun _ => ignored).

Section Cost.
  (** The costs of the earlier procedures. A call of any other has no bound. *)
  Variable (costs : list (checked Z)).

  (** The most steps of [c] and all that follows it. [stopped] are left after a return or the run's end. *)
  Fixpoint cost (c : stmt) (ns : notes) (stopped : Z) (K : remaining) : checked Z :=
    match c with
    | Skip => Accept (after_end K)
    | Seq a b => do n <- cost b (second ns) stopped K; cost a (first ns) stopped (then_ n K)
    | Do _ _ o _ => Accept (1 + match o with Exit => stopped | _ => Z.max stopped (after_end K) end)
    | If _ a b =>
      let K := inside (after_end K) K in
      do m <- cost a (first ns) stopped K; do n <- cost b (second ns) stopped K; Accept (1 + Z.max m n)
    | While _ body =>
      need bounded (verdict_of (own ns)) else NotBounded;
      do round <- cost body (first ns) ignored (inside 0 all_ignored);
      do last <- cost body (first ns) stopped (inside ignored K);
      let tested := match guard_is (verdict_of (own ns)) with Some true => last | _ => Z.max last (after_end K) end in
      Accept (most_rounds (verdict_of (own ns)) * Z.max 0 (1 + round) + 1 + tested)
    | Block body => cost body (first ns) stopped (inside (after_end K) K)
    | Break depth => Accept (1 + after_break K depth)
    | Continue depth => Accept (1 + after_continue K depth)
    | Call _ callee _ => do n <- nth callee costs (Refuse NotBounded); Accept (1 + n + Z.max stopped (after_end K))
    | Return _ => Accept (1 + stopped)
    end.

  Definition whole_cost (c : stmt) (ns : notes) : checked Z := cost c ns 0 (Build_remaining 0 (fun _ => 0) (fun _ => 0)).
End Cost.

Fixpoint procedure_costs (p : program) (c : certificate) (n : nat) : list (checked Z) :=
  match n with
  | O => []
  | S last => let earlier := procedure_costs p c last in
              earlier ++ [whole_cost earlier (nth last (procedures p) Skip) (nth last (procedure_notes c) NoNotes)]
  end.

Definition rule_bound (p : program) (c : certificate) : checked Z :=
  whole_cost (procedure_costs p c (length (procedures p))) (main p) (main_notes c).

(** Of the marks' certificate, this reads only the verdicts. *)
Definition verify_bound (p : program) (marks : certificate) (ranges : range_certificate) : checked Z :=
  do _ <- rule_ranges p marks ranges; rule_bound p marks.
