x-a: &a {pdn_types: [IPv4, non-ip], qcis: 9, apn_restriction: 1, duplicates: allow}
apns: {a: *a, "*": {<<: [*a], capacity: 5/s, reserve: 1%, slack: 1m, adaptive: true, paced_timer: t3346, spare_exception_data: true, paced_back_off: {min: 4s, max: 1h}}}
max_bearers_by_rat: {nb_iot: 2}
lists: {f: {file: f}, l: [00101]}
apn_replacements: [{name: x, when: {apn: "b*", serving_plmn: $l}, apn: a, only_if_unknown: no}]
rules:
- name: r
  when: {imsi_range: 001010-001019, imei_tac: 12345678, tracking_area: 0x1a, ue_release: 9}
  accept: true
- name: s
  when: {time: {start: 2030-01-01T00:00:00Z, from: "22:00", to: 2:00, days: sat, zone: UTC}}
  reject: "#27"
  back_off: {steps: [0s, {min: 1 min, max: 1h30m}, deactivated], reset_after: 1d}
  re_attempt: none
- {name: t, when: {imei: 352099001761481, no_apn: yes, gtpv2_cause: 92, failure: gateway_refusal}, reject: 31}
gtpv2_causes: {73: 34}
check_causes: {barring: 33}
mobility: {back_off: 5m, t3402: 2m}
device_limit: 30/h
causes: {29: {emm_cause: 15}}
