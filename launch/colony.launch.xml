<?xml version="1.0"?>
<!-- One scout and several foragers, each in its namespace, carry all the food home. It ends by itself. -->
<launch>
  <arg name="foragers" default="3" description="How many, from 1 to 30"/>
  <arg name="loads" default="$(eval '2 * $(var foragers)')" description="The loads in the food; with 0, each forager has only to reach it"/>
  <arg name="cameras" default="true" description="False runs only the behaviours, in lock step, which is far lighter"/>
  <arg name="world" default="$(find-pkg-share rufa)/config/worlds/yard.yaml" description="A world file"/>
  <arg name="seed" default="0" description="The source of all noise"/>
  <arg name="speed" default="0.0" description="The most simulated seconds in a real one; 0 is no limit"/>
  <arg name="output" default="out/colony" description="The folder for the picture, the replay and the routes"/>

  <!-- `ros2 launch` looks for arguments in each file whose name it can work out beforehand, and one of these includes itself. -->
  <let name="parts" value="$(find-pkg-share rufa)/launch/parts"/>
  <let name="colony" value="$(eval '$(var loads) > 0')"/>
  <let name="lock_step" value="true"/>
  <let name="lock_step" value="false" if="$(var cameras)"/>

  <node pkg="rufa" exec="simulator" output="screen" on_exit="shutdown">
    <param name="world" value="$(var world)" type="str"/>
    <param name="forage.foragers" value="$(var foragers)"/>
    <param name="forage.loads" value="$(var loads)"/>
    <param name="lock_step" value="$(var lock_step)"/>
    <param name="seed" value="$(var seed)"/>
    <param name="speed" value="$(var speed)"/>
    <param name="give_up_after" value="60.0"/>
    <param name="picture" value="$(var output)/tracks.svg" type="str"/>
    <param name="report" value="$(var output)/replay.html" type="str"/>
    <param name="result" value="$(var output)/result.json" type="str"/>
  </node>

  <group>
    <include file="$(var parts)/forager.launch.xml">
      <arg name="robot" value="scout"/>
      <arg name="role" value="scout"/>
      <arg name="robot_seed" value="$(var seed)"/>
    </include>
  </group>
  <include file="$(var parts)/foragers.launch.xml">
    <arg name="count" value="$(var foragers)"/>
  </include>
</launch>
