//! Adds to a program, lifting each lambda and recursive binding to the top as it comes.

use std::ops::Deref;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cycles::{components, mark_live, mark_recursion};
use super::{
    Alternative, Author, Case, Code, CodeId, Expr, ExprId, Family, FamilyId, Function, Kind, Model,
    Place, PlaceId, Program, Recursion, Site, SiteId, Var,
};

/// A variable, and the parameters and body of the function or value that it names.
pub type Binding = (Var, Vec<Var>, ExprId);

#[derive(Clone, Default)]
pub struct Builder {
    program: Program,
    /// For each expression, in order.
    free: Vec<Rc<[Var]>>,
    variables: u32,
    families: FxHashMap<Rc<str>, FamilyId>,
    texts: FxHashMap<Rc<[u32]>, ExprId>,
}

impl Deref for Builder {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.program
    }
}

fn push<T>(table: &mut Vec<T>, entry: T) -> u32 {
    table.push(entry);
    table.len() as u32 - 1
}

impl Builder {
    pub fn finish(mut self) -> Program {
        mark_recursion(&mut self.program);
        mark_live(&mut self.program);
        self.program
    }

    pub fn variable(&mut self) -> Var {
        self.variables += 1;
        Var(self.variables)
    }

    pub fn code(&mut self, name: &str, arity: usize, kind: Kind) -> CodeId {
        CodeId(push(
            &mut self.program.codes,
            Code { name: name.into(), arity, kind, exact: None, is_live: false },
        ))
    }

    /// A code that can be used before it is defined. Until then it is an unknown value.
    pub fn declare(&mut self, name: &str) -> CodeId {
        self.code(name, 0, Kind::Import(Rc::default()))
    }

    pub fn define(&mut self, code: CodeId, parameters: Vec<Var>, body: ExprId, author: Author) {
        let mut size = 0;
        self.walk(body, |_| size += 1);
        let entry = self.code_mut(code);
        entry.arity = parameters.len();
        let (parameters, recursion) = (parameters.into(), Recursion::None);
        entry.kind = Kind::Function(Function { parameters, body, author, recursion, size });
    }

    pub fn code_mut(&mut self, code: CodeId) -> &mut Code {
        &mut self.program.codes[code.index()]
    }

    pub fn family(&mut self, name: &str, standard: bool) -> FamilyId {
        self.families.get(name).copied().unwrap_or_else(|| {
            let family = Family { name: name.into(), standard, ..Family::default() };
            let id = FamilyId(push(&mut self.program.families, family));
            self.families.insert(name.into(), id);
            id
        })
    }

    pub fn family_mut(&mut self, family: FamilyId) -> &mut Family {
        &mut self.program.families[family.index()]
    }

    pub fn place(&mut self, place: Place) -> PlaceId {
        PlaceId(push(&mut self.program.places, place))
    }

    pub fn site(&mut self, site: Site) -> SiteId {
        SiteId(push(&mut self.program.sites, site))
    }

    pub fn add_model(&mut self, method: CodeId, head: FamilyId, model: Model) {
        self.program.models.insert((method, head), model);
    }

    pub fn uses(&self, expr: ExprId, variable: Var) -> bool {
        self.free[expr.index()].binary_search(&variable).is_ok()
    }

    /// The free variables of several expressions, each under its own binders.
    fn free_in<'a>(&self, parts: impl IntoIterator<Item = (ExprId, &'a [Var])>) -> Vec<Var> {
        let mut all = Vec::new();
        for (part, bound) in parts {
            all.extend(self.free[part.index()].iter().filter(|it| !bound.contains(it)));
        }
        all.sort_unstable();
        all.dedup();
        all
    }

    pub fn expr(&mut self, expr: Expr) -> ExprId {
        let free = match &expr {
            Expr::Var(variable) | Expr::Jump(variable) => vec![*variable],
            Expr::Apply(function, arguments, _) => {
                self.free_in(arguments.iter().chain([function]).map(|&it| (it, &[][..])))
            }
            Expr::Let(name, outside, inside) | Expr::Catch(name, inside, outside) => {
                self.free_in([(*outside, &[][..]), (*inside, &[*name][..])])
            }
            Expr::Case(case) => {
                let bodies = case.alternatives.iter().map(|it| (it.body, &it.fields[..]));
                let mut free = self.free_in(bodies.chain(case.default.map(|it| (it, &[][..]))));
                free.retain(|&it| it != case.binder);
                free.extend(self.free[case.subject.index()].iter());
                free.sort_unstable();
                free.dedup();
                free
            }
            Expr::Code(_) | Expr::Number(_) | Expr::Text(_) | Expr::Unknown => Vec::new(),
        };
        self.free.push(free.into());
        ExprId(push(&mut self.program.exprs, expr))
    }

    /// Equal literals are one expression.
    pub fn text(&mut self, characters: Rc<[u32]>) -> ExprId {
        self.texts.get(&characters).copied().unwrap_or_else(|| {
            let text = self.expr(Expr::Text(characters.clone()));
            self.texts.insert(characters, text);
            text
        })
    }

    pub fn apply(
        &mut self,
        function: ExprId,
        arguments: &[ExprId],
        site: Option<SiteId>,
    ) -> ExprId {
        match &self[function] {
            _ if arguments.is_empty() => function,
            Expr::Apply(inner, first, earlier) => self.expr(Expr::Apply(
                *inner,
                [first, arguments].concat().into(),
                site.or(*earlier),
            )),
            _ => self.expr(Expr::Apply(function, arguments.into(), site)),
        }
    }

    pub fn call(&mut self, code: CodeId, arguments: &[ExprId]) -> ExprId {
        let function = self.expr(Expr::Code(code));
        self.apply(function, arguments, None)
    }

    pub fn variables(&mut self, variables: &[Var]) -> Vec<ExprId> {
        variables.iter().map(|&it| self.expr(Expr::Var(it))).collect()
    }

    pub fn case(
        &mut self,
        subject: ExprId,
        binder: Var,
        alternatives: Vec<Alternative>,
        default: Option<ExprId>,
    ) -> ExprId {
        self.expr(Expr::Case(Rc::new(Case { subject, binder, alternatives, default })))
    }

    pub fn lambda(&mut self, parameters: &[Var], body: ExprId, author: Author) -> ExprId {
        if parameters.is_empty() {
            return body;
        }
        let captured = self.free_in([(body, parameters)]);
        let code = self.declare("");
        self.define(code, [&captured, parameters].concat(), body, author);
        let arguments = self.variables(&captured);
        self.call(code, &arguments)
    }

    /// One binding that does not refer to itself.
    pub fn bind(&mut self, binding: Binding, body: ExprId, author: Author) -> ExprId {
        let (name, parameters, value) = binding;
        if !self.uses(body, name) {
            return body;
        }
        let mut jumps = Vec::new();
        if matches!(parameters[..], [only] if !self.uses(value, only))
            && self.only_jumps_to(name, body, &mut jumps)
        {
            jumps.iter().for_each(|it| self.program.exprs[it.index()] = Expr::Jump(name));
            return self.expr(Expr::Catch(name, body, value));
        }
        let value = self.lambda(&parameters, value, author);
        self.expr(Expr::Let(name, value, body))
    }

    /// Whether a function is only ever the last thing called, as the next clause of a match is. Then
    /// all the ways of getting there can be put together first.
    fn only_jumps_to(&self, name: Var, expr: ExprId, jumps: &mut Vec<ExprId>) -> bool {
        match &self[expr] {
            _ if !self.uses(expr, name) => true,
            Expr::Apply(function, arguments, _) => {
                jumps.push(expr);
                matches!(self[*function], Expr::Var(it) if it == name)
                    && matches!(arguments[..], [only] if !self.uses(only, name))
            }
            Expr::Let(_, value, body) => {
                !self.uses(*value, name) && self.only_jumps_to(name, *body, jumps)
            }
            Expr::Catch(_, body, handler) => {
                self.only_jumps_to(name, *body, jumps) && self.only_jumps_to(name, *handler, jumps)
            }
            Expr::Case(case) => {
                let mut bodies = case.alternatives.iter().map(|it| it.body).chain(case.default);
                !self.uses(case.subject, name)
                    && bodies.all(|it| self.only_jumps_to(name, it, jumps))
            }
            _ => false,
        }
    }

    /// Bindings that can all see each other.
    pub fn bind_all(&mut self, bindings: &[Binding], mut body: ExprId, author: Author) -> ExprId {
        let positions: FxHashMap<_, _> = bindings.iter().map(|it| it.0).zip(0..).collect();
        let used = |it: &Binding| {
            self.free[it.2.index()].iter().filter_map(|it| positions.get(it).copied()).collect()
        };
        let edges: Vec<Vec<usize>> = bindings.iter().map(used).collect();
        for (members, cyclic) in components(&edges).into_iter().rev() {
            let group: Vec<_> = members.into_iter().map(|it| bindings[it].clone()).collect();
            body = match cyclic {
                true => self.bind_cycle(&group, body, author),
                false => self.bind(group[0].clone(), body, author),
            };
        }
        body
    }

    fn bind_cycle(&mut self, group: &[Binding], body: ExprId, author: Author) -> ExprId {
        let names: FxHashSet<_> = group.iter().map(|it| it.0).collect();
        let mut captured = self.free_in(group.iter().map(|it| (it.2, &it.1[..])));
        captured.retain(|it| !names.contains(it));
        let codes: Vec<_> = group.iter().map(|_| self.declare("")).collect();
        let with_names = |builder: &mut Self, mut inner: ExprId| {
            for (binding, &code) in group.iter().zip(&codes) {
                if builder.uses(inner, binding.0) {
                    let arguments = builder.variables(&captured);
                    let value = builder.call(code, &arguments);
                    inner = builder.expr(Expr::Let(binding.0, value, inner));
                }
            }
            inner
        };
        for ((_, parameters, value), &code) in group.iter().zip(&codes) {
            self.mark_reentrant(*value, &names);
            let value = with_names(self, *value);
            self.define(code, [&captured[..], parameters].concat(), value, author);
            self.raise(code, Recursion::Direct);
        }
        with_names(self, body)
    }

    /// Marks the lambdas in an expression that hold on to one of these functions.
    fn mark_reentrant(&mut self, root: ExprId, names: &FxHashSet<Var>) {
        let mut found = Vec::new();
        self.walk(root, |expr| {
            if let Expr::Code(code) = expr
                && let Some(function) = self.function(*code)
                && function.parameters.iter().any(|it| names.contains(it))
            {
                found.push((*code, function.body));
            }
        });
        for (code, body) in found {
            if self.raise(code, Recursion::Indirect) {
                self.mark_reentrant(body, names);
            }
        }
    }

    fn raise(&mut self, code: CodeId, recursion: Recursion) -> bool {
        let Kind::Function(function) = &mut self.code_mut(code).kind else { return false };
        let before = function.recursion;
        function.recursion = before.max(recursion);
        before < recursion
    }
}
