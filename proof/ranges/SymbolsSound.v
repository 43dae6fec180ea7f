(** What a symbol says of a value, and that expressions have their symbols. *)
From Pcc Require Export FactsSound Integers.

Definition lies (s : state) (p : pointer) (b from n : Z) (window : option (Z * Z)) : Prop :=
  let shape := get (shapes s) b in
  b < blocks s /\ 0 <= from /\ 0 <= n /\ from + n <= size shape <= largest_block /\
  (window = None /\ from = 0 /\ n = size shape \/ may_have_window p = true /\ window = Some (from, n) /\ n <= 32767) /\
  (is_alive p = true -> is_live shape = true /\ disposed shape = []) /\ (may_write p = true -> is_writable shape = true).

Inductive means (V : valuation) (s : state) : symbol -> value -> Prop :=
| means_anything v : means V s Anything v
| means_not_nil v : v <> Nil -> means V s NotNil v
| means_integer n z : denotes V n z -> is_64 z -> means V s (Integer n) (Int z)
| means_pointer p b from o n at_ window : denotes V (block p) b -> denotes V (start p) from -> denotes V (offset p) o ->
  denotes V (reach_of p) n -> lies s p b from n window -> at_ = from + o -> means V s (Pointing p) (Address b at_ window).

Lemma means_grows V V1 s a v : grows V V1 -> means V s a v -> means V1 s a v.
Proof. intros G []; econstructor; eauto using denotes_grows. Qed.

Definition yields (V : valuation) (s : state) (r : knowledge * symbol) (v : value) : Prop :=
  exists V1, grows V V1 /\ consistent V1 (fst r) /\ means V1 s (snd r) v.

Lemma yields_here V s K a v : consistent V K -> means V s a v -> yields V s (K, a) v.
Proof. exists V. auto. Qed.

Lemma yields_anything V s K v : consistent V K -> yields V s (K, Anything) v.
Proof. auto using yields_here, means_anything. Qed.

Lemma yields_later V V1 s r v : grows V V1 -> yields V1 s r v -> yields V s r v.
Proof. intros G (V2 & ? & ?). exists V2. eauto using grows_trans. Qed.

Ltac naturals := repeat (apply Forall_cons; [natural|]); try apply Forall_nil.

Lemma some_integer_sound V s K low high more z : consistent V K -> is_64 z -> low <= z <= high ->
  (forall V1 r, grows V V1 -> denotes V1 r z -> Forall (is_natural V1) (more r)) -> yields V s (some_integer K low high more) (Int z).
Proof.
  intros C ? ? More. destruct (new_atom V K z C) as (V1 & G & C1 & A). exists V1. split; auto. split; [|now constructor].
  apply assume_all_sound; auto. naturals; auto; lia.
Qed.

Lemma some_plain V s K low high z : consistent V K -> is_64 z -> low <= z <= high -> yields V s (some_integer K low high nothing_more) (Int z).
Proof. intros. apply some_integer_sound; auto. constructor. Qed.

Lemma any_wrapped V s K z : consistent V K -> yields V s (any_integer K nothing_more) (Int (wrap z)).
Proof. intros. apply some_plain; auto; apply wrap_spec. Qed.

Lemma some_truth V s K b : consistent V K -> yields V s (some_integer K 0 1 nothing_more) (truth b).
Proof. intros. apply some_plain; auto; destruct b; simpl; bounds. Qed.

Lemma arithmetic_sound V s K n x z : consistent V K -> denotes V n x -> x = z -> yields V s (rule_arithmetic K n) (Int (wrap z)).
Proof.
  intros C N <-. unfold rule_arithmetic, lies_within. destruct (_ && _) eqn:E; [|now apply any_wrapped]. proved.
  assert (is_64 x) by bounds. rewrite (proj2 (wrap_spec x)) by auto. auto using yields_here, means_integer.
Qed.

Lemma some_narrowed_sound V s K bits signed z : consistent V K -> yields V s (some_narrowed K bits signed) (Int (narrow bits signed z)).
Proof.
  intros C. unfold some_narrowed. destruct (narrowed bits signed) as [[low high]|] eqn:E; [|now apply yields_anything].
  apply narrowed_sound with (z := z) in E as (? & ? & ? & _). apply some_plain; auto. bounds.
Qed.

Lemma narrow_sound V s K bits signed n z : consistent V K -> denotes V n z -> is_64 z ->
  yields V s (rule_narrow K bits signed n) (Int (narrow bits signed z)).
Proof.
  intros C N ?. unfold rule_narrow, lies_within. destruct (narrowed bits signed) as [[low high]|] eqn:E; [|now apply some_narrowed_sound].
  destruct (_ && _) eqn:Fits; [|now apply some_narrowed_sound]. proved. apply narrowed_sound with (z := z) in E as (_ & _ & _ & ->); [|lia].
  auto using yields_here, means_integer.
Qed.

Lemma provided_sound V premise all : (premise = true -> Forall (is_natural V) all) -> Forall (is_natural V) (provided premise all).
Proof. destruct premise; simpl; auto. Qed.

Lemma denotes_const_inv V n z : denotes V (Const n) z -> z = n.
Proof. now inversion 1. Qed.

Lemma quotient_sound V V1 K o a b r x y z : consistent V K -> grows V V1 -> denotes V a x -> denotes V b y -> is_64 x -> is_64 y ->
  calculate o x y = Some z -> denotes V1 r (wrap z) -> Forall (is_natural V1) (rule_quotient K o a b r).
Proof.
  intros C G A B X Y Result R. pose proof (denotes_grows _ _ _ _ G A) as A1. pose proof (denotes_grows _ _ _ _ G B) as B1.
  assert (Exact : is_64 z -> denotes V1 r z) by (intros Z; now rewrite (proj2 (wrap_spec z) Z) in R). clear R.
  assert (Plain : (0 <= x -> unsigned x = x) /\ (0 <= y -> unsigned y = y)) by (pose proof (unsigned_spec x X); pose proof (unsigned_spec y Y); lia).
  destruct Plain as [PlainX PlainY]. destruct o; cbn [calculate rule_quotient] in *;
    try match type of Result with (if ?c then _ else _) = _ => destruct c; [discriminate|] end;
    match type of Result with Some ?e = _ => assert (Is : z = e) by congruence; clear Result end; auto.
  - destruct (greatest K a) as [m|] eqn:M; auto. destruct (greatest K b) as [n|] eqn:N; auto. eapply greatest_sound in M, N; eauto.
    apply provided_sound. intros E. proved. assert (0 <= z <= m * n) by (clear Exact PlainX PlainY; nia). clear Is. specialize (Exact ltac:(bounds)). naturals; lia.
  - apply provided_sound. intros E. proved. rewrite Z.quot_div_nonneg in Is by lia. pose proof (quotient_spec x y ltac:(lia) ltac:(lia)) as Q.
    rewrite <- Is in Q. clear Is. specialize (Exact ltac:(bounds)). naturals; try lia. destruct b; auto. apply denotes_const_inv in B as <-. naturals; lia.
  - apply provided_sound. intros E. proved. pose proof (remainder_spec x y ltac:(lia)) as Q. rewrite <- Is in Q. clear Is.
    specialize (Exact ltac:(bounds)). naturals; try lia. apply provided_sound. intros E'. proved. naturals; lia.
  - apply Forall_app. pose proof (mask_spec x y) as Q. pose proof (mask_spec y x) as Q'. rewrite Z.land_comm in Q'. rewrite <- Is in Q, Q'. clear Is.
    split; apply provided_sound; intros E; proved; specialize (Exact ltac:(bounds)); naturals; lia.
  - destruct (greatest K a) as [m|] eqn:M; auto. destruct (greatest K b) as [n|] eqn:N; auto. eapply greatest_sound in M, N; eauto.
    apply provided_sound. intros E. proved. pose proof (bits_spec x y (Z.max m n) z ltac:(lia) ltac:(lia) ltac:(auto)). clear Is.
    generalize dependent (2 ^ (Z.log2 (Z.max m n) + 1)). intros. specialize (Exact ltac:(bounds)). naturals; lia.
  - destruct (greatest K a) as [m|] eqn:M; auto. destruct (greatest K b) as [n|] eqn:N; auto. eapply greatest_sound in M, N; eauto.
    apply provided_sound. intros E. proved. pose proof (bits_spec x y (Z.max m n) z ltac:(lia) ltac:(lia) ltac:(auto)). clear Is.
    generalize dependent (2 ^ (Z.log2 (Z.max m n) + 1)). intros. specialize (Exact ltac:(bounds)). naturals; lia.
  - destruct b; auto. apply denotes_const_inv in B as <-. apply provided_sound. destruct (within_spec 0 64 y); [|easy]. intros E. proved.
    rewrite Z.mod_small, Z.shiftr_div_pow2 in Is by lia. pose proof (quotient_spec x (2 ^ y) ltac:(lia) ltac:(apply Z.pow_pos_nonneg; lia)) as Q.
    rewrite <- Is in Q. clear Is. generalize dependent (2 ^ y). intros. specialize (Exact ltac:(bounds)). naturals; lia.
  - apply provided_sound. intros E. proved. rewrite PlainX, PlainY in Is by lia. pose proof (quotient_spec x y ltac:(lia) ltac:(lia)) as Q.
    rewrite <- Is in Q. clear Is. specialize (Exact ltac:(bounds)). naturals; try lia. destruct b; auto. apply denotes_const_inv in B as <-. naturals; lia.
  - apply provided_sound. intros E. proved. rewrite PlainY in Is by lia. pose proof (Z.mod_pos_bound (unsigned x) y ltac:(lia)) as Q.
    rewrite <- Is in Q. clear Is. specialize (Exact ltac:(bounds)). naturals; lia.
  - destruct b; auto. apply denotes_const_inv in B as <-. apply provided_sound. destruct (within_spec 0 64 y); [|easy]. intros E. proved.
    rewrite PlainX, Z.mod_small, Z.shiftr_div_pow2 in Is by lia. pose proof (quotient_spec x (2 ^ y) ltac:(lia) ltac:(apply Z.pow_pos_nonneg; lia)) as Q.
    rewrite <- Is in Q. clear Is. generalize dependent (2 ^ y). intros. specialize (Exact ltac:(bounds)). naturals; lia.
  - destruct (_ <? _); cbn [Z.b2z] in Is; specialize (Exact ltac:(bounds)); naturals; lia.
  - destruct (_ <=? _); cbn [Z.b2z] in Is; specialize (Exact ltac:(bounds)); naturals; lia.
Qed.

Lemma is_nonzero_sound V K n z : is_nonzero K n = true -> consistent V K -> denotes V n z -> z <> 0.
Proof. intros [|]%orb_prop C N; proved; lia. Qed.

Lemma calculated_sound V s K o a b x y : consistent V K -> denotes V a x -> denotes V b y -> is_64 x -> is_64 y ->
  yields V s (calculated K o a b) (apply_binary (Arithmetic o) (Int x) (Int y)).
Proof.
  intros C A B X Y. unfold calculated. cbn [apply_binary]. destruct (as_linear o a b) as [n|] eqn:Linear.
  - destruct o; try discriminate; cbn [calculate].
    + assert (b = Const y /\ n = times y a \/ a = Const x /\ n = times x b) as [[_ ->]|[_ ->]].
      { destruct a, b; try discriminate; injection Linear as <-; try apply denotes_const_inv in A as ->; try apply denotes_const_inv in B as ->; auto. }
      all: eapply arithmetic_sound; [eassumption|denote|lia].
    + destruct b; [|easy]. apply denotes_const_inv in B as <-. injection Linear as <-. eapply arithmetic_sound; [eassumption|denote|].
      rewrite Z.shiftl_mul_pow2; [ring|]. now apply Z.mod_pos_bound.
  - destruct (_ || _) eqn:Safe; [|now apply yields_anything]. destruct (calculate o x y) as [z|] eqn:Result.
    + apply some_integer_sound; auto; try apply wrap_spec. eauto using quotient_sound.
    + exfalso. destruct o; try discriminate; apply (is_nonzero_sound V K b y) in Safe; auto; cbn [calculate] in Result; destruct (Z.eqb_spec y 0); congruence.
Qed.

Lemma move_sound V s K p b at_ window n x to : consistent V K -> means V s (Pointing p) (Address b at_ window) -> denotes V n x ->
  to = at_ + x -> yields V s (rule_move K p n) (point b to window).
Proof.
  intros C M N ->. inversion M as [| | |? ? from o m ? ? B S O R Lies]; subst. unfold rule_move, lies_inside, lies_within.
  destruct (_ || _) eqn:Fits; [|now apply yields_anything]. apply yields_here; auto. unfold point. replace (may_point _ _) with true.
  - apply means_pointer with from (o + x) m; auto; [cbn [offset with_offset_sum]; denote|lia].
  - destruct Lies as (_ & ? & ? & ? & Window & _). unfold may_point. symmetry.
    apply orb_prop in Fits as [Fits|Fits]; [destruct (may_have_window p)|]; proved; destruct Window as [(-> & ? & ?)|(? & -> & ?)]; try discriminate;
      apply andb_true_intro; split; auto; apply fits_spec; bounds.
Qed.

Lemma window_sound V s K p v n : consistent V K -> means V s (Pointing p) v -> means V s (rule_window K p n) (apply_unary (Window n) v).
Proof.
  intros C M. inversion M as [| | |? ? from o m ? ? B S O R Lies]; subst. unfold rule_window, lies_inside.
  destruct (within_spec 0 32768 n); [|constructor]. destruct (true && _) eqn:Fits; [|constructor]. proved.
  destruct Lies as (? & ? & ? & ? & Window & Flags). cbn [apply_unary]. replace (allows _ _ _) with true.
  - apply means_pointer with (from + o) 0 n; cbn [block start offset reach_of]; try denote; [|lia].
    do 4 (split; [lia|]). split; auto. right. repeat split; lia.
  - destruct Window as [[-> _]|(_ & -> & _)]; auto. symmetry. apply andb_true_intro. rewrite !Z.leb_le. lia.
Qed.

Lemma unary_symbol_sound V s K o a v : consistent V K -> means V s a v -> yields V s (unary_symbol K o a) (apply_unary o v).
Proof.
  intros C M. destruct o; try (now apply some_truth); pose proof M as M'; destruct M'; cbn [unary_symbol]; try (now apply yields_anything).
  - eapply arithmetic_sound; [eassumption|denote|lia].
  - now apply narrow_sound.
  - auto using yields_here, window_sound.
  - apply yields_here; auto. constructor. now destruct v.
  - now apply yields_here.
  - apply yields_here; auto. destruct (may_have_window p) eqn:May; [now constructor|].
    assert (window = None) as -> by (destruct H3 as (_ & _ & _ & _ & [[]|[]] & _); congruence). exact M.
  - now apply any_wrapped.
Qed.

Lemma comparable_sound V s K a b v w m n : comparable K a b = Some (m, n) -> consistent V K -> means V s a v -> means V s b w ->
  exists x y, denotes V m x /\ denotes V n y /\ order v w = (x ?= y) /\ apply_binary Sub v w = Int (wrap (x - y)).
Proof.
  intros H C A B. destruct A as [| | |p one from o ? ? ? ? ? ? ? _ ->], B as [| | |q other from' o' ? ? ? ? ? ? ? _ ->];
    try discriminate; cbn [comparable] in H.
  - injection H as <- <-. eauto 7.
  - destruct (prove_equal _ _ _) eqn:Same; [|easy]. injection H as <- <-. proved. exists (from + o), (from' + o').
    do 2 (split; [denote|]). cbn [order apply_binary]. destruct (Z.eqb_spec one other); auto; lia.
Qed.

Lemma binary_symbol_sound V s K o a b v w : consistent V K -> means V s a v -> means V s b w ->
  yields V s (binary_symbol K o a b) (apply_binary o v w).
Proof.
  intros C A B.
  assert (Difference : yields V s match comparable K a b with Some (m, n) => rule_arithmetic K (m -' n) | None => (K, Anything) end (apply_binary Sub v w)).
  { destruct (comparable K a b) as [[m n]|] eqn:E; [|now apply yields_anything].
    destruct (comparable_sound _ _ _ _ _ _ _ _ _ E C A B) as (x & y & ? & ? & _ & ->). eapply arithmetic_sound; [eassumption|denote|lia]. }
  destruct o; try (now apply some_truth); pose proof A as A'; pose proof B as B'; destruct A', B'; try exact Difference; clear Difference;
    cbn [binary_symbol]; try (now apply yields_anything); try (now apply calculated_sound); cbn [apply_binary]; try (now apply any_wrapped);
    [eapply arithmetic_sound; [eassumption|denote|lia]|..]; (eapply move_sound; [eassumption|eassumption|denote|lia]).
Qed.

Section Expressions.
  Variable (symbol_of : var -> symbol) (s : state).
  Definition knows_variables (V : valuation) : Prop := forall x, means V s (symbol_of x) (variable s x).

  Lemma knows_grows V V1 : grows V V1 -> knows_variables V -> knows_variables V1.
  Proof. intros G H x. eauto using means_grows. Qed.

  Lemma evaluate_sound e : forall V K, consistent V K -> knows_variables V -> yields V s (evaluate symbol_of K e) (value_of s e).
  Proof.
    unfold value_of. induction e as [n| |x|o a IH|o a IHa b IHb]; intros V K C Knows; cbn [evaluate eval]; auto using yields_here, yields_anything.
    - destruct (_ && _) eqn:E; [|now apply yields_anything]. split_bools. apply yields_here; auto. constructor; [constructor|bounds].
    - destruct (IH V K C Knows) as (V1 & G & ? & ?). eauto using yields_later, unary_symbol_sound.
    - destruct (IHa V K C Knows) as (V1 & G & C1 & A), (IHb V1 _ C1 (knows_grows _ _ G Knows)) as (V2 & G2 & C2 & B).
      apply yields_later with V2; [eauto using grows_trans|]. apply binary_symbol_sound; eauto using means_grows.
  Qed.

  Lemma evaluate_all_sound es : forall V K, consistent V K -> knows_variables V -> let r := evaluate_all symbol_of K es in
    exists V1, grows V V1 /\ consistent V1 (fst r) /\ Forall2 (means V1 s) (snd r) (map (value_of s) es).
  Proof.
    induction es as [|e es IH]; intros V K C Knows; cbn [evaluate_all fst snd map]; [eauto|].
    destruct (evaluate_sound e V K C Knows) as (V1 & G & C1 & A), (IH V1 _ C1 (knows_grows _ _ G Knows)) as (V2 & G2 & C2 & B).
    exists V2. split; [eauto using grows_trans|]. split; auto. constructor; eauto using means_grows.
  Qed.

  Definition is_possible (V : valuation) (K : option knowledge) : Prop := exists V1 K1, K = Some K1 /\ grows V V1 /\ consistent V1 K1.

  Lemma possible_here V K : consistent V K -> is_possible V (Some K).
  Proof. exists V, K. auto. Qed.

  Lemma possible_later V V1 K : grows V V1 -> is_possible V1 K -> is_possible V K.
  Proof. intros G (V2 & K2 & ? & ? & ?). exists V2, K2. eauto using grows_trans. Qed.

  Lemma possible_fact V K f : consistent V K -> is_natural V f -> is_possible V (suppose f K).
  Proof. intros C N. destruct (suppose_sound V K f C N) as (K1 & -> & ?). now apply possible_here. Qed.

  Lemma possible_facts V K f g : consistent V K -> is_natural V f -> is_natural V g -> is_possible V (and_then (suppose f K) (suppose g)).
  Proof. intros C F G. destruct (suppose_sound V K f C F) as (K1 & -> & ?). now apply possible_fact. Qed.

  Lemma order_sound V K c m n x y : consistent V K -> denotes V m x -> denotes V n y -> holds c (x ?= y) = true -> is_possible V (suppose_order c m n K).
  Proof.
    intros C M N. destruct c; cbn [suppose_order]; [|destruct (prove K (m -' n)) eqn:A; [|destruct (prove K (n -' m)) eqn:B]|..];
      proved; destruct (Z.compare_spec x y); try discriminate; intros _;
      (apply possible_here || apply possible_facts || apply possible_fact); auto; natural; lia.
  Qed.

  Lemma unsigned_sound V K gap m n x y : consistent V K -> denotes V m x -> denotes V n y -> is_64 x -> is_64 y -> 0 <= gap ->
    unsigned x + gap <= unsigned y -> is_possible V (suppose_unsigned gap m n K).
  Proof.
    intros C M N X Y ? ?. unfold suppose_unsigned. destruct (prove K n) eqn:E; [|now apply possible_here]. proved.
    pose proof (unsigned_spec x X). pose proof (unsigned_spec y Y). apply possible_facts; auto; natural; bounds.
  Qed.

  Lemma is_true_truth b : is_true (truth b) = b.
  Proof. now destruct b. Qed.

  Lemma test_sound V K o a b v w : consistent V K -> means V s a v -> means V s b w ->
    is_possible V (suppose_test o (is_true (apply_binary o v w)) a b K).
  Proof.
    intros C A B. destruct o as [| | | | |c|o|]; try (now apply possible_here).
    - cbn [apply_binary]. rewrite is_true_truth.
      assert (Ordered : is_possible V match comparable K a b with
        Some (m, n) => suppose_order (if holds c (order v w) then c else opposite c) m n K | None => Some K end).
      { destruct (comparable K a b) as [[m n]|] eqn:E; [|now apply possible_here].
        destruct (comparable_sound _ _ _ _ _ _ _ _ _ E C A B) as (x & y & ? & ? & -> & _). eapply order_sound; eauto. now destruct c, (x ?= y). }
      destruct A, B; try exact Ordered. cbn [suppose_test order]. rewrite eqb_reflx. now apply possible_here.
    - assert (Truth : forall b, is_true (Int (wrap (Z.b2z b))) = b) by (intros []; rewrite (proj2 (wrap_spec _)); auto; simpl; bounds).
      destruct o; try (now apply possible_here); destruct A, B; try (now apply possible_here); cbn [apply_binary calculate suppose_test]; rewrite Truth;
        [destruct (Z.ltb_spec (unsigned z) (unsigned z0))|destruct (Z.leb_spec (unsigned z) (unsigned z0))]; eapply unsigned_sound; eauto; lia.
  Qed.

  Lemma as_value_sound V K e : consistent V K -> knows_variables V ->
    is_possible V (suppose_truth (is_true (value_of s e)) (snd (evaluate symbol_of K e)) (fst (evaluate symbol_of K e))).
  Proof.
    intros C Knows. destruct (evaluate_sound e V K C Knows) as (V1 & G & C1 & A). apply (possible_later _ _ _ G).
    destruct A; try (now apply possible_here). eapply order_sound; eauto using denotes_const. now destruct z.
  Qed.

  Lemma guard_sound e : forall V K, consistent V K -> knows_variables V -> is_possible V (rule_guard symbol_of e (is_true (value_of s e)) K).
  Proof.
    induction e as [n| |x|o a IH|o a IHa b IHb]; intros V K C Knows; try exact (as_value_sound V K _ C Knows).
    - destruct o; try exact (as_value_sound V K _ C Knows). unfold value_of. cbn [rule_guard eval apply_unary]. rewrite is_true_truth, negb_involutive. now apply IH.
    - assert (Test : is_possible V (suppose_test o (is_true (value_of s (Binary o a b))) (snd (evaluate symbol_of K a))
        (snd (evaluate symbol_of (fst (evaluate symbol_of K a)) b)) (fst (evaluate symbol_of (fst (evaluate symbol_of K a)) b)))).
      { destruct (evaluate_sound a V K C Knows) as (V1 & G & C1 & A), (evaluate_sound b V1 _ C1 (knows_grows _ _ G Knows)) as (V2 & G2 & C2 & B).
        apply possible_later with V2; [eauto using grows_trans|]. apply test_sound; eauto using means_grows. }
      assert (Both : is_possible V (and_then (rule_guard symbol_of a (is_true (value_of s a)) K) (rule_guard symbol_of b (is_true (value_of s b))))).
      { destruct (IHa V K C Knows) as (V1 & K1 & -> & G & C1). apply (possible_later _ _ _ G), IHb; eauto using knows_grows. }
      assert (Either : forall x y, is_possible V x \/ is_possible V y -> is_possible V (either K x y)).
      { intros [] [] [H|H]; simpl; auto using possible_here; now destruct H as (? & ? & ? & _). }
      specialize (IHa V K C Knows). specialize (IHb V K C Knows).
      destruct o as [| | | | | |[]|]; try exact Test; try exact (as_value_sound V K _ C Knows); clear Test; unfold value_of in *;
        cbn [rule_guard eval apply_binary]; rewrite is_true_truth; destruct (is_true (eval _ a)), (is_true (eval _ b)); cbn [andb orb]; auto.
  Qed.
End Expressions.
