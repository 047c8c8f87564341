# A ros2_control base. Set `safety.radius`, `robot_length` and `drive` to fit yours:
#   ros2 launch rufa robot.launch.xml base:=diff_drive_controller
# Put your own changes in another file, and add robot:=FILE. docs/bases.md has the rest.

bridge:
  ros__parameters:
    stamped_cmd_vel: true
    either_cmd_vel: true  # a multiplexer in between may want Twist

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
