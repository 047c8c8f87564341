<?xml version="1.0"?>
<!-- For robot.launch.xml: the topics of turtlebot4_bringup, whose OAK-D publishes only a 250 x 250 preview. -->
<launch>
  <let name="base_imu" value="imu"/>
  <let name="base_camera" value="oakd/rgb/preview"/>
  <let name="base_lacks_camera" value="false"/>
</launch>
