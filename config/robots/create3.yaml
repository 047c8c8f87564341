# An iRobot Create 3 that carries a computer and a webcam, and perhaps a lidar:
#   ros2 launch rufa robot.launch.xml base:=create3
# Put your own changes in another file, and add robot:=FILE. docs/bases.md has the rest.

bridge:
  ros__parameters:
    stamped_cmd_vel: false
    either_cmd_vel: true  # the simulator wants TwistStamped
    drive:
      max_speed: 0.3  # the firmware allows 0.306
      max_accel: 0.9
    safety:
      radius: 0.17
      stop_distance: 0.05
      slow_distance: 0.2
      max_blind_reverse: 0.15  # the firmware allows little more, for fear of stairs

command_timeout:
  ros__parameters:
    stamped_cmd_vel: false
    either_cmd_vel: true

fusion:
  ros__parameters:
    publish_tf: false  # the base publishes its odometry's transform itself

bringup_check:
  ros__parameters:
    compass: false

forager:
  ros__parameters:
    robot_length: 0.34
    odom_frame: odom  # its frames have no prefix, even in a namespace
