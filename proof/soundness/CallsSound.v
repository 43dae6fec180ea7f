(** The rules for calls and returns keep the invariant. *)
From Pcc Require Export Simulation.

Lemma lookup_app l a b : lookup l (a ++ b) = match lookup l a with None => lookup l b | t => t end.
Proof. induction a as [|[k t] rest IH]; simpl; auto. now destruct (same_location l k). Qed.

Lemma lookup_map l f all : lookup l (map (fun entry => (fst entry, f (fst entry) (snd entry))) all) = option_map (f l) (lookup l all).
Proof. induction all as [|[k t] rest IH]; simpl; auto. now destruct (same_location_spec l k) as [->|]. Qed.

(** A procedure that reaches its end returns 0. *)
Definition finish (r : result) : result := (match fst r with (Ends _ | Returns _) as o => o | _ => Returns (Int 0) end, snd r).

Lemma come_back_finish to s r : come_back to s r = come_back to s (finish r).
Proof. now destruct r as [[] ?]. Qed.

Definition whole_procedure := Build_nesting false [] true.

(** The callees keep their signatures: all when they run in both programs, and those before [index] when in one. *)
Definition keep_signatures D (index : nat) (call call' : callees) (in_callee : nat -> state -> Prop) : Prop :=
  forall callee Q C W s s', nth callee (signatures D) None = Some Q -> fits_context D Q C ->
    (if is_running C then is_kept Q = true else (callee < index)%nat) ->
    satisfies D Q C nowhere (entry_marks Q) W s s' -> in_callee callee s ->
    follows D Q C whole_procedure None W s' (finish (call callee s)) (finish (call' callee s')).

Section Calls.
  Variable (D : declarations) (P : signature) (C : context).
  Hypothesis Fits : fits_context D P C.

  Lemma leave_procedure_sound t M u W s s' v v' : leave_procedure D P t M = Accept u -> satisfies D P C nowhere M W s s' ->
    describes D C W t v v' -> exists t, result_type P = Some t /\ describes D C W t v v' /\ satisfies D P C nowhere (exit_marks P) W s s'.
  Proof.
    intros H S [Has Fresh]. next H as declared Result. premise H as [Kinds Mark]%andb_prop. exists declared. split; auto.
    split; [|eapply reach_sound; eauto]. split; [eapply kinds_within_sound; eauto|]. intros Run Is. apply Fresh; auto.
    unfold stale_if in Mark. rewrite Is in Mark. unfold is_fresh. now destruct (mark_of t).
  Qed.

  Lemma return_sound K n e M r W s s' rounds call' : rule_return D P K n e M = Accept r -> satisfies D P C nowhere M W s s' ->
    follows D P C K (snd r) W s' (Returns (value_of s e), step s) (exec rounds call' (fst r) s').
  Proof.
    intros H S. premise H as Can. next H as ts Types. next H as u Leaves. accepted H. eapply operand_types_sound in Types; eauto.
    eapply follows_intro; [eauto|reflexivity|]. split; auto. eapply leave_procedure_sound; eauto using satisfies_step.
    destruct Types as (_ & _ & Types). destruct (Types 0%nat) as [Has Fresh]. split; auto. unfold stale_if. now rewrite is_fresh_typed, andb_true_r.
  Qed.

  Section OneCall.
    Variable (Q : signature) (removed : bool) (M : marks).
    Hypothesis Unheld : held M = [].
    Hypothesis Removable : both C removed = false -> is_removable Q = true.
    Hypothesis Entry : forall l t, lookup l (on_entry Q) = Some t ->
      is_local l = false /\ exists now, read D P M l = Some now /\ is_passed removed now t = true.

    Definition at_call : context :=
      Build_context (both C removed) (may_hold D P C M) (fun l => negb (is_local l) && fresh_at D P C M l) (first_unborn C M).

    Lemma passed_fresh t bound : is_passed removed t bound = true -> both C removed = true -> is_fresh bound = true ->
      is_running C = true /\ is_fresh t = true.
    Proof. intros [_ H]%andb_prop [? Kept]%both_inv Is. now rewrite Kept, Is in H. Qed.

    Lemma at_call_fits : fits_context D Q at_call.
    Proof.
      constructor; simpl; auto.
      - now intros l ->.
      - apply may_hold_extends, Fits.
      - intros l t Local Fixed. unfold may_hold, fresh_at, is_tracked. rewrite Local, Fixed, andb_false_r. now apply Fits.
      - intros l t Local (_ & now & Read & Passed)%Entry. apply (read_sound _ _ _ Fits) in Read as [A F]. rewrite Local. split.
        + intros B Is. destruct (passed_fresh _ _ Passed B Is). now apply F.
        + apply andb_prop in Passed as [? _]. eauto using kinds_within_sound.
    Qed.

    Lemma agreed W s s' p l : satisfies D P C nowhere M W s s' -> located D W s p l -> fresh_at D P C M l = true -> agrees W s s' p.
    Proof.
      intros S Loc Fresh. destruct (are_typed _ _ _ _ _ _ _ _ S _ _ Loc) as [_ [[[]|(_ & h & I & _)]|]]; auto. now rewrite Unheld in I.
    Qed.

    Lemma place_cases W s p l : located D W s p l -> (exists i, p = Variable_ (Local i) /\ l = Named (Local i)) \/
      is_local l = false /\ forall s' a, content (with_locals s a) p = content s p /\ located D W (with_locals s a) p l /\
        (agrees W s s' p -> agrees W (with_locals s a) s' p /\ forall b, agrees W (with_locals s a) (with_locals s' b) p).
    Proof.
      destruct p as [[i|i]|b u]; intros Loc; [left; eauto|right; now rewrite Loc|right]. split; [|easy].
      destruct Loc as [_ (? & ? & ? & _ & _ & ->)%cell_of_inv]. reflexivity.
    Qed.

    Lemma entry_lookup l t : lookup l (known (entry_marks Q)) = Some t ->
      (exists i, l = Named (Local i) /\ (0 <= i < len (parameters Q) /\ t = operand_of (parameters Q) (Z.to_nat i) \/
                                         len (parameters Q) <= i /\ t = typed [IsInt 0] true)) \/ lookup l (on_entry Q) = Some t.
    Proof.
      simpl. rewrite !lookup_app. destruct (lookup l (map _ (range _ _))) eqn:A; [|destruct (lookup l (map _ (filter _ _))) eqn:B; auto];
        intros E; left.
      - apply lookup_in, in_map_iff in A as (i & A & I%in_range). exists i. split; [congruence|]. left. split; [lia|congruence].
      - apply lookup_in, in_map_iff in B as (i & B & [_ I%Z.leb_le]%filter_In). exists i. split; [congruence|]. right. split; [lia|congruence].
    Qed.

    Lemma enter_sound W s s' ts vs vs' : satisfies D P C nowhere M W s s' -> describe D C W ts vs vs' -> len ts = len (parameters Q) ->
      (forall i, 0 <= i < len ts -> is_passed removed (operand_of ts (Z.to_nat i)) (operand_of (parameters Q) (Z.to_nat i)) = true) ->
      satisfies D Q at_call nowhere (entry_marks Q) W (enter vs s) (if both C removed then enter vs' s' else s').
    Proof.
      intros S (Types & Values & Operands) Count Passed. pose proof (are_linked _ _ _ _ _ _ _ _ S) as L. constructor.
      { eapply linked_frame; eauto; pose proof (fewer_steps _ _ _ _ L); now destruct (both C removed). }
      { apply S. }
      intros p l Loc. change (located D W s p l) in Loc. unfold is_typed. destruct (place_cases _ _ _ _ Loc) as [(i & -> & ->)|[Local Same]].
      - assert (Argument : forall t, lookup (Named (Local i)) (known (entry_marks Q)) = Some t ->
          has (sites D) W (kinds t) (variable (enter vs s) (Local i)) /\
          (both C removed = true -> is_fresh t = true -> renames (twin W) (variable (enter vs s) (Local i)) (variable (enter vs' s') (Local i)))).
        { intros t [(j & E & Cases)|[? _]%Entry]%entry_lookup; [|easy]. injection E as <-. simpl.
          rewrite !(get_set_from _ (Int 0)), get_everywhere, Z.sub_0_r. unfold len in *. rewrite Values, <- Types.
          destruct (within_spec 0 (Z.of_nat (length ts)) i), Cases as [[? ->]|[? ->]]; try lia; [|simpl; auto].
          specialize (Passed i ltac:(lia)). destruct (Operands (Z.to_nat i)) as [Has Fresh]. split.
          - apply andb_prop in Passed as [? _]. eapply kinds_within_sound; eauto.
          - intros B Is. destruct (passed_fresh _ _ Passed B Is). now apply Fresh. }
        split; [intros t E; now apply Argument|]. unfold fresh_at. cbn [is_tracked is_local orb at_call is_running was_fresh negb andb].
        destruct (both C removed); [|easy]. destruct (lookup _ _) as [t|]; [|easy]. intros Is. right. now apply (Argument t).
      - destruct (Same s' (set_from (everywhere (Int 0)) 0 vs)) as (Content & _ & Agrees). unfold enter. rewrite Content.
        destruct (are_typed _ _ _ _ _ _ _ _ S _ _ Loc) as [May _].
        assert (InEntry : forall t, lookup l (known (entry_marks Q)) = Some t -> lookup l (on_entry Q) = Some t).
        { now intros t [(i & -> & _)|]%entry_lookup. }
        split.
        + unfold may_hold at 1. destruct (is_tracked D Q l); auto. intros t E%InEntry. now apply (entry_in_context _ _ _ at_call_fits _ _ Local E).
        + intros Fresh. right. assert (Was : was_fresh at_call l = true).
          { unfold fresh_at in Fresh. destruct (is_tracked D Q l); auto. destruct (is_running at_call) eqn:Run; [|now apply andb_prop in Fresh].
            destruct (lookup l (known _)) as [t|]; [|easy]. pose proof (entry_in_context _ _ _ at_call_fits _ _ Local (InEntry t eq_refl)) as [F _].
            unfold is_fresh in F. destruct (mark_of t); now auto. }
          apply andb_prop in Was as [_ Was]. destruct (Agrees (agreed _ _ _ _ _ S Loc Was)). now destruct (both C removed).
    Qed.

    Hypothesis Exit_ : forall l t, lookup l (on_exit Q) = Some t -> is_local l = false /\ is_tracked D P l = true.
    Hypothesis Stores : is_running C = false -> forall l, is_among l (stores Q) = true -> is_among l (stores P) = true.

    Definition returned_marks :=
      with_known M (map (fun entry => (fst entry, after_call Q removed M (fst entry) (snd entry))) (on_exit Q) ++ known M).

    Lemma returned_below l : is_local l = false ->
      (forall W v, may_hold D Q at_call (exit_marks Q) l W v -> may_hold D P C returned_marks l W v) /\
      (fresh_at D P C returned_marks l = true -> fresh_at D Q at_call (exit_marks Q) l = true).
    Proof.
      intros Local. destruct (lookup l (on_exit Q)) as [t|] eqn:E.
      - destruct (Exit_ _ _ E) as [_ Tracked].
        assert (Both : is_tracked D Q l = true).
        { revert Tracked. unfold is_tracked. rewrite Local, E. simpl. now intros [_ ->]%andb_prop. }
        unfold may_hold, fresh_at. rewrite Tracked, Both. cbn [returned_marks with_known known exit_marks].
        rewrite lookup_app, lookup_map, E. cbn [option_map]. split; [intros W v H ? [= <-]; now apply (H t)|].
        unfold counts_as_fresh at 2. cbn [at_call is_running was_fresh]. unfold fresh_at, both. rewrite Tracked, Local.
        destruct (is_running C) eqn:Run.
        + unfold after_call. cbn [mark_of]. destruct removed; simpl.
          * destruct (is_among l (stores Q)); [easy|]. rewrite andb_true_r. now destruct (lookup l (known M)).
          * destruct (mark_of t); auto. now destruct (lookup l (known M)).
        + simpl. intros Fresh. rewrite Fresh. specialize (Stores eq_refl l). destruct (is_among l (stores Q)); auto.
          rewrite Stores, andb_false_r in Fresh; auto.
      - destruct (below_same D P C M returned_marks l) as [A F]; [simpl; now rewrite lookup_app, lookup_map, E|].
        unfold may_hold at 1, fresh_at at 2. unfold is_tracked. rewrite Local, E. simpl. rewrite Local. auto.
    Qed.

    Lemma come_back_sound W W1 s s' s1 s1' : satisfies D P C nowhere M W s s' -> extends W W1 ->
      satisfies D Q at_call nowhere (exit_marks Q) W1 s1 s1' ->
      satisfies D P C nowhere returned_marks W1 (with_locals s1 (locals s)) (with_locals s1' (locals s')).
    Proof.
      intros S Extends [L B T]. constructor; [eapply linked_frame; eauto; try easy; apply L|exact B|].
      intros p l Loc. change (located D W1 s1 p l) in Loc. destruct (place_cases _ _ _ _ Loc) as [(i & -> & ->)|[Local Same]].
      - destruct (below_same D P C M returned_marks (Named (Local i))) as [A F].
        { simpl. rewrite lookup_app, lookup_map. destruct (lookup _ (on_exit Q)) eqn:E; auto. now apply Exit_ in E as []. }
        assert (Old : located D W s (Variable_ (Local i)) (Named (Local i))) by reflexivity. split.
        + apply A. eapply may_hold_extends; eauto. apply (are_typed _ _ _ _ _ _ _ _ S _ _ Old).
        + intros Fresh. right. apply (renames_extends _ _ _ _ Extends), (agreed _ _ _ _ _ S Old). auto.
      - destruct (Same s1' (locals s)) as (Content & _ & Agrees), (returned_below l Local) as [A F], (T _ _ Loc) as [May Ag].
        split; [rewrite Content; auto|]. intros Fresh. right. destruct (Ag (F Fresh)) as [[[]|(_ & ? & [] & _)]|]. now apply Agrees.
    Qed.
  End OneCall.

  Lemma call_sound index K n to callee es M r W s s' rounds call call' in_callee :
    keep_signatures D index call call' in_callee -> rule_call D P index K n to callee es M = Accept r ->
    satisfies D P C nowhere M W s s' -> in_callee callee (enter (map (value_of s) es) (step s)) ->
    follows D P C K (snd r) W s' (exec rounds call (Call to callee es) s) (exec rounds call' (fst r) s').
  Proof.
    unfold rule_call. set (removed := removes K n). intros Callees H S Holds. next H as Q Declared. premise H as Kept. premise H as Removable.
    premise H as Stores. next H as ts Types. premise H as [Count%Z.eqb_eq Passed]%andb_prop. next H as M0 Settled. premise H as Entry.
    premise H as Exit_. eapply operand_types_sound in Types; eauto. destruct (settle_all_sound _ _ _ Fits _ _ _ _ _ _ Settled S) as (S0 & Unheld & _).
    rewrite forallb_forall in Passed, Entry, Exit_. cbv zeta in H.
    set (es' := zero es _) in *. set (to' := if drops_result n then None else to) in *.
    assert (Idle : both C removed = false -> is_removable Q = true /\ (callee < index)%nat).
    { unfold both. intros B. rewrite <- Nat.ltb_lt. apply andb_prop. destruct removed; auto. rewrite andb_true_r in B.
      now rewrite (idle_is_removable _ _ _ Fits B) in Removable. }
    assert (Live : both C removed = is_live_in C K && negb removed).
    { unfold both, is_live_in, removed, removes. now destruct (is_running C), (is_inside_removed K). }
    assert (InEntry : forall l t, lookup l (on_entry Q) = Some t ->
      is_local l = false /\ exists now, read D P M0 l = Some now /\ is_passed removed now t = true).
    { intros l t [?%negb_true_iff Read]%lookup_in%Entry%andb_prop. simpl in *. destruct (read D P M0 l); [eauto|easy]. }
    assert (Runs : fst r = if removed then Skip else Call to' callee es').
    { destruct (result_type Q); [next H as ? Assigned|]; now injection H as <-. }
    pose proof (satisfies_step _ _ _ (both C removed) _ _ _ _ _ S0) as S1.
    pose proof (enter_sound Q removed M0 Unheld (fun B => proj1 (Idle B)) InEntry _ _ _ _ _ _ S1 Types Count
      (fun i I => Passed i (proj2 (in_range 0 _ i) I))) as Entered.
    eapply Callees in Entered; eauto; [|apply at_call_fits; tauto|].
    2: { simpl. destruct (both C removed) eqn:B; [|tauto]. apply both_inv in B as [_ B]. now rewrite B in Kept. }
    specialize (Entered Holds). cbn [exec]. rewrite come_back_finish, Runs. set (r1 := finish (call _ _)) in *. clearbody r1. destruct r1 as [o s1].
    destruct Entered as [(how & E & ?)|(W1 & v' & s1' & Extends & Follows & Comes)]; cbn [fst snd] in *; [left; exists how; now rewrite E|].
    unfold is_live_in in Follows. cbn [at_call is_running whole_procedure is_inside_removed negb] in Follows. rewrite andb_true_r in Follows.
    destruct o as [|[]|[]|v|how]; try easy; try now destruct Comes as (? & ? & _).
    - destruct Comes as (_ & t & Result & [Has Fresh] & Exited). rewrite Result in H. next H as M1 Assigned. injection H as <-.
      assert (forall l u, lookup l (on_exit Q) = Some u -> is_local l = false /\ is_tracked D P l = true).
      { intros l u [?%negb_true_iff ?]%lookup_in%Exit_%andb_prop. auto. }
      assert (is_running C = false -> forall l, is_among l (stores Q) = true -> is_among l (stores P) = true).
      { intros Run l I%is_among_in. rewrite (idle_is_removable _ _ _ Fits Run) in Stores. simpl in Stores. rewrite forallb_forall in Stores. auto. }
      eapply come_back_sound in Exited; try exact S1; auto; try apply Idle.
      eapply assign_to_sound with (both := both C removed && negb (drops_result n)) (v := v) (v' := v') in Assigned; eauto.
      2: { intros Run [Is [Is1 Is2]%negb_true_iff%orb_false_elim]%not_stale_typed%andb_prop.
           assert (B : both C removed = true) by (unfold both; now rewrite Run, Is1). rewrite B, Is2. auto. }
      destruct (both C removed) eqn:B.
      + symmetry in Live. apply andb_prop in Live as [Live NotRemoved%negb_true_iff]. eapply follows_intro with (v' := Nil); eauto.
        * intros _. rewrite NotRemoved. cbn [exec]. rewrite come_back_finish, Follows. reflexivity.
        * rewrite Live. subst to'. now destruct (drops_result n).
      + subst s1'. replace (with_locals s' (locals s')) with s' in Assigned by now destruct s'.
        eapply follows_intro with (v' := Nil) (s1' := s'); eauto; [|now destruct (is_live_in C K)].
        intros Is. rewrite Is in Live. now destruct removed.
    - destruct Comes as (B & L & ?). unfold is_live_in in B. simpl in B. rewrite andb_true_r in B. rewrite B in *.
      symmetry in Live. apply andb_prop in Live as [Live NotRemoved%negb_true_iff]. eapply follows_intro with (v' := Nil); eauto.
      + intros _. rewrite NotRemoved. cbn [exec]. rewrite come_back_finish, Follows. reflexivity.
      + simpl. rewrite Live. auto.
  Qed.
End Calls.
