//! Bytes that no producer writes.

use crate::verdict;
use pcc_analysis::certificate::{Cell, Certificate, Signature, Status, Step};
use pcc_format::bytes::write_unsigned;
use pcc_format::limits::Limit;

/// The heap of cells, then no globals, inputs, outputs, layouts, bytes of layouts or procedures.
const HEADER: [u8; 7] = [0; 7];
/// One local, `x := 5`, `print(x)`, the end.
const MAIN: [u8; 7] = [1, 0xa5, 0x0b, 0, 0xc0, 0x10, 0];
/// Too little for anything that a count could size.
const SMALL_BUDGET: usize = 16 << 10;

fn number(value: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_unsigned(&mut bytes, value as u64);
    bytes
}

/// The verdict on the small program, with `new` in place of its byte `at`.
fn with(at: usize, new: &[u8]) -> &'static str {
    let mut program = [HEADER, MAIN].concat();
    program.splice(at..=at, new.iter().copied());
    verdict(&program, &[], SMALL_BUDGET)
}

#[test]
fn a_number_has_one_form() {
    for (at, byte) in [HEADER, MAIN].concat().into_iter().enumerate() {
        assert_eq!(with(at, &[byte]), "accepted");
        if (1..=7).contains(&at) || at == 10 {
            assert_eq!(with(at, &[byte | 0x80, 0]), "malformed", "byte {at}");
        }
    }
    // The long forms of the literal 5 and of the first local; then the least literal that needs the long form.
    assert_eq!(
        [with(8, &[0x61, 10]), with(11, &[0x62, 0]), with(8, &[0x61, 64])],
        ["malformed", "malformed", "accepted"]
    );
    // A 65th bit.
    assert_eq!(with(8, &[&[0x61][..], &[0xff; 9], &[3]].concat()), "malformed");
}

#[test]
fn nothing_follows_the_program() {
    assert_eq!(with(13, &[0, 0]), "malformed");
}

#[test]
fn no_count_sizes_an_allocation() {
    for at in 1..=7 {
        for count in [1 << 30, u32::MAX as usize, usize::MAX] {
            assert_eq!(with(at, &number(count)), "size-limit", "byte {at}");
        }
    }
    for at in 2..=6 {
        assert_ne!(with(at, &number(60_000)), "memory-limit", "byte {at}");
    }
    // Certificates that begin with a vast number of sites, and then hold anything.
    for filler in [0x00, 0x55, 0xff] {
        let certificate = [&[0, 0, 0, 0x80][..], &[filler; 12]].concat();
        assert_eq!(verdict(&[HEADER, MAIN].concat(), &certificate, SMALL_BUDGET), "malformed");
    }
}

#[test]
fn nesting_and_operands_are_bounded() {
    let nested = |depth| [&HEADER[..], &[0], &vec![0x05; depth], &vec![0; depth + 1]].concat();
    let summed = |terms| [&HEADER[..], &[0], &vec![0xa1; terms], &vec![0x80; terms - 1], &[0x10, 0]].concat();
    for (build, limit) in [(&nested as &dyn Fn(usize) -> Vec<u8>, Limit::Nesting), (&summed, Limit::Operands)] {
        let verdicts = [limit.max(), limit.max() + 1].map(|size| verdict(&build(size), &[], 1 << 20));
        assert_eq!(verdicts, ["accepted", "size-limit"]);
    }
}

#[test]
fn layouts_cannot_double_without_end() {
    let doubling = |levels: usize| {
        let table: Vec<u8> = (1..=levels as u8).flat_map(|inner| [2, 1, inner, 1, inner]).collect();
        [&[2, 0, 0, 0][..], &number(levels), &number(table.len()), &table, &[0], &MAIN].concat()
    };
    assert_eq!([24, 25].map(|levels| verdict(&doubling(levels), &[], SMALL_BUDGET)), ["accepted", "size-limit"]);
}

#[test]
fn many_procedures_cannot_each_claim_many_locals() {
    let verdict_on = |procedures: usize| {
        let body = [number(1 << 18), vec![0]].concat();
        let program = [&HEADER[..6], &number(procedures), &vec![0; procedures], &body.repeat(procedures + 1)].concat();
        let certificate = Certificate {
            cells: vec![Cell::Private],
            signatures: vec![Signature { status: Status::Unreachable, types: Vec::new() }; procedures],
            steps: vec![Step::Bit(false)],
            ..Certificate::default()
        };
        verdict(&program, &certificate.to_bytes(), 32 << 20)
    };
    assert_eq!([1, 10_000].map(verdict_on), ["accepted", "work-limit"]);
}
