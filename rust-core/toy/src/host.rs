//! Answers the engine's questions about a toy program.

use airtight_wire::{Host, Question, Request};
use serde_json::{Value, json};

use super::lower::{Held, Lowering, Nodes, OPERATORS, key};
use super::syntax::{Constructor, INT, Index, Program};

/// A program, lowered, and ready for the engine's questions.
pub struct Toy {
    /// As it was parsed.
    pub program: Program,
    /// What a plugin would send. A test may change it first.
    pub request: Value,
    handles: Vec<Held>,
}

fn at<T>(items: &[T], position: i64) -> Option<&T> {
    items.get(usize::try_from(position).ok()?)
}

impl Toy {
    /// Panics if the source is malformed.
    pub fn new(data: &str, functions: &[&str]) -> Self {
        let program = Program::parse(data, functions);
        let mut lowering = Lowering::new(&program);
        let (mut request, handles) = (lowering.request(), lowering.handles);
        // Only with some output asked for does the engine fill in the report's matches.
        request["options"] = json!(["inspect"]);
        Self { program, request, handles }
    }

    /// The request, as the engine reads it.
    pub fn parsed(&self) -> Request {
        Request::parse(&self.request.to_string()).expect("a well-formed request")
    }

    fn answer(&self, question: &[i64]) -> Option<Value> {
        let (&[kind, subject], rest) = question.split_first_chunk()?;
        let is = |question: Question| kind == question as i64;
        Some(match () {
            () if is(Question::Fragment) => json!({"nodes": at(&self.handles, subject)?.nodes}),
            () if is(Question::Symbol) => symbol(subject),
            () if is(Question::Family) => self.family(subject)?,
            () if is(Question::Signatures) => self.signatures(subject)?,
            () if is(Question::Instance) => json!("standard"),
            () if is(Question::Complete) => json!([]),
            () if is(Question::Describe) => {
                let Held { text, place: (line, column), .. } = at(&self.handles, subject)?;
                json!({"span": ["Toy.hs", line, column, line, column], "text": text})
            }
            () if is(Question::Name) => {
                json!(at(&at(&self.program.data, subject)?.constructors, *rest.first()?)?.name)
            }
            // The toy's equalities are all plain, so the engine must not need a type solver.
            () => return None,
        })
    }

    fn family(&self, family: i64) -> Option<Value> {
        Some(match family {
            key::UNBOXED_INT => entry("Int#", Some("GHC.Prim"), "abstract", vec![]),
            key::KIND | key::INDICES.. => entry(&format!("T{family}"), None, "abstract", vec![]),
            _ if family == INT as i64 => {
                entry("Int", Some("GHC.Types"), "data", vec![constructor(vec![true], false)])
            }
            _ => {
                let data = at(&self.program.data, family)?;
                let constructors = data.constructors.iter().map(|it| {
                    constructor(it.fields.iter().map(|it| it.strict).collect(), it.index.is_some())
                });
                entry(&data.name, None, "data", constructors.collect())
            }
        })
    }

    fn signatures(&self, family: i64) -> Option<Value> {
        let (data, mut nodes) = (at(&self.program.data, family)?, Nodes::new(key::PARAMETER));
        let signature = |it: &Constructor| {
            let equality = it.index.map(|it| nodes.equality(Index::Variable, it));
            json!({
                "universals": Vec::from_iter(data.indexed.then_some(key::PARAMETER)),
                "existentials": [],
                "constraints": Vec::from_iter(equality),
                "fields": Vec::from_iter(it.fields.iter().map(|field| nodes.ty(field.ty))),
            })
        };
        let constructors: Vec<_> = data.constructors.iter().map(signature).collect();
        Some(json!({"nodes": nodes.table, "constructors": constructors}))
    }
}

fn entry(name: &str, standard: Option<&str>, shape: &str, constructors: Vec<Value>) -> Value {
    json!({"name": name, "standard": standard, "shape": shape, "constructors": constructors})
}

fn constructor(strict: Vec<bool>, constrained: bool) -> Value {
    json!({"strict": strict, "constrained": constrained, "completable": false})
}

fn symbol(variable: i64) -> Value {
    let mut symbol = json!({
        "name": format!("x{}", variable % 10), "parameters": "", "classes": [],
        "continuation": 0, "ty": 0, "evidence": false,
    });
    if let Some((name, module, class, key)) =
        at(&OPERATORS, variable.saturating_sub(key::OPERATORS))
    {
        symbol["name"] = json!(name);
        symbol["standard"] = json!(module);
        symbol["parameters"] = json!("tdvv");
        symbol["classes"] = json!([[class, key]]);
    }
    symbol
}

impl Host for Toy {
    fn ask(&mut self, question: &[i64]) -> Result<String, String> {
        let answer = self.answer(question).ok_or_else(|| format!("no answer to {question:?}"))?;
        Ok(answer.to_string())
    }
}
