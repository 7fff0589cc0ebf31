//! Where the optimiser departs from IEEE 754, so that a result depends on `-O`.
//!
//! GHC drops `+ 0`, which keeps the sign of −0. It also folds operations on literals as fractions,
//! which have no −0 and take a number that has overflowed for a large finite one. Inlining can make
//! any operand a literal. Only `isNegativeZero` and a division can see the sign of a zero, so those
//! two ask whether it is in doubt, and other arithmetic costs no more for it.

use airtight_logic::float::ZEROS;
use airtight_logic::{Expr, FloatOperator, Formula, Logic, Range, Scalar};
use airtight_runtime::stack::deep;
use rustc_hash::FxHashMap;

const NEGATIVE_ZERO: Range = Range::point(-1);

/// What the optimiser may make of an operation on two constants.
pub enum Folding {
    Exact,
    EitherZero,
    Anything,
}

pub fn folding(logic: &mut Logic, operator: FloatOperator, operands: [Expr; 2]) -> Folding {
    let [Some(left), Some(right)] = operands.map(|it| logic.as_small(it)) else {
        return Folding::Exact;
    };
    let precision = logic.precision(operands[0]).expect("a floating-point operand");
    let [left, right] = [left, right].map(|it| precision.value(it));
    let result = logic.float_operation(operator, operands[0], operands[1]);
    if left.is_nan() || right.is_nan() || (operator == FloatOperator::Divide && right == 0.0) {
        Folding::Exact
    } else if left.is_infinite() || right.is_infinite() {
        Folding::Anything
    } else if loses_sign(logic, operator, operands, result) == Formula::TRUE {
        Folding::EitherZero
    } else {
        Folding::Exact
    }
}

/// That a rewrite of this very operation changes the sign of a zero.
fn loses_sign(
    logic: &mut Logic,
    operator: FloatOperator,
    operands: [Expr; 2],
    result: Expr,
) -> Formula {
    let conditions = match operator {
        FloatOperator::Add => {
            let [left, right] = operands.map(|it| logic.within(it, NEGATIVE_ZERO));
            [logic.within(result, ZEROS), !logic.iff(left, right)]
        }
        FloatOperator::Multiply | FloatOperator::Divide => {
            // No literal is −0.
            let [left, right] = operands.map(|it| !logic.within(it, NEGATIVE_ZERO));
            [logic.within(result, NEGATIVE_ZERO), logic.and(left, right)]
        }
        _ => return Formula::FALSE,
    };
    logic.all(&conditions)
}

/// That the number is a zero whose sign depends on the optimiser.
pub fn doubtful_zero(logic: &mut Logic, expr: Expr) -> Formula {
    doubt(logic, expr, &mut FxHashMap::default())
}

fn doubt(logic: &mut Logic, expr: Expr, done: &mut FxHashMap<Expr, Formula>) -> Formula {
    if let Some(&formula) = done.get(&expr) {
        return formula;
    }
    let formula = deep(|| match logic[expr] {
        Scalar::If(condition, yes, no) => {
            let [yes, no] = [yes, no].map(|it| doubt(logic, it, done));
            logic.either(condition, yes, no)
        }
        Scalar::Float(operator, left, right) if operator != FloatOperator::Abs => {
            let inherited = [left, right].map(|it| doubt(logic, it, done));
            let (inherited, is_zero) = (logic.any(&inherited), logic.within(expr, ZEROS));
            let inherited = logic.and(is_zero, inherited);
            let own = loses_sign(logic, operator, [left, right], expr);
            logic.or(own, inherited)
        }
        _ => Formula::FALSE,
    });
    done.insert(expr, formula);
    formula
}
