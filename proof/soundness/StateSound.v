(** Reading, widening, settling and assigning keep the invariant. *)
From Pcc Require Export Invariant.

Lemma lookup_update l t all k : lookup k (update l t all) = if same_location k l then Some t else lookup k all.
Proof.
  unfold update; simpl. destruct (same_location_spec k l); auto. induction all as [|[j u] rest IH]; simpl; auto.
  destruct (same_location_spec l j); simpl; destruct (same_location_spec k j); congruence.
Qed.

Lemma lookup_in l t all : lookup l all = Some t -> In (l, t) all.
Proof. induction all as [|[k u] rest IH]; simpl; [easy|]. destruct (same_location_spec l k); [left; congruence|auto]. Qed.

Lemma variable_assign x v s y : variable (assign (Some x) v s) y = if same_var y x then v else variable s y.
Proof. destruct x, y; simpl; rewrite ?get_set; auto. Qed.

Lemma same_expr_eq a : forall b, same_expr a b = true -> a = b.
Proof.
  induction a as [| |x|o|o]; intros [| |y|p|p]; simpl; intros; try discriminate; split_bools; f_equal; auto.
  - now destruct (same_var_spec x y).
  - destruct o, p; simpl in *; try discriminate; split_bools; congruence.
  - destruct o, p; simpl in *; try discriminate; split_bools; f_equal; auto using internal_arithmetic_dec_bl, internal_comparison_dec_bl.
Qed.

Lemma eval_unmentioned chosen f g e : (forall x, chosen x = false -> f x = g x) -> mentions chosen e = false -> eval f e = eval g e.
Proof. intros H. induction e; simpl; intros; split_bools; auto; f_equal; auto. Qed.

Lemma base_unchanged x v s h : is_ended_by x h = false -> value_of (assign (Some x) v s) (base h) = value_of s (base h).
Proof.
  assert (forall e, mentions (shares_bit x) e = false -> value_of (assign (Some x) v s) e = value_of s e).
  { intros e. apply eval_unmentioned. intros y. rewrite variable_assign. destruct (same_var_spec y x) as [->|]; auto.
    destruct x; simpl; now rewrite Z.eqb_refl. }
  unfold is_ended_by. destruct (base h); auto. unfold value_of. cbn [eval]. rewrite variable_assign. now intros ->.
Qed.

Lemma Forall2_weaken A B (R S : A -> B -> Prop) : (forall a b, R a b -> S a b) -> forall l k, Forall2 R l k -> Forall2 S l k.
Proof. induction 2; auto. Qed.

Lemma events_extend W W1 s s' : extends W W1 -> same_events (twin W) s s' -> same_events (twin W1) s s'.
Proof.
  intros E [? H]. split; auto. revert H. apply Forall2_weaken. intros a b [? H]. split; auto.
  revert H. apply Forall2_weaken. eauto using renames_extends.
Qed.

(** The states differ at most in their variables, in what their blocks hold, and in their steps. *)
Definition same_frame (s s1 : state) := blocks s1 = blocks s /\ shapes s1 = shapes s /\ input s1 = input s /\ shown s1 = shown s.

Lemma linked_frame D W s s' s1 s1' :
  linked D W s s' -> same_frame s s1 -> same_frame s' s1' -> steps s1' <= steps s1 -> linked D W s1 s1'.
Proof.
  intros [] (A & B & E & F) (A' & B' & E' & F') ?. constructor; unfold same_events; rewrite ?A, ?B, ?E, ?F, ?A', ?B', ?E', ?F'; auto.
Qed.

Lemma cell_of_extends D W W1 b u l : extends W W1 -> cell_of D W b u = Some l -> cell_of D W1 b u = Some l.
Proof. unfold cell_of. intros [E _]. destruct (origin W b) eqn:O; [now rewrite (E _ _ O)|easy]. Qed.

Lemma cell_of_inv D W b u l : cell_of D W b u = Some l ->
  exists s n c, origin W b = Some (s, n) /\ cell_at (site_form (sites D s)) u = Some c /\ l = CellOf s c.
Proof. unfold cell_of. destruct (origin W b) as [[s n]|]; [|easy]. intros H. cell_cases. subst. eauto 7. Qed.

Section State.
  Variable (D : declarations) (P : signature) (C : context).
  Hypothesis Fits : fits_context D P C.
  Notation may_hold := (may_hold D P C).
  Notation fresh_at := (fresh_at D P C).
  Notation satisfies := (satisfies D P C).
  Notation below_at := (below_at D P C).
  Notation admits := (admits D P C).
  Notation is_held := (is_held D C).
  Notation has := (has (sites D)).

  Lemma may_hold_extends M l W W1 v : extends W W1 -> may_hold M l W v -> may_hold M l W1 v.
  Proof. unfold Invariant.may_hold. destruct (is_tracked D P l); eauto using has_extends, might_hold_extends. Qed.

  Lemma untracked_not_local l : is_tracked D P l = false -> is_local l = false.
  Proof. unfold is_tracked. now destruct (is_local l). Qed.

  Lemma below_refl M l : below_at M M l.
  Proof. split; auto. Qed.

  Lemma below_trans M M1 M2 l : below_at M M1 l -> below_at M1 M2 l -> below_at M M2 l.
  Proof. intros [] []; split; auto. Qed.

  Lemma below_same M M1 l : lookup l (known M1) = lookup l (known M) -> below_at M M1 l.
  Proof. unfold Invariant.below_at, Invariant.may_hold, Invariant.fresh_at. intros ->. auto. Qed.

  Lemma admits_below M M1 l t : below_at M M1 l -> admits M l t -> admits M1 l t.
  Proof. intros [] []; split; auto. Qed.

  Lemma mark_within_fresh l m bound : mark_within m bound = true -> counts_as_fresh C l bound = true -> counts_as_fresh C l m = true.
  Proof. now destruct m, bound. Qed.

  Lemma read_sound M l t : read D P M l = Some t ->
    (forall W v, may_hold M l W v -> has W (kinds t) v) /\ (is_running C = true -> is_fresh t = true -> fresh_at M l = true).
  Proof.
    unfold read, Invariant.may_hold, Invariant.fresh_at. destruct (is_tracked D P l) eqn:T.
    - intros ->. split; auto. intros ->. unfold is_fresh. now destruct (mark_of t).
    - apply untracked_not_local in T. destruct (lookup l (fixed D)) eqn:F; intros E.
      + inv E. destruct (fixed_in_context _ _ _ Fits _ _ T F) as [-> H]. split; auto. apply H.
      + destruct (entry_in_context _ _ _ Fits _ _ T E). auto.
  Qed.

  Lemma widen_sound M l t M1 : widen D P M (l, t) = Accept M1 ->
    (forall k, below_at M M1 k) /\ held M1 = held M /\ unborn M1 = unborn M /\ admits M1 l t.
  Proof.
    unfold widen. destruct (is_tracked D P l) eqn:T; intros H; next H as old Old.
    - accepted H. split; [intros k|repeat split].
      + destruct (same_location_spec k l) as [->|]; [|apply below_same; cbn [known with_known]; rewrite lookup_update; now destruct (same_location_spec k l)].
        unfold Invariant.below_at, Invariant.may_hold, Invariant.fresh_at. cbn [known with_known]. rewrite lookup_update, T, Old.
        destruct (same_location_spec l l); [|easy]. split.
        * intros W v H ? E. inv E. apply has_union. auto.
        * destruct (is_running C); auto. simpl. now destruct (mark_of t), (mark_of old).
      + unfold Invariant.may_hold. cbn [known with_known]. rewrite lookup_update, T. destruct (same_location_spec l l); [|easy].
        intros W v H ? E. inv E. apply has_union. auto.
      + unfold Invariant.fresh_at. cbn [known with_known]. rewrite lookup_update, T. destruct (same_location_spec l l); [|easy].
        intros ->. simpl. now destruct (mark_of t), (mark_of old).
    - premise H as Within. accepted H. destruct (fixed_in_context _ _ _ Fits _ _ (untracked_not_local _ T) Old) as [F A].
      apply andb_prop in Within as [K Mk]. split; [auto using below_refl|repeat split].
      + unfold Invariant.may_hold. rewrite T. intros. apply A. eapply kinds_within_sound; eauto.
      + unfold Invariant.fresh_at. rewrite T, F. revert Mk. unfold stale_if, is_fresh. now destruct (mark_of t), (mark_of old).
  Qed.

  Lemma widen_all_sound writes : forall M M1, in_turn (widen D P) M writes = Accept M1 ->
    (forall k, below_at M M1 k) /\ held M1 = held M /\ unborn M1 = unborn M /\ forall l t, In (l, t) writes -> admits M1 l t.
  Proof.
    induction writes as [|[l t] rest IH]; cbn [in_turn]; intros M M2 H; [accepted H; split; [auto using below_refl|easy]|].
    next H as M1 First. apply widen_sound in First as (B & <- & <- & A). apply IH in H as (B1 & ? & ? & A1).
    split; [eauto using below_trans|]. split; auto. split; auto. intros ? ? [E|]; auto. inv E. eauto using admits_below.
  Qed.

  Lemma forget_other M l k : k <> l -> below_at M (forget M l) k.
  Proof. intros. apply below_same. cbn [forget known with_known]. rewrite lookup_update. now destruct (same_location_spec k l). Qed.

  (** The new marks claim no more of a place than the old ones. *)
  Definition claims_less M M1 W s p l :=
    below_at M M1 l /\ (fresh_at M1 l = true -> is_held M W s p -> is_held M1 W s p).

  Lemma satisfies_less Y M M1 W s s' : satisfies Y M W s s' -> first_unborn C M <= first_unborn C M1 ->
    (forall p l, located D W s p l -> claims_less M M1 W s p l) -> satisfies Y M1 W s s'.
  Proof.
    intros [L B T] U H. constructor; auto.
    - intros b site n O S. specialize (B b site n O S). lia.
    - intros p l Loc. destruct (T p l Loc) as [A F], (H p l Loc) as [[A1 F1] Held]. split; [auto|tauto].
  Qed.

  Lemma settle_sound chosen Y M M1 W s s' : settle D P chosen M = Accept M1 -> satisfies Y M W s s' ->
    satisfies Y M1 W s s' /\ (forall h, In h (held M1) -> chosen h = false) /\ unborn M1 = unborn M.
  Proof.
    intros H S. next H as M0 Widened. accepted H. apply widen_all_sound in Widened as (B & _ & U & A).
    split; [|split; auto; simpl; intros h I; apply filter_In in I as [_ I]; now split_bools].
    eapply satisfies_less; eauto; [unfold first_unborn; simpl; rewrite U; lia|]. intros p l Loc. split; [apply B|].
    intros F (R & h & I & Cov). split; auto. exists h. split; auto. apply filter_In. split; auto.
    destruct (chosen h) eqn:Chosen; auto. destruct Cov as (b & u & ? & ? & k & -> & _ & _ & _ & Cell & In).
    destruct Loc as [_ Loc]. assert (k = l) by congruence. subst k. destruct (A l (typed [] false)) as [_ Stale]; [|now destruct Stale].
    apply (in_map (fun l => (l, typed [] false))), in_flat_map. exists h. now rewrite filter_In.
  Qed.

  Lemma settle_all_sound Y M M1 W s s' : settle_all D P M = Accept M1 -> satisfies Y M W s s' ->
    satisfies Y M1 W s s' /\ held M1 = [] /\ unborn M1 = unborn M.
  Proof.
    intros H S. destruct (settle_sound _ _ _ _ _ _ _ H S) as (? & None & ?). split; auto. split; auto.
    destruct (held M1) as [|h]; auto. now discriminate (None h); left.
  Qed.

  Lemma ends_by_trans a b c : ends_by a b = true -> ends_by b c = true -> ends_by a c = true.
  Proof. destruct a, b, c; simpl; auto; try discriminate. rewrite !Z.leb_le. lia. Qed.

  Lemma marks_within_sound M bound W s s' : marks_within M bound = true ->
    satisfies nowhere M W s s' -> satisfies nowhere bound W s s'.
  Proof.
    unfold marks_within. intros H S. apply andb_prop in H as [H U]. apply andb_prop in H as [K Hs].
    rewrite forallb_forall in K, Hs. eapply satisfies_less; eauto.
    { unfold first_unborn. destruct (unborn M), (unborn bound); try discriminate; split_bools; lia. }
    intros p l _. split.
    - unfold Invariant.below_at, Invariant.may_hold, Invariant.fresh_at. destruct (is_tracked D P l); auto.
      destruct (lookup l (known bound)) as [t|] eqn:L; [|split; [easy|now destruct (is_running C)]].
      apply lookup_in, K in L. simpl in L. destruct (lookup l (known M)); [|easy]. apply andb_prop in L as []. split.
      + intros ? v Hv ? E. inv E. eauto using kinds_within_sound.
      + destruct (is_running C); eauto using mark_within_fresh.
    - intros _ (R & h & I & b & u & o & w & k & ? & V & ? & ? & ? & Cell). split; auto.
      apply Hs, existsb_exists in I as (g & ? & G). unfold path_within in G. split_bools.
      assert (E : base h = base g) by now apply same_expr_eq. exists g. split; auto. exists b, u, o, w, k. rewrite <- E.
      repeat split; eauto using ends_by_trans; try lia. apply is_among_in. rewrite forallb_forall in *. auto.
  Qed.

  Lemma reach_sound bound M why W s s' u : reach D P bound M why = Accept u ->
    satisfies nowhere M W s s' -> satisfies nowhere bound W s s'.
  Proof.
    intros H S. next H as M1 Settled. destruct (marks_within M1 bound) eqn:Within; [|easy].
    eapply marks_within_sound, settle_sound; eauto.
  Qed.

  Lemma covers_moves W W1 s s1 h p : extends W W1 -> value_of s1 (base h) = value_of s (base h) ->
    covers D W s h p -> covers D W1 s1 h p.
  Proof.
    intros E V (b & u & o & w & l & ? & ? & ? & ? & ? & ?). exists b, u, o, w, l. rewrite V. eauto 9 using cell_of_extends.
  Qed.

  (** The one way in which a state changes: each place is typed anew, or is as it was. *)
  Lemma satisfies_change (Y Y1 : place -> Prop) M M1 W W1 s s' s1 s1' :
    satisfies Y M W s s' -> extends W W1 -> linked D W1 s1 s1' -> born_before D (first_unborn C M1) W1 ->
    (forall p, Y p -> Y1 p) -> (forall h, In h (held M1) -> value_of s1 (base h) = value_of s (base h)) ->
    (forall p l, located D W1 s1 p l -> is_typed D P C Y1 M1 W1 s1 s1' p l \/
       located D W s p l /\ content s1 p = content s p /\ (agrees W s s' p -> agrees W1 s1 s1' p) /\ claims_less M M1 W s p l) ->
    satisfies Y1 M1 W1 s1 s1'.
  Proof.
    intros [_ _ T] E L B HY V H. constructor; auto. intros p l Loc.
    destruct (H p l Loc) as [|(Old & Same & Ag & [A1 F1] & Held)]; auto. destruct (T p l Old) as [A F]. split.
    - rewrite Same. eauto using may_hold_extends.
    - intros Fr. destruct (F (F1 Fr)) as [[|Hd]|]; auto. destruct (Held Fr Hd) as (? & h & ? & ?).
      left. right. split; eauto using covers_moves.
  Qed.

  Definition same_store (s s1 : state) :=
    locals s1 = locals s /\ globals s1 = globals s /\ shapes s1 = shapes s /\ units s1 = units s.

  Lemma satisfies_relink Y M W s s' s1 s1' :
    satisfies Y M W s s' -> same_store s s1 -> same_store s' s1' -> linked D W s1 s1' -> satisfies Y M W s1 s1'.
  Proof.
    intros [_ B T] (? & ? & ? & ?) (? & ? & ? & ?) L. constructor; auto.
    destruct s, s', s1, s1'; simpl in *; subst. exact T.
  Qed.

  Lemma satisfies_step (both : bool) Y M W s s' : satisfies Y M W s s' -> satisfies Y M W (step s) (if both then step s' else s').
  Proof.
    intros S. pose proof (fewer_steps _ _ _ _ (are_linked _ _ _ _ _ _ _ _ S)).
    destruct both; (eapply satisfies_relink; [eauto|easy|easy|eapply linked_frame; [apply S|easy|easy|simpl; lia]]).
  Qed.

  Lemma idle_store l M : is_running C = false -> may_store D P l = true -> fresh_at M l = true ->
    exists s c, l = CellOf s c /\ is_removed (sites D s) = true.
  Proof.
    intros R. unfold may_store, Invariant.fresh_at. rewrite R, (idle_is_removable _ _ _ Fits R). simpl.
    destruct (is_local l) eqn:L; [rewrite (locals_not_inherited _ _ _ Fits _ L); now destruct (is_tracked _ _ _)|]. simpl.
    intros H F. apply orb_prop in H as [H|H]; [exfalso|destruct l; [easy|eauto]].
    destruct (is_tracked D P l); [split_bools; congruence|]. destruct (lookup l (fixed D)) eqn:Fixed; [|easy].
    destruct (fixed_in_context _ _ _ Fits _ _ L Fixed). split_bools. congruence.
  Qed.

  (** [both]: the optimized program assigns too. *)
  Lemma assign_to_sound (both : bool) Y to t M M1 W s s' v v' :
    assign_to D P to t M = Accept M1 -> satisfies Y M W s s' -> has W (kinds t) v ->
    (is_running C = true -> mark_of t <> Stale -> both = true /\ renames (twin W) v v') ->
    satisfies Y M1 W (assign to v s) (if both then assign to v' s' else s').
  Proof.
    destruct to as [x|]; cbn [assign_to]; intros H S Has Fresh; [|accepted H; now destruct both].
    premise H as May. next H as M0 Settled. destruct (settle_sound _ _ _ _ _ _ _ Settled S) as (S0 & Others & _).
    apply widen_sound in H as (B & Held & U & A & F). simpl in Held, U.
    eapply satisfies_change; eauto.
    - eapply linked_frame; [apply S| | |pose proof (fewer_steps _ _ _ _ (are_linked _ _ _ _ _ _ _ _ S))]; now destruct both, x.
    - unfold first_unborn. rewrite U. apply S0.
    - rewrite Held. auto using base_unchanged.
    - assert (Less : forall p l, l <> Named x -> claims_less M0 M1 W s p l).
      { intros p l N. split; [eauto using below_trans, forget_other|]. unfold Invariant.is_held. now rewrite Held. }
      intros [y|b u] l Loc.
      + cbn [located] in Loc. subst l. unfold is_typed. cbn [content agrees located]. rewrite variable_assign.
        destruct (same_var_spec y x) as [->|N].
        * left. split; auto. intros Fr. right. destruct (is_running C) eqn:R.
          -- destruct Fresh as [-> ?]; auto. rewrite variable_assign. now destruct (same_var_spec x x).
          -- now destruct (idle_store _ _ R May Fr) as (? & ? & ? & _).
        * right. split; auto. split; auto. split; [|apply Less; congruence]. destruct both; auto. rewrite variable_assign. now destruct (same_var_spec y x).
      + right. assert (Old : located D W s (Unit b u) l) by now destruct x.
        split; auto. split; [now destruct x|]. split; [now destruct both, x|]. apply Less.
        destruct Old as [_ Cell]. apply cell_of_inv in Cell as (? & ? & ? & _ & _ & ->). discriminate.
  Qed.

  Definition describes W (t : type) (v v' : value) : Prop :=
    has W (kinds t) v /\ (is_running C = true -> is_fresh t = true -> renames (twin W) v v').

  Lemma operand_type_sound M e t W s s' : operand_type D P M e = Accept t -> satisfies nowhere M W s s' ->
    describes W t (value_of s e) (value_of s' e).
  Proof.
    intros H [L _ T]. apply present_accepts in H. split.
    - eapply type_of_sound; eauto. intros x u R. apply read_sound in R as [R _]. apply R, (T (Variable_ x)). reflexivity.
    - intros Run. eapply type_of_fresh; eauto using twin_order. intros x u R F. apply read_sound in R as [_ R].
      destruct (T (Variable_ x) _ eq_refl) as [_ [[[]|(_ & ? & _ & ? & ? & ? & ? & ? & ? & _)]|]]; auto. discriminate.
  Qed.

  Definition describe W (ts : list type) (vs vs' : list value) : Prop :=
    length ts = length vs /\ length vs' = length vs /\
    forall i, describes W (nth i ts (typed [IsInt 0] true)) (operand vs i) (operand vs' i).

  Lemma operand_types_sound M W s s' : satisfies nowhere M W s s' -> forall es zeroed ts,
    operand_types D P M es zeroed = Accept ts -> describe W ts (map (value_of s) es) (map (value_of s') (zero es zeroed)).
  Proof.
    intros S. induction es as [|e es IH]; cbn [operand_types]; intros zeroed ts H.
    - accepted H. split; auto. split; auto. unfold operand. intros []; split; simpl; auto.
    - apply bind_accepts in H as (t & First & H). next H as rest Rest. accepted H. apply IH in Rest as (A & B & Rest).
      split; [simpl; congruence|]. split; [simpl; congruence|]. intros [|i]; [|apply Rest].
      destruct (operand_type_sound _ _ _ _ _ _ First S) as [? F]. split; auto. cbn [nth]. unfold stale_if. rewrite is_fresh_typed.
      intros R Fr. split_bools. simpl. destruct (hd false zeroed); [easy|auto].
  Qed.
End State.
