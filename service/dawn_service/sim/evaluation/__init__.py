"""`dawn evaluate`: planning in a closed loop, in simulated time and with no service."""
