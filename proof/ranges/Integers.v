(** Facts about 64-bit integers and their operators. *)
From Pcc Require Export Symbols LayoutsSound.

Definition is_64 (z : Z) : Prop := least_integer <= z <= greatest_integer.
Ltac bounds := unfold is_64, least_integer, greatest_integer, largest_block in *; lia.

Lemma narrow_spec bits signed z : 0 <= bits ->
  let least := if signed : bool then - Z.div2 (2 ^ bits) else 0 in
  least <= narrow bits signed z < least + 2 ^ bits /\ (least <= z < least + 2 ^ bits -> narrow bits signed z = z).
Proof.
  intros B least. unfold narrow. rewrite Z.shiftl_1_l. fold least. destruct (within_spec least (2 ^ bits) z); [tauto|].
  replace (2 ^ bits - 1) with (Z.ones bits) by (rewrite Z.ones_equiv; lia). rewrite Z.land_ones by auto.
  pose proof (Z.mod_pos_bound (z - least) (2 ^ bits) ltac:(apply Z.pow_pos_nonneg; lia)). lia.
Qed.

Lemma narrowed_sound bits signed low high z : narrowed bits signed = Some (low, high) ->
  low <= narrow bits signed z <= high /\ is_64 low /\ is_64 high /\ (low <= z <= high -> narrow bits signed z = z).
Proof.
  intros H. assert (Bits : 0 <= bits /\ is_64 low /\ is_64 high /\ low = (if signed then - Z.div2 (2 ^ bits) else 0) /\ high + 1 = low + 2 ^ bits).
  { unfold narrowed in H. repeat match type of H with match ?x with _ => _ end = _ => destruct x; try discriminate H end;
      injection H as <- <-; vm_compute; easy. }
  destruct Bits as (B & ? & ? & Low & High). pose proof (narrow_spec bits signed z B) as Spec. cbv zeta in Spec. rewrite <- Low, <- High in Spec.
  clear Low High. split; [lia|]. do 2 (split; [assumption|]). lia.
Qed.

Lemma wrap_spec z : is_64 (wrap z) /\ (is_64 z -> wrap z = z).
Proof. destruct (narrowed_sound 64 true _ _ z eq_refl) as (? & _ & _ & ?). auto. Qed.

Lemma unsigned_spec z : is_64 z -> 0 <= z /\ unsigned z = z \/ z < 0 /\ greatest_integer < unsigned z.
Proof.
  intros B. unfold unsigned, narrow. change (Z.shiftl 1 64) with 18446744073709551616. destruct (within_spec 0 18446744073709551616 z); [lia|].
  right. change (18446744073709551616 - 1) with (Z.ones 64). rewrite Z.land_ones by lia. change (2 ^ 64) with 18446744073709551616.
  rewrite <- (Z.mod_add _ 1), Z.mod_small; bounds.
Qed.

Lemma fits_spec z : (-2147483648 <= z <= 2147483647 -> fits 32 true z = true) /\ (-32768 <= z <= 32767 -> fits 16 true z = true).
Proof.
  change (fits 32 true z) with (within (-2147483648) 4294967296 z). change (fits 16 true z) with (within (-32768) 65536 z).
  destruct (within_spec (-2147483648) 4294967296 z), (within_spec (-32768) 65536 z); split; auto; lia.
Qed.

Lemma quotient_spec a d : 0 <= a -> 0 < d -> 0 <= a / d <= a /\ d * (a / d) <= a < d * (a / d) + d.
Proof. intros. pose proof (Z.div_mod a d). pose proof (Z.mod_pos_bound a d). pose proof (Z.div_pos a d). nia. Qed.

Lemma remainder_spec a d : 0 < d -> - d < Z.rem a d < d /\ (0 <= a -> 0 <= Z.rem a d).
Proof. intros. pose proof (Z.rem_bound_abs a d). pose proof (Z.rem_nonneg a d). lia. Qed.

Lemma mask_spec a b : 0 <= a -> 0 <= Z.land a b <= a.
Proof.
  intros. split; [apply Z.land_nonneg; auto|]. apply Z.ldiff_le; auto. apply Z.bits_inj'. intros n _.
  rewrite Z.ldiff_spec, Z.land_spec, Z.bits_0. now destruct (Z.testbit a n), (Z.testbit b n).
Qed.

Lemma bits_spec a b m z : 0 <= a <= m -> 0 <= b <= m -> z = Z.lor a b \/ z = Z.lxor a b -> 0 <= z < 2 ^ (Z.log2 m + 1).
Proof.
  intros A B Z. pose proof (Z.log2_le_mono a m). pose proof (Z.log2_le_mono b m). pose proof (Z.log2_nonneg m).
  assert (0 <= z /\ Z.log2 z <= Z.max (Z.log2 a) (Z.log2 b)) as [].
  { destruct Z as [->| ->]; [rewrite Z.lor_nonneg, Z.log2_lor; lia|]. rewrite Z.lxor_nonneg. split; [|apply Z.log2_lxor]; lia. }
  split; auto. destruct (Z.eq_dec z 0) as [->|]; [apply Z.pow_pos_nonneg|apply Z.log2_lt_pow2]; lia.
Qed.

#[global] Opaque wrap unsigned narrow fits.
