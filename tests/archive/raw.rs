//! Builds ZIP files byte by byte, since no sound writer makes the faulty ones.

use std::io::Write;

use flate2::write::DeflateEncoder;

pub const ENCRYPTED: u16 = 1;
pub const DATA_DESCRIPTOR: u16 = 1 << 3;

#[derive(Clone)]
pub struct Entry {
    pub name: Vec<u8>,
    /// The name in the entry's own header, when it is not the directory's.
    pub local_name: Option<Vec<u8>>,
    pub flags: u16,
    pub method: u16,
    pub crc: u32,
    pub size: u64,
    pub data: Vec<u8>,
    pub mode: u32,
    pub zip64: bool,
}

pub fn stored(name: impl AsRef<[u8]>, content: impl AsRef<[u8]>) -> Entry {
    let (name, data) = (name.as_ref().to_vec(), content.as_ref().to_vec());
    let mut crc = flate2::Crc::new();
    crc.update(&data);
    let size = data.len() as u64;
    Entry {
        name,
        local_name: None,
        flags: 0,
        method: 0,
        crc: crc.sum(),
        size,
        data,
        mode: 0o100644,
        zip64: false,
    }
}

pub fn deflated(name: &str, content: impl AsRef<[u8]>) -> Entry {
    let mut encoder = DeflateEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content.as_ref()).unwrap();
    Entry { method: 8, data: encoder.finish().unwrap(), ..stored(name, content) }
}

pub fn link(name: &str, target: &str) -> Entry {
    Entry { mode: 0o120777, ..stored(name, target) }
}

/// Little-endian numbers, each with its width in bytes.
fn numbers(fields: &[(u64, usize)]) -> Vec<u8> {
    fields.iter().flat_map(|(value, width)| value.to_le_bytes().into_iter().take(*width)).collect()
}

impl Entry {
    /// The fields that both headers have, and the extra field.
    fn header(&self, name: &[u8], deferred: bool) -> (Vec<u8>, Vec<u8>) {
        let [crc, packed, size] =
            if deferred { [0; 3] } else { [self.crc.into(), self.data.len() as u64, self.size] };
        let extra = if self.zip64 {
            numbers(&[(1, 2), (16, 2), (size, 8), (packed, 8)])
        } else {
            Vec::new()
        };
        let [packed, size] = if self.zip64 { [u64::MAX; 2] } else { [packed, size] };
        let start =
            numbers(&[(45, 2), (self.flags.into(), 2), (self.method.into(), 2), (0, 2), (0x21, 2)]);
        let rest = numbers(&[
            (crc, 4),
            (packed, 4),
            (size, 4),
            (name.len() as u64, 2),
            (extra.len() as u64, 2),
        ]);
        ([start, rest].concat(), extra)
    }
}

pub fn zip(entries: &[Entry]) -> Vec<u8> {
    let (mut file, mut directory) = (Vec::new(), Vec::new());
    for entry in entries {
        let (fields, extra) = entry.header(&entry.name, false);
        let place = numbers(&[(0, 6), (u64::from(entry.mode) << 16, 4), (file.len() as u64, 4)]);
        directory
            .extend([b"PK\x01\x02\x2d\x03", &fields[..], &place, &entry.name, &extra].concat());

        let name = entry.local_name.as_ref().unwrap_or(&entry.name);
        let deferred = entry.flags & DATA_DESCRIPTOR != 0;
        let (fields, extra) = entry.header(name, deferred);
        file.extend([b"PK\x03\x04", &fields[..], name, &extra, &entry.data].concat());
        if deferred {
            file.extend(b"PK\x07\x08");
            file.extend(numbers(&[
                (entry.crc.into(), 4),
                (entry.data.len() as u64, 4),
                (entry.size, 4),
            ]));
        }
    }
    let [count, length, start] = [entries.len(), directory.len(), file.len()].map(|n| n as u64);
    file.extend(directory);
    let needs_zip64 = count > 0xFFFF || entries.iter().any(|entry| entry.zip64);
    if needs_zip64 {
        file.extend(b"PK\x06\x06");
        file.extend(numbers(&[
            (44, 8),
            (45, 2),
            (45, 2),
            (0, 8),
            (count, 8),
            (count, 8),
            (length, 8),
            (start, 8),
        ]));
        file.extend(b"PK\x06\x07");
        file.extend(numbers(&[(0, 4), (start + length, 8), (1, 4)]));
    }
    let [count, length, start] = if needs_zip64 { [u64::MAX; 3] } else { [count, length, start] };
    file.extend(b"PK\x05\x06");
    file.extend(numbers(&[(0, 4), (count, 2), (count, 2), (length, 4), (start, 4), (0, 2)]));
    file
}
