From Pcc Require Import Theorems.
Print Assumptions same_behaviour.
Print Assumptions proved_checks_pass.
Print Assumptions stays_within_its_steps.
Print Assumptions marks_given_verdicts.
