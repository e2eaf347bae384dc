//! Clocks, pins, wiring and output folders.

mod clocks;
mod evaluation_board;
mod folders;
mod pins;
mod timing_miss;
