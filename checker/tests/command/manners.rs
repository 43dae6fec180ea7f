use crate::{Folder, finish};

#[test]
fn describes_itself() {
    let folder = Folder::new();
    for (line, expected) in [
        ("--help", "Examples:"),
        ("--version", env!("CARGO_PKG_VERSION")),
        ("--man", ".TH pcc-check"),
        ("--completions bash", "--max-memory"),
        ("--completions=zsh", "#compdef pcc-check"),
    ] {
        let finished = folder.check(line);
        assert!(finished.code == 0 && finished.stdout.contains(expected), "{line}: {}", finished.stderr);
    }
    assert_eq!(folder.check("").code, 2);
}

#[test]
fn quiet_reports_only_failures() {
    let folder = Folder::new();
    let accepted = folder.check("good.pcc --pin PIN -q");
    assert_eq!((accepted.code, accepted.stdout + &accepted.stderr), (0, String::new()));
    assert!(folder.check("good.pcc --pin OTHER -q").stderr.starts_with("rejected: good.pcc: "));
}

#[test]
fn a_closed_pipe_is_quiet_and_hides_no_rejection() {
    let folder = Folder::new();
    for (line, code) in [("good.pcc --pin PIN", 0), ("good.pcc --pin OTHER --json", 1), ("--help", 0)] {
        let (_, closed) = std::io::pipe().unwrap();
        let finished = finish(folder.command(line).stdout(closed));
        assert_eq!((finished.code, finished.stderr.as_str()), (code, ""), "{line}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = std::fs::File::create("/dev/full").unwrap();
    let folder = Folder::new();
    let finished = finish(folder.command("good.pcc --pin PIN --emit -").stdout(full));
    assert!(finished.code == 2 && finished.stderr.contains("cannot write to standard output"));
}

#[cfg(unix)]
#[test]
fn control_characters_never_reach_the_terminal() {
    let (folder, name) = (Folder::new(), "a\x1b[2J\u{9b}\u{202e}.pcc");
    folder.write(name, &folder.bundle);
    for line in ["--pin PIN", "--pin OTHER", "--pin PIN --json", "good.pcc --pin", "good.pcc --pin PIN --color"] {
        let finished = finish(folder.command(line).arg(name));
        let text = finished.stdout + &finished.stderr;
        assert!(text.contains("[2J") && !text.contains(['\x1b', '\u{9b}', '\u{202e}']), "{line}: {text:?}");
    }
}

#[cfg(unix)]
mod terminal {
    use crate::Folder;
    use rustix::pty::{self, OpenptFlags};
    use std::fs::File;
    use std::io::Read;
    use std::process::Command;

    /// What a terminal shows of `command`.
    fn shown(mut command: Command) -> String {
        let screen = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        pty::grantpt(&screen).and_then(|()| pty::unlockpt(&screen)).unwrap();
        let name = pty::ptsname(&screen, []).unwrap().into_string().unwrap();
        let terminal = File::options().write(true).open(name).unwrap();
        let mut child = command.stdout(terminal.try_clone().unwrap()).stderr(terminal).spawn().unwrap();
        drop(command);
        let mut bytes = Vec::new();
        // Linux reports the closing of the other end as an error.
        drop(File::from(screen).read_to_end(&mut bytes));
        child.wait().unwrap();
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn colour_needs_a_terminal_and_obeys_no_color() {
        let folder = Folder::new();
        for line in ["good.pcc --pin PIN", "good.pcc --pin OTHER", "--help", "--wrong"] {
            assert!(shown(folder.command(line)).contains('\x1b'), "{line}");
            let mut plain = folder.command(line);
            plain.env("NO_COLOR", "1");
            assert!(!shown(plain).contains('\x1b'), "{line}");
            let piped = folder.check(line);
            assert!(!(piped.stdout + &piped.stderr).contains('\x1b'), "{line}");
        }
    }

    #[test]
    fn the_progress_bar_needs_a_terminal() {
        let folder = Folder::new();
        assert!(shown(folder.command("good.pcc good.pcc good.pcc --pin PIN")).contains("/3"));
        assert_eq!(shown(folder.command("good.pcc good.pcc good.pcc --pin PIN --quiet")), "");
        assert_eq!(folder.check("good.pcc good.pcc good.pcc --pin PIN").stderr, "");
    }
}
