//! Each property, defined once.
