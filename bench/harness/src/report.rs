//! The figures as Markdown, with aligned columns so that they read in a terminal too.

use crate::measure::Row;
use crate::targets::{COSTS, MAX_GROWTH, RATIOS, Value, Verdict, corpus_sum, growths, is_unfriendly};
use anyhow::{Context, Result};
use std::{env, fs, iter, thread};

const BEGIN: &str = "<!-- bench/run writes from here -->";
const END: &str = "<!-- to here -->";

/// Puts `figures` in their place on the manual's page.
pub fn fill(page: &str, figures: &str) -> Result<String> {
    let (before, rest) = page.split_once(BEGIN).with_context(|| format!("the page lacks `{BEGIN}`"))?;
    let (_, after) = rest.split_once(END).with_context(|| format!("the page lacks `{END}`"))?;
    Ok(format!("{before}{BEGIN}\n\n{figures}\n{END}{after}"))
}

pub fn markdown(rows: &[Row], verdicts: &[Verdict], clang: &str) -> String {
    let sum = corpus_sum(rows);
    let (generated, corpus): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(|row| row.generated.is_some());
    let (unfriendly, mixed): (Vec<&Row>, Vec<&Row>) = generated.into_iter().partition(|row| is_unfriendly(row));
    let sections = [
        ("Targets", summary(verdicts)),
        ("Ratios", ratios(corpus.into_iter().chain(&sum).chain(mixed))),
        ("Growth for ten times the program", growth(rows)),
        ("Ratios on the unfriendly shapes", ratios(unfriendly.into_iter())),
        ("Times", times(rows)),
        ("Sizes", sizes(rows)),
    ];
    let shown = sections.iter().filter(|(_, text)| !text.is_empty());
    let setting = format!("Measured on {}.\n{}Peers: {clang}, {}.\n", machine(), load_warning(), crate::wasm::VERSIONS);
    iter::once(setting).chain(shown.map(|(title, text)| format!("\n### {title}\n\n{text}"))).collect()
}

/// The benchmark keeps one core busy. More load than there are cores is other work, which distorts the times.
fn load_warning() -> String {
    let averages = fs::read_to_string("/proc/loadavg").unwrap_or_default();
    let last_minute = averages.split(' ').next().and_then(|load| load.parse::<f64>().ok());
    let cores = thread::available_parallelism().map_or(1, usize::from) as f64;
    let warn =
        |load| format!("**The machine was busy (load {load}), so the times and their growth are unreliable.**\n");
    last_minute.filter(|&load| load > cores).map(warn).unwrap_or_default()
}

fn machine() -> String {
    let field = |file: &str, name: &str| {
        let text = fs::read_to_string(file).ok()?;
        Some(text.lines().find_map(|line| line.strip_prefix(name))?.trim_matches([' ', '\t', ':', '"']).to_owned())
    };
    let processor = field("/proc/cpuinfo", "model name").unwrap_or("an unknown processor".into());
    let has_sha = ["flags", "Features"]
        .iter()
        .filter_map(|name| field("/proc/cpuinfo", name))
        .any(|flags| flags.split(' ').any(|flag| flag == "sha_ni" || flag == "sha2"));
    let kibibytes =
        field("/proc/meminfo", "MemTotal").and_then(|text| text.trim_end_matches(" kB").parse::<f64>().ok());
    format!(
        "{processor} ({}, {} cores, {} SHA-256 instructions), {} of memory, {}",
        env::consts::ARCH,
        thread::available_parallelism().map_or(1, usize::from),
        if has_sha { "with" } else { "no known" },
        kibibytes.map_or("an unknown amount".into(), |amount| bytes(1024.0 * amount)),
        field("/etc/os-release", "PRETTY_NAME=").unwrap_or(env::consts::OS.into()),
    )
}

fn summary(verdicts: &[Verdict]) -> String {
    let line = |verdict: &Verdict| {
        let result = match verdict.misses.len() {
            0 => format!("pass on all {}", verdict.cases),
            misses => format!("**miss** on {misses} of {}", verdict.cases),
        };
        let (name, worst) = &verdict.worst;
        vec![verdict.meaning.clone(), verdict.target.to_string(), cell(Some(*worst), None), name.clone(), result]
    };
    table(["ratio", "at most", "worst", "on", "result"], verdicts.iter().map(line))
}

fn ratios<'a>(rows: impl Iterator<Item = &'a Row>) -> String {
    let line = |row: &Row| named(&row.name, RATIOS.map(|ratio| cell((ratio.of)(row), ratio.target)));
    table(iter::once("program").chain(RATIOS.map(|ratio| ratio.heading)), rows.map(line))
}

fn growth(rows: &[Row]) -> String {
    let factor = |value| cell(Some(value), Some(MAX_GROWTH));
    let lines = growths(rows).into_iter().map(|growth| named(&growth.name, growth.factors.map(factor)));
    table(iter::once("programs").chain(COSTS.map(|cost| cost.heading)), lines)
}

fn times(rows: &[Row]) -> String {
    let peer = |time: Option<f64>| time.map_or("no peer".into(), seconds);
    let line = |row: &Row| {
        let statements = row.generated.map_or(String::new(), |generated| generated.statements.to_string());
        let clang = format!("{}{}", if row.clang_stopped { "> " } else { "" }, seconds(row.clang));
        let [check, produce, run] = [row.check, row.produce, row.run].map(seconds);
        let [validate, bare, wasmi] = [row.validate, row.validate_bare, row.wasmi].map(peer);
        named(&row.name, [statements, check, validate, bare, produce, clang, run, wasmi])
    };
    let headings = ["program", "C statements", "check", "wasmparser", "no libc", "produce", "clang", "run", "wasmi"];
    table(headings, rows.iter().map(line))
}

fn sizes(rows: &[Row]) -> String {
    let line = |row: &Row| {
        let files =
            [row.program, row.certificate, row.bundle].map(Some).into_iter().chain([row.module, row.module_bare]);
        let sizes = files.chain([row.producer_memory, row.checker_memory].map(Some));
        let sizes = sizes.map(|size| size.map_or("no peer".into(), bytes));
        named(&row.name, sizes.chain([format!("{:.0}%", 100.0 * row.removed)]))
    };
    let headings = ["program", "encoded", "certificate", "bundle", "module", "no libc"];
    table(headings.into_iter().chain(["producer memory", "checker memory", "removed"]), rows.iter().map(line))
}

fn named(name: &str, cells: impl IntoIterator<Item = String>) -> Vec<String> {
    iter::once(name.into()).chain(cells).collect()
}

fn cell(value: Option<Value>, target: Option<f64>) -> String {
    let Some(value) = value else { return "no peer".into() };
    let verdict = target.map_or("", |target| if value.misses(target) { " **miss**" } else { " pass" });
    format!("{}{}{verdict}", if value.is_bound { "< " } else { "" }, digits(value.number))
}

/// Three digits, or three decimals below 1.
fn digits(number: f64) -> String {
    let decimals = [1.0, 10.0, 100.0].iter().filter(|&&bound| number < bound).count();
    format!("{number:.decimals$}")
}

fn scaled(mut amount: f64, units: [&str; 4]) -> String {
    let mut unit = 0;
    while amount >= 999.5 && unit + 1 < units.len() {
        (amount, unit) = (amount / 1000.0, unit + 1);
    }
    let number = digits(amount);
    let number = if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { &number };
    format!("{number} {}", units[unit])
}

pub fn seconds(time: f64) -> String {
    scaled(time * 1e9, ["ns", "µs", "ms", "s"])
}

pub fn bytes(size: f64) -> String {
    scaled(size, ["B", "kB", "MB", "GB"])
}

/// A table with no lines is no text at all.
fn table<'a>(headings: impl IntoIterator<Item = &'a str>, lines: impl Iterator<Item = Vec<String>>) -> String {
    let mut lines: Vec<_> = iter::once(headings.into_iter().map(String::from).collect()).chain(lines).collect();
    if lines.len() == 1 {
        return String::new();
    }
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or_default();
    let widths: Vec<_> = (0..lines[0].len()).map(width).collect();
    lines.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
    let text = |line: &Vec<String>| {
        let cells: String = line.iter().zip(&widths).map(|(cell, &width)| format!("| {cell:width$} ")).collect();
        cells + "|\n"
    };
    lines.iter().map(text).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn filling_the_manual_replaces_only_the_figures() {
        let page = include_str!("../../../docs/performance.md");
        let filled = fill(page, "first figures").unwrap();
        assert!(filled.contains("first figures") && filled.contains("## Method"));
        assert_eq!(fill(&filled, "second figures").unwrap(), fill(page, "second figures").unwrap());
        assert!(fill("a page without the marks", "figures").is_err());
    }

    #[test]
    fn amounts_have_three_digits_and_a_unit() {
        assert_eq!([100.0, 999.7, 12_345.0].map(bytes), ["100 B", "1 kB", "12.3 kB"]);
        assert_eq!([0.000_25, 120.0].map(seconds), ["250 µs", "120 s"]);
    }
}
