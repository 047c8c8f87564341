# A part of a route that may not be repeated well.

geometry_msgs/Point32[] path  # in the Network's sketch
string remedy
