"""Tables, connections and queries, on SQLite or PostgreSQL."""
