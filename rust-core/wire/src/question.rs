//! The engine's only view of the compiler: numbered questions, answered in JSON.

/// The first word of a question. Each is followed by the words that its comment names.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub enum Question {
    /// The handle of a term or type.
    Fragment = 1,
    /// The key of a variable.
    Symbol,
    /// The key of a type constructor or pattern synonym.
    Family,
    /// The same.
    Signatures,
    /// Constraints.
    Consistent,
    /// A type, then constraints.
    Normalise,
    /// The key of a class, then a type.
    Instance,
    /// The handle of a type.
    Complete,
    /// The handle of a type or of a piece of source.
    Describe,
    /// The key of a family and the index of a constructor.
    Name,
    /// The code points of an unqualified name.
    Scope,
    /// Nothing: the answer is the whole module's code.
    Core,
    /// A line, a column, an end line and an end column, then the code points of a file's name.
    Place,
    /// The handle of a match. The answer is the top-level declarations that hold it.
    Holders,
    /// The index of a declaration. The answer is the others that may mention it.
    Callers,
    /// The same. The answer is those that it mentions.
    Callees,
    /// The indices of declarations. The answer is their code.
    Excerpt,
    /// The code points of the name of a module of this package. The answer is the code that it offers
    /// to its importers, if any.
    Offer,
}

/// Types in a question are in postfix, each node as this word, a name, and a count of operands.
#[derive(Clone, Copy)]
#[repr(C)]
pub enum TypeWord {
    /// Named by its key.
    Variable = 1,
    /// Named within the question. Its operand is its kind.
    Skolem,
    /// A type constructor, named by its key.
    Constructor,
    /// Its first operand applied to the others.
    Apply,
    /// Named by a handle. Its operands replace its free variables.
    Opaque,
    /// Between its two operands.
    Equality,
}

/// GHC through the C ABI, a dump being replayed, or a test's toy compiler.
pub trait Host {
    /// The first word is a [`Question`]; the others are its arguments.
    fn ask(&mut self, question: &[i64]) -> Result<String, String>;

    /// Whether the user has asked to stop.
    fn cancelled(&self) -> bool {
        false
    }
}
