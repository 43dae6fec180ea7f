//! What it costs to produce, check and compile one program.

use crate::timing::{self, race, self_timed, timed};
use crate::tools::Tools;
use crate::wasm;
use crate::workload::{Generated, Workload};
use anyhow::{Context, Result, ensure};
use pcc_checker::verify;
use pcc_format::Pin;
use pcc_format::bundle::Bundle;
use pcc_format::error::Error;
use std::fs;
use std::hint::black_box;
use std::time::Duration;

/// pcc-produce is not waited for longer than this.
const MAX_WAIT: Duration = Duration::from_secs(600);
/// clang gets as long as pcc-produce took, and at least this.
const PATIENCE: Duration = Duration::from_secs(2);

/// Times are in seconds and sizes in bytes.
pub struct Costs {
    pub name: String,
    pub group: String,
    pub generated: Option<Generated>,
    pub produce: f64,
    pub producer_memory: f64,
    pub clang: f64,
    /// Whether clang was stopped, so that its time is only a lower bound.
    pub clang_stopped: bool,
    pub check: f64,
    pub checker_memory: f64,
    /// `None` if a function has more locals than WebAssembly's tools allow.
    pub validate: Option<f64>,
    pub compile: f64,
    pub program: f64,
    pub certificate: f64,
    pub bundle: f64,
    pub module: f64,
}

/// A figure whose growth is shown.
#[derive(Clone, Copy)]
pub struct Cost {
    pub heading: &'static str,
    pub is_time: bool,
    pub of: fn(&Costs) -> f64,
}

pub const COSTS: [Cost; 6] = [
    Cost { heading: "produce time", is_time: true, of: |costs| costs.produce },
    Cost { heading: "check time", is_time: true, of: |costs| costs.check },
    Cost { heading: "compile time", is_time: true, of: |costs| costs.compile },
    Cost { heading: "producer memory", is_time: false, of: |costs| costs.producer_memory },
    Cost { heading: "checker memory", is_time: false, of: |costs| costs.checker_memory },
    Cost { heading: "certificate", is_time: false, of: |costs| costs.certificate },
];

/// One program, in the form that each checker takes.
pub struct Checked {
    bundle: Vec<u8>,
    pin: Pin,
    module: Vec<u8>,
}

impl Checked {
    pub fn new(tools: &Tools, workload: &Workload) -> Result<Self> {
        let (bundle, pin) = tools.produce(workload)?;
        Ok(Self { bundle, pin, module: tools.bare_module(workload)? })
    }

    fn check(&self) -> Result<()> {
        black_box(verify(black_box(&self.bundle), &self.pin)?);
        Ok(())
    }

    fn validate(&self) -> Result<()> {
        Ok(wasm::validate(black_box(&self.module))?)
    }

    /// The checker's time, and wasmparser's if it takes the module.
    ///
    /// A processor learns the branches of a small input that is repeated, and then checks it much faster than it ever
    /// would in use. So each side first checks `decoy`, untimed.
    fn race(&self, decoy: &Self) -> Result<(Duration, Option<Duration>)> {
        let after_decoy = |check: fn(&Self) -> Result<()>| {
            move || {
                check(decoy)?;
                let (checked, time) = timed(|| check(self));
                checked.map(|()| time)
            }
        };
        race(after_decoy(Self::check), self.validate().is_ok().then_some(after_decoy(Self::validate)))
    }
}

pub fn measure(tools: &Tools, workload: &Workload, decoy: &Checked) -> Result<Costs> {
    let produced = timing::command(&mut tools.pcc_produce(workload), MAX_WAIT)?;
    let produced = produced.with_context(|| format!("pcc-produce did not end within {MAX_WAIT:?}"))?;
    let limit = produced.time.max(PATIENCE);
    let clang = timing::command(&mut tools.clang_optimizing(workload), limit)?.map(|finished| finished.time);

    let (path, input) = (tools.bundle_of(workload), tools.input(&workload.inputs[0])?);
    let file = fs::read(&path)?;
    let Bundle { program, certificate, .. } = Bundle::read(&file).map_err(Error::from)?;
    let checked = Checked { bundle: file.clone(), pin: Pin::of_program(program), module: tools.bare_module(workload)? };
    let checker_memory = verify(&file, &checked.pin).context("the checker refuses the bundle")?.peak_memory();
    let (check, validate) = checked.race(decoy)?;

    let [native, interpreted] =
        ["native", "interpreter"].map(|engine| self_timed(&mut tools.pcc_run(&path, engine), &input));
    let (native, interpreted) = (native?, interpreted?);
    ensure!((&native.stdout, native.succeeded) == (&interpreted.stdout, interpreted.succeeded), "the engines differ");
    Ok(Costs {
        name: workload.name.clone(),
        group: workload.group.clone(),
        generated: workload.generated,
        produce: produced.time.as_secs_f64(),
        producer_memory: produced.peak_bytes as f64,
        clang: clang.unwrap_or(limit).as_secs_f64(),
        clang_stopped: clang.is_none(),
        check: check.as_secs_f64(),
        checker_memory: checker_memory as f64,
        validate: validate.map(|time| time.as_secs_f64()),
        compile: native.load,
        program: program.len() as f64,
        certificate: certificate.len() as f64,
        bundle: file.len() as f64,
        module: checked.module.len() as f64,
    })
}
