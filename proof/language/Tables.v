(** Tables indexed by integers, and ranges of integers. *)
From Coq Require Export ZArith List Bool Lia.
From Coq Require Import FMapPositive.
Export ListNotations.
Open Scope Z_scope.

Record table (A : Type) := { default : A; entries : PositiveMap.t A }.
Arguments default {A}.
Arguments entries {A}.

Definition key (i : Z) : positive := match i with Z0 => 1 | Zpos p => p~0 | Zneg p => p~1 end%positive.

Definition everywhere {A} (a : A) : table A := {| default := a; entries := PositiveMap.empty A |}.

Definition get {A} (t : table A) (i : Z) : A :=
  match PositiveMap.find (key i) (entries t) with Some a => a | None => default t end.

Definition set {A} (t : table A) (i : Z) (a : A) : table A :=
  {| default := default t; entries := PositiveMap.add (key i) a (entries t) |}.

(** Sets the entries from [i] on. *)
Fixpoint set_from {A} (t : table A) (i : Z) (all : list A) : table A :=
  match all with [] => t | a :: rest => set_from (set t i a) (i + 1) rest end.

Fixpoint count_from (i : Z) (n : nat) : list Z := match n with O => [] | S n => i :: count_from (i + 1) n end.

(** The [n] integers from [i] on. *)
Definition range (i n : Z) : list Z := count_from i (Z.to_nat n).

Definition len {A} (all : list A) : Z := Z.of_nat (length all).

Definition within (low n i : Z) : bool := (low <=? i) && (i <? low + n).

Lemma get_everywhere A (a : A) i : get (everywhere a) i = a.
Proof. unfold get; simpl. now rewrite PositiveMap.gempty. Qed.

Lemma get_set A (t : table A) i a j : get (set t i a) j = if j =? i then a else get t j.
Proof.
  unfold get; simpl. destruct (Z.eqb_spec j i) as [->|H]; [now rewrite PositiveMap.gss|].
  rewrite PositiveMap.gso; auto. destruct i, j; simpl; congruence.
Qed.

Lemma within_spec low n i : reflect (low <= i < low + n) (within low n i).
Proof. apply iff_reflect. unfold within. rewrite andb_true_iff, Z.leb_le, Z.ltb_lt. tauto. Qed.

Lemma get_set_from A (d : A) all : forall t i j,
  get (set_from t i all) j = if within i (len all) j then nth (Z.to_nat (j - i)) all d else get t j.
Proof.
  induction all as [|a rest IH]; intros t i j; simpl set_from.
  - destruct (within_spec i (len (@nil A)) j); auto. unfold len in *; simpl in *; lia.
  - rewrite IH, get_set. assert (len (a :: rest) = len rest + 1 /\ 0 <= len rest) by (unfold len; simpl length; lia).
    destruct (within_spec (i + 1) (len rest) j), (within_spec i (len (a :: rest)) j), (Z.eqb_spec j i); try lia; auto.
    + now replace (Z.to_nat (j - i)) with (S (Z.to_nat (j - (i + 1)))) by lia.
    + now replace (j - i) with 0 by lia.
Qed.

Lemma in_range i n j : In j (range i n) <-> i <= j < i + n.
Proof.
  assert (H : forall m i, In j (count_from i m) <-> i <= j < i + Z.of_nat m).
  { induction m; intros; simpl count_from; simpl In; [|rewrite IHm]; lia. }
  unfold range. rewrite H. lia.
Qed.

Lemma len_map_range A (f : Z -> A) i n : len (map f (range i n)) = Z.max 0 n.
Proof.
  assert (H : forall m i, length (count_from i m) = m) by (induction m; simpl; auto).
  unfold len, range. rewrite map_length, H. lia.
Qed.

Lemma nth_map_range A (f : Z -> A) d i n k : 0 <= k < n -> nth (Z.to_nat k) (map f (range i n)) d = f (i + k).
Proof.
  assert (H : forall m i k, (k < m)%nat -> nth k (map f (count_from i m)) d = f (i + Z.of_nat k)).
  { induction m; intros j [|l] L; simpl count_from; cbn [map nth]; try rewrite IHm; try f_equal; lia. }
  intros. unfold range. rewrite H; [f_equal|]; lia.
Qed.

#[global] Opaque get set everywhere set_from range.
