//! What each kind of doubt says.

use super::scene::{Scene, describe, quote};
use super::{Words, expression};
use pcc_analysis::Cause;
use pcc_ir::{Binary, Op, Term};

impl Scene<'_> {
    pub fn words(&self) -> Words {
        let (actor, pointer, block) = (self.actor(), self.pointer(), self.block());
        let (message, needed, help) = match self.doubt.cause {
            Cause::OutOfBounds { offset, width, length } => return self.out_of_bounds(offset, width, length),
            Cause::NoMeasure => return self.endless_loop(),
            Cause::Null => (format!("{pointer} may be null"), "a pointer to a block", Some("test the pointer first")),
            Cause::NotAnAddress => (
                format!("nothing shows what {pointer} points to"),
                "a pointer whose block is known",
                Some("keep an index into an array, in place of a pointer that is stored or made from an integer"),
            ),
            Cause::Ended => (
                format!("{pointer} may point into {block} after it is freed or out of scope"),
                "a block that has not ended",
                Some("use it before any call that may free it, or make it static"),
            ),
            Cause::ReadOnly => (format!("{actor} may change {block}, which is read-only"), "a writable block", None),
            Cause::NotTheStart => {
                (format!("{pointer} may not be the start of its block"), "the pointer that the allocation gave", None)
            }
            Cause::Unterminated => (
                format!("nothing shows that the string which {actor} takes ends inside {block}"),
                "a 0 byte within the block",
                Some("pass a literal, or a buffer and its length"),
            ),
            Cause::NegativeSize(range) => {
                let size = quote(self.argument(self.stmt().operands.len() - 1), "the size");
                (
                    format!("{actor} may get a negative size: {size} {}", describe(range)),
                    "a size of at least 0",
                    Some("test the size first"),
                )
            }
            Cause::ZeroDivisor(range) => {
                let text = self.own_text().and_then(expression::divisor);
                let divisor = format!("the divisor {}", quote(text, &format!("in {actor}")));
                let message = format!("{divisor} {} 0", if range == (0, 0) { "is" } else { "may be" });
                (message, "a divisor other than 0", Some("test that the divisor is above 0, or that it is below"))
            }
            Cause::NotAnInteger => (
                format!("{actor} may get a value that is no number, such as a pointer that has left its block"),
                "a number, or a pointer inside its block",
                None,
            ),
            Cause::Recursion => (
                format!("{actor} may recurse, so the depth of calls has no bound"),
                "a program without recursion",
                Some("use a loop, and an array of fixed size as its stack"),
            ),
        };
        Words { message, known: self.known(), needed: Some(needed.into()), help }
    }

    fn endless_loop(&self) -> Words {
        let is_own = self.shown == self.index
            && expression::call(self.text()).is_none_or(|(name, _)| name == "while" || name == "for");
        let (message, help) = match self.wrapping_counter() {
            _ if !is_own => (
                format!("{} runs a loop for which no bound is found", self.actor()),
                "give it a length, or use a counted loop of your own",
            ),
            Some(message) => (message, "give the counter a wider type, or test the limit first"),
            None => (
                "no bound is found for this loop".into(),
                "count the rounds as well, as in `for (n = 0; n < MAX && …; n++)`",
            ),
        };
        let needed = Some("a number that gets closer to a limit in every round".into());
        Words { message, known: self.known(), needed, help: Some(help) }
    }

    /// The guard is `counter < limit`, and the counter's type cannot hold every limit.
    fn wrapping_counter(&self) -> Option<String> {
        let guard = self.stmt().operands.first().filter(|_| self.stmt().op == Op::While)?;
        let [Term::Var(counter), Term::Var(limit), Term::Binary(Binary::Lt | Binary::Le)] = *guard.terms() else {
            return None;
        };
        let highest = |var| self.doubt.values.iter().find(|&&(other, _)| other == var).map(|&(_, (_, high))| high);
        let (top, reach) = (highest(counter)?, highest(limit)?);
        let [counter, limit] = [counter, limit].map(|var| self.statements.name(self.index, var));
        (top < reach && top.trailing_ones() >= 7 && top.count_ones() == top.trailing_ones()).then(|| {
            format!("this loop may not end: `{limit}` may be {reach}, and `{counter}` wraps around after {top}")
        })
    }
}
