# docs/monitoring.md says what to do about each alert.
groups:
  - name: esmd-serving
    rules:
      - alert: EsmdDown
        expr: up{job=~"esmd.*"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped."

      - alert: EsmdOverloaded
        expr: rate(esmd_request_errors_total{reason="overload"}[2m]) > 0
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} is turning requests away unanswered."

      - alert: EsmdSlow
        expr: >-
          histogram_quantile(0.99, sum by (job, instance, le)
          (rate(esmd_request_duration_seconds_bucket{rpc=~"Decide|DecideStream"}[5m]))) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} takes over 50 ms for more than 1% of its answers."

      - alert: EsmdInvalidRequests
        expr: rate(esmd_request_errors_total{reason="invalid"}[5m]) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "An MME keeps sending {{ $labels.instance }} calls that cannot be decided."

      # For the problems that have no alert of their own.
      - alert: EsmdDegraded
        expr: >-
          esmd_degraded == 1 unless on (job, instance)
          (esmd_storage_degraded == 1 or on (job, instance) esmd_policy_reload_failed == 1
          or on (job, instance) esmd_pool_connected == 0)
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is degraded; esmctl status says why."

  - name: esmd-policy
    rules:
      - alert: EsmdPolicyReloadFailed
        expr: esmd_policy_reload_failed == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.role }} policy file of {{ $labels.instance }} has faults."

      - alert: EsmdPolicyVersionsDiffer
        expr: count by (job) (count by (job, version) (esmd_policy_info{role="live"})) > 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The nodes of {{ $labels.job }} run {{ $value }} different policies."

      - record: job:esmd_rejects:ratio_rate5m
        expr: >-
          (sum by (job) (rate(esmd_decisions_total{verdict="reject"}[5m]))
          or 0 * sum by (job) (rate(esmd_decisions_total[5m])))
          / (sum by (job) (rate(esmd_decisions_total[5m])) > 0)

      # The floor on the rate keeps a lone faulty device on a quiet network from paging anyone.
      - alert: EsmdRejectsJumped
        expr: >-
          job:esmd_rejects:ratio_rate5m
          - avg_over_time(job:esmd_rejects:ratio_rate5m[1h] offset 15m) > 0.2
          and on (job) sum by (job) (rate(esmd_decisions_total{verdict="reject"}[5m])) > 0.5
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The share of requests that {{ $labels.job }} rejects rose by over 20 points."

      - alert: EsmdCapacityExceeded
        expr: sum by (job, capacity) (esmd_capacity_waiting_devices) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} devices are waiting for room in {{ $labels.capacity }}."

  - name: esmd-disk
    rules:
      - alert: EsmdStorageDegraded
        # Over a window, so that a disk that comes and goes counts too.
        expr: avg_over_time(esmd_storage_degraded[5m]) > 0.3
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} keeps new back-offs in memory only."

      - alert: EsmdDecisionLogDropping
        expr: rate(esmd_decision_log_dropped_total[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The decision log of {{ $labels.instance }} drops entries: {{ $labels.reason }}."

  # A node that is cut off has a backlog and hears no peer. It raises the first alert alone.
  - name: esmd-pool
    rules:
      - alert: EsmdPoolDisconnected
        expr: esmd_pool_connected == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is cut off from its pool, and decides alone."

      - alert: EsmdPoolBacklog
        expr: esmd_pool_backlog_changes > 10000 and on (job, instance) esmd_pool_connected == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The pool does not keep up with the changes of {{ $labels.instance }}."

      - alert: EsmdPoolLagging
        expr: esmd_pool_lag_seconds > 1 and on (job, instance) esmd_pool_connected == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Back-offs take over a second to reach {{ $labels.instance }}."

      - alert: EsmdPoolPeerSilent
        expr: >-
          min by (job, peer)
          (esmd_pool_peer_silence_seconds and on (job, instance) esmd_pool_connected == 1) > 60
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "No node of {{ $labels.job }} hears from {{ $labels.peer }}."
