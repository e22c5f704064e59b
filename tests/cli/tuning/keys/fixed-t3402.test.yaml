policy: fixed-t3402.yaml
cases:
  - name: t3402
    send: {request: {apn: typo, in_attach: true}}
    expect: {t3402: 2m, back_after: {min: 30s, max: 2m}}
