//! The WebAssembly peers: wasmparser validates a module, and wasmi runs it.

use crate::timing::{Ran, timed};
use anyhow::{Result, bail};
use wasmi::{Caller, CompilationMode, Config, Engine, Extern, Linker, Module, Store};
use wasmparser::{FuncValidatorAllocations, Parser, ValidPayload, Validator};

pub const VERSIONS: &str = "wasmparser 0.264.0, wasmi 2.0.6";

const WASI: &str = "wasi_snapshot_preview1";
const SUCCESS: i32 = 0;
const NOT_SUPPORTED: i32 = 58;

/// Validates all of a module, on one thread, reusing the validator's buffers from function to function.
pub fn validate(module: &[u8]) -> wasmparser::Result<()> {
    let mut validator = Validator::new();
    let mut buffers = FuncValidatorAllocations::default();
    for payload in Parser::new(0).parse_all(module) {
        if let ValidPayload::Func(function, body) = validator.payload(&payload?)? {
            let mut function = function.into_validator(buffers);
            function.validate(&body)?;
            buffers = function.into_allocations();
        }
    }
    Ok(())
}

/// A module, fully translated, with as much of WASI as the standard streams need.
pub struct Interpreter {
    module: Module,
    linker: Linker<Streams>,
}

struct Streams {
    input: Vec<u8>,
    bytes_read: usize,
    output: Vec<u8>,
}

impl Interpreter {
    pub fn new(module: &[u8]) -> Result<Self> {
        let mut config = Config::default();
        config.compilation_mode(CompilationMode::Eager).set_max_recursion_depth(1 << 20).set_max_stack_height(1 << 30);
        let engine = Engine::new(&config);
        let mut linker = Linker::new(&engine);
        linker.func_wrap(WASI, "fd_read", |caller: Caller<Streams>, _: u32, vectors: u32, count: u32, done: u32| {
            transfer(caller, [vectors, count, done], |streams, buffer| {
                let unread = &streams.input[streams.bytes_read..];
                let length = unread.len().min(buffer.len());
                buffer[..length].copy_from_slice(&unread[..length]);
                streams.bytes_read += length;
                length
            })
        })?;
        linker.func_wrap(
            WASI,
            "fd_write",
            |caller: Caller<Streams>, _: u32, vectors: u32, count: u32, done: u32| {
                transfer(caller, [vectors, count, done], |streams, buffer| {
                    streams.output.extend_from_slice(buffer);
                    buffer.len()
                })
            },
        )?;
        // There are no arguments.
        linker.func_wrap(WASI, "args_sizes_get", |mut caller: Caller<Streams>, count: u32, bytes: u32| {
            for address in [count, bytes] {
                memory(&caller).data_mut(&mut caller)[address as usize..][..4].fill(0);
            }
            SUCCESS
        })?;
        linker.func_wrap(WASI, "args_get", |_: u32, _: u32| SUCCESS)?;
        linker.func_wrap(WASI, "fd_close", |_: u32| SUCCESS)?;
        linker.func_wrap(WASI, "fd_seek", |_: u32, _: i64, _: u32, _: u32| NOT_SUPPORTED)?;
        linker.func_wrap(WASI, "fd_fdstat_get", |_: u32, _: u32| NOT_SUPPORTED)?;
        linker.func_wrap(WASI, "proc_exit", |status: i32| Err::<(), _>(wasmi::Error::i32_exit(status)))?;
        Ok(Self { module: Module::new(&engine, module)?, linker })
    }

    /// Runs a new instance. The time leaves out its instantiation.
    pub fn run(&self, stdin: &str) -> Result<Ran> {
        let mut store =
            Store::new(self.linker.engine(), Streams { input: stdin.into(), bytes_read: 0, output: vec![] });
        let instance = self.linker.instantiate_and_start(&mut store, &self.module)?;
        let start = instance.get_typed_func::<(), ()>(&store, "_start")?;
        let (result, time) = timed(|| start.call(&mut store, ()));
        let exit = match result.map_err(|error| (error.i32_exit_status(), error)) {
            Ok(()) => 0,
            Err((Some(status), _)) => status,
            Err((None, error)) => bail!("wasmi stopped: {error}"),
        };
        Ok(Ran { stdout: store.into_data().output, succeeded: exit == 0, load: 0.0, run: time.as_secs_f64() })
    }
}

fn memory(caller: &Caller<Streams>) -> wasmi::Memory {
    caller.get_export("memory").and_then(Extern::into_memory).expect("a WASI module exports its memory")
}

/// Calls `each` on the buffers of an I/O vector, and stores how many bytes it moved.
fn transfer(mut caller: Caller<Streams>, addresses: [u32; 3], each: fn(&mut Streams, &mut [u8]) -> usize) -> i32 {
    let [vectors, count, done] = addresses.map(|value| value as usize);
    let (memory, streams) = memory(&caller).data_and_store_mut(&mut caller);
    let mut total = 0;
    for vector in (vectors..).step_by(8).take(count) {
        let word = |at: usize| u32::from_le_bytes(std::array::from_fn(|byte| memory[at + byte])) as usize;
        let (start, length) = (word(vector), word(vector + 4));
        total += each(streams, &mut memory[start..start + length]) as u32;
    }
    memory[done..done + 4].copy_from_slice(&total.to_le_bytes());
    SUCCESS
}
