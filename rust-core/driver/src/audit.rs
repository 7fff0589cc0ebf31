//! The module as the prover takes it, and the prover's verdicts on that one module.

use airtight_audit::Entries;
use airtight_places::Place;
use airtight_wire::report::{Obligation, Span};
use airtight_wire::summary::{self, LocalPlace, Summary};
use airtight_wire::{Handle, Host, Question, Request};
use anyhow::{Context, Result, anyhow};
use serde_json::value::RawValue;

/// Its code is still text, which is all that storing it needs.
pub type Unread = Summary<Box<RawValue>>;

pub fn summarise(request: &Request, places: &[Place], host: &mut dyn Host) -> Result<Unread> {
    let core = host
        .ask(&[Question::Core as i64])
        .map_err(|cause| anyhow!("GHC did not give the module's code: {cause}"))?;
    let local =
        |it: &Place| LocalPlace { obligation: it.obligation.clone(), enclosed: it.enclosed };
    Ok(Summary {
        version: summary::VERSION,
        module: request.module.clone(),
        file: request.file.clone(),
        word_bits: request.word_bits,
        places: places.iter().map(local).collect(),
        core: RawValue::from_string(core)?,
    })
}

/// With the module's exports as the entry points.
pub fn judge(unread: &Unread) -> Result<Vec<Obligation>> {
    let core = serde_json::from_str(unread.core.get()).context("the module's code is malformed")?;
    let entries = Entries { modules: vec![0], ..Entries::default() };
    Ok(airtight_audit::audit(&[unread.with_core(core)], &entries)?.modules.remove(0))
}

/// Where GHC is to show something at a span.
pub fn handle(span: &Span, host: &mut dyn Host) -> Option<Handle> {
    let numbers = [span.line, span.column, span.end_line, span.end_column].into_iter();
    let words = numbers.chain(span.file.chars().map(u32::from)).map(i64::from);
    let question: Vec<_> = std::iter::once(Question::Place as i64).chain(words).collect();
    serde_json::from_str(&host.ask(&question).ok()?).ok()
}
