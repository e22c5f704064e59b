# yaml-language-server: $schema=policy-test.schema.json
policy: roaming-operator.yaml

cases:
  - name: a subscriber at home gets both IP versions
    send: {request: {apn: Internet.mnc001.mcc001.gprs}}
    expect: {verdict: accept, apn: internet, pdn_type: ipv4v6}

  - name: the retired APN still works
    send: {request: {apn: wap.example}}
    expect: {verdict: accept, apn: internet}

  - name: a mistyped APN is refused briefly at first
    send: {request: {apn: intrenet}}
    expect: {esm_cause: 27, back_off: 1m}
    then:
      - {wait: 1m, expect: {back_off: 10m}}

  - name: IMS is IPv6 only
    send: {request: {apn: ims, pdn_type: ipv4}}
    expect: {esm_cause: 51, back_off: none, re_attempt: {equivalent_plmns: false}}

  - name: a voice partner gets IMS
    send: {imsi: "999010000000001", request: {apn: ims, pdn_type: ipv6}}
    expect: {verdict: accept, decided_by: voice-roaming}

  - name: a data partner gets its own APN but not IMS
    send: {imsi: "999003000000001", request: {apn: data.partner.example}}
    expect: {verdict: accept, decided_by: partners}
    then:
      - send: {imsi: "999003000000001", request: {apn: ims, pdn_type: ipv6}}
        expect: {esm_cause: 33, back_off: 12h, re_attempt: {equivalent_plmns: false}}

  - name: a stranger gets only emergency service
    send: {imsi: "999990000000001"}
    expect: {esm_cause: 33, back_off: 24h, decided_by: no-agreement}
    then:
      - send: {imsi: "999990000000001", request: {request_type: emergency}}
        expect: {verdict: accept, apn: sos}

  - name: a partner's dead gateway gives a timer, but not to high priority access
    send: {imsi: "999020000000001", failure: {gtpv2_cause: 100}}
    expect: {esm_cause: 26, back_off: {min: 30s, max: 5m}}
    then:
      - send:
          imsi: "999020000000002"
          failure: {gtpv2_cause: 100}
          access: {establishment_cause: high_priority_access}
        expect: {esm_cause: 26, back_off: none}

  - name: a request for a retired APN leaves the connection to internet alone
    send:
      request: {apn: wap.example}
      connections: [{apn: internet, pdn_type: ipv4v6, default_bearer_id: 5}]
    expect: {esm_cause: 27, replaces_bearer_id: none}
