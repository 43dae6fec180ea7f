//! Writes one generated program to a file.

use clap::Parser;
use pcc_generate::{Shape, generate};
use std::{fs, path::PathBuf, process::ExitCode};

/// Writes a C program. It reads a number of rounds from standard input and prints a checksum.
#[derive(Parser)]
#[command(bin_name = "bench/run generate")]
struct Options {
    shape: Shape,
    /// The size, in the shape's unit
    size: usize,
    /// The file to write
    #[arg(short)]
    output: PathBuf,
    /// Another seed gives another program of the same kind
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

fn main() -> ExitCode {
    let options = Options::parse();
    let program = generate(options.shape, options.size, options.seed);
    if let Err(error) = fs::write(&options.output, program.text) {
        eprintln!("error: cannot write {}: {error}", options.output.display());
        return ExitCode::from(2);
    }
    println!("{}: {} statements", options.output.display(), program.statements);
    ExitCode::SUCCESS
}
