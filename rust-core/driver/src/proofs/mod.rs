//! Takes the gaps of a module to the prover, and withdraws the warnings of those that it closes.

mod offers;
mod slice;

use std::collections::BTreeSet;
use std::time::Instant;

use airtight_audit::matches::{self, Blamed, Callers, Finding, Inquiry};
use airtight_explain::message;
use airtight_warnings::{Findings, Gap};
use airtight_wire::options::Options;
use airtight_wire::report::{Call, Span, Stats};
use airtight_wire::summary::{self, Core, Summary};
use airtight_wire::{Declaration, Excerpt, Handle, Host, MatchKind, Question, Request};
use anyhow::{Context, Result, anyhow};
use indexmap::{IndexMap, IndexSet};
use serde::de::DeserializeOwned;

use slice::{Outline, Slice};

/// The prover's steps for the gaps that are reached from the same declarations.
const STEPS: u64 = 110_000;
/// A line count says nothing of what a splice makes, so the code is measured too.
const MAX_NODES_PER_LINE: usize = 400;

fn ask<T: DeserializeOwned>(
    host: &mut dyn Host,
    question: Question,
    words: impl IntoIterator<Item = i64>,
) -> Result<T> {
    let words: Vec<_> = [question as i64].into_iter().chain(words).collect();
    let answer = host.ask(&words).map_err(|cause| anyhow!("GHC did not answer: {cause}"))?;
    serde_json::from_str(&answer).context("GHC's answer is malformed")
}

/// The gaps that the same declarations hold.
struct Group<'g> {
    slice: Slice,
    gaps: Vec<&'g Gap>,
}

/// If this fails, every warning stays.
pub fn close_gaps(
    request: &Request,
    options: &Options,
    host: &mut dyn Host,
    findings: &mut Findings,
    stats: &mut Stats,
) -> Result<()> {
    let (start, gaps) = (Instant::now(), std::mem::take(&mut findings.gaps));
    let callers = if options.ignore_callers { Callers::Ignored } else { Callers::Followed };
    let mut outline = Outline::new(host);
    let groups = groups(&mut outline, &gaps, callers)?;
    if groups.is_empty() {
        return Ok(());
    }
    let mut judged = judge(request, &mut outline, &groups, callers, stats)?;
    findings.revise_gaps(|place, warning| match judged.swap_remove(&place) {
        Some(Finding::Closed) => {
            stats.gaps_closed += 1;
            false
        }
        Some(Finding::Open(calls)) => {
            let caller = calls.first().and_then(|it: &Call| outline.name_at(&it.span));
            if let Some(line) = message::reached_by(&calls, caller, request.unicode) {
                warning.message += &format!("\n{line}");
            }
            warning.reached_by = calls;
            true
        }
        None => true,
    });
    stats.prover_micros = start.elapsed().as_micros() as u64;
    Ok(())
}

/// Less the gaps that no proof could close, and those in too much code.
fn groups<'g>(outline: &mut Outline, gaps: &'g [Gap], callers: Callers) -> Result<Vec<Group<'g>>> {
    let mut held = IndexMap::<_, Vec<_>>::new();
    for gap in gaps {
        // A released plugin does not know the question, and a released dump lacks the answer.
        let Ok(holders) = outline.holders(gap.place) else { return Ok(Vec::new()) };
        let takes_anything = match callers {
            Callers::Followed => holders.iter().any(|&it| is_entry_point(&outline[it], gap)),
            Callers::Ignored => gap.function.is_some(),
        };
        if !(holders.is_empty() || takes_anything && gap.confirmed) {
            held.entry(holders).or_default().push(gap);
        }
    }
    let mut groups = Vec::new();
    for (holders, gaps) in held {
        groups.extend(outline.slice(&holders, callers)?.map(|slice| Group { slice, gaps }));
    }
    Ok(groups)
}

/// Whether the match is on the declaration's own arguments. A local function starts further in.
fn is_whole(declaration: &Declaration, gap: &Gap) -> bool {
    let is_lambda = gap.kind != MatchKind::Equation;
    let ends = |it: &Span| (it.end_line, it.end_column);
    declaration.spans.iter().any(|it| match &gap.function {
        Some(name) if is_lambda => *name == declaration.name && ends(it) == ends(&gap.span),
        Some(_) => *it == gap.span,
        None => false,
    })
}

fn is_entry_point(declaration: &Declaration, gap: &Gap) -> bool {
    declaration.open && is_whole(declaration, gap)
}

fn judge(
    request: &Request,
    outline: &mut Outline,
    groups: &[Group],
    callers: Callers,
    stats: &mut Stats,
) -> Result<IndexMap<Handle, Finding>> {
    let members: IndexSet<_> = groups.iter().flat_map(|it| &it.slice.members).copied().collect();
    let Excerpt { mut core, binders, local_uses } =
        ask(outline.host, Question::Excerpt, members.iter().map(|&it| it as i64))?;
    core.local_uses = local_uses;
    let lines: usize = members.iter().map(|&it| slice::lines(&outline[it])).sum();
    if core.nodes.len() > MAX_NODES_PER_LINE * lines.max(slice::CALLEE_LINES) {
        return Ok(IndexMap::new());
    }
    let binders: IndexMap<_, _> = members.into_iter().zip(binders).collect();
    // One run serves all the gaps that are reached from the same declarations.
    let mut by_roots = IndexMap::<BTreeSet<_>, Vec<_>>::new();
    for Group { slice, gaps } in groups {
        let same = by_roots.entry(slice.roots.iter().copied().collect()).or_default();
        same.extend(gaps.iter().map(|&gap| (slice, gap)));
    }
    let inquiry = |(roots, gaps): (&BTreeSet<_>, &Vec<(&Slice, &Gap)>)| Inquiry {
        roots: roots.iter().flat_map(|it| &binders[it]).copied().collect(),
        gaps: gaps.iter().map(|it| for_prover(outline, it.0, it.1)).collect(),
        steps: STEPS,
    };
    let inquiries: Vec<_> = by_roots.iter().map(inquiry).collect();
    let offered = offers::gather(outline.host, &request.module, &core);
    let summary = |(module, core): (String, Core)| Summary {
        version: summary::VERSION,
        module,
        file: request.file.clone(),
        word_bits: request.word_bits,
        places: Vec::new(),
        core,
    };
    let summaries = [(request.module.clone(), core)].into_iter().chain(offered).map(summary);
    let cancelled = || outline.host.cancelled();
    let (findings, steps) = matches::judge(summaries.collect(), &inquiries, callers, &cancelled)?;
    let places = by_roots.values().flatten().map(|it| it.1.place);
    stats.gaps_tried = places.clone().count() as u64;
    stats.prover_steps = steps;
    Ok(places.zip(findings.into_iter().flatten()).collect())
}

fn for_prover(outline: &Outline, slice: &Slice, gap: &Gap) -> matches::Gap {
    let holders = || slice.holders.iter().map(|&it| &outline[it]);
    let is_top_level = holders().any(|it| is_whole(it, gap));
    let scope = if is_top_level { &slice.members } else { &slice.holders };
    matches::Gap {
        span: gap.span.clone(),
        blamed: match gap.kind {
            MatchKind::BindingGuards | MatchKind::MultiIf => Blamed::Around,
            MatchKind::LazyPattern => Blamed::AroundOrWithin,
            _ => Blamed::Itself,
        },
        helper: gap.function.clone().filter(|_| !holders().any(|it| is_entry_point(it, gap))),
        scope: scope.iter().flat_map(|&it| outline[it].spans.clone()).collect(),
    }
}
