//! Once the whole file is read: finds what each name means, and links the program.

use crate::Options;
use crate::additions::wrong_count;
use crate::builder::{Builder, describe};
use crate::scope::{Scope, Variable};
use crate::token::{Name, is_name};
use foldhash::{HashMap, HashSet};
use pcc_ir::{Diagnostic, Heap, Op, Procedure, Program, Span, Stmt, Var};
use std::mem::take;

/// Looking for a similar name takes a pass over all names, so only the first errors get one.
const SUGGESTIONS: usize = 20;

const NEEDS_BYTES: &str = "this needs the byte heap: declare `@bytes`";

struct Resolver<'a> {
    heap: Heap,
    errors: Vec<Diagnostic>,
    globals: HashMap<u32, u32>,
    /// Each procedure's index and number of parameters.
    procedures: HashMap<u32, (u32, u32)>,
    procedure_names: Vec<&'a str>,
    callees: Vec<Name<'a>>,
    assigned_in_main: HashSet<u32>,
}

pub fn resolve<'a>(mut builder: Builder<'a>, options: &'a Options) -> Result<Program, Vec<Diagnostic>> {
    let heap = match (builder.paper, builder.byte_heap) {
        (true, _) => Heap::Paper,
        (false, true) => Heap::Bytes,
        (false, false) => Heap::Cells,
    };
    let mut program = Program::new(heap);
    let (inputs, outputs) = ports(&mut builder, options);
    let mut resolver = Resolver::new(&mut builder, heap);
    if let Some(span) = builder.needing_bytes.filter(|_| heap != Heap::Bytes) {
        resolver.error(span, NEEDS_BYTES);
    }
    if let Some(span) = builder.needing_numbers.filter(|_| !builder.is_numbered) {
        resolver.error(span, "this needs the numbered heap: declare `@numbered`");
    }
    (program.is_numbered, program.keeps_aborts) = (builder.is_numbered, builder.keeps_aborts);
    program.interface = builder.interface;
    if let Some(output) = outputs.first().filter(|_| heap == Heap::Bytes) {
        resolver.error(output.span, "a program on the byte heap ends with a status and has no outputs");
    }
    for global in &builder.globals {
        // The paper has no procedures, so there a global is one more variable of the main program.
        if heap == Heap::Paper {
            builder.scope.variable(*global).1.is_defined = true;
        } else {
            resolver.globals.entry(global.id).or_insert_with(|| {
                program.globals.push(global.text.into());
                program.globals.len() as u32 - 1
            });
        }
    }
    program.inputs = resolver.port_variables(&mut builder.scope, &inputs);
    program.outputs = resolver.port_variables(&mut builder.scope, &outputs);
    for definition in builder.definitions {
        let (name, parameters) = (definition.name, definition.parameters);
        program.procedures.push(resolver.procedure(definition.scope, Some(name), parameters));
    }
    program.procedures.push(resolver.procedure(builder.scope, None, 0));
    program.layouts = builder.layouts;
    if !resolver.errors.is_empty() {
        resolver.errors.sort_by_key(|error| error.span.start);
        resolver.errors.dedup_by_key(|error| error.span.start);
        return Err(resolver.errors);
    }
    program.link().map_err(|error| vec![error])?;
    Ok(program)
}

/// The inputs and the outputs, from the options where those give any.
fn ports<'a>(builder: &mut Builder<'a>, options: &'a Options) -> (Vec<Name<'a>>, Vec<Name<'a>>) {
    let (mut inputs, mut outputs) = (take(&mut builder.inputs), take(&mut builder.outputs));
    if options.input.is_empty() && options.live.is_empty() {
        return (inputs, outputs);
    }
    let in_main = builder.scope.variables.iter().map(|variable| &variable.name);
    let known = in_main.chain(&builder.globals).chain(&inputs).chain(&outputs);
    let mut known: HashMap<&str, Name<'a>> = known.map(|&name| (name.text, name)).collect();
    if !options.input.is_empty() {
        inputs.clear();
    }
    for text in &options.input {
        if !is_name(text) {
            builder.error(Span::default(), format!("`--input` names `{}`, which is not a name", text.escape_debug()));
        }
        // The lexer numbers names from 0, so these cannot clash with its own.
        let unused = Name { id: u32::MAX - inputs.len() as u32, text, span: Span::default() };
        inputs.push(*known.entry(text).or_insert(unused));
    }
    if !options.live.is_empty() {
        outputs.drain(..).for_each(|output| _ = builder.target(output));
    }
    for text in &options.live {
        match known.get(text.as_str()) {
            Some(&name) => outputs.push(name),
            None => {
                let advice = suggest(text, known.keys().copied()).unwrap_or_default();
                let message = format!("`--live` names `{}`, which the main program lacks{advice}", text.escape_debug());
                builder.error(Span::default(), message);
            }
        }
    }
    (inputs, outputs)
}

impl<'a> Resolver<'a> {
    fn new(builder: &mut Builder<'a>, heap: Heap) -> Self {
        let mut procedures = HashMap::default();
        for (index, definition) in builder.definitions.iter().enumerate() {
            let Name { id, text, span } = definition.name;
            if procedures.entry(id).or_insert((index as u32, definition.parameters)).0 != index as u32 {
                builder.errors.push(Diagnostic::new(span, format!("the procedure `{text}` is defined twice")));
            }
        }
        let assigned = builder.scope.variables.iter().filter(|variable| variable.is_defined);
        Self {
            heap,
            assigned_in_main: assigned.map(|variable| variable.name.id).collect(),
            errors: take(&mut builder.errors),
            globals: HashMap::default(),
            procedures,
            procedure_names: builder.definitions.iter().map(|definition| definition.name.text).collect(),
            callees: take(&mut builder.callees),
        }
    }

    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.errors.push(Diagnostic::new(span, message));
    }

    fn port_variables(&mut self, main: &mut Scope<'a>, names: &[Name<'a>]) -> Vec<Var> {
        let mut seen = HashSet::default();
        let variable = |&name: &Name<'a>| {
            let (index, variable) = main.variable(name);
            variable.is_defined = true;
            self.assigned_in_main.insert(name.id);
            self.globals.get(&name.id).map_or(Var::Local(index), |&global| Var::Global(global))
        };
        names.iter().filter(|name| seen.insert(name.id)).map(variable).collect()
    }

    fn procedure(&mut self, scope: Scope<'a>, name: Option<Name<'a>>, parameters: u32) -> Procedure {
        let Scope { variables, mut body, .. } = scope;
        let mut meanings = Vec::with_capacity(variables.len());
        for (index, variable) in (0..).zip(&variables) {
            let global = self.globals.get(&variable.name.id).copied();
            match (global, variable.declared_local) {
                (Some(_), Some(span)) => {
                    let kind = if index < parameters { "parameter" } else { "local" };
                    self.error(span, format!("the {kind} `{}` is named like a global; rename one", variable.name.text));
                }
                (None, _) if !variable.is_defined => self.never_assigned(variable.name, &variables, name.is_none()),
                _ => {}
            }
            meanings.push(global.map_or(Var::Local(index), Var::Global));
        }
        for stmt in &mut body {
            if !self.globals.is_empty() {
                stmt.vars_mut().for_each(|var| *var = meanings[var.code() as usize / 2]);
            }
            self.statement(stmt);
        }
        Procedure {
            name: name.map_or("main", |name| name.text).into(),
            parameters,
            locals: variables.iter().map(|variable| variable.name.text.into()).collect(),
            body,
            span: name.map(|name| name.span).unwrap_or_default(),
        }
    }

    fn never_assigned(&mut self, name: Name<'a>, variables: &[Variable<'a>], in_main: bool) {
        let defined = variables.iter().filter(|variable| variable.is_defined).map(|variable| variable.name.text);
        let advice = if !in_main && self.assigned_in_main.contains(&name.id) {
            "; to share the main program's variable, declare it `global`".into()
        } else if name.text.eq_ignore_ascii_case("null") {
            "; did you mean `nil`?".into()
        } else if let Some(advice) = self.suggest(name.text, defined) {
            advice
        } else if in_main {
            "; if it is an input, declare it with `input` or `--input`".into()
        } else {
            "; make it a parameter, or declare it `global`".into()
        };
        self.error(name.span, format!("`{}` is read but never assigned or declared{advice}", name.text));
    }

    fn statement(&mut self, stmt: &mut Stmt) {
        match (&mut stmt.op, self.heap) {
            (_, Heap::Paper) => {}
            (Op::Call { procedure, .. }, _) => {
                let Name { id, text, span } = self.callees[*procedure as usize];
                let Some(&(index, parameters)) = self.procedures.get(&id) else {
                    let advice = self.suggest(text, self.procedure_names.iter().copied()).unwrap_or_default();
                    return self.error(span, format!("there is no procedure `{text}`{advice}"));
                };
                *procedure = index;
                if stmt.operands.len() != parameters as usize {
                    self.error(span, wrong_count(text, parameters as usize, stmt.operands.len()));
                }
            }
            (op, heap) if op.is_allowed_on(heap) => {}
            (Op::Load { .. } | Op::Store { .. }, Heap::Bytes) => {
                self.error(stmt.span, "on the byte heap a load or store needs a type, as in `@i32[p]`");
            }
            (op, Heap::Bytes) => self.error(stmt.span, format!("the byte heap has no {}", describe(*op))),
            _ => self.error(stmt.span, NEEDS_BYTES),
        }
    }

    fn suggest<'n>(&self, wrong: &str, names: impl Iterator<Item = &'n str>) -> Option<String> {
        if self.errors.len() < SUGGESTIONS { suggest(wrong, names) } else { None }
    }
}

fn suggest<'n>(wrong: &str, names: impl Iterator<Item = &'n str>) -> Option<String> {
    let near = names.filter(|name| name.len() <= 64 && name.len().abs_diff(wrong.len()) <= 2);
    let lower = wrong.to_lowercase();
    let (distance, name) = near.map(|name| (strsim::osa_distance(&lower, &name.to_lowercase()), name)).min()?;
    (distance <= wrong.len() / 3).then(|| format!("; did you mean `{name}`?"))
}
