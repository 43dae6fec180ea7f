//! The programs that are measured, and their inputs.

use anyhow::{Context, Result, ensure};
use pcc_generate::{Shape, generate};
use serde::Deserialize;
use std::fs;
use std::path::{Path, PathBuf};

const SEED: u64 = 1;
const MIXED_SIZES: [usize; 4] = [1_000, 3_000, 10_000, 30_000];
const LARGE_MIXED_SIZES: [usize; 2] = [100_000, 300_000];
/// Each is measured at this size and at ten times it.
const UNFRIENDLY: [(Shape, usize); 6] = [
    (Shape::Procedure, 1_000),
    (Shape::Variables, 300),
    (Shape::Nested, 12),
    (Shape::Chain, 150),
    (Shape::Recursive, 100),
    (Shape::Helper, 200),
];
/// The rounds that a generated program is run for, to compare the engines' results.
const ROUNDS: &str = "3";

#[derive(Clone)]
pub struct Workload {
    pub name: String,
    pub group: String,
    pub sources: Vec<PathBuf>,
    /// For the preprocessor.
    pub flags: Vec<String>,
    /// The standard input of each run.
    pub inputs: Vec<String>,
    pub generated: Option<Generated>,
}

#[derive(Clone, Copy)]
pub struct Generated {
    pub shape: Shape,
    pub size: usize,
    pub statements: usize,
}

/// A run that the corpus records.
#[derive(Deserialize)]
struct Recorded {
    stdin: String,
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn is_c(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending == "c")
}

/// Each C file, and each folder of them. The input of `X` or `X.c` is `X.in`, or those that `X.json` records.
pub fn in_folder(folder: &Path, group: &str) -> Result<Vec<Workload>> {
    let mut workloads = Vec::new();
    for path in entries(folder)? {
        let mut sources = if path.is_dir() { entries(&path)? } else { vec![path.clone()] };
        sources.retain(|source| is_c(source));
        if sources.is_empty() {
            continue;
        }
        let flags = fs::read_to_string(path.join("flags")).unwrap_or_default();
        let inputs = match fs::read(path.with_extension("json")) {
            Ok(json) => serde_json::from_slice::<Vec<Recorded>>(&json)?.into_iter().map(|run| run.stdin).collect(),
            Err(_) => vec![fs::read_to_string(path.with_extension("in")).unwrap_or_default()],
        };
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let flags = flags.split_whitespace().map(String::from).collect();
        workloads.push(Workload { name, group: group.into(), sources, flags, inputs, generated: None });
    }
    ensure!(!workloads.is_empty(), "{} holds no C program", folder.display());
    Ok(workloads)
}

/// Writes the generated programs to `folder`.
pub fn generated(folder: &Path, large: bool) -> Result<Vec<Workload>> {
    let mixed = MIXED_SIZES.into_iter().chain(LARGE_MIXED_SIZES.into_iter().filter(|_| large));
    let unfriendly = UNFRIENDLY.into_iter().flat_map(|(shape, size)| [(shape, size), (shape, 10 * size)]);
    let shapes = mixed.map(|size| (Shape::Mixed, size)).chain(unfriendly);
    shapes.map(|(shape, size)| write(folder, format!("{}-{size}", shape.name()), (shape, size), SEED)).collect()
}

/// A program that is not measured, and is too large for a processor to learn.
pub fn decoy(folder: &Path) -> Result<Workload> {
    write(folder, "decoy".into(), (Shape::Mixed, 3_000), SEED + 1)
}

fn write(folder: &Path, name: String, (shape, size): (Shape, usize), seed: u64) -> Result<Workload> {
    let (source, program) = (folder.join(format!("{name}.c")), generate(shape, size, seed));
    fs::write(&source, program.text)?;
    let generated = Some(Generated { shape, size, statements: program.statements });
    let (group, inputs) = ("generated".into(), vec![ROUNDS.into()]);
    Ok(Workload { name, group, sources: vec![source], flags: Vec::new(), inputs, generated })
}
