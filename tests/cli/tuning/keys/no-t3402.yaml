apns: {a: {}}
mobility: {t3402: none}
causes: {27: {back_off: 30s}}
