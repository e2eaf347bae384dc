//! A DisplayPort source: the AUX channel and training on the oscillator, the main link on the word clock.

pub mod aux_channel;
pub mod aux_receiver;
pub mod aux_transmitter;
mod codes;
pub mod control;
mod driver;
pub mod edid_copy;
mod failure;
pub mod framer;
mod headers;
pub mod hot_plug;
pub mod lane;
pub mod main_link;
pub mod pixel_bytes;
pub mod requests;
mod schedule;
pub mod scrambler;
pub mod sink_facts;
pub mod trainer;

pub use driver::EdpDriver;
pub use failure::LinkFailure;
