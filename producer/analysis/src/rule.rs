//! The rules by which a statement stays, changes or goes, as reports name them.

macro_rules! rules {
    ($($variant:ident $name:literal $reason:literal,)*) => {
        /// Why a statement gets its [`Action`](crate::Action).
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Rule {
            $(#[doc = $reason] $variant,)*
        }

        impl Rule {
            /// The name in reports and in the manual.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The reason in words.
            pub const fn reason(self) -> &'static str {
                match self { $(Self::$variant => $reason,)* }
            }
        }
    };
}

rules! {
    Live "live" "an output or an effect depends on it",
    DeadAssignment "dead-assignment" "nothing that stays reads the value that it assigns",
    DeadLoad "dead-load" "nothing that stays reads the value that it loads",
    DeadStore "dead-store" "nothing that stays can read what it stores",
    OverwrittenStore "overwritten-store" "what it stores is overwritten or released through the same pointer before anything reads it",
    DeadAllocation "dead-allocation" "nothing that stays uses the block",
    DeadRelease "dead-release" "every block that it may release is no longer allocated",
    DeadField "dead-field" "nothing that stays can read the zeroed fields' first values",
    DeadArgument "dead-argument" "the callee needs none of the zeroed arguments",
    DeadResult "dead-result" "nothing that stays reads the result",
    DeadCall "dead-call" "the callee ends, has no effect, and writes nothing that is read afterwards",
    DeadBranch "dead-branch" "nothing inside it stays",
    DeadJump "dead-jump" "nothing stays of what it leaves",
    DeadProcedure "dead-procedure" "every call of its procedure is removed",
    ConstantGuard "constant-guard" "its guard always goes the same way",
    DeadLoop "dead-loop" "it is proved to end, and nothing inside it stays",
    DeadCheck "dead-check" "its check is proved to pass, or the program need not keep its aborts",
    NeverEntered "never-entered" "its guard is false whenever the loop is reached",
    Unreachable "unreachable" "no run reaches it",
    Forged "forged" "it was asked to be removed",
    Ass1 "ass1" "the variable is not live afterwards",
    Ass2 "ass2" "the variable is live afterwards",
    Con1 "con1" "neither the variable nor any of the new cells is live afterwards",
    Con2 "con2" "the variable is live afterwards, but none of the new cells",
    Con3 "con3" "one of the new cells is live afterwards",
    Lok1 "lok1" "the variable is not live afterwards",
    Lok2 "lok2" "the variable is live afterwards",
    Mut1 "mut1" "no cell that it may write is live afterwards",
    Mut2 "mut2" "a cell that it may write is live afterwards",
    Dis "dis" "the paper's rules keep every dispose",
    If "if" "the paper's rules keep every if, and optimize its branches",
    While "whl" "the paper's rules keep every loop, and optimize its body",
}
