version: 1
marker_size: 0.2
markers:
  - {id: 7, at: [0, 0]}
  - {id: 8, at: [0.3, 0.05], size: 0.1}
