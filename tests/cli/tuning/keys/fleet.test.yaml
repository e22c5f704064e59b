policy: fleet.yaml
cases:
  - name: an attaching device is back after its timer, even if it gives up at once
    send: {request: {apn: typo, in_attach: true}}
    expect: {emm_cause: 19, back_off: 30s, t3402: 30s, t3346: none, back_after: 30s}
  - name: with no timer it is back after T3411 or T3402
    send: {request: {in_attach: true}, failure: {gtpv2_cause: 72}}
    expect: {t3402: none, back_after: {min: 10s, max: 12m}}
  - name: open_emergency_apn
    send: {request: {apn: sos}}
    expect: {verdict: accept, back_after: none}
  - name: device_limit
    send: {request: {pti: 1}}
    then:
      - {wait: 30m, send: {request: {pti: 2}}, expect: {verdict: accept}}
      - {send: {request: {pti: 3}}, expect: {decided_by: device_limit, esm_cause: 26, back_after: 30m}}
      - {wait: 30m, expect: {verdict: accept}}
  - name: barring on NB-IoT takes mobility.back_off
    send: {request: {in_attach: true}, access: {rat: nb_iot}, subscription: {operator_determined_barring: 1}}
    expect: {emm_cause: 22, t3346: 20m, back_off: none, back_after: 20m}
  - name: emm_cause
    send: {request: {in_attach: true}, failure: {gtpv2_cause: 92}}
    expect: {esm_cause: 29, emm_cause: 15}
  - name: a wrong password waits longer each time
    send: {request: {apn: corp}, failure: {gtpv2_cause: 92}}
    expect: {emm_cause: none, back_after: 1m}
    then:
      - {wait: 1m, send: {request: {apn: corp}}, expect: {verdict: accept}}
      - {send: {request: {apn: corp}, failure: {gtpv2_cause: 92}}, expect: {back_after: 10m}}
  - name: follow_gateway_back_off_for_low_priority
    send: {request: {apn: shared}, failure: {gtpv2_cause: 113, pgw_back_off_time: 5m}}
    then:
      - {send: {imsi: "001012", request: {apn: shared}}, expect: {verdict: accept}}
      - send: {imsi: "001013", request: {apn: shared, low_priority: true}}
        expect: {decided_by: gateway_congestion}
  - name: only_if_unsubscribed
    send: {request: {apn: corp}, subscription: {apns: [{apn: iot}]}}
    expect: {apn: iot, activation_apn: corp, replaces_bearer_id: none}
    then:
      - send: {request: {apn: corp}, subscription: {apns: [{apn: iot}, {apn: corp}]}}
        expect: {apn: corp, activation_apn: none}
  - name: a second request for the same APN replaces the first
    send: {request: {apn: iot}, connections: [{apn: iot, pdn_type: ipv4v6, default_bearer_id: 5}]}
    expect: {replaces_bearer_id: 5}
  - name: no_apn
    send: {access: {rat: lte_m}}
    expect: {apn: walled, activation_apn: none}
    then:
      - {send: {request: {apn: iot}, access: {rat: lte_m}}, expect: {apn: iot}}
  - name: imei, whatever the software version
    send: {imei: "3520990017614823"}
    expect: {decided_by: stolen}
    then:
      - {send: {imei: "352099001761490"}, expect: {verdict: accept}}
  - name: gtpv2_cause
    send: {request: {apn: iot}, failure: {gtpv2_cause: 125}}
    expect: {decided_by: quota, esm_cause: 31, back_off: 6h}
    then:
      - {send: {request: {apn: corp}, failure: {gtpv2_cause: 125}}, expect: {esm_cause: 30, back_off: none}}
      - {send: {request: {apn: iot}, failure: {gtpv2_cause: 94}}, expect: {decided_by: gateway_cause}}
  - name: failure
    send: {request: {apn: corp}}
    expect: {verdict: accept}
    then:
      - {send: {request: {apn: corp}, failure: {gtpv2_cause: 100}}, expect: {esm_cause: 34}}
      - {send: {request: {apn: corp}, failure: {timeout: gateway}}, expect: {decided_by: silent, back_off: 90s}}
