"""When the plan wants its looks."""
