# On ardans_details: what goes with the Senses that has the same stamp, and is sent just before it.
# A behaviour works without it.

std_msgs/Header header

Facing[] facings  # one for each sighting that is a marker on a wall

Freshness dead_reckoning_freshness
DeadReckoning dead_reckoning

Freshness view_freshness
View view
float64[3] view_mount  # where the camera is on the robot: x, y and yaw

# Why the wheels are not doing what the behaviour asks.
uint8 NOT_HELD = 0
uint8 EMERGENCY_STOP = 1
uint8 NO_COMMAND = 2
uint8 NOT_FINITE = 3
uint8 STALE = 4
uint8 BUMPER = 5
uint8 SONAR = 6
uint8 TELEOP = 7
uint8 STUCK_BUMPER = 8
uint8 BLIND_REVERSE = 9
uint8 hold
string stale_sense  # the sense's name, when hold is STALE
