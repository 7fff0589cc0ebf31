//! The inputs that reach a point, as rows of patterns.

use airtight_coverage::{Point, Walked};
use airtight_explain::{Detail, Lens, Shape};

const MAX_ROW_STEPS: u64 = 30_000_000;

pub fn lens(at: &mut Point, walked: &Walked, detail: Detail) -> Lens {
    let (subjects, formulas) = (at.typed_subjects(walked), walked.formulas());
    let names = [at.names(), walked.names()].concat();
    Lens::new(at.eval, subjects, walked.looks(), &formulas, &names, detail)
}

/// The inputs that get here, as disjoint shapes, and whether there are more.
pub fn shapes(at: &mut Point, lens: &Lens, most: usize) -> (Vec<Shape>, bool) {
    let start = at.eval.cost().steps;
    let mut shapes = Vec::<Shape>::new();
    let cut = at.scoped(|at| {
        loop {
            let Some(model) = at.witness(Some(&lens.exprs)) else {
                break false;
            };
            if shapes.len() == most || at.eval.cost().steps - start > MAX_ROW_STEPS {
                break true;
            }
            let shape = lens.shape(at.eval, &model);
            at.assume(!shape.formula);
            // A model that the oracle could not finish may not lie in its own shape.
            if shapes.last().is_some_and(|last| last.formula == shape.formula) {
                break true;
            }
            shapes.push(shape);
        }
    });
    (shapes, cut)
}
