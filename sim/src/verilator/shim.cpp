// Clocks a Verilated `bench` and streams its pins. verilator.rs is the other end and describes the words.
#include <fcntl.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "Vbench.h"

constexpr int PIN_BITS = 24;
// A record has no room for more steps.
constexpr uint32_t LONGEST_GAP_STEPS = 127;
constexpr uint32_t LAST_RECORD = 1u << 31;
constexpr size_t BUFFER_RECORDS = 1 << 14;

int main(int argc, char** argv) {
    if (argc != 5) return 2;
    const int64_t step_fs = atoll(argv[1]);
    const int64_t steps_per_slot = atoll(argv[2]);
    const int64_t oscillator_half_fs = atoll(argv[3]);
#ifdef F_SETPIPE_SZ
    // Room to keep running while the panel compares a frame.
    fcntl(fileno(stdout), F_SETPIPE_SZ, 1 << 20);
#endif
    Vbench bench;
    FarEnds far_ends(atoi(argv[4]));
    bench.far_end = 7;
    static uint32_t records[BUFFER_RECORDS];
    int64_t slot_wait_steps = steps_per_slot, oscillator_wait_fs = oscillator_half_fs;
    uint32_t pins = 0;
    for (uint32_t command; fread(&command, sizeof command, 1, stdin) == 1 && far_ends.take_post();) {
        bench.control = command & 1;
        bench.pll_locked = command >> 1 & 1;
        const uint8_t is_bit_clock_running = command >> 2 & 1;
        size_t count = 0;
        uint32_t gap_steps = 0;
        for (uint32_t steps = command >> 3; steps > 0; steps--) {
            if (--slot_wait_steps == 0) {
                slot_wait_steps = steps_per_slot;
                bench.bit_clock ^= is_bit_clock_running;
            }
            if ((oscillator_wait_fs -= step_fs) <= 0) {
                oscillator_wait_fs += oscillator_half_fs;
                bench.oscillator ^= 1;
                if (far_ends.is_awake && !bench.oscillator) bench.far_end = far_ends.step(bench.near_end);
            }
            bench.eval();
            // Without a branch: whether the pins change is as good as random during video.
            const uint32_t is_due = (bench.pins != pins) | (++gap_steps == LONGEST_GAP_STEPS);
            pins = bench.pins;
            records[count] = gap_steps << PIN_BITS | pins;
            count += is_due;
            gap_steps &= is_due - 1;
            if (count == BUFFER_RECORDS) {
                fwrite(records, sizeof *records, count, stdout);
                count = 0;
            }
        }
        records[count++] = LAST_RECORD | gap_steps << PIN_BITS | pins;
        fwrite(records, sizeof *records, count, stdout);
        far_ends.give_post();
        if (fflush(stdout) != 0) return 1;
    }
}
