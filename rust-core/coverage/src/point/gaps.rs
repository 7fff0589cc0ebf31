//! Why a match can fail. The point holds its uncovered set.

use airtight_logic::Formula;
use airtight_solver::Path;
use airtight_wire::Handle;
use airtight_wire::options::Oracle;

use super::Point;
use crate::outcomes::Outcomes;
use crate::walked::{Case, Walked};

impl Point<'_, '_> {
    /// That every clause falls through.
    pub fn falls_through_all(&mut self, walked: &Walked) -> Formula {
        self.eval.logic.all(&self.path.assumed()[walked.entry.assumed()..])
    }

    /// The first few guarded clauses whose patterns take in one of these gaps.
    pub fn failing_guards(&mut self, walked: &Walked, gaps: &[Formula]) -> Vec<Handle> {
        let gaps = self.eval.logic.any(gaps);
        let mut places = Vec::new();
        for clause in walked.cases.chunk_by(Case::shares_clause) {
            if places.len() < self.request.max_uncovered
                && clause.iter().all(|case| !case.guards.is_empty())
            {
                let matches = self.eval.logic.succeeds(&clause[0].patterns);
                let both = self.eval.logic.and(gaps, matches);
                if self.allows(both).may() {
                    places.push(clause[0].place);
                }
            }
        }
        places
    }

    /// Whether `assume=lawful` would close every gap.
    pub fn only_laws_missing(&mut self, walked: &Walked) -> bool {
        let unknowns = self.eval.logic.unknowns_in(&walked.formulas());
        let has_laws = unknowns.iter().any(|it| self.eval.has_law(it.1));
        if self.path.is_lawful() || self.eval.oracle() == Oracle::Structural || !has_laws {
            return false;
        }
        let (mut lawful, facts) =
            (Path::new(self.solver(), true), self.eval.logic.all(self.path.assumed()));
        !lawful.allows(self.eval, facts).may()
    }
}
