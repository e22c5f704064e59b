# yaml-language-server: $schema=policy.schema.json
# A public network with voice, emergency calls and inbound roamers.
release: 18
home_plmns: [001-01, 001-002]
default_apn: internet
emergency_apn: sos

apns:
  internet: {pdn_types: [ipv4v6], duplicates: replace, capacity: 2000/s}
  ims: {pdn_types: [ipv6], duplicates: replace, qcis: [1, 2, 5], local_breakout: true}
  sos: {pdn_types: [ipv4v6]}
  # Visitors bring the APNs of their home networks.
  "*": {pdn_types: [ipv4v6]}

lists:
  partners: [999-01, 999-02, 999-003]
  voice-partners: [999-01]

apn_replacements:
  - name: retired-wap-apn
    when: {apn: "wap*", roaming: false}
    apn: internet

rules:
  - name: own-apns
    when: {roaming: false, apn: [internet, ims]}
    accept: true
  - name: own-subscriber-unknown-apn
    when: {roaming: false}
    reject: missing_or_unknown_apn
  - name: voice-roaming
    when: {apn: ims, home_plmn: $voice-partners}
    accept: true
  # Other RATs stay allowed, so that the phone can fall back to them for voice.
  - name: no-voice-agreement
    when: {apn: ims}
    reject: service_option_not_subscribed
    back_off: 12h
    re_attempt: {other_rats: true, equivalent_plmns: false}
  # What the link to the roaming hub can take.
  - name: partners
    when: {home_plmn: $partners}
    capacity: 300/s
  - name: no-agreement
    reject: service_option_not_subscribed
    back_off: 24h
    re_attempt: {other_rats: false, equivalent_plmns: false}

causes:
  operator_determined_barring: {back_off: 1h}
  insufficient_resources: {back_off: {min: 30s, max: 5m}}
  missing_or_unknown_apn: {back_off: {steps: [1m, 10m, 1h]}}
  ipv6_only_allowed: {re_attempt: {equivalent_plmns: false}}

# "Remote peer not responding": a partner's gateway is down.
gtpv2_causes: {100: insufficient_resources}
