//! Whether a few matches can fail: the prover's part in the ordinary warnings.
//!
//! It takes an excerpt of one module, and spends few steps. Nothing is searched for: a gap is closed
//! or it is not.

mod alone;
mod probes;
mod prune;
mod uses;

use std::path::{Component, Path};

use airtight_runtime::fault;
use airtight_runtime::stack::on_one_segment;
use airtight_wire::report::{Call, Span};
use airtight_wire::summary::{Key, Summary};
use anyhow::{Result, anyhow};

use crate::link::{self, Entries, Linked, encloses};
use crate::program::{Listing, PlaceId};
use crate::solve::{self, Limit, Solution};
use probes::Probes;
use uses::Uses;

/// Room for as many runs inside each other as the solver allows. Only what is used is ever mapped.
const STACK_BYTES: usize = 512 << 20;

/// The span in GHC's own message when a match fails.
pub enum Blamed {
    /// That of the match.
    Itself,
    /// That of something which holds it.
    Around,
    /// For a lazy pattern: the same before GHC 9.10, and since then that of the pattern under the tilde.
    AroundOrWithin,
}

/// A match that the checker finds incomplete.
pub struct Gap {
    /// The whole match.
    pub span: Span,
    /// Where GHC says that it failed.
    pub blamed: Blamed,
    /// The function whose arguments it matches, if only this module can call that.
    pub helper: Option<String>,
    /// The declarations that can mention that function.
    pub scope: Vec<Span>,
}

impl Gap {
    /// Whether GHC's message could give this span when the match fails.
    fn may_fail_at(&self, blamed: &Span) -> bool {
        let fits = |blamed: Span, own: Span| match self.blamed {
            Blamed::Itself => blamed == own,
            Blamed::Around => encloses(&blamed, &own),
            Blamed::AroundOrWithin => encloses(&blamed, &own) || encloses(&own, &blamed),
        };
        blamed.line <= self.span.end_line
            && self.span.line <= blamed.end_line
            && fits(tidied(blamed), tidied(&self.span))
    }
}

/// Gaps that are judged together.
pub struct Inquiry {
    /// Variables of the first summary, through one of which every way to the gaps must lead.
    pub roots: Vec<Key>,
    /// All in the first summary.
    pub gaps: Vec<Gap>,
    /// When they are spent, the gaps stay open.
    pub steps: u64,
}

/// What may be known of a function's arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Callers {
    /// All that holds at each of its calls.
    Followed,
    /// Nothing.
    Ignored,
}

/// What became of a gap.
pub enum Finding {
    /// The match is run, and never fails.
    Closed,
    /// For a gap in a helper: the call that may reach it, or else all the helper's uses.
    Open(Vec<Call>),
}

/// A finding for each gap of each inquiry, and the steps taken. The other summaries hold what the
/// first may call. It stops early if `cancelled` says so.
pub fn judge(
    mut summaries: Vec<Summary>,
    inquiries: &[Inquiry],
    callers: Callers,
    cancelled: &dyn Fn() -> bool,
) -> Result<(Vec<Vec<Finding>>, u64)> {
    let work = || {
        let core = &mut summaries[0].core;
        core.used_unseen = inquiries.iter().flat_map(|it| &it.roots).copied().collect();
        let uses = (callers == Callers::Followed).then(|| Uses::of(core));
        if callers == Callers::Ignored {
            alone::release_functions(core);
        }
        let gaps = || inquiries.iter().flat_map(|it| &it.gaps);
        let watched = probes::failures(core).filter(|it| gaps().any(|gap| gap.may_fail_at(&it.1)));
        let watched = watched.map(|it| it.0).collect();
        prune::prune(core, watched);
        let probes = Probes::plant(core);
        let linked = link::link(&summaries, &Entries::default())?;
        let judge = Judge { linked: &linked, probes, uses };
        let (findings, steps): (_, Vec<_>) =
            inquiries.iter().take_while(|_| !cancelled()).map(|it| judge.inquire(it)).unzip();
        Ok((findings, steps.iter().sum()))
    };
    on_one_segment(STACK_BYTES, || fault::catch(work))?
        .map_err(|fault| anyhow!(fault.cause().to_owned()))?
}

/// GHC tidies a file's name in its messages.
fn tidied(span: &Span) -> Span {
    let parts = Path::new(&span.file).components().filter(|it| *it != Component::CurDir);
    let file = parts.collect::<std::path::PathBuf>().to_string_lossy().into_owned();
    Span { file, ..span.clone() }
}

struct Judge<'j> {
    linked: &'j Linked,
    probes: Probes,
    uses: Option<Uses>,
}

impl Judge<'_> {
    fn inquire(&self, inquiry: &Inquiry) -> (Vec<Finding>, u64) {
        let Linked { program, contracts, roots, .. } = self.linked;
        let code = |&key: &Key| roots.iter().find(|it| (it.home, it.key) == (0, key));
        let roots: Vec<_> = inquiry.roots.iter().filter_map(code).map(|it| it.code).collect();
        assert_eq!(roots.len(), inquiry.roots.len(), "a root is not in the excerpt");
        let failures: Vec<_> = inquiry.gaps.iter().map(|it| self.failures(it)).collect();
        let limit = Limit { steps: inquiry.steps, watched: failures.concat() };
        let solution = solve::solve(program, contracts.basics(), &roots, Some(limit));
        let finding = |(gap, failures): (&Gap, &Vec<_>)| {
            let Some(blame) = failures.iter().find_map(|it| solution.throws.get(it)) else {
                let is_run = self.is_run(failures, &solution);
                return if is_run { Finding::Closed } else { Finding::Open(Vec::new()) };
            };
            let sites: Vec<_> = blame.sites.iter().map(|&it| &program[it].span).collect();
            let calls = self.uses.as_ref().map(|it| it.reaching(gap, &sites, &inquiry.roots));
            Finding::Open(calls.unwrap_or_default())
        };
        (inquiry.gaps.iter().zip(&failures).map(finding).collect(), solution.steps)
    }

    /// The places that may be where the match fails. If it has one at all, it is among them.
    fn failures(&self, gap: &Gap) -> Vec<PlaceId> {
        let program = &self.linked.program;
        let is_possible = |&it: &PlaceId| {
            program[it].listing == Listing::Match && gap.may_fail_at(&program[it].span)
        };
        self.linked.places[0].iter().copied().filter(is_possible).collect()
    }

    /// See Note [A proof needs a run].
    fn is_run(&self, failures: &[PlaceId], solution: &Solution) -> bool {
        let program = &self.linked.program;
        let spans = failures.iter().map(|&it| tidied(&program[it].span));
        let innermost = spans.reduce(|best, it| if encloses(&best, &it) { it } else { best });
        let has_fired = |probe: Span| solution.throws.keys().any(|&it| program[it].span == probe);
        innermost.is_some_and(|span| {
            let mut probes = self.probes.of_matches_at(&span).peekable();
            probes.peek().is_some() && probes.all(has_fired)
        })
    }
}
