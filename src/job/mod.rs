//! The whole job on bytes: from a set of files to a plan, and on to each output.
