"""What a protocol is written against: its radio, its actions, and slot rules."""
