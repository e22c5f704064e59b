# yaml-language-server: $schema=policy.schema.json
# A factory's own LTE network: staff phones, cameras and machine controllers, and no visitors.
release: 18
home_plmns: [999-70]
default_apn: campus
acknowledge: no_emergency_apn    # the phones make emergency calls on a public network

apns:
  campus: {pdn_types: [ipv4], duplicates: replace}
  cameras: {pdn_types: [ipv4]}
  control: {pdn_types: [ipv4, ethernet], qcis: [3, 82]}

lists:
  controllers: [999700000001000-999700000001999]
  lost: [999700000000017, 999700000000342]

# Phones often come with their last operator's APN.
apn_replacements:
  - {name: unknown-apn-to-campus, only_if_unknown: true}

rules:
  - name: foreign-sim
    when: {roaming: true}
    reject: service_option_not_subscribed
    back_off: 24h
  - name: lost-device
    when: {imsi: $lost}
    reject: operator_determined_barring
    back_off: 1h
  # An accept ends the rules, so only other devices reach the next one.
  - name: controllers
    when: {apn: control, imsi_range: $controllers}
    accept: true
  - name: control-is-closed
    when: {apn: control}
    reject: service_option_not_subscribed
    back_off: 30m
  - name: recorder-maintenance
    when:
      apn: cameras
      procedure: pdn_connectivity
      time: {days: sun, from: "02:00", to: "02:30", zone: Europe/Berlin}
    reject: insufficient_resources
    back_off: {min: 5m, max: 15m}

causes:
  insufficient_resources: {back_off: {min: 10s, max: 1m}}
