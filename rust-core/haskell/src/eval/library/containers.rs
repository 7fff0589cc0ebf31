//! The `containers` package. The `Strict` modules take what stores no value from the lazy ones.

use airtight_logic::Term;

use super::Elements::{Forced, Kept};
use super::sequences::End::{Back, Front};
use super::sequences::Split;
use super::{Face, Library, Model};
use crate::eval::Evaluator;
use crate::eval::call::known;
use crate::term::Operation;

#[rustfmt::skip]
pub(super) static LIBRARY: Library = Library {
    package: "containers",
    versions: [&[0, 6, 4, 1], &[0, 7]],
    faces: &[
        (Face::new("Map", Model::Map, Kept), "Data.Map.Internal"),
        (Face::new("StrictMap", Model::Map, Forced), "Data.Map.Strict.Internal"),
        (Face::new("IntMap", Model::IntMap, Kept), "Data.IntMap.Internal"),
        (Face::new("StrictIntMap", Model::IntMap, Forced), "Data.IntMap.Strict.Internal"),
        (Face::new("Set", Model::Set, Kept), "Data.Set.Internal"),
        (Face::new("IntSet", Model::IntSet, Kept), "Data.IntSet.Internal"),
        (Face::new("Seq", Model::Seq, Kept), "Data.Sequence.Internal"),
    ],
    table: &[
        known("Map.empty IntMap.empty Set.empty IntSet.empty Seq.empty", 0, |e, c| Some(e.empty(c.model()?))),
        known("Map.null IntMap.null Set.null IntSet.null Seq.null", 1, |e, c| Some(e.null(c.model()?, c.values[0]))),
        known("Map.size IntMap.size Set.size IntSet.size Seq.length", 1, |e, c| e.size(c.model()?, c.values[0])),

        // Sets and maps.
        known("Set.singleton IntSet.singleton", 1, |e, c| e.single_entry(c)),
        known("Map.singleton StrictMap.singleton IntMap.singleton StrictIntMap.singleton", 2, |e, c| e.single_entry(c)),
        known("Set.insert IntSet.insert", 2, |e, c| e.insert(c)),
        known("Map.insert StrictMap.insert IntMap.insert StrictIntMap.insert", 3, |e, c| e.insert(c)),
        known("Map.fromList StrictMap.fromList IntMap.fromList StrictIntMap.fromList Set.fromList IntSet.fromList", 1, |e, c| e.collect(c)),
        known("Map.member IntMap.member Set.member IntSet.member", 2, |e, c| e.is_member(c, c.values[0], c.values[1])),
        known("Map.notMember IntMap.notMember Set.notMember IntSet.notMember", 2, |e, c| { let found = e.is_member(c, c.values[0], c.values[1])?; Some(e.not(found)) }),
        known("Map.lookup IntMap.lookup", 2, |e, c| e.lookup(c, c.values[0], c.values[1])),
        known("Map.!? IntMap.!?", 2, |e, c| e.lookup(c, c.values[1], c.values[0])),
        known("Map.! IntMap.!", 2, |e, c| { let absent = e.terms.bottom(); e.find_or(c, [absent, c.values[1], c.values[0]]) }),
        known("Map.findWithDefault StrictMap.findWithDefault IntMap.findWithDefault StrictIntMap.findWithDefault", 3, |e, c| e.find_or(c, [c.values[0], c.values[1], c.values[2]])),
        known("Map.toList Map.toAscList Map.assocs IntMap.toList IntMap.toAscList IntMap.assocs", 1, |e, c| e.unpack_call(c)),
        known("Set.toList Set.toAscList Set.elems IntSet.toList IntSet.toAscList IntSet.elems", 1, |e, c| e.unpack_call(c)),
        known("Map.keys IntMap.keys", 1, |e, c| Some(e.column(c.model()?, 0, c.values[0]))),
        known("Map.elems IntMap.elems", 1, |e, c| Some(e.column(c.model()?, 1, c.values[0]))),
        known("Map.lookupMin IntMap.lookupMin Set.lookupMin", 1, |e, c| e.viewed(c, Front, |_, it| [it.element])),
        known("Map.lookupMax IntMap.lookupMax Set.lookupMax", 1, |e, c| e.viewed(c, Back, |_, it| [it.element])),
        known("Map.minViewWithKey IntMap.minViewWithKey Set.minView IntSet.minView", 1, |e, c| e.viewed(c, Front, |e, it| [e.pair(it.element, it.rest)])),
        known("Map.maxViewWithKey IntMap.maxViewWithKey Set.maxView IntSet.maxView", 1, |e, c| e.viewed(c, Back, |e, it| [e.pair(it.element, it.rest)])),
        known("Map.minView IntMap.minView", 1, |e, c| e.viewed(c, Front, value_and_rest)),
        known("Map.maxView IntMap.maxView", 1, |e, c| e.viewed(c, Back, value_and_rest)),

        // Sequences. The first three are the matchers of their pattern synonyms.
        known("Seq.$mEmpty", 3, |e, c| e.match_synonym(c, None)),
        known("Seq.$m:<|", 3, |e, c| e.match_synonym(c, Some(Front))),
        known("Seq.$m:|>", 3, |e, c| e.match_synonym(c, Some(Back))),
        known("Seq.singleton", 1, |e, c| e.singleton(c)),
        known("Seq.fromList", 1, |e, c| Some(e.pack(c, c.face()?))),
        known("Seq.<|", 2, |e, c| Some(e.extend(c.face()?, Front, c.values[0], c.values[1]))),
        known("Seq.|>", 2, |e, c| Some(e.extend(c.face()?, Back, c.values[1], c.values[0]))),
        known("Seq.viewl", 1, |e, c| e.viewed(c, Front, |_, it| [it.element, it.rest])),
        known("Seq.viewr", 1, |e, c| e.viewed(c, Back, |_, it| [it.rest, it.element])),
        known("Seq.lookup", 2, |e, c| e.at_position_of(Model::Seq, c.values[0], c.values[1])),
        known("Seq.!?", 2, |e, c| e.at_position_of(Model::Seq, c.values[1], c.values[0])),
    ],
};

fn value_and_rest(eval: &mut Evaluator, split: &Split) -> [Term; 1] {
    let value = eval.operation(Operation::Component(1), &[split.element]);
    [eval.pair(value, split.rest)]
}
