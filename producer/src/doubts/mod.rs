//! Why a check stays or a program has no bound, in the words of the source.
//!
//! The prover says what it knew and what it needed, in bytes and lowered variables. This puts that at the user's own
//! expression, or at the call that leads into the library.

mod bounds;
mod expression;
mod scene;
mod words;

use crate::error::Cause;
use crate::statements::Statements;
use crate::{Error, Produced};
use pcc_analysis::Action;
use pcc_checker::{Policy, Verified};
use pcc_ir::Span;
use scene::Scene;

/// One reason why a policy is not met.
#[derive(Clone, Debug)]
pub struct Finding {
    pub policy: Policy,
    /// The index of the user's statement, unless it is about the whole program.
    pub statement: Option<usize>,
    pub span: Span,
    pub words: Words,
    /// Where the blocks that it speaks of are made, each with a remark.
    pub origins: Vec<(Span, String)>,
}

/// What a finding says.
#[derive(Clone, Debug, Default)]
pub struct Words {
    /// What may go wrong.
    pub message: String,
    /// The values of the variables there.
    pub known: Vec<String>,
    /// What would have had to hold.
    pub needed: Option<String>,
    pub help: Option<&'static str>,
}

impl Finding {
    pub fn label(&self) -> &'static str {
        if self.policy == Policy::Safe { "check stays" } else { "no bound" }
    }

    pub fn headline(&self) -> String {
        format!("{}: {}", self.label(), self.words.message)
    }
}

impl Words {
    /// All but the message, each with its label.
    pub fn notes(&self) -> impl Iterator<Item = (&'static str, String)> {
        let known = (!self.known.is_empty()).then(|| ("known", self.known.join("; ")));
        [known, self.needed.clone().map(|text| ("needed", text)), self.help.map(|text| ("help", text.into()))]
            .into_iter()
            .flatten()
    }
}

impl Produced<'_> {
    /// What the checker makes of the bundle, if it meets `policies`.
    pub(crate) fn verify(&self, policies: &[Policy]) -> Result<Verified, Error> {
        let verified = pcc_checker::verify(self.bundle(), &self.optimization.pin)?;
        let unmet: Vec<_> =
            policies.iter().filter_map(|&policy| Some((policy, verified.require(policy).err()?))).collect();
        let Some(&(first, _)) = unmet.first() else { return Ok(verified) };
        let mut findings = self.findings();
        findings.retain(|finding| unmet.iter().any(|(policy, _)| *policy == finding.policy));
        for (policy, refusal) in unmet {
            if findings.iter().all(|finding| finding.policy != policy) {
                let help =
                    (!verified.keeps_aborts()).then_some("pass --keep-aborts, and neither --correct nor --paper");
                let words = Words { message: refusal.to_string(), help, ..Words::default() };
                findings.push(Finding { policy, statement: None, span: Span::default(), words, origins: vec![] });
            }
        }
        let notices = self.optimization.notices.clone();
        Err(Error(Cause::Unmet { policy: first, sources: self.source.sources.clone(), findings, notices }))
    }

    /// A finding for each check that stays and each loop without a bound, in the order of the text.
    pub(crate) fn findings(&self) -> Vec<Finding> {
        let statements = Statements::new(self.source, |index| self.optimization.plan.action(index) != Action::Removed);
        let mut findings = Vec::new();
        for &(index, ref doubt) in &self.optimization.doubts {
            let scene = |shown| Scene { source: self.source, statements: &statements, doubt, index, shown };
            findings.extend(statements.own(index).into_iter().map(|shown| (shown != index, scene(shown).finding())));
        }
        // One expression is often several statements, as in `counts[i]++` or a call of `printf`.
        let key = |finding: &Finding| (finding.span, finding.policy == Policy::Bounded);
        findings.sort_by_key(|(is_indirect, finding)| (key(finding), *is_indirect));
        findings.dedup_by_key(|(_, finding)| key(finding));
        findings.into_iter().map(|(_, finding)| finding).collect()
    }
}
