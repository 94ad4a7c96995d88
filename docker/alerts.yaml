# Prometheus rules for a scrape job whose name starts with "mlo": see docs/deployment.md.
# Gauges from the database are the same on every replica, so `max` makes one alert of them.
# With MLO_METRICS_BY_NETWORK, each network has its own alerts, with its name as the label `network`.
groups:
  - name: mlo-coordinator
    rules:
      - alert: MloDown
        expr: up{job=~"mlo.*"} == 0 or absent(up{job=~"mlo.*"})
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: Prometheus cannot scrape {{ or $labels.instance "any coordinator" }}.
          description: Check the process, and its database, for which a scrape waits.

      - alert: MloDatabaseDown
        expr: mlo_database_up == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} cannot read its database."
          description: It answers 503, and resumes by itself when the database is back.

      # By route, since polls are so many that they would hide the failure of any other.
      - alert: MloErrors
        expr: |
          sum by (job, route) (rate(mlo_http_requests_total{status=~"5.."}[5m]))
            / sum by (job, route) (rate(mlo_http_requests_total[5m])) > 0.05
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: "{{ $value | humanizePercentage }} of {{ $labels.route }} requests fail."
          description: The service's log has each of them at level error.

      - alert: MloRoundsStalled
        expr: max by (job, network) (mlo_networks_stalled) > 0
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: Rounds have stopped in {{ $value }} network(s).
          description: Run `mlo-coordinator status`, and check that the APs can reach the service.

      - alert: MloApSilent
        expr: max by (job, network) (mlo_aps_missing{state="silent"}) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value }} AP(s) have stopped reporting."
          description: Run `mlo-coordinator status NETWORK` for their names, and check their agents.

      - alert: MloApLate
        expr: max by (job, network) (mlo_aps_missing{state="late"}) > 0
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: Rounds keep going on without {{ $value }} late AP(s).
          description: Run `mlo-coordinator status NETWORK` for their names, and check their agents.

      # An estimate dips below zero by chance, so a network's whole interval must be below it.
      - alert: MloNegativeGain
        expr: |
          min by (job, network) (mlo_realised_gain{statistic="min"}) < 0
            and on (job, network) max by (job, network) (mlo_networks_hurting) > 0
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: A network's realised gain is {{ $value | humanizePercentage }}.
          description: Its users would do better unsteered. Find it on the dashboard, and pause it.
