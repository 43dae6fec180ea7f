//! Outside tools that a test needs.

use std::env;
use std::process::Command;

/// Whether `tool` is installed. A test passes without it, unless `PCC_REQUIRE_TOOLS` is 1.
pub fn has(tool: &str) -> bool {
    let is_there = Command::new(tool).arg("--version").output().is_ok();
    if !is_there {
        assert!(env::var_os("PCC_REQUIRE_TOOLS").is_none_or(|value| value != "1"), "{tool} is not installed");
        eprintln!("skipped: {tool} is not installed");
    }
    is_there
}
