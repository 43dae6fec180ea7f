//! Lowers C to pcc's core language. It uses no compiler or header of the machine that it runs on.
//!
//! This crate is internal to pcc and has no stable interface: use `pcc-producer`.
//!
//! ```
//! let options = pcc_c::Options { stdin: Some("int main(void) { return 6 * 7; }".into()), ..Default::default() };
//! let program = pcc_c::lower(&["-".into()], &options, &mut pcc_ir::Sources::default()).expect("it is valid C");
//! assert_eq!(program.statement_count(), 1);
//! ```

mod flow;
mod front;
mod function_types;
pub mod interface;
mod layouts;
mod library;
mod lower;
mod options;
mod scalar;
mod shapes;
mod spine;
mod symbols;
mod types;
mod usage;

pub use front::warnings;
pub use options::{Options, Standard};

use front::Front;
use interface::Header;
use pcc_ir::{Diagnostic, Program, Sources};
use std::path::PathBuf;

/// Links the C files at `paths` into one program. `sources` gains these files first, then each header read.
pub fn lower(paths: &[PathBuf], options: &Options, sources: &mut Sources) -> Result<Program, Vec<Diagnostic>> {
    lower_module(paths, options, sources).map(|(program, _)| program)
}

/// As [`lower`], and also gives the header that [`Options::interface`] names, which the glue is made from.
pub fn lower_module(
    paths: &[PathBuf],
    options: &Options,
    sources: &mut Sources,
) -> Result<(Program, Option<Header>), Vec<Diagnostic>> {
    let mut front = Front::new(std::mem::take(sources), options);
    let program = front::on_sized_stack(&mut front, |front| {
        let units = front.compile_all(paths, options)?;
        let header = options.interface.as_ref().map(|path| interface::read(front, units.len() as u32, path, options));
        let header = header.transpose()?;
        Ok((lower::program(front, &units, header.as_ref())?, header))
    });
    *sources = front.into_sources();
    program
}
