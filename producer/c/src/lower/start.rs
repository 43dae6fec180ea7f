//! The start and the end of a run.

use super::{Lowering, Result};
use crate::scalar::Scalar;
use crate::symbols::Symbol;
use crate::types::Kind;
use pcc_ir::{Diagnostic, Op};
use rucc_sema::{DeclId, Priority};

impl<'a> Lowering<'a> {
    /// C's `main` is the main program, unless the program calls it.
    pub fn main(&mut self, main: Symbol<'a>) -> Result<()> {
        let is_called = self.symbols.uses(main).mentions > 0;
        let is_used = |parameter: DeclId| is_called || main.unit.usage.uses(parameter).mentions > 0;
        let mut arguments = Vec::new();
        if main.parameters().iter().any(|&parameter| is_used(parameter)) {
            self.helper("__pcc_read_arguments", [])?;
        }
        for (index, &parameter) in main.parameters().iter().enumerate() {
            arguments.push(match (index, main.unit.kind(main.unit.tast[parameter].ty)) {
                _ if !is_used(parameter) => Scalar::int(0),
                (0, Kind::Int { .. }) => self.helper("__pcc_argument_count", [])?,
                (1, Kind::Pointer) => self.helper("__pcc_argument_vector", [])?,
                (2, Kind::Pointer) => self.helper("__pcc_environment", [])?,
                _ => return Err(self.error("`main` must take no parameters, or an `int` and a `char **`")),
            });
        }
        if !matches!(main.result(), Kind::Void | Kind::Int { .. }) || main.is_variadic() {
            return Err(self.error("`main` must return `int` and have a fixed number of parameters"));
        }
        if is_called {
            let status = self.invoke(main, arguments, true, None)?;
            return self.end_program(status);
        }
        for (&parameter, argument) in main.parameters().iter().zip(arguments) {
            self.bind(parameter, argument)?;
        }
        self.body(main)?;
        if self.symbols.needs("atexit") { self.end_program(Scalar::int(0)) } else { Ok(()) }
    }

    pub fn end_program(&mut self, status: Scalar) -> Result<()> {
        if self.symbols.needs("atexit") {
            return self.helper("exit", [status]).map(drop);
        }
        self.frame.emit(Op::Exit, [status.expr]);
        Ok(())
    }

    /// Registers the destructors with `atexit`, and calls the constructors.
    pub fn construct(&mut self) -> Result<()> {
        let hooks = self.symbols.hooks.clone();
        if let Some(hook) = hooks.iter().find(|hook| !hook.words().is_empty()) {
            return Err(Diagnostic::new(hook.span(), "a constructor or destructor must take no parameters"));
        }
        for hook in in_order(&hooks, |hook| hook.decl().startup.after) {
            let pointer = self.pointer_to(hook, hook);
            self.helper("atexit", [pointer])?;
        }
        for hook in in_order(&hooks, |hook| hook.decl().startup.before) {
            self.invoke(hook, Vec::new(), false, None)?;
        }
        Ok(())
    }
}

/// The `hooks` that have a priority, by that, then by file, then as they are written. A file ranks by the name of its
/// first hook, since the pin does not depend on the order of the files.
fn in_order<'a>(hooks: &[Symbol<'a>], priority: impl Fn(Symbol) -> Option<Priority>) -> Vec<Symbol<'a>> {
    let mut chosen: Vec<_> = hooks.iter().copied().filter(|&hook| priority(hook).is_some()).collect();
    chosen.sort_by_cached_key(|&hook| {
        let rank = if let Some(Priority::Numbered(number)) = priority(hook) { number.into() } else { u32::MAX };
        let first = hooks.iter().find(|other| other.unit.id == hook.unit.id);
        (rank, first.map(|first| first.name()), hook.unit.id, hook.body().index())
    });
    chosen
}
