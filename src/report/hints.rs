//! What to do about notices of one kind. Advice that differs from one to the next is in
//! their own messages, or is a choice.

use crate::base::finding::Level;
use crate::base::words::{agree, count};
use crate::plan::{Choice, Code, Notice, Plan};

/// One piece of advice, in two wordings.
pub(crate) struct Hint {
    /// For a page, which shows its own controls for [`Notice::settings`].
    #[cfg_attr(not(feature = "review"), expect(dead_code))]
    pub plain: String,
    /// For the printed plan.
    pub with_flags: String,
}

impl Hint {
    /// Advice that needs no flag.
    fn same(text: &str) -> Self {
        Self { plain: text.into(), with_flags: text.into() }
    }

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

/// `notices` are all [alike](Notice::is_like). Every code is named, so that a new one must be given
/// its advice.
pub(crate) fn hint(plan: &Plan, notices: &[Notice]) -> Option<Hint> {
    let first = notices.first()?;
    let them = agree(notices.len(), "it", "them");
    let either = |plain: &str, flags: &str, rest: &str| Hint {
        plain: format!("{plain} {rest}"),
        with_flags: format!("{flags} {rest}"),
    };
    let all_offer_a_choice = notices.iter().all(|notice| !notice.choices().is_empty());
    // The plan between two maps has no drawing to mend.
    let in_drawing = |advice| match plan.body.purpose {
        None => Hint::same(advice),
        Some(_) => Hint::same("Check it on the map, and leave the change out if it is wrong."),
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
            let rest = format!("deletes {them}. To keep {them}, do nothing.");
            let hint = either("Turning deletions on", "--sync-deletions", &rest);
            hint.or_singly(notices, "deletes only the first")
        }
        (Code::MissingPolygon, _) => Hint::same(
            "Show any layer that is hidden, mend any shape that is left out, and save again.",
        ),
        (Code::StateKept, _) => Hint {
            plain: "If the app is right, nothing needs doing. To take the drawing's version, go to \
                    Files and make the app's data the untouched export."
                .into(),
            with_flags: "If the app is right, nothing needs doing. --base FILE, with a fresh \
                         export of the app, takes the drawing's version."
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
        (Code::UnaccountedMove | Code::UnaccountedLoss, _) => {
            Hint::same("To go on meanwhile, leave the change out.")
        }
        (Code::Degenerate, _) => in_drawing("Drag the corners apart, or delete the shape."),
        (Code::SelfIntersecting, _) => in_drawing("Drag that corner back, so that no edges cross."),
        (Code::Flipped, _) => in_drawing(
            "Unless you meant to mirror the shape, drag its corner back across the opposite edge.",
        ),
        (Code::Overlap | Code::TornEdge | Code::AmbiguousReading | Code::HiddenShape, _)
            if all_offer_a_choice =>
        {
            return None;
        }
        (Code::Overlap, _) => {
            in_drawing("Drag the corners so that the triangles meet only along their edges.")
        }
        (Code::TornEdge, _) => {
            in_drawing("Unless you meant the gap, drag the corners on its two sides together.")
        }
        (Code::OffMap, _) => {
            in_drawing("Unless the floor goes on there, drag the corner onto the floor plan.")
        }
        (Code::CoincidentPoints, _) => {
            in_drawing("Drag them apart or, to join them, drag only one of them onto the other.")
        }
        (Code::CornerOnEdge, _) => {
            in_drawing("To join the two, cut the triangle with that edge in two at the corner.")
        }
        (Code::UndrawnPolygon, Level::Warning) => Hint::same(
            "To have such a shape back, draw it anew under another name. Otherwise do nothing.",
        ),
        (Code::ChangedSince, _) => Hint::same(
            "If you want it so, nothing needs doing. If not, change it in the app afterwards.",
        ),
        (Code::NeedsSkipped, _) => Hint::same("To have a change, take those that it needs too."),
        (Code::MatchedByGeometry, _) | (Code::AmbiguousReading, Level::Info) => {
            Hint::same("If the changes there look right, nothing needs doing.")
        }
        (Code::HiddenShape, _) => {
            Hint::same("Show a hidden shape that is meant to count, and delete one that is not.")
        }
        (Code::StackedCopy, _) => {
            Hint::same("To make a new shape of a copy, drag it to a place of its own.")
        }
        // Each message says what to do.
        (
            Code::UnaccountedShape
            | Code::UnaccountedLabel
            | Code::UnaccountedCorner
            | Code::OutdatedState
            | Code::OldBackup
            | Code::OtherFloor
            | Code::SparePoint
            | Code::MistypedName
            | Code::MostPointsMove
            | Code::SkippedShape
            | Code::IgnoredShape
            | Code::UndrawnPolygon
            | Code::OutsideLayer
            | Code::SharedName
            | Code::NotShown
            | Code::UnseenPolygons
            | Code::EncodingGuessed
            | Code::AmbiguousReading
            | Code::SearchCapped
            | Code::DotDragged,
            _,
        )
        // The other reading is a choice.
        | (Code::Joined | Code::NearMiss | Code::Attached | Code::PointKept | Code::NameKept, _)
        // It is settled, and the message says so.
        | (Code::Conflict | Code::FrameCorrected | Code::Decoration | Code::AlreadyInState, _)
        | (Code::Later(_), _) => return None,
    })
}
