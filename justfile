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
    .ci/lint

# Installs the tools on Debian 12, and runs every check.
ci:
    .ci/run

# Runs the property tests on many more programs.
soak rounds="50":
    PCC_ROUNDS={{rounds}} cargo test --workspace --test random --test ranges

# Builds the Coq proof, and compares the Rust checker with the proved one. It needs Coq.
proof cases="3000":
    make -C proof -j2 compare CASES={{cases}}

# Builds the firmware, runs it on an emulated Cortex-M, and measures flash and RAM.
device *parts:
    device/run {{parts}}

# Measures pcc beside wasmparser, clang and wasmi.
bench *options:
    bench/run {{options}}

# Runs the fuzz targets: `just fuzz SECONDS TARGET…`. It needs cargo-fuzz.
fuzz *options:
    fuzz/run {{options}}

# Mutates the checker, and lists the changes that no test notices. It needs cargo-mutants.
mutants *options:
    cargo mutants -p pcc-checker -e trace.rs -e cli.rs -e main.rs {{options}}
