//! Measures pcc beside its peers, and holds each ratio against its target. docs/performance.md gives the method.

mod checkers;
mod clang;
mod measure;
mod plot;
mod report;
mod targets;
mod timing;
mod wasm;
mod workload;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use measure::Bench;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

/// Measures pcc beside wasmparser, clang and wasmi. A full run also writes its figures into docs/.
#[derive(Parser)]
#[command(bin_name = "bench/run", after_help = AFTER_HELP)]
struct Options {
    /// Skip the largest programs, and wait less for clang
    #[arg(long)]
    quick: bool,
    /// Measure only the programs whose names contain one of these, such as `sensor`, `mixed` or `nested-200`
    #[arg(long, value_name = "TEXT", value_delimiter = ',')]
    only: Vec<String>,
    /// The pcc-produce to measure, instead of building one
    #[arg(long, env = "PCC_PRODUCE", value_name = "FILE")]
    produce: PathBuf,
    /// The clang to compare with
    #[arg(long, env = "CLANG", default_value = "clang", value_name = "FILE")]
    clang: PathBuf,
}

const AFTER_HELP: &str = "`bench/run generate --help` tells how to write one generated program to a file.

Exit status: 0 if every target holds, 1 if one is missed, 2 if something could not be measured.";

fn main() -> ExitCode {
    run(Options::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}

fn run(options: Options) -> Result<ExitCode> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).context("the repository has moved")?;
    let folder = root.join("bench/target/work");
    let mut workloads = workload::list(&root.join("corpus/devices"), &folder, options.quick)?;
    workloads
        .retain(|workload| options.only.is_empty() || options.only.iter().any(|text| workload.name.contains(text)));
    ensure!(!workloads.is_empty(), "no program's name contains {}", options.only.join(" or "));

    let bench = Bench {
        clang: clang::Clang::new(options.clang, root.join("bench/target/cache"))?,
        produce: options.produce,
        patience: Duration::from_secs(if options.quick { 1 } else { 6 }),
        folder,
    };
    eprintln!("Compiling the WebAssembly modules that are not cached.");
    let fitting = workloads.iter().filter(|workload| workload.fits_webassembly());
    bench.clang.prepare_modules(fitting.map(|workload| workload.source.as_path()).collect());
    let decoy = bench.decoy(&workload::decoy(&bench.folder)?)?;
    let (mut rows, mut failures) = (vec![], 0);
    for workload in workloads {
        let (name, start) = (workload.name.clone(), Instant::now());
        eprint!("{name:16}");
        match bench.measure(workload, &decoy) {
            Ok(row) => {
                eprintln!("{:.1} s", start.elapsed().as_secs_f64());
                rows.push(row);
            }
            Err(error) => {
                eprintln!("FAILED: {error:#}");
                failures += 1;
            }
        }
    }

    let verdicts = targets::verdicts(&rows);
    let figures = report::markdown(&rows, &verdicts, &bench.clang.version);
    println!("\n{figures}");
    fs::write(bench.folder.join("figures.md"), &figures)?;
    ensure!(failures == 0, "{failures} of the programs could not be measured");
    let plot = plot::growth(&rows)?;
    fs::write(bench.folder.join("growth.svg"), &plot)?;
    if !options.quick && options.only.is_empty() {
        let page = root.join("docs/performance.md");
        fs::write(&page, report::fill(&fs::read_to_string(&page)?, &figures)?)?;
        fs::write(root.join("docs/growth.svg"), plot)?;
        eprintln!("Wrote docs/performance.md and docs/growth.svg.");
    }
    Ok(ExitCode::from(u8::from(verdicts.iter().any(|verdict| !verdict.misses.is_empty()))))
}
