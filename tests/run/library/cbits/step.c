int meter_step(int n) { return n - 3; }
