//! The choices that a user can make, for errors to point at.

/// A choice that would get past an [`Error`](crate::Error).
///
/// The library's messages name no flags and no buttons. They suggest settings, and each program
/// shows its own control for them: the command line prints `--base FILE` for [`Setting::Base`].
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Setting {
    /// How far a corner must be dragged to count as edited.
    Threshold,
    /// How close two corners must be to count as one place.
    Snap,
    /// The map's scale, in pixels per metre.
    Scale,
    /// Whether polygons that are missing from the drawing are deleted.
    SyncDeletions,
    /// Who wins a conflict between the drawing and the state.
    Prefer,
    /// How to find the map on a canvas that has no floor plan.
    Frame,
    /// The untouched export, which stands in for a lost manifest.
    Base,
    /// Whether every shape is new, because the drawing never came from the app.
    FirstImport,
    /// The app's data as it is now: a backup, a JSON state or a fresh export.
    State,
    /// Which location is meant.
    Location,
    /// Which changes are taken, and which are left out.
    Selection,
    /// Whether to go on in spite of errors.
    Force,
    /// Whether warnings block a plan.
    Strict,
    /// Whether the app may take the changes by replacing the location from a backup.
    Replace,
    /// The exported surveys, to carry through a replacement.
    Survey,
    /// Whether an existing file may be replaced, whatever it holds.
    Overwrite,
    /// The floor plan's image.
    Background,
    /// How an archive's entries are compressed.
    Compression,
    /// Whether a conversion leaves out what is invalid, and goes on.
    SkipInvalid,
    /// Where the libraries for a map archive's viewer are.
    ViewerLibraries,
    /// The order of the numbers in a tile's address.
    TileOrder,
}
