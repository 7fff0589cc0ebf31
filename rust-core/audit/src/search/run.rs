//! A lazy interpreter for real values. Whatever it is not sure of stops it.

use std::rc::Rc;

use crate::domain::ranges::{exactly, wrapped};
use crate::machine::is_lawful;
use crate::program::{
    Author, Basics, CodeId, Expr, ExprId, Family, FamilyId, Kind, Method, PlaceId, Primitive,
    Program, Test, Var,
};

const MAX_DEPTH: u32 = 2_000;

pub type Ref = usize;

#[derive(Clone)]
pub enum Cell {
    Thunk(ExprId, Scope),
    Call(Ref, Rc<[Ref]>),
    /// A part of the input that has not been chosen yet.
    Hole(usize),
    /// Being evaluated.
    Busy,
    Text(Rc<[u32]>, usize),
    Number(i128),
    Term(CodeId, Rc<[Ref]>),
    /// A value that is there, but is not modelled.
    Opaque,
}

pub enum Stop {
    /// At the first place, by way of calls of wrappers at the others.
    Throws(Vec<PlaceId>),
    Needs(usize),
    Stuck,
    Jump(Var),
}

type Scope = Option<usize>;
type Step<T = Cell> = Result<T, Stop>;
/// The type that an instance is for, and the dictionaries that it was given.
type Head<'p> = (&'p Family, Rc<[Ref]>);

pub struct Interpreter<'p> {
    program: &'p Program,
    basics: Basics,
    heap: Vec<Cell>,
    bindings: Vec<(Var, Ref, Scope)>,
    pub fuel: u32,
    depth: u32,
}

impl<'p> Interpreter<'p> {
    pub fn new(program: &'p Program, basics: Basics, fuel: u32) -> Self {
        Self { program, basics, heap: Vec::new(), bindings: Vec::new(), fuel, depth: 0 }
    }

    pub fn store(&mut self, cell: Cell) -> Ref {
        self.heap.push(cell);
        self.heap.len() - 1
    }

    pub fn call(&mut self, code: CodeId, arguments: &[Ref]) -> Ref {
        let function = self.store(Cell::Term(code, [].into()));
        self.store(Cell::Call(function, arguments.into()))
    }

    /// Left to right, as `show` does, and as far as outside code can see.
    pub fn force_deeply(&mut self, root: Ref) -> Step<()> {
        let mut pending = vec![root];
        while let Some(next) = pending.pop() {
            if let Cell::Term(code, fields) = self.force(next)?
                && self.program.constructor(code).is_some_and(|it| !it.closed)
                && fields.len() == self.program[code].arity
            {
                pending.extend(fields.iter().rev());
            }
        }
        Ok(())
    }

    pub fn force(&mut self, at: Ref) -> Step {
        self.fuel =
            self.fuel.checked_sub(1).filter(|_| self.depth < MAX_DEPTH).ok_or(Stop::Stuck)?;
        self.depth += 1;
        let value = match std::mem::replace(&mut self.heap[at], Cell::Busy) {
            Cell::Thunk(expr, scope) => self.evaluate(expr, scope)?,
            Cell::Call(function, arguments) => self.apply(function, &arguments)?,
            Cell::Hole(hole) => return Err(Stop::Needs(hole)),
            Cell::Busy => return Err(Stop::Stuck),
            Cell::Text(text, from) => match text.get(from) {
                None => Cell::Term(self.basics.nil, [].into()),
                Some(&first) => {
                    let parts = [Cell::Number(first.into()), Cell::Text(text, from + 1)];
                    Cell::Term(self.basics.cons, parts.map(|it| self.store(it)).into())
                }
            },
            value => value,
        };
        self.depth -= 1;
        self.heap[at] = value.clone();
        Ok(value)
    }

    fn bind(&mut self, scope: Scope, variable: Var, value: Ref) -> Scope {
        self.bindings.push((variable, value, scope));
        Some(self.bindings.len() - 1)
    }

    fn delay(&mut self, expr: ExprId, scope: Scope) -> Ref {
        let Expr::Var(variable) = self.program[expr] else {
            return self.store(Cell::Thunk(expr, scope));
        };
        let mut all =
            std::iter::successors(scope, |&it| self.bindings[it].2).map(|it| self.bindings[it]);
        all.find(|it| it.0 == variable).expect("code is closed").1
    }

    fn evaluate(&mut self, expr: ExprId, scope: Scope) -> Step {
        match &self.program[expr] {
            Expr::Var(_) => {
                let value = self.delay(expr, scope);
                self.force(value)
            }
            &Expr::Code(code) => self.invoke(code, &[]),
            &Expr::Number(number) => Ok(Cell::Number(number)),
            Expr::Text(text) => self.now(Cell::Text(text.clone(), 0)),
            Expr::Unknown => Ok(Cell::Opaque),
            Expr::Apply(function, arguments, _) => {
                let arguments: Vec<_> = arguments.iter().map(|&it| self.delay(it, scope)).collect();
                let function = self.delay(*function, scope);
                self.now(Cell::Call(function, arguments.into()))
            }
            &Expr::Let(variable, value, body) => {
                let value = self.delay(value, scope);
                let scope = self.bind(scope, variable, value);
                self.evaluate(body, scope)
            }
            Expr::Case(case) => {
                let subject = self.evaluate(case.subject, scope)?;
                let stored = self.store(subject.clone());
                let mut scope = self.bind(scope, case.binder, stored);
                for alternative in &case.alternatives {
                    let fields: &[Ref] = match (alternative.test, &subject) {
                        (Test::Number(wanted), Cell::Number(number)) if wanted == *number => &[],
                        (Test::Constructor(wanted), Cell::Term(code, fields))
                            if wanted == *code =>
                        {
                            fields
                        }
                        (Test::Number(_), Cell::Number(_)) => continue,
                        (Test::Constructor(wanted), Cell::Term(code, _))
                            if self.family(wanted) == self.family(*code) =>
                        {
                            continue;
                        }
                        _ => return Err(Stop::Stuck),
                    };
                    for (&variable, &field) in alternative.fields.iter().zip(fields) {
                        scope = self.bind(scope, variable, field);
                    }
                    return self.evaluate(alternative.body, scope);
                }
                self.evaluate(case.default.ok_or(Stop::Stuck)?, scope)
            }
            &Expr::Catch(label, body, handler) => match self.evaluate(body, scope) {
                Err(Stop::Jump(target)) if target == label => self.evaluate(handler, scope),
                other => other,
            },
            &Expr::Jump(label) => Err(Stop::Jump(label)),
        }
    }

    fn family(&self, code: CodeId) -> Option<FamilyId> {
        self.program.constructor(code).map(|it| it.family)
    }

    fn now(&mut self, cell: Cell) -> Step {
        let stored = self.store(cell);
        self.force(stored)
    }

    fn apply(&mut self, function: Ref, arguments: &[Ref]) -> Step {
        match self.force(function)? {
            Cell::Term(code, earlier) => self.invoke(code, &[&earlier, arguments].concat()),
            value if arguments.is_empty() => Ok(value),
            _ => Err(Stop::Stuck),
        }
    }

    fn invoke(&mut self, named: CodeId, all: &[Ref]) -> Step {
        let program = self.program;
        let code = program[named].exact.unwrap_or(named);
        let Some((now, later)) = all.split_at_checked(program[code].arity) else {
            return Ok(Cell::Term(named, all.into()));
        };
        let result = match &program[code].kind {
            Kind::Function(function)
                if function.author != Author::Bound || program[code].exact.is_some() =>
            {
                let scope = function
                    .parameters
                    .iter()
                    .zip(now)
                    .fold(None, |scope, it| self.bind(scope, *it.0, *it.1));
                self.now(Cell::Thunk(function.body, scope))?
            }
            Kind::Constructor(constructor) => {
                for (&field, _) in now.iter().zip(&constructor.strict).filter(|it| *it.1) {
                    self.force(field)?;
                }
                return if later.is_empty() {
                    Ok(Cell::Term(code, now.into()))
                } else {
                    Err(Stop::Stuck)
                };
            }
            Kind::Instance(_) if later.is_empty() => Cell::Term(code, now.into()),
            Kind::Method(method) => {
                self.select(code, method, &now[..now.len() - 1], now[now.len() - 1])?
            }
            &Kind::Primitive(primitive) => self.primitive(primitive, now)?,
            Kind::ToTag(_) => match self.force(now[0])? {
                Cell::Term(code, _) => {
                    Cell::Number(program.constructor(code).ok_or(Stop::Stuck)?.index as i128)
                }
                _ => return Err(Stop::Stuck),
            },
            &Kind::FromTag(family) => {
                let index = usize::try_from(self.number(now[0])?).ok();
                Cell::Term(
                    *index
                        .and_then(|it| program[family].constructors.get(it))
                        .ok_or(Stop::Stuck)?,
                    [].into(),
                )
            }
            &Kind::Throw(Some(place)) => return Err(Stop::Throws(vec![place])),
            _ => return Err(Stop::Stuck),
        };
        let result = self.store(result);
        if later.is_empty() { self.force(result) } else { self.apply(result, later) }
    }

    /// As the machine does it.
    fn select(&mut self, wanted: CodeId, method: &Method, throw: &[Ref], dictionary: Ref) -> Step {
        let program = self.program;
        let Cell::Term(code, arguments) = self.force(dictionary)? else { return Err(Stop::Stuck) };
        let (class, built) = match program.instance(code) {
            Some(instance) => match instance.body {
                Some(body) if instance.class == method.class || !method.is_superclass => {
                    (instance.class, self.call(body, &arguments))
                }
                _ if method.is_superclass => return self.force(dictionary),
                _ => {
                    let model = program.model(wanted, instance.head).ok_or(Stop::Stuck)?;
                    let inner = &arguments
                        [arguments.len().checked_sub(model.dictionaries).ok_or(Stop::Stuck)?..];
                    return self.invoke(
                        model.code,
                        &[if model.can_fail { throw } else { &[] }, &[dictionary], inner].concat(),
                    );
                }
            },
            None => (self.family(code).ok_or(Stop::Stuck)?, dictionary),
        };
        let members = &program[class].members;
        let own = members.iter().position(|it| it.0 == wanted);
        let position = own
            .or_else(|| members.iter().position(|it| it.1.contains(&method.class)))
            .ok_or(Stop::Stuck)?;
        let field = match program[class].newtype {
            true => built,
            false => match self.force(built)? {
                Cell::Term(code, fields) if self.family(code) == Some(class) => fields[position],
                _ => return Err(Stop::Stuck),
            },
        };
        if own.is_some() {
            self.apply(field, throw)
        } else {
            self.select(wanted, method, throw, field)
        }
    }

    fn number(&mut self, at: Ref) -> Step<i128> {
        if let Cell::Number(number) = self.force(at)? { Ok(number) } else { Err(Stop::Stuck) }
    }

    fn truth(&self, holds: bool) -> Cell {
        Cell::Term(self.basics.truth[usize::from(holds)], [].into())
    }

    fn head(&mut self, dictionary: Ref) -> Step<Option<Head<'p>>> {
        let program = self.program;
        let Cell::Term(code, arguments) = self.force(dictionary)? else { return Ok(None) };
        Ok(program.instance(code).and_then(|it| it.head).map(|it| (&program[it], arguments)))
    }

    fn is_standard(&mut self, dictionary: Ref, test: fn(&Family) -> bool) -> Step<bool> {
        let Some((_, arguments)) = self.head(dictionary)?.filter(|it| test(it.0)) else {
            return Ok(false);
        };
        arguments.iter().try_fold(true, |all, &it| Ok(all && self.is_standard(it, test)?))
    }

    fn bounds(&mut self, dictionary: Ref) -> Step<(i128, i128)> {
        self.head(dictionary)?.and_then(|it| it.0.bounds).ok_or(Stop::Stuck)
    }

    fn primitive(&mut self, primitive: Primitive, arguments: &[Ref]) -> Step {
        Ok(match (primitive, arguments) {
            (Primitive::Release | Primitive::Consult | Primitive::Typed, &[.., result]) => {
                self.force(result)?
            }
            (Primitive::Blaming, &[throw, result]) => {
                let place = match self.force(throw)? {
                    Cell::Term(code, _) => match self.program[code].kind {
                        Kind::Throw(place) => place,
                        _ => None,
                    },
                    _ => None,
                };
                match self.force(result) {
                    Err(Stop::Throws(places)) => {
                        return Err(Stop::Throws(places.into_iter().chain(place).collect()));
                    }
                    other => other?,
                }
            }
            (Primitive::Standard | Primitive::Lawful, &[dictionary]) => {
                let holds = self.is_standard(
                    dictionary,
                    if primitive == Primitive::Lawful { is_lawful } else { |_| true },
                )?;
                self.truth(holds)
            }
            (Primitive::Length, &[mut list]) => {
                let mut cells = 0;
                loop {
                    match self.force(list)? {
                        Cell::Term(code, _) if code == self.basics.nil => {
                            break Cell::Number(cells);
                        }
                        Cell::Term(code, parts) if code == self.basics.cons => {
                            (list, cells) = (parts[1], cells + 1)
                        }
                        _ => return Err(Stop::Stuck),
                    }
                }
            }
            (Primitive::Wrap, &[ty, number]) => {
                Cell::Number(wrapped(self.number(number)?, self.bounds(ty)?))
            }
            (Primitive::Lowest, &[ty]) => Cell::Number(self.bounds(ty)?.0),
            (Primitive::Highest, &[ty]) => Cell::Number(self.bounds(ty)?.1),
            (Primitive::AtMost | Primitive::Equal, &[a, b]) => {
                let (a, b) = (self.number(a)?, self.number(b)?);
                self.truth(a == b || (a < b && primitive == Primitive::AtMost))
            }
            (Primitive::Arithmetic(operator), &[a, b]) => Cell::Number(
                exactly(operator, self.number(a)?, self.number(b)?).ok_or(Stop::Stuck)?,
            ),
            _ => return Err(Stop::Stuck),
        })
    }
}
