# One route of a Network.

string name
uint32 group  # routes that are joined have the same
bool one_way
geometry_msgs/Point32[] path
WeakStretch[] weak_stretches
