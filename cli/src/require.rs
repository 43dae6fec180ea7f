//! The policies that a call requires.

/// What may be required of a program.
#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Requirement {
    /// No check is left, so only an `assert` can abort a run
    Safe,
    /// Every run, or every call of an export, ends within a known bound
    Bounded,
}

/// The flag that names them.
#[derive(clap::Args, Debug, Default)]
#[command(about = None, long_about = None)]
pub struct RequireArgs {
    /// Take only a program that is proved to meet this policy; may be repeated
    #[arg(long = "require", value_name = "POLICY", value_delimiter = ',')]
    pub required: Vec<Requirement>,
}
