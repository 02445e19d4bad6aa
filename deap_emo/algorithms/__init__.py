"""One module an algorithm, and the driver that they share."""
