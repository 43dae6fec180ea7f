//! Takes a C compiler's command line, so that `$(CFLAGS)` can be passed as it is.

use super::{depfile, response_file};
use pcc_cli::Failure;
use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};
use std::path::Path;

/// It ends a file that names itself.
const MAX_RESPONSE_FILES: usize = 1000;

/// In these tables, a last `*` stands for any ending.
const REFUSED: [(&str, &str); 9] = [
    ("-c -S -r -shared", "there are no object files: give all the C files of a program to one call"),
    ("-E -M -MM -MG -fsyntax-only -fpreprocessed -fdirectives-only", "pcc has no such stage: -MD lists the headers"),
    ("-iquote* -idirafter* -iprefix* -iwithprefix* -I-", "name the folder with -I or -isystem"),
    ("-nostdinc -undef -imacros* -trigraphs -traditional* -Xpreprocessor", "it changes what the preprocessor does"),
    (
        "-m16 -m32 -mx32 -mbig-endian -EB -mms-bitfields -mlong-double-80 -mlong-double-128 -fshort-enums -fshort-wchar \
         -fshort-double -fpack-struct* -funsigned-bitfields -fno-signed-bitfields -fsso-struct=big-endian",
        "it changes how data is laid out, and pcc's C is always little-endian LP64",
    ),
    (
        "-ffast-math -funsafe-math-optimizations -ffinite-math-only -fassociative-math -freciprocal-math \
         -fno-signed-zeros -fsingle-precision-constant -mfpmath=387",
        "it changes floating results, which are always those of IEEE 754",
    ),
    ("-fexec-charset=* -fwide-exec-charset=* -finput-charset=*", "it changes the character set, which is always UTF-8"),
    (
        "-ftrapv -fgnu89-inline -fms-extensions -fplan9-extensions -fopenmp -fopenacc -fblocks -finstrument-functions \
         -ftrivial-auto-var-init=pattern -fplugin=*",
        "it changes the meaning of the program",
    ),
    ("-Wl,--wrap* -Wl,-wrap* -Wl,--defsym*", "it changes which function is called"),
];

const IGNORED: &str = "-O* -g* -W* -w -f* -m* -l* -L* -T* -pedantic* --pedantic* -pipe -pthread -s -static* -pie -no-pie \
                       -rdynamic -nostdlib -nostartfiles -nodefaultlibs -specs=* --specs=* --param=* --coverage -pg -MP";

/// Flags that are ignored with the word after them.
const IGNORED_WITH_VALUE: &str = "-l -L -T -z -u -Xlinker -Xassembler --param";

fn is_among(flag: &str, patterns: &str) -> bool {
    patterns.split_whitespace().any(|it| it.strip_suffix('*').map_or(flag == it, |start| flag.starts_with(start)))
}

/// The same call, in pcc's own flags.
pub fn translate(arguments: &[OsString], is_subcommand: fn(&str) -> bool) -> Result<Vec<OsString>, Failure> {
    let mut line = Line { rest: arguments.iter().cloned().collect(), ..Line::default() };
    line.words.extend(line.rest.pop_front());
    let mut response_files = 0;
    while let Some(word) = line.rest.pop_front() {
        let text = word.to_str().unwrap_or_default();
        if text == "--" {
            line.words.push(word);
            break;
        } else if let Some(path) = text.strip_prefix('@').filter(|_| !Path::new(text).exists() && !line.awaits_path()) {
            response_files += 1;
            if response_files > MAX_RESPONSE_FILES {
                return Err(Failure::usage(format!(
                    "{text}: more than {MAX_RESPONSE_FILES} files; does one name itself?"
                )));
            }
            line.put_back(response_file::read(Path::new(path))?);
        } else {
            line.produces = !line.words.get(1).is_some_and(|first| first.to_str().is_some_and(is_subcommand));
            if !line.take(text)? {
                line.words.push(word);
            }
        }
    }
    Ok(line.words.into_iter().chain(line.rest).collect())
}

#[derive(Default)]
struct Line {
    words: Vec<OsString>,
    rest: VecDeque<OsString>,
    /// Only producing writes a dependency file. The other commands get the same flags, and skip those.
    produces: bool,
}

impl Line {
    fn awaits_path(&self) -> bool {
        let flags = "-o -I --output --out-dir --depfile --glue --html";
        self.words.last().is_some_and(|last| is_among(&last.to_string_lossy(), flags))
    }

    fn put_back(&mut self, words: Vec<OsString>) {
        words.into_iter().rev().for_each(|word| self.rest.push_front(word));
    }

    fn push(&mut self, flag: &str, value: &OsString) {
        self.words.push([flag.into(), value.clone()].join(OsStr::new("=")));
    }

    /// Deals with `flag` and any value after it, unless it is none of a compiler's.
    fn take(&mut self, flag: &str) -> Result<bool, Failure> {
        let valued = ["-D", "-U", "-include", "-isystem", "-MF", "-MT", "-MQ"];
        if let Some((name, joined)) = valued.iter().find_map(|name| Some((*name, flag.strip_prefix(name)?))) {
            let value = if joined.is_empty() { self.value_of(flag)? } else { joined.trim_start_matches('=').into() };
            self.take_valued(name, &value)?;
            return Ok(true);
        }
        let is_utf8 = flag.to_ascii_lowercase().replace('-', "").ends_with("charset=utf8");
        if let Some((_, why)) = REFUSED.iter().find(|(flags, _)| is_among(flag, flags) && !is_utf8) {
            return Err(Failure::usage(format!("{flag} is not supported: {why}")));
        }
        match flag {
            "-ansi" => self.words.push("--std=c89".into()),
            _ if flag.starts_with("-std=") => self.words.push(format!("-{flag}").into()),
            "-funsigned-char" | "-fno-signed-char" => self.words.push("--unsigned-char".into()),
            "-fsigned-char" | "-fno-unsigned-char" => self.words.retain(|word| word != "--unsigned-char"),
            "-MD" | "-MMD" => self.words.extend(self.produces.then(|| "--depfile-beside".into())),
            _ if flag.starts_with("-Wp,") => {
                // Given to the preprocessor, these two take the file's name.
                let word = |word| if word == "-MD" || word == "-MMD" { "-MF" } else { word }.into();
                self.put_back(flag.split(',').skip(1).map(word).collect());
            }
            _ if is_among(flag, IGNORED_WITH_VALUE) => drop(self.value_of(flag)?),
            _ if is_among(flag, IGNORED) => {}
            // The parser would blame its first letter alone.
            _ if matches!(flag.as_bytes(), [b'-', first, _, ..] if first.is_ascii_alphabetic() && !b"IVhjoqvx".contains(first)) =>
            {
                return Err(Failure::usage(format!("{flag} is not a flag that pcc knows: see --help")));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn value_of(&mut self, flag: &str) -> Result<OsString, Failure> {
        self.rest.pop_front().ok_or_else(|| Failure::usage(format!("{flag} needs a value")))
    }

    fn take_valued(&mut self, flag: &str, value: &OsString) -> Result<(), Failure> {
        match flag {
            "-U" => {
                let defines_it = |word: &OsString| {
                    let name = word.to_str().and_then(|word| word.strip_prefix("-D=")?.split(['=', '(']).next());
                    name.is_some_and(|name| *value == *name)
                };
                self.words.retain(|word| !defines_it(word));
                self.push(flag, value);
            }
            "-include" | "-isystem" => self.push(&format!("-{flag}"), value),
            "-MF" | "-MT" | "-MQ" if !self.produces => {}
            "-MF" => self.push("--depfile", value),
            "-MT" => self.push("--depfile-target", value),
            "-MQ" => self.push("--depfile-target", &depfile::escape(Path::new(value))?.into()),
            _ => self.push(flag, value),
        }
        Ok(())
    }
}
