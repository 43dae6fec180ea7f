//! A dry run of the preprocessor, which refuses a unit whose macros or `#include`s multiply its text beyond a budget.
//! rucc has no such budget, and nothing can stop it once it runs.
//!
//! It follows the directives, asks a spare preprocessor what each condition gives and which file each `#include` names,
//! and leaves all other errors to the real run.

mod meter;

use super::bounds::{EXPANDED_TOKENS, EXPANSION_PER_TOKEN, INCLUDE_DEPTH};
use super::files::Files;
use meter::{Exhausted, Meter};
use pcc_ir::{Diagnostic, Span};
use rucc_base::Interner;
use rucc_base::hash::{Map, Set};
use rucc_diag::{SourceBytes, SourceMap};
use rucc_lex::{PpToken, PpTokenKind, Punct, TokenFlags};
use rucc_pp::{Context, Preprocessor};
use rucc_session::{FileSystem, SearchPath};
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::OnceLock;

/// Rehearses `units`, one after the other.
pub fn rehearse(units: &[u32], files: &Files, search: &SearchPath, names: &mut Interner) -> Result<(), Diagnostic> {
    let (lexed, open, read_once) = Default::default();
    let (spare, meter) = (super::preprocessor(names), Meter::new(EXPANDED_TOKENS));
    let mut rehearsal = Rehearsal { files, search, names, spare, meter, lexed, open, read_once };
    units.iter().try_for_each(|&file| rehearsal.read(file))
}

struct Lexed {
    name: String,
    bytes: SourceBytes,
    tokens: Vec<PpToken>,
    /// Where each line starts, once a condition needs `__LINE__`.
    lines: OnceLock<Vec<usize>>,
}

struct Rehearsal<'a> {
    files: &'a Files,
    search: &'a SearchPath,
    names: &'a mut Interner,
    spare: Preprocessor,
    meter: Meter,
    lexed: Map<u32, Rc<Lexed>>,
    /// The files being read, outermost first.
    open: Vec<u32>,
    read_once: Set<PathBuf>,
}

/// An open `#if`.
struct Branch {
    is_live: bool,
    /// Whether no later branch of it can be live.
    is_settled: bool,
}

/// Shows the spare preprocessor each header as empty, and notes which one it found.
#[derive(Debug)]
struct Probe<'a> {
    files: &'a Files,
    passed_over: &'a [u32],
    found: OnceLock<u32>,
}

impl FileSystem for Probe<'_> {
    fn read(&self, path: &Path) -> io::Result<SourceBytes> {
        let file = self.files.header(path)?;
        if self.passed_over.contains(&file) {
            return Err(io::ErrorKind::NotFound.into());
        }
        self.found.get_or_init(|| file);
        Ok(SourceBytes::new(Vec::new()))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.into()
    }
}

fn starts_directive(token: &PpToken) -> bool {
    token.flags.has(TokenFlags::START_OF_LINE) && token.punct() == Some(Punct::Hash)
}

impl Rehearsal<'_> {
    fn lex(&mut self, file: u32) -> Rc<Lexed> {
        let lex = || {
            let (name, bytes) = self.files.contents(file);
            let (mut tokens, _) = rucc_lex::tokenize(bytes.as_slice(), 0, super::lexing(), self.names);
            tokens.pop();
            self.meter.budget += EXPANSION_PER_TOKEN * tokens.len();
            Rc::new(Lexed { name, bytes, tokens, lines: OnceLock::new() })
        };
        self.lexed.entry(file).or_insert_with(lex).clone()
    }

    fn read(&mut self, file: u32) -> Result<(), Diagnostic> {
        let lexed = self.lex(file);
        self.open.push(file);
        let (mut rest, mut branches, mut text) = (&lexed.tokens[..], Vec::<Branch>::new(), Vec::new());
        while let Some(first) = rest.first() {
            let is_live = branches.last().is_none_or(|branch| branch.is_live);
            let ends = |token: &PpToken| match starts_directive(first) {
                true => token.flags.has(TokenFlags::START_OF_LINE),
                false => starts_directive(token),
            };
            let part;
            (part, rest) = rest.split_at(rest[1..].iter().position(ends).map_or(rest.len(), |at| at + 1));
            if !starts_directive(first) {
                text.extend(if is_live { part } else { &[] });
                continue;
            }
            let Some(name) = part.get(1).and_then(|token| token.value) else { continue };
            let directive = self.names.resolve(name).to_owned();
            match (directive.as_str(), branches.last_mut()) {
                ("if" | "ifdef" | "ifndef", _) => {
                    let holds = is_live && self.holds(&directive, &part[2..], &lexed)?;
                    branches.push(Branch { is_live: holds, is_settled: holds || !is_live });
                }
                ("else" | "elif" | "elifdef" | "elifndef", Some(branch)) => {
                    branch.is_live = !branch.is_settled
                        && (directive == "else" || self.holds(&directive[2..], &part[2..], &lexed)?);
                    branch.is_settled |= branch.is_live;
                }
                ("endif", _) => _ = branches.pop(),
                _ if is_live => {
                    // The arguments of a call may go on after a conditional, but after no other directive.
                    self.measure(&std::mem::take(&mut text))?;
                    self.obey(&directive, part, &lexed)?;
                }
                _ => {}
            }
        }
        self.measure(&text)?;
        self.open.pop();
        Ok(())
    }

    fn obey(&mut self, directive: &str, line: &[PpToken], lexed: &Lexed) -> Result<(), Diagnostic> {
        let operands = &line[2..];
        let first = operands.first().and_then(|token| token.value);
        match directive {
            "define" if first.is_some() => {
                if let (Some(def), _) = rucc_pp::parse_define(operands, self.names) {
                    self.spare.macros_mut().define(def, self.names);
                }
            }
            "undef" => _ = first.map(|name| self.spare.macros_mut().undef(name)),
            "pragma" => match first.map(|name| self.names.resolve(name)) {
                Some("once") => _ = self.read_once.insert(self.files.identity(Path::new(&lexed.name))),
                Some("push_macro" | "pop_macro") => _ = self.ask(spelling(line, lexed), lexed, false),
                _ => self.measure(operands)?,
            },
            "include" | "include_next" | "import" => {
                if first.is_some() {
                    self.measure(operands)?;
                }
                let at = line[0].span.to(line[line.len() - 1].span);
                if let (_, Some(header)) = self.ask(spelling(line, lexed), lexed, directive == "include_next") {
                    self.include(header, at)?;
                } else if let Some((cause, place)) = self.files.take_refusal() {
                    let error = self.error(at, cause);
                    return Err(Diagnostic::new(place.unwrap_or(error.span), error.message));
                }
            }
            "error" | "warning" => {}
            _ => self.measure(operands)?,
        }
        Ok(())
    }

    fn include(&mut self, header: u32, at: rucc_diag::Span) -> Result<(), Diagnostic> {
        let lexed = self.lex(header);
        if !self.read_once.is_empty() && self.read_once.contains(&self.files.identity(Path::new(&lexed.name))) {
            return Ok(());
        }
        let cause = if self.open.contains(&header) { "includes itself" } else { "is included" };
        if self.open.len() >= INCLUDE_DEPTH {
            return Err(self.error(at, format!("{} {cause} more than {INCLUDE_DEPTH} deep", lexed.name)));
        }
        if self.is_guarded(&lexed.tokens) {
            return Ok(());
        }
        if self.meter.spend(lexed.tokens.len()).is_err() {
            return Err(self.error(at, format!("{} {cause} too often: {}", lexed.name, over_budget())));
        }
        self.read(header)
    }

    /// Whether all of a header is inside an `#ifndef` of a defined macro.
    fn is_guarded(&self, tokens: &[PpToken]) -> bool {
        let word = |token: &PpToken| token.value.map_or("", |name| self.names.resolve(name));
        let [_, opener, guard, ..] = tokens else { return false };
        if word(opener) != "ifndef" || !guard.value.is_some_and(|name| self.spare.macros().is_defined(name)) {
            return false;
        }
        let mut open = 0;
        let closes = |pair: &[PpToken]| {
            let directive = if starts_directive(&pair[0]) { word(&pair[1]) } else { "" };
            open += i32::from(directive.starts_with("if")) - i32::from(directive == "endif");
            open == 0 || (open == 1 && directive.starts_with("el"))
        };
        tokens.windows(2).position(closes) == Some(tokens.len() - 2)
    }

    fn holds(&mut self, directive: &str, condition: &[PpToken], lexed: &Lexed) -> Result<bool, Diagnostic> {
        let Some(first) = condition.first() else { return Ok(false) };
        if directive != "if"
            && let Some(name) = first.value.filter(|&name| !self.names.resolve(name).starts_with("__has_"))
        {
            return Ok(self.spare.macros().is_defined(name) == (directive == "ifdef"));
        }
        // The operand of `defined` is not expanded.
        let (defined, mut is_operand) = (Some(self.names.intern("defined")), false);
        let is_expanded = |token: &PpToken| {
            token.kind != PpTokenKind::Ident || !std::mem::replace(&mut is_operand, token.value == defined)
        };
        self.measure(&condition.iter().copied().filter(is_expanded).collect::<Vec<_>>())?;
        let breaks = || lexed.bytes.as_slice().iter().enumerate().filter(|&(_, &byte)| byte == b'\n').map(|(at, _)| at);
        let line =
            1 + lexed.lines.get_or_init(|| breaks().collect()).partition_point(|&at| at < first.span.lo as usize);
        let level = self.open.len() - 1;
        let head = format!("#undef __INCLUDE_LEVEL__\n#define __INCLUDE_LEVEL__ {level}\n#line {line}\n#{directive} ");
        Ok(self.ask([head.as_bytes(), &spelling(condition, lexed), b"\n1\n#endif"].concat(), lexed, false).0)
    }

    /// Preprocesses `text` as if it were the file `within`. Gives whether a token came out, and the header that it read.
    fn ask(&mut self, text: Vec<u8>, within: &Lexed, skips_open_files: bool) -> (bool, Option<u32>) {
        let passed_over = if skips_open_files { &self.open[..] } else { &[] };
        let (probe, mut map) = (Probe { files: self.files, passed_over, found: OnceLock::new() }, SourceMap::new());
        let Ok(file) = map.add(&within.name, text) else { return (false, None) };
        let mut context = Context::new(self.names, &mut map, &probe, self.search);
        context.lex = super::lexing();
        let has_tokens = !self.spare.run(file, &mut context).is_empty();
        self.spare.take_diagnostics();
        (has_tokens, probe.found.into_inner())
    }

    fn measure(&mut self, text: &[PpToken]) -> Result<(), Diagnostic> {
        self.meter.measure(text, self.spare.macros(), self.names).map_err(|Exhausted| {
            let (name, at) = self.meter.call.expect("only the call of a macro spends");
            self.error(at, format!("the macro `{}` expands to too much: {}", self.names.resolve(name), over_budget()))
        })
    }

    fn error(&self, at: rucc_diag::Span, message: String) -> Diagnostic {
        Diagnostic::new(Span { file: self.open[self.open.len() - 1], start: at.lo, end: at.hi }, message)
    }
}

fn over_budget() -> String {
    format!("preprocessing may make {EXPANDED_TOKENS} tokens, and {EXPANSION_PER_TOKEN} more for each in the source")
}

/// The source text of `tokens`, of which there is at least one.
fn spelling(tokens: &[PpToken], lexed: &Lexed) -> Vec<u8> {
    lexed.bytes.as_slice()[tokens[0].span.lo as usize..tokens[tokens.len() - 1].span.hi as usize].into()
}
