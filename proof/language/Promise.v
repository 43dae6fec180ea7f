(** What it means that one run shows the same as another. *)
From Pcc Require Export Semantics.

(** Gives some blocks of the source's run their numbers in the optimized run. *)
Definition renaming := Z -> option Z.

Definition keeps_order (f : renaming) : Prop := forall a a' b b', f a = Some a' -> f b = Some b' -> (a' ?= b') = (a ?= b).

Inductive renames (f : renaming) : value -> value -> Prop :=
| renames_nil : renames f Nil Nil
| renames_int n : renames f (Int n) (Int n)
| renames_address b b' offset window : f b = Some b' -> renames f (Address b offset window) (Address b' offset window).

Definition same_events (f : renaming) (s s' : state) : Prop :=
  input s' = input s /\ Forall2 (fun e e' => fst e' = fst e /\ Forall2 (renames f) (snd e) (snd e')) (shown s) (shown s').

Definition is_present (s : state) (block offset : Z) : Prop :=
  let b := get (shapes s) block in is_live b = true /\ 0 <= offset < size b /\ ~ In offset (disposed b).

Inductive reaches (s : state) (outputs : list var) : Z -> Prop :=
| from_output x b offset window : In x outputs -> variable s x = Address b offset window -> reaches s outputs b
| from_block a u b offset window :
  reaches s outputs a -> is_present s a u -> unit_at s a u = Address b offset window -> reaches s outputs b.

Definition same_outputs (f : renaming) (outputs : list var) (s s' : state) : Prop :=
  (forall x, In x outputs -> renames f (variable s x) (variable s' x)) /\
  forall b, reaches s outputs b -> exists b', f b = Some b' /\ get (shapes s') b' = get (shapes s) b /\
    forall u, is_present s b u -> renames f (unit_at s b u) (unit_at s' b' u).

(** The second run ends as the first does, or is cut off at the same point; has read and shown the same; has the same
    outputs; and took no more steps. *)
Definition same_run (outputs : list var) (source optimized : ending * state) : Prop :=
  let (how, s) := source in let (how', s') := optimized in
  how' = how /\ steps s' <= steps s /\
  exists f, keeps_order f /\ same_events f s s' /\ (how = Finished -> same_outputs f outputs s s').

(** The endings of the source about which nothing is promised. *)
Definition is_excused (keeps_aborts : bool) (how : ending) : bool :=
  match how with Unmodelled => true | Aborted _ => negb keeps_aborts | _ => false end.
