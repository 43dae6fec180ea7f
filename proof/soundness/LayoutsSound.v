(** Facts about layouts, and the tests of equality. *)
From Pcc Require Export Layouts.

Ltac split_bools :=
  repeat match goal with
  | H : _ && _ = true |- _ => apply andb_prop in H; destruct H
  | H : _ || _ = false |- _ => apply orb_false_elim in H; destruct H
  | H : negb _ = true |- _ => apply negb_true_iff in H
  | H : negb _ = false |- _ => apply negb_false_iff in H
  | H : (_ =? _) = true |- _ => apply Z.eqb_eq in H
  | H : (_ <=? _) = true |- _ => apply Z.leb_le in H
  | H : (_ <? _) = true |- _ => apply Z.ltb_lt in H
  | H : (_ =? _) = false |- _ => apply Z.eqb_neq in H
  | H : (_ <=? _) = false |- _ => apply Z.leb_gt in H
  | H : (_ <? _) = false |- _ => apply Z.ltb_ge in H
  | H : Bool.eqb _ _ = true |- _ => apply eqb_prop in H
  end.

Ltac inv H := inversion H; subst; clear H.

Lemma same_layout_eq a : forall b, same_layout a b = true -> a = b.
Proof. induction a; intros []; simpl; intros; try discriminate; split_bools; f_equal; auto. Qed.

Lemma same_form_eq a b : same_form a b = true -> a = b.
Proof. destruct a, b; simpl; intros; try discriminate; split_bools; f_equal; auto using same_layout_eq. Qed.

Lemma same_var_spec x y : reflect (x = y) (same_var x y).
Proof. destruct x as [i|i], y as [j|j]; simpl; try destruct (Z.eqb_spec i j); constructor; congruence. Qed.

Lemma same_location_spec a b : reflect (a = b) (same_location a b).
Proof.
  destruct a as [x|s c], b as [y|t d]; simpl;
    [destruct (same_var_spec x y)| | |destruct (Z.eqb_spec s t), (Z.eqb_spec c d)]; constructor; congruence.
Qed.

Lemma is_among_in l all : is_among l all = true <-> In l all.
Proof.
  unfold is_among. rewrite existsb_exists. split.
  - intros (x & ? & E). now destruct (same_location_spec l x) as [->|].
  - exists l. now destruct (same_location_spec l l).
Qed.

Lemma is_some_of_eq n o : is_some_of n o = true -> o = Some n.
Proof. destruct o; simpl; intros; split_bools; congruence. Qed.

Lemma cell_count_nonneg l : 0 <= cell_count l.
Proof. induction l; cbn [cell_count]; lia. Qed.

Ltac cell_cases :=
  repeat match goal with
  | H : (if ?b then _ else _) = Some _ |- _ => destruct b eqn:?; try discriminate
  | H : option_map _ ?o = Some _ |- _ => destruct o eqn:?; cbn [option_map] in H; try discriminate
  | H : Some ?a = Some ?b |- _ => assert (a = b) by congruence; clear H
  end; split_bools.

Lemma cell_in_bounds l : forall x c, cell_in l x = Some c -> 0 <= c < cell_count l.
Proof.
  induction l as [|n r IH|n i IHi r IH]; cbn [cell_in cell_count]; intros x c H; try discriminate;
    pose proof (cell_count_nonneg r); try pose proof (cell_count_nonneg i); cell_cases;
    repeat match goal with H : cell_in _ _ = _ |- _ => apply IH in H || apply IHi in H end; lia.
Qed.

Lemma cell_at_bounds f x c : cell_at f x = Some c -> 0 <= c < cells f.
Proof. destruct f as [n|l]; simpl; [destruct (within_spec 0 n x); intros H; inv H; lia|apply cell_in_bounds]. Qed.

Lemma cell_in_total l : arrays_are_sound l = true -> forall x, 0 <= x < stride l -> exists c, cell_in l x = Some c.
Proof.
  induction l as [|n r IH|n i IHi r IH]; cbn [cell_in stride arrays_are_sound]; intros H x B; [lia| |];
    destruct (Z.ltb_spec x n); split_bools; eauto using Z.mod_pos_bound;
    destruct (IH ltac:(assumption) (x - n)) as [c ->]; cbn [option_map]; eauto; lia.
Qed.

(** The units of a field lie side by side. *)
Lemma field_is_narrow l : forall c n x y, field_bytes l c = Some n -> 0 <= x -> 0 <= y ->
  cell_in l x = Some c -> cell_in l y = Some c -> y - x < n.
Proof.
  induction l as [|m r IH|m i _ r IH]; cbn [cell_in field_bytes]; intros c n x y F X Y A B; try discriminate; cell_cases;
    repeat match goal with H : cell_in _ _ = Some ?c |- _ =>
      lazymatch goal with _ : 0 <= c < _ |- _ => fail | _ => pose proof (cell_in_bounds _ _ _ H) end end; try lia.
  - enough (y - m - (x - m) < n) by lia. eapply IH; eauto; try lia; etransitivity; eauto; f_equal; lia.
  - enough (y - m - (x - m) < n) by lia. eapply IH; eauto; try lia; etransitivity; eauto; f_equal; lia.
Qed.

Lemma field_width_sound f c n x y : field_width f c = Some n -> 0 <= x < extent f -> 0 <= y < extent f ->
  cell_at f x = Some c -> cell_at f y = Some c -> y - x < n.
Proof.
  destruct f; simpl; intros F X Y A B; [cell_cases; lia|].
  rewrite Z.mod_small in A, B by lia. eapply field_is_narrow; eauto; lia.
Qed.

Lemma enclosing_sound l : forall first start n first' inner offset, enclosing l first start n = Some (first', inner, offset) ->
  forall k c, 0 <= k < n -> cell_in l (start + k) = Some c ->
  exists c', cell_at (Repeats inner) (offset + k) = Some c' /\ first + c = first' + c'.
Proof.
  induction l as [|m r IH|m i IHi r IH]; cbn [enclosing cell_in]; intros first start n first' inner offset E k c K C;
    try discriminate; destruct (Z.ltb_spec start m), (Z.ltb_spec (start + k) m); try discriminate; try lia.
  - cell_cases. destruct (IH _ _ _ _ _ _ E k z K) as (c' & ? & ?); [rewrite <- Heqo; f_equal; lia|]. exists c'. split; auto; lia.
  - destruct (start + n <=? m); try discriminate. cbv zeta in E. rewrite <- Zplus_mod_idemp_l in C.
    destruct (if _ && _ then _ else None) as [deeper|] eqn:Deeper; inv E; [|eauto].
    cell_cases. rewrite Z.mod_small in C by lia. eauto.
  - destruct (Z.leb_spec (start + n) m); try discriminate; lia.
  - cell_cases. destruct (IH _ _ _ _ _ _ E k z K) as (c' & ? & ?); [rewrite <- Heqo; f_equal; lia|]. exists c'. split; auto; lia.
Qed.

Lemma in_lanes a distance n offset k c :
  (forall o, offset_in a = Some o -> o = offset) -> (forall w, n = Some w -> 0 <= k < w) ->
  cell_at (region a) (offset + distance + k) = Some c -> In c (lanes a distance n).
Proof.
  intros O N C. assert (All : In c (range 0 (cells (region a)))) by (apply in_range; eapply cell_at_bounds; eauto).
  unfold lanes. destruct (offset_in a) as [o|], n as [w|]; auto. destruct (w <=? _); auto.
  rewrite (O o eq_refl). specialize (N w eq_refl).
  assert (I : In (offset + distance + k) (range (offset + distance) w)) by (apply in_range; lia).
  induction (range (offset + distance) w) as [|x rest IH]; [easy|]. cbn [fold_right]. unfold add_new at 1. destruct I as [->|I].
  - rewrite C. destruct (existsb _ _) eqn:E; [|now left]. apply existsb_exists in E as (? & ? & ?). split_bools. now subst.
  - destruct (cell_at _ x); auto. destruct (existsb _ _); simpl; auto.
Qed.
