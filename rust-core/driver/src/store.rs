//! The files that users keep: reports, and dumps that replay without GHC.

use std::fs;
use std::path::Path;

use airtight_wire::Host;
use airtight_wire::dump::{self, Answer, Dump};
use airtight_wire::report::ModuleReport;
use anyhow::{Context, Result};
use indexmap::IndexMap;
use serde::Serialize;
use serde_json::value::RawValue;

use crate::module::{Checked, Job};

/// Passes questions on, if there is anyone to ask, and keeps the answers.
struct Recorder<'h> {
    host: Option<&'h mut dyn Host>,
    answers: IndexMap<Vec<i64>, Answer>,
}

impl Host for Recorder<'_> {
    fn ask(&mut self, question: &[i64]) -> Result<String, String> {
        let answer = self.answers.entry(question.to_vec()).or_insert_with(|| {
            let host = self.host.as_mut().ok_or("the dump does not hold the answer")?;
            RawValue::from_string(host.ask(question)?).map_err(|error| error.to_string())
        });
        answer.as_ref().map(|json| json.get().to_owned()).map_err(String::clone)
    }

    fn cancelled(&self) -> bool {
        self.host.as_ref().is_some_and(|host| host.cancelled())
    }
}

/// Checks a module and writes the files that its options ask for.
///
/// A file that cannot be written does not cost the warnings: it is told of in the notes.
pub fn check_and_store(
    json: &str,
    host: &mut dyn Host,
    notes: &mut Vec<String>,
) -> Result<Checked> {
    let job = Job::parse(json)?;
    let mut note = |outcome: Result<()>| {
        notes.extend(outcome.err().map(|error| format!("Airtight: {error:#}")))
    };
    let checked = match &job.options.dump {
        None => job.check(host),
        Some(folder) => {
            let mut recorder = Recorder { host: Some(host), answers: IndexMap::new() };
            let checked = job.check(&mut recorder);
            let dump = Dump {
                version: dump::VERSION,
                request: RawValue::from_string(json.to_owned())?,
                answers: recorder.answers.into_iter().collect(),
                report: checked.as_ref().ok().map(|it| it.report.clone()),
            };
            note(write(folder, &job, "dump.json", &dump));
            checked
        }
    }?;
    if let Some(folder) = &job.options.report {
        note(write(folder, &job, "json", &checked.report));
    }
    if let Some((folder, summary)) = job.options.summary.as_ref().zip(checked.summary.as_ref()) {
        note(write(folder, &job, "summary.json", summary));
    }
    notes.extend_from_slice(&checked.notes);
    if job.options.stats {
        notes.push(airtight_explain::message::stats(job.module(), &checked.report.stats));
    }
    Ok(checked)
}

/// Checks a dumped module again. A match that needs an answer which the dump lacks is "not checked".
pub fn replay(dump: &str) -> Result<ModuleReport> {
    let dump = Dump::parse(dump)?;
    let mut recorder = Recorder { host: None, answers: dump.answers.into_iter().collect() };
    Ok(Job::parse(dump.request.get())?.check(&mut recorder)?.report)
}

fn write(folder: &Path, job: &Job, extension: &str, contents: &impl Serialize) -> Result<()> {
    // A package can have many modules called Main, so the name also tells source files apart.
    let source = std::path::absolute(job.file()).unwrap_or_default();
    let hash =
        source.as_os_str().as_encoded_bytes().iter().fold(0x811C_9DC5_u32, |hash, &byte| {
            (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193)
        });
    let path =
        folder.join(format!("{}-{hash:08x}.{extension}", job.module().replace(['/', '\\'], "_")));
    let partial = path.with_extension(format!("{}.part", std::process::id()));
    let attempt = || -> Result<()> {
        fs::create_dir_all(folder)?;
        fs::write(&partial, serde_json::to_vec(contents)?)?;
        Ok(fs::rename(&partial, &path)?)
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}
