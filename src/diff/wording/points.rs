//! The words for what becomes of dragged corners, and the choices about points.

use std::collections::BTreeMap;

use foldhash::HashMap;
use kurbo::Point;

use super::Words;
use crate::base::words::{agree, count, short_list};
use crate::diff::index::{FaceIndex, PointIndex};
use crate::diff::observations::{Anchor, Landing, OfPoint};
use crate::map::geometry::format_position;
use crate::plan::{ChoiceKind, Code, Notice, Nudge, Subject};

/// The id of the choice that moves each point, for those that have one.
type MoveChoices = HashMap<PointIndex, String>;

impl Words<'_> {
    pub(super) fn of_points(&mut self, observations: &[OfPoint]) {
        let mut anchored: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let mut moves = HashMap::default();
        // Every point may have one of these, and in the map's order each is near the last.
        let mut in_map_order = Vec::from_iter(observations);
        in_map_order.sort_by_cached_key(|observation| match observation {
            OfPoint::Moves { point } | OfPoint::Splits { point, .. } => Some(*point),
            _ => None,
        });
        for observation in in_map_order {
            match *observation {
                OfPoint::Moves { point } => self.offer_to_keep(point),
                OfPoint::Splits { point, to, others_leave } => {
                    moves.extend(self.offer_to_move(point, to, others_leave).map(|id| (point, id)));
                }
                _ => {}
            }
        }
        for observation in observations {
            match observation {
                OfPoint::Nudged { point, to, faces, others_leave } => {
                    self.nudged(*point, *to, faces, *others_leave);
                }
                OfPoint::NudgedSinceState(nudge) => self.nudged_since_state(nudge),
                OfPoint::Moves { .. } | OfPoint::Splits { .. } => {}
                OfPoint::MovedInState { point } => self.moved_in_state(*point),
                OfPoint::Anchored { point, by } => anchored.entry(*by).or_default().push(*point),
                OfPoint::Met { points, at } => self.met(points, *at, &moves),
                OfPoint::Joined { point, faces, spread, at, .. } => {
                    self.joined(*point, faces, *spread, *at);
                }
                OfPoint::Attached(landing) => self.attached(landing),
                OfPoint::Missed { landing, is_alone } => self.missed(landing, *is_alone),
                OfPoint::Snapped { is_a_guess: false, .. } => {}
                OfPoint::Snapped { onto, is_a_guess: true } => {
                    let message = format!(
                        "Leave new corners near {} where they are drawn, on points of their own.",
                        self.any_point(onto)
                    );
                    self.offer(ChoiceKind::Unsnap, Subject::Point(onto.id.clone()), message);
                }
            }
        }
        for (anchor, points) in anchored {
            self.anchored(anchor, &points, &moves);
        }
    }

    /// `None` if a choice that was taken rules it out.
    fn offer_for(
        &mut self,
        kind: ChoiceKind,
        point: PointIndex,
        message: String,
    ) -> Option<String> {
        use ChoiceKind::{Apart, Join, Keep, Move};
        let rivals: &[ChoiceKind] = match kind {
            Move => &[Move, Keep, Join],
            Keep => &[Move],
            Join => &[Move, Join, Apart],
            Apart => &[Join, Apart],
            _ => &[],
        };
        if rivals.iter().any(|&rival| self.scene.is_chosen(rival, point)) {
            return None;
        }
        Some(self.offer(kind, Subject::Point(self.scene.mesh.ids[point].clone()), message))
    }

    fn offer_to_move(
        &mut self,
        point: PointIndex,
        to: Point,
        others_leave: bool,
    ) -> Option<String> {
        let how = if others_leave {
            format!("to {}, with all but the shapes dragged elsewhere", format_position(to))
        } else {
            "with everything on it".into()
        };
        let message = format!("Move {} {how}, and clear its calibration.", self.point(point));
        self.offer_for(ChoiceKind::Move, point, message)
    }

    fn moved_in_state(&mut self, point: PointIndex) {
        let mesh = self.scene.mesh;
        let message = format!(
            "{} has moved in the app, also in the shapes that are drawn on its old place, and \
             stays there.",
            self.point(point).to_start_a_sentence()
        );
        self.notices.push(Notice::warning(Code::StateKept, message).at(mesh.positions[point]));
    }

    fn offer_to_keep(&mut self, point: PointIndex) {
        let message = format!(
            "Leave {} in place with its calibration, and give its shapes a new point.",
            self.point(point)
        );
        self.offer_for(ChoiceKind::Keep, point, message);
    }

    fn nudged(&mut self, point: PointIndex, to: Point, faces: &[FaceIndex], others_leave: bool) {
        let was = self.scene.mesh.positions[point];
        let distance = self.distance(was.distance(to));
        let partly = if others_leave { " in the shapes that stay on it" } else { "" };
        let message = format!(
            "{} was dragged {distance}{partly}, which is within the threshold. It stays.",
            self.point_in(point, faces)
        );
        let choice = format!("Take the drag of {} by {distance}.", self.point(point));
        let choice = self.offer_for(ChoiceKind::Nudge, point, choice);
        self.push(Notice::info(Code::BelowThreshold, message).at(was).dragged_to(to), choice);
    }

    fn nudged_since_state(&mut self, Nudge { point, from, to }: &Nudge) {
        let distance = self.distance(from.distance(*to));
        let message = format!(
            "{} is drawn {distance} from where the app has it, which is within the threshold. \
             It stays.",
            self.any_point(point).to_start_a_sentence()
        );
        let choice = format!("Take the drag of {} by {distance}.", self.any_point(point));
        let choice = self.offer(ChoiceKind::Nudge, Subject::Point(point.id.clone()), choice);
        self.push(Notice::info(Code::BelowThreshold, message).at(*from).dragged_to(*to), [choice]);
    }

    /// One note for all the points that one thing holds in place. The plan itself names the
    /// state's polygons that stay.
    fn anchored(&mut self, anchor: Anchor, points: &[PointIndex], moves: &MoveChoices) {
        let (scene, n) = (self.scene, points.len());
        let who = match anchor {
            Anchor::Shape(shape) => match scene.shapes[shape].name {
                Some(name) => name.typed(),
                None => "an unnamed shape".into(),
            },
            Anchor::Face(face) => self.face(face).to_string(),
            Anchor::Exchange => "a shape that changed places".into(),
            Anchor::State => return,
        };
        let Some(&first) = points.first() else { return };
        let message = if n == 1 {
            format!(
                "{} does not move, and keeps its calibration: {who} has a corner on its place.",
                self.point(first).to_start_a_sentence()
            )
        } else {
            let names: Vec<_> = points.iter().map(|&point| self.point(point).to_string()).collect();
            format!(
                "{} do not move, and keep their calibration, because {who} has corners on their \
                 places: {}.",
                count(n, "point"),
                short_list(&names)
            )
        };
        let note = Notice::info(Code::PointKept, message).at(scene.mesh.positions[first]);
        let mut faces: Vec<_> =
            points.iter().flat_map(|&point| scene.mesh.faces_on(point)).copied().collect();
        faces.sort_unstable();
        faces.dedup();
        let choices = points.iter().filter_map(|point| moves.get(point).cloned());
        self.push(self.about(note, &faces), choices);
    }

    fn met(&mut self, points: &[PointIndex], at: Point, moves: &MoveChoices) {
        let names: Vec<_> = points.iter().map(|&point| self.point(point).to_string()).collect();
        let message = format!(
            "{} were dragged onto one spot: {}. Their shapes share a new point there, and no \
             calibration is cleared. If you meant one of them to move, choose that.",
            count(points.len(), "point"),
            short_list(&names)
        );
        let choices = points.iter().filter_map(|point| moves.get(point).cloned());
        self.push(Notice::info(Code::AmbiguousReading, message).at(at), choices);
    }

    fn joined(&mut self, point: PointIndex, faces: &[FaceIndex], spread: f64, at: Point) {
        let message = format!(
            "{} was dragged to spots {} apart in {}. They are taken for one place.",
            self.point_in(point, faces),
            self.distance(spread),
            self.labels(faces),
        );
        let choice = self.offer_to_keep_apart(point);
        self.push(self.about(Notice::info(Code::Joined, message).at(at), faces), choice);
    }

    fn offer_to_keep_apart(&mut self, point: PointIndex) -> Option<String> {
        let message = format!(
            "Take the drag of {} exactly as it is drawn, and join nothing.",
            self.point(point)
        );
        self.offer_for(ChoiceKind::Apart, point, message)
    }

    /// `A corner of Hall was dragged to 0.09 m from North Pillar`.
    fn landing(&self, Landing { faces, near, distance, .. }: &Landing) -> String {
        format!(
            "{} {} was dragged to {} from {}",
            agree(faces.len(), "A corner of", "The common corner of"),
            self.labels(faces),
            self.distance(*distance),
            near.name.as_deref().unwrap_or("another point"),
        )
    }

    fn attached(&mut self, landing: &Landing) {
        let message = format!("{}, and is taken to be meant for it.", self.landing(landing));
        let note = self.about(Notice::info(Code::Attached, message).at(landing.at), &landing.faces);
        let choice = self.offer_to_keep_apart(landing.point);
        self.push(note, choice);
    }

    /// The corners of a wing come near other points by chance, so only a lone one gets a note.
    fn missed(&mut self, landing: &Landing, is_alone: bool) {
        let choice = format!(
            "Attach the shapes that were dragged off {} to {}.",
            self.point(landing.point),
            self.any_point(&landing.near)
        );
        let choice = self.offer_for(ChoiceKind::Join, landing.point, choice);
        if is_alone && choice.is_some() {
            let message = format!("{}, and is not joined to it.", self.landing(landing));
            let note = Notice::info(Code::NearMiss, message).at(landing.at);
            self.push(self.about(note, &landing.faces), choice);
        }
    }
}
