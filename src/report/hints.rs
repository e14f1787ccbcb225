//! What to do about notices of one kind. Their own messages say only what is the matter.

use crate::base::finding::Level;
use crate::base::words::{agree, count};
use crate::plan::{Choice, Code, Notice, Plan};

/// One piece of advice, in two wordings.
pub(crate) struct Hint {
    /// For a page, which shows its own controls for [`Notice::settings`].
    pub plain: String,
    /// For the printed plan.
    pub with_flags: String,
}

impl Hint {
    /// Where a setting takes all of several, the first one's choice shows how to take them singly.
    fn or_singly(mut self, notices: &[Notice], does: &str) -> Self {
        if let [first, _, ..] = notices
            && let Some(id) = first.choices().first()
        {
            self.with_flags += &format!(" {} {does}.", flag(id));
        }
        self
    }
}

/// The choices to show with a notice, where the drawing is in real doubt. A missing polygon and a
/// slight drag have a setting that their hint names.
pub(crate) fn choices_in_doubt<'a>(plan: &'a Plan, notice: &Notice) -> Vec<&'a Choice> {
    // A note on a whole wing can have hundreds.
    const MAX_SHOWN: usize = 3;
    if !notice.settings().is_empty() {
        return Vec::new();
    }
    let ids = notice.choices().iter().take(MAX_SHOWN);
    let choices = ids.filter_map(|id| plan.choices().iter().find(|choice| choice.id() == id));
    choices.filter(|choice| !choice.is_taken()).collect()
}

/// `--choose move:79CB9E86`, as a shell takes it.
pub(crate) fn flag(id: &str) -> String {
    if id.chars().all(|c| c.is_alphanumeric() || ":-_/.".contains(c)) {
        format!("--choose {id}")
    } else {
        format!("--choose '{}'", id.replace('\'', r"'\''"))
    }
}

/// `notices` are all [alike](Notice::is_like).
pub(crate) fn hint(plan: &Plan, notices: &[Notice]) -> Option<Hint> {
    let first = notices.first()?;
    let them = agree(notices.len(), "it", "them");
    let either = |plain: &str, flags: &str, rest: &str| Hint {
        plain: format!("{plain} {rest}"),
        with_flags: format!("{flags} {rest}"),
    };
    Some(match (first.code, first.level) {
        (Code::Conflict, Level::Error) => either(
            "Choosing the drawing or the app",
            "--prefer drawing or --prefer state",
            &format!("settles {them}."),
        ),
        (Code::AmbiguousFrame | Code::UnaccountedFrame, _) => Hint {
            plain: "Choose whether the file's own coordinates or the shapes say where the map is."
                .into(),
            with_flags: "--frame file trusts the file's own coordinates; --frame shapes lines \
                         the shapes up with the map."
                .into(),
        },
        (Code::MissingPolygon, _) if !first.settings().is_empty() => {
            let hint =
                either("Turning deletions on", "--sync-deletions", &format!("deletes {them}."));
            hint.or_singly(notices, "deletes only the first")
        }
        (Code::StateKept, _) => Hint {
            plain: "To take the drawing's version instead, go to Files and make the app's data \
                    the untouched export."
                .into(),
            with_flags: "--base FILE, with a fresh export of the app, takes the drawing's version \
                         instead."
                .into(),
        },
        (Code::SnapshotFromState, _) => either(
            "Adding the untouched export",
            "--base FILE with the untouched export",
            "avoids that.",
        ),
        (Code::ZonesNotInBackup, _) => Hint {
            plain: "Download the files for the app, and follow their steps.".into(),
            with_flags: "apply --for-app DIR writes those files.".into(),
        },
        (Code::BelowThreshold, _) => {
            let least = notices.iter().map(Notice::drag).fold(f64::INFINITY, f64::min);
            let is_over_1cm = plan.scale().is_some_and(|scale| scale.meters(least) > 0.01);
            let unit = if is_over_1cm { "cm" } else { "px" };
            let rest = match notices.len() {
                1 => "takes this edit.".into(),
                n => format!("takes these edits ({}).", count(n, "point")),
            };
            either(&format!("A threshold of 1 {unit}"), &format!("--threshold 1{unit}"), &rest)
                .or_singly(notices, "takes only the first")
        }
        _ => return None,
    })
}
