<?xml version="1.0"?>
<!-- One simulated member of a colony, in a namespace of its own. -->
<launch>
  <arg name="robot" description="Its namespace"/>
  <arg name="role" description="scout or forager"/>
  <arg name="robot_seed" description="The source of its random choices"/>
  <arg name="colony" default="true" description="Whether it shuttles until the food is gone"/>
  <arg name="cameras" default="true" description="False leaves out all but the behaviour"/>
  <arg name="output" default="out/colony" description="The folder for its routes"/>

  <group>
    <push_ros_namespace namespace="$(var robot)"/>
    <set_parameter name="use_sim_time" value="true"/>
    <group if="$(var cameras)">
      <node pkg="rufa" exec="aruco_server" output="screen"/>
      <node pkg="rufa" exec="fusion" output="screen"/>
      <node pkg="rufa" exec="bridge" output="screen">
        <param name="drive.max_speed" value="0.5"/>
      </node>
    </group>
    <node pkg="rufa" exec="forager" output="screen">
      <param name="role" value="$(var role)"/>
      <param name="seed" value="$(var robot_seed)"/>
      <param name="colony" value="$(var colony)"/>
      <param name="route_folder" value="$(var output)/$(var robot)" type="str"/>
      <remap from="routes" to="/routes"/>
      <remap from="traffic" to="/traffic"/>
    </node>
  </group>
</launch>
