//! What the command says beside its result: errors, notes and progress.

use std::time::{Duration, Instant};

use console::style;
use indicatif::{ProgressBar, ProgressState, ProgressStyle};

/// A run shorter than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(700);

pub fn complain(text: &str) {
    eprintln!("{} {}", style("airtight:").for_stderr().red().bold(), text.trim_end());
}

pub fn note(text: &str) {
    eprintln!("{} {text}", style("airtight: note:").for_stderr().cyan().bold());
}

/// One line on a terminal's standard error, gone when this is dropped.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn start(activity: &str) -> Self {
        let (begun, activity) = (Instant::now(), activity.to_owned());
        let heading = move |_: &ProgressState, line: &mut dyn std::fmt::Write| {
            if begun.elapsed() >= PATIENCE {
                _ = write!(line, "{activity} ({} s)", begun.elapsed().as_secs());
            }
        };
        let look = ProgressStyle::with_template("{heading} {wide_msg:.dim}").expect("valid");
        let bar = ProgressBar::new_spinner().with_style(look.with_key("heading", heading));
        bar.enable_steady_tick(Duration::from_millis(200));
        Self(bar)
    }

    pub fn reach(&self, step: &str) {
        if self.0.elapsed() >= PATIENCE {
            self.0.set_message(step.to_owned());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
