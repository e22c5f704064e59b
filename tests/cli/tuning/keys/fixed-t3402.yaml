apns: {a: {}}
mobility: {t3402: 2m}
causes: {27: {back_off: 30s}}
