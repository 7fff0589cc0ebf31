//! What `evaluatedness` and `trace` share: choosing the functions and heading each one.

use std::collections::BTreeSet;

use airtight_wire::report::{Inspection, ModuleReport, Warning};
use anyhow::{Result, bail};
use serde_json::{Value, json};

use crate::analysis::{Analysis, Purpose};
use crate::args::{DataFormat, Subject};
use crate::output;
use crate::output::terminal::{bold, faint};
use crate::source::location;
use crate::status::Status;

pub struct Function<'a> {
    pub inspection: &'a Inspection,
    /// Those of its own clauses, not of the matches inside them.
    pub warnings: Vec<&'a Warning>,
}

pub struct View {
    /// How to read the text, printed once after it.
    pub legend: &'static str,
    pub text: fn(&Function) -> String,
    /// The fields to add to a function's name, span and arguments.
    pub json: fn(&Function) -> Value,
}

pub fn run(subject: &Subject, view: &View) -> Result<Status> {
    let files = subject.file.as_slice();
    let mut analysis = Analysis::run(files, &subject.settings, Purpose::Inspect)?;
    if !files.is_empty() {
        analysis.narrow_to(files)?;
    }
    let mut functions: Vec<_> = analysis.modules.iter().flat_map(functions).collect();
    if let Some(wanted) = &subject.function {
        let known: BTreeSet<&str> = functions.iter().map(|it| &*it.inspection.name).collect();
        functions.retain(|it| bare(&it.inspection.name) == bare(wanted));
        if let (true, [module]) = (functions.is_empty(), &analysis.modules[..]) {
            let known = match Vec::from_iter(known).join(", ") {
                none if none.is_empty() => "It has none at all.".to_owned(),
                names => format!("Its functions are: {names}"),
            };
            bail!("there is no function ‘{wanted}’ with arguments in {}.\n{known}", module.file);
        }
    }
    let result = match subject.format {
        DataFormat::Text if analysis.modules.is_empty() => String::new(),
        DataFormat::Text if functions.is_empty() => "There is no function to show.\n".to_owned(),
        DataFormat::Text => {
            let sections = functions.iter().map(|it| {
                let Inspection { name, span, .. } = it.inspection;
                format!("{}  {}\n\n{}\n", bold(name), faint(location(span)), (view.text)(it))
            });
            sections.collect::<String>() + &faint(view.legend) + "\n"
        }
        DataFormat::Json => {
            let functions = functions.iter().map(|it| {
                let Inspection { name, span, arguments, .. } = it.inspection;
                let common = json!({"name": name, "span": span, "arguments": arguments});
                output::joined(common, (view.json)(it))
            });
            output::document(&analysis, json!({"functions": Value::from_iter(functions)}))
        }
    };
    output::deliver(&subject.settings.destination, &result)?;
    Ok(analysis.conclude(Status::Clean))
}

fn functions(module: &ModuleReport) -> impl Iterator<Item = Function<'_>> {
    // A plain value has nothing to match on.
    let matching =
        module.functions.iter().filter(|it| !it.arguments.is_empty() || it.trace.len() > 1);
    matching.map(|inspection| {
        let own = module.matches.iter().filter(|it| it.span == inspection.span);
        Function { inspection, warnings: own.flat_map(|it| &it.warnings).collect() }
    })
}

/// An operator without its parentheses.
fn bare(name: &str) -> &str {
    name.trim_start_matches('(').trim_end_matches(')')
}

impl Function<'_> {
    /// The function applied to patterns.
    pub fn call(&self, patterns: &[String]) -> String {
        let name = bare(&self.inspection.name);
        let is_operator = !name.starts_with(|it: char| it.is_alphabetic() || it == '_');
        let head = if is_operator { format!("({name})") } else { name.to_owned() };
        [&[head], patterns].concat().join(" ")
    }
}
