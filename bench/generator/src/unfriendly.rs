//! Shapes on which a simple analysis takes quadratic time or worse. Each writes `unsigned run(unsigned rounds)`.

use crate::scope::constant;
use crate::text::{Text, emit};
use fastrand::Rng;

const NODE: &str = "struct node { unsigned value, stamp; struct node *link, *next; };\n";

/// Frees a list that is chained by `next`, and adds its values to `sum`.
const DRAIN: &str = "static unsigned drain(struct node *list, unsigned sum) {
        while (list) {
            struct node *next = list->next;
            sum = sum * 31u + list->value;
            free(list);
            list = next;
        }
        return sum;
    }";

/// Writes `run`, which repeats `round` and then does `last`.
fn run(text: &mut Text, round: &str, last: &str) {
    emit!(
        text,
        "static unsigned run(unsigned rounds) {{
            struct node root = {{rounds, 0, &root, NULL}};
            unsigned sum = rounds;
            while (rounds-- > 0) {{
                {round}
            }}
            {last}
        }}"
    );
}

/// Allocates `name`, which links to `link`, and puts it on the list that starts at `list`.
fn allocate(text: &mut Text, name: &str, link: &str, list: &str) {
    emit!(
        text,
        "struct node *{name} = malloc(sizeof *{name});
        *{name} = (struct node){{sum, 0, {link}, {list}}};
        {list} = {name};"
    );
}

/// Locals, globals and pointers that all stay live across many branches and loops: wide states with many joins.
pub fn variables(text: &mut Text, rng: &mut Rng, count: usize) {
    let each = count.div_ceil(4);
    emit!(text, "{NODE}\n{DRAIN}");
    (0..each).for_each(|index| emit!(text, "static unsigned g{index};"));
    text.lines("static unsigned run(unsigned rounds) {\nunsigned sum = rounds;\nstruct node *all = NULL;");
    for index in 0..each {
        emit!(text, "unsigned a{index} = rounds + {};\nunsigned b{index} = {};", constant(rng), constant(rng));
        if index % 8 == 0 {
            allocate(text, &format!("p{index}"), "NULL", "all");
        } else {
            emit!(text, "struct node *p{index} = p{};", index / 8 * 8);
        }
    }
    text.lines("while (rounds-- > 0) {");
    for index in 0..each {
        let [first, second, third] = [(); 3].map(|()| rng.usize(..each));
        emit!(
            text,
            "if ((a{first} ^ sum) & {}u) {{
                a{index} += b{second} ^ p{index}->value;
                p{index} = p{third};
            }} else {{
                g{index} += a{second};
                p{first}->stamp = sum;
            }}",
            1 << rng.u8(..6)
        );
        if index % 4 == 0 {
            emit!(text, "for (int i = 0; i < 3; i++) {{\np{second}->value += g{first} + a{third};\n}}");
        }
        emit!(text, "b{index} = b{index} * {} + g{third};\nsum += b{first};", constant(rng));
    }
    text.lines("}");
    (0..each).for_each(|index| emit!(text, "sum = sum * 31u + a{index} + b{index} + g{index} + p{index}->value;"));
    text.lines("return drain(all, sum);\n}");
}

/// Ten nests of loops. Pointers flow inward and outward, so no loop's invariant is known until its neighbours' are.
pub fn nested(text: &mut Text, rng: &mut Rng, depth: usize) {
    const NESTS: usize = 10;
    emit!(text, "{NODE}\n{DRAIN}");
    for nest in 0..NESTS {
        emit!(text, "static unsigned nest{nest}(struct node *p0, unsigned sum) {{");
        emit!(text, "struct node *all = NULL;\nint fuel = {};", 3 * depth);
        for level in 1..=depth {
            let outer = format!("p{}", level - 1);
            emit!(text, "for (int i{level} = 0; i{level} < 2 && fuel > 0; i{level}++) {{\nfuel--;");
            if level % 4 == 1 {
                allocate(text, &format!("p{level}"), &outer, "all");
            } else {
                emit!(text, "struct node *p{level} = sum & {}u ? {outer} : {outer}->link;", 1 << rng.u8(..6));
            }
            emit!(text, "sum = sum * {} + p{level}->value;", constant(rng));
        }
        for level in (1..=depth).rev() {
            emit!(text, "p{level}->value += sum >> {};\np{level}->stamp = sum;", rng.u8(1..9));
            emit!(text, "p{} = p{level};\n}}", level - 1);
        }
        text.lines("return drain(all, sum + p0->value);\n}");
    }
    let round: Vec<_> = (0..NESTS).map(|nest| format!("sum = nest{nest}(&root, sum);")).collect();
    run(text, &round.join("\n"), "return sum + root.value;");
}

/// Each link has a global of its own and some have a node, so what a call may touch grows along the chain.
pub fn chain(text: &mut Text, rng: &mut Rng, length: usize) {
    text.lines(NODE);
    for index in 0..length {
        emit!(text, "static unsigned g{index};");
        emit!(text, "static unsigned f{index}(struct node *p, unsigned sum) {{");
        emit!(text, "g{index} += sum ^ {};", constant(rng));
        let argument = if index % 4 == 0 {
            emit!(text, "struct node own = {{g{index}, 0, p, NULL}};");
            "&own"
        } else {
            "sum & 4u ? p : p->link"
        };
        emit!(text, "if (sum % {}u == 0) {{\np->value += g{index};\np->stamp = sum;\n}}", rng.u8(2..6));
        if index > 0 {
            emit!(text, "sum += f{}({argument}, sum * {} + 1u);", index - 1, constant(rng));
        }
        emit!(text, "return sum + p->value + g{index};\n}}");
    }
    run(text, &format!("sum = f{}(&root, sum);", length - 1), "return sum + root.value;");
}

/// A ring of functions with random calls across it, which pass and return pointers.
pub fn recursive(text: &mut Text, rng: &mut Rng, count: usize) {
    let head = |index| format!("static struct node *f{index}(struct node *p, unsigned sum, int depth)");
    emit!(text, "{NODE}\n{DRAIN}\nstatic struct node *all;");
    (0..count).for_each(|index| emit!(text, "static unsigned g{index};\n{};", head(index)));
    for index in 0..count {
        emit!(text, "{} {{\nif (depth <= 0) {{\nreturn p;\n}}", head(index));
        emit!(text, "g{index} += sum ^ p->value;\nsum = sum * {} + g{};", constant(rng), rng.usize(..count));
        if index % 4 == 0 {
            allocate(text, "own", "p", "all");
            text.lines("p = own;");
        }
        emit!(
            text,
            "if (sum % 3u == 0) {{
                p = f{}(p->link, sum, depth > 2 ? 2 : depth - 1);
            }}
            p->value += g{index};
            p->stamp = sum;
            return f{}(p, sum, depth - 1);
            }}",
            rng.usize(..count),
            (index + 1) % count
        );
    }
    let round = format!("unsigned last = f0(&root, sum, {count})->value;\nsum = drain(all, sum + last);\nall = NULL;");
    run(text, &round, "return sum + root.value;");
}

/// Every allocation goes through the same two helpers, and each caller uses the pointers that come back.
pub fn helper(text: &mut Text, rng: &mut Rng, sites: usize) {
    const SITES_IN_FUNCTION: usize = 10;
    emit!(
        text,
        "{NODE}\n{DRAIN}
        static struct node *enlist(struct node *root, struct node *node, unsigned value) {{
            node->value = value;
            node->stamp = root->stamp++;
            node->link = root->link;
            node->next = root->next;
            root->next = node;
            return node;
        }}
        static struct node *larger(struct node *a, struct node *b) {{
            return a->value > b->value ? a : b;
        }}"
    );
    let functions = sites.div_ceil(SITES_IN_FUNCTION);
    for function in 0..functions {
        emit!(text, "static unsigned f{function}(struct node *root, unsigned sum) {{");
        for site in 0..SITES_IN_FUNCTION {
            emit!(text, "struct node *n{site} = malloc(sizeof *n{site});");
            emit!(text, "n{site} = enlist(root, n{site}, sum * {});", constant(rng));
            emit!(text, "n{site}->link = larger(n{site}, n{})->link;", rng.usize(..=site));
            emit!(text, "sum += n{site}->link->value ^ n{}->value;", rng.usize(..=site));
        }
        emit!(text, "root->link = n{};\nreturn sum;\n}}", rng.usize(..SITES_IN_FUNCTION));
    }
    let calls: String = (0..functions).map(|function| format!("sum = f{function}(&root, sum);\n")).collect();
    let round = calls + "sum = drain(root.next, sum);\nroot.next = NULL;\nroot.link = &root;";
    run(text, &round, "return sum;");
}
