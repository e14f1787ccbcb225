//! Triangles that come to share a name. The app keys its export by name, so it lists only one.

use foldhash::HashMap;

use crate::base::text::composed;
use crate::map::PolygonKind;
use crate::map::geometry::centre;
use crate::plan::{Code, Label, Notice, Outcome, Plan};

pub(super) fn shared_names(plan: &Plan, outcome: &Outcome<'_>) -> Vec<Notice> {
    let mut named = Vec::new();
    for change in plan.changes() {
        if let (Some(name), Some(id)) = (change.new_name(), change.polygons().next())
            && id.kind == PolygonKind::Triangle
        {
            named.push((change.number, id, name));
        }
    }
    if named.is_empty() {
        return Vec::new();
    }
    let mut bearers = HashMap::<_, usize>::default();
    for (id, _) in outcome.rings().filter(|(id, _)| id.kind == PolygonKind::Triangle) {
        // An older manifest has a triangle's name only as its key.
        let name = outcome.label(id, Label::Name).unwrap_or(id.key());
        *bearers.entry(composed(name.trim())).or_default() += 1;
    }
    let mut warnings = Vec::new();
    for (number, id, name) in named {
        if bearers.get(&composed(name.trim())).is_some_and(|bearers| *bearers > 1) {
            let message = format!(
                "Another triangle is called {name} too. The app's exports list only one triangle \
                 of each name, so give this one another."
            );
            let at = centre(&outcome.ring(outcome.points(id).unwrap_or_default()));
            let warning = Notice::warning(Code::SharedName, message);
            warnings.push(warning.at(at).about(id).on_change(number));
        }
    }
    warnings
}
