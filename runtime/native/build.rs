//! Sets `cfg(supported)` where the engine can run.

fn main() {
    let target = |key: &str| std::env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(supported)");
    if target("FAMILY") == "unix"
        && target("ENDIAN") == "little"
        && target("POINTER_WIDTH") == "64"
        && ["x86_64", "aarch64"].contains(&target("ARCH").as_str())
    {
        println!("cargo::rustc-cfg=supported");
    }
}
