(** The rules for branches, loops, blocks and jumps keep the invariant, and so every statement does. *)
From Pcc Require Export CallsSound.

Section Control.
  Variable (D : declarations) (P : signature) (C : context).
  Hypothesis Fits : fits_context D P C.
  Notation satisfies := (satisfies D P C nowhere).
  Notation follows := (follows D P C).
  Notation is_live_in := (is_live_in C).

  Lemma arrive_sound target M u W s s' : arrive D P target M = Accept u -> is_in D P C M W s s' -> is_in D P C target W s s'.
  Proof. destruct M; [|easy]. intros H S. next H as bound Target. subst. eapply reach_sound; eauto. Qed.

  Lemma follows_arrive K target M u W s' r r' : arrive D P target M = Accept u -> follows K M W s' r r' -> follows K target W s' r r'.
  Proof.
    intros H [|(W1 & v' & s1' & ? & ? & Comes)]; [now left|right]. exists W1, v', s1'. split; auto. split; auto.
    destruct (fst r); auto. eapply arrive_sound; eauto.
  Qed.

  (** The rest of a run, from where the optimized program has come to. *)
  Lemma follows_later K M W W1 s' s1' r r' : extends W W1 -> (is_live_in K = false -> s1' = s') -> follows K M W1 s1' r r' -> follows K M W s' r r'.
  Proof.
    intros E Still [|(W2 & v' & s2' & ? & Runs & ?)]; [now left|right]. exists W2, v', s2'. split; [eauto using extends_trans|]. split; auto.
    destruct (is_live_in K); auto. now rewrite Runs, Still.
  Qed.

  Lemma follows_other K M W s' r r' r'' : (is_live_in K = true -> r'' = r') -> follows K M W s' r r' -> follows K M W s' r r''.
  Proof. unfold Simulation.follows. destruct (is_live_in K); auto. now intros ->. Qed.

  Lemma live_inside K n : is_live_in (open K n) = is_live_in K && negb (removes K n).
  Proof. unfold Simulation.is_live_in, open, removes. now destruct (is_running C), (is_inside_removed K), (is_keep _). Qed.

  Lemma live_inside_inv K n : is_live_in (open K n) = true -> is_running C = true /\ removes K n = false.
  Proof. rewrite live_inside. unfold Simulation.is_live_in. intros. now split_bools. Qed.

  (** A removed construct is left only at its end. *)
  Lemma close_sound K n W s' r r' kept rounds call' :
    follows (open K n) (at_exit n) W s' r r' -> (fst r = Continues O -> at_head n = None) ->
    (is_live_in (open K n) = true -> exec rounds call' kept s' = leave r') ->
    follows K (at_exit n) W s' (leave r) (exec rounds call' (if removes K n then Skip else kept) s').
  Proof.
    destruct r as [o s1]. intros [(how & E & ?)|(W1 & v' & s1' & Extends & Runs & Comes)] NoHead Kept; cbn [fst snd] in *.
    { left. exists how. now rewrite E. }
    right. exists W1, v', s1'. split; auto. pose proof (live_inside K n) as Live. revert Comes Runs Kept. unfold comes_to. rewrite Live. clear Live.
    unfold open, removes, Simulation.is_live_in.
    destruct (is_inside_removed K), (is_keep _), (is_running C); cbn [orb andb negb frames can_return]; intros Comes Runs Kept;
      try rewrite (Kept eq_refl); subst;
      destruct o as [|[|depth]|[|depth]| |]; cbn [leave fst snd with_result nth_error exec] in *; auto;
      try solve [destruct Comes as (? & [= <-] & Comes); try rewrite NoHead in Comes; now auto]; try easy;
      destruct Comes as (? & ? & _); now destruct depth.
  Qed.

  Variable (rounds : nat) (call call' : callees).

  (** A part of a construct, with its rule, and what its verdicts claim. *)
  Definition is_sound K (part : marks -> derived) (c : stmt) (holds : state -> Prop) : Prop :=
    forall M r W s s', part M = Accept r -> satisfies M W s s' -> holds s ->
      follows K (snd r) W s' (exec rounds call c s) (exec rounds call' (fst r) s').

  Lemma no_head n : negb (is_given (at_head n)) = true -> at_head n = None.
  Proof. now destruct (at_head n). Qed.

  Lemma block_sound K n part body holds : is_sound (open K n) part body holds -> is_sound K (rule_block D P K n part) (Block body) holds.
  Proof.
    intros Body M r W s s' H S Holds. premise H as NoHead%no_head. next H as b Derived. next H as u Arrives. accepted H.
    eapply close_sound; eauto using follows_arrive.
  Qed.

  Lemma branch_sound K n e one other a b holds_a holds_b : is_sound (open K n) one a holds_a -> is_sound (open K n) other b holds_b ->
    is_sound K (rule_branch D P K n e one other) (If e a b)
      (fun s => guard_holds (verdict_of n) (value_of s e) /\ if is_true (value_of s e) then holds_a (step s) else holds_b (step s)).
  Proof.
    intros A B M r W s s' H S [Verdict Holds]. next H as t Guard. premise H as Fresh. premise H as NoHead%no_head.
    next H as ra First. next H as rb Second. next H as u ArrivesA. next H as u' ArrivesB. accepted H.
    destruct (guard_sound _ _ _ Fits _ _ _ _ _ _ _ Guard S Verdict) as [May Same].
    set (tests := is_live_in (open K n) && negb (is_given (claimed n))). pose proof (satisfies_step _ _ _ tests _ _ _ _ _ S) as S1.
    cbn [fst snd]. change (exec rounds call (If e a b) s)
      with (leave (if is_true (value_of s e) then exec rounds call a (step s) else exec rounds call b (step s))).
    eapply close_sound with (r' := exec rounds call' (if is_true (value_of s e) then fst ra else fst rb) (if tests then step s' else s')); auto.
    - eapply follows_later with (s1' := if tests then step s' else s'); [eauto|subst tests; now intros ->|].
      destruct (is_true (value_of s e)); rewrite May in *; eauto using follows_arrive.
    - intros Live. subst tests. rewrite Live. apply live_inside_inv in Live as [Run Kept]. rewrite Kept in Fresh. unfold may_go in May.
      destruct (claimed n) as [way|]; [apply eqb_prop in May; rewrite <- May; now destruct way|].
      cbn [exec]. rewrite Same by auto. now destruct (is_true (value_of s e)).
  Qed.

  (** [loop], but for leaving the construct. *)
  Fixpoint go_round (guard : expr) (body : state -> result) (more : nat) (s : state) : result :=
    if is_true (value_of s guard) then
      match more with
      | O => (Ends OutOfFuel, step s)
      | S more => let r := body (step s) in if goes_round (fst r) then go_round guard body more (snd r) else r
      end
    else (Normal, step s).

  Lemma loop_leaves guard body more : forall s,
    loop guard body more s = leave (go_round guard body more s) /\ fst (go_round guard body more s) <> Continues O.
  Proof.
    induction more; intros s; simpl; destruct (is_true _); try easy. destruct (goes_round _) eqn:E; auto. split; auto. intros Is. now rewrite Is in E.
  Qed.

  Lemma innermost K n : nth_error (frames (open K n)) 0 = Some n.
  Proof. unfold open. now destruct (_ || _). Qed.

  Lemma loop_sound K n e part body holds : is_sound (open K n) part body holds ->
    is_sound K (rule_loop D P K n e part) (While e body) (hold_in_loop (verdict_of n) e (exec rounds call body) holds rounds).
  Proof.
    intros Body M r W s s' H S Holds. next H as invariant Head. next H as u Enters. next H as t Guard. premise H as Fresh. premise H as Ends_.
    next H as u1 Leaves. next H as b Derived. next H as u2 Back. accepted H. eapply reach_sound in S; eauto. clear Enters.
    cbn [fst snd]. change (exec rounds call (While e body) s) with (loop e (exec rounds call body) rounds s).
    destruct (loop_leaves e (exec rounds call body) rounds s) as [-> NotContinues].
    eapply close_sound with (r' := go_round e (exec rounds call' (fst b)) rounds s'); [|easy|intros _; apply loop_leaves].
    clear NotContinues. revert W s s' S Holds. generalize (exec rounds call body) (exec rounds call' (fst b)) (fun W s s' => Body invariant b W s s').
    clear Body. intros run run' Body. generalize rounds as more.
    induction more as [|more IH]; intros W s s' S [Verdict Holds];
      destruct (guard_sound _ _ _ Fits _ _ _ _ _ _ _ Guard S Verdict) as [May Same];
      pose proof (satisfies_step _ _ _ (is_live_in (open K n)) _ _ _ _ _ S) as S1;
      (assert (Test : is_live_in (open K n) = true -> is_true (value_of s' e) = is_true (value_of s e))
        by (intros [Run Kept]%live_inside_inv; rewrite Kept in Fresh; auto));
      cbn [go_round]; destruct (is_true (value_of s e)); rewrite May in *.
    2, 4: eapply follows_intro with (v' := Nil) (s1' := step s'); [eauto|intros Live; now rewrite Test|eapply arrive_sound; eauto].
    - assert (Live : is_live_in (open K n) = true).
      { rewrite Holds in Ends_ by auto. rewrite !orb_false_r in Ends_. apply negb_true_iff, orb_false_elim in Ends_ as [Kept Not].
        rewrite live_inside, Kept. apply orb_false_elim in Kept as [Outside _]. unfold Simulation.is_live_in. rewrite Outside.
        destruct (is_running C) eqn:Run; auto. now rewrite (idle_is_removable _ _ _ Fits Run) in Not. }
      eapply follows_intro with (v' := Nil) (s1' := step s'); [eauto|intros _; now rewrite Test|]. split; auto. split; [apply S1|easy].
    - destruct Holds as [Inside Later]; auto. pose proof (follows_arrive _ _ _ _ _ _ _ _ Back (Body _ _ _ Derived S1 Inside)) as Round.
      destruct (run (step s)) as [o s1]. cbn [fst snd] in *.
      destruct Round as [(how & E & ?)|(W1 & v' & s1' & Extends & Runs & Comes)]; cbn [fst snd] in *; [left; exists how; now rewrite E|].
      destruct (goes_round o) eqn:Goes.
      + assert (Again : satisfies invariant W1 s1 s1').
        { destruct o as [| |[]| |]; try easy; simpl in Comes; [|destruct Comes as (? & E & Comes); pose proof (innermost K n) as I; simpl in I;
            rewrite I in E; injection E as <-]; now rewrite Head in Comes. }
        eapply follows_later with (s1' := s1'); [eauto|intros Idle; now rewrite Idle in Runs|]. eapply follows_other; [|apply IH; auto].
        intros Live. rewrite Live in Runs. rewrite Test, Runs by auto. now destruct o as [| |[]| |].
      + right. exists W1, v', s1'. split; auto. split; [|now destruct o]. destruct (is_live_in (open K n)); auto.
        rewrite Test, Runs by auto. now destruct o as [| |[]| |].
  Qed.

  Lemma jump_sound K jump target depth M r W s s' : rule_jump D P K jump target depth M = Accept r -> satisfies M W s s' ->
    fst r = jump /\ exists n, nth_error (frames K) depth = Some n /\ is_in D P C (target n) W (step s) (if is_live_in K then step s' else s').
  Proof.
    intros H S. next H as n Frame. next H as u Arrives. accepted H. split; auto. exists n. split; auto.
    eapply arrive_sound; eauto. now apply satisfies_step.
  Qed.

  Variable (index : nat) (in_callee : nat -> state -> Prop).
  Hypothesis Callees : keep_signatures D index call call' in_callee.

  Theorem derive_sound c : forall K ns, is_sound K (derive D P index K c ns) c (hold_in rounds call in_callee c ns).
  Proof.
    induction c as [|a IHa b IHb| | | | | | | |]; intros K ns M r W s s' H S Holds; cbn [derive] in H; apply at_statement_accepts in H.
    - accepted H. eapply follows_intro with (v' := Nil); [eauto|reflexivity|]. now destruct (is_live_in K).
    - next H as ra First. next H as rb Second. accepted H. destruct Holds as [HoldsA HoldsB]. cbn [exec fst snd].
      pose proof (IHa _ _ _ _ _ _ _ First S HoldsA) as Follows. destruct (exec rounds call a s) as [o s1].
      destruct Follows as [(how & E & ?)|(W1 & v' & s1' & Extends & Runs & Comes)]; cbn [fst snd] in *; [left; exists how; now rewrite E|].
      destruct o; try (right; exists W1, v', s1'; split; auto; split; auto; destruct (is_live_in K); auto; now rewrite Runs).
      destruct (snd ra); [|easy]. eapply follows_later with (s1' := s1'); [eauto|intros Idle; now rewrite Idle in Runs|].
      eapply follows_other; [|eapply IHb; eauto]. intros Live. rewrite Live in Runs. now rewrite Runs.
    - premise H as ->. eapply simple_sound; eauto.
    - eapply branch_sound; eauto; exact Holds.
    - destruct Holds as [Holds _]. eapply loop_sound; eauto.
    - eapply block_sound; eauto.
    - destruct (jump_sound _ _ _ _ _ _ _ _ _ H S) as [-> ?]. eapply follows_intro with (v' := Nil); eauto. reflexivity.
    - destruct (jump_sound _ _ _ _ _ _ _ _ _ H S) as [-> ?]. eapply follows_intro with (v' := Nil); eauto. reflexivity.
    - eapply call_sound; eauto.
    - eapply return_sound; eauto.
  Qed.
End Control.
