//! Says what the parser expected in the user's words, and recognizes the habits of other languages.

use crate::lexer::{Lexer, Spanned};
use crate::token::{Token, keyword, span};
use lalrpop_util::ParseError;
use pcc_ir::{Binary, Diagnostic};

const OWN_STATEMENT: &str = "is a statement of its own, never part of an expression";

pub fn describe(error: ParseError<u32, Token<'_>, Diagnostic>, text: &str) -> Diagnostic {
    let (found, expected) = match error {
        ParseError::User { error } => return error,
        ParseError::UnrecognizedToken { token, expected } => (Some(token), expected),
        ParseError::ExtraToken { token } => (Some(token), Vec::new()),
        ParseError::UnrecognizedEof { expected, .. } => (None, expected),
        ParseError::InvalidToken { .. } => unreachable!("only lalrpop's own lexer reports this"),
    };
    let expected = expected.iter().map(|terminal| terminal.trim_matches('"')).collect();
    let situation = Situation::new(text, found, expected);
    situation.foreign_word().or_else(|| situation.unclosed()).unwrap_or_else(|| situation.mismatch())
}

struct Situation<'a> {
    text: &'a str,
    expected: Vec<&'a str>,
    found: Option<Spanned<'a>>,
    previous: Option<Spanned<'a>>,
    next: Option<Token<'a>>,
    open_brackets: Vec<Spanned<'a>>,
}

impl<'a> Situation<'a> {
    /// Reads the text again, so that parsing need keep no history.
    fn new(text: &'a str, found: Option<Spanned<'a>>, expected: Vec<&'a str>) -> Self {
        let mut situation = Self { text, expected, found, previous: None, next: None, open_brackets: Vec::new() };
        let mut lexer = Lexer::new(text);
        while let Some(Ok(spanned @ (start, token, _))) = lexer.next_written() {
            if found.is_some_and(|found| start >= found.0) {
                situation.next = lexer.next_written().and_then(Result::ok).map(|next| next.1);
                break;
            }
            match token {
                Token::OpenBrace | Token::OpenBracket | Token::OpenParen => situation.open_brackets.push(spanned),
                Token::CloseBrace | Token::CloseBracket | Token::CloseParen => _ = situation.open_brackets.pop(),
                _ => {}
            }
            situation.previous = Some(spanned);
        }
        situation
    }

    fn spelling(&self, (start, _, end): Spanned<'a>) -> &'a str {
        &self.text[start as usize..end as usize]
    }

    fn expects(&self, terminal: &str) -> bool {
        self.expected.contains(&terminal)
    }

    /// A word that is a keyword elsewhere but a name here, so the parser may have stopped just after it.
    fn foreign_word(&self) -> Option<Diagnostic> {
        let begins_statement = self.expects(":=") && self.expects(":");
        let is_assigned = |token| matches!(token, Some(Token::Becomes | Token::Comparison(Binary::Eq)));
        let previous = self.previous.filter(|_| begins_statement && !is_assigned(self.found.map(|found| found.1)));
        [previous, self.found.filter(|_| !is_assigned(self.next))].into_iter().flatten().find_map(|spanned| {
            let word = self.spelling(spanned);
            let advice = match word.to_ascii_lowercase().as_str() {
                "fi" | "od" | "begin" | "end" | "endif" | "endwhile" | "done" => {
                    "leave it out, and group several statements with `{` and `}`"
                }
                "elif" | "elsif" | "elseif" => "write `else if`",
                "for" | "repeat" | "until" => "write the loop as `while … do`",
                "procedure" | "function" | "def" | "fn" => "define a procedure with `proc`",
                "mod" => "the remainder is `%`",
                "div" => "divide with `/`",
                "let" | "int" => "a variable needs no declaration, only `x := …`",
                _ => return None,
            };
            Some(Diagnostic::new(span(spanned.0, spanned.2), format!("whilep has no `{word}`: {advice}")))
        })
    }

    fn unclosed(&self) -> Option<Diagnostic> {
        let &(start, token, end) = self.open_brackets.last().filter(|_| self.found.is_none())?;
        let (open, close) = match token {
            Token::OpenBrace => ("{", "}"),
            Token::OpenBracket => ("[", "]"),
            _ => ("(", ")"),
        };
        let message = format!("this `{open}` is never closed: expected `{close}` before the end of the file");
        self.expects(close).then(|| Diagnostic::new(span(start, end), message))
    }

    fn mismatch(&self) -> Diagnostic {
        let expected = self.expectation();
        let Some(found @ (start, token, end)) = self.found else {
            let end = self.previous.map_or(0, |previous| previous.2);
            return Diagnostic::new(span(end, end), format!("expected {expected}, found the end of the file"));
        };
        let shown: String = match token {
            Token::Text(_) => "a string".into(),
            _ => format!("`{}`", self.spelling(found).chars().take(40).collect::<String>()),
        };
        let advice = self.advice(found).map(|advice| format!(": {advice}")).unwrap_or_default();
        Diagnostic::new(span(start, end), format!("expected {expected}, found {shown}{advice}"))
    }

    fn expectation(&self) -> String {
        if self.expects("skip") {
            return "a statement".into();
        } else if self.expects("nil") {
            return "an expression".into();
        } else if self.expects(":=") {
            return "`:=`".into();
        }
        let words = |terminal: &str| match terminal {
            "name" | "number" | "string" => format!("a {terminal}"),
            "@word" => "a type such as `@i32`".into(),
            _ => format!("`{terminal}`"),
        };
        let after_expression = self.expects("product");
        let wanted =
            ["then", "do", "while", "name", "number", "string", "@word", "{", "(", "[", ":", ",", ";", ")", "]", "}"];
        let wanted =
            wanted.into_iter().filter(|&terminal| self.expects(terminal) && !(after_expression && terminal == "("));
        let mut wanted: Vec<String> = wanted.map(words).collect();
        match wanted.pop() {
            None => "the end of the file".into(),
            Some(last) if wanted.is_empty() => last,
            Some(last) => format!("{} or {last}", wanted.join(", ")),
        }
    }

    fn advice(&self, found: Spanned<'a>) -> Option<String> {
        let previous = self.previous.map(|previous| previous.1);
        let is_keyword = |spanned: &Spanned<'a>| keyword(self.spelling(*spanned)).is_some();
        let as_name = |spanned| format!("`{}` is a keyword, so it cannot be a name", self.spelling(spanned));
        let on_new_line = self.previous.is_some_and(|last| self.text[last.2 as usize..found.0 as usize].contains('\n'));
        let (after_statement, in_expression) = (self.expects(";") && !self.expects("skip"), self.expects("nil"));
        Some(match (previous, found.1) {
            (_, Token::Comparison(Binary::Eq)) if self.expects(":=") || previous == Some(Token::Colon) => {
                "`=` compares; assign with `:=`".into()
            }
            (_, Token::Becomes) if self.previous.as_ref().is_some_and(is_keyword) => as_name(self.previous?),
            (_, _) if is_keyword(&found) && self.next == Some(Token::Becomes) => as_name(found),
            (_, Token::Becomes) if self.expects("then") || self.expects("do") => {
                "`:=` assigns; compare with `=`".into()
            }
            (Some(Token::Var) | Some(Token::Name(_)), Token::Becomes) if self.expects(",") && after_statement => {
                "a declaration only lists names; assign in a statement of its own".into()
            }
            (_, Token::Else) => {
                "this `else` has no `if`; if its `then` has several statements, put them in `{ }`".into()
            }
            (_, Token::Input | Token::Output | Token::Global | Token::Proc) if self.expects("skip") => {
                "it belongs at the top level, outside every `{ }`".into()
            }
            (_, _) if after_statement && on_new_line => "a `;` must end the statement before".into(),
            (Some(Token::Name(_)), Token::OpenBracket) => "write `a[i]` as `[a + i]`".into(),
            (_, Token::OpenBracket) if in_expression => format!("a load {OWN_STATEMENT}; first write `t := [e]`"),
            (_, Token::Cons | Token::Alloc | Token::Getc) if self.next == Some(Token::OpenParen) => {
                format!("`x := {}(…)` {OWN_STATEMENT}", self.spelling(found))
            }
            (Some(Token::Name(_)), Token::OpenParen) if self.expects("product") => {
                format!("a call {OWN_STATEMENT}; first write `t := f(…)`")
            }
            (Some(Token::CloseBracket), _) if after_statement && is_operator(found.1) => {
                format!("a load `x := [e]` {OWN_STATEMENT}")
            }
            (Some(Token::CloseParen), _) if after_statement && is_operator(found.1) => {
                format!("a call or an allocation {OWN_STATEMENT}")
            }
            (Some(Token::OpenParen), Token::CloseParen) if in_expression => "it needs an operand".into(),
            (Some(Token::OpenParen), Token::Product(Binary::Mul)) => "a comment is `/* … */`".into(),
            (Some(Token::Comparison(Binary::Lt)), Token::Comparison(Binary::Gt)) => "unequal is `!=`".into(),
            (_, Token::Product(Binary::Mul)) if !self.expects(":=") => "the cell at `p` is `[p]`".into(),
            (_, Token::Not) if in_expression => "`not` binds loosely, so put it in parentheses here".into(),
            (_, Token::Text(_)) => "whilep has no strings; write each byte with `putc`".into(),
            (_, token) if self.expects(":=") && is_operator(token) => "write an update in full, as `x := x + 1`".into(),
            (_, _) if is_keyword(&found) && self.expects("name") && !after_statement && !in_expression => {
                if self.expects("skip") { return None } else { as_name(found) }
            }
            _ => return None,
        })
    }
}

fn is_operator(token: Token<'_>) -> bool {
    use Token::{Ampersand, And, Bar, Caret, Comparison, Minus, Or, Plus, Product, Shift};
    matches!(token, Or | And | Comparison(_) | Bar | Caret | Ampersand | Shift(_) | Plus | Minus | Product(_))
}
