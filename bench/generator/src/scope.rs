//! What a statement may name, and random expressions over it.
//!
//! Every expression has type `unsigned`, has no side effect, and is defined for all values.

use fastrand::Rng;

/// How far back among the visible names an expression usually looks.
const RECENT: usize = 12;

/// A value that can be read and written.
#[derive(Clone)]
pub struct Place {
    pub text: String,
    /// Whether its type is narrower than `unsigned`.
    pub narrow: bool,
}

impl Place {
    pub fn word(text: impl Into<String>) -> Self {
        Self { text: text.into(), narrow: false }
    }

    pub fn read(&self) -> String {
        if self.narrow { format!("(unsigned){}", self.text) } else { self.text.clone() }
    }
}

/// An array of the module's state.
#[derive(Clone)]
pub struct Array {
    pub name: String,
    pub length: usize,
    pub element: &'static str,
    /// The member that holds an element's value, with its dot, if the elements are structs.
    pub member: &'static str,
}

impl Array {
    pub fn at(&self, index: &str) -> Place {
        Place { text: format!("{}[{index}]{}", self.name, self.member), narrow: self.element == "unsigned char" }
    }
}

#[derive(Default)]
pub struct Scope {
    /// Fields and globals of the module.
    pub state: Vec<Place>,
    pub arrays: Vec<Array>,
    /// Parameters, locals and what local pointers reach, innermost last.
    pub locals: Vec<Place>,
    /// Locals that nothing has read yet. Expressions prefer them, or most of the code would be dead.
    pub unread: Vec<String>,
}

pub fn pick<'a, T>(rng: &mut Rng, items: &'a [T]) -> &'a T {
    &items[rng.usize(..items.len())]
}

pub fn constant(rng: &mut Rng) -> String {
    match rng.u8(..10) {
        0 => format!("{:#x}u", rng.u32(..) | 1),
        1 | 2 => format!("{}u", rng.u32(16..1000)),
        _ => format!("{}u", rng.u32(2..16)),
    }
}

impl Scope {
    pub fn place(&self, rng: &mut Rng) -> Place {
        match rng.u8(..20) {
            0..6 => pick(rng, &self.state).clone(),
            6..8 => {
                let array = pick(rng, &self.arrays);
                array.at(&format!("{} % {}", self.local(rng).read(), array.length))
            }
            _ => self.local(rng).clone(),
        }
    }

    fn local(&self, rng: &mut Rng) -> &Place {
        let skipped = if rng.u8(..8) == 0 { 0 } else { self.locals.len().saturating_sub(RECENT) };
        pick(rng, &self.locals[skipped..])
    }

    pub fn operand(&mut self, rng: &mut Rng) -> String {
        if rng.bool()
            && let Some(name) = self.unread.pop()
        {
            return name;
        }
        self.place(rng).read()
    }

    pub fn expression(&mut self, rng: &mut Rng) -> String {
        let left = self.operand(rng);
        match rng.u8(..16) {
            0..3 => left,
            3..6 => format!("{left} {} {}", pick(rng, &["+", "-", "*", "^", "|", "/", "%"]), constant(rng)),
            6..10 => format!("{left} {} {}", pick(rng, &["+", "+", "-", "^"]), self.operand(rng)),
            10..12 => format!("{left} * {} + {}", constant(rng), self.operand(rng)),
            12 => format!("({left} >> {}) & {:#x}u", rng.u8(1..12), (1u32 << rng.u8(3..13)) - 1),
            13 => format!("({left} << {}) ^ {}", rng.u8(1..12), self.operand(rng)),
            14 => format!("({left} + {}) / {}", self.operand(rng), constant(rng)),
            _ => format!("{} ? {left} : {}", self.comparison(rng), constant(rng)),
        }
    }

    fn comparison(&mut self, rng: &mut Rng) -> String {
        let left = self.operand(rng);
        match rng.u8(..5) {
            0 => format!("({left} & {}u)", 1 << rng.u8(..6)),
            1 => format!("{left} % {}u {} 0", rng.u8(2..8), pick(rng, &["==", "!="])),
            2 => format!("{left} > {}", constant(rng)),
            _ => format!("{left} {} {}", pick(rng, &["<", "<=", ">", "!="]), self.operand(rng)),
        }
    }

    pub fn condition(&mut self, rng: &mut Rng) -> String {
        let first = self.comparison(rng);
        if rng.u8(..5) > 0 { first } else { format!("{first} {} {}", pick(rng, &["&&", "||"]), self.comparison(rng)) }
    }
}
