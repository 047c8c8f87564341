# A TurtleBot 4, off its dock, since that turns the lidar and the camera off:
#   ros2 launch rufa robot.launch.xml base:=turtlebot4
# Put your own changes in another file, and add robot:=FILE. docs/bases.md has the rest.

bridge:
  ros__parameters:
    stamped_cmd_vel: true
    either_cmd_vel: true  # Twist under Humble
    stamped_teleop: true
    require_scan: true
    drive:
      max_speed: 0.3  # the firmware allows 0.306
      max_accel: 0.9
    safety:
      radius: 0.175
      stop_distance: 0.05
      slow_distance: 0.2
      max_blind_reverse: 0.15  # the firmware allows little more, for fear of stairs

command_timeout:
  ros__parameters:
    stamped_cmd_vel: true
    either_cmd_vel: true

fusion:
  ros__parameters:
    publish_tf: false  # the base publishes its odometry's transform itself

bringup_check:
  ros__parameters:
    compass: false

forager:
  ros__parameters:
    robot_length: 0.35
    field_of_view: 0.73  # the preview is the square middle of the OAK-D's frame
    odom_frame: odom  # its frames have no prefix, even in a namespace
