// The other end of the design's serial port. far_ends.rs describes the posts.
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <deque>

constexpr int POST_BYTES = 16, POST_HEADER_BYTES = 2;

class FarEnds {
  public:
    // The design says nothing unasked, so until the first post this need not be stepped.
    bool is_awake = false;
    int clocks_per_bit;

    explicit FarEnds(int oscillator_mhz) : clocks_per_bit(oscillator_mhz) {}

    bool take_post() {
        uint8_t post[POST_BYTES];
        if (fread(post, sizeof post, 1, stdin) != 1) return false;
        is_awake |= post[0] > 0;
        to_send.insert(to_send.end(), post + POST_HEADER_BYTES, post + POST_HEADER_BYTES + post[0]);
        return true;
    }

    void give_post() {
        fwrite(answer, sizeof answer, 1, stdout);
        memset(answer, 0, sizeof answer);
    }

    // Once in each period of the oscillator. Bit 0 of both is the serial line.
    uint8_t step(uint8_t near_end) {
        receive(near_end & 1);
        return send() | 6;
    }

  private:
    std::deque<uint8_t> to_send;
    uint8_t answer[POST_BYTES] = {};
    int sent_clocks = 0, received_clocks = 0, received = 0;

    bool send() {
        if (to_send.empty()) return true;
        const bool level = (0x200 | to_send.front() << 1) >> (sent_clocks / clocks_per_bit) & 1;
        if (++sent_clocks == 10 * clocks_per_bit) {
            sent_clocks = 0;
            to_send.pop_front();
            answer[1]++;
        }
        return level;
    }

    void receive(bool level) {
        if (received_clocks == 0 && level) return;
        if (++received_clocks % clocks_per_bit != clocks_per_bit / 2) return;
        received = received >> 1 | level << 9;
        if (received_clocks / clocks_per_bit < 9) return;
        received_clocks = 0;
        if (level) answer[POST_HEADER_BYTES + answer[0]++] = received >> 1;
    }
};
