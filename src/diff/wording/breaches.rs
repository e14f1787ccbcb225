//! The words for what the audit finds.

use super::file::movement;
use super::on_shape;
use crate::base::finding::Level;
use crate::diff::audit::Breach;
use crate::diff::index::ShapeIndex;
use crate::diff::scene::Scene;
use crate::map::Distance;
use crate::map::geometry::format_position;
use crate::plan::{Code, Notice};

/// What loses something for good is an error. The rest are warnings: the reviewer can see on the
/// map whether the plan is right, and the audit must not stand in the way of one that is.
pub(in crate::diff) fn breach(scene: &Scene<'_>, breach: Breach) -> Notice {
    match breach {
        Breach::Lost(shape) => {
            let shape = &scene.shapes[shape];
            let what = format!("{} would not arrive as it is drawn.", shape.describe());
            on_shape(error(Code::UnaccountedShape, what), shape)
        }
        Breach::LostInMerge { polygon, at } => {
            let what = format!("The edit to {polygon} would not arrive in the app.");
            error(Code::UnaccountedShape, what).at(at).about(&polygon.id)
        }
        Breach::Replaced { polygon, change } => {
            let what = format!("The new {polygon} would replace another shape of that name.");
            error(Code::UnaccountedLoss, what).about(&polygon.id).on_change(change)
        }
        Breach::MovedFromUnder { point, was, change } => {
            let what = format!(
                "{} would move and lose its calibration, though a corner stays on its place.",
                point.among(&[]).to_start_a_sentence()
            );
            error(Code::UnaccountedMove, what).at(was).on_change(change)
        }
        Breach::Displaced { shape, by } => {
            let by = Distance::measured(by, scene.tolerances.scale);
            let what = format!(
                "would have a corner {by} from where it is drawn. Check it on the map, and leave \
                 its change out if that is wrong."
            );
            warning(scene, Code::UnaccountedCorner, shape, &what)
        }
        Breach::DisplacedInMerge { at, by } => {
            let message = format!(
                "The corner at {} would stay {} from where it is drawn, as the app has it. If \
                 that is wrong, export again and drag it in the new file.",
                format_position(at),
                Distance::measured(by, scene.tolerances.scale),
            );
            Notice::warning(Code::UnaccountedCorner, message).at(at)
        }
        Breach::TakesPlace { zone, of } => {
            let (zone, other) = (&scene.mesh.faces[zone], &scene.mesh.faces[of]);
            let message = format!(
                "{} would move to where {other} was, and lose its calibration. If that shape is \
                 {other} under a new name, give it its old name, and rename it in the app.",
                zone.label(),
                other = other.label(),
            );
            Notice::warning(Code::UnaccountedLabel, message).at(other.centre()).about(zone.id)
        }
        Breach::Parted(at) => {
            let message = format!(
                "Corners that are drawn on one spot, at {}, would not share a point. Put all the \
                 corners that belong together there on the very same spot.",
                format_position(at)
            );
            Notice::warning(Code::UnaccountedCorner, message).at(at)
        }
        Breach::Misnamed { shape, label } => {
            let what = format!("would be called {label}. Rename it in the app if that is wrong.");
            warning(scene, Code::UnaccountedLabel, shape, &what)
        }
        Breach::Misgrouped(shape) => {
            let what = "would not be in the group that it is drawn in. Check its group in the app.";
            warning(scene, Code::UnaccountedLabel, shape, what)
        }
        Breach::HiddenCounts(shape) => {
            let what = "is hidden, and still changes the map. Delete it if it is a spare.";
            warning(scene, Code::UnaccountedLabel, shape, what)
        }
        Breach::Cropped(shape) => {
            let what = "would have corners that a clipping mask hides. Delete it if it is artwork.";
            warning(scene, Code::UnaccountedCorner, shape, what)
        }
        Breach::Circulates(point) => {
            let message = format!(
                "{} would move and lose its calibration, though each of its shapes keeps a \
                 corner on its place. Check the changes there.",
                scene.mesh.reference(point).among(&[]).to_start_a_sentence()
            );
            Notice::warning(Code::UnaccountedCorner, message).at(scene.mesh.positions[point])
        }
        Breach::Reframed(frame) => {
            let message = format!(
                "Nearly all the shapes are {} alike. That is more often the editor's doing than \
                 an edit, and this plan takes it for an edit.",
                movement(frame.inverse())
            );
            Notice::warning(Code::UnaccountedFrame, message)
        }
    }
}

fn error(code: Code, what: String) -> Notice {
    let message = format!("{what} That is a fault in tapdiff. Please report it, with the drawing.");
    Notice::new(Level::Error, code, message)
}

/// `what` ends a sentence that starts with the shape.
fn warning(scene: &Scene<'_>, code: Code, shape: ShapeIndex, what: &str) -> Notice {
    let shape = &scene.shapes[shape];
    on_shape(Notice::warning(code, format!("{} {what}", shape.describe())), shape)
}
