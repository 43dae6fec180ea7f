(** Each rule for a simple statement keeps the invariant. *)
From Pcc Require Export MemorySound.

Lemma Forall2_in_left A B (R : A -> B -> Prop) l k a : Forall2 R l k -> In a l -> exists b, In b k /\ R a b.
Proof. induction 1; simpl; [easy|]. intros [<-|I]; [eauto|]. destruct (IHForall2 I) as (? & ? & ?). eauto. Qed.

Lemma nth_unit_range f n k : 0 <= k < len (map f (range 0 n)) -> nth_unit (map f (range 0 n)) k = f k.
Proof. rewrite len_map_range. intros. unfold nth_unit. rewrite nth_map_range by lia. auto. Qed.

Lemma nth_unit_bytes bytes k : exists n, nth_unit (map byte bytes) k = Int n.
Proof. unfold nth_unit. change (Int 0) with (byte 0). rewrite map_nth. unfold byte. eauto. Qed.

Lemma len_map A B (f : A -> B) all : len (map f all) = len all.
Proof. unfold len. now rewrite map_length. Qed.

Lemma not_stale_typed ks b : mark_of (typed ks b) <> Stale -> b = true.
Proof. now destruct b. Qed.

Lemma decode_renames f a start contents contents' v : Forall2 (renames f) contents contents' ->
  decode a start contents = Some v -> exists v', decode a start contents' = Some v' /\ renames f v v'.
Proof.
  intros R. assert (First : renames f (operand contents 0) (operand contents' 0)) by (unfold operand; destruct R; simpl; auto).
  assert (Same : forallb is_integer contents' = forallb is_integer contents /\ forallb is_address contents' = forallb is_address contents
    /\ little_endian contents' = little_endian contents).
  { clear First. induction R as [|? ? ? ? [] _ (A & B & E)]; auto; cbn [forallb little_endian fold_right];
      fold (little_endian l') (little_endian l); now rewrite A, B, E. }
  unfold decode. destruct Same as (-> & -> & ->). destruct a; intros H; cell_cases; subst; eauto.
Qed.

Lemma as_bytes_sound sites W ks n : ((forall m, has sites W ks (Int m) -> m = 0) -> n = 0) -> is_kind sites W (as_bytes ks) (Int n).
Proof.
  unfold as_bytes. destruct (is_some_of _ _) eqn:E; auto. apply is_some_of_eq in E. intros ->; eauto using constant_sound.
Qed.

Lemma has_addresses sites W ks b offset window :
  has sites W ks (Address b offset window) -> has sites W (map IsAddress (addresses ks)) (Address b offset window).
Proof. intros H. apply has_address in H as (a & ? & ?). exists (IsAddress a). auto using in_map. Qed.

Lemma decode_has sites W a start contents v ks : (forall u, In u contents -> has sites W ks u) ->
  decode a start contents = Some v -> len contents = Z.max 0 (width a) -> has sites W (as_loaded a ks) v.
Proof.
  unfold decode. destruct a; cbn [width as_loaded as_stored]; intros Has H Length; cell_cases; subst; auto.
  - destruct contents; [easy|]. apply Has. now left.
  - destruct contents as [|[] ?]; try easy. apply has_later, has_addresses, Has. now left.
  - apply has_first, as_bytes_sound. intros Zero. replace (little_endian contents) with 0; auto. clear - Has Zero.
    induction contents as [|u rest IH]; auto. unfold little_endian in *. cbn [fold_right]. rewrite <- IH by auto using in_cons.
    destruct u; auto. rewrite (Zero n); auto using in_eq.
Qed.

Section Rules.
  Variable (D : declarations) (P : signature) (C : context).
  Hypothesis Fits : fits_context D P C.
  Notation satisfies := (satisfies D P C).
  Notation claims_less := (claims_less D P C).
  Notation has := (has (sites D)).

  Definition about_to_be_held W (v : value) (fields : list (Z * list location)) (p : place) : Prop :=
    is_running C = true /\ exists b k ls l, v = Address b 0 None /\ In (k, ls) fields /\ p = Unit b k /\ cell_of D W b k = Some l /\ In l ls.

  Variable (removed : bool) (c : choice) (pointer : expr) (ts : list type) (vs vs' : list value) (W : world) (s s' : state).
  Definition both := is_running C && negb removed.
  Definition is_pointer (e : expr) := value_of s e = operand vs 0.
  Hypothesis Operands : describe D C W ts vs vs'.
  Hypothesis Pointer_ : is_pointer pointer.

  (** The source does [d], and the optimized program, unless it leaves the statement out, does [d']. *)
  Definition matches (e : effect) (d d' : done) : Prop :=
    match d with
    | Stops how => how = Unmodelled
    | Gives v s1 => exists W1 v' s1', extends W W1 /\ (if both then d' = Gives v' s1' else s1' = s') /\
        satisfies (about_to_be_held W1 v (holding e)) (after e) W1 s1 s1' /\
        has W1 (kinds (gives e)) v /\ (both = true -> is_fresh (gives e) = true -> renames (twin W1) v v')
    end.

  Definition keeps (rule : marks -> checked effect) (o : op) : Prop :=
    forall M e, rule M = Accept e -> satisfies nowhere M W s s' -> check o vs s = None ->
      (both = true -> steers_freshly o ts = true) -> matches e (perform o vs s) (perform o vs' s').

  Lemma both_inv : both = true -> is_running C = true /\ removed = false.
  Proof. unfold both. intros. now split_bools. Qed.

  Lemma operand_has i : has W (kinds (operand_of ts i)) (operand vs i).
  Proof. apply Operands. Qed.

  Lemma operand_fresh i : both = true -> is_fresh (operand_of ts i) = true -> renames (twin W) (operand vs i) (operand vs' i).
  Proof. intros B. apply Operands, both_inv, B. Qed.

  Lemma all_fresh i : forallb is_fresh ts = true -> is_fresh (operand_of ts i) = true.
  Proof.
    unfold operand_of. rewrite forallb_forall. destruct (nth_in_or_default i ts (typed [IsInt 0] true)) as [| ->]; auto.
  Qed.

  Lemma steering i : both = true -> forallb is_fresh ts = true -> renames (twin W) (operand vs i) (operand vs' i).
  Proof. auto using operand_fresh, all_fresh. Qed.

  Lemma matches_in_place M t v v' s1 s1' d' : satisfies nowhere M W s1 (if both then s1' else s') -> has W (kinds t) v ->
    (both = true -> d' = Gives v' s1' /\ (is_fresh t = true -> renames (twin W) v v')) ->
    matches (Build_effect M t []) (Gives v s1) d'.
  Proof.
    intros [L B T] H Both. exists W, v', (if both then s1' else s'). split; auto. split; [destruct both; auto; now apply Both|].
    split; [|split; auto; apply Both]. constructor; auto. intros p l Loc. destruct (T p l Loc) as [? F]. split; auto.
    unfold nowhere in F. simpl. tauto.
  Qed.

  Lemma matches_integer M n s1 s1' d' : satisfies nowhere M W s1 (if both then s1' else s') ->
    (both = true -> d' = Gives (Int n) s1') -> matches (Build_effect M scalar []) (Gives (Int n) s1) d'.
  Proof. intros. eapply matches_in_place with (v' := Int n); simpl; eauto. Qed.

  Lemma unchanged M : satisfies nowhere M W s s' -> satisfies nowhere M W s (if both then s' else s').
  Proof. now destruct both. Qed.

  Lemma assign_sound : keeps (rule_assign ts) Assign.
  Proof.
    intros M e H S _ _. accepted H. apply matches_in_place with (v' := operand vs' 0) (s1' := s');
      auto using unchanged, operand_has, operand_fresh.
  Qed.

  Lemma size_sound : keeps rule_size Size.
  Proof.
    intros M e H S Check Steers. accepted H. cbn [perform check] in *. destruct (operand vs 0) eqn:A; try discriminate.
    apply matches_integer with (s1' := s'); auto using unchanged. intros B. pose proof (steering 0 B (Steers B)) as R.
    rewrite A in R. inv R. now destruct (twin_shape _ _ _ _ (are_linked _ _ _ _ _ _ _ _ S) block b') as [_ ->].
  Qed.

  Lemma effect_sound o : match o with Print | Putc | PutError | Assert | Divisor | Check _ => True | _ => False end ->
    keeps rule_effect o.
  Proof. intros Is M e H S _ _. accepted H. destruct o; try easy; apply matches_integer with (s1' := s'); auto using unchanged. Qed.

  Lemma ask_sound q : both = true -> keeps rule_effect (Ask q).
  Proof.
    intros B M e H S _ _. accepted H. cbn [perform]. pose proof (are_linked _ _ _ _ _ _ _ _ S) as L.
    destruct (events _ _ _ _ L) as [-> ?].
    eapply matches_integer; eauto. rewrite B. eapply satisfies_relink; eauto; try easy. now constructor; try apply L.
  Qed.

  Lemma starts_from_covers h q b offset window : starts_from pointer h = true -> covers D W s h q -> operand vs 0 = Address b offset window ->
    exists u, q = Unit b u /\ low h <= u - offset /\ ends_by (Some (u - offset + 1)) (high h) = true.
  Proof.
    intros E%same_expr_eq (? & u & ? & ? & ? & ? & V & ? & ? & _) A. rewrite E, Pointer_, A in V. inv V. eauto.
  Qed.

  Lemma starts_from_address h q : starts_from pointer h = true -> covers D W s h q -> exists b offset window, operand vs 0 = Address b offset window.
  Proof.
    intros E%same_expr_eq (? & u & ? & ? & ? & ? & V & _). rewrite E, Pointer_ in V. eauto.
  Qed.

  Lemma load_sound a distance : keeps (rule_load D P removed pointer ts a distance) (Load a distance).
  Proof.
    intros M e H S Check Steers. unfold rule_load in H. set (ls := touched _ _ _) in H. next H as t Read. cbv zeta in H.
    set (fresh := _ && _) in H. premise H as Fresh. accepted H. next Read as all Each. apply each_accepts in Each.
    cbn [check perform] in *. destruct (operand vs 0) as [| |b offset window] eqn:A; try discriminate.
    pose proof (are_linked _ _ _ _ _ _ _ _ S) as L.
    assert (Units : forall k, 0 <= k < width a -> has W (kinds t) (unit_at s b (offset + distance + k)) /\
      (both = true -> fresh = true -> agrees W s s' (Unit b (offset + distance + k)))).
    { intros k K. pose proof (operand_has 0) as Has. rewrite A in Has.
      destruct (touched_sound _ _ _ _ _ _ _ _ _ _ _ (Some (width a)) k L Has Check) as (l & Loc & I); [congruence|auto|].
      destruct (Forall2_in_left _ _ _ _ _ _ Each I) as (u & In & R). apply present_accepts, (read_sound _ _ _ Fits) in R as [R F].
      destruct (are_typed _ _ _ _ _ _ _ _ S _ _ Loc) as [May Ag]. subst fresh. accepted Read. split.
      - apply has_union. left. eapply has_flat_map; eauto.
      - rewrite is_fresh_typed, andb_true_iff, !forallb_forall. intros B [Fr Misses]. apply both_inv in B as [Run _].
        destruct Ag as [[[]|(_ & h & Held & Cov)]|]; auto. exfalso. apply Misses, orb_prop in Held as [Apart|Disjoint].
        + apply andb_prop in Apart as [From Apart]. destruct (starts_from_covers _ _ _ _ _ From Cov A) as (? & E & ? & Ends). inv E.
          apply orb_prop in Apart as [Apart|]; [apply (ends_by_trans _ _ _ Ends) in Apart; simpl in Apart|]; split_bools; lia.
        + destruct Cov as (? & ? & ? & ? & l' & E & _ & _ & _ & Cell & Among). inv E. destruct Loc as [_ Loc].
          rewrite Loc in Cell. inv Cell. eapply forallb_forall in Disjoint; eauto. apply is_among_in in Among. split_bools. congruence. }
    destruct (decode a _ _) as [v|] eqn:Decoded; [|reflexivity].
    assert (Other : exists v', both = true -> perform (Load a distance) vs' s' = Gives v' s' /\ (fresh = true -> renames (twin W) v v')).
    { destruct both eqn:B; [|now exists Nil]. pose proof (steering 0 B (Steers eq_refl)) as R. rewrite A in R. cbn [perform]. inv R.
      destruct fresh.
      - edestruct (decode_renames (twin W)) with (contents' := map (unit_at s' b') (range (offset + distance) (width a))) as (v' & -> & ?);
          [|eauto|eauto].
        assert (All : forall u, In u (range (offset + distance) (width a)) -> renames (twin W) (unit_at s b u) (unit_at s' b' u)).
        { intros u I. apply in_range in I. replace u with (offset + distance + (u - (offset + distance))) by lia. apply Units; auto; lia. }
        clear - All. induction (range _ _); simpl in *; auto.
      - apply both_inv in B as [_ Kept]. rewrite Kept in Fresh. destruct a; try discriminate. simpl. now eexists. }
    destruct Other as [v' Other]. apply matches_in_place with (v' := v') (s1' := s'); auto using unchanged.
    - eapply decode_has; eauto using len_map_range. intros ? (u & <- & I%in_range)%in_map_iff.
      replace u with (offset + distance + (u - (offset + distance))) by lia. apply Units. lia.
    - now rewrite is_fresh_typed.
  Qed.

  Lemma claims_trans M M1 M2 q l : claims_less M M1 W s q l -> claims_less M1 M2 W s q l -> claims_less M M2 W s q l.
  Proof. intros [[] ?] [[] ?]. split; [split|]; auto. Qed.

  Lemma claims_more_held M M1 q l : below_at D P C M M1 l -> incl (held M) (held M1) -> claims_less M M1 W s q l.
  Proof. intros B I. split; auto. intros _ (? & h & ? & ?). split; eauto. Qed.

  Lemma clear_sound distance n M q l :
    (forall b offset window u, operand vs 0 = Address b offset window -> q = Unit b u -> distance <= u - offset ->
       ends_by (Some (u - offset + 1)) (option_map (Z.add distance) n) = true -> False) ->
    claims_less M (clear pointer distance n M) W s q l.
  Proof.
    intros Outside. split; [now apply below_same|]. intros _ (? & h & I & Cov). split; auto. exists h. split; auto.
    apply filter_In. split; auto. apply negb_true_iff, not_true_is_false. intros Cleared. split_bools.
    edestruct starts_from_address as (b & offset & window & A); eauto. edestruct starts_from_covers as (u & ? & ? & ?); eauto.
    eapply Outside; eauto using ends_by_trans. lia.
  Qed.

  Lemma overwrite_sound ls n M distance q l : linked D W s s' -> located D W s q l -> ~ is_written (operand vs 0) distance n q ->
    (0 < n -> exists b offset window, operand vs 0 = Address b offset window /\
       forall k, 0 <= k < n -> exists l, located D W s (Unit b (offset + distance + k)) l /\ In l ls) ->
    claims_less M (overwrite D ls n M) W s q l.
  Proof.
    intros L Loc Outside Span. assert (Same : claims_less M M W s q l) by (split; auto using below_refl).
    unfold overwrite. destruct ls as [|[|site cell] []]; auto. destruct (_ && _) eqn:Single; auto.
    apply claims_more_held; [|apply incl_refl]. apply forget_other. intros ->. apply Outside.
    apply andb_prop in Single as [Single Width]. apply andb_prop in Single as [Single Positive]. apply is_some_of_eq in Width. split_bools.
    destruct (Span Positive) as (b & offset & window & A & All). destruct q as [|b2 u]; [discriminate|].
    assert (Inside : forall b u, located D W s (Unit b u) (CellOf site cell) -> (exists m, origin W b = Some (site, m)) /\
      0 <= u < extent (site_form (sites D site)) /\ cell_at (site_form (sites D site)) u = Some cell).
    { intros b3 u3 [(_ & U & _) Cell]. apply cell_of_inv in Cell as (? & m & ? & O & ? & E). inv E.
      destruct (origin_size _ _ _ _ L _ _ _ O), (single_once _ _ _ _ L _ _ _ O Single). repeat split; eauto; lia. }
    destruct (All 0) as (? & First & [<-|[]]), (All (n - 1)) as (? & Last & [<-|[]]); try lia.
    apply Inside in Loc as ([? O2] & U & Cell), First as ([? O] & U0 & Cell0), Last as (_ & U1 & Cell1).
    destruct (single_once _ _ _ _ L _ _ _ O Single) as [_ Once]. apply Once in O2. subst b2.
    pose proof (field_width_sound _ _ _ _ _ Width U0 U Cell0 Cell). pose proof (field_width_sound _ _ _ _ _ Width U U1 Cell Cell1).
    exists b, offset, window, (u - offset - distance). split; auto. split; [f_equal|]; lia.
  Qed.

  Lemma store_all_sound writes M M1 : store_all D P writes M = Accept M1 ->
    (forall k, below_at D P C M M1 k) /\ held M1 = held M /\ unborn M1 = unborn M /\
    forall l t, In (l, t) writes -> may_store D P l = true /\ admits D P C M1 l t.
  Proof.
    intros H. premise H as May. apply (widen_all_sound _ _ _ Fits) in H as (? & ? & ? & A). repeat (split; [assumption|]).
    intros l t I. split; auto. rewrite forallb_forall in May. apply (May _ I).
  Qed.

  Lemma overwrite_frame ls n M : held (overwrite D ls n M) = held M /\ unborn (overwrite D ls n M) = unborn M.
  Proof. unfold overwrite. destruct ls as [|[|site cell] []]; auto. now destruct (_ && _). Qed.

  Lemma write_path_sound distance most t M e contents contents' d' :
    write_path D P removed c pointer ts distance most t M = Accept e -> satisfies nowhere M W s s' ->
    (0 < len contents -> check_span s true (operand vs 0) distance (len contents) = None) ->
    (forall w, most = Some w -> len contents = Z.max 0 w) ->
    (forall k, 0 <= k < len contents -> has W (kinds t) (nth_unit contents k) /\
       (both = true -> is_fresh t = true -> renames (twin W) (nth_unit contents k) (nth_unit contents' k))) ->
    (both = true -> renames (twin W) (operand vs 0) (operand vs' 0) /\ len contents' = len contents /\
       d' = Gives (Int 0) (write_at (operand vs' 0) distance contents' s')) ->
    matches e (Gives (Int 0) (write_at (operand vs 0) distance contents s)) d'.
  Proof.
    unfold write_path. set (ls := touched _ _ _). set (is_held := hd _ _). set (M0 := match most with Some _ => _ | None => _ end).
    intros H S Span Most Contents Both. next H as M1 Stored. apply store_all_sound in Stored as (Below & Held & Unborn & Admits).
    pose proof (are_linked _ _ _ _ _ _ _ _ S) as L.
    assert (Cells : 0 < len contents -> exists b offset window, operand vs 0 = Address b offset window /\
      forall k, 0 <= k < len contents -> exists l, located D W s (Unit b (offset + distance + k)) l /\ In l ls).
    { intros N. specialize (Span N). pose proof (operand_has 0) as Has. destruct (operand vs 0) as [| |b offset window]; try discriminate.
      exists b, offset, window. split; auto. intros. eapply touched_sound; eauto. intros w E. apply Most in E. lia. }
    set (M2 := with_held _ _) in H. injection H as <-.
    assert (More : incl (held M1) (held M2)) by (simpl; destruct is_held; auto using incl_tl, incl_refl).
    assert (Below2 : forall l, below_at D P C M1 M2 l) by (intros; now apply below_same).
    eapply matches_integer; [|intros B; now apply Both]. eapply write_sound; eauto.
    - simpl. rewrite Unborn. subst M0. destruct most; auto. now rewrite (proj2 (overwrite_frame _ _ _)).
    - intros B. now destruct (Both B) as (? & ? & _).
    - intros q l Loc Outside. apply claims_trans with M0; [|apply claims_more_held; [eauto using below_trans|now rewrite <- Held]].
      subst M0. destruct most as [w|]; [|split; auto using below_refl]. specialize (Most w eq_refl).
      eapply claims_trans; [apply clear_sound|eapply overwrite_sound with (distance := distance)]; auto.
      + intros b offset window u A -> ? Ends. simpl in Ends. split_bools. apply Outside.
        exists b, offset, window, (u - offset - distance). split; auto. split; [f_equal|]; lia.
      + intros (b & offset & window & k & ? & ? & ?). apply Outside. exists b, offset, window, k. repeat split; auto; lia.
      + intros. replace w with (len contents) by lia. apply Cells. lia.
    - intros b offset window k l A K Cell. destruct Cells as (? & ? & ? & A' & Cells); [lia|]. rewrite A in A'. inv A'.
      destruct (Cells k K) as (l' & [_ Cell'] & I). rewrite Cell in Cell'. inv Cell'.
      destruct (Admits _ _ (in_map (fun l => (l, _)) _ _ I)) as [May Admit]. split; auto. eexists. split; [eauto using admits_below|].
      destruct (Contents k K) as [Has Fresh]. split; auto. intros Run NotStale. apply not_stale_typed, orb_prop in NotStale as [Is|Is].
      + left. split; auto. eexists. split; [simpl; rewrite Is; now left|].
        do 5 eexists. split; [reflexivity|]. cbn [base low high held_cells]. rewrite Pointer_. split; [exact A|]. split; [lia|]. split; [|eauto].
        destruct most as [w|]; auto. specialize (Most w eq_refl). apply Z.leb_le. lia.
      + right. apply andb_prop in Is as [? Kept]. assert (both = true) by (unfold both; now rewrite Run). auto.
  Qed.

  Lemma store_sound a distance volatile : keeps (rule_store D P removed c pointer ts a distance) (Store a distance volatile).
  Proof.
    intros M e H S Check Steers. cbn [check] in Check. apply check_store_passes in Check as [Span Stored].
    assert (Address_ : both = true -> renames (twin W) (operand vs 0) (operand vs' 0) /\ (a <> Cell -> is_fresh (operand_of ts 1) = true)).
    { intros B. specialize (Steers B). destruct a, volatile; simpl in Steers; auto using steering, all_fresh. now auto using operand_fresh. }
    pose proof (operand_has 1) as Has. pose proof (operand_fresh 1) as Fresh.
    destruct (span_passes _ _ _ _ _ Span) as (b & offset & window & A & _). cbn [perform]. rewrite A.
    destruct (encode a _ _) as [contents|] eqn:Encoded; [|reflexivity].
    assert (Other : exists contents', len contents = Z.max 0 (width a) /\
      (both = true -> encode a (offset + distance) (operand vs' 1) = Some contents' /\ len contents' = len contents) /\
      forall k, 0 <= k < len contents -> has W (as_stored a (kinds (operand_of ts 1))) (nth_unit contents k) /\
        (both = true -> is_fresh (operand_of ts 1) = true -> renames (twin W) (nth_unit contents k) (nth_unit contents' k))).
    { destruct (is_cell a) eqn:IsCell.
      { destruct a; inv IsCell. inv Encoded. exists [operand vs' 1]. repeat split; auto; replace k with 0 by (cbn in *; lia); auto. }
      assert (Renames : both = true -> renames (twin W) (operand vs 1) (operand vs' 1)).
      { intros B. apply Fresh, Address_; auto. now intros ->. }
      destruct (operand vs 1) as [|n|p i w]; [now destruct a| |].
      - assert (Same : encode a (offset + distance) (Int n) = Some (map (fun k => byte (Z.shiftr n (8 * k))) (range 0 (width a)))) by now destruct a.
        rewrite Same in Encoded. cell_cases. subst contents. eexists. split; [apply len_map_range|]. split.
        + intros B. specialize (Renames B). inv Renames. eauto.
        + intros k K. rewrite !nth_unit_range by auto. unfold byte. split; auto.
          destruct a; try discriminate; apply has_first, as_bytes_sound; intros Zero; now rewrite (Zero n Has), Z.shiftr_0_l.
      - destruct a; try discriminate. cbn [encode] in *. destruct (_ =? 0); [|easy]. injection Encoded as <-.
        exists (map (fun _ => operand vs' 1) (range 0 8)). split; [apply len_map_range|]. split.
        + intros B. specialize (Renames B). inv Renames. now rewrite !len_map.
        + intros k K. rewrite !nth_unit_range by (now rewrite len_map in * ). split; auto.
          now apply has_later, has_addresses. }
    destruct Other as (contents' & Length & Other & Contents).
    change (write b _ contents s) with (write_at (Address b offset window) distance contents s). rewrite <- A.
    eapply write_path_sound with (contents' := contents'); eauto.
    - intros. now replace (len contents) with (width a) by lia.
    - congruence.
    - now rewrite is_fresh_typed.
    - intros B. destruct (Address_ B) as [R _], (Other B) as [Encoded' ?]. split; auto. split; auto. rewrite A in R. inv R. now rewrite Encoded'.
  Qed.

  Lemma perform_at (p : value) contents s0 (d : done) :
    d = match p with Address b i _ => Gives (Int 0) (write b i contents s0) | _ => Gives (Int 0) s0 end ->
    d = Gives (Int 0) (write_at p 0 contents s0).
  Proof. intros ->. destruct p; simpl; now rewrite ?Z.add_0_r. Qed.

  Lemma fill_sound volatile : keeps (rule_fill D P removed c pointer ts (constant (kinds (operand_of ts 2))) (as_bytes (kinds (operand_of ts 1)))) (Fill volatile).
  Proof.
    intros M e H S Check Steers. cbn [check] in Check. apply next_check_none in Check as [_ Count].
    apply count_passes in Count as (n & N & ? & Span). set (contents := map (fun _ => byte (integer (operand vs 1))) (range 0 n)).
    assert (Length : len contents = n) by (unfold contents; rewrite len_map_range; lia).
    rewrite (perform_at (operand vs 0) contents s (perform _ vs s)) by (cbn [perform]; now rewrite N).
    eapply write_path_sound with (contents' := contents); eauto; rewrite ?Length; auto.
    - intros w E. rewrite <- (constant_sound (sites D) W _ _ n E); [lia|]. rewrite <- N. apply operand_has.
    - intros k K. unfold contents. rewrite nth_unit_range by (fold contents; lia). unfold byte. split; auto.
      apply has_first, as_bytes_sound. intros Zero. pose proof (operand_has 1) as Has. destruct (operand vs 1); auto. now rewrite (Zero _ Has).
    - intros B. pose proof (fun i => steering i B (Steers B)) as R. split; auto. split; auto. apply perform_at. cbn [perform].
      replace (integer (operand vs' 1)) with (integer (operand vs 1)) by now destruct (R 1%nat).
      specialize (R 2%nat). rewrite N in R. now inversion R.
  Qed.

  Lemma data_sound bytes : keeps (rule_fill D P removed c pointer ts (Some (len bytes)) IsScalar) (Data bytes).
  Proof.
    intros M e H S Check Steers. rewrite (perform_at (operand vs 0) (map byte bytes) s (perform _ vs s)) by reflexivity.
    eapply write_path_sound with (contents' := map byte bytes); eauto; rewrite ?len_map; auto.
    - intros w E. inv E. unfold len. lia.
    - intros k _. destruct (nth_unit_bytes bytes k) as [n ->]. simpl. auto.
    - intros B. split; [apply steering; auto|]. split; auto. now apply perform_at.
  Qed.

  Lemma copied_sound most b i bw q j qw n k : linked D W s s' -> operand vs 0 = Address b i bw -> operand vs 1 = Address q j qw ->
    check_span s true (Address b i bw) 0 n = None -> check_span s false (Address q j qw) 0 n = None ->
    (forall w, most = Some w -> n = w) -> 0 <= k < n ->
    exists to from, cell_of D W b (i + 0 + k) = Some to /\ located D W s (Unit q (j + 0 + k)) from /\
      In (to, from) (flat_map (fun to => flat_map (copied most to) (addresses (kinds (operand_of ts 1)))) (addresses (kinds (operand_of ts 0)))).
  Proof.
    intros L A B To From Most K. pose proof (operand_has 0) as HasTo. pose proof (operand_has 1) as HasFrom. rewrite A in HasTo. rewrite B in HasFrom.
    apply has_address in HasTo as (to & InTo & PointsTo), HasFrom as (from & InFrom & PointsFrom).
    apply span_passes in To as (? & ? & ? & E & To), From as (? & ? & ? & E' & From). injection E as <- <- <-. injection E' as <- <- <-.
    destruct (points_lane _ _ _ _ _ _ _ _ L PointsTo) as (o & Known & Lanes), (points_lane _ _ _ _ _ _ _ _ L PointsFrom) as (o' & Known' & Lanes').
    destruct (Lanes 0 k (To k K)) as (cell & Cell & ?), (Lanes' 0 k (From k K)) as (cell' & Cell' & ?).
    exists (lane to cell), (lane from cell'). split; auto. split; [split; auto; now apply From|].
    apply in_flat_map. exists to. split; auto. apply in_flat_map. exists from. split; auto.
    assert (forall w, most = Some w -> 0 <= k < w) by (intros w E; apply Most in E; lia).
    unfold copied. destruct (are_alike to from) eqn:Alike; [|apply in_prod; eapply in_map, in_lanes; eauto].
    apply andb_prop in Alike as [Form Offset]. apply same_form_eq in Form. destruct (offset_in to) as [z|] eqn:Z; [|easy].
    apply is_some_of_eq, Known' in Offset. rewrite <- Z in Known. pose proof (Known _ Z). replace cell' with cell by congruence.
    eapply (in_map (fun cell => (lane to cell, lane from cell))), in_lanes; eauto.
  Qed.

  Lemma copy_sound : keeps (rule_copy D P removed ts) Copy.
  Proof.
    intros M e H S Check Steers. next H as M0 Settled. destruct (settle_all_sound _ _ _ Fits _ _ _ _ _ _ Settled S) as (S0 & Unheld & _).
    cbv zeta in H. next H as writes Each. apply each_accepts in Each. next H as M1 Stored. accepted H.
    apply store_all_sound in Stored as (Below & Held & Unborn & Admits). pose proof (are_linked _ _ _ _ _ _ _ _ S) as L.
    cbn [check] in Check. apply count_passes in Check as (n & N & ? & Spans).
    assert (Less : forall q l, claims_less M0 M1 W s q l) by (intros; apply claims_more_held; auto; now rewrite Held).
    assert (Renames : forall i, both = true -> renames (twin W) (operand vs i) (operand vs' i)) by (intros; apply steering; auto).
    destruct (is_address (operand vs 0) && is_address (operand vs 1)) eqn:Addresses.
    2: { replace (perform _ vs s) with (Gives (Int 0) s) by (cbn [perform]; now destruct (operand vs 0), (operand vs 1)).
         apply matches_integer with (s1' := s').
         - apply unchanged. eapply satisfies_less; eauto. unfold first_unborn. rewrite Unborn. lia.
         - intros B. cbn [perform]. now destruct (Renames 0%nat B), (Renames 1%nat B). }
    destruct (operand vs 0) as [| |b i bw] eqn:A, (operand vs 1) as [| |q j qw] eqn:B; try discriminate.
    set (q' := match operand vs' 1 with Address q' _ _ => q' | _ => 0 end).
    assert (Units : forall k, 0 <= k < n -> exists to t, cell_of D W b (i + 0 + k) = Some to /\ In (to, t) writes /\
      has W (kinds t) Nil /\ has W (kinds t) (unit_at s q (j + k)) /\
      (is_running C = true -> mark_of t <> Stale -> both = true /\ renames (twin W) (unit_at s q (j + k)) (unit_at s' q' (j + k)))).
    { intros k K. destruct (next_check_none _ _ (Spans ltac:(lia))) as [From To].
      edestruct (copied_sound (constant (kinds (operand_of ts 2)))) as (to & from & Cell & Loc & I); eauto.
      { intros w E. apply (constant_sound (sites D) W _ _ n E). rewrite <- N. apply operand_has. }
      destruct (Forall2_in_left _ _ _ _ _ _ Each I) as (entry & In & Read). next Read as t R. accepted Read.
      apply (read_sound _ _ _ Fits) in R as [R F]. destruct (are_typed _ _ _ _ _ _ _ _ S0 _ _ Loc) as [May Ag]. rewrite Z.add_0_r in May, Ag.
      do 2 eexists. split; eauto. split; eauto. split; [simpl; auto|]. split; [simpl; auto|].
      intros Run NotStale. apply not_stale_typed, andb_prop in NotStale as [Fresh Kept].
      assert (Both : both = true) by (unfold both; now rewrite Run). split; auto.
      destruct Ag as [[[]|(_ & h & Held' & _)]|Ag]; auto; [now rewrite Unheld in Held'|].
      apply Ag. specialize (Renames 1%nat Both). rewrite B in Renames. subst q'. now inv Renames. }
    cbn [perform]. rewrite A, B, N. cbn [integer].
    set (contents := map _ _). assert (Length : len contents = n) by (unfold contents; rewrite len_map_range; lia).
    replace (write b i contents s) with (write_at (Address b i bw) 0 contents s) by (simpl; now rewrite Z.add_0_r).
    eapply matches_integer; [eapply write_sound with (p' := operand vs' 0)
      (contents' := map (fun k => if survives i j n k (unit_at s' q' (j + k)) then unit_at s' q' (j + k) else Nil) (range 0 n)); eauto|].
    - intros Both. rewrite <- A. split; auto. unfold contents. now rewrite !len_map.
    - intros ? ? ? k l E K Cell. injection E as <- <- <-. destruct (Units k) as (to & t & Cell' & I & ? & ? & Fresh); [lia|].
      rewrite Cell in Cell'. injection Cell' as <-. destruct (Admits _ _ I). split; auto. exists t. split; auto.
      unfold contents. rewrite !nth_unit_range by (rewrite len_map_range; lia). split.
      { now destruct (survives _ _ _ _ _). }
      intros Run NotStale. right. destruct (Fresh Run NotStale) as [? R]. split; auto.
      unfold survives. destruct R; simpl; auto; destruct (_ && within _ _ _); auto.
    - intros Both. pose proof (Renames 0%nat Both) as R0. pose proof (Renames 1%nat Both) as R1. pose proof (Renames 2%nat Both) as R2.
      rewrite A in R0. rewrite B in R1. rewrite N in R2. subst q'.
      clear Length. destruct (operand vs' 0); inv R0. destruct (operand vs' 1) as [| |q']; inv R1. destruct (operand vs' 2) as [|m|]; inversion R2. subst m.
      cbn [integer write_at]. now rewrite Z.add_0_r.
  Qed.

  Lemma make_block_sound most writes fields M e n writable contents contents' d' :
    make_block D P removed c most writes fields M = Accept e -> satisfies nowhere M W s s' -> (forall m, most = Some m -> n = m) ->
    (both = true -> d' = allocate n writable contents' s') ->
    (forall u cell, 0 <= u < n -> cell_at (site_form (sites D (new_site c))) u = Some cell ->
       exists t, In (CellOf (new_site c) cell, t) writes /\ has W (kinds t) (nth_unit contents u) /\
         (both = true -> mark_of t <> Stale ->
            (exists ls, In (u, ls) fields /\ In (CellOf (new_site c) cell) ls) \/ renames (twin W) (nth_unit contents u) (nth_unit contents' u))) ->
    matches e (allocate n writable contents s) d'.
  Proof.
    unfold make_block, allocate. set (site := new_site c). set (is_one := match most with Some _ => _ | None => _ end).
    intros H S Most Both Contents. destruct (n <=? largest_block); [|reflexivity].
    premise H as Form. premise H as Removed. premise H as Single. next H as M1 Widened. accepted H.
    apply (widen_all_sound _ _ _ Fits) in Widened as (Below & Held & Unborn & Admits). simpl in Held, Unborn.
    pose proof (are_linked _ _ _ _ _ _ _ _ S) as L. pose proof (are_born _ _ _ _ _ _ _ _ S) as Born.
    assert (One : is_one = true -> n <= extent (site_form (sites D site))).
    { subst is_one. destruct most as [m|]; [|easy]. rewrite (Most m); auto. now rewrite Z.leb_le. }
    assert (Next : is_single (sites D site) = true -> is_one = true /\ first_unborn C M <= site).
    { intros Is. rewrite Is in Single. unfold first_unborn. simpl in Single. destruct (unborn M); split_bools; easy. }
    set (W1 := with_block both W s s' site n). pose proof (with_block_extends D both W s s' site n L : extends W W1) as Extends.
    assert (Origin : origin W1 (blocks s) = Some (site, n)) by (simpl; now rewrite Z.eqb_refl).
    exists W1, (Address (blocks s') 0 None), (if both then make n writable contents' s' else s'). split; auto.
    split; [destruct both; auto|]. split; [|split].
    - cbn [after holding]. eapply satisfies_change; eauto; try easy.
      + apply with_block_linked; auto.
        * intros B. apply both_inv in B as [_ Kept]. rewrite Kept in Removed. simpl in Removed. now split_bools.
        * intros Is. destruct (Next Is). split; auto. intros b other m O Is'. specialize (Born _ _ _ O Is'). lia.
      + unfold first_unborn at 1. rewrite Unborn. intros b other m. simpl. destruct (b =? blocks s); intros O Is.
        * inv O. rewrite Is. lia.
        * specialize (Born _ _ _ O Is). destruct (is_single (sites D site)); auto. lia.
      + assert (Less : forall q l, claims_less M M1 W s q l) by (intros; apply claims_more_held; [apply Below|now rewrite Held]).
        intros [x|b u] l Loc.
        { right. split; auto. split; auto. split; auto. intros Ag. apply (renames_extends _ _ _ _ Extends) in Ag. now destruct both. }
        destruct Loc as [Present Cell]. assert (0 <= u) by apply Present. unfold is_typed. cbn [content agrees]. rewrite unit_at_make by auto.
        revert Present Cell. unfold is_present, located. unfold cell_of at 1. cbn [make shapes with_heap origin W1 with_block]. rewrite get_set.
        destruct (Z.eqb_spec b (blocks s)) as [->|Other]; intros Present Cell.
        * left. cell_cases. subst l. edestruct Contents as (t & I & Has & Fresh); eauto; [apply Present|]. destruct (Admits _ _ I) as [A F].
          split; [eauto using has_extends|]. intros Fr. destruct both eqn:B; [|right; simpl; now rewrite Z.eqb_refl].
          destruct (both_inv B) as [Run _]. destruct Fresh as [(ls & ? & ?)|R]; auto.
          -- left. left. split; auto. exists (blocks s), u, ls, (CellOf site z). unfold cell_of. rewrite Origin, Heqo. auto.
          -- right. intros b' T. simpl in T. rewrite Z.eqb_refl in T. inv T. rewrite unit_at_make, Z.eqb_refl by auto. eauto using renames_extends.
        * right. split; auto. split; auto. split; auto. intros Ag b' T. simpl in T. destruct (Z.eqb_spec b (blocks s)); [easy|].
          apply (renames_extends _ _ _ _ Extends). destruct both; auto. rewrite unit_at_make by auto.
          pose proof (twin_older _ _ _ _ _ _ L T). destruct (Z.eqb_spec b' (blocks s')); auto; lia.
    - apply has_first, is_pointing. eapply points_in_site; eauto; [|congruence]. intros u U. fold site. destruct (site_form (sites D site)).
      + specialize (One Form). simpl in *. destruct (within_spec 0 fields0 u); eauto; lia.
      + split_bools. apply cell_in_total; auto using Z.mod_pos_bound.
    - intros B _. constructor. simpl. now rewrite Z.eqb_refl, B.
  Qed.

  Lemma new_cells distance most k cell : (forall w, most = Some w -> 0 <= k < w) ->
    cell_at (site_form (sites D (new_site c))) (distance + k) = Some cell ->
    In (CellOf (new_site c) cell) (touched [IsAddress (new_address D c)] distance most).
  Proof.
    intros. apply in_flat_map. exists (new_address D c). split; [now left|].
    apply (in_map (lane (new_address D c)) _ cell), in_lanes with (offset := 0) (k := k); auto. simpl. congruence.
  Qed.

  Lemma cons_sound : keeps (rule_cons D P removed c ts) Cons.
  Proof.
    intros M e H S _ _. destruct Operands as (Types & Values & _). cbn [perform].
    eapply make_block_sound with (contents' := vs'); eauto; unfold len; try congruence.
    intros u cell U Cell. assert (I : In u (range 0 (len ts))) by (apply in_range; unfold len; lia).
    assert (Among : In (CellOf (new_site c) cell) (touched [IsAddress (new_address D c)] u (Some 1))).
    { apply new_cells with (k := 0); [intros ? E; inv E; lia|now rewrite Z.add_0_r]. }
    eexists. split; [apply in_flat_map; exists u; split; [exact I|apply in_map_iff; eauto]|]. split; [apply operand_has|].
    intros B NotStale. apply not_stale_typed in NotStale. destruct (both_inv B) as [_ Kept]. rewrite Kept in NotStale.
    apply orb_prop in NotStale as [Held|]; [left|right; now apply operand_fresh].
    eexists. split; [|exact Among]. apply in_map_iff. exists u. now rewrite filter_In.
  Qed.

  Lemma alloc_sound : keeps (rule_alloc D P removed c (constant (kinds (operand_of ts 0))) [IsInt 0]) Alloc.
  Proof.
    intros M e H S Check Steers. apply count_passes in Check as (n & N & _). cbn [perform].
    eapply make_block_sound with (contents' := []); eauto.
    - intros m E. rewrite N. apply (constant_sound (sites D) W _ _ n E). rewrite <- N. apply operand_has.
    - intros B. now destruct (steering 0 B (Steers B)).
    - intros u cell _ Cell. eexists. split; [apply in_map_iff; eexists; split; [reflexivity|now apply new_cells with (k := u)]|].
      unfold nth_unit. destruct (Z.to_nat u); simpl; auto.
  Qed.

  Lemma constant_block_sound bytes : keeps (rule_alloc D P removed c (Some (len bytes)) [IsScalar]) (Constant bytes).
  Proof.
    intros M e H S _ _. cbn [perform]. eapply make_block_sound with (contents' := map byte bytes); eauto; [congruence|].
    intros u cell _ Cell. eexists. split; [apply in_map_iff; eexists; split; [reflexivity|now apply new_cells with (k := u)]|].
    destruct (nth_unit_bytes bytes u) as [n ->]. simpl. auto.
  Qed.

  Lemma release_sound distance n M e b offset window change d' :
    rule_release D P removed pointer ts distance n M = Accept e -> satisfies nowhere M W s s' -> operand vs 0 = Address b offset window ->
    (both = true -> exists b', twin W b = Some b' /\ d' = Gives (Int 0) (reshape b' change s')) ->
    (forall shape, size (change shape) = size shape) ->
    (forall u, is_present (reshape b change s) b u -> is_present s b u /\
       ~ (distance <= u - offset /\ ends_by (Some (u - offset + 1)) (option_map (Z.add distance) n) = true)) ->
    matches e (Gives (Int 0) (reshape b change s)) d'.
  Proof.
    intros H S A Both Size Gone. premise H as Leak. premise H as Removable. accepted H.
    assert (Twin : exists b', twin W b = (if both then Some b' else None) /\ (both = true -> d' = Gives (Int 0) (reshape b' change s'))).
    { destruct both eqn:B; [destruct Both as (b' & ? & ?); eauto|]. exists 0. split; [|easy].
      assert (Removed : removed = true).
      { unfold both in B. destruct removed; auto. rewrite andb_true_r in B. now rewrite (idle_is_removable _ _ _ Fits B) in Removable. }
      rewrite Removed in Leak. simpl in Leak. pose proof (operand_has 0) as Has. rewrite A in Has.
      apply has_address in Has as (a & I & (? & ? & O & _)). rewrite forallb_forall in Leak. eapply removed_has_no_twin; eauto. apply S. }
    destruct Twin as (b' & Twin & ?). eapply matches_integer; eauto. eapply reshape_sound; eauto; [apply Gone|].
    intros q l Loc. apply clear_sound. intros ? ? ? u E -> ? ?. rewrite A in E. inv E. now apply (Gone u (proj1 Loc)).
  Qed.

  Lemma dispose_sound distance : keeps (rule_release D P removed pointer ts distance (Some 1)) (Dispose distance).
  Proof.
    intros M e H S Check Steers. cbn [check perform] in *. destruct (operand vs 0) as [| |b offset window] eqn:A; try discriminate.
    eapply release_sound; eauto.
    - intros B. pose proof (steering 0 B (Steers B)) as R. rewrite A in R. inv R. eauto.
    - intros u. unfold is_present. simpl. rewrite get_set, Z.eqb_refl. simpl. rewrite andb_true_iff, Z.leb_le. intuition lia.
  Qed.

  Lemma free_sound takes_zero : keeps (rule_release D P removed pointer ts 0 None) (Free takes_zero).
  Proof.
    intros M e H S _ Steers. cbn [perform]. pose proof (fun B => steering 0 B (Steers B)) as R.
    destruct (operand vs 0) as [| |b offset window] eqn:A.
    1, 2: premise H as _; premise H as _; accepted H; apply matches_integer with (s1' := s'); [|intros B; specialize (R B); now inv R];
      apply unchanged; eapply satisfies_less; eauto; [reflexivity|]; intros; apply clear_sound; congruence.
    eapply release_sound; eauto.
    - intros B. specialize (R B). inv R. eauto.
    - intros u. unfold is_present at 1. simpl. now rewrite get_set, Z.eqb_refl.
  Qed.

  Lemma rule_for_sound o : o <> Exit -> (is_effect o = true -> both = true) -> keeps (rule_for D P removed c pointer ts o) o.
  Proof.
    destruct o; intros NotExit Effect; cbn [rule_for]; try easy; try (now apply effect_sound);
      auto using assign_sound, cons_sound, alloc_sound, constant_block_sound, load_sound, store_sound, fill_sound, data_sound,
        copy_sound, size_sound, dispose_sound, free_sound, ask_sound.
  Qed.
End Rules.
