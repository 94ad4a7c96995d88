"""The service's own types: networks, rounds, rules, events and seeds. They do no I/O."""
