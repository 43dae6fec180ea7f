//! Running on either engine, within a limit on steps and a ration of fuel.

use crate::error::{Error, Name, Problem};
use crate::module::functions;
use alloc::vec::Vec;
use pcc_engine::{Argument, Execution, Halt, Host, Limit, Limits, Link, Outcome, Request, Status, Stop, Usage, World};
use pcc_format::program::Program as Header;
use pcc_interpreter::{Machine, Translation};

/// Whether something that was given fuel is done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Progress<T> {
    /// It used all the fuel, and can be resumed.
    Paused,
    /// It is done, with this result.
    Done(T),
}

#[cfg_attr(feature = "native", expect(clippy::large_enum_variant, reason = "a box could not fail gracefully"))]
enum State<'m> {
    Interpreted(Machine<'m>),
    #[cfg(feature = "native")]
    Native(alloc::boxed::Box<dyn Execution + 'm>),
}

/// An engine's state, linked to a host.
pub(crate) struct Runner<'m> {
    state: State<'m>,
    pub links: Vec<Link<'m>>,
    pub request: Request,
    max_steps: u64,
    /// The steps that the limit still allows.
    steps_left: u64,
}

impl<'m> Runner<'m> {
    pub fn interpreted(
        header: &'m [u8],
        translation: &'m Translation,
        inputs: &[i64],
        limits: &Limits,
        host: &mut dyn Host,
    ) -> Result<Self, Problem> {
        let start = |constants| Machine::new(translation, constants, inputs, limits).map(State::Interpreted);
        Self::new(header, inputs, limits, host, start)
    }

    #[cfg(feature = "native")]
    pub fn native(
        header: &'m [u8],
        compiled: &'m dyn pcc_engine::Compiled,
        inputs: &[i64],
        limits: &Limits,
        host: &mut dyn Host,
    ) -> Result<Self, Problem> {
        Self::new(header, inputs, limits, host, |constants| {
            compiled.start(constants, inputs, limits).map(State::Native)
        })
    }

    fn new(
        header: &'m [u8],
        inputs: &[i64],
        limits: &Limits,
        host: &mut dyn Host,
        start: impl FnOnce(&'m [u8]) -> Result<State<'m>, Limit>,
    ) -> Result<Self, Problem> {
        let header = Header::read(header).map_err(|failure| Problem::Format(failure.into()))?;
        if inputs.len() != header.inputs.count() {
            return Err(Problem::InputCount { expected: header.inputs.count(), given: inputs.len() });
        }
        let mut links = Vec::new();
        links.try_reserve_exact(header.interface.count()).map_err(|_| Limit::Memory)?;
        for function in functions(&Some(header)) {
            let number = if function.is_export() { Some(0) } else { host.resolve_import(function) };
            let number = number.ok_or_else(|| Problem::MissingImport(Name::new(function.encoded_name())))?;
            links.push(Link { function, number });
        }
        let (state, request) = (start(header.constants)?, Request::default());
        Ok(Self { state, links, request, max_steps: limits.steps, steps_left: limits.steps })
    }

    pub fn usage(&self) -> Usage {
        match &self.state {
            State::Interpreted(machine) => machine.usage(),
            #[cfg(feature = "native")]
            State::Native(execution) => execution.usage(),
        }
    }

    /// Has the next run serve a call of this export, with the whole limit on steps.
    pub fn call(&mut self, export: u32) {
        (self.request, self.steps_left) = (Request { export, reply: 0 }, self.max_steps);
    }

    /// Fails if the engine cannot pause after `fuel` steps. `u64::MAX` asks for no pause.
    pub fn admit(&self, fuel: u64) -> Result<(), Problem> {
        let is_possible = fuel == u64::MAX || matches!(self.state, State::Interpreted(_));
        if is_possible { Ok(()) } else { Err(Problem::Engine("only the interpreter can pause")) }
    }

    pub fn advance(&mut self, fuel: u64, host: &mut dyn Host, arguments: &mut [Argument<'_>]) -> Progress<Halt> {
        let mut world = World { host, links: &self.links, request: &mut self.request, arguments };
        let steps = fuel.min(self.steps_left);
        let halt = match &mut self.state {
            State::Interpreted(machine) => machine.run(&mut world, steps),
            #[cfg(feature = "native")]
            State::Native(execution) => execution.run(&mut world, steps),
        };
        self.steps_left -= steps;
        if halt.stop == Stop::Limit(Limit::Steps) && self.steps_left > 0 {
            Progress::Paused
        } else {
            Progress::Done(halt)
        }
    }

    fn outcome(&self, halt: Halt) -> Outcome {
        let shown = match &self.state {
            _ if halt.stop != Stop::End => Ok(Default::default()),
            State::Interpreted(machine) => machine.outputs(),
            #[cfg(feature = "native")]
            State::Native(execution) => execution.outputs(),
        };
        match shown {
            Ok(shown) => Outcome::new(halt.status(), self.usage(), shown),
            Err(limit) => Outcome::new(Status::Limit(limit), self.usage(), Default::default()),
        }
    }
}

/// A run of a whole program that can be paused.
pub struct Run<'r> {
    /// Or the limit that kept it from starting.
    runner: Result<Runner<'r>, Status>,
    host: &'r mut dyn Host,
    halt: Option<Halt>,
}

impl<'r> Run<'r> {
    pub(crate) fn new(runner: Result<Runner<'r>, Problem>, host: &'r mut dyn Host) -> Result<Self, Error> {
        let mut runner = match runner {
            Err(Problem::Ended(status)) => Err(status),
            other => Ok(other?),
        };
        if let Ok(Runner { state: State::Interpreted(machine), .. }) = &mut runner {
            machine.allow_cells();
        }
        Ok(Self { runner, host, halt: None })
    }

    /// Runs for at most `fuel` more steps. It fails on the native engine, which cannot pause.
    pub fn resume(&mut self, fuel: u64) -> Result<Progress<Outcome>, Error> {
        self.runner.as_ref().map_or(Ok(()), |runner| runner.admit(fuel))?;
        Ok(self.advance(fuel))
    }

    /// Runs to the end.
    pub fn finish(mut self) -> Outcome {
        loop {
            if let Progress::Done(outcome) = self.advance(u64::MAX) {
                return outcome;
            }
        }
    }

    fn advance(&mut self, fuel: u64) -> Progress<Outcome> {
        let runner = match &mut self.runner {
            Ok(runner) => runner,
            Err(status) => return Progress::Done(Outcome::new(*status, Usage::default(), Default::default())),
        };
        if self.halt.is_none()
            && let Progress::Done(halt) = runner.advance(fuel, self.host, &mut [])
        {
            self.halt = Some(halt);
        }
        self.halt.map_or(Progress::Paused, |halt| Progress::Done(runner.outcome(halt)))
    }
}
