(** How the checker refuses. The names are those of the manual's table of refusals. *)
From Pcc Require Export Tables.

Inductive refusal :=
| StaleOperand | StaleRead | StaleOutput | UnknownVariable
| EffectRemoved | JumpRemoved | LoopRemoved | CallRemoved | CheckRemoved
| GuardNotConstant | Leak | SiteMismatch | CellType | PrivateCell | Invariant | Signature | ProcedureRemoved
| NoPath | WrongRule | NotProved | RangeInvariant | NotBounded
| At (statement : Z) (why : refusal).

Inductive checked (A : Type) := Accept (a : A) | Refuse (why : refusal).
Arguments Accept {A}.
Arguments Refuse {A}.

Definition bind {A B} (r : checked A) (next : A -> checked B) : checked B :=
  match r with Accept a => next a | Refuse why => Refuse why end.

Definition require (premise : bool) (why : refusal) : checked unit := if premise then Accept tt else Refuse why.
Definition present {A} (o : option A) (why : refusal) : checked A := match o with Some a => Accept a | None => Refuse why end.

Definition at_statement {A} (number : Z) (r : checked A) : checked A :=
  match r with Refuse (At _ _) | Accept _ => r | Refuse why => Refuse (At number why) end.

Notation "'do' x <- r ; next" := (bind r (fun x => next)) (at level 200, x name, r at level 100, next at level 200).
Notation "'need' premise 'else' why ; next" := (bind (require premise why) (fun _ => next))
  (at level 200, premise at level 100, why at level 100, next at level 200).

Fixpoint each {A B} (f : A -> checked B) (all : list A) : checked (list B) :=
  match all with [] => Accept [] | a :: rest => do b <- f a; do bs <- each f rest; Accept (b :: bs) end.

Fixpoint in_turn {A S} (f : S -> A -> checked S) (s : S) (all : list A) : checked S :=
  match all with [] => Accept s | a :: rest => do s <- f s a; in_turn f s rest end.

Lemma at_statement_accepts A n (r : checked A) a : at_statement n r = Accept a -> r = Accept a.
Proof. destruct r as [|[]]; simpl; congruence. Qed.

Lemma bind_accepts A B (r : checked A) (f : A -> checked B) b : bind r f = Accept b -> exists a, r = Accept a /\ f a = Accept b.
Proof. destruct r; simpl; [eauto|discriminate]. Qed.

Lemma need_accepts B p why (r : checked B) b : (need p else why; r) = Accept b -> p = true /\ r = Accept b.
Proof. destruct p; simpl; [auto|discriminate]. Qed.

Lemma present_accepts A (o : option A) why a : present o why = Accept a -> o = Some a.
Proof. destruct o; simpl; congruence. Qed.

Lemma each_accepts A B (f : A -> checked B) all : forall bs, each f all = Accept bs -> Forall2 (fun a b => f a = Accept b) all bs.
Proof.
  induction all as [|a rest IH]; simpl; intros bs H; [inversion H; auto|].
  destruct (f a) eqn:?, (each f rest); inversion H; auto.
Qed.

(** Takes the next premise, or the next step, off an acceptance [H]. *)
Tactic Notation "premise" hyp(H) "as" simple_intropattern(P) := apply need_accepts in H; destruct H as [P H].
Tactic Notation "next" hyp(H) "as" simple_intropattern(x) ident(P) :=
  apply bind_accepts in H; destruct H as [x [P H]]; try apply present_accepts in P.
Ltac accepted H := injection H; clear H; intros; subst.
