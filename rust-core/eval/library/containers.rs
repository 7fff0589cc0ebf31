//! The `containers` package. The `Strict` modules take what stores no value from the lazy ones.

use super::Elements::{Forced, Kept};
use super::sequences::End::{Back, Front};
use super::sequences::Split;
use super::{Face, Library, Model};
use crate::eval::known::known;
use crate::term::{Operation, Term};
use crate::world::World;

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
        known("Map.empty IntMap.empty Set.empty IntSet.empty Seq.empty", 0, |w, c| Some(w.empty(c.model()?))),
        known("Map.null IntMap.null Set.null IntSet.null Seq.null", 1, |w, c| Some(w.null(c.model()?, c.values[0]))),
        known("Map.size IntMap.size Set.size IntSet.size Seq.length", 1, |w, c| w.size(c.model()?, c.values[0])),

        // Sets and maps.
        known("Set.singleton IntSet.singleton", 1, |w, c| w.single_entry(c)),
        known("Map.singleton StrictMap.singleton IntMap.singleton StrictIntMap.singleton", 2, |w, c| w.single_entry(c)),
        known("Set.insert IntSet.insert", 2, |w, c| w.insert(c)),
        known("Map.insert StrictMap.insert IntMap.insert StrictIntMap.insert", 3, |w, c| w.insert(c)),
        known("Map.fromList StrictMap.fromList IntMap.fromList StrictIntMap.fromList Set.fromList IntSet.fromList", 1, |w, c| w.collect(c)),
        known("Map.member IntMap.member Set.member IntSet.member", 2, |w, c| w.is_member(c, c.values[0], c.values[1])),
        known("Map.notMember IntMap.notMember Set.notMember IntSet.notMember", 2, |w, c| { let found = w.is_member(c, c.values[0], c.values[1])?; Some(w.not(found)) }),
        known("Map.lookup IntMap.lookup", 2, |w, c| w.lookup(c, c.values[0], c.values[1])),
        known("Map.!? IntMap.!?", 2, |w, c| w.lookup(c, c.values[1], c.values[0])),
        known("Map.! IntMap.!", 2, |w, c| { let absent = w.terms.bottom(); w.find_or(c, [absent, c.values[1], c.values[0]]) }),
        known("Map.findWithDefault StrictMap.findWithDefault IntMap.findWithDefault StrictIntMap.findWithDefault", 3, |w, c| w.find_or(c, [c.values[0], c.values[1], c.values[2]])),
        known("Map.toList Map.toAscList Map.assocs IntMap.toList IntMap.toAscList IntMap.assocs", 1, |w, c| w.unpack_call(c)),
        known("Set.toList Set.toAscList Set.elems IntSet.toList IntSet.toAscList IntSet.elems", 1, |w, c| w.unpack_call(c)),
        known("Map.keys IntMap.keys", 1, |w, c| Some(w.column(c.model()?, 0, c.values[0]))),
        known("Map.elems IntMap.elems", 1, |w, c| Some(w.column(c.model()?, 1, c.values[0]))),
        known("Map.lookupMin IntMap.lookupMin Set.lookupMin", 1, |w, c| w.viewed(c, Front, |_, it| [it.element])),
        known("Map.lookupMax IntMap.lookupMax Set.lookupMax", 1, |w, c| w.viewed(c, Back, |_, it| [it.element])),
        known("Map.minViewWithKey IntMap.minViewWithKey Set.minView IntSet.minView", 1, |w, c| w.viewed(c, Front, |w, it| [w.pair(it.element, it.rest)])),
        known("Map.maxViewWithKey IntMap.maxViewWithKey Set.maxView IntSet.maxView", 1, |w, c| w.viewed(c, Back, |w, it| [w.pair(it.element, it.rest)])),
        known("Map.minView IntMap.minView", 1, |w, c| w.viewed(c, Front, value_and_rest)),
        known("Map.maxView IntMap.maxView", 1, |w, c| w.viewed(c, Back, value_and_rest)),

        // Sequences. The first three are the matchers of their pattern synonyms.
        known("Seq.$mEmpty", 3, |w, c| w.match_synonym(c, None)),
        known("Seq.$m:<|", 3, |w, c| w.match_synonym(c, Some(Front))),
        known("Seq.$m:|>", 3, |w, c| w.match_synonym(c, Some(Back))),
        known("Seq.singleton", 1, |w, c| w.singleton(c)),
        known("Seq.fromList", 1, |w, c| Some(w.pack(c, c.face()?))),
        known("Seq.<|", 2, |w, c| Some(w.extend(c.face()?, Front, c.values[0], c.values[1]))),
        known("Seq.|>", 2, |w, c| Some(w.extend(c.face()?, Back, c.values[1], c.values[0]))),
        known("Seq.viewl", 1, |w, c| w.viewed(c, Front, |_, it| [it.element, it.rest])),
        known("Seq.viewr", 1, |w, c| w.viewed(c, Back, |_, it| [it.rest, it.element])),
        known("Seq.lookup", 2, |w, c| w.at_position_of(Model::Seq, c.values[0], c.values[1])),
        known("Seq.!?", 2, |w, c| w.at_position_of(Model::Seq, c.values[1], c.values[0])),
    ],
};

fn value_and_rest(world: &mut World, split: &Split) -> [Term; 1] {
    let value = world.operation(Operation::Component(1), &[split.element]);
    [world.pair(value, split.rest)]
}
