//! Where precision would cost too much, the producer gives some up, says so, and still emits a valid bundle.

use pcc_analysis::{Action, Optimization, optimize};
use pcc_ir::{SourceFile, Sources};

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + ";\n").collect()
}

/// The optimization, and how many statements it removes.
fn optimized(text: &str, paper: bool) -> (Optimization, usize) {
    let mut sources = Sources::default();
    sources.add(SourceFile::new("costly.wp", text));
    let program = pcc_whilep::parse(&sources, &pcc_whilep::Options { paper, ..Default::default() }).unwrap();
    let optimization = optimize(&program).unwrap();
    pcc_checker::verify(&optimization.bundle, &program.pin()).unwrap();
    assert!(optimization.notices.iter().all(|notice| !notice.contains("internal")), "{:?}", optimization.notices);
    let is_removed = |(index, stmt): &(usize, &pcc_ir::Stmt)| {
        stmt.op.is_statement() && optimization.plan.action(*index) == Action::Removed
    };
    let removed = program.stmts().enumerate().filter(is_removed).count();
    (optimization, removed)
}

fn assert_notice(optimization: &Optimization, words: &str) {
    assert!(optimization.notices.iter().any(|notice| notice.contains(words)), "{:?}", optimization.notices);
}

#[test]
fn sites_that_meet_in_one_pointer_are_merged_and_keep_their_fields_apart() {
    let uses = each(2_000, |index| format!("p := cons({index}, 0); p := same(p); [p + 1] := 7; x := [p]; print(x)"));
    let (optimization, removed) = optimized(&format!("proc same(p) {{ print(0); return p }}\n{uses}"), false);
    assert_notice(&optimization, "2000 allocations");
    assert_eq!(removed, 2_000);
}

#[test]
fn a_large_set_that_few_statements_use_costs_no_precision() {
    let uses = each(300, |index| format!("p := cons({index}, 0); [p + 1] := 7; show(p)"));
    let (optimization, removed) = optimized(&format!("proc show(p) {{ x := [p]; print(x) }}\n{uses}"), false);
    assert_eq!((optimization.notices.len(), removed), (0, 300));
}

#[test]
fn sites_of_many_shapes_share_the_pool() {
    let uses = each(200, |index| {
        format!("p := cons({}1); p := same(p); {}", "0, ".repeat(index), each(20, |_| "x := [p]; print(x)".into()))
    });
    let (optimization, _) = optimized(&format!("proc same(p) {{ print(0); return p }}\n{uses}"), false);
    assert_notice(&optimization, "200 allocations");
}

#[test]
fn only_so_many_cells_are_followed_through_calls() {
    let globals = each(70, |index| format!("global g{index}; g{index} := 1; g{index} := 2"));
    let (optimization, removed) = optimized(
        &format!("proc show() {{ {} }}\n{globals}show()", each(70, |index| format!("print(g{index})"))),
        false,
    );
    assert_notice(&optimization, "one type for the whole program");
    assert_eq!(removed, 64);
}

#[test]
fn a_wide_state_joined_at_many_jumps_is_left_as_it_is() {
    let (body, uses) = (
        each(3_000, |index| format!("v{index} := n; if n = {index} then break")),
        each(3_000, |index| format!("print(v{index})")),
    );
    let (optimization, removed) = optimized(&format!("input n; unread := 1; while n do {{ {body} }} {uses}"), false);
    assert_notice(&optimization, "left as it is");
    assert_eq!(removed, 0);
}

#[test]
fn deep_loops_and_long_chains_of_calls_lose_nothing() {
    let nest = format!(
        "input n; p := nil; {} p := cons(p); unread := p {}; print(p)",
        "while n do { ".repeat(2_000),
        "}".repeat(2_000)
    );
    let chain =
        each(5_000, |index| format!("proc f{index}(a, unread) {{ b := a; a := f{}(a, b); return a }}", index + 1));
    for (text, expected) in
        [(nest, 1), (format!("{chain} proc f5000(a, unread) {{ return a }} x := f0(1, 0); print(x)"), 5_000)]
    {
        let (optimization, removed) = optimized(&text, false);
        assert_eq!((optimization.notices.len(), removed), (0, expected));
    }
}

#[test]
fn the_papers_rules_give_way_when_a_wide_block_is_read_anywhere_many_times() {
    let reads = each(2_000, |_| "x := [p + n]; y := y + x".into());
    let (optimization, _) =
        optimized(&format!("input n; output y; p := cons({}1); {reads}", "0, ".repeat(5_000)), true);
    assert!(!optimization.notices.is_empty());
}

#[test]
fn the_ranges_of_a_deep_nest_are_sought_in_its_inner_loops_alone() {
    let nest = |levels: usize| {
        let heads: String = (0..levels).map(|at| format!("i{at} := 0; while i{at} < 2 do {{ ")).collect();
        let ends: String = (0..levels).rev().map(|at| format!("; i{at} := i{at} + 1 }}")).collect();
        optimized(&format!("@keep_aborts; p := cons(1, 2); {heads} x := [p + i{}]; print(x) {ends}", levels - 1), false)
            .0
    };
    let (searched, deep) = (nest(8), nest(100));
    assert!(searched.notices.is_empty() && searched.doubts.is_empty());
    assert_notice(&deep, "fewer checks are proved");
    assert!(deep.doubts.iter().all(|(_, doubt)| doubt.cause == pcc_analysis::Cause::NoMeasure));
}
