//! Shares out the steps, so that one costly function loses its own precision and not the program's.

use rustc_hash::FxHashMap;

use crate::machine::Effort;
use crate::program::{CodeId, Expr, Kind, Program};

/// What is shared out among a program's expressions. Few functions use up their allowance.
const SHARED_STEPS: u64 = 5_000_000;
/// The least and the most that is allowed for each unit of a function's weight.
const RATES: (u64, u64) = (8, 300);
/// Added to a function's size, for those that are run in place in it.
const BASE_SIZE: u64 = 60;
/// How much more a function weighs if it holds a place.
const PLACE_WEIGHT: u64 = 8;
const MAX_ALLOWANCE: u64 = 200_000;
/// With less than this allowed, even the first run is a modest one.
const ONE_FULL_RUN: u64 = 3_000;
/// The steps for a program, and for each of its expressions, after which nothing more is run.
const LAST_RESORT: (u64, u64) = (20_000_000, 400);

/// How closely a function is followed. Each grade is sound, and converges sooner than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    Fine,
    /// One context serves all its calls, with one set for each field.
    Merged,
    /// Its arguments and results are known by their outermost constructors.
    Shallow,
    /// They are anything, as if unseen code called it.
    Blunt,
}

/// A function, and the program's own on whose behalf it runs.
pub type Holder = (CodeId, CodeId);

struct Account {
    allowance: u64,
    spent: u64,
}

pub struct Accounts<'p> {
    program: &'p Program,
    /// The steps up to which all have been put down to someone.
    charged: u64,
    all: FxHashMap<Holder, Account>,
}

impl<'p> Accounts<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, charged: 0, all: FxHashMap::default() }
    }

    fn account(&mut self, holder: Holder) -> &mut Account {
        let open = || Account { allowance: allowance(self.program, holder.0), spent: 0 };
        self.all.entry(holder).or_insert_with(open)
    }

    /// Puts the steps since the last time down to a function.
    pub fn charge(&mut self, holder: Option<Holder>, steps: u64) {
        let more = steps - std::mem::replace(&mut self.charged, steps);
        if let Some(holder) = holder {
            self.account(holder).spent += more;
        }
    }

    pub fn grade(&self, holder: Holder) -> Grade {
        match self.all.get(&holder).map_or(0, |it| it.spent / it.allowance) {
            0 => Grade::Fine,
            1..6 => Grade::Merged,
            6..10 => Grade::Shallow,
            _ => Grade::Blunt,
        }
    }

    pub fn effort(&mut self, holder: Holder) -> Effort {
        let Account { allowance, spent } = *self.account(holder);
        if spent < allowance && allowance >= ONE_FULL_RUN {
            Effort::within(allowance)
        } else {
            Effort::MODEST
        }
    }

    /// Even blunt runs have taken too long, and no function is to be run any more.
    pub fn is_overdrawn(&self) -> bool {
        self.charged >= LAST_RESORT.0 + LAST_RESORT.1 * self.program.size() as u64
    }
}

fn allowance(program: &Program, code: CodeId) -> u64 {
    let mut weight = BASE_SIZE;
    if let Some(function) = program.function(code) {
        let is_place = |code: CodeId| matches!(program[code].kind, Kind::Throw(Some(_)));
        let mut has_place = false;
        program.walk(function.body, |expr| {
            has_place |= matches!(*expr, Expr::Code(it) if is_place(it))
        });
        weight = (weight + u64::from(function.size)) * if has_place { PLACE_WEIGHT } else { 1 };
    }
    let rate = (SHARED_STEPS / program.size() as u64).clamp(RATES.0, RATES.1);
    (weight * rate).min(MAX_ALLOWANCE)
}
