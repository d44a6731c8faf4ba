"""What every layer shares: messages, options, versions and atomic writes."""
