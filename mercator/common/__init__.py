"""What every layer shares: option checks, the log and type aliases."""
