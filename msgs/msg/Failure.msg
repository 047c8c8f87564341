# On failure: why a behaviour has given up. It is sent once, just before the first Status that says
# FAILED, and has that one's stamp. Later releases may add codes; take an unknown one for OTHER.

uint16 OTHER=1
uint16 SENSOR_MISSING=2  # the method needs a sensor that the robot does not have
uint16 NOT_ON_ROUTE=3    # it recognises nothing where it was put down
uint16 LOST=4            # it knew where it was, and no longer does
uint16 UNCONFIRMED=5     # it has driven as far as it may with nothing to confirm its place
uint16 BLOCKED=6         # the way is shut, and it has waited or tried to pass
uint16 NO_WAY=7          # no open way leads to the goal
uint16 GOAL_NOT_FOUND=8  # the goal is not where it should be, or a search found none
uint16 TIMED_OUT=9
uint16 NO_PLAN=10        # what was learnt cannot be made into a route or a lap

std_msgs/Header header
uint16 code
string reason  # as in Status
