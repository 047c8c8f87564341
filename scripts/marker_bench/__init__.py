"""The detector against OpenCV and AprilTag 3, on photographs; docs/benchmarks/markers.md has the method."""
