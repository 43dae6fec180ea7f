//! The text of a module's interface: `@export`, `@extern` and `@import`.

use crate::additions::{Number, Word, wrong_count};
use crate::builder::Builder;
use crate::token::Name;
use pcc_ir::{Function, Op, Parameter, Scalar, Span, Var};

/// A type's name, and for a pointer its length and shape.
type Spelled<'a> = (Name<'a>, Option<(Number, i64)>);

impl Builder<'_> {
    pub fn declare_function(&mut self, kind: &str, (name, span): Word<'_>, spelled: &[Spelled<'_>], result: Name<'_>) {
        self.needing_numbers.get_or_insert(span);
        let name = name.trim_matches('"');
        if name.is_empty() || !name.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\') {
            self.error(span, "the name of an export or import is printable ASCII, with no space or backslash");
        }
        let parameters: Vec<Parameter> = spelled.iter().map(|&spelled| self.parameter(spelled)).collect();
        for (index, parameter) in parameters.iter().enumerate() {
            let is_counted = matches!(parameter, Parameter::Pointer { is_counted: true, .. });
            if is_counted && parameters.get(index + 1) != Some(&Parameter::Scalar(Scalar::Size)) {
                self.error(spelled[index].0.span, "a buffer is followed by its `size`");
            }
        }
        let (is_export, result) = (kind.eq_ignore_ascii_case("@export"), self.scalar(result, &Scalar::ALL));
        self.interface.push(Function { name: name.into(), is_export, result, parameters });
    }

    fn parameter(&mut self, (name, pointer): Spelled<'_>) -> Parameter {
        let Some((bytes, shape)) = pointer else {
            return if name.text == "text" {
                Parameter::Text
            } else {
                Parameter::Scalar(self.scalar(name, &Scalar::ALL[1..]))
            };
        };
        let kind = name.text.strip_prefix("const_").unwrap_or(name.text);
        if !matches!(kind, "object" | "buffer") {
            self.error(name.span, "expected `object`, `buffer`, `const_object` or `const_buffer`");
        }
        let bytes = self.length(bytes, i32::MAX as u32);
        Parameter::Pointer { bytes, shape: shape as u32, is_counted: kind == "buffer", is_writable: kind == name.text }
    }

    fn scalar(&mut self, name: Name<'_>, allowed: &[(Scalar, &str)]) -> Scalar {
        allowed.iter().find(|scalar| scalar.1 == name.text).map(|scalar| scalar.0).unwrap_or_else(|| {
            let names: Vec<&str> = allowed.iter().map(|scalar| scalar.1).collect();
            self.error(name.span, format!("expected one of {}, found `{}`", names.join(" "), name.text));
            Scalar::I64
        })
    }

    pub fn import(&mut self, to: Option<Var>, span: Span) -> Op {
        let function = self.first_operand_as_index(span, u32::MAX);
        match self.interface.get(function as usize).filter(|function| !function.is_export) {
            None => self.error(span, format!("function {function} is not declared above with `@extern`")),
            Some(import) if import.parameters.len() != self.operands.len() => {
                self.error(span, wrong_count(&import.name, import.parameters.len(), self.operands.len()));
            }
            Some(_) => {}
        }
        Op::Import { to, function }
    }
}
