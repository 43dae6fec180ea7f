(** The range rules are sound: on every run of the source, every verdict that they confirm is true. *)
From Pcc Require Export Ranges AnnotationsSound.

Definition with_result_as (s : state) (v : value) (x : var) : value := match x with Local _ => v | _ => variable s x end.

(** What a procedure has left alone since it started in [s0]. *)
Definition since (Q : contract) (s0 s : state) : Prop :=
  evolves (fun _ => is_tidy Q = true) s0 s /\ forall g, writes Q g = false -> get (globals s) g = get (globals s0) g.

Definition returns (Q : contract) (s0 : state) (v : value) (s : state) : Prop :=
  annotates (ensures Q) (blocks s0) [] s (with_result_as s v) /\ since Q s0 s.

Definition keep_contracts (c : range_certificate) (call : callees) (in_callee : nat -> state -> Prop) : Prop :=
  forall callee T s, nth_error (contracts c) callee = Some T -> annotates (requires T) (blocks s) [] s (variable s) ->
    in_callee callee s /\
    match call callee s with (Ends _, _) => True | (Returns v, s1) => returns T s v s1 | (_, s1) => returns T s (Int 0) s1 end.

Lemma evolves_weaken (a b : Z -> Prop) s s1 : (forall x, b x -> a x) -> evolves a s s1 -> evolves b s s1.
Proof. intros H [? E]. split; auto. intros x (? & ? & ?)%E. auto. Qed.

Lemma since_later Q (spared : Z -> Prop) s0 s s1 : since Q s0 s -> evolves spared s s1 -> (is_tidy Q = true -> forall b, b < blocks s0 -> spared b) ->
  (forall g, writes Q g = false -> get (globals s1) g = get (globals s) g) -> since Q s0 s1.
Proof.
  intros [[? E] G] [? E1] Tidy G1. split; [split; [lia|]|intros; rewrite G1; auto]. intros b Old.
  destruct (E b Old) as (<- & <- & Same), (E1 b ltac:(lia)) as (? & ? & Same1). repeat split; auto. intros. rewrite Same1; auto.
Qed.

(** What holds where a [break], and where a [continue], goes. *)
Definition goals := list ((state -> Prop) * (state -> Prop)).

Section Statements.
  Variable (c : range_certificate) (Q : contract) (s0 : state) (left : list Z).

  Definition is_at (R : option ranges) (s : state) : Prop :=
    match R with Some R => (exists V, within_ranges V R (blocks s0) left s (variable s)) /\ since Q s0 s | None => False end.

  Definition meets (A : annotation) (s : state) : Prop := annotates A (blocks s0) left s (variable s) /\ since Q s0 s.

  Definition ends_in (open : goals) (normal : state -> Prop) (r : result) : Prop :=
    match fst r with
    | Normal => normal (snd r)
    | Breaks depth => exists frame, nth_error open depth = Some frame /\ fst frame (snd r)
    | Continues depth => exists frame, nth_error open depth = Some frame /\ snd frame (snd r)
    | Returns v => returns Q s0 v (snd r)
    | Ends _ => True
    end.

  Definition ensures_that (to : target) (goal : state -> Prop) : Prop := forall R s, to R = true -> is_at (Some R) s -> goal s.

  Lemma is_at_same R s s1 : is_at R s -> blocks s1 = blocks s -> shapes s1 = shapes s -> locals s1 = locals s -> globals s1 = globals s -> is_at R s1.
  Proof.
    destruct R as [R|]; auto. intros [[V [? ? ? Symbols]] Since] B S L G. split.
    - exists V. constructor; auto. intros x. replace (variable s1 x) with (variable s x) by (destruct x; simpl; congruence).
      eapply means_evolves; eauto using evolves_same.
    - eapply since_later with (spared := fun _ => True); eauto using evolves_same. now rewrite G.
  Qed.

  Lemma is_at_step R s : is_at R s -> is_at R (step s).
  Proof. intros. now apply is_at_same with s. Qed.

  Lemma require_accepts b why u : require b why = Accept u -> b = true.
  Proof. now destruct b. Qed.

  Lemma comes_sound to goal R u s : ensures_that to goal -> comes to R = Accept u -> is_at R s -> goal s.
  Proof. destruct R; [|easy]. intros Ensures H%require_accepts. now apply Ensures. Qed.

  Lemma join_ensures A : ensures_that (rule_join A) (meets A).
  Proof. intros R s H [[V ?] ?]. split; eauto using join_sound. Qed.

  Lemma resume_sound A s : meets A s -> is_at (adopt no_knowledge (length left) A) s.
  Proof. intros [H ?]. destruct (adopt_sound _ _ _ _ _ _ _ no_knowledge_sound H) as (V & R & -> & _ & ?). split; eauto. Qed.

  Lemma within_grows V V1 R K first s values : within_ranges V R first left s values -> grows V V1 -> consistent V1 K ->
    within_ranges V1 (with_knowledge R K) first left s values.
  Proof. intros [] G ?. constructor; simpl; eauto using denotes_grows, all_denote_grows, means_grows. Qed.

  Lemma branch_sound R e s : is_at (Some R) s -> is_at (branch R e (is_true (value_of s e))) s.
  Proof.
    intros [[V H] ?]. unfold branch. destruct (guard_sound (symbol_of R) s e V (knows R)) as (V1 & K1 & -> & ? & ?); try exact (symbols_mean _ _ _ _ _ _ H); [apply H|].
    split; eauto using within_grows.
  Qed.

  Lemma confirm_guard_sound v R e u s : confirm_guard v R e = Accept u -> is_at (Some R) s -> guard_holds v (value_of s e).
  Proof.
    intros H%require_accepts At%(branch_sound R e) way E. rewrite E in H.
    destruct (is_true _), way; auto; cbn [negb] in H; now destruct (branch R e _).
  Qed.

  Lemma define_sound to a R R1 V s v : rule_define Q to a R = Accept R1 -> within_ranges V R (blocks s0) left s (variable s) -> since Q s0 s ->
    means V s a v -> is_at (Some R1) (assign to v s).
  Proof.
    destruct to as [x|]; cbn [rule_define]; intros H Within Since M; [|accepted H; split; eauto]. premise H as Writes. injection H as <-. split.
    - exists V. constructor; try apply Within. intros y. apply means_evolves with s; [apply evolves_same; now destruct x|]. cbn [symbol_of].
      replace (variable (assign (Some x) v s) y) with (if same_var y x then v else variable s y) by (destruct x, y; simpl; now rewrite ?get_set).
      destruct (same_var y x); auto. apply Within.
    - eapply since_later with (spared := fun _ => True); eauto; [apply evolves_same; now destruct x|]. intros g Not. destruct x as [|i]; auto.
      simpl. rewrite get_set. destruct (Z.eqb_spec g i); congruence.
  Qed.

  Lemma simple_sound open verdict checked to o es R Ro s : simple_ranges Q verdict to o es R = Accept Ro -> is_at (Some R) s ->
    check_holds verdict o (map (value_of s) es) s /\ ends_in open (is_at Ro) (execute checked to o (map (value_of s) es) s).
  Proof.
    intros H At. pose proof At as [[V0 [C0 Floor Counters Symbols]] Since]. unfold simple_ranges in H.
    destruct (evaluate_all_sound (symbol_of R) s es V0 _ C0 Symbols) as (V & G & C & All). destruct (evaluate_all _ _ es) as [K all]. cbn [fst snd] in *.
    apply (denotes_grows _ _ _ _ G) in Floor. apply (all_denote_grows _ _ _ _ G) in Counters.
    apply (knows_grows _ _ _ _ G) in Symbols. clear C0 G.
    assert (First : operand (map (value_of s) es) 0 = value_of s (hd (Literal 0) es)) by now destruct es.
    set (vs := map _ es) in *. clearbody vs. pose proof (argument_sound _ _ _ _ All 0) as A.
    premise H as Proved. premise H as Storable. next H as u Guard. premise H as Tidy. split.
    { split; [|split]; intros Is; rewrite Is in *; cbn [negb orb] in *.
      - eapply check_sound; eauto.
      - eapply is_storable_sound; eauto using argument_sound.
      - rewrite First. eapply confirm_guard_sound; eauto. }
    clear Proved Storable Guard. unfold execute. destruct (check o vs s) eqn:Check; [exact I|].
    destruct (perform o vs s) as [v s1|] eqn:Performs; [|exact I].
    match type of H with match ?K with _ => _ end = _ => assert (Goes : is_possible V K) end.
    { pose proof (guard_sound (symbol_of R) s (hd (Literal 0) es) V K C Symbols) as Guard. rewrite <- First in Guard.
      destruct o; try discriminate Performs; try (apply possible_here, assume_all_sound; eauto using passed_sound); cbn [check] in Check.
      - now destruct (is_true _).
      - now destruct (operand vs 0) as [|[]|]. }
    destruct Goes as (V1 & K1 & E & G1 & C1). rewrite E in H. clear E. next H as R1 Defined. injection H as <-.
    destruct (perform_evolves _ _ _ _ _ Performs) as (Locals & Globals & Evolves).
    edestruct (result_sound V1 s K1 (first_block R) (blocks s0) (map (symbol_of R) (firstn 12 (names R))) o all) as (V2 & G2 & C2 & Result);
      eauto using denotes_grows; [apply Since|intros a (x & <- & _)%in_map_iff; eauto using means_grows| |].
    { clear - All G1. induction All; constructor; eauto using means_grows. }
    pose proof (grows_trans _ _ _ G1 G2) as G. unfold ends_in. cbn [fst snd].
    enough (Assigned : is_at (Some R1) (assign to v s1)) by (unfold show; destruct (shows o); auto; apply (is_at_same _ _ _ Assigned); now destruct to as [[]|]).
    assert (Spares : if releases o (argument all 0) then evolves (fun b => match operand vs 0 with Address a _ _ => b <> a | _ => True end) s s1
                     else evolves (fun _ => True) s s1).
    { clear - A Evolves. destruct o; auto; destruct A; auto. }
    eapply define_sound; eauto.
    - constructor; cbn [with_symbols knows first_block counters]; eauto using denotes_grows, all_denote_grows.
      intros x. replace (variable s1 x) with (variable s x) by (destruct x; simpl; congruence).
      apply (means_grows _ _ _ _ _ G). cbn [with_symbols symbol_of]. destruct (releases _ _); [eapply release_sound|eapply means_evolves]; eauto.
    - destruct (releases _ _); eapply since_later; eauto; try now rewrite ?Globals. intros Is b Old. rewrite Is in Tidy. cbn [negb orb] in Tidy.
      destruct A; try discriminate. proved. lia.
  Qed.

  Variable (rounds : nat) (call : callees) (in_callee : nat -> state -> Prop).
  Hypothesis Callees : keep_contracts c call in_callee.
  Hypothesis Listed : forall T g, In T (contracts c) -> writes T g = true -> In g (written_globals c).

  Lemma call_sound open to callee es R Ro s : call_ranges c Q to callee es R = Accept Ro -> is_at (Some R) s ->
    let entered := enter (map (value_of s) es) s in in_callee callee entered /\ ends_in open (is_at Ro) (come_back to s (call callee entered)).
  Proof.
    intros H [[V0 [C0 Floor Counters Symbols]] Since] entered. next H as T Contract. cbv zeta in H.
    destruct (evaluate_all_sound (symbol_of R) s es V0 _ C0 Symbols) as (V & G & C & All). destruct (evaluate_all _ _ es) as [K all]. cbn [fst snd] in H, C, All.
    apply (denotes_grows _ _ _ _ G) in Floor. apply (all_denote_grows _ _ _ _ G) in Counters.
    apply (knows_grows _ _ _ _ G) in Symbols. clear C0 G.
    premise H as Requires. premise H as [Tidy Writes]%andb_prop. unfold entering in Requires. rewrite forallb_forall in Writes.
    assert (Passed : forall x, means V s match x with Local i => if 0 <=? i then argument all (Z.to_nat i) else Anything | _ => symbol_of R x end (variable entered x)).
    { intros [i|g]; [|apply (Symbols (Global g))]. destruct (Z.leb_spec 0 i); [|constructor].
      replace (variable entered (Local i)) with (operand (map (value_of s) es) (Z.to_nat i)); [now apply argument_sound|].
      simpl. rewrite (get_set_from _ (Int 0)), get_everywhere, Z.sub_0_r. destruct (within_spec 0 (len (map (value_of s) es)) i); auto.
      apply nth_overflow. unfold len in *. lia. }
    match type of Requires with context [count_blocks _ _ ?older] =>
      destruct (count_blocks_sound V s K (first_block R) (blocks s0) older) as (V1 & G1 & C1 & Count); auto; [apply Since| |] end.
    { intros a ([] & _ & I)%in_flat_map; try easy. destruct I as [<-|[]]. eauto. }
    eapply join_sound with (V := V1) (first := blocks s) (left := []) (s := s) (values := variable entered) in Requires; auto.
    2: { constructor; auto; [constructor|]. intros x. apply (means_grows _ _ _ _ _ G1), Passed. }
    destruct (Callees callee T entered Contract) as [Holds Returned]; [now apply annotates_evolves with s|]. split; auto.
    assert (Back : forall v s1, returns T entered v s1 -> is_at Ro (assign to v (with_locals s1 (locals s)))).
    { intros v s1 (Ensures & Evolves & Unwritten). destruct (adopt_sound _ _ _ _ _ _ _ C Ensures) as (V2 & later & E & G2 & [C2 _ _ Later]).
      cbn [length] in E. rewrite E in H. next H as R1 Defined. injection H as <-.
      assert (Moved : forall a w, means V2 s1 a w -> means V2 (with_locals s1 (locals s)) a w) by (intros ? ?; now apply means_evolves, evolves_same).
      eapply define_sound; eauto; [| |apply Moved, (Later (Local 0))].
      - constructor; cbn [with_symbols knows first_block counters]; eauto using denotes_grows, all_denote_grows. intros x. apply Moved.
        assert (Kept : means V2 s1 (unless_spared (fun _ => is_tidy T) (symbol_of R x)) (variable s x)).
        { apply (means_grows _ _ _ _ _ G2). now apply unless_spared_sound with (fun _ => is_tidy T = true) s. }
        destruct x as [|g]; auto. cbn [with_symbols symbol_of]. destruct (writes T g) eqn:Written; [apply (Later (Global g))|]. simpl. now rewrite Unwritten.
      - apply since_later with (fun _ => is_tidy T = true) s; auto; [intros Is; now rewrite Is in Tidy|]. intros g Not. apply Unwritten.
        destruct (writes T g) eqn:Written; auto. specialize (Writes g (Listed _ _ (nth_error_In _ _ Contract) Written)). now rewrite Written, Not in Writes. }
    destruct (call callee entered) as [[] s1]; try exact I; now apply Back.
  Qed.

  Lemma ends_in_weaken open (a b : state -> Prop) r : (forall s, a s -> b s) -> ends_in open a r -> ends_in open b r.
  Proof. unfold ends_in. destruct (fst r); auto. Qed.

  Lemma leave_sound open (exit head : state -> Prop) r : ends_in ((exit, head) :: open) exit r -> (fst r = Continues O -> head = exit) ->
    ends_in open exit (leave r).
  Proof.
    destruct r as [[|[]|[]| |] s]; unfold ends_in; cbn [leave fst snd nth_error]; auto; intros (? & [= <-] & ?) Same; auto. now rewrite <- Same.
  Qed.

  Lemma return_sound R e s : rule_join (ensures Q) (returning R e) = true -> is_at (Some R) s -> returns Q s0 (value_of s e) s.
  Proof.
    intros H [[V [C Floor _ Symbols]] Since]. split; auto. destruct (evaluate_sound (symbol_of R) s e V _ C Symbols) as (V1 & G & C1 & M).
    apply (join_sound _ V1 _ _ _ _ _ H). constructor; cbn [returning knows first_block counters symbol_of]; eauto using denotes_grows.
    intros [|g]; [exact M|apply (means_grows _ _ _ _ _ G), (Symbols (Global g))].
  Qed.

  Definition ensure_all : list (target * target) -> goals -> Prop :=
    Forall2 (fun frame goal => ensures_that (fst frame) (fst goal) /\ ensures_that (snd frame) (snd goal)).

  Lemma frame_at targets open depth frame : ensure_all targets open -> nth_error targets depth = Some frame ->
    exists goal, nth_error open depth = Some goal /\ ensures_that (fst frame) (fst goal) /\ ensures_that (snd frame) (snd goal).
  Proof. intros All. revert depth. induction All; intros [|depth]; simpl; auto; try easy. intros [= <-]. eauto. Qed.

  Definition is_sound open (go : ranges -> checked (option ranges)) (body : stmt) (ns : notes) : Prop :=
    forall R Ro s, go R = Accept Ro -> is_at (Some R) s -> hold_in rounds call in_callee body ns s /\ ends_in open (is_at Ro) (exec rounds call body s).

  Lemma part_sound open go body ns R Ro to goal u s : is_sound open go body ns -> ensures_that to goal ->
    if_reached R go = Accept Ro -> comes to Ro = Accept u -> is_at R s ->
    hold_in rounds call in_callee body ns s /\ ends_in open goal (exec rounds call body s).
  Proof.
    destruct R as [R|]; [|easy]. intros Body Ensures H Comes At. destruct (Body _ _ _ H At) as [? Ends_]. split; auto.
    revert Ends_. apply ends_in_weaken. intros s1. now apply (comes_sound _ _ _ _ _ Ensures Comes).
  Qed.

  Lemma open_loops R s : is_at (Some R) s -> length (counters R) = length left.
  Proof. intros [[V []] _]. eauto using same_length. Qed.
End Statements.

Section Constructs.
  Variable (c : range_certificate) (Q : contract) (s0 : state).
  Notation is_at := (is_at Q s0).
  Notation meets := (meets Q s0).
  Notation ensures_that := (ensures_that Q s0).

  Lemma counters_change left other R sums s : is_at left (Some R) s ->
    (forall V, consistent V (knows R) -> Forall2 (denotes V) (counters R) left -> Forall2 (denotes V) sums other) ->
    is_at other (Some (with_counters R sums)) s.
  Proof. intros [[V []] Since] Change. split; auto. exists V. constructor; simpl; auto. Qed.

  Lemma from_loop_sound n left to goal : ensures_that left to goal -> ensures_that (n :: left) (from_loop to) goal.
  Proof. intros Ensures R s H At. apply (Ensures _ _ H), (counters_change _ _ _ _ _ At). intros V _ All. now inversion All. Qed.

  Definition goes_back (v : verdict) (head : annotation) (n : Z) (left : list Z) (s : state) : Prop :=
    (bounded v = true -> 1 <= n) /\ meets (n - 1 :: left) head s.

  Lemma measure_sound v head n left : ensures_that (n :: left) (rule_measure v head) (goes_back v head n left).
  Proof.
    unfold rule_measure, count_down. intros R s H At. destruct (counters R) as [|counter outer] eqn:E; [easy|].
    destruct (_ || _) eqn:Positive; [|easy]. split.
    - intros Is. rewrite Is in Positive. cbn [negb orb] in Positive. destruct At as [[V [C _ All _]] _]. rewrite E in All. inv All. proved. lia.
    - apply (join_ensures _ _ _ _ _ _ H), (counters_change _ _ _ _ _ At). rewrite E. intros V _ All. inv All. constructor; auto.
      eapply denotes_as; [denote|lia].
  Qed.

  Section Loop.
    Variable (open : goals) (v : verdict) (e : expr) (exit : state -> Prop) (head : annotation) (left : list Z).
    Variable (body : state -> result) (inside : state -> Prop).
    Hypothesis Round : forall n s, meets (n :: left) head s -> guard_holds v (value_of s e) /\
      if is_true (value_of s e)
      then inside (step s) /\ ends_in Q s0 ((exit, goes_back v head n left) :: open) (goes_back v head n left) (body (step s))
      else exit (step s).

    Lemma next_round n s : meets (n :: left) head s -> is_true (value_of s e) = true -> goes_round (fst (body (step s))) = true ->
      goes_back v head n left (snd (body (step s))).
    Proof.
      intros [_ Then]%Round True_ Goes. rewrite True_ in Then. destruct Then as [_ Ends_]. unfold ends_in in Ends_.
      destruct (fst (body (step s))) as [| |[]| |]; try easy. now destruct Ends_ as (? & [= <-] & ?).
    Qed.

    Lemma loop_sound more : forall n s, meets (n :: left) head s -> (bounded v = true -> 0 <= n < Z.of_nat more) ->
      hold_in_loop v e body inside more s /\ ends_in Q s0 open exit (loop e body more s).
    Proof.
      induction more as [|more IH]; intros n s Meets Enough; pose proof (next_round _ _ Meets) as Next; apply Round in Meets as [Guard Then];
        cbn [hold_in_loop loop]; destruct (is_true (value_of s e)); try (split; [easy|exact Then]).
      { repeat split; auto. intros _. destruct (bounded v); auto. lia. }
      destruct Then as [Inside Ends_]. destruct (goes_round (fst (body (step s)))) eqn:Goes.
      - destruct Next as [Positive Meets]; auto. destruct (IH _ _ Meets); [|tauto]. intros Is. specialize (Positive Is). specialize (Enough Is). lia.
      - split; [easy|]. apply leave_sound with (goes_back v head n left); [|intros E; now rewrite E in Goes].
        unfold ends_in in *. now destruct (fst (body (step s))).
    Qed.

    Lemma loop_stops n : bounded v = true -> 0 <= n -> forall s, meets (n :: left) head s -> stops_within e body n s.
    Proof.
      intros Is. induction n as [n IH] using (well_founded_induction (Z.lt_wf 0)). intros N s Meets. constructor; auto.
      intros True_ Goes. destruct (next_round _ _ Meets True_ Goes) as [Positive ?]. specialize (Positive Is). apply IH; auto; lia.
    Qed.
  End Loop.

  Variable (rounds : nat) (call : callees) (in_callee : nat -> state -> Prop).
  Hypothesis Callees : keep_contracts c call in_callee.
  Hypothesis Listed : forall T g, In T (contracts c) -> writes T g = true -> In g (written_globals c).
  Hypothesis Enough : longest_loop c < Z.of_nat rounds.

  Theorem follow_sound body : forall left targets open ns t, ensure_all Q s0 left targets open ->
    is_sound Q s0 left rounds call in_callee open (follow c Q targets body ns t) body ns.
  Proof.
    induction body as [|a IHa b IHb| |e a IHa b IHb|e body IH|body IH| | | |]; intros left targets open ns t Open R Ro s H At;
      cbn [follow] in H; apply at_statement_accepts in H; cbn [hold_in exec]; rewrite ?(open_loops _ _ _ _ _ At) in H;
      pose proof (join_ensures Q s0 left (exit_of t)) as Exit; set (exit := meets left (exit_of t)) in *;
      assert (Inside : ensure_all Q s0 left ((rule_join (exit_of t), rule_join (exit_of t)) :: targets) ((exit, exit) :: open)) by now constructor.
    - injection H as <-. easy.
    - next H as Ra First. destruct (IHa _ _ _ _ _ Open _ _ _ First At) as [Holds Ends_]. unfold ends_in at 1 in Ends_.
      destruct (exec rounds call a s) as [[] s1]; cbn [fst snd] in *; try easy. destruct Ra; [|easy]. destruct (IHb _ _ _ _ _ Open _ _ _ H Ends_). auto.
    - apply is_at_step in At. eapply simple_sound with (s := step s); eauto.
    - next H as u Guard. next H as Ra First. next H as ua ComesA. next H as Rb Second. next H as ub ComesB. injection H as <-.
      pose proof (confirm_guard_sound _ _ _ _ _ _ _ _ Guard At). apply (branch_sound _ _ _ R e), is_at_step in At.
      destruct (is_true (value_of s e));
        [edestruct part_sound with (1 := IHa _ _ _ (first ns) (first_of t) Inside) (2 := Exit)|
         edestruct part_sound with (1 := IHb _ _ _ (second ns) (second_of t) Inside) (2 := Exit)]; eauto;
        (split; [auto|apply ends_in_weaken with exit; [apply resume_sound|eapply leave_sound; eauto]]).
    - premise H as Short. premise H as Enters. set (v := verdict_of (own ns)) in *.
      assert (Head : meets (most_rounds v :: left) (head_of t) s).
      { apply (join_ensures _ _ _ _ _ _ Enters), (counters_change _ _ _ _ _ At). auto using denotes_const. }
      assert (Bound : bounded v = true -> 0 <= most_rounds v < Z.of_nat rounds).
      { intros Is. rewrite Is in Short. destruct (within_spec 0 (longest_loop c + 1) (most_rounds v)); [lia|easy]. }
      pose proof (resume_sound _ _ _ _ _ Head) as Reached. cbn [length] in Reached.
      destruct (adopt no_knowledge _ (head_of t)) as [head|] eqn:Adopts; [|easy]. cbn [if_reached] in H.
      next H as ug Guard. next H as ul Leaves. next H as Rb Body. next H as ub Back. injection H as <-.
      assert (Round : forall n s, meets (n :: left) (head_of t) s -> guard_holds v (value_of s e) /\
        if is_true (value_of s e)
        then hold_in rounds call in_callee body (first ns) (step s) /\
             ends_in Q s0 ((exit, goes_back v (head_of t) n left) :: open) (goes_back v (head_of t) n left) (exec rounds call body (step s))
        else exit (step s)).
      { intros n s1 At1%resume_sound. cbn [length] in At1. rewrite Adopts in At1. split; [eauto using confirm_guard_sound|].
        apply (branch_sound _ _ _ head e), is_at_step in At1. destruct (is_true (value_of s1 e)).
        2: eapply comes_sound; [apply from_loop_sound, Exit|exact Leaves|exact At1].
        eapply part_sound; [|apply measure_sound|exact Body|exact Back|exact At1]. apply IH. constructor.
        - split; [now apply from_loop_sound|apply measure_sound].
        - clear - Open. induction Open as [|? ? ? ? []]; constructor; auto. split; now apply from_loop_sound. }
      destruct (loop_sound _ _ _ _ _ _ _ _ Round _ _ _ Head Bound) as [Holds Ends_]. split; [split; auto|].
      + intros Is. apply (loop_stops _ _ _ _ _ _ _ _ Round); auto. now apply Bound.
      + revert Ends_. apply ends_in_weaken, resume_sound.
    - next H as Rb Body. next H as u Comes. injection H as <-.
      edestruct part_sound with (1 := IH _ _ _ (first ns) (first_of t) Inside) (2 := Exit) (R := Some R); eauto.
      split; [auto|apply ends_in_weaken with exit; [apply resume_sound|eapply leave_sound; eauto]].
    - next H as frame Frame. next H as u Comes. destruct (frame_at _ _ _ _ _ _ _ Open Frame) as (goal & ? & Ensures & _).
      split; auto. exists goal. split; auto. apply (comes_sound _ _ _ _ _ _ _ _ Ensures Comes). now apply is_at_step.
    - next H as frame Frame. next H as u Comes. destruct (frame_at _ _ _ _ _ _ _ Open Frame) as (goal & ? & _ & Ensures).
      split; auto. exists goal. split; auto. apply (comes_sound _ _ _ _ _ _ _ _ Ensures Comes). now apply is_at_step.
    - apply is_at_step in At. eapply call_sound with (s := step s); eauto.
    - premise H as Returns_. split; auto. apply is_at_step in At. exact (return_sound _ _ _ _ _ _ Returns_ At).
  Qed.
End Constructs.

Section Program.
  Variable (p : program) (marks : certificate) (c : range_certificate) (fuel : nat).

  Lemma settled_lists T g : In T (contracts (settled p c)) -> writes T g = true -> In g (written_globals (settled p c)).
  Proof. intros (i & <- & _)%in_map_iff [_ (? & ? & ->%Z.eqb_eq)%existsb_exists]%andb_prop. auto. Qed.

  Lemma since_refl Q s : since Q s s.
  Proof. split; auto using evolves_same. Qed.

  Lemma start_sound R arguments bytes : start_ranges p = Accept R ->
    is_at no_contract (empty_state bytes) [] (Some R) (give_inputs (inputs p) arguments (empty_state bytes)).
  Proof.
    unfold start_ranges. set (R0 := Build_ranges _ _ _ _ _).
    assert (At : is_at no_contract (empty_state bytes) [] (Some R0) (empty_state bytes)).
    { split; [|apply since_refl]. exists []. constructor; [apply no_knowledge_sound|constructor|constructor|].
      intros []; simpl; rewrite get_everywhere; (constructor; [constructor|bounds]). }
    clearbody R0. revert R0 arguments At. generalize (empty_state bytes) at 2 4.
    induction (inputs p) as [|x xs IH]; cbn [in_turn give_inputs]; intros s R0 arguments At H; [now injection H as <-|].
    next H as R1 Defined. eapply IH; eauto. destruct At as [[V Within] Since].
    destruct (any_wrapped V s (knows R0) (hd 0 arguments) (is_consistent _ _ _ _ _ _ Within)) as (V1 & G & C & M).
    eapply define_sound; eauto using within_grows.
  Qed.

  Hypothesis Checked : forall i, (i < count p)%nat -> exists u, procedure_ranges p marks c i = Accept u.
  Hypothesis Enough : longest_loop c < Z.of_nat fuel.

  Lemma link_keeps deeper in_deeper : keep_contracts (settled p c) deeper in_deeper -> forall n, (n <= count p)%nat ->
    keep_contracts (settled p c) (link fuel (procedures p) deeper n) (hold_in_link p marks fuel deeper in_deeper n).
  Proof.
    intros Deeper. induction n as [|n IH]; auto. intros N callee T s Contract Requires. specialize (IH ltac:(lia)). cbn [link hold_in_link].
    destruct (Nat.eqb_spec callee n) as [->|]; [|now apply IH]. destruct (Checked n N) as [u H]. unfold procedure_ranges, contract_of in H.
    rewrite (nth_error_nth _ _ _ Contract) in H. next H as Ro Follows. pose proof (resume_sound T s [] _ s (conj Requires (since_refl T s))) as At.
    cbn [length] in At. destruct (adopt no_knowledge 0 (requires T)) as [R|]; [|easy].
    destruct (follow_sound _ T s fuel _ _ IH settled_lists Enough _ _ _ _ _ _ (Forall2_nil _) _ _ _ Follows At) as [Holds Ends_]. split; auto.
    destruct (exec _ _ _ s) as [[|[]|[]| |] s1]; auto; try (now destruct Ends_ as (? & ? & _)).
    destruct Ro as [R1|]; [|easy]. apply require_accepts in H. exact (return_sound _ _ _ _ _ _ H Ends_).
  Qed.

  Lemma calls_keep depth : keep_contracts (settled p c) (calls fuel (procedures p) depth) (hold_in_calls p marks fuel depth).
  Proof. induction depth; apply link_keeps; auto. easy. Qed.
End Program.

Theorem ranges_sound p marks c u fuel arguments bytes : rule_ranges p marks c = Accept u -> longest_loop c < Z.of_nat fuel ->
  verdicts_hold p marks fuel arguments bytes.
Proof.
  intros H Enough. next H as us Each. next H as R Starts. next H as Ro Main. apply each_accepts in Each.
  assert (Checked : forall i, (i < count p)%nat -> exists u, procedure_ranges p marks c i = Accept u).
  { intros i I. assert (Among : In i (seq 0 (count p))) by (apply in_seq; lia). clear - Each Among. induction Each; destruct Among; subst; eauto. }
  apply (follow_sound _ no_contract (empty_state bytes) fuel _ _ (calls_keep p marks c fuel Checked Enough fuel) (settled_lists p c) Enough
    _ _ _ _ _ _ (Forall2_nil _) _ _ _ Main (start_sound _ _ _ _ Starts)).
Qed.
