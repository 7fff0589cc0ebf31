//! What one path through a function has established. Paths share all but their differences.

use std::rc::Rc;

use super::nodes::{NodeId, Origin};
use crate::domain::Value;

const BITS: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fact {
    /// It has been evaluated to this.
    Is(NodeId),
    /// If it is defined, it lies in this set. Of a thunk: and its places have been judged.
    Within(Value),
}

#[derive(Clone, Default)]
enum Trie {
    #[default]
    Empty,
    Leaf(NodeId, Fact),
    Branch(Rc<[Trie; 1 << BITS]>),
}

/// `lesser <= greater + slack`, of two numbers that have been evaluated.
#[derive(Clone, Copy)]
pub struct Order {
    pub lesser: NodeId,
    pub greater: NodeId,
    pub slack: i128,
}

#[derive(Clone, Copy)]
pub enum Relation {
    Order(Order),
    /// The list has a cell whose head cannot be told from this element.
    Member {
        list: NodeId,
        element: NodeId,
    },
}

struct Link {
    relation: Relation,
    count: usize,
    earlier: Option<Rc<Link>>,
}

#[derive(Clone)]
pub struct Facts {
    trie: Trie,
    relations: Option<Rc<Link>>,
    /// How many paths are running this same code.
    pub forks: usize,
    /// Where the value that was last in doubt came from.
    pub cause: Origin,
}

fn slot(node: NodeId, level: u32) -> usize {
    node.index() >> (level * BITS) & ((1 << BITS) - 1)
}

impl Trie {
    fn get(&self, node: NodeId, level: u32) -> Option<Fact> {
        match self {
            Self::Empty => None,
            Self::Leaf(key, fact) => (*key == node).then_some(*fact),
            Self::Branch(children) => children[slot(node, level)].get(node, level + 1),
        }
    }

    fn set(&mut self, node: NodeId, fact: Option<Fact>, level: u32) {
        match *self {
            Self::Branch(ref mut children) => {
                Rc::make_mut(children)[slot(node, level)].set(node, fact, level + 1);
            }
            Self::Leaf(key, other) if key != node => {
                *self = Self::Branch(Rc::default());
                self.set(key, Some(other), level);
                self.set(node, fact, level);
            }
            _ => *self = fact.map_or(Self::Empty, |it| Self::Leaf(node, it)),
        }
    }

    fn differences(&self, other: &Self, level: u32, found: &mut Vec<NodeId>) {
        match (self, other) {
            (Self::Empty, _) => {}
            (Self::Leaf(key, fact), _) => {
                found.extend((other.get(*key, level) != Some(*fact)).then_some(key));
            }
            (Self::Branch(own), Self::Branch(others)) if Rc::ptr_eq(own, others) => {}
            (Self::Branch(own), Self::Branch(others)) => {
                own.iter()
                    .zip(others.iter())
                    .for_each(|it| it.0.differences(it.1, level + 1, found));
            }
            (Self::Branch(own), _) => {
                own.iter().for_each(|it| it.differences(other, level + 1, found))
            }
        }
    }
}

impl Facts {
    pub fn none() -> Self {
        Self { trie: Trie::Empty, relations: None, forks: 1, cause: Origin::Nowhere }
    }

    pub fn get(&self, node: NodeId) -> Option<Fact> {
        self.trie.get(node, 0)
    }

    pub fn set(&mut self, node: NodeId, fact: Fact) {
        self.trie.set(node, Some(fact), 0);
    }

    pub fn forget(&mut self, node: NodeId) {
        self.trie.set(node, None, 0);
    }

    /// What a node has been evaluated to, or the node itself.
    pub fn resolve(&self, mut node: NodeId) -> NodeId {
        while let Some(Fact::Is(next)) = self.get(node) {
            node = next;
        }
        node
    }

    /// The nodes of which this path knows something that the other does not.
    pub fn differences(&self, other: &Self) -> Vec<NodeId> {
        let mut found = Vec::new();
        self.trie.differences(&other.trie, 0, &mut found);
        found
    }

    pub fn add(&mut self, relation: Relation) {
        let earlier = self.relations.take();
        let count = earlier.as_ref().map_or(0, |it| it.count) + 1;
        self.relations = Some(Rc::new(Link { relation, count, earlier }));
    }

    /// The latest first.
    pub fn relations(&self) -> impl Iterator<Item = Relation> {
        std::iter::successors(self.relations.as_deref(), |it| it.earlier.as_deref())
            .map(|it| it.relation)
    }

    /// Keeps those from before the two paths parted.
    pub fn keep_shared_relations(&mut self, other: &Self) {
        let (mut own, mut others) = (&self.relations, &other.relations);
        self.relations = loop {
            match (own, others) {
                (Some(a), Some(b)) if Rc::ptr_eq(a, b) => break own.clone(),
                (Some(a), Some(b)) if a.count >= b.count => own = &a.earlier,
                (Some(_), Some(b)) => others = &b.earlier,
                _ => break None,
            }
        };
    }
}
