//! The input is a whilep file. It has located errors, or it prints back to the same pin and gets a sound bundle.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Ok(file) = pcc_ir::decode("fuzz.wp", data) else { return };
    let sources = pcc_ir::Sources { files: vec![file] };
    for paper in [false, true] {
        match pcc_whilep::parse(&sources, &pcc_whilep::Options { paper, ..Default::default() }) {
            Ok(program) => {
                // The printer leaves out an empty procedure that nothing calls, as it stands for a removed one.
                let reparsed = pcc_fuzz::reparse(&program);
                let nonempty =
                    |program: &pcc_ir::Program| program.procedures.iter().filter(|p| !p.body.is_empty()).count();
                assert_eq!(nonempty(&reparsed), nonempty(&program));
                if reparsed.procedures.len() == program.procedures.len() {
                    assert_eq!(reparsed.pin(), program.pin());
                }
                pcc_fuzz::assert_produces(&program);
            }
            Err(errors) => pcc_fuzz::assert_located(&errors, &sources),
        }
    }
});
