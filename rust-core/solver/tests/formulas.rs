//! The solver on formulas alone, with no theory behind them.

use airtight_logic::{
    Aspect, Expr, Formula, Logic, Operator, Range, Relation, Sort, Term, Valuation, Width,
};
use airtight_solver::{Answer, Path, Solver, Theory, Uninterpreted};
use fastrand::Rng;

const SMALL: Range = Range::new(-3, 4);

fn integers<const N: usize>(logic: &mut Logic, range: Range) -> [Expr; N] {
    std::array::from_fn(|it| logic.unknown(Term(it as u32), Aspect::Value(Sort::Integer), range))
}

fn random_expr(logic: &mut Logic, random: &mut Rng, unknowns: &[Expr], depth: u32) -> Expr {
    use Operator::{Add, Div, Mod, Multiply, Quot, Rem, Subtract, Xor};
    match random.u32(..3 + 2 * depth) {
        0 => logic.constant(random.i8(-4..=4)),
        1 | 2 => unknowns[random.usize(..unknowns.len())],
        _ => {
            let [left, right] = [(); 2].map(|()| random_expr(logic, random, unknowns, depth - 1));
            let operator = random.choice([Add, Subtract, Multiply, Div, Mod, Quot, Rem, Xor]);
            let exact = logic.binary(operator.unwrap(), left, right);
            if random.bool() { exact } else { logic.wrap(Width { bits: 3, signed: true }, exact) }
        }
    }
}

fn random_formula(logic: &mut Logic, random: &mut Rng, unknowns: &[Expr], depth: u32) -> Formula {
    let formula = if depth == 0 {
        let [left, right] = [2, 1].map(|depth| random_expr(logic, random, unknowns, depth));
        logic.compare(left, if random.bool() { Relation::LESS } else { Relation::EQUAL }, right)
    } else {
        let parts = [(); 2].map(|()| random_formula(logic, random, unknowns, depth - 1));
        logic.all(&parts)
    };
    if random.bool() { formula } else { !formula }
}

fn holds_somewhere(logic: &Logic, [x, _]: [Expr; 2], formulas: &[Formula]) -> bool {
    let values = || SMALL.low..=SMALL.high;
    values().flat_map(|a| values().map(move |b| (a, b))).any(|(a, b)| {
        let mut valuation = Valuation::new(logic, |it| if it == x { a.into() } else { b.into() });
        formulas.iter().all(|&it| valuation.holds(it))
    })
}

#[test]
fn answers_and_models_agree_with_trying_every_value() {
    let mut impossible = 0;
    for seed in 0..500 {
        let (mut theory, mut random) = (Uninterpreted::default(), Rng::with_seed(seed));
        let unknowns = integers(theory.logic_mut(), SMALL);
        let mut path = Path::new(&Solver::default(), false);
        for depth in [2, 1, 0] {
            let formula = random_formula(theory.logic_mut(), &mut random, &unknowns, depth);
            path.assume(&mut theory, formula);
            let expected = holds_somewhere(theory.logic(), unknowns, path.assumed());
            assert_eq!(path.reachable(&mut theory).may(), expected, "seed {seed}");
            let Some(model) = path.witness(&mut theory, None) else {
                assert!(!expected, "seed {seed}");
                impossible += 1;
                break;
            };
            assert!(
                path.assumed().iter().all(|&it| model.satisfies(theory.logic(), it)),
                "seed {seed}"
            );
        }
    }
    assert!((100..400).contains(&impossible), "{impossible} of the cases are impossible");
}

#[test]
fn undoing_forgets_a_contradiction() {
    let (mut theory, mut path) = (Uninterpreted::default(), Path::new(&Solver::default(), false));
    let [x] = integers(theory.logic_mut(), Range::ALL);
    let zero = theory.logic_mut().equals(x, 0);
    path.assume(&mut theory, zero);
    let mark = path.mark();
    path.assume(&mut theory, !zero);
    assert_eq!(path.reachable(&mut theory), Answer::Impossible);
    path.undo(mark);
    assert_eq!(path.reachable(&mut theory), Answer::Possible);
    assert_eq!(path.allows(&mut theory, !zero), Answer::Impossible);
}

#[test]
fn each_question_stops_at_the_cheapest_tier_that_settles_it() {
    let (mut theory, solver) = (Uninterpreted::default(), Solver::default());
    let logic = theory.logic_mut();
    let [x, y, z] = integers(logic, Range::ALL);
    let product = logic.binary(Operator::Multiply, x, y);
    let circle = [(x, y), (y, z), (z, x)].map(|(a, b)| logic.compare(a, Relation::LESS, b));
    for (formula, answer, tiers) in [
        (logic.equals(x, 7), Answer::Possible, [1, 0, 0]),
        (logic.equals(product, 4), Answer::Possible, [1, 1, 0]),
        (logic.all(&circle), Answer::Impossible, [1, 1, 1]),
    ] {
        assert_eq!(Path::new(&solver, false).allows(&mut theory, formula), answer);
        let tally = solver.tally();
        assert_eq!([tally.settled_by_facts, tally.settled_by_values, tally.settled_by_z3], tiers);
    }
}
