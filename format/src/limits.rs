//! Every bound on what pcc reads. A release may raise one, never lower it.

macro_rules! limits {
    ($($(#[$doc:meta])* $name:ident $noun:literal $max:expr,)*) => {
        /// A quantity with an upper bound.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Limit { $($(#[$doc])* $name,)* }

        impl Limit {
            pub(crate) const ALL: &[Self] = &[$(Self::$name,)*];

            /// The largest value allowed.
            pub const fn max(self) -> usize {
                match self { $(Self::$name => $max,)* }
            }

            /// What is counted, for messages.
            pub const fn noun(self) -> &'static str {
                match self { $(Self::$name => $noun,)* }
            }
        }
    };
}

limits! {
    /// Bytes of a bundle or an installed program.
    FileBytes "bytes in a file" 256 << 20,
    /// Bytes of one source file.
    SourceBytes "bytes in a source file" 64 << 20,
    /// Procedures of a program.
    Procedures "procedures" 1 << 20,
    /// Parameters of a procedure.
    Parameters "parameters" 255,
    /// Globals of a program, or locals of a procedure.
    Variables "variables" 1 << 20,
    /// Inputs, or outputs, of a program.
    Ports "inputs or outputs" 65_535,
    /// Bytes of an input's or output's name.
    NameBytes "bytes in the name of an input or output" 255,
    /// `if`s, loops and labelled blocks inside each other.
    Nesting "levels of nesting" 10_000,
    /// Values that a statement's expressions hold at once, which bounds the fields of a `cons` too.
    Operands "operands at once" 65_535,
    /// Layouts of a program, or fields of a layout.
    Layouts "layouts or fields" 65_535,
    /// Layouts inside each other.
    LayoutNesting "levels of nested arrays" 64,
    /// Abstract cells of a certificate.
    Cells "abstract cells" 1 << 24,
    /// Abstract cells whose type flows through calls.
    SharedCells "shared cells" 64,
    /// Abstract addresses in one type.
    Addresses "addresses in a type" 65_535,
    /// Removed stores held against paths at one point.
    HeldPaths "held stores" 64,
    /// Exports and imports of a module.
    Functions "exports and imports" 1024,
}

/// The longest block of a program that is numbered or keeps its aborts. An address inside it can move by the length
/// of any window, and its offset still fits 32 signed bits.
pub const BLOCK_UNITS: u32 = (1 << 31) - (1 << 16);

/// The widest window, in bytes. An address's distance from the start of its window always fits 16 signed bits.
pub const WINDOW_BYTES: u32 = 32_767;

/// The units of work that checking a bundle may take. A unit is a few comparisons on one location or address.
pub const fn work_allowed(bundle_bytes: usize) -> u64 {
    (1 << 20) + 64 * bundle_bytes as u64
}
