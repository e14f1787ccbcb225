//! The way back into the app: files composed for its SVG importer, and the steps to take.
