(** What a type says of a value, and that expressions have their types. *)
From Pcc Require Export Types LayoutsSound Promise.

(** What the proof remembers of the source's blocks: each one's site and size, and its twin in the optimized run. *)
Record world := { origin : Z -> option (Z * Z); twin : renaming }.

Definition extends (W W1 : world) : Prop :=
  (forall b o, origin W b = Some o -> origin W1 b = Some o) /\ (forall b b', twin W b = Some b' -> twin W1 b = Some b').

Lemma extends_refl W : extends W W.
Proof. split; auto. Qed.

Lemma extends_trans W W1 W2 : extends W W1 -> extends W1 W2 -> extends W W2.
Proof. intros [] []; split; auto. Qed.

Lemma renames_extends W W1 v v' : extends W W1 -> renames (twin W) v v' -> renames (twin W1) v v'.
Proof. intros [_ E] []; constructor; auto. Qed.

#[export] Hint Resolve extends_refl : core.
#[export] Hint Constructors renames : core.

Section Meaning.
  Variable (sites : Z -> site).

  Definition points (W : world) (a : address) (b offset : Z) (window : option (Z * Z)) : Prop :=
    exists n o, origin W b = Some (site_of a, n) /\ (forall known, offset_in a = Some known -> known = o) /\
      (forall u, 0 <= u < n -> exists c, cell_at (site_form (sites (site_of a))) u = Some c) /\
      forall u, 0 <= u < n -> (nested a = true -> allows window u 1 = true) ->
        exists c, cell_at (region a) (u - offset + o) = Some c /\
                  cell_at (site_form (sites (site_of a))) u = Some (first_cell a + c).

  Inductive is_kind (W : world) : kind -> value -> Prop :=
  | is_int n : is_kind W (IsInt n) (Int n)
  | is_nil : is_kind W IsNil Nil
  | scalar_int n : is_kind W IsScalar (Int n)
  | scalar_nil : is_kind W IsScalar Nil
  | is_pointing a b offset window : points W a b offset window -> is_kind W (IsAddress a) (Address b offset window).
  Hint Constructors is_kind : core.

  Definition has (W : world) (ks : list kind) (v : value) : Prop := exists k, In k ks /\ is_kind W k v.

  Lemma has_first W k ks v : is_kind W k v -> has W (k :: ks) v.
  Proof. exists k; simpl; auto. Qed.

  Lemma has_later W k ks v : has W ks v -> has W (k :: ks) v.
  Proof. intros (j & ? & ?). exists j; simpl; auto. Qed.
  Hint Resolve has_first has_later : core.

  Lemma has_extends W W1 ks v : extends W W1 -> has W ks v -> has W1 ks v.
  Proof.
    intros [E _] (k & I & K). exists k. split; auto. destruct K; constructor.
    destruct H as (n & o & ? & ?). exists n, o. auto.
  Qed.

  Lemma has_address W ks b offset window :
    has W ks (Address b offset window) -> exists a, In a (addresses ks) /\ points W a b offset window.
  Proof. intros (k & I & K). inv K. exists a. split; auto. apply in_flat_map. exists (IsAddress a); simpl; auto. Qed.

  Lemma kind_within_sound W k bound v : kind_within k bound = true -> is_kind W k v -> is_kind W bound v.
  Proof.
    intros H K. destruct K, bound as [| | |c]; try discriminate; simpl in H; split_bools; subst; auto.
    unfold address_within in H. split_bools. apply same_form_eq in H1. constructor.
    destruct H0 as (n & o & O & Known & R). exists n, o. rewrite <- H, <- H1, <- H3, <- H4. repeat split; try tauto.
    intros known E. rewrite E in H2. auto using is_some_of_eq.
  Qed.

  Lemma kinds_within_sound W ks bound v : kinds_within ks bound = true -> has W ks v -> has W bound v.
  Proof.
    intros H (k & I & K). eapply forallb_forall in H; eauto. apply existsb_exists in H as (j & ? & ?).
    exists j. eauto using kind_within_sound.
  Qed.

  Lemma has_add W k ks v : is_kind W k v \/ has W ks v -> has W (add_kind k ks) v.
  Proof.
    unfold add_kind. destruct (existsb (kind_within k) ks) eqn:E.
    - apply existsb_exists in E as (j & ? & ?). intros [|]; auto. exists j. eauto using kind_within_sound.
    - cbv zeta. set (wide := if _ && _ then _ else _). intros [K|(j & I & K)].
      + apply has_first. subst wide. destruct K; simpl; auto. destruct (existsb is_int_kind ks); auto.
      + destruct (kind_within j wide) eqn:J; [eauto using kind_within_sound|].
        apply has_later. exists j. rewrite filter_In, J. auto.
  Qed.

  Lemma has_union W a b v : has W a v \/ has W b v -> has W (union a b) v.
  Proof.
    induction a as [|k a IH]; simpl; [intros [(? & [] & _)|]; auto|].
    intros H. apply has_add. destruct H as [(j & [->|] & ?)|]; auto. right. apply IH. left. now exists j.
  Qed.

  Lemma has_flat_map W A (f : A -> list kind) all a v : In a all -> has W (f a) v -> has W (flat_map f all) v.
  Proof. intros I (k & ? & ?). exists k. rewrite in_flat_map. eauto. Qed.

  Lemma constant_sound W ks n m : constant ks = Some n -> has W ks (Int m) -> m = n.
  Proof.
    unfold constant. cbv zeta. destruct (forallb _ ks) eqn:F; intros H (k & I & K); inv H.
    eapply forallb_forall in F; eauto. inv K; [now split_bools|discriminate].
  Qed.

  Lemma kind_truth_sound W k v b : is_kind W k v -> kind_truth k = Some b -> is_true v = b.
  Proof. intros [] E; inv E; auto. Qed.

  Lemma is_always_sound W b ks v : is_always b ks = true -> has W ks v -> is_true v = b.
  Proof.
    intros F (k & I & K). eapply forallb_forall in F; eauto. cbv beta in F.
    destruct (kind_truth k) eqn:T; try discriminate. split_bools. subst. eauto using kind_truth_sound.
  Qed.

  Lemma points_shifted W a b offset window distance offset' :
    points W a b offset window ->
    (forall o, (forall known, offset_in a = Some known -> known = o) -> exists o',
       (forall known, offset' = Some known -> known = o') /\
       forall x, cell_at (region a) (x + o') = cell_at (region a) (x + (o + distance))) ->
    points W (with_offset a offset') b (offset + distance) window.
  Proof.
    intros (n & o & O & Known & Total & R) H. destruct (H o Known) as (o' & ? & Same). exists n, o'. simpl. repeat split; auto.
    intros u U N. rewrite Same. replace (u - (offset + distance) + (o + distance)) with (u - offset + o) by lia. auto.
  Qed.

  Lemma points_moved W a b offset window distance :
    points W a b offset window -> points W (moved a distance) b (offset + distance) window.
  Proof.
    intros H. apply points_shifted; auto. intros o Known.
    exists (match region a with Tuple _ => o + distance | Repeats l => (o + distance) mod stride l end). split.
    - destruct (offset_in a) as [k|]; simpl; intros ? E; inv E. now rewrite (Known k).
    - destruct (region a); simpl; auto. intros. now rewrite Zplus_mod_idemp_r.
  Qed.

  Lemma points_strided W a b offset window count step :
    points W a b offset window -> points W (strided a step) b (offset + count * step) window.
  Proof.
    intros H. assert (Any : points W (with_offset a None) b (offset + count * step) window).
    { apply points_shifted; auto. intros o _. now exists (o + count * step). }
    unfold strided. destruct (region a) eqn:R; auto. destruct (Z.eqb_spec (step mod stride l) 0) as [Z|]; auto.
    replace a with (with_offset a (offset_in a)) by now destruct a.
    apply points_shifted; auto. intros o Known. exists o. split; auto. rewrite R. intros x. simpl. f_equal.
    rewrite Z.add_assoc, <- (Zplus_mod_idemp_r (count * step)), <- Zmult_mod_idemp_r, Z, Z.mul_0_r, Zmod_0_l. f_equal. lia.
  Qed.

  Lemma allows_part window start n u : allows window start n = true -> start <= u < start + n -> allows window u 1 = true.
  Proof. destruct window as [[]|]; simpl; auto. intros. split_bools. apply andb_true_intro. rewrite !Z.leb_le. lia. Qed.

  Lemma points_windowed W a b offset window length : points W a b offset window -> allows window offset length = true ->
    points W (windowed a length) b offset (Some (offset, length)).
  Proof.
    intros (n & o & O & Known & Total & R) A.
    assert (Inside : forall u, allows (Some (offset, length)) u 1 = true -> offset <= u < offset + length)
      by (simpl; intros; split_bools; lia).
    assert (Same : points W a b offset (Some (offset, length))) by (exists n, o; eauto 9 using allows_part).
    unfold windowed. destruct (region a) as [|l] eqn:Region, (offset_in a) as [start|]; auto.
    destruct (if _ && _ then _ else None) as [[[first inner] at_]|] eqn:E; auto. cell_cases.
    rewrite <- (Known start eq_refl) in *. exists n, at_. cbn [site_of offset_in nested region first_cell].
    repeat split; auto; try congruence. intros u U N. specialize (Inside u (N eq_refl)).
    destruct (R u U) as (c & C & ->); eauto using allows_part. simpl in C. rewrite Z.mod_small, Z.add_comm in C by lia.
    destruct (enclosing_sound _ _ _ _ _ _ _ E (u - offset) c) as (c' & ? & ->); auto; try lia. rewrite Z.add_comm. eauto.
  Qed.

  Lemma points_in_site W s n b offset window known : origin W b = Some (s, n) ->
    (forall u, 0 <= u < n -> exists c, cell_at (site_form (sites s)) u = Some c) ->
    (forall o, known = Some o -> o = offset) -> points W (in_site sites s known) b offset window.
  Proof.
    intros O Total K. exists n, offset. simpl. repeat split; auto. intros u U _.
    replace (u - offset + offset) with u by lia. destruct (Total u U). eauto.
  Qed.

  Lemma has_truth W o b : (forall c, o = Some c -> b = c) -> has W (of_truth o) (truth b).
  Proof. unfold truth. destruct o as [c|]; intros H; simpl; auto. rewrite (H c); auto. Qed.

  Lemma unary_sound W o k v : is_kind W k v -> has W (unary_kinds sites o k) (apply_unary o v).
  Proof.
    intros K. destruct o; try solve [destruct K; simpl; auto].
    - apply has_truth. destruct (kind_truth k) eqn:T; intros ? E; inv E. f_equal. eauto using kind_truth_sound.
    - destruct K; simpl; auto. destruct (allows _ _ _) eqn:A; eauto 6 using points_windowed.
    - destruct K; simpl; auto. apply has_first. constructor. destruct H as (n & o & O & Known & Total & R).
      destruct (nested a) eqn:N; [eapply points_in_site; eauto; discriminate|].
      exists n, o. rewrite N. repeat split; auto. intros. apply R; auto; discriminate.
  Qed.

  Lemma stepped_sound W a b offset window k n step : points W a b offset window -> is_kind W k (Int n) ->
    has W (stepped a k step) (point b (offset + n * step) window).
  Proof. intros H K. unfold point. inv K; simpl; destruct (may_point _ _); auto using points_moved, points_strided. Qed.

  Lemma binary_sound W o j k v w : is_kind W j v -> is_kind W k w -> has W (binary_kinds o j k) (apply_binary o v w).
  Proof.
    intros J K.
    assert (Step : forall a b offset window k n step at_, points W a b offset window -> is_kind W k (Int n) ->
      at_ = offset + n * step -> has W (stepped a k step) (point b at_ window)) by (intros; subst; now apply stepped_sound).
    destruct o.
    4, 5: pose proof (fun b => kind_truth_sound _ _ _ b J) as A; pose proof (fun b => kind_truth_sound _ _ _ b K) as B;
      apply has_truth; destruct (kind_truth j) as [[]|], (kind_truth k) as [[]|]; intros ? E; inv E;
      rewrite ?(A _ eq_refl), ?(B _ eq_refl); auto using andb_false_r, orb_true_r.
    all: destruct J, K; cbn [binary_kinds apply_binary];
      try solve [eapply Step with (n := n); eauto; lia]; unfold truth; simpl; auto;
      try solve [destruct (calculate _ _ _); simpl; auto]; destruct (_ =? _); auto.
  Qed.

  Lemma type_of_sound W read variable e : (forall x t, read x = Some t -> has W (kinds t) (variable x)) ->
    forall t, type_of sites read e = Some t -> has W (kinds t) (eval variable e).
  Proof.
    intros R. induction e as [| | |o a IH|o a IHa b IHb]; simpl; intros t E; auto; try solve [inv E; simpl; auto].
    - destruct (type_of _ _ a); inv E. destruct (IH _ eq_refl) as (k & ? & ?).
      apply has_union. eauto using has_flat_map, unary_sound.
    - destruct (type_of _ _ a), (type_of _ _ b); inv E. destruct (IHa _ eq_refl) as (j & ? & ?), (IHb _ eq_refl) as (k & ? & ?).
      apply has_union. left. eapply has_flat_map; eauto. eauto using has_flat_map, binary_sound.
  Qed.
End Meaning.

#[export] Hint Constructors is_kind : core.
#[export] Hint Resolve has_first has_later : core.

Lemma is_fresh_typed ks b : is_fresh (typed ks b) = b.
Proof. now destruct b. Qed.

Lemma renames_truth f v v' : renames f v v' -> is_true v' = is_true v.
Proof. now intros []. Qed.

Lemma keeps_order_eqb f a a' b b' : keeps_order f -> f a = Some a' -> f b = Some b' -> (a' =? b') = (a =? b).
Proof. intros O A B. now rewrite !Z.eqb_compare, (O _ _ _ _ A B). Qed.

Lemma type_of_fresh sites f read variable variable' e : keeps_order f ->
  (forall x t, read x = Some t -> is_fresh t = true -> renames f (variable x) (variable' x)) ->
  forall t, type_of sites read e = Some t -> is_fresh t = true -> renames f (eval variable e) (eval variable' e).
Proof.
  intros O R. induction e as [| | |o a IH|o a IHa b IHb]; simpl; intros t E F; eauto.
  - destruct (type_of _ _ a); inv E. rewrite is_fresh_typed in F.
    destruct (IH _ eq_refl F), o; simpl; unfold truth; auto. destruct (allows _ _ _); auto.
  - destruct (type_of _ _ a), (type_of _ _ b); inv E. rewrite is_fresh_typed in F. apply andb_prop in F as [Fa Fb].
    destruct (IHa _ eq_refl Fa) as [| |p p' ? ? A], (IHb _ eq_refl Fb) as [| |q q' ? ? B], o; simpl; unfold truth, point; auto;
      try rewrite (keeps_order_eqb _ _ _ _ _ O A B); try rewrite (O _ _ _ _ A B); auto;
      try solve [destruct (may_point _ _); auto]; try solve [destruct (calculate _ _ _); auto]. destruct (p =? q); auto.
Qed.
