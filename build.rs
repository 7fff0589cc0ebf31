//! Writes the C header, and gives the engine a digest of its sources.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use cbindgen::{Builder, Config, Language, RenameRule};

fn digest(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_dir() {
        let mut entries =
            fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        entries.sort();
        return entries.iter().try_for_each(|entry| digest(entry, hasher));
    }
    fs::read(path).map(|bytes| bytes.hash(hasher))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut hasher = DefaultHasher::new();
    for source in ["rust-core", "Cargo.lock"] {
        println!("cargo::rerun-if-changed={source}");
        digest(Path::new(source), &mut hasher)?;
    }
    println!("cargo::rustc-env=AIRTIGHT_BUILD_ID={:016x}", hasher.finish());

    let mut config = Config {
        language: Language::C,
        pragma_once: true,
        usize_is_size_t: true,
        ..Config::default()
    };
    let types = ["Ask", "Bytes", "Check", "Outcome", "Question", "TypeWord", "Warning", "Words"];
    config.export.rename = types.map(|name| (name.to_owned(), format!("Airtight{name}"))).into();
    config.export.include = ["Question", "TypeWord"].map(String::from).into();
    config.enumeration.rename_variants = RenameRule::QualifiedScreamingSnakeCase;
    // Beside the library, where Setup.hs looks: OUT_DIR is PROFILE/build/PACKAGE/out.
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let profile = out.ancestors().nth(3).ok_or("OUT_DIR is not where cargo puts it")?;
    Builder::new()
        .with_config(config)
        .with_src("rust-core/wire/src/question.rs")
        .with_src("rust-core/abi/src/lib.rs")
        .with_src("rust-core/lib.rs")
        .generate()?
        .write_to_file(profile.join("airtight.h"));
    Ok(())
}
