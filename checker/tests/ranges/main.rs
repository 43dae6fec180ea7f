//! The range rules: each has an accepted case and a near miss, and random programs are held to what is proved.

mod harness;
mod operators;
mod premises;
mod programs;
mod random;
mod rules;
