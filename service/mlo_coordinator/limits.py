"""How large a network and a request may be. docs/operations.md lists these."""

MAX_BODY_BYTES = 4 * 2**20
MAX_FIELDS_PER_OBJECT = 64
MAX_NAME_LENGTH = 128
MAX_PAGE_SIZE = 1000
# A round lists every station, so a large network gets shorter pages of them.
MAX_READINGS_PER_PAGE = 50_000

MAX_APS = 1024
# A tree node's key has two bytes a station, and PostgreSQL indexes at most 2,704.
MAX_STATIONS = 1200
# A station that has roamed can stay on its old AP's list.
MAX_LISTED_STATIONS = 4 * MAX_STATIONS
MAX_CONFLICTS = 500_000
# Rules outlive their stations.
MAX_RULES = 4 * MAX_STATIONS
# So do the names that an operator gives.
MAX_NAMES = 10_000
MAX_TOKENS, MAX_NETWORKS_PER_TOKEN = 1000, 1000
# In one radio's scan. A dense block of flats has two or three hundred.
MAX_NEIGHBOURS = 512
# On one radio, in one client's beacon report, and in one AP's report.
MAX_BSSS, MAX_BEACONS, MAX_PROBES = 64, 256, 4096
