(** A check that is proved passes, and what a statement gives has its symbol. *)
From Pcc Require Export Checks SymbolsSound.

Ltac passes :=
  repeat match goal with
  | H : ?a &> _ = None |- _ => let E := fresh in destruct a eqn:E; [discriminate H|cbn [next_check] in H]
  | H : unless ?c _ = None |- _ => let E := fresh in destruct c eqn:E; [clear H|discriminate H]
  end.

Definition describe_all V s (all : list symbol) (vs : list value) := Forall2 (means V s) all vs.

Lemma argument_sound V s all vs : describe_all V s all vs -> forall i, means V s (argument all i) (operand vs i).
Proof. unfold argument, operand. induction 1; intros [|i]; simpl; auto; (constructor; [constructor|bounds]). Qed.

Lemma block_passes s writes p b from n at_ window more : lies s p b from n window -> is_alive p = true -> implb writes (may_write p) = true ->
  check_block s writes (Address b at_ window) more = more (get (shapes s) b) at_ window /\ disposed (get (shapes s) b) = [].
Proof.
  intros (_ & _ & _ & _ & _ & Alive & Writable) [Live ?]%Alive Writes. split; auto. unfold check_block. rewrite Live.
  destruct writes; auto. now rewrite Writable.
Qed.

Lemma spans_sound V s K writes a v distance n z : spans K writes a distance n = true -> consistent V K -> means V s a v -> denotes V n z ->
  check_span s writes v distance z = None.
Proof.
  intros H C M N. destruct M as [| | |p b from o m ? window ? ? ? ? Lies ->]; try discriminate. unfold spans, lies_inside in H. proved. unfold check_span.
  edestruct block_passes as [-> ->]; eauto. destruct Lies as (_ & ? & ? & ? & Window & _). replace (_ && _) with true; auto. symmetry.
  destruct Window as [[-> _]|(_ & -> & _)]; cbn [allows]; rewrite !andb_true_iff, !Z.leb_le; repeat split; lia.
Qed.

Lemma starts_sound V s K writes a v : starts K writes a = true -> consistent V K -> means V s a v -> check_start s writes v = None.
Proof.
  intros H C M. destruct M as [| | |p b from o m ? window ? ? ? ? Lies ->]; try discriminate. unfold starts in H. proved. unfold check_start.
  edestruct block_passes as [-> _]; eauto. now replace (from + o) with 0 by lia.
Qed.

Lemma counts_sound V s K a v positive more : counts K a positive = true -> consistent V K -> means V s a v ->
  (forall n z, denotes V n z -> positive n = true -> more z = None) -> check_count v more = None.
Proof.
  intros H C M More. destruct M; try discriminate. apply andb_prop in H as [Natural [Zero|]%orb_prop]; proved; cbn [check_count];
    destruct (Z.leb_spec 0 z), (Z.eqb_spec z 0); try lia; simpl; eauto.
Qed.

Lemma is_storable_sound V s o a v : is_storable o a = true -> means V s a v ->
  match o with Store access _ _ => check_stored access v = None | Fill _ => check_integer v = None | _ => True end.
Proof. intros H M. destruct o as [| | | | |[]| | | | | | | | | | | | | |]; auto; destruct M; try easy. now destruct v. Qed.

Lemma check_sound V s K all vs o : rule_check K o all = true -> consistent V K -> describe_all V s all vs -> check o vs s = None.
Proof.
  intros H C All. pose proof (argument_sound _ _ _ _ All 0) as A. pose proof (argument_sound _ _ _ _ All 1) as B.
  pose proof (argument_sound _ _ _ _ All 2) as N. clear All. induction o; cbn [rule_check check] in *; auto; try discriminate;
    try solve [eapply spans_sound; eauto using denotes_const|eapply starts_sound; eauto|now destruct A].
  - eapply counts_sound; eauto.
  - apply andb_prop in H as [Span Storable]. apply check_store_passes.
    split; [eauto using spans_sound, denotes_const|apply (is_storable_sound _ _ _ _ _ Storable B)].
  - apply andb_prop in H as [Storable Count]. rewrite (is_storable_sound _ _ _ _ _ Storable B). eapply counts_sound; eauto using spans_sound.
  - eapply counts_sound; eauto. intros n z ? [From To]%andb_prop. now erewrite !spans_sound by eauto.
  - pose proof A as A'. destruct A'; try discriminate; [|eapply starts_sound; eauto]. proved. subst. now replace z with 0 by lia.
  - destruct A; try discriminate. eapply is_nonzero_sound, Z.eqb_neq in H; eauto. now rewrite H.
Qed.

Lemma passed_sound V s o a vs : check o vs s = None -> means V s a (operand vs 0) -> Forall (is_natural V) (rule_passed o a).
Proof.
  intros Check A.
  assert (Span : forall writes distance n, check_span s writes (operand vs 0) distance n = None ->
    Forall (is_natural V) match a with Pointing p => [offset p +' Const distance; reach_of p -' offset p -' Const (distance + n)] | _ => [] end).
  { clear Check. intros writes distance n H. destruct A as [| | |p b from o' m ? window ? ? ? ? (_ & ? & ? & ? & Window & _) ->]; auto.
    unfold check_span, check_block in H. passes. destruct Window as [(-> & ? & ?)|(_ & -> & _)]; cbn [allows] in *; split_bools; naturals; lia. }
  destruct o as [| | | | | | | | | | | | | | | | | | |[]]; try apply Forall_nil; cbn [check] in Check;
    try apply check_store_passes in Check as [Check _]; eapply Span; eauto.
Qed.

Lemma count_blocks_sound V s K first_block first older : consistent V K -> denotes V first_block first -> first <= blocks s ->
  (forall a, In a older -> exists v, means V s a v) ->
  exists V1, grows V V1 /\ consistent V1 (fst (count_blocks K first_block older)) /\ denotes V1 (snd (count_blocks K first_block older)) (blocks s).
Proof.
  intros C F ? Older. destruct (new_atom V K (blocks s) C) as (V1 & G & C1 & A). exists V1. split; auto. split; auto.
  apply assume_all_sound; auto. apply (denotes_grows _ _ _ _ G) in F. naturals; [lia|]. apply Forall_forall.
  intros f (a & [v M%(means_grows _ _ _ _ _ G)]%Older & I)%in_flat_map. destruct M as [| | |? ? ? ? ? ? ? ? ? ? ? [? _]]; try easy.
  destruct I as [<-|[]]. natural. lia.
Qed.

Lemma allocate_sound V s K first_block first older n z writable contents v s1 : allocate z writable contents s = Gives v s1 ->
  consistent V K -> denotes V first_block first -> first <= blocks s -> (forall a, In a older -> exists v, means V s a v) -> denotes V n z -> 0 <= z ->
  yields V s1 (rule_allocate K first_block older n writable) v.
Proof.
  unfold allocate. destruct (Z.leb_spec z largest_block); [|easy]. intros [= <- <-] C F ? Older N ?.
  edestruct (count_blocks_sound V s (assume_all [n; Const largest_block -' n] K) first_block first older) as (V1 & G & C1 & B); auto.
  { apply assume_all_sound; auto. naturals; lia. }
  exists V1. split; auto. split; auto. apply means_pointer with 0 0 z; eauto using denotes_const, denotes_grows.
  unfold lies. cbn [make with_heap shapes blocks]. rewrite get_set, Z.eqb_refl. cbn [size is_live disposed is_writable may_write]. repeat split; auto; lia.
Qed.

Lemma result_sound V s K first_block first older o all vs v s1 : perform o vs s = Gives v s1 -> check o vs s = None ->
  consistent V K -> denotes V first_block first -> first <= blocks s -> (forall a, In a older -> exists v, means V s a v) -> describe_all V s all vs ->
  yields V s1 (result_symbol K first_block older o all) v.
Proof.
  intros H Check C F ? Older All. pose proof (argument_sound _ _ _ _ All 0) as A.
  destruct o as [| | | |[]| | | | | | | | | | | | | | |]; try (now apply yields_anything); cbn [result_symbol perform check] in *.
  - injection H as <- <-. now apply yields_here.
  - eapply allocate_sound; eauto; [|unfold len; lia]. replace (len vs) with (len all); [constructor|].
    unfold len. f_equal. clear - All. induction All; simpl; auto.
  - destruct A; try (now apply yields_anything). eapply allocate_sound; eauto. cbn [check_count] in Check. passes. now split_bools.
  - eapply allocate_sound; eauto using denotes_const. unfold len. lia.
  - destruct (operand vs 0); try discriminate. cbn [decode] in H. destruct (forallb _ _); [|easy].
    match type of H with Gives ?a _ = _ => replace v with a by congruence end. now apply some_narrowed_sound.
  - injection H as <- _. unfold answer. destruct (gives_byte q); [|now apply any_wrapped]. set (n := hd _ _).
    pose proof (mask_spec 255 n) as Byte. rewrite Z.land_comm in Byte. destruct (n <? 0); apply some_plain; auto; bounds.
Qed.

(** No block changes its size, and the [spared] ones have not changed at all. *)
Definition evolves (spared : Z -> Prop) (s s1 : state) : Prop :=
  blocks s <= blocks s1 /\ forall b, b < blocks s ->
    size (get (shapes s1) b) = size (get (shapes s) b) /\ is_writable (get (shapes s1) b) = is_writable (get (shapes s) b) /\
    (spared b -> get (shapes s1) b = get (shapes s) b).

Lemma evolves_same spared s s1 : blocks s1 = blocks s -> shapes s1 = shapes s -> evolves spared s s1.
Proof. unfold evolves. intros -> ->. split; auto; lia. Qed.

Lemma perform_evolves o vs s v s1 : perform o vs s = Gives v s1 -> locals s1 = locals s /\ globals s1 = globals s /\
  evolves (fun b => match o, operand vs 0 with (Free _ | Dispose _), Address a _ _ => b <> a | _, _ => True end) s s1.
Proof.
  assert (Make : forall spared n writable contents, evolves spared s (make n writable contents s)).
  { intros. split; simpl; [lia|]. intros b ?. rewrite get_set. destruct (Z.eqb_spec b (blocks s)); auto; lia. }
  destruct o; cbn [perform]; unfold allocate; intros H;
    repeat match type of H with match ?x with _ => _ end = _ => destruct x; try discriminate H end; try discriminate H;
    apply (f_equal (fun d => match d with Gives _ s => s | _ => s end)) in H; cbv beta iota in H; subst s1;
    (split; [reflexivity|split; [reflexivity|]]); try apply Make; try (now apply evolves_same);
    (split; simpl; [lia|]); intros b ?; rewrite get_set; destruct (Z.eqb_spec b block); subst; now auto.
Qed.

Lemma unless_spared_sound V (spared : Z -> Prop) is_spared s s1 a v : evolves spared s s1 -> means V s a v ->
  (forall p b, is_spared p = true -> denotes V (block p) b -> spared b) -> means V s1 (unless_spared is_spared a) v.
Proof.
  intros [More Shapes] [| | |p b from o n ? window ? ? ? ? (Old & ? & ? & ? & ? & Alive & ?)] Spared; econstructor; eauto.
  destruct (Shapes b Old) as (Size & Writable & Same). unfold lies. cbn [may_have_window is_alive may_write]. rewrite Size, Writable.
  split; [lia|]. do 4 (split; [assumption|]). split; auto. intros [? ?]%andb_prop. rewrite Same; eauto.
Qed.

Lemma means_evolves V s s1 a v : evolves (fun _ => True) s s1 -> means V s a v -> means V s1 a v.
Proof.
  intros E M. replace a with (unless_spared (fun _ => true) a); [eapply unless_spared_sound; eauto; easy|].
  destruct a as [| | |[]]; simpl; auto. now rewrite andb_true_r.
Qed.

Lemma release_sound V K s s1 released one a v :
  evolves (fun b => match one with Address a _ _ => b <> a | _ => True end) s s1 -> consistent V K -> means V s released one -> means V s a v ->
  means V s1 (rule_release K released a) v.
Proof.
  intros E C Released M. eapply unless_spared_sound; eauto. intros q b Apart B. destruct Released; try discriminate.
  eapply is_nonzero_sound in Apart; [|eassumption|denote]. lia.
Qed.
