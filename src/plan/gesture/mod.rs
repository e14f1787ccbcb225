//! Gestures: drags that one movement of the hand explains.
//!
//! A *drag* is a move, a split or an attachment: a corner goes from one position to another. A
//! *gesture* is two or more drags that share a vector, or three or more that share a turn, a scale
//! or a mirror. Gestures only shape how a plan reads; each drag stays a change of its own.

mod fit;
mod search;

use kurbo::Affine;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(super) use search::{Drag, find};

/// Changes, numbered in a row, that one movement explains.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub(crate) struct Gesture {
    /// Counted from 1. A change names its gesture by this.
    pub number: usize,
    /// `drag`, `turn`, `scale`, `mirror` or `stretch`. Later releases may add more.
    #[schemars(with = "String")]
    pub kind: GestureKind,
    /// `[a, b, c, d, e, f]`, as in SVG's `matrix()`. It takes the old position of each change to
    /// within about a pixel of the new one.
    matrix: [f64; 6],
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum GestureKind {
    /// By one vector.
    Drag,
    /// About a centre, and perhaps scaled too.
    Turn,
    /// By one factor.
    Scale,
    /// In a line, and perhaps scaled too.
    Mirror,
    /// By one factor across, and another down.
    Stretch,
    /// A kind of a later release.
    #[serde(other)]
    Other,
}

impl Gesture {
    pub(super) fn new(number: usize, kind: GestureKind, transform: Affine) -> Self {
        /// Eight decimals hide the float's noise, and move no point of a map by a visible amount.
        const PRECISION: f64 = 1e8;
        // Adding zero turns -0.0 into 0.0.
        let matrix =
            transform.as_coeffs().map(|value| (value * PRECISION).round() / PRECISION + 0.0);
        Self { number, kind, matrix }
    }

    pub fn transform(&self) -> Affine {
        Affine::new(self.matrix)
    }
}

#[cfg(test)]
mod tests {
    use kurbo::{Point, Vec2};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::GestureKind::{Mirror, Scale, Stretch, Turn};
    use super::*;
    use crate::map::geometry::JITTER;
    use crate::map::{PolygonId, PolygonKind};

    /// Points that one polygon connects, and where they are dragged to.
    struct Patch {
        drags: Vec<(Point, Point)>,
        polygon: PolygonId,
    }

    /// A grid with 60 px between its points, saved with one decimal.
    fn patch(side: u32, left: f64, transform: Affine) -> Patch {
        let rounded = |at: Point| (at.to_vec2() * 10.0).round().to_point().to_vec2() / 10.0;
        let drag = |index: u32| {
            let [column, row] = [index % side, index / side].map(f64::from);
            let from = Point::new(left + 60.03 * column, 100.0 + 60.07 * row);
            (from, rounded(transform * from).to_point())
        };
        let id = PolygonId::new(PolygonKind::Zone, &left.to_string());
        Patch { drags: (0..side * side).map(drag).collect(), polygon: id }
    }

    fn found(patches: &[Patch]) -> Vec<(GestureKind, usize)> {
        let mut drags = Vec::new();
        for Patch { drags: pairs, polygon } in patches {
            drags.extend(pairs.iter().map(|&(from, to)| Drag {
                from,
                to,
                polygons: vec![polygon],
            }));
        }
        let groups = find(&drags);
        for group in &groups {
            let error = |&at: &usize| (group.transform * drags[at].from).distance(drags[at].to);
            assert!(group.members.len() >= 2, "{:?} of {:?}", group.kind, group.members);
            assert!(group.members.iter().all(|member| error(member) <= 2.0 * JITTER));
        }
        groups.iter().map(|group| (group.kind, group.members.len())).collect()
    }

    fn turn(degrees: f64) -> Affine {
        Affine::rotate_about(degrees.to_radians(), Point::new(-300.0, -200.0))
    }

    #[test]
    fn each_kind_is_found_whole_and_an_adjusted_point_is_left_out() {
        let kinds = [
            (GestureKind::Drag, Affine::translate((80.04, -3.0))),
            (Turn, turn(90.0)),
            (Turn, turn(180.0)),
            (Turn, turn(-30.0).then_scale(1.5)),
            (Scale, Affine::scale(1.2)),
            (Mirror, Affine::FLIP_X),
            (Mirror, Affine::FLIP_Y * turn(20.0)),
            (Mirror, (Affine::FLIP_X * turn(37.0)).then_translate(Vec2::new(512.3, -77.7))),
            (Stretch, Affine::scale_non_uniform(1.3, 0.8)),
        ];
        for (kind, transform) in kinds {
            for side in [2, 3, 40] {
                let all = (side * side) as usize;
                assert_eq!(found(&[patch(side, 100.0, transform)]), [(kind, all)], "{side}");
                // Three corners of a mirrored square are as well read as a wall and a corner.
                if (kind, side) == (Mirror, 2) {
                    continue;
                }
                for adjusted in [0, all / 2, all - 1] {
                    let mut patch = patch(side, 100.0, transform);
                    patch.drags[adjusted].1 += Vec2::new(7.0, 11.0);
                    assert_eq!(found(&[patch]), [(kind, all - 1)], "{side}, but {adjusted}");
                }
            }
        }
    }

    #[test]
    fn a_slight_turn_is_not_taken_for_many_drags() {
        assert_eq!(found(&[patch(60, 100.0, turn(0.5))]), [(Turn, 3600)]);
    }

    #[test]
    fn one_movement_takes_in_what_no_polygon_connects() {
        for transform in [turn(15.0), Affine::translate((0.0, 90.0))] {
            let rooms: Vec<_> =
                (0..50).map(|n| patch(2, 200.0 * f64::from(n), transform)).collect();
            assert_eq!(found(&rooms).iter().map(|(_, size)| *size).collect::<Vec<_>>(), [200]);
        }
    }

    #[test]
    fn rooms_that_are_each_turned_by_their_own_angle_are_each_a_gesture() {
        let room = |n: u32| patch(2, 200.0 * f64::from(n), turn(f64::from(3 * n + 5)));
        assert_eq!(found(&(0..40).map(room).collect::<Vec<_>>()), [(Turn, 4); 40]);
    }

    #[test]
    fn two_walls_that_are_dragged_apart_are_two_drags_and_no_stretch() {
        let walls = patch(2, 100.0, Affine::scale_non_uniform(2.0, 1.0));
        assert_eq!(found(&[walls]), [(GestureKind::Drag, 2); 2]);
    }

    #[test]
    fn points_that_are_each_dragged_by_hand_are_no_gesture() {
        let mut by_hand = patch(3, 100.0, Affine::IDENTITY);
        for (n, (_, to)) in (1..).zip(&mut by_hand.drags) {
            *to += Vec2::from_angle(f64::from(n * n)) * f64::from(20 + 3 * n);
        }
        assert_eq!(found(&[by_hand]), []);
    }

    fn movement() -> impl Strategy<Value = Affine> {
        let linear = prop_oneof![
            Just(Affine::IDENTITY),
            (5.0..355.0).prop_map(turn),
            (1.2..3.0).prop_map(Affine::scale),
            (0.0..360.0).prop_map(|degrees| Affine::FLIP_X * turn(degrees)),
        ];
        (linear, 30.0..900.0, -900.0..900.0)
            .prop_map(|(linear, x, y)| linear.then_translate(Vec2::new(x, y)))
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            cases: 1000,
            ..Default::default()
        })]

        #[test]
        fn a_noisy_movement_is_a_gesture_and_none_is_empty(
            side in 3u32..9,
            transform in movement(),
            noise in prop::collection::vec((-0.8..0.8, -0.8..0.8), 64),
        ) {
            let mut noisy = patch(side, 100.0, transform);
            for ((_, to), by) in noisy.drags.iter_mut().zip(noise) {
                *to += Vec2::from(by);
            }
            let all = noisy.drags.len();
            let gestures = found(&[noisy]);
            prop_assert!(gestures.len() == 1 && gestures[0].1 == all, "{gestures:?} of {all}");
        }
    }
}
