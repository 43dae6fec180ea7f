//! What a compiler's flags say about how C sources are read.

use rucc_session::Std;
use std::path::PathBuf;

/// How C sources are read.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Where `#include` looks first, as `-I` gives them.
    pub include_dirs: Vec<PathBuf>,
    /// Where it looks next, before the built-in headers, as `-isystem` gives them.
    pub system_dirs: Vec<PathBuf>,
    /// Headers that each source starts with, as `-include` gives them.
    pub forced_includes: Vec<PathBuf>,
    /// Predefined macros to drop, as `-U` gives them. `defines` apply afterwards.
    pub undefines: Vec<String>,
    /// Macros as `-D` gives them: `NAME`, `NAME=VALUE` or `NAME(ARGS)=VALUE`.
    pub defines: Vec<String>,
    /// The dialect, as `-std=` gives it.
    pub standard: Standard,
    /// Whether plain `char` is unsigned, as with `-funsigned-char`.
    pub unsigned_char: bool,
    /// The header that declares a module's exports and imports.
    pub interface: Option<PathBuf>,
    /// The text that the path `-` stands for.
    pub stdin: Option<String>,
}

impl Options {
    /// The directives that the options stand for.
    pub(crate) fn directives(&self) -> String {
        let Standard { edition, is_gnu } = self.standard;
        let mut lines =
            Vec::from_iter(edition.stdc_version().map(|version| format!("#define __STDC_VERSION__ {version}")));
        lines.push(format!("#define __GNUC_{}_INLINE__ 1", if edition == Std::C89 { "GNU" } else { "STDC" }));
        lines.extend((!is_gnu).then(|| "#define __STRICT_ANSI__ 1".into()));
        lines.extend(self.unsigned_char.then(|| "#define __CHAR_UNSIGNED__ 1".into()));
        lines.extend(self.undefines.iter().map(|name| format!("#undef {name}")));
        let defines = self.defines.iter().map(|define| define.split_once('=').unwrap_or((define, "1")));
        lines.extend(defines.map(|(name, value)| format!("#define {name} {value}")));
        lines.extend(self.forced_includes.iter().map(|path| format!("#include \"{}\"", path.display())));
        // The empty line keeps a final backslash from joining two of them.
        lines.into_iter().map(|line| line.replace(['\n', '\r'], " ") + "\n\n").collect()
    }
}

/// A dialect of C. The default is gcc 12's, `gnu17`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Standard {
    pub(crate) edition: Std,
    pub(crate) is_gnu: bool,
}

impl Default for Standard {
    fn default() -> Self {
        Self { edition: Std::C17, is_gnu: true }
    }
}

impl std::str::FromStr for Standard {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match Std::from_flag(name) {
            Some((edition, is_gnu)) if edition <= Std::C23 => Ok(Self { edition, is_gnu }),
            _ => Err(format!("`{name}` is not a known dialect: use c89, c99, c11, c17 or c23, or gnu in place of c")),
        }
    }
}
