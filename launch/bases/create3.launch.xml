<?xml version="1.0"?>
<!-- For robot.launch.xml: the topics of a Create 3's firmware. It has no camera of its own. -->
<launch>
  <let name="base_imu" value="imu"/>
</launch>
