# Which way a marker on a wall faces.

uint32 sighting   # its place in the sightings of the same tick, from 0
float64 angle     # rad, counter-clockwise from straight ahead; pi for a marker that is seen head-on
float64 variance  # rad^2; infinite when the orientation is not known
