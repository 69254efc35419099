//! An incremental CDCL solver.
