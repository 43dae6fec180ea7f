//! Takes every program of `corpus/` through the three commands.

mod common;

use common::corpus::{Case, FOLDERS, Run, check_each};
use serde_json::{Map, Value};
use std::collections::BTreeSet;

type Checked<T = ()> = Result<T, String>;

macro_rules! need {
    ($holds:expr, $($message:tt)*) => {
        match $holds {
            true => {}
            false => return Err(format!($($message)*)),
        }
    };
}

macro_rules! folders {
    ($($folder:ident)*) => {
        $(mod $folder {
            #[test]
            fn conforms() {
                super::check_each(stringify!($folder), super::conforms);
            }

            #[test]
            fn one_run_is_enough() {
                super::check_each(stringify!($folder), super::one_run_is_enough);
            }
        })*
    };
}

folders!(algorithms c devices language paper precision traps);

#[test]
fn real_c_and_what_clang_removes_conform() {
    ["real", "missed"].into_iter().for_each(|folder| check_each(folder, conforms));
}

#[test]
fn programs_meet_the_policy_of_their_folder() {
    for policy in ["safe", "bounded"] {
        check_each(policy, |case| {
            if case.text.contains("// unbounded:") { misses(case, policy).map(drop) } else { meets(case, policy) }?;
            conforms(case)
        });
    }
}

#[test]
fn an_abort_stays_and_no_certificate_talks_it_away() {
    check_each("unsafe", |case| {
        let line = case.text.lines().position(|row| row.ends_with("// aborts")).unwrap() as u64 + 1;
        need!(misses(case, "safe")?.contains(&line), "--require safe does not name line {line}");
        let report = produce(case, &case.file, "case")?;
        let pin = report["pin"].as_str().unwrap();
        for run in case.runs() {
            let before = run_as(case, &run, &format!("pcc-produce run {}", case.file), &run.source)?;
            let same = ["status", "code", "stdout"].map(|key| (key.into(), before[key].clone()));
            let after = run_as(case, &run, &format!("pcc-run case.pcc --pin {pin}"), &same.into_iter().collect())?;
            let (_, place) =
                case.call(&format!("pcc-produce explain {} --statement {}", case.file, after["statement"]));
            need!(before["line"] == line && place["line"] == line, "the abort is not traced to line {line}: {place}");
        }
        ["remove", "assume"].into_iter().try_for_each(|lie| forgery_is_rejected(case, lie, line, &report).map(drop))
    });
}

fn meets(case: &Case, policy: &str) -> Checked {
    let report = produce(case, &format!("{} --require {policy}", case.file), "case")?;
    let flags = format!("case.pcc --pin {} --require {policy}", report["pin"].as_str().unwrap());
    let (code, verdict) = case.call(&format!("pcc-check {flags}"));
    need!(code == 0, "not accepted as {policy}: {verdict}");
    for run in case.runs() {
        let got = run_as(case, &run, &format!("pcc-run {flags}"), &run.source)?;
        let number = |field: &Value| field.as_u64().unwrap();
        if policy == "safe" {
            let is_proved = verdict["checks_proved"] == verdict["checks"] && number(&verdict["checks"]) > 0;
            need!(is_proved && got["checks"] == 0, "checks are left: {verdict}");
        } else {
            let (bound, steps) = (&verdict["bound"], number(&got["steps"]));
            need!((steps..=3 * steps + 50).contains(&number(&bound["steps"])), "{steps} steps against {bound}");
            need!(number(&got["peak_cells"]) <= number(&bound["bytes"]), "{} bytes against {bound}", got["peak_cells"]);
        }
    }
    Ok(())
}

/// Gives the lines at which the producer says that the policy fails.
fn misses(case: &Case, policy: &str) -> Checked<Vec<u64>> {
    let (code, refusal) = case.call(&format!("pcc-produce {} --require {policy}", case.file));
    need!(code == 1 && case.scratch.listing() == case.file, "--require {policy} exits {code}: {refusal}");
    let report = produce(case, &case.file, "case")?;
    for command in ["pcc-check", "pcc-run"] {
        let (code, got) =
            case.call(&format!("{command} case.pcc --pin {} --require {policy}", report["pin"].as_str().unwrap()));
        need!(code == 1 && got["code"] == format!("not-{policy}"), "expected not-{policy}: {got}");
    }
    Ok(refusal["errors"].as_array().unwrap().iter().map(|error| error["line"].as_u64().unwrap()).collect())
}

#[test]
fn no_folder_is_left_out() {
    // `device/run` links the modules with their firmware.
    let entries = std::fs::read_dir(common::repository().join("corpus")).unwrap().map(Result::unwrap);
    let folders = entries.filter(|entry| entry.path().is_dir()).map(|entry| entry.file_name().into_string().unwrap());
    assert_eq!(folders.collect::<BTreeSet<_>>(), FOLDERS.into_iter().chain(["modules"]).map(String::from).collect());
}

#[test]
fn errors_name_their_line_and_cause() {
    check_each("errors", |case| {
        let mut words = case.text.split_once("// error: ").unwrap().1.split_whitespace();
        let (line, word): (u64, _) = (words.next().unwrap().parse().unwrap(), words.next().unwrap());
        let (code, got) = case.call(&format!("pcc-produce {}", case.file));
        need!(code == 1 && case.scratch.listing() == case.file, "expected an error and no file, got {got}");
        let first = &got["errors"][0];
        need!(line == 0 || first["line"] == line, "expected line {line}: {first}");
        need!(first["message"].as_str().unwrap().contains(word), "expected {word:?}: {first}");
        Ok(())
    });
}

fn produce(case: &Case, file: &str, name: &str) -> Checked<Value> {
    let (code, report) = case.call(&format!("pcc-produce {file} -o {name}.pcc{}", case.flags()));
    need!(code == 0, "producing {file} exits {code}: {report}");
    Ok(report)
}

fn conforms(case: &Case) -> Checked {
    let report = produce(case, &case.file, "case")?;
    let pin = report["pin"].as_str().unwrap();
    let (_, pinned) = case.call(&format!("pcc-produce pin {}{}", case.file, case.flags()));
    need!(pinned["pin"] == pin, "the auditor's pin differs: {pinned}");
    let (code, got) = case.call(&format!("pcc-check case.pcc --pin {pin}"));
    need!(code == 0 && got["verdict"] == "accepted", "not accepted: {got}");
    let (code, got) = case.call(&format!("pcc-check case.pcc --pin sha256:{:064}", 0));
    need!(code == 1 && got["verdict"] == "rejected", "under a wrong pin: {got}");
    case.runs().iter().try_for_each(|run| check_run(case, run, pin))?;
    if case.file.ends_with(".c") { check_constants(case) } else { check_marks(case, &report) }
}

/// Runs a command line, which must give the `expected` fields and the exit code that goes with them.
fn run_as(case: &Case, run: &Run, line: &str, expected: &Map<String, Value>) -> Checked<Value> {
    let (code, got) = case.call_with(line, run);
    for (key, value) in expected {
        need!(got[key] == *value, "{line} {:?}: expected {key} = {value}, got {got}", run.args);
    }
    let wanted = match expected["status"].as_str().unwrap() {
        "limit" => 3,
        "abort" => 4,
        _ if expected.get("exit").is_some_and(|status| status != 0) => 5,
        _ => 0,
    };
    need!(code == wanted, "{line} {:?} exits {code}", run.args);
    Ok(got)
}

fn check_run(case: &Case, run: &Run, pin: &str) -> Checked {
    let run_as = |line: String, expected| run_as(case, run, &line, expected);
    let before = run_as(format!("pcc-produce run {}{}", case.file, case.flags()), &run.source)?;
    let expected = run.corrected.as_ref().unwrap_or(&run.source);
    if expected["status"] == "abort" {
        return Ok(());
    }
    let after = run_as(format!("pcc-run case.pcc --pin {pin}"), expected)?;
    run_as(format!("pcc-produce run case.opt.wp{}", case.flags()), expected)?;
    for cost in ["steps", "peak_cells"] {
        need!(before["status"] != "ok" || after[cost].as_u64() <= before[cost].as_u64(), "{cost} grew");
    }
    Ok(())
}

fn check_marks(case: &Case, report: &Value) -> Checked {
    let mut unmet = Vec::new();
    for (row, line) in case.text.lines().zip(1..) {
        let Some((code, comment)) = row.rsplit_once("// ").filter(|(code, _)| !code.trim().is_empty()) else {
            continue;
        };
        let mark = comment.split(|c: char| !c.is_alphabetic()).next().unwrap();
        let column = code.len() - code.trim_start().len() + 1;
        let mut changes = report["changes"].as_array().unwrap().iter();
        let change = changes.find(|change| change["line"] == line && change["column"] == column);
        let action = change.map_or("kept", |change| change["action"].as_str().unwrap());
        let is_met = match mark {
            "dead" => action == "removed",
            "zeroed" | "folded" => action == mark,
            "live" => action != "removed" && forgery_is_rejected(case, "remove", line, report)?,
            _ => true,
        };
        if !is_met {
            unmet.push(format!("line {line} is marked {mark}, and is {action}"));
        }
    }
    need!(unmet.is_empty(), "{}", unmet.join("; "));
    Ok(())
}

/// The checker's rules are stronger than the paper's, so what the paper keeps may still be dead.
fn forgery_is_rejected(case: &Case, lie: &str, line: u64, report: &Value) -> Checked<bool> {
    if case.folder == "paper" {
        return Ok(true);
    }
    let (code, got) = case.call(&format!("pcc-produce forge {} --{lie} {line} -o forged.pcc", case.file));
    need!(code == 0, "forging line {line} exits {code}: {got}");
    let (code, got) = case.call(&format!("pcc-check forged.pcc --pin {}", report["pin"].as_str().unwrap()));
    let is_framing = ["damaged", "malformed", "pin-mismatch", "optimized-mismatch"].iter().any(|&c| got["code"] == c);
    need!(code == 1 && !is_framing, "no rule rejects a bundle forged with --{lie} {line}: {got}");
    Ok(true)
}

fn check_constants(case: &Case) -> Checked {
    let numbers = |text: &str| -> BTreeSet<u64> {
        let number = |word: &str| word.strip_prefix("0x").map_or(word.parse(), |hex| u64::from_str_radix(hex, 16)).ok();
        text.split(|c: char| !c.is_alphanumeric()).filter_map(number).collect()
    };
    let left = numbers(&case.scratch.text("case.opt.wp"));
    for number in numbers(&case.text) {
        need!(number / 1000 != 777 || !left.contains(&number), "{number} should be gone");
        need!(number / 1000 != 555 || left.contains(&number), "{number} should remain");
    }
    Ok(())
}

fn one_run_is_enough(case: &Case) -> Checked {
    let first = produce(case, &case.file, "first")?;
    // The paper's mut1 keeps alive the address of the store that it removes.
    if first["changes"].as_array().unwrap().iter().any(|change| change["rule"] == "mut1") {
        return Ok(());
    }
    let report = produce(case, "first.opt.wp", "second")?;
    let text = case.scratch.text("first.opt.wp");
    let describe = |change: &Value| {
        let row = text.lines().nth(change["line"].as_u64().unwrap() as usize - 1).unwrap();
        format!("line {} `{}` {} by {}", change["line"], row.trim(), change["action"], change["rule"])
    };
    let changes: Vec<String> = report["changes"].as_array().unwrap().iter().map(describe).collect();
    need!(changes.is_empty(), "a second run changes {}", changes.join("; "));
    Ok(())
}
