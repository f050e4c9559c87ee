//! Random terms, renamings and schedules.
