//! Every bound on what pcc reads. A release may raise one, never lower it.

/// A quantity with an upper bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// Bytes of a bundle or an installed program.
    FileBytes,
    /// Bytes of one source file.
    SourceBytes,
    /// Procedures of a program.
    Procedures,
    /// Parameters of a procedure.
    Parameters,
    /// Globals of a program, or locals of a procedure.
    Variables,
    /// Inputs, or outputs, of a program.
    Ports,
    /// Bytes of an input's or output's name.
    NameBytes,
    /// `if`s, loops and labelled blocks inside each other.
    Nesting,
    /// Values that a statement's expressions hold at once, which bounds the fields of a `cons` too.
    Operands,
    /// Layouts of a program, or fields of a layout.
    Layouts,
    /// Layouts inside each other.
    LayoutNesting,
    /// Abstract cells of a certificate.
    Cells,
    /// Abstract cells whose type flows through calls.
    SharedCells,
    /// Abstract addresses in one type.
    Addresses,
    /// Removed stores held against paths at one point.
    HeldPaths,
}

impl Limit {
    /// The largest value allowed.
    pub const fn max(self) -> usize {
        match self {
            Self::FileBytes => 256 << 20,
            Self::SourceBytes => 64 << 20,
            Self::Procedures | Self::Variables => 1 << 20,
            Self::Parameters | Self::NameBytes => 255,
            Self::Ports | Self::Operands | Self::Layouts | Self::Addresses => 65_535,
            Self::Nesting => 10_000,
            Self::Cells => 1 << 24,
            Self::LayoutNesting | Self::SharedCells | Self::HeldPaths => 64,
        }
    }

    /// What is counted, for messages.
    pub const fn noun(self) -> &'static str {
        match self {
            Self::FileBytes => "bytes in a file",
            Self::SourceBytes => "bytes in a source file",
            Self::Procedures => "procedures",
            Self::Parameters => "parameters",
            Self::Variables => "variables",
            Self::Ports => "inputs or outputs",
            Self::NameBytes => "bytes in the name of an input or output",
            Self::Nesting => "levels of nesting",
            Self::Operands => "operands at once",
            Self::Layouts => "layouts or fields",
            Self::LayoutNesting => "levels of nested arrays",
            Self::Cells => "abstract cells",
            Self::SharedCells => "shared cells",
            Self::Addresses => "addresses in a type",
            Self::HeldPaths => "held stores",
        }
    }
}

/// The widest window, in bytes. An address's distance from the start of its window always fits 16 signed bits.
pub const WINDOW_BYTES: u32 = 32_767;

/// The units of work that checking a bundle may take. A unit is a few comparisons on one location or address.
pub const fn work_allowed(bundle_bytes: usize) -> u64 {
    (1 << 20) + 64 * bundle_bytes as u64
}
