//! Renames, and changes of group.

use foldhash::HashSet;

use super::identity::{Identities, Match, NewShape, Referent};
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
        if face.is_zone() && shape.shows_its_group() && !is_same_group(scene, from, to) {
            let (from, to) = (from.map(str::to_owned), to.map(str::to_owned));
            edits.push(Edit::Regroup { polygon: face.reference(), from, to });
        }
    }
    for &NewShape { shape, kind, .. } in &identities.new_shapes {
        if kind == PolygonKind::Zone
            && let Some((name, why)) = scene.shapes[shape].untaken_name
        {
            seen.push(OfShape::NameNotTaken { shape, face: None, name: name.typed(), why });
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
    let (face, referent) = (&scene.mesh.faces[index], identities.referents[shape]);
    let Some(name) = scene.shapes[shape].name else {
        return match scene.shapes[shape].untaken_name {
            Some((name, why)) if face.is_zone() => Naming::NotTaken(name.typed(), why),
            _ => Naming::Same,
        };
    };
    if [face.id.key(), face.id.short(), face.label()].contains(&name.raw()) {
        return Naming::Same;
    }
    let Some(meant) = name_meant(scene, identities, shape) else { return Naming::Same };
    if by.is_geometry() && !referent.faces().contains(&index) {
        if !face.is_zone() && is_generated(&meant) || was_imported_as(name, face, referent) {
            return Naming::Same;
        }
        if scene.shapes[shape].shares_element {
            return Naming::NotTaken(meant, NameDoubt::SharedPath);
        }
        return Naming::Renamed(meant);
    }
    let not_taken = |why| Naming::NotTaken(name.typed(), why);
    match referent {
        Referent::MadeUnique(_) => not_taken(NameDoubt::MadeUnique),
        Referent::CopyMarked(_) if has_copies && !name.is_verbatim() => {
            not_taken(NameDoubt::SwappedWithCopy)
        }
        Referent::CopyMarked(_) => not_taken(NameDoubt::Respelt),
        _ if face.is_zone() && differs_in_case(&meant, face) => Naming::Renamed(meant),
        _ if name.is_verbatim() && meant != face.label() || adds_punctuation(name, face) => {
            not_taken(NameDoubt::Respelt)
        }
        _ => Naming::Same,
    }
}

/// The name that a shape gives its polygon. An old polygon's name, as the export or an editor
/// spelt it, stands for that name as the snapshot has it. The key of a polygon that keeps
/// its name does not. With `Tea & Cake` in the snapshot, under the key `tea--cake`:
///
/// | Another shape has | and | It means |
/// |---|---|---|
/// | the id `Tea_Cake` | | `Tea & Cake` |
/// | the label `Tea Cake` | | `Tea Cake`, as no editor alters a label |
/// | the id `TEA_CAKE` | | `TEA_CAKE`, as none alters the case |
/// | the id `tea--cake` | that zone is renamed or gone | `Tea & Cake` |
/// | the id `tea--cake` | that zone keeps its name | `tea--cake` |
pub(super) fn name_meant(
    scene: &Scene<'_>,
    identities: &Identities<'_>,
    shape: ShapeIndex,
) -> Option<String> {
    let name = scene.shapes[shape].name?;
    let typed = name.typed();
    for &index in identities.referents[shape].faces() {
        let face = &scene.mesh.faces[index];
        let is_key = typed == face.id.key();
        let keeps_its_name =
            identities.matches[index].is_some_and(|it| it.shape != shape && !it.by.is_geometry());
        if is_key && keeps_its_name || !is_a_spelling_of(&typed, face) {
            continue;
        }
        if name.is_verbatim() && !is_key {
            break;
        }
        return Some(face.label().to_owned());
    }
    if typed.is_empty() { None } else { Some(typed) }
}

fn is_a_spelling_of(name: &str, face: &Face<'_>) -> bool {
    comparable(name) == comparable(face.label()) && !differs_in_case(name, face)
}

/// Whether the face has the name that an earlier import gave this shape: its own, or, beside a
/// namesake, its own with a number such as `-01`.
fn was_imported_as(name: &Name, face: &Face<'_>, referent: Referent<'_>) -> bool {
    let (typed, label) = (name.typed(), face.label());
    let may_be_a_number_of_its_own = referent.faces().is_empty() && !label.contains("-0");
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diff::example::{Example, bay};
    use crate::diff::identity::identify;

    /// What a further shape with this id is called.
    fn meant(example: &Example, id: &'static str) -> String {
        example.clone().draw(id, bay(5)).look(|scene| {
            let shape = scene.shapes.last_key().unwrap();
            name_meant(scene, &identify(scene, &mut Vec::new()), shape).unwrap()
        })
    }

    #[test]
    fn an_editors_spelling_stands_for_the_name_in_the_snapshot() {
        let example = Example::default().with("Tea & Cake", bay(0));
        assert_eq!(meant(&example, "Tea_Cake"), "Tea & Cake");
        assert_eq!(meant(&example, "TEA_CAKE"), "TEA_CAKE");
    }

    #[test]
    fn a_key_stands_for_the_name_only_if_its_zone_has_given_that_up() {
        let example = Example::default().with("Tea & Cake", bay(0));
        assert_eq!(meant(&example, "tea--cake"), "tea--cake");
        let renamed = example.erase("Tea & Cake").draw("Shop", bay(0));
        assert_eq!(meant(&renamed, "tea--cake"), "Tea & Cake");
    }
}
