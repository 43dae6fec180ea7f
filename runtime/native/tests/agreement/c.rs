//! C programs: the corpus, the front end's tests, and Csmith's.

use crate::{Subject, rounds};
use pcc_runtime::Limits;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const STEPS: u64 = 2_000_000;

pub fn lower(path: &Path, options: &pcc_c::Options) -> Option<pcc_ir::Program> {
    let program = pcc_c::lower(&[path.into()], options, &mut pcc_ir::Sources::default()).ok()?;
    Some(pcc_ir::Program { keeps_aborts: true, ..program })
}

/// Gives how many programs the front end took.
fn agree_in(folders: &[&str]) -> usize {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let entries = folders.iter().flat_map(|folder| fs::read_dir(root.join(folder)).unwrap());
    let paths =
        entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some_and(|ending| ending == "c"));
    let agree = |path: PathBuf| {
        let (name, program) = (path.display().to_string(), lower(&path, &Default::default())?);
        let subject = Subject::verified(&name, &program);
        let recorded = fs::read(path.with_extension("json")).unwrap_or(b"[{}]".into());
        for run in serde_json::from_slice::<Vec<serde_json::Value>>(&recorded).unwrap() {
            let input = run["stdin"]
                .as_str()
                .map_or_else(|| fs::read(path.with_extension("in")).unwrap_or_default(), Into::into);
            subject.agrees_under_limits(&[], &input, STEPS);
        }
        Some(())
    };
    paths.filter_map(agree).count()
}

#[test]
fn corpus() {
    assert!(agree_in(&["corpus/c", "corpus/devices", "corpus/precision", "corpus/traps"]) > 9);
}

#[test]
fn front_end_tests() {
    assert!(agree_in(&["producer/c/tests/programs", "producer/c/tests/lowering"]) > 9);
}

#[test]
fn csmith() {
    let folder = tempfile::tempdir().unwrap();
    let options = pcc_c::Options { include_dirs: vec!["/usr/include/csmith".into()], ..Default::default() };
    for seed in 1..=4 * rounds() {
        let arguments = ["--seed", &seed.to_string(), "--no-argc", "--max-funcs", "3", "--output", "random.c"];
        let Ok(status) = Command::new("csmith").args(arguments).current_dir(&folder).status() else {
            return assert!(std::env::var_os("PCC_REQUIRE_TOOLS").is_none(), "csmith is not installed");
        };
        assert!(status.success());
        let (name, program) =
            (format!("Csmith's seed {seed}"), lower(&folder.path().join("random.c"), &options).unwrap());
        let whole = Subject::verified(&name, &program).agrees_under_limits(&[], b"", STEPS);
        let unproved =
            Subject::unverified(&name, &program).agrees(&[], b"", &Limits::new(STEPS, 1 << 24, 1000, 1 << 30));
        assert!(!unproved.ended() || unproved.output() == whole.output());
    }
}
