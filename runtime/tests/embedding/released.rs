//! A program that was written against the first release. It must keep building as it is.

use pcc_checker::{Pin, Verified, verify};
use pcc_runtime::{
    Buffers, Cause, Error, Host, Interrupt, Limit, Limits, Outcome, Program, Status, Value, VolatileStore,
};
use std::io::Write;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// Its methods must not clash with those that `Host` has gained.
struct Console(Vec<u8>);

impl Write for Console {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

impl Host for Console {
    fn read(&mut self) -> Result<Option<u8>, Interrupt> {
        Ok(None)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.write_all(bytes).and_then(|()| self.flush()).map_err(|_| Interrupt)
    }

    fn write_error(&mut self, _: &[u8]) -> Result<(), Interrupt> {
        Err(Interrupt)
    }

    fn volatile_store(&mut self, VolatileStore { block: _, offset, length, value, fill, .. }: VolatileStore) {
        write!(self, "{offset} {length} {value:?} {fill}").unwrap();
    }
}

fn is_plain<T: Clone + std::fmt::Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>(_: &T) {}

#[test]
fn it_still_builds_and_runs() {
    let text = "input n; output y; print(n); p := cons(0); volatile [p] := n; assert(n); y := n * n";
    let produced = pcc_analysis::optimize(&crate::support::parse(text, false)).unwrap();
    let verified: Verified = verify(&produced.bundle, &produced.pin).unwrap();
    let load: fn(&Verified) -> Result<Program, Error> = Program::new;
    let program = load(&verified).unwrap();
    let (installed, pin): (Program, Pin) = Program::from_installed(&verified.to_installed().unwrap()).unwrap();
    assert_eq!((pin, installed.inputs().len(), program.outputs().collect()), (produced.pin, 1, vec!["y"]));

    let (mut limits, mut console) = (Limits::default(), Console(Vec::new()));
    let outcome = program.run(&[7], &limits, &mut console).unwrap();
    let Outcome { status, steps, peak_cells, outputs, blocks, .. } = outcome.clone();
    assert_eq!((status, steps, peak_cells, outputs, blocks), (Status::Ok, 5, 1, vec![Value::Int(49)], vec![]));
    assert_eq!(console.0, b"7\n0 1 Int(7) false");
    assert_eq!(installed.run(&[7], &limits, &mut ()), Ok(outcome.clone()));

    let aborted = program.run(&[0], &limits, &mut Buffers::new(b"")).unwrap();
    assert_eq!(aborted.status, Status::Abort { cause: Cause::Assertion, statement: 4 });
    limits.memory = 0;
    assert_eq!(program.run(&[7], &limits, &mut ()).unwrap().status, Status::Limit(Limit::Memory));
    let error = program.run(&[], &limits, &mut ()).unwrap_err();
    assert_eq!((error.code(), error.is_limit()), ("input-count", false));
    is_plain(&(program, outcome, error, limits));
}
