//! Programs made of modules. A module has a state struct, a linked list, arrays, a callback and random functions.
//! It calls an earlier module, and all modules share a few helpers, as the parts of a real program do.

use crate::body::Body;
use crate::scope::{Array, Place, constant, pick};
use crate::text::{Text, emit};
use fastrand::Rng;

/// The most nodes that a module's list holds.
pub const LIST_LIMIT: usize = 6;
const MODULES_IN_SUBSYSTEM: usize = 8;
/// About how many statements a module has besides its random functions.
const MODULE_OVERHEAD: usize = 50;

const SHARED_HELPERS: &str = "#define DEBUG 0

    struct slot { unsigned value; unsigned uses; };
    struct ring { unsigned *items; unsigned size, next, wraps; };

    static unsigned mix(unsigned hash, unsigned value) {
        hash = (hash ^ value) * 16777619u;
        return hash ^ (hash >> 15);
    }
    static unsigned clamp(unsigned value, unsigned most) {
        return value > most ? most : value;
    }
    static unsigned hash_words(unsigned hash, const unsigned *words, int count) {
        while (count-- > 0) {
            hash = mix(hash, *words++);
        }
        return hash;
    }
    static struct ring *ring_new(unsigned size) {
        struct ring *ring = calloc(1, sizeof *ring);
        ring->size = clamp(size, 16);
        ring->items = calloc(ring->size, sizeof *ring->items);
        return ring;
    }
    static unsigned ring_exchange(struct ring *ring, unsigned item) {
        unsigned oldest = ring->items[ring->next];
        ring->items[ring->next++] = item;
        if (ring->next == ring->size) {
            ring->next = 0;
            ring->wraps++;
        }
        return oldest;
    }";

/// A function's last parameter.
#[derive(Clone, Copy, PartialEq)]
pub enum Takes {
    Word,
    Pointer,
    Node,
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub takes: Takes,
    /// Roughly the most statements that a call runs.
    pub cost: usize,
    /// Whether it may free a node of its module's list.
    pub frees: bool,
    pub called: bool,
}

pub struct Module {
    pub name: String,
    pub state: Vec<Place>,
    pub arrays: Vec<Array>,
    pub functions: Vec<Function>,
}

pub fn mixed(text: &mut Text, rng: &mut Rng, statements: usize) {
    text.lines(SHARED_HELPERS);
    let mut subsystems = 0;
    while subsystems == 0 || text.statements + subsystems < statements {
        let mut modules: Vec<Module> = vec![];
        while modules.is_empty() || modules.len() < MODULES_IN_SUBSYSTEM && text.statements + subsystems < statements {
            let peer = (!modules.is_empty()).then(|| pick(rng, &modules));
            let end =
                statements.min(text.statements + rng.usize(150..500)).saturating_sub(MODULE_OVERHEAD + subsystems);
            let mut module = Module::begin(text, rng, format!("s{subsystems}m{}", modules.len()), peer);
            module.fill(text, rng, peer, end);
            module.end(text, rng, peer);
            modules.push(module);
        }
        subsystem(text, subsystems, &modules);
        subsystems += 1;
    }
    run(text, subsystems);
}

pub fn huge_procedure(text: &mut Text, rng: &mut Rng, statements: usize) {
    text.lines(SHARED_HELPERS);
    let mut module = Module::begin(text, rng, "huge".into(), None);
    module.fill(text, rng, None, 150);
    let size = statements.saturating_sub(text.statements + MODULE_OVERHEAD);
    let mut body = Body::new(text, rng, &mut module, None);
    body.may_return_early = false;
    body.function(Takes::Word, size);
    module.end(text, rng, None);
    subsystem(text, 0, &[module]);
    run(text, 1);
}

fn subsystem(text: &mut Text, number: usize, modules: &[Module]) {
    emit!(text, "static unsigned subsystem{number}(unsigned sum, unsigned rounds) {{");
    modules.iter().for_each(|module| emit!(text, "{}_open(sum);", module.name));
    text.lines("while (rounds-- > 0) {");
    modules.iter().for_each(|module| emit!(text, "sum = {0}_step({0}_state, sum);", module.name));
    text.lines("}");
    modules.iter().for_each(|module| emit!(text, "sum = {0}_close({0}_state, sum);", module.name));
    text.lines("return sum;\n}");
}

fn run(text: &mut Text, subsystems: usize) {
    text.lines("static unsigned run(unsigned rounds) {\nunsigned sum = rounds;");
    (0..subsystems).for_each(|number| emit!(text, "sum = subsystem{number}(sum, rounds);"));
    text.lines("return sum;\n}");
}

impl Module {
    /// Writes the types, the globals and the functions that random code relies on.
    fn begin(text: &mut Text, rng: &mut Rng, name: String, peer: Option<&Module>) -> Self {
        let fields: Vec<_> = (0..rng.usize(2..7)).map(|field| format!("field{field}")).collect();
        let mut state: Vec<_> = fields.iter().map(|field| Place::word(format!("m->{field}"))).collect();
        state.extend([Place { text: "m->mode".into(), narrow: true }, Place::word(format!("{name}_total"))]);
        let arrays = [("table", "unsigned", ""), ("bytes", "unsigned char", ""), ("slots", "struct slot", ".value")]
            .map(|(name, element, member)| Array {
                name: format!("m->{name}"),
                length: rng.usize(4..13),
                element,
                member,
            });
        let [table, bytes, slots] = arrays.each_ref().map(|array| array.length);
        let peer = peer.map_or(String::new(), |peer| format!(" struct {} *peer;", peer.name));
        let members = format!(
            "unsigned {}; unsigned short mode; unsigned table[{table}]; unsigned char bytes[{bytes}]; \
             struct slot slots[{slots}]; struct {name}_node *head; int length; struct ring *ring;{peer} \
             unsigned (*hook)(struct {name} *, unsigned); unsigned events, highest, trace[8];",
            fields.join(", ")
        );
        emit!(
            text,
            "struct {name}_node {{ unsigned key, value, stamp; struct {name}_node *next; }};
            struct {name} {{ {members} }};
            static struct {name} *{name}_state;
            static unsigned {name}_total, {name}_last;

            static unsigned {name}_lookup(struct {name} *m, unsigned key) {{
                struct {name}_node *node = m->head;
                while (node && node->key % 4u != key % 4u) {{
                    node = node->next;
                }}
                m->slots[key % {slots}].uses++;
                return node ? node->value : m->slots[key % {slots}].value;
            }}"
        );
        for hook in 0..2 {
            let (place, factor) = (pick(rng, &state).read(), constant(rng));
            emit!(text, "static unsigned {name}_hook{hook}(struct {name} *m, unsigned x) {{");
            emit!(text, "return {place} + x * {factor};\n}}");
        }
        Self { name, state, arrays: arrays.into(), functions: vec![] }
    }

    /// Writes random functions, at least one, until the text has `end` statements.
    fn fill(&mut self, text: &mut Text, rng: &mut Rng, peer: Option<&Module>, end: usize) {
        while self.functions.is_empty() || text.statements < end {
            let takes = *pick(rng, &[Takes::Word, Takes::Word, Takes::Pointer, Takes::Node]);
            let longest = *pick(rng, &[8, 16, 24, 70]);
            let size = rng.usize(3..longest).min(end.saturating_sub(text.statements));
            Body::new(text, rng, self, peer).function(takes, size);
        }
    }

    fn end(&self, text: &mut Text, rng: &mut Rng, peer: Option<&Module>) {
        self.write_open(text, rng, peer);
        self.write_step(text);
        self.write_close(text);
    }

    fn write_open(&self, text: &mut Text, rng: &mut Rng, peer: Option<&Module>) {
        let name = &self.name;
        emit!(text, "static void {name}_open(unsigned seed) {{");
        text.lines(&match rng.u8(..3) {
            0 => format!("static struct {name} state;\nstruct {name} *m = &state;"),
            1 => format!("struct {name} *m = malloc(sizeof *m);\nmemset(m, 0, sizeof *m);"),
            _ => format!("struct {name} *m = calloc(1, sizeof *m);"),
        });
        emit!(
            text,
            "for (int i = 0; i < {}; i++) {{
                m->table[i] = seed = mix(seed, {});
            }}
            m->ring = ring_new({});
            m->hook = seed & 1u ? {name}_hook0 : {name}_hook1;",
            self.arrays[0].length,
            constant(rng),
            rng.u8(2..20)
        );
        if let Some(peer) = peer {
            emit!(text, "m->peer = {}_state;", peer.name);
        }
        emit!(text, "{name}_state = m;\n}}");
    }

    /// One round of the module calls each function that no other does.
    fn write_step(&self, text: &mut Text) {
        emit!(text, "static unsigned {0}_step(struct {0} *m, unsigned sum) {{", self.name);
        emit!(text, "unsigned extra = ring_exchange(m->ring, {}_lookup(m, sum));", self.name);
        for Function { name, takes, .. } in self.functions.iter().filter(|function| !function.called) {
            match takes {
                Takes::Word => emit!(text, "sum += {name}(m, sum, extra);"),
                Takes::Pointer => emit!(text, "sum ^= {name}(m, sum, &extra);"),
                Takes::Node => emit!(text, "if (m->head) {{\nsum += {name}(m, sum, m->head);\n}}"),
            }
        }
        text.lines("return mix(sum, m->hook(m, extra));\n}");
    }

    fn write_close(&self, text: &mut Text) {
        let state: Vec<_> = self.state.iter().map(Place::read).collect();
        emit!(
            text,
            "static unsigned {0}_close(struct {0} *m, unsigned sum) {{
                while (m->head) {{
                    struct {0}_node *node = m->head;
                    m->head = node->next;
                    sum = mix(sum, node->value);
                    free(node);
                }}
                free(m->ring->items);
                free(m->ring);
                return hash_words(sum + {1}, m->table, {2});
            }}",
            self.name,
            state.join(" + "),
            self.arrays[0].length
        );
    }
}
