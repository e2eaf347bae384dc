// The whole design, serial interface included, with its clocks' edges in any order. Each clock net here is an enable that
// says "an edge comes now". While it claims lock, the PLL must give at least one edge in each
// period of the oscillator; otherwise it may do anything.
module proof(input oscillator, bit_clock, lock_wanted, request, serial_in, input [1:0] ddc_lines, output ok, output is_lit);
    reg has_bit_clock_run = 0;
    wire pll_locked = lock_wanted && (bit_clock || has_bit_clock_run);
    always @($global_clock) has_bit_clock_run <= !oscillator && (bit_clock || has_bit_clock_run);

    (* hierconn *) wire \dut.serializer.divided$d , \dut.serializer.divided$q ;
    wire [9:0] first_p, second_p, first_n, second_n;
    wire pads_enabled, vdd_en, bl_en, video_running;
    top dut(
        .oscillator(oscillator), .bit_clock(bit_clock), .pll_locked(pll_locked), .power_request(request),
        .pixel_clock(bit_clock && \dut.serializer.divided$d && !\dut.serializer.divided$q ),
        .legs({second_n, first_n, second_p, first_p}), .pads_enabled(pads_enabled),
        .serial_in(serial_in), .ddc_lines(ddc_lines), .vdd_en(vdd_en), .bl_en(bl_en), .video_running(video_running)
    );
    assign is_lit = bl_en;

    // The pads add a register, and the slot for the falling edge a second.
    reg [1:0] is_any_leg_high = 0;
    reg are_pairs_opposite = 0;
    reg [4:0] was_unlocked = 0;
    always @($global_clock) begin
        if (bit_clock) begin
            is_any_leg_high <= {is_any_leg_high[0], |{first_p, second_p, first_n, second_n}};
            are_pairs_opposite <= &(first_p[3:0] ^ first_n[3:0]) && &(second_p[3:0] ^ second_n[3:0]);
        end
        if (oscillator) was_unlocked <= {was_unlocked[3:0], !pll_locked};
    end

    // The one thing assumed of the waits. The real ones are over 1,000 clocks, by power_delays.v.
    localparam VIDEO_DOWN = 11, LEAST_WAIT_CLOCKS = 24;
    (* hierconn *) wire [3:0] \dut.power.sequencer.step$q ;
    reg [4:0] waited_clocks = 0;
    reg has_wait_been_short = 0;
    wire is_waiting = \dut.power.sequencer.step$q == VIDEO_DOWN;
    wire was_wait_short = has_wait_been_short || (!is_waiting && waited_clocks > 0 && waited_clocks < LEAST_WAIT_CLOCKS);
    always @($global_clock) begin
        has_wait_been_short <= was_wait_short;
        if (oscillator) waited_clocks <= is_waiting ? waited_clocks + (waited_clocks < LEAST_WAIT_CLOCKS) : 0;
    end

    wire are_pairs_off_without_vdd = vdd_en || !(pads_enabled && |is_any_leg_high);
    // Once the oscillator has sampled lost lock, the enable falls within five more of its edges.
    wire is_backlight_over_video = !bl_en || (pads_enabled && video_running && are_pairs_opposite) || |was_unlocked;
    assign ok = `CLAIM || was_wait_short;
endmodule
