"""Seeded random flights and faults, through the real firmware and two baselines."""
