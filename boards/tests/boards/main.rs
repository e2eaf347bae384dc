//! Clocks, pins, wiring and output folders.

mod board_files;
mod clocks;
mod evaluation_board;
mod exports;
mod folders;
mod headers;
mod meter;
mod pins;
mod protocol;
mod released_ports;
mod replies;
mod support_package;
mod timing_miss;
mod video_in;
