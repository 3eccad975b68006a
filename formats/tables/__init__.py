"""The tables that add to a network: flows, walks and limits."""
