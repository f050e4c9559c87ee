//! Arguments and reporting.
