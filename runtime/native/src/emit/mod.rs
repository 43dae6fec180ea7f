//! Writes each function of the graph as a function of Cranelift's.

mod access;
mod address;
mod control;
mod detour;
mod float;
mod held;
mod integer;
mod operation;
mod pointer;

use crate::graph::{BlockId, FunctionId, Graph, NodeId, SiteId};
use crate::read::Listing;
use crate::run::entries;
use crate::run::service::Service;
use cranelift_codegen::entity::{EntityRef, SecondaryMap};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, AbiParam, Block, FuncRef, InstBuilder, MemFlagsData, Signature, StackSlot, Value};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use detour::{Counts, Errand};
use held::Held;
use std::collections::HashMap;

/// Gives the functions in the graph's order and then the one that leads to the services, and those services.
pub fn program(
    graph: &Graph,
    listing: &Listing,
    isa: &dyn TargetIsa,
    counts: bool,
) -> (Vec<ir::Function>, Vec<Service>) {
    let passes_depth = counts || listing.procedures.iter().any(|procedure| procedure.is_deep);
    let target = Target { isa, listing, counts, passes_depth };
    let (mut tables, mut scratch) = (Tables::default(), FunctionBuilderContext::new());
    let mut functions = Vec::new();
    for index in 0..=graph.functions.len() {
        let id = FunctionId::new(index);
        let mut function = ir::Function::with_name_signature(Default::default(), target.signature(graph, id));
        let mut emitter = Emitter::new(graph, target, &mut tables, FunctionBuilder::new(&mut function, &mut scratch));
        if graph.functions.is_valid(id) {
            emitter.function(id);
        } else {
            emitter.call_entry(entries::serve as *const (), &[emitter.context], false);
            emitter.code.ins().return_(&[]);
        }
        emitter.code.seal_all_blocks();
        emitter.code.finalize(isa.frontend_config());
        functions.push(function);
    }
    (functions, tables.services)
}

#[derive(Clone, Copy)]
struct Target<'a> {
    isa: &'a dyn TargetIsa,
    listing: &'a Listing,
    counts: bool,
    /// Each function takes how many more calls the limit on depth allows.
    passes_depth: bool,
}

impl Target<'_> {
    /// The function after the graph's last leads to the services. It keeps every register, so that a detour costs the
    /// code around it nothing.
    fn signature(&self, graph: &Graph, id: FunctionId) -> Signature {
        let words = |count: usize| vec![AbiParam::new(I64); count];
        let types = |&node: &NodeId| held::Form::of(graph, node).types().map(AbiParam::new);
        match graph.functions.get(id) {
            None => Signature { params: words(1), returns: Vec::new(), call_conv: CallConv::PreserveAll },
            Some(_) if id.index() == 0 => {
                Signature { params: words(2), ..Signature::new(self.isa.default_call_conv()) }
            }
            Some(function) => {
                let mut params = words(1 + usize::from(self.passes_depth));
                params.extend(function.parameters.iter().flat_map(types));
                Signature { params, returns: types(&function.result).collect(), call_conv: CallConv::Tail }
            }
        }
    }
}

/// Where a site's latest block is, unless it is static.
#[derive(Clone, Copy)]
enum Origin {
    Frame(StackSlot),
    Heap { start: Value, tag: Value },
}

/// What lasts from function to function. Each node, block and site belongs to one.
#[derive(Default)]
struct Tables {
    values: SecondaryMap<NodeId, Option<Held>>,
    blocks: SecondaryMap<BlockId, Option<Block>>,
    origins: SecondaryMap<SiteId, Option<Origin>>,
    services: Vec<Service>,
}

/// Memory that no other kind overlaps.
#[derive(Clone, Copy)]
struct Regions {
    blocks: MemFlagsData,
    globals: MemFlagsData,
    context: MemFlagsData,
}

struct Emitter<'a, 'f> {
    graph: &'a Graph<'a>,
    target: Target<'a>,
    tables: &'f mut Tables,
    code: FunctionBuilder<'f>,
    regions: Regions,
    /// The context. It is a new value after any block may have ended, and descriptors are read as pure functions of
    /// it, so Cranelift moves those reads out of loops exactly where that is right.
    context: Value,
    depth_left: Value,
    uncounted: Counts,
    errands: Vec<Errand<'a>>,
    callees: HashMap<FunctionId, FuncRef>,
}

impl<'a, 'f> Emitter<'a, 'f> {
    fn new(graph: &'a Graph<'a>, target: Target<'a>, tables: &'f mut Tables, mut code: FunctionBuilder<'f>) -> Self {
        let entry = code.create_block();
        code.append_block_params_for_function_params(entry);
        code.switch_to_block(entry);
        code.seal_block(entry);
        let [blocks, globals, context] = [(0, "blocks"), (1, "globals"), (2, "context")].map(|(user_id, name)| {
            let region = code.func.dfg.alias_regions.insert(ir::AliasRegionData { user_id, description: name.into() });
            MemFlagsData::new().with_notrap().with_alias_region(Some(region))
        });
        let parameters = code.block_params(entry);
        Self {
            graph,
            target,
            tables,
            regions: Regions { blocks, globals, context },
            context: parameters[0],
            depth_left: *parameters.get(1).unwrap_or(&parameters[0]),
            code,
            uncounted: Counts::default(),
            errands: Vec::new(),
            callees: HashMap::new(),
        }
    }

    fn int(&mut self, value: i64) -> Value {
        self.code.ins().iconst(I64, value)
    }

    fn add(&mut self, value: Value, constant: i64) -> Value {
        if constant == 0 { value } else { self.code.ins().iadd_imm_s(value, constant) }
    }

    fn times(&mut self, value: Value, factor: i64) -> Value {
        if factor == 1 { value } else { self.code.ins().imul_imm_s(value, factor) }
    }

    fn is(&mut self, value: Value, condition: IntCC, constant: i64) -> Value {
        self.code.ins().icmp_imm_s(condition, value, constant)
    }

    fn select_or(&mut self, condition: Value, value: Value, otherwise: i64) -> Value {
        let otherwise = self.int(otherwise);
        self.code.ins().select(condition, value, otherwise)
    }

    fn read_context(&mut self, field: i32) -> Value {
        self.code.ins().load(I64, self.regions.context, self.context, field)
    }

    /// Gives the sum too.
    fn add_to_context(&mut self, field: i32, amount: i64) -> Value {
        let old = self.read_context(field);
        let new = self.add(old, amount);
        self.code.ins().store(self.regions.context, new, self.context, field);
        new
    }

    fn call_function(&mut self, id: FunctionId, arguments: &[Value]) -> Vec<Value> {
        let callee = *self.callees.entry(id).or_insert_with(|| {
            let name = self.code.func.declare_imported_user_function(ir::UserExternalName::new(0, id.index() as u32));
            let signature = self.code.import_signature(self.target.signature(self.graph, id));
            let name = ir::ExternalName::User(name);
            self.code.import_function(ir::ExtFuncData { name, signature, colocated: true, patchable: false })
        });
        let call = self.code.ins().call(callee, arguments);
        self.code.inst_results(call).to_vec()
    }

    /// Calls one of the [`entries`], all of whose parameters and results are words. Gives the result, if it has one.
    fn call_entry(&mut self, entry: *const (), arguments: &[Value], has_result: bool) -> Value {
        let words = |count: usize| vec![AbiParam::new(I64); count];
        let (params, returns) = (words(arguments.len()), words(has_result.into()));
        let signature = Signature { params, returns, call_conv: self.target.isa.default_call_conv() };
        let (signature, entry) = (self.code.import_signature(signature), self.int(entry as i64));
        let call = self.code.ins().call_indirect(signature, entry, arguments);
        self.code.inst_results(call).first().copied().unwrap_or(entry)
    }

    fn cold_block(&mut self) -> Block {
        let block = self.code.create_block();
        self.code.set_cold_block(block);
        block
    }

    /// `usual`, unless `is_usual` is false: then what `rare` computes, out of line.
    fn usually<const N: usize>(
        &mut self,
        is_usual: Value,
        usual: [Value; N],
        rare: impl FnOnce(&mut Self) -> [Value; N],
    ) -> [Value; N] {
        let (cold, next) = (self.cold_block(), self.code.create_block());
        self.code.ins().brif(is_usual, next, &usual.map(Into::into), cold, &[]);
        self.code.switch_to_block(cold);
        let rare = rare(self);
        self.code.ins().jump(next, &rare.map(Into::into));
        let merged = usual.map(|value| self.code.append_block_param(next, self.type_of(value)));
        self.code.switch_to_block(next);
        merged
    }

    fn type_of(&self, value: Value) -> ir::Type {
        self.code.func.dfg.value_type(value)
    }
}
