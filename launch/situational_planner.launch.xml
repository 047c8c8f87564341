<?xml version="1.0"?>
<!-- The situational planner in the simulator. With no arguments it is the paper's experiment. It ends by itself. -->
<launch>
  <arg name="map" default="" description="YAML, a Nav2 route graph or a maze; empty for the paper's maze"/>
  <let name="papers_block" value=""/>
  <let name="papers_obstacle" value=""/>
  <let name="papers_block" value="7-13" if="$(equals 'map:$(var map)' map:)"/>
  <let name="papers_obstacle" value="5-2" if="$(equals 'map:$(var map)' map:)"/>
  <arg name="route" default="" description="Landmarks, with commas; empty for the map's own route"/>
  <arg name="block" default="$(var papers_block)" description="Closed roads, with commas"/>
  <arg name="obstacle" default="$(var papers_obstacle)" description="Roads with an obstacle, with commas"/>
  <arg name="rules" default="" description="Your own rule files, with commas"/>
  <arg name="explore" default="false" description="Withhold the map, learn it, and save it in the output folder"/>
  <arg name="noise" default="false" description="Give the compass, wheels and sonars a cheap robot's faults"/>
  <arg name="no_compass" default="false" description="Take the compass away"/>
  <arg name="dictionary" default="4X4_50" description="The markers; it must have every landmark's id"/>
  <arg name="seed" default="0" description="The source of all noise"/>
  <arg name="speed" default="8.0" description="The most simulated seconds in a real one; 0 is no limit"/>
  <arg name="output" default="out/situational_planner" description="The folder for the picture and the replay"/>

  <node pkg="rufa" exec="simulator" output="screen" on_exit="shutdown">
    <param name="scenario" value="navigate"/>
    <param name="world" value="$(var map)" type="str"/>
    <param name="navigate.route" value="$(var route)" type="str"/>
    <param name="navigate.block" value="$(var block)" type="str"/>
    <param name="navigate.obstacle" value="$(var obstacle)" type="str"/>
    <param name="navigate.explore" value="$(var explore)"/>
    <param name="navigate.noise" value="$(var noise)"/>
    <param name="navigate.no_compass" value="$(var no_compass)"/>
    <param name="camera.dictionary" value="$(var dictionary)" type="str"/>
    <param name="seed" value="$(var seed)"/>
    <param name="speed" value="$(var speed)"/>
    <param name="give_up_after" value="30.0"/>
    <param name="picture" value="$(var output)/track.svg" type="str"/>
    <param name="report" value="$(var output)/replay.html" type="str"/>
    <param name="result" value="$(var output)/result.json" type="str"/>
  </node>

  <group>
    <set_parameter name="use_sim_time" value="true"/>
    <node pkg="rufa" exec="aruco_server" output="screen">
      <param name="dictionary" value="$(var dictionary)" type="str"/>
    </node>
    <node pkg="rufa" exec="fusion" output="screen"/>
    <node pkg="rufa" exec="bridge" output="screen"/>
    <node pkg="rufa" exec="situational_planner" output="screen">
      <param name="map" value="$(var map)" type="str"/>
      <param name="route" value="$(var route)" type="str"/>
      <param name="rules" value="$(var rules)" type="str"/>
      <param name="explore" value="$(var explore)"/>
      <param name="save_map" value="$(var output)/map.yaml" type="str"/>
      <param name="autostart" value="true"/>
    </node>
  </group>
</launch>
