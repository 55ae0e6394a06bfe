//! Link settings for the plugin library.

fn main() {
    // A host's thread that has run the plugin runs some of its code again on exit, to free Rust's
    // thread-local data. If the host has unloaded the library by then, it crashes; so the library stays.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
