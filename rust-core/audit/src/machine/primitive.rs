//! What contracts are made of. `contracts/README.md` says what each one means.

use smallvec::smallvec;

use super::facts::{Facts, Relation};
use super::nodes::{Caller, Node, NodeId};
use super::numbers::{LONG, LONGEST_WALK};
use super::{Machine, Outcome, Outcomes};
use crate::domain::ranges::{Ranges, UNBOUNDED};
use crate::domain::{ENDLESS, List, Shape, Value};
use crate::program::{Family, Primitive};

/// The length that contracts calculate with for an endless list. Less any `Int`, it is still endless.
const NO_END: i128 = 1 << 90;

/// Whether two equal uses may give different values.
pub(super) fn varies(primitive: Primitive) -> bool {
    use Primitive::*;
    matches!(
        primitive,
        Choose
            | Unknown
            | Another
            | Member
            | Shortest
            | Longest
            | Spine
            | Between
            | Surely
            | Constant
    )
}

/// Its `Eq` and `Ord` obey their laws, if those of its parameters do.
pub fn is_lawful(family: &Family) -> bool {
    let name = family.name.rsplit('.').next().unwrap_or_default();
    family.bounds.is_some()
        || name.starts_with("Tuple")
        || ["List", "Maybe", "Either", "Bool", "Text", "ByteString"].contains(&name)
}

impl Machine<'_, '_> {
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        arguments: &[NodeId],
        caller: Caller,
        mut facts: Facts,
    ) -> Outcomes {
        let here = self.origin_at(caller);
        match (primitive, arguments) {
            (Primitive::Choose, &[first, second]) => {
                let mut outcomes = self.force(first, facts.clone());
                outcomes.extend(self.force(second, facts));
                outcomes
            }
            (Primitive::Bottom, _) => Outcomes::new(),
            (Primitive::Unknown, _) => self.some(Value::ANYTHING, here, facts),
            (Primitive::Another, &[like]) => {
                let value = self.sum_up(like, &mut facts);
                let origin = self.origin_of(like, &facts);
                self.some(value, origin.or(here), facts)
            }
            (Primitive::Release, &[lost, result]) => {
                self.release(lost, &mut facts);
                self.force(result, facts)
            }
            (Primitive::Consult, &[dictionary, operands, result]) => {
                let [dictionary, operands] =
                    [dictionary, operands].map(|it| self.sum_up(it, &mut facts));
                self.consult(dictionary, &[operands]);
                self.force(result, facts)
            }
            (Primitive::Standard | Primitive::Lawful, &[dictionary]) => {
                let dictionary = self.sum_up(dictionary, &mut facts);
                let test =
                    if primitive == Primitive::Lawful { is_lawful } else { |_: &Family| true };
                let holds = self.is_standard(dictionary, test, 0);
                self.answer(holds, facts)
            }
            (Primitive::Having, &[list, element, result]) => {
                facts.add(Relation::Member { list, element });
                self.force(result, facts)
            }
            (Primitive::Surely, &[test, list]) => {
                let holds = self.surely(test, list, caller, &facts);
                self.answer(holds, facts)
            }
            (Primitive::Likeness, &[a, b, otherwise]) => match self.sameness(a, b, &mut facts) {
                Some(holds) => self.answer(holds, facts),
                None => self.force(otherwise, facts),
            },
            (Primitive::Constant, &[number]) => {
                let (low, high) = self.span(number, number, &mut facts);
                self.answer(low == high, facts)
            }
            (Primitive::Member, &[list]) => {
                let known = self.list_of(list, &mut facts);
                let element = self.values().element(known);
                let origin = self.origin_of(list, &facts);
                self.some(element, origin.or(here), facts)
            }
            (Primitive::Shortest | Primitive::Longest, &[list]) => {
                let list = self.list_of(list, &mut facts);
                let bound =
                    if primitive == Primitive::Shortest { list.shortest } else { list.longest };
                let node = self.nodes.make(Node::Number(if bound == ENDLESS {
                    NO_END
                } else {
                    bound.into()
                }));
                smallvec![Outcome { node, facts }]
            }
            (Primitive::Spine, &[shortest, longest, element]) => {
                let (low, high) = self.span(shortest, longest, &mut facts);
                let shortest = if low > LONGEST_WALK { ENDLESS } else { low.clamp(0, LONG) as u32 };
                let longest = if high > LONG { ENDLESS } else { high.max(0) as u32 };
                let element =
                    if longest > 0 { self.sum_up(element, &mut facts) } else { Value::NOTHING };
                let list = self.values().list(List::of(shortest, longest, element));
                self.some(list, here, facts)
            }
            (Primitive::Append, &[front, back]) => {
                let [front, back] = [front, back].map(|it| self.list_of(it, &mut facts));
                let list = self.values().append(front, back);
                self.some(list, here, facts)
            }
            (Primitive::Between, &[low, high]) => {
                let (low, high) = self.span(low, high, &mut facts);
                // The length of an endless list is no bound.
                let range = Ranges::between(low, if high > NO_END / 2 { UNBOUNDED } else { high });
                let value = self.values().number(range);
                self.some(value, here, facts)
            }
            (Primitive::Length, &[list]) => self.length(list, facts),
            _ => {
                let paths = self.force_all(arguments, facts);
                paths
                    .into_iter()
                    .flat_map(|it| self.strict_primitive(primitive, &it.0, it.1))
                    .collect()
            }
        }
    }

    fn strict_primitive(
        &mut self,
        primitive: Primitive,
        operands: &[NodeId],
        mut facts: Facts,
    ) -> Outcomes {
        match (primitive, operands) {
            (Primitive::AtMost, &[a, b]) => self.at_most(a, b, facts),
            (Primitive::Equal, &[a, b]) => self.equal(a, b, facts),
            (Primitive::Arithmetic(operator), &[a, b]) => self.arithmetic(operator, a, b, facts),
            (_, &[dictionary, ref rest @ ..]) => {
                match (primitive, self.bounds(dictionary, &mut facts), rest) {
                    (Primitive::Wrap, Some(bounds), &[number]) => self.wrap(number, bounds, facts),
                    (Primitive::Typed, Some((low, high)), &[node]) => {
                        let fits = self.narrow(node, &Ranges::between(low, high), &mut facts);
                        fits.then_some(Outcome { node, facts }).into_iter().collect()
                    }
                    (Primitive::Lowest | Primitive::Highest, Some((low, high)), _) => {
                        let bound = if primitive == Primitive::Lowest { low } else { high };
                        let bound = Ranges::point(bound);
                        let value = self.values().number(bound);
                        self.some(value, super::Origin::Nowhere, facts)
                    }
                    _ => self.some(Value::ANYTHING, super::Origin::Nowhere, facts),
                }
            }
            _ => unreachable!("a primitive gets as many arguments as it takes"),
        }
    }

    fn bounds(&mut self, dictionary: NodeId, facts: &mut Facts) -> Option<(i128, i128)> {
        let code = match self.nodes[dictionary] {
            Node::Term(code, _) => code,
            _ => {
                let value = self.sum_up(dictionary, facts);
                let Shape::Terms(terms) = self.values().shape(value) else { return None };
                let [only] = &terms[..] else { return None };
                only.code
            }
        };
        self.program[self.program.instance(code)?.head?].bounds
    }

    fn list_of(&mut self, list: NodeId, facts: &mut Facts) -> List {
        let value = self.sum_up(list, facts);
        self.values().as_list(value)
    }

    /// The least that the first can be, and the most that the second can.
    fn span(&mut self, low: NodeId, high: NodeId, facts: &mut Facts) -> (i128, i128) {
        let [low, high] = [low, high].map(|it| self.sum_up(it, facts));
        (self.values().as_number(low).low(), self.values().as_number(high).high())
    }

    /// A library may call any method of the dictionary on these values.
    pub(super) fn consult(&mut self, dictionary: Value, operands: &[Value]) {
        if !self.is_standard(dictionary, |_| true, 0) {
            operands.iter().chain([&dictionary]).for_each(|&it| self.values().escape(it));
        }
    }

    /// Whether a dictionary is made of libraries' instances alone, for types that pass a test.
    fn is_standard(&mut self, dictionary: Value, test: fn(&Family) -> bool, depth: u32) -> bool {
        const MAX_NESTING: u32 = 6;
        let program = self.program;
        let Shape::Terms(terms) = self.values().shape(dictionary) else { return false };
        terms.iter().all(|term| {
            program.instance(term.code).and_then(|it| it.head).is_some_and(|it| test(&program[it]))
                && depth < MAX_NESTING
                && term.arguments.iter().all(|&it| self.is_standard(it, test, depth + 1))
        })
    }
}
