//! Turns a toy program into the request that the plugin would send.

use serde_json::{Value, json};

use super::syntax::{BOOL, Expression, Function, Guard, INT, Index, Pattern, Program, Type};

/// Keys. A data type's is its position in the program.
pub mod key {
    pub const KIND: i64 = 100;
    pub const UNBOXED_INT: i64 = 101;
    pub const EQ: i64 = 102;
    pub const ORD: i64 = 103;
    pub const NUM: i64 = 104;
    /// The standard types that the toy lacks.
    pub const ABSENT: i64 = 105;
    pub const PARAMETER: i64 = 110;
    pub const VARIABLE: i64 = 111;
    /// Each of these is the first of a run.
    pub const INDICES: i64 = 200;
    pub const OPERATORS: i64 = 300;
    pub const ARGUMENTS: i64 = 400;
}

/// Each with its module and class.
pub const OPERATORS: [(&str, &str, &str, i64); 4] = [
    ("+", "GHC.Num", "Num", key::NUM),
    ("*", "GHC.Num", "Num", key::NUM),
    ("==", "GHC.Classes", "Eq", key::EQ),
    ("<", "GHC.Classes", "Ord", key::ORD),
];

/// A flat table of nodes, in which `variable` is the key of [`Index::Variable`].
pub struct Nodes {
    pub table: Vec<Value>,
    variable: i64,
}

impl Nodes {
    pub fn new(variable: i64) -> Self {
        Self { table: Vec::new(), variable }
    }

    fn add(&mut self, node: Value) -> usize {
        self.table.push(node);
        self.table.len() - 1
    }

    fn index(&mut self, index: Index) -> usize {
        self.add(match index {
            Index::Variable => json!({"type_variable": self.variable}),
            Index::Fixed(it) => json!({"type_constructor": key::INDICES + i64::from(it)}),
        })
    }

    pub fn ty(&mut self, ty: Type) -> usize {
        let head = self.add(json!({"type_constructor": ty.family}));
        let index = ty.index.map(|it| self.index(it));
        index.map_or(head, |index| self.add(json!({"app": [head, [index]]})))
    }

    pub fn equality(&mut self, left: Index, right: u8) -> usize {
        let kind = self.add(json!({"type_constructor": key::KIND}));
        let (left, right) = (self.index(left), self.index(Index::Fixed(right)));
        self.add(json!({"equality": [kind, kind, left, right]}))
    }

    fn expression(&mut self, expression: &Expression, arguments: i64) -> usize {
        match expression {
            Expression::Argument(it) => self.add(json!({"local": arguments + *it as i64})),
            Expression::Number(it) => {
                let number = json!({"number": [it.to_string(), "1"]});
                let literal = self.add(json!({"literal": [number, key::UNBOXED_INT]}));
                let constructor = self.add(json!({"constructor": [[INT, 0], 1]}));
                self.add(json!({"app": [constructor, [literal]]}))
            }
            Expression::Call(name, operands) => {
                let position = OPERATORS.iter().position(|it| it.0 == name).expect(name);
                let head = self.add(json!({"global": key::OPERATORS + position as i64}));
                let mut all = vec![self.ty(Type { family: INT, index: None })];
                all.push(self.add(json!("erased")));
                all.extend(operands.iter().map(|it| self.expression(it, arguments)));
                self.add(json!({"app": [head, all]}))
            }
        }
    }
}

/// What a handle stands for.
#[derive(Default)]
pub struct Held {
    pub nodes: Vec<Value>,
    pub text: String,
    /// A place's line is its function's number and its column its right-hand side's, both from 1.
    pub place: (usize, usize),
}

pub struct Lowering<'p> {
    program: &'p Program,
    pub handles: Vec<Held>,
    slots: usize,
}

impl<'p> Lowering<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, handles: Vec::new(), slots: 0 }
    }

    pub fn request(&mut self) -> Value {
        let functions = self.program.functions.iter().zip(1..);
        let blocks: Vec<_> = functions.map(|(it, line)| [self.function(it, line)]).collect();
        json!({
            "version": airtight_wire::REQUEST_VERSION,
            "options": [],
            "module": "Toy",
            "file": "Toy.hs",
            "compiler": "toy",
            "flags": ["incomplete-patterns", "overlapping-patterns"],
            "max_uncovered": 4,
            "unicode": true,
            "word_bits": 64,
            "lower_micros": 0,
            "builtins": {
                "bool": BOOL, "eq": key::EQ, "ord": key::ORD, "list": key::ABSENT,
                "ordering": key::ABSENT + 1, "pair": key::ABSENT + 2, "char": key::ABSENT + 3,
                "maybe": key::ABSENT + 4,
            },
            "declarations": Vec::from_iter(0..blocks.len()),
            "blocks": blocks,
        })
    }

    fn hold(&mut self, held: Held) -> usize {
        self.handles.push(held);
        self.handles.len() - 1
    }

    fn place(&mut self, line: usize, column: usize) -> usize {
        self.hold(Held { text: "f".to_owned(), place: (line, column), ..Held::default() })
    }

    fn fragment(&mut self, text: &str, build: impl FnOnce(&mut Nodes) -> usize) -> usize {
        let mut nodes = Nodes::new(key::VARIABLE);
        build(&mut nodes);
        self.hold(Held { nodes: nodes.table, text: text.to_owned(), ..Held::default() })
    }

    fn ty(&mut self, ty: Type) -> usize {
        self.fragment(&self.program.data[ty.family].name, |it| it.ty(ty))
    }

    fn function(&mut self, function: &Function, line: usize) -> Value {
        let (types, mut columns) = (&function.arguments, 1..);
        let arguments = key::ARGUMENTS + 10 * line as i64;
        self.slots = types.len();
        let mut clauses = Vec::new();
        for clause in &function.clauses {
            let (mut patterns, mut rhss) = (Vec::new(), Vec::new());
            for (slot, pattern) in clause.patterns.iter().enumerate() {
                patterns.push(json!({"name": {"variable": arguments + slot as i64, "slot": slot}}));
                self.pattern(pattern, slot, types[slot], &mut patterns);
            }
            for (rhs, column) in clause.rhss.iter().zip(&mut columns) {
                let mut guards = Vec::new();
                for guard in rhs {
                    match guard {
                        Guard::Matches(slot, it) => {
                            self.pattern(it, *slot, types[*slot], &mut guards)
                        }
                        Guard::Holds(test) => {
                            let term = self.fragment("guard", |it| it.expression(test, arguments));
                            guards.push(json!({"guard": term}));
                        }
                    }
                }
                rhss.push(json!({"place": self.place(line, column), "guards": guards}));
            }
            clauses.push(json!({"patterns": patterns, "rhss": rhss}));
        }
        let subjects: Vec<_> =
            types.iter().map(|&ty| json!({"source": "argument", "ty": self.ty(ty)})).collect();
        json!({"match": {
            "kind": "equation", "place": self.place(line, 0), "generated": false,
            "subjects": subjects, "clauses": clauses,
        }})
    }

    fn pattern(&mut self, pattern: &Pattern, slot: usize, ty: Type, steps: &mut Vec<Value>) {
        match pattern {
            Pattern::Wild => {}
            Pattern::Bang(inner) => {
                steps.push(json!({"force": {"slot": slot, "ty": self.ty(ty)}}));
                self.pattern(inner, slot, ty, steps);
            }
            Pattern::Con(index, parts) => {
                let constructor = &self.program.data[ty.family].constructors[*index];
                let first = self.slots;
                self.slots += parts.len();
                steps.push(json!({"con": {
                    "slot": slot, "con": [ty.family, index], "ty": self.ty(ty), "fields": first,
                    "types": [], "dictionaries": [],
                }}));
                if let Some((own, built)) = ty.index.zip(constructor.index) {
                    steps.push(json!({"given": self.fragment("~", |it| it.equality(own, built))}));
                }
                for ((part, field), slot) in parts.iter().zip(&constructor.fields).zip(first..) {
                    self.pattern(part, slot, field.ty.within(ty), steps);
                }
            }
        }
    }
}
