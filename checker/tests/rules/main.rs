//! For each rule of the manual's table, cases that are accepted and near misses that are refused.

mod aborts;
mod allocation;
mod control;
mod declarations;
mod expressions;
mod harness;
mod layouts;
mod memory;
mod modules;
mod numbers;
mod paths;
mod procedures;
mod refusals;
