//! The `bytestring` package. The `Char8` modules take what does not touch an element from the others.

use super::sequences::End::{Back, Front};
use super::{Elements, Face, Library, Model};
use crate::eval::call::known;
use crate::term::Recoding;

const BYTES: Elements = Elements::Recoded(Recoding::FromByte);
const CHARACTERS: Elements = Elements::Recoded(Recoding::LowByte);

#[rustfmt::skip]
pub(super) static LIBRARY: Library = Library {
    package: "bytestring",
    versions: [&[0, 10, 12, 1], &[0, 12, 2, 0]],
    faces: &[
        (Face::new("Bytes", Model::Bytes, BYTES), "Data.ByteString Data.ByteString.Internal Data.ByteString.Internal.Type"),
        (Face::new("Char8", Model::Bytes, CHARACTERS), "Data.ByteString.Char8"),
        (Face::new("LazyBytes", Model::LazyBytes, BYTES), "Data.ByteString.Lazy Data.ByteString.Lazy.Internal"),
        (Face::new("LazyChar8", Model::LazyBytes, CHARACTERS), "Data.ByteString.Lazy.Char8"),
    ],
    table: &[
        known("Bytes.empty LazyBytes.empty", 0, |e, c| Some(e.empty(c.model()?))),
        known("Bytes.singleton Char8.singleton LazyBytes.singleton LazyChar8.singleton", 1, |e, c| e.singleton(c)),
        known("Bytes.pack Char8.pack LazyBytes.pack LazyChar8.pack", 1, |e, c| Some(e.pack(c, c.face()?))),
        known("Bytes.unpack Char8.unpack LazyBytes.unpack LazyChar8.unpack", 1, |e, c| e.unpack_call(c)),
        known("Bytes.cons Char8.cons", 2, |e, c| Some(e.extend(c.face()?, Front, c.values[0], c.values[1]))),
        known("Bytes.snoc Char8.snoc", 2, |e, c| Some(e.extend(c.face()?, Back, c.values[1], c.values[0]))),
        known("Bytes.null LazyBytes.null", 1, |e, c| Some(e.null(c.model()?, c.values[0]))),
        known("Bytes.length LazyBytes.length", 1, |e, c| e.size(c.model()?, c.values[0])),
        known("Bytes.uncons Char8.uncons LazyBytes.uncons LazyChar8.uncons", 1, |e, c| e.viewed(c, Front, |e, it| [e.pair(it.element, it.rest)])),
        known("Bytes.unsnoc Char8.unsnoc", 1, |e, c| e.viewed(c, Back, |e, it| [e.pair(it.rest, it.element)])),
        known("Bytes.head Char8.head LazyBytes.head LazyChar8.head", 1, |e, c| e.piece(c, Front, |it| it.element)),
        known("Bytes.tail LazyBytes.tail", 1, |e, c| e.piece(c, Front, |it| it.rest)),
        known("Bytes.last Char8.last", 1, |e, c| e.piece(c, Back, |it| it.element)),
        known("Bytes.isPrefixOf LazyBytes.isPrefixOf", 2, |e, c| e.is_prefix(c)),
        known("Bytes.stripPrefix", 2, |e, c| e.strip_prefix(c)),
    ],
};
