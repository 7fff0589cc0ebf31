//! Terms and types, hash-consed in one arena, so that equal calls are the same [`Term`].
//!
//! Binders use de Bruijn indices, which makes two copies of `(> 0)` equal. Nothing reduces under
//! a binder, so whatever is substituted is closed and never needs shifting.

use std::rc::Rc;

use airtight_logic::{Expr, Formula, Sort, Term};
use airtight_runtime::small::{SmallSet, Stack};
use airtight_runtime::stack::deep;
use airtight_wire::{Con, Handle, Key};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Whether a value's type has ⊥.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Levity {
    /// May be ⊥.
    Lifted,
    /// Never ⊥.
    Unlifted,
}

/// The outermost form of a term or a type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    // Unknown values.
    /// A variable of the source whose value is not known.
    Variable(Key, Levity),
    /// An argument of a match, or anything else without a name.
    Fresh(u32, Levity),
    /// The field at this position, if this constructor built the term.
    Field(Term, Con, u32),
    /// A dictionary that a constructor carries.
    Dictionary(Term, Con, u32),
    /// A term that is not looked into.
    Sealed(Term),
    /// Code that did not cross from the plugin, as a function of its free variables.
    Opaque(Handle, Rc<[Term]>),

    // Code.
    /// A top-level variable.
    Global(Key),
    /// A local definition: an index into the evaluator's table.
    Deferred(u32),
    /// A function of the evaluator's own.
    Primitive(Primitive),
    /// As a function of this many arguments, types and dictionaries included.
    Constructor(Con, u32),
    /// A newtype's constructor, which gives back the last of this many arguments.
    Newtype(u32),
    /// A variable, as the number of binders between it and its own.
    Bound(u32),
    /// Binds one variable in its body.
    Lambda(Term),
    /// A head, which is no application itself, and its arguments.
    App(Term, Rc<[Term]>),
    /// Forces the scrutinee, and takes the alternative that fits.
    Case(Term, Rc<[Alternative]>),
    /// A string literal's code points, or the bytes of an `Addr#`.
    Bytes(Rc<[u32]>),
    /// Evidence that is never looked into, such as a coercion.
    Erased,

    // Values.
    /// Diverges or throws.
    Bottom,
    /// The fields are the last arguments.
    Con(Con, Rc<[Term]>),
    /// A number or character; with no sort, the tag of an enumeration.
    Scalar(Expr, Option<Sort>),
    /// Both branches are in weak head normal form.
    If(Formula, Term, Term),
    /// A variable in a printed pattern.
    Placeholder(Rc<str>),

    // Types.
    /// Stands for any type that the constraints allow.
    TypeVariable(Key),
    /// An existential type of the constructor that built a value.
    Skolem(Term, Con, u32),
    /// Not yet applied.
    TypeConstructor(Key),
    /// A saturated type family.
    Family(Key, Rc<[Term]>),
    /// A number, a symbol or a character at the level of types.
    TypeLiteral(Handle),
    /// Any other type, as a function of its free variables.
    OpaqueType(Handle, Rc<[Term]>),
    /// The kinds and then the types of a nominal equality.
    Equality([Term; 4]),
}

/// Functions that the evaluator itself introduces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    /// `length`, of a list.
    Length,
    /// `map`
    Map,
    /// `(++)`
    Append,
    /// Opaque calls of these two, of which `odd` and `notElem` are the negations.
    Even,
    /// `elem`, where it is opaque.
    Elem,
    /// Of a dictionary, a type and two values.
    Equal,
    /// `compare`, of the same as `Equal`.
    Compare,
    /// Of a matcher and a value: whether and how an opaque synonym matches.
    View(Key),
    /// See [`Operation`].
    Operation(Operation),
}

/// The primitives behind the folds on lists and the libraries' functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// Of a predicate and a list. See Note [Recursive leaves].
    Any,
    /// `not`
    Not,
    /// `False`, once its argument is evaluated.
    Force,
    /// Of a pair.
    Component(u32),
    /// Of a character or a byte.
    Recode(Recoding),
    /// `nonEmpty`, into this family.
    NonEmpty(Key),
    /// These three take a list that is finite, and long enough.
    Init,
    /// `last`
    Last,
    /// `(!!)`
    Index,
    /// These three take a dictionary, the keys' type, a key or an entry, and a list in order.
    Member(Entries),
    /// The value that a map holds at a key.
    ValueAt,
    /// The list with one more entry, in its place.
    Insert(Entries),
}

/// What the contents of a set or a map are made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Entries {
    /// A set's.
    Keys,
    /// A map's, each a key and a value.
    Pairs,
}

/// A change that an element undergoes on its way into or out of a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Recoding {
    /// A `Text` replaces surrogates.
    Unicode,
    /// `Data.ByteString.Char8` keeps a character's lowest eight bits.
    LowByte,
    /// A `Word8` becomes the character with its code.
    FromByte,
    /// The reverse.
    ToByte,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Alternative {
    /// A `Constructor` or a `Scalar`; none for the default.
    pub test: Option<Term>,
    /// The scrutinee's own binder comes before these.
    pub binders: u32,
    pub body: Term,
}

struct Info {
    /// How many enclosing binders it needs.
    loose: u32,
    root: Term,
}

/// Holds each term and type once, so that equal ones have the same number.
#[derive(Default)]
pub struct Terms {
    nodes: IndexSet<Node, FxBuildHasher>,
    info: Vec<Info>,
    fresh: u32,
    /// Even an empty `Rc` is an allocation.
    no_arguments: Rc<[Term]>,
}

impl Node {
    /// Each child, with the number of binders between this node and it.
    pub(crate) fn each_child(&self, mut visit: impl FnMut(Term, u32)) {
        match self {
            Node::Field(child, ..) | Node::Dictionary(child, ..) | Node::Sealed(child) => {
                visit(*child, 0);
            }
            Node::Lambda(body) => visit(*body, 1),
            Node::App(head, arguments) => {
                visit(*head, 0);
                arguments.iter().for_each(|&argument| visit(argument, 0));
            }
            Node::Case(scrutinee, alternatives) => {
                visit(*scrutinee, 0);
                alternatives.iter().for_each(|it| visit(it.body, it.binders + 1));
            }
            Node::Opaque(_, children)
            | Node::Con(_, children)
            | Node::Family(_, children)
            | Node::OpaqueType(_, children) => children.iter().for_each(|&child| visit(child, 0)),
            Node::Equality(children) => children.iter().for_each(|&child| visit(child, 0)),
            Node::If(_, yes, no) => {
                visit(*yes, 0);
                visit(*no, 0);
            }
            _ => {}
        }
    }

    /// The same node over other children, which are visited as by `each_child`.
    pub fn map(&self, mut change: impl FnMut(Term, u32) -> Term) -> Node {
        let mut all = |terms: &[Term]| terms.iter().map(|&term| change(term, 0)).collect::<Rc<_>>();
        match self {
            Node::Opaque(handle, children) => Node::Opaque(*handle, all(children)),
            Node::Con(con, children) => Node::Con(*con, all(children)),
            Node::Family(key, children) => Node::Family(*key, all(children)),
            Node::OpaqueType(handle, children) => Node::OpaqueType(*handle, all(children)),
            Node::App(head, arguments) => {
                let arguments = all(arguments);
                Node::App(change(*head, 0), arguments)
            }
            Node::Field(child, con, index) => Node::Field(change(*child, 0), *con, *index),
            Node::Dictionary(child, con, index) => {
                Node::Dictionary(change(*child, 0), *con, *index)
            }
            Node::Sealed(child) => Node::Sealed(change(*child, 0)),
            Node::Lambda(body) => Node::Lambda(change(*body, 1)),
            Node::Case(scrutinee, alternatives) => Node::Case(
                change(*scrutinee, 0),
                alternatives
                    .iter()
                    .map(|it| Alternative { body: change(it.body, it.binders + 1), ..*it })
                    .collect(),
            ),
            Node::Equality(children) => Node::Equality(children.map(|child| change(child, 0))),
            Node::If(condition, yes, no) => Node::If(*condition, change(*yes, 0), change(*no, 0)),
            leaf => leaf.clone(),
        }
    }
}

impl std::ops::Index<Term> for Terms {
    type Output = Node;

    #[inline]
    fn index(&self, term: Term) -> &Node {
        &self.nodes[term.0 as usize]
    }
}

impl Terms {
    pub(crate) fn with_capacity(terms: usize) -> Self {
        let nodes = IndexSet::with_capacity_and_hasher(terms, FxBuildHasher);
        Self { nodes, info: Vec::with_capacity(terms), ..Self::default() }
    }

    /// The term with this form. Nested applications are flattened.
    pub fn make(&mut self, node: Node) -> Term {
        if let Node::App(head, outer) = &node
            && let Node::App(head, inner) = &self[*head]
        {
            return self.make(Node::App(*head, inner.iter().chain(&**outer).copied().collect()));
        }
        let (index, new) = self.nodes.insert_full(node);
        let term = Term(index as u32);
        if new {
            let mut info = Info { loose: 0, root: term };
            match &self[term] {
                Node::Bound(index) => info.loose = index + 1,
                Node::Field(parent, ..) => info.root = self.root(*parent),
                node => node.each_child(|child, binders| {
                    info.loose = info.loose.max(self.loose(child).saturating_sub(binders));
                }),
            }
            self.info.push(info);
        }
        term
    }

    /// An unknown value that is no other term.
    pub fn fresh(&mut self, levity: Levity) -> Term {
        self.fresh += 1;
        self.make(Node::Fresh(self.fresh, levity))
    }

    /// ⊥.
    pub fn bottom(&mut self) -> Term {
        self.make(Node::Bottom)
    }

    /// A value about which nothing is known, and which a counterexample cannot choose.
    pub fn unknown_result(&mut self) -> Term {
        let unknown = self.fresh(Levity::Lifted);
        self.seal(unknown)
    }

    /// The same value, as a leaf that evaluation does not look into.
    pub fn seal(&mut self, term: Term) -> Term {
        match self[term] {
            Node::Sealed(_) => term,
            _ => self.make(Node::Sealed(term)),
        }
    }

    /// A type constructor and its arguments, if that is what the type is.
    pub fn as_family(&self, ty: Term) -> Option<(Key, Rc<[Term]>)> {
        let (head, arguments) = self.spine(ty);
        let Node::TypeConstructor(key) = self[head] else { return None };
        Some((key, arguments))
    }

    /// The value that a constructor builds from these fields, none of which it forces.
    pub fn con(&mut self, con: Con, fields: &[Term]) -> Term {
        let fields = if fields.is_empty() { self.no_arguments.clone() } else { fields.into() };
        self.make(Node::Con(con, fields))
    }

    /// The application, not evaluated.
    pub fn apply(&mut self, head: Term, arguments: &[Term]) -> Term {
        if arguments.is_empty() { head } else { self.make(Node::App(head, arguments.into())) }
    }

    /// The application of a primitive, not evaluated.
    pub fn primitive(&mut self, primitive: Primitive, arguments: &[Term]) -> Term {
        let head = self.make(Node::Primitive(primitive));
        self.apply(head, arguments)
    }

    /// The head of an application, and its arguments.
    pub fn spine(&self, term: Term) -> (Term, Rc<[Term]>) {
        match &self[term] {
            Node::App(head, arguments) => (*head, arguments.clone()),
            _ => (term, self.no_arguments.clone()),
        }
    }

    /// The value of which this one is a field, at any depth.
    pub fn root(&self, term: Term) -> Term {
        self.info[term.0 as usize].root
    }

    /// Whether the term is given from outside, rather than computed.
    pub fn is_input(&self, term: Term) -> bool {
        matches!(self[self.root(term)], Node::Variable(..) | Node::Fresh(..))
    }

    /// Whether the term is a type, and not a value.
    pub fn is_type(&self, term: Term) -> bool {
        match &self[term] {
            Node::App(head, _) => self.is_type(*head),
            Node::TypeVariable(_)
            | Node::Skolem(..)
            | Node::TypeConstructor(_)
            | Node::Family(..)
            | Node::TypeLiteral(_)
            | Node::OpaqueType(..)
            | Node::Equality(_) => true,
            _ => false,
        }
    }

    /// Whether some part of the term passes the test.
    pub fn any(&self, term: Term, mut test: impl FnMut(Term) -> bool) -> bool {
        let mut seen = SmallSet::default();
        let mut pending: Stack<_> = [term].into_iter().collect();
        while let Some(term) = pending.pop() {
            if test(term) {
                return true;
            }
            self[term].each_child(|child, _| {
                if seen.insert(child) {
                    pending.push(child);
                }
            });
        }
        false
    }

    /// Replaces the variables of the nearest binders, outermost first, by closed terms.
    pub fn instantiate(&mut self, body: Term, values: &[Term]) -> Term {
        self.instantiate_under(body, values, 0)
    }

    fn instantiate_under(&mut self, term: Term, values: &[Term], depth: u32) -> Term {
        if self.loose(term) <= depth {
            return term;
        }
        match self[term].clone() {
            Node::Bound(index) => values[values.len() - 1 - (index - depth) as usize],
            node => deep(|| {
                let node = node.map(|child, by| self.instantiate_under(child, values, depth + by));
                self.make(node)
            }),
        }
    }

    fn loose(&self, term: Term) -> u32 {
        self.info[term.0 as usize].loose
    }
}
