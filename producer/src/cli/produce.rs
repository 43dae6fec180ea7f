//! `pcc-produce SRC…`

use super::depfile;
use super::diagnostics::report_error;
use super::glue::GlueArgs;
use super::outputs::{Outputs, check_bundle_path, identity};
use super::report::Report;
use super::sources::{SourceArgs, Unit, units};
use crate::Error;
use pcc_checker::cli::policies;
use pcc_cli::{Console, Exit, Failure, clap, in_parallel, is_standard_stream, parse_output};
use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs;
use std::num::NonZero;
use std::path::{Path, PathBuf};

#[derive(clap::Args, Debug)]
#[group(skip)]
#[command(about = None, long_about = None)]
pub struct Args {
    /// whilep or C files, each a program of its own unless -o is given; `-` is standard input
    #[arg(value_name = "SRC", required = true)]
    pub paths: Vec<PathBuf>,
    /// The bundle to write, with NAME.opt.wp beside it; `-` is standard output. Several C files link into it
    #[arg(short, long, value_name = "NAME.pcc", value_parser = parse_output())]
    output: Option<PathBuf>,
    /// Write the bundles in this folder, which is made if need be [default: the current folder]
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    out_dir: Option<PathBuf>,
    /// Write a rule for Make or Ninja that lists the sources and headers of the bundle; also -MF
    #[arg(long, value_name = "FILE", overrides_with = "depfile")]
    depfile: Option<PathBuf>,
    /// -MD: unless --depfile names the rule's file, write it beside the bundle
    #[arg(long, hide = true, overrides_with = "depfile_beside")]
    depfile_beside: bool,
    /// -MT and -MQ: the rule's targets, in place of the bundle
    #[arg(long, hide = true)]
    depfile_target: Vec<String>,
    /// How many sources to work on at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// List every change and warning, not just the first ones
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten)]
    glue: GlueArgs,
    #[command(flatten)]
    source: SourceArgs,
}

/// One program, and where its files go.
pub struct Job<'a> {
    pub unit: Unit<'a>,
    pub bundle: PathBuf,
    /// There is no place beside a pipe or a device.
    pub optimized: Option<PathBuf>,
    depfile: Option<PathBuf>,
}

pub fn run(args: &Args, console: &Console) -> Result<Exit, Failure> {
    let jobs = args.jobs(console)?;
    let mut exit = Exit::Done;
    let work = |job: &Job<'_>| args.produce(job, console);
    in_parallel(console, args.jobs, &jobs, work, |job, result| match result {
        Ok(report) if console.json => report.print_json(job, console),
        Ok(report) if console.quiet => report.print_corrections(args.verbose, console),
        Ok(report) => report.print(job, args.verbose, console),
        Err(error) => exit = exit.max(report_error(&error, &job.unit.paths[0], console)),
    });
    Ok(exit)
}

impl Args {
    fn jobs(&self, console: &Console) -> Result<Vec<Job<'_>>, Failure> {
        self.output.iter().try_for_each(|bundle| check_bundle_path(bundle, console))?;
        let units = units(&self.paths, self.output.as_deref())?;
        self.glue.validate(units.len())?;
        match &self.depfile {
            Some(_) if units.len() > 1 => return Err(Failure::usage("--depfile describes one bundle: link with -o")),
            Some(path) if is_standard_stream(path) => return Err(Failure::usage("--depfile needs a file, not `-`")),
            _ => {}
        }
        let jobs: Vec<Job<'_>> = units.into_iter().map(|unit| self.job(unit)).collect();
        // `pcc-produce *.wp` after an earlier run would read files as they are being replaced.
        let sources: HashSet<PathBuf> = self.paths.iter().map(|path| identity(path)).collect();
        for job in &jobs {
            for path in job.optimized.iter().chain([&job.bundle]) {
                if !is_standard_stream(path) && sources.contains(&identity(path)) {
                    let (path, source) = (path.display(), job.unit.paths[0].display());
                    let reason = format!("producing {source} would overwrite the source {path}: use --out-dir or -o");
                    return Err(Failure::usage(reason));
                }
            }
        }
        Ok(jobs)
    }

    fn job<'a>(&self, unit: Unit<'a>) -> Job<'a> {
        let named = |ending: &str| [unit.name, OsStr::new(ending)].join(OsStr::new(""));
        let folder = self.out_dir.as_deref().unwrap_or(Path::new(""));
        let bundle = self.output.clone().unwrap_or_else(|| folder.join(named(".pcc")));
        let is_stream = is_standard_stream(&bundle) || fs::metadata(&bundle).is_ok_and(|file| !file.is_file());
        let beside = |ending| (!is_stream).then(|| bundle.with_file_name(named(ending)));
        let depfile = self.depfile.clone().or_else(|| beside(".d").filter(|_| self.depfile_beside));
        Job { unit, optimized: beside(".opt.wp"), depfile, bundle }
    }

    fn produce(&self, job: &Job<'_>, console: &Console) -> Result<Report, Error> {
        let source = self.source.read(job.unit.paths)?;
        let (produced, glue) = (source.produce()?, self.glue.write(&source, job.unit.name)?);
        let verified = produced.verify(&policies(&self.glue.require))?;
        if let Some(folder) = &self.out_dir {
            fs::create_dir_all(folder).map_err(|error| Failure {
                code: "unwritable",
                reason: format!("cannot make the folder {}: {}", folder.display(), error.kind()),
            })?;
        }
        let (text, rules);
        let mut outputs = Outputs::new(source.files());
        if let Some(path) = &job.optimized {
            text = produced.optimized_text();
            outputs.add(path, text.as_bytes())?;
        }
        if let Some(path) = &job.depfile {
            rules = depfile::rules(&job.bundle, &self.depfile_target, source.files(), job.unit.paths)?;
            outputs.add(path, rules.as_bytes())?;
        }
        glue.iter().try_for_each(|(path, text)| outputs.add(path, text.as_bytes()))?;
        // The bundle comes last, so a build tool that finds it new finds the rest new too.
        outputs.add(&job.bundle, produced.bundle())?;
        outputs.commit(console)?;
        let (changes, optimization) = (produced.changes(), produced.optimization);
        Ok(Report {
            changes,
            verified,
            pin: optimization.pin,
            bundle_bytes: optimization.bundle.len(),
            program_bytes: optimization.program_bytes,
            certificate_bytes: optimization.certificate_bytes,
            notices: optimization.notices,
            heap: source.program.heap,
            sources: source.sources,
        })
    }
}
