# Uses each key that shapes a whole procedure. fleet.test.yaml has a case for each.
default_apn: iot
emergency_apn: sos
open_emergency_apn: true
device_limit: 2/h
mobility: {back_off: 20m}

apns:
  iot: {duplicates: replace}
  walled: {}
  corp: {}
  sos: {}
  shared: {follow_gateway_back_off_for_low_priority: true}

apn_replacements:
  - {name: not-subscribed, when: {apn: corp}, apn: iot, only_if_unsubscribed: true}
  - {name: unconfigured, when: {no_apn: true, rat: lte_m}, apn: walled}

rules:
  - {name: stolen, when: {imei: 35-209900-176148-1}, reject: 8, back_off: 24h}
  - {name: quota, when: {apn: iot, gtpv2_cause: [89, 125]}, reject: 31, back_off: 6h}
  - {name: silent, when: {apn: corp, failure: gateway_timeout}, reject: 26, back_off: 90s}

causes:
  26: {back_off: 1m}
  27: {back_off: 30s}
  29: {back_off: {steps: [1m, 10m]}, emm_cause: 15}
