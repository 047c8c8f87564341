<?xml version="1.0"?>
<!-- For robot.launch.xml: the topics of ros2_control's controllers, under their usual names. -->
<launch>
  <let name="base_cmd_vel" value="diff_drive_controller/cmd_vel"/>
  <let name="base_odom" value="diff_drive_controller/odom"/>
  <let name="base_imu" value="imu_sensor_broadcaster/imu"/>
</launch>
