//! The review's templates, styles and scripts, and how text gets into them.

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior, Value, context, escape_formatter};
use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::base::error::{Error, Result};
use crate::base::words::printable;

const TEMPLATES: [(&str, &str); 14] = [
    ("alerts.html", include_str!("templates/alerts.html")),
    ("changes.html", include_str!("templates/changes.html")),
    ("choices.html", include_str!("templates/choices.html")),
    ("map.html", include_str!("templates/map.html")),
    ("notice-lines.html", include_str!("templates/notice-lines.html")),
    ("notice-marks.html", include_str!("templates/notice-marks.html")),
    ("notices.html", include_str!("templates/notices.html")),
    ("page.html", include_str!("templates/page.html")),
    ("pins.html", include_str!("templates/pins.html")),
    ("preview-lines.html", include_str!("templates/preview-lines.html")),
    ("preview.html", include_str!("templates/preview.html")),
    ("review.html", include_str!("templates/review.html")),
    ("symbols.html", include_str!("templates/symbols.html")),
    ("verdicts.html", include_str!("templates/verdicts.html")),
];

const STYLE: &str = concat!(
    include_str!("style/base.css"),
    include_str!("style/panel.css"),
    include_str!("style/map.css"),
    include_str!("style/print.css"),
);

/// Each module comes after those that it imports.
const MODULES: [&str; 8] = [
    include_str!("script/dom.js"),
    include_str!("script/memory.js"),
    include_str!("script/camera.js"),
    include_str!("script/list.js"),
    include_str!("script/outlines.js"),
    include_str!("script/ticks.js"),
    include_str!("script/review.js"),
    include_str!("script/standalone.js"),
];

pub(super) struct Templates(Environment<'static>);

impl Templates {
    pub fn new() -> Result<Self> {
        let mut environment = Environment::new();
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        // Besides markup, this escapes control characters, which could hide or reorder a name.
        environment.set_formatter(|out, state, value| match value.as_str() {
            Some(text) if !value.is_safe() => {
                escape_formatter(out, state, &Value::from(printable(text).as_ref()))
            }
            _ => escape_formatter(out, state, value),
        });
        for (name, source) in TEMPLATES {
            environment.add_template(name, source).map_err(as_bug)?;
        }
        Ok(Self(environment))
    }

    pub fn render(&self, name: &str, values: Value) -> Result<String> {
        self.0.get_template(name).and_then(|template| template.render(values)).map_err(as_bug)
    }
}

pub(super) fn value(data: &impl Serialize) -> Value {
    Value::from(Serde(data))
}

/// The style and the script of the standalone page, and the hash by which its policy allows that.
pub(super) fn standalone_assets() -> Value {
    // Joined into one module, they need no imports. A browser hashes line ends as line feeds.
    let lines = MODULES.iter().flat_map(|module| module.lines());
    let script = lines.filter(|line| !line.starts_with("import ")).collect::<Vec<_>>().join("\n");
    let hash = base64_simd::STANDARD.encode_to_string(Sha256::digest(&script));
    context! {
        style => Value::from_safe_string(STYLE.into()),
        script => Value::from_safe_string(script),
        script_hash => Value::from_safe_string(hash),
    }
}

fn as_bug(error: minijinja::Error) -> Error {
    let cause = format!("the review could not be made: {error:#}");
    Error::invalid(cause, "Report this as a bug in tapdiff.")
}
