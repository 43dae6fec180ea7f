(** A run whose loops keep their bounds ends within the steps of rule [bound]. *)
From Pcc Require Export Bound LayoutsSound.

Definition left_after (stopped : Z) (K : remaining) (o : outcome) : Z :=
  match o with Normal => after_end K | Breaks depth => after_break K depth | Continues depth => after_continue K depth | _ => stopped end.

Definition takes (n stopped : Z) (K : remaining) (s : state) (r : result) : Prop :=
  fst r <> Ends OutOfFuel /\ steps (snd r) + left_after stopped K (fst r) <= steps s + n.

Definition keep_costs (costs : list (checked Z)) (call : callees) (in_callee : nat -> state -> Prop) : Prop :=
  forall callee n s, nth callee costs (Refuse NotBounded) = Accept n -> in_callee callee s ->
    fst (call callee s) <> Ends OutOfFuel /\ steps (snd (call callee s)) <= steps s + n.

Lemma assign_steps to v s : steps (assign to v s) = steps s.
Proof. now destruct to as [[]|]. Qed.

Lemma perform_steps o vs s : match perform o vs s with Gives _ s1 => steps s1 = steps s /\ o <> Exit | Stops how => how <> OutOfFuel end.
Proof.
  destruct o; cbn [perform]; unfold allocate;
    repeat match goal with |- match match ?x with _ => _ end with _ => _ end => destruct x end; easy.
Qed.

Lemma leave_takes n stopped back K s r : takes n stopped (inside back K) s r -> (goes_round (fst r) = true -> back = after_end K) ->
  takes n stopped K s (leave r).
Proof. destruct r as [[|[]|[]| |] s1]; unfold takes; simpl; intros [] Same; try rewrite <- Same by auto; easy. Qed.

Lemma loop_takes v e body (in_body : state -> Prop) round last stopped K : bounded v = true ->
  (forall s, in_body s -> takes round ignored (inside 0 all_ignored) s (body s) /\ takes last stopped (inside ignored K) s (body s)) ->
  forall more n s, hold_in_loop v e body in_body more s -> stops_within e body n s ->
  takes (n * Z.max 0 (1 + round) + 1 + match guard_is v with Some true => last | _ => Z.max last (after_end K) end) stopped K s (loop e body more s).
Proof.
  intros Is Body. set (each := Z.max 0 _). set (tested := match guard_is v with Some true => _ | _ => _ end).
  assert (Last : last <= tested) by (subst tested; destruct (guard_is v) as [[]|]; lia).
  assert (Leaves : guard_is v <> Some true -> after_end K <= tested) by (subst tested; destruct (guard_is v) as [[]|]; try easy; lia).
  assert (Each : 0 <= each /\ 1 + round <= each) by lia. clearbody each tested.
  induction more as [|more IH]; intros n s [Guard Then] [N Stops]; assert (0 <= n * each) by nia; cbn [loop]; destruct (is_true (value_of s e)) eqn:Way.
  2, 4: split; [easy|]; cbn [fst snd step steps left_after]; enough (after_end K <= tested) by lia; apply Leaves; intros E%Guard; congruence.
  { rewrite Then in Is; easy. }
  destruct Then as [[[_ Round] Final]%Body Later]; auto. cbv zeta. destruct (goes_round _) eqn:Goes.
  - destruct (IH _ _ (Later eq_refl) (Stops eq_refl eq_refl)) as [? Rest]. split; auto. rewrite Z.mul_sub_distr_r in Rest.
    destruct (fst (body (step s))) as [| |[]| |]; try easy; cbn [left_after inside after_end after_continue step steps] in Round; lia.
  - apply leave_takes in Final as [? Final]; [|congruence]. split; auto. cbn [step steps] in Final. lia.
Qed.

Lemma cost_sound costs rounds call in_callee : keep_costs costs call in_callee ->
  forall c ns stopped K n s, cost costs c ns stopped K = Accept n -> hold_in rounds call in_callee c ns s -> takes n stopped K s (exec rounds call c s).
Proof.
  intros Callees. assert (Result : forall a b : Z, Accept a = Accept b -> a = b) by congruence.
  induction c as [|a IHa b IHb|is_checked to o es|e a IHa b IHb|e body IH|body IH| | |to callee es|]; intros ns stopped K n s H Holds;
    cbn [cost hold_in exec] in *; try (apply Result in H as <-; split; [easy|cbn [fst snd step steps left_after]; lia]).
  - next H as m Second. destruct Holds as [First Later]. destruct (IHa _ _ _ _ _ H First) as [Ends_ Steps].
    destruct (exec rounds call a s) as [[] s1]; try now split. destruct (IHb _ _ _ _ _ Second (Later eq_refl)). split; auto. simpl in *. lia.
  - apply Result in H as <-. set (most := match o with Exit => _ | _ => _ end).
    assert (Most : stopped <= most /\ (o <> Exit -> after_end K <= most)) by (subst most; destruct o; split; try easy; lia). clearbody most.
    unfold execute, takes. destruct (check _ _ _); [split; [now destruct is_checked|cbn [fst snd step steps left_after]; lia]|].
    pose proof (perform_steps o (map (value_of s) es) (step s)) as Steps. destruct (perform _ _ _) as [v s1|how]; cbn [fst snd left_after].
    + destruct Steps as [Steps ?%Most]. split; [easy|]. rewrite assign_steps. unfold show. destruct (shows o); cbn [with_streams step steps] in *; lia.
    + split; [congruence|cbn [step steps]; lia].
  - next H as m First. next H as m' Second. apply Result in H as <-. apply leave_takes with (after_end K); auto. destruct Holds as [_ Holds].
    destruct (is_true _); [destruct (IHa _ _ _ _ _ First Holds)|destruct (IHb _ _ _ _ _ Second Holds)]; split; auto; cbn [step steps] in *; lia.
  - premise H as Is. next H as round Round. next H as last Last. apply Result in H as <-. destruct Holds. eapply loop_takes; eauto.
  - eapply leave_takes; eauto.
  - next H as m Callee. apply Result in H as <-. destruct (Callees _ _ _ Callee Holds) as [Ends_ Steps]. unfold come_back, takes.
    destruct (call _ _) as [[] s1]; cbn [fst snd left_after] in *; rewrite ?assign_steps;
      cbn [enter with_locals with_variables step steps] in *; (split; [easy|lia]).
Qed.

Lemma whole_cost_sound costs rounds call in_callee c ns n s : keep_costs costs call in_callee -> whole_cost costs c ns = Accept n ->
  hold_in rounds call in_callee c ns s -> fst (exec rounds call c s) <> Ends OutOfFuel /\ steps (snd (exec rounds call c s)) <= steps s + n.
Proof.
  intros Callees H Holds. destruct (cost_sound _ _ _ _ Callees _ _ _ _ _ _ H Holds) as [? Steps]. split; auto. destruct (fst _); simpl in Steps; lia.
Qed.

Lemma link_keeps_costs p c fuel deeper in_deeper n : length (procedure_costs p c n) = n /\
  keep_costs (procedure_costs p c n) (link fuel (procedures p) deeper n) (hold_in_link p c fuel deeper in_deeper n).
Proof.
  induction n as [|n [Length IH]]; cbn [procedure_costs link hold_in_link]; [split; auto; now intros []|].
  split; [rewrite app_length; simpl; lia|]. intros callee m s H. destruct (Nat.eqb_spec callee n) as [->|].
  - rewrite app_nth2, Length, Nat.sub_diag in H by lia. now apply whole_cost_sound with (1 := IH).
  - destruct (Nat.lt_ge_cases callee n); [rewrite app_nth1 in H by lia; now apply IH|].
    rewrite nth_overflow in H; [easy|]. rewrite app_length. simpl. lia.
Qed.

Theorem bound_sound p c n fuel arguments bytes : rule_bound p c = Accept n -> verdicts_hold p c fuel arguments bytes ->
  fst (run p fuel arguments bytes) <> OutOfFuel /\ steps (snd (run p fuel arguments bytes)) <= n.
Proof.
  intros H Holds. assert (Start : forall xs ns s, steps (give_inputs xs ns s) = steps s).
  { induction xs as [|x xs IH]; intros; cbn [give_inputs]; now rewrite ?IH, ?assign_steps. }
  eapply whole_cost_sound in Holds as [Ends_ Steps]; eauto; [|destruct fuel; apply link_keeps_costs].
  rewrite Start in Steps. split; auto. unfold run. cbn [fst]. destruct (fst (exec _ _ _ _)); congruence.
Qed.
