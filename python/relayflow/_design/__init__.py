"""From curves to decisions: the SNR that a target needs, the links that limit it, and designs."""
