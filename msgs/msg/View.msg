# On view: one camera frame, reduced to a grid on a cylinder round the camera. Columns are even steps of
# bearing, and rows even steps of height, so a view is the same whatever the lens.

std_msgs/Header header  # the frame's capture time and optical frame

float64 width   # rad, centred on the optical axis
float64 height  # on a cylinder of radius 1, likewise

uint32 columns  # 64
uint32 rows     # 48
uint8[] shades  # row by row from the top left, in proportion to the light
