//! The paper's trace and evaluatedness of one function.

use airtight_wire::report::{Forcing, Inspection, Rows, TraceStep};
use indexmap::IndexSet;

use super::matches::Walked;
use super::{Checker, Test};
use crate::logic::{Aspect, Formula};
use crate::term::{Node, Term};
use crate::witness::{Detail, Lens};

/// Rows of one set. More would not be read.
const MAX_ROWS: usize = 24;
/// The trace shows every set after every clause, which is quadratic.
const MAX_STEPS: usize = 300;

impl Checker<'_, '_> {
    /// The path holds what was known before the first clause.
    pub(super) fn inspect(&mut self, walked: &Walked) -> Inspection {
        let description = self.world.describe(walked.group.place);
        let lens = self.lens(walked, Detail::Constraints);
        let axioms = self.all_axioms();
        let mut trace = Vec::new();
        let mut divergences = Vec::new();
        self.scoped(|it| {
            it.path.assume(&mut it.world, axioms);
            for (index, case) in walked.cases.iter().enumerate() {
                let (tests, logic) = (case.tests(), &mut it.world.logic);
                let (runs, diverges, fails) = (
                    logic.succeeds(&tests),
                    logic.diverges(&tests),
                    logic.falls_through(&tests, Formula::FALSE),
                );
                // Whether a shape is sure to diverge must not hang on claims about types, which are true.
                let untyped: Vec<_> =
                    tests.iter().map(|test| Test::new(test.defined, test.passes)).collect();
                divergences.push([
                    (diverges, fails),
                    (logic.diverges(&untyped), logic.falls_through(&untyped, Formula::FALSE)),
                ]);
                let [covered, divergent, uncovered] =
                    [runs, diverges, fails].map(|set| match index {
                        0..MAX_STEPS => it.rows(&lens, set),
                        _ => Rows { rows: Vec::new(), cut: true },
                    });
                let clause = it.world.describe(case.place);
                trace.push(TraceStep {
                    span: clause.span,
                    clause: clause.text,
                    covered,
                    uncovered,
                    divergent,
                });
                it.path.assume(&mut it.world, fails);
            }
        });
        let [diverges, surely] = [0, 1].map(|kind| {
            divergences.iter().map(|it| it[kind]).rfold(
                Formula::FALSE,
                |later, (diverges, fails)| {
                    let later = self.world.logic.and(fails, later);
                    self.world.logic.or(diverges, later)
                },
            )
        });
        let evaluatedness = self.evaluatedness(walked, diverges, surely);
        let arguments = lens.argument_names();
        Inspection {
            name: description.text,
            span: description.span,
            arguments,
            trace,
            evaluatedness,
        }
    }

    fn rows(&mut self, lens: &Lens, set: Formula) -> Rows {
        let (mut shapes, cut) = self.scoped(|it| {
            it.path.assume(&mut it.world, set);
            it.shapes(lens, MAX_ROWS)
        });
        shapes.sort_by(|a, b| a.order.cmp(&b.order));
        Rows { rows: shapes.into_iter().map(|shape| shape.row).collect(), cut }
    }

    /// A part of an argument is forced on the inputs for which ⊥ there, and only there, diverges.
    fn evaluatedness(
        &mut self,
        walked: &Walked,
        diverges: Formula,
        surely: Formula,
    ) -> Vec<Forcing> {
        let unknowns = self.world.logic.unknowns_in(&[diverges]);
        let leaves: IndexSet<Term> =
            unknowns.iter().filter(|it| it.2 == Aspect::Defined).map(|it| it.1).collect();
        let (inputs, calls): (Vec<Term>, Vec<Term>) =
            leaves.iter().partition(|&&it| self.world.terms.is_input(it));
        // An opaque call may force any part of what it is given.
        let mut passed = Vec::new();
        for &call in &calls {
            passed.extend(self.world.inputs_of(call).into_iter().map(|input| (input, call)));
        }
        let parts: IndexSet<Term> =
            inputs.iter().copied().chain(passed.iter().map(|it| it.0)).collect();
        let mut forcings = Vec::new();
        for part in parts {
            let root = self.world.terms.root(part);
            let Some(argument) = walked.subjects.iter().position(|&subject| subject == root) else {
                continue;
            };
            let suspects: Vec<_> = passed.iter().filter(|it| it.0 == part).map(|it| it.1).collect();
            let others: Vec<_> = leaves
                .iter()
                .copied()
                .filter(|&it| it != part && !suspects.contains(&it))
                .collect();
            let (missing, rest, there) =
                (!self.world.defined(part), self.world.all_defined(&others), self.holds_part(part));
            let lens = self.lens(walked, Detail::Forced(part));
            let premise = self.world.logic.all(&[there, missing, rest]);
            let (mut shapes, cut) = self.scoped(|it| {
                it.path.assume(&mut it.world, premise);
                it.path.assume(&mut it.world, diverges);
                it.shapes(&lens, MAX_ROWS)
            });
            if cut {
                // Too many to list, and leaving some out would claim that they are not forced.
                shapes = self.scoped(|it| {
                    it.path.assume(&mut it.world, premise);
                    it.shapes(&lens, 1).0
                });
            }
            shapes.sort_by(|a, b| a.order.cmp(&b.order));
            for shape in shapes {
                let escapes = self.world.logic.all(&[premise, shape.formula, !surely]);
                let certain = !self.path.allows(&mut self.world, escapes).may();
                forcings.push(Forcing {
                    forced: shape.forced.unwrap_or_default(),
                    shape: shape.row,
                    argument,
                    certain,
                    deep: !suspects.is_empty(),
                });
            }
        }
        forcings
    }

    /// That the argument has the constructors which lead to this part.
    fn holds_part(&mut self, mut part: Term) -> Formula {
        let mut steps = Vec::new();
        while let Node::Field(parent, con, _) = self.world.terms[part] {
            steps.push(self.world.is_surely(parent, con));
            part = parent;
        }
        self.world.logic.all(&steps)
    }
}
