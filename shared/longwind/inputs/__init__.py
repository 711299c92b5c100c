"""Loading a job's other inputs: a lake's references, power curves, indices and air density."""
