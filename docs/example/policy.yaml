# The policy in force at the start of each guide.
release: 18
home_plmns: [001-01]
default_apn: internet
emergency_apn: sos

apns:
  internet: {}
  sos: {}
  meters.iot: {pdn_types: [ipv4], capacity: 200/s}

causes:
  26: {back_off: {min: 1m, max: 10m}}
  27: {back_off: 12m}
