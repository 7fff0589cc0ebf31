//! The summaries of all components as one program, and the prover's verdicts on it.

pub mod compiled;
pub mod stored;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;

use airtight_audit::Entries;
use airtight_wire::report::{self, ModuleReport, Obligation, Span};
use airtight_wire::summary::{Node, Summary};
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::files;
use crate::ghc::messages;

/// What GHC calls every unit that is given no name.
const NAMELESS: &str = "main";

#[derive(Clone, Default, Hash, Serialize, Deserialize)]
pub struct Program {
    /// GHC's version.
    pub compiler: String,
    /// Why some modules are missing.
    pub errors: Vec<String>,
    pub modules: Vec<Member>,
}

#[derive(Clone, Default, Hash, Serialize, Deserialize)]
pub struct Member {
    pub summary: PathBuf,
    /// Of the summary's text.
    pub checksum: String,
    /// The position in the project of the run of GHC that compiled it.
    pub component: usize,
    /// Whether its exports, or its `main`, are entry points.
    pub entry: bool,
    /// The path from the project's folder, for each file that the summary names.
    pub paths: BTreeMap<String, String>,
    /// Those of these files that the user did not write.
    pub generated: BTreeSet<String>,
}

impl Program {
    /// One for each module, with nameless components told apart.
    pub fn summaries(&self) -> Result<Vec<Summary>> {
        let read = |member: &Member| {
            let text = files::read_text(&member.summary)?;
            let damaged = || format!("cannot use the summary {}", member.summary.display());
            let mut summary = Summary::parse(&text).with_context(damaged)?;
            ensure!(
                files::checksum(&text) == member.checksum,
                "{}: it is damaged, or was changed after it was written",
                damaged()
            );
            let core = &mut summary.core;
            let units = core.names.iter_mut().map(|it| &mut it.unit).chain([&mut core.unit]);
            for unit in units.filter(|it| *it == NAMELESS) {
                *unit = format!("{NAMELESS} {}", member.component);
            }
            Ok(summary)
        };
        self.modules.iter().map(read).collect()
    }

    /// The verdicts on the user's own modules, from the named entry points or else from all.
    pub fn judge(&self, summaries: &[Summary], named: &[String]) -> Result<Vec<ModuleReport>> {
        let incomplete = !self.errors.is_empty();
        let modules = (0..self.modules.len()).filter(|&it| self.modules[it].entry).collect();
        // The missing module may be the one that defines them.
        let named = if incomplete { Vec::new() } else { named.to_vec() };
        let audited = airtight_audit::audit(summaries, &Entries { modules, named, incomplete })?;
        let atlas = Atlas::new(&self.modules, summaries);
        let reports = audited.modules.into_iter().enumerate().filter_map(|(index, mut places)| {
            let (member, summary) = (&self.modules[index], &summaries[index]);
            places.retain(|it| !member.generated.contains(&it.span.file));
            places.iter_mut().for_each(|it| atlas.localise(index, it));
            // A generator's LINE pragmas lead back to the user's file.
            let file = match member.generated.contains(&summary.file) {
                true => places.first()?.span.file.clone(),
                false => member.path(&summary.file),
            };
            messages::holds_code(&file).then(|| ModuleReport {
                version: report::VERSION,
                module: summary.module.clone(),
                file,
                compiler: self.compiler.clone(),
                obligations: places,
                ..ModuleReport::default()
            })
        });
        Ok(reports.collect())
    }
}

impl Member {
    fn path(&self, file: &str) -> String {
        self.paths.get(file).map_or(file, String::as_str).to_owned()
    }
}

/// Finds the file that a span means. GHC names it from its package's folder, and a chain of calls
/// may cross packages that each have a `src/Lib.hs`.
struct Atlas<'p> {
    members: &'p [Member],
    summaries: &'p [Summary],
    /// For each of GHC's names, a module for each file that goes by it.
    namesakes: HashMap<&'p str, BTreeMap<&'p str, usize>>,
}

impl<'p> Atlas<'p> {
    fn new(members: &'p [Member], summaries: &'p [Summary]) -> Self {
        let mut namesakes = HashMap::<_, BTreeMap<_, _>>::new();
        for (index, member) in members.iter().enumerate() {
            for (name, path) in &member.paths {
                namesakes.entry(&**name).or_default().insert(&**path, index);
            }
        }
        Self { members, summaries, namesakes }
    }

    fn localise(&self, home: usize, place: &mut Obligation) {
        let explanation = &mut place.explanation;
        let calls = explanation.chain.iter_mut().map(|it| &mut it.span);
        for span in calls.chain(&mut explanation.lost_at) {
            let module = if *span == place.span { home } else { self.caller(span).unwrap_or(home) };
            span.file = self.members[module].path(&span.file);
        }
        place.span.file = self.members[home].path(&place.span.file);
    }

    fn caller(&self, call: &Span) -> Option<usize> {
        let candidates = self.namesakes.get(&*call.file)?;
        let position = [call.line, call.column, call.end_line, call.end_column];
        let is_call = |it: &Node| matches!(it, Node::Global(_, Some(at)) if at[1..] == position);
        let has_call = |it: &usize| self.summaries[*it].core.nodes.iter().any(is_call);
        candidates.values().copied().find(|it| candidates.len() == 1 || has_call(it))
    }
}
