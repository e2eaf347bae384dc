//! Clocks, pins, wiring and output folders.

mod clocks;
mod folders;
mod pins;
mod timing_miss;
