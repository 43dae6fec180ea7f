//! Questions about the form of an expression.

use crate::front::Unit;
use crate::types::Kind;
use crate::usage::operands;
use rucc_ast::UnaryOp;
use rucc_sema::{Conversion, DeclId, ExprId, ExprKind};
use rucc_types::TypeId;

impl Unit<'_> {
    pub fn without_conversions(&self, mut expr: ExprId) -> ExprId {
        while let ExprKind::Convert { operand, .. } = self.tast[expr].kind {
            expr = operand;
        }
        expr
    }

    /// A pointer before it became another pointer.
    pub fn without_conversions_of_pointer(&self, mut expr: ExprId) -> ExprId {
        while let ExprKind::Convert { kind: Conversion::Pointer, operand } = self.tast[expr].kind {
            expr = operand;
        }
        expr
    }

    /// Whether `pointer` is a cast of a pointer to another type.
    pub fn changes_pointee(&self, pointer: ExprId) -> bool {
        let pointee = |expr: ExprId| self.pointee(self.tast[expr].ty).map(|ty| self.bare(ty));
        matches!(self.tast[pointer].kind, ExprKind::Cast(operand)
            if pointee(operand).is_some_and(|from| Some(from) != pointee(pointer)))
    }

    /// The struct, or array of them, that `pointer` points to.
    pub fn record_pointee(&self, pointer: ExprId) -> Option<TypeId> {
        self.pointee(self.tast[pointer].ty).filter(|&ty| self.kind(self.element(ty)) == Kind::Record)
    }

    /// What `pointer` points to, if that has a size.
    pub fn sized_pointee(&self, pointer: ExprId) -> Option<TypeId> {
        let is_sized = |kind: Kind| kind.is_scalar() || kind == Kind::Record;
        self.pointee(self.tast[pointer].ty).filter(|&ty| is_sized(self.kind(self.element(ty))))
    }

    pub fn is_same_record(&self, ty: TypeId, expr: ExprId) -> bool {
        self.bare(ty) == self.bare(self.tast[expr].ty)
    }

    /// Whether `lvalue` is volatile, or a member of something that is.
    pub fn is_volatile_object(&self, lvalue: ExprId) -> bool {
        self.is_volatile(self.tast[lvalue].ty)
            || match self.tast[lvalue].kind {
                ExprKind::Member { base, .. } => self.is_volatile_object(base),
                ExprKind::Subscript { base, .. } | ExprKind::Unary { op: UnaryOp::Deref, operand: base } => {
                    matches!(self.tast[base].kind, ExprKind::Convert { kind: Conversion::ArrayDecay, operand }
                        if self.is_volatile_object(operand))
                }
                _ => false,
            }
    }

    /// Whether `expr` has only operators and literal numbers.
    pub fn is_made_of_literals(&self, expr: ExprId) -> bool {
        match self.tast[expr].kind {
            ExprKind::Const(_) => true,
            ExprKind::Decl(_) | ExprKind::Str(_) => false,
            kind => operands(kind).is_some_and(|mut all| all.all(|operand| self.is_made_of_literals(operand))),
        }
    }

    /// The bytes before the first zero, if `expr` is a string literal.
    pub fn string(&self, expr: ExprId) -> Option<Vec<u8>> {
        let ExprKind::Str(string) = self.tast[self.without_conversions(expr)].kind else { return None };
        Some(self.tast[string].bytes(self.target).into_iter().take_while(|&byte| byte != 0).collect())
    }
}

/// The function that `callee` names, under any `*` and `&`.
pub fn named_function(unit: &Unit, callee: ExprId) -> Option<DeclId> {
    match unit.tast[callee].kind {
        ExprKind::Decl(decl) if unit.kind_of(callee) == Kind::Function => Some(decl),
        ExprKind::Convert { kind: Conversion::FunctionDecay, operand }
        | ExprKind::Unary { op: UnaryOp::Deref | UnaryOp::AddrOf, operand } => named_function(unit, operand),
        _ => None,
    }
}
