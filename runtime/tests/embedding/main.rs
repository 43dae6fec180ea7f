//! The library, as a program that embeds it sees it.

mod manual;
mod modules;
mod released;
mod running;
#[path = "../support/mod.rs"]
mod support;

use pcc_checker::Pin;

/// The bundle and the pin of C sources. With a header, which is then `board.h`, they make a module.
fn produce(header: Option<&str>, source: &str) -> (Vec<u8>, Pin) {
    let folder = tempfile::tempdir().unwrap();
    let [board, module] = ["board.h", "module.c"].map(|name| folder.path().join(name));
    std::fs::write(&module, source).unwrap();
    let interface = header.map(|header| std::fs::write(&board, header).map(|()| board).unwrap());
    let options = pcc_c::Options { interface, ..Default::default() };
    let program = pcc_c::lower(&[module], &options, &mut Default::default()).unwrap();
    let optimization = pcc_analysis::optimize(&program).unwrap();
    (optimization.bundle, optimization.pin)
}
