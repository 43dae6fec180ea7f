//! The header that a module shares with its firmware: which functions it declares, and how their values cross.

mod declarations;
mod layout;
mod passing;

pub(crate) use layout::scalar_of;

use crate::Options;
use crate::front::{ERROR_LIMIT, Front};
use pcc_format::limits::Limit;
use pcc_ir::{Diagnostic, Parameter, Scalar, Span};
use std::path::{Path, PathBuf};

/// An interface header.
#[derive(Clone, Debug)]
pub struct Header {
    /// Its path as the user gave it.
    pub path: PathBuf,
    /// The functions that it and the user's headers inside it declare, in order.
    pub functions: Vec<Prototype>,
    /// What must hold in the firmware for shared data to have the module's layout.
    pub layout: Vec<Measure>,
}

/// A function of the interface.
#[derive(Clone, Debug)]
pub struct Prototype {
    /// Its name.
    pub name: String,
    /// Where its name stands.
    pub span: Span,
    /// What it gives.
    pub result: Number,
    /// What it takes.
    pub parameters: Vec<Declared>,
}

/// The type of a number, or `void`.
#[derive(Clone, Debug)]
pub struct Number {
    /// What it is in the module.
    pub scalar: Scalar,
    /// Its name in the header, which may stand for a narrower type in the firmware.
    pub spelling: String,
}

/// A parameter as the header declares it.
#[derive(Clone, Debug)]
pub struct Declared {
    /// Its name, or one that is made up.
    pub name: String,
    /// Its declaration in C, with that name.
    pub text: String,
    /// How it crosses.
    pub passing: Passing,
}

/// How a value crosses the boundary.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Passing {
    Number(Number),
    Text,
    /// `bytes` and `shape` are those of [`Parameter::Pointer`].
    Data {
        bytes: u32,
        shape: u32,
        count: Count,
        is_writable: bool,
    },
}

/// How many times its `bytes` a pointer reaches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    /// One object, or an array of a constant length.
    One,
    /// The next parameter says.
    Next,
    /// `a[n]`: the parameter with this index says. A copy of it crosses after the pointer.
    Earlier(usize),
}

/// A `sizeof` or an `offsetof`, and its value in the module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Measure {
    /// The expression in C.
    pub expression: String,
    /// Its value.
    pub bytes: u64,
}

impl Prototype {
    /// The function as a bundle lists it.
    pub fn listed(&self, is_export: bool) -> pcc_ir::Function {
        let mut parameters = Vec::new();
        for declared in &self.parameters {
            match declared.passing {
                Passing::Number(Number { scalar, .. }) => parameters.push(Parameter::Scalar(scalar)),
                Passing::Text => parameters.push(Parameter::Text),
                Passing::Data { bytes, shape, count, is_writable } => {
                    parameters.push(Parameter::Pointer { bytes, shape, is_counted: count != Count::One, is_writable });
                    parameters.extend(matches!(count, Count::Earlier(_)).then_some(Parameter::Scalar(Scalar::Size)));
                }
            }
        }
        pcc_ir::Function { name: self.name.clone(), is_export, result: self.result.scalar, parameters }
    }
}

/// Reads the header at `path` as the unit `id`.
pub(crate) fn read(front: &Front, id: u32, path: &Path, options: &Options) -> Result<Header, Vec<Diagnostic>> {
    let (unit, ast) = front.compile_header(id, path, options)?;
    let (written, mut errors) = declarations::functions(front, &unit, &ast);
    let (mut layouts, mut functions) = (layout::Shared::new(&unit), Vec::new());
    for function in &written {
        match passing::classify(&unit, function, &mut layouts) {
            Ok(prototype) => functions.push(prototype),
            Err(found) => errors.extend(found),
        }
    }
    let most = Limit::Functions.max();
    errors.extend(functions.get(most).map(|function| {
        Diagnostic::new(function.span, format!("an interface has at most {most} functions: split the module"))
    }));
    if !errors.is_empty() {
        errors.sort_by_key(|error| error.span);
        errors.truncate(ERROR_LIMIT);
        return Err(errors);
    }
    Ok(Header { path: path.into(), functions, layout: layouts.measures })
}
