"""What happened to each customer: the one result that simulators and logs both give."""
