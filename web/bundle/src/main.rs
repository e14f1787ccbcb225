//! Makes the page: `bundle MODULE.wasm FOLDER`, run in the repository's root.
//!
//! It writes `tapdiff.html`, and `bindings.d.ts` for the type check of the worker.

mod help;

use std::collections::HashSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::Compression;
use flate2::write::GzEncoder;
use sha2::{Digest, Sha256};
use wasm_bindgen_cli_support::Bindgen;

const STYLES: [&str; 7] = [
    "src/report/html/style/base.css",
    "src/report/html/style/panel.css",
    "src/report/html/style/map.css",
    "src/report/html/style/print.css",
    "src/app/steps.css",
    "web/page/page.css",
    "web/page/help.css",
];
const DOCS_FOLDER: &str = "docs";
const DEMO_FOLDER: &str = "fixtures/demo";
const DEMO_FILES: [&str; 2] = ["edited.svg", "backup.tapmap"];

fn main() -> Result<()> {
    let arguments: Vec<PathBuf> = env::args_os().skip(1).map(PathBuf::from).collect();
    let [module, folder] = &arguments[..] else { bail!("usage: bundle MODULE.wasm FOLDER") };

    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).no_modules(true)?.typescript(true).remove_name_section(true);
    let mut bindings = bindgen.generate_output()?;
    fs::write(folder.join("bindings.d.ts"), bindings.ts().context("no types were generated")?)?;
    let mut packed = GzEncoder::new(Vec::new(), Compression::best());
    packed.write_all(&bindings.wasm_mut().emit_wasm())?;

    let script = joined_modules(Path::new("web/page/main.js"), &mut HashSet::new())?;
    let worker = joined_modules(Path::new("web/page/worker.js"), &mut HashSet::new())?;
    expect_distinct_names(&script)?;
    expect_distinct_names(&worker)?;
    let worker = format!("{}\n{worker}", bindings.js());
    for code in [&script, &worker] {
        ensure!(!code.contains("</script"), "a script would end its own element");
    }
    let docs = Path::new(DOCS_FOLDER);
    let help = help::render(&read(docs.join("guide.md"))?, docs)
        .context("cannot make the help from docs/guide.md")?;
    let slots = [
        ("{{ style }}", STYLES.into_iter().map(read).collect::<Result<_>>()?),
        ("{{ script hash }}", BASE64_STANDARD.encode(Sha256::digest(&script))),
        ("{{ script }}", script),
        ("{{ worker }}", worker),
        ("{{ help }}", help),
        ("{{ demo }}", DEMO_FILES.into_iter().map(demo_element).collect::<Result<_>>()?),
        ("{{ module }}", BASE64_STANDARD.encode(packed.finish()?)),
    ];
    let mut page = read("web/page/page.html")?;
    for (slot, content) in slots {
        ensure!(page.matches(slot).count() == 1, "expected the page to have {slot} once");
        page = page.replace(slot, &content);
    }
    Ok(fs::write(folder.join("tapdiff.html"), page)?)
}

fn read(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

/// A module after those that it imports, as one script. Each import has a line to itself.
fn joined_modules(path: &Path, seen: &mut HashSet<PathBuf>) -> Result<String> {
    let mut joined = String::new();
    if !seen.insert(path.canonicalize()?) {
        return Ok(joined);
    }
    for line in read(path)?.lines() {
        if line.starts_with("import ") {
            let imported = line.split('"').nth(1).context("expected an import on one line")?;
            joined += &joined_modules(&path.with_file_name(imported), seen)?;
        } else {
            joined += line.strip_prefix("export ").unwrap_or(line);
            joined += "\n";
        }
    }
    Ok(joined)
}

/// The joined modules share one scope, and a name that is declared twice stops the whole script.
fn expect_distinct_names(script: &str) -> Result<()> {
    const KEYWORDS: [&str; 5] = ["const ", "let ", "class ", "function ", "async function "];
    let mut names = HashSet::new();
    for line in script.lines() {
        let Some(rest) = KEYWORDS.iter().find_map(|it| line.strip_prefix(it)) else { continue };
        let name = rest.split([' ', '(', ';']).next().unwrap_or_default();
        ensure!(names.insert(name), "two of the page's modules declare {name}");
    }
    Ok(())
}

fn demo_element(name: &str) -> Result<String> {
    let content = BASE64_STANDARD.encode(fs::read(Path::new(DEMO_FOLDER).join(name))?);
    Ok(format!("<script type=\"text/plain\" data-demo=\"{name}\">{content}</script>\n"))
}
