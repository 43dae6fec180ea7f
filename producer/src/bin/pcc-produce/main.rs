//! `pcc-produce`: removes dead code from a source, and writes a bundle that certifies the result.

fn main() -> std::process::ExitCode {
    pcc_producer::cli::main()
}
