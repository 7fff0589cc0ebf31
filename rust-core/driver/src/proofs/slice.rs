//! Picks the declarations that bear on a gap: those that hold it, their callers, and what those call.
//!
//! Any choice is sound. A declaration with a caller that is left out may be given anything, and one
//! that is itself left out is known by its type, as an import is.

use std::ops::Index;

use airtight_audit::matches::Callers;
use airtight_wire::report::Span;
use airtight_wire::{Declaration, Handle, Host, Question};
use anyhow::Result;
use indexmap::{IndexMap, IndexSet};

use super::ask;

/// Lines of source: of the declarations that hold a gap, of their callers, and of what all those call.
const HOLDER_LINES: usize = 500;
const CALLER_LINES: usize = 300;
pub const CALLEE_LINES: usize = 100;

/// Declarations, by their indices.
pub struct Slice {
    pub holders: Vec<usize>,
    /// With the holders.
    pub members: Vec<usize>,
    /// Those to call with anything.
    pub roots: Vec<usize>,
}

/// As much of the module's declarations as has been asked about.
pub struct Outline<'h> {
    pub host: &'h mut dyn Host,
    declarations: IndexMap<usize, Declaration>,
    answers: IndexMap<(i64, i64), Vec<usize>>,
}

pub fn lines(declaration: &Declaration) -> usize {
    let lines = |it: &Span| it.end_line.saturating_sub(it.line) as usize + 1;
    declaration.spans.iter().map(lines).sum()
}

impl Index<usize> for Outline<'_> {
    type Output = Declaration;

    fn index(&self, index: usize) -> &Declaration {
        &self.declarations[&index]
    }
}

impl<'h> Outline<'h> {
    pub fn new(host: &'h mut dyn Host) -> Self {
        Self { host, declarations: IndexMap::new(), answers: IndexMap::new() }
    }

    fn related(&mut self, question: Question, subject: i64) -> Result<Vec<usize>> {
        let key = (question as i64, subject);
        if !self.answers.contains_key(&key) {
            let found: Vec<Declaration> = ask(self.host, question, [subject])?;
            self.answers.insert(key, found.iter().map(|it| it.index).collect());
            self.declarations.extend(found.into_iter().map(|it| (it.index, it)));
        }
        Ok(self.answers[&key].clone())
    }

    /// There are several if a splice made them, and none for a rule or for code that a splice runs.
    pub fn holders(&mut self, place: Handle) -> Result<Vec<usize>> {
        self.related(Question::Holders, place.into())
    }

    /// The name of the one declaration that holds a span.
    pub fn name_at(&self, inner: &Span) -> Option<&str> {
        let holds = |outer: &Span| {
            outer.file == inner.file && (outer.line..=outer.end_line).contains(&inner.line)
        };
        let mut holders = self.declarations.values().filter(|it| it.spans.iter().any(holds));
        let only = holders.next().filter(|it| it.spans.len() == 1 && holders.next().is_none())?;
        Some(&*only.name).filter(|it| !it.is_empty())
    }

    fn size<'i>(&self, indices: impl IntoIterator<Item = &'i usize>) -> usize {
        indices.into_iter().map(|&it| lines(&self[it])).sum()
    }

    /// None if the holders alone are too large.
    pub fn slice(&mut self, holders: &[usize], callers: Callers) -> Result<Option<Slice>> {
        if self.size(holders) > HOLDER_LINES {
            return Ok(None);
        }
        let mut members: IndexSet<_> = holders.iter().copied().collect();
        let roots = match callers {
            Callers::Followed => self.add_callers(&mut members)?,
            Callers::Ignored => holders.to_vec(),
        };
        self.add_callees(&mut members)?;
        Ok(Some(Slice { holders: holders.to_vec(), members: members.into_iter().collect(), roots }))
    }

    /// Nearest first, and for each declaration all or none. Gives the roots.
    fn add_callers(&mut self, members: &mut IndexSet<usize>) -> Result<Vec<usize>> {
        let (mut roots, mut followed, mut room) = (Vec::new(), Vec::new(), CALLER_LINES);
        while let Some(&member) = members.get_index(roots.len() + followed.len()) {
            let callers = match self[member].open {
                true => Vec::new(),
                false => self.related(Question::Callers, member as i64)?,
            };
            let more = self.size(callers.iter().filter(|it| !members.contains(*it)));
            if callers.is_empty() || more > room {
                roots.push(member);
            } else {
                room -= more;
                members.extend(&callers);
                followed.push((member, callers));
            }
        }
        // Functions that only call each other are unused, and so taken as they stand.
        let mut used = roots.clone();
        while let Some(at) = followed.iter().position(|it| it.1.iter().any(|it| used.contains(it)))
        {
            used.push(followed.remove(at).0);
        }
        roots.extend(followed.iter().map(|it| it.0));
        Ok(roots)
    }

    /// Nearest first.
    fn add_callees(&mut self, members: &mut IndexSet<usize>) -> Result<()> {
        let (mut next, mut room) = (0, CALLEE_LINES);
        while let Some(&member) = members.get_index(next) {
            for callee in self.related(Question::Callees, member as i64)? {
                if lines(&self[callee]) <= room && members.insert(callee) {
                    room -= lines(&self[callee]);
                }
            }
            next += 1;
        }
        Ok(())
    }
}
