//! The command line.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};
use serde::{Deserialize, Deserializer};

/// Checks the pattern matches of Haskell files or of a cabal or Stack project, without editing them.
#[derive(Parser)]
#[command(name = "airtight", version, max_term_width = 100)]
#[command(after_help = "Examples:
  airtight check                                the project in this folder
  airtight check src/Parser.hs -- -XLambdaCase  one file, with flags for GHC
  airtight audit --format html -o audit.html    every place that could crash
  airtight compare --against ghc-9.4 Shapes.hs  what GHC itself says of the same matches
  airtight trace Shapes.hs area                 why a warning came

It supports every patch release of GHC 9.0, 9.6 and 9.10.
Exit status: 0 when clean, 1 with findings, 2 when it could not check.")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 100)]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report incomplete matches and clauses that never run
    #[command(after_help = "Examples:
  airtight check
  airtight check Shapes.hs -- -Wno-overlapping-patterns
  airtight check --format sarif -o airtight.sarif")]
    Check {
        #[arg(long, default_value = "text")]
        format: CheckFormat,
        #[command(flatten)]
        inputs: Inputs,
    },
    /// Prove each `error`, `head`, `div` and the like safe, or show an input that crashes it
    #[command(after_help = "Examples:
  airtight audit
  airtight audit Shapes.hs | grep -v ': safe'
  airtight audit --format html -o audit.html
  airtight audit --write-baseline known.json
  airtight audit --baseline known.json --fail-on unknown --format github

A comment on a place's line, or above it, accepts it:  -- airtight: accept: REASON
airtight.toml can hold entry, exclude, baseline and fail-on.")]
    Audit(Audit),
    /// Line up the warnings of real compilers beside Airtight's, match by match
    #[command(after_help = "Examples:
  airtight compare Shapes.hs
  airtight compare --against ghc-8.8.4 --against ghc-9.10 Shapes.hs
  airtight compare --against ghc --format html -o compare.html")]
    Compare {
        /// A compiler to run without the plugin; repeatable [default: the GHC 8.8.4 of `make matrix`]
        #[arg(long, value_name = "GHC", value_hint = ValueHint::CommandName)]
        against: Vec<PathBuf>,
        #[arg(long, default_value = "text")]
        format: CompareFormat,
        #[command(flatten)]
        inputs: Inputs,
    },
    /// Show which arguments, and which parts of them, matching forces
    #[command(after_help = "Examples:
  airtight evaluatedness Shapes.hs
  airtight evaluatedness --cabal src/Shapes.hs area")]
    Evaluatedness(Subject),
    /// Show the covered, divergent and uncovered inputs of each clause
    #[command(after_help = "Examples:
  airtight trace Shapes.hs area
  airtight trace --format json Shapes.hs")]
    Trace(Subject),
    /// Check a module again from its dump, without GHC or the source
    #[command(after_help = "Example:
  airtight check --dump dumps Shapes.hs
  airtight replay dumps/Shapes-*.dump.json")]
    Replay {
        /// A file that --dump or -fplugin-opt=Airtight:dump=DIR wrote
        dump: PathBuf,
        #[arg(long, default_value = "text")]
        format: CheckFormat,
        #[command(flatten)]
        destination: Destination,
    },
    /// Print a shell's completion script
    #[command(after_help = "Example:
  airtight completions bash > ~/.local/share/bash-completion/completions/airtight")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Audit {
    #[arg(long, default_value = "text")]
    pub format: AuditFormat,
    /// Start from this function, as NAME or MODULE.NAME; repeatable [default: main, or what is exported]
    #[arg(long, value_name = "FUNCTION")]
    pub entry: Vec<String>,
    #[command(flatten)]
    pub inputs: Inputs,
    /// Call the pure entry points, to find real crashes. This runs the project's code
    #[arg(long, conflicts_with = "summaries", help_heading = "Running")]
    pub run: bool,
    /// The most calls of one entry point
    #[arg(
        long,
        value_name = "N",
        default_value = "20000",
        requires = "run",
        help_heading = "Running"
    )]
    pub calls: std::num::NonZeroU64,
    /// Exit with 1 if a place has this verdict, or a worse one [default: fails]
    #[arg(long, value_name = "VERDICT", help_heading = "Gating")]
    pub fail_on: Option<FailOn>,
    /// Count only the places that are new or worse since this baseline
    #[arg(long, value_name = "FILE", help_heading = "Gating")]
    pub baseline: Option<PathBuf>,
    /// Ignore the baseline that airtight.toml names
    #[arg(long, conflicts_with = "baseline", help_heading = "Gating")]
    pub no_baseline: bool,
    /// Write the places that fail or are unknown as a baseline
    #[arg(long, value_name = "FILE", conflicts_with = "baseline", help_heading = "Gating")]
    pub write_baseline: Option<PathBuf>,
    /// Compile every module, and keep no summary for the next audit
    #[arg(long, help_heading = "Summaries")]
    pub no_cache: bool,
    /// Also store the program's summaries, for --summaries
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Summaries")]
    pub write_summaries: Option<PathBuf>,
    /// Audit stored summaries, without GHC or the source
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Summaries")]
    #[arg(conflicts_with_all = [
        "files", "ghc_flags", "ghc", "cabal", "cabal_arg", "stack", "stack_arg", "oracle", "assume",
        "dump", "write_summaries",
    ])]
    pub summaries: Option<PathBuf>,
}

#[derive(Args)]
pub struct Inputs {
    /// Haskell source files [default: the project in this folder]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub struct Subject {
    /// A Haskell source file [default: the project in this folder]
    pub file: Option<PathBuf>,
    /// One of its functions [default: all]
    pub function: Option<String>,
    #[arg(long, default_value = "text")]
    pub format: DataFormat,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub struct Destination {
    /// Write the result to a file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Settings {
    #[command(flatten)]
    pub destination: Destination,
    /// Do not report on this file or folder, which may hold * and **; repeatable
    #[arg(long, value_name = "PATH")]
    pub exclude: Vec<Exclusion>,
    /// More flags for GHC
    #[arg(last = true, value_name = "GHC FLAGS")]
    pub ghc_flags: Vec<String>,
    /// The compiler that loads the plugin [default: ghc, or the one that Stack uses]
    #[arg(long, value_hint = ValueHint::CommandName, help_heading = "Compiling")]
    pub ghc: Option<PathBuf>,
    /// Compile the files as the cabal project in this folder does, and report on them alone
    #[arg(long, help_heading = "Compiling")]
    pub cabal: bool,
    /// A target or an option for `cabal build`, such as --enable-tests; repeatable
    #[arg(long, value_name = "ARGUMENT", allow_hyphen_values = true, help_heading = "Compiling")]
    pub cabal_arg: Vec<String>,
    /// Compile the files as the Stack project in this folder does, and report on them alone
    #[arg(long, conflicts_with_all = ["cabal", "cabal_arg"], help_heading = "Compiling")]
    pub stack: bool,
    /// A target or an option for `stack build`, such as --test; repeatable
    #[arg(long, value_name = "ARGUMENT", allow_hyphen_values = true, help_heading = "Compiling")]
    #[arg(conflicts_with_all = ["cabal", "cabal_arg"])]
    pub stack_arg: Vec<String>,
    /// How much to know about guards [default: smt]
    #[arg(long, value_parser = ["smt", "structural"], help_heading = "Checking")]
    pub oracle: Option<String>,
    /// Assume that Eq and Ord instances obey their laws
    #[arg(long, value_parser = ["lawful"], value_name = "WHAT", help_heading = "Checking")]
    pub assume: Option<String>,
    /// Do not call a defensive catch-all redundant
    #[arg(long, help_heading = "Checking")]
    pub keep_catch_alls: bool,
    /// Want each function total by itself, whatever its callers pass
    #[arg(long, help_heading = "Checking")]
    pub ignore_callers: bool,
    /// Also write each module's dump, for `airtight replay` and bug reports
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Checking")]
    pub dump: Option<PathBuf>,
}

impl Settings {
    /// Whether named files are compiled as their project does.
    pub fn through_project(&self) -> bool {
        self.cabal || self.stack
    }
}

/// A pattern for paths from the current folder.
#[derive(Clone)]
pub struct Exclusion(glob::Pattern);

impl Exclusion {
    /// Whether it names the file, or a folder above it.
    pub fn covers(&self, file: &str) -> bool {
        let options =
            glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
        let mut paths = Path::new(file).ancestors().filter(|it| !it.as_os_str().is_empty());
        paths.any(|it| self.0.matches_path_with(it, options))
    }
}

impl FromStr for Exclusion {
    type Err = glob::PatternError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.trim_start_matches("./").trim_end_matches('/').parse().map(Self)
    }
}

impl<'de> Deserialize<'de> for Exclusion {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        String::deserialize(from)?.parse().map_err(serde::de::Error::custom)
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FailOn {
    #[default]
    Fails,
    Unknown,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum DataFormat {
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum CheckFormat {
    Text,
    Json,
    Sarif,
    Github,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum CompareFormat {
    Text,
    Json,
    Html,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum AuditFormat {
    Text,
    Json,
    Sarif,
    Html,
    Github,
}
