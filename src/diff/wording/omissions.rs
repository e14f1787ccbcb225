//! The words for what is drawn and does not arrive: whole shapes, and parts of them.

use std::fmt;

use foldhash::HashSet;
use kurbo::Point;

use super::{MAX_LISTED, Words, on_shape};
use crate::base::words::{agree, count, list, short_list};
use crate::diff::index::{FaceIndex, ShapeIndex};
use crate::diff::observations::{OfShape, Omission, left_out_as};
use crate::diff::shape::{Flaw, Remark, Shape};
use crate::map::PolygonKind;
use crate::plan::{Code, Notice, Sketch};
use crate::svg::Form;

impl Words<'_> {
    pub(super) fn remarks(&mut self, observations: &[OfShape]) {
        // A pattern has one note for all its pieces.
        let pattern: HashSet<_> = left_out_as(Omission::Pattern, observations).collect();
        for (index, shape) in self.scene.shapes.iter_enumerated() {
            if shape.layer.is_none() || pattern.contains(&index) {
                continue;
            }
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

    pub(super) fn left_out(&mut self, why: Omission, shapes: &[ShapeIndex]) {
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
                self.notices.push(self.about(note.at(shapes[0].centre()), &[face]));
            }
            // They are told together, with the other hidden shapes.
            Omission::HiddenSpare(_) => {}
            Omission::Pattern => {
                let message = format!(
                    "{} behind a clipping mask {} taken for a pattern, such as hatching, and \
                     ignored. To make a zone or a triangle of one, give it a name.",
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
                    let warning = Notice::warning(Code::IgnoredShape, message);
                    self.notices.push(sketched(warning, shape, Vec::new()));
                }
            }
            Omission::Artwork => self.artwork(&shapes),
        }
    }

    fn flawed(&mut self, shape: &Shape<'_>, face: Option<FaceIndex>) {
        let mesh = self.scene.mesh;
        let kind = face.map(|face| mesh.faces[face].kind()).or(shape.layer);
        let Some(Err(flaw)) = kind.map(|kind| shape.corners(kind, mesh)) else { return };
        let message = match face {
            Some(face) => format!(
                "{} {flaw}. It stays as it was, and its edits are not taken. {}",
                self.face(face).to_start_a_sentence(),
                remedy(&flaw)
            ),
            None => format!("{} {flaw}. It is left out. {}", shape.describe(), remedy(&flaw)),
        };
        let stray_corners = match flaw {
            Flaw::Corners(..) => shape.stray_corners(face.map(|face| &mesh.faces[face]), mesh),
            Flaw::Curved | Flaw::Form(_) | Flaw::Malformed(_) => Vec::new(),
        };
        let warning = sketched(Notice::warning(Code::SkippedShape, message), shape, stray_corners);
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
        let nothing_is_read = self.scene.layers.is_empty() && self.scene.mesh.faces.is_empty();
        if nothing_is_read {
            message += " Put the map's shapes into layers with those names.";
        } else if !names.is_empty() {
            let (names, them) = (short_list(&names), agree(names.len(), "it", "them"));
            message += &format!(" To make a zone of {names}, drag {them} into a group in `zones`.");
        }
        let notice = if nothing_is_read { Notice::warning } else { Notice::info };
        self.notices.push(notice(Code::IgnoredShape, message));
    }
}

/// Like [`on_shape`], with the shape's outline if it has one.
fn sketched(notice: Notice, shape: &Shape<'_>, stray_corners: Vec<Point>) -> Notice {
    let notice = on_shape(notice, shape);
    if shape.vertices().len() < 2 {
        return notice;
    }
    notice.showing(Sketch { rings: shape.outline.traced(), stray_corners })
}

fn remedy(flaw: &Flaw<'_>) -> &'static str {
    match flaw {
        Flaw::Corners(3, PolygonKind::Zone) => {
            "Give it a fourth corner, or drag it into the `triangles` layer."
        }
        Flaw::Corners(5.., PolygonKind::Zone) => {
            "Cut it into pieces with 4 corners each, and give each piece a name."
        }
        Flaw::Corners(4.., PolygonKind::Triangle) => "Cut it into triangles.",
        Flaw::Curved | Flaw::Form(Form::Path) => "Make its edges straight and its corners sharp.",
        Flaw::Form(Form::Lines) => "Join them.",
        Flaw::Corners(..) | Flaw::Form(_) => {
            "Draw it anew with corners or, if it is artwork, drag it out of the layer."
        }
        Flaw::Malformed(_) => "Draw it anew.",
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
                 stroke's width. To have them exact, draw it as a plain path",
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
