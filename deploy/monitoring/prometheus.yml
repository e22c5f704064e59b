# Scrapes an esmd that was started with --metrics-listen=127.0.0.1:9431.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # The alerts expect a job for each pool, with a name that starts with "esmd".
  - job_name: esmd
    static_configs:
      - targets: ["127.0.0.1:9431"]
