From Pcc Require Import Theorems.
Goal True. idtac "same_behaviour:". Abort. Print Assumptions same_behaviour.
Goal True. idtac "proved_checks_pass:". Abort. Print Assumptions proved_checks_pass.
Goal True. idtac "stays_within_its_steps:". Abort. Print Assumptions stays_within_its_steps.
Goal True. idtac "marks_given_verdicts:". Abort. Print Assumptions marks_given_verdicts.
