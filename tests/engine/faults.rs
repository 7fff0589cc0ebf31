//! A host that fails, a user who cancels, and dumps for the bug report.

use std::cell::Cell;
use std::fs;
use std::path::Path;

use airtight_driver::replay;
use airtight_toy::Toy;
use airtight_wire::{Host, Question};
use serde_json::{Value, json};

use crate::{SAMPLE_VERDICTS, foreign, job, report_on, sample, verdicts};

type Answer = Result<String, String>;

/// A toy whose answers go through a function.
pub struct Tampered<F>(Toy, F);

impl<F: FnMut(&mut Toy, &[i64]) -> Answer> Tampered<F> {
    pub fn new(toy: Toy, answer: F) -> Self {
        Self(toy, answer)
    }
}

impl<F: FnMut(&mut Toy, &[i64]) -> Answer> Host for Tampered<F> {
    fn ask(&mut self, question: &[i64]) -> Answer {
        self.1(&mut self.0, question)
    }
}

/// Asks about the sample's `G`, which only its second function uses.
fn asks_about_gadt(question: &[i64]) -> bool {
    let family = sample().program.data.iter().position(|it| it.name == "G").unwrap();
    question == [Question::Family as i64, family as i64]
}

fn with_unchecked(function: usize) -> [&'static str; 3] {
    let mut expected = SAMPLE_VERDICTS;
    expected[function] = "unchecked";
    expected
}

#[test]
fn a_failing_host_costs_only_the_match_that_asked() {
    type Failure = fn() -> Answer;
    let failures: [(Failure, &str); 3] = [
        (|| Err("out of cheese".to_owned()), "out of cheese"),
        (|| Ok("{".to_owned()), "EOF"),
        (|| panic!("a bug in the host"), "a bug in the host"),
    ];
    for (fail, cause) in failures {
        let mut host = Tampered::new(sample(), |toy: &mut Toy, question: &[i64]| {
            if asks_about_gadt(question) { fail() } else { toy.ask(question) }
        });
        let report = job(&sample()).check(&mut host).unwrap().report;
        assert_eq!(verdicts(&report), with_unchecked(1));
        let message = &report.matches[1].warnings[0].message;
        assert!(message.contains(cause) && message.contains("dump=DIR"), "{message}");
    }
}

#[test]
fn no_single_lost_answer_changes_a_verdict_in_silence() {
    for lost in 0..report_on(sample()).stats.callbacks {
        let mut asked = 0;
        let mut host = Tampered::new(sample(), |toy: &mut Toy, question: &[i64]| {
            asked += 1;
            if asked == lost + 1 { Err("lost".to_owned()) } else { toy.ask(question) }
        });
        let actual = verdicts(&job(&sample()).check(&mut host).unwrap().report);
        assert!((0..3).any(|it| actual == with_unchecked(it)), "answer {lost}: {actual:?}");
    }
}

#[test]
fn a_drill_costs_only_the_first_match() {
    for drill in ["fault=panic", "fault=z3", "fault=callback"] {
        let mut toy = sample();
        toy.request["options"] = json!(["inspect", drill]);
        assert_eq!(verdicts(&report_on(toy)), with_unchecked(0), "{drill}");
    }
}

/// Cancels once it has been polled a number of times.
struct Impatient {
    toy: Toy,
    patience: Cell<i64>,
    late_questions: usize,
}

impl Host for Impatient {
    fn ask(&mut self, question: &[i64]) -> Answer {
        self.late_questions += usize::from(self.patience.get() < 0);
        self.toy.ask(question)
    }

    fn cancelled(&self) -> bool {
        self.patience.set(self.patience.get() - 1);
        self.patience.get() < 0
    }
}

#[test]
fn cancelling_stops_a_check_wherever_it_is() {
    let check = |patience| {
        let mut host =
            Impatient { toy: sample(), patience: Cell::new(patience), late_questions: 0 };
        let error = job(&sample()).check(&mut host).err().map(|it| it.to_string());
        (error, host.late_questions, patience - host.patience.get())
    };
    let (error, _, polls) = check(i64::MAX);
    assert_eq!(error, None);
    assert!(polls as u64 > report_on(sample()).stats.callbacks, "only a question leads to a poll");
    for patience in (0..polls).step_by(3) {
        assert_eq!(check(patience), (Some("interrupted".to_owned()), 0, patience + 1));
    }
}

#[test]
fn the_cancel_flag_crosses_the_c_interface() {
    let request = sample().request.to_string();
    assert_eq!(
        foreign::with_callback(request.as_bytes(), &mut sample(), 1),
        Err("interrupted".to_owned())
    );
}

fn dump(name: &str) -> Value {
    let folder =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{}", std::process::id()));
    let mut toy = sample();
    toy.request["options"] = json!(["inspect", format!("dump={}", folder.display())]);
    foreign::with_callback(toy.request.to_string().as_bytes(), &mut toy, 0).unwrap();
    let file = fs::read_dir(&folder).unwrap().next().unwrap().unwrap().path();
    let text = fs::read_to_string(file).unwrap();
    fs::remove_dir_all(folder).unwrap();
    serde_json::from_str(&text).unwrap()
}

#[test]
fn a_dump_replays_to_the_same_report() {
    let (replayed, direct) = (replay(&dump("whole").to_string()).unwrap(), report_on(sample()));
    assert_eq!(verdicts(&replayed), SAMPLE_VERDICTS);
    assert_eq!((replayed.matches, replayed.functions), (direct.matches, direct.functions));
}

#[test]
fn a_dump_that_lacks_an_answer_loses_one_match() {
    let mut dump = dump("lacking");
    dump["answers"].as_array_mut().unwrap().retain(|entry| {
        !asks_about_gadt(&serde_json::from_value::<Vec<i64>>(entry[0].clone()).unwrap())
    });
    assert_eq!(verdicts(&replay(&dump.to_string()).unwrap()), with_unchecked(1));
}

#[test]
fn a_dump_from_a_later_version_is_refused() {
    let mut dump = dump("later");
    dump["version"] = json!(999);
    assert!(replay(&dump.to_string()).unwrap_err().to_string().contains("version 999"));
    assert!(replay("{}").unwrap_err().to_string().contains("not an Airtight dump"));
}
