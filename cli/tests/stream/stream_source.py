"""Feeds the core in the current folder from cocotbext-axi, and reads its LVDS slots."""

import itertools
import random
import sys
from pathlib import Path
from typing import Any

import cocotb
from cocotb.runner import get_results, get_runner
from cocotb.triggers import FallingEdge, RisingEdge
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSource

WIDTH_PX, HEIGHT_PX = 16, 6
FRAME_CLOCKS = 20 * 12
MARKER = 0xFF00FF
# JEIDA-24: what each data pair carries, first slot first.
PAIRS = [
    "G2 R7 R6 R5 R4 R3 R2",
    "B3 B2 G7 G6 G5 G4 G3",
    "DE VS HS B7 B6 B5 B4",
    "-- B1 B0 G1 G0 R1 R0",
]


def pixel_in(slots: int) -> int | None:
    bits = {
        name: slots >> (10 * slot + pair) & 1
        for pair, names in enumerate(PAIRS, start=1)
        for slot, name in enumerate(names.split())
    }
    names = [f"{colour}{place}" for colour in "BGR" for place in range(8)]
    pixel = sum(bits[name] << place for place, name in enumerate(names))
    return pixel if bits["DE"] else None


async def next_picture(dut: Any) -> tuple[list[int], bool]:
    """The pixels of one frame's worth of clocks, and whether the flag was up at the last."""
    pixels, is_flagged = [], False
    for _ in range(FRAME_CLOCKS):
        await FallingEdge(dut.pixel_clock)
        if (pixel := pixel_in(int(dut.slots.value))) is not None:
            pixels.append(pixel)
            is_flagged = bool(dut.stream_fault.value)
    return pixels, is_flagged


@cocotb.test()
async def frames_arrive_and_a_broken_one_is_marked(dut: Any) -> None:
    rng = random.Random(1)
    bus = AxiStreamBus.from_prefix(dut, "s_axis")
    source = AxiStreamSource(bus, dut.s_axis_aclk, byte_size=24)
    source.set_pause_generator(rng.random() < 0.3 for _ in itertools.count())
    await RisingEdge(dut.video_running)

    # More than the queue holds, so that the core stalls the source too.
    size_px = WIDTH_PX * HEIGHT_PX
    frames = [[rng.getrandbits(24) for _ in range(size_px)] for _ in range(20)]
    for (number, frame), y in itertools.product(enumerate(frames), range(HEIGHT_PX)):
        line = frame[y * WIDTH_PX :][: 9 if (number, y) == (3, 2) else WIDTH_PX]
        source.send_nowait(AxiStreamFrame(line, tuser=[int(y == 0), 0]))

    right_px = 2 * WIDTH_PX + 9
    frames[3][right_px:] = [MARKER] * (size_px - right_px)
    for number, frame in enumerate([*frames, [MARKER] * size_px]):
        assert await next_picture(dut) == (frame, number in (3, 20)), number


if __name__ == "__main__":
    runner = get_runner("icarus")
    sources = [Path(__file__).with_name("bench.v"), Path("paneldrive_core.v")]
    runner.build(sources=sources, hdl_toplevel="bench", timescale=("1ps", "1ps"))
    results = runner.test(test_module="stream_source", hdl_toplevel="bench")
    sys.exit(get_results(results)[1])
