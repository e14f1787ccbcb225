//! Renames, and changes of group.

use super::Scene;
use super::identity::{Evidence, Identities};
use crate::map::code_id::{comparable, same_group};
use crate::map::geometry::centre;
use crate::map::{PolygonId, PolygonKind};
use crate::plan::{Code, Edit, Notice};
use crate::svg::{Name, without_copy_mark};

pub(super) fn edits(
    scene: &Scene<'_>,
    identities: &Identities,
    notices: &mut Vec<Notice>,
) -> Vec<Edit> {
    let copied: foldhash::HashSet<_> =
        identities.newcomers.iter().filter_map(|newcomer| newcomer.copy_of).collect();
    let mut edits = Vec::new();
    for (index, (entry, keeper)) in scene.mesh.faces.iter().zip(&identities.keepers).enumerate() {
        let Some(keeper) = keeper else { continue };
        let figure = &scene.figures[keeper.figure];
        if figure.flaw_as(entry, &scene.mesh).is_some() {
            continue;
        }
        let is_retyped = |name: &Name| {
            name.is_verbatim()
                && ![entry.id.key(), entry.id.short(), entry.label()].contains(&name.raw())
        };
        match (figure.name, keeper.by) {
            (Some(name), Evidence::Place) if !name.typed().is_empty() => {
                edits.push(Edit::Rename { polygon: entry.reference(), to: name.typed() })
            }
            (Some(name), by)
                if is_retyped(name) || (by == Evidence::CopyName && !copied.contains(&index)) =>
            {
                let message = format!(
                    "{} keeps its name: `{}` differs from it only as editors' spellings and copies do. Rename it in the app if that was meant.",
                    entry.label(),
                    name.typed(),
                );
                notices.push(
                    Notice::info(Code::NameKept, message).at(centre(&entry.ring)).about(entry.id),
                );
            }
            _ => {}
        }
        let (from, to) = (entry.polygon.group(), figure.group.as_deref());
        if entry.kind() == PolygonKind::Zone
            && figure.layer == Some(PolygonKind::Zone)
            && !is_same_group(scene, from, to)
        {
            edits.push(Edit::Regroup {
                polygon: entry.reference(),
                from: from.map(str::to_owned),
                to: to.map(str::to_owned),
            });
        }
    }
    edits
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
