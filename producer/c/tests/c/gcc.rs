//! Random programs, compared with gcc. Without a tool its test is skipped, unless `PCC_REQUIRE_TOOLS` is set.

use crate::{lower, lower_paths, run};
use fastrand::Rng;
use pcc_c::Options;
use pcc_runtime::Status;
use std::process::{Command, Stdio};

/// What a command prints. It must succeed, if it is installed.
fn output(command: &mut Command) -> Option<String> {
    let Ok(output) = command.stdin(Stdio::null()).output() else {
        assert!(std::env::var_os("PCC_REQUIRE_TOOLS").is_none(), "{command:?} is not installed");
        return None;
    };
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    Some(String::from_utf8(output.stdout).unwrap())
}

/// What `text` prints when gcc builds it.
pub fn gcc_output(text: &str, flags: &[&str]) -> Option<String> {
    // Other machines have other layouts, or call clang `gcc`.
    if !cfg!(all(target_os = "linux", target_arch = "x86_64")) {
        return None;
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.c"), text).unwrap();
    output(Command::new("gcc").current_dir(&folder).args(["-w", "-std=gnu17", "a.c", "-lm"]).args(flags))?;
    output(&mut Command::new(folder.path().join("a.out")))
}

#[test]
fn csmith_programs_agree() {
    const HEADERS: &str = "/usr/include/csmith";
    // The programs of other seeds may never end.
    for seed in ["2", "6", "10", "14", "18", "26"] {
        let folder = tempfile::tempdir().unwrap();
        let arguments = ["--seed", seed, "--no-argc", "--max-funcs", "4"];
        let Some(text) = output(Command::new("csmith").current_dir(&folder).args(arguments)) else { return };
        let Some(expected) = gcc_output(&text, &["-I", HEADERS]) else { return };
        let options = Options { include_dirs: vec![HEADERS.into()], stdin: Some(text), ..Options::default() };
        let (program, _) = lower_paths(&["-".into()], &options).unwrap();
        assert_eq!(run(&program, b""), (Status::Exit(0), expected), "seed {seed}");
    }
}

enum Type {
    Scalar(&'static str),
    Bits(u32),
    Array(Box<Type>, usize),
    /// A struct or a union. A member's name is empty if it is anonymous.
    Record(&'static str, Vec<(String, Type)>),
}

/// Makes types and initializers for them. Every member has a name of its own.
struct Generator {
    rng: Rng,
    names: usize,
}

impl Type {
    fn declare(&self, name: &str) -> String {
        match self {
            Self::Scalar(spelling) => format!("{spelling} {name}"),
            Self::Bits(width) => format!("unsigned {name} : {width}"),
            Self::Array(element, length) => element.declare(&format!("{name}[{length}]")),
            Self::Record(keyword, members) => {
                let members: String = members.iter().map(|(name, ty)| ty.declare(name) + "; ").collect();
                format!("{keyword} {{ {members}}} {name}")
            }
        }
    }

    fn member(&self, index: usize) -> Option<&Self> {
        match self {
            Self::Array(element, length) => (index < *length).then_some(element),
            Self::Record(_, members) => members.get(index).map(|(_, ty)| ty),
            _ => None,
        }
    }

    fn is_text(&self) -> bool {
        matches!(self.member(0), Some(Self::Scalar("char")))
    }

    fn length(&self) -> usize {
        (0..).take_while(|&index| self.member(index).is_some()).count()
    }
}

impl Generator {
    fn ty(&mut self, depth: usize) -> Type {
        match self.rng.u8(if depth == 0 {
            0..2
        } else if depth == 3 {
            2..7
        } else {
            0..7
        }) {
            0 => Type::Scalar(self.rng.choice(["short", "int", "long", "float"]).unwrap()),
            1 => Type::Array(Box::new(Type::Scalar("char")), self.rng.usize(2..5)),
            2 | 3 => Type::Array(Box::new(self.ty(depth - 1)), self.rng.usize(1..4)),
            kind => {
                let members = (0..self.rng.usize(1..4)).map(|_| self.member(depth - 1)).collect();
                Type::Record(if kind == 4 { "union" } else { "struct" }, members)
            }
        }
    }

    fn member(&mut self, depth: usize) -> (String, Type) {
        let ty = if self.rng.u8(..6) == 0 { Type::Bits(self.rng.u32(1..20)) } else { self.ty(depth) };
        self.names += 1;
        let is_anonymous = matches!(ty, Type::Record(..)) && self.rng.u8(..3) == 0;
        (if is_anonymous { String::new() } else { format!("m{}", self.names) }, ty)
    }

    /// Braces with items that may be designated, may leave out braces, and may override each other.
    fn braces(&mut self, whole: &Type) -> String {
        let (mut items, mut path) = (Vec::new(), Vec::<(&Type, usize)>::new());
        for count in 0..self.rng.usize(..7) {
            let (mut item, follows_element) = (
                String::new(),
                path.last().is_some_and(|(ty, _)| matches!(ty, Type::Array(element, _) if element.length() == 0)),
            );
            while let Some((ty, index)) = path.pop() {
                if ty.member(index + 1).is_some() && !matches!(ty, Type::Record("union", _)) {
                    path.push((ty, index + 1));
                    break;
                }
            }
            if (path.is_empty() && count > 0) || self.rng.u8(..3) == 0 {
                item = self.designators(whole, &mut path) + " = ";
            } else if count == 0 {
                path.push((whole, 0));
            }
            // Against the standard, gcc may put a string that follows a designated element in that element's array.
            let may_be_string = !follows_element || !item.is_empty();
            items.push(item + &self.value(&mut path, may_be_string));
        }
        format!("{{{}}}", items.join(", "))
    }

    fn designators<'t>(&mut self, mut ty: &'t Type, path: &mut Vec<(&'t Type, usize)>) -> String {
        let mut text = String::new();
        path.clear();
        loop {
            let index = self.rng.usize(..ty.length());
            let designator = match ty {
                Type::Record(_, members) if members[index].0.is_empty() => String::new(),
                Type::Record(_, members) => format!(".{}", members[index].0),
                _ if self.rng.u8(..5) == 0 => format!("[{} ... {index}]", self.rng.usize(..=index)),
                _ => format!("[{index}]"),
            };
            path.push((ty, index));
            ty = ty.member(index).unwrap();
            text += &designator;
            if !designator.is_empty() && (ty.length() == 0 || self.rng.bool()) {
                return text;
            }
        }
    }

    /// An initializer for the end of `path`, which grows where braces are left out.
    fn value(&mut self, path: &mut Vec<(&Type, usize)>, may_be_string: bool) -> String {
        let (outer, index) = path[path.len() - 1];
        let ty = outer.member(index).unwrap();
        if ty.length() > 0 && self.rng.bool() {
            return self.braces(ty);
        }
        loop {
            let (outer, index) = path[path.len() - 1];
            match outer.member(index).unwrap() {
                ty if ty.is_text() && may_be_string && self.rng.bool() => {
                    return self.rng.choice(["\"\"", "\"a\"", "\"bc\""]).unwrap().into();
                }
                ty if ty.length() > 0 => path.push((ty, 0)),
                _ => return self.rng.u8(..100).to_string(),
            }
        }
    }
}

#[test]
fn random_initializers_agree() {
    let seeds = std::env::var("PCC_INITIALIZERS").map_or(600, |count| count.parse().unwrap());
    let declaration = |seed| {
        let mut generator = Generator { rng: Rng::with_seed(seed), names: 0 };
        let ty = generator.ty(3);
        format!("{} = {}", ty.declare("x"), generator.braces(&ty))
    };
    let show =
        "void show(void *x, int size) { for (unsigned char *p = x; size--;) printf(\"%02x\", *p++); puts(\"\"); }";
    for first in (0..seeds).step_by(300) {
        let declarations: Vec<_> = (first..first + 300).map(declaration).collect();
        let text = |storage: &str| {
            let blocks: String =
                declarations.iter().map(|x| format!("{{ {storage} {x}; show(&x, sizeof x); }}\n")).collect();
            format!("#include <stdio.h>\n{show}\nint main(void) {{\n{blocks}}}")
        };
        // gcc zeroes the padding only of a static.
        let Some(expected) = gcc_output(&text("static"), &[]) else { return };
        for storage in ["static", ""] {
            let program = lower(&text(storage))
                .unwrap_or_else(|(line, error)| panic!("{}: {error}", declarations[line as usize - 4]));
            let (status, output) = run(&program, b"");
            assert_eq!(status, Status::Exit(0));
            let results = output.lines().zip(expected.lines()).zip(&declarations);
            let differing: Vec<_> = results.filter(|((ours, theirs), _)| ours != theirs).collect();
            assert!(differing.is_empty(), "{storage} {differing:#?}");
        }
    }
}
