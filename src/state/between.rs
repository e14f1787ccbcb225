//! What has changed from one state of a floor to another, as a plan to look at.

use crate::base::difference::{Difference, DifferenceOp};
use crate::base::error::Result;
use crate::base::words::count;
use crate::map::Map;
use crate::plan::{Code, Notice, Plan};

/// [`Plan::between`], with a warning of the differences that a plan has no change for.
pub(crate) fn plan_between(old: &Map, new: &Map) -> Result<Plan> {
    let mut plan = Plan::between(old, new)?;
    if let n @ 1.. = old.differences(new).into_iter().filter(is_unshown).count() {
        let message = format!(
            "The map does not show {}, such as in calibration, a point's name or the scale. The \
             program's diff command prints them all.",
            count(n, "other difference")
        );
        plan.body.notices.push(Notice::warning(Code::NotShown, message));
    }
    Ok(plan)
}

/// A plan has no change for the location, nor for a point that stays where it is.
fn is_unshown(difference: &Difference) -> bool {
    match difference.subject {
        "zone" | "triangle" => false,
        "point" => {
            let has = |name| difference.properties.iter().any(|it| it.property == name);
            // A point's roles follow from its polygons.
            let has_only_roles = has("roles") && difference.properties.len() == 1;
            difference.op == DifferenceOp::Changed && !has("position") && !has_only_roles
        }
        _ => true,
    }
}
