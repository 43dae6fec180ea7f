//! Keeps the tables of `docs/precision.md` true. `UPDATE_DOCS=1` rewrites them.

mod common;

use common::corpus::{Case, cases};
use std::{env, fs};

/// Statements, steps run and peak cells, each before and after.
type Costs = [[u64; 2]; 3];

#[test]
fn the_tables_are_current() {
    let path = common::repository().join("docs/precision.md");
    let page = fs::read_to_string(&path).unwrap();
    let mut current = page.clone();
    for folder in ["algorithms", "devices", "precision", "c", "paper", "traps", "language"] {
        let heading = current.find(&format!("(`corpus/{folder}`)\n")).unwrap();
        let start = heading + current[heading..].find("\n|").unwrap() + 1;
        let end = current[start..].find("\n\n").map_or(current.len(), |length| start + length + 1);
        current.replace_range(start..end, &table(folder));
    }
    if env::var_os("UPDATE_DOCS").is_some() {
        return fs::write(path, current).unwrap();
    }
    let stale: Vec<&str> = current.lines().filter(|line| !page.contains(line)).collect();
    assert!(page == current, "docs/precision.md is stale; run with UPDATE_DOCS=1. Now:\n{}", stale.join("\n"));
}

fn table(folder: &'static str) -> String {
    let rows: Vec<_> =
        cases(folder).iter().map(|case| (case.file.clone(), costs(case, ""), costs(case, " --paper"))).collect();
    let has_paper = rows.iter().any(|(.., paper)| paper.is_some());
    let mut text = String::from("| program | statements | steps | peak cells |");
    text += if has_paper { " `--paper`: statements | steps | peak cells |\n|---" } else { "\n|---" };
    text += &("|--:".repeat(if has_paper { 6 } else { 3 }) + "|\n");
    let mut add_row = |name: &str, default: Option<Costs>, paper: Option<Costs>| {
        text += &format!("| {name} |{}{}\n", cells(default), if has_paper { cells(paper) } else { String::new() });
    };
    for (file, default, paper) in &rows {
        add_row(file, *default, *paper);
    }
    add_row("**all**", sum(rows.iter().map(|row| row.1)), None);
    if has_paper {
        let before = |costs: Option<Costs>| costs.map(|costs| costs.map(|[before, _]| before));
        let both = || rows.iter().filter(|(_, default, paper)| before(*default) == before(*paper));
        add_row("**those that run alike on both heaps**", sum(both().map(|row| row.1)), sum(both().map(|row| row.2)));
    }
    text
}

/// `None` if the program is not in the language that `flags` select.
fn costs(case: &Case, flags: &str) -> Option<Costs> {
    let (code, report) = case.call(&format!("pcc-produce {} -o case.pcc{flags}", case.file));
    if code != 0 {
        assert!(!flags.is_empty() && report.to_string().contains("--paper"), "{}: {report}", case.name());
        return None;
    }
    let mut costs = [["statements", "statements_kept"].map(|key| report[key].as_u64().unwrap()), [0, 0], [0, 0]];
    for run in case.runs() {
        let (_, before) = case.call_with(&format!("pcc-produce run {}{flags}", case.file), &run);
        if before["status"] == "ok" {
            let (_, after) = case.call_with("pcc-run case.pcc --no-pin", &run);
            for (side, result) in [before, after].iter().enumerate() {
                costs[1][side] += result["steps"].as_u64().unwrap();
                costs[2][side] = costs[2][side].max(result["peak_cells"].as_u64().unwrap());
            }
        }
    }
    Some(costs)
}

fn sum(rows: impl Iterator<Item = Option<Costs>>) -> Option<Costs> {
    rows.flatten().reduce(|a, b| [0, 1, 2].map(|measure| [0, 1].map(|side| a[measure][side] + b[measure][side])))
}

fn cells(costs: Option<Costs>) -> String {
    let cell = |[before, after]: [u64; 2]| match before - after {
        0 => format!(" {before} |"),
        _ => format!(" {before} → {after} |"),
    };
    costs.map_or_else(|| " |".repeat(3), |costs| costs.map(cell).concat())
}
