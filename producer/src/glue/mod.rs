//! The C file that stands in for a module in its firmware. It only converts values; libpcc does the rest.

use pcc_c::interface::{Count, Declared, Header, Number, Passing, Prototype};
use pcc_ir::{Function, Program, Scalar};

const TEMPLATE: &str = include_str!("template.c");
const OWN_NAMES: [&str; 4] = ["binding", "fault", "functions", "load"];

/// The policies that the glue asks of every bundle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Required {
    pub safe: bool,
    pub bounded: bool,
}

/// The glue for `program`, whose bundle is named `stem`. An error says why that name does not serve.
pub fn write(header: &Header, program: &Program, stem: &str, required: Required) -> Result<String, String> {
    let prefix = prefix(header, stem)?;
    let (mut layout, mut imports, mut table, mut exports) = <(String, String, String, String)>::default();
    for measure in &header.layout {
        layout += &format!("PCC_SAME_LAYOUT({}, {});\n", measure.expression, measure.bytes);
    }
    for (index, function) in header.functions.iter().enumerate() {
        let (name, listed) = (&function.name, program.interface.iter().find(|listed| listed.name == function.name));
        let is_export = listed.is_some_and(|listed| listed.is_export);
        let entry = format!("\"{name}\", {}", signature(&function.listed(is_export)));
        if is_export {
            exports += &export(function, &prefix, index);
            table += &format!("    {{{entry}, NULL, NULL}},\n");
        } else {
            imports += &import(function, listed.is_some());
            table += &format!("    {{{entry}, pcc_import_{name}, (void (*)(void)){name}}},\n");
        }
    }
    let policies = [(required.safe, "PCC_SAFE"), (required.bounded, "PCC_BOUNDED")];
    let policies: Vec<_> = policies.iter().filter(|(is_required, _)| *is_required).map(|(_, name)| *name).collect();
    let parts = [
        ("$NAME", prefix),
        ("$POLICIES", if policies.is_empty() { "0".into() } else { policies.join(" | ") }),
        ("$HEADER", header.path.file_name().unwrap_or_default().to_string_lossy().into_owned()),
        ("$LAYOUT\n", layout),
        ("$IMPORTS\n", imports),
        ("$TABLE\n", table),
        ("$EXPORTS\n", exports),
    ];
    Ok(parts.iter().fold(TEMPLATE.into(), |text: String, (blank, part)| text.replace(blank, part)))
}

fn prefix(header: &Header, stem: &str) -> Result<String, String> {
    let prefix = stem.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
    if !stem.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') {
        return Err(format!("the glue is named after the bundle, so `{stem}` must start with a letter: change -o"));
    }
    let mut own_names = OWN_NAMES.iter().map(|name| format!("{prefix}_{name}"));
    match own_names.find(|own| header.functions.iter().any(|function| function.name == *own)) {
        Some(taken) => Err(format!("the glue defines `{taken}`, and so does the interface: change -o")),
        None => Ok(prefix),
    }
}

/// The bytes that a bundle's function must match, as a string and its length.
fn signature(function: &Function) -> String {
    let mut bytes = vec![function.result as u8];
    function.parameters.iter().for_each(|parameter| parameter.write(&mut bytes));
    format!("\"{}\", {}", bytes.iter().map(|byte| format!("\\x{byte:02x}")).collect::<String>(), bytes.len())
}

/// The member of `pcc_word` that holds a number, and the cast that puts it there.
fn member(number: &Number) -> (&'static str, &'static str) {
    match number.scalar {
        Scalar::F32 => ("f32", ""),
        Scalar::F64 => ("f64", ""),
        _ => ("integer", "(int64_t)"),
    }
}

fn export(function: &Prototype, prefix: &str, index: usize) -> String {
    let Prototype { name, result, parameters, .. } = function;
    let mut words = Vec::new();
    for Declared { name, passing, .. } in parameters {
        words.push(match passing {
            Passing::Number(number) => format!("{{.{} = {}{name}}}", member(number).0, member(number).1),
            _ => format!("{{.pointer = (void *)(uintptr_t){name}}}"),
        });
        if let Passing::Data { count: Count::Earlier(count), .. } = passing {
            words.push(format!("{{.integer = (int64_t){}}}", parameters[*count].name));
        }
    }
    let (list, words, arguments) = match &parameters[..] {
        [] => ("void".into(), String::new(), "NULL"),
        _ => (
            parameters.iter().map(|parameter| &*parameter.text).collect::<Vec<_>>().join(", "),
            format!("    const pcc_word pcc_arguments[] = {{{}}};\n", words.join(", ")),
            "pcc_arguments",
        ),
    };
    let call = format!("pcc_binding_call(&{prefix}_binding, {index}, {arguments})");
    let call = match result.scalar {
        Scalar::Void => call,
        _ => format!("return ({}){call}.{}", result.spelling, member(result).0),
    };
    format!("\n{} {name}({list}) {{\n{words}    {call};\n}}\n", result.spelling)
}

fn import(function: &Prototype, is_used: bool) -> String {
    let Prototype { name, result, parameters, .. } = function;
    let (mut arguments, mut word) = (Vec::new(), 0);
    for Declared { passing, .. } in parameters {
        arguments.push(match passing {
            Passing::Number(number) => format!("({})pcc_arguments[{word}].{}", number.spelling, member(number).0),
            _ => format!("pcc_arguments[{word}].pointer"),
        });
        word += if matches!(passing, Passing::Data { count: Count::Earlier(_), .. }) { 2 } else { 1 };
    }
    let call = format!("{name}({})", arguments.join(", "));
    let call = match (result.scalar, member(result)) {
        (Scalar::Void, _) => call,
        (_, (member, cast)) => format!("pcc_out->{member} = {cast}{call}"),
    };
    let weak = format!("\n/* Only a later module may need it. */\n#ifdef __ELF__\n#pragma weak {name}\n#endif");
    format!("{}\nPCC_IMPORT(pcc_import_{name}, {call})\n", if is_used { "" } else { &weak })
}
