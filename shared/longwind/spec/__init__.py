"""What a job is: its inputs and options, and the ways to write them down."""
