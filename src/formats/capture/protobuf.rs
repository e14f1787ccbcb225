//! Just enough Protocol Buffers to know a vector tile or a glyph range, and to list layers.

use serde::{Deserialize, Serialize};

/// A layer of a vector tile, and the attributes that its features carry.
#[derive(Deserialize, Serialize)]
pub(super) struct TileLayer {
    pub name: String,
    pub fields: Vec<(String, FieldType)>,
}

/// The names are those that TileJSON's `vector_layers` customarily uses.
#[derive(Clone, Copy, Deserialize, Eq, PartialEq, Serialize)]
pub(super) enum FieldType {
    String,
    Number,
    Boolean,
    Mixed,
}

impl FieldType {
    pub fn merge(self, other: Self) -> Self {
        if self == other { self } else { Self::Mixed }
    }
}

pub(super) fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

/// Calls `visit` with the number and the payload of each field. A varint's payload is empty.
fn each_field<'a>(
    mut message: &'a [u8],
    mut visit: impl FnMut(u64, &'a [u8]) -> Option<()>,
) -> Option<()> {
    while !message.is_empty() {
        let key = varint(&mut message).filter(|key| key >> 3 != 0)?;
        let length = match key & 7 {
            0 => varint(&mut message).map(|_| 0)?,
            1 => 8,
            2 => usize::try_from(varint(&mut message)?).ok()?,
            5 => 4,
            _ => return None,
        };
        visit(key >> 3, message.split_off(..length)?)?;
    }
    Some(())
}

/// The layers, if the bytes are a vector tile.
pub(super) fn tile_layers(tile: &[u8]) -> Option<Vec<TileLayer>> {
    let mut layers = Vec::new();
    each_field(tile, |number, payload| {
        if number == 3 {
            layers.push(layer(payload)?);
        }
        Some(())
    })?;
    (!layers.is_empty()).then_some(layers)
}

fn layer(message: &[u8]) -> Option<TileLayer> {
    let (mut name, mut features, mut keys, mut values) = (None, Vec::new(), Vec::new(), Vec::new());
    each_field(message, |number, payload| {
        match number {
            1 => name = Some(payload),
            2 => features.push(payload),
            3 => keys.push((payload, None::<FieldType>)),
            4 => values.push(match payload.first().map(|key| key >> 3) {
                Some(2..=6) => FieldType::Number,
                Some(7) => FieldType::Boolean,
                _ => FieldType::String,
            }),
            _ => {}
        }
        Some(())
    })?;
    for feature in features {
        each_field(feature, |number, mut tags| {
            while number == 2
                && let (Some(key), Some(value)) = (varint(&mut tags), varint(&mut tags))
            {
                if let (Some((_, known)), Some(&found)) =
                    (keys.get_mut(key as usize), values.get(value as usize))
                {
                    *known = Some(known.map_or(found, |known| known.merge(found)));
                }
            }
            Some(())
        })?;
    }
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    let fields = keys.into_iter().filter_map(|(key, kind)| Some((text(key), kind?))).collect();
    Some(TileLayer { name: text(name?), fields })
}

/// Whether the bytes are a list of font stacks, as a glyph range is.
pub(super) fn is_glyph_range(bytes: &[u8]) -> bool {
    let is_message = |bytes| each_field(bytes, |_, _| Some(())).is_some();
    each_field(bytes, |number, stack| (number == 1 && is_message(stack)).then_some(())).is_some()
}
