//! Puts together what the match checker, the prover and the search say of each place.

use airtight_wire::report::{
    Call, Counterexample, EntryPoint, Explanation, Obligation, Span, Verdict,
};
use airtight_wire::summary::{LocalPlace, Summary};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::link::{Linked, Ty, encloses};
use crate::machine::Origin;
use crate::program::{CodeId, Listing, PlaceId};
use crate::solve::{Blame, Solution};

/// The calls of a declaration that a reason names.
const CALLS_SHOWN: usize = 3;

/// How the names of the libraries' types of actions begin.
const ACTIONS: [&str; 3] = ["Types.IO", "ST.ST", "Control.Monad."];

/// A call that throws, and the position of its root.
pub type Crashes = FxHashMap<PlaceId, (usize, String)>;

pub struct Judge<'j> {
    summaries: &'j [Summary],
    linked: &'j Linked,
    solution: &'j Solution,
    crashes: &'j Crashes,
    /// For each function, where code that can run calls it.
    calls: FxHashMap<CodeId, Vec<&'j Span>>,
    /// The roots that can be called by name, by their module and name.
    callable: FxHashMap<(usize, &'j str), usize>,
    hidden_constructors: FxHashSet<&'j str>,
}

fn position(span: &Span) -> String {
    format!("{}:{}", span.file.rsplit('/').next().unwrap_or_default(), span.line)
}

/// A name as the source has it.
fn declared(name: &str) -> &str {
    let is_named = |rest: &&str| rest.starts_with(|it: char| it != '$');
    ["$c", "$dm", "$m", "$b"]
        .iter()
        .find_map(|it| name.strip_prefix(it).filter(is_named))
        .unwrap_or(name)
}

impl<'j> Judge<'j> {
    pub fn new(
        summaries: &'j [Summary],
        linked: &'j Linked,
        solution: &'j Solution,
        crashes: &'j Crashes,
    ) -> Self {
        let program = &linked.program;
        let mut calls = FxHashMap::<_, Vec<_>>::default();
        for site in program
            .sites()
            .iter()
            .filter(|it| solution.entered[it.owner.index()] && it.owner != it.callee)
        {
            calls.entry(site.callee).or_default().push(&site.span);
        }
        let named = linked
            .roots
            .iter()
            .enumerate()
            .filter(|it| it.1.callable.is_some() || program[it.1.code].name.starts_with("$b"));
        let callable =
            named.map(|(index, it)| ((it.home, declared(&program[it.code].name)), index)).collect();
        let hidden =
            program.codes().filter(|&it| program.constructor(it).is_some_and(|it| it.hidden));
        let hidden_constructors = hidden.map(|it| &*program[it].name).collect();
        Self { summaries, linked, solution, crashes, calls, callable, hidden_constructors }
    }

    /// In source order.
    pub fn module(&self, module: usize) -> Vec<Obligation> {
        let (program, places) = (&self.linked.program, &self.linked.places[module]);
        let start = |span: &'j Span| (&span.file, span.line, span.column);
        let (matches, uses): (Vec<PlaceId>, Vec<_>) =
            places.iter().partition(|&&it| program[it].listing == Listing::Match);
        let mut by_start = FxHashMap::<_, Vec<_>>::default();
        places
            .iter()
            .for_each(|&it| by_start.entry(start(&program[it].span)).or_default().push(it));
        let (mut all, mut claimed) = (Vec::new(), FxHashSet::default());
        for local in &self.summaries[module].places {
            let Obligation { span, subject, .. } = &local.obligation;
            let is_match = subject.contains(' ');
            let is_same = |it: &PlaceId| match program[*it].listing {
                Listing::Match => is_match && program[*it].span == *span,
                _ => !is_match && *program[*it].subject == **subject,
            };
            let mut same: Vec<_> =
                by_start.get(&start(span)).into_iter().flatten().copied().filter(is_same).collect();
            if same.is_empty() && is_match {
                // The desugarer gives a lazy pattern the position of something around it.
                same.extend(matches.iter().filter(|&&it| encloses(&program[it].span, span)));
            } else {
                claimed.extend(same.iter().copied());
            }
            all.push(self.local(module, local, &same));
        }
        for &id in uses.iter().filter(|it| !claimed.contains(*it)) {
            let place = &program[id];
            if place.listing == Listing::Always || self.solution.throws.contains_key(&id) {
                let (span, subject, declaration) = (
                    place.span.clone(),
                    place.subject.to_string(),
                    declared(&program[place.owner].name).to_owned(),
                );
                let open = Obligation {
                    span,
                    subject,
                    declaration,
                    verdict: Verdict::Unknown,
                    counterexample: None,
                    obstacle: None,
                    explanation: Explanation::default(),
                };
                all.push(self.judge(open, &[id]));
            }
        }
        all.sort_by(|a, b| a.span.cmp(&b.span));
        all
    }

    fn local(&self, module: usize, local: &LocalPlace, places: &[PlaceId]) -> Obligation {
        let alone = &local.obligation;
        let mut judged = self.judge(
            Obligation { verdict: Verdict::Unknown, counterexample: None, ..alone.clone() },
            places,
        );
        let root = self.callable.get(&(module, alone.declaration.trim_matches(['(', ')'])));
        let is_run =
            |it: &PlaceId| self.solution.demanded.contains(it) && !self.linked.program[*it].in_loop;
        match (alone.verdict, root) {
            (Verdict::Safe, _) if !judged.explanation.unreachable => {
                let needs = judged.explanation.needs;
                let reason = match &needs {
                    Some(needs) => format!("it needs {needs}, which the code around it ensures"),
                    None => "the tests around it keep it from being reached".to_owned(),
                };
                judged = Obligation {
                    explanation: Explanation {
                        reason: Some(reason),
                        needs,
                        ..Explanation::default()
                    },
                    ..alone.clone()
                };
            }
            // What is in a local function, a lambda or a loop may never be run, whatever its guards allow.
            (Verdict::Fails, Some(&root))
                if judged.verdict == Verdict::Unknown
                    && !local.enclosed
                    && places.iter().all(is_run)
                    && self.stands(alone, root) =>
            {
                let explanation = Explanation {
                    needs: judged.explanation.needs,
                    entry: Some(self.entry(root)),
                    ..Explanation::default()
                };
                judged = Obligation { explanation, ..alone.clone() };
            }
            _ => {}
        }
        judged
    }

    /// Whether the match checker's counterexample is a call that outside code can write and that gets
    /// to the place. It knows nothing of what an action does before that.
    fn stands(&self, alone: &Obligation, root: usize) -> bool {
        let (program, Some(example)) = (&self.linked.program, &alone.counterexample) else {
            return false;
        };
        let words: Vec<_> = example.input.split(|it: char| " ()[],".contains(it)).collect();
        let callable = self.linked.roots[root].callable.as_ref();
        let (parameters, result) =
            callable.map_or((&[][..], None), |it| (it.1.parts().0, Some(it.1.parts().1)));
        let is_action = match result {
            Some(Ty::Applied(family, _)) => {
                ACTIONS.iter().any(|it| program[*family].name.starts_with(it))
            }
            other => matches!(other, Some(Ty::Other)),
        };
        let is_ambiguous =
            words.contains(&"_") && parameters.iter().any(|it| matches!(it, Ty::Constraint(_)));
        let is_own_match = alone.subject.contains(' ') && alone.span.column == 1;
        (is_own_match || !is_action)
            && !is_ambiguous
            && !words.iter().any(|it| self.hidden_constructors.contains(it))
    }

    /// The obligation comes as unknown. It is safe if none of the places, which together are it, throws.
    fn judge(&self, mut obligation: Obligation, places: &[PlaceId]) -> Obligation {
        let program = &self.linked.program;
        let Some(&first) = places.first() else {
            obligation
                .obstacle
                .get_or_insert_with(|| "it is in code that the prover does not follow".to_owned());
            return obligation;
        };
        let needs = program[first].needs.clone();
        let Some(blame) = places.iter().find_map(|it| self.solution.throws.get(it)) else {
            let unreachable =
                places.iter().all(|&it| !self.solution.entered[program[it].owner.index()]);
            let reason = match &needs {
                _ if unreachable => format!("no entry point leads to ‘{}’", obligation.declaration),
                Some(needs) => {
                    format!("it needs {needs}, which follows from {}", self.grounds(first))
                }
                None => format!("it is never reached, which follows from {}", self.grounds(first)),
            };
            let explanation =
                Explanation { reason: Some(reason), unreachable, needs, ..Explanation::default() };
            return Obligation {
                verdict: Verdict::Safe,
                obstacle: None,
                explanation,
                ..obligation
            };
        };
        let mut explanation = Explanation {
            needs,
            entry: Some(self.entry(blame.root)),
            chain: self.chain(blame),
            ..Explanation::default()
        };
        let is_exact = places.len() == 1;
        if let Some((root, input)) = self.crashes.get(&first).filter(|_| is_exact) {
            explanation.chain.retain(|_| *root == blame.root);
            explanation.entry = Some(self.entry(*root));
            let counterexample = Some(Counterexample {
                input: input.clone(),
                conditions: Vec::new(),
                confirmed: true,
            });
            return Obligation {
                verdict: Verdict::Fails,
                counterexample,
                obstacle: None,
                explanation,
                ..obligation
            };
        }
        let lost = match blame.cause {
            Origin::Budget => "the prover's budget ran out".to_owned(),
            Origin::Outside(code) if program[code].name.starts_with("$f") => {
                "not shown for all uses of an instance".to_owned()
            }
            Origin::Outside(code) if program.is_own(code) && !program[code].name.is_empty() => {
                format!("not shown for all callers of ‘{}’", declared(&program[code].name))
            }
            Origin::Outside(_) => "not shown for a function that unseen code may call".to_owned(),
            cause => {
                let call =
                    if let Origin::Call(site) = cause { Some(&program[site].span) } else { None };
                let span = call
                    .or(explanation.chain.last().map(|it| &it.span))
                    .unwrap_or(&obligation.span)
                    .clone();
                format!("not shown at {}", position(explanation.lost_at.insert(span)))
            }
        };
        let obstacle = Some(format!(
            "needs {}; {lost}",
            explanation.needs.as_deref().unwrap_or("not to be reached")
        ));
        Obligation { obstacle, explanation, ..obligation }
    }

    /// "the code of ‘f’ and its calls at A.hs:3 and A.hs:9"
    fn grounds(&self, place: PlaceId) -> String {
        let owner = self.linked.program[place].owner;
        let code = format!("the code of ‘{}’", declared(&self.linked.program[owner].name));
        let mut calls: Vec<_> = self
            .calls
            .get(&owner)
            .into_iter()
            .flatten()
            .take(CALLS_SHOWN + 1)
            .map(|it| position(it))
            .collect();
        calls.dedup();
        if calls.len() > CALLS_SHOWN {
            calls[CALLS_SHOWN] = "elsewhere".to_owned();
        }
        match &calls[..] {
            [] => code,
            [only] => format!("{code} and its call at {only}"),
            [first @ .., last] => {
                format!("{code} and its calls at {} and {last}", first.join(", "))
            }
        }
    }

    fn entry(&self, root: usize) -> EntryPoint {
        let root = &self.linked.roots[root];
        let module =
            self.summaries[root.callable.as_ref().map_or(root.home, |it| it.0)].module.clone();
        let name = &self.linked.program[root.code].name;
        EntryPoint {
            module,
            name: name
                .strip_prefix("$f")
                .map_or_else(|| declared(name).to_owned(), |it| format!("instance {it}")),
        }
    }

    /// The calls of the program's own functions, less the rounds of any recursion.
    fn chain(&self, blame: &Blame) -> Vec<Call> {
        let program = &self.linked.program;
        let mut kept = Vec::new();
        for site in
            blame.sites.iter().map(|&it| &program[it]).filter(|it| program.is_own(it.callee))
        {
            match kept
                .iter()
                .position(|earlier: &&crate::program::Site| earlier.callee == site.callee)
            {
                Some(earlier) => kept.truncate(earlier + 1),
                None => kept.push(site),
            }
        }
        kept.into_iter()
            .map(|it| Call {
                span: it.span.clone(),
                callee: declared(&program[it.callee].name).to_owned(),
            })
            .collect()
    }
}
