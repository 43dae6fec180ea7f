(** The rules for procedures and for the main program, and so the marks as a whole, are sound. *)
From Pcc Require Export ControlSound.

Lemma procedure_sound D index body ns body' rounds call call' in_callee Q C W s s' :
  rule_procedure D index body ns = Accept body' -> keep_signatures D index call call' in_callee ->
  nth index (signatures D) None = Some Q -> fits_context D Q C -> (is_running C = true -> is_kept Q = true) ->
  satisfies D Q C nowhere (entry_marks Q) W s s' -> hold_in rounds call in_callee body ns s ->
  follows D Q C whole_procedure None W s' (finish (exec rounds call body s)) (finish (exec rounds call' body' s')).
Proof.
  unfold rule_procedure. intros H Callees Declared Fits Kept S Holds. rewrite Declared in H. next H as r Derived. next H as u Leaves. accepted H.
  pose proof (derive_sound _ _ _ Fits rounds _ _ _ _ Callees _ _ _ _ _ _ _ _ Derived S Holds) as Follows.
  destruct (exec rounds call body s) as [o s1]. destruct Follows as [(how & E & ?)|(W1 & v' & s1' & Extends & Runs & Comes)]; cbn [fst snd] in *.
  { left. exists how. now rewrite E. }
  assert (Live : is_live_in C (Build_nesting (negb (is_kept Q)) [] true) = is_live_in C whole_procedure).
  { unfold is_live_in. destruct (is_running C); auto. now rewrite Kept. }
  rewrite Live in Runs. right. exists W1, (match o with Normal => Int 0 | _ => v' end), s1'. split; auto. split.
  - destruct (is_live_in C whole_procedure) eqn:Run; auto. apply andb_prop in Run as [Run _]. rewrite (Kept Run), Runs.
    destruct o as [|[]|[]| |]; auto; now destruct Comes as (? & ? & _).
  - destruct o as [|[]|[]| |]; auto; try (now destruct Comes as (? & ? & _)); [|simpl in *; now rewrite <- Live].
    destruct (snd r); [|easy]. split; auto. eapply leave_procedure_sound; eauto. split; simpl; auto.
Qed.

Section Procedures.
  Variable (p : program) (c : certificate) (fuel : nat) (bodies : list stmt).
  Notation D := (declared c).
  Notation count := (length (procedures p)).
  Hypothesis Length : length bodies = count.
  Hypothesis Derived : forall i, (i < count)%nat ->
    rule_procedure D i (nth i (procedures p) Skip) (nth i (procedure_notes c) NoNotes) = Accept (nth i bodies Skip).

  Lemma link_sound deeper deeper' in_deeper : keep_signatures D 0 deeper deeper' in_deeper -> forall n, (n <= count)%nat ->
    keep_signatures D n (link fuel (procedures p) deeper n) (link fuel bodies deeper' n) (hold_in_link p c fuel deeper in_deeper n).
  Proof.
    intros Deeper. induction n as [|n IH]; auto. intros N callee Q C W s s' Declared Fits Mode S. specialize (IH ltac:(lia)).
    cbn [link hold_in_link]. destruct (Nat.eqb_spec callee n) as [->|].
    - eapply procedure_sound; eauto. intros Run. now rewrite Run in Mode.
    - apply IH; auto. destruct (is_running C); auto; lia.
  Qed.

  Lemma calls_sound depth : keep_signatures D count (calls fuel (procedures p) depth) (calls fuel bodies depth) (hold_in_calls p c fuel depth).
  Proof.
    induction depth as [|depth IH]; cbn [calls hold_in_calls]; rewrite Length; apply link_sound; auto;
      intros callee Q C W s s' Declared Fits Mode S Holds; destruct (is_running C) eqn:Run; try lia.
    - eapply follows_intro with (v' := Nil); [eauto|reflexivity|]. unfold comes_to, is_live_in. rewrite Run. split; auto. split; [apply S|easy].
    - apply IH; auto. now rewrite Run.
  Qed.
End Procedures.

Section Program.
  Variable (p : program) (c : certificate).
  Notation D := (declared c).
  Notation P := (main_signature c).

  Definition outermost : context :=
    Build_context true (fun l W v => forall t, lookup l (fixed D) = Some t -> has (sites D) W (kinds t) v)
      (fun l => negb (is_local l) && match lookup l (fixed D) with Some t => is_fresh t | None => false end) 0.

  Lemma outermost_fits : fits_context D P outermost.
  Proof.
    constructor; simpl; try easy; [now intros l ->|eauto using has_extends|].
    intros l t -> ->. split; auto. intros W v. split; auto. now intros H ? [= <-].
  Qed.

  Definition no_blocks := Build_world (fun _ => None) (fun _ => None).

  Lemma begin_program_sound M arguments bytes : begin_program p c = Accept M ->
    let s := give_inputs (inputs p) arguments (empty_state bytes) in satisfies D P outermost nowhere M no_blocks s s.
  Proof.
    intros H. premise H as Fixed. rewrite forallb_forall in Fixed.
    assert (S : satisfies D P outermost nowhere (Build_marks (initial_types c) [] (Some 0)) no_blocks (empty_state bytes) (empty_state bytes)).
    { constructor; [constructor; try easy; split; simpl; auto|easy|]. intros [x|b u] l Loc; [|now destruct Loc]. rewrite Loc.
      assert (Zero : variable (empty_state bytes) x = Int 0) by (destruct x; apply get_everywhere).
      unfold is_typed. cbn [content agrees]. rewrite Zero. split; auto. unfold may_hold. destruct (is_tracked _ _ _); intros t I%lookup_in.
      - apply in_map_iff in I as (? & [= -> <-] & _). simpl. auto.
      - eapply kinds_within_sound; [apply (Fixed _ I)|]. simpl. auto. }
    revert arguments H S. generalize (empty_state bytes) (Build_marks (initial_types c) [] (Some 0)).
    induction (inputs p) as [|x xs IH]; cbn [in_turn give_inputs]; intros s M0 arguments H S; [now accepted H|].
    next H as M1 Assigned. eapply IH; eauto. apply (assign_to_sound _ _ _ outermost_fits true _ _ _ _ _ _ _ _ _ _ Assigned S); simpl; auto.
  Qed.

  Lemma end_program_sound M u W s s' : end_program p c M = Accept u -> satisfies D P outermost nowhere M W s s' ->
    same_outputs (twin W) (outputs p) s s'.
  Proof.
    intros H S. next H as M0 Settled. destruct (settle_all_sound _ _ _ outermost_fits _ _ _ _ _ _ Settled S) as (S0 & Unheld & _).
    cbv zeta in H. set (shown_sites := Nat.iter _ _ _) in H. clearbody shown_sites. destruct (forallb _ _) eqn:Closed in H; [|easy].
    rewrite forallb_forall in Closed. pose proof (are_linked _ _ _ _ _ _ _ _ S0) as L.
    set (is_shown b := forall u, is_present s b u -> exists l, located D W s (Unit b u) l /\ In l (shown_locations p c shown_sites)).
    assert (Shown : forall q l, located D W s q l -> In l (shown_locations p c shown_sites) ->
      agrees W s s' q /\ forall b offset window, content s q = Address b offset window -> is_shown b).
    { intros q l Loc [Fresh Named_]%Closed%andb_prop. unfold sites_named in Named_. destruct (read _ _ _ l) as [t|] eqn:Read; [|easy].
      apply (read_sound _ _ _ outermost_fits) in Read as [A F]. split; [eapply agreed; eauto|]. intros b offset window E u0 Present.
      destruct (are_typed _ _ _ _ _ _ _ _ S0 _ _ Loc) as [Has%A _]. rewrite E in Has. apply has_address in Has as (a & I & n & ? & O & _ & Total & _).
      rewrite forallb_forall in Named_. apply (in_map site_of), Named_, existsb_exists in I as (? & I & <-%Z.eqb_eq).
      destruct (origin_size _ _ _ _ L _ _ _ O) as [_ <-]. destruct (Total u0) as [cell Cell]; [apply Present|].
      exists (CellOf (site_of a) cell). split; [split; auto; unfold cell_of; now rewrite O, Cell|].
      apply in_or_app. right. apply in_flat_map. exists (site_of a). split; auto. eapply in_map, in_range, cell_at_bounds, Cell. }
    assert (Output : forall x, In x (outputs p) -> In (Named x) (shown_locations p c shown_sites)) by (intros; apply in_or_app; auto using in_map).
    split; [intros x I; now apply (Shown (Variable_ x) (Named x)), Output|]. intros b Reaches.
    assert (Twin : is_shown b /\ exists b', twin W b = Some b').
    { induction Reaches as [x b ? ? I E|a u0 b ? ? _ (Is & a' & Twin) Present E].
      - destruct (Shown (Variable_ x) _ eq_refl (Output _ I)) as [R ?]. split; eauto. simpl in R. rewrite E in R. inversion R. eauto.
      - destruct (Is _ Present) as (l & Loc & I). destruct (Shown _ _ Loc I) as [R ?]. split; eauto. specialize (R _ Twin). rewrite E in R. inversion R. eauto. }
    destruct Twin as (Is & b' & Twin). exists b'. split; auto. split; [now apply L|]. intros u0 (l & Loc & I)%Is. now apply (Shown _ _ Loc I).
  Qed.
End Program.

Theorem program_sound p c p' fuel arguments bytes : rule_program p c = Accept p' -> verdicts_hold p c fuel arguments bytes ->
  is_excused (keeps_aborts (declared c)) (fst (run p fuel arguments bytes)) = false ->
  same_run (outputs p) (run p fuel arguments bytes) (run p' fuel arguments bytes) /\ fst (run p fuel arguments bytes) <> Fault.
Proof.
  intros H Holds Promised. next H as bodies Each. next H as M Begins. next H as r Main. next H as u Ends_. accepted H.
  assert (Bodies : length bodies = length (procedures p) /\ forall i, (i < length (procedures p))%nat ->
    rule_procedure (declared c) i (nth i (procedures p) Skip) (nth i (procedure_notes c) NoNotes) = Accept (nth i bodies Skip)).
  { apply each_accepts in Each. clear - Each. revert Each. generalize (length (procedures p)). intros n.
    enough (General : forall (R : nat -> stmt -> Prop) start, Forall2 R (seq start n) bodies ->
      length bodies = n /\ forall i, (i < n)%nat -> R (start + i)%nat (nth i bodies Skip)) by apply General.
    revert bodies. induction n as [|n IH]; intros bodies R start H; inv H; [split; auto; lia|].
    edestruct IH as [<- Later]; eauto. split; auto. intros [|i] I; [now rewrite Nat.add_0_r|]. rewrite Nat.add_succ_r. apply Later. lia. }
  destruct Bodies as [Length Bodies].
  pose proof (derive_sound _ _ _ (outermost_fits c) fuel _ _ _ _ (calls_sound p c fuel bodies Length Bodies fuel) _ _ _ _ _ _ _ _
    Main (begin_program_sound p c M arguments bytes Begins) Holds) as Follows.
  revert Promised. unfold run. cbn [procedures main inputs]. destruct (exec fuel _ (main p) _) as [o s1]. cbn [fst snd].
  destruct Follows as [(how & E & ?)|(W & v' & s1' & _ & Runs & Comes)]; cbn [fst snd] in *; [rewrite E; congruence|].
  unfold is_live_in in Runs. cbn [outermost is_running is_inside_removed andb negb] in Runs. rewrite Runs. intros _.
  destruct o as [|[]|[]| |how]; try (now destruct Comes as (? & ? & _)); cbn [fst snd with_result same_run].
  - simpl in Comes. destruct (snd r); [|easy]. pose proof (are_linked _ _ _ _ _ _ _ _ Comes) as []. split; [|easy].
    split; auto. split; auto. exists (twin W). eauto using end_program_sound.
  - destruct Comes as (_ & [] & ? & ?). split; auto. split; auto. split; auto. now exists (twin W).
Qed.

Lemma no_fault p c p' fuel arguments bytes : rule_program p c = Accept p' -> verdicts_hold p c fuel arguments bytes ->
  is_excused (keeps_aborts (declared c)) (fst (run p fuel arguments bytes)) = false -> fst (run p' fuel arguments bytes) <> Fault.
Proof.
  intros Accepted Hold Promised. destruct (program_sound _ _ _ _ _ _ Accepted Hold Promised) as [Same NoFault].
  destruct (run p _ _ _), (run p' _ _ _). now destruct Same as [-> _].
Qed.
