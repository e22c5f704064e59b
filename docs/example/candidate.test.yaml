policy: candidate.yaml
cases:
  - name: a meter with the retired APN gets the new one
    send: {request: {apn: m2m.old, pdn_type: ipv4}}
    expect: {verdict: accept, apn: meters.iot}
  - name: other unknown APNs are still refused
    send: {request: {apn: m2m.older, pdn_type: ipv4}}
    expect: {verdict: reject, esm_cause: 27, back_off: 12m}
