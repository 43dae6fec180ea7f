//! Runs programs that pcc's checker has verified.
