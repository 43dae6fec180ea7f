(** What it means that the optimized run follows the source's through a statement; and that it does through simple ones. *)
From Pcc Require Export RulesSound Verdicts.

Definition with_result (o : outcome) (v : value) : outcome := match o with Returns _ => Returns v | _ => o end.

Lemma operand_hd s es : operand (map (value_of s) es) 0 = value_of s (hd (Literal 0) es).
Proof. now destruct es. Qed.

Lemma zero_none es : zero es [] = es.
Proof. induction es; simpl; congruence. Qed.

Lemma value_of_step s : value_of (step s) = value_of s.
Proof. reflexivity. Qed.

Section Simulation.
  Variable (D : declarations) (P : signature) (C : context).
  Hypothesis Fits : fits_context D P C.
  Notation satisfies := (satisfies D P C nowhere).

  Definition is_in (M : option marks) W s s' : Prop := match M with Some M => satisfies M W s s' | None => False end.

  (** Whether the optimized program runs the code at hand. *)
  Definition is_live_in (K : nesting) : bool := is_running C && negb (is_inside_removed K).

  Definition comes_to (K : nesting) (M : option marks) (o : outcome) (v' : value) W s s' : Prop :=
    match o with
    | Normal => is_in M W s s'
    | Breaks depth => exists n, nth_error (frames K) depth = Some n /\ is_in (at_exit n) W s s'
    | Continues depth => exists n, nth_error (frames K) depth = Some n /\ is_in (at_head n) W s s'
    | Returns v => can_return K = true /\ exists t, result_type P = Some t /\ describes D C W t v v' /\ satisfies (exit_marks P) W s s'
    | Ends how => is_live_in K = true /\ linked D W s s' /\ how <> Fault /\ how <> Finished
    end.

  (** The source gives [r]. The optimized program starts from [s'], and gives [r'] or else stands still. *)
  Definition follows (K : nesting) (M : option marks) (W : world) (s' : state) (r r' : result) : Prop :=
    (exists how, fst r = Ends how /\ is_excused (keeps_aborts D) how = true) \/
    exists W1 v' s1', extends W W1 /\ (if is_live_in K then r' = (with_result (fst r) v', s1') else s1' = s') /\
      comes_to K M (fst r) v' W1 (snd r) s1'.

  Lemma follows_intro K M W W1 s' o s1 r' v' s1' : extends W W1 -> (is_live_in K = true -> r' = (with_result o v', s1')) ->
    comes_to K M o v' W1 s1 (if is_live_in K then s1' else s') -> follows K M W s' (o, s1) r'.
  Proof. intros E Live H. right. exists W1, v', (if is_live_in K then s1' else s'). destruct (is_live_in K); auto. Qed.

  Lemma guard_sound n e M t W s s' : guard D P n e M = Accept t -> satisfies M W s s' -> guard_holds (verdict_of n) (value_of s e) ->
    may_go n (is_true (value_of s e)) = true /\
    (is_running C = true -> is_fresh t = true -> is_true (value_of s' e) = is_true (value_of s e)).
  Proof.
    intros H S Verdict. apply bind_accepts in H as (u & Type_ & H). premise H as Claim. accepted H.
    destruct (operand_type_sound _ _ _ Fits _ _ _ _ _ _ Type_ S) as [Has Fresh]. split; [|eauto using renames_truth].
    unfold may_go. destruct (claimed n) as [b|]; auto. apply orb_prop in Claim as [Always|Claim].
    - rewrite (is_always_sound _ _ _ _ _ Always Has). apply eqb_reflx.
    - destruct (guard_is _) as [c|] eqn:Is; [|easy]. now rewrite (Verdict c Is).
  Qed.

  Lemma hold_fields_sound to fields M M1 W v s s' : hold_fields to fields M = Accept M1 ->
    Invariant.satisfies D P C (about_to_be_held D C W v fields) M W (assign to v s) s' -> satisfies M1 W (assign to v s) s'.
  Proof.
    intros H [L B T].
    assert (Same : known M1 = known M /\ unborn M1 = unborn M /\ incl (held M) (held M1) /\
      forall k ls, In (k, ls) fields -> exists x, to = Some x /\ In (Build_path (Var x) k (Some (k + 1)) ls) (held M1)).
    { unfold hold_fields in H. destruct fields as [|f rest]; [accepted H; now auto using incl_refl|]. destruct to as [x|]; [|easy].
      set (all := f :: rest) in *. clearbody all. accepted H. simpl. repeat split; auto using incl_appr, incl_refl.
      intros k ls I. exists x. split; auto. apply in_or_app. left. apply in_map_iff. now exists (k, ls). }
    destruct Same as (Known & Unborn & More & Holds). constructor; auto; [unfold first_unborn; now rewrite Unborn|].
    intros p l Loc. destruct (T p l Loc) as [A F], (below_same D P C M M1 l) as [A1 F1]; [now rewrite Known|]. split; auto. intros Fresh.
    destruct (F (F1 Fresh)) as [[(Run & b & k & ls & j & -> & I & -> & ? & ?)|(Run & h & ? & ?)]|]; auto; left; right; split; eauto.
    destruct (Holds _ _ I) as (x & -> & Path). eexists. split; eauto. exists b, k, 0, None, j. unfold value_of. cbn [base low high held_cells eval].
    rewrite variable_assign. destruct (same_var_spec x x); [|easy]. repeat split; auto; [|apply Z.leb_le]; lia.
  Qed.

  Lemma operands_rename W ts vs vs' : describe D C W ts vs vs' -> is_running C = true -> forallb is_fresh ts = true ->
    forall i, renames (twin W) (operand vs i) (operand vs' i).
  Proof. intros (_ & _ & H) Run Fresh i. apply H; auto. now apply all_fresh. Qed.

  Lemma show_sound Y o vs vs' M W s s' : Invariant.satisfies D P C Y M W s s' -> length vs' = length vs ->
    (shows o = true -> forall i, renames (twin W) (operand vs i) (operand vs' i)) ->
    Invariant.satisfies D P C Y M W (show o vs s) (show o vs' s').
  Proof.
    intros S Length R. unfold show. destruct (shows o); auto. specialize (R eq_refl). pose proof (are_linked _ _ _ _ _ _ _ _ S) as L.
    eapply satisfies_relink; eauto; try easy. constructor; try apply L. split; [apply L|]. constructor; [|apply L]. split; auto.
    clear - Length R. simpl. revert vs' Length R. induction vs; intros [] Length R; inv Length; constructor; [apply (R 0%nat)|].
    apply IHvs; auto. intros i. apply (R (S i)).
  Qed.

  Lemma check_alone o es s0 s v : check_holds v o (map (value_of s0) es) s ->
    negb (writes_operand o) || storable v || match o with Store Cell _ _ => true | _ => false end = true ->
    check o (map (value_of s0) (checked_operands o es)) s = check o (map (value_of s0) es) s.
  Proof.
    intros (_ & Storable & _) Is. unfold checked_operands. destruct es as [|a [|b rest]]; auto. cbn [zero hd tl]. rewrite zero_none.
    destruct (writes_operand o) eqn:Writes; auto. destruct o as [| | | | |access ? ?| | | | | | | | | | | | | |]; try discriminate;
      destruct (storable v); try destruct access; try discriminate; cbn [check]; unfold check_store; try reflexivity; now rewrite Storable.
  Qed.

  Definition goes_on (o : op) (vs : list value) : Prop := o <> Exit /\ (o = Assert -> is_true (operand vs 0) = true).

  (** The check, as the optimized program makes it. [rest] is what it does if that passes. *)
  Lemma obligations_sound K c v to o es ts M left_over W s s' rounds call' :
    obligations D P c v to o es ts M = Accept left_over -> satisfies M W s s' -> (is_inside_removed K = true -> tag_of c = Remove) ->
    describe D C W ts (map (value_of s) es) (map (value_of s') (zero es (zeroed c))) -> check_holds v o (map (value_of s) es) (step s) ->
    let vs' := map (value_of s') (zero es (zeroed c)) in
    let is_both := both C (negb (is_keep (tag_of c))) in
    (is_effect o = true -> is_both = true) /\ (is_both = true -> is_live_in K = true /\ steers_freshly o ts = true) /\
    match check o (map (value_of s) es) (step s) with
    | Some why => keeps_aborts D = false \/ is_live_in K = true /\ exec rounds call' left_over s' = (Ends (Aborted why), step s')
    | None => exists steps_too : bool, (is_live_in K = false -> steps_too = false) /\ (is_live_in K = true ->
        let s0' := if steps_too then step s' else s' in
        exec rounds call' left_over s' =
        if is_both then match perform o vs' s0' with Gives v s => (Normal, assign to v (show o vs' s)) | Stops how => (Ends how, s0') end
        else (Normal, s0'))
    end.
  Proof.
    intros H S Inside Operands Holds vs' is_both. premise H as Effect. premise H as Removable.
    pose proof (are_linked _ _ _ _ _ _ _ _ (satisfies_step _ _ _ true _ _ _ _ _ S)) as L. cbv iota in L.
    assert (Safe : negb (keeps_aborts D) || negb (has_check o) || proved v = true ->
      forall why, check o (map (value_of s) es) (step s) = Some why -> keeps_aborts D = false).
    { destruct (keeps_aborts D); auto. intros [Is|Is]%orb_prop why Fails; [now destruct o|]. apply Holds in Is. congruence. }
    subst is_both. unfold both, is_live_in. destruct (is_running C) eqn:Run.
    2: { rewrite (idle_is_removable _ _ _ Fits Run) in Removable. apply andb_prop in Removable as [Not ?]. apply negb_true_iff in Not.
         split; [congruence|]. split; [easy|]. destruct (check o _ _); eauto. now exists false. }
    destruct (tag_of c); cbn [is_keep negb andb] in *.
    - destruct (is_inside_removed K); [now discriminate Inside|]. premise H as Steers. accepted H. split; auto. split; auto.
      assert (Same : check o vs' (step s') = check o (map (value_of s) es) (step s)).
      { eapply check_renames; eauto. intros i. pose proof (fun F => operands_rename _ _ _ _ Operands Run F i) as R.
        destruct o as [| | | | |[] ? []| | | | | | | | | | | | | |]; auto; destruct i; auto. now apply Operands. }
      cbn [exec]. unfold execute. fold vs'. rewrite Same. destruct (check o (map _ es) _) eqn:Check; [right|now exists true].
      destruct (proved v) eqn:Proved; auto. apply Holds in Proved. congruence.
    - premise H as IsSafe. accepted H. split; [now destruct (is_effect o)|]. split; [easy|]. destruct (check o _ _); eauto.
    - destruct (is_inside_removed K); [now discriminate Inside|]. premise H as Storable. next H as us Types. premise H as Fresh. accepted H.
      split; [now destruct (is_effect o)|]. split; [easy|]. eapply operand_types_sound in Types; eauto. rewrite zero_none in Types.
      cbn [exec]. unfold execute. rewrite (check_renames _ _ _ _ (Check o) _ _ L (operands_rename _ _ _ _ Types Run Fresh)).
      cbn [check]. rewrite (check_alone _ _ _ _ _ Holds Storable). destruct (check o _ _); auto. now exists true.
  Qed.

  Lemma simple_statement_sound K c v to o es M r Mo W s s' rounds call' :
    simple_statement D P c v to o es M = Accept r -> satisfies M W s s' -> (is_inside_removed K = true -> tag_of c = Remove) ->
    check_holds v o (map (value_of s) es) (step s) -> (goes_on o (map (value_of s) es) -> Mo = Some (snd r)) ->
    follows K Mo W s' (execute true to o (map (value_of s) es) (step s)) (exec rounds call' (fst r) s').
  Proof.
    intros H S Inside Holds GoesOn. next H as ts Types. next H as left_over Owed. next H as e Rule. next H as M1 Assigned. next H as M2 Held.
    accepted H. eapply operand_types_sound in Types; eauto. cbn [fst snd] in *.
    destruct (obligations_sound K _ _ _ _ _ _ _ _ _ _ _ rounds call' Owed S Inside Types Holds) as (Effect & Both & Checked).
    set (vs := map (value_of s) es) in *. set (vs' := map (value_of s') _) in *. set (removed := negb (is_keep (tag_of c))) in *.
    unfold execute. destruct (check o vs (step s)) as [why|] eqn:Check.
    { destruct Checked as [Corrected|[Live Aborts]]; [left; exists (Aborted why); simpl; now rewrite Corrected|].
      eapply follows_intro with (v' := Nil); eauto. simpl. rewrite Live. split; auto. split; [|easy].
      apply (satisfies_step _ _ _ true _ _ _ _ _ S). }
    destruct Checked as (steps_too & Still & Runs). pose proof (satisfies_step _ _ _ steps_too _ _ _ _ _ S) as S0. cbv zeta in Runs.
    assert (Shown : shows o = true \/ o = Exit -> both C removed = true /\ forall i, renames (twin W) (operand vs i) (operand vs' i)).
    { intros Shows. assert (B : both C removed = true) by (apply Effect; unfold is_effect; now destruct Shows as [->| ->]). split; auto.
      apply (operands_rename _ _ _ _ Types (proj1 (both_inv _ _ B))). destruct (Both B) as [_ Steers].
      destruct Shows as [| ->]; auto. now destruct o as [| | | | |[] ? []| | | | | | | | | | | | | |]. }
    assert (IsExit : o = Exit \/ o <> Exit) by (destruct o; auto; now right). destruct IsExit as [->|NotExit].
    { destruct Shown as [B R]; auto. destruct (Both B) as [Live _]. eapply follows_intro with (v' := Nil); eauto.
      - intros _. rewrite (Runs Live), B. cbn [perform with_result]. now destruct (R 0%nat).
      - simpl. rewrite Live. split; auto. split; [apply S0|easy]. }
    assert (Matches : matches D P C removed W (if steps_too then step s' else s') e (perform o vs (step s))
      (perform o vs' (if steps_too then step s' else s'))).
    { eapply rule_for_sound; eauto; [symmetry; apply (operand_hd s)|apply Both]. }
    destruct (perform o vs (step s)) as [result s1|how]; [|left; now exists how; rewrite Matches].
    destruct Matches as (W1 & result' & s1' & Extends & Performs & S1 & Has & Fresh).
    rewrite GoesOn by (split; auto; intros ->; now apply unless_none in Check).
    eapply follows_intro with (v' := Nil) (s1' := if both C removed then assign to result' (show o vs' s1') else s1'); eauto.
    - intros Live. rewrite (Runs Live). destruct (both C removed); now rewrite Performs.
    - replace (if is_live_in K then _ else s')
        with (if both C removed then assign to result' (if both C removed then show o vs' s1' else s1') else if both C removed then show o vs' s1' else s1').
      2: { destruct (both C removed); [now destruct Both as [-> _]|]. destruct (is_live_in K); auto. now rewrite Performs, Still. }
      eapply hold_fields_sound; eauto. eapply assign_to_sound; eauto.
      + destruct (both C removed) eqn:B.
        * apply show_sound; auto; [apply Types|]. intros Shows i. eapply renames_extends, Shown; auto.
        * unfold show. destruct (shows o); auto. destruct Shown; auto. discriminate.
      + intros Run [? Kept]%not_stale_typed%andb_prop. assert (both C removed = true) by (unfold both; now rewrite Run). auto.
  Qed.

  Lemma simple_sound K n to o es M r W s s' rounds call' :
    rule_simple D P K n to o es M = Accept r -> satisfies M W s s' -> check_holds (verdict_of n) o (map (value_of s) es) (step s) ->
    follows K (snd r) W s' (execute true to o (map (value_of s) es) (step s)) (exec rounds call' (fst r) s').
  Proof.
    intros H S Holds. premise H as Inside. next H as r0 Simple.
    assert (Result : fst r = fst r0 /\ (goes_on o (map (value_of s) es) -> snd r = Some (snd r0))).
    { destruct o; try solve [accepted H; split; auto; now intros []]. next H as t Guard. accepted H. split; auto. intros [_ Passes].
      destruct Holds as (_ & _ & Holds). rewrite operand_hd in *. destruct (guard_sound _ _ _ _ _ _ _ Guard S (Holds eq_refl)) as [May _].
      rewrite Passes in May by auto. now rewrite May. }
    destruct Result as [-> ?]. eapply simple_statement_sound; eauto. intros Is. rewrite Is in Inside. now destruct (tag_of _).
  Qed.
End Simulation.
