"""What is to be simulated: reading and checking scenarios."""
