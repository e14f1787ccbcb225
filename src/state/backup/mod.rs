//! TapResolver's `.tapmap` backups: one location read as a map, and written back with changes.

pub(crate) mod decodable;
pub(crate) mod defaults;
mod keys;
pub(crate) mod location;
pub(crate) mod metadata;
mod records;
mod rewrite;
mod survey;

pub(super) use location::BackupFloor;
pub use metadata::{BackupLocation, backup_locations};
pub use survey::Survey;

/// The most that one JSON entry, or the floor plan, may hold. Photos can be inside the former.
const MAX_ENTRY_BYTES: u64 = 512 << 20;
