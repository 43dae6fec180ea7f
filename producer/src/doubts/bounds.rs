//! What an access says that may leave its block.

use super::Words;
use super::expression::{self, Subscript};
use super::scene::{Range, Scene, counted, describe, quote};
use pcc_ir::{Op, Term};

/// No block is longer, so a value beyond it stands for "no limit is known".
const HUGE: i64 = 1 << 30;

impl Scene<'_> {
    /// `offset` is that of the first unit, `width` that of the access, and `length` that of the block or member.
    pub fn out_of_bounds(&self, offset: Range, width: Range, length: Range) -> Words {
        let by_index = self.own_text().and_then(expression::subscript).and_then(|it| self.by_index(it, offset, length));
        by_index.unwrap_or_else(|| self.by_units(offset, width, length))
    }

    /// In elements, if the access is `array[index]` from the array's start.
    fn by_index(&self, Subscript { array, index }: Subscript<'_>, offset: Range, length: Range) -> Option<Words> {
        let terms = self.stmt().operands.get(self.doubt.operand)?.terms();
        let stride = match (terms.last()?, self.stmt().op) {
            (&Term::Index(stride), _) => i64::from(stride),
            (_, Op::Load { access, .. } | Op::Store { access, .. }) if self.text().ends_with(']') => {
                access.width().into()
            }
            _ => return None,
        };
        let derived = (offset.0.div_euclid(stride), offset.1.div_euclid(stride));
        let stated = self.values().find(|&(name, _)| name == index).map(|(_, range)| range);
        let is_named = self.allocations().any(|allocation| self.variable_of(allocation) == Some(array));
        let is_member = terms.iter().any(|term| matches!(term, Term::Window(_)));
        let is_from_start = is_named && !array.contains('[') || is_member || stated.is_some_and(|it| it.0 == derived.0);
        let (low, high) = is_from_start.then(|| stated.unwrap_or(derived))?;
        let (array, index, count) =
            (quote(Some(array), "the array"), quote(Some(index), "the index"), length.0 / stride);
        let has = format!(
            "{array} {} {}",
            if length.0 == length.1 { "has" } else { "may have only" },
            counted(count, "element")
        );
        let verb = if low == high { "is" } else { "may be" };
        let message = match (low < 0, high >= count) {
            (false, true) if length.0 != length.1 && high >= HUGE => {
                format!("nothing shows that {index} is below the length of {array}")
            }
            (false, true) if high == count || low == high => format!("{index} {verb} {high}, and {has}"),
            (false, true) if high <= u32::MAX.into() => format!("{index} may be as high as {high}, and {has}"),
            (false, true) => format!("{index} has no known upper limit, and {has}"),
            (true, false) if low > -HUGE => format!("{index} {verb} {low}, which is before the start of {array}"),
            (true, false) => format!("{index} may be negative, which is before the start of {array}"),
            (true, true) if low > -HUGE && high < HUGE => {
                format!("{index} may be anything from {low} to {high}, and {has}")
            }
            (true, true) => format!("{index} may be negative or too high, and {has}"),
            (false, false) => return None,
        };
        let (mut known, is_fixed) = (self.known(), length.0 == length.1);
        known.extend(stated.is_none().then(|| format!("{index} {}", describe((low, high)))));
        let limit = if is_fixed { count.to_string() } else { format!("the length of {array}") };
        let help = match is_fixed {
            true => "test the index first, or mask it",
            false => "test the index against the length that comes with the pointer",
        };
        Some(Words { message, known, needed: Some(format!("0 ≤ {index} < {limit}")), help: Some(help) })
    }

    fn by_units(&self, offset: Range, width: Range, length: Range) -> Words {
        let (actor, unit, end) = (self.actor(), self.unit(), offset.1.saturating_add(width.1));
        let terms = self.stmt().operands.get(self.doubt.operand).map_or(&[][..], |operand| operand.terms());
        let is_member = terms.iter().any(|term| matches!(term, Term::Window(_)));
        let block = if is_member { quote(self.argument(self.doubt.operand), "the array") } else { self.block() };
        let verb = match (self.stmt().op, self.doubt.operand) {
            (Op::Load { .. }, _) | (Op::Copy, 1) => "read",
            (Op::Store { .. } | Op::Fill { .. } | Op::Data { .. } | Op::Copy, _) => "write",
            _ => "reach",
        };
        let has = format!("{} {}", if length.0 == length.1 { "has" } else { "may have only" }, counted(length.0, unit));
        let message = if offset.0 < 0 && offset.0 > -HUGE && end <= length.0 {
            format!("{actor} may {verb} {} before the start of {block}", counted(-offset.0, unit))
        } else if offset.0 < 0 || end >= HUGE || end <= length.0 {
            let size = if length.0 == length.1 { format!(", which {has}") } else { String::new() };
            format!("nothing shows that {actor} stays inside {block}{size}")
        } else if offset == (0, 0) {
            format!("{actor} may {verb} {}, and {block} {has}", counted(width.1, unit))
        } else {
            format!("{actor} may {verb} up to {unit} {} of {block}, which {has}", end - 1)
        };
        let mut known = self.known();
        known.extend((offset != (0, 0)).then(|| format!("the offset {}", describe(offset))));
        known.extend((width.0 != width.1).then(|| format!("the number of {unit}s {}", describe(width))));
        let size = if width.0 == width.1 { width.0.to_string() } else { format!("the number of {unit}s") };
        let limit = if length.0 == length.1 { length.0.to_string() } else { format!("the length of {block}") };
        let needed = match offset {
            (0, 0) => format!("{size} ≤ {limit}"),
            _ => format!("0 ≤ the offset, and the offset + {size} ≤ {limit}"),
        };
        let help = match self.own_text() {
            _ if width.0 != width.1 => "test the length first",
            None if self.is_c() => "use a form that takes a length, or a counted loop of your own",
            _ => "compare the pointer with the end of its block first",
        };
        Words { message, known, needed: Some(needed), help: Some(help) }
    }
}
