//! Renames, and changes of group.

use foldhash::HashSet;

use super::identity::{Claim, Identities, Match};
use super::index::{FaceIndex, ShapeIndex};
use super::mesh::Face;
use super::scene::Scene;
use crate::base::text::composed;
use crate::map::code_id::{comparable, same_group};
use crate::map::geometry::centre;
use crate::map::{PolygonId, PolygonKind};
use crate::plan::{Code, Edit, Notice};
use crate::svg::{Name, without_copy_mark};

pub(super) fn edits(
    scene: &Scene<'_>,
    identities: &Identities<'_>,
    notices: &mut Vec<Notice>,
) -> Vec<Edit> {
    let copied: HashSet<_> = identities.new_shapes.iter().filter_map(|new| new.copy_of).collect();
    let mut edits = Vec::new();
    for (index, face) in scene.mesh.faces.iter_enumerated() {
        let Some(matched) = identities.matches[index] else { continue };
        let shape = &scene.shapes[matched.shape];
        if shape.flaw_as(face, &scene.mesh).is_some() {
            continue;
        }
        match read_name(scene, identities, index, matched, copied.contains(&index)) {
            Naming::Same => {}
            Naming::Renamed(to) => edits.push(Edit::Rename { polygon: face.reference(), to }),
            Naming::NotTaken(name, why) => {
                let message = format!(
                    "{} keeps its name: `{name}` {why}. Rename it in the app if that was meant.",
                    face.label(),
                );
                let note = Notice::info(Code::NameKept, message);
                notices.push(note.at(centre(&face.ring)).about(face.id));
            }
        }
        let (from, to) = (face.polygon.group(), shape.group.as_deref());
        let is_zone = face.kind() == PolygonKind::Zone && shape.layer == Some(PolygonKind::Zone);
        if is_zone && !is_same_group(scene, from, to) {
            let [from, to] = [from, to].map(|group| group.map(str::to_owned));
            edits.push(Edit::Regroup { polygon: face.reference(), from, to });
        }
    }
    edits
}

/// What a shape's name means for its face.
enum Naming {
    Same,
    Renamed(String),
    /// The name, and why it is not taken.
    NotTaken(String, &'static str),
}

fn read_name(
    scene: &Scene<'_>,
    identities: &Identities<'_>,
    index: FaceIndex,
    Match { shape, by }: Match,
    has_copies: bool,
) -> Naming {
    const RESPELT: &str = "differs from it only as editors' spellings and copies do";
    let (face, claim) = (&scene.mesh.faces[index], identities.claims[shape]);
    let spellings = [face.id.key(), face.id.short(), face.label()];
    let name = scene.shapes[shape].name.filter(|name| !spellings.contains(&name.raw()));
    let Some((name, meant)) = name.and_then(|n| Some((n, name_meant(scene, identities, shape)?)))
    else {
        return Naming::Same;
    };
    if by.is_geometry() && !claim.faces().contains(&index) {
        return match face.kind() {
            PolygonKind::Triangle if is_generated(&meant) => Naming::Same,
            _ if was_imported_as(name, face) => Naming::Same,
            _ if scene.shapes[shape].shares_element => {
                Naming::NotTaken(meant, "is the name of a path that holds several polygons")
            }
            _ => Naming::Renamed(meant),
        };
    }
    match claim {
        Claim::CopyMarked(_) if has_copies && !name.is_verbatim() => Naming::Same,
        Claim::CopyMarked(_) => Naming::NotTaken(name.typed(), RESPELT),
        _ if face.kind() == PolygonKind::Zone && differs_in_case(&meant, face) => {
            Naming::Renamed(meant)
        }
        _ if name.is_verbatim() || adds_punctuation(name, face) => {
            Naming::NotTaken(name.typed(), RESPELT)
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

/// Whether it is a key that the app or tapdiff made up: `tri-` and a UUID, or the start of one.
pub(super) fn is_generated(name: &str) -> bool {
    let digits = name.strip_prefix("tri-").and_then(|rest| rest.get(..8));
    digits.is_some_and(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))
}

/// Whether the face has the name that an earlier import gave this shape: its own, or, beside a
/// namesake, its own with a number such as `-01`.
fn was_imported_as(name: &Name, face: &Face<'_>) -> bool {
    let is_number = |digits: &str| digits.len() == 2 && digits.starts_with('0');
    let typed = name.typed();
    let rest = face.label().strip_prefix(&typed);
    rest.is_some_and(|rest| rest.is_empty() || rest.strip_prefix('-').is_some_and(is_number))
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

fn is_same_group(scene: &Scene<'_>, from: Option<&str>, to: Option<&str>) -> bool {
    if same_group(from, to) {
        return true;
    }
    let Some((from, to)) = from.zip(to) else { return false };
    // An editor marks a group as a copy when a zone has taken its id.
    let code = comparable(from);
    without_copy_mark(&comparable(to)) == Some(&code)
        && scene.mesh.map.polygon(&PolygonId::new(PolygonKind::Zone, &code)).is_some()
}
