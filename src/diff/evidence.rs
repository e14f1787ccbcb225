//! What can tie a shape to a face, the weightiest first.

#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Evidence {
    /// The shape has the face's name, and lies within the threshold of it.
    NameAndPlace,
    /// It lies on the face's place to the pixel, whatever it is called. Names are typed, swapped
    /// and copied, but such coordinates are no accident, unless a whole wing slid:
    /// see `identity/chains.rs`.
    Place,
    /// It has the face's name, and was edited. Of several such shapes, the nearest.
    Name,
    /// It lies within the threshold of the face.
    NearPlace,
    /// Its id is the face's name, though it is one such as `a`, which an editor may have made up.
    MinimalId,
    /// All its corners but one or two are where the face's were, or where the face's neighbours
    /// took them, and nothing else fits as well.
    MostCorners,
    /// It has the face's name, but lies outside the layers, where legends and spare copies are.
    NameOutsideLayers,
}

impl Evidence {
    pub const BY_WEIGHT: [Self; 7] = [
        Self::NameAndPlace,
        Self::Place,
        Self::Name,
        Self::NearPlace,
        Self::MinimalId,
        Self::MostCorners,
        Self::NameOutsideLayers,
    ];

    /// Whether the shape's name played no part, so that another name is a rename.
    pub fn is_geometry(self) -> bool {
        matches!(self, Self::Place | Self::NearPlace | Self::MostCorners)
    }
}
