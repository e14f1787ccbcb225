//! Many gestures in one drawing: the result is what was meant, and no other calibration is touched.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::Index;

use crate::floor::{At, Floor};
use crate::intent::{COLUMNS, Intent, ROWS, STEP, cell, node, plus};
use crate::support::seeded;

#[derive(Clone, Copy, Debug)]
enum Kind {
    DragPoint,
    DragCorner,
    RenameAndReshape,
    SwapNames,
    Cut,
    CopyAndRenameOriginal,
    FlipDiagonal,
    Subdivide,
    Weld,
    SlideWingAndAdjust,
    DrawOnEdge,
    Erase,
}

#[derive(Clone, Debug)]
struct Gesture {
    kind: Kind,
    picks: [Index; 2],
    /// Beyond the threshold, and short of any other point.
    by: At,
}

fn gesture() -> impl Strategy<Value = Gesture> {
    use Kind::*;
    let kinds = prop::sample::select(vec![
        DragPoint,
        DragCorner,
        RenameAndReshape,
        SwapNames,
        Cut,
        CopyAndRenameOriginal,
        FlipDiagonal,
        Subdivide,
        Weld,
        SlideWingAndAdjust,
        DrawOnEdge,
        Erase,
    ]);
    let by = prop::sample::select(vec![[22.0, 3.0], [-4.0, 23.0], [-17.0, -16.0], [15.0, -18.0]]);
    (kinds, any::<[Index; 2]>(), by).prop_map(|(kind, picks, by)| Gesture { kind, picks, by })
}

/// Gestures share no point, so that what each means does not depend on the others.
struct Afternoon {
    intent: Intent,
    used: BTreeSet<usize>,
}

impl Afternoon {
    fn take(&mut self, points: impl IntoIterator<Item = usize>) -> Option<()> {
        let points: BTreeSet<_> = points.into_iter().collect();
        self.used.is_disjoint(&points).then(|| self.used.extend(points))
    }

    fn take_zone<'a>(&mut self, names: &[&'a str], pick: Index) -> Option<&'a str> {
        let name = *pick.get(names);
        let zone = self.intent.polygons.iter().find(|it| it.name.as_deref() == Some(name))?;
        self.take(zone.points.clone()).map(|()| name)
    }

    /// A cell's points, and the names of its upper and lower triangle.
    fn take_cell(&mut self, pick: Index) -> Option<([usize; 4], [String; 2])> {
        let index = pick.index(COLUMNS * ROWS);
        let points = cell(index % COLUMNS, index / COLUMNS);
        self.take(points).map(|()| (points, [0, 1].map(|n| format!("tri-{:08X}", 2 * index + n))))
    }

    fn make(&mut self, Gesture { kind, picks: [first, second], by }: Gesture) -> Option<()> {
        const ZONES: [&str; 8] = ["Ash", "Birch", "Cedar", "Fir", "Hall", "Shop", "Lab", "Den"];
        const KIOSKS: &[&str] = ZONES.split_at(4).0;
        let fresh = format!("Room {}", self.used.len());
        match kind {
            Kind::DragPoint => {
                let point = first.index(node(COLUMNS, ROWS) + 1);
                self.take([point])?;
                self.intent.shift([point], by);
            }
            Kind::DragCorner => {
                let zone = self.take_zone(&ZONES, first)?;
                self.intent.pull(zone, second.index(4), by);
            }
            Kind::RenameAndReshape => {
                let zone = self.take_zone(&ZONES, first)?;
                self.intent.pull(zone, second.index(4), by).rename(zone, &fresh);
            }
            Kind::SwapNames => {
                let (a, b) = (self.take_zone(&ZONES, first)?, self.take_zone(&ZONES, second)?);
                self.intent.swap_names(a, b);
            }
            Kind::Cut => {
                let zone = self.take_zone(&ZONES, first)?;
                self.intent.cut(zone, &fresh);
            }
            Kind::CopyAndRenameOriginal => {
                let zone = self.take_zone(KIOSKS, first)?;
                self.intent.rename(zone, &fresh).copy(&fresh, zone, [0.0, 200.0]);
            }
            Kind::FlipDiagonal => {
                let ([_, sw, _, ne], [upper, lower]) = self.take_cell(first)?;
                self.intent.attach(&upper, 1, sw).attach(&lower, 0, ne);
            }
            Kind::Subdivide => {
                let ([nw, _, se, ne], [upper, _]) = self.take_cell(first)?;
                let middle = self.intent.between(&[nw, se, ne]);
                self.intent.attach(&upper, 2, middle);
                self.intent.draw(None, &[se, ne, middle]).draw(Some(&upper), &[ne, nw, middle]);
            }
            Kind::Weld => {
                let pair = &KIOSKS[first.index(3)..];
                let (left, right) =
                    (self.take_zone(&pair[..1], first)?, self.take_zone(&pair[1..2], first)?);
                let onto = self.intent.points_of(right)[0];
                self.intent.attach(left, 3, onto);
            }
            Kind::SlideWingAndAdjust => {
                let wing: Vec<_> = Intent::wing(COLUMNS - 1 - first.index(2)).collect();
                self.take(wing.clone())?;
                self.intent.shift([*second.get(&wing)], by).shift(wing, [STEP, 0.0]);
            }
            Kind::DrawOnEdge => {
                let [a, b] = [0, 1].map(|right| node(first.index(COLUMNS) + right, 0));
                self.take([a, b])?;
                let apex = self.intent.new_point(plus(self.intent.at[a], [40.0, -70.0]));
                self.intent.draw(None, &[a, b, apex]);
            }
            Kind::Erase => {
                let zone = self.take_zone(&ZONES, first)?;
                self.intent.erase(zone);
            }
        }
        Some(())
    }
}

/// On a regular floor, or on one where no two cells are alike.
fn afternoon() -> impl Strategy<Value = Intent> {
    let jostles = prop::option::of(prop::collection::vec([-8..=8, -8..=8], 46));
    (jostles, prop::collection::vec(gesture(), 1..12)).prop_map(|(jostles, gestures)| {
        let jostle =
            |point: usize| jostles.as_ref().map_or([0; 2], |all| all[point]).map(f64::from);
        let mut afternoon = Afternoon { intent: Intent::new(jostle), used: BTreeSet::new() };
        for gesture in gestures {
            let points = afternoon.intent.at.len();
            afternoon.make(gesture);
            afternoon.used.extend(points..afternoon.intent.at.len());
        }
        afternoon.intent
    })
}

/// As an editor may save it: the shapes in another order, and each ring from another start.
fn scrambled(mut floor: Floor, seed: usize) -> Floor {
    let count = floor.shapes.len();
    floor.shapes.rotate_left(seed % count);
    for (index, shape) in floor.shapes.iter_mut().enumerate() {
        shape.ring.rotate_left((seed + index) % 3);
        if (seed / 3 + index).is_multiple_of(2) {
            shape.ring.reverse();
        }
    }
    floor
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 30, ..seeded(12, 128) })]

    #[test]
    fn the_result_is_what_was_meant(intent in afternoon(), seed in 0..600usize) {
        intent.check_drawn_as(&scrambled(intent.floor(), seed));
    }

    #[test]
    fn a_floor_turned_by_any_angle_only_moves(degrees in 5..355u32, is_mirrored: bool) {
        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        let mut intent = Intent::regular();
        intent.transform(|[x, y]| {
            let x = if is_mirrored { -x } else { x };
            let turned = [x * cos - y * sin, x * sin + y * cos];
            turned.map(|value| 2000.0 + (value * 10.0).round() / 10.0)
        });
        intent.check_drawn_as(&scrambled(intent.floor(), degrees as usize));
    }
}
