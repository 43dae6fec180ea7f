//! A certificate has one encoding, and nothing in it is unused.

use crate::harness::*;
use pcc_analysis::certificate::{Cell, Certificate, Integers, Offset, Site, Step, Tag, Type};
use pcc_checker::derive;

fn malformed(text: &str, lie: impl FnOnce(&mut Certificate)) {
    case(&format!("{text}\n// refused malformed")).all_fixed().check_lie(lie);
}

#[test]
fn every_site_is_used() {
    malformed("p := cons(1); print(p)", |it| {
        it.sites.push(it.sites[0]);
        it.cells.push(Cell::Fixed(ANY));
    });
}

#[test]
fn the_papers_sites_are_tuples_of_rising_length() {
    let subject = paper_case("output y; y := cons(1); z := cons(1, 2)\n// refused malformed");
    subject.check_lie(|it| it.sites.swap(0, 1));
    subject.check_lie(|it| it.sites[0].shape = 0);
    subject.check_lie(|it| {
        it.sites.insert(0, Site { shape: 1, marks: None });
        it.cells.extend([Cell::Private; 2]);
    });
}

#[test]
fn no_rule_and_no_byte_is_left_over() {
    malformed("print(1)", |it| it.steps.push(Step::Rule(Tag::Keep, Tag::Keep)));
    malformed("print(1)", |it| it.steps.push(Step::Bit(true)));
    malformed("print(1)", |it| it.steps.extend([Step::Bit(false); 8]));
}

#[test]
fn only_a_local_at_a_loop_can_be_unknown_and_a_shared_type_is_never_stale() {
    let unknown = Type { integers: Integers::Unknown, ..ANY };
    malformed("print(1)", |it| *wide(it, 0) = unknown);
    malformed("proc f(u) { skip } f(1); print(1)", |it| it.signatures[0].types[0] = unknown);
    malformed("print(1)", |it| it.cells[0] = Cell::Shared(Type { is_stale: true, ..ANY }));
}

#[test]
fn a_declared_type_allows_just_what_it_says() {
    let types = [(NIL, "nil"), (int(0), "0"), (int(-7), "-7"), (int(i64::MIN), "1 << 63")];
    for (declared, spelled) in types {
        for (_, given) in types {
            let verdict = if given == spelled { "" } else { "// refused signature" };
            let subject = case(&format!("proc f(u) {{ skip }} print(1);\nf({given}) {verdict}"));
            subject.check_lie(|it| it.signatures[0].types[0] = declared);
        }
    }
    case("proc f(u) { skip } print(1); f(nil); f(3)")
        .check_lie(|it| it.signatures[0].types[0] = Type { may_be_nil: true, ..int(3) });
    case("proc f(u) { skip } print(1);\nf(nil) // refused signature")
        .check_lie(|it| it.signatures[0].types[0] = NOTHING);
}

const POINTERS: &str = "input a; proc f(u, v, w) { skip } p := cons(1, 2); q := cons(3); r := p; if a then r := p + 1; f(r, q, r); print(1)";

#[test]
fn a_set_lists_no_address_twice() {
    malformed(POINTERS, |it| it.sets[0][1] = it.sets[0][0].clone());
    malformed(POINTERS, |it| it.sets[0][0].offset = Offset::Anywhere);
    malformed(POINTERS, |it| it.sets[0][1].offset = Offset::Anywhere);
}

#[test]
fn a_set_covers_what_is_passed() {
    let refused = case(&format!("{POINTERS}\n// refused signature"));
    refused.check_lie(|it| _ = it.sets[0].pop());
    refused.check_lie(|it| it.sets[0][1].offset = Offset::At(-1));
    refused.check_lie(|it| it.signatures[0].types[2].set = Some(1));
    case(POINTERS).check_lie(|it| {
        it.sets[0].pop();
        it.sets[0][0].offset = Offset::Anywhere;
    });
}

#[test]
fn an_address_lies_in_a_declared_site_and_inside_its_stride() {
    malformed(POINTERS, |it| it.sets[1][0].site = 3);
    malformed(POINTERS, |it| it.sets[1][0].offset = Offset::At(i32::MIN));
    let text = "@bytes; @layout 1 (4, 4); proc f(u) { skip } p := alloc(8) @layout 1; f(p); print(1)";
    malformed(text, |it| it.sets[0][0].offset = Offset::At(8));
    malformed(text, |it| it.sets[0][0].offset = Offset::At(-1));
    malformed(text, |it| it.sets[0][0].arrays.push(0));
}

#[test]
fn at_most_64_cells_are_shared() {
    for (count, code) in [(64, None), (65, Some("size-limit"))] {
        let subject = case(&format!("p := cons({}1); print(1)", "1, ".repeat(70))).all_fixed();
        let mut certificate = subject.certificate();
        certificate.cells[1..=count].fill(Cell::Shared(ANY));
        assert_eq!(derive(&subject.program.encode(), &certificate.to_bytes()).err().map(|it| it.code()), code);
    }
}

#[test]
fn a_short_certificate_cannot_claim_many_cells() {
    let subject = case("p := cons(1); print(1)");
    let certificate =
        Certificate { sites: vec![Site { shape: 60_000, marks: Some((false, false)) }], ..Certificate::default() };
    let bundle = pcc_format::bundle::Bundle {
        program: &subject.program.encode(),
        certificate: &certificate.to_bytes(),
        optimized_digest: [0; 32],
    };
    let refusal = pcc_checker::verify_within(&bundle.to_bytes().unwrap(), &subject.program.pin(), 4_096).unwrap_err();
    assert_eq!(refusal.code(), "malformed");
}

#[test]
fn an_empty_certificate_keeps_a_well_formed_program_as_it_is() {
    let source = case("proc f() { return 1; print(2) } print(1)").program.encode();
    assert_eq!(derive(&source, &[]).unwrap(), source);
    assert_eq!(derive(&source[..source.len() - 1], &[]).unwrap_err().code(), "malformed");
    assert_eq!(derive(&[&source[..], &[0]].concat(), &[]).unwrap_err().code(), "malformed");
}
