//! Names that an editor made up, which only the other names in the file give away.

use foldhash::HashMap;

use super::Shape;
use crate::diff::names::NameIndex;
use crate::diff::observations::NameDoubt;
use crate::map::PolygonKind;
use crate::svg::{Canvas, Name};

/// Takes the names from the shapes if the snapshot knows none of them, and each is one of a
/// numbered series, as `surface5` and `surface8` are.
pub(super) fn drop_serial_names(shapes: &mut [Shape<'_>], canvas: &Canvas, names: &NameIndex<'_>) {
    let is_read = |shape: &Shape<'_>| shape.is_on_the_map(&canvas.layers);
    let given = || shapes.iter().filter(|shape| is_read(shape)).filter_map(|shape| shape.name);
    if names.is_empty() || !given().all(|name| series(name).is_some() && is_unknown(name, names)) {
        return;
    }
    // A group that wraps a shape bears its name too, so the names are counted and not the bearers.
    let mut members: HashMap<_, Vec<_>> = HashMap::default();
    for name in given().chain(canvas.groups.iter().map(|group| &group.name)) {
        let others = members.entry(series(name)).or_default();
        if others.len() < 2 && !others.contains(&name) {
            others.push(name);
        }
    }
    if given().all(|name| members[&series(name)].len() > 1) {
        for shape in shapes.iter_mut().filter(|shape| is_read(shape) && shape.name.is_some()) {
            shape.untaken_name = shape.name.take().map(|name| (name, NameDoubt::Serial));
        }
    }
}

fn is_unknown(name: &Name, names: &NameIndex<'_>) -> bool {
    let kinds = PolygonKind::ALL;
    // Nearly every drawing ends at the first test, and is spared the index of code IDs.
    kinds.iter().all(|&kind| names.exactly(kind, name.raw()).is_empty())
        && kinds.iter().all(|&kind| names.find(kind, name).is_empty())
        && kinds.iter().all(|&kind| names.originals(kind, name).is_empty())
}

/// The name without the number at its end, if it has one that no person typed.
fn series(name: &Name) -> Option<&str> {
    let stem = name.raw().trim_end_matches(|c: char| c.is_ascii_digit());
    let is_numbered = stem.len() < name.raw().len() && !name.ends_in_typed_number();
    let is_an_editors = is_numbered && stem.starts_with(|c: char| c.is_ascii_lowercase());
    is_an_editors.then_some(stem)
}
