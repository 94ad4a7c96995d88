"""Reading /metrics as Prometheus would."""

from prometheus_client.parser import text_string_to_metric_families


def scrape(http):
    """Each sample's value, by its name and then its labels' values."""
    families = text_string_to_metric_families(http.get("/metrics").raise_for_status().text)
    return {
        (sample.name, *(value for _, value in sorted(sample.labels.items()))): sample.value
        for family in families
        for sample in family.samples
    }
