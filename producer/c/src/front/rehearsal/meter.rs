//! Expands macros as rucc does, but only to count the tokens that this takes.

use rucc_base::{Interner, Symbol, sym};
use rucc_diag::Span;
use rucc_lex::{PpToken, PpTokenKind, Punct};
use rucc_pp::{HideSet, HideSets, MacroDef, MacroTable};

/// A token counts once more for each time that it has this many bytes.
const BYTES_PER_TOKEN: usize = 32;
/// What a faulty call of a macro counts as, since rucc keeps a long report of each.
const FAULTY_CALL: usize = 200;

/// What of a token matters to the size of an expansion.
#[derive(Clone, Copy)]
struct Piece {
    kind: PpTokenKind,
    value: Option<Symbol>,
    bytes: u32,
    /// The macros that it came out of, which it cannot call.
    hides: HideSet,
    /// Its place, unless it came out of a macro.
    place: Option<Span>,
}

impl Piece {
    fn new(token: &PpToken) -> Self {
        let bytes = token.span.hi - token.span.lo;
        Self { kind: token.kind, value: token.value, bytes, hides: HideSet::EMPTY, place: Some(token.span) }
    }

    fn name(&self) -> Option<Symbol> {
        self.value.filter(|_| self.kind == PpTokenKind::Ident)
    }

    fn is(&self, punct: Punct) -> bool {
        self.kind == PpTokenKind::Punct(punct)
    }

    fn cost(&self) -> usize {
        1 + self.bytes as usize / BYTES_PER_TOKEN
    }
}

/// The budget is spent.
pub struct Exhausted;

/// How many more tokens preprocessing may make.
pub struct Meter {
    pub budget: usize,
    /// The last macro that the source itself called, and where.
    pub call: Option<(Symbol, Span)>,
    hides: HideSets,
}

impl Meter {
    pub fn new(budget: usize) -> Self {
        Self { budget, call: None, hides: HideSets::new() }
    }

    pub fn spend(&mut self, tokens: usize) -> Result<(), Exhausted> {
        self.budget = self.budget.checked_sub(tokens).ok_or(Exhausted)?;
        Ok(())
    }

    /// Spends what expanding `text` takes.
    pub fn measure(&mut self, text: &[PpToken], macros: &MacroTable, names: &mut Interner) -> Result<(), Exhausted> {
        let is_macro = |token: &PpToken| token.value.is_some_and(|name| macros.is_defined(name));
        let Some(first) = text.iter().position(is_macro) else { return Ok(()) };
        let pending = text[first..].iter().rev().map(Piece::new).collect();
        Expansion { meter: self, macros, names }.expand(pending, &mut |_| {})
    }
}

struct Expansion<'a> {
    meter: &'a mut Meter,
    macros: &'a MacroTable,
    names: &'a mut Interner,
}

struct Argument {
    raw: Vec<Piece>,
    expanded: Option<Vec<Piece>>,
}

impl Expansion<'_> {
    /// `pending` is in reverse order.
    fn expand(&mut self, mut pending: Vec<Piece>, emit: &mut dyn FnMut(Piece)) -> Result<(), Exhausted> {
        while let Some(piece) = pending.pop() {
            let called = piece.name().and_then(|name| self.macros.lookup(name)).filter(|def| {
                let has_arguments = pending.last().is_some_and(|next| next.is(Punct::LParen));
                def.builtin.is_none()
                    && (has_arguments || !def.function_like)
                    && !self.meter.hides.contains(piece.hides, def.name)
            });
            let Some(def) = called else {
                emit(piece);
                continue;
            };
            if let Some(place) = piece.place {
                self.meter.call = Some((def.name, place));
            }
            let (mut arguments, mut hides) = (Vec::new(), piece.hides);
            if def.function_like {
                let Some(close) = self.take_arguments(def, &mut pending, &mut arguments)? else {
                    self.meter.spend(FAULTY_CALL)?;
                    continue;
                };
                hides = self.meter.hides.intersect(hides, close.hides);
            }
            let hides = self.meter.hides.add(hides, def.name);
            let (start, mut last) = (pending.len(), (HideSet::EMPTY, hides));
            self.substitute(def, &mut arguments, &mut pending)?;
            pending[start..].reverse();
            for piece in &mut pending[start..] {
                if piece.hides != last.0 {
                    last = (piece.hides, self.meter.hides.union(piece.hides, hides));
                }
                (piece.hides, piece.place) = (last.1, None);
            }
        }
        Ok(())
    }

    /// Gives the closing parenthesis, if there is one and the arguments fit.
    fn take_arguments(
        &mut self,
        def: &MacroDef,
        pending: &mut Vec<Piece>,
        arguments: &mut Vec<Argument>,
    ) -> Result<Option<Piece>, Exhausted> {
        pending.pop();
        let (mut raw, mut open) = (Vec::new(), 1);
        while let Some(piece) = pending.pop() {
            self.meter.spend(1)?;
            open = open + usize::from(piece.is(Punct::LParen)) - usize::from(piece.is(Punct::RParen));
            let is_variable_part = def.is_variadic() && arguments.len() == def.arity();
            if open == 0 || (open == 1 && piece.is(Punct::Comma) && !is_variable_part) {
                arguments.push(Argument { raw: std::mem::take(&mut raw), expanded: None });
            } else {
                raw.push(piece);
            }
            if open == 0 {
                let most = (def.arity() + usize::from(def.is_variadic())).max(1);
                let fits = (def.arity()..=most).contains(&arguments.len());
                arguments.resize_with(most, || Argument { raw: Vec::new(), expanded: None });
                return Ok(fits.then_some(piece));
            }
        }
        Ok(None)
    }

    /// Appends the body of `def` to `out`.
    fn substitute(
        &mut self,
        def: &MacroDef,
        arguments: &mut [Argument],
        out: &mut Vec<Piece>,
    ) -> Result<(), Exhausted> {
        let parameter = |piece: Piece| def.param_index(piece.name()?);
        let mut body = def.body.iter().map(Piece::new).peekable();
        // Where the operand that a `##` would paste onto starts, and the open parentheses of a `__VA_OPT__`.
        let (mut operand, mut is_pasted, mut optional) = (out.len(), false, 0);
        while let Some(piece) = body.next() {
            self.meter.spend(1)?;
            let start = out.len();
            if optional > 0 {
                optional = optional + usize::from(piece.is(Punct::LParen)) - usize::from(piece.is(Punct::RParen));
                if optional == 0 {
                    continue;
                }
            }
            if piece.is(Punct::HashHash) {
                is_pasted = true;
                continue;
            } else if piece.name() == Some(sym::VA_OPT) && def.is_variadic() {
                body.next();
                optional = 1;
                let is_empty = self.expanded(&mut arguments[def.arity()])?.is_empty();
                while is_empty && optional > 0 {
                    let Some(piece) = body.next() else { break };
                    self.meter.spend(1)?;
                    optional = optional + usize::from(piece.is(Punct::LParen)) - usize::from(piece.is(Punct::RParen));
                }
                continue;
            } else if piece.is(Punct::Hash)
                && let Some(index) = body.peek().copied().and_then(parameter)
            {
                body.next();
                out.push(self.stringized(&arguments[index].raw)?);
            } else if let Some(index) = parameter(piece) {
                let is_raw = is_pasted || body.peek().is_some_and(|next| next.is(Punct::HashHash));
                let argument = &mut arguments[index];
                out.extend(if is_raw { &argument.raw[..] } else { self.expanded(argument)? });
                if is_pasted && index == def.arity() && start > operand && out[start - 1].is(Punct::Comma) {
                    // In `, ## __VA_ARGS__` nothing is pasted, and the comma goes if no argument follows.
                    out.truncate(out.len() - usize::from(out.len() == start));
                    is_pasted = false;
                }
                self.meter.spend(out.iter().skip(start).map(Piece::cost).sum())?;
            } else {
                self.meter.spend(piece.cost() - 1)?;
                out.push(piece);
            }
            if !std::mem::take(&mut is_pasted) {
                operand = start.min(out.len());
            } else if operand < start && start < out.len() {
                let right = out.remove(start);
                out[start - 1] = self.pasted(out[start - 1], right)?;
            }
        }
        Ok(())
    }

    fn expanded<'b>(&mut self, argument: &'b mut Argument) -> Result<&'b [Piece], Exhausted> {
        if argument.expanded.is_none() {
            let (mut expanded, call) = (Vec::new(), self.meter.call);
            self.expand(argument.raw.iter().rev().copied().collect(), &mut |piece| expanded.push(piece))?;
            (argument.expanded, self.meter.call) = (Some(expanded), call);
        }
        Ok(argument.expanded.as_deref().unwrap_or_default())
    }

    fn stringized(&mut self, pieces: &[Piece]) -> Result<Piece, Exhausted> {
        self.meter.spend(pieces.iter().map(Piece::cost).sum())?;
        // Each byte of a literal may need a backslash.
        let most = |piece: &Piece| match piece.kind {
            PpTokenKind::StringLit | PpTokenKind::CharConst => 2 * piece.bytes + 1,
            _ => piece.bytes + 1,
        };
        let bytes = pieces.iter().map(most).fold(2, u32::saturating_add).min(u32::MAX / 4);
        Ok(Piece { kind: PpTokenKind::StringLit, value: None, bytes, hides: HideSet::EMPTY, place: None })
    }

    fn pasted(&mut self, left: Piece, right: Piece) -> Result<Piece, Exhausted> {
        let is_word = |piece: &Piece| matches!(piece.kind, PpTokenKind::Ident | PpTokenKind::Number);
        let hides = self.meter.hides.intersect(left.hides, right.hides);
        let mut pasted = Piece { value: None, bytes: left.bytes + right.bytes, hides, ..left };
        self.meter.spend(pasted.cost())?;
        if let (Some(first), Some(second)) = (left.value, right.value)
            && is_word(&left)
            && is_word(&right)
        {
            let text = [self.names.resolve(first), self.names.resolve(second)].concat();
            pasted.value = Some(self.names.intern(&text));
        }
        Ok(pasted)
    }
}
