//! `with x from …`: a model allows an execution if some choice of x satisfies its axioms.
//!
//! The choice of `co` is part of the execution, so it is the theory's primitive, and the `with` demands of it what it
//! demands of its options. Any other choice is a new primitive, with the facts that make it one of the options.

use std::sync::Arc;

use super::evaluator::{BuiltIn, Content, Value, untranslatable};
use super::reader::{Demand, Reader, Run};
use super::scope::Slot;
use super::sorts::Sort;
use super::tree::{ExprId, Symbol};
use crate::memory::files::{Fault, Place};
use crate::memory::graph::{Binary, Graph, Id, Op, Unary};

#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub chosen: Id,
    /// Where this is empty there is at most one option.
    pub freedom: Id,
    /// Each is empty.
    pub facts: Vec<(Id, Arc<str>)>,
    pub place: Place,
}

/// The choices so far. A goal counts from where its premise did, so that both can make the same.
#[derive(Default)]
pub(super) struct Choices {
    /// Each with its number, and the two relations that fix its options.
    known: Vec<(usize, [Id; 2], Id)>,
    pub next: usize,
}

impl Choices {
    fn primitive(&mut self, name: &Arc<str>, options: [Id; 2], graph: &mut Graph) -> Id {
        let is_same = |&&(number, known, _): &&(usize, [Id; 2], Id)| {
            number == self.next && (0..2).all(|index| graph.are_alike(known[index], options[index]))
        };
        let earlier = self.known.iter().find(is_same).map(|&(.., id)| id);
        let id = earlier.unwrap_or_else(|| graph.primitive(name.clone()));
        self.known.push((self.next, options, id));
        self.next += 1;
        id
    }
}

impl Reader<'_> {
    /// What `with name from options` gives its name.
    pub(super) fn choose(
        &mut self,
        name: Symbol,
        options: ExprId,
        place: Place,
        run: &mut Run,
    ) -> Result<Content, Fault> {
        let name = self.evaluator.program.name(name).clone();
        self.evaluator.spend(self.choices.known.len(), place)?;
        let is_coherence = &*name == "co" || &*name == "mo" && self.evaluator.knows_all_names && !run.model.chooses_co;
        let chosen = match self.evaluator.evaluate(options, run.scope)? {
            Value::Applied(BuiltIn::GenerateOrders, arguments) => {
                let (events, base) = self.set_and_relation(arguments, place)?;
                let loc = self.evaluator.in_theory("loc", place)?;
                let loc = self.evaluator.sorted.require((loc, place), Sort::Relation);
                let compared = self.evaluator.sorted.graph.between(events, loc, events);
                Some(match is_coherence {
                    true => self.coherence(events, compared, base, place, run)?,
                    false => self.order(&name, compared, base, place, run),
                })
            }
            // Whatever else it were taken for, the other model's `co` would not be the same.
            _ if &*name == "co" => {
                let fault = place.fault("`co` is chosen here in a way that cannot be translated");
                let fault = fault.help("translated is `generate_cos(r)`, with the function of herd's cross.cat");
                Some(self.refused(fault, place, run))
            }
            Value::Applied(BuiltIn::Linearisations, arguments) => {
                let (events, base) = self.set_and_relation(arguments, place)?;
                let compared = self.evaluator.sorted.graph.binary(Binary::Product, events, events);
                Some(self.order(&name, compared, base, place, run))
            }
            Value::Applied(BuiltIn::Cross, sets) => self.one_for_each(&name, sets, place, run)?,
            Value::Singleton(member, Id::EMPTY) => return Ok(Content::Same(member)),
            Value::Singleton(member, proviso) => {
                let member = self.evaluator.force(member, place)?;
                let (member, _) = self.evaluator.operand(member, place);
                run.model.unread_choices.push((proviso, place));
                Some(self.evaluator.sorted.provided(member, proviso))
            }
            Value::Node(Id::EMPTY) => {
                run.demand(Demand::Empty(Id::FULL), place);
                Some(Id::EMPTY)
            }
            _ => None,
        };
        Ok(Content::Known(Value::Node(chosen.unwrap_or_else(|| {
            run.model.unread_choices.push((Id::FULL, place));
            let help = "translated are `linearisations`, and herd's `generate_orders` and `cross` as lock.cat uses it";
            self.evaluator.sorted.graph.fault(untranslatable("this `with`", place).help(help))
        }))))
    }

    /// An error whether or not an axiom needs the name.
    fn refused(&mut self, fault: Fault, place: Place, run: &mut Run) -> Id {
        let fault = self.evaluator.sorted.graph.fault(fault);
        run.demand(Demand::Empty(fault), place);
        fault
    }

    fn set_and_relation(&mut self, tuple: Slot, place: Place) -> Result<(Id, Id), Fault> {
        let mut component = |index, sort| {
            let slot = self.evaluator.slot(Content::Component { tuple, index, of: 2, place });
            self.of_sort(slot, sort, place)
        };
        Ok((component(0, Sort::Set)?, component(1, Sort::Relation)?))
    }

    fn of_sort(&mut self, slot: Slot, sort: Sort, place: Place) -> Result<Id, Fault> {
        let value = self.evaluator.force(slot, place)?;
        let operand = self.evaluator.operand(value, place);
        Ok(self.evaluator.sorted.require(operand, sort))
    }

    /// The theory's `co` among `events`, which must contain `base`.
    fn coherence(&mut self, events: Id, compared: Id, base: Id, place: Place, run: &mut Run) -> Result<Id, Fault> {
        let evaluator = &mut self.evaluator;
        if std::mem::replace(&mut run.model.chooses_co, true) && evaluator.knows_all_names {
            let fault = place.fault("this model chooses `co` for a second time");
            self.files.warn(fault.help("it is taken to be the same order, while herd chooses anew"));
        }
        let [co, co0, writes] = ["co", "co0", "W"].map(|name| evaluator.in_theory(name, place));
        let (co, co0, writes) = (co?, co0?, writes?);
        let ordered = if evaluator.knows_all_names { evaluator.in_theory("Ordered", place)? } else { writes };
        let graph = &mut evaluator.sorted.graph;
        let (fixed, summands) = (graph.summands(co0), graph.summands(base));
        if !lies_within(graph, events, &graph.summands(ordered)) {
            let fault = place.fault("this orders events that the `co` of the theory does not");
            return Ok(self.refused(fault.help("for the locks of Linux, use `--arch linux`"), place, run));
        }
        if !fixed.iter().all(|part| summands.contains(part)) {
            let fault = place.fault("the order that is chosen here need not contain `co0`");
            return Ok(self.refused(
                fault.help("in the theory, `co` starts at the initial write; add `| co0`"),
                place,
                run,
            ));
        }
        // `co0` lies in `co`, which is transitive. So it matters only on a path that leaves the events.
        let has_all_writes = graph.summands(events).contains(&writes);
        let rest = summands.into_iter().filter(|part| !fixed.contains(part));
        let rest = rest.fold(Id::EMPTY, |rest, part| graph.binary(Binary::Union, rest, part));
        if rest != Id::EMPTY {
            let extended = among(graph, if has_all_writes { rest } else { base }, compared);
            run.demand(Demand::Empty(graph.binary(Binary::Minus, extended, co)), place);
            let direct = graph.binary(Binary::Meet, rest, compared);
            run.add_corollary(graph.binary(Binary::Minus, direct, co), place);
        }
        let chosen = if events == ordered { co } else { graph.between(events, co, events) };
        Ok(evaluator.sorted.require((chosen, place), Sort::Relation))
    }

    /// A strict total order on each class of `compared`. It exists if and only if no cycle of `base` passes through one.
    fn order(&mut self, x: &Arc<str>, compared: Id, base: Id, place: Place, run: &mut Run) -> Id {
        if compared == Id::EMPTY {
            return Id::EMPTY;
        }
        let graph = &mut self.evaluator.sorted.graph;
        let order = self.choices.primitive(x, [compared, base], graph);
        let base = among(graph, base, compared);
        let twice = graph.binary(Binary::Compose, order, order);
        let [undecided, freedom] = [order, base].map(|relation| {
            let converse = graph.unary(Unary::Converse, relation);
            let either = graph.binary(Binary::Union, relation, converse);
            let comparable = graph.binary(Binary::Union, either, Id::IDENTITY);
            graph.binary(Binary::Minus, compared, comparable)
        });
        let facts = [
            (graph.binary(Binary::Minus, order, compared), "orders nothing else"),
            (graph.unary(Unary::Loop, order), "is irreflexive"),
            (graph.binary(Binary::Minus, twice, order), "is transitive"),
            (undecided, "is total"),
            (graph.binary(Binary::Minus, base, order), "extends the given relation"),
        ];
        run.demand(Demand::Empty(graph.unary(Unary::Loop, base)), place);
        self.record(x, order, freedom, &facts, place, run)
    }

    /// `cross(map f S)`, where `f e` lists one by one some pairs that end at e: one such pair for each event of S.
    fn one_for_each(&mut self, x: &Arc<str>, sets: Slot, place: Place, run: &mut Run) -> Result<Option<Id>, Fault> {
        let Value::Mapped(function, events) = self.evaluator.force(sets, place)? else { return Ok(None) };
        let events = self.of_sort(events, Sort::Set, place)?;
        if events == Id::EMPTY {
            return Ok(Some(Id::EMPTY));
        }
        let (event, Value::Mapped(to_relation, pairs)) = self.on_any_member(function, place)? else { return Ok(None) };
        let pairs = self.of_sort(pairs, Sort::Relation, place)?;
        let (pair, Value::Node(listed)) = self.on_any_member(to_relation, place)? else { return Ok(None) };
        let graph = &mut self.evaluator.sorted.graph;
        let Some(pairs) = for_all_targets(graph, pairs, event).filter(|_| listed == pair) else { return Ok(None) };
        let pairs = graph.between(Id::FULL, pairs, events);
        let chosen = self.choices.primitive(x, [pairs, events], graph);
        let [unserved, hopeless] = [chosen, pairs].map(|relation| {
            let targets = graph.unary(Unary::Range, relation);
            let others = graph.binary(Binary::Minus, events, targets);
            graph.unary(Unary::Bracket, others)
        });
        let back = graph.unary(Unary::Converse, chosen);
        let rivals = graph.binary(Binary::Compose, chosen, back);
        let facts = [
            (graph.binary(Binary::Minus, chosen, pairs), "holds only the listed pairs"),
            (unserved, "has a pair for each event"),
            (graph.binary(Binary::Minus, rivals, Id::IDENTITY), "has no second pair for an event"),
        ];
        run.demand(Demand::Empty(hopeless), place);
        Ok(Some(self.record(x, chosen, pairs, &facts, place, run)))
    }

    /// A new primitive that stands for any one member, and what the function gives for that.
    fn on_any_member(&mut self, function: Slot, place: Place) -> Result<(Id, Value), Fault> {
        let evaluator = &mut self.evaluator;
        let member = evaluator.sorted.graph.primitive("member".into());
        let Value::Function(pattern, body, scope) = evaluator.force(function, place)? else {
            return Ok((member, Value::Member(member)));
        };
        let argument = evaluator.slot(Content::Known(Value::Member(member)));
        let scope = evaluator.pass(&pattern, scope, argument, place);
        Ok((member, evaluator.evaluate(body, scope)?))
    }

    fn record(&mut self, x: &str, chosen: Id, freedom: Id, facts: &[(Id, &str)], place: Place, run: &mut Run) -> Id {
        let statement = self.files.plain(place);
        let facts = facts.iter().map(|&(empty, what)| (empty, format!("{statement}: {x} {what}").into())).collect();
        run.model.choices.push(Choice { chosen, freedom, facts, place });
        self.evaluator.sorted.admits(chosen, Sort::Relation);
        chosen
    }
}

/// What an order must contain to extend `base`. As in herd, a path may leave the events that are compared.
fn among(graph: &mut Graph, base: Id, compared: Id) -> Id {
    let closure = graph.unary(Unary::Plus, base);
    graph.binary(Binary::Meet, closure, compared)
}

/// Whether the form of a set shows that it lies in the union of `bounds`.
fn lies_within(graph: &Graph, set: Id, bounds: &[Id]) -> bool {
    let mut within = Vec::with_capacity(set.index() + 1);
    for id in (0..=set.0).map(Id) {
        within.push(match graph.op(id) {
            _ if bounds.contains(&id) => true,
            Op::Binary(Binary::Union, a, b) => within[a.index()] && within[b.index()],
            Op::Binary(Binary::Meet, a, b) => within[a.index()] || within[b.index()],
            Op::Binary(Binary::Minus, a, _) => within[a.index()],
            op => op == Op::Empty,
        });
    }
    within[set.index()]
}

/// If the form of `pairs` shows that it is `r; [event]` for an r that does not depend on `event`: that r.
fn for_all_targets(graph: &mut Graph, pairs: Id, event: Id) -> Option<Id> {
    #[derive(Clone, Copy, PartialEq)]
    enum Form {
        Independent,
        EndsThere(Id),
        Other,
    }
    use Form::{EndsThere, Independent, Other};

    // Only the nodes that are newer than the event can depend on it.
    let mut forms = vec![Independent; event.index()];
    forms.push(Other);
    for id in (event.0 + 1..=pairs.0).map(Id) {
        let form = |operand: Id| forms.get(operand.index()).copied().unwrap_or(Other);
        let found = match graph.op(id) {
            _ if graph.operands(id).all(|operand| form(operand) == Independent) => Independent,
            Op::Unary(Unary::Bracket, set) if set == event => EndsThere(Id::IDENTITY),
            Op::Binary(operator, a, b) => match (operator, form(a), form(b)) {
                (Binary::Product, Independent, _) if b == event => EndsThere(graph.binary(operator, a, Id::FULL)),
                (Binary::Compose | Binary::Meet, Independent, EndsThere(b)) => EndsThere(graph.binary(operator, a, b)),
                (Binary::Meet | Binary::Minus, EndsThere(a), Independent) => EndsThere(graph.binary(operator, a, b)),
                (Binary::Union | Binary::Meet | Binary::Minus, EndsThere(a), EndsThere(b)) => {
                    EndsThere(graph.binary(operator, a, b))
                }
                _ => Other,
            },
            _ => Other,
        };
        forms.push(found);
    }
    match forms[pairs.index()] {
        EndsThere(relation) => Some(relation),
        _ => (pairs == Id::EMPTY).then_some(pairs),
    }
}
