# A Raspberry Pi 4 or 5 robot, as docs/robot.md builds it. Copy this file and change it to fit yours:
#   ros2 launch rufa robot.launch.xml robot:=my_robot.yaml
# Pins are BCM numbers, and -1 is a part that is not fitted. Units are metres, seconds and radians.

base_driver:
  ros__parameters:
    gpio_chip: ""  # a label or a path; empty finds a Pi's header by its label
    pwm_chip: ""  # such as pwmchip0; empty finds the one on the header
    pwm_frequency: 20000.0  # above hearing; an L298N wants 1000
    i2c_bus: /dev/i2c-1
    wheels:
      diameter: 0.065
      track: 0.2  # between the two wheels' centres
      ticks_per_turn: 1320.0  # pulses a motor turn x 4 edges x the gear ratio
      full_speed: 0.6  # m/s at full duty, on the floor
      deadband: 0.15  # the duty at which a wheel begins to turn
      gain: 1.0  # of the speed controller; lower it if the wheels hunt
      command_timeout: 0.25  # the motors stop this long after the last cmd_vel
    left:
      pwm_channel: 0  # GPIO 12
      forward_pin: 20
      backward_pin: 21
      encoder_pins: [5, 6]  # driving forward, the first leads the second
    right:
      pwm_channel: 1  # GPIO 13
      forward_pin: 19
      backward_pin: 26
      encoder_pins: [7, 8]
    sonars:  # [trigger, echo]
      front: [23, 24]
      front_left: [17, 27]
      front_right: [22, 10]
      left: [-1, -1]
      right: [-1, -1]
      rear: [-1, -1]
    compass: true  # an HMC5883L, QMC5883L or QMC5883P; the driver finds which
    gyro: false  # an MPU-6050
    bumper_pin: 4  # switches that are closed at rest, in series to ground
    floor_pin: -1  # a light/dark sensor that is high over dark
    line:
      # pins: [9, 11, 25, 18]  # a row of light/dark sensors, from left to right
      spacing: 0.012
      ahead: 0.08  # of the wheels' axle

supervisor:
  ros__parameters:
    enable_pin: 16  # to the H-bridge's standby input, with 1 kΩ to ground
    timeout: 0.2  # the line falls this long after the driver's last heartbeat

camera:
  ros__parameters:
    device: /dev/video0
    width: 640
    height: 480
    rate: 20.0

aruco_server:
  ros__parameters:
    dictionary: 4X4_50
    marker_size: 0.2  # the side of the black square, as printed
    calibration: ""  # a ROS or OpenCV calibration file, in place of the one that the camera node keeps

fusion:
  ros__parameters:
    compass_calibration: ""  # the file from `rufa calibrate compass`
    compass:
      rotation: [0.0, 0.0, 0.0]  # roll, pitch and yaw of the chip on the robot

bringup_check:
  ros__parameters:
    compass_calibration: ""  # as fusion's

bridge:
  ros__parameters:
    drive:
      max_speed: 0.25
      max_turn_rate: 1.0
    camera:
      x: 0.0  # ahead of the robot's centre; 0 leaves the camera's place to the URDF
      post_radius: 0.125  # half the width of the boxes that carry the markers; 0 on walls
    sonars:  # where each points, counter-clockwise from straight ahead; the robot stands while one is silent
      front: 0.0
      front_left: 0.6
      front_right: -0.6

forager:
  ros__parameters:
    robot_length: 0.25
    field_of_view: 1.047
    sight: 3.0  # as far as markers are read every time
