//! `pcc-produce` in the place of a compiler: its flags, its dependency files and its outputs.

mod common;

use common::Scratch;

fn pin(scratch: &Scratch, flags: &str) -> String {
    scratch.run(format!("pcc-produce pin a.c {flags}").trim_end()).exits(0).stdout
}

fn status(scratch: &Scratch, flags: &str) -> serde_json::Value {
    scratch.run(&format!("pcc-produce run a.c {flags} --json")).json()["exit"].clone()
}

#[test]
fn flags_that_change_no_meaning_leave_the_pin_alone() {
    let scratch = Scratch::with(&[("a.c", "int main(void) { return (char)200 < 0; }")]);
    let flags = "-O2 -Os -g3 -Wall -Werror=format -w -pedantic-errors -lm -l c -L lib -fPIC -fno-builtin -fwrapv -pipe \
                 -mcpu=cortex-m4 -mthumb -Wl,--gc-sections --specs=nano.specs -finput-charset=UTF-8 -MMD -MP -MF a.d \
                 -funsigned-char -fsigned-char -std=gnu17";
    assert_eq!(pin(&scratch, flags), pin(&scratch, ""));
    assert_eq!(scratch.listing(), "a.c");
    assert_eq!([status(&scratch, flags), status(&scratch, "-funsigned-char")], [1, 0]);
}

#[test]
fn flags_that_would_change_the_meaning_are_refused_by_name() {
    let scratch = Scratch::with(&[("a.c", "int main(void) {}")]);
    for flag in ["-fshort-enums", "-fpack-struct=2", "-m32", "-ffast-math", "-ftrapv", "-c", "-Wl,--wrap=f", "-arch"] {
        let failure = scratch.run(&format!("pcc-produce a.c {flag} --json")).exits(2).json();
        assert!(failure["reason"].as_str().unwrap().starts_with(flag), "{failure}");
    }
    scratch.run("pcc-produce a.c -std=c++17").exits(2).says("c++17");
}

#[test]
fn the_preprocessor_takes_its_flags_in_order() {
    let scratch = Scratch::with(&[
        ("a.c", "#include <b.h>\n#ifndef X\n#define X 0\n#endif\nint main(void) { return X + B + FIRST; }"),
        ("system/b.h", "#define B 10"),
        ("own/b.h", "#define B 20"),
        ("first.h", "#define FIRST 100"),
        ("flags", "-isystem system\r\n-include 'first.h' @more"),
        ("more", "\"-DX=(1 + 2)\""),
        ("endless", "@endless"),
    ]);
    let statuses =
        ["", " -UX", " -U X -D X=4", " -Iown", " -Wp,-UX,-DX=5"].map(|it| status(&scratch, &format!("@flags{it}")));
    assert_eq!(statuses, [113, 110, 114, 123, 115]);
    scratch.run("pcc-produce a.c @endless").exits(2).says("name itself");
    scratch.run("pcc-produce a.c @missing").exits(2).says("cannot read missing");
}

#[test]
#[cfg(unix)]
fn a_dependency_file_is_named_and_escaped_as_gcc_does_it() {
    let header = "odd\\ $#/b.h";
    let scratch = Scratch::with(&[("a.c", "#include \"b.h\"\nint main(void) {}"), (header, ""), ("out/keep", "")]);
    let produce = |flags: &str| {
        let args = ["a.c", "-I", "odd\\ $#", "-o", "out/m.pcc"].into_iter().chain(flags.split(' '));
        scratch.finish(&mut scratch.command("pcc-produce", args), "").exits(0);
    };
    let rest = r"
  a.c \
  odd\\\ $$\#/b.h

odd\\\ $$\#/b.h:
";
    produce("-MD");
    assert_eq!(scratch.text("out/m.d"), format!("out/m.pcc: \\{rest}"));
    produce("-MD -MT all -MQ $x -MFrules");
    assert_eq!(scratch.text("rules"), format!("all $$x: \\{rest}"));
}

#[test]
#[cfg(target_os = "linux")]
fn outputs_are_written_through_links_and_keep_their_owner_and_mode() {
    use std::fs::{self, File, Permissions};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
    let scratch = Scratch::with(&[("a.wp", "print(1)"), ("store/old", "")]);
    let bundle = scratch.run("pcc-produce a.wp -o -").bytes;
    let old = scratch.path("store/old");
    // Only root can give the file away. For anybody else it keeps the owner that it has.
    drop(chown(&old, Some(12), Some(34)));
    fs::set_permissions(&old, Permissions::from_mode(0o640)).unwrap();
    let owner_and_mode = || fs::metadata(&old).map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = owner_and_mode();
    for (link, target) in [("to_old.pcc", "store/old"), ("dangling.pcc", "store/new")] {
        symlink(target, scratch.path(link)).unwrap();
        scratch.run(&format!("pcc-produce a.wp -o {link}")).exits(0);
        assert!(scratch.path(link).is_symlink() && scratch.read(target) == bundle);
    }
    assert_eq!(owner_and_mode(), before);

    symlink("/proc/self/fd/1", scratch.path("stdout")).unwrap();
    let mut redirected = scratch.command("pcc-produce", ["a.wp", "-o", "stdout"]);
    scratch.finish(redirected.stdout(File::create(scratch.path("redirected")).unwrap()), "").exits(0);
    assert!(scratch.path("stdout").is_symlink() && scratch.read("redirected") == bundle);

    symlink("cycle.pcc", scratch.path("cycle.pcc")).unwrap();
    scratch.run("pcc-produce a.wp -o cycle.pcc").exits(2).says("symbolic links");
}
