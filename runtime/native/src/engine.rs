//! The engine as the runtime sees it.

use crate::graph::Graph;
use crate::read::Listing;
use crate::run::{self, Executable, Instance, layout};
use crate::{emit, link};
use pcc_engine::{Compiled, Execution, Limit, Limits, Source, Unavailable};
use std::sync::OnceLock;
use std::thread;

/// The most terms and ops of one procedure. Cranelift's time and memory grow faster than a function does.
const MAX_PROCEDURE_SIZE: usize = 1 << 19;
/// Building the graph and emitting it recurse, at most a few times for each term and op of a function.
const STACK_BYTES: usize = 1 << 30;

struct Program {
    listing: Listing,
    counts: bool,
    executable: Executable,
    /// The same with every call's depth tested, if a run has needed that.
    careful: OnceLock<Option<Executable>>,
}

/// Compiles a program on the numbered heap. With `counts`, the code counts steps and checks, and can be bounded.
pub fn compile(source: &Source, counts: bool) -> Result<Box<dyn Compiled>, Unavailable> {
    if !source.program.is_numbered {
        return Err(Unavailable("it compiles only C of format 2"));
    }
    let listing = Listing::read(source).map_err(|_| Unavailable("the program is malformed"))?;
    if listing.procedures.iter().any(|procedure| procedure.size > MAX_PROCEDURE_SIZE)
        || listing.globals as usize + listing.inputs.len() > layout::MAX_GLOBALS
    {
        return Err(link::TOO_LARGE);
    } else if !run::can_map() {
        return Err(Unavailable("it cannot reserve address space"));
    }
    let executable = translate(&listing, counts)?;
    Ok(Box::new(Program { listing, counts, executable, careful: OnceLock::new() }))
}

fn translate(listing: &Listing, counts: bool) -> Result<Executable, Unavailable> {
    let work = || {
        let (isa, graph) = (link::host()?, Graph::new(listing, counts));
        let (functions, services) = emit::program(&graph, listing, &*isa, counts);
        let (code, frame_bytes) = link::link(functions, &*isa)?;
        let (data, globals, static_sites) = (listing.data.clone(), graph.globals.len(), graph.static_sites);
        Ok(Executable { code, services, data, globals, static_sites, frame_bytes })
    };
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        thread.map_err(|_| Unavailable("it cannot start a thread"))?.join().unwrap_or(Err(link::FAILED))
    })
}

impl Compiled for Program {
    fn start<'a>(
        &'a self,
        constants: &'a [u8],
        inputs: &[i64],
        limits: &Limits,
    ) -> Result<Box<dyn Execution + 'a>, Limit> {
        // Code that does not count tests the depth only below recursion. Other calls are fewer deep than procedures.
        let executable = if self.counts || limits.depth >= self.listing.procedures.len() as u64 {
            &self.executable
        } else {
            self.careful.get_or_init(|| translate(&self.listing, true).ok()).as_ref().ok_or(Limit::Memory)?
        };
        Ok(Box::new(Instance::new(executable, constants, inputs, limits).ok_or(Limit::Memory)?))
    }
}
