//! Imports run one way, as `docs/architecture.md` says.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

const TOP_DOWN: [&str; 14] = [
    "cli", "formats", "live", "job", "report", "app", "state", "kind", "diff", "plan", "svg",
    "archive", "map", "base",
];
const FORMATS: [&str; 6] = ["floor", "tapmap", "comapeocat", "apt", "cdx", "capture"];

/// Each source file below a folder of `src`, without its comments.
fn sources(folder: &str) -> std::io::Result<Vec<(PathBuf, String)>> {
    let (mut folders, mut files) =
        (vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder)], Vec::new());
    while let Some(folder) = folders.pop() {
        for path in folder
            .read_dir()?
            .map(|item| item.map(|item| item.path()))
            .collect::<Result<Vec<_>, _>>()?
        {
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let code = std::fs::read_to_string(&path)?
                    .lines()
                    .filter(|line| !line.trim_start().starts_with("//"))
                    .collect();
                files.push((path, code));
            }
        }
    }
    Ok(files)
}

/// Whether the code names a module of `parent`: as `parent::module`, or `parent::{a, module}`.
fn names(code: &str, parent: &str, module: &str) -> bool {
    let is_module = |path: &str| {
        path.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next() == Some(module)
    };
    code.split(&format!("{parent}::")).skip(1).any(|path| {
        match path.strip_prefix('{').and_then(|group| group.split_once(';')) {
            Some((group, _)) => group.split(',').any(is_module),
            None => is_module(path),
        }
    })
}

fn imports(code: &str, module: &str) -> bool {
    names(code, "crate", module)
}

#[test]
fn a_module_imports_only_those_below_it() -> std::io::Result<()> {
    for (depth, module) in TOP_DOWN.iter().enumerate() {
        for (file, code) in sources(module)? {
            let above = TOP_DOWN[..depth].iter().find(|above| imports(&code, above));
            assert_eq!(above, None, "in {}", file.display());
            assert!(
                *module == "archive" || !code.contains("use zip::"),
                "{} knows ZIP",
                file.display()
            );
        }
    }
    Ok(())
}

/// `formats` stands beside the main job. That the job does not import it follows from the order.
#[test]
fn the_formats_do_without_the_main_job() -> std::io::Result<()> {
    for (file, code) in sources("formats")? {
        let used = ["live", "job", "report", "app"].into_iter().find(|it| imports(&code, it));
        assert_eq!(used, None, "in {}", file.display());
    }
    Ok(())
}

#[test]
fn no_format_knows_another() -> std::io::Result<()> {
    for format in FORMATS {
        for (file, code) in sources(&format!("formats/{format}"))? {
            let other = FORMATS
                .iter()
                .find(|other| **other != format && code.contains(&format!("::{other}::")));
            assert_eq!(other, None, "in {}", file.display());
        }
    }
    Ok(())
}

/// Parts are taken away once they import none that is left. What stays leads into a circle.
#[test]
fn the_parts_of_a_module_import_each_other_in_no_circle() -> std::io::Result<()> {
    for module in TOP_DOWN {
        let files = sources(module)?;
        let folders: BTreeSet<_> = files.iter().filter_map(|(file, _)| file.parent()).collect();
        for folder in folders {
            let mut left = imports_among_parts(folder, &files);
            while let Some(&free) =
                left.keys().find(|part| left[*part].iter().all(|it| !left.contains_key(it)))
            {
                left.remove(free);
            }
            assert!(left.is_empty(), "in {}: {left:?}", folder.display());
        }
    }
    Ok(())
}

/// Each file and subfolder of `folder`, with those of the others that it imports.
fn imports_among_parts<'a>(
    folder: &Path,
    files: &'a [(PathBuf, String)],
) -> BTreeMap<&'a str, BTreeSet<&'a str>> {
    let mut code_of_parts = Vec::new();
    for (file, code) in files {
        let Ok(inside) = file.strip_prefix(folder) else { continue };
        let part = inside.iter().next().and_then(|it| Path::new(it).file_stem()?.to_str());
        // Deeper down, `super` is the subfolder.
        let depth = inside.iter().filter(|it| *it != "mod.rs").count();
        let without_tests = code.split("#[cfg(test)]mod tests").next().unwrap_or_default();
        if let Some(part) = part
            && depth > 0
        {
            code_of_parts.push((part, depth == 1, without_tests));
        }
    }
    let parent = folder.file_name().unwrap_or_default().to_string_lossy();
    let mut imports = BTreeMap::<_, BTreeSet<_>>::new();
    for &(part, is_child, code) in &code_of_parts {
        let imported = imports.entry(part).or_default();
        for &(other, ..) in code_of_parts.iter().filter(|(other, ..)| *other != part) {
            if is_child && names(code, "super", other) || names(code, &format!("::{parent}"), other)
            {
                imported.insert(other);
            }
        }
    }
    imports
}
