//! The encoding against the evaluator, on random problems with a planted structure.

use fastrand::Rng;

use super::{Fact, Order, Reach, SmallModels, Tableau};
use crate::effort::Effort;
use crate::model::{Edge, Evaluator, Structure};
use crate::term::{Inclusion, Names, Nominal, Printer, Term, Terms, Test, Var};

const VARIABLES: u32 = 3;

/// Draws terms in the whole language, and hypotheses that hold in its structure.
pub(crate) struct Planter {
    pub terms: Terms,
    structure: Structure,
    rng: Rng,
}

impl Planter {
    pub fn new(mut rng: Rng) -> Self {
        let list = |names: &[&str]| names.iter().map(|&name| name.into()).collect();
        let mut terms = Terms::default();
        terms.names = Names { variables: list(&["a", "b", "c"]), tests: list(&["p"]), nominals: list(&["n"]) };
        let vertices = rng.u32(2..=4);
        let mut edges = Vec::new();
        for var in (0..VARIABLES).map(Var) {
            let count = rng.u32(1..=vertices + 1);
            edges.extend((0..count).map(|_| Edge { var, from: rng.u32(..vertices), to: rng.u32(..vertices) }));
        }
        let tests = (0..vertices).filter(|_| rng.bool()).map(|vertex| (Test(0), vertex)).collect();
        Self { terms, structure: Structure { vertices, edges, tests, nominals: vec![rng.u32(..vertices)] }, rng }
    }

    fn term(&mut self, depth: usize) -> Term {
        if depth == 0 {
            let letter = self.terms.variable(Var(self.rng.u32(..VARIABLES)));
            let test = self.terms.guards.test(Test(0)).negated_if(self.rng.bool());
            return match self.rng.u8(..20) {
                0 => Term::ONE,
                1 => Term::TOP,
                2 => self.terms.nominal(Nominal(0)),
                3..=4 => self.terms.guard(test),
                5..=7 => self.terms.converse(letter),
                _ => letter,
            };
        }
        let depths = [self.rng.usize(..depth), self.rng.usize(..depth)];
        let [t, s] = depths.map(|depth| self.term(depth));
        let terms = &mut self.terms;
        match self.rng.u8(..21) {
            0..=5 => terms.compose(t, s),
            6..=8 => terms.union(t, s),
            9..=11 => terms.star(t),
            12..=13 => terms.plus(t),
            14..=15 => terms.meet(t, s),
            16..=17 => terms.minus(t, s),
            18 => terms.graph_loop(t),
            19 => {
                let domain = terms.domain(t);
                if self.rng.bool() { domain } else { terms.minus(Term::ONE, domain) }
            }
            _ => {
                let unknown = terms.unknown(0);
                let front = terms.compose(t, unknown);
                let step = terms.compose(front, [Term::ONE, s, unknown][self.rng.usize(..3)]);
                let side = terms.union(s, step);
                terms.least_solution(&[side])[0]
            }
        }
    }

    pub fn satisfies(&self, inclusion: Inclusion, terms: &Terms) -> bool {
        holds(inclusion, &self.structure, terms)
    }

    /// The first inclusion from `draw` that holds, or that fails.
    fn first(&mut self, holds: bool, mut draw: impl FnMut(&mut Self) -> Inclusion) -> Inclusion {
        loop {
            let inclusion = draw(self);
            if inclusion.small != inclusion.large && self.satisfies(inclusion, &self.terms) == holds {
                return inclusion;
            }
        }
    }

    pub fn hypotheses(&mut self) -> Vec<Inclusion> {
        let draw = |this: &mut Self| {
            let depth = this.rng.usize(..3);
            Inclusion { small: this.term(2), large: if this.rng.u8(..8) == 0 { Term::ZERO } else { this.term(depth) } }
        };
        (0..self.rng.usize(1..=4)).map(|_| self.first(true, draw)).collect()
    }

    /// Built from the sides of the hypotheses, so that it comes close to following from them.
    pub fn goal(&mut self, hypotheses: &[Inclusion], holds: bool) -> Inclusion {
        self.first(holds, |this| {
            let Inclusion { small, large } = hypotheses[this.rng.usize(..hypotheses.len())];
            let (other, shape) = (this.term(1), this.rng.u8(..6));
            let sides = if this.rng.u8(..4) == 0 { [this.term(3), this.term(3)] } else { [small, large] };
            let [small, large] = sides.map(|side| {
                let other = if this.rng.u8(..4) == 0 { this.term(1) } else { other };
                let (either, then) = (this.terms.union(side, other), this.terms.compose(other, side));
                match if this.rng.u8(..4) == 0 { this.rng.u8(..6) } else { shape } {
                    0 => this.terms.star(either),
                    1 => this.terms.plus(then),
                    2 => this.terms.minus(then, other),
                    3 => this.terms.meet(then, other),
                    4 => this.terms.plus(side),
                    _ => then,
                }
            });
            Inclusion { small, large }
        })
    }

    pub fn text(&self, hypotheses: &[Inclusion], goal: Inclusion, terms: &Terms) -> String {
        let printer = Printer::new(
            terms,
            Default::default(),
            hypotheses.iter().chain([&goal]).flat_map(|claim| [claim.small, claim.large]),
        );
        let hypotheses: Vec<_> = hypotheses.iter().map(|&hypothesis| printer.inclusion(hypothesis)).collect();
        format!("{}\n{} |- {}", printer.definitions().join("\n"), hypotheses.join(", "), printer.inclusion(goal))
    }
}

fn holds(inclusion: Inclusion, structure: &Structure, terms: &Terms) -> bool {
    Evaluator::new(terms, structure, &Effort::unlimited()).violation(inclusion).unwrap().is_none()
}

fn planted(count: u64) -> impl Iterator<Item = (Planter, Vec<Inclusion>, Inclusion)> {
    (0..count).map(|seed| {
        let mut planter = Planter::new(Rng::with_seed(seed));
        let hypotheses = planter.hypotheses();
        let goal = planter.goal(&hypotheses, false);
        (planter, hypotheses, goal)
    })
}

#[test]
fn the_search_finds_a_true_counter_model_no_larger_than_the_planted_one() {
    let effort = Effort::unlimited();
    for (mut planter, hypotheses, goal) in planted(300) {
        let (text, size) = (planter.text(&hypotheses, goal, &planter.terms), planter.structure.vertices as usize);
        let mut models = SmallModels::new(hypotheses.clone(), vec![goal]);
        let (_, witness) = models.search(size, 1 << 40, &mut planter.terms, &effort).unwrap().expect(&text);
        let mut evaluator = Evaluator::new(&planter.terms, &witness.structure, &effort);
        let sides = [goal.small, goal.large].map(|side| evaluator.holds(side, witness.source, witness.target).unwrap());
        assert_eq!(sides, [true, false], "{text}");
        let is_counter_model = |structure: &Structure| {
            let holds = |&inclusion| holds(inclusion, structure, &planter.terms);
            let mut evaluator = Evaluator::new(&planter.terms, structure, &effort);
            let mut has_pair = |side| evaluator.holds(side, witness.source, witness.target).unwrap();
            hypotheses.iter().all(holds) && has_pair(goal.small) && !has_pair(goal.large)
        };
        assert!(is_counter_model(&witness.structure), "{text}");
        for edge in 0..witness.structure.edges.len() {
            let mut smaller = witness.structure.clone();
            smaller.edges.remove(edge);
            assert!(!is_counter_model(&smaller), "not minimal: {text}");
        }
    }
}

#[test]
fn the_tableau_finds_no_contradiction_among_facts_of_one_structure() {
    let (effort, mut refuted) = (Effort::unlimited(), 0);
    for (mut planter, hypotheses, goal) in planted(200) {
        // One solver for all questions, since what it learns from one must hold for the next.
        let mut tableau = Tableau::new(hypotheses.iter().copied());
        for round in 0..8 {
            let vertices = [(); 3].map(|()| planter.rng.u32(..planter.structure.vertices));
            let mut facts = Vec::new();
            for term in [goal.small, goal.large, hypotheses[0].small, hypotheses[0].large, planter.term(2)] {
                let (x, y) = (planter.rng.usize(..2), planter.rng.usize(..3));
                let holds =
                    Evaluator::new(&planter.terms, &planter.structure, &effort).holds(term, vertices[x], vertices[y]);
                facts.push(Fact { term, pair: (x, y), holds: holds.unwrap() ^ (round % 2 == 0 && planter.rng.bool()) });
            }
            let core = effort
                .trial(2_000_000, || {
                    tableau.contradiction(
                        &facts,
                        if round < 4 { Reach::deep(3) } else { Reach::WIDE },
                        &mut planter.terms,
                        &effort,
                    )
                })
                .unwrap()
                .flatten();
            assert!(round % 2 == 0 || core.is_none(), "{}\n{facts:?}", planter.text(&hypotheses, goal, &planter.terms));
            refuted += usize::from(core.is_some());
        }
    }
    assert!(refuted > 100, "{refuted}");
}

#[test]
fn simplifying_splitting_and_printing_keep_the_meaning() {
    let effort = Effort::unlimited();
    for seed in 0..3000 {
        let mut planter = Planter::new(Rng::with_seed(seed));
        let claim = Inclusion { small: planter.term(4), large: planter.term(4) };
        let text = planter.text(&[], claim, &planter.terms);
        let [small, large] = [claim.small, claim.large].map(|side| planter.terms.simplify(side, &effort).unwrap());
        for (small, large) in [(small, claim.small), (claim.small, small), (large, claim.large), (claim.large, large)] {
            assert!(planter.satisfies(Inclusion { small, large }, &planter.terms), "{text}");
        }
        let parts = planter.terms.split(Inclusion { small, large }, &effort).unwrap();
        let expected = planter.satisfies(claim, &planter.terms);
        assert_eq!(parts.iter().all(|&part| planter.satisfies(part, &planter.terms)), expected, "{text}");

        // The hypothesis numbers the names as the planter does.
        let read = crate::parse(&format!("assume a b c [p] @n <= top\n{text}")).expect(&text).problem;
        let (_, inclusion) = read.claim.inclusions().next().unwrap();
        for (side, original) in [(inclusion.small, claim.small), (inclusion.large, claim.large)] {
            let mut evaluators =
                [&read.terms, &planter.terms].map(|terms| Evaluator::new(terms, &planter.structure, &effort));
            for x in 0..planter.structure.vertices {
                let [first, second] = &mut evaluators;
                assert_eq!(first.successors(side, x).unwrap(), second.successors(original, x).unwrap(), "{text}");
            }
        }
    }
}

#[test]
fn numbering_along_an_order_loses_no_counter_model() {
    let chains = "irreflexive(o), o o <= o, o o^-1 + o^-1 o <= 1 + o + o^-1";
    // The least size of a counter-model: chains of lengths 1 and 3, of 2 and 2, and a diamond that is no chain.
    for (text, least) in [
        (format!("{chains} |- o o top adom(o + o^-1) <= 0"), 4),
        (format!("{chains} |- o (top - (1 + o + o^-1)) o <= 0"), 4),
        ("irreflexive(o), o o <= o |- o (top - (1 + o + o^-1)) o & o (o^-1 o & 1) o <= 0".into(), 3),
    ] {
        let (effort, mut problem) = (Effort::unlimited(), crate::parse(&text).unwrap().problem);
        let inclusion = |claim: crate::term::Claim| claim.inclusions().next().unwrap().1;
        let hypotheses: Vec<_> = problem.hypotheses.iter().map(|hypothesis| inclusion(hypothesis.claim)).collect();
        let order = Order::find(&hypotheses, &mut problem.terms, &effort).unwrap();
        assert!(order.is_some());
        let sizes = [order, None].map(|order| {
            let mut models = SmallModels::new(hypotheses.clone(), vec![inclusion(problem.claim)]);
            models.number_along(order);
            models.search(6, 1 << 40, &mut problem.terms, &effort).unwrap().unwrap().1.structure.vertices
        });
        assert!(sizes[0] == sizes[1] && sizes[0] >= least, "{text}: {sizes:?}");
    }
}
