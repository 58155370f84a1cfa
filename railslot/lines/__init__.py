"""Line control: methods that a controller uses to recover a frequent service from a delay."""
