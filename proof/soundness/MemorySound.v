(** Writing, making and ending blocks keep the invariant. *)
From Pcc Require Export Rules StateSound.

Lemma next_check_none a b : a &> b = None -> a = None /\ b = None.
Proof. now destruct a. Qed.

Lemma unless_none c why : unless c why = None -> c = true.
Proof. now destruct c. Qed.

Ltac passed :=
  repeat match goal with
  | H : _ &> _ = None |- _ => apply next_check_none in H; destruct H
  | H : unless _ _ = None |- _ => apply unless_none in H
  end.

Lemma span_passes s writes p distance n : check_span s writes p distance n = None ->
  exists b offset window, p = Address b offset window /\
    forall k, 0 <= k < n -> allows window (offset + distance + k) 1 = true /\ is_present s b (offset + distance + k).
Proof.
  destruct p as [| |b offset window]; try discriminate. unfold check_span, check_block. intros H. passed. split_bools.
  exists b, offset, window. split; auto. intros k K. split; [eapply allows_part; eauto; lia|]. repeat split; auto; try lia.
  intros I. enough (existsb (within (offset + distance) n) (disposed (get (shapes s) b)) = true) by congruence.
  apply existsb_exists. eexists. split; eauto. destruct (within_spec (offset + distance) n (offset + distance + k)); auto; lia.
Qed.

Lemma count_passes v more : check_count v more = None -> exists n, v = Int n /\ 0 <= n /\ (0 < n -> more n = None).
Proof. destruct v; try discriminate. simpl. intros H. passed. exists n. destruct (Z.eqb_spec n 0); split_bools; repeat split; auto; lia. Qed.

Definition nth_unit (contents : list value) (k : Z) := nth (Z.to_nat k) contents (Int 0).

Lemma unit_at_write b start contents s c u :
  unit_at (write b start contents s) c u =
  if (c =? b) && within start (len contents) u then nth_unit contents (u - start) else unit_at s c u.
Proof. unfold unit_at, write; simpl. rewrite get_set. destruct (Z.eqb_spec c b) as [->|]; auto. apply get_set_from. Qed.

Lemma unit_at_make n writable contents s c u : 0 <= u ->
  unit_at (make n writable contents s) c u = if c =? blocks s then nth_unit contents u else unit_at s c u.
Proof.
  unfold unit_at, make, nth_unit; simpl. rewrite get_set. destruct (c =? blocks s); auto. intros.
  rewrite (get_set_from _ (Int 0)), get_everywhere, Z.sub_0_r. destruct (within_spec 0 (len contents) u); auto.
  rewrite nth_overflow; auto. unfold len in *; lia.
Qed.

Definition write_at (p : value) (distance : Z) (contents : list value) (s : state) : state :=
  match p with Address b offset _ => write b (offset + distance) contents s | _ => s end.

Definition is_written (p : value) (distance n : Z) (q : place) : Prop :=
  exists b offset window k, p = Address b offset window /\ q = Unit b (offset + distance + k) /\ 0 <= k < n.

Section Memory.
  Variable (D : declarations) (P : signature) (C : context).
  Hypothesis Fits : fits_context D P C.
  Notation may_hold := (may_hold D P C).
  Notation fresh_at := (fresh_at D P C).
  Notation satisfies := (satisfies D P C).
  Notation claims_less := (claims_less D P C).
  Notation is_held := (is_held D C).
  Notation has := (has (sites D)).

  Lemma points_lane W s s' a b offset window : linked D W s s' -> points (sites D) W a b offset window ->
    exists o, (forall known, offset_in a = Some known -> known = o) /\
      forall distance k, allows window (offset + distance + k) 1 = true /\ is_present s b (offset + distance + k) ->
        exists c, cell_at (region a) (o + distance + k) = Some c /\ cell_of D W b (offset + distance + k) = Some (lane a c).
  Proof.
    intros L (n & o & O & Known & _ & R). exists o. split; auto. intros distance k (A & _ & U & _).
    destruct (origin_size _ _ _ _ L _ _ _ O) as [_ Size]. rewrite Size in U. destruct (R _ U (fun _ => A)) as (c & Lane & Cell).
    exists c. unfold cell_of. rewrite O, Cell, <- Lane. split; auto. f_equal. lia.
  Qed.

  Lemma touched_sound W s s' ks b offset window writes distance n most k :
    linked D W s s' -> has W ks (Address b offset window) -> check_span s writes (Address b offset window) distance n = None ->
    (forall w, most = Some w -> n = w) -> 0 <= k < n ->
    exists l, located D W s (Unit b (offset + distance + k)) l /\ In l (touched ks distance most).
  Proof.
    intros L H Span Most K. apply span_passes in Span as (? & ? & ? & E & Span). inv E. apply has_address in H as (a & I & H).
    destruct (points_lane _ _ _ _ _ _ _ L H) as (o & Known & Lanes). destruct (Lanes distance k (Span k K)) as (c & ? & ?).
    exists (lane a c). split; [split; auto; now apply Span|]. apply in_flat_map. exists a. split; auto.
    eapply in_map, in_lanes; eauto. intros w E. apply Most in E. lia.
  Qed.

  Lemma twin_injective W s s' a b c : linked D W s s' -> twin W a = Some c -> twin W b = Some c -> a = b.
  Proof. intros L A B. apply Z.eqb_eq. now rewrite <- (keeps_order_eqb _ _ _ _ _ (twin_order _ _ _ _ L) A B), Z.eqb_refl. Qed.

  Lemma removed_has_no_twin W s s' b site n : linked D W s s' -> origin W b = Some (site, n) ->
    is_removed (sites D site) = true -> twin W b = None.
  Proof. intros L O R. destruct (twin W b) eqn:T; auto. destruct (twin_site _ _ _ _ L _ _ T) as (? & ? & ? & ?). congruence. Qed.

  Lemma write_sound (both : bool) M M1 W s s' p p' distance contents contents' :
    satisfies nowhere M W s s' -> unborn M1 = unborn M ->
    (both = true -> renames (twin W) p p' /\ len contents' = len contents) ->
    (forall q l, located D W s q l -> ~ is_written p distance (len contents) q -> claims_less M M1 W s q l) ->
    (forall b offset window k l, p = Address b offset window -> 0 <= k < len contents -> cell_of D W b (offset + distance + k) = Some l ->
       may_store D P l = true /\ exists t, admits D P C M1 l t /\ has W (kinds t) (nth_unit contents k) /\
       (is_running C = true -> mark_of t <> Stale -> is_held M1 W s (Unit b (offset + distance + k)) \/
          both = true /\ renames (twin W) (nth_unit contents k) (nth_unit contents' k))) ->
    satisfies nowhere M1 W (write_at p distance contents s) (if both then write_at p' distance contents' s' else s').
  Proof.
    intros S U Both Others Written. pose proof (are_linked _ _ _ _ _ _ _ _ S) as L.
    destruct p as [|z|b offset window].
    1, 2: replace (if both then _ else _) with s' by (destruct both; auto; destruct Both as [R _]; auto; now inv R);
      eapply satisfies_less; eauto; [unfold first_unborn; rewrite U; lia|];
      intros; apply Others; auto; now intros (? & ? & ? & ? & ? & _).
    cbn [write_at]. set (s1' := if both then _ else _).
    assert (Twin : exists b', s1' = (if both then write b' (offset + distance) contents' s' else s') /\ (both = true -> twin W b = Some b')).
    { subst s1'. destruct both; [|now exists 0]. destruct Both as [R _]; auto. inv R. simpl. eauto. }
    destruct Twin as (b' & -> & Twin). eapply satisfies_change; eauto.
    - eapply linked_frame; eauto; pose proof (fewer_steps _ _ _ _ L); now destruct both.
    - unfold first_unborn. rewrite U. apply S.
    - intros [x|c u] l Loc.
      { right. split; auto. split; auto. split; [now destruct both|]. apply Others; auto. now intros (? & ? & ? & ? & _ & ? & _). }
      unfold is_typed. cbn [content agrees]. rewrite unit_at_write. destruct ((c =? b) && _) eqn:Hit.
      + left. apply andb_prop in Hit as [Hit In]. split_bools. subst c. pose proof In as K.
        destruct (within_spec (offset + distance) (len contents) u); [|easy]. destruct Loc as [_ Cell].
        destruct (Written b offset window (u - (offset + distance)) l) as (May & t & [A F] & Has & Fresh); auto; try lia;
          replace (offset + distance + (u - (offset + distance))) with u in * by lia; auto.
        split; auto. intros Fr. destruct (is_running C) eqn:R.
        * destruct Fresh as [|[-> ?]]; auto. right. intros c' T. rewrite Twin in T by auto. inv T.
          rewrite unit_at_write, Z.eqb_refl. destruct Both as [_ ->]; auto.
          destruct (within_spec (offset + distance) (len contents) u); auto; lia.
        * right. destruct (idle_store _ _ _ Fits _ _ R May Fr) as (? & ? & -> & Removed).
          apply cell_of_inv in Cell as (? & ? & ? & O & _ & E). inv E. now erewrite removed_has_no_twin by eauto.
      + right. split; auto. split; auto. split.
        * destruct both; auto. intros Ag c' T. rewrite unit_at_write. destruct Both as [_ ->]; auto.
          rewrite (keeps_order_eqb _ _ _ _ _ (twin_order _ _ _ _ L) T (Twin eq_refl)), Hit. auto.
        * apply Others; auto. intros (? & ? & ? & k & E & E' & ?). inv E. inv E'. rewrite Z.eqb_refl in Hit.
          unfold within in Hit. apply andb_false_iff in Hit as [Hit|[|]%andb_false_iff]; [easy| |]; split_bools; lia.
  Qed.

  Lemma reshape_sound (both : bool) M M1 W s s' b b' change :
    satisfies nowhere M W s s' -> unborn M1 = unborn M -> twin W b = (if both then Some b' else None) ->
    (forall shape, size (change shape) = size shape) ->
    (forall u, is_present (reshape b change s) b u -> is_present s b u) ->
    (forall q l, located D W (reshape b change s) q l -> claims_less M M1 W s q l) ->
    satisfies nowhere M1 W (reshape b change s) (if both then reshape b' change s' else s').
  Proof.
    intros S U Twin Size Less Claims. pose proof (are_linked _ _ _ _ _ _ _ _ S) as L. eapply satisfies_change; eauto.
    - constructor; try apply L; try (destruct both; apply L).
      + intros c site n O. destruct (origin_size _ _ _ _ L _ _ _ O). simpl. rewrite get_set.
        destruct (Z.eqb_spec c b) as [->|]; rewrite ?Size; auto.
      + intros c c' T. destruct (twin_shape _ _ _ _ L _ _ T) as [? Same]. destruct both; simpl; rewrite !get_set.
        * rewrite (keeps_order_eqb _ _ _ _ _ (twin_order _ _ _ _ L) T Twin). destruct (twin_shape _ _ _ _ L _ _ Twin) as [_ ->].
          now destruct (c =? b).
        * destruct (Z.eqb_spec c b); [congruence|auto].
    - unfold first_unborn. rewrite U. apply S.
    - intros q l Loc. right. split; [|split; [now destruct q|split; [now destruct both, q|auto]]].
      destruct q as [|c u]; auto. destruct Loc as [Present ?]. split; auto. destruct (Z.eq_dec c b) as [->|N]; auto.
      revert Present. unfold is_present. simpl. rewrite get_set. now destruct (Z.eqb_spec c b).
  Qed.

  Definition with_block (both : bool) (W : world) (s s' : state) (site n : Z) : world :=
    {| origin b := if b =? blocks s then Some (site, n) else origin W b;
       twin b := if b =? blocks s then if both then Some (blocks s') else None else twin W b |}.

  Lemma twin_older W s s' b b' : linked D W s s' -> twin W b = Some b' -> b < blocks s /\ b' < blocks s'.
  Proof.
    intros L T. destruct (twin_site _ _ _ _ L _ _ T) as (? & ? & O & _).
    split; [eapply origin_size|eapply twin_shape]; eauto.
  Qed.

  Lemma with_block_extends both W s s' site n : linked D W s s' -> extends W (with_block both W s s' site n).
  Proof.
    intros L. split; simpl; [intros b [? ?] H|intros b b' H]; destruct (Z.eqb_spec b (blocks s)); auto.
    - apply (origin_size _ _ _ _ L) in H. lia.
    - apply (twin_older _ _ _ _ _ L) in H. lia.
  Qed.

  Lemma with_block_linked (both : bool) W s s' site n writable contents contents' : linked D W s s' ->
    (both = true -> is_removed (sites D site) = false) ->
    (is_single (sites D site) = true -> n <= extent (site_form (sites D site)) /\ born_before D site W) ->
    linked D (with_block both W s s' site n) (make n writable contents s) (if both then make n writable contents' s' else s').
  Proof.
    intros L Kept Single. constructor.
    - simpl. intros b ? m. rewrite get_set. destruct (Z.eqb_spec b (blocks s)); intros O; [inv O; simpl; lia|].
      apply (origin_size _ _ _ _ L) in O. lia.
    - simpl. intros b b'. rewrite get_set. destruct (Z.eqb_spec b (blocks s)); intros T.
      + destruct both; inv T. simpl. rewrite get_set, Z.eqb_refl. split; auto; lia.
      + apply (twin_shape _ _ _ _ L) in T as []. destruct both; auto. simpl. rewrite get_set.
        destruct (Z.eqb_spec b' (blocks s')); split; auto; lia.
    - simpl. intros b b'. destruct (b =? blocks s); [destruct both; [eauto|easy]|apply L].
    - intros a a' b b'. simpl. destruct (Z.eqb_spec a (blocks s)), (Z.eqb_spec b (blocks s)); intros A B;
        try apply (twin_order _ _ _ _ L _ _ _ _ A B); destruct both; try discriminate;
        try apply (twin_older _ _ _ _ _ L) in A; try apply (twin_older _ _ _ _ _ L) in B;
        try injection A as <-; try injection B as <-; subst;
        repeat match goal with |- context [?x ?= ?y] => destruct (Z.compare_spec x y) end; auto; lia.
    - simpl. intros b site' m. destruct (Z.eqb_spec b (blocks s)); intros O Is.
      + inv O. destruct (Single Is) as [? Born]. split; auto. intros c k. destruct (Z.eqb_spec c (blocks s)); auto.
        intros O. specialize (Born _ _ _ O Is). lia.
      + destruct (single_once _ _ _ _ L _ _ _ O Is). split; auto. intros c k. destruct (Z.eqb_spec c (blocks s)); eauto.
        intros E. inv E. destruct (Single Is) as [_ Born]. specialize (Born _ _ _ O Is). lia.
    - pose proof (events_extend _ _ _ _ (with_block_extends both _ _ _ site n L) (events _ _ _ _ L)). now destruct both.
    - pose proof (fewer_steps _ _ _ _ L). now destruct both.
  Qed.

  (** The check of a statement reads only the shapes of blocks. *)
  Lemma check_renames W s s' o vs vs' : linked D W s s' ->
    (forall i, match o, i with Store Cell _ _, S _ | (Assign | Cons), _ => True | _, _ => renames (twin W) (operand vs i) (operand vs' i) end) ->
    check o vs' s' = check o vs s.
  Proof.
    intros L.
    assert (Block : forall v v' writes more, renames (twin W) v v' -> check_block s' writes v' more = check_block s writes v more).
    { intros ? ? ? ? [| |? ? ? ? T]; auto. simpl. now destruct (twin_shape _ _ _ _ L _ _ T) as [_ ->]. }
    assert (Count : forall v v' f g, renames (twin W) v v' -> (forall n, f n = g n) -> check_count v' f = check_count v g).
    { intros ? ? ? ? [] E; auto. simpl. now rewrite E. }
    assert (All : forall o, (forall i, renames (twin W) (operand vs i) (operand vs' i)) -> check o vs' s' = check o vs s).
    { clear o. intros o R. pose proof (R 0%nat) as A. pose proof (R 1%nat) as B. pose proof (R 2%nat) as N.
      induction o; cbn [check]; auto; unfold check_span, check_start;
        try solve [now destruct A]; try apply Block; auto.
      - unfold check_store, check_span. rewrite !(Block _ _ _ _ A). now destruct a, B.
      - f_equal; [now destruct B|]. apply Count; auto.
      - apply Count; auto. intros. now rewrite (Block _ _ _ _ A), (Block _ _ _ _ B).
      - rewrite (Block _ _ _ _ A). now destruct A. }
    intros R. destruct o as [| | | | |[]| | | | | | | | | | | | | |]; auto.
    cbn [check]. unfold check_store, check_span. cbn [check_stored]. now rewrite (Block _ _ _ _ (R 0%nat)).
  Qed.
End Memory.
