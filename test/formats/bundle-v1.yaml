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
routes:
- name: east
  hex: 52025f0001bde30319c35e27a9bf4274808913368868a8841912166ba4a29b2094118a285465b68634a3cad2e2144aa65dd23a10a68b2a4d88c31a0f1d22214d091764808bcd311445a0e241f1475405144d0f9e08c4c419148aa0a3848a62
- name: west
  hex: 5202db000117ce0332432349086c202344da0a3a23202285129a377bb2a172a585122ca91220a32a2163776432478ca869628e2bbe2a21176895a5886f6237c12f683e35cb47487b17f666d173c3acb7744cff8e90a221868c8a68c89bf8dc8a8c9dc736a91966d3f574c5fcbd10224ed3774fe240af2ee5043952c4864990df2d1994d045fd54749900cf3cad24413ec19b4d922ee9fa09d6897e70a99acbd1c61cf9b4504a2fd1774a91e5ea96847b8b36d023caf3f8d17576441892ae2262e3a206f2e440855c045825e9a3631819feb516edb8a18060efd82d
