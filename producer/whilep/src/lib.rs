//! Parses and prints whilep; internal to pcc.
