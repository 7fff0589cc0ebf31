//! Types from outside `base` that everyday code holds, and `NonEmpty` and `Ratio`.
//!
//! Each library has a table in a file of its own. A name is known by its package and its defining
//! module, and only in the versions against which the table is tested. Note [Models] says
//! what a value is.

mod bytestring;
mod containers;
mod contents;
mod keyed;
mod nonempty;
mod ratio;
mod sequences;
mod text;

use airtight_wire::Origin;

pub use ratio::Fraction;

use super::call::Known;
use crate::model::Model;
use crate::term::Recoding;

struct Library {
    package: &'static str,
    /// The oldest and the newest that are tested.
    versions: [&'static [u32]; 2],
    /// Each face with the modules, separated by spaces, that define its names in some version.
    faces: &'static [(Face, &'static str)],
    /// A name is that of a face, a dot, and that of a function.
    table: &'static [Known],
}

/// One of a type's interfaces, such as `Data.Map.Strict` or `Data.ByteString.Char8`.
#[derive(Clone, Copy)]
pub struct Face {
    name: &'static str,
    /// The type that it works on.
    pub model: Model,
    /// What it does to them on their way in.
    pub elements: Elements,
}

/// What a face does with an element that it stores.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Elements {
    /// It stores it as it is.
    Kept,
    /// It evaluates a map's value.
    Forced,
    /// It converts a character or a byte.
    Recoded(Recoding),
}

static LIBRARIES: [&Library; 3] = [&text::LIBRARY, &bytestring::LIBRARY, &containers::LIBRARY];

/// The tables for types of `base`, whose names are spelled like those of the main table.
pub(super) static STANDARD: [&[Known]; 2] = [nonempty::TABLE, ratio::TABLE];

impl Library {
    /// A unit is called `text-2.0.2`, and perhaps has a hash after that.
    fn is(&self, unit: &str) -> bool {
        let version = || {
            let rest = unit.strip_prefix(self.package)?.strip_prefix('-')?;
            rest.split('-').next()?.split('.').map(|it| it.parse().ok()).collect::<Option<Vec<_>>>()
        };
        version().is_some_and(|it| (self.versions[0]..=self.versions[1]).contains(&&it[..]))
    }
}

fn locate(origin: &Origin) -> Option<(&'static Library, Face)> {
    let library = LIBRARIES.iter().find(|it| it.is(&origin.unit))?;
    let face = library.faces.iter().find(|it| it.1.split(' ').any(|it| it == origin.module))?;
    Some((library, face.0))
}

impl Face {
    const fn new(name: &'static str, model: Model, elements: Elements) -> Self {
        Self { name, model, elements }
    }

    /// The face of a library's module, if the tables know that module at that version.
    pub fn of(origin: &Origin) -> Option<Self> {
        locate(origin).map(|it| it.1)
    }
}

/// The meaning of a library's function.
pub fn function(origin: &Origin, name: &str) -> Option<&'static Known> {
    let (library, face) = locate(origin)?;
    let name = format!("{}.{name}", face.name);
    library.table.iter().find(|it| it.is(&name))
}

/// The model of a library's type.
pub fn model(origin: &Origin, name: &str) -> Option<Model> {
    Face::of(origin).map(|it| it.model).filter(|it| it.type_name() == name)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn knows(unit: &str, module: &str) -> bool {
        function(&Origin { unit: unit.to_owned(), module: module.to_owned() }, "null").is_some()
    }

    #[test]
    fn a_name_is_known_only_in_its_package_module_and_tested_versions() {
        assert!(knows("text-1.2.5.0", "Data.Text"));
        assert!(knows("text-2.0.2-4f3a", "Data.Text"));
        assert!(!knows("text-1.2.4.1", "Data.Text"));
        assert!(!knows("text-2.2", "Data.Text"));
        assert!(!knows("text-short-2.0.2", "Data.Text"));
        assert!(!knows("main", "Data.Text"));
        assert!(!knows("text-2.0.2", "Data.Text.Internal.Fusion.Common"));
    }
}
