//! A module gives the same on both engines for any order of calls.

use crate::Subject;
use pcc_runtime::{Argument, Function, Host, Instance, Interrupt, Limits, Module, Number};

const HEADER: &str = "#include <stddef.h>
int sum(const short *values, size_t count);
void scale(int *values, size_t count, double factor);
int peek(int index);
long name(const char *text);
int spin(int rounds);
int exchange(unsigned char *bytes, size_t count, const char *label, float level);";

const MODULE: &str = r#"#include <string.h>
#include "board.h"
static const short *kept;
static unsigned char state[12];
static int total;
int sum(const short *values, size_t count) { for (size_t i = 0; i < count; i++) total += values[i]; if (total % 7 == 0) kept = values; return total; }
void scale(int *values, size_t count, double factor) { for (size_t i = 0; i < count; i++) values[i] *= factor; }
int peek(int index) { return kept ? kept[0] : state[index]; }
long name(const char *text) { return exchange(state + 1, strlen(text), text, total) + state[2]; }
int spin(int rounds) { while (rounds-- > 0) total = total * 3u + 1; return total; }"#;

#[derive(Default)]
struct Board(String);

impl Host for Board {
    fn resolve_import(&mut self, _: Function<'_>) -> Option<u32> {
        Some(0)
    }

    fn call_import(&mut self, _: u32, arguments: &mut [Argument<'_>]) -> Result<Number, Interrupt> {
        self.0 += &format!("{arguments:?}");
        if let Argument::BytesMut(bytes) = &mut arguments[0] {
            bytes.iter_mut().for_each(|byte| *byte += 3);
        }
        Ok(Number::Int(-5))
    }
}

/// All that twelve random calls show.
fn session(module: &Module, seed: u64, steps: u64) -> Vec<String> {
    let (mut rng, limits) = (fastrand::Rng::with_seed(seed), Limits::new(steps, 1 << 16, 50, 1 << 24));
    let mut instance = Instance::new(module, &limits, Board::default()).unwrap();
    let mut call = || {
        let mut bytes: Vec<u8> = (0..4 * rng.usize(..4)).map(|_| rng.u8(1..)).collect();
        let (text, number) = ([&bytes[..], &[0]].concat(), Argument::Number(Number::Int(rng.i64(0..14))));
        let result = match rng.u8(..6) {
            0 => instance.call("sum", &mut [Argument::Bytes(&bytes)]),
            1 => instance.call("sum", &mut [Argument::Null]),
            2 => instance.call("scale", &mut [Argument::BytesMut(&mut bytes), Argument::Number(Number::F64(0.5))]),
            3 => instance.call("peek", &mut [number]),
            4 => instance.call("name", &mut [Argument::Bytes(&text)]),
            _ => instance.call("spin", &mut [Argument::Number(Number::Int(rng.i64(..) & 63))]),
        };
        let usage = instance.usage();
        let steps = if steps == u64::MAX { 0 } else { usage.steps };
        format!("{result:?} {bytes:?} {steps} {} {}", usage.peak_cells, std::mem::take(&mut instance.host_mut().0))
    };
    (0..12).map(|_| call()).collect()
}

#[test]
fn random_calls() {
    let folder = tempfile::tempdir().unwrap();
    let (header, source) = (folder.path().join("board.h"), folder.path().join("module.c"));
    std::fs::write(&header, HEADER).and(std::fs::write(&source, MODULE)).unwrap();
    let program = crate::c::lower(&source, &pcc_c::Options { interface: Some(header), ..Default::default() }).unwrap();
    let mut seen = String::new();
    for subject in [Subject::verified("module", &program), Subject::unverified("module", &program)] {
        for seed in 0..60 {
            let expected = session(&subject.interpreted, seed, 200);
            assert_eq!(session(&subject.counting, seed, 200), expected, "seed {seed}");
            assert_eq!(
                session(&subject.fast, seed, u64::MAX),
                session(&subject.interpreted, seed, u64::MAX),
                "seed {seed}"
            );
            seen += &expected.concat();
        }
    }
    for word in ["Ok(Int", "BytesMut", "Ended,", "OutOfBounds", "Steps"] {
        assert!(seen.contains(word), "no call shows {word}");
    }
}
