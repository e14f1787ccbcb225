//! Writes a backup anew with one location's points and triangles changed, and nothing else.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use foldhash::HashMap;
use indexmap::IndexMap;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::decodable;
use super::defaults::{Defaults, POINTS, TRIANGLES};
use super::metadata::Metadata;
use super::site::{Site, point_id};
use crate::archive::{Archive, Limits, Method, Writer};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::finding::Level;
use crate::base::json;
use crate::base::text::composed;
use crate::formats::Options;
use crate::map::{Map, Point, PointId, Polygon, PolygonKind};

/// The app clears a calibration by leaving these out.
const CALIBRATION_KEYS: [&str; 4] =
    ["arPositionHistory", "bakedCanonicalPositionArray", "bakedConfidence", "bakedSampleCount"];
/// Swift counts seconds from 2001-01-01 UTC.
const SWIFT_EPOCH: i64 = 978_307_200;

impl Site {
    /// `before` is the map that was read from this site.
    pub fn rewrite(&self, before: &Map, after: &Map, path: &Path, options: &Options) -> Result<()> {
        after.expect_location(&self.location)?;
        let now = options
            .source_date
            .and_then(|seconds| Timestamp::from_second(seconds).ok())
            .unwrap_or_else(Timestamp::now);
        let mut source = Archive::open(&self.backup, Limits::DEFAULT)?;
        let defaults = Defaults::read(&mut source, &self.location)?;
        let tables = [
            (POINTS, edit_points(&defaults, before, after, now)?),
            (TRIANGLES, edit_triangles(&defaults, before, after, now)?),
        ];
        let mut edited: Vec<_> =
            tables.into_iter().filter_map(|(key, table)| Some((key, table?))).collect();

        let mut output = Writer::create(path)?;
        output.set_date(now.as_second());
        source.report_to(&options.progress);
        output.copy_folders(&source)?;
        for name in source.names() {
            if edited.is_empty() || composed(&name) != composed(&defaults.entry) {
                output.copy_raw(&mut source, &name)?;
                continue;
            }
            let pieces = defaults.with_tables(std::mem::take(&mut edited));
            let is_stored = source.entry(&name).is_some_and(|entry| entry.method == Method::Store);
            let size = pieces.iter().map(|piece| piece.len() as u64).sum();
            let file = output.start(
                &name,
                size,
                if is_stored { Method::Store } else { Method::DEFLATE },
            )?;
            let written = pieces.iter().try_for_each(|piece| file.write_all(piece.as_bytes()));
            written.map_err(|error| output.failed(&error))?;
        }
        drop((defaults, source));
        let staged = output.finish()?;
        self.verify(&mut staged.open(Limits::DEFAULT)?, after)
            .map_err(|error| error.in_file(path))?;
        staged.commit()
    }

    /// Reads back what was written: the app must decode it, and it must be the planned map.
    fn verify(&self, written: &mut Archive, planned: &Map) -> Result<()> {
        let refuse = |cause: &str, remedy: &str, details: Vec<String>| match details.is_empty() {
            true => Ok(()),
            false => {
                Err(Error::new(ErrorKind::Blocked, format!("nothing was written: {cause}"), remedy)
                    .with_details(details))
            }
        };
        let findings = decodable::check(written, &self.location);
        let faults = findings
            .iter()
            .filter(|finding| finding.level == Level::Error)
            .map(ToString::to_string)
            .collect();
        refuse(
            "the app could not decode the result",
            "Run `tapdiff check` on the old backup, and export a fresh one from the app.",
            faults,
        )?;

        let metadata = Metadata::read(written)?;
        let (_, mut read) =
            Self::read(written, metadata.choose(Some(&self.location))?, &planned.polygons)?;
        (read.location, read.unknown) = (planned.location.clone(), planned.unknown.clone());
        let differences = planned
            .differences(&read)
            .into_iter()
            .map(|difference| format!("{} {}", difference.subject, difference.id));
        refuse(
            "the result is not the map that was planned",
            "The backup may have changed meanwhile. Apply again.",
            differences.collect(),
        )
    }
}

/// An item of a table. Members that are not set keep their text, and so their numbers.
#[derive(Default, Serialize)]
struct Item<'a>(IndexMap<String, Cow<'a, RawValue>>);

impl Item<'_> {
    fn set(&mut self, key: &str, value: impl Serialize) -> &mut Self {
        self.0.extend(
            serde_json::value::to_raw_value(&value)
                .ok()
                .map(|raw| (key.to_owned(), Cow::Owned(raw))),
        );
        self
    }
}

enum Fate<'a> {
    Keep,
    Edit(Box<dyn Fn(&mut Item<'_>) + 'a>),
    Delete,
}

/// The table with each item's fate carried out and `added` appended, or `None` if all stays.
fn edit_table<'a>(
    defaults: &Defaults,
    key: &str,
    fate: impl Fn(&str) -> Fate<'a>,
    added: Vec<Item<'_>>,
) -> Result<Option<String>> {
    #[derive(Deserialize)]
    struct Identified {
        id: String,
    }

    let text = defaults.table_text(key)?;
    let damaged = |error: serde_json::Error| defaults.fault(key, &error.to_string());
    let (mut items, mut is_changed) = (Vec::<Cow<'_, str>>::new(), !added.is_empty());
    for raw in serde_json::from_str::<Vec<&RawValue>>(&text).map_err(damaged)? {
        let fate = fate(
            &serde_json::from_str::<Identified>(raw.get()).map_err(damaged)?.id.to_uppercase(),
        );
        is_changed |= !matches!(fate, Fate::Keep);
        match fate {
            Fate::Keep => items.push(raw.get().into()),
            Fate::Delete => {}
            Fate::Edit(edit) => {
                let members: IndexMap<String, &RawValue> =
                    serde_json::from_str(raw.get()).map_err(damaged)?;
                let mut item = Item(
                    members.into_iter().map(|(key, value)| (key, Cow::Borrowed(value))).collect(),
                );
                edit(&mut item);
                items.push(json::compact(&item).into());
            }
        }
    }
    items.extend(added.iter().map(|item| json::compact(item).into()));
    Ok(is_changed.then(|| {
        let mut table = items.join(",");
        table.insert(0, '[');
        table + "]"
    }))
}

fn edit_points(
    defaults: &Defaults,
    before: &Map,
    after: &Map,
    now: Timestamp,
) -> Result<Option<String>> {
    let mut memberships: HashMap<&PointId, Vec<&str>> = HashMap::default();
    for (_, triangle) in after.of_kind(PolygonKind::Triangle) {
        let new_points = triangle.points().iter().filter(|point| before.point(point).is_none());
        new_points.for_each(|point| memberships.entry(point).or_default().extend(triangle.uuid()));
    }
    let added = after.points().filter(|(id, _)| before.point(id).is_none()).map(|(id, point)| {
        let mut item = Item::default();
        item.set("id", id)
            .set("x", point.position.x)
            .set("y", point.position.y)
            .set("createdDate", now.as_second() - SWIFT_EPOCH);
        item.set("sessions", serde_json::json!([]))
            .set("roles", &point.roles)
            .set("isLocked", true);
        item.set("triangleMemberships", memberships.remove(id).unwrap_or_default());
        point.name().inspect(|name| _ = item.set("name", name));
        item
    });
    let fate = |id: &str| match before.point(&point_id(id)).zip(after.point(&point_id(id))) {
        Some((old, new)) if old != new => {
            Fate::Edit(Box::new(move |item| edit_point(item, old, new)))
        }
        _ => Fate::Keep,
    };
    edit_table(defaults, POINTS, fate, added.collect())
}

fn edit_point(item: &mut Item<'_>, old: &Point, new: &Point) {
    if old.position != new.position {
        item.set("x", new.position.x).set("y", new.position.y);
        item.0.retain(|key, _| !CALIBRATION_KEYS.contains(&key.as_str()));
    }
    if old.roles != new.roles {
        item.set("roles", &new.roles);
    }
    if old.triangle_memberships != new.triangle_memberships {
        item.set("triangleMemberships", &new.triangle_memberships);
    }
}

fn edit_triangles(
    defaults: &Defaults,
    before: &Map,
    after: &Map,
    now: Timestamp,
) -> Result<Option<String>> {
    fn by_uuid(map: &Map) -> IndexMap<String, &Polygon> {
        map.of_kind(PolygonKind::Triangle)
            .map(|(_, triangle)| (triangle.uuid().unwrap_or_default().to_uppercase(), triangle))
            .collect()
    }

    let (old, new) = (by_uuid(before), by_uuid(after));
    let added = new.iter().filter(|(uuid, _)| !old.contains_key(*uuid)).map(|(uuid, triangle)| {
        let mut item = Item::default();
        item.set("id", uuid)
            .set("vertexIDs", triangle.points())
            .set("isCalibrated", false)
            .set("calibrationQuality", 0);
        item.set("createdAt", now.strftime("%FT%TZ").to_string());
        triangle.name().inspect(|name| _ = item.set("displayName", name));
        item
    });
    let fate = |uuid: &str| match (old.get(uuid), new.get(uuid)) {
        // One that had lost a point, and so was not read, gives way when the drawing restores it.
        (Some(_), None) | (None, Some(_)) => Fate::Delete,
        (Some(old), Some(new)) if old != new => Fate::Edit(Box::new(move |item| {
            item.set("vertexIDs", new.points());
            new.name()
                .filter(|name| old.name() != Some(name))
                .inspect(|name| _ = item.set("displayName", name));
        })),
        _ => Fate::Keep,
    };
    edit_table(defaults, TRIANGLES, fate, added.collect())
}
