//! Which functions a call through a pointer may reach, going by C's types.
//!
//! A function is reached through its own type. It is reached through another only if the program does something that
//! could mix the two up, which one pass over all its expressions finds.

use crate::front::Unit;
use crate::shapes::named_function;
use crate::symbols::{ALLOCATORS, Symbol};
use crate::types::Kind;
use rucc_base::hash::{Map, Set};
use rucc_sema::{Conversion, ExprId, ExprKind};
use rucc_types::{RecordKind, TypeId, TypeKind};

/// How deep the spelling of a type goes. Types that differ only further down are taken for one, which is safe.
const SPELLED_DEPTH: u32 = 4;
/// The library's functions that cannot turn a pointer in their operand into one of another type.
const KEEPS_TYPES: &[&str] = &["free", "realloc", "memset", "memcmp", "qsort", "bzero", "explicit_bzero"];

/// A function type without its qualifiers and typedefs, alike in all units.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FunctionType(usize);

/// How freely a program treats pointers of a function type.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Treatment {
    Strict,
    /// They lie in memory that is also seen as another type.
    Overlaid,
    /// They are converted, or have no prototype.
    Cast,
}

#[derive(Default)]
pub struct FunctionTypes {
    by_spelling: Map<String, FunctionType>,
    treatments: Vec<Treatment>,
    /// The types whose function pointers have been marked as overlaid.
    overlaid: Set<(u32, TypeId)>,
}

impl FunctionTypes {
    pub fn survey(units: &[Unit]) -> Self {
        let mut types = Self::default();
        units.iter().for_each(|unit| types.survey_unit(unit));
        types
    }

    pub fn of(&mut self, unit: &Unit, function: TypeId) -> FunctionType {
        *self.by_spelling.entry(spelling(unit, function, SPELLED_DEPTH)).or_insert_with(|| {
            let is_prototyped = unit.signature(function).is_some_and(|signature| signature.prototyped);
            self.treatments.push(if is_prototyped { Treatment::Strict } else { Treatment::Cast });
            FunctionType(self.treatments.len() - 1)
        })
    }

    pub fn treatment(&self, ty: FunctionType) -> Treatment {
        self.treatments[ty.0]
    }

    fn treat(&mut self, unit: &Unit, function: TypeId, treatment: Treatment) {
        let FunctionType(index) = self.of(unit, function);
        self.treatments[index] = self.treatments[index].max(treatment);
    }

    fn survey_unit(&mut self, unit: &Unit) {
        let (tast, mut harmless) = (&unit.tast, Set::<ExprId>::default());
        let calls = |expr: ExprId, names: &[&str]| {
            matches!(tast[expr].kind, ExprKind::Call { callee, .. }
                if named_function(unit, callee).is_some_and(|id| names.contains(&Symbol { unit, id }.plain_name())))
        };
        // A call comes after its arguments.
        for expr in (0..tast.counts().exprs).rev().map(ExprId::from_usize) {
            match tast[expr].kind {
                ExprKind::Call { args, .. } if calls(expr, KEEPS_TYPES) => harmless.extend(&tast[args]),
                ExprKind::Member { base, .. }
                    if unit.record(tast[base].ty).is_some_and(|record| record.kind == RecordKind::Union) =>
                {
                    self.overlay(unit, tast[expr].ty)
                }
                ExprKind::Cast(operand)
                | ExprKind::Convert { kind: Conversion::Pointer | Conversion::Arithmetic, operand }
                    if !harmless.contains(&expr) && !calls(operand, ALLOCATORS) && !is_literal(unit, operand) =>
                {
                    self.convert(unit, [tast[operand].ty, tast[expr].ty])
                }
                _ => {}
            }
        }
    }

    fn convert(&mut self, unit: &Unit, types: [TypeId; 2]) {
        let pointees = types.map(|ty| unit.pointee(ty));
        let spell = |pointee: Option<TypeId>| pointee.map(|ty| spelling(unit, ty, SPELLED_DEPTH));
        let is_dropped = matches!(unit.kind(types[1]), Kind::Void | Kind::Bool);
        if is_dropped || spell(pointees[0]) == spell(pointees[1]) {
            return;
        }
        for pointee in pointees.into_iter().flatten() {
            match unit.kind(pointee) {
                Kind::Function => self.treat(unit, pointee, Treatment::Cast),
                _ => self.overlay(unit, pointee),
            }
        }
    }

    /// Notes that an object of type `ty`, and so all that it leads to, may be seen as another type.
    fn overlay(&mut self, unit: &Unit, ty: TypeId) {
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop().map(|ty| unit.types.canonical(unit.element(ty))) {
            if !self.overlaid.insert((unit.id, ty)) {
                continue;
            }
            if unit.kind(ty) == Kind::Function {
                self.treat(unit, ty, Treatment::Overlaid);
            }
            pending.extend(unit.pointee(ty));
            pending.extend(unit.record(ty).into_iter().flat_map(|record| &record.fields).map(|field| field.ty));
        }
    }
}

fn spelling(unit: &Unit, ty: TypeId, depth: u32) -> String {
    let Some(depth) = depth.checked_sub(1) else { return String::new() };
    let inner = |ty| spelling(unit, ty, depth);
    match unit.bare(ty) {
        TypeKind::Pointer(pointee) | TypeKind::Array { elem: pointee, .. } => format!("*{}", inner(pointee)),
        TypeKind::Record(id) => {
            let record = unit.types.record_info(id);
            let name = record.tag.or_else(|| record.fields.first()?.name);
            format!("{{{}}}", name.map_or("", |name| unit.names.resolve(name)))
        }
        TypeKind::Function(id) => {
            let signature = unit.types.signature(id);
            let parameters: Vec<_> = signature.params.iter().copied().map(inner).collect();
            format!("{}({}){}{}", inner(signature.ret), parameters.join(","), signature.variadic, signature.prototyped)
        }
        _ => format!("{:?}", unit.kind(ty)),
    }
}

/// Whether `expr` is a number or a null pointer, as written.
fn is_literal(unit: &Unit, expr: ExprId) -> bool {
    match unit.tast[expr].kind {
        ExprKind::Cast(operand) | ExprKind::Convert { operand, .. } => is_literal(unit, operand),
        kind => matches!(kind, ExprKind::Const(_)),
    }
}
