//! The types of entry points, and how outside code can build values of the program's own.

use std::rc::Rc;

use airtight_wire::summary::{Key, Node, NodeId, Role, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::entries::Exposure;
use super::families::family;
use super::modules::{Module, Modules, qualified};
use crate::program::{Builder, CodeId, FamilyId};

#[derive(Clone, Debug)]
pub enum Ty {
    Variable(Key),
    Applied(FamilyId, Rc<[Ty]>),
    Function(Rc<[Ty]>, Rc<Ty>),
    Constraint(Rc<Ty>),
    Other,
}

/// An exported constructor.
pub struct Form {
    pub name: String,
    /// The positions of the modules that export it.
    pub exporters: Vec<usize>,
    /// None for a newtype's.
    pub code: Option<CodeId>,
    /// The variables that its family is applied to.
    pub parameters: Vec<Key>,
    pub fields: Vec<Ty>,
}

#[derive(Default)]
pub struct Forms {
    pub exported: FxHashMap<FamilyId, Vec<Form>>,
    /// The types that derive `Show`. One that was written by hand need not force anything.
    pub shown: FxHashSet<FamilyId>,
}

impl Ty {
    pub(super) fn new<'s>(
        builder: &mut Builder,
        modules: &Modules<'s>,
        module: &Module<'s>,
        ty: &Type,
    ) -> Self {
        let mut all = |types: &[Type]| {
            types.iter().map(|it| Self::new(builder, modules, module, it)).collect::<Rc<[_]>>()
        };
        match ty {
            Type::Variable(key) => Self::Variable(*key),
            Type::Applied(key, arguments) => {
                let arguments = all(arguments);
                Self::Applied(family(builder, modules, module, *key), arguments)
            }
            Type::Function(parameters, result) => Self::Function(
                all(parameters),
                Rc::new(Self::new(builder, modules, module, result)),
            ),
            Type::Constraint(inner) => {
                Self::Constraint(Rc::new(Self::new(builder, modules, module, inner)))
            }
            Type::Higher(..) | Type::Other(_) => Self::Other,
        }
    }

    pub fn parts(&self) -> (&[Ty], &Ty) {
        if let Self::Function(parameters, result) = self {
            (parameters, result)
        } else {
            (&[], self)
        }
    }

    pub fn substitute(&self, variables: &[Key], types: &[Ty]) -> Self {
        let all = |inner: &[Ty]| inner.iter().map(|it| it.substitute(variables, types)).collect();
        match self {
            Self::Variable(key) => variables
                .iter()
                .zip(types)
                .find(|it| it.0 == key)
                .map_or(Self::Other, |it| it.1.clone()),
            Self::Applied(family, arguments) => Self::Applied(*family, all(arguments)),
            Self::Function(parameters, result) => {
                Self::Function(all(parameters), Rc::new(result.substitute(variables, types)))
            }
            Self::Constraint(_) | Self::Other => Self::Other,
        }
    }
}

/// Less those with a context or a result type of their own, which not every use could take.
pub(super) fn forms(builder: &mut Builder, modules: &Modules, exposure: &Exposure) -> Forms {
    let mut forms = Forms::default();
    for module in &modules.all {
        for &key in &module.core.instances {
            if let Role::Instance(class, types) = &module.symbol(key).role
                && let [Type::Applied(shown, _)] = types[..]
                && modules.family_name(module.name(*class)).0 == "Show.Show"
                && module.value(key).is_some_and(|it| derives_show(module, it, &mut vec![key]))
            {
                forms.shown.insert(family(builder, modules, module, shown));
            }
        }
        for declared in
            module.core.families.iter().filter(|it| module.core.declared.contains(&it.key))
        {
            let id = family(builder, modules, module, declared.key);
            for (index, constructor) in declared.constructors.iter().enumerate() {
                let (name, ty) = (
                    module.name(constructor.key),
                    Ty::new(builder, modules, module, &constructor.ty),
                );
                let exporters =
                    exposure.exported.get(&qualified(name)).cloned().unwrap_or_default();
                let (fields, Ty::Applied(_, arguments)) = ty.parts() else { continue };
                let variable = |it: &Ty| if let Ty::Variable(key) = it { Some(*key) } else { None };
                let Some(parameters) = arguments.iter().map(variable).collect::<Option<Vec<_>>>()
                else {
                    continue;
                };
                let is_ordinary = constructor.plain
                    && !fields.iter().any(|it| matches!(it, Ty::Constraint(_)))
                    && (1..parameters.len()).all(|it| !parameters[..it].contains(&parameters[it]));
                if is_ordinary && !exporters.is_empty() {
                    let code = (!declared.newtype).then(|| builder[id].constructors[index]);
                    forms.exported.entry(id).or_default().push(Form {
                        name: name.text.clone(),
                        exporters,
                        code,
                        parameters,
                        fields: fields.to_vec(),
                    });
                }
            }
        }
    }
    forms
}

/// Whether an instance's methods use `showString` at no position, as only GHC's own code does.
fn derives_show(module: &Module, node: NodeId, seen: &mut Vec<Key>) -> bool {
    let inner: Vec<NodeId> = match module.node(node) {
        &Node::Global(key, None) if module.name(key).text == "showString" => return true,
        &Node::Global(key, _)
            if module.name(key).text.starts_with("$c") && !seen.contains(&key) =>
        {
            seen.push(key);
            module.value(key).into_iter().collect()
        }
        Node::Apply(function, arguments) => {
            arguments.iter().map(|it| it.0).chain([*function]).collect()
        }
        Node::Lambda(_, body) => vec![*body],
        Node::Let(_, bindings, body) => bindings.iter().map(|it| it.1).chain([*body]).collect(),
        Node::Case(_, _, alternatives) => alternatives.iter().map(|it| it.body).collect(),
        _ => Vec::new(),
    };
    inner.into_iter().any(|it| derives_show(module, it, seen))
}
