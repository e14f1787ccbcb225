//! Where to draw a decoy: the invented vote that makes the importer split a point, not move it.
//!
//! A decoy is drawn on top of a point that the app has, its *host*. The importer makes a point
//! there, which the next merge removes: it is newer than its host and has no samples, so it is the
//! one dropped, whatever else lies near. None of this depends on the app's scale.
//!
//! A decoy in the pixel where the manifest lists the point would make no point. But it is a
//! vote only while it is 1 cm from there, and the app's scale can change after an export.

use std::cell::OnceCell;

use kurbo::Point;

use super::MERGE_DISTANCE;
use crate::map::spatial::Nearby;
use crate::map::{self, Map, PointId, PolygonKind};

/// The points that are there before the steps and after them, by their places after the moves.
pub(super) struct Hosts<'a> {
    start: &'a Map,
    goal: &'a Map,
    best: OnceCell<Nearby<Point>>,
    all: OnceCell<Nearby<Point>>,
}

impl<'a> Hosts<'a> {
    pub fn new(start: &'a Map, goal: &'a Map) -> Self {
        Self { start, goal, best: OnceCell::new(), all: OnceCell::new() }
    }

    /// The host for a point that corners leave for these targets: the nearest, which is mostly the
    /// point itself. It is clear of the targets, or the decoy could agree with a real vote.
    pub fn find(&self, split: &PointId, targets: &[Point]) -> Option<Point> {
        let from = self.start.position(split).unwrap_or(*targets.first()?);
        let best = self.best.get_or_init(|| self.index(is_best));
        nearest_clear(best, from, targets).or_else(|| {
            nearest_clear(self.all.get_or_init(|| self.index(|_, _| true)), from, targets)
        })
    }

    fn index(&self, fits: fn(&map::Point, &map::Point) -> bool) -> Nearby<Point> {
        let mut places = Vec::new();
        for (id, before) in self.start.points() {
            if let Some(after) = self.goal.point(id)
                && fits(before, after)
            {
                places.push((after.position, after.position));
            }
        }
        Nearby::new(places)
    }
}

/// The merge gives a host both roles, so it had best have them. And one that does not move is in
/// its place even if a step is skipped.
fn is_best(before: &map::Point, after: &map::Point) -> bool {
    before.position == after.position
        && PolygonKind::ALL.iter().all(|kind| before.is_corner_of(*kind))
}

fn nearest_clear(hosts: &Nearby<Point>, from: Point, targets: &[Point]) -> Option<Point> {
    let mut nearest_first = hosts.items(from, f64::INFINITY).map(|(_, host)| *host);
    nearest_first.find(|host| targets.iter().all(|to| to.distance(*host) >= MERGE_DISTANCE))
}

#[cfg(test)]
mod tests {
    use super::super::{AppModel, Import};
    use crate::app::{self, Action};
    use crate::{Drawing, Map, Op};

    /// The points after the imports, with their samples, and the corners of the zones.
    fn after_imports(delivery: &app::Delivery, before: &Map, pixels_per_meter: f64) -> String {
        let mut model = AppModel::new(before);
        model.tolerance = pixels_per_meter / 100.0;
        for (step, file) in delivery.steps().iter().zip(delivery.files()) {
            let Action::ImportSvg { triangles, zones, .. } = *step.action() else { break };
            let svg = String::from_utf8(file.bytes).unwrap();
            model.import(&Import { svg, triangles, zones, contents: Default::default() });
        }
        let points: Vec<_> =
            model.live_points().map(|(at, point)| (at, model.samples(point))).collect();
        let zones: Vec<_> = model.zones().map(|zone| &zone.corners).collect();
        format!("{points:?} {zones:?}")
    }

    #[test]
    fn the_files_do_the_same_at_any_scale() {
        let drawing = Drawing::open("fixtures/demo/edited.svg").unwrap();
        let before = Map::open("fixtures/demo/state.json").unwrap();
        let plan = crate::diff(drawing.snapshot().unwrap(), &drawing, &Default::default()).unwrap();
        assert!(plan.changes().iter().any(|change| change.op() == Op::Split));
        let delivery = app::deliver(&plan, &before, &app::Options::default()).unwrap();
        let planned = after_imports(&delivery, &before, before.pixels_per_meter().unwrap());
        for scale in [1.0, 100.0, 279.0, 281.0, 400.0, 2000.0] {
            assert_eq!(after_imports(&delivery, &before, scale), planned, "at {scale} px/m");
        }
    }
}
