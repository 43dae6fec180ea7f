//! The input is a whilep file. It has located errors, or it prints back to the same statements and gets a sound bundle.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Ok(file) = pcc_ir::decode("fuzz.wp", data) else { return };
    let sources = pcc_ir::Sources { files: vec![file] };
    for paper in [false, true] {
        match pcc_whilep::parse(&sources, &pcc_whilep::Options { paper, ..Default::default() }) {
            Ok(program) => {
                // The printer leaves out unnamed blocks, an empty `else`, and empty procedures that nothing calls.
                let reparsed = pcc_fuzz::reparse(&program);
                let parts = |program: &pcc_ir::Program| (program.procedures.len(), program.stmts().count());
                assert_eq!(reparsed.statement_count(), program.statement_count());
                assert!(parts(&reparsed) != parts(&program) || reparsed.pin() == program.pin());
                pcc_fuzz::assert_produces(&program);
            }
            Err(errors) => pcc_fuzz::assert_located(&errors, &sources),
        }
    }
});
