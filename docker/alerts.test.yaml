# promtool test rules docker/alerts.test.yaml
rule_files: [alerts.yaml]
evaluation_interval: 1m

tests:
  - name: a replica that stays away, and not a restart or another job
    interval: 1m
    input_series:
      - {series: 'up{job="mlo", instance="a"}', values: 1 0 1 1 0x5}
      - {series: 'up{job="mlo", instance="b"}', values: 1x9}
      - {series: 'up{job="node", instance="c"}', values: 0x9}
    alert_rule_test:
      - {alertname: MloDown, eval_time: 1m}
      - {alertname: MloDown, eval_time: 5m}
      - alertname: MloDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, job: mlo, instance: a}
            exp_annotations:
              summary: Prometheus cannot scrape a.
              description: &down Check the process, and its database, for which a scrape waits.

  - name: no target at all
    interval: 1m
    input_series:
      - {series: 'up{job="node", instance="c"}', values: 1x5}
    alert_rule_test:
      - alertname: MloDown
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: Prometheus cannot scrape any coordinator., description: *down}

  - name: one replica loses the database, and gets it back
    interval: 1m
    input_series:
      - {series: 'mlo_database_up{job="mlo", instance="a"}', values: 1 0 0 0 1}
      - {series: 'mlo_database_up{job="mlo", instance="b"}', values: 1x4}
    alert_rule_test:
      - {alertname: MloDatabaseDown, eval_time: 2m}
      - alertname: MloDatabaseDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, job: mlo, instance: a}
            exp_annotations:
              summary: a cannot read its database.
              description: It answers 503, and resumes by itself when the database is back.
      - {alertname: MloDatabaseDown, eval_time: 4m}

  - name: failing reports among many good polls, and not refusals, rare errors or one burst
    interval: 1m
    input_series:
      - {series: 'mlo_http_requests_total{job="mlo", route="poll", status="304"}', values: 0+90000x20}
      - {series: 'mlo_http_requests_total{job="mlo", route="poll", status="503"}', values: 0+10x20}
      - {series: 'mlo_http_requests_total{job="mlo", route="report", status="200"}', values: 0+90x20}
      - {series: 'mlo_http_requests_total{job="mlo", route="report", status="500"}', values: 0+10x20}
      - {series: 'mlo_http_requests_total{job="mlo", route="other", status="404"}', values: 0+50x20}
      - {series: 'mlo_http_requests_total{job="mlo", route="seed", status="502"}', values: 0x9 3x10}
    alert_rule_test:
      - {alertname: MloErrors, eval_time: 9m}
      - alertname: MloErrors
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: critical, job: mlo, route: report}
            exp_annotations:
              summary: 10% of report requests fail.
              description: The service's log has each of them at level error.

  - name: stalled networks are counted once over two replicas
    interval: 1m
    input_series:
      - {series: 'mlo_networks_stalled{job="mlo", instance="a"}', values: 0 2x10 0}
      - {series: 'mlo_networks_stalled{job="mlo", instance="b"}', values: 0 2x10 0}
    alert_rule_test:
      - {alertname: MloRoundsStalled, eval_time: 10m}
      - alertname: MloRoundsStalled
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: critical, job: mlo}
            exp_annotations:
              summary: Rounds have stopped in 2 network(s).
              description: Run `mlo-coordinator status`, and check that the APs can reach the service.
      - {alertname: MloRoundsStalled, eval_time: 12m}

  - name: a silent AP alerts sooner than late ones
    interval: 1m
    input_series:
      - {series: 'mlo_aps_missing{job="mlo", instance="a", state="silent"}', values: 0 1x5 0x30}
      - {series: 'mlo_aps_missing{job="mlo", instance="b", state="silent"}', values: 0 1x5 0x30}
      - {series: 'mlo_aps_missing{job="mlo", instance="a", state="late"}', values: 3x30 0}
    alert_rule_test:
      - {alertname: MloApSilent, eval_time: 5m}
      - alertname: MloApSilent
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, job: mlo}
            exp_annotations:
              summary: 1 AP(s) have stopped reporting.
              description: &aps Run `mlo-coordinator status NETWORK` for their names, and check their agents.
      - {alertname: MloApSilent, eval_time: 7m}
      - {alertname: MloApLate, eval_time: 29m}
      - alertname: MloApLate
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, job: mlo}
            exp_annotations: {summary: Rounds keep going on without 3 late AP(s)., description: *aps}
      - {alertname: MloApLate, eval_time: 31m}

  - name: a loss beyond doubt in one network, and not an estimate within its noise
    interval: 1m
    input_series:
      - {series: 'mlo_realised_gain{job="mlo", statistic="mean"}', values: 0.2x70}
      - {series: 'mlo_realised_gain{job="mlo", statistic="min"}', values: -0.01x39 -0.08x30}
      - {series: 'mlo_networks_hurting{job="mlo"}', values: 0x39 1x30}
    alert_rule_test:
      - {alertname: MloNegativeGain, eval_time: 39m}
      - {alertname: MloNegativeGain, eval_time: 69m}
      - alertname: MloNegativeGain
        eval_time: 70m
        exp_alerts:
          - exp_labels: {severity: warning, job: mlo}
            exp_annotations:
              summary: A network's realised gain is -8%.
              description: Its users would do better unsteered. Find it on the dashboard, and pause it.
