# yaml-language-server: $schema=policy-test.schema.json
policy: private-network.yaml

cases:
  - name: a phone that names no APN gets IPv4 on campus
    send: {request: {pdn_type: ipv4v6}}
    expect: {verdict: accept, apn: campus, pdn_type: ipv4, esm_cause: 50}

  - name: so does one with another operator's APN
    send: {request: {apn: web.example, pdn_type: ipv4}}
    expect: {verdict: accept, apn: campus, esm_cause: none}

  - name: a foreign SIM stays away for a day
    send: {imsi: "001010000000001"}
    expect: {esm_cause: 33, back_off: 24h, decided_by: foreign-sim}

  - name: a lost device is barred
    send: {imsi: "999700000000342"}
    expect: {esm_cause: 8, back_off: 1h}

  - name: only controllers reach the control APN
    send: {imsi: "999700000001999", request: {apn: control, pdn_type: ethernet}}
    expect: {verdict: accept, pdn_type: ethernet}
    then:
      - send: {imsi: "999700000002000", request: {apn: control, pdn_type: ethernet}}
        expect: {esm_cause: 33, decided_by: control-is-closed}

  - name: cameras wait out the Sunday maintenance
    at: 2030-01-06 02:20 +01:00
    send: {request: {apn: cameras, pdn_type: ipv4}}
    expect: {esm_cause: 26, back_off: {min: 5m, max: 15m}}
    then:
      - wait: 15m
        expect: {verdict: accept}

  - name: a phone's request for ims leaves its connection to campus alone
    send:
      request: {apn: ims}
      connections: [{apn: campus, pdn_type: ipv4, default_bearer_id: 5}]
    expect: {esm_cause: 27, replaces_bearer_id: none}
