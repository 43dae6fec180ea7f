//! Defining and expanding macros.

use super::directives::macro_name;
use super::{NESTING, Preprocessor, Result, error};
use crate::front::token::{self, Token};
use pcc_ir::Span;
use rucc_base::hash::Map;
use rucc_base::{Interner, Symbol};
use rucc_lex::{PpTokenKind, Punct};
use std::path::Path;
use std::rc::Rc;

/// The kind of a placemarker: a token that stands for none.
const NOTHING: PpTokenKind = PpTokenKind::Eof;
/// A token that is made of others counts once more for each so many bytes.
const BYTES_PER_TOKEN: usize = 32;

#[derive(Default)]
pub struct Macro {
    /// `None` if it takes no parentheses.
    parameters: Option<Vec<Symbol>>,
    is_variadic: bool,
    /// `None` if it is built in.
    body: Option<Vec<Token>>,
}

/// Tokens that are still to be read. Reading stops at the end of those that are no macro's.
pub struct Expansion {
    tokens: std::vec::IntoIter<Token>,
    name: Option<Symbol>,
}

/// One use of a macro.
struct Call<'m> {
    definition: &'m Macro,
    span: Span,
    arguments: Vec<Vec<Token>>,
    expanded: Map<usize, Vec<Token>>,
    /// Whether `, ## __VA_ARGS__` drops its comma.
    omits_rest: bool,
}

impl Call<'_> {
    fn parameter(&self, token: &Token) -> Option<usize> {
        self.definition.parameters.as_ref()?.iter().position(|&name| Some(name) == token.name())
    }

    fn rest(&self) -> Option<usize> {
        self.definition.is_variadic.then(|| self.arguments.len() - 1)
    }
}

pub fn builtins(names: &mut Interner) -> Map<Symbol, Rc<Macro>> {
    let plain = "__FILE__ __FILE_NAME__ __BASE_FILE__ __LINE__ __INCLUDE_LEVEL__ __COUNTER__".split(' ');
    let asking = "__has_include __has_include_next __has_attribute __has_c_attribute __has_builtin __has_feature \
                  __has_extension";
    let builtin = |name: &str| {
        let name = names.intern(name);
        (
            name,
            Rc::new(Macro {
                parameters: names.resolve(name).starts_with("__has").then(|| vec![name]),
                ..Macro::default()
            }),
        )
    };
    plain.chain(asking.split(' ')).map(builtin).collect()
}

impl Preprocessor<'_> {
    pub fn define(&mut self, span: Span, line: &[Token]) -> Result<()> {
        let (name, mut body, mut definition) = (macro_name(span, line)?, &line[1..], Macro::default());
        if body.first().is_some_and(|open| open.is(Punct::LParen) && !open.has_space) {
            let Some(close) = token::closing(body, 0) else { return error(span, "the parameters lack their `)`") };
            let mut parameters = Vec::new();
            for parameter in body[1..close].split(|token| token.is(Punct::Comma)).filter(|_| close > 1) {
                let (name, is_rest) = match parameter {
                    [dots] if dots.is(Punct::Ellipsis) => (Some(self.names.intern("__VA_ARGS__")), true),
                    [name, dots] if dots.is(Punct::Ellipsis) => (name.name(), true),
                    [name] => (name.name(), false),
                    _ => (None, false),
                };
                let Some(name) = name.filter(|name| !definition.is_variadic && !parameters.contains(name)) else {
                    return error(span, "a macro's parameters must be different names, and only the last may be `...`");
                };
                parameters.push(name);
                definition.is_variadic = is_rest;
            }
            (definition.parameters, body) = (Some(parameters), &body[close + 1..]);
        }
        if let Some(paste) = body.first().into_iter().chain(body.last()).find(|token| token.is(Punct::HashHash)) {
            return error(paste.span, "`##` needs a token on each side");
        }
        self.macros.insert(name, Rc::new(Macro { body: Some(body.into()), ..definition }));
        Ok(())
    }

    /// The next token, if an expansion has it. It leaves the expansions that are used up.
    fn pending(&mut self) -> Option<Token> {
        loop {
            let expansion = self.expansions.last_mut()?;
            match expansion.tokens.as_slice().first().copied() {
                Some(token) if token.kind == NOTHING => {
                    self.owes_space |= token.has_space;
                    expansion.tokens.next();
                }
                Some(token) => return Some(token),
                None => {
                    self.active.remove(&expansion.name?);
                    self.expansions.pop();
                }
            }
        }
    }

    fn unexpanded(&mut self) -> Result<Option<Token>> {
        self.pending();
        let next = match self.expansions.last_mut() {
            Some(expansion) => expansion.tokens.next(),
            None => self.next_in_file()?,
        };
        Ok(next.map(|token| Token {
            has_space: std::mem::take(&mut self.owes_space) || token.has_space,
            is_painted: token.is_painted || token.name().is_some_and(|name| self.active.contains(&name)),
            ..token
        }))
    }

    /// The next token that is no macro.
    pub fn expanded(&mut self) -> Result<Option<Token>> {
        while let Some(token) = self.unexpanded()? {
            if self.in_condition && self.spelling(&token) == "defined" {
                return self.defined(token).map(Some);
            }
            let known = token.name().filter(|_| !token.is_painted).and_then(|name| self.macros.get(&name));
            let Some(definition) = known.cloned() else { return Ok(Some(token)) };
            if self.active.is_empty() && self.nesting <= usize::from(self.in_condition) {
                self.outermost = Some(token);
            }
            let in_file = self.input().next;
            let next = definition
                .parameters
                .as_ref()
                .map(|_| self.pending().or(self.expansions.is_empty().then_some(in_file)));
            if next.is_some_and(|next| !next.is_some_and(|next| next.is(Punct::LParen))) {
                return Ok(Some(token));
            }
            self.expand(token, &definition)?;
        }
        Ok(None)
    }

    /// `tokens` with their macros expanded, as if nothing followed them.
    pub fn expand_all(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>> {
        if let Some(first) = tokens.first().filter(|_| self.nesting == NESTING) {
            return error(first.span, format!("macro calls are nested more than {NESTING} deep"));
        }
        self.expansions.push(Expansion { tokens: tokens.into_iter(), name: None });
        self.nesting += 1;
        let expanded = std::iter::from_fn(|| self.expanded().transpose()).collect();
        self.nesting -= 1;
        self.expansions.pop();
        self.owes_space = false;
        expanded
    }

    fn defined(&mut self, operator: Token) -> Result<Token> {
        let mut operand = self.unexpanded()?;
        if operand.is_some_and(|open| open.is(Punct::LParen)) {
            operand = self.unexpanded()?;
            operand = self.unexpanded()?.filter(|close| close.is(Punct::RParen)).and(operand);
        }
        let is_defined = self.macros.contains_key(&macro_name(operator.span, operand.as_slice())?);
        Ok(token::lex(if is_defined { "1" } else { "0" }, operator.span, self.names)[0])
    }

    fn expand(&mut self, name: Token, definition: &Macro) -> Result<()> {
        let mut call =
            Call { definition, span: name.span, arguments: Vec::new(), expanded: Map::default(), omits_rest: false };
        if let Some(parameters) = &definition.parameters {
            self.read_arguments(name, parameters.len(), &mut call)?;
        }
        let mut tokens = match &definition.body {
            Some(body) => self.substitute(&mut call, body)?,
            None => {
                let text = self.builtin(name, call.arguments.concat())?;
                token::lex(&text, name.span, self.names)
            }
        };
        if tokens.is_empty() {
            tokens.push(Token { kind: NOTHING, ..name });
        }
        tokens[0].has_space = name.has_space;
        self.spend(1)?;
        self.active.extend(name.text);
        self.expansions.push(Expansion { tokens: tokens.into_iter(), name: name.text });
        Ok(())
    }

    fn read_arguments(&mut self, name: Token, count: usize, call: &mut Call) -> Result<()> {
        let (mut argument, mut depth, is_variadic) = (Vec::new(), 0, call.definition.is_variadic);
        self.unexpanded()?;
        loop {
            let Some(token) = self.unexpanded()? else {
                return error(
                    name.span,
                    format!("the arguments of the macro `{}` lack their `)`", self.spelling(&name)),
                );
            };
            self.spend(1)?;
            depth += i32::from(token.is(Punct::LParen)) - i32::from(token.is(Punct::RParen));
            if depth < 0 {
                call.span.end = call.span.end.max(if token.span.file == call.span.file { token.span.end } else { 0 });
                break;
            }
            if depth == 0 && token.is(Punct::Comma) && !(is_variadic && call.arguments.len() + 1 == count) {
                call.arguments.push(std::mem::take(&mut argument));
            } else {
                argument.push(token);
            }
        }
        let is_bare = call.arguments.is_empty() && argument.is_empty();
        call.arguments.extend((count > 0 || !is_bare).then_some(argument));
        call.omits_rest = call.arguments.len() < count || (is_bare && self.standard.is_gnu);
        let given = call.arguments.len();
        call.arguments.extend((is_variadic && given < count).then(Vec::new));
        if call.arguments.len() != count {
            let message = format!("the macro `{}` takes {count} arguments, and is given {given}", self.spelling(&name));
            return error(call.span, message);
        }
        Ok(())
    }

    /// `body` with the call's arguments in it, and `#` and `##` applied.
    fn substitute(&mut self, call: &mut Call, mut body: &[Token]) -> Result<Vec<Token>> {
        let (mut result, mut is_pasted) = (Vec::<Token>::new(), false);
        while let Some(&first) = body.first() {
            if first.is(Punct::HashHash) {
                (body, is_pasted) = (&body[1..], true);
                continue;
            }
            let placed = Token { span: call.span, ..first };
            let mut piece = if first.is(Punct::Hash) && call.definition.parameters.is_some() {
                body = &body[1..];
                let Some(operand) = self.argument(call, &mut body, true)? else {
                    return error(first.span, "`#` needs a parameter after it");
                };
                vec![self.stringized(operand, placed)?]
            } else {
                let is_raw = is_pasted || body.get(1).is_some_and(|next| next.is(Punct::HashHash));
                self.argument(call, &mut body, is_raw)?.unwrap_or_else(|| {
                    body = &body[1..];
                    vec![placed]
                })
            };
            if piece.is_empty() {
                piece.push(Token { kind: NOTHING, text: None, ..placed });
            }
            let is_rest = call.rest().is_some() && call.parameter(&first) == call.rest();
            match result.pop_if(|_| std::mem::take(&mut is_pasted)) {
                Some(comma) if comma.is(Punct::Comma) && is_rest => {
                    result.extend((!call.omits_rest).then_some(comma));
                    piece[0].has_space &= piece[0].kind != NOTHING;
                }
                Some(left) => piece[0] = self.pasted(left, piece[0], call.span)?,
                None => piece[0].has_space = first.has_space,
            }
            self.spend(piece.len())?;
            result.extend(piece);
        }
        Ok(result)
    }

    /// If `body` starts with a parameter or `__VA_OPT__(…)`, takes that off and gives what it stands for.
    fn argument(&mut self, call: &mut Call, body: &mut &[Token], is_raw: bool) -> Result<Option<Vec<Token>>> {
        let Some(first) = body.first() else { return Ok(None) };
        if let Some(index) = call.parameter(first) {
            *body = &body[1..];
            return if is_raw { Ok(call.arguments[index].clone()) } else { self.expanded_argument(call, index) }
                .map(Some);
        }
        let Some(rest) = call.rest().filter(|_| self.spelling(first) == "__VA_OPT__") else { return Ok(None) };
        let is_plain = |&close: &usize| close > 1 && body[1..close].iter().all(|token| token.text != first.text);
        let Some(close) = token::closing(body, 1).filter(is_plain) else {
            return error(first.span, "`__VA_OPT__` needs parentheses, with no other `__VA_OPT__` in them");
        };
        let optional = &body[2..close];
        *body = &body[close + 1..];
        let is_absent = self.expanded_argument(call, rest)?.is_empty();
        self.substitute(call, if is_absent { &[] } else { optional }).map(Some)
    }

    fn expanded_argument(&mut self, call: &mut Call, index: usize) -> Result<Vec<Token>> {
        if let Some(known) = call.expanded.get(&index) {
            return Ok(known.clone());
        }
        let expanded = self.expand_all(call.arguments[index].clone())?;
        Ok(call.expanded.entry(index).or_insert(expanded).clone())
    }

    fn stringized(&mut self, tokens: Vec<Token>, place: Token) -> Result<Token> {
        let (mut text, mut has_space) = (String::new(), false);
        for token in tokens {
            has_space |= token.has_space;
            if token.kind != NOTHING {
                text.extend((std::mem::take(&mut has_space) && !text.is_empty()).then_some(' '));
                let is_literal = matches!(token.kind, PpTokenKind::StringLit | PpTokenKind::CharConst);
                text += &if is_literal { escaped(self.spelling(&token)) } else { self.spelling(&token).into() };
                self.spend(1 + self.spelling(&token).len() / BYTES_PER_TOKEN)?;
            }
        }
        Ok(Token { kind: PpTokenKind::StringLit, text: Some(self.names.intern(&format!("\"{text}\""))), ..place })
    }

    fn pasted(&mut self, left: Token, right: Token, span: Span) -> Result<Token> {
        if left.kind == NOTHING || right.kind == NOTHING {
            return Ok(Token { has_space: left.has_space, ..if left.kind == NOTHING { right } else { left } });
        }
        let text = [self.spelling(&left), self.spelling(&right)].concat();
        self.spend(text.len() / BYTES_PER_TOKEN)?;
        match token::lex(&text, span, self.names)[..] {
            [token] => Ok(Token { has_space: left.has_space, ..token }),
            _ => error(span, format!("`##` makes `{text}`, which is not one token")),
        }
    }

    /// The text that a built-in macro stands for.
    fn builtin(&mut self, name: Token, operand: Vec<Token>) -> Result<String> {
        // A pin must not depend on the folder that a file is in.
        let quoted = |file: u32| {
            let path = self.front.files.name(file);
            format!("\"{}\"", escaped(&Path::new(&path).file_name().unwrap_or_default().to_string_lossy()))
        };
        let (own_name, unit_name) = (quoted(name.span.file), quoted(self.includes.unit_file));
        let asked = self.spelling(&name).to_owned();
        let number = match &*asked {
            "__FILE__" | "__FILE_NAME__" => return Ok(self.input().presumed_name.clone().unwrap_or(own_name)),
            "__BASE_FILE__" => return Ok(unit_name),
            "__LINE__" => i64::from(self.front.files.line_number(name.span)) + self.input().line_shift,
            "__INCLUDE_LEVEL__" => self.inputs.len() as i64 - 1,
            "__COUNTER__" => {
                self.counter += 1;
                self.counter - 1
            }
            "__has_include" | "__has_include_next" => {
                let (header, is_quoted) = self.header_name(name.span, operand)?;
                self.find(&header, is_quoted, asked.ends_with("next")).is_some().into()
            }
            _ => {
                let has = match &*asked {
                    "__has_attribute" => rucc_gnu::has_attribute,
                    "__has_c_attribute" => rucc_gnu::has_c_attribute,
                    "__has_builtin" => rucc_gnu::has_builtin,
                    "__has_feature" => rucc_gnu::has_feature,
                    _ => rucc_gnu::has_extension,
                };
                let operand = self.expand_all(operand)?;
                let feature = operand.last().map_or("", |last| self.spelling(last));
                has(feature, rucc_gnu::Target::new("x86_64", "linux"), crate::front::GCC_VERSION).into()
            }
        };
        Ok(number.to_string())
    }
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"")
}
