version: 1
places:
- name: charger
  spots:
  - route: west
    checksum: 1497676327
    along: 65.3951
    pose:
    - -37.1697
    - -15.7462
    - -1.9154
    dock:
    - id: 48
      at:
      - 0.52
      - -0.11
      facing: 3.1
    - id: 49
      at:
      - 0.52
      - 0.1
      facing: 3.1
- name: lathe
  spots:
  - route: east
    checksum: 25521977
    along: 21.8105
    pose:
    - 16.9132
    - 5.8638
    - 0.8562
- name: store
  spots:
  - route: east
    checksum: 25521977
    along: 0.0
    pose:
    - 0.0
    - 0.0
    - -0.2241
- name: склад 2
  spots:
  - route: west
    checksum: 1497676327
    along: 0.0
    pose:
    - 0.0
    - 0.0
    - -0.7095
