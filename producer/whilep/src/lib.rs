//! Parses and prints whilep.
//!
//! This crate is internal to pcc and has no stable interface: use `pcc-producer`.
//!
//! ```
//! use pcc_ir::{SourceFile, Sources};
//!
//! let mut sources = Sources::default();
//! sources.add(SourceFile::new("double.wp", "INPUT n; OUTPUT y; y := (n × 2)"));
//! let program = pcc_whilep::parse(&sources, &pcc_whilep::Options::default()).expect("the source is valid");
//! assert_eq!(pcc_whilep::print(&program), "input n;\noutput y;\n\ny := n * 2;\n");
//! ```
//!
//! Nothing here recurses on the input: the parser's actions append to flat lists, and the printer walks them.

mod additions;
mod builder;
mod interface;
mod lexer;
mod print;
mod resolve;
mod scope;
mod syntax_error;
mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, missing_docs)]
    grammar
);

use pcc_ir::{Diagnostic, Program, Sources};
pub use print::{Names, Printed, print, print_with_lines, print_with_proved};

/// What the command line adds to a source.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Allows only the paper's statements, and selects its heap.
    pub paper: bool,
    /// Unless empty, replaces the `input` declarations.
    pub input: Vec<String>,
    /// Unless empty, replaces the `output` declarations.
    pub live: Vec<String>,
}

/// The linked program in the first of `sources`, or its errors in the order of the text.
pub fn parse(sources: &Sources, options: &Options) -> Result<Program, Vec<Diagnostic>> {
    let text = sources.files.first().map_or("", |file| &file.text);
    let mut lexer = lexer::Lexer::new(text);
    let mut builder = builder::Builder::new(options.paper);
    if let Err(error) = grammar::FileParser::new().parse(&mut builder, &mut lexer) {
        builder.errors.push(syntax_error::describe(error, text));
        return Err(builder.errors);
    }
    resolve::resolve(builder, options)
}
