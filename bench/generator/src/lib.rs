//! Seeded C programs for the benchmark.
//!
//! Each program reads a number of rounds, works that many, and prints a checksum of its state. It has no undefined
//! behaviour, gives the same result on LP64 and wasm32, and has no function that `main` cannot reach.
//!
//! ```
//! let program = pcc_generate::generate(pcc_generate::Shape::Mixed, 1000, 1);
//! assert!((1000..1100).contains(&program.statements));
//! ```

mod body;
mod modules;
mod scope;
mod text;
mod unfriendly;

use clap::ValueEnum;
use fastrand::Rng;
use text::Text;

/// A kind of program. Each has its own unit of size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Shape {
    /// Modules with lists, tables, callbacks and shared helpers; the size counts statements
    Mixed,
    /// One huge procedure; the size counts statements
    Procedure,
    /// Variables that are all live at once; the size counts them
    Variables,
    /// Nested loops; the size is their depth
    Nested,
    /// A chain of calls; the size is its length
    Chain,
    /// One recursive group; the size counts its functions
    Recursive,
    /// Helpers that every allocation flows through; the size counts allocation sites
    Helper,
}

impl Shape {
    /// Its name on the command line.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// A C program.
pub struct Program {
    /// Its source.
    pub text: String,
    /// Its C statements, with initialized declarations of locals and without braces.
    pub statements: usize,
}

/// The program of this shape, size and seed.
pub fn generate(shape: Shape, size: usize, seed: u64) -> Program {
    let write = match shape {
        Shape::Mixed => modules::mixed,
        Shape::Procedure => modules::huge_procedure,
        Shape::Variables => unfriendly::variables,
        Shape::Nested => unfriendly::nested,
        Shape::Chain => unfriendly::chain,
        Shape::Recursive => unfriendly::recursive,
        Shape::Helper => unfriendly::helper,
    };
    let mut text = Text::default();
    text.lines("#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n");
    write(&mut text, &mut Rng::with_seed(seed), size.max(1));
    text.lines(
        r#"int main(void) {
            unsigned rounds = 0;
            for (int c = getchar(); c >= '0' && c <= '9'; c = getchar()) {
                rounds = rounds * 10 + (unsigned)(c - '0');
            }
            printf("%08x\n", run(rounds));
            return 0;
        }"#,
    );
    text.finish()
}
