//! The values that the command line gives to a program, and the one that an export gives back.

use crate::{Function, Module, Number, Parameter, Scalar};
use pcc_cli::serde_json::Value as Json;
use pcc_cli::{Failure, parse_count};
use std::collections::BTreeMap;
use std::format;
use std::prelude::rust_2024::*;

/// A value for each input, in the program's order.
pub fn inputs(module: &Module<'_>, assignments: &[String]) -> Result<Vec<i64>, Failure> {
    let mut values: BTreeMap<&str, Option<i64>> = module.inputs().map(|name| (name, None)).collect();
    for assignment in assignments {
        let wrong = |problem: &str| Failure::usage(format!("`{assignment}`: {problem}"));
        let split = assignment.split_once('=');
        let (name, text) =
            split.ok_or_else(|| wrong("an input is given as NAME=VALUE, and an argument of C after `--`"))?;
        let slot = values.get_mut(name).ok_or_else(|| match module.inputs().collect::<Vec<_>>().join(", ") {
            names if names.is_empty() => wrong("the program has no inputs"),
            names => wrong(&format!("the program has no such input; it has {names}")),
        })?;
        // As in a source, a number of 2^63 or more is read as two's complement.
        let value = integer(text).filter(|&value| value >= i64::MIN.into()).map(|value| value as i64);
        if slot.replace(value.ok_or_else(|| wrong("a value is a 64-bit integer, in decimal or after 0x"))?).is_some() {
            return Err(wrong("this input has a value already"));
        }
    }
    let missing = |name| Failure::usage(format!("the input `{name}` has no value: add {name}=VALUE"));
    module.inputs().map(|name| values[name].ok_or_else(|| missing(name))).collect()
}

fn integer(text: &str) -> Option<i128> {
    match text.strip_prefix('-') {
        Some(magnitude) => Some(-i128::from(parse_count(magnitude).ok()?)),
        None => parse_count(text.strip_prefix('+').unwrap_or(text)).ok().map(i128::from),
    }
}

/// The module's exports, for a message.
pub fn exports(module: &Module<'_>) -> String {
    match module.functions().filter(Function::is_export).map(|export| export.name()).collect::<Vec<_>>().join(", ") {
        names if names.is_empty() => "it is a whole program, which has none".into(),
        names => format!("it has {names}"),
    }
}

/// A number for each parameter of an export.
pub fn arguments(export: Function<'_>, words: &[String]) -> Result<Vec<Number>, Failure> {
    let name = export.name();
    let scalar = |parameter| if let Parameter::Scalar(scalar) = parameter { Some(scalar) } else { None };
    let scalars: Option<Vec<Scalar>> = export.parameters().map(scalar).collect();
    let scalars =
        scalars.ok_or_else(|| Failure::usage(format!("`{name}` takes a pointer, and --invoke gives only numbers")))?;
    if scalars.len() != words.len() {
        let types: Vec<&str> = scalars.iter().map(|&scalar| type_name(scalar)).collect();
        return Err(Failure::usage(format!(
            "`{name}` takes ({}), and the call gives {}",
            types.join(", "),
            words.len()
        )));
    }
    let parse = |(&scalar, word): (&Scalar, &String)| {
        number(scalar, word).ok_or_else(|| Failure::usage(format!("`{word}` is no {} for `{name}`", type_name(scalar))))
    };
    scalars.iter().zip(words).map(parse).collect()
}

fn type_name(scalar: Scalar) -> &'static str {
    Scalar::ALL[scalar as usize].1
}

/// It must fit the type, so that nothing is cut off silently.
fn number(scalar: Scalar, word: &str) -> Option<Number> {
    let value = match (scalar, word) {
        (Scalar::F32, _) => return word.parse().ok().map(Number::F32),
        (Scalar::F64, _) => return word.parse().ok().map(Number::F64),
        (Scalar::Bool, "true" | "false") => (word == "true").into(),
        _ => integer(word)?,
    };
    let number = Number::from_bits(scalar, value as u64);
    (Returned(scalar, number).integer() == Some(value)).then_some(number)
}

/// An export's result, with its type.
#[derive(Clone, Copy)]
pub struct Returned(pub Scalar, pub Number);

impl Returned {
    fn integer(self) -> Option<i128> {
        match self {
            Self(Scalar::U64 | Scalar::Size, Number::Int(bits)) => Some(bits.cast_unsigned().into()),
            Self(_, Number::Int(value)) => Some(value.into()),
            _ => None,
        }
    }

    /// Nothing for `void`.
    pub fn text(self) -> Option<String> {
        match self {
            Self(Scalar::Void, _) => None,
            Self(_, Number::F32(value)) => Some(format!("{value:?}")),
            Self(_, Number::F64(value)) => Some(format!("{value:?}")),
            _ => self.integer().map(|value| value.to_string()),
        }
    }

    /// JSON has no infinity and no NaN, so those are strings.
    pub fn to_json(self) -> Json {
        self.text().map_or(Json::Null, |text| text.parse().unwrap_or(Json::String(text)))
    }
}
