//! A module's state, and the calls of its exports.

use crate::error::{Error, Name, Problem};
use crate::module::Module;
use crate::run::{Progress, Runner};
use pcc_engine::{Argument, Function, Host, Limits, Number, Status, Stop, Usage};

/// The globals and heap of a module, which last from call to call, with the host that serves its imports.
///
/// After an abort, a limit, an exit or an interrupt, every call fails in the same way: make a new instance.
/// A call borrows the instance, so an import cannot call back into it.
pub struct Instance<'m, H> {
    server: Server<'m>,
    host: H,
}

impl<'m, H: Host> Instance<'m, H> {
    /// Links the module's imports to `host`, and runs its initializers.
    /// The limit on steps holds for those, and then for each call.
    pub fn new(module: &'m Module<'_>, limits: &Limits, mut host: H) -> Result<Self, Error> {
        Ok(Self { server: Server::new(module, limits, &mut host)?, host })
    }

    /// Calls the export of this name.
    pub fn call(&mut self, name: &str, arguments: &mut [Argument<'_>]) -> Result<Number, Error> {
        self.start(self.server.find(name)?, arguments)?.finish()
    }

    /// Stands before a call of the export with this [index](Function::index), which can be paused.
    pub fn start<'c, 'b>(
        &'c mut self,
        export: u32,
        arguments: &'c mut [Argument<'b>],
    ) -> Result<Call<'c, 'm, 'b>, Error> {
        self.server.begin(export, arguments)?;
        Ok(Call { server: &mut self.server, host: &mut self.host, arguments })
    }

    /// [`Instance::start`], for a caller that cannot hold a borrow.
    #[doc(hidden)]
    pub fn begin(&mut self, export: u32, arguments: &[Argument<'_>]) -> Result<(), Error> {
        self.server.begin(export, arguments)
    }

    /// [`Call::resume`], with the arguments that [`Instance::begin`] was given. `u64::MAX` asks for no pause.
    #[doc(hidden)]
    pub fn advance(&mut self, fuel: u64, arguments: &mut [Argument<'_>]) -> Result<Progress<Number>, Error> {
        self.server.advance(fuel, &mut self.host, arguments)
    }

    /// What ended the instance, if anything has.
    pub fn fault(&self) -> Option<Error> {
        self.server.runner().err().map(Error::from)
    }

    /// The steps and checks of the latest call, and the most cells and memory since the start.
    pub fn usage(&self) -> Usage {
        self.server.usage()
    }

    /// The host.
    pub fn host(&self) -> &H {
        &self.host
    }

    /// The host, to change.
    pub fn host_mut(&mut self) -> &mut H {
        &mut self.host
    }
}

/// A call of an export that has yet to return. Dropping it before then ends the instance, whose state is half changed.
pub struct Call<'c, 'm, 'b> {
    server: &'c mut Server<'m>,
    host: &'c mut dyn Host,
    arguments: &'c mut [Argument<'b>],
}

impl Call<'_, '_, '_> {
    /// Runs for at most `fuel` more steps. It fails on the native engine, which cannot pause.
    pub fn resume(&mut self, fuel: u64) -> Result<Progress<Number>, Error> {
        self.server.advance(fuel, self.host, self.arguments)
    }

    /// Runs until the export returns.
    pub fn finish(mut self) -> Result<Number, Error> {
        loop {
            if let Progress::Done(result) = self.resume(u64::MAX)? {
                return Ok(result);
            }
        }
    }

    /// What the call has used so far.
    pub fn usage(&self) -> Usage {
        self.server.usage()
    }
}

impl Drop for Call<'_, '_, '_> {
    fn drop(&mut self) {
        self.server.abandon();
    }
}

#[derive(Clone, Copy)]
enum Phase {
    Waiting,
    /// A call has begun, and has run no step.
    Called,
    Running,
    Ended(Status),
}

/// An instance without its host, so that there is one copy of this code.
struct Server<'m> {
    /// It goes when the instance ends, so that a module which has filled the heap leaves room for the next.
    runner: Option<Runner<'m>>,
    phase: Phase,
    /// The totals when the latest call began, and when it last came back.
    before: Usage,
    after: Usage,
}

impl<'m> Server<'m> {
    fn new(module: &'m Module<'_>, limits: &Limits, host: &mut dyn Host) -> Result<Self, Error> {
        if !module.functions().any(|function| function.is_export()) {
            return Err(Problem::NotAModule.into());
        }
        let runner = Some(module.runner(&[], limits, host)?);
        let mut server = Self { runner, phase: Phase::Called, before: Usage::default(), after: Usage::default() };
        server.advance(u64::MAX, host, &mut []).map(|_| server)
    }

    fn runner(&self) -> Result<&Runner<'m>, Problem> {
        match self.phase {
            Phase::Ended(status) => Err(Problem::Ended(status)),
            _ => self.runner.as_ref().ok_or(Problem::Ended(Status::Interrupted)),
        }
    }

    fn function(&self, index: u32) -> Result<Option<Function<'m>>, Problem> {
        Ok(self.runner()?.links.get(index as usize).map(|link| link.function))
    }

    fn find(&self, name: &str) -> Result<u32, Problem> {
        let mut functions = self.runner()?.links.iter().map(|link| link.function);
        let found = functions.find(|function| function.is_export() && function.encoded_name() == name.as_bytes());
        found.map(|function| function.index()).ok_or_else(|| Problem::UnknownExport(Name::new(name.as_bytes())))
    }

    fn abandon(&mut self) {
        match self.phase {
            Phase::Called => self.phase = Phase::Waiting,
            Phase::Running => (self.phase, self.runner) = (Phase::Ended(Status::Interrupted), None),
            Phase::Waiting | Phase::Ended(_) => {}
        }
    }

    fn begin(&mut self, export: u32, arguments: &[Argument<'_>]) -> Result<(), Error> {
        self.abandon();
        let function = self.function(export)?.filter(Function::is_export);
        let function = function.ok_or_else(|| Problem::UnknownExport(Name::new(b"at that index")))?;
        let fitting = function.arguments().zip(arguments).take_while(|(wanted, given)| given.fits(*wanted)).count();
        if fitting != function.arguments().count() || fitting != arguments.len() {
            return Err(Problem::WrongArgument(Name::new(function.encoded_name()), fitting as u8).into());
        }
        (self.phase, self.before) = (Phase::Called, self.after);
        if let Some(runner) = &mut self.runner {
            runner.call(export);
        }
        Ok(())
    }

    fn advance(
        &mut self,
        fuel: u64,
        host: &mut dyn Host,
        arguments: &mut [Argument<'_>],
    ) -> Result<Progress<Number>, Error> {
        if let (Phase::Called | Phase::Running, Some(runner)) = (self.phase, &mut self.runner) {
            runner.admit(fuel)?;
            // It stays so if the host panics.
            self.phase = Phase::Ended(Status::Interrupted);
            self.phase = match runner.advance(fuel, host, arguments) {
                Progress::Paused => Phase::Running,
                Progress::Done(halt) if halt.stop == Stop::Await => Phase::Waiting,
                Progress::Done(halt) => Phase::Ended(halt.status()),
            };
            self.after = runner.usage();
        }
        if let Phase::Ended(_) = self.phase {
            self.runner = None;
        }
        let request = self.runner()?.request;
        Ok(match (self.phase, self.function(request.export)?) {
            (Phase::Waiting, Some(export)) => Progress::Done(Number::from_bits(export.result(), request.reply as u64)),
            _ => Progress::Paused,
        })
    }

    fn usage(&self) -> Usage {
        let mut usage = self.after;
        usage.steps = usage.steps.saturating_sub(self.before.steps);
        usage.checks = usage.checks.saturating_sub(self.before.checks);
        usage
    }
}
