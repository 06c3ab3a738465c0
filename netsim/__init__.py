"""A discrete-event simulator of radios that share slotted channels with no controller."""
