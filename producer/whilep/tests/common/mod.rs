use pcc_ir::{Program, SourceFile, Sources};
use pcc_whilep::Options;

/// The program, or each error as `line:column message`.
pub fn parse_with(text: &str, options: &Options) -> Result<Program, Vec<String>> {
    let mut sources = Sources::default();
    sources.add(SourceFile::new("test.wp", text));
    let describe = |error: &pcc_ir::Diagnostic| {
        let at = sources.position(error.span);
        format!("{}:{} {}", at.line, at.column, error.message)
    };
    pcc_whilep::parse(&sources, options).map_err(|errors| errors.iter().map(describe).collect())
}

#[track_caller]
pub fn parse(text: &str) -> Program {
    parse_with(text, &Options::default()).unwrap_or_else(|errors| panic!("{errors:?} in\n{text:.2000}"))
}
