"""Everything that runs on the computer: planning, the serial client, logs and commands."""
