//! From a source to its bundle.

use crate::{Error, Source};
use pcc_analysis::{Action, Optimization, Reasons};
use pcc_checker::{Pin, Refusal, Verified};
use pcc_format::bundle::{Bundle, optimized_digest};
use pcc_ir::{Diagnostic, Heap, Op, Span};
use pcc_whilep::Printed;

pub(crate) const SHOWS_NOTHING: &str = "the program shows nothing, so all of it is dead: \
                                        declare an `output`, or name the variables that matter with `--live`";

/// A bundle that the checker has accepted.
#[derive(Clone, Debug)]
pub struct Produced<'a> {
    pub(crate) source: &'a Source,
    pub(crate) optimization: Optimization,
}

impl Source {
    /// Removes the dead code and certifies the result. The same source always gives the same bytes.
    ///
    /// It fails if the program has no output and no effect, or is beyond the checker's limits.
    pub fn produce(&self) -> Result<Produced<'_>, Error> {
        self.must_show_something()?;
        Ok(Produced { source: self, optimization: pcc_analysis::optimize(&self.program)? })
    }

    /// The same, and why each statement stays.
    pub(crate) fn produce_with_reasons(&self) -> Result<(Produced<'_>, Reasons), Error> {
        self.must_show_something()?;
        let line = |span: Span| u64::from(span.file) << 32 | u64::from(self.sources.position(span).line);
        let lines: Vec<_> = self.program.stmts().map(|stmt| self.is_own(stmt.span).then(|| line(stmt.span))).collect();
        let (optimization, reasons) = pcc_analysis::explain(&self.program, &|statement| lines[statement])?;
        Ok((Produced { source: self, optimization }, reasons))
    }

    /// The program as it is. An empty certificate changes nothing, and leaves every check in place.
    pub(crate) fn unoptimized(&self) -> Result<Verified, Refusal> {
        let program = self.program.encode();
        let bundle = Bundle { program: &program, certificate: &[], optimized_digest: optimized_digest(&program) };
        pcc_checker::verify(&bundle.to_bytes()?, &Pin::of_program(&program))
    }

    fn must_show_something(&self) -> Result<(), Error> {
        if self.shows_nothing() {
            return Err(Error::invalid(self.sources.clone(), vec![Diagnostic::new(Span::default(), SHOWS_NOTHING)]));
        }
        Ok(())
    }

    /// A program on the byte heap always shows its status.
    pub(crate) fn shows_nothing(&self) -> bool {
        let is_effect =
            |op| matches!(op, Op::Print | Op::Putc | Op::Getc(_) | Op::Assert | Op::Store { volatile: true, .. });
        let program = &self.program;
        program.heap != Heap::Bytes && program.outputs.is_empty() && !program.stmts().any(|stmt| is_effect(stmt.op))
    }
}

impl Produced<'_> {
    /// The bytes to send to the device.
    pub fn bundle(&self) -> &[u8] {
        &self.optimization.bundle
    }

    /// The optimized program as whilep, for people to read. The device derives its own copy from the bundle.
    pub fn optimized_text(&self) -> String {
        self.printed().text
    }

    /// A comment marks each statement whose check is proved.
    pub(crate) fn printed(&self) -> Printed {
        let (program, Optimization { plan, verdicts, .. }) = (&self.source.program, &self.optimization);
        let staying = program.stmts().enumerate().filter(|&(index, _)| plan.action(index) != Action::Removed);
        let is_proved: Vec<bool> = staying
            .map(|(index, stmt)| stmt.op.has_check() && verdicts.get(index).is_some_and(|it| it.proved))
            .collect();
        pcc_whilep::print_with_proved(&plan.apply(program), &|index| is_proved[index])
    }
}
