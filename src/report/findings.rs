//! The findings of `check`, file by file.

use super::page::{ADDED, FAINT, Page, STRONG};
use crate::base::finding::{Finding, Level};
use crate::base::words::count;

/// `kind` is the kind of file, in words.
pub(crate) fn write(page: &mut Page, file: &str, kind: &str, findings: &[Finding]) {
    page.put(STRONG, file).plain(format!(" ({kind}): "));
    let mut faults = Vec::new();
    for level in [Level::Error, Level::Warning] {
        if let n @ 1.. = findings.iter().filter(|finding| finding.level == level).count() {
            faults.push(count(n, &level.to_string()));
        }
    }
    if faults.is_empty() {
        page.put(ADDED, "no faults").end_line();
    } else {
        page.plain(faults.join(", ")).end_line();
    }
    write_list(page, findings);
}

pub(crate) fn write_list(page: &mut Page, findings: &[Finding]) {
    for finding in findings {
        page.plain("  ").label(finding.level);
        page.plain(format!("{finding} ")).put(FAINT, format!("[{}]", finding.code)).end_line();
    }
}
