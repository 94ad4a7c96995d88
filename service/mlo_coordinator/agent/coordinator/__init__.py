"""The agent's calls to the coordinator, over HTTP."""
