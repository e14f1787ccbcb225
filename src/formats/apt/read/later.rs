//! What only the schema that Aptomar published after the specification allows.

use super::members::{closed, date, georeference, number, string};
use crate::base::json::{Cursor, Members};
use crate::formats::apt::model::{Georeference, Grid, Observation, OilSpill, Sensor};

pub(super) fn grid(cursor: &Cursor<'_>) -> Option<Grid> {
    let mut object = from_later_schema(cursor, "`bounds` without a world file")?;
    Some(Grid {
        pixel_width: number(&mut object, "pixel_width"),
        pixel_height: number(&mut object, "pixel_height"),
        pixel_units: string(&mut object, "pixel_units"),
        rotation_x: number(&mut object, "rotation_x"),
        rotation_y: number(&mut object, "rotation_y"),
        upperleft: corner(&mut object, "upperleft"),
        unknown: object.unknown(),
    })
}

pub(super) fn oil_spill(mut object: Members<'_>) -> OilSpill {
    let [min_thickness, max_thickness] =
        ["min_thickness", "max_thickness"].map(|key| object.optional(key)?.number());
    OilSpill { min_thickness, max_thickness, unknown: closed(&object) }
}

pub(super) fn sensor(mut object: Members<'_>) -> Sensor {
    Sensor {
        shortname: string(&mut object, "shortname"),
        location_name: string(&mut object, "location_name"),
        manufacturer_name: string(&mut object, "manufacturer_name"),
        model_number: string(&mut object, "model_number"),
        serial_number: string(&mut object, "serial_number"),
        unknown: closed(&object),
    }
}

pub(super) fn observation(mut object: Members<'_>) -> Observation {
    let date = date(&mut object, "date");
    let [bounds_nw, bounds_se] = ["bounds_nw", "bounds_se"].map(|key| corner(&mut object, key));
    Observation { date, bounds_nw, bounds_se, unknown: closed(&object) }
}

pub(super) fn member<'a>(object: &mut Members<'a>, key: &'static str) -> Option<Members<'a>> {
    from_later_schema(&object.optional(key)?, &format!("`{key}`"))
}

fn from_later_schema<'a>(cursor: &Cursor<'a>, what: &str) -> Option<Members<'a>> {
    cursor.warning(
        "later-schema",
        format!("{what} is only in Aptomar's later schema; an older reader refuses it"),
    );
    cursor.object()
}

fn corner(object: &mut Members<'_>, key: &'static str) -> Option<Georeference> {
    georeference(&object.required(key)?, false)
}
