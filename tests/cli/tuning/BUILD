cc_test(
    name = "tuning_test",
    size = "small",
    srcs = ["tuning_test.cc"],
    data = [
        "//cli:esmctl",
        "//cli/tuning:descriptors",
        "//cli/tuning:json_schema",
        "//deploy/policies",
    ] + glob(["keys/*"]),
    deps = [
        "//proto:policy_test_proto",
        "//tests/support",
    ],
)
