//! Finds the lemmas that reject one counter-model of the abstraction.
//!
//! It asks the solver what each short walk entails, the shortest walks first, until the answers together reject the
//! structure. Then it keeps as few as will do.

use rustc_hash::FxHashMap;

use super::abstraction::Rule;
use super::chase::{Addition, Chase};
use super::lessons::Lessons;
use super::query::is_typing;
use super::stretch::{Entailment, Examiner, Stretch, Valuations, walks};
use crate::effort::Stop;
use crate::model::{Vertex, Witness};
use crate::term::{Features, Term};

const LONGEST_WALK: usize = 4;

pub(super) enum Outcome {
    Learned,
    /// The rules in use reject the structure, but were not unfolded far enough.
    TooShallow,
    Nothing,
}

/// Something that would help to reject the structure.
#[derive(Clone)]
enum Finding {
    Reserve(Rule),
    /// About a walk between these vertices.
    Entailed(Entailment, [Vertex; 2]),
}

impl Finding {
    fn addition(&self) -> Addition {
        match *self {
            Self::Reserve(rule) => Addition::Rule(rule),
            Self::Entailed(ref entailment, [x, y]) => Addition::Pair(entailment.target(), x, y),
        }
    }
}

/// The targets that a stretch entails, each with the marks that it takes, and those that it may entail.
type Known = (Vec<Entailment>, Vec<Term>);

#[derive(Default)]
pub(super) struct Answers(FxHashMap<Stretch, Known>);

pub(super) struct Study<'a, 'b> {
    pub witness: &'a Witness,
    pub lessons: &'a mut Lessons,
    pub answers: &'a mut Answers,
    pub examiner: &'a mut Examiner<'b>,
    pub chase: Chase,
    pub valuations: Valuations,
    /// The rules in use that bear on the larger side.
    pub rules: Vec<Rule>,
    findings: Vec<Finding>,
}

impl<'a, 'b> Study<'a, 'b> {
    pub fn new(
        witness: &'a Witness,
        large: Term,
        lessons: &'a mut Lessons,
        answers: &'a mut Answers,
        examiner: &'a mut Examiner<'b>,
    ) -> Result<Self, Stop> {
        let rules: Vec<_> = lessons.rules().filter(|&rule| !is_typing(rule, examiner.terms)).collect();
        let sides = rules.iter().chain(&lessons.reserve).flat_map(|rule| [rule.premise, rule.target]);
        let chase =
            Chase::new(witness, large, sides.chain(lessons.targets.iter().copied()), examiner.terms, examiner.effort)?;
        let findings = lessons.reserve.iter().copied().map(Finding::Reserve).collect();
        let valuations = examiner.valuations(witness)?;
        Ok(Self { witness, lessons, answers, examiner, chase, valuations, rules, findings })
    }

    pub fn run(&mut self) -> Result<Outcome, Stop> {
        if self.chase.rejects(self.rules.iter().copied().map(Addition::Rule), self.examiner.effort)? {
            return Ok(Outcome::TooShallow);
        }
        // An intersection on the larger side is costly. Lemmas about walks are better, if a few can cover it.
        let terms = &*self.examiner.terms;
        let is_costly =
            |Rule { premise, .. }| terms.features(premise).has(Features::MEET) && !terms.has_closure(premise);
        let mut costly: Vec<_> = self
            .findings
            .extract_if(.., |finding| matches!(*finding, Finding::Reserve(rule) if is_costly(rule)))
            .collect();
        for length in 0..=LONGEST_WALK {
            if length == LONGEST_WALK {
                self.findings.append(&mut costly);
            }
            for is_closed in [false, true] {
                if (length > 0 && self.rejects(None)?) || self.study_walks(length, is_closed)? {
                    return self.conclude();
                }
            }
        }
        if self.rejects(None)? { self.conclude() } else { Ok(Outcome::Nothing) }
    }

    /// With all rules and findings, and `more`.
    pub fn rejects(&mut self, more: Option<Addition>) -> Result<bool, Stop> {
        let additions =
            self.rules.iter().copied().map(Addition::Rule).chain(self.findings.iter().map(Finding::addition));
        self.chase.rejects(additions.chain(more), self.examiner.effort)
    }

    /// True if that is enough to reject the structure.
    fn study_walks(&mut self, length: usize, is_closed: bool) -> Result<bool, Stop> {
        for (steps, vertices) in walks(self.witness, length, self.examiner.terms) {
            let ends = [vertices[0], vertices[length]];
            if is_closed && (length == 0 || ends[0] != ends[1] || vertices.iter().any(|&vertex| vertex < ends[0])) {
                continue;
            }
            let mut stretch = Stretch::along(steps, &vertices, &self.valuations);
            stretch.is_closed |= is_closed;
            let count = self.findings.len();
            self.study(&stretch, ends)?;
            if self.findings.len() > count && self.rejects(None)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn study(&mut self, stretch: &Stretch, ends: [Vertex; 2]) -> Result<(), Stop> {
        let (mut entailed, mut open) = match self.answers.0.get(stretch) {
            Some(known) => known.clone(),
            None => match self.examiner.entails(stretch, Term::ZERO)? {
                Some(needed) => (vec![needed], Vec::new()),
                None => {
                    // The open walk has given all that a closed one would, but for rare cases.
                    let mut targets = if stretch.is_closed && !stretch.steps.is_empty() {
                        Vec::new()
                    } else {
                        self.lessons.targets.clone()
                    };
                    self.examiner.keep_likely(stretch, &mut targets);
                    (Vec::new(), targets)
                }
            },
        };
        self.findings.extend(entailed.iter().map(|needed| Finding::Entailed(needed.clone(), ends)));
        let mut passed = Vec::new();
        while !open.is_empty() && !self.rejects(None)? {
            let Some(place) = open.iter().position(|&target| !self.chase.holds(target, ends[0], ends[1])) else {
                break;
            };
            passed.extend(open.drain(..place));
            let target = open.remove(0);
            match self.examiner.entails(stretch, target)? {
                Some(needed) => {
                    self.findings.push(Finding::Entailed(needed.clone(), ends));
                    entailed.push(needed);
                }
                None => self.examiner.keep_likely(stretch, &mut open),
            }
        }
        passed.append(&mut open);
        self.answers.0.insert(stretch.clone(), (entailed, passed));
        Ok(())
    }

    /// Drops the findings that are not needed, the last first, and learns the others.
    fn conclude(&mut self) -> Result<Outcome, Stop> {
        let (mut end, mut step) = (self.findings.len(), 1);
        while end > 0 {
            let start = end.saturating_sub(step);
            let dropped: Vec<_> = self.findings.drain(start..end).collect();
            if self.rejects(None)? {
                (end, step) = (start, 2 * step);
            } else {
                self.findings.splice(start..start, dropped);
                (end, step) = if end - start == 1 { (start, 1) } else { (end, (end - start) / 2) };
            }
        }
        for finding in std::mem::take(&mut self.findings) {
            match finding {
                Finding::Reserve(rule) => self.lessons.call_up(rule),
                Finding::Entailed(entailment, _) => self.lessons.generalise(entailment, self.examiner)?,
            }
        }
        Ok(Outcome::Learned)
    }
}
