//! Prints postfix terms as infix text, with the fewest parentheses that read back the same.

use super::Printer;
use pcc_ir::{Binary, Expr, Term, Unary};

const NOT: u8 = 3;
const SUM: u8 = 9;
const NEGATION: u8 = 11;
const ATOM: u8 = 12;

/// What is still to be printed, last first.
pub enum Task {
    /// The operand that ends at this term, in parentheses if it binds looser than this.
    Operand(usize, u8),
    Text(&'static str),
    Infix(Binary),
    Length(u32),
}

const fn precedence(term: Term) -> u8 {
    match term {
        Term::Binary(Binary::Or) => 1,
        Term::Binary(Binary::And) => 2,
        Term::Unary(Unary::Not) => NOT,
        Term::Binary(operator) if operator.is_comparison() => 4,
        Term::Binary(Binary::BitOr) => 5,
        Term::Binary(Binary::BitXor) => 6,
        Term::Binary(Binary::BitAnd) => 7,
        Term::Binary(Binary::Shl | Binary::Shr) => 8,
        Term::Binary(Binary::Add | Binary::Sub) => SUM,
        Term::Binary(Binary::Mul | Binary::Div | Binary::Rem) => 10,
        Term::Unary(Unary::Neg) => NEGATION,
        _ => ATOM,
    }
}

impl Printer<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) {
        self.terms(expr.terms(), 0);
    }

    /// Prints `base + offset` so that the parser splits it the same way.
    pub(super) fn address(&mut self, base: &Expr, offset: i32) {
        let ends_in_sum = matches!(base.terms(), [.., Term::Binary(Binary::Add | Binary::Sub)]);
        if offset == 0 && !(ends_in_sum && base.clone().split_offset().0 != *base) {
            return self.expr(base);
        }
        self.terms(base.terms(), SUM);
        self.text(if offset < 0 { " - " } else { " + " });
        self.number(offset.unsigned_abs());
    }

    fn terms(&mut self, terms: &[Term], loosest: u8) {
        self.starts.clear();
        for (at, term) in terms.iter().enumerate() {
            let start = (0..term.arity()).fold(at, |end, _| self.starts[end - 1]);
            self.starts.push(start);
        }
        self.operand(terms, terms.len() - 1, loosest);
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Operand(at, loosest) => self.operand(terms, at, loosest),
                Task::Text(text) => self.text(text),
                Task::Infix(operator) => self.out.extend([" ", operator.spelling(), " "]),
                Task::Length(length) => {
                    self.text(", ");
                    self.number(length);
                }
            }
        }
    }

    fn operand(&mut self, terms: &[Term], at: usize, loosest: u8) {
        let (term, binding) = (terms[at], precedence(terms[at]));
        if binding < loosest {
            self.text("(");
            self.tasks.push(Task::Text(")"));
        }
        match term {
            Term::Int(value) => self.number(value),
            Term::Nil => self.text("nil"),
            Term::Var(var) => self.variable(var),
            Term::Unary(Unary::Not) => {
                self.text("not ");
                self.tasks.push(Task::Operand(at - 1, NOT));
            }
            Term::Unary(Unary::Neg) => {
                self.text("-");
                // Without parentheses, a negated literal would read back as one literal.
                self.tasks.push(Task::Operand(at - 1, ATOM + u8::from(matches!(terms[at - 1], Term::Int(_)))));
            }
            Term::Binary(operator) if binding < ATOM => {
                let left = Task::Operand(self.starts[at - 1] - 1, binding);
                self.tasks.extend([Task::Operand(at - 1, binding + 1), Task::Infix(operator), left]);
            }
            Term::Unary(operator) => self.applied(operator.spelling(), term, at),
            Term::Binary(operator) => self.applied(operator.spelling(), term, at),
            Term::FloatUnary(operator) => self.applied(operator.spelling(), term, at),
            Term::FloatBinary(operator) => self.applied(operator.spelling(), term, at),
            Term::Index(_) => self.applied("@index", term, at),
            Term::Window(_) => self.applied("@window", term, at),
            Term::Widen => self.applied("@widen", term, at),
        }
    }

    fn applied(&mut self, name: &str, term: Term, at: usize) {
        self.out.extend([name, "("]);
        self.tasks.push(Task::Text(")"));
        if let Term::Index(length) | Term::Window(length) = term {
            self.tasks.push(Task::Length(length));
        }
        self.tasks.push(Task::Operand(at - 1, 0));
        if term.arity() == 2 {
            self.tasks.extend([Task::Text(", "), Task::Operand(self.starts[at - 1] - 1, 0)]);
        }
    }
}
