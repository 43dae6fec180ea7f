(** What an acceptance means. To check these statements, read [language/], which defines [run] and [same_run]. They
    hold of every program, certificate and input. *)
From Pcc Require Import Promise Ranges Bound.
From Pcc Require MarksSound RangesSound BoundSound.

Section Acceptance.
  Variable (source optimized : program) (marks : certificate) (ranges : range_certificate).
  Variable (arguments bytes : list Z) (fuel : nat).

  Let source_run := run source fuel arguments bytes.
  Let optimized_run := run optimized fuel arguments bytes.

  (** Any amount of fuel will do that lets a bounded loop end, since such a loop may be removed. *)
  Let has_enough_fuel := longest_loop ranges < Z.of_nat fuel.

  (** Something is promised unless the source's run leaves the model, or aborts though aborts are not kept. *)
  Let is_promised := is_excused (keeps_aborts (declared marks)) (fst source_run) = false.

  (** The optimized program shows what the source shows and ends as it does, in no more steps. As this holds for all
      fuel from some amount on, it ends exactly when the source does, and if neither does they show the same for ever. *)
  Theorem same_behaviour : verify source marks ranges = Accept optimized -> has_enough_fuel -> is_promised ->
    same_run (outputs source) source_run optimized_run.
  Proof. intros H ? ?. next H as u Ranges. eapply MarksSound.program_sound; eauto using RangesSound.ranges_sound. Qed.

  (** The optimized program leaves out each check that is marked proved, and none of them would have failed. *)
  Theorem proved_checks_pass : verify source marks ranges = Accept optimized -> has_enough_fuel -> is_promised ->
    fst optimized_run <> Fault.
  Proof. intros H ? ?. next H as u Ranges. eapply MarksSound.no_fault; eauto using RangesSound.ranges_sound. Qed.

  (** A program with a bound ends within it. The program may be a source, or an optimized one with ranges of its own. *)
  Theorem stays_within_its_steps : forall most, verify_bound source marks ranges = Accept most -> has_enough_fuel ->
    fst source_run <> OutOfFuel /\ steps (snd source_run) <= most.
  Proof. intros most H ?. next H as u Ranges. eapply BoundSound.bound_sound; eauto using RangesSound.ranges_sound. Qed.

  (** The marks alone keep both of the first promises on each run of which the verdicts are true, whatever found those.
      [checker/Verdicts.v] says what that means. *)
  Theorem marks_given_verdicts : rule_program source marks = Accept optimized -> verdicts_hold source marks fuel arguments bytes ->
    is_promised -> same_run (outputs source) source_run optimized_run /\ fst optimized_run <> Fault.
  Proof. split; [eapply MarksSound.program_sound|eapply MarksSound.no_fault]; eauto. Qed.
End Acceptance.
