use crate::Folder;
use std::fs;

#[test]
fn writes_the_installed_program() {
    let folder = Folder::new();
    let expected = pcc_checker::verify(&folder.bundle, &folder.pin.parse().unwrap()).unwrap().to_installed().unwrap();
    folder.write("good.pci", "earlier");
    assert_eq!(folder.check("good.pcc --pin PIN --emit good.pci").code, 0);
    assert_eq!(fs::read(folder.path("good.pci")).unwrap(), expected);
    assert_eq!(folder.command("good.pcc --pin PIN --emit -").output().unwrap().stdout, expected);
}

#[test]
fn a_failure_spares_the_earlier_file_and_leaves_no_other() {
    let folder = Folder::new();
    folder.write("good.pci", "earlier");
    folder.assert_refuses("good.pcc --pin OTHER --emit good.pci", 1, "pin-mismatch");
    folder.assert_refuses("good.pcc --pin PIN --max-memory 1 --emit good.pci", 3, "memory-limit");
    folder.assert_refuses("good.pcc good.pcc --pin PIN --emit good.pci", 2, "usage");
    folder.assert_refuses("good.pcc --pin PIN --emit absent/good.pci", 2, "unwritable");
    folder.assert_refuses("good.pcc --pin PIN --emit ./good.pcc", 2, "usage");
    assert_eq!(fs::read(folder.path("good.pci")).unwrap(), b"earlier");
    assert_eq!(fs::read(folder.path("good.pcc")).unwrap(), folder.bundle);
    assert_eq!(fs::read_dir(folder.path(".")).unwrap().count(), 2);
}

#[cfg(unix)]
#[test]
fn a_link_and_the_permissions_survive() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    folder.write("slot", "earlier");
    fs::set_permissions(folder.path("slot"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("slot", folder.path("current")).unwrap();
    assert_eq!(folder.check("good.pcc --pin PIN --emit current").code, 0);
    assert!(folder.path("current").is_symlink() && fs::read(folder.path("slot")).unwrap().starts_with(b"\x89PCI"));
    assert_eq!(fs::metadata(folder.path("slot")).unwrap().permissions().mode() & 0o777, 0o640);
}
