# A place on the way of a GoTo.

string place
float64 wait  # s that the robot stands there
