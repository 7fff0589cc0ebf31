//! The symbolic values of one activation. Equal calls are one node, so a fact about one holds of all.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::domain::Value;
use crate::program::{CodeId, ExprId, FamilyId, SiteId, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where an unknown value came from. It serves only to explain a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Nowhere,
    /// This call returned it, or was given it.
    Call(SiteId),
    /// Code that the audit cannot see passed it to this function.
    Outside(CodeId),
    Budget,
}

impl Origin {
    pub fn or(self, other: Self) -> Self {
        if self == Self::Nowhere { other } else { self }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Thunk(ExprId, Scope),
    /// The number sets apart calls that need not agree.
    Call(NodeId, Rc<[NodeId]>, u32),
    /// A constructed value, a dictionary, or a function that waits for more arguments.
    Term(CodeId, Rc<[NodeId]>),
    /// Some value of a set. The number sets it apart from others.
    Unknown(Value, Origin, u32),
    /// An argument of an unknown value that has this code. The path that has found that knows its set.
    Part(NodeId, CodeId, usize),
    Number(i128),
    /// A string literal, from some character on.
    Text(ExprId, usize),
    /// Of an unknown list that has been walked to its end.
    Length(NodeId),
    Tag(NodeId, FamilyId),
    /// Plus a constant, without wrapping round.
    Shifted(NodeId, i128),
    Jump(Var),
}

/// The variables in scope, and the call whose body they belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scope {
    binding: Option<u32>,
    pub frame: FrameId,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FrameId(Option<u32>);

/// Where a call was written. With lazy evaluation that is not where it is run.
#[derive(Clone, Copy, Default)]
pub struct Caller {
    pub frame: FrameId,
    pub site: Option<SiteId>,
}

#[derive(Clone, Copy, Default)]
pub struct Notes {
    pub caller: Caller,
    /// The steps that it took to evaluate.
    pub cost: u64,
    pub runs: u32,
    /// Once it has been worked out.
    pub is_inert: Option<bool>,
}

#[derive(Default)]
pub struct Nodes {
    nodes: IndexSet<Node, FxBuildHasher>,
    notes: Vec<Notes>,
    bindings: Vec<(Var, NodeId, Option<u32>)>,
    frames: Vec<(CodeId, Caller)>,
}

impl std::ops::Index<NodeId> for Nodes {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl Nodes {
    pub fn make(&mut self, node: Node) -> NodeId {
        let (index, new) = self.nodes.insert_full(node);
        if new {
            self.notes.push(Notes::default());
        }
        NodeId(index as u32)
    }

    /// A number that no node has yet.
    pub fn serial(&self) -> u32 {
        self.nodes.len() as u32 + 1
    }

    pub fn unknown(&mut self, value: Value, origin: Origin) -> NodeId {
        self.make(Node::Unknown(value, origin, self.serial()))
    }

    pub fn term(&mut self, code: CodeId, arguments: &[NodeId]) -> NodeId {
        self.make(Node::Term(code, arguments.into()))
    }

    pub fn notes(&mut self, node: NodeId) -> &mut Notes {
        &mut self.notes[node.index()]
    }

    pub fn origin(&self, node: NodeId) -> Origin {
        match self[node] {
            Node::Unknown(_, origin, _) => origin,
            Node::Part(inner, ..) | Node::Length(inner) | Node::Tag(inner, _) => self.origin(inner),
            Node::Shifted(inner, _) => self.origin(inner),
            _ => Origin::Nowhere,
        }
    }

    /// The scope of a function's body, before its parameters are bound.
    pub fn enter(&mut self, code: CodeId, caller: Caller) -> Scope {
        self.frames.push((code, caller));
        Scope { binding: None, frame: FrameId(Some(self.frames.len() as u32 - 1)) }
    }

    pub fn bind(&mut self, scope: Scope, variable: Var, node: NodeId) -> Scope {
        self.bindings.push((variable, node, scope.binding));
        Scope { binding: Some(self.bindings.len() as u32 - 1), ..scope }
    }

    pub fn look_up(&self, scope: Scope, variable: Var) -> Option<NodeId> {
        let binding = |index: u32| &self.bindings[index as usize];
        let mut all = std::iter::successors(scope.binding.map(binding), |it| it.2.map(binding));
        all.find(|it| it.0 == variable).map(|it| it.1)
    }

    /// The calls that lead to a frame, innermost first.
    pub fn frames(&self, frame: FrameId) -> impl Iterator<Item = (CodeId, Caller)> {
        let entry = |frame: FrameId| frame.0.map(|it| self.frames[it as usize]);
        std::iter::successors(entry(frame), move |it| entry(it.1.frame))
    }

    /// The sites that lead to a call, innermost first.
    pub fn sites(&self, caller: Caller) -> impl Iterator<Item = SiteId> {
        caller.site.into_iter().chain(self.frames(caller.frame).filter_map(|it| it.1.site))
    }
}
