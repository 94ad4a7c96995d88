"""The alert rules, against promtool and against what the service exports."""

import re
import shutil
import subprocess

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from tests.support import ROOT, Site, empty_database, serving
from tests.support.manual import example
from tests.support.programs import program

RULES_FILE, CASES_FILE = ROOT / "docker/alerts.yaml", ROOT / "docker/alerts.test.yaml"
GROUPS = yaml.safe_load(RULES_FILE.read_text())["groups"]
RULES = {rule["alert"]: rule for group in GROUPS for rule in group["rules"]}
SCRAPE_CONFIG = example("docs/deployment.md", "Alerts")
GROUPING = re.compile(r"\b(?:by|on|without|ignoring) *\(([^)]*)\)")
# Any word that is not an operator or a function, with its matchers.
SELECTOR = re.compile(r"\b(?!(?:and|or|unless)\b)([a-z_]\w*)\b(?! *\()(?:\{([^}]*)})?")


def promtool(*arguments):
    done = subprocess.run([program("promtool"), *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_each_rule_fires_when_it_should_and_not_before():
    assert "SUCCESS" in promtool("test", "rules", CASES_FILE)
    tests = yaml.safe_load(CASES_FILE.read_text())["tests"]
    cases = [case for test in tests for case in test["alert_rule_test"]]
    tried = {(case["alertname"], "exp_alerts" in case) for case in cases}
    assert tried == {(name, fires) for name in RULES for fires in (True, False)}


def test_the_manuals_configuration_loads_the_rules(tmp_path):
    shutil.copy(RULES_FILE, tmp_path)
    (tmp_path / "prometheus.yml").write_text(SCRAPE_CONFIG)
    assert f"{len(RULES)} rules found" in promtool("check", "config", tmp_path / "prometheus.yml")


def test_the_manual_lists_the_rules():
    manual = (ROOT / "docs/deployment.md").read_text("utf-8")
    listed = re.findall(r"^\| `(Mlo\w+)` \| (\w+) \| .* \| (\w+) \|$", manual, re.MULTILINE)
    assert listed == [(name, r["labels"]["severity"], r["for"]) for name, r in RULES.items()]


@pytest.fixture(scope="module")
def series():
    """Each name and labels that Prometheus would store, after some rounds and one error."""
    with empty_database("sqlite") as url, serving(url, metrics_by_network=True) as http:
        site = Site(http).populate(strategy="bai-mcts")
        site.play(3)
        assert site.post("/session/seed", {"source": "llm"}).status_code == 503
        families = list(text_string_to_metric_families(http.get("/metrics").text))
    (job,) = yaml.safe_load(SCRAPE_CONFIG)["scrape_configs"]
    target = {"job": job["job_name"], "instance": "127.0.0.1:8000"}
    exported = [(one.name, one.labels | target) for family in families for one in family.samples]
    return [*exported, ("up", target)]


def satisfies(labels, matcher):
    name, kind, value = re.fullmatch(r' *(\w+)(=~?)"(.*)" *', matcher).groups()
    return name in labels and re.fullmatch(value if "~" in kind else re.escape(value), labels[name])


@pytest.mark.parametrize("alert", RULES)
def test_every_metric_and_label_of_a_rule_is_exported(series, alert):
    expression, annotations = RULES[alert]["expr"], str(RULES[alert]["annotations"])
    used = set(re.findall(r"\w+", " ".join(GROUPING.findall(expression))))
    used |= set(re.findall(r"\$labels\.(\w+)", annotations))
    selectors = SELECTOR.findall(GROUPING.sub("", expression))
    assert selectors
    for metric, matchers in selectors:
        found = [labels for name, labels in series if name == metric]
        for matcher in filter(None, matchers.split(",")):
            found = [labels for labels in found if satisfies(labels, matcher)]
        assert found, f"the service exports no {metric}{{{matchers}}}"
        assert used <= found[0].keys()
