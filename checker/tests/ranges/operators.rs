//! Each operator's intervals hold its results: exhaustively near 0, and at the edges of every width.

use pcc_checker::ranges::interval::Interval;
use pcc_format::operator::{Binary, Unary};

/// An interval, with members that include its ends.
fn samples(ends: &[i64], strides: &[u32]) -> Vec<(Interval, Vec<i64>)> {
    let mut all = Vec::new();
    for (&lo, &hi) in ends.iter().flat_map(|lo| ends.iter().map(move |hi| (lo, hi))) {
        for interval in strides.iter().filter_map(|&stride| Interval { stride, ..Interval::FULL }.meet(lo, hi)) {
            let members = ends.iter().copied().chain([interval.lo, interval.hi]).filter(|&it| contains(interval, it));
            all.push((interval, members.collect()));
        }
    }
    all
}

fn contains(interval: Interval, value: i64) -> bool {
    (interval.lo..=interval.hi).contains(&value) && value.unsigned_abs().is_multiple_of(interval.stride.into())
}

fn assert_sound(samples: &[(Interval, Vec<i64>)]) {
    for ((a, xs), (b, ys)) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
        assert!(xs.iter().chain(ys).all(|&member| contains(a.join(*b), member)), "{a:?} joined with {b:?}");
        for &operator in Binary::ALL {
            let Some(result) = a.apply(operator, *b) else { continue };
            for (&x, &y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
                let is_held = operator.apply(x, y).is_none_or(|value| contains(result, value));
                assert!(is_held, "{x} {} {y} is not in {result:?}, from {a:?} and {b:?}", operator.spelling());
            }
        }
    }
}

#[test]
fn near_zero() {
    assert_sound(&samples(&(-5..=6).collect::<Vec<_>>(), &[1, 2, 3]));
}

#[test]
fn at_the_edges() {
    let (int, unsigned) = (i64::from(i32::MAX), i64::from(u32::MAX));
    let ends = [
        i64::MIN,
        i64::MIN + 1,
        -int - 1,
        -1,
        0,
        1,
        2,
        62,
        63,
        64,
        int,
        unsigned,
        unsigned + 1,
        i64::MAX - 1,
        i64::MAX,
    ];
    assert_sound(&samples(&ends, &[1, 4]));
}

#[test]
fn a_narrowing_leaves_exactly_its_interval_alone() {
    for &operator in &Unary::ALL[2..] {
        let Interval { lo, hi, .. } = Interval::of_narrowing(operator);
        assert_eq!([lo, hi, lo - 1, hi + 1].map(|value| operator.apply(value)), [lo, hi, hi, lo]);
    }
}
