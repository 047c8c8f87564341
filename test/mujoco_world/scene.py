"""A random room with marker posts, and a two-wheeled robot, as MuJoCo XML."""

import math
import random

SIDE = 6.0
HOME = (1.0, 1.0)
WHEEL_RADIUS, TRACK = 0.035, 0.2
WIDTH, HEIGHT, FIELD_OF_VIEW = 640, 480, math.radians(60)
FOCAL_LENGTH = WIDTH / 2 / math.tan(FIELD_OF_VIEW / 2)
# The first eight markers of OpenCV's 4X4_50, row by row; 1 is white.
PATTERNS = [0xB532, 0x0F9A, 0x332D, 0x9946, 0x549E, 0x79CD, 0x9E2E, 0xC4F2]
# Sonars hear this group alone: not the floor, the robot or the home sign.
SOLID = 1


def layout(seed):
    """The food's place, the start's yaw, and each post's id, place and yaw."""
    draw = random.Random(seed)

    def free_place(taken, least_from_home):
        while True:
            place = (draw.uniform(0.5, SIDE - 0.5), draw.uniform(0.5, SIDE - 0.5))
            if math.dist(place, HOME) > least_from_home and all(
                math.dist(place, other) > 0.9 for other in taken
            ):
                return place

    places = [free_place([], 4.0)]
    while len(places) < 11:
        places.append(free_place(places, 1.0))
    posts = [
        (draw.randint(2, 7) if index else 1, place, draw.uniform(0, math.pi))
        for index, place in enumerate(places)
    ]
    return places[0], draw.uniform(-math.pi, math.pi), posts


def post(marker, place, yaw, solid=True):
    ghost = 'contype="0" conaffinity="0"'
    cell, parts = 0.2 / 6, []
    for face in range(4):
        tiles = [f'<geom type="box" size="0.0005 0.1 0.1" pos="0.126 0 0" rgba="0 0 0 1" {ghost}/>']
        for bit in range(16):
            if PATTERNS[marker] >> (15 - bit) & 1:
                right, up = (bit % 4 - 1.5) * cell, (1.5 - bit // 4) * cell
                tiles.append(
                    f'<geom type="box" size="0.0005 {cell / 2} {cell / 2}" '
                    f'pos="0.128 {right} {up}" material="paper" {ghost}/>'
                )
        parts.append(f'<body euler="0 0 {face * math.pi / 2}">{"".join(tiles)}</body>')
    kind = f'group="{SOLID}"' if solid else ghost
    block = f'<geom type="box" size="0.125 0.125 0.15" material="paper" {kind}/>'
    return f'<body pos="{place[0]} {place[1]} 0.15" euler="0 0 {yaw}">{block}{"".join(parts)}</body>'


def wheel(name, side):
    return f"""<body pos="0 {side * TRACK / 2} {WHEEL_RADIUS}">
        <joint name="{name}" axis="0 1 0" armature="0.002"/>
        <geom type="sphere" size="{WHEEL_RADIUS}" mass="0.1" friction="1.2"/>
      </body>"""


def xml(start_yaw, furniture):
    half = SIDE / 2
    walls = [(half, 0, half, 0.02), (half, SIDE, half, 0.02), (0, half, 0.02, half), (SIDE, half, 0.02, half)]
    walls = [
        f'<geom type="box" pos="{x} {y} 0.15" size="{w} {d} 0.15" rgba="0.6 0.6 0.6 1" group="{SOLID}"/>'
        for x, y, w, d in walls
    ]
    skids = [
        f'<geom type="sphere" size="0.015" pos="{x} 0 0.0155" mass="0.01" condim="1" priority="1"/>'
        for x in (-0.1, 0.1)
    ]
    fovy = math.degrees(2 * math.atan(HEIGHT / 2 / FOCAL_LENGTH))
    return f"""<mujoco>
  <compiler angle="radian" fusestatic="true"/>
  <option timestep="0.005" integrator="implicitfast" magnetic="0 20e-6 -45e-6"/>
  <statistic extent="1"/>
  <visual>
    <global offwidth="{WIDTH}" offheight="{HEIGHT}"/><quality shadowsize="0" offsamples="0"/>
    <map znear="0.2" zfar="12"/><headlight ambient="0.5 0.5 0.5" diffuse="0.4 0.4 0.4" specular="0 0 0"/>
  </visual>
  <asset><material name="paper" rgba="1 1 1 1"/></asset>
  <worldbody>
    <geom name="floor" type="plane" size="{2 * SIDE} {2 * SIDE} 20" rgba="0.5 0.5 0.5 1"/>
    {"".join(walls)}{furniture}
    <body name="robot" pos="{HOME[0]} {HOME[1]} 0" euler="0 0 {start_yaw}">
      <freejoint/><site name="imu"/>
      <geom type="cylinder" size="0.125 0.03" pos="0 0 0.05" mass="1.5"/>{"".join(skids)}
      <camera name="eye" pos="0 0 0.15" xyaxes="0 -1 0 0 0 1" fovy="{fovy}"/>
      {wheel("left", 1)}{wheel("right", -1)}
    </body>
  </worldbody>
  <actuator><velocity joint="left" kv="0.3"/><velocity joint="right" kv="0.3"/></actuator>
  <sensor><magnetometer name="compass" site="imu"/></sensor>
</mujoco>"""
