//! From the command line to the exit code.

use crate::console::OUTPUT_ERROR;
use crate::{Console, Exit, Failure, printable};
use clap::error::{ContextKind, ContextValue};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, Parser, value_parser};
use clap_complete::Shell;
use serde_json::json;
use std::ffi::OsString;
use std::process::ExitCode;
use std::{env, io};

/// Parses the command line as `A` plus the flags of [`Console`], `--completions` and `--man`, and calls `run`.
pub fn main<A: Parser>(run: impl FnOnce(A, &Console) -> Result<Exit, Failure>) -> ExitCode {
    main_with(|arguments| Ok(arguments.into()), run)
}

/// [`main`], where `translate` first puts the command line in the form that `A` takes.
pub fn main_with<A: Parser>(
    translate: impl FnOnce(&[OsString]) -> Result<Vec<OsString>, Failure>,
    run: impl FnOnce(A, &Console) -> Result<Exit, Failure>,
) -> ExitCode {
    let given: Vec<OsString> = env::args_os().collect();
    let command = with_shared_flags(A::command());
    let exit = match translate(&given) {
        Ok(arguments) => start(command, &arguments, run).unwrap_or_else(|error| report_call(error, &arguments)),
        Err(failure) => {
            failure.report(&Console { json: flags(&given).any(|flag| flag == "--json"), ..Console::default() })
        }
    };
    if let Some(error) = OUTPUT_ERROR.get() {
        Console::default().error(&format!("cannot write to standard output: {error}"));
        return Exit::Usage.code().into();
    }
    exit.code().into()
}

fn with_shared_flags(command: Command) -> Command {
    let texts = (command.get_about().cloned(), command.get_long_about().cloned());
    let completions = Arg::new("completions").long("completions").value_name("SHELL");
    let man = Arg::new("man").long("man").action(ArgAction::SetTrue);
    Console::augment_args(command)
        .about(texts.0.unwrap_or_default())
        .long_about(clap::builder::Resettable::from(texts.1))
        .arg(completions.value_parser(value_parser!(Shell)).help("Print a completion script").display_order(903))
        .arg(man.help("Print the manual page, in roff").display_order(904))
}

fn start<A: Parser>(
    command: Command,
    arguments: &[OsString],
    run: impl FnOnce(A, &Console) -> Result<Exit, Failure>,
) -> Result<Exit, clap::Error> {
    if flags(arguments).any(|flag| flag == "--man" || flag.as_encoded_bytes().starts_with(b"--completions")) {
        // These two need none of the arguments that the command otherwise requires.
        let lenient = command.clone().mut_args(|arg| arg.required(false)).subcommand_required(false);
        return Ok(describe(command, &lenient.try_get_matches_from(arguments)?));
    }
    let matches = command.try_get_matches_from(arguments)?;
    let console = <Console as clap::FromArgMatches>::from_arg_matches(&matches)?;
    Ok(run(A::from_arg_matches(&matches)?, &console).unwrap_or_else(|failure| failure.report(&console)))
}

fn flags(arguments: &[OsString]) -> impl Iterator<Item = &OsString> {
    arguments.iter().skip(1).take_while(|argument| *argument != "--")
}

/// Prints the completion script or the manual page.
fn describe(mut command: Command, matches: &ArgMatches) -> Exit {
    let mut text = Vec::new();
    if let Some(&shell) = matches.get_one::<Shell>("completions") {
        let name = command.get_name().to_string();
        clap_complete::generate(shell, &mut command, name, &mut text);
    } else if let Err(error) = manual_page(command, &mut text) {
        drop(OUTPUT_ERROR.set(error));
    }
    Console::default().write(text);
    Exit::Done
}

/// One page for the command and all its subcommands.
fn manual_page(command: Command, text: &mut Vec<u8>) -> io::Result<()> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    clap_mangen::Man::new(command.clone()).render(text)?;
    for subcommand in command.get_subcommands() {
        let (page, mut sections) = (clap_mangen::Man::new(subcommand.clone()), Vec::new());
        page.render_synopsis_section(&mut sections)?;
        page.render_description_section(&mut sections)?;
        page.render_options_section(&mut sections)?;
        let sections = String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ");
        text.extend(format!(".SH \"{} {}\"\n{sections}", command.get_name(), subcommand.get_name()).bytes());
    }
    Ok(())
}

/// Prints the help, the version, or what is wrong with the call.
fn report_call(mut error: clap::Error, arguments: &[OsString]) -> Exit {
    for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand] {
        if let Some(ContextValue::String(given)) = error.get(kind)
            && printable(given) != *given
        {
            error.insert(kind, ContextValue::String(printable(given)));
            // Tips repeat the argument.
            error.remove(ContextKind::Suggested);
        }
    }
    let (console, text) = (Console::default(), error.render());
    let styled = |has_color| if has_color { text.ansi().to_string() } else { text.to_string() };
    if !error.use_stderr() {
        console.write(styled(console.has_color(&io::stdout())));
        return Exit::Done;
    }
    console.write_error(styled(console.has_color(&io::stderr())));
    if flags(arguments).any(|flag| flag == "--json") {
        let plain = text.to_string();
        let words: Vec<&str> = plain.split("\n\n").take(1).flat_map(str::split_whitespace).collect();
        console.print_json(&json!({"code": "usage", "reason": words.join(" ").trim_start_matches("error: ")}));
    }
    Exit::Usage
}

/// Reads a whole number, in decimal or after `0x`.
pub fn parse_count(text: &str) -> Result<u64, String> {
    let (digits, radix) = match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        Some(digits) => (digits, 16),
        None => (text, 10),
    };
    let number = u64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'));
    number.ok_or_else(|| "expected a whole number below 2^64, in decimal or after 0x".into())
}

/// Reads a number of bytes. `K`, `M` and `G` are powers of 1024, and `B` or `iB` may follow them.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let text = text.to_ascii_lowercase();
    let bare = text.strip_suffix("ib").or_else(|| text.strip_suffix('b')).unwrap_or(&text);
    let mut units = [('k', 1 << 10), ('m', 1 << 20), ('g', 1 << 30)].into_iter();
    let (digits, unit) =
        units.find_map(|(letter, unit)| Some((bare.strip_suffix(letter)?, unit))).unwrap_or((&text, 1));
    let size = parse_count(digits).ok().and_then(|count| count.checked_mul(unit));
    size.ok_or_else(|| "expected a number of bytes, such as 20000, 32K or 1M".into())
}
