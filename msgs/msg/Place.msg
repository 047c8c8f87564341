# One named place of a Network.

string name
bool is_dock
geometry_msgs/Point32 position  # in the sketch
