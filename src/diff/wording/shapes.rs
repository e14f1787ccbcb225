//! The words for which shape is which polygon.

use std::collections::BTreeMap;

use super::names::Untaken;
use super::{Words, on_shape};
use crate::base::words::{agree, count, short_list};
use crate::diff::evidence::Evidence;
use crate::diff::index::{FaceIndex, ShapeIndex};
use crate::diff::observations::{MissingDoubt, OfShape, Omission};
use crate::map::PolygonKind;
use crate::map::code_id::is_generated;
use crate::plan::{ChoiceKind, Code, Notice, Subject};

impl Words<'_> {
    /// What a file can have of each of its shapes gets one notice for all.
    pub(super) fn of_shapes(&mut self, observations: &[OfShape]) {
        self.remarks(observations);
        let (mut by_position, mut by_corners) = (Vec::new(), Vec::new());
        let mut spares = Vec::new();
        let mut names: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let mut left_out: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for observation in observations {
            match *observation {
                OfShape::Recognised { shape, face, by: Evidence::NameOutsideLayers, .. } => {
                    self.outside_its_layer(shape, face);
                }
                OfShape::Recognised { shape, face, is_contested, .. } => {
                    let is_zone = self.scene.mesh.faces[face].is_zone();
                    let name = self.scene.shapes[shape].name.filter(|it| !is_generated(it.raw()));
                    match (self.scene.is_in_place(shape, face), name) {
                        // A plain rename: the change says it all.
                        (true, Some(_)) if !is_contested => {}
                        (is_in_place, Some(_)) if is_zone => {
                            self.taken_for(shape, face, is_in_place)
                        }
                        (true, _) => by_position.push(face),
                        (false, _) => by_corners.push(face),
                    }
                }
                OfShape::StandIn { shape, face } => self.stand_in(shape, face),
                OfShape::Slid { ref faces } => self.slid(faces),
                OfShape::NameNotTaken { shape, face, ref name, why } => {
                    names.entry(why).or_default().push(Untaken { shape, face, name });
                }
                OfShape::Hidden { shape, face } => self.hidden(shape, face),
                OfShape::UnlistedNamesake { ref original, ref new, at } => {
                    let message = format!(
                        "A second triangle is called {original}, and lies on points that exist. \
                         The app exports only one triangle of each name, so it may have this one \
                         already. If it has, leave the change out."
                    );
                    let warning = Notice::warning(Code::AmbiguousReading, message);
                    self.notices.push(warning.at(at).about(new));
                }
                OfShape::Missing { face, doubt } => self.missing(face, doubt),
                OfShape::LeftOut { shape, why: Omission::HiddenSpare(face) } => {
                    spares.push((face, shape))
                }
                OfShape::LeftOut { shape, why } => left_out.entry(why).or_default().push(shape),
            }
        }
        self.spares(spares);
        by_position.sort_unstable();
        by_corners.sort_unstable();
        self.recognised(&by_position, "position");
        self.recognised(&by_corners, "most of the corners");
        for (why, mut names) in names {
            names.sort_by_cached_key(|it| (it.face, self.scene.shapes[it.shape].order()));
            self.names_not_taken(why, &names);
        }
        for (why, mut shapes) in left_out {
            shapes.sort_by_cached_key(|&shape| self.scene.shapes[shape].order());
            self.left_out(why, &shapes);
        }
    }

    fn offer_about(&mut self, kind: ChoiceKind, face: FaceIndex, message: String) -> String {
        self.offer(kind, Subject::Polygon(self.scene.mesh.faces[face].id.clone()), message)
    }

    fn outside_its_layer(&mut self, shape: ShapeIndex, index: FaceIndex) {
        let face = &self.scene.mesh.faces[index];
        let message = format!(
            "{} is not in the `{}` layer. A shape of that name outside it is taken for it, with \
             any edits. Move that shape into the layer, or delete it.",
            self.face(index).to_start_a_sentence(),
            face.kind().layer()
        );
        let warning = Notice::warning(Code::OutsideLayer, message);
        self.notices.push(self.on(warning.at_line(self.scene.shapes[shape].object.line), &[index]));
    }

    fn taken_for(&mut self, shape: ShapeIndex, face: FaceIndex, is_in_place: bool) {
        let (called, label) = (self.scene.shapes[shape].describe(), self.labels(&[face]));
        let why = if is_in_place {
            "lies just where that zone was"
        } else {
            "keeps some of that zone's corners"
        };
        let message = format!("The shape called {called} is taken for {label}, because it {why}.");
        let choice = format!("Go by the names, so that the shape called {called} is not {label}.");
        let choice = self.offer_about(ChoiceKind::ByName, face, choice);
        let note = Notice::info(Code::AmbiguousReading, message).offering(choice);
        self.notices.push(self.on(note, &[face]));
    }

    fn recognised(&mut self, faces: &[FaceIndex], how: &str) {
        if faces.is_empty() {
            return;
        }
        let message = format!(
            "{} {} recognised by {how}, not by name: {}.",
            count(faces.len(), "shape"),
            agree(faces.len(), "was", "were"),
            self.labels(faces),
        );
        self.notices.push(self.on(Notice::info(Code::MatchedByGeometry, message), faces));
    }

    fn offer_by_place(&mut self, face: FaceIndex) -> String {
        let label = self.labels(&[face]);
        let message = format!("Take the shape on the place of {label} for it, under a new name.");
        self.offer_about(ChoiceKind::ByPlace, face, message)
    }

    fn stand_in(&mut self, shape: ShapeIndex, face: FaceIndex) {
        let message = format!(
            "{} lies about where {label} was, but is taken to be new, and {label} to have moved. \
             If it is {label} under a new name, choose that.",
            self.scene.shapes[shape].describe(),
            label = self.labels(&[face]),
        );
        let note =
            Notice::info(Code::AmbiguousReading, message).offering(self.offer_by_place(face));
        self.notices.push(self.on(note, &[face]));
    }

    fn slid(&mut self, faces: &[FaceIndex]) {
        let Some(&first) = faces.iter().min() else { return };
        let message = match faces.len() {
            1 => format!(
                "A shape lies where {} was. That is read as a move and not as a change of names, \
                 because the shapes beside it moved the same way.",
                self.labels(faces)
            ),
            n => format!(
                "Each of {n} shapes lies where another was. That is read as a move and not as a \
                 change of names, because the shapes beside them moved the same way."
            ),
        };
        let mut note = self.on(Notice::info(Code::AmbiguousReading, message), &[first]);
        // One choice turns a whole chain, and the triangles of a wing have no names worth it.
        for &face in faces {
            if self.scene.mesh.faces[face].is_zone() {
                note = note.offering(self.offer_by_place(face));
            }
        }
        self.notices.push(note);
    }

    fn hidden(&mut self, shape: ShapeIndex, face: Option<FaceIndex>) {
        let shape = &self.scene.shapes[shape];
        let counts_as = match face {
            Some(face) => self.labels(&[face]),
            None => format!("a new {}", shape.layer.unwrap_or(PolygonKind::Zone)),
        };
        let called = shape.describe();
        let message = match face {
            Some(face) if called == self.scene.mesh.faces[face].label() => {
                let title = self.face(face).to_start_a_sentence();
                format!("{title} is hidden, and counts all the same.")
            }
            _ => format!("{called} is hidden, and is taken for {counts_as} all the same."),
        };
        let mut note = on_shape(Notice::info(Code::HiddenShape, message), shape);
        if let Some(face) = face
            && !self.scene.is_chosen_for(ChoiceKind::Unhide, face)
        {
            let choice = format!("Ignore the hidden shape of {counts_as}, as a spare copy.");
            note = note.offering(self.offer_about(ChoiceKind::Spare, face, choice));
        }
        self.notices.push(self.about(note, face.as_slice()));
    }

    fn spares(&mut self, mut spares: Vec<(FaceIndex, ShapeIndex)>) {
        let scene = self.scene;
        spares.sort_by_cached_key(|&(face, shape)| (face, scene.shapes[shape].order()));
        let Some(&(_, first)) = spares.first() else { return };
        let mut faces: Vec<_> = spares.iter().map(|(face, _)| *face).collect();
        faces.dedup();
        let named = spares.iter().filter_map(|(_, shape)| scene.shapes[*shape].name);
        let names: Vec<_> = named.map(|name| format!("`{}`", name.typed())).collect();
        let called =
            if names.is_empty() { String::new() } else { format!(" ({})", short_list(&names)) };
        let message = format!(
            "{}{called} {} of {}, and ignored.",
            count(spares.len(), "hidden shape"),
            agree(spares.len(), "is taken for a spare copy", "are taken for spare copies"),
            self.labels(&faces),
        );
        let note = on_shape(Notice::info(Code::HiddenShape, message), &scene.shapes[first]);
        let mut note = self.about(note, &faces);
        for face in faces {
            if scene.mesh.faces[face].is_zone() && !scene.is_chosen_for(ChoiceKind::Spare, face) {
                let choice = format!("Let the hidden shape on {} count.", self.labels(&[face]));
                note = note.offering(self.offer_about(ChoiceKind::Unhide, face, choice));
            }
        }
        self.notices.push(note);
    }

    fn missing(&mut self, index: FaceIndex, doubt: Option<MissingDoubt>) {
        let face = &self.scene.mesh.faces[index];
        let title = self.face(index);
        let message = format!("{} is not in the drawing and stays.", title.to_start_a_sentence());
        let mut warning = self.on(Notice::warning(Code::MissingPolygon, message), &[index]);
        warning = match doubt {
            None => {
                let choice = format!("Delete {title}.");
                warning.offering(self.offer_about(ChoiceKind::Delete, index, choice))
            }
            Some(MissingDoubt::LayerAbsent) => {
                let layer = face.kind().layer();
                warning.message +=
                    &format!(" Nor is the `{layer}` layer, so nothing in it is deleted.");
                warning.without_settings()
            }
            Some(MissingDoubt::MaybeSkipped) => {
                warning.message += " It may be a shape that was skipped, so it is never deleted.";
                warning.without_settings()
            }
        };
        self.notices.push(warning);
    }
}
