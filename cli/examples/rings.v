// A pixel source in Verilog: paneldrive sim b133ew01 --verilog cli/examples/rings.v
module rings #(parameter LATENCY = 2) (
    input clock,
    input [11:0] x, y,
    input [15:0] frame,
    output reg [7:0] red, green, blue
);
    reg [11:0] across, down;
    wire [7:0] distance = across + down - frame;
    always @(posedge clock) begin
        across <= x < 640 ? 640 - x : x - 640;
        down <= y < 400 ? 400 - y : y - 400;
        {red, green, blue} <= {distance, 8'h40, ~distance};
    end
endmodule
