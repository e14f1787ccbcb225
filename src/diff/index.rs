//! Typed indices, so that a shape cannot be taken for a face, nor either for a point.

macro_rules! index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
        pub(super) struct $name(u32);

        // The limits on input keep every count far below `u32::MAX`.
        impl From<usize> for $name {
            fn from(index: usize) -> Self {
                Self(index as u32)
            }
        }

        impl From<$name> for usize {
            fn from(index: $name) -> Self {
                index.0 as usize
            }
        }
    };
}

index! {
    /// A shape of the drawing.
    ShapeIndex
}
index! {
    /// A polygon of the snapshot, in the snapshot's order.
    FaceIndex
}
index! {
    /// A point of the snapshot, in the snapshot's order.
    PointIndex
}
