//! Random statements for the functions of a module.
//!
//! A function has the module's state in `m` and gathers its result in `sum`, whose address is never taken.

use crate::modules::{Function, LIST_LIMIT, Module, Takes};
use crate::scope::{Place, Scope, constant, pick};
use crate::text::{Text, emit};
use fastrand::Rng;

const MAX_DEPTH: usize = 4;
/// Roughly the most statements that one call may run, with its loops around it. It keeps a round linear in the size.
const MAX_CALL_COST: usize = 400;
const MAX_REPEATS: usize = 200;

pub struct Body<'a> {
    text: &'a mut Text,
    rng: &'a mut Rng,
    module: &'a mut Module,
    peer: Option<&'a Module>,
    scope: Scope,
    /// Pointers to nodes of the list. While there is one, no node may be freed.
    nodes: Vec<String>,
    names: usize,
    depth: usize,
    /// The most times that the current statement runs in one call.
    repeats: usize,
    pub may_return_early: bool,
    cost: usize,
    frees: bool,
}

impl<'a> Body<'a> {
    pub fn new(text: &'a mut Text, rng: &'a mut Rng, module: &'a mut Module, peer: Option<&'a Module>) -> Self {
        let scope = Scope { state: module.state.clone(), arrays: module.arrays.clone(), ..Scope::default() };
        let (nodes, names, depth, repeats, cost) = (vec![], 0, 0, 1, 0);
        Self {
            text,
            rng,
            module,
            peer,
            scope,
            nodes,
            names,
            depth,
            repeats,
            may_return_early: true,
            cost,
            frees: false,
        }
    }

    /// Writes a function of about `size` statements, and adds it to the module.
    pub fn function(mut self, takes: Takes, size: usize) {
        let prefix = self.module.name.clone();
        let name = format!("{prefix}_f{}", self.module.functions.len());
        let parameter = match takes {
            Takes::Word => "unsigned y".into(),
            Takes::Pointer => "unsigned *out".into(),
            Takes::Node => format!("struct {prefix}_node *node"),
        };
        emit!(self.text, "static unsigned {name}(struct {prefix} *m, unsigned x, {parameter}) {{\nunsigned sum = x;");
        self.scope.locals.push(Place::word("x"));
        match takes {
            Takes::Word => self.bind("y".into()),
            Takes::Pointer => self.scope.locals.push(Place::word("(*out)")),
            Takes::Node => self.hold("node"),
        }
        self.block(size);
        self.text.lines("return sum;\n}");
        self.module.functions.push(Function { name, takes, cost: self.cost, frees: self.frees, called: false });
    }

    fn block(&mut self, size: usize) {
        let (locals, nodes) = (self.scope.locals.len(), self.nodes.len());
        let outer_unread = std::mem::take(&mut self.scope.unread);
        let end = self.text.statements + size;
        self.depth += 1;
        while self.text.statements < end {
            self.cost += self.repeats;
            self.statement(end - self.text.statements);
        }
        self.depth -= 1;
        for names in std::mem::replace(&mut self.scope.unread, outer_unread).chunks(4) {
            emit!(self.text, "sum += {};", names.join(" + "));
        }
        self.scope.locals.truncate(locals);
        self.nodes.truncate(nodes);
    }

    fn statement(&mut self, room: usize) {
        let nests = room > 2 && self.depth <= MAX_DEPTH;
        let inner = self.rng.usize(1..room.clamp(2, 9));
        match self.rng.u8(..100) {
            0..14 if nests => self.branch(inner),
            14..28 if nests && self.repeats * LIST_LIMIT <= MAX_REPEATS => self.repeat(inner),
            28..30 if nests => self.switch(),
            30..34 if nests => self.change_list(),
            34..52 => self.call(),
            52..56 => self.take_address(),
            56..63 => self.dead_code(),
            63..65 if self.may_return_early && self.depth > 1 => {
                emit!(self.text, "if ({} % 16u == 3) {{\nreturn sum;\n}}", self.scope.operand(self.rng));
            }
            65..78 => {
                let value = self.scope.expression(self.rng);
                self.declare(&value);
            }
            _ => self.assign(),
        }
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn bind(&mut self, name: String) {
        self.scope.locals.push(Place::word(&name));
        self.scope.unread.push(name);
    }

    fn hold(&mut self, node: &str) {
        self.scope.locals.extend(["key", "value"].map(|field| Place::word(format!("{node}->{field}"))));
        self.nodes.push(node.into());
    }

    fn declare(&mut self, value: &str) {
        let name = self.fresh("v");
        emit!(self.text, "unsigned {name} = {value};");
        self.bind(name);
    }

    fn assign(&mut self) {
        let target = if self.rng.u8(..4) == 0 { Place::word("sum") } else { self.scope.place(self.rng) };
        let is_local = target.text.chars().all(char::is_alphanumeric);
        let operator = pick(self.rng, if is_local { &["+=", "^=", "-="] } else { &["=", "=", "+=", "^="][..] });
        emit!(self.text, "{} {operator} {};", target.text, self.scope.expression(self.rng));
    }

    fn branch(&mut self, size: usize) {
        emit!(self.text, "if ({}) {{", self.scope.condition(self.rng));
        if size > 1 && self.rng.u8(..3) == 0 {
            self.block(size / 2);
            self.text.lines("} else {");
            self.block(size / 2);
        } else {
            self.block(size);
        }
        self.text.lines("}");
    }

    fn switch(&mut self) {
        let cases = self.rng.u8(2..5);
        emit!(self.text, "switch ({} % {}u) {{", self.scope.operand(self.rng), cases + 1);
        for case in 0..cases {
            emit!(self.text, "case {case}:");
            self.assign();
            self.text.lines("break;");
        }
        self.text.lines("}");
    }

    /// A loop over an array by index, over an array by pointer, over the list, or over a number's digits.
    fn repeat(&mut self, size: usize) {
        let (locals, nodes, repeats) = (self.scope.locals.len(), self.nodes.len(), self.repeats);
        let array = pick(self.rng, &self.scope.arrays).clone();
        let (name, length) = (&array.name, array.length);
        let cursor = self.fresh("at");
        let (item, trips) = match self.rng.u8(..10) {
            0..4 => {
                emit!(self.text, "for (int {cursor} = 0; {cursor} < {length}; {cursor}++) {{");
                (array.at(&cursor), length)
            }
            4..6 => {
                let element = array.element;
                emit!(self.text, "for ({element} *{cursor} = {name}; {cursor} < {name} + {length}; {cursor}++) {{");
                (Place { text: format!("(*{cursor}){}", array.member), ..array.at("0") }, length)
            }
            6..9 => {
                let node = format!("struct {}_node", self.module.name);
                emit!(self.text, "for ({node} *{cursor} = m->head; {cursor}; {cursor} = {cursor}->next) {{");
                self.hold(&cursor);
                (Place::word(format!("{cursor}->value")), LIST_LIMIT)
            }
            _ => {
                let start = self.scope.operand(self.rng);
                emit!(self.text, "for (unsigned {cursor} = {start}; {cursor} != 0; {cursor} >>= 8) {{");
                (Place::word("x"), 4)
            }
        };
        self.repeats *= trips;
        self.declare(&item.read());
        self.scope.locals.push(item);
        let value = self.scope.unread.pop().expect("it was just declared");
        if self.rng.u8(..5) == 0 {
            emit!(self.text, "if ({value} % 8u == 5) {{\n{};\n}}", pick(self.rng, &["break", "continue"]));
        }
        self.block(size);
        emit!(self.text, "sum = sum * {} + {value};\n}}", constant(self.rng));
        self.repeats = repeats;
        self.scope.locals.truncate(locals);
        self.nodes.truncate(nodes);
    }

    fn change_list(&mut self) {
        let (node, prefix) = (self.fresh("n"), &self.module.name);
        if self.nodes.is_empty() && self.rng.u8(..5) < 2 {
            self.frees = true;
            emit!(
                self.text,
                "if (m->head) {{
                    struct {prefix}_node *{node} = m->head;
                    m->head = {node}->next;
                    m->length--;
                    sum += {node}->key ^ {node}->value;
                    free({node});
                }}"
            );
            return;
        }
        let (key, value) = (self.scope.operand(self.rng), self.scope.expression(self.rng));
        emit!(
            self.text,
            "if (m->length < {LIST_LIMIT}) {{
                struct {prefix}_node *{node} = malloc(sizeof *{node});
                {node}->key = {key};
                {node}->value = {value};
                {node}->stamp = sum;
                {node}->next = m->head;
                m->head = {node};
                m->length++;
            }}"
        );
    }

    fn address(&mut self) -> String {
        loop {
            let place = self.scope.place(self.rng);
            if !place.narrow {
                return format!("&{}", place.text);
            }
        }
    }

    fn take_address(&mut self) {
        let (pointer, condition) = (self.fresh("p"), self.scope.condition(self.rng));
        emit!(self.text, "unsigned *{pointer} = {condition} ? {} : {};", self.address(), self.address());
        emit!(self.text, "*{pointer} += {};", self.scope.expression(self.rng));
        self.scope.locals.push(Place::word(format!("(*{pointer})")));
    }

    /// Statistics, traces and debugging code, none of which reaches the output.
    fn dead_code(&mut self) {
        let value = self.scope.place(self.rng).read();
        match self.rng.u8(..6) {
            0 | 1 => self.text.lines("m->events++;"),
            2 => emit!(self.text, "if ({value} > m->highest) {{\nm->highest = {value};\n}}"),
            3 => emit!(self.text, "m->trace[m->events++ % 8] = {value};"),
            4 => emit!(self.text, "if (DEBUG) {{\nprintf(\"{} %u\\n\", {value});\n}}", self.module.name),
            _ => emit!(self.text, "{}_last = {value};", self.module.name),
        }
    }

    fn call(&mut self) {
        let call = match self.rng.u8(..10) {
            0..6 => self.own_call(),
            6 => self.peer_call(),
            _ => None,
        };
        let call = call.unwrap_or_else(|| self.helper_call());
        if self.rng.bool() { self.declare(&call) } else { emit!(self.text, "sum += {call};") }
    }

    fn own_call(&mut self) -> Option<String> {
        let fits = |function: &Function| {
            let safe = if self.nodes.is_empty() { function.takes != Takes::Node } else { !function.frees };
            safe && function.cost * self.repeats <= MAX_CALL_COST
        };
        let functions = &self.module.functions;
        let index =
            self.rng.choice((0..functions.len()).filter(|&index| fits(&functions[index])).collect::<Vec<_>>())?;
        self.module.functions[index].called = true;
        let function = self.module.functions[index].clone();
        self.frees |= function.frees;
        Some(self.call_of(&function, "m"))
    }

    fn peer_call(&mut self) -> Option<String> {
        let function = pick(self.rng, &self.peer?.functions);
        let fits = function.takes != Takes::Node && function.cost * self.repeats <= MAX_CALL_COST;
        fits.then(|| self.call_of(function, "m->peer"))
    }

    fn call_of(&mut self, function: &Function, state: &str) -> String {
        self.cost += function.cost * self.repeats;
        let last = match function.takes {
            Takes::Word => self.scope.operand(self.rng),
            Takes::Pointer => self.address(),
            Takes::Node => pick(self.rng, &self.nodes).clone(),
        };
        format!("{}({state}, {}, {last})", function.name, self.scope.expression(self.rng))
    }

    fn helper_call(&mut self) -> String {
        self.cost += 5 * self.repeats;
        let value = self.scope.operand(self.rng);
        match self.rng.u8(..8) {
            0 | 1 => format!("mix({value}, {})", self.scope.operand(self.rng)),
            2 => format!("clamp({value}, {})", constant(self.rng)),
            3 => format!("ring_exchange(m->ring, {value})"),
            4 => format!("hash_words({value}, m->table, {})", self.rng.u8(2..5)),
            5 => format!("m->hook(m, {value})"),
            _ => format!("{}_lookup(m, {value})", self.module.name),
        }
    }
}
