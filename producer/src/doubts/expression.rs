//! The parts of a C expression, found in its text.

/// `array[index]`, perhaps followed by members.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subscript<'a> {
    pub array: &'a str,
    pub index: &'a str,
}

/// The characters outside all brackets and literals, with the outermost brackets themselves.
fn outermost(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut depth, mut quote, mut is_escaped) = (0_u32, None, false);
    text.char_indices().filter(move |&(_, character)| {
        match (quote, character) {
            (Some(_), _) if std::mem::take(&mut is_escaped) => {}
            (Some(_), '\\') => is_escaped = true,
            (Some(open), _) => quote = (character != open).then_some(open),
            (None, '"' | '\'') => quote = Some(character),
            (None, '(' | '[') => {
                depth += 1;
                return depth == 1;
            }
            (None, ')' | ']') => {
                depth = depth.saturating_sub(1);
                return depth == 0;
            }
            (None, _) => return depth == 0,
        }
        false
    })
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The subscript that an lvalue ends with.
pub fn subscript(text: &str) -> Option<Subscript<'_>> {
    let last = |wanted| outermost(text).filter(|&(_, character)| character == wanted).last().map(|(at, _)| at);
    let (open, close) = last('[').zip(last(']')).filter(|(open, close)| open < close)?;
    let is_last = text[close + 1..].chars().all(|character| character == '.' || is_in_name(character));
    (is_last && !text.starts_with('*'))
        .then(|| Subscript { array: text[..open].trim(), index: text[open + 1..close].trim() })
}

/// The pointer that an lvalue goes through.
pub fn pointer(text: &str) -> Option<&str> {
    let through_arrow = || {
        let arrows = outermost(text).filter(|&(at, _)| text[at..].starts_with("->"));
        Some(&text[..arrows.last()?.0])
    };
    let found = text.strip_prefix('*').or_else(|| subscript(text).map(|it| it.array)).or_else(through_arrow)?;
    Some(found.trim().trim_matches(['+', '-']))
}

/// What follows the last `/` or `%`.
pub fn divisor(text: &str) -> Option<&str> {
    let (at, _) = outermost(text).filter(|&(_, character)| character == '/' || character == '%').last()?;
    Some(text[at + 1..].trim_start_matches('=').trim())
}

/// The name of the function that is called, and its arguments.
pub fn call(text: &str) -> Option<(&str, Vec<&str>)> {
    let (name, rest) = text.split_once('(')?;
    let is_call =
        !name.is_empty() && name.trim_end().chars().all(is_in_name) && outermost(&text[name.len()..]).count() == 2;
    let (list, mut start) = (rest.strip_suffix(')').filter(|_| is_call)?, 0);
    let ends = outermost(list).filter(|&(_, character)| character == ',').map(|(at, _)| at).chain([list.len()]);
    Some((name.trim_end(), ends.map(|end| list[std::mem::replace(&mut start, end + 1)..end].trim()).collect()))
}

/// Whether `name` stands in `text` as a whole word.
pub fn mentions(text: &str, name: &str) -> bool {
    !name.is_empty() && text.split(|character| !is_in_name(character)).any(|word| word == name)
}

#[test]
fn the_parts_are_found_past_brackets_and_literals() {
    let parts = |text| subscript(text).map(|it| (it.array, it.index));
    assert_eq!(parts("r->bytes[r->head]"), Some(("r->bytes", "r->head")));
    assert_eq!(parts("grid[y][order[x] + ']'].level"), Some(("grid[y]", "order[x] + ']'")));
    assert_eq!([parts("nodes[i]->next"), parts("*rows[i]"), parts("p")], [None; 3]);
    assert_eq!(["*p++", "a->b->c.d", "nodes[p->i]->next"].map(pointer), ["p", "a->b", "nodes[p->i]"].map(Some));
    assert_eq!(["a / (b % c)", "total %= n"].map(divisor), ["(b % c)", "n"].map(Some));
    assert_eq!(call(r#"memcpy(f(a, b), "\",", n)"#), Some(("memcpy", vec!["f(a, b)", r#""\",""#, "n"])));
    assert_eq!([call("f(a) / g(b)"), call("(a)")], [None, None]);
}
