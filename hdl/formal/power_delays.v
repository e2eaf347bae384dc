// For any requests, lock signal, answers from video and ticks: things go on and off in order, no
// wait is cut short while the clock is good, the off time always holds, and no backlight pin is
// high without VDD. Waits are counted in ticks.
module proof(input clock, tick, request, pll_locked, video_running, input [15:0] high_us_change, output ok, output [11:0] in_step);
    localparam OFF = 0, VDD_UP = 1, VIDEO_STARTING = 2, VIDEO_UP = 3, VLED_UP = 4, PWM_UP = 5, LIT = 6,
        ENABLE_DOWN = 7, PWM_DOWN = 8, VLED_DOWN = 9, VIDEO_STOPPING = 10, VIDEO_DOWN = 11;
    // From bit 0: VDD, video, LED supply, PWM, enable.
    localparam NONE = 5'b00000, VDD = 5'b00001, VIDEO = 5'b00011, VLED = 5'b00111, PWM = 5'b01111, ALL = 5'b11111;

    wire video_wanted, clock_good, vdd_en, vled_en, bl_pwm, bl_en;
    top$power dut(
        .clock(clock), .tick(tick), .request(request), .pll_locked(pll_locked), .video_running(video_running),
        .high_us_change(high_us_change), .video_wanted(video_wanted), .clock_good(clock_good), .vdd_en(vdd_en), .vled_en(vled_en), .bl_pwm(bl_pwm), .bl_en(bl_en)
    );
    (* hierconn *) wire [3:0] \dut.sequencer.step$q ;
    (* hierconn *) wire [4:0] \dut.sequencer.switches ;
    (* hierconn *) wire [23:0] \dut.sequencer.timer_us$q ;
    (* hierconn *) wire \dut.sequencer.is_timer_loaded$q , \dut.sequencer.video_running ;
    wire [3:0] step = \dut.sequencer.step$q ;
    wire [4:0] on = \dut.sequencer.switches ;
    wire [23:0] timer = \dut.sequencer.timer_us$q ;
    assign in_step = 1 << step;

    // A wait after video starts or ends is counted from video's answer.
    reg [4:0] was_on = NONE;
    reg [3:0] last_step = OFF;
    reg [23:0] held = 0;
    reg [1:0] was_good = 0;
    reg was_falling = 0, was_running = 0;
    wire has_changed = on != was_on;
    wire is_awaiting_video = (step == VIDEO_STARTING || step == VIDEO_STOPPING) && last_step == step;
    wire is_falling = has_changed ? on < was_on : was_falling;
    wire [23:0] held_now = has_changed ? 0 : held;
    always @(posedge clock) begin
        {was_on, last_step, was_falling} <= {on, step, is_falling};
        was_good <= {was_good[0], clock_good};
        was_running <= \dut.sequencer.video_running ;
        held <= is_awaiting_video && !has_changed ? 0 : held_now + (tick && !held_now[23]);
    end

    reg is_change_allowed;
    always @* case ({was_on, on})
        {NONE, VDD}: is_change_allowed = held >= `OFF_US;
        {VDD, VIDEO}: is_change_allowed = !was_falling && held >= `VDD_TO_VIDEO_US;
        {VIDEO, VLED}: is_change_allowed = !was_falling && held >= `VIDEO_TO_VLED_US;
        {VLED, PWM}: is_change_allowed = !was_falling && held >= `VLED_TO_PWM_US;
        {PWM, ALL}: is_change_allowed = !was_falling && held >= `PWM_TO_ENABLE_US;
        {ALL, PWM}: is_change_allowed = 1;
        {PWM, VLED}: is_change_allowed = !was_falling || held >= `ENABLE_TO_PWM_STOP_US;
        {VLED, VIDEO}: is_change_allowed = !was_falling || held >= `PWM_STOP_TO_VLED_US;
        {VIDEO, VDD}: is_change_allowed = !was_falling || held >= `VLED_TO_VIDEO_END_US || !was_good[1];
        {VDD, NONE}: is_change_allowed = !was_falling || held >= `VIDEO_END_TO_VDD_US;
        {VLED, VDD}, {PWM, VDD}, {ALL, VDD}: is_change_allowed = !was_good[1];
        default: is_change_allowed = 0;
    endcase
    wire has_video_answered = !(last_step == VIDEO_STARTING && step == VIDEO_UP && !was_running)
        && !(last_step == VIDEO_STOPPING && step == VIDEO_DOWN && was_running && was_good[0]);
    wire are_pins_right = {video_wanted, vdd_en} == on[1:0] && bl_en == was_on[4] && vled_en == (`HAS_LED && was_on[2])
        && (!bl_pwm || vled_en) && (vdd_en || !(vled_en || bl_pwm || bl_en));

    // What makes it inductive: each step's switches, and a timer that agrees with the time held.
    reg [4:0] step_on;
    reg [23:0] step_us;
    always @* case (step)
        VDD_UP: {step_on, step_us} = {VDD, 24'd`VDD_TO_VIDEO_US};
        VIDEO_STARTING: {step_on, step_us} = {VIDEO, 24'd0};
        VIDEO_UP: {step_on, step_us} = {VIDEO, 24'd`VIDEO_TO_VLED_US};
        VLED_UP: {step_on, step_us} = {VLED, 24'd`VLED_TO_PWM_US};
        PWM_UP: {step_on, step_us} = {PWM, 24'd`PWM_TO_ENABLE_US};
        LIT: {step_on, step_us} = {ALL, 24'd0};
        ENABLE_DOWN: {step_on, step_us} = {PWM, 24'd`ENABLE_TO_PWM_STOP_US};
        PWM_DOWN: {step_on, step_us} = {VLED, 24'd`PWM_STOP_TO_VLED_US};
        VLED_DOWN: {step_on, step_us} = {VIDEO, 24'd`VLED_TO_VIDEO_END_US};
        VIDEO_STOPPING: {step_on, step_us} = {VDD, 24'd0};
        VIDEO_DOWN: {step_on, step_us} = {VDD, 24'd`VIDEO_END_TO_VDD_US};
        default: {step_on, step_us} = {NONE, 24'd`OFF_US};
    endcase
    wire is_timer_in_step = {1'b0, held_now} + (timer[23] ? 24'd0 : timer) >= step_us;
    wire is_settled = on == step_on && is_timer_in_step && (step == OFF || is_falling == (step > LIT));
    wire is_inductive = step <= VIDEO_DOWN && (!\dut.sequencer.is_timer_loaded$q || is_settled);

    // A broken design is shown to break the claims themselves, not only their support.
    assign ok = (!has_changed || is_change_allowed) && has_video_answered && are_pins_right && (`CLAIMS_ONLY || is_inductive);
endmodule
