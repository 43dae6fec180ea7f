//! Holds our verdicts to those of the real `ssh-keygen`.

use crate::{Fields, key, public_line};
use pcc_update::{Signature, Signer, fingerprint};
use std::fs::{self, File};
use std::process::{Command, Output};
use tempfile::TempDir;

const PINS: &[u8] = b"# sequence: 7\n";

struct Keygen(TempDir);

impl Keygen {
    /// A test passes without the tool, unless `PCC_REQUIRE_TOOLS` is 1.
    fn find() -> Option<Self> {
        let is_there = Command::new("ssh-keygen").arg("-?").output().is_ok();
        assert!(is_there || std::env::var_os("PCC_REQUIRE_TOOLS").is_none_or(|it| it != "1"), "ssh-keygen is missing");
        let keygen = is_there.then(|| Self(TempDir::new().unwrap()))?;
        keygen.write("pins", PINS);
        Some(keygen)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// It reads the pin file, and has no agent.
    fn run(&self, line: &str) -> Output {
        let mut command = Command::new("ssh-keygen");
        command.args(line.split(' ').map(|word| word.trim_matches('\''))).env_remove("SSH_AUTH_SOCK");
        command.current_dir(&self.0).stdin(File::open(self.0.path().join("pins")).unwrap()).output().unwrap()
    }

    #[track_caller]
    fn assert_both(&self, verdict: bool, signers: &str, signature: &str) {
        self.write("signers", format!("{signers}\n"));
        self.write("sig", signature);
        let theirs = self.run("-Y verify -f signers -I ann -n pcc-pins -s sig").status.success();
        let ours = Signature::parse_file(signature.as_bytes()).is_ok_and(|signature| {
            let signers = Signer::parse_file(signers).unwrap_or_default();
            signers.iter().any(|signer| signer.key == *signature.key()) && signature.signs(PINS)
        });
        assert_eq!((ours, theirs), (verdict, verdict), "{signers}\n{signature}");
    }
}

fn good() -> Fields {
    Fields::sign(1, "pcc-pins", "sha512", PINS)
}

#[test]
fn what_ssh_keygen_signs_verifies() {
    let Some(keygen) = Keygen::find() else { return };
    keygen.run("-t ed25519 -N '' -C ann@example.com -f key");
    let signer = Signer::parse_file(&keygen.read("key.pub")).unwrap().remove(0);
    assert_eq!((&*signer.comment, &signer.principals), ("ann@example.com", &None));
    assert!(String::from_utf8(keygen.run("-l -f key.pub").stdout).unwrap().contains(&fingerprint(&signer.key)));
    for hash in ["sha256", "sha512"] {
        let file = keygen.run(&format!("-Y sign -f key -n pcc-pins -O hashalg={hash}")).stdout;
        for file in [String::from_utf8_lossy(&file).replace('\n', "\r\n").into(), file] {
            let signature = Signature::parse_file(&file).unwrap();
            assert!(*signature.key() == signer.key && signature.signs(PINS) && !signature.signs(b"# sequence: 8\n"));
        }
    }
    let for_git = Signature::parse_file(&keygen.run("-Y sign -f key -n git").stdout);
    assert!(for_git.unwrap_err().reason.contains("namespace `git`"));
    assert!(Signer::parse_file(&keygen.read("key")).unwrap_err().reason.contains("private key"));
}

#[test]
fn other_key_types_are_refused_by_name() {
    let Some(keygen) = Keygen::find() else { return };
    for (kind, name) in [("ecdsa", "ecdsa-sha2-nistp256"), ("rsa -b 1024", "ssh-rsa")] {
        keygen.run(&format!("-t {kind} -N '' -f {name}"));
        let signature = keygen.run(&format!("-Y sign -f {name} -n pcc-pins")).stdout;
        assert!(Signature::parse_file(&signature).unwrap_err().reason.contains(name));
        assert!(Signer::parse_file(&keygen.read(&format!("{name}.pub"))).unwrap_err().reason.contains(name));
    }
}

#[test]
fn both_take_and_refuse_the_same_signatures() {
    let Some(keygen) = Keygen::find() else { return };
    let (signers, text) = (format!("ann {}", public_line(1)), good().armored());
    let taken = [good(), Fields::sign(1, "pcc-pins", "sha256", PINS), Fields { reserved: "later", ..good() }];
    let retyped = [text.trim_end().into(), text.clone() + "more", text.replace("U1NI", "U1\n NI")];
    for signature in taken.iter().map(Fields::armored).chain(retyped) {
        keygen.assert_both(true, &signers, &signature);
    }
    let refused = [
        Fields::sign(2, "pcc-pins", "sha512", PINS),
        Fields::sign(1, "file", "sha512", PINS),
        Fields::sign(1, "pcc-pins", "sha384", PINS),
        Fields::sign(1, "pcc-pins", "sha512", b"# sequence: 7\r\n"),
        Fields { namespace: "pcc-pins", ..Fields::sign(1, "file", "sha512", PINS) },
        Fields { key: key(1), ..Fields::sign(2, "pcc-pins", "sha512", PINS) },
        Fields { namespace: "file", ..good() },
        Fields { hash: "sha256", ..good() },
        Fields { version: 2, ..good() },
        Fields { trailer: b"\0", ..good() },
        Fields { value: good().value[1..].into(), ..good() },
        Fields { value: [good().value, vec![0]].concat(), ..good() },
    ];
    let damaged =
        [format!("\n{text}"), text.replace("END", "FIN"), text.replace("U1NI", "U1N"), text.replace('\n', "")];
    for signature in refused.iter().map(Fields::armored).chain(damaged) {
        keygen.assert_both(false, &signers, &signature);
    }
}

#[test]
fn both_read_namespaces_alike() {
    let Some(keygen) = Keygen::find() else { return };
    let allowing = ["pcc-pins", "git,pcc-pins", "*", "p*-*s", "pcc-p??s", "*,!git", "pcc-pins*"];
    let excluding = ["git", "pcc", "pcc-pins?", "*,!pcc-*", "!git", "PCC-PINS", "*x*", ""];
    for (verdict, list) in allowing.map(|it| (true, it)).into_iter().chain(excluding.map(|it| (false, it))) {
        keygen.assert_both(verdict, &format!("bo,ann Namespaces=\"{list}\" {} a b", public_line(1)), &good().armored());
    }
}

#[test]
fn an_option_that_is_not_enforced_is_an_error() {
    let options = ["cert-authority", "valid-before=\"20200101\"", "namespaces=\"git\",valid-after=\"20990101\""];
    for start in options.iter().flat_map(|it| [format!("ann {it}"), it.to_string()]).chain(["ann restrict".into()]) {
        let error = Signer::parse_file(&format!("# keys\r\n{start} {}", public_line(1))).unwrap_err();
        assert!(error.line == Some(2) && error.reason.contains("is not enforced"), "{start}: {error}");
    }
}
