//! Lists the library's files, so that they become part of the binary.

use std::io;
use std::path::Path;

/// The name and text of each file under `folder`, as the elements of a Rust array.
fn entries(folder: &Path, prefix: &str) -> io::Result<String> {
    let mut paths = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    let entry = |path: &Path| {
        let name = format!("{prefix}{}", path.file_name().unwrap_or_default().display());
        match path.extension() {
            _ if path.is_dir() => entries(path, &format!("{name}/")),
            Some(ending) if ending == "c" || ending == "h" => {
                Ok(format!("({name:?}, {:?}),", std::fs::read_to_string(path)?.replace("\r\n", "\n")))
            }
            _ => Ok(String::new()),
        }
    };
    paths.iter().map(|path| entry(path)).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=library");
    for folder in ["include", "src"] {
        let list = format!("&[{}]", entries(&Path::new("library").join(folder), "")?);
        std::fs::write(Path::new(&std::env::var("OUT_DIR")?).join(format!("{folder}.rs")), list)?;
    }
    Ok(())
}
