//! Tries a few likely values, simplest first. Most arithmetic in guards is satisfiable, and by 0,
//! 1, a bound or a neighbour of some literal. Most of the rest is satisfiable where a sum overflows.
//! Where the domains are tiny it tries every value.

use std::cell::Cell;

use airtight_logic::{Aspect, Expr, Logic, Precision, Range, Scalar, Sort, Valuation, Width};
use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::FxBuildHasher;

use crate::facts::{Domain, Facts};
use crate::{Assignment, Decision, Purpose, Resort, bounds};

/// Evaluations of a constraint. This many cost about as much as one call of Z3.
const BUDGET: u64 = 5_000;
/// The same when random values come next, which are much cheaper than Z3.
const SHORT_BUDGET: u64 = 100;
/// Assignments that are all tried: one byte and a few constructors.
const MAX_EXHAUSTIVE: i128 = 2_048;
const MAX_LITERALS: usize = 24;

type Conflict = u128;

/// Which values are tried.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Round {
    Every,
    Simple,
    /// Too ugly for a counterexample, where Z3 may know a smaller one.
    Extreme,
}

struct Probe<'a> {
    logic: &'a Logic,
    facts: &'a Facts,
    unknowns: IndexSet<Expr, FxBuildHasher>,
    /// For each unknown, the constraints in which it is the last.
    due: Vec<Vec<Expr>>,
    literals: Vec<(i128, Option<Precision>)>,
    /// Those at which the constraints wrap around.
    widths: IndexSet<Width, FxBuildHasher>,
    round: Round,
    values: Assignment,
    /// For each round.
    budget: u64,
    spent: u64,
    limit: u64,
}

/// Values for the unknowns that put each compound expression in its domain, and the steps taken.
pub fn probe(
    logic: &Logic,
    facts: &Facts,
    constraints: &[Expr],
    purpose: Purpose,
    next: Resort,
) -> (Decision, u64) {
    let budget = if next == Resort::Z3 { BUDGET } else { SHORT_BUDGET };
    let Some(mut probe) = Probe::new(logic, facts, constraints, budget) else {
        return (Decision::Unknown, 0);
    };
    let mut decision = probe.first_round();
    if matches!(decision, Decision::Unknown) {
        if bounds::refute(logic, facts, constraints) {
            decision = Decision::Refuted;
        } else if purpose == Purpose::Decide {
            decision = probe.run(Round::Extreme);
        }
    }
    (decision, probe.spent)
}

impl<'a> Probe<'a> {
    fn new(logic: &'a Logic, facts: &'a Facts, constraints: &[Expr], budget: u64) -> Option<Self> {
        let parts = logic.parts(constraints);
        let unknowns: IndexSet<_, _> =
            parts.iter().copied().filter(|&it| matches!(logic[it], Scalar::Unknown(..))).collect();
        if unknowns.is_empty() || unknowns.len() > Conflict::BITS as usize {
            return None;
        }
        let mut due = vec![Vec::new(); unknowns.len()];
        for &constraint in constraints {
            let own = logic.unknowns(&[constraint]);
            let last = own.iter().filter_map(|it| unknowns.get_index_of(&it.0)).max();
            due[last.unwrap_or(0)].push(constraint);
        }
        let bounds = |part| {
            let hull = facts.hull(logic, part);
            let stated = facts.domains.contains_key(&part) || hull.single().is_some();
            [hull.low, hull.high].map(|bound| {
                (stated && bound.abs() < Range::LIMIT).then_some((bound, logic.precision(part)))
            })
        };
        let mut literals: Vec<_> = parts.iter().copied().flat_map(bounds).flatten().collect();
        let width = |&part: &Expr| match logic[part] {
            Scalar::Wrap(width, _) => Some(width),
            _ => None,
        };
        let widths = parts.iter().filter_map(width).collect();
        literals.sort_by_key(|it| (it.0.abs(), it.0));
        literals.dedup();
        literals.truncate(MAX_LITERALS);
        Some(Self {
            logic,
            facts,
            unknowns,
            due,
            literals,
            widths,
            round: Round::Simple,
            values: Assignment::default(),
            budget: budget + constraints.len() as u64,
            spent: 0,
            limit: 0,
        })
    }

    fn first_round(&mut self) -> Decision {
        let size = |&unknown: &Expr| {
            let hull = self.facts.hull(self.logic, unknown);
            hull.high - hull.low + 1
        };
        let assignments = self.unknowns.iter().map(size).fold(1, i128::saturating_mul);
        self.run(if assignments <= MAX_EXHAUSTIVE { Round::Every } else { Round::Simple })
    }

    fn run(&mut self, round: Round) -> Decision {
        (self.round, self.limit) = (round, self.spent + self.budget);
        match self.assign(0) {
            Ok(()) => Decision::Found(std::mem::take(&mut self.values)),
            Err(_) if round == Round::Every => Decision::Refuted,
            Err(_) => Decision::Unknown,
        }
    }

    /// On failure, the earlier unknowns that were in the way.
    fn assign(&mut self, index: usize) -> Result<(), Conflict> {
        let Some(&unknown) = self.unknowns.get_index(index) else { return Ok(()) };
        let (own, mut conflict) = (1 << index, 0);
        for candidate in self.candidates(index) {
            if self.spent > self.limit && self.round != Round::Every {
                return Err(0);
            }
            self.values.insert(unknown, candidate.into());
            self.spent += self.due[index].len() as u64;
            conflict |= match self.due[index].iter().find_map(|&it| self.objection(it)) {
                Some(set) if set & own == 0 => return Err(set),
                Some(set) => set,
                None => match self.assign(index + 1) {
                    Err(set) if set & own != 0 => set,
                    outcome => return outcome,
                },
            };
        }
        Err(conflict & !own)
    }

    /// If the values break the constraint, the unknowns that were read to see it. Those of a branch
    /// not taken are not among them, so no time goes into changing those.
    fn objection(&self, constraint: Expr) -> Option<Conflict> {
        let read = Cell::new(0);
        let value = Valuation::new(self.logic, |unknown| {
            read.set(read.get() | self.unknowns.get_index_of(&unknown).map_or(0, |it| 1 << it));
            self.values[&unknown].clone()
        })
        .bound(constraint);
        (!self.facts.domain(self.logic, constraint).holds(value)).then_some(read.get())
    }

    fn candidates(&mut self, index: usize) -> Vec<i128> {
        let unknown = self.unknowns[index];
        let domain = self.facts.domain(self.logic, unknown);
        if self.round == Round::Every || domain.hull.high - domain.hull.low < 8 {
            let mut all: Vec<_> =
                domain.pieces().flat_map(|piece| piece.low..=piece.high).collect();
            all.sort_by_cached_key(|&value| complexity(self.logic, unknown, value));
            return all;
        }
        let precision = self.logic.precision(unknown);
        let mut hints: Vec<_> =
            self.literals.iter().filter(|it| it.1 == precision).map(|it| it.0).collect();
        if self.round == Round::Extreme && precision.is_none() {
            return self.extremes(&domain, &hints);
        }
        // What would close the gap in each constraint, were it linear in this unknown.
        self.values.insert(unknown, BigInt::ZERO);
        let mut valuation = Valuation::new(self.logic, |it| self.values[&it].clone());
        for &constraint in self.due[index].iter().take(MAX_LITERALS) {
            match self.logic[constraint] {
                Scalar::Order(left, right) if self.logic.precision(left) == precision => {
                    hints.push(valuation.bound(right) - valuation.bound(left));
                }
                _ if self.logic.precision(constraint) == precision => {
                    hints.push(
                        self.facts.domain(self.logic, constraint).neighbours(0)[1]
                            - valuation.bound(constraint),
                    );
                }
                _ => {}
            }
        }
        likely(self.logic, unknown, &domain, &hints)
    }

    /// Members of the domain at which adding a literal overflows, or dividing by one leaves nothing.
    fn extremes(&self, domain: &Domain, literals: &[i128]) -> Vec<i128> {
        let ranges = self.widths.iter().map(|width| width.range()).chain([domain.hull]);
        let ends = ranges.flat_map(|it| [it.high, it.low]).filter(|it| it.abs() < Range::LIMIT);
        let mut seeds = vec![0];
        for end in ends {
            seeds.push(end);
            for &literal in [1, 2].iter().chain(literals).filter(|&&it| it != 0) {
                seeds.extend([end - literal, end + literal, end - end % literal]);
            }
        }
        let members = seeds.into_iter().flat_map(|seed| domain.neighbours(seed));
        IndexSet::<_, FxBuildHasher>::from_iter(members).into_iter().collect()
    }
}

/// Members of the domain that are simple or near a hint, simplest first.
fn likely(logic: &Logic, unknown: Expr, domain: &Domain, hints: &[i128]) -> Vec<i128> {
    let ends = [domain.hull.low, domain.hull.high];
    let near =
        hints.iter().flat_map(|&hint| [hint, hint + 1, hint - 1, -hint, 1 - hint, -hint - 1]);
    let mut seeds: Vec<_> = near.chain(ends).collect();
    match logic.precision(unknown) {
        None => seeds.extend([0, 1, -1, 2, -2, 3, 4, i128::from(b'a')]),
        Some(precision) => {
            let [low, high] = ends.map(|end| precision.value(end));
            let round = [
                0.0,
                1.0,
                -1.0,
                2.0,
                0.5,
                -0.5,
                f64::INFINITY,
                low.ceil(),
                high.floor(),
                low.midpoint(high),
            ];
            seeds.extend(round.map(|value| precision.ordinal(value)));
        }
    }
    let mut members: Vec<_> = seeds
        .into_iter()
        .flat_map(|seed| domain.neighbours(seed))
        .filter(|it| it.abs() < Range::INFINITY)
        .collect();
    members.sort_unstable();
    members.dedup();
    members.sort_by_cached_key(|&value| complexity(logic, unknown, value));
    members
}

pub fn simplest(logic: &Logic, unknown: Expr, domain: &Domain) -> BigInt {
    domain.hull.single().unwrap_or_else(|| likely(logic, unknown, domain, &[])[0]).into()
}

/// Lower for values that are easier to read.
fn complexity(logic: &Logic, unknown: Expr, value: i128) -> (u32, i128, bool) {
    let class = match logic[unknown] {
        Scalar::Unknown(_, Aspect::Defined) => u32::from(value == 0),
        Scalar::Unknown(_, Aspect::Value(Sort::Char)) => match u8::try_from(value) {
            Ok(b'a'..=b'z') => 0,
            Ok(b'!'..=b'~') => 1,
            _ => 2,
        },
        Scalar::Unknown(_, Aspect::Value(Sort::Float(precision))) => match precision.value(value) {
            number if value == -1 || !number.is_finite() => 20,
            // The significant bits, but subnormals count as the ugliest.
            number if number != 0.0 && number.abs() < 1e-30 => 99,
            number => {
                (52 - number.to_bits().trailing_zeros().min(52)) + u32::from(number.fract() != 0.0)
            }
        },
        _ => 0,
    };
    (class, value.abs(), value < 0)
}
