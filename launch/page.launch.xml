<?xml version="1.0"?>
<!-- A robot in a simulated building, with the page that teaches it and sends it to places. Ctrl-C ends it. -->
<launch>
  <arg name="address" default="127.0.0.1" description="Where the page listens; 0.0.0.0 lets a phone reach it"/>
  <arg name="port" default="8750" description="The page's port; 0 is any that is free"/>
  <arg name="seed" default="22" description="The source of the building and of all noise"/>
  <arg name="marker_spacing" default="2.5" description="Metres between the markers along a corridor; 0.0 for none"/>
  <arg name="speed" default="2.0" description="The most simulated seconds in a real one"/>
  <arg name="output" default="out/page" description="The folder for the routes, the places and the replay"/>

  <node pkg="rufa" exec="simulator" output="screen" on_exit="shutdown">
    <param name="scenario" value="building"/>
    <param name="building.stage" value="free"/>
    <param name="building.compass" value="false"/>
    <param name="building.marker_spacing" value="$(var marker_spacing)"/>
    <param name="seed" value="$(var seed)"/>
    <param name="speed" value="$(var speed)"/>
    <param name="report" value="$(var output)/replay.html" type="str"/>
  </node>

  <group>
    <set_parameter name="use_sim_time" value="true"/>
    <node pkg="rufa" exec="aruco_server" output="screen">
      <param name="marker_size" value="0.15"/>
    </node>
    <node pkg="rufa" exec="fusion" output="screen"/>
    <node pkg="rufa" exec="bridge" output="screen">
      <param name="camera.post_radius" value="0.0"/>
    </node>
    <node pkg="rufa" exec="forager" output="screen">
      <param name="role" value="pupil"/>
      <param name="route_folder" value="$(var output)" type="str"/>
    </node>
    <node pkg="rufa" exec="page" output="screen" on_exit="shutdown">
      <param name="address" value="$(var address)" type="str"/>
      <param name="port" value="$(var port)"/>
      <param name="turn_rate" value="0.5"/>
    </node>
  </group>
</launch>
