//! Runs the commands that the README and the manual show.
//!
//! Each `sh` block runs in a folder with a copy of `corpus/`. A line that ends in `# exit N` must end so, and any
//! other must succeed. A `text` block right after it gives lines of its output, in order; `…` stands for anything.

#![cfg(unix)]

mod common;
#[path = "common/tools.rs"]
mod tools;

use common::{Scratch, executable, repository};
use std::process::Command;
use std::{env, fs};

/// These install, build, test or open a window.
const SKIPPED: [&str; 6] = ["cargo ", "just ", "git ", "cd ", "open ", "xdg-open "];

#[test]
fn the_readme_works() {
    check_page("README.md");
}

#[test]
fn the_page_on_commands_works() {
    check_page("docs/commands.md");
}

#[test]
fn the_page_on_updates_works() {
    if tools::has("ssh-keygen") {
        check_page("docs/updates.md");
    }
}

fn check_page(page: &str) {
    let scratch = Scratch::with(&[]);
    scratch.finish(Command::new("cp").arg("-R").arg(repository().join("corpus")).arg("."), "").exits(0);
    let folders = ["pcc-produce", "pcc-check", "pcc-run"].map(|name| executable(name).parent().unwrap().to_owned());
    let path = env::join_paths(folders.into_iter().chain(env::split_paths(&env::var_os("PATH").unwrap()))).unwrap();

    let text = fs::read_to_string(repository().join(page)).unwrap();
    let parts: Vec<&str> = text.split("```").collect();
    let mut calls = 0;
    for (index, part) in parts.iter().enumerate().skip(1).step_by(2) {
        let Some(script) = part.strip_prefix("sh\n").map(script) else { continue };
        calls += script.matches("pcc-").count();
        let mut bash = Command::new("bash");
        let ended = scratch.finish(bash.args(["-eo", "pipefail", "-c", &script]).env("PATH", &path), "");
        assert_eq!(ended.code, 0, "{script}\n{}", ended.stdout);
        let next = parts.get(index + 2).filter(|_| parts[index + 1].trim().is_empty());
        let mut printed = ended.stdout.lines();
        for shown in next.and_then(|next| next.strip_prefix("text\n")).unwrap_or_default().lines() {
            let is_printed = shown.trim() == "…" || printed.any(|line| fits(shown.trim_end(), line.trim_end()));
            assert!(is_printed, "{page} shows {shown:?}, but the output is:\n{}", ended.stdout);
        }
    }
    assert!(calls > 0, "{page} shows no command");
}

fn script(block: &str) -> String {
    let mut script = String::from("exec 2>&1\n");
    for line in block.lines().filter(|line| !SKIPPED.iter().any(|start| line.starts_with(start))) {
        script += &match line.split_once("# exit ") {
            Some((command, code)) => format!("code=0; {command} || code=$?; test $code = {}\n", &code[..1]),
            None => format!("{line}\n"),
        };
    }
    script
}

fn fits(pattern: &str, line: &str) -> bool {
    let Some((start, pattern)) = pattern.split_once('…') else { return pattern == line };
    line.strip_prefix(start)
        .is_some_and(|rest| (0..=rest.len()).filter_map(|at| rest.get(at..)).any(|end| fits(pattern, end)))
}
