# yaml-language-server: $schema=policy.schema.json
# Meters and trackers that all reconnect at once after an outage.
release: 18
home_plmns: [001-01]
default_apn: meters.iot
acknowledge: no_emergency_apn    # meters make no emergency calls

apns:
  meters.iot:
    pdn_types: [ipv4, non_ip]
    rats: [nb_iot, lte_m]
    duplicates: replace          # a meter that lost power does not know of its old connection
    capacity: 200/s
    reserve: 20%                 # kept for alarms, which are not low priority
    spare_exception_data: true   # and an exception report on NB-IoT never waits
    paced_back_off: {max: 6h}
    follow_gateway_back_off: true
  trackers.iot:
    pdn_types: [ipv4v6]
    duplicates: replace
    capacity: 100/s
    adaptive: true               # less, if the gateway cannot keep up

max_bearers_by_rat: {nb_iot: 2}

lists:
  suspended: {file: lists/suspended-sims.csv, max_shrink: 20%}   # more needs `reload --force`
  looping-modems: ["35000001", "35000002"]

rules:
  - name: suspended-sim
    when: {imsi: $suspended}
    reject: operator_determined_barring
    back_off: {steps: [10m, 1h, 24h], reset_after: 48h}
  # These models reconnect in a loop. Their own limit keeps them from using up the APN's.
  - name: looping-modems
    when: {imei_tac: $looping-modems}
    capacity: 10/s

causes:
  insufficient_resources: {back_off: {min: 2m, max: 15m}}
  missing_or_unknown_apn: {back_off: {steps: [1m, 10m, 1h]}}
  # With no timer, #66 would hold a meter until someone switches it off.
  apn_not_supported_in_rat_and_plmn: {back_off: 6h}

# A gateway that does not answer is most likely overloaded, and only #26 starts T3396.
check_causes: {gateway_timeout: insufficient_resources}

mobility: {back_off: {min: 5m, max: 30m}}
