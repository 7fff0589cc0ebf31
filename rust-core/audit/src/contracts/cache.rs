//! Reading the tables takes longer than proving most matches, so each thread does it once.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Contracts;
use crate::program::Builder;

thread_local! {
    /// By the width of a word.
    static LOADED: RefCell<FxHashMap<u8, (Builder, Rc<Contracts>)>> = RefCell::default();
}

impl Contracts {
    /// With a builder that holds them and nothing else.
    pub fn cached(word_bits: u8) -> (Builder, Rc<Self>) {
        let load = || {
            let mut builder = Builder::default();
            let contracts = Self::load(&mut builder, word_bits);
            (builder, Rc::new(contracts))
        };
        LOADED.with_borrow_mut(|loaded| loaded.entry(word_bits).or_insert_with(load).clone())
    }
}
