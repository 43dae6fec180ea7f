//! Each line of `assertions/NAME.c` asserts a corner of C. gcc must agree.

use crate::gcc::gcc_output;
use crate::{lower_with_sources, run};
use pcc_runtime::Status;

fn holds(name: &str) {
    let text = std::fs::read_to_string(format!("{}/tests/assertions/{name}.c", env!("CARGO_MANIFEST_DIR"))).unwrap();
    gcc_output(&text, &[]);
    let (program, sources) = lower_with_sources(&text).unwrap();
    match run(&program, b"").0 {
        Status::Abort { cause, statement } => {
            let span = program.statement(statement).unwrap().span;
            panic!("{cause:?} at {}:{} of {name}.c", sources.file(span).name, sources.position(span).line)
        }
        status => assert_eq!(status, Status::Exit(0)),
    }
}

macro_rules! assertions {
    ($($name:ident)*) => {
        $(#[test] fn $name() { holds(stringify!($name)) })*
    };
}

assertions!(initializers library preprocessor types);
