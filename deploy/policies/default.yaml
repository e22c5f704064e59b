# yaml-language-server: $schema=policy.schema.json
# A safe start: every APN and PDN type is allowed, so only the subscription, the UE's connections
# and the gateway can refuse a request. Check a change with `esmctl check`, then `esmctl reload`.
release: 18
default_apn: internet
emergency_apn: sos

apns:
  "*": {pdn_types: [ipv4v6, non_ip, ethernet], duplicates: replace}

causes:
  insufficient_resources: {back_off: {min: 1m, max: 10m}}
