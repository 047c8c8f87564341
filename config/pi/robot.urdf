<?xml version="1.0"?>
<!-- The Raspberry Pi robot of docs/robot.md. Copy it, move each sensor to where yours is, and add urdf:=FILE.
     x is ahead, y left and z up, from the floor under the middle of the axle. A positive pitch looks down. -->
<robot name="rufa_pi">
  <material name="plate"><color rgba="0.7 0.25 0.1 1"/></material>
  <material name="rubber"><color rgba="0.1 0.1 0.1 1"/></material>
  <material name="board"><color rgba="0.1 0.35 0.7 1"/></material>

  <link name="base_link">
    <visual><origin xyz="0 0 0.06"/><geometry><cylinder radius="0.125" length="0.04"/></geometry><material name="plate"/></visual>
  </link>

  <link name="left_wheel">
    <visual><geometry><cylinder radius="0.0325" length="0.026"/></geometry><material name="rubber"/></visual>
  </link>
  <joint name="left_wheel_joint" type="fixed">
    <parent link="base_link"/><child link="left_wheel"/><origin xyz="0 0.1 0.0325" rpy="1.5708 0 0"/>
  </joint>
  <link name="right_wheel">
    <visual><geometry><cylinder radius="0.0325" length="0.026"/></geometry><material name="rubber"/></visual>
  </link>
  <joint name="right_wheel_joint" type="fixed">
    <parent link="base_link"/><child link="right_wheel"/><origin xyz="0 -0.1 0.0325" rpy="1.5708 0 0"/>
  </joint>

  <link name="camera_link">
    <visual><geometry><box size="0.03 0.07 0.03"/></geometry><material name="rubber"/></visual>
  </link>
  <joint name="camera_link_joint" type="fixed">
    <parent link="base_link"/><child link="camera_link"/><origin xyz="0 0 0.15" rpy="0 0 0"/>
  </joint>
  <link name="camera_optical_frame"/>
  <joint name="camera_optical_frame_joint" type="fixed">
    <parent link="camera_link"/><child link="camera_optical_frame"/><origin xyz="0 0 0" rpy="-1.5708 0 -1.5708"/>
  </joint>

  <link name="imu">
    <visual><geometry><box size="0.02 0.015 0.003"/></geometry><material name="board"/></visual>
  </link>
  <joint name="imu_joint" type="fixed">
    <parent link="base_link"/><child link="imu"/><origin xyz="0 0 0.085" rpy="0 0 0"/>
  </joint>
  <link name="compass">
    <visual><geometry><box size="0.02 0.015 0.003"/></geometry><material name="board"/></visual>
  </link>
  <joint name="compass_joint" type="fixed">
    <parent link="base_link"/><child link="compass"/><origin xyz="-0.08 0 0.23" rpy="0 0 0"/>
  </joint>

  <link name="sonar_front">
    <visual><geometry><box size="0.015 0.045 0.02"/></geometry><material name="board"/></visual>
  </link>
  <joint name="sonar_front_joint" type="fixed">
    <parent link="base_link"/><child link="sonar_front"/><origin xyz="0.125 0 0.09" rpy="0 0 0"/>
  </joint>
  <link name="sonar_front_left">
    <visual><geometry><box size="0.015 0.045 0.02"/></geometry><material name="board"/></visual>
  </link>
  <joint name="sonar_front_left_joint" type="fixed">
    <parent link="base_link"/><child link="sonar_front_left"/><origin xyz="0.103 0.071 0.09" rpy="0 0 0.6"/>
  </joint>
  <link name="sonar_front_right">
    <visual><geometry><box size="0.015 0.045 0.02"/></geometry><material name="board"/></visual>
  </link>
  <joint name="sonar_front_right_joint" type="fixed">
    <parent link="base_link"/><child link="sonar_front_right"/><origin xyz="0.103 -0.071 0.09" rpy="0 0 -0.6"/>
  </joint>
</robot>
