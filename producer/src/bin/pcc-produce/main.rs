//! `pcc-produce`: removes dead code from a source, and writes a bundle that certifies the result.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    pcc_producer::cli::main()
}
