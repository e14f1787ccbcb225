//! Takes out of a style what Mapbox GL has gained since MapLibre forked from it.
//!
//! The viewer has MapLibre's own validator, and leaves out whatever else it refuses. This module
//! knows the usual cases, so that a conversion can name them, and can mend an expression where the
//! validator could only drop its layer.

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::address::lists;
use super::findings::Findings;
use super::style::{MapStyle, StyleLayer};
use crate::base::words::{excerpt, short_list};

/// The members of a style that only Mapbox knows.
const ROOT_MEMBERS: &str = "camera color-theme fog iconsets imports lights models rain snow";
/// All the types of layer that MapLibre knows.
const LAYER_TYPES: &str =
    "background circle color-relief fill fill-extrusion heatmap hillshade line raster symbol";
/// Each is a part of the names of a family of properties, and of no property of MapLibre.
const PROPERTY_FAMILIES: &str = "-emissive- occlusion- -flood-light- -elevat -z-offset -use-theme \
    -cross- -vertical-scale -scale-range -border- -trim- raster-color -edge-radius \
    -rounded-roof -cutoff -cast-shadows icon-color-saturation";
/// Mapbox's operators for which no constant can stand in.
const OPERATORS: &str = "at-interpolated hsl hsla is-active-floor random to-hsla worldview";

/// What was done, and the ids of the layers that it was done in.
type Removals = IndexMap<String, Vec<String>>;

pub(super) fn remove_extensions(style: &mut MapStyle, findings: &mut Findings) {
    let mut removals = Removals::new();
    let schema = style.rest.get("schema").cloned().unwrap_or_default();
    style.rest.retain(|name, value| {
        // Mapbox names a projection by `name`, and MapLibre by `type`.
        let is_known = !lists(ROOT_MEMBERS, name)
            && (name != "projection" || value.get("type").is_some() || value["name"] == "mercator");
        if !is_known {
            removals.entry(format!("the style's `{name}`, which is left out")).or_default();
        }
        is_known
    });
    style.layers.retain_mut(|layer| {
        let id = format!("`{}`", excerpt(&layer.id));
        clean_layer(layer, &schema, &mut |what| {
            let ids = removals.entry(what).or_default();
            if ids.last() != Some(&id) {
                ids.push(id.clone());
            }
        })
    });
    for (what, ids) in removals {
        let layers = if ids.is_empty() { String::new() } else { format!(": {}", short_list(&ids)) };
        findings.warn("mapbox-only", format!("MapLibre does not know {what}{layers}"));
    }
}

/// Says whether the layer can stay.
fn clean_layer(layer: &mut StyleLayer, schema: &Value, report: &mut impl FnMut(String)) -> bool {
    if let Some(kind) = layer.kind().filter(|kind| !lists(LAYER_TYPES, kind)) {
        report(format!("the layer type `{kind}`, so these layers are left out"));
        return false;
    }
    // Without its filter, a layer would draw features that the map did not show.
    if let Some(filter) = layer.rest.get_mut("filter")
        && let Err(operator) = mend_expression(filter, schema, report)
    {
        report(format!("`{operator}` in a filter, so these layers are left out"));
        return false;
    }
    for group in ["layout", "paint"] {
        let Some(Value::Object(properties)) = layer.rest.get_mut(group) else { continue };
        properties.retain(|name, value| {
            if PROPERTY_FAMILIES.split(' ').any(|family| name.contains(family)) {
                report(format!("the property `{name}`, which is left out of these layers"));
                return false;
            }
            let Err(operator) = mend_expression(value, schema, report) else { return true };
            report(format!("`{operator}`, so `{name}` is left out of these layers"));
            false
        });
    }
    true
}

/// Replaces each Mapbox operator by its value on a flat map in daylight, or fails with its name.
fn mend_expression(
    expression: &mut Value,
    schema: &Value,
    report: &mut impl FnMut(String),
) -> Result<(), String> {
    let Value::Array(items) = expression else { return Ok(()) };
    let operator = items.first().and_then(Value::as_str).unwrap_or_default().to_owned();
    let constant = match (operator.as_str(), items.as_slice()) {
        ("literal", _) => return Ok(()),
        ("pitch" | "distance-from-center", [_]) => Value::from(0),
        ("measure-light", _) => Value::from(1),
        ("config", [_, Value::String(option), ..]) => {
            let default = schema[option].get("default");
            default.filter(|value| !value.is_array()).ok_or("config")?.clone()
        }
        _ if lists(OPERATORS, &operator) => return Err(operator),
        _ => {
            let last = items.len().saturating_sub(1);
            for (index, item) in items.iter_mut().enumerate() {
                // The labels of `match` are lists of values, such as `["pitch"]` for sports fields.
                let is_label = operator == "match" && index % 2 == 0 && index != last;
                if !is_label {
                    mend_expression(item, schema, report)?;
                }
            }
            return Ok(());
        }
    };
    report(format!("`{operator}`, which is taken to be {constant} in these layers"));
    // A bare number after a comparison would make a filter read as one of the old syntax.
    *expression = json!(["literal", constant]);
    Ok(())
}
