(** Intervals, witnesses and assumptions are sound. A valuation gives each atom in use its integer. *)
From Pcc Require Export Facts LayoutsSound.

Definition valuation := list Z.
Definition atom_is (V : valuation) (a z : Z) : Prop := 0 <= a /\ nth_error V (Z.to_nat a) = Some z.
Definition grows (V V1 : valuation) : Prop := exists more, V1 = V ++ more.

Inductive denotes (V : valuation) : sum -> Z -> Prop :=
| denotes_const n : denotes V (Const n) n
| denotes_term k a rest x y z : atom_is V a x -> denotes V rest y -> z = k * x + y -> denotes V (Term k a rest) z.

Definition is_natural (V : valuation) (s : sum) : Prop := exists z, denotes V s z /\ 0 <= z.

Record consistent (V : valuation) (K : knowledge) : Prop := {
  atoms_in_use : atoms K = len V;
  lows_hold : forall a n, get (lows K) a = Some n -> exists z, atom_is V a z /\ n <= z;
  highs_hold : forall a n, get (highs K) a = Some n -> exists z, atom_is V a z /\ z <= n;
  facts_hold : forall f, In f (facts K) -> is_natural V f }.

Lemma grows_refl V : grows V V.
Proof. exists []. now rewrite app_nil_r. Qed.

Lemma grows_trans V V1 V2 : grows V V1 -> grows V1 V2 -> grows V V2.
Proof. intros [a ->] [b ->]. exists (a ++ b). now rewrite app_assoc. Qed.

Lemma grows_app V more : grows V (V ++ more).
Proof. now exists more. Qed.
#[export] Hint Resolve grows_refl grows_app : core.

Lemma atom_grows V V1 a z : grows V V1 -> atom_is V a z -> atom_is V1 a z.
Proof. intros [more ->] [? H]. split; auto. rewrite nth_error_app1; auto. apply nth_error_Some. congruence. Qed.

Lemma atom_after V more a z : atom_is more a z -> atom_is (V ++ more) (len V + a) z.
Proof. unfold len. intros [? H]. split; [lia|]. rewrite nth_error_app2, <- H by lia. f_equal. lia. Qed.

Lemma atom_unique V a x y : atom_is V a x -> atom_is V a y -> x = y.
Proof. intros [] []. congruence. Qed.

Lemma denotes_grows V V1 s z : grows V V1 -> denotes V s z -> denotes V1 s z.
Proof. induction 2; econstructor; eauto using atom_grows. Qed.

Lemma denotes_unique V s x : denotes V s x -> forall y, denotes V s y -> x = y.
Proof. induction 1 as [|? ? ? ? ? ? A ? IH]; intros ? B; inv B; auto. erewrite IH, (atom_unique _ _ _ _ A); eauto. Qed.

Lemma denotes_as V s x y : denotes V s x -> x = y -> denotes V s y.
Proof. now intros ? <-. Qed.

Lemma denotes_atom V a z : atom_is V a z -> denotes V (atom a) z.
Proof. econstructor; eauto using denotes_const. lia. Qed.

Lemma denotes_times V n s z : denotes V s z -> denotes V (times n s) (n * z).
Proof. induction 1; cbn [times]; econstructor; eauto. subst. ring. Qed.

Lemma denotes_add_term V k a x s z : atom_is V a x -> denotes V s z -> denotes V (add_term k a s) (k * x + z).
Proof.
  intros A. induction 1 as [|j b rest w y z B Rest IH ->]; cbn [add_term].
  - destruct (Z.eqb_spec k 0) as [->|]; econstructor; eauto using denotes_const.
  - destruct (Z.eqb_spec b a) as [->|]; [|econstructor; eauto; ring]. rewrite (atom_unique _ _ _ _ B A). clear B.
    destruct (Z.eqb_spec (j + k) 0); [eapply denotes_as; eauto; replace j with (- k) by lia|econstructor; eauto]; ring.
Qed.

Lemma denotes_plus V s t x y : denotes V s x -> denotes V t y -> denotes V (s +' t) (x + y).
Proof.
  intros S T. induction S; cbn [plus]; [|eapply denotes_as; [eapply denotes_add_term; eauto|lia]].
  induction T; cbn [add_constant]; [rewrite Z.add_comm|]; econstructor; eauto. lia.
Qed.

Lemma denotes_divide V s z n : denotes V s z -> exists q, denotes V (divide s n) q.
Proof. induction 1 as [|? ? ? ? ? ? ? ? [q ?]]; eexists; cbn [divide]; econstructor; eauto. Qed.

Lemma denotes_terms V s z k a : denotes V s z -> In (k, a) (terms s) -> exists x, atom_is V a x.
Proof. induction 1; simpl; [easy|]. intros [[= -> ->]|]; eauto. Qed.

#[global] Opaque plus times atom.

Ltac denote :=
  lazymatch goal with
  | |- denotes _ (plus _ _) _ => eapply denotes_plus; denote
  | |- denotes _ (times _ _) _ => eapply denotes_times; denote
  | |- denotes _ (Const _) _ => apply denotes_const
  | |- _ => eassumption
  end.

Ltac natural := eexists; split; [denote|].

Lemma least_sound V K s z : consistent V K -> denotes V s z -> forall n, least K s = Some n -> n <= z.
Proof.
  intros C. induction 1 as [|k a rest x y z A Rest IH ->]; cbn [least]; intros m E; [inv E; lia|].
  destruct (get _ a) as [b|] eqn:B; [|easy]. destruct (least K rest) as [r|]; [|easy]. injection E as <-. specialize (IH r eq_refl).
  destruct (Z.ltb_spec 0 k); apply C in B as (x' & A' & ?); rewrite (atom_unique _ _ _ _ A A'); nia.
Qed.

Lemma greatest_sound V K s z n : consistent V K -> denotes V s z -> greatest K s = Some n -> z <= n.
Proof.
  unfold greatest. intros C S. destruct (least K _) eqn:E; [|easy]. intros [= <-]. eapply least_sound in E; [|eassumption|denote]. lia.
Qed.

Lemma witness_sound V K depth : consistent V K -> forall goal z, rule_witness depth K goal = true -> denotes V goal z -> 0 <= z.
Proof.
  intros C. induction depth as [|depth IH]; intros goal z H G; cbn [rule_witness] in H; destruct (is_evident K goal) eqn:E; try discriminate.
  1, 2: unfold is_evident in E; destruct (least K goal) eqn:L; [|easy]; eapply least_sound in L; eauto; split_bools; lia.
  apply existsb_exists in H as (f & (y & F & Y)%(facts_hold _ _ C) & H). destruct (multiples goal f) as [[scale count]|]; [|easy].
  eapply IH in H; [|denote]. assert (1 <= Z.max 1 (Z.abs scale)) by lia. pose proof (Z.abs_nonneg count).
  generalize dependent (Z.max 1 (Z.abs scale)). generalize dependent (Z.abs count). clear - Y. intros. nia.
Qed.

Lemma prove_sound V K goal z : prove K goal = true -> consistent V K -> denotes V goal z -> 0 <= z.
Proof. intros. eapply witness_sound; eauto. Qed.

#[global] Opaque prove.

(** Turns each goal that is proved into an inequality. *)
Ltac proved :=
  unfold prove_equal in *; split_bools;
  repeat match goal with
  | H : prove ?K _ = true, C : consistent _ ?K |- _ => eapply prove_sound in H; [|exact C|denote]
  end.

Lemma tighten_sound V f : is_natural V f -> is_natural V (tighten f).
Proof.
  intros N. pose proof N as (z & F & Z). unfold tighten. set (d := fold_right _ _ _). clearbody d. destruct (denotes_divide _ _ _ d F) as [q Q].
  eassert (Rest : denotes V (f -' times d (divide f d)) _) by denote. destruct (f -' _) as [rest|]; auto.
  destruct (_ && _) eqn:E; auto. split_bools. apply (denotes_unique _ _ _ (denotes_const V rest)) in Rest. exists q. split; auto. clear N. nia.
Qed.

Lemma bound_term_sound V f K k a : is_natural V f -> In (k, a) (terms f) -> consistent V K -> consistent V (bound_term f K (k, a)).
Proof.
  intros (z & F & Z) I C. destruct (denotes_terms _ _ _ _ _ F I) as [x A]. pose proof (denotes_atom _ _ _ A). unfold bound_term.
  destruct (greatest K _) as [rest|] eqn:G; auto. eapply greatest_sound in G; [|eassumption|denote].
  destruct (Z.ltb_spec 0 k); [|destruct (Z.ltb_spec k 0); auto]; constructor; try apply C; cbn [lows highs]; intros b n; rewrite get_set;
    (destruct (Z.eqb_spec b a) as [->|]; [|apply C]); intros [= <-]; exists x; split; auto.
  - assert (- x <= rest / k) by (apply Z.div_le_lower_bound; lia).
    destruct (get (lows K) a) eqn:Old; [apply C in Old as (y & Y & ?); rewrite (atom_unique _ _ _ _ Y A) in *|]; lia.
  - assert (x <= rest / - k) by (apply Z.div_le_lower_bound; lia).
    destruct (get (highs K) a) eqn:Old; [apply C in Old as (y & Y & ?); rewrite (atom_unique _ _ _ _ Y A) in *|]; lia.
Qed.

Lemma assume_sound V K f : consistent V K -> is_natural V f -> consistent V (rule_assume K f).
Proof.
  intros C N%tighten_sound. unfold rule_assume. generalize dependent (tighten f). clear f. intros f N.
  assert (Bounds : forall all K, incl all (terms f) -> consistent V K -> consistent V (fold_left (bound_term f) all K)).
  { induction all as [|[k a] rest IH]; auto. intros K0 [? ?]%incl_cons_inv ?. cbn [fold_left]. auto using bound_term_sound. }
  specialize (Bounds _ K (incl_refl _) C). generalize dependent (fold_left (bound_term f) (terms f) K). intros K1 C1.
  destruct f as [|? ? []]; auto. constructor; try apply C1. intros g [<-|]; auto. now apply C1.
Qed.

Lemma assume_all_sound V all : forall K, consistent V K -> Forall (is_natural V) all -> consistent V (assume_all all K).
Proof. induction all; auto. intros K C H. inv H. apply IHall; auto using assume_sound. Qed.

Lemma more_atoms_sound V K more : consistent V K -> consistent (V ++ more) (more_atoms (len more) K).
Proof.
  intros C. constructor; cbn [more_atoms atoms lows highs facts].
  - rewrite (atoms_in_use _ _ C). unfold len. rewrite app_length. lia.
  - intros a n (z & ? & ?)%C. eauto using atom_grows.
  - intros a n (z & ? & ?)%C. eauto using atom_grows.
  - intros f (z & ? & ?)%C. exists z. eauto using denotes_grows.
Qed.

Lemma new_atom V K z : consistent V K -> exists V1, grows V V1 /\ consistent V1 (more_atoms 1 K) /\ denotes V1 (atom (atoms K)) z.
Proof.
  intros C. exists (V ++ [z]). split; auto. split; [now apply (more_atoms_sound V K [z])|].
  apply denotes_atom. rewrite (atoms_in_use _ _ C), <- (Z.add_0_r (len V)). now apply atom_after.
Qed.

Lemma no_knowledge_sound : consistent [] no_knowledge.
Proof. constructor; cbn [no_knowledge lows highs]; intros *; rewrite ?get_everywhere; easy. Qed.

Lemma suppose_sound V K f : consistent V K -> is_natural V f -> exists K1, suppose f K = Some K1 /\ consistent V K1.
Proof.
  intros C N. unfold suppose. destruct (prove K _) eqn:E; [|eauto using assume_sound]. destruct N as (z & ? & ?). proved. lia.
Qed.

Lemma denotes_substitute V V1 values s z : (forall a x, atom_is V1 a x -> denotes V (values a) x) ->
  denotes V1 s z -> denotes V (substitute values s) z.
Proof. intros H. induction 1 as [|? ? ? ? ? ? A%H ? ? ->]; cbn [substitute]; denote. Qed.

Lemma is_over_sound V s : is_over (len V) s = true -> exists z, denotes V s z.
Proof.
  induction s as [|k a rest IH]; cbn [is_over]; [eauto using denotes_const|]. intros [A [y Y]%IH]%andb_prop.
  destruct (within_spec 0 (len V) a); [|easy]. destruct (nth_error V (Z.to_nat a)) as [x|] eqn:E.
  - eexists. apply denotes_term with x y; eauto. split; auto; lia.
  - apply nth_error_None in E. unfold len in *. lia.
Qed.

#[global] Opaque assume_all suppose greatest.
