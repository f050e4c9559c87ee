//! State spaces and equivalences.
