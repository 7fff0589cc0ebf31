//! What the libraries' functions do, read from the tables in `contracts/`.

mod cache;
mod syntax;

use rustc_hash::FxHashMap;

use crate::domain::ranges::UNBOUNDED;
use crate::program::{
    Alternative, Author, Basics, Builder, CodeId, Constructor, Expr, ExprId, FamilyId, Instance,
    Kind, Method, Model, Operator, Primitive, Test, Var,
};
use syntax::{Expression, bare};

const TABLES: [&str; 6] = [
    include_str!("../../contracts/basics.txt"),
    include_str!("../../contracts/numbers.txt"),
    include_str!("../../contracts/lists.txt"),
    include_str!("../../contracts/monads.txt"),
    include_str!("../../contracts/containers.txt"),
    include_str!("../../contracts/arrays.txt"),
];

const PRIMITIVES: [(&str, usize, Primitive); 36] = [
    ("blaming", 2, Primitive::Blaming),
    ("choose", 2, Primitive::Choose),
    ("bottom", 0, Primitive::Bottom),
    ("unknown", 0, Primitive::Unknown),
    ("another", 1, Primitive::Another),
    ("release", 2, Primitive::Release),
    ("consult", 3, Primitive::Consult),
    ("standard", 1, Primitive::Standard),
    ("lawful", 1, Primitive::Lawful),
    ("anyOf", 1, Primitive::Member),
    ("having", 3, Primitive::Having),
    ("surely", 2, Primitive::Surely),
    ("likeness", 3, Primitive::Likeness),
    ("constant", 1, Primitive::Constant),
    ("shortest", 1, Primitive::Shortest),
    ("longest", 1, Primitive::Longest),
    ("spine", 3, Primitive::Spine),
    ("joined", 2, Primitive::Append),
    ("count", 1, Primitive::Length),
    ("between", 2, Primitive::Between),
    ("typed", 2, Primitive::Typed),
    ("wrap", 2, Primitive::Wrap),
    ("lowest", 1, Primitive::Lowest),
    ("highest", 1, Primitive::Highest),
    ("atMost", 2, Primitive::AtMost),
    ("equal", 2, Primitive::Equal),
    ("plus", 2, Primitive::Arithmetic(Operator::Add)),
    ("minus", 2, Primitive::Arithmetic(Operator::Subtract)),
    ("times", 2, Primitive::Arithmetic(Operator::Multiply)),
    ("quotient", 2, Primitive::Arithmetic(Operator::Quot)),
    ("remainder", 2, Primitive::Arithmetic(Operator::Rem)),
    ("floored", 2, Primitive::Arithmetic(Operator::Div)),
    ("modulo", 2, Primitive::Arithmetic(Operator::Mod)),
    ("both", 2, Primitive::Arithmetic(Operator::And)),
    ("shiftedLeft", 2, Primitive::Arithmetic(Operator::ShiftLeft)),
    ("shiftedRight", 2, Primitive::Arithmetic(Operator::ShiftRight)),
];

type Text = &'static str;

/// A function or a method, as its first line declares it.
#[derive(Clone)]
pub struct Contract {
    pub code: CodeId,
    /// With the dictionaries, and without `fail`.
    pub parameters: Vec<Text>,
    pub failure: Option<Failure>,
    /// The prover goes by its type, and only a search for a crash runs it.
    pub is_for_running: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    Always,
    /// Unless this holds, in which `{name}` or `{position}` stands for an argument.
    Unless(Text),
}

impl Contract {
    pub fn dictionaries(&self) -> usize {
        self.parameters.iter().filter(|it| it.starts_with('@')).count()
    }
}

#[derive(Default)]
pub struct Contracts {
    /// By module and name.
    functions: FxHashMap<Text, FxHashMap<Text, Contract>>,
    methods: FxHashMap<FamilyId, FxHashMap<Text, Contract>>,
    /// What contracts call things: by the alias of their section, or by none.
    names: FxHashMap<(Text, Text), CodeId>,
    types: FxHashMap<Text, Vec<FamilyId>>,
}

#[derive(Clone)]
enum Section {
    Helpers,
    Module(Vec<Text>, Text),
    Class(FamilyId, Text),
    Instance(FamilyId, Vec<FamilyId>, Vec<Text>),
}

/// A line whose body waits until every name is declared.
struct Definition {
    code: CodeId,
    alias: Text,
    parameters: Vec<Text>,
    body: Vec<Text>,
    author: Author,
}

fn bounds(name: &str, word_bits: u8) -> Option<(i128, i128)> {
    let width =
        |digits: &str| if digits.is_empty() { Some(word_bits) } else { digits.parse().ok() };
    Some(match short(name) {
        "Integer" => (-UNBOUNDED, UNBOUNDED),
        "Natural" => (0, UNBOUNDED),
        "Char" => (0, 0x10_FFFF),
        name => match name.strip_prefix("Word") {
            Some(digits) => (0, (1 << width(digits)?) - 1),
            None => {
                width(name.strip_prefix("Int")?).map(|it| (-1 << (it - 1), (1 << (it - 1)) - 1))?
            }
        },
    })
}

fn short(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

impl Contracts {
    pub fn load(builder: &mut Builder, word_bits: u8) -> Self {
        let (mut contracts, mut section, mut pending) =
            (Self::default(), Section::Helpers, Vec::new());
        for (name, arity, primitive) in PRIMITIVES {
            contracts
                .names
                .insert(("", name), builder.code(name, arity, Kind::Primitive(primitive)));
        }
        contracts.names.insert(("", "nowhere"), builder.code("nowhere", 1, Kind::Throw(None)));
        let mut latest = ("", contracts.code("bottom"));
        for line in TABLES.iter().flat_map(|it| it.lines()).filter(|it| !it.starts_with("--")) {
            let (line, note) = line.split_once(" -- ").unwrap_or((line, ""));
            let words = syntax::words(line);
            match words.first().copied() {
                None => {}
                Some("type" | "data" | "dictionary") => {
                    contracts.declare_type(builder, &words, word_bits)
                }
                Some("helpers" | "module" | "class" | "instance") => {
                    (section, latest.0) = (contracts.open(builder, &words), "");
                }
                Some("methods") => {
                    words[1..]
                        .iter()
                        .for_each(|it| contracts.declare_method(builder, &section, bare(it), None));
                }
                Some(_) => {
                    contracts.declare(builder, &section, &words, note, &mut latest, &mut pending)
                }
            }
        }
        for Definition { code, alias, parameters, body, author } in pending {
            let mut scope: Vec<_> =
                parameters.iter().map(|it| (bare(it), builder.variable())).collect();
            let body = contracts.lower(builder, &syntax::expression(&body), alias, &mut scope);
            builder.define(code, scope.iter().map(|it| it.1).collect(), body, author);
        }
        contracts
    }

    pub fn function(&self, module: &str, name: &str) -> Option<&Contract> {
        self.functions.get(module)?.get(name)
    }

    pub fn method(&self, class: FamilyId, name: &str) -> Option<&Contract> {
        self.methods.get(&class)?.get(name)
    }

    /// The partial method of this name, in whichever class.
    pub fn partial_method(&self, name: &str) -> Option<&Contract> {
        self.methods.values().filter_map(|it| it.get(name)).find(|it| it.failure.is_some())
    }

    /// One that the tables give no alias.
    pub fn code(&self, name: Text) -> CodeId {
        self.names[&("", name)]
    }

    pub fn basics(&self) -> Basics {
        let [nil, cons, no, yes, done, yields] =
            ["Nil", "Cons", "False", "True", "Done", "yields"].map(|it| self.code(it));
        Basics { nil, cons, truth: [no, yes], done, yields }
    }

    fn families(&mut self, builder: &mut Builder, names: &[Text], word_bits: u8) -> Vec<FamilyId> {
        let one = |name: &Text| {
            self.types.get(name).cloned().unwrap_or_else(|| {
                let family = builder.family(name, true);
                builder.family_mut(family).bounds = bounds(name, word_bits);
                vec![family]
            })
        };
        names.iter().flat_map(one).collect()
    }

    fn declare_type(&mut self, builder: &mut Builder, words: &[Text], word_bits: u8) {
        match *words {
            ["type", alias, "=", ref members @ ..] => {
                let members = self.families(builder, members, word_bits);
                self.types.insert(alias, members);
            }
            ["dictionary", name, ty] => {
                let head = builder.family(ty, true);
                let kind = Kind::Instance(Instance { class: head, head: Some(head), body: None });
                self.names.insert(("", name), builder.code(name, 0, kind));
            }
            [_, name, _, ref constructors @ ..] => {
                let family = builder.family(name, true);
                self.types.insert(short(name), vec![family]);
                for (index, words) in constructors.split(|&it| it == "|").enumerate() {
                    let strict: Vec<_> = words[1..].iter().map(|&it| it == "!").collect();
                    let arity = strict.len();
                    let kind = Kind::Constructor(Constructor {
                        family,
                        index,
                        strict,
                        closed: false,
                        hidden: false,
                    });
                    let code = builder.code(words[0], arity, kind);
                    self.names.insert(("", words[0]), code);
                    builder.family_mut(family).constructors.push(code);
                }
            }
            _ => panic!("a contract cannot declare {words:?}"),
        }
    }

    fn open(&mut self, builder: &mut Builder, words: &[Text]) -> Section {
        match *words {
            ["module", ref modules @ .., "as", alias] => Section::Module(modules.to_vec(), alias),
            ["module", ref modules @ ..] => Section::Module(modules.to_vec(), ""),
            ["class", name] => {
                let class = builder.family(name, true);
                self.types.insert(short(name), vec![class]);
                Section::Class(class, short(name))
            }
            ["instance", class, "for", ref rest @ ..] => {
                let mut parts = rest.split(|&it| it == "with");
                let heads = parts.next().unwrap_or_default().iter().flat_map(|it| &self.types[it]);
                Section::Instance(
                    self.types[class][0],
                    heads.copied().collect(),
                    parts.flatten().copied().collect(),
                )
            }
            _ => Section::Helpers,
        }
    }

    fn declare_method(
        &mut self,
        builder: &mut Builder,
        section: &Section,
        name: Text,
        fallback: Option<Contract>,
    ) {
        let &Section::Class(class, alias) = section else { panic!("{name} is in no class") };
        let partial = fallback.as_ref().is_some_and(|it| it.failure.is_some());
        let method = Method {
            class,
            partial,
            is_superclass: false,
            fallback: fallback.as_ref().map(|it| it.code),
        };
        let code = builder.code(name, 1 + usize::from(partial), Kind::Method(method));
        let plain = Contract { code, parameters: Vec::new(), failure: None, is_for_running: false };
        self.methods
            .entry(class)
            .or_default()
            .insert(name, Contract { code, ..fallback.unwrap_or(plain) });
        self.names.extend([(("", name), code), ((alias, name), code)]);
    }

    fn declare(
        &mut self,
        builder: &mut Builder,
        section: &Section,
        words: &[Text],
        note: Text,
        latest: &mut (Text, CodeId),
        pending: &mut Vec<Definition>,
    ) {
        let sign =
            words.iter().position(|it| ["=", "~", "=~", ":="].contains(it)).expect("a definition");
        let (name, can_fail) = (bare(words[0]), words[1] == "fail");
        let (implicit, alias) = match section {
            Section::Class(..) => (vec!["self"], ""),
            Section::Instance(_, _, inner) => ([&["self"], &inner[..]].concat(), ""),
            Section::Module(_, alias) => (Vec::new(), *alias),
            Section::Helpers => (Vec::new(), ""),
        };
        let (throw, written) = words[1..sign].split_at(usize::from(can_fail));
        let parameters = [&implicit, written].concat();
        let author = match (words[sign], section) {
            ("~" | "=~", _) => Author::Bound,
            (_, Section::Helpers) => Author::Helper,
            _ => Author::Library,
        };
        let code = builder.declare(name);
        let body = words[sign + 1..].to_vec();
        pending.push(Definition {
            code,
            alias,
            parameters: [throw, &parameters].concat(),
            body,
            author,
        });
        if words[sign] != "~" {
            builder.code_mut(code).exact = Some(code);
        }
        if std::mem::replace(&mut latest.0, name) == name {
            builder.code_mut(latest.1).exact = Some(code);
            return;
        }
        latest.1 = code;
        let failure =
            can_fail.then(|| note.strip_prefix("needs ").map_or(Failure::Always, Failure::Unless));
        let contract = Contract { code, parameters, failure, is_for_running: words[sign] == ":=" };
        match section {
            Section::Class(..) => self.declare_method(builder, section, name, Some(contract)),
            Section::Instance(class, heads, inner) => {
                let (method, model) = (
                    self.methods[class][name].code,
                    Model { code, can_fail, dictionaries: inner.len() },
                );
                heads.iter().for_each(|&head| builder.add_model(method, head, model));
            }
            Section::Module(modules, _) => {
                for module in modules {
                    self.functions.entry(module).or_default().insert(name, contract.clone());
                }
                self.names.insert((alias, name), code);
            }
            Section::Helpers => _ = self.names.insert(("", name), code),
        }
    }

    fn resolve(&self, alias: Text, name: Text) -> CodeId {
        let qualified = name.split_once('.').filter(|_| name.starts_with(char::is_uppercase));
        let found = [qualified, Some((alias, name)), Some(("", name))]
            .into_iter()
            .flatten()
            .find_map(|it| self.names.get(&it));
        *found.unwrap_or_else(|| panic!("no contract defines {name}"))
    }

    fn lower(
        &self,
        builder: &mut Builder,
        expression: &Expression<'static>,
        alias: Text,
        scope: &mut Vec<(Text, Var)>,
    ) -> ExprId {
        let under = |builder: &mut Builder, scope: &mut Vec<_>, names: &[Text], body| {
            let variables: Vec<_> = names.iter().map(|_| builder.variable()).collect();
            scope.extend(names.iter().copied().zip(variables.iter().copied()));
            let body = self.lower(builder, body, alias, scope);
            scope.truncate(scope.len() - names.len());
            (variables, body)
        };
        match expression {
            Expression::Number(number) => builder.expr(Expr::Number(*number)),
            Expression::Name(name) => builder.expr(match scope.iter().rfind(|it| it.0 == *name) {
                Some(&(_, variable)) => Expr::Var(variable),
                None => Expr::Code(self.resolve(alias, name)),
            }),
            Expression::Apply(function, arguments) => {
                let function = self.lower(builder, function, alias, scope);
                let arguments: Vec<_> =
                    arguments.iter().map(|it| self.lower(builder, it, alias, scope)).collect();
                builder.apply(function, &arguments, None)
            }
            Expression::Lambda(names, body) => {
                let (parameters, body) = under(builder, scope, names, body);
                builder.lambda(&parameters, body, Author::Library)
            }
            Expression::Let(name, value, body) => {
                let value = self.lower(builder, value, alias, scope);
                let (variables, body) = under(builder, scope, &[name], body);
                builder.expr(Expr::Let(variables[0], value, body))
            }
            Expression::Case(subject, arms) => {
                let subject = self.lower(builder, subject, alias, scope);
                let (mut binder, mut alternatives, mut default) =
                    (builder.variable(), Vec::new(), None);
                for (pattern, body) in arms {
                    let test = match pattern[0].parse() {
                        Ok(number) => Test::Number(number),
                        _ if pattern[0].starts_with(char::is_uppercase) => {
                            Test::Constructor(self.code(pattern[0]))
                        }
                        _ => {
                            let (variables, body) = under(builder, scope, pattern, body);
                            (binder, default) = (variables[0], Some(body));
                            continue;
                        }
                    };
                    let (fields, body) = under(builder, scope, &pattern[1..], body);
                    alternatives.push(Alternative { test, fields, body });
                }
                builder.case(subject, binder, alternatives, default)
            }
        }
    }
}
