<?xml version="1.0"?>
<!-- One simulated robot is the scout, and then the forager. It ends by itself. -->
<launch>
  <arg name="world" default="$(find-pkg-share rufa)/config/worlds/yard.yaml" description="A world file"/>
  <arg name="method" default="robust" description="How the route is made and followed">
    <choice value="robust"/>
    <choice value="paper"/>
    <choice value="dead-reckoning"/>
  </arg>
  <arg name="profile" default="field" description="The camera's angle, and the faults of compass and wheels">
    <choice value="field"/>
    <choice value="paper"/>
  </arg>
  <arg name="seed" default="0" description="The source of all noise"/>
  <arg name="speed" default="8.0" description="The most simulated seconds in a real one; 0 is no limit"/>
  <arg name="output" default="out/demo" description="The folder for the picture, the replay and the route"/>

  <let name="field_of_view" value="1.047"/>
  <let name="field_of_view" value="2.094" if="$(equals $(var profile) paper)"/>

  <node pkg="rufa" exec="simulator" output="screen" on_exit="shutdown">
    <param name="world" value="$(var world)" type="str"/>
    <param name="forage.profile" value="$(var profile)"/>
    <param name="seed" value="$(var seed)"/>
    <param name="speed" value="$(var speed)"/>
    <param name="give_up_after" value="30.0"/>
    <param name="picture" value="$(var output)/tracks.svg" type="str"/>
    <param name="report" value="$(var output)/replay.html" type="str"/>
    <param name="result" value="$(var output)/result.json" type="str"/>
  </node>

  <group>
    <set_parameter name="use_sim_time" value="true"/>
    <node pkg="rufa" exec="aruco_server" output="screen"/>
    <node pkg="rufa" exec="fusion" output="screen"/>
    <node pkg="rufa" exec="bridge" output="screen"/>
    <node pkg="rufa" exec="forager" output="screen">
      <param name="method" value="$(var method)"/>
      <param name="seed" value="$(var seed)"/>
      <param name="route_folder" value="$(var output)" type="str"/>
      <param name="field_of_view" value="$(var field_of_view)"/>
    </node>
  </group>
</launch>
