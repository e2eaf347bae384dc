// eDP's power logic with its trainer, for any requests, lock signal, HPD, AUX levels, answers from video
// and ticks. The timers and the outcome of each AUX transaction may take any value at any time.
module proof(input clock, tick, request, pll_locked, hpd, aux_in, video_running, input [15:0] high_us_change, output ok, output is_lit);
    localparam IS_UP = 2;
    wire [4:0] controls;
    wire [2:0] failure;
    wire aux_enabled, lanes_enabled, vdd_en, vled_en, bl_pwm, bl_en, touch_reset_n, touch_en;
    top$control dut(
        .clock(clock), .tick(tick), .request(request), .pll_locked(pll_locked), .hpd(hpd), .aux_in(aux_in),
        .video_running(video_running), .controls(controls), .failure(failure), .aux_enabled(aux_enabled),
        .lanes_enabled(lanes_enabled), .vdd_en(vdd_en), .vled_en(vled_en), .bl_pwm(bl_pwm), .bl_en(bl_en),
        .high_us_change(high_us_change), .touch_reset_n(touch_reset_n), .touch_en(touch_en)
    );
    assign is_lit = bl_en;

    reg was_up = 0;
    reg [2:0] was_running = 0;
    reg [1:0] had_failed = 0;
    always @(posedge clock) begin
        was_up <= controls[IS_UP];
        was_running <= {was_running[1:0], video_running};
        had_failed <= {had_failed[0], |failure};
    end

    wire is_all_off_without_vdd = vdd_en || !(aux_enabled || lanes_enabled || touch_reset_n || touch_en || vled_en || bl_pwm || bl_en);
    wire is_backlight_over_a_trained_link = !bl_en || (was_up && was_running[2] && !had_failed[1]);
    assign ok = `CLAIM;
endmodule
