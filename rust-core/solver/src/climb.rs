//! Changes one value at a time at random, from a fixed seed, and keeps what brings the constraints
//! nearer to holding.
//!
//! Hashing and numerical code has guards that a good share of all values satisfy, but no simple
//! value does. Z3 builds their circuits bit by bit, which takes it seconds.

use std::cell::RefCell;

use airtight_logic::{Expr, Logic, Precision, Range, Scalar, Valuation};
use fastrand::Rng;
use num_bigint::BigInt;

use crate::facts::Facts;
use crate::{Assignment, probe};

const MAX_MOVES: usize = 400;
/// Moves times the size of the constraints: a few milliseconds.
const MAX_WORK: usize = 50_000;

/// How far some values are from a solution.
struct Misfit {
    failing: Vec<Expr>,
    /// The orders of magnitude by which those miss their domains, summed.
    distance: u32,
}

impl Misfit {
    fn is_within(&self, other: &Self) -> bool {
        (self.failing.len(), self.distance) <= (other.failing.len(), other.distance)
    }
}

pub struct Climb<'a> {
    logic: &'a Logic,
    facts: &'a Facts,
    constraints: &'a [Expr],
    unknowns: Vec<Expr>,
    values: Assignment,
    random: Rng,
    moves_allowed: usize,
    pub moves: u64,
}

impl<'a> Climb<'a> {
    pub fn new(logic: &'a Logic, facts: &'a Facts, constraints: &'a [Expr]) -> Self {
        let parts = logic.parts(constraints);
        let unknowns: Vec<_> =
            parts.iter().copied().filter(|&it| matches!(logic[it], Scalar::Unknown(..))).collect();
        let simplest = |&it: &Expr| (it, probe::simplest(logic, it, &facts.domain(logic, it)));
        Self {
            logic,
            facts,
            constraints,
            values: unknowns.iter().map(simplest).collect(),
            unknowns,
            random: Rng::with_seed(0),
            moves_allowed: MAX_MOVES.min(MAX_WORK / parts.len()),
            moves: 0,
        }
    }

    /// Values that satisfy every constraint, or else the constraints that still fail.
    pub fn run(&mut self) -> Result<Assignment, Vec<Expr>> {
        let mut misfit = self.misfit();
        for _ in 0..self.moves_allowed {
            let Some(&constraint) = self.random.choice(&misfit.failing) else { break };
            let read = self.read_by(constraint);
            let Some(unknown) = self.random.choice(read) else { break };
            self.moves += 1;
            let value = self.draw(unknown).into();
            let before = self.values.insert(unknown, value).expect("every unknown has a value");
            let after = self.misfit();
            // A step downhill now and then leaves a local peak.
            if after.is_within(&misfit) || self.random.u8(..32) == 0 {
                misfit = after;
            } else {
                self.values.insert(unknown, before);
            }
        }
        match misfit.failing.is_empty() {
            true => Ok(std::mem::take(&mut self.values)),
            false => Err(misfit.failing),
        }
    }

    fn misfit(&self) -> Misfit {
        let mut valuation = Valuation::new(self.logic, |it| self.values[&it].clone());
        let mut misfit = Misfit { failing: Vec::new(), distance: 0 };
        for &constraint in self.constraints {
            let value = valuation.bound(constraint);
            let neighbours = self.facts.domain(self.logic, constraint).neighbours(value);
            let [below, above] = neighbours.map(|it| it.abs_diff(value));
            if let Some(magnitude) = below.min(above).checked_ilog2() {
                misfit.failing.push(constraint);
                misfit.distance += magnitude;
            }
        }
        misfit
    }

    /// The unknowns that the constraint's present value depends on.
    fn read_by(&self, constraint: Expr) -> Vec<Expr> {
        let read = RefCell::new(Vec::new());
        let lookup = |unknown| -> BigInt {
            read.borrow_mut().push(unknown);
            self.values[&unknown].clone()
        };
        Valuation::new(self.logic, lookup).value(constraint);
        read.into_inner()
    }

    fn draw(&mut self, unknown: Expr) -> i128 {
        let domain = self.facts.domain(self.logic, unknown);
        let precision = self.logic.precision(unknown);
        let other = self.unknowns[self.random.usize(..self.unknowns.len())];
        let present = Range::bound(&self.values[&unknown]);
        let value = match (self.random.u8(..8), precision) {
            (0, _) if self.logic.precision(other) == precision => {
                Range::bound(&self.values[&other]) + self.random.i128(-1..=1)
            }
            (1 | 2, Some(precision)) => {
                precision.ordinal(precision.value(present) * (0.5 + 1.5 * self.random.f64()))
            }
            (_, Some(precision)) => self.float(precision),
            (_, None) => self.integer(present),
        };
        let hull = domain.hull;
        let value = match hull.holds(value) || !hull.is_finite() {
            true => value,
            false => self.random.i128(hull.low..=hull.high),
        };
        domain.neighbours(value)[self.random.usize(..2)]
    }

    fn integer(&mut self, present: i128) -> i128 {
        let power = 1 << self.random.u8(..64);
        let sign = if self.random.u8(..4) == 0 { -1 } else { 1 };
        match self.random.u8(..4) {
            0 => sign * self.random.i128(0..=8),
            1 => sign * (power - self.random.i128(0..=1)),
            2 => sign * self.random.i128(0..=power),
            _ => present ^ power,
        }
    }

    fn float(&mut self, precision: Precision) -> i128 {
        let octaves = [2, 4, 12, 1100][self.random.usize(..4)];
        let sign = if self.random.u8(..4) == 0 { -1.0 } else { 1.0 };
        let digits = 1.0 + f64::from(self.random.u8(..8)) / 8.0;
        match self.random.u8(..32) {
            0 => precision.nan(),
            _ => precision.ordinal(sign * digits * 2f64.powi(self.random.i32(-octaves..=octaves))),
        }
    }
}
