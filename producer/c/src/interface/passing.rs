//! Decides how each parameter and result crosses the boundary, or says what to write instead.

use super::declarations::{Function, Length, Written};
use super::layout::{Misfit, Shared, scalar_of};
use super::{Count, Declared, Number, Passing, Prototype};
use crate::front::Unit;
use crate::types::Kind;
use pcc_format::limits::Limit;
use pcc_ir::{Diagnostic, Scalar};
use rucc_types::{ArrayLen, IntKind, Qualifiers, TypeId, TypeKind};

pub fn classify(unit: &Unit, function: &Function, shared: &mut Shared) -> Result<Prototype, Vec<Diagnostic>> {
    let (name, span) = (&function.name, function.span);
    let (mut parameters, mut errors) = (Vec::<Declared>::new(), Vec::new());
    for (index, written) in function.parameters.iter().enumerate() {
        let own_name = written.name.clone().unwrap_or_else(|| format!("parameter_{}", index + 1));
        match passing(unit, &function.parameters, index, &own_name, shared) {
            Ok(passing) => {
                let text = declaration(unit, &function.parameters, written, &own_name);
                parameters.push(Declared { name: own_name, text, passing });
            }
            Err(problem) => {
                let which = written.name.as_ref().map_or((index + 1).to_string(), |name| format!("`{name}`"));
                errors.push(Diagnostic::new(written.span, format!("parameter {which} of `{name}` {problem}")));
            }
        }
    }
    let mut refuse = |problem: &str| errors.push(Diagnostic::new(span, format!("`{name}` {problem}")));
    if function.is_variadic {
        refuse("takes `...`, which cannot cross: list its parameters, or format the text first and pass that");
    }
    if name == "main" {
        refuse("cannot be in an interface, since the firmware has its own: rename it");
    }
    if !name.is_ascii() || name.len() > Limit::NameBytes.max() {
        refuse(&format!("needs a name of at most {} ASCII characters", Limit::NameBytes.max()));
    }
    let result = number(unit, &function.result);
    if result.is_none() {
        let ty = unit.spell(function.result.ty);
        refuse(&format!("returns `{ty}`, and only a number can be returned: fill the result in through a pointer"));
    }
    let prototype = result.map(|result| Prototype { name: name.clone(), span, result, parameters });
    if prototype.as_ref().is_some_and(|it| it.listed(false).parameters.len() > Limit::Parameters.max()) {
        refuse(&format!("has more than {} parameters: gather them in a struct", Limit::Parameters.max()));
    }
    prototype.filter(|_| errors.is_empty()).ok_or(errors)
}

fn number(unit: &Unit, written: &Written) -> Option<Number> {
    let scalar = if written.is_size_t { Scalar::Size } else { scalar_of(unit.kind(written.ty))? };
    let words = written.base.split(' ').filter(|word| !matches!(*word, "const" | "volatile" | "_Atomic"));
    Some(Number { scalar, spelling: words.collect::<Vec<_>>().join(" ") })
}

/// An error goes on from "parameter `p` of `f`".
fn passing(unit: &Unit, all: &[Written], index: usize, name: &str, shared: &mut Shared) -> Result<Passing, String> {
    let written = &all[index];
    let Some(element) = unit.pointee(written.ty) else {
        return number(unit, written).map(Passing::Number).ok_or_else(|| match unit.kind(written.ty) {
            Kind::Record => {
                format!("is passed by value: write `const {} *{name}`", written.base.trim_start_matches("const "))
            }
            _ => format!("is `{}`: write an integer of up to 64 bits, `float` or `double`", unit.spell(written.ty)),
        });
    };
    let is_writable = !unit.types.object_quals(unit.types.canonical(element)).has(Qualifiers::CONST);
    let as_buffer = format!("write `{}, size_t length`", declaration(unit, all, written, name));
    let (elements, count) = match written.length {
        Some(Length::Constant(elements)) => (elements, Count::One),
        Some(Length::Parameter(count)) => (1, Count::Earlier(count)),
        Some(Length::Computed) => return Err("needs a length that is a constant above 0, or a parameter".into()),
        _ if all.get(index + 1).is_some_and(|next| next.is_size_t) => (1, Count::Next),
        _ if !is_writable && unit.bare(element) == TypeKind::Int(IntKind::Char) => return Ok(Passing::Text),
        Some(Length::Missing) => return Err(format!("has no length: put one in its brackets, or {as_buffer}")),
        None if unit.kind(element) == Kind::Void => return Err(format!("has no size: {as_buffer}")),
        None => (1, Count::One),
    };
    let (bytes, shape) = shared.element(element, &element_name(unit, written, element)).map_err(|misfit| {
        let Misfit { member, problem, remedy } = misfit;
        match member {
            Some(member) => format!("points to data whose member `{member}` is {problem}: {remedy}"),
            None => format!("points to {problem}: {remedy}"),
        }
    })?;
    match bytes.checked_mul(elements).and_then(|bytes| i32::try_from(bytes).ok()) {
        Some(bytes) => Ok(Passing::Data { bytes: bytes as u32, shape, count, is_writable }),
        None => Err(format!("points to more than {} bytes: pass it in parts", i32::MAX)),
    }
}

/// The name of the type that a pointer points to, in the header's own typedefs.
fn element_name(unit: &Unit, written: &Written, element: TypeId) -> String {
    match written.layers {
        0 => format!("__typeof__(**({} *)0)", written.base),
        layers => wrap(unit, element, layers - 1, String::new(), &written.base),
    }
}

/// It keeps the brackets of an array, since gcc warns if a definition drops them.
fn declaration(unit: &Unit, all: &[Written], written: &Written, name: &str) -> String {
    let Some(element) = unit.pointee(written.ty).filter(|_| written.layers > 0) else {
        return format!("{} {name}", written.base);
    };
    let declarator = match written.length {
        None => format!("*{name}"),
        Some(Length::Constant(length)) => format!("{name}[{length}]"),
        Some(Length::Parameter(index)) => format!("{name}[{}]", all[index].name.as_deref().unwrap_or_default()),
        Some(Length::Missing | Length::Computed) => format!("{name}[]"),
    };
    wrap(unit, element, written.layers - 1, declarator, &written.base)
}

/// Adds the outer `layers` of `ty` to a declarator, and puts `base` before it.
fn wrap(unit: &Unit, ty: TypeId, layers: usize, declarator: String, base: &str) -> String {
    let (inner, declarator) = match unit.bare(ty) {
        TypeKind::Pointer(inner) if layers > 0 => (inner, format!("*{declarator}")),
        TypeKind::Array { elem, len: ArrayLen::Fixed(length) } if layers > 0 => match declarator.starts_with('*') {
            true => (elem, format!("({declarator})[{length}]")),
            false => (elem, format!("{declarator}[{length}]")),
        },
        _ => return format!("{base} {declarator}").trim_end().into(),
    };
    wrap(unit, inner, layers - 1, declarator, base)
}
