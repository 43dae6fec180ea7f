//! Has Cranelift compile the functions, on every core, and joins them into one piece of code.

use crate::mapping::Mapping;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{ExternalName, Function};
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, FinalizedRelocTarget};
use pcc_engine::Unavailable;
use std::sync::Mutex;
use std::thread;

pub const TOO_LARGE: Unavailable = Unavailable("the program is too large to compile");
pub const FAILED: Unavailable = Unavailable("the compiler failed");

/// How far a call reaches on AArch64.
const MAX_CODE_BYTES: usize = 1 << 27;
/// Bounds what a frame holds beyond Cranelift's figure: the return address, and arguments on the stack.
const FRAME_EXTRA_BYTES: usize = 16 * 256 + 64;
/// The instructions that are worth another thread.
const THREAD_WORK: usize = 500;

struct Piece {
    code: Vec<u8>,
    /// Each call: its place, kind, callee and addend.
    calls: Vec<(usize, Reloc, usize, i64)>,
    frame_bytes: usize,
}

pub fn host() -> Result<OwnedTargetIsa, Unavailable> {
    let mut flags = settings::builder();
    let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
    for (name, value) in [("opt_level", "speed"), ("enable_verifier", verifies), ("unwind_info", "false")] {
        flags.set(name, value).map_err(|_| FAILED)?;
    }
    cranelift_native::builder().map_err(Unavailable)?.finish(settings::Flags::new(flags)).map_err(|_| FAILED)
}

/// Gives the code, which starts with the first function, and the bytes of all frames together.
pub fn link(functions: Vec<Function>, isa: &dyn TargetIsa) -> Result<(Mapping, usize), Unavailable> {
    let pieces = compile_all(functions, isa)?;
    let (mut code, mut starts) = (Vec::new(), Vec::new());
    for piece in &pieces {
        code.resize(code.len().next_multiple_of(64), 0);
        starts.push(code.len());
        code.extend_from_slice(&piece.code);
    }
    if code.len() >= MAX_CODE_BYTES {
        return Err(TOO_LARGE);
    }
    for (piece, start) in pieces.iter().zip(&starts) {
        for &(place, kind, callee, addend) in &piece.calls {
            let distance = (starts[callee] as i64 + addend - (start + place) as i64) as u32;
            let field: &mut [u8; 4] = code[start + place..].first_chunk_mut().ok_or(FAILED)?;
            *field = match kind {
                Reloc::X86CallPCRel4 => distance,
                Reloc::Arm64Call => u32::from_le_bytes(*field) | distance >> 2 & 0x3ff_ffff,
                _ => return Err(FAILED),
            }
            .to_le_bytes();
        }
    }
    let code = Mapping::of_code(&code).ok_or(Unavailable("it cannot map code"))?;
    Ok((code, pieces.iter().map(|piece| piece.frame_bytes + FRAME_EXTRA_BYTES).sum()))
}

fn compile_all(functions: Vec<Function>, isa: &dyn TargetIsa) -> Result<Vec<Piece>, Unavailable> {
    let work: usize = functions.iter().map(|function| function.dfg.num_insts()).sum();
    let threads = thread::available_parallelism().map_or(1, usize::from).min(functions.len()).min(work / THREAD_WORK);
    let mut queue: Vec<(usize, Function)> = functions.into_iter().enumerate().collect();
    queue.sort_by_key(|(_, function)| function.dfg.num_insts());
    let queue = Mutex::new(queue);
    let worker = || {
        let mut context = Context::new();
        let largest = std::iter::from_fn(|| queue.lock().ok()?.pop());
        largest.map(|(index, function)| (index, compile(&mut context, function, isa))).collect::<Vec<_>>()
    };
    let mut pieces = thread::scope(|scope| {
        let others: Vec<_> =
            (1..threads).filter_map(|_| thread::Builder::new().spawn_scoped(scope, worker).ok()).collect();
        let mut pieces = worker();
        for other in others {
            pieces.extend(other.join().map_err(|_| FAILED)?);
        }
        Ok(pieces)
    })?;
    pieces.sort_by_key(|&(index, _)| index);
    pieces.into_iter().map(|(_, piece)| piece).collect()
}

fn compile(context: &mut Context, function: Function, isa: &dyn TargetIsa) -> Result<Piece, Unavailable> {
    context.clear();
    context.func = function;
    if let Err(error) = context.compile(isa, &mut ControlPlane::default()) {
        debug_assert!(false, "{:?}\n{}", error.inner, error.func);
        return Err(FAILED);
    }
    let buffer = &context.compiled_code().ok_or(FAILED)?.buffer;
    let calls = buffer.relocs().iter().map(|reloc| match reloc.target {
        FinalizedRelocTarget::ExternalName(ExternalName::User(name)) => {
            let callee = context.func.params.user_named_funcs()[name].index;
            Ok((reloc.offset as usize, reloc.kind, callee as usize, reloc.addend))
        }
        _ => Err(Unavailable("the processor lacks an instruction that the program needs")),
    });
    let frame_bytes = buffer.frame_layout().ok_or(FAILED)?.frame_to_fp_offset as usize;
    Ok(Piece { code: buffer.data().to_vec(), calls: calls.collect::<Result<_, _>>()?, frame_bytes })
}
