//! The figures as Markdown.

use crate::costs::{COSTS, Costs};
use crate::speed::{Runner, Speed};
use crate::table::{bytes, digits, percent, seconds, table};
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

pub fn markdown(speeds: &[Speed], costs: &[Costs], failures: &[String], versions: &str) -> String {
    let sections = [
        ("Running, in the mean", means(speeds)),
        ("Checking and producing, in the mean", mean_costs(costs)),
        ("Run time over that of gcc -O2", runs(speeds)),
        ("What the certificate buys, and compiling", proofs(speeds)),
        ("Checking and producing", times(costs)),
        ("Sizes", sizes(costs)),
        ("Growth for ten times the program", growth(costs)),
    ];
    let shown = sections.iter().filter(|(_, text)| !text.is_empty());
    let missing = if failures.is_empty() { String::new() } else { format!("Not measured: {}.\n", failures.join(", ")) };
    let setting = format!("Measured on {}.\n{}Peers: {versions}.\n{missing}", machine(), load_warning());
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

/// The figure of a program that heads a line or a column.
type Ratio = (&'static str, fn(&Speed) -> f64);

const OVER_GCC: [Ratio; 5] = [
    ("native", |speed| speed.ratio(Runner::Native, Runner::Gcc)),
    ("wasmtime", |speed| speed.ratio(Runner::Wasmtime, Runner::Gcc)),
    ("ASan", |speed| speed.ratio(Runner::Sanitized, Runner::Gcc)),
    ("interpreter", |speed| speed.ratio(Runner::Interpreter, Runner::Gcc)),
    ("wasmi", |speed| speed.ratio(Runner::Wasmi, Runner::Gcc)),
];
const OVER_PEERS: [Ratio; 3] = [
    ("native / wasmtime", |speed| speed.ratio(Runner::Native, Runner::Wasmtime)),
    ("interpreter / wasmi", |speed| speed.ratio(Runner::Interpreter, Runner::Wasmi)),
    ("compiling / wasmtime's", |speed| speed.load(Runner::Native) / speed.load(Runner::Wasmtime)),
];
const UNCHECKED: &str = "executed checks that go";
const BOUGHT: [Ratio; 2] = [
    ("empty certificate / native", |speed| speed.ratio(Runner::NativeUnproved, Runner::Native)),
    ("empty certificate / interpreter", |speed| speed.ratio(Runner::InterpreterUnproved, Runner::Interpreter)),
];

fn means(speeds: &[Speed]) -> String {
    let (hollow, speeds): (Vec<&Speed>, Vec<&Speed>) = speeds.iter().partition(|speed| speed.is_hollow);
    let groups = speeds.chunk_by(|a, b| a.group == b.group).map(|group| (group[0].group.as_str(), group.to_vec()));
    let safe = speeds.iter().copied().filter(|speed| speed.is_safe()).collect();
    let mut groups: Vec<(&str, Vec<&Speed>)> = groups.chain([("`safe` programs", safe)]).collect();
    groups.retain(|(_, members)| !members.is_empty());
    let line = |name: String, ratio: fn(&Speed) -> f64| {
        named(&name, groups.iter().map(|(_, members)| digits(geometric_mean(members.iter().copied().map(ratio)))))
    };
    let unchecked = groups.iter().map(|(_, members)| percent(mean(members.iter().map(|speed| speed.unchecked))));
    let unchecked = named(UNCHECKED, unchecked);
    let counts = named("programs", groups.iter().map(|(_, members)| members.len().to_string()));
    let over_gcc = OVER_GCC.map(|(name, ratio)| line(format!("{name} / gcc -O2"), ratio));
    let others = OVER_PEERS.into_iter().chain(BOUGHT).map(|(name, ratio)| line(name.into(), ratio));
    let lines = iter::once(counts).chain(over_gcc).chain(others).chain([unchecked]).filter(|_| !groups.is_empty());
    let text = table(iter::once("figure").chain(groups.iter().map(|&(name, _)| name)), lines);
    if hollow.is_empty() {
        return text;
    }
    let names = hollow.iter().map(|speed| speed.name.as_str()).collect::<Vec<_>>().join(", ");
    format!("{text}\nLeft out, because the certificate removes over 90% of the steps: {names}.\n")
}

fn mean_costs(costs: &[Costs]) -> String {
    let line = |group: &[Costs]| {
        let check = geometric_mean(group.iter().filter_map(|row| Some(row.check / row.validate?)));
        let produce = digits(geometric_mean(group.iter().map(|row| row.produce / row.clang)));
        let below = if group.iter().any(|row| row.clang_stopped) { "< " } else { "" };
        let share = mean(group.iter().map(|row| row.certificate / row.program));
        named(&group[0].group, [digits(check), format!("{below}{produce}"), percent(share)])
    };
    let headings = ["group", "check / wasmparser", "produce / clang -O2", "certificate's share"];
    table(headings, costs.chunk_by(|a, b| a.group == b.group).map(line))
}

fn mean(figures: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = figures.fold((0.0, 0.0), |(sum, count), figure| (sum + figure, count + 1.0));
    sum / count
}

fn geometric_mean(ratios: impl Iterator<Item = f64>) -> f64 {
    mean(ratios.map(f64::ln)).exp()
}

fn runs(speeds: &[Speed]) -> String {
    let line = |speed: &Speed| {
        let ratios = OVER_GCC.map(|(_, ratio)| digits(ratio(speed)));
        named(&speed.name, [speed.group.clone(), seconds(speed.time(Runner::Gcc))].into_iter().chain(ratios))
    };
    table(["program", "group", "gcc -O2"].into_iter().chain(OVER_GCC.map(|(name, _)| name)), speeds.iter().map(line))
}

fn proofs(speeds: &[Speed]) -> String {
    let line = |speed: &Speed| {
        let proved = [format!("{} of {}", speed.checks_proved, speed.checks), percent(speed.unchecked)];
        let compiling = [Runner::Native, Runner::Wasmtime].map(|runner| seconds(speed.load(runner)));
        named(&speed.name, proved.into_iter().chain(BOUGHT.map(|(_, ratio)| digits(ratio(speed)))).chain(compiling))
    };
    let headings = ["program", "checks proved", UNCHECKED, BOUGHT[0].0, BOUGHT[1].0, "compiling", "wasmtime's"];
    table(headings, speeds.iter().map(line))
}

fn times(costs: &[Costs]) -> String {
    let line = |row: &Costs| {
        let statements = row.generated.map_or(String::new(), |generated| generated.statements.to_string());
        let [validate, check_ratio] =
            row.validate.map_or(["no peer".into(), String::new()], |time| [seconds(time), digits(row.check / time)]);
        let (above, below) = if row.clang_stopped { ("> ", "< ") } else { ("", "") };
        let (clang, ratio) =
            (format!("{above}{}", seconds(row.clang)), format!("{below}{}", digits(row.produce / row.clang)));
        let cells = [statements, seconds(row.check), validate, check_ratio, seconds(row.produce), clang, ratio];
        named(&row.name, cells.into_iter().chain([seconds(row.compile)]))
    };
    let headings = ["program", "C statements", "check", "wasmparser", "ratio", "produce", "clang", "ratio", "compile"];
    table(headings, costs.iter().map(line))
}

fn sizes(costs: &[Costs]) -> String {
    let line = |row: &Costs| {
        let share = percent(row.certificate / row.program);
        let files = [bytes(row.program), bytes(row.certificate), share, bytes(row.bundle), bytes(row.module)];
        named(&row.name, files.into_iter().chain([row.producer_memory, row.checker_memory].map(bytes)))
    };
    let headings =
        ["program", "encoded", "certificate", "share", "bundle", "module", "producer memory", "checker memory"];
    table(headings, costs.iter().map(line))
}

fn growth(costs: &[Costs]) -> String {
    let line = |(small, large): (&Costs, &Costs)| {
        let (from, to) = (small.generated?, large.generated?);
        let scale = 10.0 * from.statements as f64 / to.statements as f64;
        let factors = COSTS.map(|cost| digits(scale * (cost.of)(large) / (cost.of)(small)));
        (from.shape == to.shape && 10 * from.size == to.size)
            .then(|| named(&format!("{} to {}", small.name, to.size), factors))
    };
    let pairs = costs.iter().flat_map(|small| costs.iter().map(move |large| (small, large)));
    table(iter::once("programs").chain(COSTS.map(|cost| cost.heading)), pairs.filter_map(line))
}

fn named(name: &str, cells: impl IntoIterator<Item = String>) -> Vec<String> {
    iter::once(name.into()).chain(cells).collect()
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
}
