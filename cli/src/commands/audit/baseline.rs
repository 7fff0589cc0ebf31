//! The places that a project lives with for now, so that only new ones fail its audit.
//!
//! An entry has no position. It names a place by what neither moving nor reformatting changes.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::collections::BTreeMap;
use std::path::Path;

use airtight_wire::report::{Obligation, Verdict};
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::place::{self, Place, Standing};
use crate::files;
use crate::tokens::{Kind, Token};

const VERSION: u32 = 1;
/// Of a long string, so that an entry fits on a line.
const NEAR_LENGTH: usize = 40;
/// No operand follows a place across these.
const BOUNDARIES: [&str; 10] = ["=", "|", "->", "<-", "::", "where", "then", "else", "of", "in"];

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Entry {
    pub file: String,
    declaration: String,
    subject: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    near: String,
    verdict: Verdict,
}

#[derive(Deserialize)]
struct Stored<Places> {
    version: u32,
    places: Places,
}

impl Entry {
    pub fn of(place: &Place) -> Self {
        let Obligation { span, declaration, subject, verdict, .. } = place.obligation.clone();
        Self { file: span.file, declaration, subject, near: place.near.clone(), verdict }
    }

    /// "‘head’ in ‘first’, near ‘xs’"
    pub fn description(&self) -> String {
        let name = place::name(&self.subject, &self.declaration);
        if self.near.is_empty() { name } else { format!("{name}, near ‘{}’", self.near) }
    }

    /// All but the verdict.
    pub fn identity(&self) -> String {
        [&*self.file, &self.declaration, &self.subject, &self.near].join("\n")
    }

    fn group(&self) -> [String; 3] {
        [&self.file, &self.declaration, &self.subject].map(String::clone)
    }
}

pub fn read(file: &Path) -> Result<Vec<Entry>> {
    let shown = file.display();
    ensure!(file.exists(), "there is no baseline {shown}; write it with --write-baseline {shown}");
    let text = files::read_text(file)?;
    let damaged = || format!("{shown} is damaged, or is not an Airtight baseline");
    let Stored::<Option<serde::de::IgnoredAny>> { version, .. } =
        serde_json::from_str(&text).with_context(damaged)?;
    ensure!(
        version <= VERSION,
        "{shown} has version {version}, and this Airtight reads up to {VERSION}"
    );
    Ok(serde_json::from_str::<Stored<_>>(&text).with_context(damaged)?.places)
}

/// The entries of a baseline that is about to be replaced. One that a merge has damaged has none.
pub fn read_earlier(file: &Path) -> Result<Vec<Entry>> {
    if !file.is_file() {
        return Ok(Vec::new());
    }
    let text = files::read_text(file)?;
    // As when the option takes the name of a source file for its own.
    ensure!(
        text.trim().is_empty() || text.starts_with(['{', '<']) && text.contains("\"places\":"),
        "{} is not a baseline, and is left as it is",
        file.display()
    );
    Ok(read(file).unwrap_or_default())
}

/// Sorted, and one to a line, so that a diff shows just the places that came and went.
pub fn write(file: &Path, entries: &[Entry]) -> Result<()> {
    let mut entries = entries.to_vec();
    entries.sort();
    let lines = entries.iter().map(|it| Ok(format!("\n    {}", serde_json::to_string(it)?)));
    let lines = lines.collect::<Result<Vec<_>>>()?.join(",");
    let text = format!("{{\n  \"version\": {VERSION},\n  \"places\": [{lines}\n  ]\n}}\n");
    files::replace(file, text.as_bytes())
}

/// Gives each open place its standing, and gives back the entries that no place used.
///
/// An entry excuses one place. The closest pairs are made first.
pub fn compare(entries: Vec<Entry>, places: &mut [Place]) -> Vec<Entry> {
    let mut unused = BTreeMap::<_, Vec<_>>::new();
    entries.into_iter().for_each(|it| unused.entry(it.group()).or_default().push(it));
    let mut open: Vec<_> =
        places.iter_mut().filter(|it| it.is_open()).map(|it| (Entry::of(it), it)).collect();
    let likenesses: [fn(&str, &str) -> bool; 2] =
        [|a, b| a == b, |a, b| a.is_empty() || b.is_empty()];
    // Verdicts are ordered worst first.
    let changes =
        [(Equal, Standing::Known), (Less, Standing::Known), (Greater, Standing::Worsened)];
    for (is_alike, (change, standing)) in
        likenesses.into_iter().flat_map(|a| changes.map(|b| (a, b)))
    {
        open.retain_mut(|(now, place)| {
            let fits = |was: &Entry| {
                is_alike(&was.near, &now.near) && was.verdict.cmp(&now.verdict) == change
            };
            let Some(group) = unused.get_mut(&now.group()) else { return true };
            place.standing =
                group.iter().position(fits).map(|it| group.remove(it)).and(Some(standing));
            place.standing.is_none()
        });
    }
    open.into_iter().for_each(|(_, place)| place.standing = Some(Standing::New));
    unused.into_values().flatten().collect()
}

/// The first name or literal of a partial function's operand, or of a match.
pub fn near(place: &Obligation, tokens: &[Token]) -> String {
    let span = &place.span;
    let is_construct = place.subject.contains(' ');
    let from =
        if is_construct { (span.line, span.column) } else { (span.end_line, span.end_column) };
    let start = tokens.partition_point(|it| (it.line, it.column) < from);
    let indent =
        tokens.get(tokens.partition_point(|it| it.line < span.line)).map_or(0, |it| it.column);
    let is_code = |it: &&Token| it.kind != Kind::Comment;
    let mut previous = tokens[..start].iter().rfind(is_code).map(|it| it.kind);
    for token in tokens[start..].iter().filter(is_code) {
        let continues =
            token.line == from.0 || token.column > indent || previous == Some(Kind::Joiner);
        if !continues || token.kind == Kind::Closer || BOUNDARIES.contains(&&*token.text) {
            break;
        }
        if token.kind == Kind::Word && token.text != "case" {
            // A formatter may move a string's gaps.
            let unbroken = token.text.lines().next().unwrap_or_default();
            return unbroken.chars().take(NEAR_LENGTH).collect();
        }
        previous = Some(token.kind);
    }
    String::new()
}

#[cfg(test)]
mod tests {
    use airtight_wire::report::Explanation;

    use super::*;
    use Standing::{Known, New, Worsened};
    use Verdict::{Fails, Unknown};

    fn standings(was: &[(&str, Verdict)], now: &[(&str, Verdict)]) -> (Vec<Standing>, usize) {
        let obligation = |verdict| Obligation {
            span: Default::default(),
            subject: "head".into(),
            declaration: "f".into(),
            verdict,
            counterexample: None,
            obstacle: None,
            explanation: Explanation::default(),
        };
        let [fails, unknown] = [Fails, Unknown].map(obligation);
        let place = |&(near, verdict): &(&str, Verdict)| Place {
            near: near.into(),
            ..Place::new(if verdict == Fails { &fails } else { &unknown })
        };
        let mut places: Vec<_> = now.iter().map(place).collect();
        let stale = compare(was.iter().map(|it| Entry::of(&place(it))).collect(), &mut places);
        (places.iter().filter_map(|it| it.standing).collect(), stale.len())
    }

    #[test]
    fn an_entry_excuses_one_place_and_the_closest() {
        let (xs, ys) = (("xs", Unknown), ("ys", Unknown));
        assert_eq!(standings(&[xs], &[xs, xs]), (vec![Known, New], 0));
        assert_eq!(standings(&[xs], &[ys]), (vec![New], 1));
        assert_eq!(standings(&[xs], &[("", Unknown), xs]), (vec![New, Known], 0));
        assert_eq!(standings(&[xs], &[("", Unknown)]), (vec![Known], 0));
        assert_eq!(standings(&[xs], &[("xs", Fails)]), (vec![Worsened], 0));
        assert_eq!(standings(&[("xs", Fails)], &[xs]), (vec![Known], 0));
        assert_eq!(standings(&[("xs", Fails), xs], &[xs, ("xs", Fails)]), (vec![Known, Known], 0));
    }
}
