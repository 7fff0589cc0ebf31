//! Finds the folder of libz3, which the solver tries before the loader's own search path.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let folder =
        pkg_config::get_variable("z3", "libdir").unwrap_or_else(|_| "/usr/local/lib".to_owned());
    println!("cargo::rustc-env=AIRTIGHT_Z3_DIR={folder}");
}
