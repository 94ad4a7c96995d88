"""The one model of a network: what stations want, who hears whom, and what each would get."""
