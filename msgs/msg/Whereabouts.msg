# On whereabouts: where the robot believes it is among the saved routes.

std_msgs/Header header
string route             # empty if it does not know
float64 along            # m along that route
bool is_sure             # false while it is only trying the likeliest place
geometry_msgs/Pose pose  # in the Network's sketch
uint32[] recognised      # the ids of the markers near it that it has found on the route
geometry_msgs/Point32[] way  # what it has yet to drive to its next stop, in the sketch
