//! The `@` forms: the text of what the core has for C.

use crate::builder::Builder;
use pcc_format::limits::WINDOW_BYTES;
use pcc_ir::{Access, Binary, Check, Field, FloatBinary, FloatUnary, Layout, Op, Question, Span, Term, Unary, Var};
use std::sync::LazyLock;

pub type Word<'a> = (&'a str, Span);
pub type Number = (i64, Span);

/// One item of `@data`.
pub enum Element<'a> {
    Number(i64),
    Text(&'a str),
}

/// What stands before the `[` of a load or store.
pub const fn access_spelling(access: Access) -> &'static str {
    match access {
        Access::Cell => "",
        Access::I8 => "@i8",
        Access::I16 => "@i16",
        Access::I32 => "@i32",
        Access::I64 => "@i64",
        Access::Pointer => "@ptr",
        Access::U8 => "@u8",
        Access::U16 => "@u16",
        Access::U32 => "@u32",
    }
}

static OPERATORS: LazyLock<foldhash::HashMap<&str, Term>> = LazyLock::new(|| {
    let unary = Unary::ALL.iter().map(|&operator| (operator.spelling(), Term::Unary(operator)));
    let binary = Binary::ALL.iter().map(|&operator| (operator.spelling(), Term::Binary(operator)));
    let float_unary = FloatUnary::ALL.iter().map(|&operator| (operator.spelling(), Term::FloatUnary(operator)));
    let float_binary = FloatBinary::ALL.iter().map(|&operator| (operator.spelling(), Term::FloatBinary(operator)));
    let sized = [("@index", Term::Index(1)), ("@window", Term::Window(1)), ("@widen", Term::Widen)];
    unary.chain(binary).chain(float_unary).chain(float_binary).chain(sized).collect()
});

impl Builder<'_> {
    pub fn declare_flag(&mut self, (word, span): Word<'_>) {
        self.forbid_in_paper(span, &format!("`{word}`"));
        let is = |flag: &str| word.eq_ignore_ascii_case(flag);
        self.keeps_aborts |= is("@keep_aborts");
        self.is_numbered |= is("@numbered");
        self.byte_heap |= is("@bytes") || is("@numbered");
    }

    pub fn declare_layout(&mut self, (number, span): Number, fields: Vec<(Number, Option<Number>)>) {
        self.needing_bytes.get_or_insert(span);
        let next = self.layouts.len() as i64 + 1;
        if number != next {
            self.error(span, format!("layouts are numbered in order: expected {next}"));
        }
        let field = |(bytes, inner): (Number, Option<Number>)| Field {
            bytes: self.length(bytes, i32::MAX as u32),
            inner: inner.map(|inner| self.layout(inner)),
        };
        let fields: Vec<Field> = fields.into_iter().map(field).collect();
        if fields.iter().map(|field| u64::from(field.bytes)).sum::<u64>() > i32::MAX as u64 {
            self.error(span, format!("this layout is longer than {} bytes", i32::MAX));
        }
        self.layouts.push(Layout { fields });
    }

    pub fn layout(&mut self, (number, span): Number) -> u32 {
        if !(0..=self.layouts.len() as i64).contains(&number) {
            self.error(span, format!("layout {number} is not declared above"));
        }
        number as u32
    }

    pub fn length(&mut self, (length, span): Number, max: u32) -> u32 {
        if !(1..=i64::from(max)).contains(&length) {
            self.error(span, format!("expected a literal length from 1 to {max}"));
        }
        length as u32
    }

    pub fn access(&mut self, (word, span): Word<'_>) -> Access {
        let access = Access::ALL.into_iter().find(|&access| access_spelling(access).eq_ignore_ascii_case(word));
        access.unwrap_or_else(|| {
            self.error(span, format!("expected one of @i8 @u8 @i16 @u16 @i32 @u32 @i64 @ptr, found `{word}`"));
            Access::I8
        })
    }

    pub fn added_operator(&mut self, (word, span): Word<'_>, operands: u32) {
        self.forbid_in_paper(span, "an `@` operator");
        let known = OPERATORS.get(word).or_else(|| OPERATORS.get(word.to_ascii_lowercase().as_str()));
        let Some(&term) = known else { return self.reject_operator(span, format!("there is no operator `{word}`")) };
        let expected = term.arity() + usize::from(matches!(term, Term::Index(_) | Term::Window(_)));
        if operands as usize != expected {
            return self.reject_operator(span, wrong_count(word, expected, operands as usize));
        }
        let term = match term {
            Term::Index(_) => Term::Index(self.last_operand_as_length(span, i32::MAX as u32)),
            Term::Window(_) => Term::Window(self.last_operand_as_length(span, WINDOW_BYTES)),
            _ => term,
        };
        if term == Term::Widen {
            self.needing_numbers.get_or_insert(span);
        }
        self.push(term);
    }

    /// The terms are no longer one expression, but a program with errors is never linked.
    fn reject_operator(&mut self, span: Span, message: String) {
        self.error(span, message);
        self.push(Term::Nil);
    }

    fn last_operand_as_length(&mut self, span: Span, max: u32) -> u32 {
        self.needing_bytes.get_or_insert(span);
        let length = if let Some(Term::Int(length)) = self.terms.pop() { length } else { 0 };
        self.length((length, span), max)
    }

    pub fn added_statement(&mut self, (word, span): Word<'_>, volatile: bool) -> Op {
        let (op, expected) = match word.to_ascii_lowercase().as_str() {
            "@fill" => (Op::Fill { volatile }, 3),
            "@copy" => (Op::Copy, 3),
            "@eputc" => (Op::PutError, 1),
            "@exit" => (Op::Exit, 1),
            "@check_fill" => (Op::Check(Check::Fill), 2),
            "@check_copy" => (Op::Check(Check::Copy), 3),
            "@check_size" => (Op::Check(Check::Size), 1),
            "@check_divisor" => (Op::Check(Check::Divisor), 1),
            "@reply" => (Op::Reply, 1),
            "@give_back" => (Op::GiveBack(self.first_operand_as_index(span, 255) as u8), 1),
            _ => {
                self.error(span, format!("there is no statement `{word}`"));
                return Op::Assert;
            }
        };
        if volatile && !matches!(op, Op::Fill { .. }) {
            self.error(span, "only a store or `@fill` can be `volatile`");
        } else if self.operands.len() != expected {
            self.error(span, wrong_count(word, expected, self.operands.len()));
        }
        op
    }

    /// `@check_load([…])` or `@check_store([…])`
    pub fn check_of_access(&mut self, (word, span): Word<'_>, (access, offset): (Access, i32)) -> Op {
        let access = access.for_store();
        if word.eq_ignore_ascii_case("@check_store") {
            return Op::Check(Check::Store { offset, access });
        }
        if !word.eq_ignore_ascii_case("@check_load") {
            self.error(span, "only `@check_load` and `@check_store` take a cell");
        }
        Op::Check(Check::Load { offset, access })
    }

    /// A statement that gives a value.
    pub fn added_action(&mut self, to: Option<Var>, (word, span): Word<'_>, layout: Option<Number>) -> Op {
        let name = word.to_ascii_lowercase();
        if layout.is_some() && !name.starts_with("@borrow") {
            self.error(span, format!("`{word}` makes no block, so it takes no layout"));
        }
        if name == "@import" {
            return self.import(to, span);
        }
        let Some(to) = to else {
            self.error(span, format!("`{word}` gives a value: write `x := {word}(…)`"));
            return Op::Assert;
        };
        let ask = |question| (Op::Ask { to, question }, 0);
        let (op, expected) = match name.as_str() {
            "@size" => (Op::Size(to), 1),
            "@number" => (Op::Number(to), 1),
            "@address" => (Op::Address(to), 1),
            "@time" => ask(Question::Time),
            "@clock" => ask(Question::Clock),
            "@flush" => ask(Question::Flush),
            "@argument_byte" => ask(Question::ArgumentByte),
            "@await" => ask(Question::Await),
            "@argument" => ask(Question::Argument(self.first_operand_as_index(span, 255) as u8)),
            _ => {
                let (layout, argument) = (self.optional_layout(layout), self.first_operand_as_index(span, 255) as u8);
                (Op::Borrow { to, layout, argument, is_writable: name == "@borrow" }, 1)
            }
        };
        if self.operands.len() != expected {
            self.error(span, wrong_count(word, expected, self.operands.len()));
        }
        op
    }

    pub fn optional_layout(&mut self, layout: Option<Number>) -> u32 {
        layout.map_or(0, |number| self.layout(number))
    }

    pub fn first_operand_as_index(&mut self, span: Span, max: u32) -> u32 {
        let index = (!self.operands.is_empty()).then(|| self.operands.remove(0)).and_then(|first| first.as_int());
        index.and_then(|index| u32::try_from(index).ok()).filter(|&index| index <= max).unwrap_or_else(|| {
            self.error(span, format!("the first argument must be a literal from 0 to {max}"));
            0
        })
    }

    /// `@data`, or with a target and a layout `@constant`.
    pub fn data(&mut self, constant: Option<(Var, u32)>, word: Word<'_>, elements: &[(Element<'_>, Span)], span: Span) {
        let element = self.access(word);
        let width = element.width() as usize;
        let mut bytes = Vec::with_capacity(elements.len() * width);
        for &(ref item, span) in elements {
            match *item {
                Element::Number(value) if width == 8 || (-1 << (8 * width - 1)..1 << (8 * width)).contains(&value) => {
                    bytes.extend_from_slice(&value.to_le_bytes()[..width]);
                }
                Element::Number(value) => self.error(span, format!("{value} does not fit `{}`", word.0)),
                Element::Text(_) if width > 1 => self.error(span, "a string needs `@i8` or `@u8`"),
                Element::Text(text) => match unescape(text) {
                    Some(text) => bytes.extend(text),
                    None => self.error(span, r#"expected a string that is not empty, with the escapes \n \t \0 \\ \""#),
                },
            }
        }
        if element == Access::Pointer {
            self.error(word.1, "`@data` holds integers, not addresses");
        }
        let op = constant.map_or(Op::Data { element }, |(to, layout)| Op::Constant { to, layout, start: 0, element });
        self.emit(op, span);
        self.scope.body.last_mut().expect("a statement was just emitted").data = bytes.into();
    }
}

/// Each byte that a string writes with a backslash, and the letter after it.
pub const ESCAPES: [(u8, u8); 5] = [(b'\n', b'n'), (b'\t', b't'), (0, b'0'), (b'\\', b'\\'), (b'"', b'"')];

fn unescape(quoted: &str) -> Option<Vec<u8>> {
    let mut rest = quoted[1..quoted.len() - 1].bytes();
    let mut bytes = Vec::new();
    while let Some(mut byte) = rest.next() {
        if byte == b'\\' {
            let letter = rest.next()?;
            byte = ESCAPES.iter().find(|escape| escape.1 == letter)?.0;
        }
        bytes.push(byte);
    }
    Some(bytes).filter(|bytes| !bytes.is_empty())
}

pub fn wrong_count(name: &str, expected: usize, given: usize) -> String {
    let plural = if expected == 1 { "" } else { "s" };
    format!("`{name}` takes {expected} argument{plural}, but is given {given}")
}
