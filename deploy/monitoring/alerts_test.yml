# Run with: promtool test rules alerts_test.yml
# In each test, "a" has the fault and "b" has something like it that must raise nothing.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a node is down
    interval: 1m
    input_series:
      - series: 'up{job="esmd",instance="a"}'
        values: 1 0x5
      - series: 'up{job="other",instance="b"}'
        values: 0x6
    alert_rule_test:
      - {alertname: EsmdDown, eval_time: 1m}
      - alertname: EsmdDown
        eval_time: 2m
        exp_alerts:
          - exp_labels: {job: esmd, instance: a, severity: critical}
            exp_annotations:
              summary: "a cannot be scraped."

  - name: errors go on, or come once
    interval: 1m
    input_series:
      - series: 'esmd_request_errors_total{job="esmd",instance="a",reason="overload"}'
        values: 0+50x20
      - series: 'esmd_request_errors_total{job="esmd",instance="b",reason="overload"}'
        values: 0 0 0 500x17
      - series: 'esmd_request_errors_total{job="esmd",instance="a",reason="invalid"}'
        values: 0+1x20
      - series: 'esmd_request_errors_total{job="esmd",instance="b",reason="invalid"}'
        values: 0 9x19
    alert_rule_test:
      - {alertname: EsmdOverloaded, eval_time: 3m}
      - alertname: EsmdOverloaded
        eval_time: 5m
        exp_alerts:
          - exp_labels: {job: esmd, instance: a, reason: overload, severity: critical}
            exp_annotations:
              summary: "a is turning requests away unanswered."
      - {alertname: EsmdInvalidRequests, eval_time: 15m}
      - alertname: EsmdInvalidRequests
        eval_time: 17m
        exp_alerts:
          - exp_labels: {job: esmd, instance: a, reason: invalid, severity: warning}
            exp_annotations:
              summary: "An MME keeps sending a calls that cannot be decided."

  - name: 2% of the answers are slow, or 0.5%
    interval: 1m
    input_series:
      - series: 'esmd_request_duration_seconds_bucket{job="esmd",instance="a",rpc="Decide",le="0.05"}'
        values: 0+980x15
      - series: 'esmd_request_duration_seconds_bucket{job="esmd",instance="a",rpc="Decide",le="0.1"}'
        values: 0+1000x15
      - series: 'esmd_request_duration_seconds_bucket{job="esmd",instance="a",rpc="Decide",le="+Inf"}'
        values: 0+1000x15
      - series: 'esmd_request_duration_seconds_bucket{job="esmd",instance="b",rpc="Decide",le="0.05"}'
        values: 0+995x15
      - series: 'esmd_request_duration_seconds_bucket{job="esmd",instance="b",rpc="Decide",le="0.1"}'
        values: 0+1000x15
      - series: 'esmd_request_duration_seconds_bucket{job="esmd",instance="b",rpc="Decide",le="+Inf"}'
        values: 0+1000x15
    alert_rule_test:
      - {alertname: EsmdSlow, eval_time: 10m}
      - alertname: EsmdSlow
        eval_time: 12m
        exp_alerts:
          - exp_labels: {job: esmd, instance: a, severity: warning}
            exp_annotations:
              summary: "a takes over 50 ms for more than 1% of its answers."

  - name: a node is degraded, with or without an alert that says why
    interval: 1m
    input_series:
      - series: 'esmd_degraded{job="esmd",instance="a"}'
        values: 1x10
      - series: 'esmd_storage_degraded{job="esmd",instance="a"}'
        values: 0x10
      - series: 'esmd_degraded{job="esmd",instance="b"}'
        values: 1x10
      - series: 'esmd_pool_connected{job="esmd",instance="b"}'
        values: 0x10
    alert_rule_test:
      - {alertname: EsmdDegraded, eval_time: 4m}
      - alertname: EsmdDegraded
        eval_time: 5m
        exp_alerts:
          - exp_labels: {job: esmd, instance: a, severity: warning}
            exp_annotations:
              summary: "a is degraded; esmctl status says why."

  - name: a bad policy file stays, or is mended
    interval: 1m
    input_series:
      - series: 'esmd_policy_reload_failed{job="esmd",instance="a",role="live"}'
        values: 1x10
      - series: 'esmd_policy_reload_failed{job="esmd",instance="b",role="live"}'
        values: 1 1 0x8
    alert_rule_test:
      - {alertname: EsmdPolicyReloadFailed, eval_time: 4m}
      - alertname: EsmdPolicyReloadFailed
        eval_time: 5m
        exp_alerts:
          - exp_labels: {job: esmd, instance: a, role: live, severity: warning}
            exp_annotations:
              summary: "The live policy file of a has faults."

  - name: a rollout stops halfway
    interval: 1m
    input_series:
      - series: 'esmd_policy_info{job="esmd",instance="a",role="live",version="1"}'
        values: 1x20
      - series: 'esmd_policy_info{job="esmd",instance="b",role="live",version="2"}'
        values: 1x20
      - series: 'esmd_policy_info{job="esmd",instance="b",role="shadow",version="3"}'
        values: 1x20
    alert_rule_test:
      - {alertname: EsmdPolicyVersionsDiffer, eval_time: 14m}
      - alertname: EsmdPolicyVersionsDiffer
        eval_time: 15m
        exp_alerts:
          - exp_labels: {job: esmd, severity: warning}
            exp_annotations:
              summary: "The nodes of esmd run 2 different policies."

  - name: rejects appear, were always many, or are few in number
    interval: 1m
    input_series:
      - series: 'esmd_decisions_total{job="esmd",instance="a",verdict="accept"}'
        values: 0+600x60
      - series: 'esmd_decisions_total{job="esmd",instance="a",verdict="reject"}'
        values: _x40 0+600x20
      - series: 'esmd_decisions_total{job="esmd-iot",instance="b",verdict="accept"}'
        values: 0+600x60
      - series: 'esmd_decisions_total{job="esmd-iot",instance="b",verdict="reject"}'
        values: 0+900x60
      - series: 'esmd_decisions_total{job="esmd-lab",instance="b",verdict="accept"}'
        values: 0+1x60
      - series: 'esmd_decisions_total{job="esmd-lab",instance="b",verdict="reject"}'
        values: 0x40 1+6x19
    alert_rule_test:
      - {alertname: EsmdRejectsJumped, eval_time: 44m}
      - alertname: EsmdRejectsJumped
        eval_time: 50m
        exp_alerts:
          - exp_labels: {job: esmd, severity: critical}
            exp_annotations:
              summary: "The share of requests that esmd rejects rose by over 20 points."

  - name: a storm lasts, or drains
    interval: 1m
    input_series:
      - series: 'esmd_capacity_waiting_devices{job="esmd",instance="a",capacity="apn/meters"}'
        values: 900x20
      - series: 'esmd_capacity_waiting_devices{job="esmd",instance="b",capacity="apn/ims"}'
        values: 900x5 0x15
    alert_rule_test:
      - {alertname: EsmdCapacityExceeded, eval_time: 14m}
      - alertname: EsmdCapacityExceeded
        eval_time: 15m
        exp_alerts:
          - exp_labels: {job: esmd, capacity: apn/meters, severity: warning}
            exp_annotations:
              summary: "900 devices are waiting for room in apn/meters."

  - name: a disk keeps failing, or stalls once
    interval: 1m
    input_series:
      - series: 'esmd_storage_degraded{job="esmd",instance="a"}'
        values: 0x9 1 0 1 0 1 0 1
      - series: 'esmd_storage_degraded{job="esmd",instance="b"}'
        values: 0x11 1 0x4
    alert_rule_test:
      - {alertname: EsmdStorageDegraded, eval_time: 10m}
      - alertname: EsmdStorageDegraded
        eval_time: 15m
        exp_alerts:
          - exp_labels: {job: esmd, instance: a, severity: critical}
            exp_annotations:
              summary: "a keeps new back-offs in memory only."

  - name: the decision log drops steadily, or in one burst
    interval: 1m
    input_series:
      - series: 'esmd_decision_log_dropped_total{job="esmd",instance="a",reason="write_failed"}'
        values: 0+5x15
      - series: 'esmd_decision_log_dropped_total{job="esmd",instance="b",reason="queue_full"}'
        values: 0 900x14
    alert_rule_test:
      - {alertname: EsmdDecisionLogDropping, eval_time: 10m}
      - alertname: EsmdDecisionLogDropping
        eval_time: 12m
        exp_alerts:
          - exp_labels: {job: esmd, instance: a, reason: write_failed, severity: warning}
            exp_annotations:
              summary: "The decision log of a drops entries: write_failed."

  - name: the pool is slow for "a", and "b" is cut off
    interval: 1m
    input_series:
      - series: 'esmd_pool_connected{job="esmd",instance="a"}'
        values: 1x10
      - series: 'esmd_pool_connected{job="esmd",instance="b"}'
        values: 0x10
      - series: 'esmd_pool_backlog_changes{job="esmd",instance="a"}'
        values: 20000x10
      - series: 'esmd_pool_backlog_changes{job="esmd",instance="b"}'
        values: 20000x10
      - series: 'esmd_pool_lag_seconds{job="esmd",instance="a"}'
        values: 3x10
      - series: 'esmd_pool_lag_seconds{job="esmd",instance="b"}'
        values: 3x10
      - series: 'esmd_pool_peer_silence_seconds{job="esmd",instance="a",peer="mme-b"}'
        values: 0+60x10
      - series: 'esmd_pool_peer_silence_seconds{job="esmd",instance="b",peer="mme-a"}'
        values: 0+60x10
    alert_rule_test:
      - {alertname: EsmdPoolDisconnected, eval_time: 1m}
      - alertname: EsmdPoolDisconnected
        eval_time: 2m
        exp_alerts:
          - exp_labels: {job: esmd, instance: b, severity: warning}
            exp_annotations:
              summary: "b is cut off from its pool, and decides alone."
      - {alertname: EsmdPoolBacklog, eval_time: 4m}
      - alertname: EsmdPoolBacklog
        eval_time: 5m
        exp_alerts:
          - exp_labels: {job: esmd, instance: a, severity: warning}
            exp_annotations:
              summary: "The pool does not keep up with the changes of a."
      - {alertname: EsmdPoolLagging, eval_time: 4m}
      - alertname: EsmdPoolLagging
        eval_time: 5m
        exp_alerts:
          - exp_labels: {job: esmd, instance: a, severity: warning}
            exp_annotations:
              summary: "Back-offs take over a second to reach a."
      - {alertname: EsmdPoolPeerSilent, eval_time: 3m}
      - alertname: EsmdPoolPeerSilent
        eval_time: 4m
        exp_alerts:
          - exp_labels: {job: esmd, peer: mme-b, severity: warning}
            exp_annotations:
              summary: "No node of esmd hears from mme-b."
