//! Lowers C to pcc's core language; internal to pcc.
