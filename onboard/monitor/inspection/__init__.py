"""Whether to look, and sending the reference out and back."""
