//! An execution in words, thread by thread.

use std::fmt::{self, Write};

use super::events::{Event, Execution};
use super::trace::Step;

const ROOM: usize = 66;

impl Event {
    /// `a: W x=1 [Rel]`.
    pub(super) fn label(&self) -> String {
        let Self { name, action, sets, .. } = self;
        if sets.is_empty() { format!("{name}: {action}") } else { format!("{name}: {action} [{}]", sets.join(", ")) }
    }
}

impl Execution {
    /// What breaks the axiom, in lines of a heading and its words.
    pub(super) fn grounds(&self) -> Vec<(&'static str, Vec<String>)> {
        let (source, target) = self.pair;
        let words = |walk: &[Step]| {
            let step = |Step { to, name, is_backwards, .. }: &Step| match is_backwards {
                true => format!("<-{name}- {}", self.name(*to)),
                false => format!("-{name}-> {}", self.name(*to)),
            };
            [self.name(walk[0].from).to_owned()].into_iter().chain(walk.iter().map(step)).collect()
        };
        match &self.walks[..] {
            [] if source == target => vec![("forbidden", vec![self.name(source).to_owned()])],
            [] => vec![("forbidden", vec![format!("({}, {})", self.name(source), self.name(target))])],
            [cycle] if source == target => vec![("cycle", words(cycle))],
            walks => walks.iter().zip(["forbidden", "with"]).map(|(walk, heading)| (heading, words(walk))).collect(),
        }
    }
}

impl fmt::Display for Execution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let labels = |vertices: &[u32]| vertices.iter().map(|&vertex| self.events[vertex as usize].label()).collect();
        let mut rows: Vec<(String, Vec<String>, &str)> = vec![("initially".into(), labels(&self.initial), "   ")];
        rows.extend(self.threads.iter().zip(0..).map(|(thread, n)| (format!("thread {n}"), labels(thread), "   ")));
        for arrows in self.arrows.chunk_by(|a, b| a.name == b.name).filter(|arrows| arrows[0].name != "po") {
            let mut pairs: Vec<_> =
                arrows.iter().map(|a| format!("{} -> {}", self.name(a.from), self.name(a.to))).collect();
            pairs.sort_unstable();
            rows.push((arrows[0].name.clone(), pairs, "   "));
        }
        rows.extend(self.grounds().into_iter().map(|(heading, words)| (heading.into(), words, " ")));

        let mut lines = Vec::<String>::new();
        for (heading, items, gap) in rows {
            for (index, item) in items.iter().enumerate() {
                match lines.last_mut() {
                    Some(line) if index > 0 && line.len() + gap.len() + item.len() <= 13 + ROOM => {
                        write!(line, "{gap}{item}")?
                    }
                    _ => lines.push(format!("  {:<10} {item}", if index == 0 { &heading } else { "" })),
                }
            }
        }
        f.write_str(&lines.join("\n"))
    }
}
