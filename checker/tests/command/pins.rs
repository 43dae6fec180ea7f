use crate::{Folder, finish, other_pin};

#[test]
fn without_a_pin_it_refuses_unless_told_not_to() {
    let folder = Folder::new();
    assert!(folder.assert_refuses("good.pcc", 2, "no-pin").contains("--no-pin"));
    let waived = folder.check("good.pcc --no-pin");
    assert!(waived.code == 0 && waived.stdout.contains("compared with no pin"));
}

#[test]
fn a_whole_line_of_pcc_produce_pin_is_a_pin() {
    let folder = Folder::new();
    assert_eq!(finish(folder.command("good.pcc --pin").arg(format!("{}  good", folder.pin))).code, 0);
}

#[test]
fn pin_files_are_read_as_people_save_them() {
    let folder = Folder::new();
    let clean = format!("{}  other\n{}  good\n", other_pin(), folder.pin);
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{clean}");
    let files: [Vec<u8>; 12] = [
        clean.clone().into(),
        clean.trim_end().into(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', " \r").into(),
        clean.replace("  ", "\t").into(),
        clean.replace("  ", "\u{a0}").into(),
        clean.replace(&folder.pin, &folder.pin.to_uppercase()).into(),
        format!("{marked}{marked}").into(),
        [b"# audit\xe9\n\n  // by hand\n", clean.as_bytes()].concat(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&clean, u16::to_le_bytes),
    ];
    for file in files {
        folder.write("pins", &file);
        assert_eq!(folder.check("./good.pcc --pins pins").code, 0, "{}", file.escape_ascii());
    }
    assert_eq!(finish(folder.command("good.pcc --pins -").stdin(folder.open("pins"))).code, 0);
}

#[test]
fn a_malformed_line_is_an_error_and_never_skipped() {
    let folder = Folder::new();
    let other = other_pin();
    for line in ["nonsense", &other, &format!("{other}0  long"), &format!("{other}  good"), "md5:00  name"] {
        folder.write("pins", format!("{}  good\n\n{line}\n", folder.pin));
        let reason = folder.assert_refuses("good.pcc --pins pins", 2, "bad-pin-file");
        assert!(reason.starts_with("pins:3: "), "{reason}");
    }
}

#[test]
fn a_bundle_needs_the_pin_of_its_own_name() {
    let folder = Folder::new();
    folder.write("pins", format!("{}  renamed\n", folder.pin));
    folder.assert_refuses("good.pcc --pins pins", 1, "not-pinned");
    folder.write("pins", format!("{}  renamed\n{}  good\n", folder.pin, other_pin()));
    folder.assert_refuses("good.pcc --pins pins", 1, "pin-mismatch");
}
