//! Plans and certifies the removal of dead code; internal to pcc.
