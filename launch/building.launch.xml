<?xml version="1.0"?>
<!-- A simulated person teaches a route in an office, and another robot repeats it. It ends by itself. -->
<launch>
  <arg name="repeat" default="plain" description="What happens on the repeat">
    <choice value="plain"/>
    <choice value="reverse"/>
    <choice value="turned"/>
    <choice value="midway"/>
    <choice value="box"/>
    <choice value="blocked"/>
    <choice value="carried"/>
    <choice value="dusk"/>
    <choice value="changed"/>
    <choice value="stranger"/>
  </arg>
  <arg name="compass" default="false" description="Whether the robots have compasses"/>
  <arg name="gyro" default="true" description="Whether they have gyros"/>
  <arg name="marker_spacing" default="2.5" description="Metres between the markers along a corridor; 0.0 for none, so that it goes by scenery"/>
  <arg name="seed" default="0" description="The source of the building and of all noise"/>
  <arg name="speed" default="0.0" description="The most simulated seconds in a real one; 0 is no limit"/>
  <arg name="output" default="out/building" description="The folder for the picture, the replay and the route"/>

  <node pkg="rufa" exec="simulator" output="screen" on_exit="shutdown">
    <param name="scenario" value="building"/>
    <param name="building.repeat" value="$(var repeat)"/>
    <param name="building.compass" value="$(var compass)"/>
    <param name="building.gyro" value="$(var gyro)"/>
    <param name="building.marker_spacing" value="$(var marker_spacing)"/>
    <param name="seed" value="$(var seed)"/>
    <param name="speed" value="$(var speed)"/>
    <param name="give_up_after" value="30.0"/>
    <param name="picture" value="$(var output)/tracks.svg" type="str"/>
    <param name="report" value="$(var output)/replay.html" type="str"/>
    <param name="result" value="$(var output)/result.json" type="str"/>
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
  </group>
</launch>
