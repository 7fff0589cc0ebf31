//! Has Stack build a project apart from the user's own build, and gives back the runs of GHC that
//! it took.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::{env, fs};

use anyhow::{Context, Result, anyhow, ensure};

use super::build::{self, Build};
use super::compiler::Compiler;
use super::workspace::Workspace;
use super::{record, scripts, variable};

/// Stack must neither install a compiler nor write `stack.yaml.lock`.
const MANNERS: [&str; 3] = ["--no-install-ghc", "--lock-file=read-only", "--color=never"];
/// Stack takes no absolute path, and makes this folder in each package.
const WORK: &str = ".stack-work/airtight";

pub fn is_project(folder: &Path) -> bool {
    folder.join(project_file()).is_file()
}

fn project_file() -> PathBuf {
    variable("STACK_YAML").unwrap_or("stack.yaml".into())
}

/// The compiler that Stack uses for the project, or else the system's if that would do.
pub fn compiler() -> Result<PathBuf> {
    static ANSWER: LazyLock<Result<String>> = LazyLock::new(|| {
        let path = |flags: &[&str]| answer(stack().args(flags).args(["path", "--compiler-exe"]));
        path(&[]).or_else(|_| path(&["--system-ghc"]))
    });
    ANSWER.as_ref().map(PathBuf::from).map_err(|error| anyhow!("{error:#}"))
}

/// Builds the project in the current folder. The work is kept, so a second run is quick.
pub fn build(ghc: &Compiler, loading: &[String], arguments: &[String]) -> Result<Build> {
    ensure!(is_project(Path::new(".")), "there is no {} here", project_file().display());
    let choice = vec!["stack".to_owned(), project_file().display().to_string()];
    let workspace = Workspace::open(ghc, &[&choice, loading, arguments].concat())?;
    let work = Path::new(WORK).join(&workspace.name);
    let wanted = format!("--compiler=ghc-{}", ghc.version);
    // Stack asks who owns the folder above its own.
    let above = project_file().with_file_name(WORK);
    fs::create_dir_all(&above).with_context(|| format!("cannot create {}", above.display()))?;
    let stack = || {
        let mut command = stack();
        command.arg("--work-dir").arg(&work).args(["--system-ghc", &wanted]);
        command
    };

    let descriptions = answer(stack().args(["ide", "packages", "--cabal-files", "--stdout"]))?;
    let packages = descriptions.lines().filter_map(|it| Path::new(it).parent());
    let own = packages.map(|it| Ok(it.canonicalize()?.join(&work).join("dist")));
    let own = own.collect::<Result<Vec<_>>>()?;

    let programs = workspace.folder.join("bin");
    write_programs(&programs, ghc, loading, &own)?;
    let path = env::var_os("PATH").unwrap_or_default();
    let mut command = stack();
    command.env("PATH", env::join_paths([programs].into_iter().chain(env::split_paths(&path)))?);
    command.args(["build", "--keep-going", "--no-run-tests", "--no-run-benchmarks"]);
    command.args(["--no-interleaved-output", "--no-haddock", "--no-copy-bins"]).args(arguments);
    let failure = build::run(command, "Stack", ghc)?;
    // Stack may configure a package a second time, and build only its tests after that.
    let units = record::current_units(own.clone(), record::Basis::Description)?;
    Ok(Build { units, failure, generated: own, _workspace: workspace })
}

/// Stack takes the first GHC on `PATH`, and wants its tools beside it.
fn write_programs(
    folder: &Path,
    ghc: &Compiler,
    loading: &[String],
    own: &[PathBuf],
) -> Result<()> {
    fs::create_dir_all(folder)?;
    for name in ["ghc".to_owned(), format!("ghc-{}", ghc.version)] {
        scripts::stand_in(&folder.join(name), ghc, loading, own)?;
    }
    match scripts::neighbouring_ghc_pkg(ghc) {
        Some(tool) => scripts::forward(&folder.join("ghc-pkg"), &[tool])?,
        None => scripts::private_ghc_pkg(&folder.join("ghc-pkg"), ghc)?,
    }
    for name in ["haddock", "hsc2hs", "runghc"] {
        if let Some(tool) = scripts::neighbours(ghc, name).into_iter().next() {
            scripts::forward(&folder.join(name), &[tool])?;
        }
    }
    Ok(())
}

fn stack() -> Command {
    let mut command = Command::new("stack");
    command.args(MANNERS);
    command
}

fn answer(command: &mut Command) -> Result<String> {
    ensure!(which::which("stack").is_ok(), "cannot find stack on PATH");
    let output = command.stdin(Stdio::null()).output().context("cannot run stack")?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "Stack cannot use this project:\n{complaint}");
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
