//! From typed trees to the core program. It starts at `main` and lowers only what that reaches.
//!
//! Core expressions have no effects, so lowering a C expression emits its loads, stores and calls as statements and
//! gives a pure [`Scalar`](crate::scalar::Scalar) for the rest.

mod address;
mod assign;
mod barriers;
mod bit_fields;
mod builtins;
mod call;
mod condition;
mod constants;
mod dispatch;
mod expr;
mod formats;
mod frame;
mod function;
mod imports;
mod initializer;
mod inline;
mod intrinsics;
mod jumps;
mod memory;
mod place;
mod pointers;
mod postfix;
mod refusals;
mod serve;
mod start;
mod statics;
mod stmt;
mod switch;
mod unwinding;
mod variable_arrays;

use crate::flow::Node;
use crate::front::{ERROR_LIMIT, Front, Unit};
use crate::interface::Header;
use crate::layouts::Layouts;
use crate::symbols::{LibraryUnits, Symbols};
use crate::types::Kind;
use dispatch::FunctionPointers;
use frame::Frame;
use function::{Activation, Procedures};
use imports::Interface;
use inline::Inlining;
use pcc_ir::{Diagnostic, Heap, Program, Span};
use rucc_base::hash::Set;
use statics::Statics;
use unwinding::Unwinding;

type Result<T> = std::result::Result<T, Diagnostic>;

struct Lowering<'a> {
    symbols: Symbols<'a>,
    layouts: Layouts,
    statics: Statics<'a>,
    procedures: Procedures<'a>,
    pointers: FunctionPointers<'a>,
    /// What the pointers point to that may be a sentinel such as `(char *)-1`.
    high_pointers: Set<Kind>,
    inlining: Inlining,
    interface: Interface<'a>,
    unwinding: Option<Unwinding>,
    /// The core procedure being written.
    frame: Frame,
    /// The C function being read, which is another while a call is inlined.
    function: Activation<'a>,
    unit: &'a Unit<'a>,
}

/// The linked program that `units` make, which is a module if it has a `header`.
pub fn program(
    front: &Front,
    units: &[Unit],
    header: Option<&Header>,
) -> std::result::Result<Program, Vec<Diagnostic>> {
    let library = LibraryUnits::default();
    let symbols = Symbols::link(front, units, &library)?;
    let module = header.map(|header| Interface::new(header, &symbols)).transpose();
    let (interface, exports) = module.map_err(|error| vec![error])?.unwrap_or_default();
    let first_export = exports.first().map(|export| export.definition);
    let Some(main) = first_export.or(symbols.defined("main")).filter(|main| main.decl().body.is_some()) else {
        return Err(vec![Diagnostic::new(Span::default(), "the program has no function `main`")]);
    };
    let mut lowering = Lowering {
        symbols,
        layouts: Layouts::default(),
        statics: Statics::default(),
        procedures: Procedures::default(),
        pointers: FunctionPointers::new(units),
        high_pointers: pointers::high_pointers(units),
        inlining: Inlining::default(),
        interface,
        unwinding: None,
        frame: Frame::new(main.span()),
        function: Activation::default(),
        unit: main.unit,
    };
    lowering.frame.is_main = true;
    let constructed = lowering.construct();
    let started =
        constructed.and_then(|()| if header.is_some() { lowering.serve(&exports) } else { lowering.main(main) });
    let mut errors = Vec::from_iter(started.err());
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
    lowering.finish(main_body).map_err(|error| vec![error])
}

impl Lowering<'_> {
    /// The program, once all that `main_body` reaches has been lowered.
    fn finish(mut self, main_body: Vec<Node>) -> Result<Program> {
        self.write_dispatchers();
        let Self { layouts, mut statics, mut procedures, mut frame, unwinding, interface, .. } = self;
        frame.nodes.splice(..0, statics.take_allocations());
        frame.nodes.extend(main_body);
        let main = procedures.reserve();
        procedures.define(main, frame, "main", 0);
        barriers::keep_wipes(&mut procedures.done, procedures.before_barriers);
        if let Some(unwinding) = unwinding {
            unwinding.complete(&mut procedures.done);
        }
        let procedures =
            procedures.done.into_iter().map(|frame| frame.into_procedure(&statics)).collect::<Result<_>>()?;
        let globals = statics.names;
        let mut program =
            Program { is_numbered: true, globals, layouts: layouts.table, procedures, ..Program::new(Heap::Bytes) };
        program.interface = interface.listed;
        program.link()?;
        Ok(program)
    }

    /// Lowers one more function, or one more static's initializer into the main program, if any is left.
    fn lower_next(&mut self) -> Option<Result<()>> {
        self.initialize_next_static()
            .or_else(|| self.lower_next_procedure())
            .or_else(|| self.connect_next_pointer().map(Ok))
    }
}
