// The exported core with its clocks, which would be slow to make from Python. Times are in picoseconds.
module bench(input [23:0] s_axis_tdata, input s_axis_tuser, s_axis_tlast, s_axis_tvalid, output s_axis_tready);
    reg oscillator = 0, bit_clock = 0, s_axis_aclk = 0;
    always #5000 oscillator = !oscillator;
    always #7143 bit_clock = !bit_clock;
    always #13577 s_axis_aclk = !s_axis_aclk;

    wire pixel_clock, video_running, stream_fault;
    wire [69:0] slots;
    paneldrive_core core(
        .oscillator(oscillator), .pll_locked(1'b1), .power_request(1'b1), .video_running(video_running),
        .bit_clock(bit_clock), .divided_clock(pixel_clock), .pixel_clock(pixel_clock),
        .lvds_slot0(slots[9:0]), .lvds_slot1(slots[19:10]), .lvds_slot2(slots[29:20]), .lvds_slot3(slots[39:30]),
        .lvds_slot4(slots[49:40]), .lvds_slot5(slots[59:50]), .lvds_slot6(slots[69:60]),
        .s_axis_aclk(s_axis_aclk), .s_axis_tdata(s_axis_tdata), .s_axis_tuser(s_axis_tuser), .s_axis_tlast(s_axis_tlast),
        .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready), .stream_fault(stream_fault)
    );
endmodule
