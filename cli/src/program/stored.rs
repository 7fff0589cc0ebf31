//! A folder of summaries, from which a program is audited again without GHC or its source.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::Path;

use airtight_wire::summary::Summary;
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::{Member, Program};
use crate::files;

const VERSION: u32 = 1;
/// Lists the summaries, and says what they cannot: which belong together, and which are entry points.
const INDEX: &str = "program.json";
const ENDING: &str = ".summary.json";

#[derive(Serialize, Deserialize)]
struct Index<Contents> {
    version: u32,
    #[serde(flatten)]
    program: Contents,
}

/// Takes the place of a program that the folder holds, and touches nothing else in it.
pub fn write(program: &Program, folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
    let earlier = read_index(folder).map(|it| it.modules).unwrap_or_default();
    let mut program = program.clone();
    for member in &mut program.modules {
        let own = member.summary.file_name().unwrap_or_default().display();
        let name = format!("{}-{own}", member.component);
        files::replace(&folder.join(&name), files::read_text(&member.summary)?.as_bytes())?;
        member.summary = name.into();
    }
    let index = serde_json::to_string_pretty(&Index { version: VERSION, program: &program })?;
    files::replace(&folder.join(INDEX), (index + "\n").as_bytes())?;
    let current: HashSet<_> = program.modules.iter().map(|it| folder.join(&it.summary)).collect();
    for outdated in earlier.iter().filter(|it| !current.contains(&it.summary)) {
        _ = fs::remove_file(&outdated.summary);
    }
    Ok(())
}

/// Also takes a folder that the plugin's `summary=DIR` filled, which has no index.
pub fn read(folder: &Path) -> Result<(Program, Vec<Summary>)> {
    if folder.join(INDEX).exists() {
        let program = read_index(folder)?;
        let summaries = program.summaries()?;
        return Ok((program, summaries));
    }
    let shown = folder.display();
    let mut program = Program { compiler: "unknown".to_owned(), ..Program::default() };
    for entry in fs::read_dir(folder).with_context(|| format!("cannot read the folder {shown}"))? {
        let summary = entry?.path();
        if summary.to_string_lossy().ends_with(ENDING) {
            let checksum = files::checksum(&files::read_text(&summary)?);
            program.modules.push(Member { summary, checksum, ..Member::default() });
        }
    }
    ensure!(!program.modules.is_empty(), "there is no summary in {shown}");
    program.modules.sort_by(|a, b| a.summary.cmp(&b.summary));
    let summaries = program.summaries()?;
    let executables: HashSet<_> =
        summaries.iter().filter(|it| it.core.main.is_some()).map(|it| &it.core.unit).collect();
    for (member, Summary { core, .. }) in program.modules.iter_mut().zip(&summaries) {
        member.entry = core.main.is_some() || !executables.contains(&core.unit);
    }
    let absent = absent_modules(&summaries).into_iter();
    program.errors.extend(absent.map(|it| format!("{shown} has no summary of the module {it}")));
    Ok((program, summaries))
}

fn read_index(folder: &Path) -> Result<Program> {
    #[derive(Deserialize)]
    struct Unread {}

    let file = folder.join(INDEX);
    let (text, shown) = (files::read_text(&file)?, file.display());
    let damaged = || format!("{shown} is damaged, or is not an index of summaries");
    let Index::<Unread> { version, .. } = serde_json::from_str(&text).with_context(damaged)?;
    ensure!(
        version <= VERSION,
        "{shown} has version {version}, and this Airtight reads up to {VERSION}"
    );
    let Index::<Program> { mut program, .. } = serde_json::from_str(&text).with_context(damaged)?;
    for Member { summary, .. } in &mut program.modules {
        let is_beside = summary.file_name().is_some_and(|it| it == summary.as_os_str());
        ensure!(is_beside && summary.to_string_lossy().ends_with(ENDING), damaged());
        *summary = folder.join(&summary);
    }
    Ok(program)
}

/// Those of the program's own that its code refers to.
fn absent_modules(summaries: &[Summary]) -> BTreeSet<&str> {
    let present: HashSet<_> = summaries.iter().map(|it| (&it.core.unit, &it.module)).collect();
    let units: HashSet<_> = present.iter().map(|it| it.0).collect();
    let names = summaries.iter().flat_map(|it| &it.core.names);
    // GHC starts a program from a module of its own, ":Main".
    let own = names.filter(|it| units.contains(&it.unit) && !it.module.starts_with(':'));
    own.filter(|it| !present.contains(&(&it.unit, &it.module))).map(|it| &*it.module).collect()
}
