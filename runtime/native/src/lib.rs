//! pcc's native engine: compiles a verified C program with Cranelift, and runs it. Use it through the feature `native`
//! of `pcc-runtime`. This is the only crate that runs a program with `unsafe` code.
//!
//! | module | job |
//! |---|---|
//! | `read` | decodes the program and its notes |
//! | `graph` | puts it in single-assignment form, inlines, and works out how each value and block can be held |
//! | `emit` | writes Cranelift's functions |
//! | `link` | compiles them, and maps the code |
//! | `run` | the heap, the stack and the services that the code calls |

pub use engine::compile;

#[cfg(not(supported))]
mod engine {
    use pcc_engine::{Compiled, Source, Unavailable};

    /// There is no native engine for this system.
    pub fn compile(_: &Source, _counts: bool) -> Result<Box<dyn Compiled>, Unavailable> {
        Err(Unavailable("it needs a Unix on x86-64 or AArch64"))
    }
}

#[cfg(supported)]
mod emit;
#[cfg(supported)]
mod engine;
#[cfg(supported)]
mod graph;
#[cfg(supported)]
mod link;
#[cfg(supported)]
mod mapping;
#[cfg(supported)]
mod read;
#[cfg(supported)]
mod run;
