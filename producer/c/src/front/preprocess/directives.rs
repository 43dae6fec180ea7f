//! The lines that start with `#`.

use super::{Preprocessor, Result, error};
use crate::front::token::{self, Token};
use pcc_ir::Span;
use rucc_base::Symbol;
use rucc_lex::{PpTokenKind, Punct};

/// The pragmas that bear on what a program means. The parser gets these.
const PARSED_PRAGMAS: [&str; 4] = ["pack", "weak", "scalar_storage_order", "redefine_extname"];

impl Preprocessor<'_> {
    /// Reads a directive's line, and gives its place, its name and its operand.
    fn directive_line(&mut self) -> (Span, String, Vec<Token>) {
        let (hash, mut line) = (self.advance().span, self.line());
        let span = Span { end: line.last().map_or(hash.end, |last| last.span.end), ..hash };
        let name = match line.first() {
            None => "",
            Some(first) if first.kind == PpTokenKind::Number => "line",
            Some(_) => line.remove(0).spelling(self.names),
        };
        (span, name.into(), line)
    }

    pub fn directive(&mut self) -> Result<()> {
        let (span, name, operand) = self.directive_line();
        self.outermost = operand.first().copied();
        match &*name {
            "" | "ident" | "sccs" | "warning" => {}
            "define" => self.define(span, &operand)?,
            "undef" => _ = self.macros.remove(&macro_name(span, &operand)?),
            "include" | "include_next" => self.include(span, operand, name == "include_next")?,
            "embed" => self.embed(span, operand)?,
            "if" | "ifdef" | "ifndef" => {
                self.input().conditions.push((span, false));
                if !self.holds(span, &name, operand)? {
                    self.skip_branches(false)?;
                }
            }
            "elif" | "elifdef" | "elifndef" | "else" => {
                self.note_branch(span, &name)?;
                self.skip_branches(true)?;
            }
            "endif" => self.note_branch(span, &name)?,
            "line" => self.renumber(span, operand)?,
            "pragma" => self.pragma(span, operand)?,
            "error" => return error(span, format!("#error {}", token::spell(&operand, self.names))),
            _ => return error(span, format!("`#{name}` is not a directive")),
        }
        Ok(())
    }

    fn holds(&mut self, span: Span, name: &str, operand: Vec<Token>) -> Result<bool> {
        match name {
            "else" => Ok(true),
            "if" | "elif" => self.condition(span, operand),
            _ => Ok(self.macros.contains_key(&macro_name(span, &operand)?) != name.ends_with("ndef")),
        }
    }

    fn note_branch(&mut self, span: Span, name: &str) -> Result<()> {
        let conditions = &mut self.input().conditions;
        match conditions.pop() {
            None => return error(span, format!("this `#{name}` has no `#if`")),
            Some(_) if name == "endif" => {}
            Some((_, true)) => return error(span, format!("this `#{name}` follows an `#else`")),
            Some((start, false)) => conditions.push((start, name == "else")),
        }
        Ok(())
    }

    /// Skips to the `#endif`, or to an earlier branch that holds unless one `was_taken`.
    fn skip_branches(&mut self, was_taken: bool) -> Result<()> {
        let mut depth = 0usize;
        while self.input().next.kind != PpTokenKind::Eof {
            if !(self.input().next.starts_line && self.input().next.is(Punct::Hash)) {
                self.advance();
                continue;
            }
            let (span, name, operand) = self.directive_line();
            match &*name {
                "if" | "ifdef" | "ifndef" => depth += 1,
                "endif" if depth > 0 => depth -= 1,
                "elif" | "elifdef" | "elifndef" | "else" | "endif" if depth == 0 => {
                    self.note_branch(span, &name)?;
                    if name == "endif" || (!was_taken && self.holds(span, &name, operand)?) {
                        break;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn renumber(&mut self, span: Span, operand: Vec<Token>) -> Result<()> {
        let operand = self.expand_all(operand)?;
        let Some(number) = operand.first().and_then(|number| self.spelling(number).parse::<u32>().ok()) else {
            return error(span, "`#line` needs a line's number");
        };
        let name = operand.get(1).filter(|name| name.kind == PpTokenKind::StringLit);
        let name = name.map(|name| self.spelling(name).to_owned());
        let next_line = self.front.files.line_number(Span { start: span.end, ..span }) + 1;
        let input = self.input();
        input.line_shift = i64::from(number) - i64::from(next_line);
        input.presumed_name = name.or(input.presumed_name.take());
        Ok(())
    }

    fn embed(&mut self, span: Span, operand: Vec<Token>) -> Result<()> {
        if operand.iter().any(|token| token.is(Punct::LParen)) {
            return error(span, "`#embed` with parameters is not supported");
        }
        let (name, is_quoted) = self.header_name(span, operand)?;
        let Some((path, _)) = self.find(&name, is_quoted, false) else {
            return error(span, format!("`{name}` file not found"));
        };
        let bytes =
            self.front.files.data(&path).or_else(|cause| error(span, format!("cannot embed {name}: {cause}")))?;
        self.count_include(span, bytes.len().saturating_mul(super::TOKENS_PER_TOKEN))?;
        let numbers: Vec<_> = bytes.iter().map(u8::to_string).collect();
        let tokens = token::lex(&numbers.join(","), span, self.names);
        self.output.extend(tokens);
        Ok(())
    }

    pub fn pragma_operator(&mut self, name: Token) -> Result<()> {
        match [self.expanded()?, self.expanded()?, self.expanded()?] {
            [Some(open), Some(text), Some(close)]
                if open.is(Punct::LParen) && text.kind == PpTokenKind::StringLit && close.is(Punct::RParen) =>
            {
                let text = self.spelling(&text).trim_start_matches('L');
                let text = text[1..text.len() - 1].replace("\\\"", "\"").replace("\\\\", "\\");
                let operand = token::lex(&text, name.span, self.names);
                self.pragma(name.span, operand)
            }
            _ => error(name.span, "`_Pragma` needs a string literal in parentheses"),
        }
    }

    fn pragma(&mut self, span: Span, operand: Vec<Token>) -> Result<()> {
        let words: Vec<_> = operand.iter().take(3).map(|token| self.spelling(token).to_owned()).collect();
        match Vec::from_iter(words.iter().map(String::as_str))[..] {
            ["once", ..] => self.mark_once(),
            ["GCC", "error", message] => return error(span, message),
            ["push_macro", "(", name] => {
                let name = self.names.intern(name.trim_matches('"'));
                self.saved.entry(name).or_default().push(self.macros.get(&name).cloned());
            }
            ["pop_macro", "(", name] => {
                let name = self.names.intern(name.trim_matches('"'));
                match self.saved.get_mut(&name).and_then(Vec::pop) {
                    Some(Some(saved)) => _ = self.macros.insert(name, saved),
                    Some(None) => _ = self.macros.remove(&name),
                    None => {}
                }
            }
            [name, ..] if PARSED_PRAGMAS.contains(&name) => {
                let mut line = token::lex("# pragma", span, self.names);
                line[0].starts_line = true;
                self.output.extend(line.into_iter().chain(operand));
                self.follows_pragma = true;
            }
            _ => {}
        }
        Ok(())
    }
}

pub fn macro_name(span: Span, operand: &[Token]) -> Result<Symbol> {
    operand.first().and_then(Token::name).map_or_else(|| error(span, "expected a macro's name"), Ok)
}
