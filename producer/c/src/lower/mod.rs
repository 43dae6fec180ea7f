//! From typed trees to the core program. It starts at `main` and lowers only what that reaches.
//!
//! Core expressions have no effects, so lowering a C expression emits its loads, stores and calls as statements and
//! gives a pure [`Scalar`](crate::scalar::Scalar) for the rest.

mod address;
mod assign;
mod bit_fields;
mod call;
mod condition;
mod dispatch;
mod expr;
mod formats;
mod frame;
mod function;
mod initializer;
mod inline;
mod intrinsics;
mod memory;
mod place;
mod refusals;
mod statics;
mod stmt;
mod switch;
mod variable_arrays;

use crate::front::{ERROR_LIMIT, Front, Unit};
use crate::layouts::Layouts;
use crate::symbols::{LibraryUnits, Symbols};
use dispatch::FunctionPointers;
use frame::Frame;
use function::{Activation, Procedures};
use inline::Inlining;
use pcc_ir::{Diagnostic, Heap, Program, Span};
use statics::Statics;

type Result<T> = std::result::Result<T, Diagnostic>;

struct Lowering<'a> {
    symbols: Symbols<'a>,
    layouts: Layouts,
    statics: Statics<'a>,
    procedures: Procedures<'a>,
    pointers: FunctionPointers<'a>,
    inlining: Inlining,
    /// The core procedure being written.
    frame: Frame,
    /// The C function being read, which is another while a call is inlined.
    function: Activation<'a>,
    unit: &'a Unit<'a>,
}

/// The linked program that `units` make.
pub fn program(front: &Front, units: &[Unit]) -> std::result::Result<Program, Vec<Diagnostic>> {
    let library = LibraryUnits::default();
    let symbols = Symbols::link(front, units, &library)?;
    let Some(main) = symbols.defined("main").filter(|main| main.decl().body.is_some()) else {
        return Err(vec![Diagnostic::new(Span::default(), "the program has no function `main`")]);
    };
    let mut lowering = Lowering {
        symbols,
        layouts: Layouts::default(),
        statics: Statics::default(),
        procedures: Procedures::default(),
        pointers: FunctionPointers::default(),
        inlining: Inlining::default(),
        frame: Frame::new(main.span()),
        function: Activation::default(),
        unit: main.unit,
    };
    let mut errors = Vec::from_iter(lowering.main(main).err());
    let main_body = std::mem::take(&mut lowering.frame.nodes);
    while errors.len() < ERROR_LIMIT
        && let Some(result) = lowering.lower_next()
    {
        errors.extend(result.err().filter(|error| !errors.contains(error)));
    }
    if !errors.is_empty() {
        errors.sort_by_key(|error| error.span);
        return Err(errors);
    }
    lowering.write_dispatchers();
    let Lowering { layouts, statics, procedures, mut frame, .. } = lowering;
    let (globals, allocations) = statics.finish();
    frame.nodes.splice(..0, allocations);
    frame.nodes.extend(main_body);
    let mut program =
        Program { globals, layouts: layouts.table, procedures: procedures.done, ..Program::new(Heap::Bytes) };
    program.procedures.push(frame.into_main());
    program.link().map_err(|error| vec![error])?;
    Ok(program)
}

impl Lowering<'_> {
    /// Lowers one more function, or one more static's initializer into the main program, if any is left.
    fn lower_next(&mut self) -> Option<Result<()>> {
        self.initialize_next_static()
            .or_else(|| self.lower_next_procedure())
            .or_else(|| self.connect_next_pointer().map(Ok))
    }
}
