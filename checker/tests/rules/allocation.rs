//! Rules `cons`, `alloc` and `release`, on all heaps.

use crate::harness::*;
use pcc_analysis::certificate::{Site, Step, Tag};

#[test]
fn a_zeroed_or_stale_field_makes_its_cell_stale() {
    let program = |cons: &str, offset: u8, verdict: &str| {
        format!("input a; output y;\nx := a; // remove\n{cons}\ny := [p + {offset}]\n{verdict}")
    };
    for cons in [
        "p := cons(a, x);",
        "p := cons(a, a + 1); // zero 1",
        "p := cons(a, 7); // zero 1",
        "p := cons(a, a); // zero 1",
    ] {
        case(&program(cons, 0, "")).check();
        case(&program(cons, 1, "// refused stale-output")).check();
    }
}

#[test]
fn a_fixed_cell_that_is_fresh_takes_no_zeroed_or_stale_field() {
    for cons in ["p := cons(a) // zero 0,", "p := cons(x) //"] {
        let text = format!("input a; print(1);\nx := a; // remove\n{cons} refused cell-type");
        case(&text).all_fixed().check_lie(|it| wide(it, 1).is_stale = false);
    }
}

#[test]
fn zeroing_must_change_something() {
    let text = "output y;\np := cons(1, 0); // zero 0, refused malformed\ny := [p + 1]";
    case(text).check_lie(|it| {
        let at = position_of_tag(it, 0) + 4;
        it.steps.splice(at..=at, [Step::Bit(true), Step::Bit(false)]);
    });
    case(text).check_lie(|it| {
        let at = position_of_tag(it, 0) + 2;
        it.steps.splice(at..at + 2, [Step::Bit(false)]);
    });
}

#[test]
fn a_removed_allocation_leaves_its_target_stale() {
    for allocation in ["cons(1)", "alloc(1)"] {
        case(&format!("output y;\np := {allocation}; // remove\ny := 1")).check();
        case(&format!("output y;\np := {allocation}; // remove\ny := p = nil\n// refused stale-output")).check();
    }
}

#[test]
fn a_kept_alloc_has_a_fresh_size_and_cells_of_zero() {
    case(
        "input a; print(1);
          n := a;           // remove
          p := alloc(n)     // refused stale-operand",
    )
    .check();
    case(
        "p := alloc(3); x := [p + 1];
          if x then         // fold
            print(1)",
    )
    .check();
    case("print(1);\np := alloc(3) // refused cell-type").all_fixed().check_lie(|it| *wide(it, 1) = int(1));
    case("@bytes; print(1);\np := alloc(3) // refused cell-type").all_fixed().check_lie(|it| *wide(it, 1) = int(0));
}

#[test]
fn a_release_goes_only_with_every_site_that_it_may_name() {
    for release in ["free(p)", "dispose(p)"] {
        let program = |second: &str, verdict: &str| {
            format!(
                "input a; print(1);\np := cons(1); // remove\nif a then\np := cons(2); {second}\n{release} // remove {verdict}"
            )
        };
        case(&program("// remove", "")).check();
        case(&program("", "refused leak")).check();
        case(&format!("print(1);\np := cons(1); // remove\n{release} // refused stale-operand")).check();
    }
}

#[test]
fn a_removed_site_has_a_removed_allocation() {
    case("print(1);\np := cons(1); // refused site-mismatch\nfree(p) // remove")
        .check_altered(|it| it.sites[0].marks = Some((true, true)));
}

#[test]
fn the_pool_is_never_removed() {
    case("print(1);\np := alloc(1); // remove\nfree(p) // remove, refused leak").all_fixed().check_lie(|it| {
        it.sites.clear();
        it.cells.remove(0);
        let at = position_of_tag(it, 1) + 1;
        it.steps[at] = Step::Site(Some(0));
    });
}

#[test]
fn statements_of_one_shape_may_share_a_site_that_is_not_single() {
    let share = |marks: (bool, bool), site: u32| {
        move |it: &mut pcc_analysis::certificate::Certificate| {
            it.sites = vec![Site { shape: 1, marks: Some(marks) }];
            it.cells.truncate(2);
            let at = position_of_tag(it, 2) + 1;
            it.steps[at] = Step::Site(Some(site));
        }
    };
    let program = |first: &str, second: &str| case(&format!("print(1);\np := cons(1); {first}\n{second}")).all_fixed();
    program("", "q := cons(1)").check_lie(share((false, false), 1));
    program("// remove", "q := cons(1) // remove").check_lie(share((false, true), 1));
    program("", "q := cons(1) // refused site-mismatch").check_lie(share((true, false), 1));
    program("// remove", "q := cons(1) // refused site-mismatch").check_lie(share((false, true), 1));
    program("", "q := cons(1, 1) // refused site-mismatch").check_lie(share((false, false), 1));
    program("// refused malformed", "q := cons(1)").check_lie(|it| {
        let at = position_of_tag(it, 1) + 1;
        it.steps[at] = Step::Site(Some(2));
        it.sites.fill(Site { shape: 1, marks: Some((false, false)) });
    });
}

#[test]
fn a_single_site_makes_one_element_once() {
    let single = |it: &mut pcc_analysis::certificate::Certificate| it.sites[0].marks = Some((true, false));
    case("input a; print(1); if a then l: {\np := cons(1) }").check_lie(single);
    case("@bytes; @layout 1 (4, 4); print(1); n := 8;\np := alloc(n) @layout 1").check_lie(single);
    for text in [
        "input a; print(1); while a do if a then\np := cons(1) // refused site-mismatch",
        "proc f() {\np := cons(1) // refused site-mismatch\n} f(); print(1)",
        "print(1);\np := alloc(2) // refused site-mismatch",
        "input a; print(1);\np := alloc(a) // refused site-mismatch",
        "@bytes; @layout 1 (4, 4); print(1);\np := alloc(9) @layout 1 // refused site-mismatch",
    ] {
        case(text).check_lie(single);
    }
}

#[test]
fn a_site_has_the_shape_of_its_statement() {
    case("print(1);\np := cons(1, 1); // refused site-mismatch\nq := cons(1)")
        .all_fixed()
        .check_lie(|it| it.sites.swap(0, 1));
    paper_case("output y; y := 1;\np := cons(1) // refused site-mismatch").check_lie(|it| {
        it.sites[0].shape = 2;
        it.cells.extend_from_within(1..);
    });
}

#[test]
fn on_the_papers_heap_no_block_goes_and_no_branch_folds() {
    paper_case("output y; y := 1;\np := cons(1); // zero 0\ndispose(p)").check();
    paper_case("output y; y := 1;\np := cons(1) // remove, refused paper-heap").check();
    paper_case("output y; y := 1;\ndispose(nil) // remove, refused paper-heap").check();
    paper_case("output y;\nif 1 then // fold, refused paper-heap\ny := 1").check();
    paper_case("output y; x := 0;\nif x then // remove, refused guard-not-constant\nz := 1")
        .check_lie(|it| *tag(it, 1) = Tag::RemoveFalse);
}

#[test]
fn on_the_papers_heap_a_later_block_may_be_an_earlier_one() {
    let program = |second: &str, verdict: &str| {
        format!(
            "output y; old := cons(1); dispose(old); new := {second};\n[new] := 3; // remove\ny := [old]\n{verdict}"
        )
    };
    paper_case(&program("cons(2, 2)", "")).check();
    paper_case(&program("cons(2)", "// refused stale-output")).check();
    paper_case(
        "output y; p := cons(1); q := cons(2);
                [p] := 3;       // remove
                [q] := 4;
                y := [p]
                // refused stale-output",
    )
    .check();
    paper_case(
        "output y; p := cons(1); q := p;
                [p] := 3;       // remove
                [q] := 4;
                y := [p]",
    )
    .check();
}

#[test]
fn on_the_papers_heap_addresses_stay_inside_their_block() {
    let program = |address: &str, verdict: &str| {
        format!(
            "input a; output y; o := cons(0); p := cons(1, 2);\n[p + 1] := 3; // remove\nq := {address}; y := [q]\n{verdict}"
        )
    };
    paper_case(&program("p + 2 - 1", "")).check();
    paper_case(&program("p + 1 - 1", "")).check();
    paper_case(&program("p + 1", "// refused stale-output")).check();
    paper_case(&program("p + a", "// refused stale-output")).check();
}
