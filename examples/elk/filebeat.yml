# Reads what an application writes with Logging__File__Path=examples/elk/logs/app.log and Logging__File__FormatterName=ecs.
filebeat.inputs:
  - type: filestream
    id: logloom
    paths: ["/logs/*.log"]
    parsers:
      - ndjson:
          target: ""
          overwrite_keys: true
          expand_keys: true
          add_error_key: true

output.elasticsearch:
  hosts: ["http://elasticsearch:9200"]
  index: logs-logloom-default

setup.template.enabled: false
setup.ilm.enabled: false
