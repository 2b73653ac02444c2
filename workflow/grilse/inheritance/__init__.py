"""What the threshold fit says of inheritance, in the past and under future fishing."""
