version: v2
lint:
  use: [STANDARD]
  # gRPC's health protocol fixes these names.
  ignore: [grpc/health/v1]
breaking:
  use: [WIRE_JSON]
