//! A whole program in one small untyped language, libraries' contracts included.
//!
//! There are no lambdas and no recursive `let`: [`Builder`] lifts each to a [`Code`] that takes its
//! free variables first. So a function value, a constructed value and a dictionary are all one
//! thing, a code with some arguments. Newtypes and the boxes of numbers are gone.

mod build;
mod cycles;

use std::ops::Index;
use std::rc::Rc;

use airtight_wire::report::Span;
use rustc_hash::FxHashMap;

pub use build::Builder;

macro_rules! ids {
    ($($name:ident $table:ident $entry:ty;)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            #[allow(dead_code, reason = "not every table has others that run beside it")]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Index<$name> for Program {
            type Output = $entry;

            fn index(&self, id: $name) -> &$entry {
                &self.$table[id.0 as usize]
            }
        }
    )*};
}

ids! {
    ExprId exprs Expr;
    CodeId codes Code;
    FamilyId families Family;
    PlaceId places Place;
    SiteId sites Site;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

#[derive(Clone, Default)]
pub struct Program {
    exprs: Vec<Expr>,
    codes: Vec<Code>,
    families: Vec<Family>,
    places: Vec<Place>,
    sites: Vec<Site>,
    /// What a method means in the libraries' instance for a type.
    models: FxHashMap<(CodeId, FamilyId), Model>,
}

#[derive(Clone, Debug)]
pub enum Expr {
    Var(Var),
    Code(CodeId),
    Number(i128),
    Text(Rc<[u32]>),
    Unknown,
    Apply(ExprId, Rc<[ExprId]>, Option<SiteId>),
    Let(Var, ExprId, ExprId),
    Case(Rc<Case>),
    /// The first expression, or the second if the first comes to a jump of this name.
    Catch(Var, ExprId, ExprId),
    Jump(Var),
}

#[derive(Debug)]
pub struct Case {
    pub subject: ExprId,
    pub binder: Var,
    pub alternatives: Vec<Alternative>,
    pub default: Option<ExprId>,
}

#[derive(Debug)]
pub struct Alternative {
    pub test: Test,
    pub fields: Vec<Var>,
    pub body: ExprId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Constructor(CodeId),
    Number(i128),
    /// A literal that is not modelled, which may or may not match.
    Unknown,
}

#[derive(Clone)]
pub struct Code {
    pub name: Rc<str>,
    pub arity: usize,
    pub kind: Kind,
    /// What to run in its place where a true result is wanted, and not a bound on it.
    pub exact: Option<CodeId>,
    /// It leads to a place or a closed constructor. Any other code is no different from unseen code.
    pub is_live: bool,
}

#[derive(Clone)]
pub enum Kind {
    Function(Function),
    Constructor(Constructor),
    /// Takes a dictionary. A partial one takes, before that, a [`Kind::Throw`].
    Method(Method),
    /// With its arguments it is a dictionary, which is built only when a method is taken from it.
    Instance(Instance),
    /// A function of which only the type is known.
    Import(Rc<Signature>),
    Primitive(Primitive),
    ToTag(FamilyId),
    FromTag(FamilyId),
    /// Throws at a place, when applied to the value that is to blame.
    Throw(Option<PlaceId>),
}

#[derive(Clone)]
pub struct Function {
    pub parameters: Rc<[Var]>,
    pub body: ExprId,
    pub author: Author,
    pub recursion: Recursion,
    pub size: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Author {
    Program,
    /// A contract that is the library's function, in its strictness too.
    Library,
    /// A contract that may give any of several results, the true one among them.
    Bound,
    /// The same, but no real function stands behind it, so two equal calls need not agree.
    Helper,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Recursion {
    None,
    /// It may be entered again from inside, through a dictionary or the function around it.
    Indirect,
    Direct,
}

#[derive(Clone)]
pub struct Constructor {
    pub family: FamilyId,
    pub index: usize,
    pub strict: Vec<bool>,
    /// Only the program can apply it.
    pub closed: bool,
    /// It is the program's, and outside code cannot name it.
    pub hidden: bool,
}

#[derive(Clone)]
pub struct Method {
    pub class: FamilyId,
    pub partial: bool,
    pub is_superclass: bool,
    /// The contract for an instance that has none of its own.
    pub fallback: Option<CodeId>,
}

#[derive(Clone)]
pub struct Instance {
    pub class: FamilyId,
    /// The type constructor of its last type, if it belongs to a library that has contracts.
    pub head: Option<FamilyId>,
    /// Makes the dictionary, if the program defines it.
    pub body: Option<CodeId>,
}

/// Its contract takes the `Throw` if it can fail, the dictionary, and the last of that one's arguments.
#[derive(Clone, Copy)]
pub struct Model {
    pub code: CodeId,
    pub can_fail: bool,
    pub dictionaries: usize,
}

/// A data type or a class.
#[derive(Clone, Default)]
pub struct Family {
    pub name: Rc<str>,
    /// It belongs to a library that has contracts.
    pub standard: bool,
    /// Empty if no module looks inside it.
    pub constructors: Vec<CodeId>,
    pub newtype: bool,
    /// For a class: the method of each field of a dictionary, and the superclasses that it gives.
    pub members: Vec<(CodeId, Vec<FamilyId>)>,
    /// For a type of whole numbers.
    pub bounds: Option<(i128, i128)>,
}

/// How the values of an import's type variables can flow through it.
#[derive(Debug, Default)]
pub struct Signature {
    pub parameters: Vec<Flow>,
    pub result: Flow,
    pub variables: usize,
}

#[derive(Debug, Default)]
pub enum Flow {
    /// A variable whose values the import can neither make nor take apart.
    Variable(usize),
    List(Box<Flow>),
    Data(Vec<(CodeId, Vec<Flow>)>),
    Function(Vec<Flow>, Box<Flow>),
    Action(Box<Flow>),
    /// A dictionary whose methods only consume values of these variables.
    Consumer(Vec<usize>),
    #[default]
    Opaque,
}

/// What contracts are made of. `contracts/README.md` says what each one means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Choose,
    Bottom,
    Unknown,
    Another,
    Release,
    Consult,
    Blaming,
    Standard,
    Lawful,
    Member,
    Having,
    Surely,
    Likeness,
    Constant,
    Shortest,
    Longest,
    Spine,
    Append,
    Length,
    Between,
    Typed,
    Wrap,
    Lowest,
    Highest,
    AtMost,
    Equal,
    Arithmetic(Operator),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Quot,
    Rem,
    Div,
    Mod,
    And,
    ShiftLeft,
    ShiftRight,
}

/// Where the program can throw.
#[derive(Clone)]
pub struct Place {
    pub span: Span,
    pub subject: Rc<str>,
    /// What must hold for it not to, such as "`rows` not empty".
    pub needs: Option<String>,
    pub listing: Listing,
    /// The top-level binding that holds it.
    pub owner: CodeId,
    /// It is in a callback or a local loop, such as a list comprehension, which may be run no times.
    pub in_loop: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Listing {
    /// The desugarer's last resort in a match, which counts only if that match is incomplete.
    Match,
    /// A method that is total at most types.
    IfItThrows,
    Always,
}

/// A call of a top-level function. One of a local function has the contract of `id` for its callee.
#[derive(Clone)]
pub struct Site {
    pub span: Span,
    pub callee: CodeId,
    pub owner: CodeId,
}

/// The codes that the prover itself makes values of.
#[derive(Clone, Copy)]
pub struct Basics {
    pub nil: CodeId,
    pub cons: CodeId,
    /// `False`, then `True`.
    pub truth: [CodeId; 2],
    /// What an action returns: the state token and a result.
    pub done: CodeId,
    /// The action that returns some value like its argument.
    pub yields: CodeId,
}

impl Program {
    pub fn code_count(&self) -> usize {
        self.codes.len()
    }

    pub fn size(&self) -> usize {
        self.exprs.len()
    }

    pub fn codes(&self) -> impl Iterator<Item = CodeId> {
        (0..self.codes.len() as u32).map(CodeId)
    }

    pub fn sites(&self) -> &[Site] {
        &self.sites
    }

    pub fn model(&self, method: CodeId, head: Option<FamilyId>) -> Option<Model> {
        self.models.get(&(method, head?)).copied()
    }

    pub fn function(&self, code: CodeId) -> Option<&Function> {
        if let Kind::Function(it) = &self[code].kind { Some(it) } else { None }
    }

    pub fn constructor(&self, code: CodeId) -> Option<&Constructor> {
        if let Kind::Constructor(it) = &self[code].kind { Some(it) } else { None }
    }

    pub fn instance(&self, code: CodeId) -> Option<&Instance> {
        if let Kind::Instance(it) = &self[code].kind { Some(it) } else { None }
    }

    pub fn is_own(&self, code: CodeId) -> bool {
        self.function(code).is_some_and(|it| it.author == Author::Program)
    }

    /// Visits an expression and all that is in it.
    pub fn walk(&self, root: ExprId, mut visit: impl FnMut(&Expr)) {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            visit(&self[id]);
            match &self[id] {
                Expr::Apply(function, arguments, _) => {
                    pending.push(*function);
                    pending.extend(arguments.iter());
                }
                Expr::Let(_, first, second) | Expr::Catch(_, first, second) => {
                    pending.extend([first, second]);
                }
                Expr::Case(case) => {
                    pending.push(case.subject);
                    pending.extend(case.alternatives.iter().map(|it| it.body).chain(case.default));
                }
                _ => {}
            }
        }
    }
}
