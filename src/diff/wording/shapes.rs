//! The words for which shape is which polygon, for names, and for shapes that are left out.

use std::collections::BTreeMap;
use std::fmt;

use super::{MAX_LISTED, Words};
use crate::base::words::{agree, count, list, short_list};
use crate::diff::identity::Evidence;
use crate::diff::index::{FaceIndex, ShapeIndex};
use crate::diff::labels::is_generated;
use crate::diff::observations::{MissingDoubt, NameDoubt, OfShape, Omission};
use crate::diff::shape::{Flaw, Remark, Shape};
use crate::map::PolygonKind;
use crate::map::code_id::name_key;
use crate::map::geometry::centre;
use crate::plan::{ChoiceKind, Code, Notice, Subject};
use crate::svg::Form;

/// A name that is not taken.
struct Untaken<'a> {
    shape: ShapeIndex,
    face: Option<FaceIndex>,
    name: &'a str,
}

impl Words<'_> {
    /// What a file can have of each of its shapes gets one notice for all.
    pub(super) fn of_shapes(&mut self, observations: &[OfShape]) {
        self.remarks();
        let (mut by_position, mut by_corners) = (Vec::new(), Vec::new());
        let mut names: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let mut left_out: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for observation in observations {
            match *observation {
                OfShape::Recognised { shape, face, by: Evidence::NameOutsideLayers, .. } => {
                    self.outside_its_layer(shape, face);
                }
                OfShape::Recognised { shape, face, has_others_name, .. } => {
                    let is_zone = self.scene.mesh.faces[face].kind() == PolygonKind::Zone;
                    let name = self.scene.shapes[shape].name.filter(|it| !is_generated(it.raw()));
                    match (self.scene.is_in_place(shape, face), name) {
                        // A plain rename: the change says it all.
                        (true, Some(_)) if !has_others_name => {}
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
                         already."
                    );
                    let warning = Notice::warning(Code::AmbiguousReading, message);
                    self.notices.push(warning.at(at).about(new));
                }
                OfShape::Missing { face, doubt } => self.missing(face, doubt),
                OfShape::LeftOut { shape, why } => left_out.entry(why).or_default().push(shape),
            }
        }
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

    fn remarks(&mut self) {
        let shapes = self.scene.shapes.iter();
        for shape in shapes.filter(|shape| shape.layer.is_some() && !shape.is_pattern) {
            for remark in &shape.remarks {
                let code = match remark {
                    Remark::OuterName(_) => Code::NameKept,
                    _ => Code::Decoration,
                };
                let note = Notice::info(code, format!("{} {remark}.", shape.describe()));
                self.notices.push(on_shape(note, shape));
            }
        }
    }

    fn outside_its_layer(&mut self, shape: ShapeIndex, index: FaceIndex) {
        let face = &self.scene.mesh.faces[index];
        let message = format!(
            "{} is not in the `{}` layer. A shape of that name outside it is taken for it, with \
             any edits. Move that shape into the layer, or delete it.",
            face.label(),
            face.kind().layer()
        );
        let warning = Notice::warning(Code::OutsideLayer, message);
        self.notices.push(self.on(warning.at_line(self.scene.shapes[shape].line), &[index]));
    }

    fn taken_for(&mut self, shape: ShapeIndex, face: FaceIndex, is_in_place: bool) {
        let (called, label) = (self.scene.shapes[shape].describe(), self.labels(&[face]));
        let why = match is_in_place {
            true => "lies just where that zone was",
            false => "keeps some of that zone's corners",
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
            if self.scene.mesh.faces[face].kind() == PolygonKind::Zone {
                note = note.offering(self.offer_by_place(face));
            }
        }
        self.notices.push(note);
    }

    fn names_not_taken(&mut self, why: NameDoubt, names: &[Untaken<'_>]) {
        let n = names.len();
        let reason = match why {
            NameDoubt::Respelt => agree(
                n,
                "differs from it only as editors' spellings and copies do",
                "differ from them only as editors' spellings and copies do",
            ),
            NameDoubt::MadeUnique | NameDoubt::SwappedWithCopy => agree(
                n,
                "is how an editor tells shapes of one name apart",
                "are how an editor tells shapes of one name apart",
            ),
            NameDoubt::SharedPath => agree(
                n,
                "is the name of a path that holds several polygons",
                "are the names of paths that hold several polygons",
            ),
            NameDoubt::EditorsDefault | NameDoubt::Serial => agree(
                n,
                "is a name that editors give to unnamed objects",
                "are names that editors give to unnamed objects",
            ),
        };
        let mut choices = Vec::new();
        for &Untaken { face, name, .. } in names {
            let message = match face {
                Some(face) => format!("Rename {} to {name}.", self.labels(&[face])),
                None => format!("Call the new zone {name}."),
            };
            choices.push(self.offer(ChoiceKind::Name, Subject::Name(name_key(name)), message));
        }
        choices.dedup();
        if why == NameDoubt::SwappedWithCopy {
            return;
        }

        let faces: Vec<_> = names.iter().filter_map(|it| it.face).collect();
        let who = match (n, faces.len() == n) {
            (1, true) => format!("{} keeps its name", self.labels(&faces)),
            (1, false) => "A new zone gets no name of its own".into(),
            (_, true) => format!("{} keep their names", count(n, "polygon")),
            (_, false) => format!("The names of {} are not taken", count(n, "shape")),
        };
        let quoted: Vec<_> = names.iter().map(|it| format!("`{}`", it.name)).collect();
        let note =
            Notice::info(Code::NameKept, format!("{who}: {} {reason}.", short_list(&quoted)));
        let note = self.about(on_shape(note, &self.scene.shapes[names[0].shape]), &faces);
        self.notices.push(choices.into_iter().fold(note, Notice::offering));
    }

    fn hidden(&mut self, shape: ShapeIndex, face: Option<FaceIndex>) {
        let shape = &self.scene.shapes[shape];
        let mut note = Notice::info(Code::HiddenShape, String::new());
        let counts_as = match face {
            None => format!("a new {}", shape.layer.unwrap_or(PolygonKind::Zone)),
            Some(face) => {
                let label = self.labels(&[face]);
                let choice = format!("Ignore the hidden shape of {label}, as a spare copy.");
                note = note.offering(self.offer_about(ChoiceKind::Spare, face, choice));
                label
            }
        };
        note.message =
            format!("{} is hidden, and is taken for {counts_as} all the same.", shape.describe());
        self.notices.push(self.about(on_shape(note, shape), face.as_slice()));
    }

    fn missing(&mut self, index: FaceIndex, doubt: Option<MissingDoubt>) {
        let face = &self.scene.mesh.faces[index];
        let message = format!("{} is not in the drawing and stays.", face.label());
        let mut warning = self.on(Notice::warning(Code::MissingPolygon, message), &[index]);
        warning = match doubt {
            None => {
                let choice = format!("Delete {}.", face.label());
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

    fn left_out(&mut self, why: Omission, shapes: &[ShapeIndex]) {
        let (scene, n) = (self.scene, shapes.len());
        let shapes: Vec<_> = shapes.iter().map(|&shape| &scene.shapes[shape]).collect();
        match why {
            Omission::Flawed(face) => {
                for shape in shapes {
                    self.flawed(shape, face);
                }
            }
            Omission::StackedCopy(face) => {
                let message = format!(
                    "{} of {} {} on top of it, and {} ignored.",
                    count(n, "copy"),
                    self.labels(&[face]),
                    agree(n, "lies", "lie"),
                    agree(n, "is", "are")
                );
                let note = Notice::info(Code::StackedCopy, message);
                self.notices.push(self.about(note.at(centre(shapes[0].vertices())), &[face]));
            }
            Omission::HiddenSpare(face) => {
                let message = format!(
                    "{} of {} {} hidden, and {} ignored. Show it if it should count.",
                    count(n, "spare copy"),
                    self.labels(&[face]),
                    agree(n, "is", "are"),
                    agree(n, "is", "are"),
                );
                let note = on_shape(Notice::info(Code::HiddenShape, message), shapes[0]);
                self.notices.push(self.about(note, &[face]));
            }
            Omission::Pattern => {
                let message = format!(
                    "{} behind a clipping mask {} taken for a pattern, such as hatching, and \
                     ignored. To make a polygon of one, give it a name.",
                    count(n, "unnamed shape"),
                    agree(n, "is", "are"),
                );
                self.notices.push(on_shape(Notice::info(Code::Decoration, message), shapes[0]));
            }
            Omission::OutsideLayers => {
                for shape in shapes {
                    let message = format!(
                        "{} is in neither the `zones` nor the `triangles` layer, and is left out. \
                         Drag it into one of them if it belongs to the map.",
                        shape.describe()
                    );
                    self.notices
                        .push(on_shape(Notice::warning(Code::IgnoredShape, message), shape));
                }
            }
            Omission::Artwork => self.artwork(&shapes),
        }
    }

    fn flawed(&mut self, shape: &Shape<'_>, face: Option<FaceIndex>) {
        let mesh = &self.scene.mesh;
        let kind = face.map(|face| mesh.faces[face].kind()).or(shape.layer);
        let Some(Err(flaw)) = kind.map(|kind| shape.corners(kind, mesh)) else { return };
        let message = match face {
            Some(face) => format!(
                "{} {flaw}. It stays as it was, and its edits are not taken.{}",
                mesh.faces[face].label(),
                remedy(&flaw)
            ),
            None => format!("{} {flaw}. It is left out.{}", shape.describe(), remedy(&flaw)),
        };
        let warning = on_shape(Notice::warning(Code::SkippedShape, message), shape);
        self.notices.push(self.on(warning, face.as_slice()));
    }

    fn artwork(&mut self, shapes: &[&Shape<'_>]) {
        // A zone that was drawn in the wrong layer is found by its name.
        let zones = shapes.iter().filter(|shape| shape.vertices().len() == 4);
        let mut names: Vec<_> = zones.filter_map(|shape| Some(shape.name?.typed())).collect();
        names.sort_unstable();
        names.truncate(MAX_LISTED);
        let mut message = format!(
            "{} outside the `zones` and `triangles` layers {} taken for artwork, and ignored.",
            count(shapes.len(), "shape"),
            agree(shapes.len(), "is", "are"),
        );
        if !names.is_empty() {
            let (names, them) = (short_list(&names), agree(names.len(), "it", "them"));
            message += &format!(" To make a zone of {names}, drag {them} into a group in `zones`.");
        }
        let nothing_is_read = self.scene.layers.is_empty() && self.scene.mesh.faces.is_empty();
        let notice = if nothing_is_read { Notice::warning } else { Notice::info };
        self.notices.push(notice(Code::IgnoredShape, message));
    }
}

pub(super) fn on_shape(notice: Notice, shape: &Shape<'_>) -> Notice {
    let notice = notice.at_line(shape.line);
    if shape.vertices().is_empty() { notice } else { notice.at(centre(shape.vertices())) }
}

/// A sentence with a space before it, or nothing where the flaw says what to undo.
fn remedy(flaw: &Flaw<'_>) -> &'static str {
    match flaw {
        Flaw::Corners(3, PolygonKind::Zone) => {
            " Give it a fourth corner, or drag it into the `triangles` layer."
        }
        Flaw::Corners(5.., PolygonKind::Zone) => {
            " Cut it into pieces with 4 corners each, and give each piece a name."
        }
        Flaw::Corners(4.., PolygonKind::Triangle) => " Cut it into triangles.",
        Flaw::Curved | Flaw::Form(Form::Path) => " Make its edges straight and its corners sharp.",
        Flaw::Form(Form::Lines) => " Join them.",
        Flaw::Corners(..) | Flaw::Form(_) | Flaw::Malformed(_) => "",
    }
}

/// The end of a sentence about the shape.
impl fmt::Display for Flaw<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Malformed(why) => why,
            Self::Form(Form::Circle) => "is a circle, which has no corners",
            Self::Form(Form::Ellipse) => "is an ellipse, which has no corners",
            Self::Form(Form::Lines) => "is made of lines that are not joined into one path",
            Self::Form(Form::Image) => "is an image, which has no outline",
            Self::Form(Form::Glyphs) => "is a path of many small pieces, such as outlined text",
            Self::Form(Form::Path) | Self::Curved => "has a curved edge or a rounded corner",
            Self::Corners(2, _) => "is a line, which encloses nothing",
            Self::Corners(found, kind) => {
                let found = count(*found, "corner");
                return write!(f, "has {found}, and a {kind} needs {}", kind.corners());
            }
        })
    }
}

/// The end of a sentence about the shape.
impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Decoration(nouns) => {
                let mut nouns = nouns.clone();
                nouns.sort_unstable();
                let counts: Vec<_> =
                    nouns.chunk_by(|a, b| a == b).map(|same| count(same.len(), same[0])).collect();
                write!(f, "is read as its outline, without its decoration: {}", list(&counts))
            }
            Self::OnlyStroke => f.write_str(
                "is an expanded stroke with no fill, so its corners are known only to within the \
                 stroke's width",
            ),
            Self::NamedDetails(names) => {
                let mut quoted: Vec<_> = names.iter().map(|name| format!("`{name}`")).collect();
                quoted.sort_unstable();
                let advice = agree(
                    names.len(),
                    "If that is a zone, move it out of the group",
                    "If those are zones, move them out of the group",
                );
                let quoted = short_list(&quoted);
                write!(f, "is read as its outline, without its decoration: {quoted}. {advice}")
            }
            Self::Cropped => f.write_str(
                "is partly hidden by a clipping mask, and is read whole. To make it smaller, drag \
                 its corners",
            ),
            Self::OuterName(name) => write!(
                f,
                "keeps its name: `{name}` is the name of a group around it. Rename the shape \
                 itself if that was meant"
            ),
        }
    }
}
