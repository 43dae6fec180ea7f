//! All that a running program reaches outside its own memory.

use crate::{Argument, Function, Host, Interrupt, Number, Value};
use pcc_format::instruction::Question;
use pcc_format::interface::Parameter;

/// An export or import, and for an import the host's number for it.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Link<'a> {
    pub function: Function<'a>,
    pub number: u32,
}

/// The call of an export that a module is serving.
#[derive(Clone, Copy, Debug, Default)]
pub struct Request {
    /// The export's index.
    pub export: u32,
    /// The result so far.
    pub reply: i64,
}

/// The host, and the call in progress.
pub struct World<'w, 'b> {
    /// The host.
    pub host: &'w mut dyn Host,
    /// The module's interface, by index.
    pub links: &'w [Link<'w>],
    /// The call.
    pub request: &'w mut Request,
    /// Its arguments, which fit the export. There are none while the program starts.
    pub arguments: &'w mut [Argument<'b>],
}

impl<'w> World<'w, '_> {
    /// `print`.
    pub fn print(&mut self, value: Value) -> Result<(), Interrupt> {
        match value {
            Value::Nil => self.host.write(b"nil\n"),
            Value::Int(value) => self.host.write(decimal_line(value, &mut [0; LINE_BYTES])),
            Value::Address { .. } => self.host.write(b"address\n"),
        }
    }

    /// The index of the export that was called.
    pub fn export(&self) -> i64 {
        self.request.export.into()
    }

    /// The answer to a question. An engine stops at [`Question::Await`], and asks when it is run again.
    pub fn ask(&mut self, question: Question) -> Result<i64, Interrupt> {
        Ok(match question {
            Question::Time => self.host.unix_time().unwrap_or(-1),
            Question::Clock => self.host.processor_microseconds().unwrap_or(-1),
            Question::Flush => self.host.flush_output().map(|()| 0)?,
            Question::ArgumentByte => self.host.next_argument_byte().map_or(-1, i64::from),
            Question::Await => self.export(),
            Question::Argument(index) => self.argument(index).unwrap_or(0),
        })
    }

    /// The function with this index. The format's reader has seen that each `@import` has one.
    pub fn function(&self, index: u32) -> Function<'w> {
        self.links[index as usize].function
    }

    /// Calls an import, and gives its result as the program holds it.
    pub fn import(&mut self, index: u32, arguments: &mut [Argument<'_>]) -> Result<i64, Interrupt> {
        let link = self.links.get(index as usize).ok_or(Interrupt)?;
        Ok(self.host.call_import(link.number, arguments)?.held_as(link.function.result()))
    }

    /// The bytes that the host lent for this parameter of the export. `None` is a null pointer, or no pointer.
    pub fn lent(&self, index: u8) -> Option<&[u8]> {
        let (position, _, is_count) = self.find(index)?;
        self.arguments.get(position).filter(|_| !is_count)?.bytes()
    }

    /// The same, if the module may write them.
    pub fn lent_mut(&mut self, index: u8) -> Option<&mut [u8]> {
        let (position, Parameter::Pointer { is_writable: true, .. }, false) = self.find(index)? else { return None };
        if let Argument::BytesMut(bytes) = self.arguments.get_mut(position)? { Some(bytes) } else { None }
    }

    /// `@reply`.
    pub fn reply(&mut self, value: i64) {
        self.request.reply = value;
    }

    fn argument(&self, index: u8) -> Option<i64> {
        let (position, parameter, is_count) = self.find(index)?;
        Some(match (parameter, self.arguments.get(position)?) {
            (Parameter::Scalar(scalar), &Argument::Number(number)) => Number::held_as(number, scalar),
            (Parameter::Pointer { bytes, .. }, lent) if is_count => (lent.bytes()?.len() / bytes as usize) as i64,
            (_, lent) => lent.bytes()?.len() as i64,
        })
    }

    /// The argument that C's parameter `index` belongs to, that argument's type, and whether `index` is its count.
    fn find(&self, index: u8) -> Option<(usize, Parameter, bool)> {
        let mut left = index;
        for (position, parameter) in self.links.get(self.request.export as usize)?.function.arguments().enumerate() {
            let width = 1 + u8::from(matches!(parameter, Parameter::Pointer { is_counted: true, .. }));
            if left < width {
                return Some((position, parameter, left == 1));
            }
            left -= width;
        }
        None
    }
}

/// A sign, 19 digits and a newline.
const LINE_BYTES: usize = 21;

/// Written out because `core::fmt` is large for a microcontroller.
fn decimal_line(value: i64, line: &mut [u8; LINE_BYTES]) -> &[u8] {
    let (mut start, mut rest) = (LINE_BYTES - 1, value.unsigned_abs());
    line[start] = b'\n';
    while rest > 0 || start == LINE_BYTES - 1 {
        start -= 1;
        line[start] = b'0' + (rest % 10) as u8;
        rest /= 10;
    }
    if value < 0 {
        start -= 1;
        line[start] = b'-';
    }
    &line[start..]
}
