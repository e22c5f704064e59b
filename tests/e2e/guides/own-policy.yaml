# A reader's own policy, which already has every key that the guides add to.
release: 18
home_plmns: [001-01]
default_apn: internet
emergency_apn: sos

lists:
  suspended: [001010000099001, 001010000099002]

rules:
  - name: suspended-sim
    when: {imsi: $suspended}
    reject: 8
    back_off: 1h

apn_replacements:
  - {name: old-web, when: {apn: web}, apn: internet}

apns:
  internet: {duplicates: replace}
  sos: {}
  smart.grid: {pdn_types: [ipv4], capacity: 200/s}

causes:
  26: {back_off: {min: 1m, max: 10m}}
  27: {back_off: 12m}
