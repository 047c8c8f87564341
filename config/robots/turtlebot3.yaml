# A TurtleBot3 Burger under Jazzy, whose own bring-up and camera nodes are running:
#   ros2 launch rufa robot.launch.xml robot:=turtlebot3.yaml drivers:=false camera:=false \
#     imu_topic:=imu compass_topic:=magnetic_field
# Some publish only zeros on /magnetic_field. They are skipped, and the forager does without.

bridge:
  ros__parameters:
    stamped_cmd_vel: true  # false under Humble
    stamped_teleop: true
    drive:
      max_speed: 0.22
    safety:
      min_turn_rate: 0.2
    camera:
      x: 0.04

fusion:
  ros__parameters:
    publish_tf: false  # the base publishes odom -> base_footprint itself

forager:
  ros__parameters:
    robot_length: 0.21
    field_of_view: 1.086  # a Raspberry Pi Camera Module 2
