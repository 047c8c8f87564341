<?xml version="1.0"?>
<!-- For robot.launch.xml: the topics of turtlebot3_bringup's robot.launch.py and camera.launch.py. -->
<launch>
  <let name="base_imu" value="imu"/>
  <let name="base_lacks_camera" value="false"/>
</launch>
