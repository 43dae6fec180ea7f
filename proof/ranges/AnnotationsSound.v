(** What an annotation says of a state; showing one and adopting one are sound. *)
From Pcc Require Export Annotations ChecksSound.

Definition claim_holds V s (values : var -> value) (c : claim) : Prop :=
  match c with Never => False | Is x a => means V s a (values x) | Fact f => is_natural V f end.

Definition annotates (A : annotation) (first : Z) (left : list Z) (s : state) (values : var -> value) : Prop :=
  exists zs, len zs = len (sources A) /\ forall c, In c (claims A) -> claim_holds (first :: left ++ zs) s values c.

Record within_ranges (V : valuation) (R : ranges) (first : Z) (left : list Z) (s : state) (values : var -> value) : Prop := {
  is_consistent : consistent V (knows R);
  first_block_is : denotes V (first_block R) first;
  counters_are : Forall2 (denotes V) (counters R) left;
  symbols_mean : forall x, means V s (symbol_of R x) (values x) }.

Lemma all_denote_grows V V1 sums zs : grows V V1 -> Forall2 (denotes V) sums zs -> Forall2 (denotes V1) sums zs.
Proof. induction 2; eauto using denotes_grows. Qed.

Lemma same_length A B (R : A -> B -> Prop) xs ys : Forall2 R xs ys -> length xs = length ys.
Proof. induction 1; simpl; auto. Qed.

Lemma source_denotes V s symbol_of values from : (forall x, means V s (symbol_of x) (values x)) -> exists z, denotes V (source_sum symbol_of from) z.
Proof. intros H. destruct from as [x|x|x|x]; unfold source_sum; destruct (H x); eauto using denotes_const, denotes_divide. Qed.

Lemma join_sound A V R first left s values : rule_join A R = true -> within_ranges V R first left s values -> annotates A first left s values.
Proof.
  intros H [C Floor Counters Symbols]. unfold rule_join in H. rewrite forallb_forall in H.
  assert (exists zs, Forall2 (denotes V) (map (source_sum (symbol_of R)) (sources A)) zs) as [zs Sources].
  { clear H. induction (sources A) as [|from rest [zs IH]]; simpl; [eauto|]. destruct (source_denotes _ _ _ _ from Symbols). eauto. }
  assert (All : Forall2 (denotes V) (atom_sums A R) (first :: left ++ zs)) by (constructor; auto using Forall2_app).
  exists zs. split; [unfold len; now rewrite <- (same_length _ _ _ _ _ Sources), map_length|].
  set (sums := atom_sums A R) in *. set (V1 := first :: left ++ zs) in *. clearbody V1 sums.
  assert (Length : len V1 = len sums) by (unfold len; now rewrite (same_length _ _ _ _ _ All)).
  assert (Here : forall f, is_over (len sums) f = true -> exists z, denotes V1 f z /\ denotes V (substitute (fun a => nth (Z.to_nat a) sums (Const 0)) f) z).
  { rewrite <- Length. intros f [z F]%is_over_sound. exists z. split; auto. eapply denotes_substitute; eauto. intros a x [_ E]. clear - All E.
    revert E. generalize (Z.to_nat a). induction All; intros [|i]; simpl; auto; try easy. now intros [= <-]. }
  assert (Same : forall f g z, is_over (len sums) f && prove_equal (knows R) (substitute (fun a => nth (Z.to_nat a) sums (Const 0)) f) g = true ->
    denotes V g z -> denotes V1 f z).
  { intros f g z [(y & F & ?)%Here ?]%andb_prop G. proved. now replace z with y by lia. }
  intros c Shown%H. destruct c as [|x stated|f]; cbn [shows_claim claim_holds] in *; [easy| |].
  - specialize (Symbols x). destruct stated as [| |m|q]; [apply means_anything|..];
      destruct Symbols as [| | |p b from o n ? window ? ? ? ? Lies]; try discriminate; try (now apply means_not_nil); [apply means_integer; eauto|].
    do 4 (apply andb_prop in Shown as [Shown ?]). apply andb_prop in Shown as [[Windows Alive]%andb_prop Writes].
    apply means_pointer with from o n; eauto. rewrite implb_true_iff in Windows, Alive, Writes. clear - Lies Windows Alive Writes. unfold lies in *. tauto.
  - apply andb_prop in Shown as [(z & ? & ?)%Here ?]. proved. now exists z.
Qed.

Lemma atoms_denote left : forall V zs, Forall2 (denotes (V ++ left ++ zs)) (map atom (count_from (len V) (length left))) left.
Proof.
  induction left as [|z left IH]; intros V zs; cbn [length count_from map]; constructor.
  - rewrite <- (Z.add_0_r (len V)). now apply denotes_atom, atom_after.
  - specialize (IH (V ++ [z]) zs). rewrite <- app_assoc in IH. replace (len V + 1) with (len (V ++ [z])); auto.
    unfold len. rewrite app_length. simpl. lia.
Qed.

Lemma adopt_sound V K A first left s values : consistent V K -> annotates A first left s values ->
  exists V1 R, adopt K (length left) A = Some R /\ grows V V1 /\ within_ranges V1 R first left s values.
Proof.
  intros C (zs & Sources & Claims). pose proof (atoms_denote (first :: left) V zs) as Ghosts. cbn [length count_from map app] in Ghosts.
  assert (Length : len (first :: left ++ zs) = 1 + Z.of_nat (length left) + len (sources A)).
  { rewrite <- Sources. unfold len. cbn [length]. rewrite app_length. lia. }
  set (more := first :: left ++ zs) in *. clearbody more. rewrite <- (atoms_in_use _ _ C) in Ghosts.
  unfold adopt. destruct (existsb _ _) eqn:Never_.
  { apply existsb_exists in Never_ as ([] & I%Claims & ?); easy. }
  assert (Anew : forall f z, denotes more f z -> denotes (V ++ more) (substitute (fun a => atom (atoms K + a)) f) z).
  { intros f z. apply denotes_substitute. intros. rewrite (atoms_in_use _ _ C). now apply denotes_atom, atom_after. }
  exists (V ++ more). eexists. split; [reflexivity|]. split; auto. constructor; cbn [knows first_block counters symbol_of].
  - apply assume_all_sound; [rewrite <- Length; now apply more_atoms_sound|]. apply Forall_forall.
    intros f ([] & Holds%Claims & I)%in_flat_map; try easy. destruct I as [<-|[]], Holds as (z & ? & ?). exists z. auto.
  - now inversion Ghosts.
  - now inversion Ghosts.
  - intros x. destruct (find _ _) as [entry|] eqn:Found; [|constructor].
    apply find_some in Found as [([|y a|] & Holds%Claims & I)%in_flat_map Same]; try easy. destruct I as [<-|[]]. cbn [fst snd claim_holds] in *.
    destruct (same_var_spec x y) as [->|]; [|easy]. destruct Holds; econstructor; cbn [block start offset reach_of]; eauto.
Qed.

Lemma annotates_evolves A first left s s1 values : blocks s1 = blocks s -> shapes s1 = shapes s ->
  annotates A first left s values -> annotates A first left s1 values.
Proof.
  intros B S (zs & ? & H). exists zs. split; auto. intros c Holds%H. destruct c; auto. eapply means_evolves; eauto using evolves_same.
Qed.
