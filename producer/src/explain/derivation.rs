//! The type derivation that a certificate stands for, printed as the checker replays it.

use super::facts::Location;
use super::notation::Notation;
use super::outline::Moment;
use super::source::Place;
use super::subject::Subject;
use super::terminal::BOLD;
use pcc_checker::trace::Step;
use pcc_format::certificate::Tag;
use pcc_ir::Op;
use std::io::{Result, Write};

/// Deeper rule instances are indented no further.
const MAX_DEPTH: usize = 20;

/// A type as text; `None` where no run arrives.
type Type = Option<(String, String)>;

struct Writer<'a> {
    subject: &'a Subject<'a>,
    out: &'a mut dyn Write,
    only: Option<Place>,
    by_plan: bool,
    /// The type before the next node, if that is shown.
    before: Type,
    /// The rules of the open constructs.
    open: Vec<String>,
}

impl Subject<'_> {
    /// Writes every rule instance, or those of one line.
    pub fn write_derivation(&self, only: Option<Place>, out: &mut dyn Write) -> Result<()> {
        if self.bundle.certificate.is_empty() {
            return writeln!(out, "The certificate is empty: it changes nothing, which needs no derivation.");
        }
        let by_plan = Notation::of(self.program).derives_by_plan;
        let mut writer = Writer { subject: self, out, only, by_plan, before: None, open: vec![] };
        let mut written = Ok(());
        self.replay(|moment, step| {
            if written.is_ok() {
                written = writer.observe(moment, step);
            }
        });
        written
    }
}

impl Writer<'_> {
    fn observe(&mut self, moment: Moment, step: &Step) -> Result<()> {
        let subject = self.subject;
        let next = match moment {
            Moment::Entry(first) => {
                let procedure = subject.outline.nodes[first].procedure;
                if self.only.is_none() && subject.outline.procedures.len() > 1 {
                    writeln!(self.out, "{BOLD}== {} =={BOLD:#}\n", subject.procedure_name(procedure))?;
                }
                first
            }
            Moment::Head(at) => {
                self.instance(at, step)?;
                return self.write_type(at, "ᵢ", &self.type_before(at, step), "the invariant");
            }
            Moment::After(at) => {
                self.after(at, step)?;
                at + 1
            }
        };
        self.before = subject.outline.nodes.get(next).and_then(|_| self.type_before(next, step));
        Ok(())
    }

    fn after(&mut self, at: usize, step: &Step) -> Result<()> {
        let node = &self.subject.outline.nodes[at];
        match (node.op, node.partner) {
            (Op::While, _) => Ok(()),
            (Op::If | Op::Block, _) => self.instance(at, step),
            (Op::Else, Some(opener)) if self.is_shown(opener) => {
                writeln!(self.out, "{}else\n", indent(self.open.len() - 1))
            }
            (Op::End, Some(opener)) => {
                let rule = self.open.pop().unwrap_or_default();
                if self.is_shown(opener) {
                    let place = self.subject.source.mention(self.subject.source.places[opener]);
                    writeln!(self.out, "{}end of {BOLD}({rule}){BOLD:#} from {place}", indent(self.open.len()))?;
                }
                self.write_type(opener, "′", &self.type_at(opener, at + 1, step), "")
            }
            (Op::Else | Op::End, _) => Ok(()),
            _ => {
                self.instance(at, step)?;
                let after = self.is_shown(at) && step.is_reachable();
                self.write_type(at, "′", &after.then(|| self.describe(at, self.subject.live_after(at, step), step)), "")
            }
        }
    }

    /// The judgement and its type before. The premises of a construct follow it, indented.
    fn instance(&mut self, at: usize, step: &Step) -> Result<()> {
        let (subject, rule) = (self.subject, self.rule(at, step));
        let is_construct = subject.outline.nodes[at].last != at;
        if self.is_shown(at) {
            let (text, optimized) = match (is_construct, step.tag()) {
                (false, _) => (subject.text(at), subject.optimized_text(at)),
                (true, tag) => {
                    let head = |text: String| if text.is_empty() { "{ … }".into() } else { text + " …" };
                    let stays = tag.is_some_and(|tag| !tag.removes());
                    (head(subject.text(at)), if stays { head(subject.optimized_text(at)) } else { "skip".into() })
                }
            };
            let (margin, place) = (indent(self.open.len()), subject.source.label(subject.source.places[at]));
            writeln!(
                self.out,
                "{margin}{place}: {BOLD}({rule}){BOLD:#}  {text} : (pts, lsh) → (pts′, lsh′) ↪ {optimized}"
            )?;
            let before = self.before.take();
            self.write_sets("", &before, "", self.open.len())?;
            if is_construct && subject.outline.nodes[at].op != Op::While {
                writeln!(self.out)?;
            }
        }
        if is_construct {
            self.open.push(rule);
        }
        Ok(())
    }

    fn rule(&self, at: usize, step: &Step) -> String {
        let Some(tag) = step.tag() else { return "unreachable".into() };
        if self.by_plan {
            return self.subject.optimization.plan.rule(self.subject.outline.statement(at)).name().into();
        }
        let form = match tag {
            Tag::Keep => "kept",
            Tag::Remove => "removed",
            Tag::Zero => "zeroed",
            Tag::Hold => "removed, held against its path",
            Tag::KeepFalse if step.op() == Op::Assert => "kept, never passes",
            Tag::KeepTrue => "folded, always true",
            Tag::KeepFalse => "folded, always false",
            Tag::RemoveTrue => "removed, always true",
            Tag::RemoveFalse => "removed, always false",
            Tag::Check => "check alone",
            Tag::HoldCheck => "check alone, held",
        };
        format!("{}, {form}", step.rule())
    }

    fn is_shown(&self, at: usize) -> bool {
        self.only.is_none_or(|place| self.subject.source.places[at] == place)
    }

    fn type_before(&self, at: usize, step: &Step) -> Type {
        self.type_at(at, at, step)
    }

    /// The type before `next`, for the instance of `at`.
    fn type_at(&self, at: usize, next: usize, step: &Step) -> Type {
        (self.is_shown(at) && step.is_reachable())
            .then(|| self.describe(at, self.subject.live_before(next, step), step))
    }

    /// The paper's `pts` is shown whole. The full rules' is large, so it is cut to what is live or mentioned.
    fn describe(&self, at: usize, mut live: Vec<Location>, step: &Step) -> (String, String) {
        let Subject { facts, names, outline, program, .. } = self.subject;
        let node = &outline.nodes[at];
        let mut typed: Vec<Location> = match node.stmt {
            _ if self.by_plan => (0..facts.first_local() + program.main().locals.len() as Location).collect(),
            Some(stmt) => live.iter().copied().chain(facts.mentioned(at, stmt)).collect(),
            None => live.clone(),
        };
        let variables_first = |&location: &Location| (names.cell(location).is_some(), location);
        typed.sort_by_key(variables_first);
        typed.dedup();
        live.sort_by_key(variables_first);
        let name = |location| names.location(node.procedure, location);
        let entry = |location| {
            let contents = step.contents(location)?;
            let values = names.values(&contents, !self.by_plan);
            let says_nothing = values.is_empty() || (contents.is_any && contents.points_to.is_empty());
            (!says_nothing).then(|| format!("{} ↦ {}", name(location), set(values)))
        };
        (set(typed.into_iter().filter_map(entry).collect()), set(live.into_iter().map(name).collect()))
    }

    fn write_type(&mut self, at: usize, prime: &str, shown: &Type, remark: &str) -> Result<()> {
        if !self.is_shown(at) {
            return Ok(());
        }
        // A loop is open already when its invariant is written.
        self.write_sets(prime, shown, remark, self.open.len() - usize::from(!remark.is_empty()))?;
        writeln!(self.out)
    }

    fn write_sets(&mut self, prime: &str, shown: &Type, remark: &str, depth: usize) -> Result<()> {
        let margin = indent(depth + 1);
        if !remark.is_empty() {
            writeln!(self.out, "{margin}{remark}:")?;
        }
        match shown {
            Some((pts, lsh)) => writeln!(self.out, "{margin}pts{prime:1} = {pts}\n{margin}lsh{prime:1} = {lsh}"),
            None => writeln!(self.out, "{margin}pts{prime:1} = ⊥"),
        }
    }
}

fn indent(depth: usize) -> String {
    "    ".repeat(depth.min(MAX_DEPTH))
}

fn set(members: Vec<String>) -> String {
    if members.is_empty() { "∅".into() } else { format!("{{{}}}", members.join(", ")) }
}
