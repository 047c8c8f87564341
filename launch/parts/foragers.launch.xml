<?xml version="1.0"?>
<!-- forager_1 to forager_<count>. Jazzy's XML has no loop, so this file includes itself. -->
<launch>
  <arg name="count" description="How many"/>
  <arg name="parts" default="$(dirname)" description="This file's folder"/>
  <arg name="seed" default="0" description="The colony's seed"/>

  <group if="$(eval '$(var count) > 0')">
    <group>
      <include file="$(var parts)/forager.launch.xml">
        <arg name="robot" value="forager_$(var count)"/>
        <arg name="role" value="forager"/>
        <arg name="robot_seed" value="$(eval '$(var seed) + $(var count)')"/>
      </include>
    </group>
    <include file="$(var parts)/foragers.launch.xml">
      <arg name="count" value="$(eval '$(var count) - 1')"/>
    </include>
  </group>
</launch>
