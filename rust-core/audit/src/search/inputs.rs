//! Arguments that are chosen a constructor at a time, and how to write them.

use std::rc::Rc;

use indexmap::IndexSet;

use super::run::{Cell, Interpreter, Ref};
use super::spelling::{applicable, quoted};
use crate::link::{Form, Linked, Ty};
use crate::program::{CodeId, Expr, FamilyId, Test};

/// The functions near an entry point whose literals are tried, and how many of each sort.
const NEARBY: usize = 24;
const MAX_LITERALS: usize = 8;
const MAX_FILLING: u32 = 4;

#[derive(Clone)]
enum Build {
    Number(i128),
    Text(Rc<[u32]>),
    Apply(CodeId),
    /// A newtype's constructor.
    Same,
    Opaque,
}

#[derive(Clone)]
enum Spelling {
    Prefix(Rc<str>),
    Character(u32),
    Nil,
    Cons,
    Tuple,
    Constant,
}

#[derive(Clone)]
pub struct Choice {
    build: Build,
    spelling: Spelling,
    fields: Vec<Ty>,
}

#[derive(Clone)]
enum Part {
    Open(Ty),
    Chosen(Build, Spelling, Vec<usize>),
}

/// The arguments come first.
#[derive(Clone)]
pub struct Input(Vec<Part>);

/// What can be written where one module is imported.
pub struct Vocabulary<'l> {
    linked: &'l Linked,
    module: usize,
    module_names: &'l [&'l str],
    numbers: IndexSet<i128>,
    texts: IndexSet<Rc<[u32]>>,
}

impl<'l> Vocabulary<'l> {
    pub fn new(
        linked: &'l Linked,
        entry: CodeId,
        module: usize,
        module_names: &'l [&'l str],
    ) -> Self {
        let (mut numbers, mut texts) = (IndexSet::new(), IndexSet::new());
        let (program, mut nearby, mut next) = (&linked.program, IndexSet::from([entry]), 0);
        while let Some(function) =
            nearby.get_index(next).filter(|_| next < NEARBY).and_then(|&it| program.function(it))
        {
            program.walk(function.body, |expr| match expr {
                &Expr::Code(code) if program.is_own(code) => _ = nearby.insert(code),
                &Expr::Number(number) => _ = numbers.insert(number),
                Expr::Text(text) if text.len() < 12 => _ = texts.insert(text.clone()),
                Expr::Case(case) => {
                    numbers.extend(case.alternatives.iter().filter_map(|it| {
                        if let Test::Number(it) = it.test { Some(it) } else { None }
                    }))
                }
                _ => {}
            });
            next += 1;
        }
        numbers.truncate(MAX_LITERALS);
        texts.truncate(MAX_LITERALS);
        Self { linked, module, module_names, numbers, texts }
    }

    pub fn element<'t>(&self, ty: &'t Ty) -> Option<&'t Ty> {
        let Ty::Applied(family, arguments) = ty else { return None };
        arguments.first().filter(|_| &*self.linked.program[*family].name == "Types.List")
    }

    /// For each field of a value with this constructor: a pattern that binds it to `x`, its position
    /// unless it is a newtype's, and its type.
    pub fn fields(&self, ty: &Ty, code: Option<CodeId>) -> Vec<(String, Option<usize>, Ty)> {
        let choices = if let Ty::Applied(..) = ty { self.choices(ty) } else { Vec::new() };
        let is_it = |it: &Choice| {
            matches!(it.build, Build::Same)
                || matches!(it.build, Build::Apply(own) if Some(own) == code)
        };
        let Some(Choice { build, spelling, fields }) = choices.into_iter().find(is_it) else {
            return Vec::new();
        };
        let field = |(position, field): (usize, &Ty)| {
            let names: Vec<_> =
                (0..fields.len()).map(|it| if it == position { "x" } else { "_" }).collect();
            let pattern = match &spelling {
                Spelling::Prefix(name) => format!("{name} {}", names.join(" ")),
                _ => format!("({})", names.join(", ")),
            };
            (pattern, matches!(build, Build::Apply(_)).then_some(position), field.clone())
        };
        fields.iter().enumerate().map(field).collect()
    }

    /// The simplest first.
    fn choices(&self, ty: &Ty) -> Vec<Choice> {
        let code = |name| self.linked.contracts.code(name);
        let apply = |name, spelling, fields: &[&Ty]| Choice {
            build: Build::Apply(code(name)),
            spelling,
            fields: fields.iter().map(|&it| it.clone()).collect(),
        };
        let named =
            |name: &'static str, fields: &[&Ty]| apply(name, Spelling::Prefix(name.into()), fields);
        let leaf = |build, text: String| Choice {
            build,
            spelling: Spelling::Prefix(text.into()),
            fields: Vec::new(),
        };
        let (family, arguments) = match ty {
            Ty::Applied(family, arguments) => (*family, &arguments[..]),
            Ty::Variable(_) => return self.numbers((i128::MIN, i128::MAX)),
            Ty::Function(parameters, result) => {
                let rest = if parameters.len() > 1 {
                    Ty::Function(parameters[1..].into(), result.clone())
                } else {
                    (**result).clone()
                };
                return vec![apply("const", Spelling::Constant, &[&rest])];
            }
            _ => return Vec::new(),
        };
        match (&*self.linked.program[family].name, arguments) {
            ("Types.Char", _) => {
                let near = self
                    .numbers
                    .iter()
                    .filter_map(|&it| u32::try_from(it).ok())
                    .filter(|it| (32..127).contains(it));
                let all: IndexSet<_> = [97, 32, 48].into_iter().chain(near).collect();
                all.into_iter()
                    .map(|it| Choice {
                        build: Build::Number(it.into()),
                        spelling: Spelling::Character(it),
                        fields: Vec::new(),
                    })
                    .collect()
            }
            ("Types.Double" | "Types.Float", _) => vec![leaf(Build::Opaque, "0".to_owned())],
            ("Types.Bool", _) => vec![named("False", &[]), named("True", &[])],
            ("Types.Ordering", _) => vec![named("LT", &[]), named("EQ", &[]), named("GT", &[])],
            ("Maybe.Maybe", [a]) => vec![named("Nothing", &[]), named("Just", &[a])],
            ("Data.Either.Either", [a, b]) => vec![named("Left", &[a]), named("Right", &[b])],
            ("Tuple0", _) => vec![apply("Unit", Spelling::Tuple, &[])],
            ("Tuple2", [a, b]) => vec![apply("Pair", Spelling::Tuple, &[a, b])],
            ("Tuple3", [a, b, c]) => vec![apply("Triple", Spelling::Tuple, &[a, b, c])],
            ("Types.List", [a]) => {
                let is_string = matches!(a, Ty::Applied(it, _) if &*self.linked.program[*it].name == "Types.Char");
                let literals = self.texts.iter().filter(|it| is_string && !it.is_empty());
                let literals = literals.map(|it| leaf(Build::Text(it.clone()), quoted(it, '"')));
                let nil = if is_string {
                    leaf(Build::Apply(code("Nil")), "\"\"".to_owned())
                } else {
                    apply("Nil", Spelling::Nil, &[])
                };
                [nil, apply("Cons", Spelling::Cons, &[a, ty])].into_iter().chain(literals).collect()
            }
            ("Data.Text.Internal.Text", _) => {
                let all = [[].into(), [97].into(), [32].into()]
                    .into_iter()
                    .chain(self.texts.iter().cloned());
                all.filter(|it: &Rc<[u32]>| it.iter().all(|&it| it < 128))
                    .map(|it| {
                        leaf(
                            Build::Text(it.clone()),
                            format!("(Data.Text.pack {})", quoted(&it, '"')),
                        )
                    })
                    .collect()
            }
            (
                name @ ("Data.Map.Internal.Map"
                | "Data.Set.Internal.Set"
                | "Data.IntMap.Internal.IntMap"
                | "Data.Sequence.Internal.Seq"),
                _,
            ) => {
                vec![leaf(
                    Build::Apply(code("Nil")),
                    format!("{}.empty", &name[..name.find(".Internal").unwrap_or_default()]),
                )]
            }
            _ => self.linked.program[family]
                .bounds
                .map_or_else(|| self.forms(family, arguments), |it| self.numbers(it)),
        }
    }

    fn numbers(&self, (low, high): (i128, i128)) -> Vec<Choice> {
        let near = self.numbers.iter().flat_map(|&it| [it, it + 1]);
        let all: IndexSet<_> =
            [0, 1, -1, 2].into_iter().chain(near).filter(|it| (low..=high).contains(it)).collect();
        let spelling = |it: i128| {
            Spelling::Prefix(if it < 0 { format!("({it})") } else { it.to_string() }.into())
        };
        all.into_iter()
            .map(|it| Choice {
                build: Build::Number(it),
                spelling: spelling(it),
                fields: Vec::new(),
            })
            .collect()
    }

    fn forms(&self, family: FamilyId, arguments: &[Ty]) -> Vec<Choice> {
        let choice = |form: &Form| {
            let is_imported = form.exporters.contains(&self.module);
            let exporter = if is_imported { self.module } else { form.exporters[0] };
            let name = applicable(self.module_names[exporter], &form.name, is_imported);
            let fields =
                form.fields.iter().map(|it| it.substitute(&form.parameters, arguments)).collect();
            Choice {
                build: form.code.map_or(Build::Same, Build::Apply),
                spelling: Spelling::Prefix(name.into()),
                fields,
            }
        };
        let mut all: Vec<_> =
            self.linked.forms.exported.get(&family).into_iter().flatten().map(choice).collect();
        all.sort_by_key(|it| it.fields.len());
        all
    }
}

impl Input {
    pub fn new(types: impl Iterator<Item = Ty>) -> Self {
        Self(types.map(Part::Open).collect())
    }

    /// The input with each choice for one open part.
    pub fn refinements(&self, hole: usize, vocabulary: &Vocabulary) -> impl Iterator<Item = Self> {
        let choices =
            if let Part::Open(ty) = &self.0[hole] { vocabulary.choices(ty) } else { Vec::new() };
        choices.into_iter().map(move |Choice { build, spelling, fields }| {
            let mut parts = self.0.clone();
            parts[hole] =
                Part::Chosen(build, spelling, (parts.len()..).take(fields.len()).collect());
            parts.extend(fields.into_iter().map(Part::Open));
            Self(parts)
        })
    }

    /// Gives the parts that were never looked at their simplest values.
    pub fn filled(mut self, vocabulary: &Vocabulary) -> Self {
        for _ in 0..MAX_FILLING {
            for hole in 0..self.0.len() {
                let simplest = self.refinements(hole, vocabulary).next();
                self = simplest.unwrap_or(self);
            }
        }
        self
    }

    pub fn load(&self, part: usize, interpreter: &mut Interpreter) -> Ref {
        let Part::Chosen(build, _, fields) = &self.0[part] else {
            return interpreter.store(Cell::Hole(part));
        };
        let fields: Vec<_> = fields.iter().map(|&it| self.load(it, interpreter)).collect();
        match build {
            Build::Number(number) => interpreter.store(Cell::Number(*number)),
            Build::Text(text) => interpreter.store(Cell::Text(text.clone(), 0)),
            Build::Apply(code) => interpreter.call(*code, &fields),
            Build::Same => fields[0],
            Build::Opaque => interpreter.store(Cell::Opaque),
        }
    }

    /// So that it can stand as an argument.
    pub fn spell(&self, part: usize) -> String {
        let Part::Chosen(_, spelling, fields) = &self.0[part] else { return "_".to_owned() };
        let all = |parts: &[usize], gap| {
            parts.iter().map(|&it| self.spell(it)).collect::<Vec<_>>().join(gap)
        };
        match spelling {
            Spelling::Prefix(name) if fields.is_empty() => name.to_string(),
            Spelling::Prefix(name) => format!("({name} {})", all(fields, " ")),
            Spelling::Character(point) => quoted(&[*point], '\''),
            Spelling::Tuple => format!("({})", all(fields, ", ")),
            Spelling::Constant => format!("(const {})", all(fields, "")),
            Spelling::Nil => "[]".to_owned(),
            Spelling::Cons => {
                let (mut heads, mut end) = (Vec::new(), part);
                while let Part::Chosen(_, Spelling::Cons, cell) = &self.0[end] {
                    heads.push(cell[0]);
                    end = cell[1];
                }
                let character = |&it: &usize| {
                    if let Part::Chosen(_, Spelling::Character(it), _) = self.0[it] {
                        Some(it)
                    } else {
                        None
                    }
                };
                match (&*self.spell(end), heads.iter().map(character).collect::<Option<Vec<_>>>()) {
                    (rest, Some(text)) if rest.starts_with('"') => format!(
                        "{}{}",
                        quoted(&text, '"').strip_suffix('"').unwrap_or_default(),
                        &rest[1..]
                    ),
                    ("[]", _) => format!("[{}]", all(&heads, ", ")),
                    (rest, _) => format!("({} : {rest})", all(&heads, " : ")),
                }
            }
        }
    }
}
