//! `pcc-produce`: removes dead code from a source, and writes a bundle that certifies the result.

#[cfg(target_os = "linux")]
mod heap;

#[cfg(target_os = "linux")]
#[global_allocator]
static HEAP: heap::Heap = heap::Heap;

fn main() -> std::process::ExitCode {
    pcc_producer::cli::main()
}
