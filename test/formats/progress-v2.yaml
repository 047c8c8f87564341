version: 2
place:
  crossing: [3, 3]
  heading: north
load: null
delivered: 7
wheels:
  scale: 0.025
  veer: -0.0195
  turn_scale: 0.024
