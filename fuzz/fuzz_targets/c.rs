//! The input is a C file. It has located errors, or it gets a sound bundle.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Ok(file) = pcc_ir::decode("fuzz.c", data) else { return };
    if may_open_a_file(&file.text) {
        return;
    }
    let options = pcc_c::Options { stdin: Some(file.text), ..Default::default() };
    let mut sources = pcc_ir::Sources::default();
    match pcc_c::lower(&["-".into()], &options, &mut sources) {
        Ok(program) => {
            let promising = |keeps_aborts| pcc_ir::Program { keeps_aborts, ..program.clone() };
            [false, true].map(promising).iter().for_each(pcc_fuzz::assert_produces);
        }
        Err(errors) => pcc_fuzz::assert_located(&errors, &sources),
    }
});

/// Mutations must not read this machine's files, so only a plain `include <name.h>` passes.
fn may_open_a_file(text: &str) -> bool {
    let is_builtin = |rest: &str| {
        let name = rest.strip_prefix(" <").and_then(|rest| rest.split_once(".h>"));
        name.is_some_and(|(name, _)| name.bytes().all(|byte| byte.is_ascii_lowercase()))
    };
    // A line splice or `##` could join the pieces of a word.
    let splices = text.lines().any(|line| line.trim_end().ends_with('\\'));
    splices
        || ["embed", "import", "##", "%:", "??"].iter().any(|word| text.contains(word))
        || !text.split("include").skip(1).all(is_builtin)
}
