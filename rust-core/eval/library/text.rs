//! The `text` package.

use super::sequences::End::{Back, Front};
use super::{Elements, Face, Library, Model};
use crate::eval::known::known;
use crate::term::Recoding;

const CHARACTERS: Elements = Elements::Recoded(Recoding::Unicode);

#[rustfmt::skip]
pub(super) static LIBRARY: Library = Library {
    package: "text",
    versions: [&[1, 2, 5, 0], &[2, 1, 3]],
    faces: &[
        (Face::new("Text", Model::Text, CHARACTERS), "Data.Text Data.Text.Internal Data.Text.Show"),
        (Face::new("LazyText", Model::LazyText, CHARACTERS), "Data.Text.Lazy Data.Text.Internal.Lazy"),
    ],
    table: &[
        known("Text.empty LazyText.empty", 0, |w, c| Some(w.empty(c.model()?))),
        known("Text.singleton", 1, |w, c| w.singleton(c)),
        known("Text.pack LazyText.pack", 1, |w, c| Some(w.pack(c, c.face()?))),
        known("Text.unpack LazyText.unpack", 1, |w, c| w.unpack_call(c)),
        known("Text.cons", 2, |w, c| Some(w.extend(c.face()?, Front, c.values[0], c.values[1]))),
        known("Text.snoc", 2, |w, c| Some(w.extend(c.face()?, Back, c.values[1], c.values[0]))),
        known("Text.null LazyText.null", 1, |w, c| Some(w.null(c.model()?, c.values[0]))),
        known("Text.length LazyText.length", 1, |w, c| w.size(c.model()?, c.values[0])),
        known("Text.uncons LazyText.uncons", 1, |w, c| w.viewed(c, Front, |w, it| [w.pair(it.element, it.rest)])),
        known("Text.unsnoc", 1, |w, c| w.viewed(c, Back, |w, it| [w.pair(it.rest, it.element)])),
        known("Text.head LazyText.head", 1, |w, c| w.piece(c, Front, |it| it.element)),
        known("Text.tail LazyText.tail", 1, |w, c| w.piece(c, Front, |it| it.rest)),
        known("Text.last", 1, |w, c| w.piece(c, Back, |it| it.element)),
        known("Text.isPrefixOf LazyText.isPrefixOf", 2, |w, c| w.is_prefix(c)),
        known("Text.stripPrefix", 2, |w, c| w.strip_prefix(c)),
    ],
};
