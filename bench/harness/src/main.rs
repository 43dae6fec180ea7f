//! Measures pcc beside its peers. docs/performance.md gives the method.

mod costs;
mod plot;
mod report;
mod speed;
mod table;
mod timing;
mod tools;
mod wasm;
mod workload;

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;
use tools::Tools;
use workload::Workload;

/// Measures pcc beside gcc, clang, wasmtime, wasmi and wasmparser. A whole run also writes its figures into docs/.
#[derive(Parser)]
#[command(bin_name = "bench/run", after_help = AFTER_HELP)]
struct Options {
    /// Folders of more programs to run. A program is a C file, or a folder of them with an optional file `flags`
    #[arg(value_name = "FOLDER")]
    folders: Vec<PathBuf>,
    /// Add generated programs of up to 300,000 statements
    #[arg(long)]
    large: bool,
    /// Measure only the programs whose names contain one of these, such as `sensor`, `mixed` or `nested-200`
    #[arg(long, value_name = "TEXT", value_delimiter = ',')]
    only: Vec<String>,
    /// Do only this
    #[arg(long)]
    part: Option<Part>,
    /// The folder of the pcc-produce and pcc-run to measure, instead of building them
    #[arg(long, env = "PCC_BIN", value_name = "FOLDER")]
    bin: PathBuf,
    /// The clang to compare with
    #[arg(long, env = "CLANG", default_value = "clang", value_name = "FILE")]
    clang: PathBuf,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Part {
    /// Build the programs for the peers, and time nothing
    Build,
    /// Run the programs on every engine
    Speed,
    /// Produce, check and compile them
    Costs,
}

const AFTER_HELP: &str = "`bench/run generate --help` tells how to write one generated program to a file.

Exit status: 0, or 2 if something could not be measured or gave a wrong result.";

fn main() -> ExitCode {
    run(Options::parse()).map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run(options: Options) -> Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).context("the repository has moved")?;
    let tools = Tools::new(&root.join("bench"), options.bin, options.clang)?;
    let mut timed = Vec::new();
    for folder in options.folders.iter().chain([&root.join("bench/kernels")]) {
        let folder = folder.canonicalize().with_context(|| format!("cannot open {}", folder.display()))?;
        timed.extend(workload::in_folder(&folder, &folder.file_name().unwrap_or_default().to_string_lossy())?);
    }
    timed.extend(workload::in_folder(&root.join("corpus/devices"), "corpus")?);
    let mut costed = [timed.clone(), workload::generated(&tools.work, options.large)?].concat();
    for (list, other) in [(&mut timed, Part::Costs), (&mut costed, Part::Speed)] {
        let is_named = |workload: &Workload| options.only.iter().any(|text| workload.name.contains(text));
        list.retain(|workload| options.part != Some(other) && (options.only.is_empty() || is_named(workload)));
    }
    ensure!(timed.len() + costed.len() > 0, "no program's name contains {}", options.only.join(" or "));

    eprintln!("Building what is not cached for the peers.");
    let decoy = workload::decoy(&tools.work)?;
    tools::on_all_cores(&timed, |workload| drop(tools.peer_builds(workload)));
    tools::on_all_cores(&[&costed[..], std::slice::from_ref(&decoy)].concat(), |workload| {
        drop(tools.bare_module(workload))
    });
    if options.part == Some(Part::Build) {
        return Ok(());
    }
    let mut failures = Vec::new();
    let speeds = measure_each(&timed, &mut failures, |workload| speed::measure(&tools, workload));
    let decoy = costs::Checked::new(&tools, &decoy)?;
    let costs = measure_each(&costed, &mut failures, |workload| costs::measure(&tools, workload, &decoy));

    let figures = report::markdown(&speeds, &costs, &failures, &tools.versions);
    println!("\n{figures}");
    fs::write(tools.work.join("figures.md"), &figures)?;
    let writes_docs = options.part.is_none() && options.only.is_empty();
    let folder = if writes_docs { root.join("docs") } else { tools.work.clone() };
    fs::write(folder.join("speed.svg"), plot::speed(&speeds)?)?;
    fs::write(folder.join("growth.svg"), plot::growth(&costs)?)?;
    if writes_docs {
        let page = folder.join("performance.md");
        fs::write(&page, report::fill(&fs::read_to_string(&page)?, &figures)?)?;
        eprintln!("Wrote docs/performance.md and its plots.");
    }
    ensure!(failures.is_empty(), "could not measure {}", failures.join(", "));
    Ok(())
}

fn measure_each<T>(
    workloads: &[Workload],
    failures: &mut Vec<String>,
    measure: impl Fn(&Workload) -> Result<T>,
) -> Vec<T> {
    let mut rows = Vec::new();
    for workload in workloads {
        let start = Instant::now();
        eprint!("{:16}", workload.name);
        match measure(workload) {
            Ok(row) => {
                eprintln!("{:.1} s", start.elapsed().as_secs_f64());
                rows.push(row);
            }
            Err(error) => {
                eprintln!("FAILED: {error:#}");
                failures.push(workload.name.clone());
            }
        }
    }
    rows
}
