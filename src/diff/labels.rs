//! Renames, and changes of group.

use foldhash::HashSet;

use super::identity::{Claim, Identities, Match};
use super::index::{FaceIndex, ShapeIndex};
use super::mesh::Face;
use super::observations::{NameDoubt, OfShape};
use super::scene::Scene;
use crate::base::text::composed;
use crate::map::code_id::{comparable, is_generated, same_group};
use crate::map::{PolygonId, PolygonKind};
use crate::plan::Edit;
use crate::svg::{Name, without_copy_mark};

pub(super) fn edits(
    scene: &Scene<'_>,
    identities: &Identities<'_>,
    seen: &mut Vec<OfShape>,
) -> Vec<Edit> {
    let copied: HashSet<_> = identities.new_shapes.iter().filter_map(|new| new.copy_of).collect();
    let mut edits = Vec::new();
    for (index, face) in scene.mesh.faces.iter_enumerated() {
        let Some(matched) = identities.matches[index] else { continue };
        let shape = &scene.shapes[matched.shape];
        if shape.flaw_as(face, scene.mesh).is_some() {
            continue;
        }
        match read_name(scene, identities, index, matched, copied.contains(&index)) {
            Naming::Same => {}
            Naming::NotTaken(name, why) if !scene.chosen.takes_name(&name) => {
                seen.push(OfShape::NameNotTaken {
                    shape: matched.shape,
                    face: Some(index),
                    name,
                    why,
                });
            }
            Naming::Renamed(to) | Naming::NotTaken(to, _) => {
                edits.push(Edit::Rename { polygon: face.reference(), to });
            }
        }
        let (from, to) = (face.polygon.group(), shape.group.as_deref());
        let is_zone = face.is_zone();
        if is_zone && shape.shows_its_group() && !is_same_group(scene, from, to) {
            let [from, to] = [from, to].map(|group| group.map(str::to_owned));
            edits.push(Edit::Regroup { polygon: face.reference(), from, to });
        }
    }
    for new in identities.new_shapes.iter().filter(|new| new.kind == PolygonKind::Zone) {
        if let Some((name, why)) = scene.shapes[new.shape].untaken_name {
            seen.push(OfShape::NameNotTaken {
                shape: new.shape,
                face: None,
                name: name.typed(),
                why,
            });
        }
    }
    edits
}

/// What a shape's name means for its face.
enum Naming {
    Same,
    Renamed(String),
    NotTaken(String, NameDoubt),
}

/// For a zone that was exported as `Hall`, and is still in its place:
///
/// | Its shape is called | and | It is |
/// |---|---|---|
/// | `Hall`, `hall`, `_Hall_1_` | | the same |
/// | `HALL`, `Foyer`, `Hall 2` | | renamed |
/// | `Hall-2`, `Hall copy`, `Hall!` | | not renamed, with a note |
/// | `Hall-2` | its copy is `Hall` | not renamed |
fn read_name(
    scene: &Scene<'_>,
    identities: &Identities<'_>,
    index: FaceIndex,
    Match { shape, by }: Match,
    has_copies: bool,
) -> Naming {
    let (face, claim) = (&scene.mesh.faces[index], identities.claims[shape]);
    let is_zone = face.is_zone();
    let Some(name) = scene.shapes[shape].name else {
        return match scene.shapes[shape].untaken_name {
            Some((name, why)) if is_zone => Naming::NotTaken(name.typed(), why),
            _ => Naming::Same,
        };
    };
    if [face.id.key(), face.id.short(), face.label()].contains(&name.raw()) {
        return Naming::Same;
    }
    let Some(meant) = name_meant(scene, identities, shape) else { return Naming::Same };
    if by.is_geometry() && !claim.faces().contains(&index) {
        return match face.kind() {
            PolygonKind::Triangle if is_generated(&meant) => Naming::Same,
            _ if was_imported_as(name, face, claim) => Naming::Same,
            _ if scene.shapes[shape].shares_element => {
                Naming::NotTaken(meant, NameDoubt::SharedPath)
            }
            _ => Naming::Renamed(meant),
        };
    }
    let not_taken = |why| Naming::NotTaken(name.typed(), why);
    match claim {
        Claim::MadeUnique(_) => not_taken(NameDoubt::MadeUnique),
        Claim::CopyMarked(_) if has_copies && !name.is_verbatim() => {
            not_taken(NameDoubt::SwappedWithCopy)
        }
        Claim::CopyMarked(_) => not_taken(NameDoubt::Respelt),
        _ if is_zone && differs_in_case(&meant, face) => Naming::Renamed(meant),
        _ if name.is_verbatim() && meant != face.label() || adds_punctuation(name, face) => {
            not_taken(NameDoubt::Respelt)
        }
        _ => Naming::Same,
    }
}

/// The name that a shape gives its polygon. An old polygon's name, as the export or an editor
/// spelt it, stands for that name as the snapshot has it. The key of a polygon that keeps
/// its name does not.
pub(super) fn name_meant(
    scene: &Scene<'_>,
    identities: &Identities<'_>,
    shape: ShapeIndex,
) -> Option<String> {
    let typed = scene.shapes[shape].name?.typed();
    let is_vacant = |&&face: &&FaceIndex| {
        let holder = identities.matches[face].filter(|it| it.shape != shape);
        holder.is_none_or(|it| it.by.is_geometry()) || typed != scene.mesh.faces[face].id.key()
    };
    let claimed = identities.claims[shape].faces().iter().filter(is_vacant);
    let mut claimed = claimed.map(|&face| &scene.mesh.faces[face]);
    let spelt_by_editor = claimed.find(|face| {
        comparable(&typed) == comparable(face.label()) && !differs_in_case(&typed, face)
    });
    let is_verbatim = scene.shapes[shape].name.is_some_and(Name::is_verbatim);
    match spelt_by_editor.filter(|face| !is_verbatim || typed == face.id.key()) {
        Some(face) => Some(face.label().to_owned()),
        None => Some(typed).filter(|typed| !typed.is_empty()),
    }
}

/// Whether the face has the name that an earlier import gave this shape: its own, or, beside a
/// namesake, its own with a number such as `-01`.
fn was_imported_as(name: &Name, face: &Face<'_>, claim: Claim<'_>) -> bool {
    let (typed, label) = (name.typed(), face.label());
    let may_be_a_number_of_its_own = claim.faces().is_empty() && !label.contains("-0");
    label == typed || is_numbered_after(label, &typed) && !may_be_a_number_of_its_own
}

/// Whether the name is the stem with a number such as tapdiff gives: `-01`, `-12`.
pub(super) fn is_numbered_after(name: &str, stem: &str) -> bool {
    let digits = name.strip_prefix(stem).and_then(|rest| rest.strip_prefix('-'));
    digits.is_some_and(|digits| digits.len() >= 2 && digits.bytes().all(|it| it.is_ascii_digit()))
}

/// Editors mangle spaces and punctuation, but none changes the case of a letter.
fn differs_in_case(name: &str, face: &Face<'_>) -> bool {
    let letters = |text: &str| composed(text).replace(|c: char| !c.is_alphanumeric(), "");
    let name = letters(name);
    name != letters(face.label()) && name != letters(face.id.key())
}

/// Editors drop punctuation, but none adds any.
fn adds_punctuation(name: &Name, face: &Face<'_>) -> bool {
    let is_added =
        |c: char| c.is_ascii_punctuation() && !matches!(c, '-' | '_') && !face.label().contains(c);
    name.typed().contains(is_added)
}

pub(super) fn is_same_group(scene: &Scene<'_>, from: Option<&str>, to: Option<&str>) -> bool {
    if same_group(from, to) {
        return true;
    }
    let Some((from, to)) = from.zip(to) else { return false };
    // An editor marks a group as a copy when a zone has taken its id.
    let code = comparable(from);
    without_copy_mark(&comparable(to)) == Some(&code)
        && scene.mesh.map.polygon(&PolygonId::new(PolygonKind::Zone, &code)).is_some()
}
