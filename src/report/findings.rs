//! The findings of `check`, file by file.

use super::page::{ADDED, FAINT, Page, STRONG, level_style};
use crate::base::finding::{Finding, Level};
use crate::base::words::count;

/// `kind` is the kind of file, in words.
pub(crate) fn write(page: &mut Page, file: &str, kind: &str, findings: &[Finding]) {
    page.put(STRONG, file).plain(format!(" ({kind}): "));
    let tally = |level, noun| {
        let n = findings.iter().filter(|finding| finding.level == level).count();
        (n > 0).then(|| count(n, noun))
    };
    let faults: Vec<_> = [tally(Level::Error, "error"), tally(Level::Warning, "warning")]
        .into_iter()
        .flatten()
        .collect();
    if faults.is_empty() {
        page.put(ADDED, "no faults").end_line();
    } else {
        page.plain(faults.join(", ")).end_line();
    }
    write_list(page, findings);
}

pub(crate) fn write_list(page: &mut Page, findings: &[Finding]) {
    for finding in findings {
        page.plain("  ").put(level_style(finding.level), format!("{}:", finding.level));
        page.plain(format!(" {finding} ")).put(FAINT, format!("[{}]", finding.code)).end_line();
    }
}
