//! Chooses between the two forms of the interpreter, which `src/dispatch.rs` describes.

fn main() {
    let is = |name, values: &[&str]| std::env::var(name).is_ok_and(|value| values.contains(&value.as_str()));
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(threaded, many_pairs)");
    // Here a call that ends a function becomes a jump, and speed matters more than size.
    if is("OPT_LEVEL", &["1", "2", "3"]) && is("CARGO_CFG_TARGET_ARCH", &["x86_64", "aarch64"]) {
        println!("cargo::rustc-cfg=threaded");
        // They take as long to compile as all the rest.
        if !is("OPT_LEVEL", &["1"]) {
            println!("cargo::rustc-cfg=many_pairs");
        }
    }
}
