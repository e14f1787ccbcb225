//! The files for the importer, on maps that leave its workarounds little room.
