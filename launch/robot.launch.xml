<?xml version="1.0"?>
<!-- Any of the five behaviours on a real robot, or on another simulator. Ctrl-C ends it. -->
<launch>
  <arg name="base" default="pi" description="What the robot is; it sets the defaults below. For any other, use pi with drivers:=false">
    <choice value="pi"/>
    <choice value="turtlebot3"/>
    <choice value="turtlebot4"/>
    <choice value="create3"/>
    <choice value="diff_drive_controller"/>
  </arg>
  <arg name="behaviour" default="forager" description="What drives the robot">
    <choice value="forager"/>
    <choice value="situational_planner"/>
    <choice value="line_planner"/>
    <choice value="bug_navigator"/>
    <choice value="tile_carrier"/>
  </arg>

  <let name="is_pi" value="$(equals $(var base) pi)"/>
  <let name="base_cmd_vel" value="cmd_vel"/>
  <let name="base_odom" value="odom"/>
  <let name="base_imu" value="imu/data"/>
  <let name="base_camera" value="camera"/>
  <let name="base_lacks_camera" value="true"/>
  <include file="$(find-pkg-share rufa)/launch/bases/$(var base).launch.xml" unless="$(var is_pi)"/>

  <arg name="robot" default="$(find-pkg-share rufa)/config/robots/$(var base).yaml"
       description="The robot's parameter file; it goes over a bought base's own"/>
  <arg name="drivers" default="$(var is_pi)" description="False for a base that has its own ROS drivers"/>
  <arg name="board" default="linux" description="model gives a dry run, on models of the devices">
    <choice value="linux"/>
    <choice value="model"/>
  </arg>
  <let name="base_urdf" value="none"/>
  <let name="base_urdf" value="$(find-pkg-share rufa)/config/pi/robot.urdf" if="$(var drivers)"/>
  <arg name="urdf" default="$(var base_urdf)" description="A URDF whose fixed joints are published on /tf_static, or none"/>
  <arg name="markers" default="$(or $(equals $(var behaviour) forager) $(equals $(var behaviour) situational_planner))"
       description="Whether markers are looked for in the frames"/>
  <arg name="line_camera" default="$(equals $(var behaviour) line_planner)"
       description="Whether a line is looked for in the frames; false with a reflectance array"/>
  <arg name="camera" default="$(and $(var base_lacks_camera) $(or $(var markers) $(var line_camera)))"
       description="False when another node publishes the frames"/>
  <arg name="guard" default="$(not $(var is_pi))" description="Whether a second node stops the base if the bridge dies"/>
  <arg name="silent_when_idle" default="false" description="True beside Nav2 or twist_mux: no commands while the robot stands"/>
  <arg name="check" default="none" description="listen or drive runs bringup_check, and ends the launch with it">
    <choice value="none"/>
    <choice value="listen"/>
    <choice value="drive"/>
  </arg>
  <arg name="page" default="false" description="Whether the page for a phone is served"/>
  <arg name="page_address" default="127.0.0.1" description="Where it listens; 0.0.0.0 lets a phone reach it"/>
  <arg name="namespace" default="/" description="For one robot among several"/>
  <arg name="use_sim_time" default="$(equals $(var board) model)" description="True under a simulator"/>

  <arg name="cmd_vel_topic" default="$(var base_cmd_vel)" description="Where the base, or a multiplexer, takes commands"/>
  <arg name="odom_topic" default="$(var base_odom)" description="The base's nav_msgs/Odometry"/>
  <arg name="imu_topic" default="$(var base_imu)" description="The base's sensor_msgs/Imu"/>
  <arg name="compass_topic" default="imu/mag" description="The base's sensor_msgs/MagneticField"/>
  <arg name="image_topic" default="$(var base_camera)/image_raw" description="The camera's sensor_msgs/Image"/>
  <arg name="camera_info_topic" default="$(var base_camera)/camera_info" description="Its sensor_msgs/CameraInfo"/>
  <arg name="scan_topic" default="scan" description="The lidar's sensor_msgs/LaserScan"/>
  <arg name="sonar_topics" default="sonar" description="What goes before /front, /front_left and the other sonars' places"/>
  <arg name="bumper_topic" default="bumper" description="The bumper's std_msgs/Bool"/>
  <arg name="teleop_topic" default="cmd_vel_teleop" description="A person's commands"/>
  <arg name="emergency_stop_topic" default="emergency_stop" description="A std_msgs/Bool that latches the stop"/>
  <arg name="tf_topic" default="/tf" description="tf, for a base that keeps its transforms in its namespace"/>
  <arg name="tf_static_topic" default="$(var tf_topic)_static" description="The transforms that say where the sensors are"/>

  <!-- `ros2 launch` only warns of a parameter file that is missing. Reading it here ends the launch. -->
  <let name="unused" value="$(file-content $(var robot))"/>
  <let name="method" value="$(find-pkg-share rufa)/config/$(var behaviour).yaml"/>
  <!-- A Pi robot's file stands alone, since pi.yaml names sensors that another may lack. -->
  <let name="base_file" value="$(var method)"/>
  <let name="base_file" value="$(find-pkg-share rufa)/config/robots/$(var base).yaml" unless="$(var is_pi)"/>

  <group>
    <push_ros_namespace namespace="$(var namespace)"/>

    <!-- Without any one of the nodes that end the launch, the robot must not drive. -->
    <group if="$(var drivers)">
      <set_parameter name="board" value="$(var board)"/>
      <node pkg="rufa" exec="base_driver" output="screen" on_exit="shutdown">
        <param from="$(var robot)"/>
      </node>
      <node pkg="rufa" exec="supervisor" output="screen" on_exit="shutdown">
        <param from="$(var robot)"/>
      </node>
    </group>

    <set_parameter name="use_sim_time" value="$(var use_sim_time)"/>
    <node pkg="rufa" exec="command_timeout" output="screen" if="$(var guard)" on_exit="shutdown">
      <param name="watch_only" value="true"/>
      <param name="timeout" value="0.3"/>
      <param from="$(var base_file)"/>
      <param from="$(var robot)"/>
      <remap from="cmd_vel" to="cmd_vel_intended"/>
      <remap from="cmd_vel_guarded" to="$(var cmd_vel_topic)"/>
    </node>

    <set_remap from="cmd_vel" to="$(var cmd_vel_topic)"/>
    <set_remap from="odom" to="$(var odom_topic)"/>
    <set_remap from="imu/data" to="$(var imu_topic)"/>
    <set_remap from="imu/mag" to="$(var compass_topic)"/>
    <set_remap from="camera/image_raw" to="$(var image_topic)"/>
    <set_remap from="camera/camera_info" to="$(var camera_info_topic)"/>
    <set_remap from="scan" to="$(var scan_topic)"/>
    <set_remap from="bumper" to="$(var bumper_topic)"/>
    <set_remap from="cmd_vel_teleop" to="$(var teleop_topic)"/>
    <set_remap from="emergency_stop" to="$(var emergency_stop_topic)"/>
    <set_remap from="/tf" to="$(var tf_topic)"/>
    <set_remap from="/tf_static" to="$(var tf_static_topic)"/>

    <node pkg="rufa" exec="static_frames" output="screen" unless="$(equals $(var urdf) none)" on_exit="shutdown">
      <param name="urdf" value="$(var urdf)" type="str"/>
      <param from="$(var robot)"/>
    </node>
    <node pkg="rufa" exec="camera" output="screen" if="$(var camera)" respawn="true" respawn_delay="5.0">
      <param from="$(var robot)"/>
    </node>
    <node pkg="rufa" exec="aruco_server" output="screen" if="$(var markers)" respawn="true" respawn_delay="2.0">
      <param from="$(var method)"/>
      <param from="$(var base_file)"/>
      <param from="$(var robot)"/>
    </node>
    <node pkg="rufa" exec="line_detector" output="screen" if="$(var line_camera)" respawn="true" respawn_delay="2.0">
      <param from="$(var method)"/>
      <param from="$(var robot)"/>
    </node>
    <node pkg="rufa" exec="fusion" output="screen" respawn="true" respawn_delay="2.0">
      <param from="$(var method)"/>
      <param from="$(var base_file)"/>
      <param from="$(var robot)"/>
    </node>
    <!-- Never started again by itself: a new bridge would not know of an emergency stop. -->
    <node pkg="rufa" exec="bridge" output="screen" on_exit="shutdown">
      <param name="silent_when_idle" value="$(var silent_when_idle)"/>
      <param from="$(var method)"/>
      <param from="$(var base_file)"/>
      <param from="$(var robot)"/>
      <remap from="sonar/front" to="$(var sonar_topics)/front"/>
      <remap from="sonar/front_left" to="$(var sonar_topics)/front_left"/>
      <remap from="sonar/front_right" to="$(var sonar_topics)/front_right"/>
      <remap from="sonar/left" to="$(var sonar_topics)/left"/>
      <remap from="sonar/right" to="$(var sonar_topics)/right"/>
      <remap from="sonar/rear" to="$(var sonar_topics)/rear"/>
    </node>
    <node pkg="rufa" exec="$(var behaviour)" output="screen" on_exit="shutdown">
      <param from="$(var method)"/>
      <param from="$(var base_file)"/>
      <param from="$(var robot)"/>
      <remap from="routes" to="/routes"/>
      <remap from="traffic" to="/traffic"/>
    </node>
    <node pkg="rufa" exec="page" output="screen" if="$(var page)" respawn="true" respawn_delay="5.0">
      <param name="address" value="$(var page_address)" type="str"/>
      <param from="$(var robot)"/>
    </node>
    <node pkg="rufa" exec="bringup_check" output="screen" unless="$(equals $(var check) none)" on_exit="shutdown">
      <param name="drive" value="$(equals $(var check) drive)"/>
      <param name="camera" value="$(var markers)"/>
      <param from="$(var base_file)"/>
      <param from="$(var robot)"/>
    </node>
  </group>
</launch>
