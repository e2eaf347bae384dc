// Clocks a Verilated eDP `bench` and streams its symbols and pins. edp.rs is the other end and describes the words.
#include <fcntl.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "Vbench.h"

constexpr uint32_t HAS_WORD = 1u << 30, LAST_RECORD = 1u << 31;
constexpr uint32_t LANES_ON = 1 << 8;

int main(int argc, char** argv) {
    if (argc != 5) return 2;
    const int64_t word_half_fs = atoll(argv[1]), oscillator_half_fs = atoll(argv[2]);
    std::vector<uint8_t> command(atoll(argv[3]));
#ifdef F_SETPIPE_SZ
    fcntl(fileno(stdout), F_SETPIPE_SZ, 1 << 20);
#endif
    Vbench bench;
    FarEnds far_ends(atoi(argv[4]));
    bench.far_end = 7;
    std::vector<uint32_t> records;
    int64_t next_word_edge_fs = 0;
    uint32_t pins = 0;
    const auto record = [&](uint32_t mark) {
        pins = bench.pins;
        records.insert(records.end(), {bench.words[0], bench.words[1], (bench.words[2] & 0xffff) | pins << 16, mark});
    };
    while (fread(command.data(), command.size(), 1, stdin) == 1 && far_ends.take_post()) {
        records.clear();
        for (uint32_t half = 0; half < 2 * command.size(); half++) {
            // Words keep to their own clock's time, and all else to the oscillator's.
            for (; next_word_edge_fs < oscillator_half_fs; next_word_edge_fs += word_half_fs) {
                bench.word_clock ^= 1;
                bench.eval();
                if (bench.word_clock && (pins & LANES_ON)) record(HAS_WORD | half);
            }
            next_word_edge_fs -= oscillator_half_fs;
            const uint8_t inputs = command[half / 2];
            bench.control = inputs & 1;
            bench.pll_locked = inputs >> 1 & 1;
            bench.hpd = inputs >> 2 & 1;
            bench.aux_in = inputs >> 3 & 1;
            bench.oscillator ^= 1;
            if (far_ends.is_awake && !bench.oscillator) bench.far_end = far_ends.step(bench.near_end);
            bench.eval();
            if (bench.pins != pins) record(half + 1);
        }
        record(LAST_RECORD | 2 * command.size());
        fwrite(records.data(), sizeof records[0], records.size(), stdout);
        far_ends.give_post();
        if (fflush(stdout) != 0) return 1;
    }
}
