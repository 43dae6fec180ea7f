//! The front end, tested by running what it makes.

mod assertions;
mod gcc;
mod jumps;
mod limits;
mod lowering;
mod memory;
mod options;
mod pins;
mod programs;
mod refusals;
mod shapes;

use pcc_c::Options;
use pcc_ir::{Program, Sources};
use pcc_runtime::{Buffers, Host, Limits, Status};
use std::path::PathBuf;

/// The first error's line and message.
type Refusal = (u32, String);

fn lower_paths(paths: &[PathBuf], options: &Options) -> Result<(Program, Sources), Refusal> {
    let mut sources = Sources::default();
    match pcc_c::lower(paths, options, &mut sources) {
        Ok(program) => Ok((program, sources)),
        Err(errors) => Err((sources.position(errors[0].span).line, errors[0].message.clone())),
    }
}

fn lower_with_sources(text: &str) -> Result<(Program, Sources), Refusal> {
    lower_paths(&["-".into()], &Options { stdin: Some(text.into()), ..Options::default() })
}

fn lower(text: &str) -> Result<Program, Refusal> {
    lower_with_sources(text).map(|(program, _)| program)
}

/// Writes `files` to a new folder, and lowers those that end in `.c`.
fn lower_files(files: &[(&str, &[u8])], defines: &[&str]) -> Result<Program, Refusal> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("include")).unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    let paths: Vec<_> =
        files.iter().filter(|file| file.0.ends_with(".c")).map(|file| folder.path().join(file.0)).collect();
    let defines = defines.iter().map(ToString::to_string).collect();
    let options = Options { include_dirs: vec![folder.path().join("include")], defines, ..Options::default() };
    lower_paths(&paths, &options).map(|(program, _)| program)
}

fn run_on(program: &Program, host: &mut dyn Host) -> Status {
    let mut limits = Limits::default();
    limits.steps = 100_000_000;
    pcc_runtime::Program::from_encoded(&program.encode()).unwrap().run(&[], &limits, host).unwrap().status
}

/// How the run ends, and what it prints.
fn run(program: &Program, input: &[u8]) -> (Status, String) {
    let mut streams = Buffers::new(input);
    (run_on(program, &mut streams), String::from_utf8(streams.output).unwrap())
}

/// The line that [`in_main`] puts its body on.
const BODY_LINE: u32 = 7;

fn in_main(declarations: &str, body: &str) -> String {
    let headers = ["assert", "setjmp", "stdio", "stdlib", "string"].map(|name| format!("#include <{name}.h>\n"));
    format!("{}{declarations}\nint main(void) {{ {body} }}\n", headers.concat())
}
