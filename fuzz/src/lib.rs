//! What the fuzz targets share.

use pcc_format::budget::Budget;
use pcc_format::code::Code;
use pcc_format::program::Program;
use pcc_runtime::{Limit, Limits, Status};

/// Cuts `data` where its program ends, so that a mutation has no length to mend. An invalid program takes it all.
pub fn split_after_program(data: &[u8]) -> (&[u8], &[u8]) {
    let rest = || {
        let (program, budget) = (Program::read(data).ok()?, Budget::new(usize::MAX));
        let mut code = Code::new(program, &budget);
        for _ in 0..=program.arities.len() {
            code.begin().ok()?;
            while code.in_procedure() {
                while code.term().ok()?.is_some() {}
                code.op().ok()?;
            }
        }
        Some(code.rest().len())
    };
    data.split_at(data.len() - rest().unwrap_or(0))
}

/// Panics unless `optimized` does what the checker promises of it.
pub fn assert_promise(source: &[u8], optimized: &[u8]) {
    let mut limits = Limits::default();
    (limits.steps, limits.cells, limits.depth, limits.memory) = (5_000, 1 << 16, 100, 4 << 20);
    let programs = [source, optimized].map(|encoded| pcc_runtime::Program::from_encoded(encoded).unwrap());
    for (inputs, bytes) in [([0, 0, 0], &b""[..]), ([3, 1, 7], b"310 2 + 1\n305 x\n")] {
        let [before, after] = programs.each_ref().map(|program| program.observe(&inputs, bytes, &limits).unwrap());
        // The promise says nothing about the interpreter's own memory.
        if after.outcome.status != Status::Limit(Limit::Memory) {
            after.keeps_promise_of(&before).unwrap();
        }
    }
}

/// Panics unless a program that a front end made prints as whilep that parses, and gets a sound bundle.
pub fn assert_produces(program: &pcc_ir::Program) {
    let optimization = match pcc_analysis::optimize(program) {
        Ok(optimization) => optimization,
        Err(refusal) => return assert!(refusal.is_limit(), "{refusal}"),
    };
    assert!(!optimization.notices.concat().contains("internal error"), "{:?}", optimization.notices);
    let verified = pcc_checker::verify(&optimization.bundle, &program.pin()).unwrap();
    assert_promise(&program.encode(), verified.program());
    assert_promise(&program.encode(), &reparse(&optimization.plan.apply(program)).encode());
}

/// The program that `program`'s text stands for.
pub fn reparse(program: &pcc_ir::Program) -> pcc_ir::Program {
    let text = pcc_whilep::print(program);
    let sources = pcc_ir::Sources { files: vec![pcc_ir::SourceFile::new("printed.wp", &*text)] };
    let options = pcc_whilep::Options { paper: program.heap == pcc_ir::Heap::Paper, ..Default::default() };
    pcc_whilep::parse(&sources, &options).unwrap_or_else(|errors| panic!("{errors:?} in\n{text}"))
}

/// Panics unless there is an error, and each points at text.
pub fn assert_located(errors: &[pcc_ir::Diagnostic], sources: &pcc_ir::Sources) {
    assert!(!errors.is_empty());
    for error in errors {
        let span = error.span.start as usize..error.span.end as usize;
        assert!(sources.file(error.span).text.get(span).is_some(), "{error:?}");
    }
}
