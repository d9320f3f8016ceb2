//! Reads the ASCII part of the language that the case files and the table of laws are written in.
//! Tests stand only in conditions, and each line before the claim is a `let rec`. Anything else is a mistake in a test,
//! and panics.

use super::term::{Claim, Comparison, Op, Statement, Term};

pub fn statement(text: &'static str) -> Statement {
    let (mut defined, mut lines) = (Vec::new(), text.lines());
    let last = lines.next_back().expect("a claim");
    lines.for_each(|line| Parser { rest: line }.system(&mut defined));
    let mut parser = Parser { rest: last };
    let mut claims = vec![parser.claim()];
    while parser.eat(",") || parser.eat("|-") {
        claims.push(parser.claim());
    }
    parser.expect("");
    let claim = claims.pop().unwrap();
    Statement { hypotheses: claims, claim }.substitute(&mut |term| meaning(term, &defined))
}

/// Variables, each with what it stands for.
type Definitions = Vec<(Op, Term)>;

fn meaning(term: &Term, defined: &Definitions) -> Option<Term> {
    defined.iter().find(|(name, _)| *name == term.op).map(|(_, value)| value.clone())
}

struct Parser {
    rest: &'static str,
}

impl Parser {
    /// The next token, which is empty at the end.
    fn peek(&mut self) -> &'static str {
        self.rest = self.rest.trim_start();
        let word = self.rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
        let symbol =
            ["|-", "<=", ">=", "^-1", "^+", "^?", "->"].into_iter().find(|symbol| self.rest.starts_with(symbol));
        &self.rest[..symbol.map_or(word.max(1).min(self.rest.len()), str::len)]
    }

    fn advance(&mut self) -> &'static str {
        let token = self.peek();
        self.rest = &self.rest[token.len()..];
        token
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.peek() == token;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, token: &str) {
        assert!(self.eat(token), "expected `{token}` before `{}`", self.rest);
    }

    fn until(&mut self, inner: fn(&mut Self) -> Term, close: &str) -> Term {
        let term = inner(self);
        self.expect(close);
        term
    }

    fn argument(&mut self) -> Term {
        self.expect("(");
        self.until(Self::union, ")")
    }

    fn assertion(&mut self) -> Term {
        self.expect("{");
        self.until(Self::condition, "}")
    }

    fn system(&mut self, defined: &mut Definitions) {
        self.expect("let");
        let (mut unknowns, mut sides) = (Definitions::new(), Vec::new());
        while self.eat("rec") || self.eat(",") {
            unknowns.push((Op::Variable(self.advance()), Op::Unknown(sides.len()).leaf()));
            self.expect("=");
            sides.push(self.union());
        }
        self.expect("");
        let mut resolve = |term: &Term| meaning(term, &unknowns).or_else(|| meaning(term, defined));
        let operands: Vec<_> = sides.iter().map(|side| side.substitute(&mut resolve)).collect();
        let solution = |index| Term { op: Op::Solution(index), operands: operands.clone() };
        defined.extend(unknowns.iter().enumerate().map(|(index, (name, _))| (*name, solution(index))));
    }

    fn claim(&mut self) -> Claim {
        let empty = |term| Claim::at_most(term, Op::Zero.leaf());
        let guard = |condition| Op::Guard.of([condition]);
        let framed = |pre, body, post| Op::Sequence.of([Op::Sequence.of([guard(pre), body]), guard(post)]);
        if self.eat("empty") {
            empty(self.argument())
        } else if self.eat("irreflexive") {
            empty(Op::Loop.of([self.argument()]))
        } else if self.eat("acyclic") {
            empty(Op::Loop.of([Op::Plus.of([self.argument()])]))
        } else if self.eat("hoare") {
            empty(framed(self.assertion(), self.union(), Op::Not.of([self.assertion()])))
        } else if self.eat("incorrectness") {
            let (pre, body, post) = (self.assertion(), self.union(), self.assertion());
            Claim::at_most(guard(post.clone()), Op::Range.of([framed(pre, body, post)]))
        } else {
            let left = self.union();
            let comparison = match self.advance() {
                "<=" => Comparison::AtMost,
                ">=" => Comparison::AtLeast,
                "=" => Comparison::Equal,
                other => panic!("expected a comparison at `{other}{}`", self.rest),
            };
            Claim { left, comparison, right: self.union() }
        }
    }

    fn chain(&mut self, sign: &str, op: Op, operand: fn(&mut Self) -> Term) -> Term {
        let mut term = operand(self);
        while self.eat(sign) {
            term = op.of([term, operand(self)]);
        }
        term
    }

    fn union(&mut self) -> Term {
        self.chain("+", Op::Union, Self::intersection)
    }

    fn intersection(&mut self) -> Term {
        let mut term = self.sequence();
        while ["&", "-"].contains(&self.peek()) {
            let op = if self.advance() == "&" { Op::Meet } else { Op::Minus };
            term = op.of([term, self.sequence()]);
        }
        term
    }

    fn sequence(&mut self) -> Term {
        let mut term = self.postfix();
        while !["", "+", "&", "-", ")", "{", ",", "|-", "<=", ">=", "=", "else", "end"].contains(&self.peek()) {
            term = Op::Sequence.of([term, self.postfix()]);
        }
        term
    }

    fn postfix(&mut self) -> Term {
        let mut term = self.primary();
        while self.peek().starts_with(['*', '^']) {
            let op = match self.advance() {
                "*" => Op::Star,
                "^+" => Op::Plus,
                "^?" => Op::Optional,
                "^-1" => Op::Converse,
                _ => Op::Power(self.advance().parse().expect("an exponent")),
            };
            term = op.of([term]);
        }
        term
    }

    fn primary(&mut self) -> Term {
        match self.advance() {
            "0" => Op::Zero.leaf(),
            "1" => Op::One.leaf(),
            "top" => Op::Top.leaf(),
            "@" => Op::Nominal(self.advance()).leaf(),
            "(" => self.until(Self::union, ")"),
            "[" => Op::Guard.of([self.until(Self::condition, "]")]),
            "loop" => Op::Loop.of([self.argument()]),
            "dom" => Op::Domain.of([self.argument()]),
            "ran" => Op::Range.of([self.argument()]),
            "adom" => Op::Antidomain.of([self.argument()]),
            "aran" => Op::Antirange.of([self.argument()]),
            "while" => Op::While.of([self.until(Self::condition, "do"), self.until(Self::union, "end")]),
            "if" => {
                let (condition, then) = (self.until(Self::condition, "then"), self.union());
                let otherwise = if self.eat("else") { self.union() } else { Op::One.leaf() };
                self.expect("end");
                Op::If.of([condition, then, otherwise])
            }
            name => Op::Variable(self.checked_name(name)).leaf(),
        }
    }

    fn condition(&mut self) -> Term {
        let premise = self.chain("|", Op::Or, |parser| parser.chain("&", Op::And, Self::literal));
        if self.eat("->") { Op::Implies.of([premise, self.condition()]) } else { premise }
    }

    fn literal(&mut self) -> Term {
        match self.advance() {
            "true" => Op::True.leaf(),
            "false" => Op::False.leaf(),
            "!" => Op::Not.of([self.literal()]),
            "(" => self.until(Self::condition, ")"),
            "@" => Op::At(self.advance()).leaf(),
            "loop" => Op::Has(&Op::Loop).of([self.argument()]),
            "dom" => Op::Has(&Op::Domain).of([self.argument()]),
            "ran" => Op::Has(&Op::Range).of([self.argument()]),
            "adom" => Op::Has(&Op::Antidomain).of([self.argument()]),
            "aran" => Op::Has(&Op::Antirange).of([self.argument()]),
            name => Op::Test(self.checked_name(name)).leaf(),
        }
    }

    fn checked_name(&self, token: &'static str) -> &'static str {
        assert!(token.starts_with(char::is_alphabetic), "expected a name at `{token}{}`", self.rest);
        token
    }
}
