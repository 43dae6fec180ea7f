use crate::{Folder, SOURCE, finish, other_pin, parse};
use serde_json::Value;

#[test]
fn accepts_under_the_right_pin() {
    let folder = Folder::new();
    let (code, object) = folder.json("good.pcc --pin PIN");
    assert_eq!((code, &object["verdict"], &object["pin"]), (0, &"accepted".into(), &folder.pin.as_str().into()));
    assert!(folder.check("good.pcc --pin PIN").stdout.starts_with(&format!("accepted: good.pcc: {}", folder.pin)));
}

#[test]
fn a_mismatch_shows_both_pins() {
    let folder = Folder::new();
    let reason = folder.assert_refuses("good.pcc --pin OTHER", 1, "pin-mismatch");
    assert!(reason.contains(&folder.pin) && reason.contains(&other_pin()), "{reason}");
}

#[test]
fn a_forgery_names_its_rule_and_statement() {
    let folder = Folder::new();
    folder.write("forged.pcc", pcc_analysis::forge(&parse(SOURCE), &[3]).unwrap().bundle);
    let reason = folder.assert_refuses("forged.pcc --pin PIN", 1, "effect-removed");
    assert!(reason.starts_with("rule `") && reason.contains("statement 4"), "{reason}");
    assert_eq!(folder.json("forged.pcc --pin PIN").1["statement"], 4);
}

#[test]
fn each_kind_of_bad_file_has_its_own_code() {
    let folder = Folder::new();
    let with = |at: usize, byte| [&folder.bundle[..at], &[byte], &folder.bundle[at + 1..]].concat();
    let files = [
        (Vec::new(), "damaged"),
        (folder.bundle[..60].to_vec(), "damaged"),
        ([&folder.bundle[..], b"\n"].concat(), "damaged"),
        (with(50, !folder.bundle[50]), "damaged"),
        (with(4, 0xff), "newer-version"),
        (SOURCE.into(), "not-a-bundle"),
    ];
    for (bytes, code) in files {
        folder.write("bad.pcc", bytes);
        folder.assert_refuses("bad.pcc --pin PIN", 1, code);
    }
    assert!(folder.assert_refuses("absent.pcc --pin PIN", 2, "unreadable").contains("absent.pcc"));
    folder.assert_refuses(". --pin PIN", 2, "unreadable");
}

#[test]
fn the_reported_peak_is_exactly_the_budget_needed() {
    let folder = Folder::new();
    let peak = folder.json("good.pcc --pin PIN").1["peak_memory"].as_u64().unwrap();
    assert_eq!(folder.check(&format!("good.pcc --pin PIN --max-memory {peak}")).code, 0);
    assert_eq!(folder.check("good.pcc --pin PIN --max-memory 32KiB").code, 0);
    let short = format!("good.pcc --pin PIN --max-memory {}", peak - 1);
    folder.assert_refuses(&short, 3, "memory-limit");
    assert_eq!(folder.json(&short).1["verdict"], "limit");
}

#[test]
fn wrong_calls_end_with_2() {
    let folder = Folder::new();
    for line in [
        "--pin PIN",
        "good.pcc --pin sha256:12",
        "good.pcc --pin PIN --no-pin",
        "good.pcc --pin PIN --pin OTHER",
        "good.pcc --pin PIN --max-memory lots",
        "good.pcc --pin PIN --jobs 0",
        "- - --pin PIN",
        "- --pins -",
    ] {
        folder.assert_refuses(line, 2, "usage");
    }
}

#[test]
fn several_bundles_are_reported_in_order_and_the_worst_decides() {
    let folder = Folder::new();
    let names: Vec<String> = (0..40).map(|number| format!("{number}.pcc")).collect();
    for (number, name) in names.iter().enumerate() {
        folder.write(name, &folder.bundle[usize::from(number == 17)..]);
    }
    let [one, many] = [1, 8].map(|jobs| folder.check(&format!("{} --pin PIN --json -j {jobs}", names.join(" "))));
    assert_eq!((one.code, many.code, &one.stdout), (1, 1, &many.stdout));
    let objects: Vec<Value> = many.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(objects.iter().map(|object| object["file"].as_str().unwrap()).collect::<Vec<_>>(), names);
    assert_eq!(objects.iter().filter(|object| object["verdict"] == "accepted").count(), 39);
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::new();
    assert_eq!(finish(folder.command("- --pin PIN").stdin(folder.open("good.pcc"))).code, 0);
}
