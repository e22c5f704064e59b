# yaml-language-server: $schema=policy-test.schema.json
policy: iot-fleet.yaml

x-meter: &meter
  request: {apn: meters.iot, pdn_type: non_ip, low_priority: true}
  access: {rat: nb_iot}

cases:
  - name: a meter connects
    send: *meter
    expect: {verdict: accept, pdn_type: non_ip}

  - name: a storm is paced, an early retry waits, and a punctual one gets in
    send: *meter
    devices: 2000
    expect: {esm_cause: 26, decided_by: capacity, back_off: {min: 2s, max: 1m}}
    then:
      - wait: 1s
        expect: {esm_cause: 26, decided_by: stored_back_off}
      - wait: 1m
        expect: {verdict: accept}

  - name: exception data passes a storm, even from a meter that is waiting
    send: *meter
    devices: 2000
    then:
      - send:
          <<: *meter
          imsi: "001010000002000"
          access: {rat: nb_iot, establishment_cause: mo_exception_data}
        expect: {verdict: accept}

  - name: a tracker whose gateway is silent gets a paced timer
    send: {request: {apn: trackers.iot, in_attach: true}, failure: {timeout: gateway}}
    expect: {esm_cause: 26, back_after: 10s}

  - name: an alarm passes a storm of readings
    send: *meter
    devices: 2000
    then:
      - send:
          <<: *meter
          imsi: "001010000005000"
          request: {apn: meters.iot, pdn_type: non_ip}
        expect: {verdict: accept}

  - name: the meters' APN is not offered on wideband LTE
    send: {<<: *meter, access: {rat: wb_eutran}}
    expect: {esm_cause: 66, back_off: 6h}

  - name: a suspended SIM waits longer each time
    send: {<<: *meter, imsi: "001010000009002"}
    expect: {esm_cause: 8, back_off: 10m}
    then:
      - {wait: 10m, expect: {back_off: 1h}}
      - {wait: 1h, expect: {back_off: 24h}}
      - {wait: 4d, expect: {back_off: 10m}}

  - name: looping modems leave room for other trackers
    send: {imei: "350000010000000", request: {apn: trackers.iot}}
    devices: 500
    expect: {esm_cause: 26}
    then:
      - send: {imsi: "001010000005000", request: {apn: trackers.iot}}
        expect: {verdict: accept}

  - name: a silent gateway counts as congestion
    send: {<<: *meter, failure: {timeout: gateway}}
    expect: {esm_cause: 26, back_off: {min: 2m, max: 15m}}
