(** The invariant of the marks: the source's state has its types, and the optimized state agrees where they are fresh. *)
From Pcc Require Export State TypesSound.

Inductive place := Variable_ (x : var) | Unit (block offset : Z).

Definition content (s : state) (p : place) : value :=
  match p with Variable_ x => variable s x | Unit b u => unit_at s b u end.

Definition agrees (W : world) (s s' : state) (p : place) : Prop :=
  match p with
  | Variable_ x => renames (twin W) (variable s x) (variable s' x)
  | Unit b u => forall b', twin W b = Some b' -> renames (twin W) (unit_at s b u) (unit_at s' b' u)
  end.

(** What the caller knew at the call. The optimized program runs the procedure too if [is_running]. *)
Record context := {
  is_running : bool; might_hold : location -> world -> value -> Prop; was_fresh : location -> bool; was_unborn : Z }.

Definition nowhere (p : place) := False.

Section Invariant.
  Variable (D : declarations).

  Definition cell_of (W : world) (b u : Z) : option location :=
    match origin W b with Some (s, _) => option_map (CellOf s) (cell_at (site_form (sites D s)) u) | None => None end.

  Definition located (W : world) (s : state) (p : place) (l : location) : Prop :=
    match p with Variable_ x => l = Named x | Unit b u => is_present s b u /\ cell_of W b u = Some l end.

  Record linked (W : world) (s s' : state) : Prop := {
    origin_size : forall b site n, origin W b = Some (site, n) -> b < blocks s /\ size (get (shapes s) b) = n;
    twin_shape : forall b b', twin W b = Some b' -> b' < blocks s' /\ get (shapes s') b' = get (shapes s) b;
    twin_site : forall b b', twin W b = Some b' -> exists site n, origin W b = Some (site, n) /\ is_removed (sites D site) = false;
    twin_order : keeps_order (twin W);
    single_once : forall b site n, origin W b = Some (site, n) -> is_single (sites D site) = true ->
      n <= extent (site_form (sites D site)) /\ forall c m, origin W c = Some (site, m) -> c = b;
    events : same_events (twin W) s s';
    fewer_steps : steps s' <= steps s }.

  Definition covers (W : world) (s : state) (h : path) (p : place) : Prop :=
    exists b u offset window l, p = Unit b u /\ value_of s (base h) = Address b offset window /\
      low h <= u - offset /\ ends_by (Some (u - offset + 1)) (high h) = true /\ cell_of W b u = Some l /\ In l (held_cells h).

  Variable (P : signature) (C : context).

  Definition may_hold (M : marks) (l : location) (W : world) (v : value) : Prop :=
    if is_tracked D P l then forall t, lookup l (known M) = Some t -> has (sites D) W (kinds t) v else might_hold C l W v.

  Definition counts_as_fresh (l : location) (m : mark) : bool :=
    match m with Fresh => true | Inherited => was_fresh C l | Stale => false end.

  Definition fresh_at (M : marks) (l : location) : bool :=
    if is_tracked D P l then
      if is_running C then match lookup l (known M) with Some t => counts_as_fresh l (mark_of t) | None => false end
      else was_fresh C l && negb (is_among l (stores P))
    else was_fresh C l.

  Record fits_context : Prop := {
    idle_is_removable : is_running C = false -> is_removable P = true;
    locals_not_inherited : forall l, is_local l = true -> was_fresh C l = false;
    might_hold_extends : forall l W W1 v, extends W W1 -> might_hold C l W v -> might_hold C l W1 v;
    fixed_in_context : forall l t, is_local l = false -> lookup l (fixed D) = Some t ->
      was_fresh C l = is_fresh t /\ forall W v, might_hold C l W v <-> has (sites D) W (kinds t) v;
    entry_in_context : forall l t, is_local l = false -> lookup l (on_entry P) = Some t ->
      (is_running C = true -> is_fresh t = true -> was_fresh C l = true) /\
      forall W v, might_hold C l W v -> has (sites D) W (kinds t) v }.

  Definition is_held (M : marks) (W : world) (s : state) (p : place) : Prop :=
    is_running C = true /\ exists h, In h (held M) /\ covers W s h p.

  Definition first_unborn (M : marks) : Z := match unborn M with Some next => next | None => was_unborn C end.

  Definition born_before (next : Z) (W : world) : Prop :=
    forall b site n, origin W b = Some (site, n) -> is_single (sites D site) = true -> site < next.

  (** [excused] places need not agree: they are about to be held. *)
  Definition is_typed (excused : place -> Prop) M W s s' p l : Prop :=
    may_hold M l W (content s p) /\ (fresh_at M l = true -> (excused p \/ is_held M W s p) \/ agrees W s s' p).

  Record satisfies (excused : place -> Prop) (M : marks) (W : world) (s s' : state) : Prop := {
    are_linked : linked W s s';
    are_born : born_before (first_unborn M) W;
    are_typed : forall p l, located W s p l -> is_typed excused M W s s' p l }.

  Definition below_at (M M1 : marks) (l : location) : Prop :=
    (forall W v, may_hold M l W v -> may_hold M1 l W v) /\ (fresh_at M1 l = true -> fresh_at M l = true).

  Definition admits (M : marks) (l : location) (t : type) : Prop :=
    (forall W v, has (sites D) W (kinds t) v -> may_hold M l W v) /\
    (is_running C = true -> fresh_at M l = true -> mark_of t <> Stale).
End Invariant.
