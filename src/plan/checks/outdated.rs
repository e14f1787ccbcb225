//! A state from before the export, whose gaps would be read as deletions in the app.

use jiff::Timestamp;

use crate::base::words::{count, date, list};
use crate::map::Map;
use crate::plan::{Code, Notice};

/// An earlier date alone is normal: a backup is often made minutes before the export.
pub(in crate::plan) fn outdated_state(snapshot: &Map, state: &Map) -> Option<Notice> {
    let date_of = |map: &Map| map.header.exported_at.as_ref()?.parse::<Timestamp>().ok();
    let (exported, saved) = (date_of(snapshot)?, date_of(state)?);
    if saved >= exported {
        return None;
    }
    let points = snapshot.points().filter(|(id, _)| state.point(id).is_none()).count();
    let polygons = snapshot.polygons().filter(|(id, _)| state.polygon(id).is_none()).count();
    let lacking = [(points, "point"), (polygons, "shape")].into_iter().filter(|(n, _)| *n > 0);
    let lacking: Vec<_> = lacking.map(|(n, noun)| count(n, noun)).collect();
    if lacking.is_empty() {
        return None;
    }
    let message = format!(
        "The app's data ({}) is older than the drawing's export ({}), and lacks {} that the \
         export has. What seems deleted may only be newer, and must not be made again. Make a new \
         backup, or plan without this file.",
        date(saved),
        date(exported),
        list(&lacking),
    );
    Some(Notice::warning(Code::OutdatedState, message))
}
