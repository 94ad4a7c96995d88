"""The wire contract, shared by the API and the client. It needs only pydantic."""
