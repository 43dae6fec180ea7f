# Lists these recipes.
default:
    @just --list --unsorted

# Produces and verifies the paper's motivating example.
demo:
    cargo run --quiet --bin pcc-produce -- corpus/paper/motivating.wp --paper

# Runs the tests.
test:
    cargo test --workspace

# Checks formatting and lints, in every workspace.
lint:
    for manifest in Cargo.toml bench/Cargo.toml device/Cargo.toml fuzz/Cargo.toml; do \
        cargo fmt --all --check --manifest-path $manifest && \
        cargo clippy --locked --workspace --all-targets --manifest-path $manifest -- -D warnings || exit; \
    done

# Runs the property tests on many more programs.
soak rounds="50":
    PCC_ROUNDS={{rounds}} cargo test -p pcc-checker --test random

# Builds the firmware, runs it on an emulated Cortex-M, and measures flash and RAM.
device:
    device/run

# Measures pcc beside wasmparser, clang and wasmi.
bench *options:
    bench/run {{options}}

# Runs the fuzz targets: `just fuzz SECONDS TARGET…`. It needs cargo-fuzz.
fuzz *options:
    fuzz/run {{options}}

# Mutates the checker, and lists the changes that no test notices. It needs cargo-mutants.
mutants *options:
    cargo mutants -p pcc-checker -e trace.rs -e cli.rs -e main.rs {{options}}
