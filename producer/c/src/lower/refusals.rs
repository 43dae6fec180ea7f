//! What is said about C that cannot be lowered.

use super::{Lowering, Result};
use crate::front::Unit;
use crate::library;
use crate::types::Kind;
use pcc_ir::{Diagnostic, Span};
use rucc_sema::{ExprId, ExprKind};
use rucc_types::TypeId;

/// The bytes of the largest object.
const OBJECT_BYTES: u64 = pcc_format::limits::BLOCK_UNITS as u64;

impl Lowering<'_> {
    /// An error in the current statement.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.frame.span, message)
    }

    pub fn error_at(&self, expr: ExprId, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.span_of(expr), message)
    }

    /// Where `expr` stands; in the library, the statement that led there.
    pub fn span_of(&self, expr: ExprId) -> Span {
        if self.unit.library.is_some() { self.frame.span } else { self.unit.span(self.unit.tast.expr_span(expr)) }
    }

    pub fn unsupported(&self, expr: ExprId) -> Diagnostic {
        let construct = match self.unit.tast[expr].kind {
            _ if self.unit.kind_of(expr) == Kind::Unsupported => {
                return self.unsupported_type(self.unit, self.unit.tast[expr].ty, self.span_of(expr));
            }
            ExprKind::Unary { operand, .. } | ExprKind::Cast(operand) | ExprKind::Convert { operand, .. }
                if self.unit.kind_of(operand) == Kind::Unsupported =>
            {
                return self.unsupported(operand);
            }
            ExprKind::Cast(_) | ExprKind::Convert { .. } => "this conversion",
            ExprKind::VaArg { .. } | ExprKind::VaStart { .. } | ExprKind::VaEnd { .. } | ExprKind::VaCopy { .. } => {
                "`__builtin_va_list`, unlike the `va_list` of <stdarg.h>,"
            }
            _ => "this compiler extension",
        };
        self.error_at(expr, format!("{construct} is not supported"))
    }

    pub fn unsupported_type(&self, unit: &Unit, ty: TypeId, span: Span) -> Diagnostic {
        Diagnostic::new(span, format!("the type `{}` is not supported", unit.spell(ty)))
    }

    pub fn undefined(&self, name: &str, mention: ExprId) -> Diagnostic {
        let message = match library::reason_for_lacking(name) {
            Some(reason) => format!("`{name}` is not supported: {reason}"),
            None => format!("`{name}` is defined neither in these files nor in the built-in library"),
        };
        self.error_at(mention, message)
    }

    /// The size of an object of type `ty`, if there can be one.
    pub fn object_size(&self, unit: &Unit, ty: TypeId, span: Span) -> Result<u64> {
        match unit.size(ty).filter(|_| unit.kind(unit.element(ty)) != Kind::Unsupported) {
            Some(size @ ..=OBJECT_BYTES) => Ok(size),
            Some(size) => {
                Err(Diagnostic::new(span, format!("this object has {size} bytes; the limit is {OBJECT_BYTES}")))
            }
            None => Err(self.unsupported_type(unit, unit.element(ty), span)),
        }
    }
}
