//! The `text` package.

use super::sequences::End::{Back, Front};
use super::{Elements, Face, Library, Model};
use crate::eval::call::known;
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
        known("Text.empty LazyText.empty", 0, |e, c| Some(e.empty(c.model()?))),
        known("Text.singleton", 1, |e, c| e.singleton(c)),
        known("Text.pack LazyText.pack", 1, |e, c| Some(e.pack(c, c.face()?))),
        known("Text.unpack LazyText.unpack", 1, |e, c| e.unpack_call(c)),
        known("Text.cons", 2, |e, c| Some(e.extend(c.face()?, Front, c.values[0], c.values[1]))),
        known("Text.snoc", 2, |e, c| Some(e.extend(c.face()?, Back, c.values[1], c.values[0]))),
        known("Text.null LazyText.null", 1, |e, c| Some(e.null(c.model()?, c.values[0]))),
        known("Text.length LazyText.length", 1, |e, c| e.size(c.model()?, c.values[0])),
        known("Text.uncons LazyText.uncons", 1, |e, c| e.viewed(c, Front, |e, it| [e.pair(it.element, it.rest)])),
        known("Text.unsnoc", 1, |e, c| e.viewed(c, Back, |e, it| [e.pair(it.rest, it.element)])),
        known("Text.head LazyText.head", 1, |e, c| e.piece(c, Front, |it| it.element)),
        known("Text.tail LazyText.tail", 1, |e, c| e.piece(c, Front, |it| it.rest)),
        known("Text.last", 1, |e, c| e.piece(c, Back, |it| it.element)),
        known("Text.isPrefixOf LazyText.isPrefixOf", 2, |e, c| e.is_prefix(c)),
        known("Text.stripPrefix", 2, |e, c| e.strip_prefix(c)),
    ],
};
