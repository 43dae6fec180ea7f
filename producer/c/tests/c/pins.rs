use crate::lower_files;
use pcc_format::Pin;

const CLEAN: &str = "#include <assert.h>\n#include <stdio.h>\n#define TWICE(x) \\\n    (2 * (x))\n\
                     int main(void) {\n    int count = getchar(); // it's \"one\n    assert(count);\n    \
                     printf(\"%d\u{a0}in\" __FILE__, TWICE(count));\n}\n";

fn pin(bytes: impl AsRef<[u8]>) -> Pin {
    lower_files(&[("a.c", bytes.as_ref())], &[]).unwrap().pin()
}

#[test]
fn a_pin_does_not_depend_on_the_folder_or_on_how_the_file_is_saved_and_typed() {
    let variants: [Vec<u8>; 10] = [
        CLEAN.into(),
        format!("\u{feff}{CLEAN}").into(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace("    ", "\t").into(),
        CLEAN.replace(' ', "\u{a0}").into(),
        format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [b"/* caf\xe9 */\n\n", CLEAN.as_bytes()].concat(),
        CLEAN.replace("count", "größe").into(),
        format!("int unused(void) {{ return 1; }}\n{}", CLEAN.trim_end()).into(),
    ];
    variants.iter().for_each(|variant| assert_eq!(pin(variant), pin(CLEAN), "{}", variant.escape_ascii()));
}

#[test]
fn a_pin_depends_on_what_the_program_does() {
    for (old, new) in [("2 *", "3 *"), ("\u{a0}", " "), ("int count", "char count"), ("assert(count);", "")] {
        assert_ne!(pin(CLEAN.replace(old, new)), pin(CLEAN), "{new}");
    }
}

#[test]
fn a_pin_does_not_depend_on_the_order_of_the_files() {
    let a: (&str, &[u8]) = ("a.c", b"int f(void); int x[2]; int main(void) { return f() + x[1]; }");
    let b: (&str, &[u8]) = ("b.c", b"extern int x[]; int f(void) { return x[0]++; }");
    assert_eq!(lower_files(&[a, b], &[]).unwrap().pin(), lower_files(&[b, a], &[]).unwrap().pin());
}
