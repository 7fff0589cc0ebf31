//! The program as a graph of declarations: what leads to a place, and the literals on the way.

use std::collections::VecDeque;

use airtight_wire::report::Span;
use airtight_wire::summary::{Node, NodeId};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::catalogue::{Home, Reader};

const MAX_LITERALS: usize = 400;
const MAX_TEXT: usize = 40;
/// A branch is numbered by its declaration, above this many bits.
pub const BRANCH_BITS: u32 = 20;

/// Values worth trying, the most promising first.
#[derive(Default)]
pub struct Literals {
    pub numbers: Vec<i128>,
    pub characters: Vec<u32>,
    pub texts: Vec<Vec<u32>>,
}

#[derive(Default)]
pub struct Found {
    numbers: IndexSet<i128>,
    texts: IndexSet<Vec<u32>>,
}

impl Found {
    /// The numbers and strings in a counterexample, or in the words for a missing fact.
    pub fn read(&mut self, text: &str) {
        for (position, part) in text.split('"').enumerate() {
            if position % 2 == 1 {
                self.texts.insert(part.chars().map(u32::from).collect());
                continue;
            }
            for word in part.split([' ', '(', ')', '[', ']', ',', '`', ';']) {
                let number = word
                    .strip_prefix("0x")
                    .map_or(word.parse(), |it| i128::from_str_radix(it, 16))
                    .ok();
                let character = word.strip_prefix('\'').and_then(|it| it.chars().next());
                self.numbers.extend(number.or(character.map(|it| u32::from(it).into())));
            }
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.numbers
            .extend(other.numbers.iter().take(MAX_LITERALS.saturating_sub(self.numbers.len())));
        self.texts.extend(
            other.texts.iter().take(MAX_LITERALS.saturating_sub(self.texts.len())).cloned(),
        );
    }

    /// A summary does not tell a character from a number.
    pub fn literals(self) -> Literals {
        let numbers: Vec<_> =
            self.numbers.into_iter().filter(|it| it.unsigned_abs() < 1 << 70).collect();
        let plain = numbers.iter().filter_map(|&it| u32::try_from(it).ok());
        let plain = plain.filter(|it| matches!(it, 9 | 10 | 13 | 32..0xD800));
        let characters: IndexSet<_> =
            plain.chain(self.texts.iter().filter(|it| it.len() < 4).flatten().copied()).collect();
        // A pattern such as `'&' : '#' : rest` spells a string too.
        let is_sign = |it: &[u32]| it.iter().all(|it| (33..127).contains(it));
        let spelt = Vec::from_iter(characters.iter().copied().take(16));
        let pairs = spelt.windows(2).filter(|it| is_sign(it)).map(<[u32]>::to_vec);
        Literals {
            numbers,
            characters: characters.into_iter().collect(),
            texts: self.texts.into_iter().chain(pairs).collect(),
        }
    }
}

#[derive(Default)]
pub struct Declaration {
    uses: Vec<usize>,
    users: Vec<usize>,
    /// Where it uses top-level variables. Code that GHC wrote has none.
    pub positions: Vec<Span>,
    pub literals: Found,
}

#[derive(Default)]
pub struct Map(pub IndexMap<Home, Declaration, FxBuildHasher>);

impl Map {
    pub fn new(readers: &[Reader]) -> Self {
        let mut map = Self::default();
        for reader in readers {
            reader
                .summary
                .core
                .bindings
                .iter()
                .for_each(|it| _ = map.0.entry(reader.home(it.0)).or_default());
        }
        for reader in readers {
            for &(key, node) in &reader.summary.core.bindings {
                let own = map.0.get_index_of(&reader.home(key)).expect("it was added");
                map.read(reader, own, node);
            }
        }
        for own in 0..map.0.len() {
            map.0[own].uses.clone().into_iter().for_each(|it| map.0[it].users.push(own));
        }
        map
    }

    fn read(&mut self, reader: &Reader, own: usize, root: NodeId) {
        let (core, mut pending) = (&reader.summary.core, vec![root]);
        while let Some(node) = pending.pop() {
            match &core.nodes[node] {
                &Node::Global(key, location) => {
                    let used = self.0.get_index_of(&reader.home(key));
                    self.0[own].uses.extend(used);
                    self.0[own].positions.extend(location.map(
                        |[file, line, column, end_line, end_column]| Span {
                            file: core.files[file as usize].clone(),
                            line,
                            column,
                            end_line,
                            end_column,
                        },
                    ));
                }
                Node::Number(digits) => self.0[own].literals.numbers.extend(digits.parse::<i128>()),
                Node::Bytes(bytes) if bytes.len() <= MAX_TEXT => {
                    let text = String::from_utf8_lossy(bytes);
                    // GHC writes a position into each message of its own.
                    if !text.contains(".hs") {
                        self.0[own].literals.texts.insert(text.chars().map(u32::from).collect());
                    }
                }
                Node::Apply(function, arguments) => {
                    let is_call_stack = matches!(core.nodes[*function], Node::Global(key, _) if reader.home(key).1 == "pushCallStack");
                    pending.extend(
                        arguments
                            .iter()
                            .rev()
                            .map(|it| it.0)
                            .chain([*function])
                            .filter(|_| !is_call_stack),
                    );
                }
                Node::Lambda(_, body) => pending.push(*body),
                Node::Let(_, bindings, body) => {
                    pending.extend(bindings.iter().map(|it| it.1).chain([*body]))
                }
                Node::Case(subject, _, alternatives) => {
                    pending.extend(
                        alternatives
                            .iter()
                            .rev()
                            .flat_map(|it| [Some(it.body), it.test])
                            .flatten()
                            .chain([*subject]),
                    );
                }
                _ => {}
            }
        }
    }

    /// What a declaration may run, nearest first.
    pub fn reach(&self, start: &[usize]) -> Vec<usize> {
        self.spread(start, |it| &it.uses).into_iter().map(|it| it.0).collect()
    }

    /// For each declaration, how many calls it is from one of these.
    pub fn distances(&self, targets: &[usize]) -> Vec<u32> {
        let mut all = vec![u32::MAX; self.0.len()];
        self.spread(targets, |it| &it.users)
            .into_iter()
            .for_each(|(it, distance)| all[it] = distance);
        all
    }

    fn spread(&self, start: &[usize], next: fn(&Declaration) -> &Vec<usize>) -> Vec<(usize, u32)> {
        let (mut seen, mut all) = (FxHashSet::default(), Vec::new());
        let mut pending: VecDeque<_> = start.iter().map(|&it| (it, 0)).collect();
        while let Some((one, distance)) = pending.pop_front() {
            if seen.insert(one) {
                all.push((one, distance));
                pending.extend(next(&self.0[one]).iter().map(|&it| (it, distance + 1)));
            }
        }
        all
    }
}
