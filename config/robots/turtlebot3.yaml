# A TurtleBot3 Burger, whose own bring-up and camera nodes are running:
#   ros2 launch rufa robot.launch.xml base:=turtlebot3
# Put your own changes in another file, and add robot:=FILE. docs/bases.md has the rest.

bridge:
  ros__parameters:
    stamped_cmd_vel: true
    either_cmd_vel: true  # Twist under Humble
    stamped_teleop: true
    require_scan: true
    drive:
      max_speed: 0.22
    safety:
      radius: 0.105  # 0.22 for a Waffle
      stop_distance: 0.06  # the lidar is blind within 0.12 to 0.16 m of itself
      min_turn_rate: 0.2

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
    robot_length: 0.21  # 0.44 for a Waffle
    field_of_view: 1.086  # a Raspberry Pi Camera Module 2, in the sensor mode 1640 x 1232
