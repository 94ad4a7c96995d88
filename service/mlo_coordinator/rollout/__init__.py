"""The life cycle that every change goes through, and what the changes have gained."""
