# On odometry/dead_reckoning: motion by the wheels and the gyro alone. No compass has bent it, so a
# behaviour can judge for itself how far the compass agrees.

std_msgs/Header header

float64 x    # m, in a frame of its own
float64 y    # m
float64 yaw  # rad

bool has_gyro    # whether a gyro measured the latest turn
float64 compass  # rad, counter-clockwise from east: the compass's own reading, or NaN
