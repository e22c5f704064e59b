cc_test(
    name = "operator_test",
    srcs = glob(["*.cc"]),
    data = [
        "//cli:esmctl",
        "//deploy/monitoring",
        "//docs:changing-a-policy.md",
        "//docs:example",
        "//docs:monitoring.md",
        "//server:esmd",
    ],
    deps = [
        "//tests/capture:capture_builder",
        "//tests/support",
        "//tests/support:server_process",
        "//third_party:nlohmann_json",
    ],
)
