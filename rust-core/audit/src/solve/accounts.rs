//! Shares out the steps, so that one costly function loses its own precision and not the program's.

use rustc_hash::FxHashMap;

use crate::program::{CodeId, Expr, Kind, Program};

/// Few functions are costly, so each may have this many times its share of what is left.
const OVERBOOKING: u64 = 4;
/// Added to a function's size, for those that are run in place in it.
const BASE_SIZE: u64 = 60;
/// The least and the most that is allowed for each unit of size.
const RATES: (u64, u64) = (8, 400);
/// How much more a function counts if it holds a place.
const PLACE_WEIGHT: u64 = 3;

/// How closely a function is followed. Each grade is sound, and converges sooner than the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    #[default]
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
    weight: u64,
    spent: u64,
    grade: Grade,
}

pub struct Accounts<'p> {
    program: &'p Program,
    budget: u64,
    /// The steps up to which all have been put down to someone.
    charged: u64,
    all: FxHashMap<Holder, Account>,
}

impl<'p> Accounts<'p> {
    pub fn new(program: &'p Program, budget: u64) -> Self {
        Self { program, budget, charged: 0, all: FxHashMap::default() }
    }

    /// Puts the steps since the last time down to a function.
    pub fn charge(&mut self, holder: Option<Holder>, steps: u64) {
        let more = steps - std::mem::replace(&mut self.charged, steps);
        let Some(holder) = holder else { return };
        let account = self.all.entry(holder).or_insert_with(|| Account {
            weight: weight(self.program, holder.0),
            spent: 0,
            grade: Grade::Fine,
        });
        let rate = OVERBOOKING * self.budget.saturating_sub(steps) / self.program.size() as u64;
        let allowance = account.weight * rate.clamp(RATES.0, RATES.1);
        account.spent += more;
        account.grade = account.grade.max(match account.spent / allowance {
            0 => Grade::Fine,
            1..4 => Grade::Merged,
            4..8 => Grade::Shallow,
            _ => Grade::Blunt,
        });
    }

    pub fn grade(&self, holder: Holder) -> Grade {
        let least = if self.is_spent() { Grade::Merged } else { Grade::Fine };
        self.all.get(&holder).map_or(least, |it| it.grade.max(least))
    }

    fn is_spent(&self) -> bool {
        self.charged >= self.budget
    }

    /// Even blunt runs have taken too long, and no function is to be run any more.
    pub fn is_overdrawn(&self) -> bool {
        self.charged / 3 >= self.budget
    }
}

fn weight(program: &Program, code: CodeId) -> u64 {
    let Some(function) = program.function(code) else { return BASE_SIZE };
    let mut has_place = false;
    program.walk(function.body, |expr| {
        has_place |=
            matches!(*expr, Expr::Code(it) if matches!(program[it].kind, Kind::Throw(Some(_))));
    });
    (BASE_SIZE + u64::from(function.size)) * if has_place { PLACE_WEIGHT } else { 1 }
}
