//! `tapdiff convert`: an archive of any layout, written in the released one.

use std::fmt;
use std::path::Path;

use serde::Serialize;

use super::read::Reading;
use super::{LIMITS, Layout, refuse};
use crate::archive::Archive;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::finding::Finding;
use crate::base::words::count;
use crate::formats::{Kind, Options};

/// What was written. It prints as one sentence.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Upgraded {
    output: String,
    from_layout: &'static str,
    categories: usize,
    fields: usize,
    icons: usize,
    translations: usize,
    /// What did not carry over as it was.
    pub findings: Vec<Finding>,
}

pub(crate) fn to_released(source: &Path, output: &Path, options: &Options) -> Result<Upgraded> {
    if Kind::by_extension(output) != Some(Kind::Comapeocat) {
        let cause = "CoMapeo categories convert only to their released layout";
        return Err(Error::usage(cause, "End the output's name with .comapeocat.").in_file(output));
    }
    let mut archive = Archive::open(source, LIMITS)?;
    let Reading { set, findings, .. } = Reading::of(&mut archive);
    refuse(ErrorKind::Blocked, "not converted, because it has", &findings, source)?;
    let mut set = set.with_other_files(&mut archive)?;
    let (from, findings) = (set.layout, set.upgrade());
    if let Some(scope) = Layout::Released.scopes().iter().find(|it| set.offered(it).is_empty()) {
        let (name, old) = (scope.name(Layout::Released), scope.name(from));
        let cause = format!(
            "not converted: CoMapeo needs a category for `{name}`, and no `{old}` preset \
             carries over"
        );
        let remedy = format!(
            "Unpack it, give a preset with tags the geometry `{old}`, and convert the folder."
        );
        return Err(Error::new(ErrorKind::Blocked, cause, remedy).in_file(source));
    }
    set.write(output, options)?;
    Ok(Upgraded {
        output: output.display().to_string(),
        from_layout: from.name(),
        categories: set.categories.len(),
        fields: set.fields.len(),
        icons: set.icons.len(),
        translations: set.translations.len(),
        findings,
    })
}

impl fmt::Display for Upgraded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            (self.categories, "category"),
            (self.fields, "field"),
            (self.icons, "icon"),
            (self.translations, "language"),
        ];
        write!(
            f,
            "Wrote {} in the released layout: {}. ",
            self.output,
            parts.map(|(n, noun)| count(n, noun)).join(", ")
        )?;
        match self.findings.len() {
            0 => write!(f, "Everything carried over."),
            n => write!(f, "{} did not carry over unchanged.", count(n, "thing")),
        }
    }
}
