//! Writes values of the libraries' types with the names that the module has in scope.
//!
//! Where it has none, the name is qualified by its module, as GHCi accepts without an import.

use airtight_haskell::{Elements, Face, Model, Node, Recoding};
use airtight_logic::{Sort, Term};

use crate::syntax::{Level, Printer, Text, applied, at_least};

impl Printer<'_, '_> {
    /// How the module writes a function of the type, and the face that it comes from.
    fn function(
        &mut self,
        model: Model,
        name: &str,
        fits: impl Fn(Face) -> bool,
    ) -> Option<(String, Face)> {
        let found =
            self.eval.catalog.in_scope(name).names.into_iter().filter_map(|(written, origin)| {
                Some((written, Face::of(&origin?).filter(|&it| it.model == model && fits(it))?))
            });
        found.min_by_key(|it| (it.1.elements == Elements::Recoded(Recoding::FromByte), it.0.len()))
    }

    fn qualified(&mut self, model: Model, name: &str) -> String {
        let module = match model {
            Model::Text => "Data.Text",
            Model::LazyText => "Data.Text.Lazy",
            Model::Bytes => "Data.ByteString.Char8",
            Model::LazyBytes => "Data.ByteString.Lazy.Char8",
            Model::Seq => "Data.Sequence",
            Model::Set => "Data.Set",
            Model::IntSet => "Data.IntSet",
            Model::Map => "Data.Map",
            Model::IntMap => "Data.IntMap",
        };
        format!("{module}.{name}")
    }

    /// The elements of a list that is written out, and whether it ends there.
    fn written_elements(&self, mut list: Term) -> (Vec<Term>, bool) {
        let mut elements = Vec::new();
        loop {
            match &self.eval.terms[list] {
                Node::Con(con, fields) if *con == self.eval.cons() => {
                    elements.push(fields[fields.len() - 2]);
                    list = fields[fields.len() - 1];
                }
                Node::Con(..) => return (elements, true),
                _ => return (elements, false),
            }
        }
    }

    /// The value with these contents.
    pub(crate) fn library_value(&mut self, model: Model, contents: Term) -> Text {
        let (elements, _) = self.written_elements(contents);
        let list = match self.text(contents) {
            (empty, level) if model.is_string() && empty == "[]" => ("\"\"".to_owned(), level),
            list => list,
        };
        if model.is_string()
            && list.0.starts_with('"')
            && self.eval.catalog.in_scope("").overloaded_strings
        {
            return list;
        }
        if model == Model::Seq
            && self.function(model, "Empty", |_| true).is_some()
            && (elements.is_empty() || self.function(model, ":<|", |_| true).is_some())
        {
            return self.sequence(contents);
        }
        if elements.is_empty()
            && let Some((empty, _)) = self.function(model, "empty", |_| true)
        {
            return (empty, Level::Atom);
        }
        // A strict map would evaluate a value that is left out.
        let partial = self.eval.terms.any(contents, |it| match &self.eval.terms[it] {
            Node::Placeholder(name) => &**name == "undefined",
            node => *node == Node::Bottom,
        });
        let fits = |face: Face| !partial || face.elements != Elements::Forced;
        let name = if model.is_string() { "pack" } else { "fromList" };
        match self.function(model, name, fits) {
            Some((pack, face)) if face.elements == Elements::Recoded(Recoding::FromByte) => {
                let bytes = self.as_numbers(&elements);
                applied(&pack, vec![self.text(bytes)])
            }
            Some((function, _)) => applied(&function, vec![list]),
            None if elements.is_empty() && self.has_standard("mempty") => {
                ("mempty".to_owned(), Level::Atom)
            }
            None if model.is_string() && self.has_standard("read") => {
                applied("read", vec![(format!("{:?}", list.0), Level::Atom)])
            }
            None => applied(&self.qualified(model, name), vec![list]),
        }
    }

    /// Whether the module has this name of `base`, unqualified.
    fn has_standard(&mut self, name: &str) -> bool {
        self.eval.catalog.in_scope(name).names.iter().any(|it| it.0 == name && it.1.is_none())
    }

    fn as_numbers(&mut self, characters: &[Term]) -> Term {
        let number = |&character: &Term| {
            let code = self.eval.number(character, Sort::Char);
            self.eval.terms.make(Node::Scalar(code, Some(Sort::Integer)))
        };
        let (numbers, end) =
            (characters.iter().map(number).collect::<Vec<_>>(), self.eval.empty_list());
        self.eval.list(&numbers, end)
    }

    /// A list, which may be a pattern with an open end, in the pattern synonyms of `Seq`.
    pub(crate) fn sequence(&mut self, list: Term) -> Text {
        let [empty, cons] = ["Empty", ":<|"].map(|name| {
            let found = self.function(Model::Seq, name, |_| true);
            found.map_or_else(|| self.qualified(Model::Seq, name), |it| it.0)
        });
        let (elements, closed) = self.written_elements(list);
        let level = if elements.is_empty() { Level::Atom } else { Level::Operator };
        let mut parts: Vec<_> =
            elements.into_iter().map(|it| at_least(Level::Application, self.text(it))).collect();
        parts.push(if closed { empty } else { "_".to_owned() });
        (parts.join(&format!(" {cons} ")), level)
    }
}
